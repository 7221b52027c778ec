"""What a format's reader hands over: rows for our tables, and an account of what became of the source."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from nemodb.tables import INPUTS, PARAMETERS
from nemodb.tables.declare import ROW_ID, Column

NoteKind = Literal["mapped", "approximated", "not used"]
Row = tuple[Any, ...]


@dataclass(frozen=True)
class Note:
    """What became of one part of the source. `subject` is that part, in the source's own words."""

    kind: NoteKind
    subject: str
    message: str

    def __str__(self) -> str:
        return f"{self.subject}: {self.message}"


def data_columns(table: str) -> list[Column]:
    """A table's columns, without the row number that SQLite fills in."""
    return [column for column in INPUTS[table].columns if column != ROW_ID]


class Draft:
    """A scenario in the making. `tables` holds each table's rows as tuples, in the order of `data_columns`.

    Rows that repeat each other are written once. Rows that share a key and differ stop the import.
    """

    def __init__(self) -> None:
        self.tables: dict[str, list[Row]] = {}
        self.notes: list[Note] = []
        # A whole scenario of ours: it takes none of the defaults that a new file starts with.
        self.is_whole = False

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

    def add_frame(self, table: str, frame: pd.DataFrame) -> None:
        """Many rows at once, from a frame whose columns have the table's names, in any order. NaN is NULL."""
        columns = data_columns(table)
        if unknown := set(frame.columns) - {column.name for column in columns}:
            raise ValueError(f"{table} has no columns {sorted(unknown)}")
        cells = [
            frame[column.name].astype(object).where(frame[column.name].notna(), None).tolist()
            if column.name in frame
            else [column.default] * len(frame)
            for column in columns
        ]
        self.tables.setdefault(table, []).extend(zip(*cells, strict=True))

    def default(self, table: str, value: float) -> None:
        """The parameter's row in DefaultParams. It replaces the one that a new scenario starts with."""
        self._put("DefaultParams", PARAMETERS[table].name, value)

    def setting(self, name: str, value: object) -> None:
        self._put("Setting", name, str(value))

    def _put(self, table: str, key: str, value: object) -> None:
        self.tables[table] = [*(row for row in self.tables.get(table, ()) if row[0] != key), (key, value)]

    def mapped(self, subject: str, message: str) -> None:
        """`subject` keeps its meaning; `message` says where it went."""
        self._note(Note("mapped", subject, message))

    def approximated(self, subject: str, message: str) -> None:
        """`subject` means something a little different here; `message` says how."""
        self._note(Note("approximated", subject, message))

    def not_used(self, subject: str, message: str) -> None:
        """`subject` has no effect on the scenario; `message` says why."""
        self._note(Note("not used", subject, message))

    def _note(self, note: Note) -> None:
        if note not in self.notes:
            self.notes.append(note)
