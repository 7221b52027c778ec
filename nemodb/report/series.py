"""Reads result tables as series: a number for each year or slice, with the zeros that a table leaves out."""

import sqlite3
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from nemodb.database import catalog
from nemodb.report.inputs import Series
from nemodb.tables import RESULTS

# Solvers leave values of this size, relative to a table's largest, where they mean 0.
_NOISE = 1e-10


def read_result(
    driver: sqlite3.Connection, name: str, *, source: str = "", leading: Sequence[str] = ()
) -> pd.DataFrame | None:
    """A result table without `solvedtm`, or None if it was not saved.

    `source` is a query on the table to read in its place. `leading` are further index columns.
    """
    table = RESULTS[name]
    index = [*leading, *table.key]
    if not {*index, *table.values} <= set(catalog.columns(driver, name)):
        return None
    numbers = {column: int for column in ("y", "k") if column in index} | dict.fromkeys(table.values, float)
    kinds = {int: "CAST(ifnull({}, 0) AS INTEGER)", float: "CAST({} AS REAL)", str: "CAST(ifnull({}, '') AS TEXT)"}
    cells = ", ".join(kinds[numbers.get(column, str)].format(column) for column in (*index, *table.values))
    rows = driver.execute(f"SELECT {cells} FROM ({source or name})").fetchall()
    return pd.DataFrame(rows, columns=[*index, *table.values], dtype=object).astype(numbers)


def as_matrix(
    frame: pd.DataFrame, keys: Sequence[str], along: str, members: Sequence[Any], absent: float = 0.0
) -> tuple[pd.DataFrame, np.ndarray]:
    """The distinct `keys`, and for each a row with the sum of `val` for every member of the column `along`."""
    columns = pd.Index(members, dtype=object).get_indexer(pd.Index(frame[along], dtype=object))
    frame, columns = frame[columns >= 0], columns[columns >= 0]
    rows = frame.groupby(list(keys), sort=False).ngroup().to_numpy()
    _, firsts = np.unique(rows, return_index=True)
    cells, shape = rows * len(members) + columns, (len(firsts), len(members))
    sums = np.bincount(cells, frame["val"].fillna(0).to_numpy(), shape[0] * shape[1]).astype(float)
    sums[np.bincount(cells, minlength=len(sums)) == 0] = absent
    return frame[list(keys)].iloc[firsts].reset_index(drop=True), sums.reshape(shape)


def as_series(keys: pd.DataFrame, matrix: np.ndarray, digits: int = 8) -> Series:
    rows = rounded(matrix, digits)
    return [{**key, "values": row} for key, row in zip(records(keys), rows, strict=True)]


def records(keys: pd.DataFrame) -> list[dict[str, Any]]:
    return [{str(column): member for column, member in key.items()} for key in keys.to_dict("records")]


def rounded(numbers: np.ndarray, digits: int) -> list[Any]:
    """Nested lists that are short as JSON: few digits, 0 for noise, and None for what is no number."""
    known = np.isfinite(numbers)
    size = np.abs(np.where(known, numbers, 0))
    matters = size > max(_NOISE * size.max(initial=0), 1e-12)
    exponent = digits - 1 - np.floor(np.log10(np.where(matters, size, 1)))
    up, down = 10.0 ** np.maximum(exponent, 0), 10.0 ** np.maximum(-exponent, 0)
    cells = (np.round(np.where(matters, numbers, 0) * up / down) * down / up).astype(object)
    cells[~matters] = 0
    cells[~known] = None
    return cells.tolist()


def by_year(name: str, frame: pd.DataFrame, years: Sequence[int]) -> Series:
    keys = [column for column in RESULTS[name].key if column != "y"]
    # A year without a price is one in which the fuel had no market.
    return as_series(*as_matrix(frame, keys, "y", years, np.nan if "price" in name else 0.0))
