"""Fills the years that a parameter's rows leave out."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Sequence

from nemodb.problems import Problems
from nemodb.query.param import Param
from nemodb.query.tree import Key


def year_columns(param: Param) -> list[str]:
    """The columns along which a table is interpolated: the year, then the build year."""
    return [column for column in ("y", "v") if column in param.table.index]


def interpolate(param: Param, column: str, years: Sequence[int], method: str, problems: Problems) -> None:
    """Rows that differ only in `column` form a series; each series gets a value in every one of `years`."""
    at = param.table.index.index(column)
    series: dict[tuple[Key, Key], list[int]] = defaultdict(list)
    for key in param.values:
        if isinstance(key[at], int):
            series[key[:at], key[at + 1 :]].append(key[at])
    for key, _ in param.stored():
        limits_sum = param.table.limits_sum and key[at] in param.trees[at]
        if not (isinstance(key[at], int) or limits_sum) and (key[:at], key[at + 1 :]) in series:
            row = param.row(key)
            message = (
                f"{row} has no effect: Interpolation fills every year from the rows that name one. Give it as a year "
                f"too, or leave {param.name} out of Interpolation."
            )
            problems.warn("no-effect", row.table, message, [row.id])
    for (head, tail), given in series.items():
        given.sort()
        for year in years:
            key = (*head, year, *tail)
            if key in param.values:
                continue
            after = bisect(given, year)
            start = given[max(after - 1, 0)]
            sources = {(*head, start, *tail): 1.0}
            value = param.values[*head, start, *tail]
            if method == "linear" and 0 < after < len(given):
                end = (*head, given[after], *tail)
                value += (param.values[end] - value) * (year - start) / (given[after] - start)
                share = (year - start) / (given[after] - start)
                sources = {(*head, start, *tail): 1 - share, end: share}
            param.values[key] = value
            param.filled[key] = tuple(stored for source in sources for stored in param.filled.get(source, (source,)))
            param.shares[key] = tuple(
                weight * share for source, weight in sources.items() for share in param.shares.get(source, (1.0,))
            )
