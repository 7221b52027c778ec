"""Proofs that no plan exists. At each threshold, worked out by hand, the solver must still find a plan."""

import random

import pytest

import nemodb
from tests.checks.findings import findings, only
from tests.model.random_scenarios import random_system
from tests.support import seeds

A = "all"
MAX, MAX_NEW = "TotalAnnualMaxCapacity", "TotalAnnualMaxCapacityInvestment"
LEAST, MOST = (f"TotalTechnologyAnnualActivity{side}Limit" for side in ("Lower", "Upper"))
PERIOD = "TotalTechnologyModelPeriodActivityUpperLimit"
SOLAR = {MAX: [("R", "solar", A, 100)]}  # which can give 100 * 8.76 * 0.25 = 219 a year
GROUP = {"TECHNOLOGYGROUP": ["plants"], "TTGroup": [("plants", "turbine"), ("plants", "solar")]}
POOL = {"REGION": ["S"], "SetTree": [("REGION", r, "land") for r in "RS"], "FuelResolution": [(A, None, None, 1, 1)]}
GRID = {
    "FUEL": ["home"],
    "TECHNOLOGY": ["grid"],
    "InputActivityRatio": [("R", "grid", "power", "run", A, 1.25)],
    "OutputActivityRatio": [("R", "grid", "home", "run", A, 1)],
    "SpecifiedAnnualDemand": [("R", "home", A, 87.6)],
    "SpecifiedDemandProfile": [("R", "home", A, A, 0.5)],
}
NODES = {
    "NODE": [("a", "", "R")],
    "TransmissionModelingEnabled": [("R", "power", A, 3)],
    "TransmissionCapacityToActivityUnit": [("R", "power", 8.76)],
    "NodalDistributionDemand": [("a", "power", A, 1)],
    "NodalDistributionTechnologyCapacity": [("a", A, A, 1)],
}
CURVE = {name: [("R", "turbine", val)] for name, val in {"TL_SC0": 9, "TL_CCAP0": 4, "TL_PRAT": 1, "TL_SEG": 1}.items()}
DEMAND, TARGET, MINIMUM = "demand-above-capacity", "target-above-capacity", "minimum-out-of-reach"

