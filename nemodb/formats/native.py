"""Reads our own tables from sheets: long, as they are stored, or wide, with a column per year."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from nemodb.database import former
from nemodb.database.inputs import SETS
from nemodb.formats.draft import ABSENT, Draft, data_columns
from nemodb.formats.notes import counted
from nemodb.formats.options import SWITCHES
from nemodb.formats.quoting import unquoted
from nemodb.formats.sheet import Sheet, as_text, as_year, fold
from nemodb.formats.titles import KNOWN, OWN_COLUMNS, tables_titled, without_part
from nemodb.problems import NemodbError, Problems, suggest
from nemodb.tables import INPUTS, PARAMETERS, RESULTS
from nemodb.tables.declare import ALL, Column
from nemodb.tables.runs import NEMO_VERSION, VERSION

_SYNONYMS = {"val": ("value",), "desc": ("description",), "tablename": ("table",), "t": ("tech", "p", "prc", "process")}


def spellings(table: str) -> dict[str, list[str]]:
    """The names that each of a table's columns may have in a header."""
    columns = data_columns(table) if table in INPUTS else KNOWN[table].columns
    taken = {fold(column.name) for column in columns}
    found = {}
    for column in columns:
        names = list(_SYNONYMS.get(column.name, ()))
        if column.dimension and [other.dimension for other in columns].count(column.dimension) == 1:
            names += [column.dimension.noun, *([column.dimension.table] if column.name != "v" else ["vintage"])]
        if table in SETS and column.name in KNOWN[table].key:
            names += ["val", "name", table, SETS[table].noun]
        if table in PARAMETERS and column is columns[-1]:
            names += ["val", "value"]
        found[column.name] = [column.name, *(name for name in names if fold(name) not in taken)]
    return found


def _repeated_columns(sheet: Sheet, table: str) -> dict[str, int]:
    """Where a table has a set twice and the header does not tell them apart, as in r,p,p,val, their order does."""
    places: dict[str, int] = {}
    for home, dimension in SETS.items():
        names = [column.name for column in data_columns(table) if column.dimension and column.dimension.table == home]
        if len(names) == 2:
            synonyms = (other for name in names for other in _SYNONYMS.get(name, ()))
            found = sheet.find_all(*names, home, dimension.noun, *synonyms)
            if len(found) == 2:
                written = [fold(sheet.header[at]) for at in found]
                is_swapped = written[0] != written[1] and (written[0] == names[1] or written[1] == names[0])
                places |= zip(names, found[::-1] if is_swapped else found, strict=True)
    return places


def header_names(tables: Iterable[str]) -> list[str]:
    return [name for table in tables for names in spellings(table).values() for name in names]


