"""Reads text tables and workbooks as people save them. Every format reads its files through here."""

import codecs
import csv
import gzip
import io
import logging
import re
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from fnmatch import fnmatchcase
from itertools import islice, pairwise
from pathlib import Path

from nemodb.formats.draft import Draft
from nemodb.formats.sheet import Cell, Line, Sheet, as_text, fold
from nemodb.formats.unused import is_hidden, note_unused_cells, note_unused_files
from nemodb.formats.workbooks import read_workbook
from nemodb.problems import NemodbError

TEXT_ENDINGS = (".csv", ".tsv", ".txt")
WORKBOOK_ENDINGS = (".xlsx", ".xlsm")

_SEPARATORS = ",;\t|"
_DECIMALS = {"point": ".", ".": ".", "comma": ",", ",": ","}
# UTF-32 first, because its little-endian mark starts like UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_LINES_TO_HEADER = 30
_COMMENT_LINES = re.compile(r"""(?:"?#(?![,;\t|])[^\r\n]*(?:\r\n?|\n))+""")  # a column may be headed #
_log = logging.getLogger(__name__)


def ending(path: Path) -> str:
    """The file's ending in lower case, looking through `.gz`."""
    return Path(path.name.lower().removesuffix(".gz")).suffix


def stem(path: Path) -> str:
    return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem


def files_in(folder: Path) -> list[Path]:
    """The files of a folder in order of their names, without the hidden ones."""
    return [path for path in sorted(folder.iterdir()) if path.is_file() and not is_hidden(path.name)]


def matching_paths(folder: Path, written: str) -> list[Path]:
    """What a path or pattern in a model's file names. As on Windows, it may have backslashes and any letter case."""

    def matches(inside: Path, part: str) -> list[Path]:
        if "*" not in part and (inside / part).exists():
            return [inside / part]
        entries = sorted(inside.iterdir()) if inside.is_dir() else []
        return [path for path in entries if fnmatchcase(path.name.lower(), part.lower()) and path.name[0] != "."]

    pattern = Path(written.replace("\\", "/"))
    found = [folder / pattern.anchor]
    for part in pattern.relative_to(pattern.anchor).parts:
        found = [match for inside in found for match in matches(inside, part)]
    return found


