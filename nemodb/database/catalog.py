"""Lists, inspects and renames the tables and views of a file. As in SQLite, names match in any letter case."""

import re
import sqlite3
from dataclasses import dataclass
from itertools import chain, count

from nemodb.database.connect import fetch_in_batches

# Stands in the SQL of each view that we make, and tells it from a user's view of the same name.
VIEW_MARK = "/* made by nemodb */"
_NEMO_VIEW = re.compile(r'CREATE VIEW (\w+)_def as select (\* from "?\w+"?$|[\w, ]+ifnull\(val,.+ as \w+_tab.+ t on )')
# Where an upgrade keeps what it takes out of the way: ReserveMargin_v9, Setting_own or yearintervals_nemo.
_SIDE_TABLE = re.compile(r".+_(v\d+|own|nemo)(_\d+)?")
# NEMO makes these for itself during a run, and leaves them behind if it is cancelled or fails.
_NEMO_WORKING_TABLES = (
    "annualavailabilityfactor",
    "nodalstorage",
    "nontimeslicedtech",
    "timeslicedtech",
    "yearintervals",
)


def quote(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(value: str | float) -> str:
    return "'" + value.replace("'", "''") + "'" if isinstance(value, str) else repr(value)


@dataclass(frozen=True)
class Entry:
    kind: str  # table, view or index, which share one set of names
    name: str
    sql: str

    @property
    def is_generated(self) -> bool:
        """Whether it is a view that NEMO or we made, and so may be made anew."""
        return self.kind == "view" and (VIEW_MARK in self.sql or _NEMO_VIEW.match(self.sql) is not None)


def entries(driver: sqlite3.Connection) -> dict[str, Entry]:
    """Tables, views and indexes, by lower-case name."""
    query = "SELECT type, name, sql FROM sqlite_master WHERE type <> 'trigger' AND sql IS NOT NULL"
    rows = chain.from_iterable(fetch_in_batches(driver, query))
    return {name.lower(): Entry(kind, name, sql) for kind, name, sql in rows if not name.startswith("sqlite_")}


def entry(driver: sqlite3.Connection, name: str) -> Entry | None:
    query = "SELECT type, name, sql FROM sqlite_master WHERE type <> 'trigger' AND name = ? COLLATE NOCASE"
    row = driver.execute(query, [name]).fetchone()
    return Entry(*row) if row else None


def columns(driver: sqlite3.Connection, table: str) -> list[str]:
    """Lower-case column names; none if there is no such table."""
    return [row[1].lower() for row in driver.execute(f"PRAGMA table_xinfo({quote(table)})")]


def has_rowid(driver: sqlite3.Connection, name: str) -> bool:
    """Whether its rows have numbers by which they can be changed. Those of a view have none."""
    found = entry(driver, name)
    # Given a table's name, this pragma answers only if the table was made WITHOUT ROWID.
    return bool(found and found.kind == "table" and not driver.execute(f"PRAGMA index_info({quote(name)})").fetchall())


def left_by_nemo(driver: sqlite3.Connection) -> list[str]:
    """NEMO's working tables. They have lower-case names and no `id`, unlike a table of ours or one from pandas."""
    found = (entry(driver, name) for name in _NEMO_WORKING_TABLES)
    tables = [table.name for table in found if table and table.kind == "table" and table.name in _NEMO_WORKING_TABLES]
    return [name for name in tables if "id" not in columns(driver, name)]


def has_rows(driver: sqlite3.Connection, table: str) -> bool:
    return bool(driver.execute(f"SELECT 1 FROM {quote(table)} LIMIT 1").fetchall())


def count_rows(driver: sqlite3.Connection, table: str) -> int:
    return driver.execute(f"SELECT count(*) FROM {quote(table)}").fetchone()[0]


def is_mentioned(driver: sqlite3.Connection, name: str) -> bool:
    """Whether a trigger, or another view or table, may depend on it."""
    word = re.compile(rf"\b{re.escape(name)}\b", re.IGNORECASE)
    others = "SELECT sql FROM sqlite_master WHERE type <> 'index' AND name <> ? COLLATE NOCASE"
    return any(word.search(sql) for (sql,) in driver.execute(others, [name]).fetchall())


def broken_views(driver: sqlite3.Connection) -> set[str]:
    """The user's views that name a table or column which is not there."""
    broken = set()
    for view in entries(driver).values():
        if view.kind == "view" and not view.is_generated:
            try:
                columns(driver, view.name)
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_ERROR:
                    raise  # a failing disk, after which SQLite may have ended the transaction
                broken.add(view.name)
    return broken


def is_side_table(name: str) -> bool:
    return _SIDE_TABLE.fullmatch(name) is not None


def free_name(driver: sqlite3.Connection, wish: str) -> str:
    names = (wish if number == 1 else f"{wish}_{number}" for number in count(1))
    return next(name for name in names if entry(driver, name) is None)


def rename(driver: sqlite3.Connection, table: str, wish: str) -> str:
    """Give a table a free name, which is returned. Views, triggers and indexes follow it."""
    name = free_name(driver, wish)
    # Without this pragma, one broken view anywhere in the file would make ALTER TABLE fail.
    driver.execute("PRAGMA writable_schema = ON")
    try:
        driver.execute(f"ALTER TABLE {quote(table)} RENAME TO {quote(name)}")
    finally:
        driver.execute("PRAGMA writable_schema = OFF")
    return name
