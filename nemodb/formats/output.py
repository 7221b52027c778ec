"""Writes an export's files, so that a failure leaves what was there before."""

import csv
import errno
import io
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from secrets import token_hex

from sqlalchemy import Connection

from nemodb.formats.notes import Notes
from nemodb.problems import NemodbError


@dataclass(frozen=True)
class Export:
    """What a format's writer is given."""

    source: Path
    connection: Connection
    destination: Path
    replace: bool
    notes: Notes


@contextmanager
def staging(destination: Path) -> Iterator[Path]:
    """A scratch folder on the destination's disk, from which finished files are moved into place."""
    # Not a TemporaryDirectory: on Windows only its owner may open it, and files that leave it keep that permission.
    folder = (destination if destination.is_dir() else destination.parent) / f".nemodb-{token_hex(4)}"
    try:
        folder.mkdir(parents=True)
        yield folder
    except OSError as error:
        remedy = "Close it in other programs, and check that you may write there."
        if error.errno in (errno.ENOSPC, errno.EFBIG):
            remedy = "Free some space there and in the temporary folder, or write to another disk."
        raise NemodbError(f"{destination} cannot be written: {error.strerror}. {remedy}") from error
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def replacing(export: Export) -> Iterator[Path]:
    """A path to write to, whose file becomes the destination if the block succeeds."""
    destination = export.destination
    if destination.is_dir():
        raise NemodbError(f"{destination} is a folder. Name a file.")
    if destination.exists() and not export.replace:
        raise NemodbError(f"{destination} exists already. Choose another name, or give --replace to overwrite it.")
    with staging(destination) as folder:
        yield folder / destination.name
        (folder / destination.name).replace(destination)


def write_csv(path: Path, header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(header)
    writer.writerows(rows)
    text = buffer.getvalue()
    # Without a byte-order mark, Excel reads the file in the machine's code page.
    path.write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig"))
