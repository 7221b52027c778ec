"""Reads every table of a scenario for an export, with the tables and columns that the user has added."""

import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass

from nemodb.database import catalog, former
from nemodb.database.catalog import quote
from nemodb.database.connect import driver_of
from nemodb.database.fingerprint import results_are_stale
from nemodb.database.identify import own_tables
from nemodb.database.inputs import InputReader
from nemodb.database.schema import STORED_INPUTS
from nemodb.formats.draft import Row
from nemodb.formats.notes import Notes
from nemodb.formats.output import Export
from nemodb.formats.quoting import quoted
from nemodb.formats.titles import OWN_COLUMNS, own_title
from nemodb.tables import RESULTS
from nemodb.tables.declare import ROW_ID
from nemodb.tables.runs import SOLVE_RUN, VERSION


@dataclass(frozen=True)
class Dump:
    title: str
    header: list[str]
    rows: list[Row]


def dump_tables(export: Export, *, results: bool, empty: bool, typed: bool) -> Iterator[Dump]:
    """The inputs that have rows (all, if `empty`), the user's tables and the results. For `typed` see `quoted`."""
    driver = driver_of(export.connection)
    entries, reader = catalog.entries(driver), InputReader(driver, keep_blanks=True)
    own_columns: list[Row] = []

    def dump(table: str, title: str, header: list[str]) -> Dump:
        rows = driver.execute(f"SELECT {', '.join(map(quote, header))} FROM {quote(table)} NOT INDEXED").fetchall()
        return _written(Dump(title, header, rows), export.notes, typed)

    for name, declared in STORED_INPUTS.items():
        own = _own_columns(driver, name)
        rows = reader.read(name, list(own))
        header = [
            *(column.name for column in declared.columns if column != ROW_ID and column.name in rows.columns),
            *own,
        ]
        own_columns += [(former.present_name(name), name, *column) for column in own.items()]
        if rows.numbers and name in former.TABLES:
            export.notes.mapped(name, f"is now called {former.present_name(name)}, and is imported as that.")
        if rows.numbers or (empty and name not in former.TABLES):
            cells = zip(*(rows.as_stored(column.lower()) for column in header), strict=True)
            yield _written(Dump(name, header, list(cells)), export.notes, typed)
    for problem in reader.problems:
        export.notes.mapped(problem.table, f"is exported as `solve` reads it. {problem.message}")
    titles: list[str] = []
    for name in own_tables(driver):
        if name.lower() not in RESULTS:
            titles.append(own_title(name, titles))
            own = _own_columns(driver, name)
            own_columns += [(name, titles[-1], *column) for column in own.items()]
            yield dump(name, titles[-1], list(own))
    for key, entry in entries.items():
        if entry.kind == "view" and key not in map(str.lower, STORED_INPUTS) and not key.endswith("_def"):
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
    ours = STORED_INPUTS[table].column_names if table in STORED_INPUTS else ()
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
