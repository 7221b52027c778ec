"""The quick lookup of all slices at once gives what asking for each gives, and marks the same rows."""

import random
from itertools import product

import pytest
from pytest import approx

from nemodb.database.access import reading
from nemodb.query.load import load_scenario
from tests.support import power_system

SLICES = ("q1", "q2", "q3", "q4")
PARENTS = [("REGION", "R", "land"), ("REGION", "S", "land"), *(("TIMESLICE", l, "half") for l in SLICES[:2])]


@pytest.mark.parametrize("seed", range(6))
def test_along_is_get_for_each(seed, path):
    rng = random.Random(seed)
    case = power_system(path, regions=("R", "S"), slices=[(l, 0.25, 0.25) for l in SLICES], plants=(("a", 1), ("b", 1)))
    members = {"r": ("R", "S", "land", "all"), "l": (*SLICES, "half", "all"), "t": ("a", "b"), "f": ("power",)}
    members |= {"y": (2020, "all"), "v": (2020,), "m": ("run",), "s": ("tank",)}
    indexes = {"AvailabilityFactor": "rtly", "AvailabilityFactorByVintage": "rtlvy", "VariableCostBySlice": "rtmly"}
    indexes |= {"RampRate": "rtyl", "StorageInflow": "rsly"}
    case.add(SetTree=PARENTS, STORAGE=["tank"])
    for table, index in indexes.items():
        keys = rng.sample(list(product(*(members[column] for column in index))), rng.choice((1, 3, 9)))
        case.add(**{table: [(*key, rng.uniform(0.1, 1)) for key in keys]})
    with reading(case.path) as connection:
        quick, plain = load_scenario(connection), load_scenario(connection)
    for table, index in indexes.items():
        at, others = index.index("l"), [[m for m in members[c] if m != "all"] for c in index if c != "l"]
        for key, labels in product(product(*others), (SLICES, ("half", "q3", "q4"), ("",))):
            each = [plain[table].get(*key[:at], label, *key[at:]) for label in labels]
            assert quick[table].along("l", labels, *key) == approx(each), (table, key)
        assert quick[table].used == plain[table].used
