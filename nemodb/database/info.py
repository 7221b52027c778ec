"""What a scenario file holds, and whether its results still fit its inputs."""

import os
import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nemodb.database import catalog, results
from nemodb.database.access import as_it_is, reading
from nemodb.database.connect import driver_of
from nemodb.database.fingerprint import results_are_stale
from nemodb.database.identify import is_current, nemo_version, own_tables
from nemodb.database.inputs import SETS, InputReader
from nemodb.database.schema import STORED_INPUTS


@dataclass(frozen=True)
class Info:
    """A summary of a scenario file. `sets`, `inputs`, `results` and `own_tables` give the rows in each table."""

    path: Path
    size: int  # bytes
    version: int  # NEMO's version of the file
    needs_upgrade: bool  # if so, the rest describes the file as it will be after the upgrade
    settings: dict[str, str]
    years: tuple[int, ...]
    sets: dict[str, int]  # those that have rows
    inputs: dict[str, int]  # the other input tables that have rows
    results: dict[str, int]
    own_tables: dict[str, int]  # the user's, which the model does not read
    last_run: dict[str, Any] | None  # the last row of SolveRun
    results_run: dict[str, Any] | None  # the row that the results belong to; None if NEMO wrote them
    stale: bool | None  # whether the inputs have changed since; None without results, or with NEMO's


def info(path: str | os.PathLike[str]) -> Info:
    """The contents of a scenario file, its last run, and whether its results are stale. The file is not changed."""
    path = Path(path)
    with as_it_is(path) as connection:
        version, current = nemo_version(driver_of(connection), path), is_current(driver_of(connection), path)
    with reading(path) as connection:
        driver = driver_of(connection)
        reader = InputReader(driver)
        filled = {name: rows for name, rows in _rows(driver, STORED_INPUTS).items() if rows}
        filled |= {name: len(reader.read(name).without_repeats().numbers) for name in filled if name in SETS}
        return Info(
            path=path,
            size=path.stat().st_size,
            version=version,
            needs_upgrade=not current,
            settings=reader.settings(),
            years=tuple(sorted({year for year in reader.read("YEAR").column("val") if isinstance(year, int)})),
            sets={name: rows for name, rows in filled.items() if name in SETS},
            inputs={name: rows for name, rows in filled.items() if name not in SETS},
            results=_rows(driver, results.saved_tables(driver)),
            own_tables=_rows(driver, own_tables(driver)),
            last_run=results.last_run(driver),
            results_run=results.run_of_results(driver),
            stale=results_are_stale(connection),
        )


def _rows(driver: sqlite3.Connection, tables: Iterable[str]) -> dict[str, int]:
    return {name: catalog.count_rows(driver, name) for name in tables}
