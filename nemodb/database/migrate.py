"""Brings the file behind a connection up to date, inside the caller's transaction."""

from importlib.resources import files
from pathlib import Path
from threading import Lock

from sqlalchemy import Connection

from nemodb.database import catalog, default_views, former
from nemodb.database.connect import driver_of
from nemodb.database.identify import is_current, nemo_tables_in_the_way, nemo_version, revision
from nemodb.database.schema import REVISION, STORED_INPUTS
from nemodb.database.views import put_view, views_without_results
from nemodb.problems import NemodbError
from nemodb.tables import BOOKKEEPING
from nemodb.tables.metadata import create_statement
from nemodb.tables.runs import NEMO_VERSION

_ONE_AT_A_TIME = Lock()  # Alembic keeps the running migration in a global


def migrate(connection: Connection, path: Path) -> list[str]:
    """Returns what the user should be told: nothing if the file was current, or only gains empty tables."""
    driver = driver_of(connection)
    if is_current(driver, path):
        return []
    version, stamp = nemo_version(driver, path), revision(driver)
    views, broken = default_views.present(driver), catalog.broken_views(driver)
    notes = [f"Upgraded from NEMO's version {version} to {NEMO_VERSION}."] if version < NEMO_VERSION else []

    for name in views_without_results(driver):
        put_view(driver, name, None)
    for name in nemo_tables_in_the_way(driver):
        side = catalog.rename(driver, name, f"{name}_nemo")
        notes.append(f"An unfinished run of NEMO left its working table {name}. It is no input, and is now {side}.")
    if stamp != REVISION or version < NEMO_VERSION:
        notes += run_revisions(connection, path, from_start=version < NEMO_VERSION)
    present = catalog.entries(driver)
    for name, table in {**STORED_INPUTS, **BOOKKEEPING}.items():
        if name.lower() not in present:
            driver.execute(create_statement(table))
            if name not in former.TABLES:  # which NEMO drops in every run
                notes.append(f"The table {name} was missing, and has been added, empty.")

    default_views.put(driver, views)
    for view in sorted(catalog.broken_views(driver) - broken):
        notes.append(f"Your view {view} is kept, but no longer fits the tables that it reads. Rewrite or drop it.")
    return notes


def run_revisions(connection: Connection, path: Path, target: str = "head", from_start: bool = False) -> list[str]:
    # Imported late: it takes a third of a second, and a current file does without.
    from alembic import command
    from alembic.config import Config
    from alembic.script import ScriptDirectory

    driver, notes = driver_of(connection), list[str]()
    config = Config(attributes={"connection": connection, "notes": notes})
    config.set_main_option("script_location", str(files("nemodb.migrations")).replace("%", "%%"))
    if (stamp := revision(driver)) is not None:
        if stamp not in (script.revision for script in ScriptDirectory.from_config(config).walk_revisions()):
            raise NemodbError(
                f"{path} is from a newer version: its alembic_version is {stamp!r}, and we know up to {REVISION!r}. "
                "Update nemodb."
            )
        if from_start:
            driver.execute("DELETE FROM alembic_version")
    with _ONE_AT_A_TIME:
        command.upgrade(config, target)
    return notes
