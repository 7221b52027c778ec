"""The Benders subproblem: one year's operation, given what the master decided, and the cuts that follow from it."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from nemodb.solvers.decompose.split import MASTER, Split, span
from nemodb.solvers.decompose.warm import CannotDecompose, WarmLp
from nemodb.solvers.matrix.feasibility import FEASIBILITY
from nemodb.solvers.matrix.problem import Mask, Problem, Request, Vector

_FIRST_PENALTY = 100.0
_PENALTY_RISE = 8.0
_MOST_RISES = 5  # in one round
_NOISE = 1e-11


@dataclass(eq=False)
class Cut:
    """The year's cost is at least value + slope @ (links - at). For a cut on its shortfall, 0 is."""

    year: int
    on_shortfall: bool
    at: Vector
    value: float
    slope: Vector
    duals: Vector  # of the year's first rows, at least of those that HiGHS sees
    idle: int = 0  # solves of the master since it last mattered


@dataclass(frozen=True, eq=False)
class Operation:
    """`shortfall` is the least by which the year's rows must be missed. If it is 0, `x` is feasible."""

    x: Vector
    cost: float
    shortfall: float
    paid: Vector  # the part of `cost` that is the penalty for missing each row
    cuts: list[Cut]


class Subproblem:
    """A row with one of the year's columns, such as activity <= capacity, becomes a bound. That is most of them.

    A row that doing nothing may break, such as a demand, can be missed at a penalty, so there is always a cut on cost.
    """

    def __init__(self, number: int, split: Split, by_rows: sparse.csr_array) -> None:
        problem = split.problem
        self.number = number
        self.columns = np.flatnonzero(split.column_years == number)
        rows = np.flatnonzero(split.row_years == number)
        block = by_rows[rows]
        seen = np.unique(block.indices)
        self.links = seen[split.column_years[seen] == MASTER]
        own, ties = block[:, self.columns], block[:, self.links]
        self._cost, self._lower, self._upper = (a[self.columns] for a in (problem.cost, problem.lower, problem.upper))
        self._idle = np.clip(0.0, self._lower, self._upper)
        self.least_cost = float(span(sparse.csr_array([self._cost]), self._lower, self._upper)[0][0])

        row_lower, row_upper = problem.row_lower[rows], problem.row_upper[rows]
        least, most = span(ties, problem.lower[self.links], problem.upper[self.links])
        at_rest = own @ self._idle
        may_lack, may_exceed = at_rest + least < row_lower, at_rest + most > row_upper
        first = own.indptr[:-1]
        is_cap = (np.diff(own.indptr) == 1) & ~may_lack & ~may_exceed
        is_cap &= np.where(own.data[first] > 0, np.isinf(row_lower), np.isinf(row_upper)) & (own.data[first] != 0)
        caps, kept = np.flatnonzero(is_cap), np.flatnonzero(~is_cap)
        self.rows = rows[np.append(kept, caps)]
        self._capped, self._cap_factors = own.indices[first[caps]], own.data[first[caps]]
        self._cap_sides = np.where(self._cap_factors > 0, row_upper[caps], row_lower[caps])
        self._cap_ties, self._row_ties, self._own = ties[caps], ties[kept], own[kept]
        self._own_by_column, self._ties_by_column = (each[np.append(kept, caps)].T.tocsr() for each in (own, ties))
        self._row_lower, self._row_upper = row_lower[kept], row_upper[kept]
        self._tied_rows, self._capped_columns = np.flatnonzero(np.diff(self._row_ties.indptr)), np.unique(self._capped)

        lacking, exceeding = np.flatnonzero(may_lack[kept]), np.flatnonzero(may_exceed[kept])
        self._slack_rows, self._slack_signs = (
            np.append(lacking, exceeding),
            np.repeat([1.0, -1.0], [len(lacking), len(exceeding)]),
        )
        self._slacks = len(self.columns) + np.arange(len(self._slack_rows))
        self._penalties = self._first_penalties(problem.cost[split.column_years == MASTER])
        self._cheapest: WarmLp | None = None
        self._nearest: WarmLp | None = None
        self._last: Operation | None = None

    def operate(self, links: Vector, strict: bool, request: Request) -> Operation:
        """Unless `strict`, a shortfall is only paid for: it gets no cut, and may be more than the least."""
        last = self._last
        if last and np.allclose(links, last.cuts[0].at, 1e-12, 1e-14) and not (strict and last.shortfall):
            return last
        self._cheapest = self._cheapest or WarmLp(self._elastic(self._cost, self._penalties))
        sides = self._impose(self._cheapest, links)
        tolerated = 0.2 * FEASIBILITY * np.maximum(1.0, np.abs(sides))
        shortfall: float | None = None
        cuts: list[Cut] = []
        rises = 0
        while True:
            cost, x, duals = _optimum(self._cheapest, request)
            missed = x[self._slacks] > tolerated
            if not strict:
                shortfall = float(x[self._slacks][missed].sum())
            elif missed.any() and shortfall is None:
                shortfall, cuts = self._least_shortfall(links, tolerated, request)
            if rises == _MOST_RISES:  # no choice after all: the least shortfall leant on the solver's tolerance
                shortfall = float(x[self._slacks][missed].sum())
            if x[self._slacks][missed].sum() <= 2 * (shortfall or 0.0):
                cuts = [self._cut(False, links, cost, duals), *cuts]
                paid = missed * x[self._slacks] * self._penalties
                # Not the solver's objective, in which a large penalty magnifies the rounding in a slack.
                own = x[: len(self.columns)]
                self._last = Operation(own, float(self._cost @ own + paid.sum()), shortfall or 0.0, paid, cuts)
                return self._last
            self.raise_penalties(missed)  # they are missed by choice
            rises += 1

    def raise_penalties(self, missed: Mask) -> None:
        """Earlier cuts still hold, as the year only gets dearer."""
        if missed.any():
            self._penalties, self._last = self._penalties * np.where(missed, _PENALTY_RISE, 1.0), None
            if self._cheapest is not None:
                self._cheapest.set_costs(self._slacks, self._penalties)

    def duals(self, cut: Cut) -> Vector:
        """Those of all of `rows`. A cap that binds takes over the reduced cost of its column."""
        duals = np.append(cut.duals, np.zeros(len(self.rows) - len(cut.duals)))
        reduced = (0.0 if cut.on_shortfall else self._cost) - self._own_by_column @ duals
        caps, upper = self._caps(cut.at)
        binding = np.full(len(self.columns), -1)
        candidates = np.flatnonzero((caps <= upper[self._capped]) & (reduced[self._capped] < -_NOISE))
        binding[self._capped[candidates]] = candidates
        chosen = binding[binding >= 0]
        duals[len(self._row_lower) + chosen] += reduced[self._capped[chosen]] / self._cap_factors[chosen]
        return duals

    def _least_shortfall(self, links: Vector, tolerated: Vector, request: Request) -> tuple[float, list[Cut]]:
        self._nearest = self._nearest or WarmLp(self._elastic(np.zeros_like(self._cost), np.ones_like(tolerated)))
        self._impose(self._nearest, links)
        shortfall, x, duals = _optimum(self._nearest, request)
        if (x[self._slacks] <= tolerated / 2).all():
            return 0.0, []
        return shortfall, [self._cut(True, links, shortfall, duals)]

    def _cut(self, on_shortfall: bool, links: Vector, value: float, duals: Vector) -> Cut:
        cut = Cut(self.number, on_shortfall, links, value, np.empty(0), duals)
        slope = -(self._ties_by_column @ self.duals(cut))
        return replace(cut, slope=np.where(np.abs(slope) > _NOISE * np.abs(slope).max(initial=1.0), slope, 0.0))

    def _caps(self, links: Vector) -> tuple[Vector, Vector]:
        """Each cap, and the upper bounds that they leave."""
        caps, upper = (self._cap_sides - self._cap_ties @ links) / self._cap_factors, self._upper.copy()
        np.minimum.at(upper, self._capped, caps)
        return caps, np.maximum(upper, self._idle)

    def _impose(self, lp: WarmLp, links: Vector) -> Vector:
        """Returns the bound that each slack helps to meet."""
        taken, columns, rows = self._row_ties @ links, self._capped_columns, self._tied_rows
        lower, upper = self._row_lower - taken, self._row_upper - taken
        lp.set_bounds(columns, self._lower[columns], self._caps(links)[1][columns])
        lp.set_row_bounds(rows, lower[rows], upper[rows])
        return np.where(self._slack_signs > 0, lower[self._slack_rows], upper[self._slack_rows])

    def _elastic(self, cost: Vector, penalties: Vector) -> Problem:
        count = len(penalties)
        slacks = sparse.coo_array(
            (self._slack_signs, (self._slack_rows, np.arange(count))), (self._own.shape[0], count)
        )
        return Problem(
            np.append(cost, penalties),
            sparse.hstack([self._own, slacks], format="csc"),
            self._row_lower,
            self._row_upper,
            np.append(self._lower, np.zeros(count)),
            np.append(self._upper, np.full(count, np.inf)),
            np.zeros(len(cost) + count, dtype=bool),
        )

    def _first_penalties(self, investments: Vector) -> Vector:
        """Well above the running cost of meeting the row, and a tenth of that of building capacity for it alone."""
        entries = self._own[self._slack_rows].tocoo()
        dearest = np.zeros(len(self._slack_rows))
        np.maximum.at(dearest, entries.row, np.abs(self._cost[entries.col]) / np.maximum(np.abs(entries.data), 1e-6))
        # A backstop's cost is a penalty already, and a multiple of it would only spoil the numerics.
        running = np.maximum(2 * dearest, _FIRST_PENALTY * np.minimum(dearest, _typical(self._cost)))
        return np.maximum(running, 0.1 * _typical(investments) / _typical(self._cap_ties.data))


def _typical(numbers: Vector) -> float:
    return float(np.quantile(np.abs(numbers[numbers != 0]), 0.75)) if numbers.any() else 1.0


def _optimum(lp: WarmLp, request: Request) -> tuple[float, Vector, Vector]:
    if lp.solve(request) != "optimal":
        raise CannotDecompose("the cost of a year seems to have no lower limit")
    return lp.solution()
