"""Reads single cells, and words what is wrong with those that cannot be read."""

import math
from typing import Any

from nemodb.problems import Problems, suggest
from nemodb.query.tree import Member, Tree
from nemodb.tables.declare import ALL, Column

CALENDAR_YEARS = range(10_000)


def as_year(cell: Any) -> int | None:
    """2020, '2020' and '2020.0' are all the year 2020."""
    number = as_number(cell)
    return int(number) if number is not None and number == int(number) and int(number) in CALENDAR_YEARS else None


def as_number(cell: Any) -> float | None:
    if isinstance(cell, bytes) or (isinstance(cell, str) and "_" in cell):
        return None
    try:
        number = float(cell)
    except (TypeError, ValueError):
        return None
    return number if math.isfinite(number) else None


def as_name(cell: Any, set_name: str) -> Member:
    if set_name == "YEAR" and (year := as_year(cell)) is not None:
        return year
    return cell.decode(errors="replace") if isinstance(cell, bytes) else "" if cell is None else str(cell)


def read_number(cell: Any, column: Column, table: str, row: int, problems: Problems) -> float | None:
    """The cell as a number; None, with an error, if it is none or lies outside a strict range."""
    number = as_number(cell)
    where = f"{table} row {row}"
    if number is None:
        shown = "NULL" if cell is None else repr(cell)
        remedy = "Write a number, with a point for decimals and no unit."
        if cell is None:
            remedy = "Give it a value, or delete the row."
        elif isinstance(cell, float):
            remedy = "Write a finite number; for no limit, delete the row."
        problems.error("not-a-number", table, f"{where} has {shown} in {column.name}. {remedy}", [row])
        return None
    if number not in column.range:
        must = "must" if column.range.strict else "should"
        message = f"{where} has {number:g} in {column.name}, which {must} be {column.range}. Correct the value."
        (problems.error if column.range.strict else problems.warn)("out-of-range", table, message, [row])
        if column.range.strict:
            return None
    return number


def report_unknown(name: Member, column: Column, tree: Tree, table: str, row: int, problems: Problems) -> None:
    assert column.dimension is not None
    noun, home = column.dimension.noun, column.dimension.table
    if not problems.has_room("error", "unknown-member", table):
        problems.count("error", "unknown-member", table)
    elif name == "":
        problems.error("unknown-member", table, f"{table} row {row} names no {noun}. Fill in {column.name}.", [row])
    else:
        hint = suggest(name, [*tree.nodes, ALL], f"Add it to {home}, or delete the row.")
        if name == ALL:
            hint = f" This table takes no `all`: name one {noun}."
        message = f"{table} row {row} names {noun} {name!r}, which is not in {home}.{hint}"
        problems.error("unknown-member", table, message, [row])


def report_duplicate(table: str, first: int, second: int, key: str, problems: Problems) -> None:
    message = f"{table} rows {first} and {second} are both for {key}. Delete one of them."
    problems.error("duplicate-key", table, message, [first, second])
