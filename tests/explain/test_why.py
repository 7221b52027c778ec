"""`why` on small systems in which the cause and its figures are known by hand."""

import json

import pytest
from click.testing import CliRunner

import nemodb
from nemodb.cli import main
from tests.model.examples import EXAMPLES
from tests.model.examples.base import TWO_YEARS, A
from tests.support import power_system

LAND = [("REGION", "R", "land"), ("REGION", "S", "land")]
CO2 = {"EMISSION": ["co2"], "EmissionActivityRatio": [(A, "coal", "co2", A, A, 2)]}


def system(path, cost=2, **options):
    """A GW of coal lasts a year and saves 3 of gas."""
    return power_system(path, plants=(("coal", 1), ("gas", 4)), **options).add(
        CapitalCost=[(A, "coal", A, cost)],
        OperationalLife=[(A, A, 1)],
        Setting=[("cost_unit", "M$"), ("power_unit", "GW"), ("energy_unit", "PJ"), ("emission_unit", "Mt")],
    )


def assert_says(text, *phrases):
    for phrase in phrases:
        assert phrase in text


def test_what_does_not_pay_gets_the_cost_at_which_it_would(path):
    system(path, cost=5).solve(save=[])
    before = path.read_bytes()
    assert nemodb.why(path, "coal") == (
        "coal is not built in R.\nIn 2020 it does not pay. One GW built in 2020 would earn 3 M$ over its life, net of "
        "running costs, and costs 5 M$ (CapitalCost row 1). It would pay below 3 M$."
    )
    assert path.read_bytes() == before
    assert [each.name for each in path.parent.iterdir()] == [path.name]


def test_what_is_built_freely_just_pays(path):
    system(path)
    assert_says(nemodb.why(path, "coal"), "coal is built in R: 10 GW in 2020.", "last unit just pays", "earns 2 M$")


FOSSIL = {"TECHNOLOGYGROUP": ["solid"], "TTGroup": [("solid", "coal")]}
PARENT = {"SetTree": [("TECHNOLOGY", "coal", "solid")]}
HELD_BACK = {
    "TotalAnnualMaxCapacity": ({"TotalAnnualMaxCapacity": [("R", "solid", A, 6)], **PARENT}, "1 M$ per GW"),
    "TotalAnnualMaxCapacityTG": ({"TotalAnnualMaxCapacityTG": [("R", "solid", A, 6)], **FOSSIL}, "1 M$ per GW"),
    "TotalAnnualMaxCapacityInvestment": ({"TotalAnnualMaxCapacityInvestment": [(A, "coal", A, 0)]}, "bans it"),
    "TotalTechnologyAnnualActivityUpperLimit": (
        {"TotalTechnologyAnnualActivityUpperLimit": [(A, "coal", A, 6)]},
        "1 M$ per PJ",
    ),
    "MaxCapacityGrowth": ({"MaxCapacityGrowth": [(A, "coal", A, 0.5)]}, "0.01 M$ per percentage point"),
    "MaxShareProduction": ({"MaxShareProduction": [(A, "coal", "power", A, 0.5)]}, "0.1 M$ per percentage point"),
    "AnnualEmissionLimit": ({"AnnualEmissionLimit": [("R", "co2", A, 8)], **CO2}, "co2 costs 0.5 M$ per Mt in 2020"),
    "UserConstraint": (
        {"UserConstraint": [("cap", "", ">=", -6)], "UserConstraintCapacity": [("cap", A, "coal", A, -1)]},
        "Lowering that row would save 1 M$ per unit",
    ),
}


@pytest.mark.parametrize("table", HELD_BACK)
def test_it_names_the_row_that_holds_it_back(table, path):
    rows, worth = HELD_BACK[table]
    system(path).add(**rows)
    text = nemodb.why(path, "coal")
    assert_says(text, f"{table} row 1 (", worth, "bans it" if "Investment" in table else "holds it back")
    assert "does not pay" not in text


FORCED = {
    "TotalAnnualMinCapacity": {"TotalAnnualMinCapacity": [(A, "coal", A, 4)]},
    "TotalAnnualMinCapacityTG": {"TotalAnnualMinCapacityTG": [(A, "solid", A, 4)], **FOSSIL},
    "TotalTechnologyModelPeriodActivityLowerLimit": {"TotalTechnologyModelPeriodActivityLowerLimit": [(A, "coal", 4)]},
    "MinShareProduction": {"MinShareProduction": [(A, "coal", "power", A, 0.4)]},
    "REMinProductionTarget": {"REMinProductionTarget": [(A, "power", A, 0.4)], "RETagTechnology": [(A, "coal", A, 1)]},
}


@pytest.mark.parametrize("table", FORCED)
def test_it_names_the_row_that_forces_it_in(table, path):
    system(path, cost=5).add(**FORCED[table])
    saving = "0.2 M$ per percentage point" if "Production" in table else "2 M$ per"
    cause = "supports it" if table.startswith("RE") else "is forced in"
    assert_says(nemodb.why(path, "coal"), "4 GW in 2020", f"{table} row 1 (", cause, f"would save {saving}")


