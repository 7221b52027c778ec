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
