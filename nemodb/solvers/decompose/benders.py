"""Benders' method with a trust region: solves master and subproblems in turn until the best plan meets the bound."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from nemodb.solvers.decompose.master import Master, Proposal
from nemodb.solvers.decompose.split import Split
from nemodb.solvers.decompose.subproblem import Operation, Subproblem
from nemodb.solvers.decompose.trust_region import TrustRegion
from nemodb.solvers.decompose.warm import CannotDecompose
from nemodb.solvers.decompose.workers import Workers
from nemodb.solvers.matrix.feasibility import violation
from nemodb.solvers.matrix.problem import Request, Vector

_BOUND_EVERY, _BOUND_EVERY_WHEN_FLAT = 15, 3  # rounds
_MOST_ROUNDS = 1000
_MOST_ROUNDS_IN_PLACE = 150
_WIDEST_RADIUS = 1e6
_STRICT_FROM = 2e-3  # far from the optimum, penalties guide the master better than cuts on shortfalls do
_PENALTIES_KEPT = 30.0  # times what the master promises to save
_MOST_RISES = 12
_ROUNDING = 1e-11

NO_PLAN = "it found no feasible plan"
NO_LOWER_LIMIT = "the cost seems to have no lower limit"
NO_PROOF = "its plans and its bound did not meet"


@dataclass(frozen=True, eq=False)
class Point:
    """The master's variables, and each year's operation under them."""

    x: Vector
    operations: list[Operation]
    cost: float
    turnover: float  # the size of the terms of `cost`

    @property
    def shortfalls(self) -> Vector:
        return np.array([operation.shortfall for operation in self.operations])


@dataclass
class Bracket:
    """What is known of an optimum: the best feasible point, and the master's optimum that gave the best bound."""

    best: Point | None = None
    proof: Proposal | None = None
    infeasible: bool = False
    centre: Point | None = None  # where the search stands, which may still pay penalties
    is_rough: bool = False  # whether it is enough that the centre meets the bound

    @property
    def bound(self) -> float:
        return math.inf if self.infeasible else -math.inf if self.proof is None else self.proof.value


def gap_between(best: Point | None, bound: float) -> float:
    return math.inf if best is None else (best.cost - bound) / size_of(best)


def size_of(point: Point) -> float:
    """What a gap is relative to. Costs and revenues may cancel out."""
    return max(abs(point.cost), 1e-3 * point.turnover, 1e-9)


