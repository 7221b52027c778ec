"""What a file holds. SQLite's names match whatever their case, so ours do too."""

import sqlite3
from dataclasses import dataclass


def quote(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(value: str | float) -> str:
    return "'" + value.replace("'", "''") + "'" if isinstance(value, str) else repr(value)


@dataclass(frozen=True)
class Entry:
    kind: str  # table, view or index, which share one set of names
    name: str
    sql: str


def entries(driver: sqlite3.Connection) -> dict[str, Entry]:
    """Tables, views and indexes, by lower-case name."""
    rows = driver.execute("SELECT type, name, sql FROM sqlite_master WHERE type <> 'trigger' AND sql IS NOT NULL")
    return {name.lower(): Entry(kind, name, sql) for kind, name, sql in rows if not name.startswith("sqlite_")}


def columns(driver: sqlite3.Connection, table: str) -> list[str]:
    """Lower-case column names; none if there is no such table."""
    return [row[1].lower() for row in driver.execute(f"PRAGMA table_xinfo({quote(table)})")]


def count_rows(driver: sqlite3.Connection, table: str) -> int:
    return driver.execute(f"SELECT count(*) FROM {quote(table)}").fetchone()[0]
