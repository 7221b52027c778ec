"""What the revisions are written in: ways to make, move and reshape tables that lose nothing of the user's."""

import sqlite3
from collections.abc import Mapping, Sequence

from alembic import op

from nemodb.database import catalog
from nemodb.database.catalog import literal, quote
from nemodb.database.connect import driver_of
from nemodb.problems import NemodbError

Columns = Sequence[str]  # each a name, a space and the rest of its definition

ID = "id INTEGER NOT NULL PRIMARY KEY"
_SETS = {"r": "REGION", "t": "TECHNOLOGY", "f": "FUEL", "y": "YEAR"}


def text(names: str) -> list[str]:
    return [f"{name} TEXT" for name in names.split()]


def real(names: str) -> list[str]:
    return [f"{name} REAL" for name in names.split()]


def integer(names: str) -> list[str]:
    return [f"{name} INTEGER" for name in names.split()]


def parameter(index: str, value: str = "val REAL") -> Columns:
    return [ID, *text(index), value]


def members(*more: str, key: str = "val") -> Columns:
    return [f"{key} TEXT NOT NULL PRIMARY KEY", "desc TEXT", *more]


def _driver() -> sqlite3.Connection:
    return driver_of(op.get_bind())


def _name(column: str) -> str:
    return column.partition(" ")[0]


def _definition(column: str) -> str:
    return quote(_name(column)) + column.removeprefix(_name(column))


def run(sql: str) -> list[tuple]:
    return _driver().execute(sql).fetchall()


def say(note: str) -> None:
    op.get_context().opts["notes"].append(note)


def columns(table: str) -> list[str]:
    return catalog.columns(_driver(), table)


def version() -> int:
    return run("SELECT max(version) FROM Version")[0][0]


def reach(number: int) -> None:
    if version() < number:
        run(f"UPDATE Version SET version = {number} WHERE version = {version()}")


def create(tables: Mapping[str, Columns]) -> None:
    """Make those that are missing."""
    for table, definitions in tables.items():
        run(f"CREATE TABLE IF NOT EXISTS {quote(table)} ({', '.join(map(_definition, definitions))})")


def add_column(table: str, column: str) -> bool:
    """Whether it was missing."""
    missing = _name(column) not in columns(table)
    if missing:
        run(f"ALTER TABLE {quote(table)} ADD COLUMN {_definition(column)}")
    return missing


def drop_column(table: str, column: str) -> None:
    """SQLite refuses while a view, index or trigger uses it. It then stays, as if it were the user's own."""
    try:
        run(f"ALTER TABLE {quote(table)} DROP COLUMN {quote(column)}")
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode != sqlite3.SQLITE_ERROR:
            raise
        say(f"{table} keeps its column {column}, which is no longer read: {error}.")


def claim(tables: Mapping[str, Columns]) -> None:
    """Make tables that NEMO does not have, so that a user may have taken their names."""
    for table, definitions in tables.items():
        if found := catalog.entry(_driver(), table):
            _take_over(found, table, [column for column in definitions if column != ID])
        create({table: definitions})


def _take_over(found: catalog.Entry, table: str, definitions: Columns) -> None:
    ours, theirs = [_name(column) for column in definitions], set(columns(table)) - {"id"}
    if theirs >= set(ours) or (found.kind == "table" and ours[0] in theirs and theirs <= set(ours)):
        for column in definitions:
            add_column(table, column)
        if table != "SolveRun" and catalog.count_rows(_driver(), table):
            say(f"Your {found.kind} {found.name} has the name and columns of nemodb's {table}, and is read as such.")
    elif found.kind == "table":
        name = catalog.rename(_driver(), table, f"{found.name}_own")
        say(
            f"Your table {found.name} is now {name}, with its rows, and your views follow it. It is not read: "
            f"nemodb needs the name for a table with the columns {', '.join(ours)}."
        )
    else:
        raise NemodbError(f"nemodb needs the name of your {found.kind} {found.name} for a table. Give it another.")


def move(table: str, wish: str) -> str:
    """Rename a table, and drop the view and index that NEMO made for its old name."""
    view = catalog.entry(_driver(), f"{table}_def")
    if view and view.is_generated and not catalog.is_mentioned(_driver(), view.name):
        run(f"DROP VIEW {quote(view.name)}")
    run(f"DROP INDEX IF EXISTS {table}_fks_unique")
    return catalog.rename(_driver(), table, wish)


