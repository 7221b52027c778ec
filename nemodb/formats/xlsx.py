"""A scenario as a workbook with a sheet per table."""

from collections.abc import Iterator
from pathlib import Path

from nemodb.formats import workbooks
from nemodb.formats.draft import Draft, Row
from nemodb.formats.dump import dump_tables
from nemodb.formats.files import Files
from nemodb.formats.native import NativeReader
from nemodb.formats.output import Export, replacing
from nemodb.formats.titles import OWN_COLUMNS, part_title, tables_titled


def read(source: Path, *, table: str | None = None, decimal: str | None = None) -> Draft:
    """`table` names the table of a workbook whose sheet's name does not."""
    draft = Draft()
    files, reader = Files(draft, decimal=decimal), NativeReader(draft, table)
    sheets = files.workbook(source, reader.expect)
    for sheet in sheets:
        if tables_titled(sheet.name) == [OWN_COLUMNS.name]:
            reader.declare_own_columns(sheet)
    if any(not sheet.header and reader.expect(sheet.name) for sheet in sheets) and draft.own_columns:
        sheets = files.workbook(source, reader.expect)  # now with the user's own tables
    unread = [(sheet.name, sheet.label) for sheet in sheets if reader.expect(sheet.name) is None]
    reader.read(source, [sheet for sheet in sheets if reader.expect(sheet.name) is not None], unread)
    return draft


def write(export: Export, *, results: bool = True, empty: bool = False) -> dict[str, int]:
    rows = {}

    def sheets() -> Iterator[tuple[str, list[str], list[Row]]]:
        room = workbooks.MAX_ROWS - 1
        for table in dump_tables(export, results=results, empty=empty, typed=True):
            rows[table.title] = len(table.rows)
            starts = range(0, len(table.rows) or 1, room)
            titles = [part_title(table.title, part + 1) for part in range(len(starts))]
            if titles != [table.title]:
                export.notes.mapped(
                    table.title, f"is on the {'sheets' if titles[1:] else 'sheet'} {', '.join(titles)}."
                )
            for title, start in zip(titles, starts, strict=True):
                yield title, table.header, table.rows[start : start + room]

    with replacing(export) as path:
        workbooks.write_workbook(path, sheets())
    return rows
