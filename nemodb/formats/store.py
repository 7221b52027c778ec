"""Writes a draft's rows into a scenario."""

from collections.abc import Iterable
from operator import itemgetter

from sqlalchemy import Connection

from nemodb.formats.draft import Draft, Row, data_columns
from nemodb.problems import Problems
from nemodb.tables import INPUTS


def write_rows(connection: Connection, draft: Draft) -> dict[str, int]:
    """Fill a new scenario, and count the rows of each table."""
    tables = _distinct_tables(draft)
    if draft.is_whole:
        connection.exec_driver_sql("DELETE FROM DefaultParams")
    for name, _ in tables.get("DefaultParams", {}).values():
        connection.exec_driver_sql("DELETE FROM DefaultParams WHERE tablename = ?", (name,))
    for table, rows in tables.items():
        _insert(connection, table, rows.values())
    return {table: len(rows) for table, rows in tables.items()}


def add_rows(connection: Connection, draft: Draft, update: bool) -> dict[str, int]:
    raise NotImplementedError


def _distinct_tables(draft: Draft) -> dict[str, dict[Row, Row]]:
    problems = Problems()
    tables = {table: _distinct(table, draft.tables[table], problems) for table in INPUTS if draft.tables.get(table)}
    problems.raise_errors()
    return tables


def _distinct(table: str, rows: Iterable[Row], problems: Problems) -> dict[Row, Row]:
    """The rows by their key."""
    names = [column.name for column in data_columns(table)]
    places = [names.index(name) for name in INPUTS[table].key]
    pick = itemgetter(*places, places[0])
    found: dict[Row, Row] = {}
    for row in rows:
        first = found.setdefault(tuple(map(str, pick(row)[:-1])), row)
        if first is not row and any(a != b and str(a) != str(b) for a, b in zip(first, row, strict=True)):
            problems.error("duplicate-key", table, f"The source gives {table} both {first} and {row}. Keep one.")
    return found


def _insert(connection: Connection, table: str, rows: Iterable[Row]) -> None:
    names = [f'"{column.name}"' for column in data_columns(table)]
    statement = f'INSERT INTO "{table}" ({", ".join(names)}) VALUES ({", ".join("?" * len(names))})'
    # SQLite would store numpy's numbers as bytes.
    plain = [tuple(cell.item() if hasattr(cell, "item") else cell for cell in row) for row in rows]
    if plain:
        connection.exec_driver_sql(statement, plain)
