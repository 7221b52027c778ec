"""Rows that cover only some years, slices, vintages or regions, so that the default applies in the others."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from itertools import product
from operator import itemgetter
from typing import NamedTuple

from nemodb.checks.inspection import Inspection
from nemodb.checks.modes import INPUT, OUTPUT
from nemodb.checks.wording import by_subject, in_years, likewise, listing
from nemodb.query.param import Param, Source, describe_key
from nemodb.query.tree import Key, Member
from nemodb.tables.declare import ALL, DIMENSIONS, Coverage, Kind

_WHOLE_YEAR = frozenset([None])


class _Gap(NamedTuple):
    column: str  # y, l, v or r
    series: dict[str, Member]
    missing: Sequence[Member]
    years: Sequence[int]
    example: Key  # a row that it does have


def _plain(param: Param) -> Param:
    """The table that a ByVintage or BySlice table overrides, or else the table itself."""
    return param if param.base is None else param.base


class _Table:
    """A table's rows as series. A series is a key without its year, and without its slice or vintage: its `part`."""

    def __init__(self, data: Inspection, param: Param) -> None:
        self.data, self.param = data, param
        index = param.table.index
        self.part = next((column for column in ("v", "l") if column in index), None)
        self.columns = [column for column in index if column not in ("y", "v", "l")]
        plain = param if param.default is not None or param.base is None else param.base
        self.default = plain.default
        self.fallback = plain.table.absent if plain.default is None else plain.default.val
        self.usual = plain.table.absent if plain.table.initial is None else plain.table.initial
        self.examples: dict[Key, Key] = {}  # by series, a row that differs from the fallback
        self.first_rows: dict[Key, Key] = {}
        self._leaves = cache(self._leaves_of)

    @cached_property
    def written(self) -> dict[Key, dict[int, frozenset[Member]]]:
        """Each series as its rows name it -> modelled year -> the parts that have a value."""
        index = self.param.table.index
        positions = [index.index(column) for column in self.columns]
        series_of = itemgetter(*positions) if len(positions) > 1 else lambda key: tuple([key[i] for i in positions])
        year_at, part_at = index.index("y"), index.index(self.part) if self.part else None
        rows: dict[Key, dict[Member, list[Member]]] = defaultdict(lambda: defaultdict(list))
        for key, val in self.param.values.items():
            series = series_of(key)
            if series not in rows:
                self.first_rows[series] = key
            rows[series][key[year_at]].append(None if part_at is None else key[part_at])
            if val != self.fallback and series not in self.examples:
                self.examples[series] = key
        return {series: self._by_year(cells) for series, cells in rows.items()}

    def _by_year(self, cells: dict[Member, list[Member]]) -> dict[int, frozenset[Member]]:
        given: dict[int, frozenset[Member]] = {}
        for when, written in cells.items():
            parts = self._leaves(self.part, *written) if self.part else _WHOLE_YEAR
            for y in self._leaves("y", when):
                given[y] = given[y] | parts if y in given else parts
        return given

    def _leaves_of(self, column: str, *members: Member) -> frozenset[Member]:
        tree = self.data.scenario.tree(column)
        if ALL in members and ALL not in tree:
            return frozenset(tree.leaves)
        return frozenset(leaf for member in members for leaf in tree.leaves_below(member))

    def is_complete(self, series: Key) -> bool:
        parts = len(self.data.scenario.tree(self.part).leaves) if self.part else 1
        return all(len(self.written[series].get(y, ())) >= parts for y in self.data.years)

    @cached_property
    def covering(self) -> dict[Key, list[Key]]:
        """Each series with `all` and parents spelled out -> the written series that give it values."""
        return by_subject(
            (spelled, series) for series in self.written for spelled in product(*map(self._spell, self.columns, series))
        )

    def _spell(self, column: str, member: Member) -> Sequence[Member]:
        table, tree = self.param.table, self.data.scenario.tree(column)
        passes_down = table.kind in (Kind.RATE, Kind.FACT) and column not in (*table.exact, *table.adds_over)
        return tree.leaves if member not in tree else tree.leaves_below(member) if passes_down else [member]

    def given(self, spelled: Key, y: int) -> frozenset[Member]:
        return frozenset().union(*(self.written[series].get(y, ()) for series in self.covering.get(spelled, ())))

    def example(self, spelled: Key) -> Key | None:
        return next((self.examples[series] for series in self.covering[spelled] if series in self.examples), None)


