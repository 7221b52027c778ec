"""All that nemodb uses of Pyomo's private parts. Its public routes check and convert so much that they take most of the
time of a large model. The private ones are tried on import, and given up if a new Pyomo has changed them.
"""

import sys
import weakref
from collections.abc import Callable, Sequence
from contextlib import suppress
from operator import attrgetter
from typing import Any

import pyomo.core as pyo
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData
from pyomo.core.expr import EqualityExpression, InequalityExpression, RangedExpression

from nemodb.query.tree import Key

Bound = float | None


class PublicRoute:
    @staticmethod
    def variable_adder(component: Any, domain: Any) -> Callable[[Key], Any]:
        """Gives the member of an indexed variable. A new one has the value 0 and the component's own `domain`."""

        def add(key: Key) -> Any:
            variable = component[key]
            variable.set_value(0, skip_validation=True)
            return variable

        return add

    @staticmethod
    def constraint_adder(component: Any) -> Callable[[Key, Bound, Any, Bound], None]:
        def add(key: Key, lower: Bound, body: Any, upper: Bound) -> None:
            component[key] = (body, lower) if lower == upper else (lower, body, upper)

        return add

    @staticmethod
    def members(component: Any) -> Sequence[Any]:
        return list(component.values())

    @staticmethod
    def bounds(variables: Sequence[Any]) -> list[tuple[Bound, Bound, bool]]:
        """Of each variable: its lower and upper bound, and whether it is an integer."""
        return [(*variable.bounds, variable.is_integer()) for variable in variables]

    arguments = attrgetter("args")  # of a product


class PrivateRoute(PublicRoute):
    @staticmethod
    def variable_adder(component: Any, domain: Any) -> Callable[[Key], Any]:
        data, parent, new = component._data, weakref.ref(component), VarData.__new__

        def add(key: Key) -> Any:
            if (variable := data.get(key)) is None:
                variable = data[key] = new(VarData)
                variable._component, variable._index, variable._domain = parent, key, domain
                variable._value = variable._stale = 0
                variable._lb = variable._ub = None
                variable._fixed = False
            return variable

        return add

    @staticmethod
    def constraint_adder(component: Any) -> Callable[[Key, Bound, Any, Bound], None]:
        data, parent, new = component._data, weakref.ref(component), ConstraintData.__new__

        def add(key: Key, lower: Bound, body: Any, upper: Bound) -> None:
            row = data[key] = new(ConstraintData)
            row._component, row._index, row._active = parent, key, True
            if lower is None or upper is None:
                row._expr = InequalityExpression((body, upper) if lower is None else (lower, body), False)
            elif lower == upper:
                row._expr = EqualityExpression((body, lower))
            else:
                row._expr = RangedExpression((lower, body, upper), False)

        return add

    @staticmethod
    def members(component: Any) -> Sequence[Any]:
        return list(component._data.values())

    @staticmethod
    def bounds(variables: Sequence[Any]) -> list[tuple[Bound, Bound, bool]]:
        plain, usual = pyo.NonNegativeReals, (0, None, False)
        return [
            usual
            if each._lb is None and each._ub is None and each._domain is plain
            else (*each.bounds, each.is_integer())
            for each in variables
        ]

    arguments = attrgetter("_l_arg", "_r_arg")


def _sample(route: type[PublicRoute]) -> list[Any]:
    """What Pyomo's public interface says of a small model that was made by this route."""
    model = pyo.ConcreteModel()
    model.x, model.row = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals), pyo.Constraint(pyo.Any)
    x, y = map(route.variable_adder(model.x, pyo.NonNegativeReals), [("a", 1), ("b",)])
    y.setub(5)
    for number, (lower, upper) in enumerate([(None, 1), (1, None), (1, 1), (1, 2)]):
        route.constraint_adder(model.row)(("a", number), lower, 2 * x + y, upper)
    copy = model.clone()
    return [
        *((each.name, each.value, each.fixed, each.bounds) for each in (x, model.x["a", 1], *route.members(copy.x))),
        *((row.name, row.active, str(row.expr), row.lb, row.ub) for row in route.members(copy.row)),
        *route.bounds([x, y]),
        str(route.arguments(2 * x)[1]),
    ]


def choose_route() -> type[PublicRoute]:
    with suppress(Exception):
        if _sample(PrivateRoute) == _sample(PublicRoute):
            return PrivateRoute
    return PublicRoute


route = choose_route()

# Once Pyomo is loaded, any import of scipy makes it import scipy.stats too, which takes longer than a small solve.
# Nothing needs that, as scipy loads its parts on first use.
if "scipy" not in sys.modules:
    with suppress(AttributeError, KeyError):
        sys.modules["pyomo.common.dependencies"].scipy._indicator_flag._callback = None
