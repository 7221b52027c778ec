"""Prices of emissions, and what technologies earn and cost, against figures worked out by hand."""

import random

import pytest
from pytest import approx

from nemodb.tables.economics import TABLES
from tests.model.examples import EXAMPLES
from tests.model.examples.base import DAY_AND_NIGHT, TWO_YEARS, A
from tests.support import power_system

SAVE = [table.name for table in TABLES]
CO2 = {"EMISSION": ["co2"], "EmissionActivityRatio": [(A, "coal", "co2", A, A, 2)]}
TWO = {"plants": (("coal", 1), ("gas", 4))}


def solved(case, **options):
    assert case.solve(save=SAVE, **options).status == "optimal"
    return case


@pytest.mark.parametrize(
    "limit",
    [
        {"AnnualEmissionLimit": [("R", "co2", A, 8)]},
        {"AnnualEmissionLimit": [("land", "co2", A, 8)], "SetTree": [("REGION", "R", "land")]},
        {"UserConstraint": [("cap", "", ">=", -8)], "UserConstraintEmission": [("cap", A, A, "co2", A, -1)]},
    ],
)
def test_a_cap_costs_what_switching_fuel_costs(limit, path, solver):
    """A unit of gas costs 3 more and saves 2, of which the penalty pays 0.5 each."""
    case = power_system(path, years=TWO_YEARS, **TWO)
    solved(case.add(**CO2, **limit, EmissionsPenalty=[(A, "co2", A, 0.5)], DiscountRate=[("R", 0.1)]), solver=solver)
    assert [case.total("vemissionprice", r="R", y=y) for y in TWO_YEARS] == approx([1, 1])


def test_the_price_of_a_budget_rises_with_the_discount_rate(path):
    case = power_system(path, years=TWO_YEARS, **TWO)
    solved(case.add(**CO2, ModelPeriodEmissionLimit=[("R", "co2", 8)], DiscountRate=[("R", 0.1)]))
    assert [case.total("vemissionprice", y=y) for y in TWO_YEARS] == approx([1.5, 1.65])


def test_base_load(path, solver):
    """Coal's 6 units run all year. By day gas sets the price at 4; by night it is 2, so that coal just earns its 2."""
    case = solved(EXAMPLES["base load"].make(path), solver=solver)
    assert case.total("vrevenue", t="coal") == approx(3 * 4 + 3 * 2)
    assert case.total("vlevelizedcost", t="coal") == approx(3)
    assert case.total("vbreakevencapitalcost", t="coal") == approx(2)
    assert case.total("vcapacityfactor", t="coal") == approx(1)
    assert case.total("vcapacityfactor", t="gas") == approx(0.5)
    assert case.total("vunusedproduction", t="gas") == approx(4)


@pytest.mark.parametrize(
    ("rules", "earns"),
    [
        ({}, 0.5 * 2),
        ({"TotalAnnualMaxCapacity": [(A, "new", A, 0)]}, 0.5 * 2),
        ({"FixedCost": [(A, "new", A, 0.25)], "TechnologySubsidy": [(A, "new", A, 0.1)]}, 1 - 0.25 + 0.1),
        ({"MinimumUtilization": [(A, "new", A, A, 0.4)]}, 1 - 0.5 * 0.4),
        ({"MaximumAnnualUtilization": [(A, "new", A, 0.25)]}, 0.25 * 2),
        ({"MinimumAnnualUtilization": [(A, "new", A, 0.75)]}, 1 - 0.25),
        ({"RampRate": [(A, "new", A, A, 0.25)]}, 1 - 0.5 * 0.75),
    ],
)
def test_break_even_of_what_is_not_built(rules, earns, path):
    """Power costs 4 by day and 1 by night. The new plant runs at 2, so it gains 2 by day and loses 1 by night."""
    case = power_system(path, slices=DAY_AND_NIGHT, plants=(("coal", 1), ("gas", 4), ("new", 2)))
    case.add(TotalAnnualMaxCapacity=[(A, "coal", A, 10)], CapitalCost=[(A, "new", A, 9)]).add(**rules)
    assert solved(case).total("vbreakevencapitalcost", t="new") == approx(earns)


