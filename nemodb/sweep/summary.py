"""The folder of a sweep: summary.sqlite, which takes each run in one transaction, and the runs' own files."""

import hashlib
import re
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from pathlib import Path

from nemodb.database import catalog
from nemodb.database.catalog import quote
from nemodb.database.connect import FileLockedError, explained, open_file
from nemodb.problems import NemodbError
from nemodb.sweep.dry_run import Study
from nemodb.sweep.jobs import Job, Outcome
from nemodb.tables import RESULTS

SUMMARY, PREVIOUS, FILES = "summary.sqlite", "summary.previous.sqlite", "runs"

_APPLICATION_ID = int.from_bytes(b"nemS")  # tells our summary from any other file of that name
_TABLES = {
    "runs": """name TEXT PRIMARY KEY, status TEXT NOT NULL, objective REAL, bound REAL, cost REAL, message TEXT,
        gap REAL, curve_error REAL, variant TEXT, least_objective REAL, extreme REAL, solver TEXT, threads INTEGER,
        seconds REAL, worker TEXT, solvedtm TEXT, file TEXT, position INTEGER, fingerprint TEXT""",
    "draws": "run TEXT, name TEXT, val, PRIMARY KEY (run, name)",
    "warnings": "run TEXT, code TEXT, message TEXT",
    "Setting": "name TEXT PRIMARY KEY, val TEXT",
}
_RESERVED_BY_WINDOWS = re.compile(r"con|prn|aux|nul|com\d|lpt\d")


def file_of(name: str) -> str:
    """A path that is safe on any system. Names that differ, if only in case, never share one."""
    stem = re.sub(r"[^a-z0-9_-]+", "_", name.lower()).strip("_-")[:80]
    if stem != name or _RESERVED_BY_WINDOWS.fullmatch(stem):
        stem = f"{stem or 'run'}+{hashlib.sha256(ascii(name).encode()).hexdigest()[:10]}"
    return f"{FILES}/{stem}.sqlite"


