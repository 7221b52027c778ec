"""A parameter: its rows, and the rules that give a value to an index that has no row."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress, product
from math import prod
from operator import mul
from typing import Any, NamedTuple

from nemodb.problems import Problems
from nemodb.query.tree import Key, Member, Tree
from nemodb.tables.declare import ALL, Kind, Parameter, Pooling


@dataclass(frozen=True)
class Row:
    """A stored row, as the user wrote it. A row of DefaultParams has its table's name as its key."""

    table: str
    id: int
    key: Mapping[str, Member]
    val: float
    renamed_to: str = ""  # the present name, if `table` is a former one

    @property
    def parameter(self) -> str:
        """The table that it gives a value to. That differs from `table` for a default, and under a former name."""
        return str(self.key.get("tablename", self.renamed_to or self.table))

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
    parts: tuple[tuple[float, Key, _Found], ...] = ()  # for a sum or a mean: each child, with its weight in it


_NOTHING = _Found(None)
# Gives the weights of a parent's children in one column of a parameter, each child by the members of its key.
Weigher = Callable[["Param", str, Sequence[Mapping[str, Member]]], list[float]]


class _Query(NamedTuple):
    """What a lookup carries down the trees."""

    own: tuple[int, ...] = ()  # the columns in which it wants only a parent's own amount, without its children's
    context: Mapping[str, Member] = {}  # members that the weights need and the table lacks
    strict: bool = True  # children that cannot be pooled are an error


