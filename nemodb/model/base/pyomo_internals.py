"""All that nemodb uses of Pyomo's private parts, for speed. Where a Pyomo lacks one, the public route is taken."""

import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import pyomo.core as pyo

from nemodb.query.tree import Key


def variable_adder(component: Any) -> Callable[[Key], Any]:
    """Makes a new member of an indexed variable. The public route first searches the key for slices, which is slow."""
    return component._getitem_when_not_present if _PRIVATE_ROUTE_WORKS else component.__getitem__


def constraint_adder(component: Any) -> Callable[[Key, Any], object]:
    """The same for an indexed constraint."""
    return component._setitem_when_not_present if _PRIVATE_ROUTE_WORKS else component.__setitem__


def _private_route_works() -> bool:
    """Tried once on a model of one row, so that a changed method is noticed as well as a missing one."""
    model, key = pyo.ConcreteModel(), ("a", 1)
    model.x, model.row = pyo.Var(pyo.Any, dense=False), pyo.Constraint(pyo.Any)
    try:
        x = model.x._getitem_when_not_present(key)
        model.row._setitem_when_not_present(key, (1, x, 2))
        row = model.row[key]
        return model.x[key] is x and row.body is x and (row.lb, row.ub, row.index()) == (1, 2, key)
    except Exception:
        return False


_PRIVATE_ROUTE_WORKS = _private_route_works()

# Once Pyomo is loaded, any import of scipy makes it import scipy.stats too, which takes longer than a small solve.
# Nothing needs that, as scipy loads its parts on first use.
if "scipy" not in sys.modules:
    with suppress(AttributeError, KeyError):
        sys.modules["pyomo.common.dependencies"].scipy._indicator_flag._callback = None
