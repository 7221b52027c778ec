"""Finds the row that holds for each of many keys at once, with arrays. `Param` does the same for one key."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nemodb.problems import NemodbError
from nemodb.query.param import Param
from nemodb.query.tree import Key, Member
from nemodb.tables.declare import ALL, Kind, Parameter

MOST_VALUES = 100_000_000

Axes = Sequence[Sequence[Member]]  # the members that are wanted, for each index column
Integers = NDArray[np.intp]


@dataclass(frozen=True)
class Covered:
    """The keys that some row covers, in the order of the axes. Every array has an entry for each of them."""

    axes: Axes
    positions: tuple[Integers, ...]  # on each axis
    values: NDArray[np.float64]
    rows: Integers  # the place of the most specific row in `Param.values`
    disputed: NDArray[np.bool_]  # another row, which is more specific in some column, has another value

    def keys(self, chosen: Any = slice(None)) -> Iterator[Key]:
        """The keys, or those that a mask selects."""
        pairs = zip(self.axes, self.positions, strict=True)
        return zip(*(map(members.__getitem__, at[chosen].tolist()) for members, at in pairs), strict=True)


def passes_down(table: Parameter, column: str) -> bool:
    """Whether a row on a parent in this column holds for each member below it."""
    return table.kind in (Kind.RATE, Kind.FACT) and column not in (*table.exact, *table.adds_over)


def named_parents(param: Param, column: str) -> list[Member]:
    """The parents that rows name in a column, also in the table that this one overrides."""
    if column not in param.table.index:
        return []
    at = param.table.index.index(column)
    if not (tree := param.trees[at]).parent:
        return []
    named = {*map(itemgetter(at), param.values), *(() if param.base is None else named_parents(param.base, column))}
    return [node for node in tree.nodes if node in named and not tree.is_leaf(node)]


def cover(param: Param, axes: Axes) -> Covered:
    """Spread each row over the keys that it covers, and keep the most specific row of each key."""
    rows = np.arange(len(param.values))  # from here on, an entry for each pair of a row and a key that it covers
    keys, levels = np.zeros_like(rows), []
    for i, (tree, members) in enumerate(zip(param.trees, axes, strict=True)):
        reach = _reach(param, i, members)
        # The code after the last is for the cells that cover none of the members.
        code_of = defaultdict(lambda: len(reach), zip(reach, range(len(reach)), strict=True))  # noqa: B023
        codes = np.fromiter(map(code_of.__getitem__, map(itemgetter(i), param.values)), np.intp, len(param.values))
        levels.append(np.array([*(tree.level(cell) if cell in tree else 0 for cell in reach), 0])[codes])
        sizes = np.array([*map(len, reach.values()), 0])
        counts = sizes[codes[rows]]
        if (total := int(counts.sum())) > MOST_VALUES:
            raise NemodbError(f"The rows of {param.name} stand for over {MOST_VALUES:,} values, which is the limit.")
        starts = (np.cumsum(sizes) - sizes)[codes[rows]] - (np.cumsum(counts) - counts)
        reached = np.array([at for positions in reach.values() for at in positions], np.intp)
        keys = np.repeat(keys, counts) * len(members) + reached[np.repeat(starts, counts) + np.arange(total)]
        rows = np.repeat(rows, counts)

    order = np.lexsort((-np.sum(levels, axis=0)[rows], keys))
    keys, rows = keys[order], rows[order]
    is_first = np.diff(keys, prepend=-1) != 0
    winners, key_number = rows[is_first], np.cumsum(is_first) - 1
    values = np.fromiter(param.values.values(), float, len(param.values))
    (differing,) = np.nonzero(values[rows] != values[winners][key_number])
    disputed = np.zeros(len(winners), bool)
    for level in levels:
        rivals = differing[level[rows[differing]] > level[winners[key_number[differing]]]]
        disputed[key_number[rivals]] = True
    positions = np.unravel_index(keys[is_first], [len(members) or 1 for members in axes])
    return Covered(axes, positions, values[winners], winners, disputed)


def _reach(param: Param, column: int, members: Sequence[Member]) -> dict[Member, list[int]]:
    """For each thing that a cell may say, the positions of the members that it covers."""
    tree, inherits = param.trees[column], passes_down(param.table, param.table.index[column])
    reach = defaultdict(list)
    for at, member in enumerate(members):
        for node in tree.lineage(member) if inherits else (member,):
            reach[node].append(at)
        if param.is_among_all(column, member) and ALL not in tree:
            reach[ALL].append(at)
    return reach
