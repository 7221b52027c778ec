"""Puts the inputs that differ between two scenarios into a few lines for each table."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from math import prod
from typing import Any, NamedTuple

from nemodb.checks.wording import listing
from nemodb.query.differences import PRESENT, Change
from nemodb.query.scenario import Scenario
from nemodb.query.tree import Key, Member

_ALONG = ("y", "l", "v")  # the values that differ only in these columns make one line


class Line(NamedTuple):
    table: str
    where: str
    change: str


def summarized(changes: Iterable[Change], after: Scenario, most: int) -> Iterator[Line]:
    """At most that many lines for a table, and then a count of the values that are left."""
    by_table: dict[str, list[Change]] = defaultdict(list)
    for change in changes:
        by_table[change.table].append(change)
    for table, own in by_table.items():
        groups = list(islice(_alike(own), most))
        yield from (Line(table, _where(group, after), _what(group, after)) for group in groups)
        if left := len(own) - sum(map(len, groups)):
            yield Line(table, f"and {left:,} more value{'s' * (left > 1)}", "")


def _alike(changes: list[Change]) -> Iterator[list[Change]]:
    """Series over time, and together those that change in the same way if their members combine freely."""
    series: dict[Key, list[Change]] = defaultdict(list)
    for change in changes:
        series[change.column, *(member for column, member in change.key.items() if column not in _ALONG)].append(change)
    same: dict[Key, dict[Key, list[Change]]] = defaultdict(dict)
    for name, own in series.items():
        course = tuple((*map(each.key.get, _ALONG), each.before, each.after) for each in own)
        same[name[0], course][name] = own
    for group in same.values():
        if len(group) == prod(len(set(members)) for members in zip(*group, strict=True)):
            yield [change for own in group.values() for change in own]
        else:
            yield from group.values()


def _where(group: Sequence[Change], after: Scenario) -> str:
    def words(members: list[Member]) -> str:
        years = [y for y in after.years if members[0] <= y <= members[-1]] if _are_years(members) else []
        return f"{members[0]} to {members[-1]}" if len(members) > 2 and members == years else listing(members)

    columns = {column: list(dict.fromkeys(change.key[column] for change in group)) for column in group[0].key}
    return "; ".join(f"{column}={words(members)}" for column, members in columns.items())


def _are_years(members: list[Member]) -> bool:
    return all(isinstance(member, int) for member in members)


def _what(group: Sequence[Change], after: Scenario) -> str:
    """Where the values change by different amounts, the largest change stands for all."""
    is_uniform = len({(change.before, change.after) for change in group}) == 1
    shown = group[0] if is_uniform else max(group, key=lambda change: abs((change.after or 0) - (change.before or 0)))
    if not shown.column:
        verb, cells = ("added", shown.after) if shown.before is None else ("removed", shown.before)
        return verb if cells == PRESENT else f"{verb}, with {cells}"
    text = f"{'' if shown.column == 'val' else f'{shown.column} '}from {_cell(shown.before)} to {_cell(shown.after)}"
    if not is_uniform:
        text = f"most in {', '.join(str(shown.key[column]) for column in _ALONG if column in shown.key)}, {text}"
    if shown.table in after.params and shown.after is not None:
        rows = (row for each in (group if is_uniform else [shown]) for row in _rows(after, each))
        text += f" ({names})" if (names := listing(list(dict.fromkeys(rows)), quoted=False)) else ""
    return text


def _rows(after: Scenario, change: Change) -> Iterator[str]:
    for row, _ in after[change.table].slopes(*change.key.values()):
        yield f"row {row.id}" if row.table == change.table else f"{row.table} row {row.id}"


def _cell(cell: Any) -> str:
    return "none" if cell is None else f"{cell:,.12g}" if isinstance(cell, float) else repr(cell)
