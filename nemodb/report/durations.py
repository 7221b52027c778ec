"""The duration curves that `aggregate` left in a scenario: each series before and after."""

import sqlite3
from itertools import groupby
from typing import Any

MOST_CURVES = 12


def duration_curves(driver: sqlite3.Connection) -> dict[str, Any]:
    """The curves that are kept worst, and how many there are in all."""
    rows = driver.execute(
        "SELECT tablename, series, share, original, aggregated FROM DurationCurve "
        "WHERE abs(share + original + aggregated) < 1e308 ORDER BY tablename, series, share"
    )
    curves: list[dict[str, Any]] = []
    for (table, series), points in groupby(rows, lambda row: row[:2]):
        shares, before, after = zip(*([_number(cell) for cell in row[2:]] for row in points), strict=True)
        error = sum(abs(one - other) for one, other in zip(before, after, strict=True)) / (sum(map(abs, before)) or 1)
        curves.append(
            {
                "table": str(table),
                "series": str(series),
                "shares": shares,
                "before": before,
                "after": after,
                "error": error,
            }
        )
    return {"curves": sorted(curves, key=lambda curve: -curve["error"])[:MOST_CURVES], "count": len(curves)}


def _number(cell: object) -> float:
    return float(f"{cell:.6g}") if isinstance(cell, int | float) else 0.0
