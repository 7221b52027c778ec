"""Writes a scenario's tables, or its results, for other tools."""

import os
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from nemodb.database.access import reading
from nemodb.formats.notes import Notes, Report
from nemodb.formats.options import checked_options
from nemodb.formats.output import Export
from nemodb.problems import NemodbError, suggest

# Each is a module of this package with `write(export: Export, *, options...)`, which counts each table's rows.
FORMATS = ("csv", "xlsx", "iamc", "nemo")


def export_scenario(
    format: str,
    path: str | os.PathLike[str],
    destination: str | os.PathLike[str],
    *,
    replace: bool = False,
    **options: object,
) -> Report:
    """Write the scenario `path` to `destination`: a folder for csv, and else a file. `options` are the format's own.

    What is there already is overwritten only with `replace`.
    """
    path, destination = Path(path), Path(destination)
    if format not in FORMATS:
        raise NemodbError(f"{format!r} is no format to export: {', '.join(FORMATS)}.{suggest(format, FORMATS)}")
    if destination.exists() and path.exists() and destination.samefile(path):
        raise NemodbError(f"{destination} is the scenario itself. Name another place for the export.")
    write: Callable[..., dict[str, int]] = import_module(f"nemodb.formats.{format}").write
    checked, notes = checked_options(write, format, options), Notes()
    with reading(path) as connection:
        rows = write(Export(path, connection, destination, replace, notes), **checked)
    return Report(destination, rows, tuple(notes.notes))
