"""Numbers as people write them: with a decimal point or comma, grouped thousands or a per cent sign."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from unicodedata import normalize

_SPACES = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(\D|$))")
_TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_WITH_MARK = {
    mark: re.compile(rf"[+-]?(?=[.,]?\d)(\d*|[1-9]\d{{0,2}}(\{group}\d{{3}})+)(\{mark}\d*)?([eE][+-]?\d+)?")
    for mark, group in (".,", ",.")
}


def _bare(text: str) -> str:
    plain = normalize("NFKC", text).replace("\u2212", "-")
    if plain.startswith("(") and plain.endswith(")"):  # as accountants write a loss
        plain = f"-{plain[1:-1]}"
    return _SPACES.sub("", plain).removesuffix("%").rstrip()


def has_two_readings(text: str) -> bool:
    """1.234 and 1,234 are each a little over one, or a little over a thousand."""
    return bool(_TWO_READINGS.fullmatch(_bare(text)))


def parse(text: str, mark: str) -> float | None:
    """The number that `text` is if `mark` stands before the decimals, or None if it is none."""
    bare = _bare(text)
    if not _WITH_MARK[mark].fullmatch(bare):
        return None
    plain = bare.replace("," if mark == "." else ".", "").replace(",", ".")
    number = float(plain)
    if not math.isfinite(number):
        return None
    return float(Decimal(plain) / 100) if number and "%" in normalize("NFKC", text) else number


def decimal_marks(cells: Iterable[object]) -> set[str]:
    """The decimal marks that some cell proves to be in use."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            fitting = [mark for mark in ".," if parse(cell, mark) is not None]
            if len(fitting) == 1:
                marks.add(fitting[0])
    return marks
