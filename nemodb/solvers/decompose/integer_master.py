"""Solves the master as a MIP in each round, for integers of any kind: whole units, lines that are built or not."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from nemodb.progress import Progress
from nemodb.solvers.decompose.benders import NO_PLAN, NO_PROOF, Benders, Bracket, Point, gap_between, size_of
from nemodb.solvers.decompose.subproblem import Cut
from nemodb.solvers.decompose.warm import CannotDecompose, OutOfTime
from nemodb.solvers.matrix.problem import Request, Solver, Vector

_RELAXATION_GAP = 2e-3
_FIRST_GAP = 1e-2
_MOST_CHOICES = 200
_MOST_IDLE = 5


@dataclass
class IntegerMaster:
    """The master as a MIP chooses the integers and gives the bound. A search with those fixed gives a plan, and
    cuts after which the same choice no longer looks better than it is.
    """

    benders: Benders
    solver: Solver
    request: Request
    best: Point | None = None
    bound: float = -math.inf
    _cuts: dict[Cut, None] = field(default_factory=dict)  # those that mattered at the end of each search

    def run(self) -> None:
        """`best` and `bound` stay valid if time runs out."""
        master, gap = self.benders.master, self.request.mip_gap
        whole, tried, widest = master.problem, set(), _FIRST_GAP
        self._search(Bracket(), None, max(gap, _RELAXATION_GAP))
        for _ in range(_MOST_CHOICES):
            # While the gap is wide, it is a waste to prove the best choice under cuts that are still rough.
            allowed = max(gap / 2, min(gap_between(self.best, self.bound) / 3, widest))
            x = self._choose(allowed)
            if gap_between(self.best, self.bound) <= gap:
                return
            if (choice := (np.round(x[whole.integer]) + 0.0).tobytes()) in tried:
                if allowed == gap / 2:
                    break
                widest = 0.0
                continue
            tried.add(choice)
            fixed, found = whole.with_integers_fixed(x), Bracket()
            master.restrict(fixed)
            try:
                self._search(found, master.clipped(x), gap / 4)
            finally:
                master.restrict(whole)
                if found.best is not None and (self.best is None or found.best.cost < self.best.cost):
                    self.best = found.best
            if gap_between(self.best, self.bound) <= gap:
                return
        raise CannotDecompose(NO_PROOF)

    def _search(self, found: Bracket, start: Vector | None, gap: float) -> None:
        is_relaxed = start is None

        def report() -> None:
            self.bound = max(self.bound, found.bound) if is_relaxed else self.bound
            self.benders.report(self.best, self.bound, self.request)

        enough = math.inf if self.best is None else self.best.cost - gap * size_of(self.best)
        self.benders.search(found, start, gap, self.request, report, enough)
        if is_relaxed and found.infeasible:
            raise CannotDecompose(NO_PLAN)
        recent = [cut for cut in self.benders.master.cuts if cut.idle <= _MOST_IDLE or cut.on_shortfall]
        self._cuts |= dict.fromkeys([*recent, *(cut for cut, _ in (found.proof.weights if found.proof else ()))])

    def _choose(self, gap: float) -> Vector:
        master, start = self.benders.master, None
        if self.best is not None:
            start = np.append(self.best.x, [operation.cost for operation in self.best.operations])
        request = replace(self.request, mip_gap=gap, start=start, duals=False, progress=Progress())
        answer = self.solver.solve(master.with_cuts(list(self._cuts)), request)
        if answer.status in ("optimal", "stopped") and answer.bound is not None:
            self.bound = max(self.bound, answer.bound)
        if answer.status == "stopped":
            raise OutOfTime
        if answer.status != "optimal" or answer.x is None or answer.objective is None:
            raise CannotDecompose(NO_PLAN)
        if answer.bound is None:
            raise CannotDecompose(f"{self.solver.name} gave no bound")
        return master.clipped(answer.x)