def test_a_row_that_binds_only_for_another_technology_is_not_blamed(path):
    case = system(path).add(TECHNOLOGY=["sun"], OutputActivityRatio=[(A, "sun", "power", A, A, 1)])
    case.add(TotalAnnualMaxCapacity=[(A, A, A, 5)], TotalAnnualMaxCapacityInvestment=[(A, "coal", A, 2)])
    text = nemodb.why(path, "coal")
    assert "TotalAnnualMaxCapacityInvestment row 1" in text
    assert "TotalAnnualMaxCapacity row" not in text


@pytest.mark.parametrize(
    ("technology", "rows", "says"),
    [
        (
            "coal",
            {"AnnualEmissionLimit": [("R", "co2", A, 8)]},
            "mine, which affects the price of ore (co2 costs 0.5 M$",
        ),
        (
            "gas",
            {"AnnualEmissionLimit": [("R", "co2", A, 8)]},
            "mine, which affects the price of power (co2 costs 0.5 M$",
        ),
        (
            "coal",
            {"TotalTechnologyAnnualActivityUpperLimit": [(A, "mine", A, 4)]},
            "mine, which affects the price of ore.",
        ),
    ],
)
def test_it_names_a_cap_that_acts_through_the_price_of_a_fuel(technology, rows, says, path):
    system(path).add(
        FUEL=["ore"],
        TECHNOLOGY=["mine"],
        EMISSION=["co2"],
        OutputActivityRatio=[(A, "mine", "ore", A, A, 1)],
        InputActivityRatio=[(A, "coal", "ore", A, A, 1)],
        EmissionActivityRatio=[(A, "mine", "co2", A, A, 2)],
        **rows,
    )
    assert_says(nemodb.why(path, technology), f"{next(iter(rows))} row 1 (", f"holds back {says}")


def test_a_carbon_tax_is_named(path):
    system(path).add(**CO2, EmissionsPenalty=[(A, "co2", A, 1)])
    tax = "a penalty on co2 of 1 M$ per Mt in 2020 (EmissionsPenalty row 1)."
    assert_says(nemodb.why(path, "coal"), "It would pay below 1 M$.", tax)


def test_a_cap_of_zero_promises_no_more_than_it_can_keep(path):
    """A Mt would let half a GW of coal save 0.5, but any higher price keeps coal out as well."""
    text = nemodb.why(system(path).add(**CO2, AnnualEmissionLimit=[("R", "co2", A, 0)]).path, "coal")
    assert float(text.partition("would save at most ")[2].split()[0]) >= 0.5


def test_what_is_free_to_build_gets_no_sums_of_zero(path):
    assert nemodb.why(system(path, cost=5).path, "gas") == (
        "gas is built in R: 10 GW in 2020.\n"
        "In 2020 it costs nothing to build, so only its running costs decide how much it is used."
    )


def test_the_other_rows_of_a_limit_are_named(path):
    system(path, years=TWO_YEARS).add(TotalAnnualMaxCapacity=[("R", "coal", y, 4) for y in TWO_YEARS])
    assert_says(nemodb.why(path, "coal"), "The same limit also binds in TotalAnnualMaxCapacity row 2.")


def test_a_question_about_an_emission_is_pointed_to_its_price(path):
    with pytest.raises(nemodb.NemodbError, match=r"'co2' is an emission.* vemissionprice"):
        nemodb.why(system(path).add(**CO2).path, "co2")


def test_a_ban_on_what_would_not_pay_anyway_is_told_too(path):
    system(path, cost=5).add(TotalAnnualMaxCapacity=[(A, "coal", A, 0)])
    assert_says(nemodb.why(path, "coal"), "It would pay below 3 M$.", "bans it")


@pytest.mark.parametrize(("kind", "says"), [("stock", "only its residual capacity"), ("unlimited", "no capacity")])
def test_types_that_are_never_built(kind, says, path):
    power_system(path, plants=(("coal", 1), ("gas", 4))).add(TechnologyType=[("coal", kind)])
    assert_says(nemodb.why(path, "coal"), "coal is not built in R.", "TechnologyType row 1", says)


def test_a_year_that_needs_no_more_than_stands_already(path):
    case = system(path, years=TWO_YEARS).add(OperationalLife=[(A, "coal", 2)], ResidualCapacity=[(A, "coal", 2021, 5)])
    case.solve()
    assert_says(nemodb.why(path, "coal", year=2021), "does not pay to build more", "no use for more than the 15 GW")


