"""A scenario as a folder with a CSV file per table."""

from pathlib import Path

from nemodb.formats.draft import Draft
from nemodb.formats.dump import dump_tables
from nemodb.formats.files import TEXT_ENDINGS, Files, ending, files_in, stem
from nemodb.formats.native import NativeReader
from nemodb.formats.output import Export, staging, write_csv
from nemodb.formats.titles import OWN_COLUMNS, tables_titled
from nemodb.problems import NemodbError


def read(source: Path, *, table: str | None = None, encoding: str | None = None, decimal: str | None = None) -> Draft:
    """A folder, or one file. `table` names the table of a file whose name does not."""
    draft = Draft()
    files, reader = Files(draft, encoding, decimal), NativeReader(draft, table)
    paths = [path for path in files_in(source) if ending(path) in TEXT_ENDINGS] if source.is_dir() else [source]
    for path in paths:
        if tables_titled(stem(path)) == [OWN_COLUMNS.name]:
            reader.declare_own_columns(files.table(path, OWN_COLUMNS.column_names))
    sheets = [files.table(path, names) for path in paths if (names := reader.expect(stem(path))) is not None]
    reader.read(source, sheets, [(stem(path), path.name) for path in paths if reader.expect(stem(path)) is None])
    return draft


def write(export: Export, *, results: bool = True, empty: bool = False) -> dict[str, int]:
    destination = export.destination
    if destination.is_file():
        raise NemodbError(f"{destination} is a file. Name a folder, which gets a file per table.")
    rows = {}
    with staging(destination) as folder:
        for table in dump_tables(export, results=results, empty=empty, typed=False):
            write_csv(folder / f"{table.title}.csv", table.header, table.rows)
            rows[table.title] = len(table.rows)
        destination.mkdir(exist_ok=True)
        # The file of a table that is empty by now would bring its old rows back on import.
        tables = [path for path in sorted(destination.iterdir()) if path.is_file() and ending(path) == ".csv"]
        earlier = [path for path in tables if path.stem in rows or tables_titled(stem(path))]
        if earlier and not export.replace:
            remedy = "Choose another folder, or give --replace to put the export in place of its tables."
            raise NemodbError(f"{destination} holds {earlier[0].name} already. {remedy}")
        for title in rows:
            (folder / f"{title}.csv").replace(destination / f"{title}.csv")
        written = [destination / f"{title}.csv" for title in rows]
        for path in earlier:
            if not any(map(path.samefile, written)):
                path.unlink()
                export.notes.not_used(path.name, "was deleted from the folder, because this export has no such file.")
    return rows
