"""Names the file or sheet of each table in an export, and finds the table again from that name."""

import re
from collections.abc import Collection

from nemodb.database import former
from nemodb.formats.sheet import fold
from nemodb.formats.workbooks import MAX_TITLE
from nemodb.tables import BOOKKEEPING, INPUTS, RESULTS
from nemodb.tables.declare import Column, Table

OWN_COLUMNS = Table(
    "OwnColumns",
    "In an export, the tables and columns that the user has added to the scenario.",
    (
        Column("table", "TEXT", "The table.", required=True),
        Column("title", "TEXT", "Its file or sheet.", required=True),
        Column("column", "TEXT", "The column.", required=True),
        Column("type", "TEXT", "Its type.", required=True, choices=("TEXT", "REAL", "INTEGER")),
    ),
)
KNOWN = {**INPUTS, **RESULTS, **BOOKKEEPING, OWN_COLUMNS.name: OWN_COLUMNS}

# Words are cut to these lengths, in this order, until a name fits a sheet. Exported workbooks rely on the list.
_CUTS = {
    "investment": 3,
    "technology": 4,
    "transmission": 5,
    "capacity": 3,
    "activity": 3,
    "discounted": 4,
    "emission": 4,
    "production": 4,
    "annual": 3,
    "storage": 4,
}
_PART = re.compile(r" \(\d+\)$")


def short_title(name: str, room: int = MAX_TITLE) -> str:
    """TotalAnnualMaxCapacityInvestment becomes TotalAnnualMaxCapacityInv."""
    for word, length in _CUTS.items():
        if len(name) > room and (at := name.lower().find(word)) >= 0:
            name = name[: at + length] + name[at + len(word) :]
    return name[:room]


def part_title(name: str, part: int) -> str:
    """The title of a table's first, second or later sheet."""
    suffix = f" ({part})" if part > 1 else ""
    return short_title(name, MAX_TITLE - len(suffix)) + suffix


def own_title(name: str, taken: Collection[str]) -> str:
    """A title for a table of the user's that is safe as a file's name and a sheet's, on any system."""
    base = re.sub(r"\W", "_", name)[:22]
    if not fold(base) or re.fullmatch(r"con|prn|aux|nul|com\d|lpt\d|history", base, re.IGNORECASE):
        base = f"own_{base}"
    candidates = (base if number == 1 else f"{base}_{number}" for number in range(1, len(taken) + 3))
    return next(title for title in candidates if fold(title) not in map(fold, taken) and not tables_titled(title))


def without_part(title: str) -> str:
    return _PART.sub("", title.strip())


def tables_titled(title: str) -> list[str]:
    """The tables of ours that a title may stand for: several only if a spreadsheet has cut it short."""
    wanted = fold(without_part(title))
    if wanted in _BY_TITLE:
        return [_BY_TITLE[wanted]]
    return [name for name in KNOWN if len(title) == MAX_TITLE and fold(name).startswith(wanted)]


_BY_TITLE = {
    fold(title): name
    for name in KNOWN
    for title in (name, *(without_part(part_title(name, part)) for part in (1, 2, 10)))
} | {fold(old): former.present_name(old) for old in former.TABLES}
