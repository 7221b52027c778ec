"""Reads a Pyomo model's objective and constraints into one sparse matrix."""

import math
from array import array
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pyomo.core as pyo
from numpy.typing import NDArray
from pyomo.common.errors import InvalidValueError
from pyomo.repn.linear import LinearRepnVisitor
from scipy import sparse

from nemodb.model.base import pyomo_internals
from nemodb.model.base.algebra import Expr, Term, multiply_out, number
from nemodb.problems import NemodbError
from nemodb.solvers.matrix.problem import Vector

_UNDERSTOOD = {
    *(pyo.Objective, pyo.Constraint, pyo.Var, pyo.Block),
    *(pyo.Expression, pyo.Param, pyo.Set, pyo.SetOf, pyo.RangeSet, pyo.Suffix, pyo.ExternalFunction),
}


@dataclass(frozen=True, eq=False)
class Rows:
    """lower <= matrix @ variables + constants <= upper. Row 0 is the objective, and fixed variables are constants."""

    parts: list[Any]  # the objective, and then the constraints
    variables: list[Any]
    matrix: sparse.csr_array
    constants: Vector
    lower: Vector
    upper: Vector


def read_rows(model: Any) -> Rows:
    """Variables that are in no row get a column too, as they need a value within their bounds."""
    parts, factors, terms = _parts(model), array("d"), list[Any]()
    ends, constants, lower, upper = [0], [], [], []
    read_other = partial(_walked, LinearRepnVisitor({}))
    for part in parts:
        try:
            least, body, most = (None, part.expr, None) if part is parts[0] else part.to_bounded_expression()
            constants.append(multiply_out(body, factors, terms, read_other))
            lower.append(-math.inf if least is None else number(least))
            upper.append(math.inf if most is None else number(most))
        except (ValueError, InvalidValueError) as error:
            raise _refusal(f"In {part.name}: {error}") from error
        ends.append(len(terms))

    variables, columns = _numbered(_members(model, pyo.Var), terms)
    matrix = sparse.csr_array((np.asarray(factors), columns, np.array(ends, np.int32)), (len(parts), len(variables)))
    matrix.sum_duplicates()
    matrix.eliminate_zeros()

    totals = np.array(constants, dtype=float)
    if fixed := [j for j, variable in enumerate(variables) if variable.fixed]:
        totals += matrix[:, fixed] @ np.array([variables[j].value for j in fixed], dtype=float)
        matrix = matrix[:, np.setdiff1d(np.arange(len(variables)), fixed)]
        variables = [variable for variable in variables if not variable.fixed]
    return Rows(parts, variables, matrix, totals, np.array(lower), np.array(upper))


def _walked(walker: Any, expr: Expr) -> tuple[list[Term], float]:
    form = walker.walk_expression(expr)
    if form.nonlinear is not None:
        raise ValueError("it is not linear.")
    return [(float(factor), walker.var_map[key]) for key, factor in form.linear.items()], float(form.constant)


def _parts(model: Any) -> list[Any]:
    for component in model.component_objects(active=True):
        if component.ctype not in _UNDERSTOOD:
            raise _refusal(f"{component.name} is a {component.ctype.__name__}, which the solvers would not see.")
    objectives = _members(model, pyo.Objective)
    if len(objectives) != 1 or not objectives[0].is_minimizing():
        raise NemodbError("The model must have one objective, to be minimised. Custom constraints cannot add another.")
    return [*objectives, *_members(model, pyo.Constraint)]


def _members(model: Any, kind: type) -> list[Any]:
    members = [
        each for family in model.component_objects(kind, active=True) for each in pyomo_internals.route.members(family)
    ]
    return members if kind is pyo.Var else [each for each in members if each.active]


def _numbered(own: list[Any], terms: list[Any]) -> tuple[list[Any], NDArray[np.int32]]:
    """Each variable once, the model's own first and in their order, and the place of each term among them."""
    # By sorting, as a dictionary of millions of addresses is several times as slow.
    identities, wanted = (np.fromiter(map(id, each), np.intp, len(each)) for each in (own, terms))
    known, places = np.unique(identities, return_index=True)
    found = np.searchsorted(known, wanted)
    if len(known) == len(own) and np.array_equal(np.append(known, 0)[found], wanted):
        return own, places[found].astype(np.int32)
    return _numbered(list({id(variable): variable for variable in own + terms}.values()), terms)


def _refusal(reason: str) -> NemodbError:
    return NemodbError(
        f"The model cannot go to a solver. {reason}\n"
        "Constraints must be linear: sums of variables times numbers. Binary and integer variables are allowed."
    )
