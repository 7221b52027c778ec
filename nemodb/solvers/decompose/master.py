"""The master problem: all that ties the years together, and what the cuts say of each year's cost."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from nemodb.solvers.decompose.split import MASTER, Split
from nemodb.solvers.decompose.subproblem import Cut, Subproblem
from nemodb.solvers.decompose.warm import WarmLp
from nemodb.solvers.matrix.feasibility import FEASIBILITY
from nemodb.solvers.matrix.problem import Problem, Request, Vector

# Solves after which a cut that has not mattered goes. A tree search keeps coming back to the same places.
_MOST_IDLE, _MOST_IDLE_IN_TREE = 15, 200
_WORTH_A_SOLVE = 0.1
_PRUNE_SHARE = 0.15  # removing rows costs a factorisation, so it waits until this share of the cuts can go

Box = tuple[Vector, Vector]


@dataclass(frozen=True, eq=False)
class Proposal:
    """An optimum of the master. Its value bounds the whole problem's, unless a trust region `confined` it."""

    x: Vector
    estimates: Vector  # of each year's cost
    value: float
    confined: bool
    duals: Vector  # of the master's own rows
    weights: list[tuple[Cut, float]]  # the duals of the cuts that bind


@dataclass(eq=False)
class Basis:
    """A simplex basis of the master, as it was with that many cuts and after that many prunings."""

    statuses: Any
    cuts: int
    prunings: int


