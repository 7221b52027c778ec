"""The trust region: a box around the best point, within which the master is solved."""

import numpy as np

from nemodb.solvers.decompose.master import Box
from nemodb.solvers.matrix.problem import Indices, Vector

_FIRST_RADIUS = 1.0
_OWN_SHARE = 0.3  # of a variable's value, which it may move at radius 1 besides its share of money
_MEMORY = 0.9


class TrustRegion:
    """Units differ, so a variable's room is measured in money: the more a year's cost has hung on it, the less."""

    def __init__(self, links: list[Indices], count: int) -> None:
        self.radius = _FIRST_RADIUS
        self._links = links
        self._slopes, self._weight = np.zeros(count), 0.0  # their quotient is a moving mean of the slopes' size
        self._stretch, self._room, self._heading = np.ones(count), np.full(count, np.inf), np.zeros(count)

    def observe(self, slopes: list[Vector]) -> None:
        self._slopes *= _MEMORY
        self._weight = _MEMORY * self._weight + 1
        for links, slope in zip(self._links, slopes, strict=True):
            self._slopes[links] += np.abs(slope)

    def around(self, centre: Vector, costs: Vector, radius: float) -> Box:
        """A variable on which no year's cost has hung is free."""
        room = np.full(len(centre), np.inf)
        for links, cost in zip(self._links, costs, strict=True):
            felt = links[self._slopes[links] > 0]
            if len(felt):
                slopes = self._slopes[felt] / self._weight
                money = max(slopes @ np.abs(centre[felt]), 0.1 * abs(cost), 1e-6) / len(felt)
                room[felt] = radius * (_OWN_SHARE * np.abs(centre[felt]) + money / slopes)
        self._room = room * self._stretch
        return centre - self._room, centre + self._room

    def follow(self, move: Vector) -> None:
        """A variable that keeps pressing the same way has far to go, and gets more room than the others."""
        heading = np.sign(move) * (np.abs(move) >= 0.99 * self._room)
        onward = heading * self._heading
        self._stretch *= np.select([onward > 0, onward < 0], [2.0, 0.5], 0.85)
        self._stretch, self._heading = np.clip(self._stretch, 1.0, 1e3), heading

    def keep_in_reach(self, promised: float, possible: float) -> None:
        """Wider if the box holds only a sliver of what may be gained."""
        if 0 < promised < 0.05 * possible:
            self.radius = max(self.radius, min(0.05 * possible / promised * self.radius, _FIRST_RADIUS))

    def adapt(self, promised: float, gained: float) -> None:
        """Wider if the promise came true, narrower if the step made things worse. Both are shares of cost."""
        if gained > 0.4 * promised:
            self.radius = max(self.radius, min(1.5 * self.radius, _FIRST_RADIUS))
        elif gained < 0:
            # A box that is narrow for what is still to gain would only creep. It needs more cuts, not less room.
            floor = min(self.radius, 0.3 * promised**0.5)
            self.radius = max(floor, self.radius * (0.5 if gained < -2 * promised else 0.8))
            self._stretch = np.maximum(1.0, 0.7 * self._stretch)
