"""The trust region: a box around the best point, which keeps the master where its cuts mean something."""

import numpy as np

from nemodb.solvers.decompose.master import Box
from nemodb.solvers.problem import Indices, Vector

import os
P = dict(first=0.5, own=0.3, shrink=0.8, hard=0.5, grow=1.5, good=0.4, memory=0.9)
P.update(eval(f"dict({os.environ.get('P', '')})"))


class Region:
    """Units differ, so a variable's room is measured in money: the more a year's cost has hung on it, the less."""

    def __init__(self, links: list[Indices], count: int) -> None:
        self.radius = P["first"]
        self._links = links
        self._slopes = np.zeros(count)  # a moving mean of their size
        self._weight = 0.0

    def observe(self, slopes: list[Vector]) -> None:
        self._slopes *= P["memory"]
        self._weight = P["memory"] * self._weight + 1
        for links, slope in zip(self._links, slopes, strict=True):
            self._slopes[links] += np.abs(slope)

    def around(self, centre: Vector, costs: Vector) -> Box:
        room = np.full(len(centre), np.inf)
        for links, cost in zip(self._links, costs, strict=True):
            felt = links[self._slopes[links] > 0]
            if len(felt):
                slopes = self._slopes[felt] / self._weight
                money = max(slopes @ np.abs(centre[felt]), 0.1 * abs(cost), 1e-6) / len(felt)
                room[felt] = self.radius * (P["own"] * np.abs(centre[felt]) + money / slopes)
        return centre - room, centre + room

    def adapt(self, promised: float, gained: float) -> None:
        if gained > P["good"] * promised:
            self.radius *= P["grow"]
        elif gained < -2 * promised:
            self.radius *= P["hard"]
        elif gained < 0:
            self.radius *= P["shrink"]
