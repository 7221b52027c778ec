"""Runs two algorithms on a linear problem at once, and takes the first answer."""

import os
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from functools import partial

from nemodb.solvers.backends.highs import Highs
from nemodb.solvers.matrix.problem import Answer, Problem, Request, Solver

# Below this the simplex method usually wins, and above it the interior-point method.
# See docs/contributing/solver-methods.md.
LARGE_NONZEROS = 250_000
# So that a quick problem always gets the same one of several plans that cost the same.
_HEAD_START_SECONDS = 5.0
# On a large problem the simplex method is an outside bet, and on two cores it slowed the favourite by half.
_CORES_TO_SPARE = 4
SIMPLEX, _IPX = {"solver": "simplex"}, {"solver": "ipx"}
# Left to itself, HiPO may take the normal equations, which capacities make dense.
_HIPO = {"solver": "hipo", "hipo_system": "augmented"}

Entrant = Callable[[Request], Answer]


def has_hipo() -> bool:
    """It comes with the extra `hipo`."""
    return Highs().refuses("solver", "hipo") is None


def cores(request: Request) -> int:
    return request.threads or os.cpu_count() or 1


def race(favourite: Entrant, rival: Entrant, request: Request, *, outlasts_failure: bool = True) -> Answer:
    """The favourite runs in this thread. Should it fail, the rival goes on if it `outlasts_failure`."""
    finished = threading.Event()
    request = replace(request, called_off=finished)

    def run_rival() -> Answer:
        answer = rival(request)
        if answer.status not in ("failed", "stopped"):
            finished.set()
        return answer

    with ThreadPoolExecutor(1) as pool:
        try:
            running = pool.submit(run_rival)
            answer = favourite(request)
            while answer.status == "failed" and outlasts_failure and wait([running], 0.1).not_done:
                pass  # in steps, or Windows would not deliver Ctrl-C
        finally:
            finished.set()
    # A rival that got there only while it was being called off must not decide between plans of the same cost.
    if answer.status not in ("failed", "stopped"):
        return answer
    other = running.result()
    is_better = other.status not in ("failed", "stopped") or (other.x is not None and answer.x is None)
    return other if is_better else answer


@dataclass(frozen=True)
class Race:
    """How a direct solve drives HiGHS: by the simplex method, an interior-point method, or both."""

    highs: Solver

    @property
    def name(self) -> str:
        return self.highs.name

    def solve(self, problem: Problem, request: Request) -> Answer:
        if problem.is_mip or problem.is_small:
            return self.highs.solve(problem, request)
        # A second, careful try is made with the older method.
        interior = partial(self.run, problem, _HIPO if has_hipo() and not request.tight else _IPX)
        simplex = partial(self.run, problem, SIMPLEX)
        if problem.matrix.nnz >= LARGE_NONZEROS:
            return race(interior, simplex, request) if cores(request) >= _CORES_TO_SPARE else interior(request)
        if cores(request) == 1:
            return simplex(request)
        return race(simplex, partial(interior, delay=_HEAD_START_SECONDS), request)

    def run(self, problem: Problem, algorithm: Mapping[str, str], request: Request, delay: float = 0.0) -> Answer:
        if request.called_off and request.called_off.wait(min(delay, request.seconds_left)):
            return Answer("stopped")
        answer = self.highs.solve(problem, replace(request, options={**algorithm, **request.options}))
        # No answer but an optimum can be verified, so the others get a second opinion.
        if algorithm is _HIPO and answer.status not in ("optimal", "stopped"):
            return self.run(problem, _IPX, request)
        return answer