# Other rows, the row at its threshold, whether more than the threshold fails, and the code.
EDGES = {
    "peak": ({}, (MAX, "R", "turbine", A, 80), False, DEMAND),
    "peak in one year": ({}, (MAX, "R", "turbine", 2031, 80), False, DEMAND),
    "default": ({MAX: [("R", t, A, 999) for t in ("solar", "pipeline")]}, ("DefaultParams", MAX, 80), False, DEMAND),
    "investment": ({"ResidualCapacity": [("R", "turbine", A, 50)]}, (MAX_NEW, "R", "turbine", A, 30), False, DEMAND),
    "stock": ({"TechnologyType": [("turbine", "stock")]}, ("ResidualCapacity", "R", "turbine", A, 80), False, DEMAND),
    "parent": ({"SetTree": [("TECHNOLOGY", "turbine", "firm")]}, (MAX, "R", "firm", A, 80), False, DEMAND),
    "group": ({**GROUP, "TTGroup": [("plants", "turbine")]}, (f"{MAX}TG", "R", "plants", A, 80), False, DEMAND),
    "availability": (
        {MAX: [("R", "turbine", A, 100)]},
        ("AvailabilityFactor", "R", "turbine", A, A, 0.8),
        False,
        DEMAND,
    ),
    "pooled regions": (POOL, (MAX, "land", "turbine", A, 160), False, DEMAND),
    "trade": (
        {"REGION": ["S"], "TradeRoute": [("S", "R", "power", A, 1)], MAX: [("R", "turbine", A, 10)]},
        (MAX, "S", "turbine", A, 150),
        False,
        DEMAND,
    ),
    "behind a grid": (GRID, (MAX, "R", "turbine", A, 92.5), False, DEMAND),
    "nodes": (NODES, (MAX, "R", "turbine", A, 80), False, DEMAND),
    "end of a curve": (CURVE, ("TL_CCAPM", "R", "turbine", 84), False, DEMAND),
    "energy": (SOLAR, (MOST, "R", "turbine", A, 657), False, DEMAND),
    "energy by night": ({}, (MOST, "R", "turbine", A, 350.4), False, DEMAND),
    "nights of all years": (
        {},
        (PERIOD, "R", "turbine", 1051.2),
        False,
        DEMAND,
    ),
    "regions under one cap": ({**POOL, "FuelResolution": []}, (MAX, "land", "turbine", A, 160), False, DEMAND),
    "regions of a group": (
        {
            "REGION": ["S"],
            "REGIONGROUP": ["both"],
            "RRGroup": [("both", A)],
            "AvailabilityFactor": [("S", "turbine", A, A, 0.5)],
        },
        (f"{MAX}RG", "both", "turbine", A, 240),
        False,
        DEMAND,
    ),
    "reserve": (
        {"ReserveMargin": [("R", "power", A, 1.25)], "ReserveMarginTagTechnology": [("R", "turbine", "power", A, 0.5)]},
        (MAX, "R", "turbine", A, 300),
        False,
        TARGET,
    ),
    "renewables": (
        {**SOLAR, "RETagTechnology": [("R", "solar", A, 1)]},
        ("REMinProductionTarget", "R", "power", A, 0.25),
        True,
        TARGET,
    ),
    "share": (SOLAR, ("MinShareProduction", "R", "solar", "power", A, 0.25), True, TARGET),
    "shares": (
        {"MinShareProduction": [("R", "solar", "power", A, 0.5)]},
        ("MinShareProduction", "R", "turbine", "power", A, 0.5),
        True,
        "shares-conflict",
    ),
    "activity": (SOLAR, (LEAST, "R", "solar", 2030, 219), True, MINIMUM),
    "utilization": (
        {**SOLAR, "MaximumAnnualUtilization": [("R", "solar", A, 0.5)]},
        (LEAST, "R", "solar", A, 109.5),
        True,
        MINIMUM,
    ),
    "all years": (SOLAR, ("TotalTechnologyModelPeriodActivityLowerLimit", "R", "solar", 657), True, MINIMUM),
    "sum of years": (
        {LEAST: [("R", "solar", A, 10)]},
        (PERIOD, "R", "solar", 30),
        False,
        MINIMUM,
    ),
    "capacity": ({MAX_NEW: [("R", "solar", A, 10)]}, ("TotalAnnualMinCapacity", "R", "solar", 2031, 20), True, MINIMUM),
    "additions": (
        {**SOLAR, "ResidualCapacity": [("R", "solar", A, 70)]},
        ("TotalAnnualMinCapacityInvestment", "R", "solar", A, 10),
        True,
        MINIMUM,
    ),
    "members of a group": (
        {**GROUP, "TotalAnnualMinCapacity": [("R", t, A, 150) for t in ("solar", "turbine")]},
        (f"{MAX}TG", "R", "plants", A, 300),
        False,
        MINIMUM,
    ),
}


def errors(case, **options):
    return [problem for problem in nemodb.check(case.path, **options) if problem.severity == "error"]


@pytest.mark.parametrize("name", EDGES)
def test_a_conflict_begins_just_beyond_the_last_plan(town, name):
    rows, (table, *key, edge), more_fails, code = EDGES[name]
    town.add(**rows).add(**{table: [(*key, edge)]})
    run = town.solve(save=[], solver="highs")
    assert (run.status, [problem for problem in run.problems if "No plan" in problem.message]) == ("optimal", [])
    town.sql(f"UPDATE {table} SET val = val * ? WHERE id = (SELECT max(id) FROM {table})", 1.01 if more_fails else 0.99)
    (error,) = [problem for problem in findings(town) if "No plan" in problem.message]
    assert error.code == code and f"{table} row" in error.message