def test_parents_regions_and_years(path):
    case = system(path, regions=("R", "S"), years=TWO_YEARS)
    case.add(SetTree=[*LAND, ("TECHNOLOGY", "coal", "fossil"), ("TECHNOLOGY", "gas", "fossil")])
    case.add(OutputActivityRatio=[("S", "coal", "power", "run", A, 0)], CapitalCost=[(A, "coal", 2021, 7)]).solve()
    text = nemodb.why(path, "fossil", region="land")
    assert_says(text, "fossil stands for coal and gas", "coal is not built in S, because it does not exist there")
    assert_says(text, "In 2020 it is built until", "In 2021 it does not pay", "gas is built in S")
    one = nemodb.why(path, "Coal", region="R", year=2021)
    assert_says(one, "coal is not built in R in 2021.", "7 M$ (CapitalCost row 2)")
    assert "2020" not in one
    for wrong, says in (({"region": "land2"}, "Did you mean 'land'"), ({"year": 2019}, "from 2020 to 2021")):
        with pytest.raises(nemodb.NemodbError, match=says):
            nemodb.why(path, "coal", **wrong)


def test_a_part_of_a_pool_gets_the_answer_for_the_pool(path):
    case = system(path, regions=("R", "S")).add(SetTree=LAND, TotalAnnualMaxCapacity=[("land", "coal", A, 6)])
    case.add(FuelResolution=[{"f": "power", "region_dispatch": 1, "region_invest": 1}])
    assert_says(nemodb.why(path, "coal", region="S"), "in land as a whole: 6 GW", "TotalAnnualMaxCapacity row 1")


def test_whole_units(path):
    """A third unit of 3 would break the limit of 8."""
    system(path).add(CapacityOfOneTechnologyUnit=[(A, "coal", A, 3)], TotalAnnualMaxCapacity=[(A, "coal", A, 8)])
    assert_says(nemodb.why(path, "coal"), "6 GW in 2020", "whole units of 3 GW", "TotalAnnualMaxCapacity row 1")


def test_an_agents_habit(path):
    system(path).add(
        AGENT=["owner"],
        AgentQuantity=[(A, "owner", "power", 1)],
        AgentSearchRule=[("owner", "similar_technology")],
        ResidualCapacity=[(A, "gas", A, 1)],
    )
    assert_says(nemodb.why(path, "coal"), "No agent may build it.", "AgentSearchRule row 1")


def test_learning_says_what_the_figure_leaves_out(path):
    curve = {"TL_SC0": 2.5, "TL_CCAP0": 1, "TL_CCAPM": 9, "TL_PRAT": 0.8, "TL_SEG": 2}
    case = system(path).add(**{table: [("R", "coal", val)] for table, val in curve.items()})
    case.sql("DELETE FROM CapitalCost")
    assert_says(nemodb.why(path, "coal"), "8 GW", "building lowers later costs", "TL_CCAPM row 1")
    case.solve(learning=False, save=[])
    assert_says(nemodb.why(path, "coal"), "10 GW", "costs 2.5 M$ (TL_SC0 row 1)")


def test_saved_prices_are_used_while_they_are_current(path):
    case = system(path, cost=5, years=(2020, 2021, 2022))
    case.solve(years=[2020, 2022])
    case.sql("UPDATE vbreakevencapitalcost SET val = 1.25")
    assert_says(nemodb.why(path, "coal", year=2021), "for which 2022 stands", "would earn 1.25 M$")
    case.sql("UPDATE CapitalCost SET val = 50")
    assert_says(nemodb.why(path, "coal"), "results are stale", "In 2020 and 2022 it", "costs 50 M$")


def test_files_and_programs_that_the_last_run_names_are_left_alone(path):
    case, model = system(path), path.with_suffix(".lp")
    case.solve(save=[], write_model=model)
    model.unlink()
    assert "just pays" in nemodb.why(path, "coal")
    assert not model.exists()
    case.sql("UPDATE SolveRun SET options = ?", json.dumps({"constraints": "mine.py"}))
    with pytest.raises(nemodb.NemodbError, match="--save all"):
        nemodb.why(path, "coal")


def test_the_command(path):
    case = system(path, cost=5)
    done = CliRunner().invoke(main, ["why", str(path), "coal", "--region", "R", "--year", "2020"])
    assert (done.exit_code, "It would pay below 3 M$." in done.output) == (0, True)
    case.add(TotalAnnualMaxCapacity=[(A, A, A, 1)])
    done = CliRunner().invoke(main, ["why", str(path), "coal"])
    assert (done.exit_code, "no plan to explain" in done.output) == (1, True)


@pytest.mark.slow
@pytest.mark.parametrize("name", EXAMPLES)
def test_every_gap_between_earnings_and_cost_has_a_cause(name, path):
    case = EXAMPLES[name].make(path)
    case.solve(**EXAMPLES[name].options)
    for (technology,) in case.sql("SELECT val FROM TECHNOLOGY"):
        text = nemodb.why(path, technology)
        if "earns more than it costs." in text or "is built although" in text:
            assert any(cause in text for cause in ("learns", "whole units", "amount built", "periods", "custom")), text
