"""Reads a single cell as a number, a year or a name, however an SQL tool or a spreadsheet has stored it."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any
from unicodedata import normalize

CALENDAR_YEARS = range(10_000)

_INVISIBLE = dict.fromkeys((0xFEFF, 0x200B))  # a byte-order mark and a space without width


def as_number(cell: Any) -> float | None:
    """600 and '600' are the same number. Infinity and binary data are none."""
    if isinstance(cell, bytes) or (isinstance(cell, str) and "_" in cell):
        return None
    try:
        number = float(cell.translate(_INVISIBLE).replace("\N{MINUS SIGN}", "-") if isinstance(cell, str) else cell)
    except TypeError, ValueError:
        return None
    return number if math.isfinite(number) else None


def as_year(cell: Any) -> int | None:
    """2020, '2020' and '2020.0' are all the year 2020."""
    number = as_number(cell)
    return int(number) if number is not None and number == int(number) and int(number) in CALENDAR_YEARS else None


def as_name(cell: Any, set_name: str) -> str | int:
    """The cell as a member of that set: a number for a year, and otherwise text."""
    if set_name == "YEAR" and (year := as_year(cell)) is not None:
        return year
    return cell.decode(errors="replace") if isinstance(cell, bytes) else "" if cell is None else str(cell)


def loosely(name: object) -> str:
    """A name without what a reader would overlook: letter case, stray spaces, and the .0 of a whole number."""
    text = " ".join(normalize("NFKC", str(name)).translate(_INVISIBLE).casefold().split())
    return re.sub(r"^(\d+)\.0+$", r"\1", text)


class Names:
    """The names that a column may hold."""

    def __init__(self, names: Iterable[str | int]) -> None:
        self.exact = dict.fromkeys(names)
        self.alike: dict[str, list[str | int]] = defaultdict(list)
        for name in self.exact:
            self.alike[loosely(name)].append(name)

    def match(self, cell: Any) -> Any:
        """The one name that the cell fits loosely. If there is none, or several, the cell stays as it is."""
        fitting = () if cell is None or cell in self.exact else self.alike.get(loosely(cell), ())
        return fitting[0] if len(fitting) == 1 else cell
