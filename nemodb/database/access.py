"""The ways into a scenario file. Each is one transaction, on a file of the current version."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from sqlalchemy import Connection

from nemodb.database.connect import driver_of, explained, open_file, transaction
from nemodb.database.identify import is_current, require_file
from nemodb.database.migrate import migrate


@contextmanager
def reading(path: str | os.PathLike[str]) -> Iterator[Connection]:
    """A read-only snapshot. An old file stays as it is: the snapshot is then of an upgraded temporary copy."""
    path = Path(path)
    require_file(path)
    with explained(path), closing(open_file(path)) as driver:
        driver.execute("PRAGMA query_only = ON")
        with transaction(driver, "BEGIN") as connection:
            if is_current(driver, path):
                yield connection
                return
            copy = sqlite3.connect("", isolation_level=None)
            driver.backup(copy)
        with transaction(copy, "BEGIN") as connection:
            migrate(connection, path)
            copy.execute("PRAGMA query_only = ON")
            yield connection


@contextmanager
def _locked(path: Path, wait: float | None = None) -> Iterator[Connection]:
    require_file(path)
    with explained(path), transaction(open_file(path, wait), "BEGIN EXCLUSIVE") as connection:
        yield connection


@contextmanager
def writing(path: str | os.PathLike[str], wait: float | None = None) -> Iterator[Connection]:
    """One transaction on the upgraded file. If the block fails, the upgrade is undone with the rest."""
    with _locked(Path(path), wait) as connection:
        migrate(connection, Path(path))
        yield connection


def prepare_for_results(path: str | os.PathLike[str]) -> list[str]:
    """Before a solve: make sure that results can be saved, and upgrade. Returns what the upgrade has to say."""
    with _locked(Path(path)) as connection:
        driver_of(connection)
        return migrate(connection, Path(path))
