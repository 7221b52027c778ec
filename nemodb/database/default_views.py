"""NEMO's `_def` views: a parameter with its default filled in.

Ours read DefaultParams when they are queried, spell out `all`, and read cells as `InputReader` does. Trees,
interpolation and the letter case of accented names are beyond a view, so where they bear on the table, a query fails
with a pointer to `nemodb value` rather than give other numbers than the model's.
"""

import sqlite3
from collections.abc import Collection

from nemodb.database import catalog
from nemodb.database.inputs import InputReader
from nemodb.database.views import put_view
from nemodb.tables import INPUTS, PARAMETERS
from nemodb.tables.declare import DIMENSIONS, TREE_SETS, Parameter

WITH_DEFAULT_VIEW = [name for name, table in PARAMETERS.items() if table.nemo and table.value_column == "val"]


def present(driver: sqlite3.Connection) -> list[str]:
    """The parameters that have such a view, by NEMO or by us."""
    views = {key for key, entry in catalog.entries(driver).items() if entry.is_generated}
    return [name for name in WITH_DEFAULT_VIEW if f"{name.lower()}_def" in views]


def put(driver: sqlite3.Connection, names: Collection[str]) -> None:
    reader = InputReader(driver)
    for name in names:
        # As in NEMO, the view has `id` unless there is a default.
        with_id = not driver.execute(f"SELECT 1 FROM {_default_row(PARAMETERS[name])}").fetchone()
        select = _select(reader, PARAMETERS[name], with_id and "id" in catalog.columns(driver, name))
        put_view(driver, f"{name}_def", select)


def _trimmed(cell: str) -> str:
    return f"trim({cell}, char(32, 9, 10, 13, 160, 65279))"


_TABLE_NAME = f"lower({_trimmed('tablename')})"


def _loosely(cell: str) -> str:
    """`cells.loosely` in SQL, which knows the letter case of ASCII only."""
    text = f"lower({_trimmed(cell)})"
    whole = f"rtrim(rtrim({text}, '0'), '.')"
    return f"CASE WHEN {text} GLOB '[0-9]*.*0' AND {whole} NOT GLOB '*[^0-9]*' THEN {whole} ELSE {text} END"


def _number(cell: str) -> str:
    """A number that is stored as text is a number, and an empty text is NULL."""
    text = f"replace({_trimmed(cell)}, char(8722), '-')"
    return (
        f"CASE WHEN CAST({cell} AS REAL) = {cell} THEN CAST({cell} AS REAL)"
        f" WHEN CAST({text} AS REAL) = {text} THEN CAST({text} AS REAL) WHEN {text} <> '' THEN {cell} END"
    )


def _year(cell: str) -> str:
    """A year in any notation, such as 2030.0, as its digits. NULL for anything else."""
    number = f"CAST({_trimmed(cell)} AS REAL)"
    is_year = f"{number} = {_trimmed(cell)} AND {number} = round({number})"
    return f"CASE WHEN {is_year} THEN CAST(CAST({number} AS INTEGER) AS TEXT) END"


def _default_row(table: Parameter) -> str:
    # NEMO leaves out the many zeros of these two.
    not_zero = " WHERE val <> 0" if table.name in ("InputActivityRatio", "OutputActivityRatio") else ""
    named = f"FROM DefaultParams WHERE {_TABLE_NAME} = '{table.name.lower()}' ORDER BY rowid DESC LIMIT 1"
    return f"(SELECT val FROM (SELECT {_number('val')} AS val {named}){not_zero})"


def _members(reader: InputReader, column: str) -> str:
    """The members of the column's set, without blank rows and the header that `.import` leaves."""
    table = INPUTS[DIMENSIONS[column].table]
    (key,) = table.key
    if table.name == "YEAR":
        return f"SELECT DISTINCT member FROM (SELECT {_year(key)} AS member FROM YEAR) WHERE member IS NOT NULL"
    # Only the reader can tell a header from a name, so the view keeps its verdict, and expects the usual header.
    name = f"CAST({key} AS TEXT)"
    stored = {cell for (cell,) in reader.driver.execute(f"SELECT CAST({key} AS BLOB) FROM {table.name}") if cell}
    headers = {key, *(cell.decode() for cell in stored if cell.isascii())} - set(reader.members(table.name).exact)
    listed = ", ".join("'" + header.replace("'", "''") + "'" for header in sorted(headers) if header.isprintable())
    return f"SELECT DISTINCT {name} FROM {table.name} WHERE {_trimmed(key)} <> '' AND {name} NOT IN ({listed})"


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
    read = f"ifnull({_year(stored)}, {_loosely(stored)})" if column == "y" else _loosely(stored)
    return f"CASE WHEN {stored} IN {column}_set THEN {stored} ELSE {read} END"


def _select(reader: InputReader, table: Parameter, with_id: bool) -> str:
    index, default, guard = table.index, _default_row(table), _guard(table)
    keys = ", ".join(f"{column}.member AS {column}" for column in index)
    joins = "".join(
        f"\n    CROSS JOIN {_meanings(column)} AS {column} ON {column}.cell = {_cell(column)}" for column in index
    )
    row_id, no_id = ("id, ", "NULL, ") if with_id else ("", "")
    # Beside min(), SQLite takes the other columns from the row that has the minimum: the most specific one.
    return f"""
  WITH {"".join(f"{column}_set (member) AS ({_members(reader, column)}), " for column in index)}given AS (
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
        listed = f"{_TABLE_NAME} IN ('all', '{table.name.lower()}')"
        beyond.append(f"SELECT 1 FROM Interpolation, {table.name} WHERE {listed}")
    for column in table.index:
        if (name := DIMENSIONS[column].table) in TREE_SETS:
            unknown = f"SELECT {_loosely(column)} FROM {table.name} WHERE {column} NOT IN {column}_set"
            is_named = f"parent IN (SELECT val FROM {name}) OR {_loosely('parent')} IN ({unknown})"
            beyond.append(f"SELECT 1 FROM SetTree WHERE upper({_trimmed('dimension')}) = '{name}' AND ({is_named})")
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
