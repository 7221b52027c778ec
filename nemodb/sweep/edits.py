"""Changes to a private copy of the scenario: a variant's SQL, and the values of grids and samples."""

import sqlite3
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from nemodb.database import former
from nemodb.database.catalog import quote
from nemodb.database.cells import Names
from nemodb.database.inputs import InputReader, Rows
from nemodb.database.results import saved_tables
from nemodb.problems import NemodbError
from nemodb.tables import INPUTS
from nemodb.tables.declare import Column

Value = float | str

_ON_ROWS = (sqlite3.SQLITE_INSERT, sqlite3.SQLITE_UPDATE, sqlite3.SQLITE_DELETE)
_OWN_FILE = "A variant works on its own copy of the scenario, and cannot reach other files or change how SQLite works."
_ONE_TRANSACTION = "Leave out BEGIN, COMMIT and the like: a variant is one transaction."
_REFUSED = {
    **dict.fromkeys((sqlite3.SQLITE_ATTACH, sqlite3.SQLITE_DETACH, sqlite3.SQLITE_PRAGMA), _OWN_FILE),
    sqlite3.SQLITE_CREATE_VTABLE: _OWN_FILE,
    **dict.fromkeys((sqlite3.SQLITE_TRANSACTION, sqlite3.SQLITE_SAVEPOINT), _ONE_TRANSACTION),
}


@dataclass(frozen=True)
class Edit:
    """Sets or scales a column in the rows that have, in each column of `where`, one of the listed values."""

    table: str
    column: str
    where: dict[str, list[Value]]
    how: str  # `set` or `scale`

    @property
    def declared(self) -> Column:
        return next(column for column in INPUTS[self.table].columns if column.name == self.column)

    def cells(self, reader: InputReader) -> dict[tuple[str, int], Any]:
        """The cells to change, by stored table and row number. Rows are matched as `solve` reads them."""
        found: dict[tuple[str, int], Any] = {}
        for rows in reader.read_with_former(self.table):
            for column, members in self.where.items():
                written = written_in(rows, column)
                names = Names(filter(None, written))
                wanted = {names.match(_comparable(column, member)) for member in members}
                rows = rows.without(
                    [row for row, cell in zip(rows.numbers, written, strict=True) if cell not in wanted]
                )
            cells = zip(rows.numbers, rows.column(self.column), strict=True)
            found |= {(rows.table.name, row): cell for row, cell in cells}
        return found

    def apply(self, driver: sqlite3.Connection, val: Value) -> None:
        if not (cells := self.cells(InputReader(driver))):
            raise NemodbError(f"The selection {self.where} matches no row of {self.table} after the edits before it.")
        for (table, row), cell in cells.items():
            # What is no number is left as it is, for the run to report.
            if self.how == "set" or isinstance(cell, float):
                new = val if self.how == "set" else cell * float(val)
                driver.execute(f"UPDATE {quote(table)} SET {quote(self.column)} = ? WHERE rowid = ?", [new, row])


def written_in(rows: Rows, column: str) -> list[str | None]:
    """A column as text, to compare a selection with."""
    cells = rows.numbers if column == "id" and column not in rows.columns else rows.column(column)
    return [None if cell is None else _comparable(column, cell) for cell in cells]


def _comparable(column: str, cell: Any) -> str:
    if column == "tablename":
        return former.present_name(str(cell))
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


@dataclass
class TablesUsed:
    """The tables and columns that SQL statements read and write, in lower case. `allow` is SQLite's authorizer."""

    read: set[tuple[str, str]] = field(default_factory=set)  # (table, column)
    written: set[str] = field(default_factory=set)
    refusal: str = ""

    def allow(self, action: int, first: str | None, second: str | None, *context: Any) -> int:
        if action in _REFUSED or (action == sqlite3.SQLITE_FUNCTION and second == "load_extension"):
            self.refusal = _REFUSED.get(action, _OWN_FILE)
            return sqlite3.SQLITE_DENY
        if action == sqlite3.SQLITE_READ:
            self.read.add((str(first).lower(), str(second).lower()))
        elif action in (*_ON_ROWS, sqlite3.SQLITE_ALTER_TABLE):
            self.written.add(str(first if action in _ON_ROWS else second).lower())
        return sqlite3.SQLITE_OK


def statements(texts: Iterable[str]) -> Iterator[str]:
    """Split texts into SQL statements. A semicolon in a string, a comment or a trigger ends none."""
    for text in texts:
        pending = ""
        for piece in text.split(";"):
            pending += piece + ";"
            if sqlite3.complete_statement(pending):
                yield pending[:-1].strip()
                pending = ""
        if pending:
            yield pending[:-1].strip()


def run_sql(driver: sqlite3.Connection, texts: Iterable[str]) -> TablesUsed:
    """Run a variant's SQL in the open transaction. A statement that fails or does nothing is an error."""
    whole = TablesUsed()
    for statement in statements(texts):
        before = driver.total_changes
        used, has_result = _run_confined(driver, statement)
        changes_schema = any(table.startswith("sqlite_") for table in used.written)
        if (used.written or has_result) and not changes_schema and driver.total_changes == before:
            raise NemodbError(
                f"The statement `{statement}` changes no row. Check its names and conditions: a value may come from "
                "DefaultParams, or from a row for `all` or for a parent."
            )
        whole.read |= used.read
        whole.written |= used.written
    return whole


def _run_confined(driver: sqlite3.Connection, statement: str) -> tuple[TablesUsed, bool]:
    used = TablesUsed()
    driver.set_authorizer(used.allow)
    driver.set_progress_handler(lambda: 0, 100_000)  # lets Python hear Ctrl-C in a query without end
    try:
        cursor = driver.execute(statement)
        for _ in cursor if used.written else ():  # those of RETURNING
            pass
        has_result = cursor.description is not None
        cursor.close()
    except (sqlite3.Error, ValueError) as error:
        if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_INTERRUPT:
            raise KeyboardInterrupt from None
        reason = f"is refused. {used.refusal}" if used.refusal else f"fails: {error}."
        raise NemodbError(f"The statement `{statement}` {reason}") from error
    finally:
        driver.set_authorizer(None)
        driver.set_progress_handler(None, 0)
    return used, has_result


def clear_results(driver: sqlite3.Connection, but: Iterable[str] = ()) -> None:
    """Empty the result tables, which belong to the scenario before any edit."""
    for name in {*saved_tables(driver), "solverun"}.difference(but):
        driver.execute(f"DELETE FROM {name}")
