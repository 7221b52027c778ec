"""What has no meaning is an error, and what has no effect is a warning. Neither passes in silence."""

import pytest

import nemodb
from tests.model.examples import EXAMPLES
from tests.support import power_system

A = "all"
CURVE = ("TL_SC0", "TL_CCAP0", "TL_CCAPM", "TL_PRAT", "TL_SEG")
NO_DEFAULT = "DELETE FROM DefaultParams WHERE tablename = '{}'".format

# The example to start from, rows to add or SQL to run, and words that the message must have.
ERRORS = {
    "a coefficient on a part of a pool": (
        "a row of 0 ends a process",
        {"UserConstraint": [("cap", "", "<=", 0)], "UserConstraintActivity": [("cap", "R", "gas", A, A, 1)]},
        "UserConstraintActivity is not the same in all its parts",
    ),
    "a growth limit on a part of a pool": (
        "seeds of the parts add up",
        "UPDATE MaxCapacityGrowth SET r = 'R'",
        "MaxCapacityGrowth is not the same in all its parts",
    ),
    "whole units in a part of a pool": (
        "seeds of the parts add up",
        {"CapacityOfOneTechnologyUnit": [("R", "wind", A, 30)]},
        "CapacityOfOneTechnologyUnit is not the same",
    ),
    "an inflow that agents of a pool would share": (
        "each agent of a pool charges a store of its own",
        {"StorageInflow": [("R", "cells", A, A, 1)]},
        "cannot be shared out",
    ),
    "growth of capacity that may reopen": (
        "closed capacity may reopen",
        {"MaxCapacityGrowth": [(A, "coal", A, 0.1)]},
        "no previous capacity",
    ),
    "no discount rate": ("base load", NO_DEFAULT("DiscountRate"), "DiscountRate has no row for r='R'"),
    "no life": ("base load", NO_DEFAULT("OperationalLife"), "OperationalLife has no row"),
    "no depreciation": ("life", NO_DEFAULT("DepreciationMethod"), "DepreciationMethod has no row"),
    "salvage of no cost": ("life", NO_DEFAULT("CapitalCost") + "; DELETE FROM CapitalCost", "CapitalCost has no row"),
    "no supply": ("base load", "DELETE FROM OutputActivityRatio", "no technology there produces it"),
    "broken chain": ("input ratio", "DELETE FROM OutputActivityRatio WHERE t <> 'coal'", "'coal' needs 'ore'"),
    "level too deep": ("time level 3", "UPDATE FuelResolution SET timestep_dispatch = 4", "levels 1 to 3 only"),
    "investing within the year": (
        "time level 3",
        "UPDATE FuelResolution SET timestep_invest = 2",
        "at most once a year",
    ),
    "dispatch by period": (
        "investing by period",
        "UPDATE FuelResolution SET timestep_dispatch = 1",
        "at least once a year",
    ),
    "investing coarser in space": (
        "pooled at the mean",
        "UPDATE FuelResolution SET region_dispatch = 2, region_invest = 1",
        "as fine in space",
    ),
    "parent finer than child": (
        "a child serves its parent, never the reverse",
        {"FuelResolution": [("power", 1), ("energy", 2)]},
        "finer than its child",
    ),
    "demand on a parent": (
        "emissions of a parent region",
        {"SpecifiedAnnualDemand": [("land", "power", A, 1)]},
        "cannot tell how to divide",
    ),
    "stock on a parent": (
        "a rate passes down",
        {"ResidualCapacity": [("R", "fossil", A, 1)]},
        "cannot tell how to divide",
    ),
    "profile on a parent": (
        "time level 3",
        "UPDATE SpecifiedDemandProfile SET l = 'summer' WHERE l = 'q1'",
        "cannot be divided among them",
    ),
    "limit on a part of a pool": (
        "pooled at the mean",
        {"TotalTechnologyAnnualActivityUpperLimit": [("R", "coal", A, 1)]},
        "as a whole",
    ),
    "share of a part of a pool": (
        "pooled at the mean",
        {"MinShareProduction": [("R", "gas", "power", A, 0.1)]},
        "as a whole",
    ),
    "capacity of a period": (
        "a limit on a period",
        {"TotalAnnualMaxCapacity": [("R", "coal", "twenties", 1)]},
        "cannot be added up",
    ),
    "facts that differ in a pool": (
        "built for the whole land",
        {"EarlyRetirement": [("R", "coal", 1), ("S", "coal", 0)]},
        "cannot be averaged",
    ),
    "ambiguous rows": ("base load", {"FixedCost": [("R", A, 2020, 1), (A, "coal", 2020, 2)]}, "FixedCost row 1"),
    "vintage of a mature technology": ("cost by vintage", "DELETE FROM TechnologyType", "only an emerging"),
    "vintage without input": ("input by vintage", "DELETE FROM InputActivityRatio", "none for vintage 2020"),
    "vintage with only a default of 0": (
        "input by vintage",
        "DELETE FROM InputActivityRatio; INSERT INTO DefaultParams (tablename, val) VALUES ('InputActivityRatio', 0)",
        "none for vintage 2020",
    ),
    "key finer than its cluster": (
        "built for the whole land",
        {"TECHNOLOGY": ["key"], "TL_CLUSTER": [("land", "key", "coal", 1)]}
        | {table: [("land", "key", val)] for table, val in zip(CURVE, (1, 1, 99, 1, 1), strict=True)},
        "at the same level",
    ),
    "agents that differ within one site": (
        "built for the whole land",
        {"AGENT": ["a", "b"], "AgentQuantity": [("R", "a", "power", 1), ("S", "b", "power", 1)]},
        "differs between its parts",
    ),
    "no range": (
        "base load",
        {
            "TECHNOLOGY": ["idle"],
            "TotalAnnualMinCapacity": [(A, "idle", A, 1)],
            "CapitalCost": [(A, "idle", A, 1)],
            "CapitalCostExponent": [(A, "idle", A, 0.5)],
        },
        "Set TotalAnnualMaxCapacityInvestment",
    ),
    "two curves on one cost": ("learning", {"CapitalCostExponent": [(A, "solar", A, 0.5)]}, "Delete either"),
    "weights without annuities": ("year weights", "DELETE FROM Setting", "needs annuity"),
    "agents at nodes": (
        "pipeline",
        {"AGENT": ["a"], "AgentQuantity": [(A, "a", "power", 1)]},
        "an agent cannot be placed at a node",
    ),
    "yearly storage": ("storage between seasons", "UPDATE FuelResolution SET timestep_dispatch = 1", "slice"),
    "capacity limit without capacity": (
        "unlimited",
        {"TotalAnnualMaxCapacity": [("R", "coal", A, 1)]},
        "is unlimited, which needs no capacity",
    ),
}
WARNINGS = {
    "free capacity without a process": (
        "a tag that names a technology without a process counts, as in NEMO",
        "DELETE FROM CapitalCost WHERE t = 'wind'",
        "that capacity is free and never runs",
    ),
    "no availability": ("base load", NO_DEFAULT("AvailabilityFactor"), "needs no capacity"),
    "cost of a mode that does not exist": (
        "base load",
        {"MODE_OF_OPERATION": ["x"], "VariableCost": [(A, "coal", "x", A, 1)]},
        "VariableCost row 3",
    ),
    "ramping of an annual technology": ("annual fuel", {"RampRate": [(A, "coal", A, A, 0)]}, "RampRate row 1"),
    "tag without a margin": ("reserve margin", "DELETE FROM ReserveMargin", "needs a ReserveMargin"),
    "negative cost": ("a negative cost is no revenue", {}, "negative_costs"),
    "output without a node": (
        "pipeline",
        "DELETE FROM NodalDistributionTechnologyCapacity WHERE t = 'coal'",
        "reaches no one",
    ),
    "line without a network": ("pipeline", "DELETE FROM TransmissionModelingEnabled", "line 'old'"),
    "interpolation over a row for all years": (
        "linear interpolation",
        {"VariableCost": [(A, "coal", A, A, 7)]},
        "Interpolation fills every year",
    ),
    "trade to agents": ("trade", {"AGENT": ["a"], "AgentQuantity": [("S", "a", "power", 1)]}, "cannot meet it"),
    "a starting level of a cyclic storage": (
        "cyclic storage",
        {"StorageInitialLevel": [(A, A, 1)]},
        "StorageCyclic is 0",
    ),
    "growth without capacity": ("unlimited", {"MaxCapacityGrowth": [(A, "coal", A, 0)]}, "MaxCapacityGrowth row 1"),
    "a coefficient without capacity": (
        "unlimited",
        {"UserConstraint": [("cap", "", "<=", 1)], "UserConstraintCapacity": [("cap", A, "coal", A, 1)]},
        "UserConstraintCapacity row 1",
    ),
    "a group without capacity": (
        "unlimited",
        {"TECHNOLOGYGROUP": ["g"], "TTGroup": [("g", "coal")], "TotalAnnualMinCapacityTG": [(A, "g", A, 1)]},
        "needs no capacity",
    ),
    "a storage between nodes": (
        "pipeline",
        {
            "TECHNOLOGY": ["battery"],
            "STORAGE": ["tank"],
            "OutputActivityRatio": [(A, "battery", "power", "run", A, 1)],
            "TechnologyFromStorage": [(A, "battery", "tank", "run", 1)],
            "NodalDistributionTechnologyCapacity": [(A, "battery", A, 0.5)],
        },
        "moves energy between them without a line",
    ),
    "limits summed": ("limits of the parts of a pool add up", {}, "are summed"),
    "wide range": ("base load", {"FixedCost": [(A, "coal", A, 1e-12)]}, "1e-12 in FixedCost row 1"),
}


