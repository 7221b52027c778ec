"""Reads every table of a scenario for an export, with the tables and columns that the user has added."""

import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass

from nemodb.database import catalog
from nemodb.database.catalog import quote
from nemodb.database.connect import driver_of
from nemodb.database.fingerprint import results_are_stale
from nemodb.formats.draft import Row, data_columns
from nemodb.formats.notes import Notes
from nemodb.formats.output import Export
from nemodb.formats.quoting import quoted
from nemodb.formats.titles import KNOWN, OWN_COLUMNS, own_title
from nemodb.tables import INPUTS, RESULTS
from nemodb.tables.runs import SOLVE_RUN, VERSION


@dataclass(frozen=True)
class Dump:
    title: str
    header: list[str]
    rows: list[Row]


def dump_tables(export: Export, *, results: bool, empty: bool, typed: bool) -> Iterator[Dump]:
    """The inputs that have rows (all, if `empty`), the user's tables and the results. For `typed` see `quoted`."""
    driver = driver_of(export.connection)
    entries = catalog.entries(driver)
    own_columns: list[Row] = []

    def dump(table: str, title: str, header: list[str]) -> Dump:
        rows = driver.execute(f"SELECT {', '.join(map(quote, header))} FROM {quote(table)} NOT INDEXED").fetchall()
        return _written(Dump(title, header, rows), export.notes, typed)

    for name in INPUTS:
        if name.lower() in entries:
            own = _own_columns(driver, name)
            present = catalog.columns(driver, name)
            table = dump(name, name, [*(column.name for column in data_columns(name) if column.name in present), *own])
            own_columns += [(name, name, *column) for column in own.items()]
            if table.rows or empty:
                yield table
    titles: list[str] = []
    for key, entry in entries.items():
        if key not in (*map(str.lower, KNOWN.keys() - {OWN_COLUMNS.name}), "alembic_version"):
            if entry.kind == "table":
                titles.append(own_title(entry.name, titles))
                own = _own_columns(driver, entry.name)
                own_columns += [(entry.name, titles[-1], *column) for column in own.items()]
                yield dump(entry.name, titles[-1], list(own))
            elif entry.kind == "view" and not key.endswith("_def"):
                export.notes.not_used(entry.name, "is a view, and only tables are exported.")
    if own_columns:
        yield _written(Dump(OWN_COLUMNS.name, list(OWN_COLUMNS.column_names), own_columns), export.notes, typed)
    yield dump(VERSION.name, VERSION.name, list(VERSION.column_names))
    if results:
        note_stale_results(export)
        for name in (*RESULTS, SOLVE_RUN.name):
            if name.lower() in entries and (name in RESULTS or catalog.count_rows(driver, name)):
                yield dump(name, name, catalog.columns(driver, name))


def note_stale_results(export: Export) -> None:
    if results_are_stale(export.connection):
        export.notes.approximated("The results", "are stale: the inputs have changed since. Run `nemodb solve` again.")


def _own_columns(driver: sqlite3.Connection, table: str) -> dict[str, str]:
    """The columns that we have not declared, each with the type that SQLite makes of its declaration."""
    ours = INPUTS[table].column_names if table in INPUTS else ()
    types = {}
    for _, name, declared, *_ in driver.execute(f"PRAGMA table_info({quote(table)})").fetchall():
        if name.lower() not in ours:
            query = f"SELECT DISTINCT typeof({quote(name)}) FROM {quote(table)}"
            held = {kind.upper() for (kind,) in driver.execute(query)} or {declared.upper()}
            types[name] = next((kind for kind in ("REAL", "INTEGER") if kind in held), "TEXT")
    return types


def _written(table: Dump, notes: Notes, typed: bool) -> Dump:
    """The table with its text as it is to be written."""
    texts: dict[str | bytes, str] = {}
    for cell in {cell for row in table.rows for cell in row if isinstance(cell, str | bytes)}:
        if isinstance(cell, bytes):
            notes.approximated(table.title, "holds binary data, which is written as hexadecimal text.")
        texts[cell] = quoted(cell.hex() if isinstance(cell, bytes) else cell, typed)
    changed = {cell: text for cell, text in texts.items() if cell != text}
    rows = [tuple(changed.get(cell, cell) for cell in row) for row in table.rows] if changed else table.rows
    return Dump(table.title, [quoted(name, typed) for name in table.header], rows)
