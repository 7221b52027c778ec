"""Branch and bound over cost curves and other integers, in one search tree that shares the master and its cuts."""

import math
from dataclasses import dataclass, replace

import numpy as np

from nemodb.solvers.decompose.benders import NO_PLAN, NO_PROOF, Benders, Bracket, Point, gap_between, size_of
from nemodb.solvers.decompose.curves import ConcaveCurve, Span
from nemodb.solvers.decompose.integers import Integers, Limits
from nemodb.solvers.decompose.master import Basis, Proposal
from nemodb.solvers.decompose.warm import CannotDecompose
from nemodb.solvers.matrix.feasibility import OBJECTIVE
from nemodb.solvers.matrix.problem import Problem, Request, Vector

_ROUGH_GAP = 2e-3  # for the searches that only show where to look
_MOST_SLOPE_STEPS = 8
_ROUNDS_AT_A_NODE = 3
_LEAST_GAP = 1e-9


@dataclass(frozen=True, eq=False)
class Node:
    spans: list[Span]  # one for each curve
    limits: Limits  # of the other integers
    bound: float
    basis: Basis | None = None  # of its parent
    moved: tuple[int, int, float] | None = None  # the integer that its parent branched on, the side, and the distance


class BranchAndBound:
    """`best` and `bound` stay valid if time runs out."""

    def __init__(self, benders: Benders, curves: list[ConcaveCurve], request: Request) -> None:
        self._benders, self._master, self._request = benders, benders.master, request
        self._whole, self._gap = benders.master.problem, max(request.mip_gap, _LEAST_GAP)
        self._curves = [curve.within(benders.master.columns) for curve in curves]
        on_curves = np.concatenate([curve.passed.ravel() for curve in self._curves])
        self._integers = Integers(others := np.setdiff1d(np.flatnonzero(self._whole.integer), on_curves))
        self.best: Point | None = None
        limits = Limits(self._whole.lower[others], self._whole.upper[others])
        self._open = [Node([curve.whole_span() for curve in self._curves], limits, -math.inf)]
        self._least_closed = math.inf
        self._searched: dict[bytes, float] = {}  # the bound for each choice of segments and integers

    @property
    def bound(self) -> float:
        return min([self._least_closed, *(node.bound for node in self._open)])

    @property
    def _cutoff(self) -> float:
        """A node with this bound holds no plan that is better by more than the gap."""
        return math.inf if self.best is None else self.best.cost - 0.999 * self._gap * size_of(self.best)

    def run(self) -> None:
        relaxed = self._rough_search(self._whole, None)
        if relaxed.centre is None or relaxed.infeasible:
            raise CannotDecompose(NO_PLAN)
        self._open = [root := replace(self._open[0], bound=relaxed.bound)]
        self._search_near(self._after_slope_scaling(relaxed.centre.x), root)
        while self._open:
            node = self._next_node()
            children = self._expand(node)
            self._open.remove(node)
            self._open += reversed(children)
            self._report()
        if self.best is None:
            raise CannotDecompose(NO_PLAN)
        if gap_between(self.best, self.bound) > max(self._gap, OBJECTIVE):
            raise CannotDecompose(NO_PROOF)

    def _next_node(self) -> Node:
        """The newest of the nodes with a low bound. Going deep finds plans, and the bound still keeps rising."""
        least = min(node.bound for node in self._open)
        return next(node for node in reversed(self._open) if node.bound <= max(least, (least + self._cutoff) / 2))

    def _expand(self, node: Node) -> list[Node]:
        """The node's children, or none if it is closed."""
        bound, problem = node.bound, self._restricted(node.spans, node.limits)
        if node.basis is not None and bound < self._cutoff:
            self._master.start_from(node.basis)
        for rounds in range(_ROUNDS_AT_A_NODE + 2):
            if bound >= self._cutoff:
                break
            if (proposal := self._optimum(problem)) is None:
                return []
            if node.moved and not rounds:
                i, side, distance = node.moved
                self._integers.learn(i, side, max(proposal.value - bound, 0.0) / distance)
            bound, x = max(bound, proposal.value), proposal.x
            # Branching can raise the bound no higher than the cost of this point on the curves and with whole
            # numbers. The rest takes cuts.
            by_branching = problem.cost @ (self._lifted(x) - x) + self._integers.estimates(x).min(axis=0).sum()
            if proposal.value + by_branching >= self._cutoff or rounds > _ROUNDS_AT_A_NODE:
                break
            if self.best is not None and self._benders.years and rounds < _ROUNDS_AT_A_NODE:
                # The master's optimum lies where its cuts are weakest. Halfway to the best plan, they are deeper.
                self._benders.evaluate((x + self.best.x) / 2, None, self._request)
            else:
                self._search_near(x, node)
        if bound < self._cutoff:
            if children := self._branches(replace(node, bound=bound, basis=self._master.basis(), moved=None), x):
                return children
            known, own = len(self._searched), self._search_near(x, node)
            if np.array_equal(node.limits.lower, node.limits.upper):
                bound = max(bound, own)
            elif len(self._searched) > known:  # with the new cuts, other whole numbers may look better
                return [replace(node, bound=bound, basis=None, moved=None)]
        self._least_closed = min(self._least_closed, bound)
        return []

    def _branches(self, node: Node, x: Vector) -> list[Node]:
        """Two halves of the node, the more promising first, or none if `x` leaves nothing to branch on."""

        def gain_within(limits: Limits) -> float:
            proposal = self._optimum(self._restricted(node.spans, limits))
            if proposal is None:  # an infeasible half is as good as one that is cut off
                return min(self._cutoff - node.bound, abs(node.bound))
            return max(proposal.value - node.bound, 0.0)

        score, i = self._integers.best_branching(x, node.limits, gain_within)
        children = []
        if score >= 0:
            parts, distances = node.limits.split(i, x[self._integers.columns[i]]), self._integers.distances(x)[:, i]
            sides = np.argsort(self._integers.estimates(x)[:, i]).tolist()
            children = [replace(node, limits=parts[side], moved=(i, side, distances[side])) for side in sides]
        for k, (curve, span) in enumerate(self._each(node.spans)):
            its_score, halves = curve.best_branching(x, span, self._whole.cost)
            if its_score > score:
                score = its_score
                children = [replace(node, spans=[*node.spans[:k], half, *node.spans[k + 1 :]]) for half in halves]
        return children

    def _after_slope_scaling(self, x: Vector) -> Vector:
        """Price each year at the slope that it has reached, solve, and repeat. That leads to a local optimum."""
        least = math.inf
        for _ in range(_MOST_SLOPE_STEPS):
            cost = self._whole.cost.copy()
            for curve in self._curves:
                curve.price_at_slopes(x, cost)
            centre = self._rough_search(replace(self._whole, cost=cost), x).centre
            assert centre is not None
            x, before = centre.x, least
            least = centre.cost + float(self._whole.cost @ self._lifted(x) - cost @ x)
            if before - least < _ROUGH_GAP / 4 * size_of(centre):
                break
        return x

    def _search_near(self, x: Vector, node: Node) -> float:
        """Look for the best plan on the segments where `x` lies and with whole numbers near it. Returns their bound."""
        segments = [curve.segments(x, span) for curve, span in self._each(node.spans)]
        if (rounded := self._dive(x, segments, node.limits)) is None:
            return -math.inf
        whole = np.round(rounded[self._integers.columns]) + 0.0
        if (key := b"".join([whole.tobytes(), *(span.first.tobytes() for span in segments)])) not in self._searched:
            problem, found = self._restricted(segments, Limits(whole, whole)), Bracket()
            start = np.clip(self._lifted(rounded), problem.lower, problem.upper)
            self._master.restrict(problem)
            try:
                self._benders.search(found, start, self._gap / 4, self._request, self._report, self._cutoff)
            finally:
                if found.best is not None and (self.best is None or found.best.cost < self.best.cost):
                    self.best = found.best
            self._searched[key] = found.bound
        return self._searched[key]

    def _dive(self, x: Vector, segments: list[Span], limits: Limits) -> Vector | None:
        """Round the integer that is nearest to a whole number, solve the master again, and so on. It may fail."""
        for _ in range(len(self._integers.columns) + 1):  # integers without a ceiling could be rounded up for ever
            if not (distances := self._integers.distances(x)).any():
                return x
            side, i = np.unravel_index(np.where(distances > 0, distances, 1).argmin(), distances.shape)
            parts = limits.split(int(i), x[self._integers.columns[i]])
            for limits in (parts[side], parts[1 - side]):
                if proposal := self._optimum(self._restricted(segments, limits)):
                    break
            if proposal is None or proposal.value >= self._cutoff:
                return None
            x = proposal.x
        return None

    def _optimum(self, problem: Problem) -> Proposal | None:
        """Of the master with these bounds, or None if it is infeasible."""
        self._master.restrict(problem)
        proposal = self._benders.workers.one(lambda: self._master.optimum(self._request, self._cutoff))
        if proposal == "unbounded":
            raise CannotDecompose(NO_PROOF)
        if not isinstance(proposal, Proposal):
            return None
        # An integer that rounding has taken past its bound would be branched on for ever.
        return replace(proposal, x=np.where(problem.integer, self._master.clipped(proposal.x), proposal.x))

    def _rough_search(self, problem: Problem, start: Vector | None) -> Bracket:
        self._master.restrict(problem)
        self._benders.search(found := Bracket(is_rough=True), start, _ROUGH_GAP, self._request, self._report)
        return found

    def _restricted(self, spans: list[Span], limits: Limits) -> Problem:
        lower, upper = self._whole.lower.copy(), self._whole.upper.copy()
        lower[self._integers.columns], upper[self._integers.columns] = limits.lower, limits.upper
        for curve, span in self._each(spans):
            curve.restrict(span, lower, upper)
        return replace(self._whole, lower=lower, upper=upper)

    def _lifted(self, x: Vector) -> Vector:
        x = x.copy()
        for curve in self._curves:
            curve.lift(x)
        return x

    def _each(self, spans: list[Span]) -> zip[tuple[ConcaveCurve, Span]]:
        return zip(self._curves, spans, strict=True)

    def _report(self) -> None:
        self._benders.report(self.best, self.bound, self._request)
