"""Hands a solver a large linear problem in the shape that suits it best, and restores the answer."""

from dataclasses import dataclass, replace

from nemodb.solvers.matrix.presolve import tighten
from nemodb.solvers.matrix.problem import Answer, Problem, Request, Solver
from nemodb.solvers.matrix.scaling import scale


@dataclass(frozen=True)
class Reshaped:
    solver: Solver

    @property
    def name(self) -> str:
        return self.solver.name

    def solve(self, problem: Problem, request: Request) -> Answer:
        # A second, careful try is made on the problem as it is.
        if problem.is_mip or problem.is_small or request.tight:
            return self.solver.solve(problem, request)
        tightening = tighten(problem)
        if not tightening.problem.matrix.nnz:  # solvers do not take an empty problem for a solved one
            return self.solver.solve(problem, request)
        scaling = scale(tightening.problem)
        start = None if request.start is None else scaling.start(tightening.start(request.start))
        return tightening.restore(scaling.restore(self.solver.solve(scaling.problem, replace(request, start=start))))
