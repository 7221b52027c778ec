"""Writes a draft's rows into a scenario, new or not. No row of either is lost without a word."""

import sqlite3
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

from sqlalchemy import Connection

from nemodb.database import catalog, former
from nemodb.database.catalog import quote
from nemodb.database.cells import loosely
from nemodb.database.connect import driver_of
from nemodb.database.inputs import InputReader
from nemodb.database.results import plain
from nemodb.formats.draft import ABSENT, Draft, Row, data_columns
from nemodb.formats.notes import counted, listed
from nemodb.problems import Problems
from nemodb.tables import INPUTS, PARAMETERS
from nemodb.tables.declare import ALL, Column

_USUAL_DEFAULTS = {(name, table.initial) for name, table in PARAMETERS.items() if table.initial is not None}


def stored_rows(connection: Connection, table: str) -> list[Row]:
    return [row[1:] for row in _select(driver_of(connection), table, data_columns(table))]


def delete_rows(connection: Connection, draft: Draft) -> None:
    for table, row_ids in draft.deleted_rows.items():
        driver_of(connection).executemany(f"DELETE FROM {quote(table)} WHERE rowid = ?", zip(row_ids))


def store(connection: Connection, draft: Draft, *, is_new: bool, update: bool) -> dict[str, int]:
    """Write the rows that the scenario lacks, and count those written to each table.

    A row with the key of one that it has, and other values, is an error unless `update` lets it take its place.
    """
    driver, problems = driver_of(connection), Problems()
    if draft.is_whole and is_new:
        driver.execute("DELETE FROM DefaultParams")
    elif draft.is_whole:
        _note_other_defaults(connection, draft)
    _withdraw(driver, draft, problems, update)
    counts = {}
    for table in dict.fromkeys([*INPUTS, *draft.tables]):
        _add_own_columns(driver, table, draft.own_columns.get(table, ()))
        if draft.tables.get(table):
            if former.move_rows(driver, table):
                draft.mapped(table, f"now has the rows of {former.former_name(table)}, its former name.")
            counts[table] = _Writer(driver, draft, table, problems).write(update, quietly=is_new)
    problems.raise_errors()
    return {table: count for table, count in counts.items() if count}


def _withdraw(driver: sqlite3.Connection, draft: Draft, problems: Problems, update: bool) -> None:
    @cache
    def not_given(table: str) -> list[Row]:
        width = len(INPUTS[table].key)
        given = {tuple(map(str, row[:width])) for row in draft.tables.get(table, ())}
        stored = _select(driver, table, data_columns(table)[:width])
        return [row for row in stored if tuple(map(str, row[1:])) not in given]

    @cache
    def only_region() -> str:
        regions = _select(driver, "REGION", data_columns("REGION"))
        return loosely(regions[0][1]) if len(regions) == 1 else ALL

    for table, start, cause in draft.withdrawals:
        doomed = []
        for row_id, *key in not_given(table):
            pairs = [(loosely(ours), loosely(theirs)) for ours, theirs in zip(start, key, strict=False)]
            if not all(ours == theirs or ALL in (ours, theirs) for ours, theirs in pairs):
                continue
            is_wider = any(theirs == ALL and ours not in (ALL, only_region()) for ours, theirs in pairs)
            if is_wider or not update:
                remedy = "Write out its `all`, as it holds for more." if is_wider else "Give --update to delete it."
                message = f"{table} row {row_id} ({', '.join(map(str, key))}) would undo {cause}. {remedy}"
                problems.error("would-overwrite", table, message, [row_id])
            else:
                doomed.append(row_id)
        if doomed:
            driver.executemany(f"DELETE FROM {quote(table)} WHERE rowid = ?", zip(doomed))
            draft.mapped(table, f"lost {counted(len(doomed), 'row')} that would undo {cause}.")


def _note_other_defaults(connection: Connection, draft: Draft) -> None:
    given = {row[0] for row in draft.tables.get("DefaultParams", ())}
    if others := [name for name, _ in stored_rows(connection, "DefaultParams") if name not in given]:
        message = "the scenario keeps its default, which the export does not have. For an exact copy, give --replace."
        draft.approximated(listed(others), message)


def _add_own_columns(driver: sqlite3.Connection, table: str, columns: Iterable[Column]) -> None:
    for column in columns:
        present, declared = catalog.columns(driver, table), f"{quote(column.name)} {column.type}"
        if not present:
            driver.execute(f"CREATE TABLE {quote(table)} ({declared})")
        elif column.name.lower() not in present:
            driver.execute(f"ALTER TABLE {quote(table)} ADD COLUMN {declared}")


def _select(driver: sqlite3.Connection, table: str, columns: Sequence[Column]) -> list[Row]:
    """Each row's number, then its cells, as a solve would read them."""
    if table in INPUTS:
        rows = InputReader(driver).read(table, [c.name for c in columns if c.name not in INPUTS[table].column_names])
        return list(zip(rows.numbers, *(rows.as_stored(column.name.lower()) for column in columns), strict=True))
    names = ", ".join(quote(column.name) for column in columns)
    return driver.execute(f"SELECT rowid, {names} FROM {quote(table)}").fetchall()


