"""A table as read from a text file or a workbook. It knows each row's line, and which cells have been read."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any
from unicodedata import normalize

from nemodb.database.cells import CALENDAR_YEARS
from nemodb.formats import numbers
from nemodb.formats.notes import listed
from nemodb.problems import NemodbError, suggest

Cell = str | float | int
Line = tuple[int, list[Cell]]  # its number, and its cells


@lru_cache(maxsize=4096, typed=True)
def fold(name: object) -> str:
    """A name without its case, spaces and punctuation, so that `Process Name` matches `process_name`."""
    return "".join(letter for letter in normalize("NFKC", str(name)).casefold() if letter.isalnum())


def as_text(cell: Cell) -> str:
    """A workbook's number 1.0 is the name `1`."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


@dataclass
class Sheet:
    """Rows are as wide as the header, whose names may repeat or be empty. Cells are trimmed, and an empty one is "".

    A text file's cells are all text; a workbook's may be numbers. Methods take a row's place in `rows`, from 0.

    `text`, `number`, `year` and their plurals mark cells as read, and the import reports all the others as not used.
    To look at a cell without using it, take it from `rows`.
    """

    name: str  # the file's name without its endings, or the sheet's
    label: str  # how messages call it
    header: list[str]
    rows: list[list[Cell]]
    lines: list[int]
    header_line: int = 1
    decimal: str | None = None  # the decimal mark, if the user gave it
    separator: str = ""  # empty for a workbook
    marks_nearby: Callable[[], set[str]] = field(default=set, repr=False)  # decimal marks in the source's other files
    text_columns: Collection[int] = ()  # their cells say nothing about the decimal mark
    is_loaded: bool = True  # false for a workbook's sheet that the importer did not ask for
    # The report's sentences on a column that was not read, and on an empty cell that was read as a number (None: none).
    why_unused: str = "the import has no use for this."
    empty_means: str | None = "It gives no value."
    empty_cells: set[tuple[int, int]] = field(default_factory=set, repr=False)  # their rows and columns
    missed_names: list[str] = field(default_factory=list, repr=False)  # the headings that `find` did not find
    _read: dict[int, bytearray] = field(default_factory=dict, repr=False)  # by column, a flag for each row
    _passed_rows: set[int] = field(default_factory=set, repr=False)

    def place(self, row: int | None = None) -> tuple[str, int]:
        return self._line_label, self.header_line if row is None else self.lines[row]

    def where(self, row: int | None = None) -> str:
        return "{} {}".format(*self.place(row))

    def where_all(self, rows: Iterable[int]) -> str:
        """Several rows, as in "costs.csv lines 2-5, 9"."""
        lines = {self.lines[row] for row in rows}
        starts, ends = (sorted(line for line in lines if line + step not in lines) for step in (-1, 1))
        spans = (f"{start}-{end}" if end > start else start for start, end in zip(starts, ends, strict=True))
        return f"{self._line_label}{'s' if len(lines) > 1 else ''} {listed(spans)}"

    def heading(self, column: int) -> str:
        """How messages call a column: by its name, or else by its number."""
        return self.header[column] or str(column + 1)

    @cached_property
    def _line_label(self) -> str:
        return f"{self.label} {'line' if self.separator else 'row'}"

    def error(self, row: int | None, message: str) -> NemodbError:
        """An error to raise. `message` goes on from the place, as in "has no year."; no row means the header."""
        return NemodbError(f"{self.where(row)} {message}")

    def find(self, *names: str) -> int | None:
        """The column that has one of these names, whatever its case and punctuation."""
        wanted = {fold(name) for name in names}
        found = [at for at, name in enumerate(self.header) if fold(name) in wanted]
        if len(found) > 1:
            twins = " and ".join(repr(self.header[at]) for at in found)
            raise self.error(None, f"has the columns {twins}, which mean the same. Delete or rename one.")
        if not found:
            self.missed_names += [name for name in names if name not in self.missed_names]
        return found[0] if found else None

    def find_all(self, *names: str) -> list[int]:
        """Every column with one of these names, also if it is numbered, as in `p1` or `p.1`."""
        wanted = {fold(name) for name in names}
        return [at for at, name in enumerate(self.header) if fold(name).rstrip("12") in wanted]

    def column(self, *names: str) -> int:
        """Like `find`, for a column that must be there."""
        at = self.find(*names)
        if at is None:
            hint = suggest(names[0], self.header).replace("Did you mean", "Is it")
            raise self.error(None, f"has no column {names[0]!r}. Its columns are: {', '.join(self.header)}.{hint}")
        return at

    def drop_column(self, column: int) -> None:
        """Remove a column without a word in the report. Call it before any cell is read."""
        del self.header[column]
        for row in self.rows:
            del row[column]

    def keep_rows(self, rows: Iterable[int]) -> None:
        """Remove all other rows without a word in the report. Call it before any cell is read."""
        kept = list(rows)
        self.rows, self.lines = [self.rows[row] for row in kept], [self.lines[row] for row in kept]

    def mark_read(self, *, rows: Iterable[int] | None = None, columns: Iterable[int] | None = None) -> None:
        """Keep cells out of the report, because they hold no data or a note names them. None stands for all."""
        if columns is None and rows is not None:
            self._passed_rows.update(rows)
            return
        chosen = None if rows is None else list(rows)
        for column in range(len(self.header)) if columns is None else columns:
            if chosen is None:
                self._read[column] = bytearray(b"\1" * len(self.rows))
            for row in chosen or ():
                self.cell(row, column)

    def was_read(self, column: int) -> bool:
        """Whether any cell of the column was read."""
        return column in self._read

    def unread_rows(self, column: int) -> list[int]:
        """The rows whose cell in this column holds something and was not read."""
        flags = self._read.get(column) or bytes(len(self.rows))
        if 0 not in flags:
            return []
        filled = (row for row, cells in enumerate(self.rows) if not flags[row] and cells[column] != "")
        return [row for row in filled if row not in self._passed_rows]

    def cell(self, row: int, column: int) -> Cell:
        if column not in self._read:
            self._read[column] = bytearray(len(self.rows))
        self._read[column][row] = 1
        return self.rows[row][column]

    def cells(self, column: int) -> list[Cell]:
        self.mark_read(columns=[column])
        return [row[column] for row in self.rows]

    def text(self, row: int, column: int) -> str:
        return as_text(self.cell(row, column))

    def texts(self, column: int) -> list[str]:
        return [cell if isinstance(cell, str) else as_text(cell) for cell in self.cells(column)]

    def number(self, row: int, column: int) -> float | None:
        """None for an empty cell, and an error for one that is no number. `inf` is a number."""
        if (cell := self.cell(row, column)) == "":
            self.empty_cells.add((row, column))
        try:
            return self.parse(cell)
        except ValueError as error:
            raise self.error(row, f"has {cell!r} in column {self.heading(column)}, {error}") from None

    def numbers(self, column: int) -> list[float | None]:
        return [self.number(row, column) for row in range(len(self.rows))]

    def year(self, row: int, column: int) -> int:
        year = as_year(self.cell(row, column))
        if year is None:
            found = f"has {self.rows[row][column]!r} in column {self.header[column]}"
            raise self.error(row, f"{found}, which is no year. Write one such as 2020.")
        return year

    def year_columns(self) -> dict[int, int]:
        """The year of each column that has one for its name, by the column's place."""
        return {at: year for at, name in enumerate(self.header) if (year := as_year(name)) is not None}

    def parse(self, cell: Cell) -> float | None:
        """A cell's number. The ValueError for any other cell ends a sentence about it."""
        if not isinstance(cell, str):
            return float(cell)
        if not cell:
            return None
        if self._plain and "_" not in cell:
            try:
                if not math.isnan(number := float(cell)):
                    return number
            except ValueError:
                pass
        if cell.lstrip("+-").casefold() in ("inf", "infinity"):
            return float(cell)
        for mark in self.decimal or (self._mark_for(cell) if numbers.has_two_readings(cell) else ".,"):
            if (parsed := numbers.parse(cell, mark)) is not None:
                return parsed
        spelling = f" with {self.decimal!r} before the decimals" if self.decimal else ""
        raise ValueError(f"which is no number{spelling}. Write a number without a unit.")

    @cached_property
    def marks(self) -> set[str]:
        return numbers.decimal_marks(set(self._cells()))

    @cached_property
    def _plain(self) -> bool:
        """Whether a point is always a decimal point here."""
        if self.decimal or self.separator == ";":
            return self.decimal == "."
        return "," not in numbers.decimal_marks(cell for cell in self._cells() if "," in cell)

    def _cells(self) -> Iterator[str]:
        columns = [at for at in range(len(self.header)) if at not in self.text_columns]
        return (cell for row in self.rows for at in columns if isinstance(cell := row[at], str))

    def _mark_for(self, cell: str) -> str:
        """The decimal mark of a cell such as 1,234, if the other cells or the separator leave no doubt."""
        mark = "," if "," in cell else "."
        proven = self.marks or self.marks_nearby()
        if proven == {mark} or (not proven and (mark, self.separator) == (",", ";")):
            return mark
        whole = cell.replace(mark, "")
        raise ValueError(
            f"which may be {cell.replace(',', '.')} or {whole}. "
            "Name the decimal mark, with --option decimal=point or --option decimal=comma."
        )


@lru_cache(maxsize=4096)
def as_year(cell: Any) -> int | None:
    """2020, `2020.0` and `2020,00` are all the year 2020, and so is `2,020` from a sheet that groups thousands."""
    readings = (numbers.parse(str(cell), mark) for mark in ".,") if str(cell)[:1].isdigit() else ()
    years = [int(year) for year in readings if year is not None and year.is_integer() and int(year) in CALENDAR_YEARS]
    return max(years, default=None)
