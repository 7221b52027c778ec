"""Branch and bound over positions on the learning curves, in one search tree that shares the master and its cuts."""

import math
from dataclasses import dataclass, replace

import numpy as np

from nemodb.solvers.decompose.benders import NO_PLAN, NO_PROOF, Benders, Bracket, Point, gap_between, size_of
from nemodb.solvers.decompose.learning_curves import LearningCurve, Span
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
    bound: float
    basis: Basis | None = None  # of its parent


class BranchAndBound:
    """For a problem whose only integers are those of the curves. `best` and `bound` stay valid if time runs out."""

    def __init__(self, benders: Benders, curves: list[LearningCurve], request: Request) -> None:
        self._benders, self._master, self._request = benders, benders.master, request
        self._whole, self._gap = benders.master.problem, max(request.mip_gap, _LEAST_GAP)
        self._curves = [curve.within(benders.master.columns) for curve in curves]
        self.best: Point | None = None
        self._open = [Node([curve.whole_span() for curve in self._curves], -math.inf)]
        self._least_closed = math.inf
        self._searched: dict[bytes, float] = {}  # the bound for each choice of segments

    @property
    def bound(self) -> float:
        return min([self._least_closed, *(node.bound for node in self._open)])

    @property
    def _cutoff(self) -> float:
        """A node with this bound holds no plan that is better by more than the gap."""
        return math.inf if self.best is None else self.best.cost - 0.999 * self._gap * size_of(self.best)

    def run(self) -> None:
        root = self._open[0]
        relaxed = self._rough_search(self._whole, None)
        if relaxed.centre is None or relaxed.infeasible:
            raise CannotDecompose(NO_PLAN)
        self._open = [Node(root.spans, relaxed.bound)]
        self._search_segments(self._after_slope_scaling(relaxed.centre.x), root.spans)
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
        bound, problem = node.bound, self._restricted(node.spans)
        if node.basis is not None and bound < self._cutoff:
            self._master.start_from(node.basis)
        for rounds in range(_ROUNDS_AT_A_NODE + 2):
            if bound >= self._cutoff:
                break
            self._master.restrict(problem)
            proposal = self._benders.workers.one(lambda: self._master.optimum(self._request, self._cutoff))
            if proposal == "unbounded":
                raise CannotDecompose(NO_PROOF)
            if not isinstance(proposal, Proposal):
                return []
            bound, x = max(bound, proposal.value), proposal.x
            # Branching can raise the bound no higher than the cost of this point on the curves. The rest takes cuts.
            if proposal.value + problem.cost @ (self._lifted(x) - x) >= self._cutoff or rounds > _ROUNDS_AT_A_NODE:
                break
            if self.best is not None and self._benders.years and rounds < _ROUNDS_AT_A_NODE:
                # The master's optimum lies where its cuts are weakest. Halfway to the best plan, they are deeper.
                self._benders.evaluate((x + self.best.x) / 2, None, self._request)
            else:
                self._search_segments(x, node.spans)
        if bound < self._cutoff:
            choices = (curve.best_branching(x, span, problem.cost) for curve, span in self._each(node.spans))
            i, (_, spans) = max(enumerate(choices), key=lambda choice: choice[1][0])
            if spans:
                basis = self._master.basis()
                return [Node([*node.spans[:i], span, *node.spans[i + 1 :]], bound, basis) for span in spans]
            bound = max(bound, self._search_segments(x, node.spans))
        self._least_closed = min(self._least_closed, bound)
        return []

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

    def _search_segments(self, x: Vector, spans: list[Span]) -> float:
        """Look for the best plan on the segments where `x` lies, and return the bound for those segments."""
        segments = [curve.segments(x, span) for curve, span in self._each(spans)]
        if (key := b"".join(span.first.tobytes() for span in segments)) not in self._searched:
            problem, found = self._restricted(segments), Bracket()
            start = np.clip(self._lifted(x), problem.lower, problem.upper)
            self._master.restrict(problem)
            try:
                self._benders.search(found, start, self._gap / 4, self._request, self._report, self._cutoff)
            finally:
                if found.best is not None and (self.best is None or found.best.cost < self.best.cost):
                    self.best = found.best
            self._searched[key] = found.bound
        return self._searched[key]

    def _rough_search(self, problem: Problem, start: Vector | None) -> Bracket:
        self._master.restrict(problem)
        self._benders.search(found := Bracket(is_rough=True), start, _ROUGH_GAP, self._request, self._report)
        return found

    def _restricted(self, spans: list[Span]) -> Problem:
        lower, upper = self._whole.lower.copy(), self._whole.upper.copy()
        for curve, span in self._each(spans):
            curve.restrict(span, lower, upper)
        return replace(self._whole, lower=lower, upper=upper)

    def _lifted(self, x: Vector) -> Vector:
        x = x.copy()
        for curve in self._curves:
            curve.lift(x)
        return x

    def _each(self, spans: list[Span]) -> "zip[tuple[LearningCurve, Span]]":
        return zip(self._curves, spans, strict=True)

    def _report(self) -> None:
        self._benders.report(self.best, self.bound, self._request)
