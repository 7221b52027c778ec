"""Creates scenario files, empty or from a sample. A file appears only once it is whole."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import cache
from importlib.resources import files
from pathlib import Path
from secrets import token_hex

from sqlalchemy import Connection

from nemodb.database.connect import FileLockedError, explained, open_file, transaction
from nemodb.database.schema import schema_sql
from nemodb.problems import NemodbError, suggest


def create(path: str | os.PathLike[str], sample: str | None = None, replace: bool = False) -> Path:
    """Make a scenario file: empty but for the usual defaults, or filled with the sample of that name.

    An existing file is an error unless `replace` is true. Returns the path.
    """
    script = "" if sample is None else _sample_sql(sample)
    with draft_of(Path(path), replace) as driver:
        if script:
            driver.executescript(script)
    return Path(path)


@contextmanager
def creating(path: str | os.PathLike[str], replace: bool = False) -> Iterator[Connection]:
    """A transaction on a new scenario with the usual defaults, which appears at `path` only if the block succeeds."""
    with draft_of(Path(path), replace) as driver, transaction(driver, "BEGIN") as connection:
        yield connection


def samples() -> dict[str, str]:
    """Each sample's name and description."""
    return {name: sql.partition("\n")[0].lstrip("- ").strip() for name, sql in _sample_scripts().items()}


def _sample_scripts() -> dict[str, str]:
    found = sorted(files("nemodb.sample_scenarios").iterdir(), key=lambda file: file.name)
    return {file.name.removesuffix(".sql"): file.read_text("utf-8") for file in found if file.name.endswith(".sql")}


def _sample_sql(name: str) -> str:
    scripts = _sample_scripts()
    if name not in scripts:
        raise NemodbError(f"There is no sample {name!r}.{suggest(name, scripts)} The samples: {', '.join(scripts)}.")
    return scripts[name]


@cache
def _empty_scenario() -> bytes:
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as driver:
        driver.executescript(schema_sql())
        return driver.serialize()


@contextmanager
def draft_of(path: Path, replace: bool) -> Iterator[sqlite3.Connection]:
    """An empty scenario beside `path`, which takes its place in one step if the block succeeds."""
    _require_free(path, replace)
    target = path.resolve()
    draft = target.with_name(f".nemodb-{token_hex(4)}.tmp")
    try:
        with _writing_to(path):
            draft.write_bytes(_empty_scenario())
        with explained(path):
            with closing(open_file(draft)) as driver:
                # A draft that fails is thrown away whole, so it needs no journal on disk, and one flush will do.
                driver.executescript("PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF")
                yield driver
            with _writing_to(path):
                with draft.open("rb+") as file:
                    os.fsync(file.fileno())
                _require_free(path, replace)
                _clear_journals(target)
                draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


def _clear_journals(path: Path) -> None:
    """SQLite knows a journal by its name alone, and would play the old file's into the new one."""
    journal, log, shared = (path.with_name(path.name + suffix) for suffix in ("-journal", "-wal", "-shm"))
    if path.exists():
        try:
            with closing(open_file(path)) as driver:
                driver.execute("BEGIN EXCLUSIVE")  # recovers the old file, and fails if it is in use
        except sqlite3.Error as error:
            if error.sqlite_errorcode & 0xFF not in (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT):
                raise
        else:
            if log.exists():  # the last connection to close removes it
                raise FileLockedError(f"{path} is open in another program. Close it there, and try again.")
    for leftover in (journal, log, shared):
        leftover.unlink(missing_ok=True)


def _require_free(path: Path, replace: bool) -> None:
    if path.exists() and not path.is_file():
        raise NemodbError(f"{path} is a folder or a device. Name a file, such as scenario.sqlite.")
    if not path.parent.is_dir():
        raise NemodbError(f"{path} cannot be made: there is no folder {path.parent}.")
    if path.exists() and not replace:
        raise NemodbError(f"{path} exists already. Choose another name, or give --replace to overwrite it.")


@contextmanager
def _writing_to(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise NemodbError(f"{path} cannot be written: {error.strerror}.") from error
