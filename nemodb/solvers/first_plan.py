"""Gives a solver's own search on a large problem with cost curves a good plan to start from, by a few linear solves."""

from dataclasses import dataclass, replace

import numpy as np

from nemodb.model.base.model import Model
from nemodb.model.costs.curves import ON_CURVES
from nemodb.solvers.backends.highs import Highs
from nemodb.solvers.matrix.compile import Compiled
from nemodb.solvers.matrix.feasibility import fault
from nemodb.solvers.matrix.problem import Answer, Mask, Problem, Request, Solver, Vector

_MOST_STEPS = 8
_SHARE_OF_TIME = 0.5
_WORTH_A_STEP = 0.1  # of the gap that is allowed


def with_first_plan(solvers: list[Solver], model: Model, compiled: Compiled) -> list[Solver]:
    """On a small problem the solver finds such a plan as quickly itself, and the proof takes the time."""
    problem = compiled.problem
    if problem.is_small or not problem.is_mip:
        return solvers
    own = {id(each) for name in ON_CURVES if name in model.families for each in model.pyomo.component(name).values()}
    on_curves = np.array([id(variable) in own for variable in compiled.variables], dtype=bool)
    return [FirstPlan(solver, on_curves) for solver in solvers] if (on_curves & problem.integer).any() else solvers


@dataclass(frozen=True, eq=False)
class FirstPlan:
    """Solves with each curve as one straight line, and then again and again on the segments that the last plan reached.

    Other integers are taken as continuous meanwhile. If there are any, the search is only told the segments.
    """

    solver: Solver
    on_curves: Mask

    @property
    def name(self) -> str:
        return self.solver.name

    def solve(self, problem: Problem, request: Request) -> Answer:
        if not problem.is_mip or request.start is not None or request.tight:
            return self.solver.solve(problem, request)
        request.progress.update("finding a first plan")
        segments = problem.integer & self.on_curves
        plan = self._plan(replace(problem, integer=segments), request.within(_SHARE_OF_TIME * request.seconds_left))
        if plan is None or plan.x is None or plan.objective is None or plan.bound is None:
            return self.solver.solve(problem, request)
        if (segments != problem.integer).any():
            return self.solver.solve(problem, replace(request, start=np.where(segments, plan.x, np.nan)))
        if plan.objective - plan.bound <= request.mip_gap * abs(plan.objective):
            return plan
        answer = self.solver.solve(problem, replace(request, start=plan.x))
        if answer.status != "stopped":
            return answer
        # It may have been stopped before it took up the start, or had a bound.
        is_better = answer.x is not None and problem.objective(answer.x) < plan.objective and not fault(problem, answer)
        bound = plan.bound if answer.bound is None else max(plan.bound, answer.bound)
        return replace(answer if is_better else plan, status="stopped", bound=bound, message=answer.message)

    def _plan(self, problem: Problem, request: Request) -> Answer | None:
        """With the bound that the straight lines give."""
        if (relaxed := self._optimum(problem.relaxed(), request)) is None:
            return None
        x, best = relaxed, None
        for _ in range(_MOST_STEPS):
            chosen = self._segments_reached(problem, x, request)
            if chosen is None or (best is not None and (np.round(chosen - x)[problem.integer] == 0).all()):
                break
            if (found := self._optimum(problem.with_integers_fixed(chosen), request)) is None:
                break
            saved = np.inf if best is None else problem.objective(best) - problem.objective(found)
            x = best = found if saved > 0 else x
            if saved <= _WORTH_A_STEP * request.mip_gap * abs(problem.objective(x)):
                break
        return None if best is None else Answer("optimal", best, problem.objective(best), problem.objective(relaxed))

    def _optimum(self, problem: Problem, request: Request) -> Vector | None:
        answer = self.solver.solve(problem, request)
        return answer.x if answer.status == "optimal" and not fault(problem, answer) else None

    def _segments_reached(self, problem: Problem, x: Vector, request: Request) -> Vector | None:
        """`x` with the curves' variables set to fit the others. A point on a kink changes sides, so as to move on."""
        columns = np.flatnonzero(self.on_curves)
        part = problem.given(x, columns)
        changing = replace(part, cost=np.where(part.integer, x[columns] - 0.5, 0.0))
        if (found := Highs().solve(changing, Request(request.deadline, threads=1)).x) is None:
            return None
        x = x.copy()
        x[columns] = found
        return x
