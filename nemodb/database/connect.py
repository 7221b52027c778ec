"""SQLite connections with explicit transactions, whose failures reach the user as sentences."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path
from typing import Any
from weakref import WeakSet

from sqlalchemy import Connection, StaticPool, create_engine
from sqlalchemy.exc import DBAPIError

from nemodb.problems import NemodbError

LOCK_WAIT_SECONDS = 5.0
_ROWS_AT_ONCE = 10_000  # the hash of the inputs depends on it, so it must never change


class FileLockedError(NemodbError):
    """Another program holds the file."""


def decode_text(raw: bytes, recoded: set[str] | None = None) -> str:
    """SQLite's `.import` stores the bytes of Excel's plain CSV as they are. Such text is also added to `recoded`."""
    try:
        return raw.decode()
    except UnicodeDecodeError:
        text = raw.decode("cp1252", errors="replace")
        if recoded is not None:
            recoded.add(text)
        return text


def fetch_in_batches(
    driver: sqlite3.Connection, query: str, decode: Callable[[bytes], str] = decode_text
) -> Iterator[list[tuple[Any, ...]]]:
    """The rows of a large query. The driver decodes them, which is faster, until it meets text that it cannot."""
    usual, cursor, done = driver.text_factory, driver.execute(query), 0
    decoder: Callable[[bytes], str] = str
    while True:
        driver.text_factory = decoder
        try:
            batch = cursor.fetchmany(_ROWS_AT_ONCE)
        except sqlite3.OperationalError as error:
            if decoder is decode or "decode" not in str(error):
                raise
            driver.text_factory = decoder = decode
            batch = list(islice(cursor.execute(query), done, done + _ROWS_AT_ONCE))
        finally:
            driver.text_factory = usual
        if not batch:
            return
        done += len(batch)
        yield batch


class _Driver(sqlite3.Connection):
    """Closes its cursors with itself. SQLite keeps a closed connection's locks while a query is half read."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._cursors = WeakSet[sqlite3.Cursor]()
        self.text_factory = decode_text

    def cursor(self, *arguments: Any, **options: Any) -> Any:
        self._cursors.add(cursor := super().cursor(*arguments, **options))
        return cursor

    def execute(self, sql: str, parameters: Any = (), /) -> sqlite3.Cursor:
        return self.cursor().execute(sql, parameters)

    def close(self) -> None:
        while self._cursors:
            self._cursors.pop().close()
        super().close()


def open_file(path: Path, wait: float | None = None) -> sqlite3.Connection:
    # Never `mode=ro`: only a writer can roll back the journal that a killed process left. SQLite falls back to
    # reading by itself where it may not write.
    return _connect(path.absolute(), LOCK_WAIT_SECONDS if wait is None else wait)


def open_temporary() -> sqlite3.Connection:
    """An empty database. SQLite keeps it in a temporary file, which goes even if the process is killed."""
    return _connect("", LOCK_WAIT_SECONDS)


def _connect(path: Path | str, timeout: float) -> sqlite3.Connection:
    # With `isolation_level=None` the driver begins no transaction. Its own would leave DDL and SELECT outside.
    driver = sqlite3.connect(path, timeout=timeout, isolation_level=None, factory=_Driver)
    # Some builds turn it on. NEMO's older files have foreign keys, which know neither `all` nor a rebuilt table.
    driver.execute("PRAGMA foreign_keys = OFF")
    return driver


@contextmanager
def transaction(driver: sqlite3.Connection, begin: str) -> Iterator[Connection]:
    """One transaction, committed if the block succeeds. It closes `driver`, which rolls back anything else."""
    with closing(driver):
        engine = create_engine("sqlite://", creator=lambda: driver, poolclass=StaticPool, pool_reset_on_return=None)
        with engine.connect() as connection, connection.begin():
            driver.execute(begin)
            yield connection


def driver_of(connection: Connection) -> sqlite3.Connection:
    """The driver's own connection, for millions of rows and for names that SQLAlchemy would take for parameters."""
    driver = connection.connection.driver_connection
    assert isinstance(driver, sqlite3.Connection)
    return driver


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn the errors of SQLite and of the disk into ones that name the file and the remedy."""
    try:
        yield
    except DBAPIError as error:
        raise _explain(error.orig or error, path) from error
    except sqlite3.Error as error:
        raise _explain(error, path) from error


def _explain(error: BaseException, path: Path) -> NemodbError:
    match getattr(error, "sqlite_errorcode", 0) & 0xFF:  # the low byte of an extended code is the primary code
        case sqlite3.SQLITE_BUSY:
            remedy = "Commit or close it in your SQL client, or wait for the other run, and try again."
            return FileLockedError(f"{path} is locked by another program. {remedy}")
        case sqlite3.SQLITE_READONLY | sqlite3.SQLITE_PERM:
            return NemodbError(f"{path} or its folder is read-only. Make it writable, or work on a copy.")
        case sqlite3.SQLITE_CANTOPEN:
            return NemodbError(f"{path} cannot be opened. Check that you may read and write it and its folder.")
        case sqlite3.SQLITE_FULL | sqlite3.SQLITE_IOERR:
            return NemodbError(f"{path} is unchanged: the disk is full or has failed ({error}). Free some space.")
        case sqlite3.SQLITE_NOTADB:
            return NemodbError(f"{path} is not a scenario: it is no SQLite database. `nemodb init` makes one.")
        case sqlite3.SQLITE_CORRUPT:
            return NemodbError(f"{path} is damaged ({error}). Restore a copy, or try `.recover` in sqlite3.")
    return NemodbError(f"{path}: {error}.")
