"""What the tests of the formats share."""

import sqlite3
from contextlib import closing

from nemodb.tables import INPUTS
from tests.support import sql


def write_files(folder, **files):
    """`CapitalCost="..."` writes CapitalCost.csv. Two underscores in a name stand for the dot of another ending."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        path = folder / (name.replace("__", ".") if "__" in name else f"{name}.csv")
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def rows(path, table):
    """A table's rows in order, without their numbers."""
    columns = sql(path, "SELECT name, type FROM pragma_table_info(?)", table)
    names = ", ".join(
        '"' + name.replace('"', '""') + '"' for name, kind in columns if (name, kind) != ("id", "INTEGER")
    )
    return sql(path, f'SELECT {names} FROM "{table}" ORDER BY rowid')


def inputs(path):
    """Every input row, by its repr so that 1 differs from 1.0."""
    with closing(sqlite3.connect(path)) as connection:
        filled = [table for table in INPUTS if connection.execute(f'SELECT 1 FROM "{table}"').fetchone()]
    return {table: repr(rows(path, table)) for table in filled}


def told(notes):
    return "\n".join(map(str, notes))
