import pytest

import nemodb
from tests.formats.support import inputs, rows, told, write_files
from tests.support import power_system

KEYS = "technology,region,year,"


@pytest.fixture
def add(tmp_path, path):
    def imported(text, **options):
        return nemodb.import_scenario("muse", write_files(tmp_path / "in", Table=text) / "Table.csv", path, **options)

    return imported


def test_a_table_starts_a_scenario(add, path):
    header = "ProcessName,RegionName,Time,cap_par,TechnicalLife,Agent1\nUnit,-,Year,M$/PJ_a,Years,New\n"
    report = add(header + "heater,R,2020,4.5,12,1\nHeater,R,2030,4,12,1\n")
    assert set(inputs(path)) - {"DefaultParams", "Setting"} == {
        *("REGION", "YEAR", "TECHNOLOGY", "CapitalCost", "OperationalLife")
    }
    assert rows(path, "CapitalCost") == [("R", "heater", "2020", 4.5), ("R", "heater", "2030", 4)]
    assert rows(path, "OperationalLife") == [("R", "heater", 12)]
    assert "column Agent1" in told(report.not_used)


def test_a_table_adds_costs_to_the_scenarios_own_technology_and_mode(add, path):
    case = power_system(path, plants=(("boiler", 0),))
    add(KEYS + "cap_par,fix_par,var_par,technical_life,utilization_factor\nBOILER,r,2020,30,2,3,10,0.5\n")
    # 20 of capacity: a tenth of its cost of 30, then 2 fixed; and 3 for each of 10 units.
    assert case.cost() == pytest.approx(20 * 3 + 20 * 2 + 10 * 3)
    assert rows(path, "TECHNOLOGY") == [("boiler", None)]


def test_values_are_worked_out_for_the_scenarios_years_and_a_new_technology_is_added(add, path):
    power_system(path, years=(2025, 2040))
    assert "sun: new to the scenario" in told(add(KEYS + "cap_par\nsun,R,2020,10\nsun,R,2030,20\n").mapped)
    assert rows(path, "CapitalCost") == [("R", "sun", "2025", 15), ("R", "sun", "2040", 20)]
    assert len(rows(path, "YEAR")) == 2


@pytest.mark.parametrize("flag", ["update", "replace"])
def test_a_stored_value_changes_only_when_asked_even_if_its_row_is_narrower(flag, add, path):
    case = power_system(path, plants=(("coal", 0),)).add(VariableCost=[("R", "coal", "run", 2020, 5)])
    with pytest.raises(nemodb.ScenarioError, match="--update"):
        add(KEYS + "var_par\ncoal,R,2020,0\n")
    add(KEYS + "var_par\ncoal,R,2020,2\n", **{flag: True})
    assert case.cost() == pytest.approx(20)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (KEYS + "cap_par\ncoals,R,2020,1\n", "line 2 .* Did you mean 'coal'"),
        (KEYS + "cap_par\ncoal,S,2020,1\n", "line 2 names the region 'S'"),
        (KEYS + "oil\ncoal,R,2020,1\n", "holds no technodata"),
    ],
)
def test_a_wrong_table_changes_nothing(text, message, add, path):
    before = inputs(power_system(path).path)
    with pytest.raises(nemodb.NemodbError, match=message):
        add(text)
    assert inputs(path) == before


def test_values_by_vintage_and_a_lifted_limit_do_not_outlive_an_update(add, path):
    case = power_system(path, plants=(("coal", 0),), years=(2020, 2021))
    add(KEYS + "var_par,technical_life,total_capacity_limit\ncoal,R,2020,1,1,5\ncoal,R,2021,9,2,5\n")
    with pytest.raises(nemodb.ScenarioError, match="would undo total_capacity_limit of coal"):
        add(KEYS + "total_capacity_limit\ncoal,R,2020,inf\n")
    add(KEYS + "var_par,technical_life,total_capacity_limit\ncoal,R,2020,2,1,inf\n", update=True)
    assert rows(path, "OperationalLifeByVintage") == []
    assert case.cost() == pytest.approx(2 * 10 * 2)


def test_a_growth_seed_alone_reaches_its_table(add, path):
    power_system(path)
    add(KEYS + "growth_seed\ncoal,R,2020,7\n")
    assert rows(path, "GrowthSeed") == [("R", "coal", "all", 7)]


def test_a_floor_needs_the_availability_that_it_is_divided_by(add, path):
    power_system(path).add(AvailabilityFactor=[("all", "coal", "all", "all", 0.5)])
    with pytest.raises(nemodb.NemodbError, match="Give its utilization_factor too"):
        add(KEYS + "minimum_service_factor\ncoal,R,2020,0.2\n")


def test_the_row_of_units_is_found_beside_row_numbers(add, path):
    add(",ProcessName,RegionName,Time,cap_par\n0,Unit,-,Year,M$\n1,heater,R,2020,4\n")
    assert rows(path, "CapitalCost") == [("R", "heater", "all", 4)]
