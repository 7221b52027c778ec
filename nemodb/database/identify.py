"""Whether a file is a scenario that we can open, and whether it needs an upgrade."""

import sqlite3
from pathlib import Path

from nemodb.database import catalog
from nemodb.database.schema import REVISION
from nemodb.problems import NemodbError
from nemodb.tables import BOOKKEEPING, INPUTS
from nemodb.tables.runs import NEMO_VERSION

OLDEST_VERSION = 2
MAX_FILE_BYTES = 32 * 2**30
MAX_INPUT_ROWS = 50_000_000

_EVERY_SCENARIO_HAS = ("Version", "REGION", "TECHNOLOGY", "FUEL", "YEAR", "OutputActivityRatio")


def require_file(path: Path) -> None:
    if path.is_dir():
        raise NemodbError(f"{path} is a folder, not a scenario file.")
    if not path.is_file():
        raise NemodbError(f"There is no file {path}. `nemodb init` makes a new scenario.")
    if (size := path.stat().st_size) > MAX_FILE_BYTES:
        sizes = f"{size / 2**30:,.1f} GiB, and the limit is {MAX_FILE_BYTES / 2**30:,.0f} GiB"
        raise NemodbError(f"{path} is {sizes}. Drop the tables that it does not need, and run VACUUM.")


def nemo_version(driver: sqlite3.Connection, path: Path) -> int:
    """The file's `Version`. A file that is no scenario, or that is newer than we are, is an error."""
    present = catalog.entries(driver)
    if missing := [name for name in _EVERY_SCENARIO_HAS if name.lower() not in present]:
        remedy = "`nemodb init` makes one, and `nemodb import` converts other formats."
        raise NemodbError(f"{path} is not a scenario: it has no table {', '.join(missing)}. {remedy}")
    has_column = "version" in catalog.columns(driver, "Version")
    version = driver.execute("SELECT max(version) FROM Version").fetchone()[0] if has_column else None
    if not isinstance(version, int) or version < OLDEST_VERSION:
        found = "no number" if version is None else repr(version)
        known = f"NEMO's versions {OLDEST_VERSION} to {NEMO_VERSION}"
        raise NemodbError(f"{path} has {found} in its table Version. nemodb opens {known}: put the right one there.")
    if version > NEMO_VERSION:
        raise NemodbError(f"{path} is of version {version}, newer than the {NEMO_VERSION} that we know. Update nemodb.")
    return version


def revision(driver: sqlite3.Connection) -> str | None:
    """The last migration that the file has had; None for a file straight from NEMO."""
    if "version_num" not in catalog.columns(driver, "alembic_version"):
        return None
    return driver.execute("SELECT max(version_num) FROM alembic_version").fetchone()[0]


def is_current(driver: sqlite3.Connection, path: Path) -> bool:
    """Whether the file needs no upgrade. One that we cannot open at all is an error."""
    if nemo_version(driver, path) != NEMO_VERSION or revision(driver) != REVISION:
        return False
    present = catalog.entries(driver)
    return all(name.lower() in present for name in (*INPUTS, *BOOKKEEPING))
