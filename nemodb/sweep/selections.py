"""Checks that grids and draws reach the rows that they are meant for, with values that those can take."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from nemodb.database import catalog
from nemodb.database.inputs import InputReader
from nemodb.problems import Severity, suggest
from nemodb.sweep.edits import Edit, written_in
from nemodb.sweep.factors import Factor
from nemodb.tables.declare import ALL


def check_selections(reader: InputReader, factors: Sequence[Factor]) -> Iterator[tuple[Severity, str]]:
    changed: dict[tuple[str, str], list[tuple[Factor, set[tuple[str, int]]]]] = defaultdict(list)
    for factor in factors:
        edit = factor.edit
        rows = edit.cells(reader)
        if mistake := (_unmatched_member(reader, edit) if rows else _no_rows(reader, edit)):
            yield "error", f"{factor.title} {mistake}"
            continue
        if fixed := [table for table in {table for table, _ in rows} if not catalog.has_rowid(reader.driver, table)]:
            yield "error", f"{factor.title} cannot change {fixed[0]}, which is a view or has no rowid. Make it a table."
            continue
        earlier = [other for other, ids in changed[edit.table, edit.column] if not ids.isdisjoint(rows)]
        changed[edit.table, edit.column].append((factor, set(rows)))
        cells = [cell for cell in rows.values() if isinstance(cell, int | float)]
        if earlier and edit.how == "set":
            yield (
                "error",
                f"{factor.title} overwrites what {earlier[0].name!r} does to {edit.table}. Choose other rows.",
            )
        elif not earlier and edit.how == "scale" and not any(cells):
            yield "error", f"{factor.title} scales rows of {edit.table} that are all 0 or empty. Use `set`."
        elif not earlier and (mistake := _out_of_range(factor, cells)):
            yield "error", f"{factor.title} {mistake}"
        elif not edit.where and (default := reader.defaults().get(edit.table)):
            yield "warning", f"{factor.title} changes the rows of {edit.table}, but not its default of {default}."


def _no_rows(reader: InputReader, edit: Edit) -> str:
    if any(rows.numbers for rows in reader.read_with_former(edit.table)):
        wanted = " and ".join(f"{column} = {' or '.join(map(repr, members))}" for column, members in edit.where.items())
        hints = (_hint(reader, edit, column, member) for column, members in edit.where.items() for member in members)
        return f"matches no row: {edit.table} has none with {wanted}.{next(filter(None, hints), '')}"
    if reader.defaults().get(edit.table) is None:
        return f"matches no row: {edit.table} is empty. Add the rows to the scenario, or with the sql of a variant."
    return (
        f"matches no row: {edit.table} has only a default. To change that, write "
        f'table = "DefaultParams" and where = {{tablename = "{edit.table}"}}.'
    )


def _unmatched_member(reader: InputReader, edit: Edit) -> str:
    for column, members in edit.where.items():
        for member in members if len(members) > 1 else ():
            alone = Edit(edit.table, edit.column, {**edit.where, column: [member]}, edit.how)
            if not alone.cells(reader):
                return _no_rows(reader, alone)
    return ""


def _hint(reader: InputReader, edit: Edit, column: str, member: object) -> str:
    written = {cell for rows in reader.read_with_former(edit.table) for cell in written_in(rows, column) if cell}
    if str(member) in written:
        return ""
    if ALL in written:
        return f" Rows are matched as they are written, and some have {column} = {ALL!r}."
    return f" Its {column} are {', '.join(sorted(written)[:12])}." if column == "y" else suggest(member, written)


def _out_of_range(factor: Factor, cells: list[float]) -> str:
    edit, column = factor.edit, factor.edit.declared
    for val in factor.values:
        if column.choices and val not in column.choices:
            return f"sets {column.name} of {edit.table} to {val!r}. Write one of: {', '.join(column.choices)}."
    numbers = [val for val in factor.values if not isinstance(val, str)]
    if edit.how == "scale":
        numbers = [val * cell for cell in (min(cells), max(cells)) for val in numbers]
    if column.range.strict and (outside := [val for val in numbers if val not in column.range]):
        return f"takes {edit.table} to {outside[0]:g}, but it must be {column.range}. Narrow the values."
    return ""
