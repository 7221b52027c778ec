"""`write`: puts the rows of a pandas frame into a table, by the route that `import csv` takes."""

import math
from collections.abc import Callable
from functools import partial
from os import PathLike
from typing import Any

import pandas as pd
from sqlalchemy import Connection

from nemodb.collector import collector_paused
from nemodb.database import access, catalog, former
from nemodb.database.connect import driver_of
from nemodb.formats.draft import ABSENT, Draft
from nemodb.formats.names import match_names
from nemodb.formats.native import NativeReader
from nemodb.formats.sheet import Cell, Sheet, as_text
from nemodb.formats.store import store, stored_rows
from nemodb.problems import NemodbError, Problem, Problems, ScenarioError, suggest
from nemodb.query.load import load_scenario
from nemodb.tables import INPUTS, PARAMETERS, RESULTS
from nemodb.tables.declare import Column


def write(path: str | PathLike[str], table: str, data: pd.DataFrame | pd.Series[Any]) -> None:
    """Add the rows of a frame or a Series to an input table, and replace the rows that have the same key.

    Columns and index levels are named as in the table, or with words such as `region`, `year` and `value`. A parameter
    may have a column per year instead. Bad rows raise ScenarioError with all problems, and the file is unchanged.
    """
    name = _input_table(former.present_name_with_warning(table))
    with collector_paused():
        sheet = _as_sheet(data, name)
        with access.writing(path) as connection:
            if sheet.rows:
                _write_sheet(connection, name, sheet)


def _input_table(table: str) -> str:
    """Whatever its case, as in SQL."""
    if table.lower() in RESULTS:
        raise NemodbError(f"{table} is a result, which only `solve` writes. Name an input table.")
    if (name := next((name for name in INPUTS if name.casefold() == table.casefold()), None)) is None:
        raise NemodbError(f"There is no input table {table!r}.{suggest(table, INPUTS)}")
    return name


def _as_sheet(data: object, table: str) -> Sheet:
    if isinstance(data, pd.Series):
        data = data.to_frame("val")
    if not isinstance(data, pd.DataFrame):
        raise NemodbError(f"The rows for {table} must be a pandas DataFrame or Series, not a {type(data).__name__}.")
    header = [_heading(label) for label in data.columns]
    levels = {at: str(name) for at, name in enumerate(data.index.names) if name is not None and name not in header}
    columns = [*map(data.index.get_level_values, levels), *(data.iloc[:, at] for at in range(len(header)))]
    rows = list(map(list, zip(*map(_cells, columns), strict=True)))
    # Messages call a row what a printed frame calls it, or else by its position.
    numbers = data.index.tolist() if not levels and data.index.dtype.kind == "i" else list(range(len(rows)))
    return Sheet(table, f"The {table} frame", [*levels.values(), *header], rows, numbers, decimal=".")


def _heading(label: Any) -> str:
    """A pivot gives labels such as ('val', 2030), and ('r', '') once its index is reset."""
    if isinstance(label, tuple):
        label = next((part for part in reversed(label) if part != ""), "")
    return as_text(label).strip()


def _cells(column: Any) -> list[Cell]:
    cells = column.astype(object).where(column.notna(), "").tolist()
    if column.dtype.kind in "iuf":
        return cells
    return [cell if isinstance(cell, int | float) else str(cell).strip() for cell in cells]


def _write_sheet(connection: Connection, table: str, sheet: Sheet) -> None:
    """Every step goes on after errors, so that all are reported at once. Raising them undoes the transaction."""
    draft, errors = Draft(), list[Problem]()
    draft.empty_cells_clear = True
    draft.own_columns[table] = _own_columns(connection, table, sheet)

    def attempt(step: Callable[[], object]) -> None:
        try:
            step()
        except ScenarioError as error:
            errors.extend(error.problems)
        except NemodbError as error:
            errors.append(Problem("error", "missing-column", str(error), table))

    attempt(lambda: NativeReader(draft, table).read(sheet.label, [sheet], ()))
    if not any(error.code == "missing-column" for error in errors):
        errors += [*_unread_columns(sheet, table), *_bad_cells(draft, table, errors)]
    attempt(lambda: match_names(draft, partial(stored_rows, connection)))
    known = _errors_of_structure(connection, table)
    attempt(lambda: store(connection, draft, is_new=False, update=True))
    if errors := errors or [error for error in _errors_of_structure(connection, table) if error not in known]:
        raise ScenarioError(errors)


def _own_columns(connection: Connection, table: str, sheet: Sheet) -> list[Column]:
    """The columns of the frame that the user has added to the table. SQLite gives their cells the column's type."""
    stored = set(catalog.columns(driver_of(connection), table)) - set(INPUTS[table].column_names)
    return [
        Column(name, "REAL" if _holds_numbers(sheet, name) else "TEXT", "")
        for name in sheet.header
        if name.lower() in stored
    ]


def _holds_numbers(sheet: Sheet, name: str) -> bool:
    at = sheet.header.index(name)
    return all(row[at] == "" or not isinstance(row[at], str) for row in sheet.rows)


def _unread_columns(sheet: Sheet, table: str) -> Problems:
    problems = Problems()
    for at, name in enumerate(sheet.header):
        if not sheet.was_read(at):
            hint = suggest(name, INPUTS[table].column_names, "Drop it from the frame.")
            problems.error("unknown-column", table, f"{sheet.label} has a column {name!r}, which {table} lacks.{hint}")
    return problems


def _bad_cells(draft: Draft, table: str, reported: list[Problem]) -> Problems:
    """Cells that are empty, infinite or out of range. Members are left to `match_names`."""
    problems, rows = Problems(), draft.tables.get(table, [])
    for at, column in enumerate(draft.columns(table)):
        if column.dimension:
            continue
        faults = {cell: fault for cell in {row[at] for row in rows} if (fault := _fault(cell, column))}
        for number, row in enumerate(rows) if faults else ():
            if row[at] in faults:
                (code, words), place = faults[row[at]], draft.where(table, number)
                if row[at] is not None or not any(error.message.startswith(f"{place} ") for error in reported):
                    problems.error(code, table, f"{place} has {words}")
    return problems


def _fault(cell: Any, column: Column) -> tuple[str, str] | None:
    """The code of what is wrong with a cell, and the end of a sentence about it."""
    if cell is None or cell is ABSENT:
        is_needed = column.required and column.default is None
        return ("empty-cell", f"no value in {column.name}. Give it one, or drop the row.") if is_needed else None
    if isinstance(cell, str):
        remedy = f"Write one of: {', '.join(column.choices)}."
        is_unknown = column.choices and cell not in column.choices
        return ("unknown-choice", f"{cell!r} in {column.name}. {remedy}") if is_unknown else None
    if not math.isfinite(cell):
        return "not-a-number", f"{cell} in {column.name}. Write a finite number; for no limit, drop the row."
    if column.range.strict and cell not in column.range:
        return "out-of-range", f"{cell:g} in {column.name}, which must be {column.range}. Correct the value."
    return None


def _errors_of_structure(connection: Connection, table: str) -> list[Problem]:
    """What only a table as a whole shows, such as a cycle in a tree. A set that is still empty may be filled later."""
    if table in PARAMETERS:
        return []
    scenario = load_scenario(connection, parameters=())
    is_early = any(c.dimension and not scenario.trees[c.dimension.table].nodes for c in INPUTS[table].columns)
    errors = (problem for problem in scenario.problems if problem.severity == "error" and problem.table == table)
    return [error for error in errors if not (is_early and error.code == "unknown-member")]