class NativeReader:
    """Fills a draft from the files or sheets of one source."""

    def __init__(self, draft: Draft, table: str | None = None) -> None:
        if table is not None and not set(tables_titled(table)) & set(INPUTS):
            raise NemodbError(f"The option table is {table!r}, which is no input table.{suggest(table, INPUTS)}")
        self._draft = draft
        self._table = table
        self._own_titles: dict[str, str] = {}
        self._problems = Problems()

    def expect(self, title: str) -> list[str] | None:
        """The names to look for in the header of a file or sheet, or None if it is not to be read."""
        if own := self._own_titles.get(fold(without_part(title))):
            return [column.name for column in self._draft.own_columns[own]]
        tables = [name for name in tables_titled(self._table or title) if name not in RESULTS and name != "SolveRun"]
        return header_names(tables) if tables else None

    def declare_own_columns(self, sheet: Sheet) -> None:
        places = [sheet.column(name) for name in OWN_COLUMNS.column_names]
        for row in range(len(sheet.rows)):
            table, title, name, kind = (unquoted(sheet.text(row, at), not sheet.separator) for at in places)
            if kind not in OWN_COLUMNS.columns[-1].choices:
                raise sheet.error(row, f"has the type {kind!r}. Write TEXT, REAL or INTEGER.")
            self._draft.own_columns.setdefault(table, []).append(Column(name, kind, ""))  # type: ignore[arg-type]
            if table not in INPUTS:
                self._own_titles[fold(title)] = table
                self._draft.tables.setdefault(table, [])

    def read(self, source: object, sheets: Sequence[Sheet], unread: Iterable[tuple[str, str]]) -> None:
        """`unread` are the title and label of each file or sheet for which `expect` gave None."""
        self._note_unread(unread)
        readable = []
        for sheet in sheets:
            table = self._table_of(sheet)
            if fold(title := self._table or sheet.name) in map(fold, former.TABLES):
                self._draft.mapped(title, f"is now called {table}. Use the new name.")
            if table == VERSION.name:
                self._read_version(sheet)
            elif not sheet.header:
                self._draft.not_used(sheet.label, "is empty.")
            elif table != OWN_COLUMNS.name:
                readable.append(_TableReader(sheet, table, self._draft, self._problems))
        if not readable and not self._draft.is_whole:
            remedy = "Name each file or sheet after its table, as in CapitalCost, or give --option table=NAME."
            raise NemodbError("\n  ".join([f"{source} holds no input table. {remedy}", *map(str, self._draft.notes)]))
        for reader in readable:
            reader.read()
        self._problems.raise_errors()

    def _note_unread(self, unread: Iterable[tuple[str, str]]) -> None:
        results = {}
        for title, label in unread:
            if tables_titled(title) and self.expect(title) is None:
                results[label] = title
            else:
                self._draft.not_used(label, f"is no table of a scenario.{suggest(title, INPUTS)}")
        if results:
            message = "are results, which `nemodb solve` makes anew."
            self._draft.not_used(", ".join(results.values()), message, covers=results)

    def _table_of(self, sheet: Sheet) -> str:
        if own := self._own_titles.get(fold(without_part(sheet.name))):
            return own

        def columns_found(table: str) -> int:
            return sum(bool(sheet.find_all(*names)) for names in spellings(table).values())

        return max(tables_titled(self._table or sheet.name), key=columns_found)

    def _read_version(self, sheet: Sheet) -> None:
        """An export has this table. So has a dump of a NEMO file, whose older versions mean other things."""
        if sheet.numbers(sheet.column("version")) != [NEMO_VERSION]:
            remedy = "Run `nemodb upgrade` on the file that these tables come from, and export it again."
            raise NemodbError(f"{sheet.label} does not say {NEMO_VERSION}. {remedy}")
        self._draft.is_whole = True


