"""The interior-point method as a solver: when it stops, and what it answers."""

import itertools
import math
import time
from collections import deque
from contextlib import suppress

import numpy as np
import psutil
from threadpoolctl import threadpool_limits

from nemodb.solvers.backends.process import OUT_OF_TIME
from nemodb.solvers.interior.crossover import OptimalFace, without_noise
from nemodb.solvers.interior.iterations import Bounds, InteriorPoint, Iterate
from nemodb.solvers.interior.ldl import Singular
from nemodb.solvers.interior.newton import NewtonSystem
from nemodb.solvers.matrix.feasibility import fault, objective_tolerance, violation
from nemodb.solvers.matrix.problem import Answer, Problem, Request

_EXACT, _CLOSE = 1e-11, 1e-7  # errors at which it stops, and from which on an iterate may become the plan
_MOST_STEPS = 500
# Steps without progress. Once it is close, rounding is the cause; before, the problem probably has no optimum.
_PATIENCE_WHEN_CLOSE, _PATIENCE = 4, 25
_ITERATES_KEPT = 8
_LEAST_SECONDS_FOR_TIES = 30.0


class Interior:
    """Serves one scaled linear problem, which it analyses at once. It finds an optimum, or fails."""

    def __init__(self, problem: Problem, threads: int = 1) -> None:
        self._problem, self._bounds = problem, Bounds(problem)
        self._system = NewtonSystem(problem.matrix, threads)

    @property
    def operations(self) -> int:
        """The arithmetic in one factorisation."""
        return self._system.ldl.operations

    def solve(self, request: Request) -> Answer:
        if self._system.ldl.bytes > psutil.virtual_memory().available:
            return Answer("failed", message="The interior-point method would need more memory than there is.")
        began = time.monotonic()
        # Without an optimum the numbers overflow, which shows in the error.
        with threadpool_limits(1), np.errstate(all="ignore"):
            path = self._follow_path(request)
            if _is_over(request):
                return Answer("stopped", path[-1].x if path else None, message=OUT_OF_TIME, method="decompose")
            if not path or not path[-1].error <= _CLOSE:
                return Answer("failed", message="The interior-point method found no optimum.")
            seconds = max(time.monotonic() - began, _LEAST_SECONDS_FOR_TIES)
            with suppress(Singular):
                if answer := self._cleaned(path, request.within(min(seconds, request.seconds_left))):
                    return answer
        return Answer("failed", message="The plan of the interior-point method did not pass verification.")

    def _follow_path(self, request: Request) -> list[Iterate]:
        """The last few iterates that were each the best so far."""
        path: deque[Iterate] = deque(maxlen=_ITERATES_KEPT)
        mark, marked_at = math.inf, 0
        iterates = InteriorPoint(self._problem, self._bounds, self._system).iterates()
        with suppress(Singular):
            for step, iterate in enumerate(itertools.islice(iterates, _MOST_STEPS)):
                if not iterate.error < math.inf:
                    break
                if not path or iterate.error < path[-1].error:
                    path.append(iterate)
                    request.progress.update(_state(step, iterate))
                # At first only the residual falls, and in the end only the gap.
                is_close = path[-1].error <= _CLOSE
                if (distance := max(iterate.residual, _CLOSE) * max(iterate.duality_gap, _EXACT)) < 0.8 * mark:
                    mark, marked_at = distance, step
                is_stuck = step - marked_at >= (_PATIENCE_WHEN_CLOSE if is_close else _PATIENCE)
                if iterate.error <= _EXACT or is_stuck or _is_over(request):
                    break
        return list(path)

    def _cleaned(self, path: list[Iterate], request: Request) -> Answer | None:
        request.progress.update("the least cost is found, tidying the plan")
        problem, last = self._problem, path[-1]
        earlier = next((each for each in reversed(path) if each.duality_gap > 100 * last.duality_gap), path[0])
        face = OptimalFace(problem, self._bounds, self._system, earlier, last)
        if violation(problem, nearest := face.nearest_point()):
            return None
        vertex, most = face.vertex(nearest, request), problem.objective(last.x) + objective_tolerance(problem, last.x)
        for x in (without_noise(problem, vertex), vertex, nearest):
            answer = Answer("optimal", x, problem.objective(x), duals=face.duals(x), method="decompose")
            if problem.objective(x) <= most and fault(problem, answer) is None:
                return answer
        return None


def _is_over(request: Request) -> bool:
    return not request.seconds_left or bool(request.called_off and request.called_off.is_set())


def _state(step: int, iterate: Iterate) -> str:
    """The gap means little while the rows are far from met."""
    if iterate.residual > 1e-3 or iterate.duality_gap > 0.5:
        return f"step {step + 1}, looking for a first plan"
    percent = np.format_float_positional(100 * iterate.duality_gap, 1, fractional=False, trim="-")
    return f"step {step + 1}, about {percent}% from the least cost"
