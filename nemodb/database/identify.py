"""Tells whether a file is a scenario that we can open, and whether it needs an upgrade."""

import sqlite3
from pathlib import Path

from nemodb.database import catalog
from nemodb.database.results import saved_tables
from nemodb.database.schema import REVISION, STORED_INPUTS
from nemodb.database.views import views_without_results
from nemodb.problems import NemodbError
from nemodb.tables import BOOKKEEPING
from nemodb.tables.runs import NEMO_VERSION

OLDEST_VERSION = 2
MAX_FILE_BYTES = 32 * 2**30
MAX_INPUT_ROWS = 20_000_000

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
    version, present = nemo_version(driver, path), catalog.entries(driver)
    _require_readable(driver, path, [present[name.lower()] for name in STORED_INPUTS if name.lower() in present])
    has_tables = all(name.lower() in present for name in (*STORED_INPUTS, *BOOKKEEPING))
    is_tidy = not (nemo_tables_in_the_way(driver) or views_without_results(driver))
    return version == NEMO_VERSION and revision(driver) == REVISION and has_tables and is_tidy


def nemo_tables_in_the_way(driver: sqlite3.Connection) -> list[str]:
    """The working tables, left by an unfinished run of NEMO, that have the name of an input table."""
    return [name for name in catalog.left_by_nemo(driver) if name in map(str.lower, STORED_INPUTS)]


def own_tables(driver: sqlite3.Connection) -> list[str]:
    """The tables that are neither ours nor NEMO's. Virtual ones are left out, as they may need an extension."""
    known = (*STORED_INPUTS, *BOOKKEEPING, *saved_tables(driver), "alembic_version", *catalog.left_by_nemo(driver))
    ours = {name.lower() for name in known}
    others = [entry for key, entry in catalog.entries(driver).items() if key not in ours]
    return [entry.name for entry in others if entry.kind == "table" and not entry.sql.startswith("CREATE VIRTUAL")]


def _require_readable(driver: sqlite3.Connection, path: Path, inputs: list[catalog.Entry]) -> None:
    counts: dict[str, int] = {}
    for table in inputs:
        rows = catalog.quote(table.name)
        if table.kind == "view":  # which may have no end
            rows = f"(SELECT 1 FROM {rows} LIMIT {MAX_INPUT_ROWS + 1})"
        try:
            counts[table.name] = driver.execute(f"SELECT count(*) FROM {rows}").fetchone()[0]
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_ERROR:
                raise
            remedy = "Restore what it reads, or drop it to get an empty table in its place."
            raise NemodbError(f"Your {table.kind} {table.name} in {path} cannot be read: {error}. {remedy}") from error
        if sum(counts.values()) > MAX_INPUT_ROWS:
            raise NemodbError(
                f"{path} has over {MAX_INPUT_ROWS:,} input rows, which is the limit. The largest table so far is "
                f"{max(counts, key=counts.__getitem__)}. Write repeated values once, with `all` or DefaultParams."
            )