class Benders:
    """Takes every variable as continuous. Cuts and bases carry over from one search to the next."""

    def __init__(self, split: Split, workers: Workers) -> None:
        self.split, self.workers = split, workers
        by_rows = split.problem.matrix.tocsr()
        self.years = [Subproblem(number, split, by_rows) for number in range(split.column_years.max() + 1)]
        self.master = Master(split, self.years)
        self.region = TrustRegion(self.master.links, len(self.master.columns))
        self._strict, self._rises = False, 0

    def search(
        self,
        found: Bracket,
        start: Vector | None,
        gap: float,
        request: Request,
        report: Callable[[], None],
        enough: float = math.inf,
    ) -> None:
        """Narrow `found` to that gap, or until its bound reaches `enough`. It stays valid if time runs out."""
        if not self.years:
            self._solve_whole(found, request)
            return
        if start is None and (start := self.workers.one(partial(self.master.any_point, request))) is None:
            found.infeasible = True
            return
        centre = self.evaluate(start, None, request)[0]
        self._offer(found, centre)
        last_bound, last_move = -_BOUND_EVERY_WHEN_FLAT, 0
        for count in itertools.count():
            if (step := self._step(centre, request)) is None:
                found.infeasible = True
                return
            # A shortfall counts at the price that the master pays to avoid it.
            prices = np.zeros(len(self.years))
            for cut, weight in step.weights:
                prices[cut.year] += weight * cut.on_shortfall
            promised = centre.cost + float(prices @ centre.shortfalls) - step.value
            is_flat = promised < gap * size_of(centre) / 2
            outlook: Proposal | str = step
            if step.confined and count - last_bound >= (_BOUND_EVERY_WHEN_FLAT if is_flat else _BOUND_EVERY):
                outlook, last_bound = self.workers.one(partial(self.master.unconfined_optimum, request)), count
            if isinstance(outlook, Proposal) and not outlook.confined and outlook.value > found.bound:
                found.proof = outlook
            if last_bound == count and math.isfinite(found.bound):
                self.region.keep_in_reach(promised, centre.cost - found.bound)
            found.centre = centre
            report()
            if gap_between(centre if found.is_rough else found.best, found.bound) <= gap or found.bound >= enough:
                return

            if self._tighten(centre, promised, is_flat):
                centre = self.evaluate(centre.x, None, request)[0]
                self._offer(found, centre)
                continue
            point, is_news = self.evaluate(step.x, step, request)
            self._offer(found, point)
            if not is_news and not step.confined and found.best is not None:
                return  # the cuts are exact at the master's own optimum, so only rounding is left of the gap
            gained = centre.cost - point.cost + float(prices @ (centre.shortfalls - point.shortfalls))
            if is_flat or not is_news:
                self.region.radius *= 2 if step.confined else 1
            else:
                self.region.adapt(promised / size_of(centre), gained / size_of(centre))
            if gained > 0 or (is_flat and centre.shortfalls.any()):
                self.region.follow(point.x - centre.x)
                self.master.prune()
                centre, last_move = point, count
            is_stuck = count - last_move > _MOST_ROUNDS_IN_PLACE or count >= _MOST_ROUNDS
            if is_stuck or (step.confined and self.region.radius > _WIDEST_RADIUS):
                raise CannotDecompose(NO_PROOF)
            self.region.radius = min(self.region.radius, _WIDEST_RADIUS)

    def _solve_whole(self, found: Bracket, request: Request) -> None:
        """Without subproblems, the master is the problem."""
        proposal = self.workers.one(partial(self.master.propose, None, request))
        if proposal == "unbounded":
            raise CannotDecompose(NO_LOWER_LIMIT)
        if isinstance(proposal, Proposal):
            found.proof, found.centre = proposal, self.evaluate(proposal.x, None, request)[0]
            self._offer(found, found.centre)
        else:
            found.infeasible = True

    def evaluate(self, x: Vector, proposal: Proposal | None, request: Request) -> tuple[Point, bool]:
        """Operate every year, and give the master the cuts that are news to it. Says whether there were any."""
        master = self.master
        jobs = [partial(year.operate, x[master.links[year.number]], self._strict, request) for year in self.years]
        operations = self.workers.all(jobs)
        self.region.observe([operation.cuts[0].slope for operation in operations])
        known = set(master.cuts)
        news = [
            cut
            for operation in operations
            for cut in operation.cuts
            if cut not in known
            and (
                proposal is None
                or cut.on_shortfall
                or cut.value > proposal.estimates[cut.year] + _ROUNDING * abs(cut.value)
            )
        ]
        master.add(news)
        costs = np.array([*(operation.cost for operation in operations), master.problem.offset])
        turnover = np.abs(costs).sum() + np.abs(master.problem.cost) @ np.abs(x)
        return Point(x, operations, float(costs.sum() + master.problem.cost @ x), float(turnover)), bool(news)

    def report(self, best: Point | None, bound: float, request: Request) -> None:
        request.report(None if best is None else best.cost, bound)

    def values(self, point: Point) -> Vector:
        x = np.zeros_like(self.split.problem.cost)
        x[self.master.columns] = point.x
        for year, operation in zip(self.years, point.operations, strict=True):
            x[year.columns] = operation.x
        return x

    def duals(self, proof: Proposal) -> Vector:
        """Duals of the whole problem: those behind each cut, weighted as the master weighs the cuts.

        The duals of one operation will not do. Capacity is built until a year is on the edge between plenty and
        scarcity, and only this blend of the two sides pays the rent that the capacity costs.
        """
        duals = np.zeros_like(self.split.problem.row_lower)
        duals[self.master.rows] = proof.duals
        for cut, weight in proof.weights:
            duals[self.years[cut.year].rows] += weight * self.years[cut.year].duals(cut)
        return duals

    def _offer(self, found: Bracket, point: Point) -> None:
        """Parts that are each feasible within a solver's tolerance need not pass verification together."""
        is_better = not point.shortfalls.any() and (found.best is None or point.cost < found.best.cost)
        if is_better and violation(self.split.problem.relaxed(), self.values(point)) is None:
            found.best = point

    def _tighten(self, centre: Point, promised: float, is_flat: bool) -> bool:
        """Make shortfalls dearer if the master would rather pay for them. Near the end, rule them out by cuts."""
        if self._strict:
            return False
        paid = sum(operation.paid.sum() for operation in centre.operations)
        if paid > max(_PENALTIES_KEPT * promised, 1e-4 * size_of(centre)) and self._rises < _MOST_RISES:
            self._rises += 1
            for year, operation in zip(self.years, centre.operations, strict=True):
                year.raise_penalties(operation.paid > 0)
            return True
        self._strict = is_flat or promised < _STRICT_FROM * size_of(centre)
        return self._strict

    def _step(self, centre: Point, request: Request) -> Proposal | None:
        """The master's optimum near the centre, or as near as is feasible. None if nothing is."""
        costs = np.array([operation.cost for operation in centre.operations])
        radius = self.region.radius
        while True:
            box = self.region.around(centre.x, costs, radius) if radius <= _WIDEST_RADIUS else None
            proposal = self.workers.one(partial(self.master.propose, box, request))
            if isinstance(proposal, Proposal):
                return proposal
            if proposal == "unbounded":
                raise CannotDecompose(NO_LOWER_LIMIT)
            if box is None:
                return None
            radius *= 3