def test_solve_warns_of_a_conflict_and_still_explains_it(town):
    run = town.add(**{MAX: [("R", "turbine", A, 60)]}).solve()
    assert (run.status, [problem.severity for problem in run.problems]) == ("infeasible", ["warning"])
    assert "350.4 of 'power' in the slice 'night'" in run.problems[0].message and MAX in run.message


@pytest.mark.parametrize(
    "way_out",
    [
        {"UnmetDemandCost": [("R", "power", A, 999)]},
        {"AvailabilityFactor": [("R", "solar", "night", A, 0.1)]},
        {"OutputActivityRatioBySlice": [("R", "turbine", "power", "run", "night", A, 1.5)]},
        {
            "TechnologyType": [("turbine", "emerging")],
            "OutputActivityRatioByVintage": [("R", "turbine", "power", "run", A, A, 1.5)],
        },
        {"FuelResolution": [("power", 1)]},
    ],
)
def test_a_way_out_is_no_conflict(town, way_out):
    town.add(**{MAX: [("R", "turbine", A, 60)]}).add(**way_out)
    assert errors(town) == []
    assert town.solve(save=[]).status == "optimal"


def test_a_minimum_on_all_leaves_out_what_needs_no_capacity(town):
    town.add(TechnologyType=[("pipeline", "unlimited")], TotalAnnualMinCapacityInvestment=[("R", A, A, 1)])
    assert errors(town) == []


def test_a_battery_can_serve_the_peak(battery):
    assert errors(battery.add(**{MAX: [("R", "turbine", A, 60)]})) == []
    assert len(errors(battery.add(**{MAX: [("R", "battery", A, 19)]}))) == 1


def test_a_limit_on_investment_counts_for_each_year_that_is_left_out(town):
    town.add(**{MAX_NEW: [("R", "turbine", A, 30)]})
    assert errors(town) and not errors(town, years=[2032])


@pytest.mark.parametrize(
    ("table", "val", "tags"),
    [("ReserveMargin", 1.2, "ReserveMarginTagTechnology"), ("REMinProductionTarget", 0.2, "RETagTechnology")],
)
def test_a_target_without_tags(town, table, val, tags):
    town.add(**{table: [("R", "power", A, val)]})
    assert [(error.code, tags in error.message) for error in errors(town)] == [("missing-tag", True)]
    town.add(UnmetDemandCost=[("R", "power", A, 999)])
    assert errors(town) == []
    only(town, "warning", "missing-tag", tags)


@pytest.mark.parametrize("seed", seeds(3, 60))
def test_no_scenario_that_solves_is_said_to_have_no_plan(path, seed):
    """The limits are cut to what the optimum uses, so that every bound is as tight as it can be."""
    case, pick = random_system(path, seed), random.Random(seed)
    case.add(CapitalCost=[("R", "backstop", A, 1)], CapacityToActivityUnit=[(A, A, pick.choice([1, 8.76]))])
    assert case.solve(report_zeros=True, reduce=False).status == "optimal"
    for table, result, factor in (
        (MAX, "vtotalcapacityannual", 1 + 1e-7),
        (MOST, "vtotaltechnologyannualactivity", 1 + 1e-7),
        (LEAST, "vtotaltechnologyannualactivity", 1 - 1e-7),
        ("TotalAnnualMinCapacity", "vtotalcapacityannual", 1 - 1e-7),
    ):
        case.sql(f"DELETE FROM {table}")
        case.sql(f"INSERT INTO {table} (r, t, y, val) SELECT r, t, y, round(max(val, 0), 10) * ? FROM {result}", factor)
    case.sql(f"DELETE FROM {PERIOD}")
    case.sql(f"INSERT INTO {PERIOD} (r, t, val) SELECT r, t, total(val) FROM {MOST} GROUP BY r, t")
    assert [problem for problem in findings(case) if "No plan" in problem.message] == []
