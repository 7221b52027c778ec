"""The private route into Pyomo gives the same model as the public one, and is given up if Pyomo changes."""

import pyomo.core as pyo
import pytest

from nemodb.model.base import pyomo_internals
from tests.model.examples import EXAMPLES


@pytest.mark.parametrize("name", ["storage", "pipeline", "a tag on all counts only what exists"])
def test_both_routes_write_the_same_model(name, path, monkeypatch):
    case, written = EXAMPLES[name].make(path), []
    for private in (pyomo_internals._PRIVATE_ROUTE_WORKS, False):
        monkeypatch.setattr(pyomo_internals, "_PRIVATE_ROUTE_WORKS", private)
        assert case.cost(save=[], write_model=path.with_suffix(".lp")) == pytest.approx(EXAMPLES[name].cost)
        written.append(path.with_suffix(".lp").read_text())
    assert written[0] == written[1]


@pytest.mark.parametrize("changed", [None, lambda self, key: None])
def test_a_changed_method_is_noticed(changed, monkeypatch):
    monkeypatch.setattr(pyo.Var, "_getitem_when_not_present", changed)
    assert not pyomo_internals._private_route_works()
