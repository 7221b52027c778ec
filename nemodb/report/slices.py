"""Results by slice, cut down to what a page can hold: the largest technologies, and for large runs a few years."""

import sqlite3
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from nemodb.database import catalog
from nemodb.database.catalog import literal
from nemodb.query.scenario import Scenario
from nemodb.query.tree import ROOT, Tree
from nemodb.report.inputs import families, in_order, stores
from nemodb.report.series import as_matrix, as_series, read_result
from nemodb.tables import RESULTS

MOST_ROWS = 1_500_000  # read from the file, which takes the time
MOST_NUMBERS = 1_500_000  # written to the page, at about 6 bytes each
MOST_TECHNOLOGIES = 12  # of a fuel, and as many families

_ENERGY = ("vproductionbytechnology", "vusebytechnology", "vdemandnn", "vdemandnodal")
_STATES = ("vstorageleveltsendnn", "vstorageleveltsendnodal", "vfuelprice", "vfuelpricenodal", "vtransmissionbyline")


def sliced_results(driver: sqlite3.Connection, scenario: Scenario, years: Sequence[int]) -> dict[str, Any]:
    """Energy in a slice becomes a rate per year. A value on a parent of slices holds for each slice below it."""
    slices = in_order(scenario, "TIMESLICE")
    saved = [name for name in (*_ENERGY, *_STATES) if catalog.columns(driver, name)]
    if "vproductionbytechnology" not in saved:  # demand alone makes no chart
        saved = [name for name in saved if name not in _ENERGY]
    rows = sum(catalog.count_rows(driver, name) for name in saved)
    shown = _spaced(years, MOST_ROWS / max(rows, 1))
    read = {name: read_result(driver, name, source=_query(driver, name, shown, scenario)) for name in saved}
    frames = {name: frame for name, frame in read.items() if frame is not None}
    known = {ROOT, *slices.nodes}
    changed = any(not known.issuperset(frame["l"].unique()) for frame in frames.values())
    tables = {} if changed else {name: _by_slice(name, frame, scenario, slices) for name, frame in frames.items()}
    shown = _spaced(shown, MOST_NUMBERS / max(sum(matrix.size for _, matrix in tables.values()), 1))
    series = {}
    for name, (keys, matrix) in tables.items():
        wanted = keys["y"].isin(shown).to_numpy()
        series[name] = as_series(keys[wanted], matrix[wanted], digits=4)
    return {
        "names": slices.leaves,
        "groups": [[node, len(slices.leaves_below(node))] for node in slices.cut(1)] if slices.depth > 1 else [],
        "years": shown,
        "changed": changed,
        "tables": series,
    }


def _spaced(years: Sequence[int], share: float) -> list[int]:
    """That share of the years, evenly spaced, and the last in any case."""
    places = np.linspace(len(years) - 1, 0, max(1, int(len(years) * min(share, 1))))
    return sorted(years[round(place)] for place in places) if years else []


def _by_slice(name: str, frame: pd.DataFrame, scenario: Scenario, slices: Tree) -> tuple[pd.DataFrame, np.ndarray]:
    index = [column for column in RESULTS[name].key if column != "l"]
    leaves = slices.leaves
    parents = [l for l in frame["l"].unique() if not slices.is_leaf(l)]
    keys, given = as_matrix(frame, index, "l", [*leaves, *parents])
    place = {l: i for i, l in enumerate(leaves)}
    below = [[place[l] for l in slices.leaves_below(parent)] for parent in parents]
    if name in _ENERGY:
        for y, rows in keys.groupby("y").indices.items():
            widths = np.array([scenario["YearSplit"](l, y) for l in leaves])
            widths = np.append(widths, [widths[places].sum() for places in below])
            given[rows] /= np.where(widths > 0, widths, np.inf)
    matrix = given[:, : len(leaves)]
    for column, places in zip(given[:, len(leaves) :].T, below, strict=True):
        matrix[:, places] += column[:, None]
    return keys, matrix


def _query(driver: sqlite3.Connection, name: str, years: Sequence[int], scenario: Scenario) -> str:
    """The table's rows in `years`, with the small technologies of each fuel, region and year added up.

    They go by their family if that is large, and else by no name. SQLite does this in half the time of pandas.
    """
    wanted = f"y IN ({', '.join(literal(str(y)) for y in years)})"
    if "t" not in RESULTS[name].key or not catalog.columns(driver, f"{name}annual"):
        return f"SELECT * FROM {name} WHERE {wanted}"
    pairs = ", ".join(f"({literal(t)}, {literal(family)})" for t, family in families(scenario).items())
    return f"""
        WITH families (t, family) AS (VALUES {pairs or "(NULL, NULL)"}),
        sizes AS (
            SELECT r, t, f, y, family, val, total(val) OVER (PARTITION BY r, f, y, ifnull(family, t)) AS whole
            FROM {name}annual LEFT JOIN families USING (t)),
        labels AS (
            SELECT r, t, f, y, CASE
                WHEN t IN ({", ".join(map(literal, stores(scenario)))}) THEN t
                WHEN row_number() OVER (PARTITION BY r, f, y ORDER BY val DESC) <= {MOST_TECHNOLOGIES} THEN t
                WHEN dense_rank() OVER (PARTITION BY r, f, y ORDER BY whole DESC, ifnull(family, t))
                    <= {MOST_TECHNOLOGIES} THEN ifnull(family, t) END AS label
            FROM sizes)
        SELECT l, label AS t, r, f, y, total(val) AS val FROM {name} LEFT JOIN labels USING (t, r, f, y)
        WHERE {wanted} GROUP BY 1, 2, 3, 4, 5"""
