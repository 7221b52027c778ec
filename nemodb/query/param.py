"""A parameter: its rows, and the rules that give a value to an index that has no row."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

from nemodb.problems import Problems
from nemodb.query.tree import Key, Member, Tree
from nemodb.tables.declare import ALL, Kind, Parameter


@dataclass(frozen=True)
class Row:
    """A stored row, as the user wrote it. A row of DefaultParams has its table's name as its key."""

    table: str
    id: int
    key: Mapping[str, Member]
    val: float

    def __str__(self) -> str:
        return f"{self.table} row {self.id} ({describe_key(self.key)})"


@dataclass(frozen=True)
class Source:
    """A value, the rule that gave it (`how`, in words) and the rows behind it."""

    val: float | None
    how: str
    rows: tuple[Row, ...] = ()


class _Found(NamedTuple):
    val: float | None
    keys: tuple[Key, ...] = ()  # the stored or interpolated keys behind it
    duration: float | None = None  # for a mean over time, the share of the year that had a value


_NOTHING = _Found(None)


def describe_key(key: Mapping[str, Member]) -> str:
    return ", ".join(f"{column}={member!r}" for column, member in key.items() if member != "")


class Param:
    """Looks up the exact row, the nearest ancestor, `all`, the children and then the default.

    Nothing is expanded to a product of sets. Years are ints. Each lookup marks the rows that it used, so that those
    which the model never asked for can be reported.
    """

    def __init__(self, table: Parameter, trees: Sequence[Tree], problems: Problems) -> None:
        self.table = table
        self.name = table.name
        self.trees = tuple(trees)
        self.values: dict[Key, float] = {}  # stored rows first, in the order of `ids`; then interpolated ones
        self.ids: list[int] = []
        self.filled: dict[Key, tuple[Key, ...]] = {}  # interpolated key -> the stored keys that it comes from
        self.default: Row | None = None
        self.base: Param | None = None  # the table that this one overrides
        self.weigh_child: Callable[[str, Mapping[str, Member]], float] = lambda column, key: 1.0
        self.used: set[Key] = set()
        self._problems = problems
        self._matches: dict[tuple[tuple[Member, ...], ...], Key | None] = {}
        self._candidates: list[dict[Member, tuple[Member, ...]]] = [{} for _ in trees]
        columns = [(i, name) for i, name in enumerate(table.index) if name not in table.exact]
        self._adding = [i for i, name in columns if table.kind is Kind.AMOUNT or name in table.adds_over]
        passes_down = table.kind in (Kind.RATE, Kind.FACT)
        self._inheriting = [i for i, _ in columns if passes_down and i not in self._adding]

    def __bool__(self) -> bool:
        """Whether the table says anything: it has rows, or a default that differs from having none."""
        return bool(self.values) or (self.default is not None and self.default.val != self.table.absent)

    def get(self, *key: Member) -> float | None:
        """The value that the model uses. None means that the rule which needs it does not apply."""
        if key in self.values and not self._adding:
            self.used.add(key)
            return self.values[key]
        found = self._resolve(key) if self.values else _NOTHING
        if found.keys:
            self.used.update(found.keys)
            return found.val
        return self._without_rows(key)

    def __call__(self, *key: Member) -> float:
        """The value, or 0 if there is none."""
        return self.get(*key) or 0.0

    def along(self, column: str, members: Sequence[Member], *others: Member) -> list[float | None]:
        """The values for several members of one column. Quick where each has a row, or none has."""
        at = self.table.index.index(column)
        head, tail = others[:at], others[at:]
        known = [(i, member) for i, member in enumerate((*head, None, *tail)) if i != at]
        if self.base is None and not self._adding and any(self._is_unwritten(i, member) for i, member in known):
            return [self._fallback(())] * len(members)
        if not self._adding:  # no row is more specific than one with the member and the nearest of all the rest
            nearest = [(self._may_cover(i, member) or (member,))[0] for i, member in known]
            keys = [(*nearest[:at], member, *nearest[at:]) for member in members]
            if all(key in self.values for key in keys):
                self.used.update(keys)
                return [self.values[key] for key in keys]
        return [self.get(*head, member, *tail) for member in members]

    def _is_unwritten(self, column: int, member: Member) -> bool:
        return self.trees[column].is_leaf(member) and not self._may_cover(column, member)

    def own(self, *key: Member) -> float:
        """The amount given on this very node, without those of its children."""
        if (match := self._match(key)) is not None:
            self.used.add(match)
            return self.values[match]
        on_leaves = all(tree.is_leaf(member) for tree, member in zip(self.trees, key, strict=True))
        return (self._fallback(key) or 0.0) if on_leaves else 0.0

    def source(self, *key: Member) -> Source:
        """The value with the rows that it comes from."""
        found = self._resolve(key)
        if found.keys:
            stored = dict.fromkeys(given for match in found.keys for given in self.filled.get(match, (match,)))
            return Source(found.val, self._explain(key, found.keys), tuple(map(self.row, stored)))
        if self.default is not None and self._is_limit_on_parent(key):
            return Source(None, "no row, and the default holds for leaves only")
        if self.default is not None:
            return Source(self._without_rows(key), "the default", (self.default,))
        if self.base is not None:
            return self.base.source(*self._base_key(key))
        return Source(self.table.absent, "no row and no default")

    def row(self, key: Key) -> Row:
        return Row(self.name, self._id_of[key], dict(zip(self.table.index, key, strict=True)), self.values[key])

    def stored(self) -> Iterator[tuple[Key, float]]:
        """The rows as written, with `all` and parents as they are."""
        return ((key, val) for key, val in self.values.items() if key not in self.filled)

    def support(self, *columns: str, zeros: bool = False) -> list[Key]:
        """The members of `columns` for which some value may differ from 0 (with `zeros`: is given), spelled out."""
        positions = [self.table.index.index(column) for column in columns]
        written = dict.fromkeys(tuple([key[i] for i in positions]) for key, val in self.values.items() if val or zeros)
        spelled = dict.fromkeys(
            key for members in written for key in product(*map(self._stands_for, positions, members))
        )
        if self.default is not None and self.default.val:
            spelled.update(dict.fromkeys(product(*(self.trees[i].leaves for i in positions))))
        return list(spelled)

    def limits(self, years: Iterable[Member]) -> Iterator[tuple[Key, float]]:
        """Each limit in `years`: on the nodes that rows name, and on every leaf that `all` or the default covers."""
        wanted = set(years)
        at = self.table.index.index("y") if "y" in self.table.index else None
        keys = dict.fromkeys(
            key for row in self.values for key in product(*map(self._stands_for, range(len(row)), row))
        )
        if self.default is not None:
            keys.update(dict.fromkeys(product(*(tree.leaves for tree in self.trees))))
        for key in keys:
            if (at is None or key[at] in wanted) and (val := self.get(*key)) is not None:
                yield key, val

    def _stands_for(self, column: int, member: Member) -> Sequence[Member]:
        tree = self.trees[column]
        if member not in tree:
            return tree.leaves if member == ALL else ()  # else a year that only serves interpolation
        return tree.leaves_below(member) if column in self._inheriting else (member,)

    @cached_property
    def _id_of(self) -> dict[Key, int]:
        return dict(zip(self.values, self.ids, strict=False))

    @cached_property
    def _written(self) -> list[set[Member]]:
        return [{key[i] for key in self.values} for i in range(len(self.trees))]

    def _base_key(self, key: Key) -> Key:
        return (*key[:-2], key[-1])

    def _fallback(self, key: Key) -> float | None:
        if self.default is not None:
            return self.default.val
        return self.table.absent if self.base is None else self.base.get(*self._base_key(key))

    def _without_rows(self, key: Key) -> float | None:
        """The fallback, which an amount has once for each leaf, and a limit on each leaf alone."""
        if self._is_limit_on_parent(key):
            return None
        val = self._fallback(key)
        if val:
            for i in self._adding:
                val *= len(self.trees[i].leaves_below(key[i]))
        return val

    def _is_limit_on_parent(self, key: Key) -> bool:
        return self.table.kind is Kind.LIMIT and not all(map(Tree.is_leaf, self.trees, key))

    def _resolve(self, key: Key, pinned: tuple[int, ...] = ()) -> _Found:
        for i in self._adding:
            if i not in pinned and key[i] in self.trees[i].children:
                return self._add_up(key, i, pinned)
        if (match := self._match(key)) is not None:
            return _Found(self.values[match], (match,))
        for i in self._inheriting:
            if key[i] in self.trees[i].children:
                return self._average(key, i, pinned)
        return _NOTHING

    def _children(self, key: Key, column: int) -> list[Key]:
        return [(*key[:column], child, *key[column + 1 :]) for child in self.trees[column].children[key[column]]]

    def _add_up(self, key: Key, column: int, pinned: tuple[int, ...]) -> _Found:
        parts = [self._resolve(key, (*pinned, column))]
        for child in self._children(key, column):
            found = self._resolve(child, pinned)
            parts.append(found if found.keys or pinned else _Found(self._without_rows(child)))
        return _Found(sum(part.val or 0.0 for part in parts), tuple(k for part in parts for k in part.keys))

    def _average(self, key: Key, column: int, pinned: tuple[int, ...]) -> _Found:
        name = self.table.index[column]
        children = {child: self._resolve(child, pinned) for child in self._children(key, column)}
        if not any(found.keys for found in children.values()):
            return _NOTHING
        parts = []
        for child, found in children.items():
            val = found.val if found.keys else None if pinned else self._without_rows(child)
            weight = self.weigh_child(name, dict(zip(self.table.index, child, strict=True)))
            if name == "l" and found.duration is not None:
                weight = found.duration
            if val is not None and weight:
                parts.append((val, weight, found.keys))
        if not parts:
            return _NOTHING
        keys = tuple(dict.fromkeys(k for _, _, found_keys in parts for k in found_keys))
        total = sum(weight for _, weight, _ in parts)
        agree = len({val for val, _, _ in parts}) == 1
        if self.table.kind is Kind.FACT and not agree:
            self._report_no_mean(key, column, keys)
        mean = parts[0][0] if agree else sum(val * weight for val, weight, _ in parts) / total
        return _Found(mean, keys, total if name == "l" else None)

    def _match(self, key: Key) -> Key | None:
        """The most specific row at or above `key`."""
        if key in self.values:
            return key
        candidates = []
        for i, member in enumerate(key):
            known = self._candidates[i]
            if member not in known:
                known[member] = self._may_cover(i, member)
            if not known[member]:
                return None
            candidates.append(known[member])
        pattern = tuple(candidates)
        if pattern not in self._matches:
            self._matches[pattern] = self._most_specific(pattern)
        return self._matches[pattern]

    def _may_cover(self, column: int, member: Member) -> tuple[Member, ...]:
        """What the rows say in this column that covers `member`, the most specific first."""
        tree = self.trees[column]
        chain = tree.lineage(member) if column in self._inheriting else (member,)
        if tree.is_leaf(member) and ALL not in tree:
            chain = (*chain, ALL)
        return tuple(node for node in chain if node in self._written[column])

    def _most_specific(self, pattern: tuple[tuple[Member, ...], ...]) -> Key | None:
        ranks = {
            key: [options.index(member) for options, member in zip(pattern, key, strict=True)]
            for key in product(*pattern)
            if key in self.values
        }
        best = [
            key
            for key, rank in ranks.items()
            if not any(other != rank and all(map(int.__le__, other, rank)) for other in ranks.values())
        ]
        for rival in best[1:]:
            if self.values[rival] != self.values[best[0]]:
                self._report_ambiguity(pattern, best[0], rival)
        return best[0] if best else None

    def _rows_behind(self, keys: Iterable[Key]) -> list[Row]:
        return [self.row(self.filled.get(key, (key,))[0]) for key in keys]

    def _report_ambiguity(self, pattern: tuple[tuple[Member, ...], ...], *rivals: Key) -> None:
        one, other = self._rows_behind(rivals)
        overlap = {
            column: min(members, key=options.index)
            for column, options, members in zip(self.table.index, pattern, zip(*rivals, strict=True), strict=True)
        }
        self._problems.error(
            "ambiguous-rows",
            self.name,
            f"{one} says {one.val:g} and {other} says {other.val:g}, and neither is the more specific. "
            f"Add a row for {describe_key(overlap)}, or narrow one of them.",
            (one.id, other.id),
        )

    def _report_no_mean(self, key: Key, column: int, keys: tuple[Key, ...]) -> None:
        rows = self._rows_behind(keys[:2])
        self._problems.error(
            "children-disagree",
            self.name,
            f"{self.name} is needed for {key[column]!r} as a whole, but differs below it "
            f"({'; '.join(map(str, rows))}) and has no mean. Give it on {key[column]!r}.",
            (row.id for row in rows),
        )

    def _explain(self, key: Key, matches: tuple[Key, ...]) -> str:
        steps = []
        for i, member in enumerate(key):
            written = {match[i] for match in matches}
            tree = self.trees[i]
            if not written <= {*tree.lineage(member), *([ALL] if tree.is_leaf(member) else [])}:
                steps.append(f"the {'sum' if i in self._adding else 'mean'} below {member or 'the year'!r}")
            elif member not in written:
                steps.append("`all`" if written == {ALL} else f"inherited from {min(written, key=str)!r}")
        if any(match in self.filled for match in matches):
            steps.append("interpolated")
        return ", ".join(dict.fromkeys(steps)) or "the exact row"
