"""What a format's reader hands over: rows for our tables, and an account of what became of the source."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from nemodb.formats.notes import Notes
from nemodb.tables import INPUTS, PARAMETERS
from nemodb.tables.declare import ROW_ID, Column

if TYPE_CHECKING:
    from nemodb.formats.files import Files

Row = tuple[Any, ...]
Place = tuple[str, int]  # such as ("CapitalCost.csv line", 12)

# The cell of a column that the source lacks. A new row gets the column's default, and a row that exists keeps its own.
ABSENT: Any = object()


def data_columns(table: str) -> list[Column]:
    """A table's columns, without the row number that SQLite fills in."""
    return [column for column in INPUTS[table].columns if column != ROW_ID]


class Draft(Notes):
    """A scenario in the making. `tables` holds each table's rows as tuples, in the order of `data_columns`.

    Rows that repeat each other are written once. Rows that share a key and differ stop the import.
    """

    def __init__(self) -> None:
        super().__init__()
        self.tables: dict[str, list[Row]] = {}
        # A whole scenario of ours: it takes none of the defaults that a new file starts with.
        self.is_whole = False
        self.empty_cells_clear = False  # an empty cell empties that of a stored row, where it would else keep it
        # Columns of the user's own, on our tables or on theirs. In a row they follow ours.
        self.own_columns: dict[str, list[Column]] = {}
        self.deleted_rows: dict[str, list[int]] = {}  # stored rows that the draft's own replace, by their rowid
        self.withdrawals: list[tuple[str, Row, str]] = []  # see `withdraw`
        self.readers: list[Files] = []  # they know what of the source has been read
        self._places: dict[str, dict[int, Place]] = {}

    def columns(self, table: str) -> list[Column]:
        return [*(data_columns(table) if table in INPUTS else ()), *self.own_columns.get(table, ())]

    def add_from(self, place: Place, table: str, row: Row) -> None:
        """A row with all its cells, and the place that messages about it will name."""
        rows = self.tables.setdefault(table, [])
        self._places.setdefault(table, {})[len(rows)] = place
        rows.append(row)

    def where(self, table: str, row: int) -> str | None:
        """The place of a row that came through `add_from`."""
        place = self._places.get(table, {}).get(row)
        return None if place is None else f"{place[0]} {place[1]}"

    def add(self, table: str, *rows: Sequence[Any] | Mapping[str, Any] | str | int) -> None:
        """`add("CapitalCost", ("R", "coal", 2020, 5.0))`. A row may be a dict, or a set member's bare name.

        Columns that a row leaves out get their declared default.
        """
        self.extend(table, rows)

    def extend(self, table: str, rows: Iterable[Sequence[Any] | Mapping[str, Any] | str | int]) -> None:
        defaults = {column.name: column.default for column in data_columns(table)}
        padding = tuple(defaults.values())
        target = self.tables.setdefault(table, [])
        for row in rows:
            if not isinstance(row, tuple):
                if isinstance(row, Mapping):
                    row = tuple({**defaults, **row}.values())
                else:
                    row = tuple(row) if isinstance(row, list) else (row,)
            if len(row) > len(padding):
                raise ValueError(f"{table} has the columns {', '.join(defaults)}, which {row} does not fit")
            target.append(row + padding[len(row) :])

    def auxiliary(self, dimension: str, member: str, meaning: str, shown_as: str = "", capacity: bool = False) -> None:
        """Keep a member that the importer invented out of sight. `meaning` says what it is, in the source's words."""
        self.add("Auxiliary", (dimension, member, shown_as or None, int(capacity), meaning))

    def withdraw(self, table: str, start: Row, cause: str) -> None:
        """Stored rows whose key begins with `start` would undo `cause`, a part of the source, and have to go.

        Those that the draft gives itself stay. Like any change of a stored row, this needs --update.
        """
        self.withdrawals.append((table, start, cause))

    def default(self, table: str, value: float) -> None:
        """The parameter's row in DefaultParams. It replaces the one that a new scenario starts with."""
        self._put("DefaultParams", PARAMETERS[table].name, value)

    def setting(self, name: str, value: object) -> None:
        self._put("Setting", name, str(value))

    def _put(self, table: str, key: str, value: object) -> None:
        self.tables[table] = [*(row for row in self.tables.get(table, ()) if row[0] != key), (key, value)]
