"""`nemodb.upgrade`: brings a NEMO or nemodb file up to date in place. `migrate.py` does the work."""

import os
from pathlib import Path

from nemodb.database import default_views
from nemodb.database.access import locked
from nemodb.database.connect import driver_of
from nemodb.database.identify import is_current
from nemodb.database.migrate import migrate
from nemodb.interrupts import finish_uninterrupted


def upgrade(path: str | os.PathLike[str], *, def_views: bool = False) -> list[str]:
    """Bring a NEMO or nemodb file up to date in one transaction, and return what was done, a sentence a step.

    Nothing is lost: rows that the newer version has no place for stay in side tables, which the sentences name.
    With `def_views`, also make NEMO's `_def` views. The list is empty if there was nothing to do.
    """
    path = Path(path)
    with locked(path) as connection:
        driver, notes = driver_of(connection), []
        if not is_current(driver, path):
            notes = migrate(connection, path) or [
                "Added nemodb's tables, and renewed its views. NEMO and LEAP still open the file."
            ]
        if def_views:
            default_views.put(driver, default_views.WITH_DEFAULT_VIEW)
            notes.append("Made the _def views.")
        finish_uninterrupted()
        return notes
