"""A linear problem that stays in HiGHS, so that each solve starts from the basis of the last."""

from typing import Any

import highspy
import numpy as np

from nemodb.solvers.backends.highs import SilentHighs, model_arguments
from nemodb.solvers.matrix.problem import Indices, Problem, Request, Vector

_OPTIONS = {
    "threads": 1,
    "solver": "simplex",
    "small_matrix_value": 1e-12,
    "large_matrix_value": 1e20,
}
_OUTCOMES = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "unbounded",
}


class CannotDecompose(Exception):
    """Why the problem must be solved directly, as a clause."""


class OutOfTime(Exception):
    pass


class WarmLp:
    def __init__(self, problem: Problem, *, interruptible: bool = False, **options: object) -> None:
        """Being `interruptible` within a solve costs a little time in each iteration."""
        self.highs: Any = SilentHighs()
        self._request = Request()
        if interruptible:
            self.highs.cbSimplexInterrupt += lambda event: event.interrupt(not self._request.seconds_left)
        for name, value in {**_OPTIONS, **options}.items():
            self.highs.setOptionValue(name, value)
        self.highs.passModel(*model_arguments(problem.relaxed()))

    def set_bounds(self, columns: Indices, lower: Vector, upper: Vector) -> None:
        self.highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def set_row_bounds(self, rows: Indices, lower: Vector, upper: Vector) -> None:
        self.highs.changeRowsBounds(len(rows), rows.astype(np.int32), lower, upper)

    def set_costs(self, columns: Indices, costs: Vector) -> None:
        self.highs.changeColsCost(len(columns), columns.astype(np.int32), costs)

    def set_basis(self, basis: Any, new_rows: int) -> None:
        """`basis` is extended, in place, by the rows that were added since it was taken."""
        if new_rows:
            basis.row_status += [highspy.HighsBasisStatus.kBasic] * new_rows
        self.highs.setBasis(basis)

    def solve(self, request: Request) -> str:
        """`optimal`, `infeasible` or `unbounded`. A warm start that goes astray is followed by a cold one."""
        self._request = request
        for _ in range(2):
            if not request.seconds_left:
                raise OutOfTime
            # HiGHS counts the time of all of its runs together.
            self.highs.setOptionValue("time_limit", self.highs.getRunTime() + request.seconds_left)
            self.highs.run()
            status = self.highs.getModelStatus().name
            if status in _OUTCOMES:
                return _OUTCOMES[status]
            if status in ("kTimeLimit", "kInterrupt"):
                raise OutOfTime
            self.highs.clearSolver()
        raise CannotDecompose("one of its parts is numerically too hard")

    def solution(self) -> tuple[float, Vector, Vector]:
        """The objective, the columns' values and the rows' duals."""
        found = self.highs.getSolution()
        return self.highs.getObjectiveValue(), np.array(found.col_value), np.array(found.row_dual)
