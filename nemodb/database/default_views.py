"""NEMO's `_def` views: a parameter with its default filled in.

Ours read DefaultParams when they are queried, and spell out `all`. Trees and interpolation are beyond a view, so
where they bear on the table, a query fails with a pointer to `nemodb value` rather than give other numbers than the
model's.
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


def _default_row(table: Parameter) -> str:
    # NEMO leaves out the many zeros of these two.
    not_zero = " AND val <> 0" if table.name in ("InputActivityRatio", "OutputActivityRatio") else ""
    return f"(SELECT val FROM DefaultParams WHERE tablename = '{table.name}'{not_zero})"


def _members(column: str) -> str:
    table = INPUTS[DIMENSIONS[column].table]
    return f"(SELECT {table.key[0]} AS member FROM {table.name})"


def _meanings(column: str) -> str:
    """Each cell that the column may hold, with each member that it stands for."""
    members = _members(column)
    return (
        f"(SELECT member AS cell, member, 0 AS vague FROM {members}"
        f" UNION ALL SELECT 'all', member, 1 FROM {members} WHERE 'all' NOT IN {members})"
    )


def _select(table: Parameter, with_id: bool) -> str:
    index, default, guard = table.index, _default_row(table), _guard(table)
    keys = ", ".join(f"{column}.member AS {column}" for column in index)
    joins = "".join(
        f"\n    CROSS JOIN {_meanings(column)} AS {column} ON {column}.cell = x.{column}" for column in index
    )
    row_id, no_id = ("id, ", "NULL, ") if with_id else ("", "")
    # Beside min(), SQLite takes the other columns from the row that has the minimum: the most specific one.
    return f"""
  WITH given AS (
    SELECT {row_id}{keys}, x.val AS val, min({" + ".join(f"{column}.vague" for column in index)}) AS vague
    FROM {table.name} AS x{joins}
    GROUP BY {", ".join(f"{column}.member" for column in index)})
  SELECT * FROM (SELECT {row_id}{", ".join(index)}, val FROM {table.name} LIMIT {guard})
  UNION ALL
  SELECT {row_id}{", ".join(index)}, ifnull(val, {default}) FROM given
  UNION ALL
  SELECT {no_id}{keys}, fallback.val
  FROM {default} AS fallback{"".join(f" CROSS JOIN {_members(column)} AS {column}" for column in index)}
  LEFT JOIN given ON {" AND ".join(f"given.{column} = {column}.member" for column in index)}
  WHERE given.vague IS NULL"""


def _guard(table: Parameter) -> str:
    """0, or else an error. A view cannot RAISE, but a bad JSON path is quoted in SQLite's message.

    It stands in a LIMIT, the one place that is evaluated even if there are no rows, whatever the query around it.
    """
    beyond = []
    if "y" in table.index:
        beyond.append(f"SELECT 1 FROM Interpolation, {table.name} WHERE tablename IN ('all', '{table.name}')")
    for column in table.index:
        if (name := DIMENSIONS[column].table) in TREE_SETS:
            named = f"SELECT val FROM {name} UNION ALL SELECT {column} FROM {table.name}"
            beyond.append(f"SELECT 1 FROM SetTree WHERE dimension = '{name}' AND parent IN ({named})")
    if "l" in table.index:
        groups = (
            "SELECT tg1 FROM LTsGroup UNION SELECT tg1 || '/' || tg2 FROM LTsGroup EXCEPT SELECT val FROM TIMESLICE"
        )
        beyond.append(f"SELECT 1 FROM {table.name} WHERE l IN ({groups}) OR l LIKE '% (group)'")
    if not beyond:
        return "0"
    message = f"{table.name}_def cannot follow trees or interpolation: ask nemodb value instead"
    path = f"CASE WHEN EXISTS ({' UNION ALL '.join(beyond)}) THEN '{message}' ELSE '$' END"
    return f"(SELECT json_extract('0', {path}))"
