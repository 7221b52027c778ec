"""A parameter's rows, and AnyMOD's rules for finding a value where there is no row."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nemodb.formats.anymod.definitions import Definition
from nemodb.formats.anymod.hierarchy import ROOT, Hierarchy
from nemodb.formats.anymod.timeline import Mask, Series, Timeline

Rules = tuple[tuple[str, str], ...]


class Key(NamedTuple):
    """A node of each set. `time` is a level: a key stands for all the steps of that level at once."""

    time: int = 0
    region: int = ROOT
    carrier: int = ROOT
    technology: int = ROOT
    mode: int = ROOT
    vintage: int = ROOT
    target: int = ROOT
    id: int = 0

    def at(self, **nodes: int) -> Key:
        return self._replace(**nodes)


@dataclass(frozen=True)
class Given:
    """A series as the files give it: NaN where they give none, and the number of the entry behind each value."""

    values: Series
    entries: NDArray[np.int64]


@dataclass(frozen=True)
class Context:
    """What all parameters share: each dimension's tree, and which entries of the files have had an effect."""

    time: Timeline
    trees: Mapping[str, Hierarchy]
    used: Mask


class Parameter:
    def __init__(self, definition: Definition, given: dict[Key, Given], context: Context) -> None:
        self.definition, self.given, self._context = definition, given, context
        # A value holds for every node of a set that no row fills in.
        self.dimensions = {name for key in given for name, node in key._asdict().items() if node}
        self._rules = tuple(rule for rule in definition.rules if rule[1] in self.dimensions)
        self._levels = {key.time for key in given}
        self._nodes = {name: {getattr(key, name) for key in given} for name in self.dimensions}
        self._of_technology: dict[int, Parameter] = {}
        self.final: set[Key] = set()  # what is inherited by one of these goes no further

    def of(self, technology: int) -> Parameter:
        """The rows that can reach a technology."""
        if technology not in self._of_technology:
            lineage = self._context.trees["technology"].lineage(technology)
            reach = lineage if ("up", "technology") in self.definition.rules else [technology]
            given = {key: series for key, series in self.given.items() if key.technology in reach}
            self._of_technology[technology] = Parameter(self.definition, given, self._context)
        return self._of_technology[technology]

    def __call__(self, key: Key, needed: Mask | None = None) -> Series:
        """The value in each step of the level `key.time`, or NaN. Only rows behind `needed` steps count as used."""
        time = self._context.time
        source = self.of(key.technology) if self.definition.per_technology else self
        default = np.nan if self.definition.default is None else self.definition.default
        if not source.given:
            return time.full(key.time, default)
        reduced = Key(**{name: getattr(key, name) for name in source.dimensions})
        wanted = np.ones(time.count(reduced.time), bool)
        if needed is not None:
            wanted = time.total(needed, key.time, reduced.time) > 0
        found = source._find(reduced, source._rules, wanted)
        if found is None:
            return time.full(key.time, default)
        return time.spread(np.where(np.isnan(found), default, found), reduced.time, key.time)

    def _find(self, key: Key, rules: Rules, needed: Mask) -> Series | None:
        """The exact row, else each rule in turn. A rule sees what the earlier rules for other dimensions yield."""
        found, movable = None, {dimension for _, dimension in rules}
        if any(getattr(key, name) not in nodes for name, nodes in self._nodes.items() if name not in movable):
            return None
        if given := self.given.get(key):
            found = given.values
            self._context.used[given.entries[needed & ~np.isnan(found)]] = True
        for at, (how, dimension) in enumerate(rules):
            if found is not None and not (needed := needed & np.isnan(found)).any():
                break
            earlier = tuple(rule for rule in rules[:at] if rule[1] != dimension)
            if how == "up":
                more = self._from_above(key, dimension, earlier, needed)
            else:
                more = self._from_below(key, how, dimension, earlier, needed)
            found = _filled(found, more)
        return found

    def _from_above(self, key: Key, dimension: str, rules: Rules, needed: Mask) -> Series | None:
        time, found = self._context.time, None
        if dimension == "time":
            ancestors = sorted((level for level in self._levels if level < key.time), reverse=True)
        else:
            ancestors = self._context.trees[dimension].lineage(getattr(key, dimension))[1:]
        for ancestor in ancestors:
            above = key.at(**{dimension: ancestor})
            wanted = needed if above.time == key.time else time.total(needed, key.time, above.time) > 0
            if (more := self._find(above, rules, wanted)) is not None:
                found = _filled(found, time.spread(more, above.time, key.time))
                needed = needed & np.isnan(time.spread(more, above.time, key.time))
        return found

    def _from_below(self, key: Key, how: str, dimension: str, rules: Rules, needed: Mask) -> Series | None:
        time = self._context.time
        if dimension == "time":
            children = [key.time + 1] if key.time < max(self._levels) else []
        else:
            children = self._context.trees[dimension].children[getattr(key, dimension)]
        total, present, absent = np.zeros((3, len(needed)))
        for child in children:
            below = key.at(**{dimension: child})
            wanted = time.spread(needed, key.time, below.time)
            found = None if below in self.final else self._find(below, rules, wanted)
            if found is None or (wanted := wanted & np.isnan(found)).any():
                found = _filled(found, self._from_below(below, how, dimension, rules, wanted))
            if found is None:
                absent += 1
            else:
                total += time.total(np.where(np.isnan(found), 0, found), below.time, key.time)
                present += time.total(~np.isnan(found), below.time, key.time)
                absent += time.total(np.isnan(found), below.time, key.time)
        if not present.any():
            return None
        known = (present > 0) & ((absent == 0) | (how != "full"))
        return np.where(known, total / np.maximum(present, 1) if how == "mean" else total, np.nan)


def _filled(found: Series | None, more: Series | None) -> Series | None:
    if found is None or more is None:
        return more if found is None else found
    return np.where(np.isnan(found), more, found)
