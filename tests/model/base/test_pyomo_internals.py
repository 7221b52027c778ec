"""The private route into Pyomo gives the same model as the public one, and is given up if Pyomo changes."""

import pytest

from nemodb.model.base import pyomo_internals
from nemodb.model.base.pyomo_internals import PrivateRoute, PublicRoute, choose_route
from tests.model.examples import EXAMPLES


@pytest.mark.parametrize("name", ["storage", "a candidate of type 1", "a tag on all counts only what exists"])
def test_both_routes_write_the_same_model(name, path, monkeypatch):
    case, written = EXAMPLES[name].make(path), []
    for route in (choose_route(), PublicRoute):
        monkeypatch.setattr(pyomo_internals, "route", route)
        assert case.cost(save=[], write_model=path.with_suffix(".lp")) == pytest.approx(EXAMPLES[name].cost)
        written.append(path.with_suffix(".lp").read_text())
    assert written[0] == written[1]


@pytest.mark.parametrize("changed", [lambda component: component._gone, lambda component: []])
def test_a_change_in_pyomo_is_noticed(changed, monkeypatch):
    monkeypatch.setattr(PrivateRoute, "members", changed)
    assert choose_route() is PublicRoute
