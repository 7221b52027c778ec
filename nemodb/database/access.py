"""Opens a scenario file for reading or writing, in one transaction, and upgrades it or a copy as needed."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from sqlalchemy import Connection

from nemodb.database.connect import driver_of, explained, open_file, open_temporary, transaction
from nemodb.database.identify import is_current, require_file
from nemodb.database.migrate import migrate
from nemodb.database.results import names_in_the_way
from nemodb.interrupts import finish_uninterrupted
from nemodb.problems import NemodbError


@contextmanager
def as_it_is(path: Path) -> Iterator[Connection]:
    """A read-only snapshot of the file, whatever its version."""
    require_file(path)
    with explained(path), transaction(open_file(path), "BEGIN") as connection:
        driver_of(connection).execute("PRAGMA query_only = ON")
        yield connection


@contextmanager
def reading(path: str | os.PathLike[str]) -> Iterator[Connection]:
    """A read-only snapshot. An old file stays as it is: the snapshot is then of an upgraded temporary copy."""
    path = Path(path)
    with closing(open_temporary()) as copy:
        with as_it_is(path) as connection:
            if is_current(driver_of(connection), path):
                yield connection
                return
            driver_of(connection).backup(copy)
        with explained(path), transaction(copy, "BEGIN") as connection:
            migrate(connection, path)
            copy.execute("PRAGMA query_only = ON")
            yield connection


@contextmanager
def locked(path: Path, wait: float | None = None) -> Iterator[Connection]:
    """A transaction on the file as it is. Exclusive, so that a reader in the way shows now and not at the commit."""
    require_file(path)
    try:
        with explained(path), transaction(open_file(path, wait), "BEGIN EXCLUSIVE") as connection:
            yield connection
    except NemodbError:
        # After a failed write SQLite leaves the rollback to the next reader. Be that reader, or a copy of the file
        # without its journal would be damaged.
        if path.is_file():
            with suppress(sqlite3.Error), closing(open_file(path, wait=0)) as driver:
                driver.execute("PRAGMA schema_version")
        raise


@contextmanager
def writing(path: str | os.PathLike[str], wait: float | None = None) -> Iterator[Connection]:
    """One transaction on the upgraded file. If the block fails, the upgrade is undone with the rest."""
    with locked(Path(path), wait) as connection:
        migrate(connection, Path(path))
        yield connection
        finish_uninterrupted()


def prepare_for_results(path: str | os.PathLike[str]) -> list[str]:
    """Before a solve: make sure that results can be saved, and upgrade. Returns what the user should be told."""
    path = Path(path)
    with locked(path) as connection:
        driver = driver_of(connection)
        if not is_current(driver, path):
            return migrate(connection, path) + names_in_the_way(driver)
        notes = names_in_the_way(driver)
        # Only a write shows whether the file, and a journal beside it, can be written. This one is undone.
        driver.execute("PRAGMA user_version = 0")
        driver.rollback()
        return notes