class Files:
    """Opens the files of one source, and notes on the draft what it had to assume and what was never read.

    `encoding` and `decimal` are the user's options of those names, which every reader should take and pass on.
    """

    def __init__(self, draft: Draft, encoding: str | None = None, decimal: str | None = None) -> None:
        if decimal is not None and decimal not in _DECIMALS:
            raise NemodbError(f"The option decimal is {decimal!r}. Write point or comma.")
        try:
            b"a".decode(encoding or "utf-8", errors="ignore")
        except LookupError:
            raise NemodbError(f"The encoding {encoding!r} is unknown. Name one such as cp1252 or utf-8.") from None
        self._draft = draft
        self._encoding = encoding
        self._decimal = _DECIMALS.get(decimal or "")
        self._sheets: dict[tuple[Path, str], Sheet] = {}
        self._opened: set[Path] = set()
        # Folders in which a file that is never opened is reported. The source itself need not be added.
        self.folders: list[Path] = []
        draft.readers.append(self)

    def note_unused(self, source: Path, target: Path) -> None:
        """Report all that was not read. `import_scenario` calls this once the importer is done."""
        for sheet in self._sheets.values():
            note_unused_cells(sheet, self._draft)
        for folder in dict.fromkeys(path.resolve() for path in (source, *self.folders) if path.is_dir()):
            note_unused_files(folder, {*self._opened, target.resolve()}, self._draft)

    def release(self, sheet: Sheet) -> None:
        """Report on a sheet now and forget it, for a source whose tables would not fit in memory together."""
        note_unused_cells(sheet, self._draft)
        self._sheets = {key: other for key, other in self._sheets.items() if other is not sheet}

    def _bytes(self, path: Path) -> bytes:
        _log.info("Reading %s", path.name)
        self._opened.add(path.resolve())
        try:
            data = path.read_bytes()
            return gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
        except (OSError, EOFError, zlib.error) as error:
            raise NemodbError(f"Cannot read {path}: {getattr(error, 'strerror', None) or error}.") from None

    def text(self, path: Path) -> str:
        """The file's text, unpacked and decoded."""
        data = self._bytes(path)
        if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"SQLite format 3")):
            raise NemodbError(f"{path} is a workbook, an archive or a database, not text. Check the format's name.")
        encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
        if encoding is None and (start := data[:400]).count(0) > len(start) / 5:
            encoding = "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
        try:
            text = data.decode(encoding or self._encoding or "utf-8")
        except UnicodeError:
            text = self._decode_code_page(path, data, encoding or self._encoding)
        return text.lstrip("\ufeff").rstrip("\x1a\0")

    def peek(self, path: Path) -> str:
        """The file's text, for a look that does not count as using the file."""
        opened = set(self._opened)
        text, self._opened = self.text(path), opened
        return text

    def _decode_code_page(self, path: Path, data: bytes, tried: str | None) -> str:
        remedy = "name its encoding, as in --option encoding=cp1251, or save it as UTF-8."
        text, as_utf8 = data.decode("cp1252", errors="replace"), data.decode(errors="replace")
        # In Western text, accented letters stand among plain ones. A run of them is another script.
        if tried or re.search(r"\ufffd|[^\x00-\x7f]{4}", text):
            raise NemodbError(f"{path} is not {tried or 'UTF-8'} text. To read it, {remedy}")
        if not data.decode(errors="ignore").isascii():
            line = as_utf8.count("\n", 0, as_utf8.index("\ufffd")) + 1
            raise NemodbError(f"{path} is UTF-8 text only in part, and line {line} is not. Retype it, or {remedy}")
        word = re.findall(r"\w*[^\x00-\x7f]\w*", text)[0]
        message = f"is not UTF-8, and was read as Windows-1252. If {word!r} is misspelt, {remedy}"
        self._draft.approximated(path.name, message)
        return text

    def table(self, path: Path, expect: Iterable[str] = ()) -> Sheet:
        """A text table. `expect` are names that its header may hold, by which it is told from a title above it."""
        text, names = self.text(path), {fold(name) for name in expect}
        comments = _COMMENT_LINES.match(text)
        if comments and max(_fit(comments[0], separator, names)[0] for separator in _SEPARATORS) < 2:
            self._draft.not_used(f"The top of {path.name}", "lines that start with # above the header are comments.")
            text = "\n" * len(comments[0].splitlines()) + text[comments.end() :]
        if declared := re.match(r'"?sep=(.)"?[,;]*(?=[\r\n])', text, re.IGNORECASE):
            separator, text = declared[1], text[declared.end() :]
        else:
            separator = max(_SEPARATORS, key=lambda separator: _fit(text[:50_000], separator, names))
        sheet = self._sheet(stem(path), path.name, list(_split(text, separator, path.name)), names, separator)
        self._sheets[path, ""] = sheet
        return sheet

    def workbook(self, path: Path, expect: Iterable[str] | Callable[[str], Iterable[str] | None] = ()) -> list[Sheet]:
        """Every sheet of a workbook, with the values that its formulas last had.

        `expect` may be a function of the sheet's name. Where that gives None, the sheet comes back empty, unread.
        """
        for_sheet = expect if callable(expect) else lambda title, names=tuple(expect): names
        book = read_workbook(path, self._bytes(path), wanted=lambda title: for_sheet(title) is not None)
        for title, lines in book.items():
            names = for_sheet(title)
            sheet = self._sheet(title.strip(), f"{path.name} sheet {title}", lines, set(map(fold, names or ())), "")
            sheet.is_loaded = names is not None
            self._sheets[path, title] = sheet
        return [self._sheets[path, title] for title in book]

    def split(self, sheet: Sheet, starts: Sequence[int], expect: Iterable[str]) -> list[Sheet]:
        """A sheet with further tables below its first, as one sheet for each. `starts` are their first rows."""
        lines, names, parts = list(zip(sheet.lines, sheet.rows, strict=True)), set(map(fold, expect)), [sheet]
        for number, (start, end) in enumerate(pairwise([*starts, len(lines)]), 2):
            label = f"{sheet.label} table {number}"
            parts.append(self._sheet(sheet.name, label, lines[start:end], names, sheet.separator))
            self._sheets[Path(), label] = parts[-1]
        sheet.keep_rows(range(min(starts, default=len(lines))))
        return parts

    def _sheet(self, name: str, label: str, lines: list[Line], names: set[str], separator: str) -> Sheet:
        start = _find_header(lines, names, name)
        for number, cells in lines[:start]:
            title = " ".join(as_text(cell) for cell in cells if cell != "")
            self._draft.not_used(f"{label} line {number}", f"{title[:80]!r} stands above the header.")
        header_line, header = lines[start] if lines else (1, [])
        body = lines[start + 1 :]
        rows, numbers = [cells for _, cells in body], [number for number, _ in body]
        sheet = Sheet(name, label, [as_text(cell) for cell in header], rows, numbers, header_line)
        sheet.decimal, sheet.separator, sheet.marks_nearby = self._decimal, separator, self._decimal_marks
        _square(sheet)
        return sheet

    def _decimal_marks(self) -> set[str]:
        return {mark for sheet in self._sheets.values() for mark in sheet.marks}


