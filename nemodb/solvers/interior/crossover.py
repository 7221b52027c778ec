"""Turns an interior point into a clean plan.

An interior point holds a trace of every technology. Where choices cost the same it takes some of each, so a battery
may charge and discharge at once. Here the traces are removed, and the simplex method settles the ties.
"""

from dataclasses import replace

import numpy as np

from nemodb.solvers.backends.highs import Highs
from nemodb.solvers.interior.iterations import Bounds, Iterate
from nemodb.solvers.interior.newton import NewtonSystem
from nemodb.solvers.matrix.problem import Mask, Problem, Request, Vector

_NEGLIGIBLE, _TRACE = 1e-9, 1e-5
_CLEARLY = 10.0
_FIXED = 1e20  # the weight of a variable that must not move
_MOST_PROJECTIONS = 4
_MOVES = 1e-5  # in a random direction of size 1; rounding gives less


class OptimalFace:
    """All the optimal plans: those that lie on the bounds which bind at the optimum."""

    def __init__(self, problem: Problem, bounds: Bounds, system: NewtonSystem, earlier: Iterate, last: Iterate) -> None:
        """On the way from `earlier` to `last`, a bound that binds has lost its gap, and any other its price."""
        self._problem, self._bounds, self._system, self._last = problem, bounds, system, last
        self._count = len(problem.cost)
        # In doubt a bound is left open, and the simplex method decides.
        self._binds = _CLEARLY * last.gaps / earlier.gaps < last.prices / earlier.prices

    def nearest_point(self) -> Vector:
        """The projection of the last iterate on the face. Raises Singular."""
        problem, bounds, count, x = self._problem, self._bounds, self._count, self._last.x
        for _ in range(_MOST_PROJECTIONS):
            targets = self._targets()
            is_held = ~np.isnan(targets)
            # Variables move in proportion to their room, so that few of them cross a bound.
            self._weights = np.where(is_held, _FIXED, np.maximum(bounds.summed(1 / self._last.gaps), 1.0))
            self._system.factorise(self._weights[:count], 1 / self._weights[count:])
            x = np.where(is_held[:count], targets[:count], x)
            side = np.append(np.zeros(count), np.nan_to_num(targets[count:] - problem.matrix @ x))
            x = x + ~is_held[:count] * self._system.solve(side, np.full(len(side), _NEGLIGIBLE / 1e3))[:count]
            crossed = ~self._binds & (bounds.distances(x, problem.matrix @ x) < -_NEGLIGIBLE)
            if not crossed.any():
                break
            self._binds |= crossed
        return np.clip(x, problem.lower, problem.upper)

    def vertex(self, x: Vector, request: Request) -> Vector:
        """A corner of the face, from the nearest point. That point stays if the simplex method does not get there."""
        problem, rows = self._problem, self._problem.matrix @ x
        is_held = self._weights[self._count :] == _FIXED
        face = replace(
            problem,
            row_lower=np.where(is_held, rows, np.minimum(problem.row_lower, rows)),
            row_upper=np.where(is_held, rows, np.maximum(problem.row_upper, rows)),
        )
        if not (columns := np.flatnonzero(self._are_tied())).size:
            return x
        answer = Highs().solve(face.given(x, columns), replace(request, options={"solver": "simplex"}, start=None))
        if answer.status != "optimal" or answer.x is None:
            return x
        corner = x.copy()
        corner[columns] = answer.x
        return corner

    def duals(self, x: Vector) -> Vector:
        """Those of the last iterate, without the traces on rows that do not bind."""
        problem, duals = self._problem, self._last.duals
        distance = np.abs(problem.matrix @ x - np.where(duals > 0, problem.row_lower, problem.row_upper))
        is_trace = (self._weights[self._count :] < _FIXED) & (distance > _NEGLIGIBLE) & (np.abs(duals) < _TRACE)
        return np.where(is_trace, 0.0, duals)

    def _targets(self) -> Vector:
        """The value that the face gives each column and then each row, and NaN where it gives none."""
        bounds, binds = self._bounds, self._binds
        targets = np.full(self._count + len(self._problem.row_lower), np.nan)
        targets[bounds.at[binds]] = (bounds.signs * bounds.sides)[binds]
        targets[self._count + bounds.equations] = self._problem.row_lower[bounds.equations]
        return targets

    def _are_tied(self) -> Mask:
        """The variables that differ between optimal plans. A random direction within the face moves just those."""
        count, sizes = self._count, np.sqrt(self._weights[: self._count])
        is_free = self._weights[:count] < _FIXED
        side = np.zeros(len(self._weights))
        side[:count] = is_free * sizes * np.random.default_rng(0).normal(size=count)
        tolerances = np.full(len(side), _NEGLIGIBLE)
        tolerances[:count] *= sizes
        return is_free & (np.abs(self._system.solve(side, tolerances)[:count]) * sizes > _MOVES)


def without_noise(problem: Problem, x: Vector) -> Vector:
    """With 0 for what is negligible both as an amount and as a cost."""
    return np.where(np.maximum(np.abs(x) / _NEGLIGIBLE, np.abs(problem.cost * x) / _TRACE) < 1, 0.0, x)
