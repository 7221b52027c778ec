"""Writes a copy of a scenario with new slices, and without the results of the old ones."""

import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from nemodb.database.access import reading
from nemodb.database.catalog import quote
from nemodb.database.connect import driver_of
from nemodb.database.results import saved_tables
from nemodb.problems import NemodbError
from nemodb.query.resolution import Resolution
from nemodb.query.scenario import Scenario
from nemodb.tables.declare import ALL
from nemodb.timeseries.order import TIME_TABLES
from nemodb.timeseries.quality import duration_curves
from nemodb.timeseries.series import BOUND, RAMP, SLICED, Array, Series, adds_up
from nemodb.timeseries.slicing import Slicing


def require_portable(scenario: Scenario, form: str) -> None:
    """Refuse what refers to the old groups of slices, and would change its meaning without a word."""
    for column, flag in (("tg1",), "netzerotg1"), (("tg1", "tg2"), "netzerotg2"):
        groups = {tuple(place[name] for name in column) for place in scenario.records["LTsGroup"]}
        if len(groups) > 1 and (store := next((each for each in scenario.records["STORAGE"] if each[flag]), None)):
            raise NemodbError(
                f"{store} sets {flag} for {store['val']!r}, but the groups of slices are not kept when slices are "
                f"joined. Set {flag} to 0."
            )
    year_level = Resolution(scenario).year_level
    for record in scenario.records["FuelResolution"] if form == "nemo" else ():
        if (record["timestep_dispatch"] or 0) > year_level:
            raise NemodbError(
                f"{record} balances {record['f']!r} at a level of the slices' tree, which the form nemo does not keep. "
                "Empty its timestep_dispatch, or leave out --form."
            )
    param, slices = scenario[BOUND], scenario.tree("l")
    for key, _ in param.stored() if form == "nemo" else ():
        if key[1] in slices and not slices.is_leaf(key[1]):
            raise NemodbError(
                f"{param.row(key)} holds for a group of slices, which the form nemo does not keep. Give the bound for "
                "single slices, or leave out --form."
            )


def copy_into(driver: sqlite3.Connection, source: Path) -> None:
    with reading(source) as connection:
        driver_of(connection).backup(driver)


def write_copy(driver: sqlite3.Connection, source: Path, slicing: Slicing, joined: Mapping[Series, Array]) -> None:
    """Fill the new file that `driver` has open."""
    copy_into(driver, source)
    driver.execute("BEGIN")
    for name in saved_tables(driver):
        driver.execute(f"DROP TABLE {name}")
    for name in (*TIME_TABLES, *(table.name for table in SLICED), "SolveRun"):
        driver.execute(f"DELETE FROM {name}")
    _write_slices(driver, slicing)
    for series, values in joined.items():
        _insert(driver, series.table.name, _rows(series, values, slicing))
    _insert(driver, "DurationCurve", duration_curves(joined, slicing.labels))
    driver.execute("COMMIT")
    driver.execute("VACUUM")


def _write_slices(driver: sqlite3.Connection, slicing: Slicing) -> None:
    members = zip(slicing.names, slicing.descriptions, strict=True)
    _insert(driver, "TIMESLICE", ({"val": name, "desc": description} for name, description in members))
    driver.execute("DELETE FROM SetTree WHERE upper(trim(dimension)) = 'TIMESLICE'")
    tree = ({"dimension": "TIMESLICE", "node": node, "parent": parent} for node, parent in slicing.parents.items())
    _insert(driver, "SetTree", tree)
    driver.execute("DELETE FROM Setting WHERE name = 'slice_order'")
    if not slicing.groups:
        _insert(driver, "Setting", [{"name": "slice_order", "val": "chronological"}])
        return
    for table, rows in slicing.groups.items():
        _insert(driver, table, rows)
    # The old slices were one group, so these flags meant the year. Ramping would start afresh in every bracket.
    driver.execute("UPDATE STORAGE SET netzeroyear = 1, netzerotg1 = 0, netzerotg2 = 0 WHERE netzerotg1 OR netzerotg2")
    driver.execute("DELETE FROM RampingReset")
    driver.execute("DELETE FROM DefaultParams WHERE tablename = 'RampingReset'")
    _insert(driver, "DefaultParams", [{"tablename": "RampingReset", "val": 1}])


def _rows(series: Series, values: Array, slicing: Slicing) -> Iterator[dict[str, Any]]:
    if adds_up(series.table):
        values = values * np.bincount(slicing.labels, series.widths)
    elif series.table.name == RAMP:
        # There are this many of the old steps from the middle of one slice to the middle of the next.
        values = np.minimum(values * (slicing.lengths + np.roll(slicing.lengths, 1)) / 2, np.maximum(values, 1))
    elif series.parents:
        positions, given = slicing.positions(), ~np.isnan(series.values)
        for node in series.parents:
            if at := [place for place in positions.get(node, ()) if given[place]]:
                yield {**series.key, "l": node, "val": float(np.average(series.values[at], weights=series.widths[at]))}
        return
    elif series.is_one_row:
        yield {**series.key, "l": ALL, "val": float(series.values[0])}
        return
    for name, val in zip(slicing.names, values.tolist(), strict=True):
        if not np.isnan(val):
            yield {**series.key, "l": name, "val": val}


def _insert(driver: sqlite3.Connection, table: str, rows: Iterable[Mapping[str, Any]]) -> None:
    if rows := list(rows):
        names, marks = ", ".join(map(quote, rows[0])), ", ".join("?" * len(rows[0]))
        driver.executemany(f"INSERT INTO {table} ({names}) VALUES ({marks})", [tuple(row.values()) for row in rows])
