"""The decomposition as one more solver, so that its answers are verified like any other's."""

import math
from dataclasses import replace

import numpy as np

from nemodb.solvers.backends.process import OUT_OF_TIME
from nemodb.solvers.decompose.benders import NO_PLAN, NO_PROOF, Benders, Bracket, Point, gap_between
from nemodb.solvers.decompose.integers import IntegerSearch
from nemodb.solvers.decompose.split import split_by_year
from nemodb.solvers.decompose.start import interior_start
from nemodb.solvers.decompose.warm import CannotDecompose, OutOfTime
from nemodb.solvers.decompose.workers import Workers
from nemodb.solvers.matrix.feasibility import FEASIBILITY, OBJECTIVE, fault
from nemodb.solvers.matrix.problem import Answer, Indices, Problem, Request, Solver

# Prices settle later than the cost does.
_GAP_FOR_PRICES = 1e-10


class ByYear:
    """Serves one problem, and then that problem with tighter bounds on its integers. Raises CannotDecompose."""

    name = "highs"

    def __init__(self, column_years: Indices, for_integers: Solver, lp_gap: float, workers: Workers) -> None:
        self._column_years, self._for_integers = column_years, for_integers
        self._lp_gap, self._workers = lp_gap, workers
        self._benders: Benders | None = None
        self._best: Point | None = None

    def solve(self, problem: Problem, request: Request) -> Answer:
        if not request.presolve:
            raise CannotDecompose("its answer did not pass verification")
        benders = self._prepared(problem)
        answer = (self._solve_mip if problem.is_mip else self._solve_lp)(benders, request)
        rows, columns = problem.matrix.shape
        if self._best is not None:
            x = benders.values(self._best)[:columns]
            answer = replace(answer, x=x, objective=problem.objective(x))
        if answer.bound is not None:
            bound = min(answer.bound, math.inf if answer.objective is None else answer.objective)
            answer = replace(answer, bound=bound if math.isfinite(bound) else None)
        if answer.duals is not None:
            answer = replace(answer, duals=answer.duals[:rows])
        if answer.status == "optimal" and (found := fault(problem, answer)):
            raise CannotDecompose(f"its plan {found}")
        return answer

    def _prepared(self, problem: Problem) -> Benders:
        if self._benders is None:
            self._benders = Benders(split_by_year(problem, self._column_years), self._workers)
        master = self._benders.master
        lower, upper = master.problem.lower.copy(), master.problem.upper.copy()
        integers = master.columns[master.problem.integer]
        lower[master.problem.integer], upper[master.problem.integer] = problem.lower[integers], problem.upper[integers]
        master.restrict(lower, upper)
        if self._best is not None and np.abs(master.clipped(self._best.x) - self._best.x).max(initial=0) > FEASIBILITY:
            self._best = None
        return self._benders

    def _solve_lp(self, benders: Benders, request: Request) -> Answer:
        found, gap = Bracket(self._best), _GAP_FOR_PRICES if request.duals else self._lp_gap
        try:
            start = interior_start(benders, request)
            if start is None and self._best is not None:
                start = self._best.x
            benders.search(found, start, gap, request, lambda: request.progress.update(benders.state(*found.ends)))
        except OutOfTime:
            return Answer("stopped", bound=found.bound, message=OUT_OF_TIME)
        finally:
            self._best = found.best
        if found.infeasible or found.proof is None:
            raise CannotDecompose(NO_PLAN)
        if gap_between(*found.ends) > max(gap, OBJECTIVE):
            raise CannotDecompose(NO_PROOF)
        # Unasked, they still prove the bound to the verification, which knows no gap wider than its own.
        duals = benders.duals(found.proof) if gap <= OBJECTIVE else None
        return Answer("optimal", bound=found.bound, duals=duals)

    def _solve_mip(self, benders: Benders, request: Request) -> Answer:
        search = IntegerSearch(benders, self._for_integers, request, self._best)
        try:
            search.run()
        except OutOfTime:
            return Answer("stopped", bound=search.bound, message=OUT_OF_TIME)
        finally:
            self._best = search.best
        return Answer("optimal", bound=search.bound)