class _TableReader:
    def __init__(self, sheet: Sheet, table: str, draft: Draft, problems: Problems) -> None:
        self._sheet, self._table, self._draft, self._problems = sheet, table, draft, problems
        self._columns = draft.columns(table)
        self._names = [column.name for column in self._columns]
        own = [column.name for column in draft.own_columns.get(table, ())]
        written = [unquoted(name, not sheet.separator) for name in sheet.header]
        self._places: dict[str, int | None] = {name: written.index(name) if name in written else None for name in own}
        in_order = _repeated_columns(sheet, table) if table in INPUTS else {}
        for name, names in (spellings(table) if table in INPUTS else {}).items():
            others = (other for other in names if fold(other) not in map(fold, own))
            self._places[name] = in_order[name] if name in in_order else sheet.find(*others)
        self._year_column, self._years = self._wide_columns()
        numeric = {*self._years, *(self._places[column.name] for column in self._columns if column.type != "TEXT")}
        sheet.text_columns = [at for at in range(len(sheet.header)) if at not in numeric]

    def _wide_columns(self) -> tuple[str, dict[int, str]]:
        """The index column that a wide table spreads over its header, and the year of each such column."""
        parameter = PARAMETERS.get(self._table)
        if parameter is None or self._places[parameter.value_column] is not None:
            return "", {}
        along = next((name for name in ("y", "v") if name in parameter.index and self._places[name] is None), "")
        years = {at: str(year) for at, year in self._sheet.year_columns().items()}
        years |= {at: ALL for at, name in enumerate(self._sheet.header) if fold(name) == ALL}
        return (along, years) if along and years else ("", {})

    def read(self) -> None:
        sheet, draft = self._sheet, self._draft
        spread = (self._year_column, PARAMETERS[self._table].value_column) if self._years else ()
        if not self._has_columns([column for column in self._columns if column.name not in spread]):
            return
        sheet.why_unused = f"{self._table} has no such column."
        sheet.mark_read(columns=[at for at, name in enumerate(sheet.header) if fold(name) == "id"])
        cells = [self._cells(column, self._places[column.name]) for column in self._columns]
        before = len(draft.tables.get(self._table, ()))
        if self._years:
            self._add_wide(cells, *(self._names.index(name) for name in spread))
        else:
            for at, row in enumerate(zip(*cells, strict=True)):
                draft.add_from(sheet.place(at), self._table, row)
        self._note_empty_values()
        count = len(draft.tables.get(self._table, ())) - before
        if count:
            draft.mapped(sheet.label, f"{counted(count, 'row')} of {self._table}.")

    def _note_empty_values(self) -> None:
        sheet = self._sheet
        sheet.empty_means = "It gives no row." if self._years else "The row has no value."
        if self._table in PARAMETERS:
            for at in self._years or [self._places[PARAMETERS[self._table].value_column]]:
                if at is not None:
                    sheet.empty_cells.update((row, at) for row, cells in enumerate(sheet.rows) if cells[at] == "")

    def _add_wide(self, cells: list[list[Any]], year_at: int, value_at: int) -> None:
        series = [(year, self._cells(self._columns[value_at], at)) for at, year in self._years.items()]
        for at, row in enumerate(map(list, zip(*cells, strict=True))):
            for year, values in series:
                if values[at] is not None:
                    row[year_at], row[value_at] = year, values[at]
                    self._draft.add_from(self._sheet.place(at), self._table, tuple(row))

    def _has_columns(self, columns: list[Column]) -> bool:
        missing = [c.name for c in columns if c.required and c.default is None and self._places[c.name] is None]
        if missing:
            found = f"has no column {' or '.join(missing)}: it has {', '.join(map(repr, self._sheet.header))}"
            needed = f"The columns of {self._table} are {', '.join(self._names)}"
            if self._table in PARAMETERS and "y" in PARAMETERS[self._table].index:
                needed += ", or a column per year in place of the last two"
            self._problems.error("missing-column", self._table, f"{self._sheet.where()} {found}. {needed}.")
        return not missing

    def _cells(self, column: Column, at: int | None) -> list[Any]:
        if at is None:
            return [ABSENT] * len(self._sheet.rows)
        read = self._text_reader(column) if column.type == "TEXT" else self._number_reader(column)
        seen: dict[Any, Any] = {"": None}
        cells = self._sheet.cells(at)
        for row, cell in enumerate(cells):
            if cell not in seen:
                try:
                    seen[cell] = read(cell)
                except ValueError as error:
                    seen[cell] = None
                    found = f"has {cell!r} in column {self._sheet.header[at]}, {error}"
                    self._problems.error("not-a-number", self._table, f"{self._sheet.where(row)} {found}")
        return [seen[cell] for cell in cells]

    def _text_reader(self, column: Column) -> Callable[[Any], str]:
        holds_years = column.dimension.table == "YEAR" if column.dimension else self._table == "YEAR"
        choices = {choice.casefold(): choice for choice in column.choices}

        def read(cell: Any) -> str:
            if holds_years and column.name != "desc" and (year := as_year(cell)) is not None:
                return str(year)
            text = unquoted(as_text(cell), not self._sheet.separator)
            return choices.get(text.casefold(), text)

        return read

    def _number_reader(self, column: Column) -> Callable[[Any], Any]:
        is_own = column in self._draft.own_columns.get(self._table, ())
        is_switch = column.range.whole and (column.range.low, column.range.high) == (0, 1)

        def read(cell: Any) -> Any:
            if is_switch and (word := str(cell).casefold()) in SWITCHES:
                return int(SWITCHES[word])
            if column.type == "INTEGER" and str(cell).isascii() and str(cell).isdigit() and int(cell) < 2**63:
                return int(cell)
            try:
                return self._sheet.parse(cell)
            except ValueError:
                if is_own:  # SQLite lets any column hold text, and we set no rules for the user's own
                    return unquoted(cell, not self._sheet.separator)
                raise

        return read
