"""Cells in and out of .xlsx files. python-calamine reads and openpyxl writes; they are an extra, and imported late."""

import io
import math
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import reduce
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any
from xml.etree import ElementTree

from nemodb.formats.sheet import Cell, Line
from nemodb.problems import NemodbError

MAX_ROWS = 1_048_576
MAX_TITLE = 31
_MAX_TEXT = 32_767

# A workbook writes a character that XML cannot hold as _x000D_, and the `_` of such text itself as _x005F_.
_TO_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-F]{4})")
# The cells that calamine would misread: an error or a formula without a value, which it takes for empty, and a whole
# number that is too long for a float.
_SPECIAL = (
    re.compile(rb"""t=["']e["']"""),
    re.compile(rb"f(?:>|/>| [^<>]*/>)\s*(?:<[\w:]*v ?/>|<[\w:]*v></[\w:]*v>)?\s*</[\w:]*c>"),
    re.compile(rb"v>-?\d{16,}<"),
)
_CELL = re.compile(rb"<(?:\w+:)?c( [^>]*)?(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_FORMULA, _VALUE = re.compile(rb"<(?:\w+:)?f[ >/]"), re.compile(rb"<(?:\w+:)?v(?: [^>]*)?>([^<]+)<")


def _library(name: str) -> ModuleType:
    try:
        return import_module(name)
    except ImportError:
        raise NemodbError(f'Workbooks need {name}. Install it with: pip install "nemodb[xlsx]"') from None


def read_workbook(path: Path, data: bytes, wanted: Callable[[str], bool]) -> dict[str, list[Line]]:
    """Each sheet's rows that are not empty, all of one width. A sheet that is not wanted has none."""
    calamine = _library("python_calamine")
    sheets: dict[str, list[Line]] = {}
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        book = calamine.load_workbook(io.BytesIO(data))
        for title, part in _sheet_parts(archive).items():
            sheets[title] = []
            if wanted(title):
                rows = book.get_sheet_by_name(title, load_merged_cells=False).to_python(skip_empty_area=False)
                _restore_special_cells(rows, archive.read(part), f"{path.name} sheet {title}")
                sheets[title] = _lines(rows)
    except (calamine.CalamineError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError, KeyError) as error:
        raise NemodbError(f"{path} is no workbook that can be read ({error}). Save it as .xlsx.") from error
    return sheets


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """The file within the archive of each sheet of cells, by the sheet's title."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.attrib["Target"] for link in links if link.attrib["Type"].endswith("/worksheet")}
    return {
        sheet.attrib["name"]: targets[link][1:] if targets[link].startswith("/") else f"xl/{targets[link]}"
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet")
        for name, link in sheet.attrib.items()
        if name.endswith("}id") and link in targets
    }


def _restore_special_cells(rows: list[list[Any]], xml: bytes, label: str) -> None:
    # Each search starts from the end of the cell before.
    starts = sorted({xml.rfind(b"c>", 0, hit.start()) + 1 for pattern in _SPECIAL for hit in pattern.finditer(xml)})
    for cell in filter(None, (_CELL.search(xml, start) for start in starts)):
        attributes = dict(re.findall(r"""(\w+)=["']([^"']*)""", (cell[1] or b"").decode()))
        kind, value = attributes.get("t", "n"), found[1].decode() if (found := _VALUE.search(cell[2])) else ""
        address = re.fullmatch(r"([A-Z]+)(\d+)", attributes.get("r", ""))
        if not value and kind not in ("str", "inlineStr") and _FORMULA.search(cell[2]):
            problem = f"{label}{f' row {address[2]}' if address else ''} has a formula that was never calculated"
            raise NemodbError(f"{problem}. Open the workbook in a spreadsheet program and save it.")
        if kind == "e" and not address:
            raise NemodbError(f"{label} has a cell with the error {value}. Correct or delete it.")
        if address and (kind == "e" or (kind == "n" and re.fullmatch(r"-?\d{16,}", value))):
            row, column = int(address[2]) - 1, reduce(lambda n, letter: 26 * n + ord(letter) - 64, address[1], 0) - 1
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = value if kind == "e" else int(value)


def _lines(rows: list[list[Any]]) -> list[Line]:
    texts: dict[Any, Cell] = {}  # names repeat, so each is trimmed once

    def trimmed(cell: Any) -> Cell:
        if isinstance(cell, int):
            return int(cell)
        return texts.get(cell) or texts.setdefault(cell, str(cell).strip())

    width, lines = max(map(len, rows), default=0), []
    for number, row in enumerate(rows, 1):
        cells = [cell if type(cell) is float else trimmed(cell) for cell in row]
        if cells.count("") < len(cells):
            lines.append((number, cells + [""] * (width - len(cells))))
    return lines


def write_workbook(path: Path, sheets: Iterable[tuple[str, Sequence[object], Iterable[Sequence[object]]]]) -> None:
    """Write (title, header, rows) sheets. Text stays text, and numbers keep every digit."""
    openpyxl = _library("openpyxl")
    book = openpyxl.Workbook(write_only=True)

    def typed(text: str, data_type: str) -> Any:
        cell = openpyxl.cell.WriteOnlyCell(sheet, text)
        cell.data_type = data_type
        cell.quotePrefix = data_type == "s"  # so that it is still text after someone edits the cell
        return cell

    def exact(cell: object) -> object:
        if isinstance(cell, str):
            text = _TO_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", cell)
            if len(text) > _MAX_TEXT:
                raise NemodbError(f"{title} has a text of over {_MAX_TEXT:,} characters. Shorten it, or export csv.")
            return typed(text, "s") if text.startswith(("=", "+", "-", "@", "#")) else text
        if isinstance(cell, float) and not math.isfinite(cell):
            return repr(cell)
        if isinstance(cell, int | float) and float(f"{cell:.16g}") != cell:  # openpyxl writes 16 digits
            return typed(repr(cell), "n")
        return cell

    content = io.BytesIO()
    try:
        for title, header, rows in sheets:
            sheet = book.create_sheet(title)
            sheet.freeze_panes = "A2"
            sheet.append([exact(name) for name in header])
            for row in rows:
                sheet.append([exact(cell) for cell in row])
        book.save(content)
    except BaseException:
        # openpyxl leaves its temporary files open, and on a full disk would print a traceback for each at exit.
        for sheet in book.worksheets:
            for stream in (getattr(sheet, name, None) for name in ("_rows", "_writer")):
                with suppress(Exception):
                    stream.close()  # type: ignore[union-attr]
        raise
    path.write_bytes(content.getvalue())
