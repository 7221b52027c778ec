"""The integers of a search tree that are on no cost curve, such as whole units and lines to build."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from nemodb.model.base.model import Model
from nemodb.query.tree import Key
from nemodb.solvers.matrix.compile import Compiled
from nemodb.solvers.matrix.problem import Indices, Problem, Vector

_WHOLE = 1e-6
_MOST_TRIALS = 4  # of integers that have no pseudocosts yet, at one node
_ROUNDING = 1e-9


def yearly_counts(model: Model, compiled: Compiled) -> list[list[int]]:
    """The columns of each integer that is chosen year by year, such as a plant's new units."""
    counts: dict[Key, list[int]] = defaultdict(list)
    for j in np.flatnonzero(compiled.problem.integer).tolist():
        variable = compiled.variables[j]
        if (family := model.families.get(variable.parent_component().local_name)) and family.columns[-1] == "y":
            counts[family.name, *variable.index()[:-1]].append(j)
    return list(counts.values())


def with_running_totals(problem: Problem, counts: list[list[int]]) -> Problem:
    """The same problem with more integers to branch on: how many have been built so far. Those columns come last.

    To forbid a unit in one year only moves it to the next. To forbid it up to that year raises the bound.
    """
    if not counts:
        return problem
    own, size = np.concatenate(counts), sum(map(len, counts))
    picked = sparse.coo_array((np.ones(size), (np.arange(size), own)), (size, len(problem.cost)))
    rises = sparse.block_diag([sparse.eye_array(len(each)) - sparse.eye_array(len(each), k=-1) for each in counts])
    return Problem(
        np.append(problem.cost, np.zeros(size)),
        sparse.block_array([[problem.matrix, None], [picked, -rises]], format="csc"),
        np.append(problem.row_lower, np.zeros(size)),
        np.append(problem.row_upper, np.zeros(size)),
        np.concatenate([problem.lower, *(np.cumsum(problem.lower[each]) for each in counts)]),
        np.concatenate([problem.upper, *(np.cumsum(problem.upper[each]) for each in counts)]),
        np.append(problem.integer, np.ones(size, dtype=bool)),
        problem.offset,
    )


@dataclass(frozen=True, eq=False)
class Limits:
    """The bounds of the integers in one part of the tree."""

    lower: Vector
    upper: Vector

    def split(self, i: int, value: float) -> list[Limits]:
        """With that integer below the value, and above it."""
        upper, lower = self.upper.copy(), self.lower.copy()
        upper[i], lower[i] = np.floor(value), np.ceil(value)
        return [Limits(self.lower, upper), Limits(lower, self.upper)]


class Integers:
    """Chooses one to branch on by its pseudocosts: how much its branches have raised the bound, per unit moved."""

    def __init__(self, columns: Indices) -> None:
        self.columns = columns
        self._gains, self._counts = np.zeros((2, len(columns))), np.zeros((2, len(columns)))

    def distances(self, x: Vector) -> Vector:
        """To the whole number below and to the one above, in two rows. Both are 0 for a value that is whole."""
        below = x[self.columns] % 1
        return np.array([below, 1 - below]) * (np.minimum(below, 1 - below) > _WHOLE)

    def learn(self, i: int, side: int, gain_per_unit: float) -> None:
        self._gains[side, i] += gain_per_unit
        self._counts[side, i] += 1

    def estimates(self, x: Vector) -> Vector:
        """What each branch would add to the bound."""
        usual = self._gains.sum() / max(self._counts.sum(), 1)
        return self.distances(x) * np.where(self._counts > 0, self._gains / np.maximum(self._counts, 1), usual)

    def best_branching(self, x: Vector, limits: Limits, gain_within: Callable[[Limits], float]) -> tuple[float, int]:
        """The product of what the two branches should add, and the integer. The score is -1 if all are whole."""
        distances = self.distances(x)
        if not distances.any():
            return -1.0, 0
        doubt = distances.min(axis=0) * (self._counts.min(axis=0) == 0)
        for i in np.argsort(-doubt, kind="stable")[: min(_MOST_TRIALS, np.count_nonzero(doubt))]:
            for side, part in enumerate(limits.split(i, x[self.columns[i]])):
                self.learn(i, side, gain_within(part) / distances[side, i])
        scores = np.where(distances[0] > 0, np.maximum(self.estimates(x), _ROUNDING).prod(axis=0), -1.0)
        return float(scores.max()), int(scores.argmax())
