"""A copy of a scenario for NEMO, LEAP and plain SQL, with `all`, trees and interpolation spelled out.

The copy has the optimum of its source. So what NEMO has no equivalent for stays in it, and the report names that.
"""

import sqlite3

from nemodb.collector import collector_paused
from nemodb.database import catalog
from nemodb.database.connect import driver_of
from nemodb.database.create import creating
from nemodb.formats.draft import data_columns
from nemodb.formats.nemo.differences import note_differences
from nemodb.formats.nemo.spelling import SpelledOut
from nemodb.formats.output import Export
from nemodb.query.load import load_scenario
from nemodb.tables import INPUTS


def write(export: Export) -> dict[str, int]:
    with collector_paused():
        scenario = load_scenario(export.connection)
        scenario.problems.raise_errors()
        copy = SpelledOut(scenario, export.notes)
        scenario.problems.raise_errors()
        tables = {name: rows for name in INPUTS if (rows := copy.rows(name))}
        with creating(export.destination, export.replace) as connection:
            driver = driver_of(connection)
            driver.execute("DELETE FROM DefaultParams")
            for name, rows in tables.items():
                columns = [catalog.quote(column.name) for column in data_columns(name)]
                marks = ", ".join("?" * len(columns))
                driver.executemany(f"INSERT INTO {name} ({', '.join(columns)}) VALUES ({marks})", rows)
    note_differences(copy, export.notes)
    _note_own_data(driver_of(export.connection), list(scenario.other_tables), export)
    return {name: len(rows) for name, rows in tables.items()}


def _note_own_data(driver: sqlite3.Connection, own_tables: list[str], export: Export) -> None:
    for name in own_tables:
        export.notes.not_used(name, "is a table of your own, and is not copied.")
    for name, table in INPUTS.items():
        for column in catalog.columns(driver, name):
            if column not in (*table.column_names, "id"):
                export.notes.not_used(f"{name}.{column}", "is a column of your own, and is not copied.")
