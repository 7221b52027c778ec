"""Cells in and out of .xlsx files. openpyxl is an extra, so it is imported late."""

import io
import math
import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

from nemodb.formats.sheet import Cell, Line
from nemodb.problems import NemodbError

MAX_ROWS = 1_048_576
MAX_TITLE = 31
_MAX_TEXT = 32_767

# A workbook writes a character that XML cannot hold as _x000D_, and the `_` of such text itself as _x005F_.
_ESCAPED = re.compile("_x([0-9A-F]{4})_")
_TO_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-F]{4})")
_FORMULA = object()


def _openpyxl() -> ModuleType:
    try:
        import openpyxl
    except ImportError:
        raise NemodbError('Workbooks need openpyxl. Install it with: pip install "nemodb[xlsx]"') from None
    return openpyxl


def read_workbook(path: Path, data: bytes, wanted: Callable[[str], bool]) -> dict[str, list[Line]]:
    """Each sheet's rows that are not empty, all of one width. A sheet that is not wanted has none."""
    written = _contents(path, data, wanted, values=False)
    with_formulas = {title for title, rows in written.items() if any(_FORMULA in row for row in rows)}
    calculated = _contents(path, data, with_formulas.__contains__, values=True) if with_formulas else {}
    sheets = {}
    for title, rows in written.items():
        lines = []
        for number, row in enumerate(rows, 1):
            if _FORMULA in row:
                values = calculated[title][number - 1]
                if any(cell is _FORMULA and value is None for cell, value in zip(row, values, strict=True)):
                    found = f"{path.name} sheet {title} row {number} has a formula that was never calculated"
                    raise NemodbError(f"{found}. Open the workbook in a spreadsheet program and save it.")
                row = values
            cells = [_trimmed(cell) for cell in row]
            while cells and cells[-1] == "":
                cells.pop()
            if cells:
                lines.append((number, cells))
        width = max((len(cells) for _, cells in lines), default=0)
        sheets[title] = [(number, cells + [""] * (width - len(cells))) for number, cells in lines]
    return sheets


def _contents(path: Path, data: bytes, wanted: Callable[[str], bool], values: bool) -> dict[str, list[list[Any]]]:
    """A formula gives its last value if `values` is set, and else `_FORMULA`."""

    def content(cell: Any) -> Any:
        if cell.data_type == "f":
            return _FORMULA
        return "" if cell.value is None and cell.data_type in ("s", "str") else cell.value

    def rows(sheet: Any) -> list[list[Any]]:
        sheet.reset_dimensions()  # some programs write wrong ones, which would hide rows
        return [list(map(content, row)) for row in sheet.iter_rows()]

    openpyxl = _openpyxl()
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)
            return {sheet.title: rows(sheet) if wanted(sheet.title) else [] for sheet in book.worksheets}
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise NemodbError(f"{path} is no workbook that can be read ({error}). Save it as .xlsx.") from error


def _trimmed(cell: Any) -> Cell:
    if isinstance(cell, int | float):
        return int(cell) if isinstance(cell, bool) else cell
    return "" if cell is None else _ESCAPED.sub(lambda found: chr(int(found[1], 16)), str(cell)).strip()


def write_workbook(path: Path, sheets: Iterable[tuple[str, Sequence[object], Iterable[Sequence[object]]]]) -> None:
    """Write (title, header, rows) sheets. Text stays text, and numbers keep every digit."""
    openpyxl = _openpyxl()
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

    with path.open("wb") as file:
        try:
            for title, header, rows in sheets:
                sheet = book.create_sheet(title)
                sheet.freeze_panes = "A2"
                sheet.append([exact(name) for name in header])
                for row in rows:
                    sheet.append([exact(cell) for cell in row])
        finally:
            book.save(file)  # also after a failure: nothing else closes the sheets' temporary files
