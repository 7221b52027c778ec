"""Reads the rows of input tables. Every command reads them here, so that all understand a file in the same way.

SQL tools leave numbers as text, years as 2030.0, stray spaces, blank rows and header rows. The reader gives the rows
as they were meant, warns of what it had to interpret, and never changes the file. A cell that it cannot make sense
of is passed on as it is stored, for the caller to report.
"""

import sqlite3
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from functools import cache, partial
from itertools import compress, product
from typing import Any

from nemodb.database import catalog, former
from nemodb.database.catalog import quote
from nemodb.database.cells import Names, as_name, as_number, as_year, loosely
from nemodb.database.connect import decode_text, fetch_in_batches
from nemodb.database.schema import STORED_INPUTS
from nemodb.options import SolveOptions
from nemodb.problems import Problems, nearest
from nemodb.tables import PARAMETERS
from nemodb.tables.declare import ALL, DIMENSIONS, ROW_ID, Column, Parameter, Table
from nemodb.tables.settings import SETTINGS

# Each set's table, and the first dimension that ranges over it.
SETS = {one.table: next(d for d in DIMENSIONS.values() if d.table == one.table) for one in DIMENSIONS.values()}

_SWITCH_WORDS = {"true": 1.0, "false": 0.0}
_HEADINGS = {"val": ("value", "name"), "desc": ("description",), "tablename": ("table",), "t": ("tech",)}


@dataclass
class Rows:
    """The rows of one table, column by column. Years are int, other numbers are float, and empty cells are None."""

    table: Table
    numbers: list[int] = field(default_factory=list)  # each row's rowid
    columns: dict[str, list[Any]] = field(default_factory=dict)  # by lower-case name; those that the file has
    respelt: dict[str, dict[Any, Any]] = field(default_factory=lambda: defaultdict(dict))  # column, stored, read

    def __iter__(self) -> Iterator[tuple[int, dict[str, Any]]]:
        for number, *cells in zip(self.numbers, *self.columns.values(), strict=True):
            yield number, dict(zip(self.columns, cells, strict=True))

    def column(self, name: str) -> list[Any]:
        return self.columns.get(name) or [None] * len(self.numbers)

    def as_stored(self, name: str, years: Callable[[int], Any] = str) -> list[Any]:
        """A column as a clean file would store it: years as text, and the numbers of an INTEGER column as int."""
        kind, cells = next((column.type for column in self.table.columns if column.name == name), ""), self.column(name)
        if kind == "INTEGER":
            return [int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in cells]
        return [years(cell) if isinstance(cell, int) else cell for cell in cells] if kind == "TEXT" else cells

    def without(self, numbers: Sequence[int]) -> Rows:
        if not (unwanted := set(numbers)):
            return self
        kept = [number not in unwanted for number in self.numbers]
        columns = {name: list(compress(cells, kept)) for name, cells in self.columns.items()}
        return Rows(self.table, list(compress(self.numbers, kept)), columns, self.respelt)

    def without_repeats(self) -> Rows:
        """Of rows that say the same, the first. A command that changes rows must keep them all, and change each."""
        said = [name for name in self.columns if name in self.table.column_names and name != "desc"]
        said = [name for name in said if name != ROW_ID.name or name in self.table.key]
        first: dict[tuple[Any, ...], int] = {}
        rows = zip(self.numbers, *map(self.column, said), strict=True)
        return self.without([row[0] for row in rows if first.setdefault(row[1:], row[0]) != row[0]])

    @property
    def lacking(self) -> list[str]:
        """The required columns that the file's table does not have."""
        return [column.name for column in self.table.columns if column.required and column.name not in self.columns]


class _Cache(dict[Any, Any]):
    """Cleans each distinct cell once."""

    def __init__(self, clean: Callable[[Any], Any]) -> None:
        self._clean = clean

    def __missing__(self, cell: Any) -> Any:
        self[cell] = cleaned = self._clean(cell)
        return cleaned


