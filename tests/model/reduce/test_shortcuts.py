"""The reductions change no optimum, and the restored results obey the rules of the whole model."""

from dataclasses import replace

import pytest
from pytest import approx

from nemodb.model.reduce.allowed import allowed_shortcuts
from nemodb.progress import Progress
from nemodb.run.prepare import prepare
from nemodb.tables import INPUTS
from nemodb.tables.declare import HARMLESS, Shortcut
from tests.model.random_scenarios import A, random_system
from tests.support import power_system, seeds

LAST_SIZE = "SELECT nonzeros FROM SolveRun ORDER BY id DESC LIMIT 1"
# What each slice takes beyond what it is given. Only power is traded or stored.
SHORTFALL = """
    SELECT max(short) FROM (
        SELECT total(val) AS short FROM (
            SELECT r, l, f, y, val FROM vusenn UNION ALL SELECT r, l, f, y, val FROM vdemandnn
            UNION ALL SELECT r, l, f, y, -val FROM vproductionnn
            UNION ALL SELECT r, l, f, y, val FROM vtrade UNION ALL SELECT rr, l, f, y, -val FROM vtrade
        ) GROUP BY r, l, f, y)"""
OVERLOAD = """
    SELECT max(a.val - coalesce(k.val, 0) * coalesce(af.val, 1)) FROM vrateoftotalactivity a
    LEFT JOIN vtotalcapacityannual k USING (r, t, y) LEFT JOIN AvailabilityFactor af ON af.t = a.t AND af.l = a.l"""
YEARLY_OVERLOAD = """
    SELECT total(max(0, a.val - coalesce(k.val, 0) * af.val)) FROM vtotaltechnologyannualactivity a
    LEFT JOIN vtotalcapacityannual k USING (r, t, y) JOIN MaximumAnnualUtilization af ON af.t = a.t"""
UNACCOUNTED = """
    SELECT max(abs(y.val - (SELECT total(a.val * s.val) FROM vrateoftotalactivity a JOIN YearSplit s ON s.l = a.l
                            WHERE (a.r, a.t, a.y) = (y.r, y.t, y.y)))) FROM vtotaltechnologyannualactivity y"""


@pytest.mark.parametrize("seed", seeds(10, 25))
def test_same_optimum_and_valid_results(seed, path):
    case = random_system(path, seed)
    whole = case.cost(reduce=False, save="vfuelpriceannualpaid")
    whole_size = case.sql(LAST_SIZE)
    assert case.cost() == approx(whole, rel=1e-7)
    assert case.sql(LAST_SIZE) < whole_size
    for query in (SHORTFALL, OVERLOAD, YEARLY_OVERLOAD, UNACCOUNTED):
        assert case.sql(query)[0][0] < 1e-6, query


@pytest.mark.parametrize("seed", seeds(3, 8))
@pytest.mark.parametrize("fuel", ["power", "oil"])
def test_a_price_is_the_cost_of_more_demand(seed, fuel, path):
    case = random_system(path, seed)
    case.sql("DELETE FROM YEAR WHERE val <> '2020'")
    case.sql("UPDATE DiscountRate SET val = 0.1")
    if fuel == "oil":
        case.add(SpecifiedAnnualDemand=[("R", "oil", 2020, 0.3)], SpecifiedDemandProfile=[("R", "oil", "s1", A, 1)])
    cost = case.cost()
    price = case.sql(
        "SELECT total(p.val * d.val) FROM vfuelprice p JOIN SpecifiedDemandProfile d USING (r, f, l) "
        "WHERE r = 'R' AND f = ?",
        fuel,
    )[0][0]
    change = "UPDATE SpecifiedAnnualDemand SET val = val + ? WHERE r = 'R' AND f = ?"
    case.sql(change, 1e-3, fuel)
    up = (case.cost(save=[]) - cost) / 1e-3
    case.sql(change, -2e-3, fuel)
    down = (cost - case.cost(save=[])) / 1e-3
    assert down - 1e-4 <= price / 1.1**0.5 <= up + 1e-4