def _matters(data: Inspection, param: Param, series: dict[str, Member], y: int) -> bool:
    """Whether a value for that year could change the plan."""
    scenario, r, t = data.scenario, series.get("r"), series.get("t")
    if r is None or not all(scenario.tree(column).is_leaf(series[column]) for column in {"r", "t"} & series.keys()):
        return True
    if t is None:
        return "s" not in series or (r, series["s"]) in scenario.storage_sites
    if param.table.unit == "cost/power":
        runs_later = any(data.modes.of(r, t, later) for later in data.years if later >= y)
        return runs_later and data.bounds.can_build(r, t, y) and not data["TL_SC0"](r, t)
    plain, modes = _plain(param).name, data.modes.of(r, t, y)
    if plain == OUTPUT or (plain == INPUT and modes and data.modes.is_linked_to_storage(r, t, series["m"])):
        runs = True  # it is the gap itself that stops the mode
    else:
        runs = any(series.get("m", mode.m) == mode.m for mode in modes)
    needs_capacity = "power" in param.table.unit
    return runs and data.bounds.can_run(r, t, y) and not (needs_capacity and data.bounds.type(t) == "unlimited")


def _expected_years(table: _Table, spelled: Key) -> Sequence[int]:
    years, coverage = table.data.years, table.param.table.coverage
    if coverage in (Coverage.EVERYWHERE, Coverage.EVERY_YEAR):
        return years
    given = [y for y in table.data.scenario.years if table.given(spelled, y)]
    return [y for y in years if given and given[0] <= y and (coverage is Coverage.FROM_A_YEAR or y <= given[-1])]


def _expected_parts(table: _Table, series: dict[str, Member], y: int) -> list[Member]:
    data = table.data
    if table.part == "v":
        r, t = series["r"], series["t"]
        vintages = data.bounds.vintages(data.resolution.built_in(r, t), t, y)
        return [v for v in vintages if data.bounds.type(t) == "emerging" and data.bounds.can_build(r, t, v)]
    slices = data.scenario.tree("l").leaves
    return [l for l, width in zip(slices, data.bounds.widths(y), strict=True) if width]


def _gaps_in_time(table: _Table, relatives: list[_Table]) -> Iterator[_Gap]:
    """A year in which the plain table or an override of it has rows is left to that table."""
    complete = {series for series in table.written if table.is_complete(series)}
    for spelled, covering in table.covering.items() if len(complete) < len(table.written) else ():
        if not complete.isdisjoint(covering):
            continue
        # Rows that only repeat the default leave no gap, but who writes 1 for the day does not mean 1 for the night.
        differs = table.example(spelled)
        if differs is None and not (table.part == "l" and table.fallback):
            continue
        example = differs or table.first_rows[covering[0]]
        series = dict(zip(table.columns, spelled, strict=True))
        empty, partial = [], {}
        for y in _expected_years(table, spelled):
            if any(other.given(spelled, y) for other in relatives):
                continue
            if not (given := table.given(spelled, y)):
                empty.append(y)
            elif table.part and (missing := [part for part in _expected_parts(table, series, y) if part not in given]):
                partial[y] = missing
        if years := [y for y in empty if differs and _matters(table.data, table.param, series, y)]:
            yield _Gap("y", series, years, years, example)
        if table.part and (years := [y for y in partial if _matters(table.data, table.param, series, y)]):
            yield _Gap(table.part, series, partial[years[0]], years, example)


