"""`solve --capacity-from` runs another result's plan: at the same cost on the same data, or with a shortfall."""

import shutil

import pytest
from pytest import approx

import nemodb
from tests.support import power_system, sql

DAY_AND_NIGHT = (("day", 0.5, 0.6), ("night", 0.5, 0.4))


def town(path, demand=10, **more):
    """Coal costs 5 to build and 1 to run. A demand of 10 needs a capacity of 12 by day."""
    case = power_system(path, slices=DAY_AND_NIGHT, demand=demand, **more)
    return case.add(CapitalCost=[("R", "coal", "all", 5)])


@pytest.fixture
def plan(tmp_path):
    assert town(tmp_path / "plan.sqlite").cost() == approx(70)
    return tmp_path / "plan.sqlite"


def test_too_much_capacity_is_paid_for(path, plan):
    case = town(path, demand=5)
    run = case.solve(capacity_from=plan)
    assert (run.cost, run.objective, case.total("vnewcapacity")) == approx((60 + 5, 65, 12))
    assert "meets all demand" in run.message


def test_a_shortfall_is_a_result_that_says_when(path, plan, solver):
    case = town(path, demand=12)  # 7.2 by day, of which 6 can be made, and 4.8 by night
    run = case.solve(capacity_from=plan, solver=solver)
    assert (run.status, run.cost) == ("optimal", approx(60 + 10.8))
    assert run.objective > run.cost
    assert case.sql("SELECT l, val FROM vunmetdemandbyslice") == [("day", approx(1.2))]
    assert "misses 1.2 of 'power' (10 % of the demand)" in run.message
    assert "'day'" in run.message and "leaves out" in run.message


def test_a_shortfall_with_a_price_is_part_of_the_cost(path, plan):
    run = town(path, demand=12).add(UnmetDemandCost=[("R", "power", "all", 50)]).solve(capacity_from=plan)
    assert (run.cost, run.objective) == approx((60 + 10.8 + 1.2 * 50,) * 2)


def test_a_backstop_is_used_before_demand_goes_unmet(path, plan):
    case = town(path, demand=12, plants=(("coal", 1), ("backstop", 1e6))).add(
        TechnologyType=[("backstop", "unlimited")]
    )
    assert case.cost(capacity_from=plan) == approx(60 + 10.8 + 1.2e6)


def test_capacity_that_costs_nothing_may_grow(path, tmp_path):
    def with_mine(file, demand):
        return town(file, demand).add(
            FUEL=["ore"],
            TECHNOLOGY=["mine"],
            OutputActivityRatio=[("R", "mine", "ore", "run", "all", 1)],
            InputActivityRatio=[("R", "coal", "ore", "run", "all", 1)],
        )

    with_mine(tmp_path / "plan.sqlite", 10).solve()
    case = with_mine(path, 10)
    case.sql("UPDATE InputActivityRatio SET val = 2")
    run = case.solve(capacity_from=tmp_path / "plan.sqlite")
    assert (run.objective, case.total("vnewcapacity", t="mine")) == approx((70, 24))
    assert "'mine'" in run.message


def test_a_limit_that_the_plan_breaks_is_a_warning(path, plan):
    run = town(path).add(
        TotalAnnualMaxCapacity=[("R", "coal", "all", 11.9)], UnmetDemandCost=[("R", "power", "all", 50)]
    )
    run = run.solve(capacity_from=plan)
    assert run.cost == approx(70)
    assert [
        "TotalAnnualMaxCapacity row 1" in each.message for each in run.problems if each.code == "limit-not-kept"
    ] == [True]


def test_what_the_plan_closes_stays_closed(path, tmp_path):
    def old_plant(file, demand):
        return town(file, demand).add(
            ResidualCapacity=[("R", "coal", "all", 20)],
            FixedCost=[("R", "coal", "all", 2)],
            EarlyRetirement=[("R", "coal", 1)],
        )

    assert old_plant(tmp_path / "plan.sqlite", 10).cost() == approx(24 + 10)
    case = old_plant(path, 12)
    assert case.cost(capacity_from=tmp_path / "plan.sqlite") == approx(24 + 10.8)
    assert (case.total("vretiredcapacity"), case.total("vunmetdemand")) == approx((8, 1.2))


@pytest.mark.parametrize("retirement", [1, 2, 3])
def test_a_plant_that_may_close_is_run_although_it_breaks_a_limit(retirement, path, tmp_path):
    def old_plant(file):
        return town(file).add(
            ResidualCapacity=[("R", "coal", "all", 4)],
            FixedCost=[("R", "coal", "all", 2)],
            EarlyRetirement=[("R", "coal", retirement)],
        )

    old_plant(tmp_path / "plan.sqlite").solve()
    run = (
        old_plant(path)
        .add(TotalAnnualMaxCapacity=[("R", "coal", "all", 9)])
        .solve(capacity_from=path.with_stem("plan"))
    )
    assert run.cost == approx(8 * 5 + 12 * 2 + 10)
    assert "limit-not-kept" in [problem.code for problem in run.problems]


