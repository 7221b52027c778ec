"""A Pyomo model as a `Problem`, handed over in bulk, and the way back."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from nemodb.model.base import pyomo_internals
from nemodb.model.base.model import Model
from nemodb.problems import NemodbError
from nemodb.solvers.matrix.problem import Mask, Problem, Vector
from nemodb.solvers.matrix.rows import Rows, read_rows

# A bound from here on means none in any unit. Scaling finds the lesser placeholders.
_INFINITE = 1e30
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Compiled:
    """A variable per column and a constraint per row. A constraint with two different bounds has two rows."""

    problem: Problem
    variables: list[Any]
    constraints: list[Any]

    def start(self) -> Vector:
        """The values of the variables that are not stale, and NaN for the rest."""
        return np.array([None if variable.stale else variable.value for variable in self.variables], dtype=float)

    def load(self, x: Vector) -> None:
        for variable, value in zip(self.variables, x.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)

    def by_constraint(self, duals: Vector) -> dict[Any, float]:
        found = dict.fromkeys(self.constraints, 0.0)
        for constraint, dual in zip(self.constraints, duals.tolist(), strict=True):
            found[constraint] += dual
        return found


def compile_model(model: Model) -> Compiled:
    rows = read_rows(model.pyomo)
    row_lower, row_upper = _difference(rows.lower, rows.constants), _difference(rows.upper, rows.constants)
    matrix = _with_failing_constants(rows, (row_lower <= 0) & (row_upper >= 0), model.pyomo.nothing[()])
    variables = rows.variables
    is_equal = rows.lower == rows.upper
    has_side = np.column_stack([(rows.upper != np.inf) | is_equal, (rows.lower != -np.inf) & ~is_equal])
    kept, sides = np.nonzero(has_side & (np.diff(matrix.indptr) > 0)[:, None])
    least = np.where((sides == 1) | is_equal[kept], row_lower[kept], -np.inf)
    most = np.where(sides == 0, row_upper[kept], np.inf)
    lower, upper, integer = np.array(pyomo_internals.route.bounds(variables), dtype=float).reshape(-1, 3).T
    problem = Problem(
        matrix[[0]].toarray().ravel(),
        matrix[kept].tocsc(),
        np.where(least <= -_INFINITE, -np.inf, least),
        np.where(most >= _INFINITE, np.inf, most),
        np.where(lower > -_INFINITE, lower, -np.inf),  # None has become NaN, which fails the comparison
        np.where(upper < _INFINITE, upper, np.inf),
        integer == 1,
        float(rows.constants[0]),
    )
    compiled = Compiled(problem, variables, [rows.parts[row] for row in kept.tolist()])
    require_numbers(compiled, below=np.inf)
    return compiled


def _difference(sides: Vector, constants: Vector) -> Vector:
    """What rounding leaves of two equal numbers is 0, or scaling would take it for a small amount."""
    return np.where(np.abs(sides - constants) < _ROUNDING * np.abs(constants), 0.0, sides - constants)


def _with_failing_constants(rows: Rows, holds: Mask, nothing: Any) -> sparse.csr_array:
    """A constraint that fails although its variables cancel out gets one, so that it is judged and can be explained."""
    failing = np.flatnonzero((np.diff(rows.matrix.indptr) == 0) & ~holds)
    if not failing.size:
        return rows.matrix
    column = np.full(failing.size, next(j for j, variable in enumerate(rows.variables) if variable is nothing))
    return rows.matrix + sparse.csr_array((np.ones(failing.size), (failing, column)), rows.matrix.shape)


def require_numbers(compiled: Compiled, below: float) -> None:
    problem = compiled.problem
    bad_rows = np.isnan(problem.row_lower) | np.isnan(problem.row_upper)
    bad_rows |= (problem.row_lower >= below) | (problem.row_upper <= -below)
    bad_rows[problem.matrix.indices[~(np.abs(problem.matrix.data) < below)]] = True
    bad_costs = ~(np.abs(problem.cost) < below)
    if bad_rows.any():
        where = f"Constraint {compiled.constraints[bad_rows.argmax()].name}"
    elif bad_costs.any():
        where = f"The cost of {compiled.variables[bad_costs.argmax()].name}"
    elif not np.isfinite(problem.offset):
        where = "The fixed part of the cost"
    else:
        return
    raise NemodbError(
        f"{where} holds a number that is undefined, or too large beside the others for any solver. "
        "Check the inputs behind it, and lower any value that only means 'very large'."
    )
