"""The interior-point method as a solver: when it stops, and what it answers."""

import itertools
import math
import time
from collections import deque
from contextlib import suppress
from dataclasses import replace

import numpy as np
import psutil
from threadpoolctl import threadpool_limits

from nemodb.progress import Progress
from nemodb.solvers.backends.highs import Highs
from nemodb.solvers.backends.process import OUT_OF_TIME
from nemodb.solvers.interior.crossover import OptimalFace, without_noise
from nemodb.solvers.interior.iterations import Bounds, InteriorPoint, Iterate
from nemodb.solvers.interior.ldl import Singular
from nemodb.solvers.interior.newton import NewtonSystem
from nemodb.solvers.matrix.feasibility import fault, objective_tolerance
from nemodb.solvers.matrix.presolve import tighten
from nemodb.solvers.matrix.problem import Answer, Problem, Request, Vector

_EXACT, _CLOSE = 1e-11, 1e-7  # errors at which it stops, and from which on an iterate may become the plan
_MOST_STEPS = 500
# Steps without progress. Once it is close, rounding is the cause; before, the problem probably has no optimum.
_PATIENCE_WHEN_CLOSE, _PATIENCE = 10, 25
_ITERATES_KEPT, _SPACING = 6, 4.0
_ABSURD_DUAL = 1e6  # in the scaled problem, where a typical cost is 1
_LEAST_SECONDS_FOR_DUALS = 10.0

_MIXED_PLAN = "The cost is the least, but the plan may mix choices that cost the same, or hold spare free capacity."
_TRACES = f"{_MIXED_PLAN} It also holds traces of technologies that are not worth building."
_LARGE_PRICES = "Where more than one price is right, the saved one may be very large."


