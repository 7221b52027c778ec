"""What the tests of the formats share."""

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
    return {table: repr(found) for table in INPUTS if (found := rows(path, table))}


def told(notes):
    return "\n".join(map(str, notes))
