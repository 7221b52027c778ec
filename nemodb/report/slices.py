"""Results by slice, cut down to what a page can hold: the largest technologies, and for large runs a few years."""

import sqlite3
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from nemodb.database import catalog
from nemodb.query.scenario import Scenario
from nemodb.query.tree import ROOT, Tree
from nemodb.report.inputs import in_order
from nemodb.report.series import as_matrix, as_series, read_result
from nemodb.tables import RESULTS

MOST_ROWS = 1_500_000  # read from the file, which takes the time
MOST_NUMBERS = 1_500_000  # written to the page, at about 6 bytes each
MOST_TECHNOLOGIES = 12  # of a fuel
OTHER = ""  # stands for the smaller technologies together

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
    frames = {name: frame for name in saved if (frame := read_result(driver, name, years=shown)) is not None}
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
    if "t" in frame:
        frame = _without_small_technologies(frame)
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


def _without_small_technologies(frame: pd.DataFrame) -> pd.DataFrame:
    """Of each fuel in each region and year, the largest technologies keep their names."""
    place = ["r", "f", "y"]
    groups = frame.groupby([*place, "t"], sort=False)
    rank = groups["val"].sum().abs().groupby(place).rank(ascending=False, method="first").to_numpy()
    return frame.assign(t=frame["t"].where(rank[groups.ngroup().to_numpy()] <= MOST_TECHNOLOGIES, OTHER))