class Interior:
    """Serves one scaled and presolved linear problem, which it analyses at once. It finds an optimum, or fails."""

    def __init__(self, problem: Problem, threads: int = 1) -> None:
        self._problem, self._threads, self._bounds = problem, threads, Bounds(problem)
        self._system, self._began = NewtonSystem(problem.matrix, threads), time.monotonic()

    @property
    def operations(self) -> int:
        """The arithmetic in one factorisation."""
        return self._system.ldl.operations

    def solve(self, request: Request) -> Answer:
        if self._system.ldl.bytes > psutil.virtual_memory().available:
            return Answer("failed", message="The interior-point method would need more memory than there is.")
        # Without an optimum the numbers overflow, which shows in the error.
        with threadpool_limits(1), np.errstate(all="ignore"):
            path = self._follow_path(request)
            if _is_close(path) and not _is_called_off(request) and (answer := self._verified(path, request)):
                return answer
        if not request.seconds_left:
            return Answer("stopped", path[-1].x if path else None, message=OUT_OF_TIME, method="decompose")
        return Answer("failed", message="The interior-point method found no optimum that passes verification.")

    def _follow_path(self, request: Request, start: Vector | None = None) -> list[Iterate]:
        """The best iterate, after a few that led to it, each with several times the error of the next."""
        path: deque[Iterate] = deque(maxlen=_ITERATES_KEPT)
        marks, marked_at = np.full(2, math.inf), 0
        iterates = InteriorPoint(self._problem, self._bounds, self._system).iterates(start)
        with suppress(Singular):
            for step, iterate in enumerate(itertools.islice(iterates, _MOST_STEPS)):
                if not math.isfinite(iterate.residual + iterate.duality_gap):
                    break
                if not path or iterate.error < path[-1].error:
                    if len(path) > 1 and path[-2].error < _SPACING * path[-1].error:
                        path.pop()
                    path.append(iterate)
                    request.progress.update(_state(step, iterate))
                # At first only the residual falls, and in the end only the gap.
                misses = np.array([max(iterate.residual, _CLOSE), iterate.error])
                if (falls := misses < 0.9 * marks).any():
                    marks, marked_at = np.where(falls, misses, marks), step
                is_stuck = step - marked_at >= (_PATIENCE_WHEN_CLOSE if path[-1].error <= _CLOSE else _PATIENCE)
                if iterate.error <= _EXACT or is_stuck or not request.seconds_left:
                    break
        return list(path)

    def _face(self, path: list[Iterate]) -> OptimalFace | None:
        last = path[-1]
        earlier = next((each for each in reversed(path) if each.duality_gap > 100 * last.duality_gap), path[0])
        with suppress(Singular):
            return OptimalFace(self._problem, self._bounds, self._system, earlier, last)
        return None

    def _verified(self, path: list[Iterate], request: Request) -> Answer | None:
        """The cleanest plan and duals that pass. Each comes with what the user must be told of it."""
        request.progress.update("choosing among the plans of least cost")
        problem, last = self._problem, path[-1]
        plans, prices = [(last.x, _TRACES)], [(last.duals, _LARGE_PRICES if request.duals else "")]
        if request.duals and np.abs(last.duals).max(initial=0.0) > _ABSURD_DUAL:
            prices = []  # better a direct solve than figures that nobody should quote
        if face := self._face(path):
            plans.insert(0, (face.x, _MIXED_PLAN))
            x, (columns, ties) = face.x.copy(), face.primal_ties()
            if (chosen := self._settled(ties, x[columns], request)) is not None:
                x[columns] = chosen
                plans[:0] = [(without_noise(problem, x), ""), (x, "")]
        if face and request.duals:
            duals, (rows, signs, ties) = face.duals(), face.dual_ties()
            if (chosen := self._least_duals(ties, np.abs(duals[rows]), request)) is not None:
                duals[rows] = signs * chosen
                prices.insert(0, (duals, ""))
        if _is_called_off(request):  # the answer that came first is a finished one
            return None
        most = problem.objective(last.x) + objective_tolerance(problem, last.x)
        for (x, on_plan), (duals, on_prices) in itertools.product(plans, prices):
            answer = Answer("optimal", x, problem.objective(x), duals=duals, method="decompose")
            if problem.objective(x) <= most and fault(problem, answer) is None:
                for warning in filter(None, (on_plan, on_prices)):
                    request.progress.note(f"{warning} --method direct avoids that.")
                return answer
        return None

    def _least_duals(self, ties: Problem, start: Vector, request: Request) -> Vector | None:
        """HiGHS goes first: duals that are far too large make a poor start, and most of this problem presolves away."""
        presolved, seconds = tighten(ties), max(time.monotonic() - self._began, _LEAST_SECONDS_FOR_DUALS)
        if presolved.problem.matrix.nnz:
            plain = Request(request.deadline, threads=1, called_off=request.called_off)
            answer = Highs().solve(presolved.problem, plain.within(min(seconds, request.seconds_left)))
            if answer.status == "optimal" and answer.x is not None:
                return presolved.values(answer.x)
        return self._settled(ties, start, request)

    def _settled(self, ties: Problem, start: Vector, request: Request) -> Vector | None:
        """The optimum of a problem of ties, in which `start` is feasible, or None if it is not found."""
        presolved = tighten(ties)
        near = presolved.start(start)
        if not presolved.problem.matrix.nnz:
            return presolved.values(near)
        second, quiet = Interior(presolved.problem, self._threads), replace(request, progress=Progress())
        for first_point in (near, None):
            if _is_close(path := second._follow_path(quiet, first_point)) and (corner := second._face(path)):
                return presolved.values(corner.x)
        return None


def _is_close(path: list[Iterate]) -> bool:
    return bool(path) and path[-1].error <= _CLOSE


def _is_called_off(request: Request) -> bool:
    return request.called_off is not None and request.called_off.is_set()


def _state(step: int, iterate: Iterate) -> str:
    """The gap means little while the rows are far from met."""
    if iterate.residual > 1e-3 or iterate.duality_gap > 0.5:
        return f"step {step + 1}, looking for a first plan"
    percent = np.format_float_positional(100 * iterate.duality_gap, 1, fractional=False, trim="-")
    return f"step {step + 1}, gap about {percent}%"
