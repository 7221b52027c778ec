"""Finds the result tables in a file and the run that they belong to, and replaces them."""

import sqlite3
from collections.abc import Mapping
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

from nemodb.database import catalog
from nemodb.database.catalog import literal, quote
from nemodb.problems import NemodbError
from nemodb.tables import RESULTS
from nemodb.tables.metadata import create_statement

if TYPE_CHECKING:
    from pandas import DataFrame

# A statement of many rows takes half the time of as many statements. Old SQLite allows 999 values in one.
_ROWS_PER_STATEMENT = 100


def saved_tables(driver: sqlite3.Connection) -> list[str]:
    """The results that the file has. A table is one only if it has a result's name and the column `solvedtm`."""
    present = catalog.entries(driver)
    tables = (name for name in RESULTS if name in present and present[name].kind == "table")
    return [name for name in tables if "solvedtm" in catalog.columns(driver, name)]


def last_run(driver: sqlite3.Connection, *, with_solution: bool = False) -> dict[str, Any] | None:
    cursor = driver.execute(
        f"SELECT * FROM SolveRun {'WHERE objective IS NOT NULL' * with_solution} ORDER BY id DESC LIMIT 1"
    )
    rows = cursor.fetchall()
    return {column[0]: cell for column, cell in zip(cursor.description, rows[0], strict=True)} if rows else None


def run_of_results(driver: sqlite3.Connection) -> dict[str, Any] | None:
    """The SolveRun row that the results belong to. None if there are none, or if NEMO wrote them."""
    run, tables = last_run(driver, with_solution=True), saved_tables(driver)
    if run is None or not tables:
        return None
    times = {time for name in tables for (time,) in driver.execute(f"SELECT solvedtm FROM {name} LIMIT 1")}
    return run if times <= {run["solvedtm"]} else None


def names_in_the_way(driver: sqlite3.Connection) -> list[str]:
    """A note on each table of the user's that has a result's name. A view or index of such a name is an error."""
    present, notes = catalog.entries(driver), []
    for name in sorted((RESULTS.keys() & present.keys()) - set(saved_tables(driver))):
        own = present[name]
        if own.kind != "table":
            raise NemodbError(f"Your {own.kind} {own.name} has the name of a result table. Give it another.")
        side = catalog.free_name(driver, f"{own.name}_own")
        notes.append(f"Your table {own.name} has the name of a result. If that is saved, yours is renamed {side}.")
    return notes


def replace_results(driver: sqlite3.Connection, tables: Mapping[str, DataFrame], solved: str) -> None:
    for name in saved_tables(driver):
        if name in tables and set(RESULTS[name].column_names) <= set(catalog.columns(driver, name)):
            driver.execute(f"DELETE FROM {name}")  # not dropped, so that the user's indexes and columns stay
        else:
            driver.execute(f"DROP TABLE {name}")
    for name, frame in tables.items():
        found = catalog.entry(driver, name)
        if found and "solvedtm" not in catalog.columns(driver, name):
            catalog.rename(driver, name, f"{found.name}_own")
            found = None
        if not found:
            driver.execute(create_statement(RESULTS[name]))
        _insert(driver, name, frame, solved)


def _insert(driver: sqlite3.Connection, name: str, frame: DataFrame, solved: str) -> None:
    names = RESULTS[name].column_names
    width = len(names) - 1
    head = f"INSERT INTO {name} ({', '.join(map(quote, names))}) VALUES "
    marks = f"({'?, ' * width}{literal(solved)})"
    # The columns' TEXT affinity turns years into text.
    cells = chain.from_iterable(zip(*(_plain(frame, column) for column in names[:-1]), strict=True))
    while batch := list(islice(cells, width * _ROWS_PER_STATEMENT)):
        driver.execute(head + ", ".join([marks] * (len(batch) // width)), batch)


def _plain(frame: DataFrame, column: str) -> list[object]:
    cells = frame[column].tolist()
    is_plain = frame[column].dtype != object or set(map(type, cells)) <= {str, int, float}
    return cells if is_plain else list(map(plain, cells))


def plain(cell: Any) -> Any:
    """Turn a NumPy number into Python's own, as the driver would store it as raw bytes."""
    return cell.item() if hasattr(cell, "item") else cell
