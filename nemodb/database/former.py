"""Tables that were released under another name. A file has both tables, and the rows of both count."""

import sqlite3
import warnings
from dataclasses import replace

from nemodb.database import catalog
from nemodb.tables import PARAMETERS
from nemodb.tables.declare import ROW_ID

_NEW_NAMES = {table.formerly: name for name, table in PARAMETERS.items() if table.formerly}
_OLD_NAMES = {new: old for old, new in _NEW_NAMES.items()}

TABLES = {
    old: replace(PARAMETERS[new], name=old, formerly="", description=f"The former name of {new}. Use that instead.")
    for old, new in _NEW_NAMES.items()
}


def former_name(name: str) -> str | None:
    return _OLD_NAMES.get(name)


def present_name(name: str) -> str:
    """The name that a table has now, given its former name in any letter case. Any other name stays as it is."""
    return next((new for old, new in _NEW_NAMES.items() if old.casefold() == name.casefold()), name)


def present_name_with_warning(name: str) -> str:
    """For public functions, whose results have no place for a warning. The command line prints it as its own."""
    if (new := present_name(name)) != name:
        warnings.warn(f"{name} is now called {new}. Use the new name.", FutureWarning, stacklevel=3)
    return new


def advice(old: str) -> str:
    return (
        f"{old} is now called {_NEW_NAMES[old]}. Its rows still count, but a run in NEMO or LEAP drops a table of the "
        f"old name. To move them, run: {'; '.join(_moving(old))};"
    )


def move_rows(driver: sqlite3.Connection, name: str) -> bool:
    """Move the rows from the table's former name to `name`. Returns whether there were any."""
    old = former_name(name)
    if not (old and catalog.count_rows(driver, old)):
        return False
    for statement in _moving(old):
        driver.execute(statement)
    return True


def _moving(old: str) -> list[str]:
    columns = ", ".join(column.name for column in TABLES[old].columns if column != ROW_ID)
    return [f"INSERT INTO {_NEW_NAMES[old]} ({columns}) SELECT {columns} FROM {old}", f"DELETE FROM {old}"]