def test_a_wide_limit_on_free_capacity_that_binds_after_all(path):
    # 100 is ten times the demand, but all of that falls in a twentieth of the year.
    slices = (("peak", 0.05, 1), ("rest", 0.95, 0))
    case = power_system(path, slices=slices, plants=(("coal", 1), ("gas", 4)))
    case.add(TotalAnnualMaxCapacity=[("R", "coal", A, 100)])
    assert case.cost() == approx(5 + 5 * 4)


def test_a_wide_limit_on_a_merged_plant_that_binds_after_all(path):
    case = power_system(path, slices=(("a", 0.5, 0.5), ("b", 0.5, 0.5)), plants=(("one", 1), ("two", 1)), demand=1)
    case.sql("UPDATE OutputActivityRatio SET val = 0.1")
    case.add(
        CapitalCost=[(A, "one", A, 1), (A, "two", A, 2)], TotalTechnologyAnnualActivityUpperLimit=[("R", "one", A, 6)]
    )
    assert case.cost() == approx(10 + 6 + 4 * 2)


def test_a_wide_limit_that_alone_bounds_a_revenue(path):
    case = power_system(path, slices=(("a", 0.5, 0.5), ("b", 0.5, 0.5)), plants=(("paid", -1),))
    case.add(Setting=[("negative_costs", "revenue")], TotalAnnualMaxCapacity=[("R", "paid", A, 9999)])
    assert case.cost() == approx(-9999)


def test_a_wide_limit_on_activity_that_binds_after_all(path):
    case = power_system(path, plants=(("coal", 0.01), ("gas", 4)), demand=1)
    case.sql("UPDATE OutputActivityRatio SET val = 0.01 WHERE t = 'coal'")
    assert case.add(TotalTechnologyAnnualActivityUpperLimit=[("R", "coal", A, 60)]).cost() == approx(0.6 + 0.4 * 4)


def test_a_plant_that_may_not_exist_is_still_named_in_an_explanation(path):
    case = power_system(path, slices=(("a", 0.5, 0.5), ("b", 0.5, 0.5))).add(
        TotalAnnualMaxCapacity=[("R", "coal", A, 0)]
    )
    assert "TotalAnnualMaxCapacity" in {row["table"] for row in case.solve().conflict}


def test_free_capacity_is_what_the_activity_needs(path, solver):
    slices = (("day", 0.5, 0.7), ("night", 0.5, 0.3))
    case = power_system(path, years=(2020, 2021), slices=slices).add(
        SpecifiedAnnualDemand=[("R", "power", 2021, 15)],
        OperationalLife=[(A, "coal", 9)],
        ResidualCapacity=[(A, "coal", A, 4)],
        TotalAnnualMaxCapacity=[("R", "coal", A, 9999)],
    )
    case.cost(solver=solver)
    assert case.sql("SELECT val FROM vnewcapacity ORDER BY y") == [(approx(10),), (approx(7),)]


def test_free_capacity_still_meets_a_minimum_for_its_group(path):
    case = power_system(path, slices=(("a", 0.5, 0.5), ("b", 0.5, 0.5)))
    case.add(TECHNOLOGYGROUP=["g"], TTGroup=[("g", "coal")], TotalAnnualMinCapacityTG=[("R", "g", A, 50)]).cost()
    assert case.total("vtotalcapacityannual") >= 50 - 1e-6


def test_the_rows_of_a_plant_that_may_not_exist_are_not_called_idle(path):
    case = power_system(path, slices=(("a", 0.5, 0.5), ("b", 0.5, 0.5)), plants=(("coal", 1), ("gas", 4)))
    assert case.add(TotalAnnualMaxCapacity=[("R", "coal", A, 0)]).problems() == []


def test_a_table_that_declares_nothing_switches_the_shortcuts_off(path, monkeypatch):
    case = power_system(path, plants=(("coal", 1), ("gas", 4))).add(
        MinimumUtilization=[("R", "gas", "all", "all", 0.1)]
    )
    scenario = prepare(case.path, {}, None, Progress()).scenario
    assert allowed_shortcuts(scenario) == {"coal": HARMLESS, "gas": Shortcut(0)}
    monkeypatch.setitem(INPUTS, "VariableCost", replace(INPUTS["VariableCost"], shortcuts=None))
    assert allowed_shortcuts(scenario) == {"coal": Shortcut(0), "gas": Shortcut(0)}
