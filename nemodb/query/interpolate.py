"""Fills the years that a parameter's rows leave out."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Sequence

from nemodb.query.param import Param
from nemodb.query.tree import Key


def year_position(param: Param) -> int | None:
    """The column to interpolate along: the year, or the build year in a table that has no other."""
    index = param.table.index
    return next((index.index(column) for column in ("y", "v") if column in index), None)


def interpolate(param: Param, years: Sequence[int], method: str) -> None:
    """Rows that differ only in their year form a series; each series gets a value in every one of `years`."""
    at = year_position(param)
    assert at is not None
    series: dict[tuple[Key, Key], list[int]] = defaultdict(list)
    for key in param.values:
        if isinstance(key[at], int):
            series[key[:at], key[at + 1 :]].append(key[at])
    for (head, tail), given in series.items():
        given.sort()
        for year in years:
            key = (*head, year, *tail)
            if key in param.values:
                continue
            after = bisect(given, year)
            start = given[max(after - 1, 0)]
            sources = [(*head, start, *tail)]
            value = param.values[sources[0]]
            if method == "linear" and 0 < after < len(given):
                sources.append((*head, given[after], *tail))
                value += (param.values[sources[1]] - value) * (year - start) / (given[after] - start)
            param.values[key] = value
            param.filled[key] = tuple(sources)
