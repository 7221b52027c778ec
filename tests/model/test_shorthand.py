"""A scenario written with trees and `all` has the optimum of its copy written out row by row."""

import random
from itertools import product

import pytest
from pytest import approx

from nemodb.database.access import reading
from nemodb.query.load import load_scenario
from nemodb.tables import PARAMETERS
from tests.support import Case

PARENTS = {
    "r": {"north": "land", "south": "land", "isle": None},
    "t": {"coal": "fossil", "gas": "fossil", "roof": "solar", "field": "solar", "solar": "green", "wind": "green"},
    "l": {"s1": "summer", "s2": "summer", "w1": "winter", "w2": "winter"},
    "y": {2020: "early", 2021: "early", 2022: "late"},
    "m": {"run": None},
    "e": {"co2": None},
}
SETS = {"r": "REGION", "t": "TECHNOLOGY", "l": "TIMESLICE", "y": "YEAR"}
RANGES = {
    "CapitalCost": (1, 9),
    "FixedCost": (0, 2),
    "VariableCost": (0, 5),
    "AvailabilityFactor": (0.2, 1),
    "MinimumUtilization": (0, 0.3),
    "OperationalLife": (1, 4),
    "EmissionActivityRatio": (0, 1),
    "EmissionsPenalty": (0, 2),
}


def leaves(column):
    return [node for node in PARENTS[column] if node not in PARENTS[column].values()]


def chain(column, leaf):
    """From the leaf up to `all`."""
    parent = PARENTS[column].get(leaf)
    return [leaf, *(["all"] if parent is None else chain(column, parent))]


def covers(index, row, key):
    return all(node in chain(column, leaf) for column, node, leaf in zip(index, row, key, strict=True))


def nested_rows(rng, index, bounds):
    """Rows that narrow step by step towards one key, so that the later of two always wins."""
    chains = [chain(column, rng.choice(leaves(column))) for column in index]
    rows = {}
    for _ in range(5):
        rows[tuple(nodes[-1] for nodes in chains)] = rng.uniform(*bounds)
        chains = [nodes[: max(1, len(nodes) - rng.randint(0, 1))] for nodes in chains]
    return rows


def skeleton(path, demand):
    return Case(path).add(
        **{table: leaves(column) for column, table in SETS.items()},
        MODE_OF_OPERATION=["run"],
        EMISSION=["co2"],
        FUEL=["power"],
        DiscountRate=[(r, 0.05) for r in leaves("r")],
        YearSplit=[(name, y, 0.25) for name in leaves("l") for y in leaves("y")],
        SpecifiedAnnualDemand=demand,
        SpecifiedDemandProfile=[
            (r, "power", name, y, share)
            for r in leaves("r")
            for y in leaves("y")
            for name, share in zip(leaves("l"), (0.1, 0.2, 0.3, 0.4), strict=True)
        ],
    )


@pytest.mark.parametrize("seed", range(12))
def test_same_optimum_as_written_out(seed, tmp_path):
    rng = random.Random(seed)
    demand = [(r, "power", y, rng.uniform(5, 15)) for r in leaves("r") for y in leaves("y")]
    short, long = skeleton(tmp_path / "short.sqlite", demand), skeleton(tmp_path / "long.sqlite", demand)
    short.add(
        SetTree=[(table, node, parent) for column, table in SETS.items() for node, parent in PARENTS[column].items()],
        OutputActivityRatio=[("all", "all", "power", "run", "all", 1)],
    )
    long.add(OutputActivityRatio=[(r, t, "power", "run", y, 1) for r, t, y in product(*map(leaves, "rty"))])
    for table, bounds in RANGES.items():
        index = PARAMETERS[table].index
        rows = nested_rows(rng, index, bounds)
        short.add(**{table: [(*row, val) for row, val in rows.items()]})
        keys = product(*map(leaves, index))
        long.add(**{table: [(*key, [val for row, val in rows.items() if covers(index, row, key)][-1]) for key in keys]})

    each, summed = rng.uniform(8, 14), rng.uniform(1, 6)
    short.add(
        TotalAnnualMaxCapacityInvestment=[("all", "wind", "all", each)],
        TotalAnnualMaxCapacity=[("all", "solar", "all", summed)],
    )
    long.add(
        TotalAnnualMaxCapacityInvestment=[(r, "wind", y, each) for r, y in product(*map(leaves, "ry"))],
        TECHNOLOGYGROUP=["solar"],
        TTGroup=[("solar", "roof"), ("solar", "field")],
        TotalAnnualMaxCapacityTG=[(r, "solar", y, summed) for r, y in product(*map(leaves, "ry"))],
    )
    assert short.cost(save=[]) == approx(long.cost(save=[]), rel=1e-8)


@pytest.mark.parametrize("seed", range(12))
def test_a_profile_read_at_once_is_that_read_slice_by_slice(seed, tmp_path):
    rng, rows = random.Random(seed), {}
    for r, t, y in nested_rows(rng, "rty", (0, 1)):
        rows |= {(r, t, name, y): rng.random() for name in leaves("l") if rng.random() < 0.9}
    case = skeleton(tmp_path / "case.sqlite", []).add(
        SetTree=[(table, node, parent) for column, table in SETS.items() for node, parent in PARENTS[column].items()],
        AvailabilityFactor=[(*key, val) for key, val in rows.items()],
    )
    with reading(case.path) as connection:
        at_once, singly = (load_scenario(connection)["AvailabilityFactor"] for _ in range(2))
    for r, t, y in product(PARENTS["r"], PARENTS["t"], leaves("y")):
        assert at_once.along("l", leaves("l"), r, t, y) == [singly.get(r, t, name, y) for name in leaves("l")]
        assert at_once.used == singly.used
