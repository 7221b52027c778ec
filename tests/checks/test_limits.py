import random

import pytest

from nemodb.checks.limits import PAIRS
from nemodb.tables import PARAMETERS
from tests.checks.findings import findings, kinds, only
from tests.checks.test_transmission import with_network

MEMBERS = {"r": "R", "t": "coal", "rg": "land", "tg": "plants", "s": "tank", "f": "power", "y": 2021}
MEMBERS |= {"n1": "a", "n2": "b", "tr": "ab"}


def row(table, val):
    return [(*(MEMBERS[column] for column in PARAMETERS[table].index), val)]


@pytest.fixture
def case(case):
    return case.add(
        STORAGE=["tank"],
        REGIONGROUP=["land"],
        RRGroup=[("land", "R")],
        TECHNOLOGYGROUP=["plants"],
        TTGroup=[("plants", "all")],
    )


def test_every_minimum_with_a_maximum_is_in_a_pair():
    opposites = {name: name.replace("Min", "Max").replace("Lower", "Upper") for name in PARAMETERS}
    expected = {(low, high) for low, high in opposites.items() if low != high and high in PARAMETERS}
    assert expected <= {(low, high) for low, high, _ in PAIRS}


@pytest.mark.parametrize(("low", "high"), [pair[:2] for pair in PAIRS])
def test_minimum_above_maximum_names_both_rows(case, low, high):
    if "Transmission" in low:
        with_network(case)
    case.add(ResidualCapacity=row("ResidualCapacity", 0.1), **{low: row(low, 0.5), high: row(high, 0.5)})
    assert findings(case) == []
    case.sql(f"UPDATE {high} SET val = 0.25")
    only(case, "error", "minimum-above-maximum", f"{low} row 1", f"{high} row 1", "0.5", "0.25")
    if "y" in PARAMETERS[low].index:
        only(case, "warning", "minimum-above-maximum", years=((2020, 2022),))


def test_contradictory_shares_are_no_error_where_nothing_need_be_generated(case):
    case.add(MinShareProduction=row("MinShareProduction", 0.5), MaxShareProduction=row("MaxShareProduction", 0.2))
    only(case.add(UnmetDemandCost=[("R", "power", "all", 9)]), "warning", "minimum-above-maximum")


def test_contradictory_utilization_is_no_error_without_residual_capacity(case):
    case.add(MinimumAnnualUtilization=[("R", "coal", 2020, 0.6)], MaximumAnnualUtilization=[("R", "coal", 2020, 0.5)])
    only(case, "warning", "minimum-above-maximum")


def test_a_lines_maximum_counts_for_each_year_of_the_interval(case):
    low, high = (f"TransmissionAnnual{side}CapacityInvestment" for side in ("Min", "Max"))
    with_network(case).add(**{low: row(low, 15), high: row(high, 10)})
    assert kinds(case) == {("error", "minimum-above-maximum")}
    assert kinds(case, years=((2021,),)) == {("warning", "minimum-above-maximum")}


def test_a_clash_in_every_year_is_one_message_that_names_a_default(case):
    case.add(TotalAnnualMinCapacity=[("R", "coal", "all", 2)], DefaultParams=[("TotalAnnualMaxCapacity", 0)])
    only(case, "error", "minimum-above-maximum", "2020 (and 2 more years)", "DefaultParams row")


def test_a_limit_on_a_parent_bounds_its_children_but_a_default_only_each_leaf(case):
    case.add(SetTree=[("TECHNOLOGY", "coal", "any"), ("TECHNOLOGY", "solar", "any")])
    case.add(DefaultParams=[("TotalAnnualMaxCapacity", 2)], TotalAnnualMinCapacity=[("R", "any", 2020, 3)])
    assert findings(case.add(ResidualCapacity=[("R", "all", 2021, 2)])) == []
    case.add(TotalAnnualMinCapacity=[("R", "coal", 2022, 2)], TotalAnnualMaxCapacity=[("R", "any", 2022, 1)])
    only(case, "error", "minimum-above-maximum", "t='any'")
    case.sql("UPDATE TotalAnnualMaxCapacity SET y = 2021, val = 3")
    only(case, "error", "residual-above-maximum", "4 from")