class InputReader:
    """Remembers the sets, so make a new one after changing the file. What it notices goes to `problems`.

    With `keep_blanks`, blank rows and blank names stay as they are, for a copy that loses nothing.
    """

    def __init__(self, driver: sqlite3.Connection, problems: Problems | None = None, keep_blanks: bool = False) -> None:
        self._keep_blanks = keep_blanks
        self.driver, self.problems = driver, Problems() if problems is None else problems
        self._structure, self.members = cache(self._fetch), cache(self._members)

    def read(self, name: str, more: Sequence[str] = ()) -> Rows:
        """The table that the file stores under this name. `more` are further columns, which are given as stored."""
        rows = self._fetch(name, more) if more or name not in SETS else self._structure(name)
        rows = Rows(rows.table, rows.numbers, dict(rows.columns), rows.respelt)
        for column in rows.table.columns if rows.numbers else ():
            if column.dimension and column.name in rows.columns:
                self._respell(rows, column.name, self.members(column.dimension.table).match)
        if name == "SetTree":
            self._respell_by(rows, "node", "dimension", lambda home: self.members(home) if home in SETS else None)
        if name == "Setting":
            self._respell_by(rows, "val", "name", lambda key: Names(SETTINGS[key].choices) if key in SETTINGS else None)
        return rows

    def read_with_former(self, name: str) -> list[Rows]:
        """The table, followed by the one under its former name if that has rows."""
        old = former.former_name(name)
        rows = self.read(old) if old else None
        if not (rows and rows.numbers):
            return [self.read(name)]
        self.problems.warn("former-name", rows.table.name, former.advice(rows.table.name), rows.numbers[:1])
        return [self.read(name), rows]

    def settings(self) -> dict[str, str]:
        rows = [cells for _, cells in self.read("Setting") if cells.get("name") and cells.get("val") is not None]
        return {cells["name"]: str(as_name(cells["val"], "")) for cells in rows}

    def defaults(self) -> dict[str, Any]:
        """The rows of DefaultParams, by the present name of each table."""
        rows = [cells for _, cells in self.read("DefaultParams") if cells.get("tablename")]
        return {former.present_name(cells["tablename"]): cells.get("val") for cells in rows}

    def _members(self, name: str) -> Names:
        """What a cell may name in a set: its members, the parents in its tree, and `all`."""
        names = self._structure(name).column(STORED_INPUTS[name].key[0])
        edges = [cells for _, cells in self._structure("SetTree") if cells.get("dimension") == name]
        parents = [as_name(cells["parent"], name) for cells in edges if cells.get("parent") is not None]
        if name == "TIMESLICE" and not parents:
            outer, inner = (self._structure(group).column("name") for group in ("TSGROUP1", "TSGROUP2"))
            parents = [*outer, *(f"{one}/{other}" for one, other in product(outer, inner))]
        return Names(member for member in (*names, *parents, ALL) if member is not None)

    def _fetch(self, name: str, more: Sequence[str] = ()) -> Rows:
        """All the cleaning that needs no other table."""
        table, present = STORED_INPUTS[name], catalog.columns(self.driver, name)
        declared = [column for column in table.columns if column != ROW_ID and (column.name in present or not present)]
        rows = Rows(table, [], {name.lower(): [] for name in (*(column.name for column in declared), *more)})
        if not present:
            return rows
        if rows.lacking:
            self.problems.error("missing-column", name, _lacks_columns(rows, present))
        if not catalog.has_rows(self.driver, name):  # as most tables of most files
            return rows
        recoded: set[str] = set()
        caches = {column.name: _Cache(partial(_clean, column, table, self._keep_blanks)) for column in declared}
        number = "rowid" if catalog.has_rowid(self.driver, name) else "row_number() OVER ()"
        selected = ", ".join([number, *map(quote, caches), *map(quote, more)])
        query = f"SELECT {selected} FROM {quote(name)} ORDER BY 1"
        for batch in fetch_in_batches(self.driver, query, partial(decode_text, recoded=recoded)):
            numbers, *columns = zip(*batch, strict=True)
            rows.numbers += numbers
            for (key, cleaned), cells in zip(rows.columns.items(), columns, strict=True):
                is_clean = key not in caches or _are_values(table, key, cells)
                cleaned += cells if is_clean else map(caches[key].__getitem__, cells)
        for column in declared:
            if column.type == "TEXT":
                changed = {cell: read for cell, read in caches[column.name].items() if str(cell) != str(read)}
                rows.respelt[column.name].update(changed)
        if recoded:
            self._warn_of_encoding(rows, recoded)
        rows = self._without_blanks_and_headers(rows, declared)
        for column in declared:
            if names := _vocabulary(table.name, column):
                self._respell(rows, column.name, names.match)
        return self._without_replaced(rows) if name in ("DefaultParams", "Setting") else rows

    def _warn_of_encoding(self, rows: Rows, recoded: set[str]) -> None:
        found = [(row, cell) for row, cells in rows for cell in cells.values() if cell in recoded]
        if found:
            message = (
                f"{_place(rows, [row for row, _ in found])} has text that is not in UTF-8. It is read as Windows-1252, "
                f"which gives {found[0][1]!r}. If that is wrong, save the source as CSV UTF-8 and load it again."
            )
            self.problems.warn("not-utf8", rows.table.name, message, [found[0][0]])

    def _respell(self, rows: Rows, column: str, match: Callable[[Any], Any]) -> None:
        cells = rows.columns[column]
        if changed := {cell: name for cell in dict.fromkeys(cells) if (name := match(cell)) != cell}:
            rows.columns[column] = [changed.get(cell, cell) for cell in cells]
            rows.respelt[column].update(changed)
            for cell, name in changed.items():
                self._warn_of_spelling(rows, column, cell, name, cells)

    def _respell_by(self, rows: Rows, column: str, by: str, names: Callable[[Any], Names | None]) -> None:
        """For a column whose names depend on another column of the row."""
        cells, fitted = rows.column(column), []
        for cell, key in zip(cells, rows.column(by), strict=True):
            is_year = key == "YEAR" and as_year(cell) is not None
            fitted.append(known.match(cell) if not is_year and (known := names(key)) else cell)
            if fitted[-1] != cell:
                self._warn_of_spelling(rows, column, cell, fitted[-1], cells)
        if column in rows.columns:
            rows.columns[column] = fitted

    def _warn_of_spelling(self, rows: Rows, column: str, cell: Any, name: Any, cells: list[Any]) -> None:
        if not self.problems.has_room("warning", "misspelt-name", rows.table.name):
            self.problems.count("warning", "misspelt-name", rows.table.name)
            return
        numbers = [number for number, other in zip(rows.numbers, cells, strict=True) if other == cell]
        message = f"{_place(rows, numbers)} has {cell!r} in {column}, which is read as {name!r}. Write it that way."
        self.problems.warn("misspelt-name", rows.table.name, message, numbers[:1])

    def _without_replaced(self, rows: Rows) -> Rows:
        """Here an INSERT replaces the row of the same name, so a later row does so too if only its spelling differs."""
        (key,) = rows.table.key
        respelt, last = set(rows.respelt[key].values()), dict(zip(rows.column(key), rows.numbers, strict=True))
        replaced = [(row, cells[key]) for row, cells in rows if cells.get(key) in respelt and last[cells[key]] != row]
        for row, name in replaced:
            message = f"{rows.table.name} row {last[name]} takes the place of row {row} for {name}. Delete one of them."
            self.problems.warn("repeated-row", rows.table.name, message, [row, last[name]])
        return rows.without([row for row, _ in replaced])

    def _without_blanks_and_headers(self, rows: Rows, declared: list[Column]) -> Rows:
        table = rows.table
        if rows.lacking or _are_values(table, declared[-1].name, rows.columns[declared[-1].name]):
            return rows
        blank, headers = [], []
        is_heading = [_Cache(partial(_is_heading, column, table)) for column in declared]
        for number, *cells in zip(rows.numbers, *(rows.columns[column.name] for column in declared), strict=True):
            if cells[0] is not None and not is_heading[0][cells[0]]:
                continue
            filled = [at for at, cell in enumerate(cells) if cell not in (None, "", declared[at].default)]
            if not filled:
                blank += [number] * (not self._keep_blanks)
            elif all(is_heading[at][cells[at]] for at in filled):
                headers += [number] * self._is_header(rows, number, {declared[at]: cells[at] for at in filled})
        if blank:
            message = f"{_place(rows, blank)} is blank, and is passed over. Delete it."
            self.problems.warn("blank-row", table.name, message, blank[:1])
        if headers:
            message = (
                f"{_place(rows, headers)} holds the names of the columns, and is passed over. Delete it, and give "
                "`.import` the option `--skip 1` to leave out a file's first line."
            )
            self.problems.warn("header-row", table.name, message, headers[:1])
        return rows.without(blank + headers)

    def _is_header(self, rows: Rows, number: int, filled: dict[Column, Any]) -> bool:
        """Of a row that holds nothing but headings. Those may be real names too, as of a fuel called `fuel`."""
        table = rows.table
        if any(column.required and column.default is None and column not in filled for column in table.columns):
            return False
        if table.name not in SETS:
            return not all(c.dimension and cell in self.members(c.dimension.table).exact for c, cell in filled.items())
        if len(filled) > 1 or table.name == "YEAR":
            return True
        (name,) = filled.values()
        if len(rows.numbers) == 1 or self._is_named_elsewhere(table.name, name):
            return False
        if name in (table.key[0], "value", "VALUE"):
            return True
        if number == rows.numbers[0]:
            message = (
                f"{table.name} row {number} is {name!r}, which no other table names. If it is the header of an "
                f"imported file, delete it: as a {SETS[table.name].noun} it takes every row that says `all`."
            )
            self.problems.warn("header-row", table.name, message, [number])
        return False

    def _is_named_elsewhere(self, home: str, member: str) -> bool:
        places = [("SetTree", "node"), ("SetTree", "parent")] + [
            (name, column.name)
            for name, table in STORED_INPUTS.items()
            for column in table.columns
            if column.dimension and column.dimension.table == home
        ]
        return any(
            self.driver.execute(f"SELECT 1 FROM {quote(name)} WHERE {column} = ? LIMIT 1", [member]).fetchall()
            for name, column in places
            if column in catalog.columns(self.driver, name)
        )