def _gaps_in_space(table: _Table, relatives: list[_Table]) -> Iterator[_Gap]:
    """A technology may use another fuel in another region, so any fuel will do."""
    data, regions = table.data, table.data.scenario.tree("r").leaves
    if table.param.table.coverage is not Coverage.EVERYWHERE or len(regions) == 1:
        return
    kept = [i for i, column in enumerate(table.columns) if column not in ("r", "f")]
    present = {(key[0], *(key[i] for i in kept)) for each in (table, *relatives) for key in each.covering}
    for subject, keys in by_subject((tuple(key[i] for i in kept), key) for key in table.covering).items():
        if example := next(filter(None, map(table.example, keys)), None):
            series = {table.columns[i]: member for i, member in zip(kept, subject, strict=True)}
            lacking = [r for r in regions if (r, *subject) not in present]
            missing = [
                r for r in lacking if any(_matters(data, table.param, {**series, "r": r}, y) for y in data.years)
            ]
            if missing:
                yield _Gap("r", series, missing, (), example)


def _report(table: _Table, column: str, gaps: list[_Gap]) -> None:
    param, gap = table.param, gaps[0]
    noun = DIMENSIONS[column].noun
    where = f"the {noun}{'s' * (len(gap.missing) > 1)} {listing(gap.missing)}"
    if column in ("l", "v"):
        where += f" {in_years(gap.years)}"
    if table.fallback is None:
        effect = "there is no limit" if param.table.kind is Kind.LIMIT else "it does not apply"
    else:
        effect = f"the {'value' if table.default is None else 'default of'} {table.fallback:g} applies"
    cures = [f"add ({param.name!r}, 'linear') to Interpolation"] if column in ("y", "v") else []
    cures.append(f"add a row with 'all' in {column} for the other {noun}s")
    cures.append(
        "add the missing rows"
        + (f", with {table.fallback:g} where you mean that" if table.fallback is not None else "")
    )
    names = (
        describe_key({c: m for c, m in each.series.items() if c not in ("m", "r") or c == table.columns[-1] == "r"})
        for each in gaps
    )
    message = (
        f"{param.name} has rows for {describe_key(gap.series)}, but none for {where}, so {effect} there. "
        f"To mend it, {', or '.join(cures)}.{likewise((f'({name})' for name in names), quoted=False)}"
    )
    rows = tuple(param.row(param.filled.get(each.example, (each.example,))[0]) for each in gaps)
    table.data.report("warning", "partial-rows", rows[0].table, message, Source(None, "", rows))


def partial_rows(data: Inspection) -> None:
    tables = [
        _Table(data, param) for param in data.scenario.params.values() if param.values and "y" in param.table.index
    ]
    families = by_subject((_plain(table.param).name, table) for table in tables)
    for family in families.values():
        if not data.intact("Interpolation", "YearSplit", *(table.param.name for table in family)):
            continue
        for table in family:
            # A default of 0, where that is not the usual one, says that only the rows count.
            is_meant = table.fallback == 0 != table.usual
            # The model refuses a vintage without an input.
            if table.param.table.coverage is Coverage.ANY or is_meant or table.param.name == f"{INPUT}ByVintage":
                continue
            relatives = [other for other in family if other is not table]
            gaps = [*_gaps_in_time(table, relatives), *_gaps_in_space(table, relatives)]
            for column, alike in by_subject((gap.column, gap) for gap in gaps).items():
                _report(table, column, alike)


def limits_before_their_rows(data: Inspection) -> None:
    """Interpolation on `all` is usually meant for costs and demand, but it also makes a cap for 2040 hold in 2030."""
    for param in data.scenario.params.values():
        table = param.table
        if table.kind is not Kind.LIMIT or "y" not in table.index or data.scenario.record("Interpolation", table.name):
            continue
        at = table.index.index("y")
        early = by_subject(
            (first, key[at])
            for key, (first, *_) in param.filled.items()
            if key[at] in data.years and key[at] < first[at] and param.values[key] not in (table.absent, table.neutral)
        )
        if early and data.intact(table.name, "Interpolation"):
            rows, years = tuple(map(param.row, early)), next(iter(early.values()))
            message = (
                f"{rows[0]} also holds {in_years(years)}, because Interpolation has a row for 'all', which fills the "
                f"years before a table's first row too. Add a row for {years[0]}, or list in Interpolation only the "
                f"tables that you want filled, with {table.name} if you mean this."
                f"{likewise(map(str, rows), quoted=False)}"
            )
            data.problems.warn("partial-rows", table.name, message, [row.id for row in rows])


CHECKS = (partial_rows, limits_before_their_rows)
