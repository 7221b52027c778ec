"""Turns an interior point into a clean plan.

An interior point holds a trace of every technology. Where choices cost the same it takes some of each, so a battery
may charge and discharge at once. A projection removes the traces, and a second, smaller problem settles the ties.
A third does so for the duals.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from nemodb.solvers.interior.iterations import Bounds, Iterate
from nemodb.solvers.interior.newton import NewtonSystem
from nemodb.solvers.matrix.problem import Indices, Problem, Vector

_NEGLIGIBLE, _TRACE = 1e-9, 1e-5  # an amount, and a price or cost
_CLEARLY = 10.0
_FIXED = 1e20  # the weight of a variable that must not move
_MOST_PROJECTIONS = 4
_MOVES = 1e-5  # in a random direction of size 1; rounding gives less
_DEAREST = 1e3  # times the cost that breaks a tie


class OptimalFace:
    """All the optimal plans: those on the bounds that bind at the optimum. `x` is the one nearest the last iterate."""

    def __init__(self, problem: Problem, bounds: Bounds, system: NewtonSystem, earlier: Iterate, last: Iterate) -> None:
        """Raises Singular."""
        self._problem, self._bounds, self._system, self._last = problem, bounds, system, last
        self._count = len(problem.cost)
        # Since the earlier iterate, a bound that binds has lost its gap, and any other its price. In doubt it is open.
        self._binds = _CLEARLY * last.gaps / earlier.gaps < last.prices / earlier.prices
        self.x = self._project()

    def primal_ties(self) -> tuple[Indices, Problem]:
        """The variables that differ between optimal plans, and the problem of finding the plan that does least."""
        problem, bounds, last, count = self._problem, self._bounds, self._last, self._count
        rows, is_held = problem.matrix @ self.x, self._is_held[count:]
        effort = _nearly_ones(count) * (problem.lower >= 0)
        # A bound that was in doubt may have a real price, which must outweigh that. The others' is next to 0.
        doubtful_price = np.sqrt(np.mean(last.gaps * last.prices))
        prices = bounds.summed(~self._binds * bounds.signs * np.minimum(last.prices / doubtful_price, _DEAREST))
        face = replace(
            problem,
            cost=effort + prices[:count] + problem.matrix.T @ prices[count:],
            row_lower=np.where(is_held, rows, np.minimum(problem.row_lower, rows)),
            row_upper=np.where(is_held, rows, np.maximum(problem.row_upper, rows)),
        )
        columns = self._tied_columns()
        return columns, face.given(self.x, columns)

    def duals(self) -> Vector:
        """Those of the last iterate, without the traces on rows that do not bind."""
        duals = self._last.duals
        return np.where(~self._is_held[self._count :] & (np.abs(duals) < _TRACE), 0.0, duals)

    def dual_ties(self) -> tuple[Indices, Vector, Problem]:
        """The rows that have duals, their signs, and the problem of finding the least sizes that are optimal.

        Where a floor and a ceiling meet, an interior point gives both an arbitrarily large dual.
        """
        problem, duals = self._problem, self.duals()
        rows = np.flatnonzero(duals)
        signs, is_held = np.sign(duals[rows]), self._is_held[: self._count]
        matrix = (sparse.diags_array(signs) @ problem.matrix.tocsr()[rows]).T.tocsc()
        # A variable on its lower bound may earn less than it costs, and one on its upper bound more.
        earned = problem.matrix.T @ duals
        on_lower, on_upper = is_held & (self.x == problem.lower), is_held & (self.x == problem.upper)
        least = np.select([on_lower, on_upper], [-np.inf, np.minimum(problem.cost, earned)], earned)
        most = np.select([on_upper, on_lower], [np.inf, np.maximum(problem.cost, earned)], earned)
        bounds = np.zeros(len(rows)), np.full(len(rows), np.inf)
        return rows, signs, Problem(_nearly_ones(len(rows)), matrix, least, most, *bounds, np.zeros(len(rows), bool))

    def _project(self) -> Vector:
        problem, bounds, count, x = self._problem, self._bounds, self._count, self._last.x
        for _ in range(_MOST_PROJECTIONS):
            targets = self._targets()
            self._is_held = ~np.isnan(targets)
            # Variables move in proportion to their room, so that few of them cross a bound.
            self._weights = np.where(self._is_held, _FIXED, np.maximum(bounds.summed(1 / self._last.gaps), 1.0))
            self._system.factorise(self._weights[:count], 1 / self._weights[count:])
            x = np.where(self._is_held[:count], targets[:count], x)
            side = np.append(np.zeros(count), np.nan_to_num(targets[count:] - problem.matrix @ x))
            x = x + ~self._is_held[:count] * self._system.solve(side, np.full(len(side), _NEGLIGIBLE / 1e3))[:count]
            crossed = ~self._binds & (bounds.distances(x, problem.matrix @ x) < -_NEGLIGIBLE)
            if not crossed.any():
                break
            self._binds |= crossed
        return np.clip(x, problem.lower, problem.upper)

    def _targets(self) -> Vector:
        """The value that the face gives each column and then each row, and NaN where it gives none."""
        bounds, binds = self._bounds, self._binds
        targets = np.full(self._count + len(self._problem.row_lower), np.nan)
        targets[bounds.at[binds]] = (bounds.signs * bounds.sides)[binds]
        targets[self._count + bounds.equations] = self._problem.row_lower[bounds.equations]
        return targets

    def _tied_columns(self) -> Indices:
        """Those that a random direction within the face moves. The projection's factorisation gives one."""
        count, sizes, is_free = self._count, np.sqrt(self._weights[: self._count]), ~self._is_held[: self._count]
        side, tolerances = np.zeros(len(self._weights)), np.full(len(self._weights), _NEGLIGIBLE)
        side[:count] = is_free * sizes * np.random.default_rng(0).normal(size=count)
        tolerances[:count] *= sizes
        return np.flatnonzero(is_free & (np.abs(self._system.solve(side, tolerances)[:count]) * sizes > _MOVES))


def _nearly_ones(count: int) -> Vector:
    """Costs that differ a little, so that they leave no tie of their own."""
    return np.random.default_rng(0).uniform(1.0, 1.1, count)


def without_noise(problem: Problem, x: Vector) -> Vector:
    """With 0 for what is negligible both as an amount and as a cost."""
    return np.where((np.abs(x) < _NEGLIGIBLE) & (np.abs(problem.cost * x) < _TRACE), 0.0, x)
