"""Makes a scenario from another tool's files, or adds tables to one."""

import inspect
import logging
import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from pathlib import Path

from nemodb.collector import collector_paused
from nemodb.database import access, create
from nemodb.database.inputs import SETS
from nemodb.formats.draft import Draft
from nemodb.formats.names import match_names
from nemodb.formats.notes import Report
from nemodb.formats.options import checked_options
from nemodb.formats.store import delete_rows, store, stored_rows
from nemodb.problems import NemodbError, suggest

# Each is a module of this package with `read(source: Path, *, options...) -> Draft`.
# A reader that needs the scenario that it adds to also declares `target: Path | None`, without a default.
# One that declares `replace: bool` gives that flag its own meaning, and the scenario is then never overwritten.
FORMATS = ("csv", "xlsx", "osemosys", "muse", "anymod", "times", "profiles")
# These hold tables, which may be added to a scenario. The others hold a whole model, unless their module has a
# function `find_table(source)` that finds a table alone.
_ADDABLE = ("csv", "xlsx", "times", "profiles")
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ImportReport(Report):
    """What an import mapped, approximated and did not use. `created` is false if it added to a scenario."""

    created: bool


def import_scenario(
    format: str,
    source: str | os.PathLike[str],
    path: str | os.PathLike[str],
    *,
    replace: bool = False,
    update: bool = False,
    **options: object,
) -> ImportReport:
    """Make the scenario `path` from `source`, all or nothing. `options` are the format's own.

    If `path` exists, a source of tables adds its rows to it, and changes a value that it has only with `update`.
    `replace` makes a new scenario in its place; for a source without sets, which is no scenario, it means `update`.
    """
    source, path = Path(source), Path(path)
    _check_request(format, source, path, replace, update)
    module = import_module(f"nemodb.formats.{format}")
    read: Callable[..., Draft] = module.read
    is_table = hasattr(module, "find_table") and module.find_table(source) is not None
    if path.exists() and not (replace or is_table or format in _ADDABLE):
        raise NemodbError(f"{path} exists already. Choose another name, or give --replace to overwrite it.")
    only_values = replace and path.exists() and (is_table or format == "times")
    declared, context = inspect.signature(read).parameters, dict[str, object]()
    if "replace" in declared:
        context["replace"], replace, update = replace, False, update or replace
    if "target" in declared:
        context["target"] = path if only_values or (path.exists() and not replace) else None
    with collector_paused():
        draft = read(source, **context, **checked_options(read, format, options))
        for files in draft.readers:
            files.note_unused(source, path)
    if only_values or (replace and path.exists() and not (draft.is_whole or any(map(draft.tables.get, SETS)))):
        draft.mapped("--replace", f"changes only values, because {source.name} is no whole scenario.")
        replace, update = False, True
    is_new = replace or not path.exists()
    with create.creating(path, replace=replace) if is_new else access.writing(path) as connection:
        _log.info("Writing %s", path.name)
        delete_rows(connection, draft)
        if is_table or format in _ADDABLE:
            match_names(draft, partial(stored_rows, connection))
        rows = store(connection, draft, is_new=is_new, update=update)
    return ImportReport(path, rows, tuple(draft.notes), is_new)


def _check_request(format: str, source: Path, path: Path, replace: bool, update: bool) -> None:
    if format not in FORMATS:
        raise NemodbError(f"{format!r} is no format to import: {', '.join(FORMATS)}.{suggest(format, FORMATS)}")
    if not source.exists():
        raise NemodbError(f"{source} does not exist.")
    if replace and update:
        raise NemodbError("--replace makes a new scenario, and --update changes the old one. Give one of them.")
    if not path.exists():
        if update or format == "times":
            raise NemodbError(f"{path} does not exist, so there is no scenario to add to. Make or import one first.")
    elif path.samefile(source):
        raise NemodbError(f"{path} is the source. Name another file for the scenario.")
