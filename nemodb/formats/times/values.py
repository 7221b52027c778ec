"""A value of a learning parameter as the source gives it, and the names that TIMES has for the parameters."""

from dataclasses import dataclass

from nemodb.formats import numbers
from nemodb.formats.draft import Place
from nemodb.formats.options import SWITCHES
from nemodb.formats.sheet import fold
from nemodb.tables import learning

TABLES = {fold(name): table.name for table in learning.TABLES for name in (table.name, table.name.removeprefix("TL_"))}
TABLES["ncluster"] = "TL_CLUSTER"
_YES_OR_NO = {**SWITCHES, "y": True, "x": True, "n": False}


@dataclass(frozen=True)
class Value:
    """A value of TEG is 1 or 0. Its key starts with a region too: `all`, unless a table gives one."""

    name: str  # as the source spells it
    key: tuple[str, ...]
    number: float
    place: Place

    @property
    def table(self) -> str:
        return TABLES[fold(self.name)]

    def __str__(self) -> str:
        key = self.key[1:] if self.table == "TEG" else self.key
        return "{}({}) in {} {}".format(self.name, ", ".join(key), *self.place)


def yes_or_no(text: str) -> bool | None:
    """None for a text that says neither."""
    number = numbers.parse(text, ".")
    return _YES_OR_NO.get(text.lower()) if number is None else bool(number)