def _are_values(table: Table, column: str, cells: Sequence[Any]) -> bool:
    """Whether these are a parameter's values, all stored as numbers. Most rows of a file need no more than this."""
    return isinstance(table, Parameter) and column == table.value_column and set(map(type, cells)) <= {float}


def _clean(column: Column, table: Table, keep_blanks: bool, cell: Any) -> Any:
    is_name = column.dimension or column.choices or column.name in table.key
    if column.type == "TEXT" and not is_name:
        return cell
    if cell is None or (isinstance(cell, str) and not loosely(cell)):
        return cell if keep_blanks and column.type == "TEXT" else None
    if column.type == "TEXT":
        return as_name(cell, column.dimension.table if column.dimension else table.name)
    if (number := as_number(cell)) is not None:
        return number
    is_switch = column.range.whole and column.range.high == 1
    return _SWITCH_WORDS.get(loosely(cell), cell) if is_switch else cell


@cache
def _vocabulary(table: str, column: Column) -> Names | None:
    """The names of a column that holds no members: its choices, parameters or settings."""
    if column.name == "tablename":
        return Names([*PARAMETERS, *former.TABLES, ALL])
    if (table, column.name) == ("Setting", "name"):
        return Names([*SETTINGS, *(option.name for option in fields(SolveOptions))])
    return Names(column.choices) if column.choices else None