def require_apart(folder: Path, scenario: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise NemodbError(f"{folder} is a file. Name a folder for the results.")
    place = scenario.resolve()
    if place.parent == (folder / FILES).resolve() or place in (
        (folder / name).resolve() for name in (SUMMARY, PREVIOUS)
    ):
        raise NemodbError(f"{scenario} lies where the sweep writes its results. Name another folder than {folder}.")


@contextmanager
def opened(folder: Path, note: Callable[[str], None]) -> Iterator[Summary]:
    path, lock = folder / SUMMARY, folder / ".lock"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise NemodbError(f"The folder {folder} cannot be made: {error.strerror}.") from error
    with explained(path), closing(open_file(lock, wait=0)) as holder:
        try:
            with explained(path):
                holder.executescript("PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE")  # ends with the process
        except FileLockedError:
            raise NemodbError(f"Another sweep is writing to {folder}. Wait for it, or name another folder.") from None
        try:
            with closing(open_file(path, wait=1)) as driver:
                yield Summary(folder, driver, note)
        finally:
            holder.close()
            with suppress(OSError):
                lock.unlink()


class Summary:
    def __init__(self, folder: Path, driver: sqlite3.Connection, note: Callable[[str], None]) -> None:
        self._folder, self._driver, self._note = folder, driver, note

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        """A transaction that waits for any lock, since users query the summary while it grows."""
        while not self._driver.in_transaction:
            try:
                with explained(self._folder / SUMMARY):
                    self._driver.execute("BEGIN EXCLUSIVE")
            except FileLockedError:
                self._note(f"Waiting for another program to release {self._folder / SUMMARY}.")
        with self._driver:
            yield

    def begin(self, study: Study, keep_files: bool) -> int:
        """Remove all but the runs that the study would repeat exactly, and return their number."""
        driver = self._driver
        with self._transaction():
            self._create(_TABLES)
            driver.execute("CREATE TEMP TABLE planned (name TEXT PRIMARY KEY, fingerprint, position, variant)")
            rows = ((job.name, job.fingerprint, job.position, job.variant) for job in study.jobs())
            driver.executemany("INSERT INTO planned VALUES (?, ?, ?, ?)", rows)
        is_stale = "(name, fingerprint) NOT IN (SELECT name, fingerprint FROM planned)"
        if stale := driver.execute(f"SELECT count(objective) FROM runs WHERE {is_stale}").fetchall()[0][0]:
            with closing(open_file(self._folder / PREVIOUS)) as previous:
                previous.executescript("BEGIN EXCLUSIVE; COMMIT")  # `backup` would wait for a lock without end
                driver.backup(previous)
            self._note(f"{stale:,} earlier runs have changed or left the plan. {PREVIOUS} has their results.")
        with self._transaction():
            to_retry = "(objective IS NULL AND status IN ('failed', 'stopped'))"
            for name, file, is_obsolete in driver.execute(
                f"SELECT name, file, {is_stale} OR {to_retry} FROM runs"
            ).fetchall():
                path = self._folder / file_of(name)
                if is_obsolete or (keep_files and not (file and path.is_file())):
                    driver.execute("DELETE FROM runs WHERE name = ?", [name])
                    if file:
                        path.unlink(missing_ok=True)
            self._fit_tables({name for checked in study.variants for name in checked.spec.tables})
            driver.execute(
                "UPDATE runs SET (position, variant) = (SELECT position, variant FROM planned WHERE name = runs.name)"
            )
            for job in filter(self.has, study.jobs()):  # a draw may have been renamed
                self._put_draws(job)
            driver.execute("DELETE FROM Setting")
            driver.executemany("INSERT INTO Setting VALUES (?, ?)", study.settings.items())
            return catalog.count_rows(driver, "runs")

    def _create(self, tables: dict[str, str]) -> None:
        driver = self._driver
        if driver.execute("PRAGMA application_id").fetchall() != [(_APPLICATION_ID,)]:
            if catalog.entries(driver):
                raise NemodbError(f"{self._folder / SUMMARY} was not made by a sweep. Name another folder.")
            driver.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
        for name, columns in tables.items():
            driver.execute(f"CREATE TABLE IF NOT EXISTS {name} ({columns})")

    def _fit_tables(self, chosen: set[str]) -> None:
        driver = self._driver
        for name in (RESULTS.keys() & catalog.entries(driver).keys()) - chosen:
            driver.execute(f"DROP TABLE {name}")
        for name in sorted(chosen):
            columns = (f"{quote(column.name)} {column.type}" for column in RESULTS[name].columns[:-1])
            self._create({name: f"run TEXT, {', '.join(columns)}"})
            driver.execute(f"CREATE INDEX IF NOT EXISTS {name}_by_run ON {name} (run)")
        for name in (*chosen, "draws", "warnings"):
            driver.execute(f"DELETE FROM {name} WHERE run NOT IN (SELECT name FROM runs)")

    def has(self, job: Job) -> bool:
        return bool(self._driver.execute("SELECT 1 FROM runs WHERE name = ?", [job.name]).fetchall())

    def add(self, job: Job, outcome: Outcome) -> None:
        row = {**outcome.figures, "solvedtm": datetime.now().isoformat(" ", "milliseconds")}
        row.update(name=job.name, variant=job.variant, position=job.position, fingerprint=job.fingerprint)
        if outcome.file is not None:
            row["file"] = self._keep(job.name, outcome.file)
        with self._transaction():
            marks = ", ".join("?" * len(row))
            self._driver.execute(f"INSERT INTO runs ({', '.join(row)}) VALUES ({marks})", list(row.values()))
            self._put_draws(job)
            for table, rows in {**outcome.tables, "warnings": outcome.warnings}.items():
                if rows:
                    statement = f"INSERT INTO {table} VALUES (?{', ?' * len(rows[0])})"
                    self._driver.executemany(statement, ((job.name, *cells) for cells in rows))

    def _put_draws(self, job: Job) -> None:
        self._driver.execute("DELETE FROM draws WHERE run = ?", [job.name])
        self._driver.executemany(
            "INSERT INTO draws VALUES (?, ?, ?)", ((job.name, *pair) for pair in job.draws.items())
        )

    def _keep(self, name: str, content: bytes) -> str:
        path = self._folder / file_of(name)
        draft = path.with_name(".draft")
        try:
            path.parent.mkdir(exist_ok=True)
            draft.write_bytes(content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
        return file_of(name)