def edited(path, name, change):
    case = EXAMPLES[name].make(path)
    if isinstance(change, dict):
        return case.add(**change)
    for statement in change.split(";"):
        case.sql(statement)
    return case


@pytest.mark.parametrize(("name", "change", "words"), ERRORS.values(), ids=ERRORS)
def test_error(name, change, words, path):
    case = edited(path, name, change)
    assert any(words in problem.message for problem in case.problems("error")), case.problems()
    with pytest.raises(nemodb.ScenarioError):
        case.solve()


@pytest.mark.parametrize(("name", "change", "words"), WARNINGS.values(), ids=WARNINGS)
def test_warning(name, change, words, path):
    run = edited(path, name, change).solve(save=[])
    assert run.status == "optimal"
    assert any(words in problem.message for problem in run.problems), run.problems


def test_interpolation_leaves_a_limit_on_a_period_in_force(path):
    limits = [("R", "coal", 2020, 8), ("R", "coal", "twenties", 10)]
    case = power_system(path, years=(2020, 2021), plants=(("coal", 1), ("gas", 4))).add(
        SetTree=[("YEAR", y, "twenties") for y in (2020, 2021)],
        Interpolation=[("TotalTechnologyAnnualActivityUpperLimit", "linear")],
        TotalTechnologyAnnualActivityUpperLimit=limits,
    )
    assert case.cost() == pytest.approx(10 + 10 * 4)
    assert not case.problems()


def test_missing_availability_means_no_limit(path):
    assert edited(path, "base load", NO_DEFAULT("AvailabilityFactor")).cost() == pytest.approx(10)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("a candidate of type 1", {"continuous_transmission": True}, "set type 2"),
        ("investing by period", {"years": [[2020], [2021]]}, "split 'twenties'"),
        ("life", {"years": [2019]}, "2019"),
        ("life", {"years": [[2021], [2020]]}, "in order of time"),
    ],
)
def test_options_without_meaning(name, options, words, path):
    with pytest.raises(nemodb.ScenarioError, match=words):
        EXAMPLES[name].make(path).solve(**options)
