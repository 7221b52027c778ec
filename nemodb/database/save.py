"""Puts a run's results into its scenario file, all or nothing."""

import os
import sqlite3
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from nemodb.database import catalog
from nemodb.database.access import writing
from nemodb.database.connect import driver_of
from nemodb.tables import RESULTS
from nemodb.tables.metadata import create_statement


def save_run(
    path: str | os.PathLike[str],
    run: dict[str, object],
    tables: Mapping[str, pd.DataFrame] | None,
    *,
    def_views: bool = False,
) -> Path:
    """Add `run` to SolveRun and, unless `tables` is None, replace the results. Returns the file that has them."""
    with writing(path) as connection:
        driver = driver_of(connection)
        if tables is not None:
            for name in RESULTS:
                driver.execute(f"DROP TABLE IF EXISTS {name}")
            for name, frame in tables.items():
                _write(driver, name, frame, str(run["solvedtm"]))
        names, marks = ", ".join(map(catalog.quote, run)), ", ".join("?" * len(run))
        cells = [cell.item() if hasattr(cell, "item") else cell for cell in run.values()]
        driver.execute(f"INSERT INTO SolveRun ({names}) VALUES ({marks})", cells)
    return Path(path)


def _write(driver: sqlite3.Connection, name: str, frame: pd.DataFrame, solved: str) -> None:
    table = RESULTS[name]
    driver.execute(create_statement(table))
    cells = [frame[column].tolist() for column in table.column_names[:-1]]
    marks = "?, " * len(cells) + catalog.literal(solved)
    driver.executemany(f"INSERT INTO {name} VALUES ({marks})", zip(*cells, strict=True))
