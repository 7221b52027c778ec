"""Runs HiGHS' two algorithms on a large linear problem at once, as nothing in a model tells which will be faster."""

import os
import threading
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, replace

from nemodb.solvers.backends.highs import Highs
from nemodb.solvers.matrix.problem import Answer, Problem, Request, Solver

# Below this the simplex method usually wins, and above it the interior-point method. See docs/performance.md.
LARGE_NONZEROS = 250_000
# So that a quick problem always gets the same one of several plans that cost the same.
_HEAD_START_SECONDS = 5.0
# On a large problem the simplex method is an outside bet, and on two cores it slowed the favourite by half.
_CORES_TO_SPARE = 4
_SIMPLEX, _IPX = {"solver": "simplex"}, {"solver": "ipx"}
# Left to itself, HiPO may take the normal equations, which capacities make dense.
_HIPO = {"solver": "hipo", "hipo_system": "augmented"}


def has_hipo() -> bool:
    """It comes with the extra `hipo`."""
    return Highs().refuses("solver", "hipo") is None


@dataclass(frozen=True)
class Race:
    highs: Solver

    @property
    def name(self) -> str:
        return self.highs.name

    def solve(self, problem: Problem, request: Request) -> Answer:
        if problem.is_mip or problem.is_small:
            return self.highs.solve(problem, request)
        is_large, finished = problem.matrix.nnz >= LARGE_NONZEROS, threading.Event()

        def run(algorithm: Mapping[str, str], delay: float = 0.0) -> Answer:
            if finished.wait(min(delay, request.seconds_left)):
                return Answer("stopped")
            options = {**algorithm, **request.options}
            answer = self.highs.solve(problem, replace(request, options=options, called_off=finished))
            # No answer but an optimum can be verified, so the others get a second opinion.
            return run(_IPX) if algorithm is _HIPO and answer.status not in ("optimal", "stopped") else answer

        # A second, careful try is made with the older method.
        interior = _HIPO if has_hipo() and not request.tight else _IPX

        if (request.threads or os.cpu_count() or 1) < (_CORES_TO_SPARE if is_large else 2):
            return run(interior if is_large else _SIMPLEX)
        with ThreadPoolExecutor(2) as pool:
            try:
                delay = 0.0 if is_large else _HEAD_START_SECONDS
                entrants = [pool.submit(run, _SIMPLEX), pool.submit(run, interior, delay)]
                answers = []
                for entrant in as_completed(entrants):
                    answers.append(entrant.result())
                    if answers[-1].status not in ("failed", "stopped"):
                        return answers[-1]
                return min(answers, key=lambda answer: (answer.x is None, answer.status == "failed"))
            finally:
                finished.set()
