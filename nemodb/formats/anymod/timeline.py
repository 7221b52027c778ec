"""The tree of time steps, as arrays. A series has one value for each step of a level, over all years."""

import re
from collections import Counter
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from nemodb.formats.anymod.hierarchy import Hierarchy
from nemodb.problems import NemodbError

Series = NDArray[np.float64]
Mask = NDArray[np.bool_]

HOURS = 8760
USUAL_YEARS_APART = 10
_FIRST_MADE_UP_YEAR = 2020


def calendar_years(tree: Hierarchy, level: int) -> list[int]:
    """The names of a level's steps as numbers, if they are rising years. Otherwise none."""
    names = [tree.paths[node][-1] for node in tree.levels[level]]
    years = [int(name) for name in names if re.fullmatch("[1-9][0-9]{3}", name)]
    return years if len(years) == len(names) and all(a < b for a, b in pairwise(years)) else []


class Timeline:
    """`year_level` is the level of the years, and `finest` the last level on which a carrier is balanced."""

    def __init__(self, tree: Hierarchy, year_level: int, finest: int, years_apart: int | None) -> None:
        self.tree, self.year_level, self.finest = tree, year_level, finest
        self._require_regular()
        self._parents = [np.array([tree.parent[node] - tree.levels[max(level - 1, 0)][0] for node in nodes])
                         for level, nodes in enumerate(tree.levels)]  # fmt: skip
        self.labels = [tree.name(node) for node in tree.levels[year_level]]
        self.periods = len(self.labels)
        numbers = calendar_years(tree, year_level)
        gaps = {later - earlier for earlier, later in pairwise(numbers)}
        self.named_by_year = bool(numbers)
        self.years_apart = years_apart or (gaps.pop() if len(gaps) == 1 else USUAL_YEARS_APART)
        made_up = [_FIRST_MADE_UP_YEAR + period * self.years_apart for period in range(self.periods)]
        self.years = numbers if self.named_by_year else made_up

    def _require_regular(self) -> None:
        tree = self.tree
        for node in tree.nodes:
            if "" in tree.paths[node] or (tree.level(node) < self.finest and not tree.children[node]):
                raise NemodbError(
                    f"The time step {tree.name(node)!r} skips a level or lacks steps below it, but carriers are "
                    f"balanced down to level {self.finest}. Fill every level of set_timestep.csv down to that one."
                )
        years = tree.levels[self.year_level]
        shapes = [[len(tree.children[step]) for step in tree.below(year) if tree.level(step) < self.finest]
                  for year in years]  # fmt: skip
        for year, shape in zip(years, shapes, strict=True):
            if shape != shapes[0]:
                raise NemodbError(
                    f"The years {tree.name(years[0])!r} and {tree.name(year)!r} have different time steps, and a "
                    "scenario has one set of slices. Give every year in set_timestep.csv the same steps. If the years "
                    "are on another level of that file, name it, as in --option year_level=2."
                )

    def count(self, level: int) -> int:
        return len(self.tree.levels[level])

    def full(self, level: int, value: float) -> Series:
        return np.full(self.count(level), float(value))

    def hours(self, level: int) -> float:
        """The length of a step, which AnyMOD takes to be the same all over a level."""
        return HOURS * self.periods / self.count(level)

    def shares(self, level: int) -> Series:
        """The share of its year that each step covers in the scenario, where the finest steps are equally long."""
        return self.total(self.full(self.finest, self.hours(self.finest) / HOURS), self.finest, level)

    def spread(self, values: NDArray, level: int, finer: int) -> NDArray:
        """Each step's value, repeated on the steps below it."""
        for step in range(level + 1, finer + 1):
            values = values[self._parents[step]]
        return values

    def total(self, values: NDArray, level: int, coarser: int) -> Series:
        for step in range(level, coarser, -1):
            values = np.bincount(self._parents[step], values, self.count(step - 1))
        return values.astype(float)

    def mean(self, values: Series, level: int, coarser: int) -> Series:
        for step in range(level, coarser, -1):
            values = self.total(values, step, step - 1) / self.total(self.full(step, 1), step, step - 1)
        return values

    def coarsest(self, values: Series, level: int) -> tuple[Series, int]:
        """The same series on the coarsest level, up to the years, on which it loses nothing."""
        while level > self.year_level:
            some = np.zeros(self.count(level - 1))
            some[self._parents[level]] = values
            if not np.allclose(some[self._parents[level]], values, rtol=1e-13, atol=0):
                break
            values, level = some, level - 1
        return values, level

    @cached_property
    def slices(self) -> dict[int, list[str]]:
        """The names of the first year's steps on each level below it. A name that repeats there is a path."""
        levels = range(self.year_level + 1, self.finest + 1)
        paths = {
            level: [self.tree.paths[node][self.year_level :] for node in self.first_year(level)] for level in levels
        }
        uses = Counter(path[-1] for level in levels for path in paths[level])
        return {level: [p[-1] if uses[p[-1]] == 1 else " < ".join(p) for p in paths[level]] for level in levels}

    def period_of_year(self, level: int) -> NDArray[np.int64]:
        """For each year, the place of its ancestor on a level."""
        return self.spread(np.arange(self.count(level)), level, self.year_level)

    def first_year(self, level: int) -> list[int]:
        return self.tree.levels[level][: self.count(level) // self.periods]
