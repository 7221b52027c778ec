"""`nemodb.read`: gives any table or view of a scenario as a pandas data frame."""

import os
import re
import sqlite3
from pathlib import Path

import pandas as pd

from nemodb.database import catalog, former
from nemodb.database.access import reading
from nemodb.database.connect import driver_of, fetch_in_batches
from nemodb.database.default_views import WITH_DEFAULT_VIEW
from nemodb.database.inputs import InputReader
from nemodb.database.views import EVERYDAY_VIEWS
from nemodb.problems import NemodbError, suggest
from nemodb.tables import BOOKKEEPING, INPUTS, RESULTS
from nemodb.tables.declare import ROW_ID, Table

_YEAR_COLUMNS = ("y", "v", "year")
_TYPES = {"TEXT": "str", "REAL": "float64", "INTEGER": "int64"}
_DECLARED = {name.lower(): table for name, table in {**INPUTS, **BOOKKEEPING, **RESULTS}.items()}


def read(path: str | os.PathLike[str], table: str) -> pd.DataFrame:
    """The rows of a table or view of a scenario file: an input, a result or one of your own. Years are integers.

    The rows of an input table are those that `solve` reads: a number that is stored as text is a number, for example.
    """
    table = former.present_name_with_warning(table)
    declared = _DECLARED.get(table.lower())
    with reading(path) as connection:
        driver = driver_of(connection)
        present = {key: entry for key, entry in catalog.entries(driver).items() if entry.kind != "index"}
        if table.lower() not in present:
            raise _absent(Path(path), table, present)
        if declared and declared.name in INPUTS:
            return _input_frame(driver, declared)
        query = f"SELECT * FROM {catalog.quote(table)}"
        frame = pd.DataFrame(
            [row for rows in fetch_in_batches(driver, query) for row in rows], columns=_names(driver, table)
        )
    for position, name in enumerate(frame.columns):  # a view may repeat a name
        if name in _YEAR_COLUMNS:
            frame.isetitem(position, _as_years(frame.iloc[:, position]).array)
    return _typed(frame, declared) if declared and frame.empty else frame


def _names(driver: sqlite3.Connection, table: str) -> list[str]:
    return [column[0] for column in driver.execute(f"SELECT * FROM {catalog.quote(table)} LIMIT 0").description]


def _input_frame(driver: sqlite3.Connection, table: Table) -> pd.DataFrame:
    reader, frames = InputReader(driver), []
    ours = {column.name: column for column in table.columns if column != ROW_ID}
    for stored in filter(None, (table.name, former.former_name(table.name))):
        names = [name.lower() if name.lower() in table.column_names else name for name in _names(driver, stored)]
        rows = reader.read(stored, [name for name in names if name.lower() not in ours]).without_repeats()
        frames.append(pd.DataFrame({name: rows.as_stored(name.lower(), years=int) for name in names}))
    filled = [frame for frame in frames if not frame.empty]
    return pd.concat(filled, ignore_index=True) if filled else _typed(frames[0], table)


def _typed(empty: pd.DataFrame, table: Table) -> pd.DataFrame:
    types = {column.name: _TYPES[column.type] for column in table.columns if column.name in empty}
    return empty.astype(object).astype(types | {name: "int64" for name in types if name in _YEAR_COLUMNS})


def _as_years(cells: pd.Series) -> pd.Series:
    """What is no year, such as `all`, stays as it is."""
    years = {cell: int(cell) for cell in cells.unique() if isinstance(cell, str) and re.fullmatch("[0-9]{1,9}", cell)}
    return cells.map(lambda cell: years.get(cell, cell)) if years else cells


def _absent(path: Path, table: str, present: dict[str, catalog.Entry]) -> NemodbError:
    if table.lower() in map(str.lower, EVERYDAY_VIEWS):
        return NemodbError(f"{path} has no {table}, which comes with the results. Run `nemodb solve {path}`.")
    if table.lower().removesuffix("_def") in map(str.lower, WITH_DEFAULT_VIEW):
        return NemodbError(f"{path} has no {table}, which is made on request. Run `nemodb solve {path} --def-views`.")
    if table.lower() not in RESULTS:
        known = [*(entry.name for entry in present.values()), *RESULTS, *EVERYDAY_VIEWS]
        return NemodbError(f"{path} has no table {table!r}.{suggest(table, known)}")
    if not any(name in present for name in RESULTS):
        return NemodbError(f"{path} has no results yet. Run `nemodb solve {path} --save {table.lower()}`.")
    why = "it had no rows, or " * (RESULTS[table.lower()].saved == "if filled") + "it was not saved"
    return NemodbError(f"{path} has no {table}: {why}. Run `nemodb solve {path} --save {table.lower()}`.")