def _headings(column: Column, table: Table) -> list[str]:
    """What the first line of a CSV file may call the column."""
    dimension = column.dimension or (SETS.get(table.name) if column.name in table.key else None)
    words = [column.name, *_HEADINGS.get(column.name, ())]
    if dimension:
        letters = [name for name, other in DIMENSIONS.items() if other == dimension and table.name == "YEAR"]
        words += [dimension.noun, dimension.table, *letters, *(["val", "value"] if not column.dimension else [])]
    return words


def _is_heading(column: Column, table: Table, cell: Any) -> bool:
    return loosely(cell).replace("_", " ") in (loosely(word).replace("_", " ") for word in _headings(column, table))


def _place(rows: Rows, numbers: Sequence[int]) -> str:
    others = f" (and {len(numbers) - 1:,} more like it)" if len(numbers) > 1 else ""
    return f"{rows.table.name} row {numbers[0]}{others}"


def _lacks_columns(rows: Rows, present: list[str]) -> str:
    table = rows.table
    strangers = [name for name in present if name not in table.column_names]
    renames = [
        f"ALTER TABLE {table.name} RENAME COLUMN {quote(meant)} TO {quote(column.name)};"
        for column in table.columns
        if column.name in rows.lacking
        if (meant := next(filter(None, (nearest(word, strangers, 0.9) for word in _headings(column, table))), None))
    ]
    remedy = f"To rename them, run: {' '.join(renames)}" if renames else "Add or rename them."
    return (
        f"{table.name} has no column {', '.join(rows.lacking)}. It has the columns {', '.join(present)}, and nemodb "
        f"reads {', '.join(column.name for column in table.columns if column != ROW_ID)}. {remedy}"
    )
