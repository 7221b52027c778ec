"""Reads text tables and workbooks as people save them. Every format reads its files through here."""

import codecs
import csv
import gzip
import io
import re
import warnings
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from types import ModuleType
from typing import Any

from nemodb.formats.draft import Draft
from nemodb.formats.sheet import Cell, Sheet, as_text, fold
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

Line = tuple[int, list[Cell]]


def ending(path: Path) -> str:
    """The file's ending in lower case, looking through `.gz`."""
    return Path(path.name.lower().removesuffix(".gz")).suffix


def stem(path: Path) -> str:
    return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem


def spreadsheets() -> ModuleType:
    try:
        import openpyxl
    except ImportError:
        raise NemodbError("Workbooks need openpyxl. Install it with: pip install 'nemodb[xlsx]'") from None
    return openpyxl


class Files:
    """Opens the files of one source. What it has to assume or leave out goes into the draft's notes.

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
        self._sheets: list[Sheet] = []

    def text(self, path: Path) -> str:
        """The file's text, unpacked and decoded."""
        data = _read_bytes(path)
        if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"SQLite format 3")):
            raise NemodbError(f"{path} is a workbook, an archive or a database, not text. Check the format's name.")
        encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
        if encoding is None and b"\0" in (start := data[:400]):
            encoding = "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
        try:
            text = data.decode(encoding or self._encoding or "utf-8")
        except UnicodeError:
            text = self._decode_code_page(path, data, encoding or self._encoding)
        return text.lstrip("\ufeff").rstrip("\x1a\0")

    def _decode_code_page(self, path: Path, data: bytes, tried: str | None) -> str:
        remedy = "name its encoding, as in --option encoding=cp1251, or save it as UTF-8."
        text = data.decode("cp1252", errors="replace")
        # In Western text, accented letters stand among plain ones. A run of them is another script.
        if tried or re.search(r"\ufffd|[^\x00-\x7f]{4}", text):
            raise NemodbError(f"{path} is not {tried or 'UTF-8'} text. To read it, {remedy}")
        word = re.findall(r"\w*[^\x00-\x7f]\w*", text)[0]
        message = f"is not UTF-8, and was read as Windows-1252. If {word!r} is misspelt, {remedy}"
        self._draft.approximated(path.name, message)
        return text

    def table(self, path: Path, expect: Iterable[str] = ()) -> Sheet:
        """A text table. `expect` are names that its header may hold, by which it is told from a title above it."""
        text, names = self.text(path), {fold(name) for name in expect}
        if declared := re.match(r'"?sep=(.)"?[,;]*(?=[\r\n])', text, re.IGNORECASE):
            separator, text = declared[1], text[declared.end() :]
        else:
            separator = max(_SEPARATORS, key=lambda separator: _fit(text[:50_000], separator, names))
        return self._sheet(stem(path), path.name, list(_split(text, separator, path.name)), names, separator)

    def workbook(self, path: Path, expect: Iterable[str] = ()) -> list[Sheet]:
        """Every sheet of a workbook, with the values that its formulas last had."""
        names = {fold(name) for name in expect}
        return [
            self._sheet(title.strip(), f"{path.name} sheet {title}", lines, names, "")
            for title, lines in _read_workbook(path).items()
        ]

    def _sheet(self, name: str, label: str, lines: list[Line], names: set[str], separator: str) -> Sheet:
        start = _find_header(lines, names)
        for number, cells in lines[:start]:
            title = " ".join(as_text(cell) for cell in cells if cell != "")
            self._draft.not_used(f"{label} line {number}", f"{title[:80]!r} stands above the header.")
        header_line, header = lines[start] if lines else (1, [])
        body = lines[start + 1 :]
        rows, numbers = [cells for _, cells in body], [number for number, _ in body]
        sheet = Sheet(name, label, [as_text(cell) for cell in header], rows, numbers, header_line)
        sheet.decimal, sheet.separator, sheet.marks_nearby = self._decimal, separator, self._decimal_marks
        _square(sheet)
        self._sheets.append(sheet)
        return sheet

    def _decimal_marks(self) -> set[str]:
        return {mark for sheet in self._sheets for mark in sheet.marks}


def _read_bytes(path: Path) -> bytes:
    try:
        data = path.read_bytes()
        return gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
    except (OSError, EOFError, zlib.error) as error:
        raise NemodbError(f"Cannot read {path}: {getattr(error, 'strerror', None) or error}.") from None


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
    known = max((len(names.intersection(map(fold, row))) for row in rows), default=0)
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return known, max(widths.values(), default=0)


def _find_header(lines: list[Line], names: set[str]) -> int:
    """The first line with the most expected names; without any, the first that is not a title's single cell."""
    top = [cells for _, cells in lines[:_LINES_TO_HEADER]]
    known = [len(names.intersection(map(fold, cells))) for cells in top]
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
            for cells in (sheet.header, *sheet.rows):
                del cells[at]


def _read_workbook(path: Path) -> dict[str, list[Line]]:
    data = _read_bytes(path)
    sheets = {}
    formulas: dict[str, list[tuple[Any, ...]]] = _cells(path, data, values=False)
    has_formulas = any(_is_formula(cell) for rows in formulas.values() for row in rows for cell in row)
    for title, rows in (_cells(path, data, values=True) if has_formulas else formulas).items():
        lines = []
        for number, (row, written) in enumerate(zip(rows, formulas[title], strict=True), 1):
            cells = [_workbook_cell(cell) for cell in row]
            if has_formulas:
                for cell, formula in zip(row, written, strict=True):
                    if cell is None and _is_formula(formula):
                        found = f"{path.name} sheet {title} row {number} has a formula that was never calculated"
                        raise NemodbError(f"{found}. Open the workbook in a spreadsheet program and save it.")
            if any(cell != "" for cell in cells):
                lines.append((number, cells))
        width = max((len(cells) for _, cells in lines), default=0)
        sheets[title] = [(number, cells + [""] * (width - len(cells))) for number, cells in lines]
    return sheets


_FORMULA = object()


def _is_formula(cell: object) -> bool:
    return cell is _FORMULA


def _cells(path: Path, data: bytes, values: bool) -> dict[str, list[tuple[Any, ...]]]:
    """The cells of each sheet. A formula gives its last value if `values` is set, and else `_FORMULA`."""

    def content(cell: Any) -> Any:
        if cell.data_type == "f":
            return _FORMULA
        return "" if cell.value is None and cell.data_type in ("s", "str") else cell.value

    openpyxl = spreadsheets()
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs write wrong ones, which would hide rows
            return {sheet.title: [tuple(map(content, row)) for row in sheet.iter_rows()] for sheet in book.worksheets}
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise NemodbError(f"{path} is no workbook that can be read ({error}). Save it as .xlsx.") from error


def _workbook_cell(cell: Any) -> Cell:
    if isinstance(cell, int | float):
        return int(cell) if isinstance(cell, bool) else cell
    return "" if cell is None else str(cell).strip()
