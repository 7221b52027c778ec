"""A Pyomo model as a `Problem`, handed over in bulk, and the way back."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn import generate_standard_repn
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from nemodb.model.core import Model
from nemodb.problems import NemodbError
from nemodb.solvers.problem import Problem, Vector

# Solvers read a bound from here on as none.
INFINITE = 1e20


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
    form = _standard_form(model)
    if len(form.objectives) != 1 or not form.objectives[0].is_minimizing():
        raise NemodbError("The model must have one objective, to be minimised. Custom constraints cannot add another.")

    # The compiler leaves out variables that are in no row, but they need a value within their bounds too.
    seen = set(map(id, form.columns))
    idle = [v for v in model.pyomo.component_data_objects(pyo.Var) if id(v) not in seen and not v.fixed]
    variables = form.columns + idle
    matrix = form.A.astype(float, copy=False)
    matrix.resize((len(form.rows), len(variables)))
    cost = np.zeros(len(variables))
    cost[: len(form.columns)] = form.c.toarray().ravel()

    sense = np.array([row.bound_type for row in form.rows], dtype=int)
    side = np.asarray(form.rhs, dtype=float)
    lower, upper = np.array([variable.bounds for variable in variables], dtype=float).reshape(-1, 2).T
    problem = Problem(
        cost,
        matrix,
        np.where((sense > 0) | (side <= -INFINITE), -np.inf, side),
        np.where((sense < 0) | (side >= INFINITE), np.inf, side),
        np.where(lower > -INFINITE, lower, -np.inf),  # None has become NaN, which fails the comparison
        np.where(upper < INFINITE, upper, np.inf),
        np.array([variable.is_integer() for variable in variables], dtype=bool),
        float(form.c_offset[0]),
    )
    compiled = Compiled(problem, variables, [row.constraint for row in form.rows])
    _refuse_non_numbers(compiled)
    return compiled


def _standard_form(model: Model) -> Any:
    def attempt() -> Any:
        return LinearStandardFormCompiler().write(model.pyomo, format=StandardFormFormat.MIXED_STANDARD_FORM)

    try:
        try:
            return attempt()
        except InfeasibleConstraintException:
            _keep_constant_rows(model)
            return attempt()
    except ValueError as error:
        raise NemodbError(
            f"The model cannot go to a solver. {error}\n"
            "Constraints must be linear: sums of variables times numbers. Binary and integer variables are allowed."
        ) from error


def _keep_constant_rows(model: Model) -> None:
    """Give a variable to each constraint whose own cancel out, so that the solver judges it and it can be explained."""
    nothing = model.pyomo.nothing[()]
    for constraint in model.pyomo.component_data_objects(pyo.Constraint, active=True):
        if generate_standard_repn(constraint.body, quadratic=False).is_constant():
            constraint.set_value((constraint.lb, constraint.body + nothing, constraint.ub))


def _refuse_non_numbers(compiled: Compiled) -> None:
    problem = compiled.problem
    bad_rows = np.isnan(problem.row_lower) | np.isnan(problem.row_upper)
    bad_rows |= (problem.row_lower >= INFINITE) | (problem.row_upper <= -INFINITE)
    bad_rows[problem.matrix.indices[~(np.abs(problem.matrix.data) < INFINITE)]] = True
    bad_costs = ~(np.abs(problem.cost) < INFINITE)
    if bad_rows.any():
        where = f"Constraint {compiled.constraints[bad_rows.argmax()].name}"
    elif bad_costs.any():
        where = f"The cost of {compiled.variables[bad_costs.argmax()].name}"
    elif not np.isfinite(problem.offset):
        where = "The fixed part of the cost"
    else:
        return
    raise NemodbError(
        f"{where} holds a number that is undefined or beyond {INFINITE:g}, which no solver can work with. "
        "Check the inputs behind it, and their units."
    )