class Master:
    def __init__(self, split: Split, years: list[Subproblem]) -> None:
        self.rows = np.flatnonzero(split.row_years == MASTER)
        self.columns = np.flatnonzero(split.column_years == MASTER)
        self.problem = split.problem.part(self.rows, self.columns)
        self.links = [np.searchsorted(self.columns, year.links) for year in years]
        self.cuts: list[Cut] = []
        self._pool: list[Cut] = []  # those that were pruned
        self._most_idle, self._prunings = _MOST_IDLE, 0
        self._least_costs = np.array([year.least_cost for year in years])
        self._estimates = len(self.columns) + np.arange(len(years))
        # Devex pricing, as steepest edge would work out all of its weights again after each round's new rows.
        self._lp = WarmLp(self.with_cuts([]), interruptible=not years, simplex_dual_edge_weight_strategy=1)

    def restrict(self, problem: Problem) -> None:
        """Take other bounds or costs for the master's own variables. Cuts hold whatever those are, so they stay."""
        if (changed := np.flatnonzero(problem.cost != self.problem.cost)).size:
            self._lp.set_costs(changed, problem.cost[changed])
        self.problem = problem

    def with_cuts(self, cuts: list[Cut]) -> Problem:
        """The master with those cuts, and a last column for each year's cost."""
        problem, count = self.problem, len(self.links)
        matrix, sides = self._as_rows(cuts)
        own = sparse.hstack([problem.matrix, sparse.csc_array((len(self.rows), count))])
        return Problem(
            np.append(problem.cost, np.ones(count)),
            sparse.vstack([own, matrix], format="csc"),
            np.append(problem.row_lower, sides),
            np.append(problem.row_upper, np.full(len(sides), np.inf)),
            np.append(problem.lower, self._least_costs),
            np.append(problem.upper, np.full(count, np.inf)),
            np.append(problem.integer, np.zeros(count, dtype=bool)),
            problem.offset,
        )

    def any_point(self, request: Request) -> Vector | None:
        """Before there are cuts: the cheapest point if operation were free, or else any that is feasible."""
        if not len(self.columns):
            return np.empty(0)
        for problem in (self.problem, self.problem.costless()):
            if (lp := WarmLp(problem)).solve(request) == "optimal":
                return self.clipped(lp.solution()[1])
        return None

    def clipped(self, x: Vector) -> Vector:
        return np.clip(x[: len(self.columns)], self.problem.lower, self.problem.upper)

    def propose(self, box: Box | None, request: Request) -> Proposal | str:
        """The optimum within the box, or else `infeasible` or `unbounded`."""
        lower, upper = self.problem.lower, self.problem.upper
        low, high = (lower, upper) if box is None else (np.clip(side, lower, upper) for side in box)
        self._lp.set_bounds(np.arange(len(low)), low, high)
        if (outcome := self._lp.solve(request)) != "optimal":
            return outcome
        value, x, duals = self._lp.solution()
        reduced = np.array(self._lp.highs.getSolution().col_dual)[: len(low)]
        confined = ((reduced > 0) & (low > lower) | (reduced < 0) & (high < upper)).any()
        of_cuts = duals[len(self.rows) :].tolist()
        for cut, dual in zip(self.cuts, of_cuts, strict=True):
            cut.idle = 0 if dual else cut.idle + 1
        weights = [(cut, dual * _scale(cut)) for cut, dual in zip(self.cuts, of_cuts, strict=True) if dual]
        # The years need their links within bounds. Other noise stays, as a row with large factors may rest on it.
        plan, linked = x[: len(low)].copy(), np.concatenate([self.columns[:0], *self.links])
        plan[linked] = self.clipped(x)[linked]
        return Proposal(plan, x[self._estimates], value, bool(confined), duals[: len(self.rows)], weights)

    def optimum(self, request: Request, enough: float) -> Proposal | str:
        """The optimum without a box and under all cuts ever made, or a lower bound on it that reaches `enough`."""
        self._most_idle = _MOST_IDLE_IN_TREE
        self.prune()
        while isinstance(proposal := self.propose(None, request), Proposal) and proposal.value < enough:
            links = [proposal.x[each] for each in self.links]
            deepest: dict[tuple[int, bool], tuple[float, Cut]] = {}
            for cut in self._pool:
                floor = 0.0 if cut.on_shortfall else proposal.estimates[cut.year]
                depth = cut.value + cut.slope @ (links[cut.year] - cut.at) - floor
                if depth > deepest.get((cut.year, cut.on_shortfall), (FEASIBILITY / _scale(cut),))[0]:
                    deepest[cut.year, cut.on_shortfall] = depth, cut
            # Cuts that could close little of what is missing are not worth another solve.
            if sum(depth for depth, _ in deepest.values()) <= _WORTH_A_SOLVE * (enough - proposal.value):
                break
            violated = dict.fromkeys(cut for _, cut in deepest.values())
            self._pool = [cut for cut in self._pool if cut not in violated]
            self.add(list(violated))
        return proposal

    def unconfined_optimum(self, request: Request) -> Proposal | str:
        """The optimum without a box. The next solve starts where the last one did."""
        basis = self._lp.highs.getBasis()
        proposal = self.propose(None, request)
        if basis.valid:
            self._lp.highs.setBasis(basis)
        return proposal

    def basis(self) -> Basis:
        return Basis(self._lp.highs.getBasis(), len(self.cuts), self._prunings)

    def start_from(self, basis: Basis) -> None:
        """Unless rows have been removed since it was taken."""
        if basis.prunings == self._prunings and basis.statuses.valid:
            self._lp.set_basis(basis.statuses, new_rows=len(self.cuts) - basis.cuts)
            basis.cuts = len(self.cuts)

    def add(self, cuts: list[Cut]) -> None:
        matrix, sides = self._as_rows(cuts)
        starts, indices = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
        self._lp.highs.addRows(len(cuts), sides, np.full(len(cuts), np.inf), matrix.nnz, starts, indices, matrix.data)
        self.cuts += cuts
        for cut in cuts:
            cut.idle = 0

    def prune(self) -> None:
        """Only after progress. Without it, the master could come back to the same points for ever."""
        stale = np.array([cut.idle > self._most_idle for cut in self.cuts], dtype=bool)
        if stale.sum() > _PRUNE_SHARE * len(stale):
            rows = (len(self.rows) + np.flatnonzero(stale)).astype(np.int32)
            self._lp.highs.deleteRows(len(rows), rows)
            self._prunings += 1
            self._pool += [cut for cut, goes in zip(self.cuts, stale, strict=True) if goes]
            self.cuts = [cut for cut, goes in zip(self.cuts, stale, strict=True) if not goes]

    def _as_rows(self, cuts: list[Cut]) -> tuple[sparse.csr_array, Vector]:
        """estimate - slope @ links >= value - slope @ at"""
        columns = [np.append(self.links[cut.year], self._estimates[cut.year]) for cut in cuts]
        values = [np.append(-cut.slope, float(not cut.on_shortfall)) * _scale(cut) for cut in cuts]
        matrix = sparse.csr_array(
            (np.concatenate([[], *values]), np.concatenate([[], *columns]), np.cumsum([0, *map(len, columns)])),
            (len(cuts), len(self.columns) + len(self.links)),
        )
        matrix.eliminate_zeros()
        return matrix, np.array([(cut.value - cut.slope @ cut.at) * _scale(cut) for cut in cuts], dtype=float)


def _scale(cut: Cut) -> float:
    """The solver's tolerance is absolute. That suits a shortfall, but a large cost cannot be had so exactly."""
    return 1.0 if cut.on_shortfall else 1e3 / max(1e3, abs(cut.value))
