"""NEMO's `_def` views: a parameter with its default filled in.

Ours read DefaultParams when they are queried, spell out `all`, and read cells as `InputReader` does. Trees,
interpolation and the letter case of accented names are beyond a view, so where they bear on the table, a query fails
with a pointer to `nemodb value` rather than give other numbers than the model's.
"""

import sqlite3
from collections.abc import Collection

from nemodb.database import catalog
from nemodb.database.views import put_view
from nemodb.tables import INPUTS, PARAMETERS
from nemodb.tables.declare import DIMENSIONS, TREE_SETS, Parameter

WITH_DEFAULT_VIEW = [name for name, table in PARAMETERS.items() if table.nemo and table.value_column == "val"]


def present(driver: sqlite3.Connection) -> list[str]:
    """The parameters that have such a view, by NEMO or by us."""
    views = {key for key, entry in catalog.entries(driver).items() if entry.is_generated}
    return [name for name in WITH_DEFAULT_VIEW if f"{name.lower()}_def" in views]


def put(driver: sqlite3.Connection, names: Collection[str]) -> None:
    for name in names:
        # As in NEMO, the view has `id` unless there is a default.
        with_id = not driver.execute(f"SELECT 1 FROM {_default_row(PARAMETERS[name])}").fetchone()
        put_view(driver, f"{name}_def", _select(PARAMETERS[name], with_id and "id" in catalog.columns(driver, name)))


def _trimmed(cell: str) -> str:
    return f"trim({cell}, char(32, 9, 10, 13, 160, 65279))"


def _loosely(cell: str) -> str:
    """`cells.loosely` in SQL, which knows the letter case of ASCII only."""
    text = f"lower({_trimmed(cell)})"
    return f"CASE WHEN {text} GLOB '[0-9]*.0' THEN rtrim(rtrim({text}, '0'), '.') ELSE {text} END"


def _number(cell: str) -> str:
    """A number that is stored as text is a number, and an empty text is NULL."""
    return f"CASE WHEN CAST({cell} AS REAL) = {cell} THEN CAST({cell} AS REAL) WHEN trim({cell}) <> '' THEN {cell} END"


def _default_row(table: Parameter) -> str:
    # NEMO leaves out the many zeros of these two.
    not_zero = " WHERE val <> 0" if table.name in ("InputActivityRatio", "OutputActivityRatio") else ""
    named = f"FROM DefaultParams WHERE lower(trim(tablename)) = '{table.name.lower()}' ORDER BY rowid DESC LIMIT 1"
    return f"(SELECT val FROM (SELECT {_number('val')} AS val {named}){not_zero})"


def _members(column: str) -> str:
    """The members of the column's set, without blank rows and the header that `.import` leaves."""
    table = INPUTS[DIMENSIONS[column].table]
    (key,) = table.key
    if table.name == "YEAR":
        return "SELECT DISTINCT CAST(CAST(val AS INTEGER) AS TEXT) FROM YEAR WHERE CAST(val AS REAL) = val"
    return f"SELECT DISTINCT CAST({key} AS TEXT) FROM {table.name} WHERE trim({key}) <> '' AND {key} <> '{key}'"


def _meanings(column: str) -> str:
    """Each cell that the column may hold, with each member that it stands for."""
    members = f"{column}_set"
    return (
        f"(SELECT member AS cell, member, 0 AS vague FROM {members}"
        f" UNION SELECT {_loosely('member')}, member, 0 FROM {members} GROUP BY 1 HAVING count(*) = 1"
        f" UNION ALL SELECT 'all', member, 1 FROM {members} WHERE 'all' NOT IN {members})"
    )


def _cell(column: str) -> str:
    stored = f"CAST(x.{column} AS TEXT)"
    return f"CASE WHEN {stored} IN {column}_set THEN {stored} ELSE {_loosely(stored)} END"


def _select(table: Parameter, with_id: bool) -> str:
    index, default, guard = table.index, _default_row(table), _guard(table)
    keys = ", ".join(f"{column}.member AS {column}" for column in index)
    joins = "".join(
        f"\n    CROSS JOIN {_meanings(column)} AS {column} ON {column}.cell = {_cell(column)}" for column in index
    )
    row_id, no_id = ("id, ", "NULL, ") if with_id else ("", "")
    # Beside min(), SQLite takes the other columns from the row that has the minimum: the most specific one.
    return f"""
  WITH {"".join(f"{column}_set (member) AS ({_members(column)}), " for column in index)}given AS (
    SELECT {row_id}{keys}, {_number("x.val")} AS val, min({" + ".join(f"{column}.vague" for column in index)}) AS vague
    FROM {table.name} AS x{joins}
    GROUP BY {", ".join(f"{column}.member" for column in index)})
  SELECT * FROM (SELECT {row_id}{", ".join(index)}, val FROM {table.name} LIMIT {guard})
  UNION ALL
  SELECT {row_id}{", ".join(index)}, ifnull(val, {default}) FROM given
  UNION ALL
  SELECT {no_id}{keys}, fallback.val
  FROM {default} AS fallback{"".join(f" CROSS JOIN {column}_set AS {column}" for column in index)}
  LEFT JOIN given ON {" AND ".join(f"given.{column} = {column}.member" for column in index)}
  WHERE given.vague IS NULL"""


def _guard(table: Parameter) -> str:
    """0, or else an error. A view cannot RAISE, but a bad JSON path is quoted in SQLite's message.

    It stands in a LIMIT, the one place that is evaluated even if there are no rows, whatever the query around it.
    """
    beyond = []
    if "y" in table.index:
        listed = f"lower(trim(tablename)) IN ('all', '{table.name.lower()}')"
        beyond.append(f"SELECT 1 FROM Interpolation, {table.name} WHERE {listed}")
    for column in table.index:
        if (name := DIMENSIONS[column].table) in TREE_SETS:
            named = f"SELECT val FROM {name} UNION ALL SELECT {column} FROM {table.name}"
            beyond.append(f"SELECT 1 FROM SetTree WHERE upper(trim(dimension)) = '{name}' AND parent IN ({named})")
    if "l" in table.index:
        groups = (
            "SELECT tg1 FROM LTsGroup UNION SELECT tg1 || '/' || tg2 FROM LTsGroup EXCEPT SELECT val FROM TIMESLICE"
        )
        beyond.append(f"SELECT 1 FROM {table.name} WHERE l IN ({groups}) OR l LIKE '% (group)'")
    odd = [
        f"{column} NOT IN {column}_set AND {_trimmed(column)} NOT IN {column}_set"
        f" AND ({_trimmed(column)} GLOB '*[^ -~]*' OR trim({column}) LIKE '%  %')"
        for column in table.index
    ]
    beyond.append(f"SELECT 1 FROM {table.name} AS x WHERE {' OR '.join(odd)}")
    message = f"{table.name}_def cannot follow trees, interpolation or misspelt names: ask nemodb value instead"
    path = f"CASE WHEN EXISTS ({' UNION ALL '.join(beyond)}) THEN '{message}' ELSE '$' END"
    return f"(SELECT json_extract('0', {path}))"
