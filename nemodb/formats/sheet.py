"""A table as read from a text file or a workbook, with the line that each row came from."""

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any
from unicodedata import normalize

from nemodb.formats import numbers
from nemodb.problems import NemodbError, suggest
from nemodb.query.cells import CALENDAR_YEARS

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

    def place(self, row: int | None = None) -> tuple[str, int]:
        return self._line_label, self.header_line if row is None else self.lines[row]

    def where(self, row: int | None = None) -> str:
        return "{} {}".format(*self.place(row))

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
        return found[0] if found else None

    def column(self, *names: str) -> int:
        """Like `find`, for a column that must be there."""
        at = self.find(*names)
        if at is None:
            hint = suggest(names[0], self.header).replace("Did you mean", "Is it")
            raise self.error(None, f"has no column {names[0]!r}. Its columns are: {', '.join(self.header)}.{hint}")
        return at

    def drop_column(self, column: int) -> None:
        del self.header[column]
        for row in self.rows:
            del row[column]

    def text(self, row: int, column: int) -> str:
        return as_text(self.rows[row][column])

    def texts(self, column: int) -> list[str]:
        return [cell if isinstance(cell := row[column], str) else as_text(cell) for row in self.rows]

    def number(self, row: int, column: int) -> float | None:
        """None for an empty cell, and an error for one that is no number. `inf` is a number."""
        try:
            return self.parse(self.rows[row][column])
        except ValueError as error:
            place = f"column {self.header[column] or column + 1}"
            raise self.error(row, f"has {self.rows[row][column]!r} in {place}, {error}") from None

    def numbers(self, column: int) -> list[float | None]:
        return [self.number(row, column) for row in range(len(self.rows))]

    def year(self, row: int, column: int) -> int:
        year = as_year(self.rows[row][column])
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


def as_year(cell: Any) -> int | None:
    """2020, `2020.0` and `2020,00` are all the year 2020, and so is `2,020` from a sheet that groups thousands."""
    readings = (numbers.parse(str(cell), mark) for mark in ".,") if str(cell)[:1].isdigit() else ()
    years = [int(year) for year in readings if year is not None and year.is_integer() and int(year) in CALENDAR_YEARS]
    return max(years, default=None)
