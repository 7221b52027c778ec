"""Makes a scenario from another tool's files, or adds tables to one."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from nemodb.database import access, create
from nemodb.formats.draft import Draft, Note, NoteKind
from nemodb.formats.options import checked_options
from nemodb.formats.store import add_rows, write_rows
from nemodb.problems import NemodbError, suggest

# Each is a module of this package with `read(source: Path, *, options...) -> Draft`.
FORMATS = ("csv", "xlsx", "osemosys", "muse", "anymod", "times")
# These hold tables, which may be part of a scenario. The others hold a whole model.
_ADDABLE = ("csv", "xlsx", "times")


@dataclass(frozen=True)
class ImportReport:
    """What an import did. `rows` counts the rows written to each table."""

    path: Path
    created: bool
    rows: dict[str, int]
    notes: tuple[Note, ...]

    @property
    def mapped(self) -> list[Note]:
        return self._of_kind("mapped")

    @property
    def approximated(self) -> list[Note]:
        return self._of_kind("approximated")

    @property
    def not_used(self) -> list[Note]:
        return self._of_kind("not used")

    def _of_kind(self, kind: NoteKind) -> list[Note]:
        return [note for note in self.notes if note.kind == kind]

    def __str__(self) -> str:
        lines = []
        for kind in ("mapped", "approximated", "not used"):
            if notes := self._of_kind(kind):
                lines += [f"{kind.capitalize()}:", *(f"  {note}" for note in notes)]
        done = "Created" if self.created else "Added to"
        return "\n".join([*lines, f"{done} {self.path}: {sum(self.rows.values()):,} rows in {len(self.rows)} tables."])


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

    If `path` exists, csv, xlsx and times add their rows to it; they change a value that it has only with `update`.
    `replace` makes a new scenario in its place.
    """
    source, path = Path(source), Path(path)
    if format not in FORMATS:
        raise NemodbError(f"{format!r} is no format to import: {', '.join(FORMATS)}.{suggest(format, FORMATS)}")
    if not source.exists():
        raise NemodbError(f"{source} does not exist.")
    if path.exists() and not replace and format not in _ADDABLE:
        raise NemodbError(f"{path} exists. Choose another name, or give --replace to overwrite it.")
    read: Callable[..., Draft] = import_module(f"nemodb.formats.{format}").read
    draft = read(source, **checked_options(read, format, options))
    created = replace or not path.exists()
    if created:
        with create.creating(path, replace=replace) as connection:
            rows = write_rows(connection, draft)
    else:
        with access.writing(path) as connection:
            rows = add_rows(connection, draft, update)
    return ImportReport(path, created, rows, tuple(draft.notes))
