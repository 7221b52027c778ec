"""Messages about cells and rows that cannot be used."""

from collections.abc import Sequence
from typing import Any

from nemodb.database.cells import as_number
from nemodb.problems import Problems, suggest
from nemodb.query.tree import Member, Tree
from nemodb.tables import PARAMETERS
from nemodb.tables.declare import ALL, Column, Kind


def read_number(cell: Any, column: Column, table: str, row: int, problems: Problems) -> float | None:
    """The cell as a number; None, with an error, if it is none or lies outside a strict range."""
    number = as_number(cell)
    where = f"{table} row {row}"
    if number is None:
        shown = "nothing" if cell is None else repr(cell)
        remedy = "Write a number, with a point for decimals and no unit."
        if cell is None:
            remedy = "Give it a value, or delete the row."
        elif isinstance(cell, float):
            remedy = "Write a finite number; for no limit, delete the row."
        problems.error("not-a-number", table, f"{where} has {shown} in {column.name}. {remedy}", [row])
        return None
    if number not in column.range:
        must = "must" if column.range.strict else "should"
        is_per_cent = column.range.high == 1 and not column.range.whole and 2 <= number <= 100
        remedy = f"For {number:g} %, write {number / 100:g}." if is_per_cent else "Correct the value."
        message = f"{where} has {number:g} in {column.name}, which {must} be {column.range}. {remedy}"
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
        problems.error(
            "unknown-member",
            table,
            f"{table} row {row} does not say which {noun} it is for. Fill in {column.name}.",
            [row],
        )
    else:
        remedy = f"Add it to {home}, or delete the row."
        if column.name == "r" and table in PARAMETERS and PARAMETERS[table].kind is Kind.LIMIT:
            remedy = "If it stands for several regions, make it their parent in SetTree. If not, add it to REGION."
        hint = suggest(name, [*tree.nodes, ALL], remedy)
        if name == ALL:
            hint = f" This table takes no `all`: name one {noun}."
        message = f"{table} row {row} names {noun} {name!r}, which is not in {home}.{hint}"
        problems.error("unknown-member", table, message, [row])


def report_duplicate(table: str, first: int, second: int, key: str, problems: Problems) -> None:
    message = f"{table} rows {first} and {second} are both for {key}. Delete one of them."
    problems.error("duplicate-key", table, message, [first, second])


def report_repeats(table: str, repeats: Sequence[tuple[int, int]], problems: Problems) -> None:
    """`repeats` are pairs of a row and a later one that says the same."""
    if repeats:
        (first, second), more = repeats[0], len(repeats) - 1
        others = f" {more:,} more row{'s repeat' if more > 1 else ' repeats'} an earlier one." * (more > 0)
        message = f"{table} row {second} repeats row {first}, and counts only once. Delete it.{others}"
        problems.warn("repeated-row", table, message, [first, second])
