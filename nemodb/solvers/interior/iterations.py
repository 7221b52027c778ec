"""The iterations of a primal-dual interior-point method, with Mehrotra's predictor and Gondzio's correctors.

The problem must be scaled so that its numbers lie near 1.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nemodb.solvers.interior.newton import NewtonSystem
from nemodb.solvers.matrix.problem import Problem, Vector

_FEWEST_CORRECTORS, _MOST_CORRECTORS = 3, 10
_OPERATIONS_PER_NONZERO = 1500  # what a corrector costs, in terms of a factorisation's arithmetic
_LEAST_STEP, _LONGEST_STEP = 0.9, 0.9999  # shares of the way to the nearest bound
_FIRST_PRICE, _LEAST_FIRST_GAP = 10.0, 1e-6
_LARGE_AMOUNT = 1e4
_MOST_CAUTION = 300.0
_BAND = 10.0  # a gap times its price is well centred within this factor of the target


class Bounds:
    """The finite bounds of a problem's columns and inequalities. For each, sign * (x, then the rows)[at] >= side."""

    def __init__(self, problem: Problem) -> None:
        is_equation = problem.row_lower == problem.row_upper
        self.equations = np.flatnonzero(is_equation)
        lower = np.append(problem.lower, np.where(is_equation, -np.inf, problem.row_lower))
        upper = np.append(problem.upper, np.where(is_equation, np.inf, problem.row_upper))
        floors, ceilings = np.flatnonzero(np.isfinite(lower)), np.flatnonzero(np.isfinite(upper))
        self.at, self._length = np.append(floors, ceilings), len(lower)
        self.signs = np.repeat([1.0, -1.0], [len(floors), len(ceilings)])
        self.sides = np.append(lower[floors], -upper[ceilings])

    def distances(self, x: Vector, rows: Vector) -> Vector:
        return self.signs * np.append(x, rows)[self.at] - self.sides

    def summed(self, of_bounds: Vector) -> Vector:
        """For each column and then each row, the sum over its bounds."""
        return np.bincount(self.at, of_bounds, self._length).astype(float, copy=False)


@dataclass(frozen=True, eq=False)
class Iterate:
    """Each of the `Bounds` has a gap, which is the distance to it, and a price. Both stay above 0.

    `residual` is the largest relative miss in rows, bounds and reduced costs. `duality_gap` is relative to the costs.
    """

    x: Vector
    duals: Vector
    gaps: Vector
    prices: Vector
    residual: float
    duality_gap: float

    @property
    def error(self) -> float:
        """Residuals need only meet a solver's usual tolerance, but it takes a smaller gap to show which bounds bind."""
        return max(1e-3 * self.residual, self.duality_gap)


class _Residuals(NamedTuple):
    bounds: Vector
    equations: Vector
    costs: Vector


class _Direction(NamedTuple):
    """The primal or the dual half of a step. `shares` are the changes in gaps or prices, as shares of themselves."""

    values: Vector  # the change in x, or in the rows' duals
    shares: Vector
    length: float  # of the longest step, up to 1, that leaves no gap or price below 0

    def corrected(self, correction: _Direction) -> _Direction:
        """With as much of the correction as allows the longest step."""
        best, weight = self, 0.0
        for trial in (1.0, 0.5, 0.25):
            if (blend := _direction(self.values, self.shares + trial * correction.shares)).length > best.length:
                best, weight = blend, trial
            elif weight:
                break
        return best._replace(values=self.values + weight * correction.values)


def _direction(values: Vector, shares: Vector) -> _Direction:
    return _Direction(values, shares, -1 / shares.min(initial=-1.0))


