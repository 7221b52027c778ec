"""Reports the files, sheets, columns and cells of a source that its importer never read.

An importer need not remember what it leaves out. Where it knows the reason, it notes that file, sheet, column or line
as not used itself, and this module then passes over it.
"""

import os
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from pathlib import Path

from nemodb.formats.notes import Notes, listed
from nemodb.formats.sheet import Sheet, as_text, fold
from nemodb.problems import nearest

_ALL_NAMES = 200  # a list of files or columns is cut short only past this many


def note_unused_files(folder: Path, opened: Collection[Path], notes: Notes) -> None:
    """`opened` are resolved paths. A folder below `folder` that has none of them is named as a whole."""
    visited = {parent for path in opened for parent in path.parents}

    def unopened(inside: Path) -> Iterator[str]:
        for path in sorted(path for path in inside.iterdir() if not is_hidden(path.name)):
            label = path.relative_to(folder).as_posix()
            if path.resolve() in opened or label in notes.explained:
                continue
            if not path.is_dir():
                yield label
            elif path.resolve() in visited and not folder.resolve().is_relative_to(path.resolve()):
                yield from unopened(path)
            else:
                below = (Path(label, name).as_posix() for name in _files_below(path))
                names = list(islice((name for name in below if name not in notes.explained), 6))
                yield from names if len(names) < 6 else [f"the folder {label}"]

    if names := list(unopened(folder)):
        notes.not_used(listed(names, _ALL_NAMES), "the import has no use for a file of this name, and did not open it.")


def is_hidden(name: str) -> bool:
    """Also true of the lock file that Excel keeps beside an open workbook."""
    return name.startswith((".", "~$"))


def _files_below(folder: Path) -> Iterator[Path]:
    for inside, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not is_hidden(name))
        yield from (Path(inside, name).relative_to(folder) for name in sorted(names) if not is_hidden(name))


def note_unused_cells(sheet: Sheet, notes: Notes) -> None:
    """Names the largest part that was not read: the sheet, or else a column, or else the cells of some lines."""
    if sheet.label in notes.explained:
        return
    unread = {column: rows for column in range(len(sheet.header)) if (rows := sheet.unread_rows(column))}
    if not sheet.is_loaded or (unread and not any(map(sheet.was_read, range(len(sheet.header))))):
        notes.not_used(sheet.label, "the import has no use for this table.")
        return
    _note_columns(sheet, [column for column in unread if not sheet.was_read(column)], notes)
    columns_of = defaultdict(list)
    for column in filter(sheet.was_read, unread):
        for row in unread[column]:
            if sheet.where(row) not in notes.explained:
                columns_of[row].append(column)
    rows_of = defaultdict(list)
    for row, columns in sorted(columns_of.items()):
        rows_of[tuple(columns)].append(row)
    for in_columns, (first, *more) in rows_of.items():
        cells = listed((f"{as_text(sheet.rows[first][at])!r} in {sheet.heading(at)}" for at in in_columns), 4)
        message = f"the import has no use for {cells}{', nor for the like in the other lines' if more else ''}."
        notes.not_used(sheet.where_all([first, *more]), message)
    empty = [(row, column) for row, column in sheet.empty_cells if fold(sheet.header[column]) != "id"]
    if empty and sheet.empty_means:
        names = _columns(sheet, sorted({column for _, column in empty}), most=12)
        message = f"there is an empty cell in {names}. {sheet.empty_means}"
        notes.approximated(sheet.where_all(row for row, _ in empty), message)


def _note_columns(sheet: Sheet, columns: Iterable[int], notes: Notes) -> None:
    """A heading that is close to one that the importer looked for in vain is probably misspelt."""
    others = []
    for at in columns:
        subject = f"{sheet.label} {_columns(sheet, [at])}"
        if subject in notes.explained:
            continue
        if sheet.header[at] and (near := nearest(sheet.header[at], sheet.missed_names[::-1], cutoff=0.75)):
            notes.not_used(subject, f"{sheet.why_unused} Did you mean {near!r}?")
        else:
            others.append(at)
    if others:
        notes.not_used(f"{sheet.label} {_columns(sheet, others)}", sheet.why_unused)


def _columns(sheet: Sheet, columns: list[int], most: int = _ALL_NAMES) -> str:
    return f"column{'s' if columns[1:] else ''} {listed(map(sheet.heading, columns), most)}"
