"""Brings a file up to date."""

from pathlib import Path

from sqlalchemy import Connection

from nemodb.database.connect import driver_of
from nemodb.database.identify import is_current
from nemodb.tables.metadata import METADATA


def migrate(connection: Connection, path: Path) -> list[str]:
    if not is_current(driver_of(connection), path):
        METADATA.create_all(connection)
    return []