@pytest.mark.parametrize("scope", ["", "RG", "TG", "Storage"])
def test_residual_above_maximum(case, scope):
    high, residual = f"TotalAnnualMaxCapacity{scope}", f"Residual{'Storage' * (scope == 'Storage')}Capacity"
    case.add(**{residual: row(residual, 3), high: row(high, 3 - 1e-9)})
    assert findings(case) == []
    case.sql(f"UPDATE {high} SET val = 2")
    only(case, "error", "residual-above-maximum", f"{residual} row 1", f"{high} row 1")
    only(case, "warning", "residual-above-maximum", years=((2020,),))


def test_residual_that_may_close_early_can_meet_any_limit(case):
    case.add(ResidualCapacity=[("R", "coal", 2020, 3)], TotalAnnualMaxCapacity=[("R", "coal", 2020, 2)])
    assert findings(case.add(EarlyRetirement=[("R", "coal", 1)])) == []


def test_a_groups_residual_is_summed(case):
    case.add(ResidualCapacity=[("R", "all", 2021, 2)], TotalAnnualMaxCapacityTG=row("TotalAnnualMaxCapacityTG", 3))
    only(case, "error", "residual-above-maximum", "4 from")


def test_osemosys_minus_one_is_one_error_however_much_it_covers(case):
    case.add(DefaultParams=[("TotalTechnologyAnnualActivityUpperLimit", -1)])
    only(case, "error", "negative-limit", "DefaultParams row", "OSeMOSYS")


def test_a_negative_emission_limit_needs_removals(case):
    case.add(EMISSION=["co2"], AnnualEmissionLimit=[("R", "co2", 2020, -1)])
    only(case, "error", "negative-limit")
    only(case.add(EmissionActivityRatio=[("R", "solar", "co2", "run", "all", -0.1)]), "warning", "negative-limit")
    case.sql("UPDATE AnnualEmissionLimit SET val = -0.5")
    assert findings(case) == []


def test_exogenous_emissions_above_the_limit(case):
    case.add(EMISSION=["co2"], AnnualEmissionLimit=[("R", "co2", 2020, 5)])
    case.add(AnnualExogenousEmission=[("R", "co2", "all", 6)])
    only(case, "error", "exogenous-above-limit", "AnnualExogenousEmission row 1", "AnnualEmissionLimit row 1")


def test_a_limit_on_a_group_without_members(case):
    case.add(TotalAnnualMaxCapacityTG=row("TotalAnnualMaxCapacityTG", 3)).sql("DELETE FROM TTGroup")
    only(case, "warning", "empty-group", "TTGroup")


@pytest.mark.parametrize("seed", range(8))
def test_errors_on_capacity_limits_are_those_of_the_rows_written_out(case, seed):
    pick = random.Random(seed)
    plants, years = ("coal", "solar"), (2020, 2021, 2022)
    spelled = {}
    for table, most in (("TotalAnnualMinCapacity", 5), ("ResidualCapacity", 5), ("TotalAnnualMaxCapacity", 20)):
        rows = {(t, y): pick.randint(0, most) for t in plants for y in (*years, "all") if pick.random() < 0.5}
        case.add(**{table: [("R", *key, val) for key, val in rows.items()]})
        spelled[table] = {(t, y): rows.get((t, y), rows.get((t, "all"))) for t in plants for y in years}
    limits = [(key, most) for key, most in spelled.pop("TotalAnnualMaxCapacity").items() if most is not None]
    expected = {(table, key[0]) for table, low in spelled.items() for key, most in limits if (low[key] or 0) > most}
    messages = [problem.message for problem in findings(case)]
    assert len(messages) == len(expected)
    assert all(any(table in message and f"t={t!r}" in message for message in messages) for table, t in expected)
