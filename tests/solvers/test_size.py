from types import SimpleNamespace

import pytest

from nemodb.database.access import reading
from nemodb.model.base.model import Model
from nemodb.model.base.years import horizons
from nemodb.model.build import build
from nemodb.options import SolveOptions
from nemodb.problems import NemodbError
from nemodb.query.load import load_scenario
from nemodb.solvers import size
from tests.support import power_system


def loaded(path, *, years, slices, plants):
    power_system(
        path,
        years=range(2000, 2000 + years),
        slices=[(f"s{i}", 1 / slices, 1 / slices) for i in range(slices)],
        plants=[(f"t{i}", 1) for i in range(plants)],
        regions=("north", "south"),
    )
    with reading(path) as connection:
        scenario = load_scenario(connection)
    return scenario, horizons(scenario.years, ())[0]


def test_count_is_that_of_the_model(path):
    scenario, horizon = loaded(path, years=3, slices=4, plants=5)
    model = build(Model(scenario, SolveOptions(reduce=False), horizon)).model
    assert size.count_activity_variables(scenario, horizon) == len(model.pyomo.activity) == 120
    size.require_room(scenario, horizon)


def test_too_large_a_model_is_refused_unbuilt(path):
    with pytest.raises(NemodbError, match=r"60,000,000 activity variables .* the limit is 50,000,000.*--years"):
        size.require_room(*loaded(path, years=100, slices=1000, plants=300))


def test_model_beyond_the_memory_is_refused(path, monkeypatch):
    for name in ("virtual_memory", "swap_memory"):
        monkeypatch.setattr(size.psutil, name, lambda: SimpleNamespace(total=1e9))
    with pytest.raises(NemodbError, match="over 4 GB, where this computer has 2"):
        size.require_room(*loaded(path, years=100, slices=200, plants=100))