_STRICT, _LENIENT = _Query(), _Query(strict=False)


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
        self.former_keys: set[Key] = set()  # of the rows that are stored under the table's former name
        self.filled: dict[Key, tuple[Key, ...]] = {}  # interpolated key -> the stored keys that it comes from
        self.shares: dict[Key, tuple[float, ...]] = {}  # and the weight of each of them in it
        self.default: Row | None = None
        self.base: Param | None = None  # the table that this one overrides
        self.weigh_child: Weigher = lambda param, column, children: [1.0] * len(children)
        self.used: set[Key] = set()
        self._problems = problems
        self._matches: dict[tuple[tuple[Member, ...], ...], Key | None] = {}
        self._series_by_column: dict[int, dict[Key, bool]] = {}
        self._candidates: list[dict[Member, tuple[Member, ...]]] = [{} for _ in trees]
        columns = [(i, name) for i, name in enumerate(table.index) if name not in table.exact]
        self._adding = [i for i, name in columns if table.kind is Kind.AMOUNT or name in table.adds_over]
        passes_down = table.kind in (Kind.RATE, Kind.FACT)
        self._inheriting = [i for i, _ in columns if passes_down and i not in self._adding]
        self._parents = {node for tree in trees for node in tree.children}
        # The columns in which a key can be a parent. For slices, the whole year always is one.
        self._pooling = [(i, trees[i].children) for i in self._inheriting if trees[i].parent or table.index[i] == "l"]

    def __bool__(self) -> bool:
        """Whether the table says anything: it has rows, or a default that differs from having none."""
        return bool(self.values) or (self.default is not None and self.default.val != self.table.absent)

    def get(self, *key: Member) -> float | None:
        """The value that the model uses. None means that the rule which needs it does not apply."""
        if key in self.values and not (self._adding and any(key[i] in self.trees[i].children for i in self._adding)):
            self.used.add(key)
            return self.values[key]
        if not self.values:
            return self._without_rows(key)
        if self._parents.isdisjoint(key):  # the usual case, in which there is nothing to add up or to pool
            if (match := self._match(key)) is None:
                return self._fallback(key)
            self.used.add(match)
            return self.values[match]
        if (found := self._resolve(key)).keys:
            self.used.update(found.keys)
            return found.val
        return self._without_rows(key)

    def __call__(self, *key: Member) -> float:
        """The value, or 0 if there is none."""
        return self.get(*key) or 0.0

    def peek(self, *key: Member) -> float | None:
        """The value, without marking its rows as used and without judging whether children can be pooled."""
        found = self._resolve(key, _LENIENT) if self.values else _NOTHING
        if found.keys:
            return found.val
        if self.default is None and self.base is not None:
            return self.base.peek(*self._base_key(key))
        return self._without_rows(key)

    def in_year(self, y: int, *key: Member) -> float:
        """The value of a share that has no year, where its mean is weighed by amounts of year `y`."""
        found = self._resolve(key, _Query(context={"y": y}))
        self.used.update(found.keys)
        return (found.val if found.keys else self._without_rows(key)) or 0.0

    def over(self, regions: Sequence[str], *others: Member) -> float | None:
        """The mean over these regions, or None if one of them has no value."""
        values = [self.get(r, *others) for r in regions]
        return None if None in values else sum(filter(None, values)) / len(values)

    def along(self, column: str, members: Sequence[Member], *others: Member) -> list[float | None]:
        """The values for several members of one column, such as all slices. Quicker than asking for each."""
        at = self.table.index.index(column)
        head, tail = others[:at], others[at:]
        known = [(i, member) for i, member in enumerate((*head, None, *tail)) if i != at]
        series, pooled = self._series(at), [i for i, member in known if not self.trees[i].is_leaf(member)]
        covering = [each for each in product(*(self._may_cover(*cell) for cell in known)) if each in series]
        if not self._adding and members and not pooled and not any(series[each] for each in covering):
            if covering or self.default is not None or self.base is None or column not in self.base.table.index:
                return [self.get(*head, self.trees[at].leaves[0], *tail)] * len(members)
            rest = [member for i, member in known if self.table.index[i] in self.base.table.index]
            return self.base.along(column, members, *rest)
        if not covering and pooled == [0] and (means := self._along_pool(column, members, others)):
            return means
        # No row is more specific than one with the member and the nearest of all the rest.
        nearest = [member if i in pooled else self._nearest(i, member) for i, member in known]
        keys = [(*nearest[:at], member, *nearest[at:]) for member in members]
        is_sum, parents = any(i in self._adding for i in pooled), self.trees[at].children if at in self._adding else ()
        found = [None if is_sum or key[at] in parents else self.values.get(key) for key in keys]
        self.used.update(key for key, val in zip(keys, found, strict=True) if val is not None)
        return [self.get(*head, each, *tail) if val is None else val for each, val in zip(members, found, strict=True)]

    def _along_pool(self, column: str, members: Sequence[Member], others: Key) -> list[float | None] | None:
        """The plain mean over the regions of a pool, if the table has one and each region has all its values."""
        table, at = self.table, self.table.index.index(column)
        if not (members and self._is_region(0) and table.kind is Kind.RATE and table.pooling is Pooling.MEAN):
            return None
        if self._adding or table.weighted_by or self.base is not None:
            return None
        children = self._children((*others[:at], members[0], *others[at:]), 0)
        regions = [child[0] for child in compress(children, self._weights(children, 0, _STRICT))]
        parts: list[list[Any]] = [self.along(column, members, r, *others[1:]) for r in regions]
        if any(None in part for part in parts):
            return None
        return [
            values[0] if len(set(values)) == 1 else sum(values) / len(values) for values in zip(*parts, strict=True)
        ]

    def _series(self, column: int) -> dict[Key, bool]:
        """The keys without that column, and for each whether its rows say more there than `all`."""
        if column not in self._series_by_column:
            series = self._series_by_column[column] = {}
            for key in self.values:
                rest = key[:column] + key[column + 1 :]
                series[rest] = series.get(rest) or key[column] != ALL or ALL in self.trees[column]
        return self._series_by_column[column]

    def _nearest(self, column: int, member: Member) -> Member:
        return (self._may_cover(column, member) or (member,))[0]

    def own(self, *key: Member) -> float:
        """The amount given on this very node, without those of its children."""
        if (match := self._match(key)) is not None:
            self.used.add(match)
            return self.values[match]
        return (self._fallback(key) or 0.0) if all(map(self.is_among_all, range(len(key)), key)) else 0.0

    def is_among_all(self, column: int, member: Member) -> bool:
        """Whether `all` stands for this member."""
        return self.trees[column].is_leaf(member) or (self.table.on_parent_fuels and self.table.index[column] == "f")

    def source(self, *key: Member) -> Source:
        """The value with the rows that it comes from."""
        found = self._resolve(key)
        if found.keys:
            stored = dict.fromkeys(given for match in found.keys for given in self.filled.get(match, (match,)))
            return Source(found.val, self._explain(key, found.keys), tuple(map(self.row, stored)))
        if self.default is not None and self._is_limit_on_parent(key):
            return Source(None, "no row, and the default does not apply to a group")
        if self.default is not None:
            return Source(self._without_rows(key), "the default", (self.default,))
        if self.base is not None:
            return self.base.source(*self._base_key(key))
        return Source(self.table.absent, "no row and no default")

    def slopes(self, *key: Member, own: bool = False) -> Iterator[tuple[Row, float]]:
        """Each row behind a value, and how much the value grows per unit more of it. `own` is as in that method."""
        if own and (match := self._match(key)) is not None:
            return self._slopes(_Found(self.values[match], (match,)), key, 1.0)
        if own and not all(map(Tree.is_leaf, self.trees, key)):
            return iter(())
        return self._slopes(self._resolve(key, _LENIENT) if self.values else _NOTHING, key, 1.0)

    def _slopes(self, found: _Found, key: Key, factor: float) -> Iterator[tuple[Row, float]]:
        if found.keys and found.parts:
            for weight, child, part in found.parts:
                yield from self._slopes(part, child, factor * weight)
        elif found.keys:
            (match,) = found.keys
            for stored, share in zip(self.filled.get(match, (match,)), self.shares.get(match, (1.0,)), strict=True):
                yield self.row(stored), factor * share
        elif self.default is not None and not self._is_limit_on_parent(key):
            yield self.default, factor * self._copies(key)
        elif self.default is None and self.base is not None:
            yield from ((row, factor * slope) for row, slope in self.base.slopes(*self._base_key(key)))

    def row(self, key: Key) -> Row:
        row = Row(self.name, self._id_of[key], dict(zip(self.table.index, key, strict=True)), self.values[key])
        return replace(row, table=self.table.formerly, renamed_to=self.name) if key in self.former_keys else row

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
        assert self.base is not None
        return tuple([key[self.table.index.index(column)] for column in self.base.table.index])

    def _fallback(self, key: Key) -> float | None:
        if self.default is not None:
            return self.default.val
        return self.table.absent if self.base is None else self.base.get(*self._base_key(key))

    def _without_rows(self, key: Key) -> float | None:
        """The fallback, which an amount has once for each leaf, and a limit on each leaf alone."""
        if self._is_limit_on_parent(key):
            return None
        val = self._fallback(key)
        return val and val * self._copies(key)

    def _copies(self, key: Key) -> int:
        """How many leaves each add the default to the value of `key`."""
        columns = [self.table.index.index("r")] if self.table.pooling is Pooling.SUM else self._adding
        return prod(self._count_leaves(key, i) for i in columns) if columns else 1

    def _count_leaves(self, key: Key, column: int) -> int:
        if self.trees[column].is_leaf(key[column]):
            return 1
        leaves = [(*key[:column], leaf, *key[column + 1 :]) for leaf in self.trees[column].leaves_below(key[column])]
        return sum(map(bool, self._weights(leaves, column, _STRICT))) if self._is_region(column) else len(leaves)

    def _is_region(self, column: int) -> bool:
        return self.table.index[column] == "r"

    def _is_limit_on_parent(self, key: Key) -> bool:
        return self.table.kind is Kind.LIMIT and not all(map(Tree.is_leaf, self.trees, key))

    def _resolve(self, key: Key, query: _Query = _STRICT) -> _Found:
        for i in self._adding:
            if i not in query.own and key[i] in self.trees[i].children:
                return self._add_up(key, i, query)
        match = self._match(key)
        for i, parents in self._pooling if match != key else ():
            if key[i] in parents and (match is None or self._yields_to_children(match, key, i, query)):
                return self._pool(key, i, query)
        return _NOTHING if match is None else _Found(self.values[match], (match,))

    def _yields_to_children(self, match: Key, key: Key, column: int, query: _Query) -> bool:
        """A row that names a pool holds for it. One that the pool inherits gives way to more specific rows below."""
        if match[column] == key[column] or self.table.index[column] == "f":  # a parent fuel is no pool of its children
            return False
        if self._is_region(column) and self.table.pooling is Pooling.SUM:
            return True
        if self._written[column].isdisjoint(self.trees[column].below(key[column])[1:]):
            return False
        return any(row != match for row in self._pool(key, column, query._replace(strict=False)).keys)

    def _children(self, key: Key, column: int) -> list[Key]:
        return [(*key[:column], child, *key[column + 1 :]) for child in self.trees[column].children[key[column]]]

    def _weights(self, children: list[Key], column: int, query: _Query) -> list[float]:
        members = [{**query.context, **dict(zip(self.table.index, child, strict=True))} for child in children]
        return self.weigh_child(self, self.table.index[column], members)

    def _add_up(self, key: Key, column: int, query: _Query) -> _Found:
        own, children = self._resolve(key, query._replace(own=(*query.own, column))), self._children(key, column)
        parts = [(1.0, key, own)] if own.keys else []
        if self._is_region(column):
            children = list(compress(children, self._weights(children, column, query)))
        for child in children:
            found = self._resolve(child, query)
            if found.keys or not query.own:
                parts.append((1.0, child, found if found.keys else _Found(self._without_rows(child))))
        keys = tuple(k for *_, part in parts for k in part.keys)
        return _Found(sum(part.val or 0.0 for *_, part in parts), keys, None, tuple(parts))

    def _pool(self, key: Key, column: int, query: _Query) -> _Found:
        """The value of a parent from those of its children, as the table declares."""
        table, name = self.table, self.table.index[column]
        children = {child: self._resolve(child, query) for child in self._children(key, column)}
        if not any(found.keys for found in children.values()):
            return _NOTHING
        parts, lacking = [], False
        for (child, found), weight in zip(children.items(), self._weights(list(children), column, query), strict=True):
            # A default belongs to the leaves, so it adds nothing to a parent's own amount.
            val = found.val if found.keys else 0.0 if query.own else self._without_rows(child)
            val = table.neutral if val is None else val
            if name == "l" and found.duration is not None:
                weight, lacking = found.duration, True
            if weight and val is not None:
                parts.append((weight, child, found._replace(val=val)))
            lacking |= bool(weight) and val is None
        if not (keys := tuple(dict.fromkeys(k for *_, part in parts for k in part.keys))):
            return _NOTHING
        values, weights = [part.val or 0.0 for *_, part in parts], [weight for weight, *_ in parts]
        agree = len(set(values)) == 1
        is_coefficient = name == "f" and table.kind is Kind.RATE and table.pooling is Pooling.SAME
        if is_coefficient and not (agree and all(row[column] == ALL for row in keys)):
            return _NOTHING  # what holds for one kind of a fuel says nothing of the fuel itself; `all` covers both
        if query.strict and not self._can_pool(name, values, lacking):
            self._report_no_mean(key, column, keys)
        counted, total = [part for part in parts if part[2].keys or not query.own], sum(weights)
        if name == "r" and table.pooling is Pooling.SUM:
            return _Found(sum(values), keys, None, tuple((1.0, child, part) for _, child, part in counted))
        mean = values[0] if agree else sum(map(mul, values, weights)) / total
        # As in NEMO, a mean over time leaves out the slices that have no value.
        duration = total if name == "l" and lacking else None
        return _Found(mean, keys, duration, tuple((weight / total, child, part) for weight, child, part in counted))

    def _can_pool(self, column: str, values: list[float], lacking: bool) -> bool:
        if column != "r":
            return self.table.kind is not Kind.FACT or len(set(values)) == 1
        if self.table.pooling is Pooling.SAME:
            return not lacking and len(set(values)) == 1
        return not lacking and (self.table.pooling is not Pooling.MEAN_IF_ALL or all(values) or not any(values))

    def _match(self, key: Key) -> Key | None:
        """The most specific row at or above `key`."""
        if key in self.values:
            return key
        pattern: tuple[Any, ...] = tuple(map(dict.get, self._candidates, key))
        if None in pattern:
            pattern = tuple(map(self._may_cover, range(len(key)), key))
        if () in pattern:
            return None
        if pattern not in self._matches:
            self._matches[pattern] = self._most_specific(pattern)
        return self._matches[pattern]

    def _may_cover(self, column: int, member: Member) -> tuple[Member, ...]:
        """What the rows say in this column that covers `member`, the most specific first."""
        known, tree = self._candidates[column], self.trees[column]
        if member not in known:
            chain = tree.lineage(member) if column in self._inheriting else (member,)
            if self.is_among_all(column, member) and ALL not in tree:
                chain = (*chain, ALL)
            known[member] = tuple(node for node in chain if node in self._written[column])
        return known[member]

    def _most_specific(self, pattern: tuple[tuple[Member, ...], ...]) -> Key | None:
        rows = list(filter(self.values.__contains__, product(*pattern)))
        if len(rows) < 2:
            return rows[0] if rows else None
        ranks = {key: [options.index(member) for options, member in zip(pattern, key, strict=True)] for key in rows}
        best = [
            key
            for key, rank in ranks.items()
            if not any(other != rank and all(map(int.__le__, other, rank)) for other in ranks.values())
        ]
        for rival in best[1:]:
            if self.values[rival] != self.values[best[0]]:
                self._report_ambiguity(pattern, best[0], rival)
        return best[0]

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
            f"The model treats {key[column]!r} as one, but {self.name} is not the same in all its parts, and its "
            f"values cannot be averaged: see {' and '.join(map(str, rows))}. Give all parts the same value, "
            f"put one row on {key[column]!r}, or model the parts separately with FuelResolution or TechnologyType.",
            (row.id for row in rows),
        )

    def _explain(self, key: Key, matches: tuple[Key, ...]) -> str:
        steps = []
        for i, member in enumerate(key):
            written = {match[i] for match in matches}
            tree, adds = self.trees[i], i in self._adding or (self._is_region(i) and self.table.pooling is Pooling.SUM)
            if not written <= {*tree.lineage(member), *([ALL] if self.is_among_all(i, member) else [])}:
                steps.append(f"the {'sum' if adds else 'mean'} below {member or 'the year'!r}")
            elif member not in written:
                steps.append("`all`" if written == {ALL} else f"inherited from {min(written, key=str)!r}")
        if any(match in self.filled for match in matches):
            steps.append("interpolated")
        return ", ".join(dict.fromkeys(steps)) or "the exact row"