def test_whole_units_are_kept(path, tmp_path):
    units = {"CapacityOfOneTechnologyUnit": [("R", "coal", "all", 5)]}
    town(tmp_path / "plan.sqlite").add(**units).solve()
    case = town(path, demand=2).add(**units)
    assert case.cost(capacity_from=tmp_path / "plan.sqlite") == approx(75 + 2)
    assert case.total("vnumberofnewtechnologyunits") == 3


@pytest.mark.parametrize("whole, built", [(True, 1), (False, 0.5)])
def test_lines_are_kept(path, tmp_path, whole, built):
    def two_nodes(file, demand):
        return power_system(file, demand=demand).add(
            NODE=[("mine", "", "R"), ("city", "", "R")],
            TransmissionLine=[
                {
                    "id": "link",
                    "n1": "mine",
                    "n2": "city",
                    "f": "power",
                    "maxflow": 20,
                    "capitalcost": 100,
                    "operationallife": 1,
                }
            ],
            TransmissionModelingEnabled=[("R", "power", "all", 3)],
            TransmissionCapacityToActivityUnit=[("R", "power", 1)],
            NodalDistributionDemand=[("city", "power", "all", 1)],
            NodalDistributionTechnologyCapacity=[("mine", "coal", "all", 1)],
        )

    two_nodes(tmp_path / "plan.sqlite", 10).solve(continuous_transmission=not whole)
    case = two_nodes(path, 25)
    assert case.cost(capacity_from=tmp_path / "plan.sqlite") == approx(120 * built)
    assert (case.total("vtransmissionbuilt"), case.total("vunmetdemand")) == approx((built, 25 - 20 * built))


@pytest.mark.parametrize(
    "sample, options",
    [
        ("coupled", {}),  # trees, vintages and storage
        ("households", {}),  # agents and a growth limit
        ("households", {"years": "first and second half"}),
        ("learning", {}),
        pytest.param("national", {"years": [2025, 2030, 2040]}, marks=pytest.mark.slow),
    ],
)
def test_a_plan_costs_on_its_own_data_what_it_did(path, tmp_path, sample, options):
    nemodb.create(path, sample=sample)
    if isinstance(options.get("years"), str):
        years = sorted(nemodb.read(path, "YEAR")["val"])
        options = {"years": [years[:3], years[3:]]}
    other = shutil.copyfile(path, tmp_path / "plan.sqlite")
    first = nemodb.solve(other, mip_gap=1e-7, **options)
    again = nemodb.solve(path, capacity_from=other, mip_gap=1e-7)
    assert (again.status, again.problems, again.objective) == ("optimal", [], approx(first.objective, rel=1e-6))
    assert "meets all demand" in again.message
    for table in {"vnewcapacitybyagent", "vnewstoragecapacity"} & first.tables.keys():
        assert again.tables[table]["val"].tolist() == approx(first.tables[table]["val"].tolist())


@pytest.mark.parametrize("method", ["direct", "decompose"])
def test_vintages_that_close_early_are_kept(path, tmp_path, method):
    def falling(file, later):
        case = town(file, demand=None, years=(2020, 2021, 2022))
        return case.add(
            SpecifiedAnnualDemand=[("R", "power", y, val) for y, val in ((2020, 10), (2021, 20), (2022, later))],
            TechnologyType=[("coal", "emerging")],
            OperationalLife=[("R", "coal", 3)],
            FixedCost=[("R", "coal", "all", 1)],
            EarlyRetirement=[("R", "coal", 1)],
        )

    first = falling(tmp_path / "plan.sqlite", 5).cost()
    case = falling(path, 10)  # the capacity of 6 that is left makes 3 by day and 3 by night
    assert case.cost(capacity_from=tmp_path / "plan.sqlite", method=method) == approx(first + 1)
    assert (case.total("vretiredcapacity", y=2022), case.total("vunmetdemand")) == approx((18, 4))


def test_a_decision_for_a_period_is_kept(path, tmp_path):
    def by_decade(file, demand):
        return town(file, demand, years=(2020, 2021)).add(
            SetTree=[("YEAR", 2020, "2020s"), ("YEAR", 2021, "2020s")],
            FuelResolution=[{"f": "power", "timestep_invest": 1}],
        )

    assert by_decade(tmp_path / "plan.sqlite", 10).cost() == approx(140)
    assert by_decade(path, 5).cost(capacity_from=tmp_path / "plan.sqlite") == approx(130)


def test_a_plan_that_does_not_fit_is_refused(path, plan, tmp_path):
    with pytest.raises(nemodb.ScenarioError, match=r"t='coal'.*cannot do"):
        power_system(path, plants=(("gas", 1),)).solve(capacity_from=plan)
    later = town(tmp_path / "later.sqlite", years=(2020, 2021, 2022))
    later.sql("DELETE FROM YEAR WHERE val = '2020'")
    with pytest.raises(nemodb.NemodbError, match="for the years 2020, and this run is for 2021, 2022"):
        later.solve(capacity_from=plan)
    with pytest.raises(nemodb.NemodbError, match="has no results"):
        nemodb.solve(plan, capacity_from=later.path)
    sql(plan, "INSERT INTO Setting (name, val) VALUES ('power_unit', 'GW')")
    with pytest.raises(nemodb.NemodbError, match="convert-units"):
        town(tmp_path / "mw.sqlite").add(Setting=[("power_unit", "MW")]).solve(capacity_from=plan)
