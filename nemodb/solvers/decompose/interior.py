"""A primal-dual interior-point method, with Mehrotra's predictor and Gondzio's centrality correctors.

It proves nothing. It gives a point and duals near the optimum, for a problem whose numbers are scaled to lie near 1.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nemodb.solvers.decompose.newton import NewtonSystem
from nemodb.solvers.matrix.problem import Problem, Vector

# Added to the diagonal, so that it can be factorised. Refinement then takes most of that back.
_ON_COLUMNS, _ON_ROWS, _KEPT = 1e-7, 1e-10, 1e-3
_MOST_REFINEMENTS = 3
_MOST_CORRECTORS = 3
_TO_THE_BOUNDARY = 0.995
_FIRST_PRICE = 10.0
_BAND = 10.0  # a gap times its price is well centred within this factor of the target


class Estimate(NamedTuple):
    """`error` is the largest relative miss: in rows and bounds, in reduced costs, or between the two costs."""

    x: Vector
    duals: Vector
    error: float


@dataclass(frozen=True, eq=False)
class _Point:
    """Or a direction. Each finite bound of a column or an inequality has a gap to it and a price, both above 0."""

    x: Vector
    equal_duals: Vector
    gaps: Vector
    prices: Vector

    def moved(self, direction: "_Point", primal: float, dual: float) -> "_Point":
        return _Point(
            self.x + primal * direction.x,
            self.equal_duals + dual * direction.equal_duals,
            self.gaps + primal * direction.gaps,
            self.prices + dual * direction.prices,
        )

    def reach(self, direction: "_Point") -> tuple[float, float]:
        """The longest primal and dual steps, up to 1."""
        falls = (direction.gaps / self.gaps).min(initial=-1), (direction.prices / self.prices).min(initial=-1)
        return -1 / falls[0], -1 / falls[1]

    def products(self, direction: "_Point", primal: float, dual: float) -> Vector:
        return (self.gaps + primal * direction.gaps) * (self.prices + dual * direction.prices)


class _Misses(NamedTuple):
    bounds: Vector | float = 0.0
    equalities: Vector | float = 0.0
    costs: Vector | float = 0.0


class InteriorPoint:
    def __init__(self, problem: Problem, system: NewtonSystem) -> None:
        self._problem, self._system = problem, system
        self._by_rows, self._count = problem.matrix.tocsr(), len(problem.cost)
        is_equal = problem.row_lower == problem.row_upper
        self._equal = np.flatnonzero(is_equal)
        lower = np.append(problem.lower, np.where(is_equal, -np.inf, problem.row_lower))
        upper = np.append(problem.upper, np.where(is_equal, np.inf, problem.row_upper))
        floors, ceilings = np.flatnonzero(np.isfinite(lower)), np.flatnonzero(np.isfinite(upper))
        # For each bound: sign * (the columns, then the rows)[at] - gap = side
        self._at, self._length = np.append(floors, ceilings), len(lower)
        self._signs = np.repeat([1.0, -1.0], [len(floors), len(ceilings)])
        self._sides = np.append(lower[floors], -upper[ceilings])

    def estimates(self) -> Iterator[Estimate]:
        """One after each step, without end. Raises Singular."""
        problem, count, point = self._problem, self._count, self._first()
        sides = problem.row_lower[self._equal]
        while True:
            rows, duals = self._by_rows @ point.x, self._gathered(self._signs * point.prices)
            duals[count + self._equal] = point.equal_duals
            misses = _Misses(
                self._distances(point.x, rows) - point.gaps,
                sides - rows[self._equal],
                problem.cost - duals[:count] - problem.matrix.T @ duals[count:],
            )
            primal = max(_relative(misses.bounds, self._sides), _relative(misses.equalities, sides))
            dual = _relative(misses.costs, problem.cost)
            gap = float(point.gaps @ point.prices) / (1 + abs(problem.objective(point.x)))
            yield Estimate(point.x, duals[count:], float(np.max([primal, dual, gap])))
            # A direction need be no more exact than the point that it leads to.
            floor = max(1e-11, 1e-3 * min(gap, 1.0))
            self._factorise(point, max(floor, 0.1 * primal), max(floor, 0.1 * dual))
            point = self._next(point, misses)

    def _first(self) -> _Point:
        """Nothing built and nothing run. A wide limit starts at a low price, and a backstop close to its bound."""
        problem = self._problem
        x = np.clip(0.0, problem.lower, problem.upper)
        gaps = np.maximum(self._distances(x, self._by_rows @ x), 1.0)
        costs = np.append(problem.cost, np.zeros_like(problem.row_lower))
        prices = np.maximum(self._signs * costs[self._at] / _FIRST_PRICE, 1.0)
        excess, is_wide = np.maximum(gaps * prices / _BAND, 1.0), gaps > prices
        gaps, prices = np.where(is_wide, gaps, gaps / excess), np.where(is_wide, prices / excess, prices)
        return _Point(x, np.zeros(len(self._equal)), gaps, _FIRST_PRICE * prices)

    def _next(self, point: _Point, misses: _Misses) -> _Point:
        products = point.gaps * point.prices
        boldest = self._direction(-products, point, misses)
        target = point.products(boldest, *point.reach(boldest)).mean() ** 2 / products.mean()
        direction = self._direction(target - products - boldest.gaps * boldest.prices, point, misses)
        reach = point.reach(direction)
        for _ in range(_MOST_CORRECTORS):
            # Where a longer step would leave products far from the target, they are drawn back towards it.
            beyond = point.products(direction, *(min(1.0, 1.5 * step + 0.1) for step in reach))
            wanted = np.maximum(np.clip(beyond, target / _BAND, target * _BAND) - beyond, -target * _BAND)
            correction = self._direction(wanted, point, _Misses())
            blends = (direction.moved(correction, share, share) for share in (1.0, 0.6, 0.3))
            further, blend = max(((point.reach(each), each) for each in blends), key=lambda pair: sum(pair[0]))
            if sum(further) < 1.01 * sum(reach):
                break
            reach, direction = further, blend
        return point.moved(direction, *(_TO_THE_BOUNDARY * step for step in reach))

    def _factorise(self, point: _Point, primal_tolerance: float, dual_tolerance: float) -> None:
        self._ratios = point.prices / point.gaps
        weights = self._gathered(self._ratios)
        weights[self._count + self._equal] = math.inf
        self._weights, self._slack = weights[: self._count], 1 / weights[self._count :]
        self._tolerances = np.repeat([dual_tolerance, primal_tolerance], [self._count, len(self._slack)])
        self._system.factorise(self._weights + _ON_COLUMNS, self._slack + _ON_ROWS)

    def _direction(self, change: Vector, point: _Point, misses: _Misses) -> _Point:
        """To first order, it makes up for the misses and changes each gap times its price by that much."""
        count, of_prices = self._count, change / point.gaps
        pull = self._gathered(self._signs * (of_prices - self._ratios * misses.bounds))
        of_rows = pull[count:] * self._slack
        of_rows[self._equal] = misses.equalities
        dx, dy = np.split(self._solved(np.append(misses.costs - pull[:count], of_rows)), [count])
        # From dy rather than from dx, so that rounding does not grow with a large ratio.
        gaps = self._signs * np.append(dx, of_rows - self._slack * dy)[self._at] + misses.bounds
        return _Point(dx, dy[self._equal], gaps, of_prices - self._ratios * gaps)

    def _solved(self, side: Vector) -> Vector:
        """Refined by conjugate residuals."""
        step = self._system.solve(side)
        miss = side / self._tolerances - self._effect(step)
        earlier: list[tuple[Vector, Vector]] = []
        while len(earlier) < _MOST_REFINEMENTS and np.abs(miss).max() > 1:
            more = self._system.solve(miss * self._tolerances)
            effect = self._effect(more)
            for past, its_effect in earlier:
                overlap = effect @ its_effect
                more, effect = more - overlap * past, effect - overlap * its_effect
            size = np.linalg.norm(effect)
            earlier.append((more / size, effect / size))
            share = miss @ effect / size**2
            step, miss = step + share * more, miss - share * effect
        return step

    def _effect(self, step: Vector) -> Vector:
        """The left side of the Newton system, in multiples of the tolerances."""
        dx, dy = np.split(step, [self._count])
        on_columns = self._problem.matrix.T @ dy - (self._weights + _KEPT * _ON_COLUMNS) * dx
        return np.append(on_columns, self._by_rows @ dx + (self._slack + _KEPT * _ON_ROWS) * dy) / self._tolerances

    def _distances(self, x: Vector, rows: Vector) -> Vector:
        return self._signs * np.append(x, rows)[self._at] - self._sides

    def _gathered(self, of_bounds: Vector) -> Vector:
        return np.bincount(self._at, of_bounds, self._length).astype(float, copy=False)


def _relative(misses: Vector | float, sizes: Vector) -> float:
    return float((np.abs(misses) / (1 + np.abs(sizes))).max(initial=0.0))
