"""Stores the inputs of a sweep's copy as `solve` reads them, so that a variant's SQL finds and compares the same."""

import sqlite3

from nemodb.database import catalog
from nemodb.database.catalog import quote
from nemodb.database.inputs import InputReader, Rows
from nemodb.database.schema import STORED_INPUTS
from nemodb.problems import Problem

_TIDIED_AWAY = ("misspelt-name", "blank-row", "header-row", "repeated-row")


def tidy_inputs(driver: sqlite3.Connection) -> list[Problem]:
    """Returns the warnings that the runs no longer see."""
    reader = InputReader(driver)
    for name in STORED_INPUTS:
        if not catalog.has_rowid(driver, name) or (rows := reader.read(name)).lacking:
            continue
        passed_over = {number for (number,) in driver.execute(f"SELECT rowid FROM {quote(name)}")} - set(rows.numbers)
        driver.executemany(f"DELETE FROM {quote(name)} WHERE rowid = ?", [(number,) for number in passed_over])
        for column, spellings in rows.respelt.items():
            statement = f"UPDATE OR IGNORE {quote(name)} SET {quote(column)} = ? WHERE {quote(column)} = ?"
            driver.executemany(statement, [(str(read), cell) for cell, read in spellings.items() if read is not None])
        _store_numbers(driver, rows)
    return [problem for problem in reader.problems if problem.code in _TIDIED_AWAY]


def _store_numbers(driver: sqlite3.Connection, rows: Rows) -> None:
    """As text, '600' is more than '1000'."""
    table = quote(rows.table.name)
    for column in (column for column in rows.table.columns if column.type != "TEXT" and column.name in rows.columns):
        query = f"SELECT rowid FROM {table} WHERE typeof({quote(column.name)}) = 'text'"
        if as_text := {number for (number,) in driver.execute(query)}:
            _retype(driver, rows.table.name, column.name, column.type)
            cells = zip(rows.columns[column.name], rows.numbers, strict=True)
            statement = f"UPDATE {table} SET {quote(column.name)} = ? WHERE rowid = ?"
            driver.executemany(statement, (cell for cell in cells if cell[1] in as_text))


def _retype(driver: sqlite3.Connection, name: str, column: str, kind: str) -> None:
    """A TEXT column, as `.import` makes it, turns numbers back into text. SQLite cannot alter a column's type."""
    table = quote(name)
    types = {entry[1].lower(): entry[2] for entry in driver.execute(f"PRAGMA table_info({table})")}
    if not any(word in types[column].upper() for word in ("TEXT", "CHAR", "CLOB")):
        return
    attached = "SELECT sql FROM sqlite_master WHERE tbl_name = ? COLLATE NOCASE AND type <> 'table' AND sql IS NOT NULL"
    indexes_and_triggers = driver.execute(attached, [name]).fetchall()
    stored = driver.execute(f"SELECT rowid, * FROM {table}").fetchall()
    declared = (f"{quote(each)} {quote(kind if each == column else old) if old else ''}" for each, old in types.items())
    driver.execute(f"DROP TABLE {table}")
    driver.execute(f"CREATE TABLE {table} ({', '.join(declared)})")
    names = ", ".join(["rowid", *map(quote, types)])
    driver.executemany(f"INSERT INTO {table} ({names}) VALUES (?{', ?' * len(types)})", stored)
    for (statement,) in indexes_and_triggers:
        driver.execute(statement)
