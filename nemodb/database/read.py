"""Any table or view as a data frame."""

import os
import re
from pathlib import Path

import pandas as pd

from nemodb.database import catalog
from nemodb.database.access import reading
from nemodb.database.connect import driver_of
from nemodb.database.default_views import WITH_DEFAULT_VIEW
from nemodb.database.views import EVERYDAY_VIEWS
from nemodb.problems import NemodbError, suggest
from nemodb.tables import BOOKKEEPING, INPUTS, RESULTS

_YEAR_COLUMNS = ("y", "v", "year")
_TYPES = {"TEXT": "str", "REAL": "float64", "INTEGER": "int64"}
_DECLARED = {name.lower(): table for name, table in {**INPUTS, **BOOKKEEPING, **RESULTS}.items()}


def read(path: str | os.PathLike[str], table: str) -> pd.DataFrame:
    """The rows of a table or view of a scenario file: an input, a result or one of your own. Years are integers."""
    with reading(path) as connection:
        driver = driver_of(connection)
        present = {key: entry for key, entry in catalog.entries(driver).items() if entry.kind != "index"}
        if table.lower() not in present:
            raise _absent(Path(path), table, present)
        cursor = driver.execute(f"SELECT * FROM {catalog.quote(table)}")
        frame = pd.DataFrame(cursor.fetchall(), columns=[column[0] for column in cursor.description])
    if frame.empty and (declared := _DECLARED.get(table.lower())):
        types = {column.name: _TYPES[column.type] for column in declared.columns if column.name in frame}
        frame = frame.astype(types | {name: "int64" for name in types if name in _YEAR_COLUMNS})
    for position, name in enumerate(frame.columns):  # a view may repeat a name
        if name in (("val",) if table.lower() == "year" else _YEAR_COLUMNS):
            frame.isetitem(position, _as_years(frame.iloc[:, position]).array)
    return frame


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
