"""Reads the `par_*.csv` files, and reports the rows that have no effect."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from nemodb.formats.anymod.definitions import DEFINITIONS, SET_OF, current_name
from nemodb.formats.anymod.hierarchy import ROOT, Hierarchy, column_level, is_all, spell_out
from nemodb.formats.anymod.inheritance import Context, Given, Key, Parameter
from nemodb.formats.anymod.timeline import Timeline
from nemodb.formats.draft import Draft
from nemodb.formats.notes import listed
from nemodb.formats.sheet import Sheet, fold
from nemodb.problems import suggest

_LISTED = 12
_FOLDED = {name.casefold(): name for name in DEFINITIONS}


class Entry(NamedTuple):
    """One value in one row of a file. With `all`, it stands for many nodes."""

    sheet: Sheet
    row: int
    name: str  # as the file spells it


def places(entries: Iterable[Entry]) -> str:
    """Such as `par_cost.csv lines 2-5, 9`."""
    files: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        files[entry.sheet.label].append(entry)
    return "; ".join(some[0].sheet.where_all(entry.row for entry in some) for some in files.values())


class Parameters:
    """All parameters of a model, by their current names."""

    def __init__(self, sheets: Iterable[Sheet], trees: Mapping[str, Hierarchy], time: Timeline, draft: Draft) -> None:
        self.entries: list[Entry] = []
        self._repeats: dict[int, int] = {}  # an entry that says the same as an earlier one, and that one
        self._trees, self._time, self._draft = trees, time, draft
        self._given: dict[str, dict[Key, Given]] = {name: {} for name in DEFINITIONS}
        for sheet in sheets:
            self._read(sheet)
        self.context = Context(time, trees, np.zeros(len(self.entries), bool))
        self._parameters = {
            name: Parameter(DEFINITIONS[name], self._mirrored(name, given), self.context)
            for name, given in self._given.items()
        }

    def __getitem__(self, name: str) -> Parameter:
        return self._parameters[name]

    def items(self) -> Iterable[tuple[str, Parameter]]:
        return self._parameters.items()

    def source(self, name: str, series: Iterable[Given]) -> str:
        """Such as `genUp in par_limits.csv line 4`."""
        numbers = (number for given in series for number in given.entries[~np.isnan(given.values)].tolist())
        return f"{name} in {places(self.entries[number] for number in numbers)}"

    def source_near(self, name: str, key: Key) -> str:
        """The same for all rows on nodes above or below those of `key`."""
        trees = [(tree, dimension) for dimension, tree in self._trees.items() if dimension != "time"]
        near = (
            given
            for own, given in self[name].given.items()
            if own.id == key.id and all(tree.overlaps(getattr(own, d), getattr(key, d)) for tree, d in trees)
        )
        return self.source(name, near)

    def report(self) -> None:
        """Say where each parameter went, and name the rows that had no effect."""
        groups: dict[tuple[str, bool], list[Entry]] = defaultdict(list)
        flags = self.context.used.tolist()
        for at, entry in enumerate(self.entries):
            groups[entry.name, flags[at] or flags[self._repeats.get(at, at)]].append(entry)
        for (name, used), entries in sorted(groups.items()):
            if used:
                self._draft.mapped(name, f"{DEFINITIONS[_known_name(name) or name].goes_to}.")
            else:
                message = "by AnyMOD's rules of inheritance it reaches no capacity or flow, or other rows override it."
                if "Exc" in name:
                    message += " Links join only the regions in which their carrier is balanced."
                elif _known_name(name) == "dem":
                    message += " Demand is never divided: give it for each step and region of the carrier's balance."
                self._draft.not_used(f"{name} in {places(entries)}", message)

    def _read(self, sheet: Sheet) -> None:
        groups, pairs = _column_groups(sheet), _value_columns(sheet)
        found = {dimension: self._nodes(sheet, dimension, group) for dimension, group in groups.items()}
        times = found.pop("time", [(ROOT,)] * len(sheet.rows))
        ignored: dict[tuple[str, str], list[Entry]] = defaultdict(list)

        @cache
        def keys(name: str, nodes: tuple[tuple[int, ...], ...], level: int) -> tuple[list[Key], list[str]]:
            filled = {dimension: some for dimension, some in zip(found, nodes, strict=True) if some != (ROOT,)}
            extra = [dimension for dimension in filled if dimension not in DEFINITIONS[name].dimensions]
            kept = [dimension for dimension in filled if dimension not in extra]
            combinations = product(*(filled[dimension] for dimension in kept))
            return [Key(level, **dict(zip(kept, nodes, strict=True))) for nodes in combinations], extra

        for name_column, value_column in pairs:
            for row, (written, steps, *nodes) in enumerate(
                zip(sheet.texts(name_column), times, *found.values(), strict=True)
            ):
                entry = Entry(sheet, row, written)
                value = sheet.number(row, value_column)
                if (value is None) != (not written):
                    ignored["a value or its name", "is missing, so AnyMOD skips the pair."].append(entry)
                if value is None or not written or not steps or not all(nodes):
                    continue
                name = _checked(entry, value)
                self.entries.append(entry)
                targets, extra = keys(name, tuple(nodes), self._time.tree.level(steps[0]))
                for dimension in extra:
                    which = f"{'a second ' * (dimension in ('vintage', 'target'))}{SET_OF[dimension]}"
                    ignored[written, f"does not depend on {which}, so those cells are ignored."].append(entry)
                for key in targets:
                    self._store(name, key, steps, value, len(self.entries) - 1)
        for (subject, message), entries in ignored.items():
            self._draft.not_used(f"{subject} in {places(entries)}", message)

    def _nodes(self, sheet: Sheet, dimension: str, group: Sequence[tuple[int, int]]) -> list[tuple[int, ...]]:
        """The nodes that each row names in a group of columns. A row that names only unknown ones has none."""
        if dimension == "id":
            return [(_whole_number(sheet, row, group[0][0]),) for row in range(len(sheet.rows))]
        tree, names = self._trees[dimension], cache(self._trees[dimension].names)
        unknown: dict[str, list[Entry]] = defaultdict(list)
        respelt: dict[str, str] = {}

        @cache
        def members(cell: str, level: int) -> list[str]:
            if is_all(cell):
                found = spell_out(cell, names(level))
            else:
                found = [cell] if tree.find([(level, cell)]) else [name.strip() for name in cell.split(";")]
            for name in found:
                if not tree.find([(level, name)]) and tree.respelt(name) != name:
                    respelt[name] = tree.respelt(name)
            return [respelt.get(name, name) for name in found]

        @cache
        def look_up(cells: tuple[str, ...]) -> tuple[tuple[int, ...], str]:
            written = [(level, cell) for (_, level), cell in zip(group, cells, strict=True) if cell]
            options = [[(level, name) for name in members(cell, level)] for level, cell in written]
            nodes = [node for path in product(*options) for node in tree.find(path)]
            if not nodes and len(written) == 1 and "<" in written[0][1]:
                return tuple(tree.called(written[0][1])), written[0][1] * (not tree.called(written[0][1]))
            missing = [pair[1] for pairs in options for pair in pairs if not tree.find([pair])]
            return tuple(nodes), ", ".join(missing) or " < ".join(cell for _, cell in written if not nodes)

        found = []
        for row, cells in enumerate(zip(*(sheet.texts(at) for at, _ in group), strict=True)):
            try:
                nodes, missing = look_up(cells)
            except ValueError as error:
                raise sheet.error(row, str(error)) from None
            found.append(nodes)
            if missing:
                unknown[missing].append(Entry(sheet, row, ""))
        if respelt:
            readings = listed(f"{name!r} as {known!r}" for name, known in respelt.items())
            self._draft.approximated(sheet.label, f"the import reads {readings}. AnyMOD may skip those rows.")
        if len(unknown) > _LISTED:
            unknown = {
                f"{next(iter(unknown))} and {len(unknown) - 1:,} more": [e for es in unknown.values() for e in es]
            }
        for name, entries in unknown.items():
            hint = suggest(name, {path[-1] for path in tree.paths[1:]} - {name})
            message = f"{name!r} is no {SET_OF[dimension]} at that place in the tree, so AnyMOD skips it.{hint}"
            self._draft.not_used(places(entries), message)
        return found

    def _store(self, name: str, key: Key, steps: Iterable[int], value: float, entry: int) -> None:
        if (given := self._given[name].get(key)) is None:
            count = self._time.count(key.time)
            given = self._given[name][key] = Given(np.full(count, np.nan), np.zeros(count, np.int64))
        first = self._time.tree.levels[key.time][0]
        for step in steps:
            before = given.values[step - first]
            if math.isnan(before):
                given.values[step - first], given.entries[step - first] = value, entry
            elif before == value:
                self._repeats[entry] = int(given.entries[step - first])
            else:
                one, other = self.entries[given.entries[step - first]], self.entries[entry]
                message = f"gives {other.name} the value {value:g} where {places([one])} gives {before:g}. Keep one."
                raise other.sheet.error(other.row, message)

    def _mirrored(self, name: str, given: dict[Key, Given]) -> dict[Key, Given]:
        """A row for a link holds both ways, unless its parameter is a directed one."""
        if "Dir" not in name and any(key.target for key in given):
            for key, series in list(given.items()):
                steps = self._time.tree.levels[key.time]
                for at in np.flatnonzero(~np.isnan(series.values)).tolist():
                    back = key.at(region=key.target, target=key.region)
                    self._store(name, back, [steps[at]], series.values[at], series.entries[at])
        return given


def _column_groups(sheet: Sheet) -> dict[str, list[tuple[int, int]]]:
    """Each dimension's (column, level) pairs. A set's second group starts where its levels start again."""
    groups: dict[str, list[tuple[int, int]]] = {}
    for name in dict.fromkeys(SET_OF.values()):
        found: list[list[tuple[int, int]]] = []
        for at, header in enumerate(sheet.header):
            if level := column_level(header, name):
                if not found or level <= found[-1][-1][1]:
                    found.append([])
                found[-1].append((at, level))
        dimensions = [dimension for dimension, of in SET_OF.items() if of == name]
        groups.update(zip(dimensions, found, strict=False))
    return groups


def _value_columns(sheet: Sheet) -> list[tuple[int, int]]:
    def numbered(name: str) -> Iterator[tuple[str, int]]:
        matches = (re.fullmatch(rf"{name}(\d*)", fold(header)) for header in sheet.header)
        return ((match[1], at) for at, match in enumerate(matches) if match)

    names, values = sorted(numbered("parameter")), sorted(numbered("value"))
    # A column without its partner is left over, and the report names it.
    paired = {number for number, _ in names} & {number for number, _ in values}
    names, values = ([each for each in some if each[0] in paired] for some in (names, values))
    if not names or [number for number, _ in names] != [number for number, _ in values]:
        raise sheet.error(None, "needs the columns parameter and value, or pairs such as parameter_1 and value_1.")
    return [(name, value) for (_, name), (_, value) in zip(names, values, strict=True)]


def _whole_number(sheet: Sheet, row: int, column: int) -> int:
    number = sheet.number(row, column) or 0.0
    if not number.is_integer():
        raise sheet.error(row, f"has {sheet.text(row, column)!r} as its id. Write a whole number.")
    return int(number)


@cache
def _known_name(written: str) -> str | None:
    return _FOLDED.get(current_name(written).casefold())


def _checked(entry: Entry, value: float) -> str:
    """The entry's parameter, once its name and value are known to be good."""
    name = _known_name(entry.name)
    if name is None:
        hint = suggest(entry.name, DEFINITIONS, "Delete the row.")
        raise entry.sheet.error(entry.row, f"names {entry.name!r}, which is no parameter of AnyMOD 0.1.{hint}")
    definition = DEFINITIONS[name]
    unlimited = value == math.inf and name.endswith(("Up", "Cap"))
    if not (definition.low <= value <= definition.high and (unlimited or math.isfinite(value))):
        bounds = (("at least", definition.low), ("at most", definition.high))
        wanted = " and ".join(f"{words} {bound:g}" for words, bound in bounds if math.isfinite(bound)) or "finite"
        raise entry.sheet.error(entry.row, f"gives {entry.name} the value {value:g}. It must be {wanted}.")
    return name
