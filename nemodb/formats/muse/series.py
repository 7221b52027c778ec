"""Values by year, filled in the ways that MUSE offers."""

import math
from bisect import bisect
from collections.abc import Mapping, Sequence

from nemodb.formats.draft import Draft, Row
from nemodb.tables.declare import ALL

Series = dict[int, float]

_SPLINE_ORDERS = {"quadratic": 2, "cubic": 3}
_SYNONYMS = {"active": "linear", "slinear": "linear", "zero": "previous"}
MODES = ("linear", "nearest", "previous", "next", *_SPLINE_ORDERS, *_SYNONYMS)


def fill(given: Mapping[int, float], years: Sequence[int], mode: str = "linear") -> Series:
    """A value for each of `years`. The end values hold outside the given years. Infinity stands for no limit."""
    known = sorted(given)
    if len(set(given.values())) == 1:
        return dict.fromkeys(years, given[known[0]])
    ends = {min(years[0], known[0]): given[known[0]], max(years[-1], known[-1]): given[known[-1]]}
    points = dict(sorted({**ends, **given}.items()))
    order = _SPLINE_ORDERS.get(mode)
    if order and len(points) > order and all(map(math.isfinite, points.values())):
        from scipy.interpolate import make_interp_spline

        spline = make_interp_spline(list(points), list(points.values()), k=order)
        return {year: points[year] if year in points else float(spline(year)) for year in years}
    return {year: points[year] if year in points else _between(points, year, mode) for year in years}


def _between(points: Series, year: int, mode: str) -> float:
    known = list(points)
    after = bisect(known, year)
    start, end = known[after - 1], known[after]
    share = (year - start) / (end - start)
    match _SYNONYMS.get(mode, mode):
        case "previous":
            return points[start]
        case "next":
            return points[end]
        case "nearest":
            return points[start if share <= 0.5 else end]
    if math.inf in (points[start], points[end]):
        return math.inf
    return points[start] + share * (points[end] - points[start])


def varies(series: Series) -> bool:
    return len(set(series.values())) > 1


def add_series(draft: Draft, table: str, key: Row, series: Series, omit: float | None = 0.0) -> None:
    """Rows for a table whose last index is the year: one for each year, or one on `all` if they are alike.

    The value `omit` needs no row if it holds in all years. No limit never has one.
    """
    if varies(series):
        draft.extend(table, [(*key, year, value) for year, value in series.items() if value != math.inf])
    elif (value := next(iter(series.values()))) not in (omit, math.inf):
        draft.add(table, (*key, ALL, value))
