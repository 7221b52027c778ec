"""Writes a page or a picture, never over a file of another kind."""

import os
from pathlib import Path
from secrets import token_hex

from nemodb.problems import NemodbError

_SQLITE_HEADER = b"SQLite format 3\0"
# A database's journal and log are as precious as the database.
_DATABASE_ENDINGS = (".sqlite", ".sqlite3", ".db", "-journal", "-wal", "-shm")


def output_path(output: str | os.PathLike[str], suffix: str) -> Path:
    """`output` as a path, once it is known to be a place for a file of that kind."""
    path = Path(output)
    if path.is_dir():
        raise NemodbError(f"{path} is a folder. Name a file, such as {path / ('out' + suffix)}.")
    if not path.parent.is_dir():
        raise NemodbError(f"{path} cannot be written: there is no folder {path.parent}.")
    start, remedy = _first_bytes(path), f"Give the output a name of its own that ends in {suffix}."
    if path.name.lower().endswith(_DATABASE_ENDINGS) or start == _SQLITE_HEADER:
        raise NemodbError(f"{path} names a database, which is never overwritten with a picture or a page. {remedy}")
    if start and path.suffix.lower() not in (suffix, suffix[:4]) and not start.startswith(b"<!DOCTYPE html>"):
        raise NemodbError(f"{path} exists and is no {suffix} file, so it is not overwritten. {remedy}")
    return path


def _first_bytes(path: Path) -> bytes:
    if not path.is_file():
        return b""
    try:
        with path.open("rb") as file:
            return file.read(len(_SQLITE_HEADER))
    except OSError as error:
        raise NemodbError(f"{path} exists and cannot be read ({error.strerror}). Choose another name.") from error


def write_text(path: Path, text: str) -> None:
    """The file is whole or, after a failure, as it was."""
    if path.exists() and not path.is_file():
        raise NemodbError(f"{path} is no ordinary file. Choose another name.")
    draft = path.with_name(f".{token_hex(4)}.tmp")
    try:
        draft.write_text(text, encoding="utf-8", errors="replace")
        draft.replace(path)
    except OSError as error:
        raise NemodbError(f"{path} cannot be written: {error.strerror}.") from error
    finally:
        draft.unlink(missing_ok=True)
