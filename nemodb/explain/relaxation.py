"""How far one input must move to make a problem feasible. Arrays only."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from nemodb.explain.conflict import quick_solve, with_columns
from nemodb.solvers.matrix.problem import Indices, Problem, Request, Vector
from nemodb.solvers.matrix.scaling import Scaling

_DIGITS = 4
_FARTHEST = 1e6  # times the value, for a coefficient whose range has no end


@dataclass(frozen=True)
class Lever:
    """For each unit that an input rises from `value`, the bounds of the rows rise by constants + terms @ x."""

    constants: Vector
    terms: Any  # a sparse matrix
    value: float
    low: float
    high: float

    def part(self, rows: Indices, columns: Indices) -> Lever:
        return replace(self, constants=self.constants[rows], terms=self.terms[rows][:, columns])

    def scaled(self, scaling: Scaling) -> Lever:
        terms = sparse.diags_array(scaling.rows) @ self.terms @ sparse.diags_array(scaling.columns)
        return replace(self, constants=self.constants * scaling.rows, terms=terms.tocsr())

    @property
    def unit(self) -> float:
        """A change of the input that matters: one that moves a scaled bound or coefficient by about 1."""
        effect = max(np.abs(self.constants).max(initial=0.0), np.abs(self.terms.data).max(initial=0.0))
        return float(2.0 ** -np.round(np.log2(effect))) if effect else 1.0

    def pulled(self, problem: Problem, move: float) -> Problem:
        matrix = (problem.matrix - move * self.terms).tocsc()
        shift = move * self.constants
        return replace(problem, matrix=matrix, row_lower=problem.row_lower + shift, row_upper=problem.row_upper + shift)


@dataclass(frozen=True)
class Move:
    """`by` is None if no value in the input's range will do. `x` is a point that the move makes feasible."""

    by: float | None
    x: Vector | None = None


class OutOfTime(Exception):
    pass


def least_move(problem: Problem, lever: Lever, request: Request, at_least: float = 0.0) -> Move:
    """`at_least` is a move that is known to be needed."""
    if not lever.terms.nnz:
        return _of_bound(problem, lever, request)
    reach = _FARTHEST * max(lever.unit, abs(lever.value))
    ends = (max(lever.low - lever.value, -reach), min(lever.high - lever.value, reach))
    if at_least and (x := _point(lever.pulled(problem, at_least), request)) is not None:
        return Move(at_least, x)
    for end in ends:
        if end and end * at_least >= 0 and (x := _point(lever.pulled(problem, end), request)) is not None:
            return _bisect(problem, lever, at_least, end, x, request)
    return Move(None)


def _of_bound(problem: Problem, lever: Lever, request: Request) -> Move:
    """An input that stands alone in its bounds can be made a variable: one column for up, and one for down."""
    columns = sparse.csc_array(np.column_stack([-lever.constants, lever.constants]) * lever.unit)
    room = np.maximum([lever.high - lever.value, lever.value - lever.low], 0.0) / lever.unit
    x = _point(with_columns(problem, columns, np.ones(2), room), request)
    return Move(None) if x is None else Move(float(x[-2] - x[-1]) * lever.unit, x[:-2])


def _bisect(problem: Problem, lever: Lever, too_little: float, enough: float, x: Vector, request: Request) -> Move:
    """An input that multiplies variables is searched for, among round values."""
    while True:
        near = max(abs(too_little), 1e-2 * abs(lever.value), 1e-6 * lever.unit)
        if abs(enough) > 10 * near:
            middle = math.copysign(math.sqrt(near * abs(enough)), enough)
        else:
            middle = (too_little + enough) / 2
        places = _DIGITS - 1 - math.floor(math.log10(max(abs(enough), 1e-9 * lever.unit)))
        trial = round(lever.value + middle, places) - lever.value
        if not min(too_little, enough) < trial < max(too_little, enough):
            return Move(enough, x)
        if (found := _point(lever.pulled(problem, trial), request)) is None:
            too_little = trial
        else:
            enough, x = trial, found


def _point(problem: Problem, request: Request) -> Vector | None:
    answer = quick_solve(problem, request)
    if answer.status not in ("optimal", "infeasible"):
        raise OutOfTime
    return answer.x