class InteriorPoint:
    def __init__(self, problem: Problem, bounds: Bounds, system: NewtonSystem) -> None:
        self._problem, self._bounds, self._system = problem, bounds, system
        self._count = len(problem.cost)
        self._open_side = bounds.summed(bounds.signs)[: self._count]  # 1 if it can only rise without limit, -1 if fall
        # Correctors save steps, and may together take about as long as the factorisation.
        affordable = system.ldl.operations // (_OPERATIONS_PER_NONZERO * max(problem.matrix.nnz, 1))
        self._correctors = min(max(affordable, _FEWEST_CORRECTORS), _MOST_CORRECTORS)

    def iterates(self, start: Vector | None = None) -> Iterator[Iterate]:
        """One after each step, without end. `start` should be feasible and away from its bounds. Raises Singular."""
        problem, bounds, count = self._problem, self._bounds, self._count
        x, gaps, prices = self._cold_start() if start is None else self._warm_start(start)
        is_cold, sizes, caution = start is None, abs(problem.matrix), 1.0
        sides, of_equations = problem.row_lower[bounds.equations], np.zeros(len(bounds.equations))
        while True:
            rows, duals = problem.matrix @ x, bounds.summed(bounds.signs * prices)
            duals[count + bounds.equations] = of_equations
            residuals = _Residuals(
                bounds.distances(x, rows) - gaps,
                sides - rows[bounds.equations],
                problem.cost - duals[:count] - problem.matrix.T @ duals[count:],
            )
            # Each residual counts in proportion to the terms behind it, as in the verification.
            amounts = 1 + np.append(np.abs(x), sizes @ np.abs(x))
            money = 1 + np.abs(problem.cost) + sizes.T @ np.abs(duals[count:])
            primal = max(
                _relative(residuals.bounds, amounts[bounds.at] + gaps),
                _relative(residuals.equations, amounts[count + bounds.equations]),
            )
            dual = _relative(residuals.costs, money)
            gap = float(gaps @ prices) / (1 + float(np.abs(problem.cost) @ np.abs(x)))
            yield Iterate(x, duals[count:], gaps, prices, float(np.max([primal, dual])), gap)
            # A direction need be no more exact than the point that it leads to.
            floor = max(1e-11, 1e-3 * min(gap, 1.0))
            self._tolerances = np.append(max(floor, 0.1 * dual) * money, max(floor, 0.1 * primal) * amounts[count:])
            usual_weights, usual_slack = money / amounts[:count], amounts[count:] / (1 + np.abs(duals[count:]))
            self._factorise(gaps, prices, caution * usual_weights, caution * usual_slack)
            if is_cold:
                # Gertz and Wright's start: a full step shows how large gaps and prices must become.
                of_x, of_duals = self._newton(-self._products, residuals, None)
                x, gaps = x + of_x.values, gaps * np.maximum(np.abs(1 + of_x.shares), 1.0)
                prices, is_cold = prices * np.maximum(np.abs(1 + of_duals.shares), 1.0), False
                continue
            of_x, of_duals = self._step(self._damped(residuals))
            if self._system.is_unstable and caution < _MOST_CAUTION:
                caution *= 30  # the step is tried again with more regularisation
                continue
            caution = max(caution / 2, 1.0)
            length, dual_length = self._lengths(of_x, of_duals)
            x, gaps = x + length * of_x.values, gaps * (1 + length * of_x.shares)
            of_equations = of_equations + dual_length * of_duals.values
            prices = prices * (1 + dual_length * of_duals.shares)

    def _warm_start(self, x: Vector) -> tuple[Vector, Vector, Vector]:
        gaps = np.maximum(self._bounds.distances(x, self._problem.matrix @ x), _LEAST_FIRST_GAP)
        return x, gaps, (1 + np.abs(x).mean()) / gaps

    def _cold_start(self) -> tuple[Vector, Vector, Vector]:
        """Nothing built and nothing run. A wide limit starts at a low price, and a backstop close to its bound."""
        problem, bounds = self._problem, self._bounds
        x = np.clip(0.0, problem.lower, problem.upper)
        gaps = np.maximum(bounds.distances(x, problem.matrix @ x), 1.0)
        costs = np.append(problem.cost, np.zeros_like(problem.row_lower))
        prices = np.maximum(bounds.signs * costs[bounds.at] / _FIRST_PRICE, 1.0)
        excess, is_wide = np.maximum(gaps * prices / _BAND, 1.0), gaps > prices
        return x, np.where(is_wide, gaps, gaps / excess), _FIRST_PRICE * np.where(is_wide, prices / excess, prices)

    def _factorise(self, gaps: Vector, prices: Vector, usual_weights: Vector, usual_slack: Vector) -> None:
        self._products, self._signed_gaps, self._ratios = gaps * prices, self._bounds.signs * gaps, prices / gaps
        weights = self._bounds.summed(self._ratios)
        weights[self._count + self._bounds.equations] = math.inf
        self._slack = 1 / weights[self._count :]
        self._system.factorise(weights[: self._count], self._slack, usual_weights, usual_slack)

    def _damped(self, residuals: _Residuals) -> _Residuals:
        """Capacity without a cost would grow until rounding drowns all else. So all get a slight one, which fades."""
        return residuals._replace(costs=residuals.costs + self._products.mean() / _LARGE_AMOUNT * self._open_side)

    def _step(self, residuals: _Residuals) -> tuple[_Direction, _Direction]:
        products = self._products

        def products_after(length: float, dual_length: float) -> Vector:
            return products * (1 + length * primal.shares) * (1 + dual_length * dual.shares)

        primal, dual = self._newton(-products, residuals, None)
        target = products_after(primal.length, dual.length).mean() ** 2 / products.mean()
        primal, dual = self._newton(target - products * (1 + primal.shares * dual.shares), residuals, self._tolerances)
        for _ in range(self._correctors):
            if min(primal.length, dual.length) > 0.9:
                break
            # Where a longer step would leave products far from the target, they are drawn back towards it.
            beyond = products_after(*(min(1.0, 1.5 * half.length + 0.1) for half in (primal, dual)))
            wanted = np.maximum(np.clip(beyond, target / _BAND, target * _BAND) - beyond, -target * _BAND)
            corrections, before = self._newton(wanted, None, self._tolerances), primal.length + dual.length
            primal, dual = primal.corrected(corrections[0]), dual.corrected(corrections[1])
            if primal.length + dual.length < 1.01 * before:
                break
        return primal, dual

    def _lengths(self, primal: _Direction, dual: _Direction) -> tuple[float, float]:
        """Mehrotra's rule: stop where the product that blocks the step is still a share of the mean."""
        gaps, prices = 1 + primal.length * primal.shares, 1 + dual.length * dual.shares
        least = float((self._products * gaps) @ prices) / len(gaps) / _BAND

        def shortened(half: _Direction, others: Vector) -> float:
            blocking = half.shares.argmin()
            left = least / max(self._products[blocking] * others[blocking], least)
            return min(1.0, np.clip(1 - left, _LEAST_STEP, _LONGEST_STEP) / max(-half.shares[blocking], 1e-30))

        return shortened(primal, prices), shortened(dual, gaps)

    def _newton(
        self, change: Vector, residuals: _Residuals | None, tolerances: Vector | None
    ) -> tuple[_Direction, _Direction]:
        """To first order, it changes each gap times its price by that much, and takes the residuals away."""
        bounds, count = self._bounds, self._count
        pull = change / self._signed_gaps
        if residuals:
            pull -= bounds.signs * self._ratios * residuals.bounds
        side = bounds.summed(pull)
        side[:count] *= -1
        side[count:] *= self._slack
        if residuals:
            side[:count] += residuals.costs
            side[count + bounds.equations] = residuals.equations
        step = self._system.solve(side, tolerances)
        of_equations = step[count + bounds.equations]
        # The rows' changes come from dy rather than from dx, so that rounding does not grow with a large ratio.
        step[count:] = side[count:] - self._slack * step[count:]
        of_gaps = step[bounds.at]
        if residuals:
            of_gaps += bounds.signs * residuals.bounds
        of_gaps /= self._signed_gaps
        return _direction(step[:count], of_gaps), _direction(of_equations, change / self._products - of_gaps)


def _relative(residuals: Vector, sizes: Vector) -> float:
    return float((np.abs(residuals) / sizes).max(initial=0.0))