def _split(text: str, separator: str, label: str) -> Iterator[Line]:
    """The rows that are not empty, each with the number of its first line."""
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    # A last line of our own shows a quote that never closes: it would swallow that line.
    reader = csv.reader(io.StringIO(text + "\n\n\0", newline=""), delimiter=separator, skipinitialspace=True)
    number = 1
    for cells in reader:
        if cells and cells[-1].endswith("\n\0"):
            raise NemodbError(f'{label} line {number} opens a quote (") that never closes. Close or delete it.')
        trimmed: list[Cell] = [cell.strip() for cell in cells]
        if any(trimmed) and cells != ["\0"]:
            yield number, trimmed
        number = reader.line_num + 1


def _fit(text: str, separator: str, names: set[str]) -> tuple[int, int]:
    """How well a separator splits the start of a text: by the names that it finds, then by rows of equal width."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows = [row for row in islice(reader, _LINES_TO_HEADER) if row]
    known = [len(names.intersection(map(fold, row))) for row in rows]
    widths = [len(row) for row in rows]
    candidates = [widths[known.index(max(known))]] if any(known) else widths
    return max(known, default=0), max((widths.count(width) for width in candidates if width > 1), default=0)


def _find_header(lines: list[Line], names: set[str], title: str) -> int:
    """The first line with the most expected names; without any, the first that is not a title's single cell."""
    top = [cells for _, cells in lines[:_LINES_TO_HEADER]]
    known = [len(names.intersection(map(fold, cells))) for cells in top]
    if any(known[1:2]) and fold("".join(map(str, top[0]))) == fold(title):
        known[0] = 0
    if any(known):
        return next(at for at, count in enumerate(known) if count >= min(2, max(known)))
    return next((at for at, cells in enumerate(top) if sum(cell != "" for cell in cells) > 1), 0)


def _square(sheet: Sheet) -> None:
    """Make every row as wide as the header, and drop columns that have neither name nor cells."""
    width = len(sheet.header)
    for at, row in enumerate(sheet.rows):
        if len(row) != width:
            if extra := [cell for cell in row[width:] if cell != ""]:
                remedy = "Name its column, or put quotes around a cell that holds the separator."
                raise sheet.error(at, f"has {extra[0]!r} beyond the header's {width} columns. {remedy}")
            row[:] = row[:width] + [""] * (width - len(row))
    for at in reversed(range(width)):
        if not sheet.header[at] and all(row[at] == "" for row in sheet.rows):
            sheet.drop_column(at)
