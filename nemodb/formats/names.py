"""Matches the names in a draft's rows with the members of their sets, whatever their letter case."""

from collections.abc import Callable, Iterable
from typing import Any

from nemodb.database import former
from nemodb.database.cells import Names
from nemodb.database.inputs import SETS
from nemodb.formats.draft import ABSENT, Draft, Row
from nemodb.formats.sheet import as_year
from nemodb.problems import Problems, suggest
from nemodb.tables import INPUTS, PARAMETERS
from nemodb.tables.declare import ALL, Column
from nemodb.tables.settings import SETTINGS

_VOCABULARIES = {
    ("DefaultParams", "tablename"): [*PARAMETERS, *former.TABLES],
    ("Interpolation", "tablename"): [*PARAMETERS, *former.TABLES, ALL],
    ("Setting", "name"): list(SETTINGS),
}


def match_names(draft: Draft, stored: Callable[[str], list[Row]]) -> None:
    """Respell the names that differ from one member only in case, or as 1.0 does from 1. Refuse those that match none.

    `stored` gives the rows that the scenario has in a table already. A whole export keeps even its unknown names.
    """
    problems = Problems()
    members = _members(lambda table: [*stored(table), *draft.tables.get(table, ())])
    for table in [table for table in draft.tables if table in INPUTS]:
        for at, column in enumerate(draft.columns(table)):
            known = members[column.dimension.table] if column.dimension else _VOCABULARIES.get((table, column.name))
            if known is not None:
                unknown = _respell(draft, table, at, [*known, ALL] if column.dimension else known)
                if column.dimension and not draft.is_whole:
                    _report(unknown, column, known, draft, table, problems)
    problems.raise_errors()


def _members(rows: Callable[[str], list[Row]]) -> dict[str, list[str]]:
    members = {name: [row[0] for row in rows(name)] for name in SETS}
    for dimension, _, parent, *_ in rows("SetTree"):
        members.get(dimension, []).append(parent)
    for _, _, group_2, group_1, *_ in rows("LTsGroup"):
        members["TIMESLICE"] += [group_1, f"{group_1}/{group_2}"]
    return {name: [str(one) for one in found if one not in (None, ABSENT)] for name, found in members.items()}


def _respell(draft: Draft, table: str, at: int, known: Iterable[str]) -> dict[str, int]:
    """Returns the names that match nothing, each with the first row that has it."""
    rows, names = draft.tables[table], Names(known)
    exact = {*names.exact, ABSENT}
    first_rows: dict[Any, int] = {}
    for number, row in enumerate(rows):
        if row[at] not in exact:
            first_rows.setdefault(row[at], number)
    unknown, respelt = {}, {}
    for name, number in first_rows.items():
        if (match := names.match(name)) != name:
            respelt[name] = match
            draft.mapped(repr(name), f"was read as {respelt[name]!r}.")
        else:
            unknown[name or ""] = number
    if respelt:
        rows[:] = [(*row[:at], respelt.get(row[at], row[at]), *row[at + 1 :]) for row in rows]
    return unknown


def _report(
    unknown: dict[str, int], column: Column, known: list[str], draft: Draft, table: str, problems: Problems
) -> None:
    assert column.dimension is not None
    noun, home = column.dimension.noun, column.dimension.table
    for name, row in unknown.items():
        if (name and not known) or (home == "YEAR" and as_year(name) is not None):
            continue  # the set is yet to come, or the year may serve interpolation
        if not problems.has_room("error", "unknown-member", table):
            problems.count("error", "unknown-member", table)
            continue
        found = f"names {noun} {name!r}, which is not in {home}.{suggest(name, known, f'Add it to {home}.')}"
        if not name:
            found = f"names no {noun}. Fill in {column.name}, if need be with `all`."
        problems.error("unknown-member", table, f"{draft.where(table, row)} {found}")