class _Writer:
    def __init__(self, driver: sqlite3.Connection, draft: Draft, table: str, problems: Problems) -> None:
        self._driver, self._draft, self._table, self._problems = driver, draft, table, problems
        self._columns = draft.columns(table)
        self._rows = draft.tables[table]
        key = INPUTS[table].key if table in INPUTS else None
        self._key_at = [at for at, column in enumerate(self._columns) if key is None or column.name in key]

    def write(self, update: bool, quietly: bool) -> int:
        """`quietly` is for a new file, whose rows are ours to change."""
        stored = {self._key(row[1:]): row for row in _select(self._driver, self._table, self._columns)}
        fresh, changes = [], []
        for key, number in self._distinct():
            if key not in stored:
                fresh.append(self._rows[number])
            elif differences := self._differences(self._rows[number], stored[key][1:], stored_first=True):
                row_id, *old = stored[key]
                if update or quietly or (self._table == "DefaultParams" and tuple(old[:2]) in _USUAL_DEFAULTS):
                    changes.append(self._change(row_id, number, differences))
                else:
                    self._refuse(row_id, number, differences)
        if changes and not quietly:
            more = f", and {len(changes) - 3:,} more" if len(changes) > 3 else ""
            self._draft.mapped(self._table, f"changed {'; '.join(changes[:3])}{more}.")
        self._insert(fresh)
        return len(fresh) + len(changes)

    def _key(self, row: Row) -> tuple[str, ...]:
        return tuple([str(row[at]) for at in self._key_at])

    def _distinct(self) -> Iterable[tuple[tuple[str, ...], int]]:
        """Each key, with the first row that has it. A table of the user's own has no key, and keeps every row."""
        keyed = ((self._key(row), number) for number, row in enumerate(self._rows))
        if self._table not in INPUTS:
            return keyed
        first: dict[tuple[str, ...], int] = {}
        repeated = []
        for key, number in keyed:
            if (earlier := first.setdefault(key, number)) != number:
                if differences := self._differences(self._rows[number], self._rows[earlier], stored_first=False):
                    self._report_twins(earlier, number, differences)
                elif place := self._draft.where(self._table, number):
                    repeated.append(place)
        if repeated:
            more = f" So do {len(repeated) - 1:,} more." if len(repeated) > 1 else ""
            self._draft.not_used(repeated[0], f"repeats an earlier row of {self._table}.{more}")
        return first.items()

    def _differences(self, new: Row, old: Sequence[Any], stored_first: bool) -> dict[str, tuple[Any, Any]]:
        """Old and new cell by column. Against a stored row, an empty cell usually says nothing."""
        silent = () if not stored_first else (ABSENT,) if self._draft.empty_cells_clear else (ABSENT, None)
        return {
            column.name: (before, after)
            for at, (column, before, after) in enumerate(zip(self._columns, old, new, strict=True))
            if at not in self._key_at and after not in silent and before != after and str(before) != str(after)
        }

    def _describe(self, number: int) -> str:
        return ", ".join(f"{self._columns[at].name}={self._rows[number][at]}" for at in self._key_at)

    def _report_twins(self, first: int, second: int, differences: dict[str, tuple[Any, Any]]) -> None:
        name, (one, other) = next(iter(differences.items()))
        places = [self._draft.where(self._table, row) for row in (first, second)]
        found = f"{places[0] or 'The source'} gives {self._table} ({self._describe(first)}) the {name} {one!r}"
        message = f"{found}, and {places[1] or 'also'} gives it {other!r}. Keep one."
        self._problems.error("duplicate-key", self._table, message)

    def _refuse(self, row_id: int, number: int, differences: dict[str, tuple[Any, Any]]) -> None:
        name, (old, new) = next(iter(differences.items()))
        source = self._draft.where(self._table, number) or "The source"
        found = f"{source} has {new!r} in {name} for {self._describe(number)}"
        message = f"{found}, where {self._table} row {row_id} has {old!r}. Give --update to change it."
        self._problems.error("would-overwrite", self._table, message, [row_id])

    def _change(self, row_id: int, number: int, differences: dict[str, tuple[Any, Any]]) -> str:
        assignments = ", ".join(f"{quote(name)} = ?" for name in differences)
        cells = [plain(new) for _, new in differences.values()]
        self._driver.execute(f"UPDATE {quote(self._table)} SET {assignments} WHERE rowid = ?", [*cells, row_id])
        steps = ", ".join(f"{name} from {old!r} to {new!r}" for name, (old, new) in differences.items())
        return f"{steps} ({self._describe(number)})"

    def _insert(self, rows: list[Row]) -> None:
        names = ", ".join(quote(column.name) for column in self._columns)
        statement = f"INSERT INTO {quote(self._table)} ({names}) VALUES ({', '.join('?' * len(self._columns))})"
        cells = [
            [column.default if (cell := row[at]) is ABSENT else plain(cell) for row in rows]
            for at, column in enumerate(self._columns)
        ]
        self._driver.executemany(statement, zip(*cells, strict=True))