def retire(table: str, last_version: int, why: str) -> None:
    """Take away a table that the next version lacks. It stays as a side table if it has rows or is in use."""
    if not columns(table):
        return
    side = move(table, f"{table}_v{last_version}")
    if rows := catalog.count_rows(_driver(), side):
        say(f"{table} is kept as {side}, with its {rows:,} row{'s' * (rows != 1)}, and is no longer read. {why}")
    elif not catalog.is_mentioned(_driver(), side):
        run(f"DROP TABLE {quote(side)}")


def keep(wish: str, select: str) -> str:
    """Put rows in a side table, whose name is returned."""
    side = catalog.free_name(_driver(), wish)
    run(f"CREATE TABLE {quote(side)} AS {select}")
    return side


def retire_defaults(tables: Sequence[str], last_version: int) -> None:
    rows = f"FROM DefaultParams WHERE tablename IN ({', '.join(map(literal, tables))})"
    if found := run(f"SELECT tablename, val {rows}"):
        side = keep(f"DefaultParams_v{last_version}", f"SELECT * {rows}")
        run(f"DELETE {rows}")
        listed = ", ".join(f"{table} {val}" for table, val in found)
        say(f"Defaults that version {last_version + 1} would read in another sense are moved to {side}: {listed}.")


def with_default(table: str, index: str) -> str:
    """A subquery for a parameter as NEMO reads it: `source` (the stored row, if there is one), the index and `val`."""
    names = index.split()
    if not run(f"SELECT 1 FROM DefaultParams WHERE tablename = {literal(table)}"):
        return f"(SELECT rowid AS source, {', '.join(names)}, val FROM {table})"
    return f"""(
        SELECT given.rowid AS source, {", ".join(f"{name}.val AS {name}" for name in names)},
            ifnull(given.val, (SELECT val FROM DefaultParams WHERE tablename = {literal(table)})) AS val
        FROM {", ".join(f"{_SETS[name]} AS {name}" for name in names)}
        LEFT JOIN {table} AS given ON {" AND ".join(f"given.{name} = {name}.val" for name in names)})"""


def reindex(table: str, index: str, select: str, last_version: int, why_lost: str) -> None:
    """Rebuild a parameter with a wider `index`, from a `select` of `source`, that index and `val`.

    Rows keep their ids, and the user's columns, indexes and triggers stay. If any row is the source of no new one,
    the old table is kept as a side table.
    """
    driver, names = _driver(), [*index.split(), "val"]
    described = run(f"PRAGMA table_xinfo({table})")
    own = {
        quote(name): kind if default is None else f"{kind} DEFAULT ({default})"
        for _, name, kind, _, default, *_ in described
        if name.lower() not in ("id", *names)
    }
    attached = run(f"""
        SELECT name, sql FROM sqlite_master WHERE tbl_name = {literal(table)} COLLATE NOCASE
        AND type IN ('index', 'trigger') AND sql IS NOT NULL AND name <> '{table}_fks_unique'""")
    cells = [*(f"made.{name}" for name in names), *(f"stored.{name}" for name in own)]
    run(f"""
        CREATE TEMP TABLE reindexed AS
        SELECT CASE row_number() OVER (PARTITION BY made.source) WHEN 1 THEN made.source END AS id, {", ".join(cells)}
        FROM ({select}) AS made LEFT JOIN {table} AS stored ON stored.rowid = made.source""")
    if lost := catalog.count_rows(driver, table) - run("SELECT count(id) FROM temp.reindexed")[0][0]:
        side = keep(f"{table}_v{last_version}", f"SELECT * FROM {table}")
        rows = f"{lost:,} row{'s' * (lost != 1)}"
        say(f"{rows} of {table} did not carry over: {why_lost}. The table as it was is kept as {side}.")

    run(f"DROP TABLE {table}")
    create({table: parameter(index)})
    for name, definition in own.items():
        run(f"ALTER TABLE {table} ADD COLUMN {name} {definition}")
    run(f"INSERT INTO {table} SELECT * FROM temp.reindexed ORDER BY id IS NULL")
    run("DROP TABLE temp.reindexed")
    for name, sql in attached:
        try:
            run(sql)
        except sqlite3.IntegrityError:
            run(sql.replace("CREATE UNIQUE INDEX", "CREATE INDEX", 1))
            say(f"Your index {name} is no longer unique, because {table} now has a row for each {index}.")
