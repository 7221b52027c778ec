"""The least change of one input that makes a scaled problem feasible."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from nemodb.explain.subsystem import quick_solve, with_columns
from nemodb.solvers.matrix.problem import Indices, Problem, Request, Vector
from nemodb.solvers.matrix.scaling import Scaling

_DIGITS = 4
_FARTHEST = 1e6  # times the value, for a coefficient whose range has no end


@dataclass(frozen=True)
class Perturbation:
    """For each unit that an input rises from `value`, the bounds of the rows rise by constants + terms @ x."""

    constants: Vector
    terms: Any  # a sparse matrix
    value: float
    low: float
    high: float
    lapses: Vector  # by row: the change at which, or below which, the model leaves the row out; or -inf

    def part(self, rows: Indices, columns: Indices) -> Perturbation:
        return replace(
            self, constants=self.constants[rows], terms=self.terms[rows][:, columns], lapses=self.lapses[rows]
        )

    def scaled(self, scaling: Scaling) -> Perturbation:
        terms = sparse.diags_array(scaling.rows) @ self.terms @ sparse.diags_array(scaling.columns)
        return replace(self, constants=self.constants * scaling.rows, terms=terms.tocsr())

    @property
    def unit(self) -> float:
        """A change of the input that matters: one that moves a scaled bound or coefficient by about 1."""
        effect = max(np.abs(self.constants).max(initial=0.0), np.abs(self.terms.data).max(initial=0.0))
        return float(2.0 ** -np.round(np.log2(effect))) if effect else 1.0

    def applied(self, problem: Problem, move: float) -> Problem:
        matrix = (problem.matrix - move * self.terms).tocsc()
        shift, freed = move * self.constants, np.where(move <= self.lapses + 1e-12 * abs(move), np.inf, 0.0)
        lower, upper = problem.row_lower + shift - freed, problem.row_upper + shift + freed
        return replace(problem, matrix=matrix, row_lower=lower, row_upper=upper)


@dataclass(frozen=True)
class Change:
    """`by` is None if no value in the input's range will do. `x` is a point that the move makes feasible."""

    by: float | None
    x: Vector | None = None


class OutOfTime(Exception):
    pass


def least_change(problem: Problem, perturbation: Perturbation, request: Request, at_least: float = 0.0) -> Change:
    """`at_least` is a move that is known to be needed."""
    if not perturbation.terms.nnz:
        return _of_bound(problem, perturbation, request)
    reach = _FARTHEST * max(perturbation.unit, abs(perturbation.value))
    ends = (max(perturbation.low - perturbation.value, -reach), min(perturbation.high - perturbation.value, reach))
    if at_least and (x := _point(perturbation.applied(problem, at_least), request)) is not None:
        return Change(at_least, x)
    for end in ends:
        if end and end * at_least >= 0 and (x := _point(perturbation.applied(problem, end), request)) is not None:
            return _bisect(problem, perturbation, at_least, end, x, request)
    return Change(None)


def _of_bound(problem: Problem, perturbation: Perturbation, request: Request) -> Change:
    """An input that stands alone in its bounds can be made a variable: one column for up, and one for down."""
    columns = sparse.csc_array(np.column_stack([-perturbation.constants, perturbation.constants]) * perturbation.unit)
    room = (
        np.maximum([perturbation.high - perturbation.value, perturbation.value - perturbation.low], 0.0)
        / perturbation.unit
    )
    x = _point(with_columns(problem, columns, np.ones(2), room), request)
    return Change(None) if x is None else Change(float(x[-2] - x[-1]) * perturbation.unit, x[:-2])


def _bisect(
    problem: Problem, perturbation: Perturbation, too_little: float, enough: float, x: Vector, request: Request
) -> Change:
    """An input that multiplies variables is searched for, among round values."""
    while True:
        near = max(abs(too_little), 1e-2 * abs(perturbation.value), 1e-6 * perturbation.unit)
        if abs(enough) > 10 * near:
            middle = math.copysign(math.sqrt(near * abs(enough)), enough)
        else:
            middle = (too_little + enough) / 2
        places = _DIGITS - 1 - math.floor(math.log10(max(abs(enough), 1e-9 * perturbation.unit)))
        trial = round(perturbation.value + middle, places) - perturbation.value
        if not min(too_little, enough) < trial < max(too_little, enough):
            return Change(enough, x)
        if (found := _point(perturbation.applied(problem, trial), request)) is None:
            too_little = trial
        else:
            enough, x = trial, found


def _point(problem: Problem, request: Request) -> Vector | None:
    answer = quick_solve(problem, request)
    if answer.status not in ("optimal", "infeasible"):
        raise OutOfTime
    return answer.x
