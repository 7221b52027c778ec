"""The decomposition as one more solver, so that its answers are verified like any other's."""

import math
from dataclasses import dataclass, replace

import numpy as np

from nemodb.solvers.backends.process import OUT_OF_TIME
from nemodb.solvers.decompose.benders import NO_PLAN, NO_PROOF, Benders, Bracket, Point, gap_between
from nemodb.solvers.decompose.branch_and_bound import BranchAndBound
from nemodb.solvers.decompose.curves import ConcaveCurve
from nemodb.solvers.decompose.integer_master import IntegerMaster
from nemodb.solvers.decompose.integers import with_running_totals
from nemodb.solvers.decompose.split import MASTER, split_by_year
from nemodb.solvers.decompose.warm import CannotDecompose, OutOfTime
from nemodb.solvers.decompose.workers import Workers
from nemodb.solvers.matrix.feasibility import OBJECTIVE, fault
from nemodb.solvers.matrix.problem import Answer, Indices, Problem, Request, Solver

# Prices settle later than the cost does.
_GAP_FOR_PRICES = 1e-10


@dataclass(frozen=True, eq=False)
class Decomposition:
    """Raises CannotDecompose. With `curves`, our own search tree takes all the integers."""

    column_years: Indices
    curves: list[ConcaveCurve]
    counts: list[list[int]]  # the integers whose running totals the tree branches on
    direct: Solver  # for a master without curves, and for a plan once its integers are fixed
    is_mip: bool
    workers: Workers
    name: str = "highs"

    def solve(self, problem: Problem, request: Request) -> Answer:
        if self.is_mip and not problem.is_mip:
            return self.direct.solve(problem, request)
        if not request.presolve:
            raise CannotDecompose("its answer did not pass verification")
        extended = with_running_totals(problem, self.counts)
        years = np.append(self.column_years, np.full(len(extended.cost) - len(problem.cost), MASTER))
        benders = Benders(split_by_year(extended, years), self.workers)
        best, answer = (self._solve_mip if problem.is_mip else self._solve_lp)(benders, request)
        rows, columns = problem.matrix.shape
        if best is not None:
            x = benders.values(best)[:columns]
            answer = replace(answer, x=x, objective=problem.objective(x))
        if answer.bound is not None:
            bound = min(answer.bound, math.inf if answer.objective is None else answer.objective)
            answer = replace(answer, bound=bound if math.isfinite(bound) else None)
        if answer.duals is not None:
            answer = replace(answer, duals=answer.duals[:rows])
        if answer.status == "optimal" and (found := fault(problem, answer)):
            raise CannotDecompose(f"its plan {found}")
        return answer

    def _solve_lp(self, benders: Benders, request: Request) -> tuple[Point | None, Answer]:
        found, gap = Bracket(), _GAP_FOR_PRICES if request.duals else request.mip_gap
        try:
            benders.search(found, None, gap, request, lambda: benders.report(found.best, found.bound, request))
        except OutOfTime:
            return found.best, Answer("stopped", bound=found.bound, message=OUT_OF_TIME)
        if found.infeasible or found.proof is None:
            raise CannotDecompose(NO_PLAN)
        if gap_between(found.best, found.bound) > max(gap, OBJECTIVE):
            raise CannotDecompose(NO_PROOF)
        # Unasked, they still prove the bound to the verification, which knows no gap wider than its own.
        duals = benders.duals(found.proof) if gap <= OBJECTIVE else None
        return found.best, Answer("optimal", bound=found.bound, duals=duals)

    def _solve_mip(self, benders: Benders, request: Request) -> tuple[Point | None, Answer]:
        search = (
            BranchAndBound(benders, self.curves, request)
            if self.curves
            else IntegerMaster(benders, self.direct, request)
        )
        try:
            search.run()
        except OutOfTime:
            return search.best, Answer("stopped", bound=search.bound, message=OUT_OF_TIME)
        return search.best, Answer("optimal", bound=search.bound)
