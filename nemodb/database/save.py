"""Puts a run's results into its scenario file, all or nothing, and beside it if the file will not take them."""

import os
import sqlite3
import tempfile
import time
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from pathlib import Path
from secrets import token_hex
from typing import TYPE_CHECKING

from nemodb.database import catalog, default_views
from nemodb.database.access import writing
from nemodb.database.connect import FileLockedError, driver_of, explained, open_file, transaction
from nemodb.database.create import draft_of
from nemodb.database.identify import is_current
from nemodb.database.results import plain, replace_results
from nemodb.database.views import put_everyday_views
from nemodb.problems import NemodbError

if TYPE_CHECKING:
    from pandas import DataFrame

SAVE_WAIT_SECONDS = 15.0  # long enough for another run to finish saving


def save_run(
    path: str | os.PathLike[str],
    run: dict[str, object],
    tables: Mapping[str, DataFrame] | None,
    *,
    def_views: bool = False,
) -> Path:
    """Add `run` to SolveRun and, unless `tables` is None, replace the results. Returns the file that has them.

    That is a side file if the scenario is locked. Any other failure is an error, which says where the results are
    if they could be put anywhere.
    """

    def record(driver: sqlite3.Connection) -> None:
        if tables is not None:
            replace_results(driver, tables, str(run["solvedtm"]))
            put_everyday_views(driver)
        default_views.put(driver, default_views.WITH_DEFAULT_VIEW if def_views else default_views.present(driver))
        names, marks = ", ".join(map(catalog.quote, run)), ", ".join("?" * len(run))
        driver.execute(f"INSERT INTO SolveRun ({names}) VALUES ({marks})", list(map(plain, run.values())))

    path = Path(path)
    try:
        with writing(path, SAVE_WAIT_SECONDS) as connection:
            record(driver_of(connection))
    except NemodbError as error:
        is_locked = isinstance(error, FileLockedError)
        side = _save_aside(path, record, is_locked) if is_locked or tables is not None else None
        if side is None:
            raise
        if is_locked:
            return side
        raise NemodbError(f"{error} The new results are kept in {side}.") from error
    return path


def _save_aside(path: Path, record: Callable[[sqlite3.Connection], None], with_inputs: bool) -> Path | None:
    name = f"{path.stem}.results-{time.strftime('%Y%m%d-%H%M%S')}-{token_hex(2)}.sqlite"
    for side in (path.with_name(name), Path(tempfile.gettempdir(), name)):
        with suppress(NemodbError):
            with draft_of(side, replace=False) as driver:
                if with_inputs:
                    _copy_if_readable(path, driver)
                with transaction(driver, "BEGIN"):
                    record(driver)
            return side
    return None


def _copy_if_readable(path: Path, target: sqlite3.Connection) -> None:
    """Most locks still let us read, and the side file is then a whole scenario."""
    with suppress(FileLockedError), explained(path), closing(open_file(path, wait=0)) as source:
        source.execute("BEGIN")
        if is_current(source, path):  # which takes the read lock that `backup` would wait for without end
            source.backup(target)