def market(path, seed, limited):
    draw, names, years = random.Random(seed).uniform, ("coal", "gas", "wind", "twin", "dear"), range(2020, 2024)
    slices = [(f"s{i}", 0.25, share) for i, share in enumerate((0.15, 0.2, 0.3, 0.35))]
    case = power_system(path, years=years, slices=slices, plants=(("mine", 0),))
    case.sql("UPDATE OutputActivityRatio SET f = 'ore'")
    return case.add(
        FUEL=["ore"],
        TECHNOLOGY=names,
        OutputActivityRatio=[(A, t, "power", A, A, 1) for t in names],
        InputActivityRatio=[(A, "coal", "ore", A, A, 2)],
        VariableCost=[(A, "mine", A, A, 0.4), (A, "gas", A, A, draw(2, 3)), (A, "dear", A, A, 0.2)],
        CapitalCost=[(A, t, y, draw(1, 4) * (9 if t == "dear" else 1)) for t in names for y in years],
        FixedCost=[(A, t, A, draw(0, 0.3)) for t in names],
        OperationalLife=[(A, A, 3)],
        InterestRateTechnology=[(A, "coal", A, 0.03)],
        AvailabilityFactor=[(A, t, l, A, draw(0.05, 0.7)) for t in ("wind", "twin") for l, _, _ in slices],
        DiscountRate=[("R", 0.06)],
        ReserveMargin=[("R", "power", A, 1.2)],
        ReserveMarginTagTechnology=[(A, t, "power", A, 1) for t in ("coal", "gas")],
        RETagTechnology=[(A, "wind", A, 1)],
        REMinProductionTarget=[(A, "power", A, 0.3)],
        TotalAnnualMaxCapacity=[(A, "coal", A, 2)] if limited else [],
    )


@pytest.mark.parametrize("seed", range(4))
def test_costs_are_earned_and_any_rent_belongs_to_a_limit(seed, path):
    case = market(path, seed, limited=seed % 2)
    tables = case.solve(save=[*SAVE, "vtotaldiscountedcostbytechnology", "vtotaltechnologyannualactivity"]).tables
    revenue, costs = tables["vrevenue"], tables["vtotaldiscountedcostbytechnology"].groupby("t")["val"].sum()
    earned = (revenue["val"] / 1.06 ** (revenue["y"] - 2019.5)).groupby(revenue["t"]).sum()
    costs["coal"] = costs.get("coal", 0) + costs.get("mine", 0)
    rent = {"coal": -2 * case.total("vsensitivity", tablename="TotalAnnualMaxCapacity")}
    assert {t: earned.get(t, 0) - cost for t, cost in costs.items() if t != "mine"} == approx(
        {t: rent.get(t, 0) for t in costs.index if t != "mine"}, abs=1e-6
    )
    levelized = tables["vlevelizedcost"].merge(tables["vtotaltechnologyannualactivity"], on=["r", "t", "y"])
    wind = levelized[levelized["t"] == "wind"]
    assert (wind["val_x"] * wind["val_y"] / 1.06 ** (wind["y"] - 2019.5)).sum() == approx(costs["wind"])


@pytest.mark.parametrize("seed", range(3))
def test_just_above_break_even_nothing_more_is_built(seed, path):
    case = solved(market(path, seed, limited=False))
    built = set(case.sql("SELECT t, y FROM vnewcapacity WHERE val > 1e-9"))
    prices = {(t, y): val for t, y, val in case.sql("SELECT t, y, val FROM CapitalCost")}
    break_even = {(t, y): val for t, y, val in case.sql("SELECT t, y, val FROM vbreakevencapitalcost")}
    assert {key: break_even[key] for key in built & prices.keys()} == approx(
        {key: prices[key] for key in built & prices.keys()}
    )
    for key in prices.keys() - built:
        case.sql("UPDATE CapitalCost SET val = ? WHERE t = ? AND y = ?", max(1.01 * break_even.get(key, 0), 0.01), *key)
    case.solve(save=[])
    assert set(case.sql("SELECT t, y FROM vnewcapacity WHERE val > 1e-9 AND t <> 'mine'")) == built & prices.keys()


def test_a_battery_earns_what_it_saves(path):
    """It shifts free sun to the night, when gas at 4 would run. Its store costs 1 a unit."""
    case = EXAMPLES["storage"].make(path).add(CapitalCost=[(A, "battery", A, 1)])
    solved(case)
    assert case.total("vbreakevencapitalcost", t="battery") == approx(1)
    assert case.total("vrevenue", t="battery") == approx(20 + 10)
    assert case.total("vunusedproduction", t="battery") == 0
