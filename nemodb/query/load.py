"""Reads a scenario from its database. Rows that cannot be used are reported, never dropped in silence."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from sqlalchemy import Connection

from nemodb.problems import Problems, suggest
from nemodb.query.cells import as_name, read_number, report_duplicate, report_unknown
from nemodb.query.interpolate import interpolate, year_columns
from nemodb.query.param import Param, Row, describe_key
from nemodb.query.scenario import Record, Scenario
from nemodb.query.sets import build_tree
from nemodb.query.tree import Member
from nemodb.tables import BOOKKEEPING, INPUTS, PARAMETERS, RESULTS
from nemodb.tables.declare import ALL, DIMENSIONS, ROW_ID, Column, Kind, Parameter, Table

_SETS = tuple(dict.fromkeys(dimension.table for dimension in DIMENSIONS.values()))
# Their rows describe one thing each, so they take no `all`.
_WITHOUT_ALL = ("LTsGroup", "NODE", "TransmissionLine", "TechnologyLink")


def load_scenario(connection: Connection, parameters: Collection[str] | None = None) -> Scenario:
    """Read the input tables, or of the parameters only those named. What is wrong with them is in `problems`."""
    scenario = Scenario(Problems())
    source = _Source(connection, scenario.problems)
    scenario.other_tables = source.other_tables()
    for table in INPUTS.values():
        if not isinstance(table, Parameter):
            scenario.records[table.name] = list(_records(table, source, scenario.problems))
    for name in _SETS:
        scenario.trees[name] = build_tree(scenario, name)
    for name, records in scenario.records.items():
        scenario.records[name] = [record for record in records if _names_members(record, scenario)]

    for table in PARAMETERS.values():
        param = Param(table, [scenario.tree(column) for column in table.index], scenario.problems)
        param.weigh_child = scenario.weigh_child
        scenario.params[table.name] = param
    for name, param in scenario.params.items():
        if "y" in param.table.index and name.endswith(("ByVintage", "BySlice")):
            param.base = scenario[name.rpartition("By")[0]]
        method, along = _interpolation(param, scenario)
        _read_default(param, scenario)
        if parameters is None or name in parameters:
            _read_rows(param, source.rows(param.table), scenario.problems, along)
        for column in along:
            interpolate(param, column, scenario.years, method, scenario.problems)
    _check_table_names(scenario)
    return scenario


class _Source:
    """The rows of our tables, whatever columns of their own the user has added."""

    def __init__(self, connection: Connection, problems: Problems) -> None:
        self._connection = connection
        self._problems = problems
        listing = "SELECT name, type FROM sqlite_master WHERE type IN ('table', 'view') AND name NOT LIKE 'sqlite_%'"
        self._kinds = dict(self._fetch(listing).fetchall())
        self._names = {name.casefold(): name for name in self._kinds}

    def _fetch(self, sql: str) -> Any:
        # The driver's own cursor: SQLAlchemy's row objects double the time for a million rows.
        return self._connection.connection.cursor().execute(sql)

    def _quote(self, name: str) -> str:
        return self._connection.dialect.identifier_preparer.quote_identifier(name)

    def other_tables(self) -> dict[str, bool]:
        ours = {name.casefold() for name in (*INPUTS, *BOOKKEEPING, *RESULTS, "alembic_version")}
        names = [name for name, kind in self._kinds.items() if kind == "table" and name.casefold() not in ours]
        return {name: bool(self._fetch(f"SELECT 1 FROM {self._quote(name)} LIMIT 1").fetchone()) for name in names}

    def rows(self, table: Table) -> Iterator[Sequence[Any]]:
        """Row number, then the table's cells without `id`."""
        name = self._names.get(table.name.casefold())
        if name is None:
            return iter(())
        present = {row[1].casefold() for row in self._fetch(f"PRAGMA table_info({self._quote(name)})")}
        cells = []
        for column in _data_columns(table):
            if column.name not in present and column.required:
                message = f"{table.name} has no column {column.name}. Its columns are {', '.join(table.column_names)}."
                self._problems.error("missing-column", table.name, message)
                return iter(())
            cells.append(self._quote(column.name) if column.name in present else "NULL")
        number = "rowid" if self._has_rowid(name) else "row_number() OVER ()"
        return self._fetch(f"SELECT {number}, {', '.join(cells)} FROM {self._quote(name)} ORDER BY 1")

    def _has_rowid(self, name: str) -> bool:
        # Given a table's name, this pragma answers only if the table was made WITHOUT ROWID.
        return self._kinds[name] == "table" and not self._fetch(f"PRAGMA index_info({self._quote(name)})").fetchone()


def _data_columns(table: Table) -> list[Column]:
    return [column for column in table.columns if column != ROW_ID]


def _records(table: Table, source: _Source, problems: Problems) -> Iterator[Record]:
    columns = _data_columns(table)
    seen: dict[tuple[Any, ...], int] = {}
    for row, *cells in source.rows(table):
        read = {
            column.name: _cell(cell, column, table.name, row, problems)
            for column, cell in zip(columns, cells, strict=True)
        }
        if any(read[column.name] is None for column in columns if column.required):
            continue
        key = {name: read[name] for name in table.key}
        if (first := seen.setdefault(tuple(key.values()), row)) != row:
            report_duplicate(table.name, first, row, describe_key(key), problems)
        else:
            yield Record(table.name, row, read)


def _cell(cell: Any, column: Column, table: str, row: int, problems: Problems) -> Any:
    if cell is None or cell == "":
        if column.required and column.default is None:
            message = f"{table} row {row} has nothing in {column.name}. Fill it in, or delete the row."
            problems.error("empty-cell", table, message, [row])
        return column.default
    if column.type != "TEXT":
        number = read_number(cell, column, table, row, problems)
        whole = column.type == "INTEGER" and number is not None and number.is_integer()
        return int(number) if whole and number is not None else number
    name = as_name(cell, table if column.name == "val" else "")
    if column.choices and name not in column.choices:
        message = f"{table} row {row} has {name!r} in {column.name}. Write one of: {', '.join(column.choices)}."
        problems.error("unknown-choice", table, message, [row])
        return column.default
    return name


def _names_members(record: Record, scenario: Scenario) -> bool:
    for column in INPUTS[record.table].columns:
        if column.dimension is not None:
            name, tree = record[column.name], scenario.trees[column.dimension.table]
            if name not in tree and (name != ALL or record.table in _WITHOUT_ALL):
                report_unknown(name, column, tree, record.table, record.row, scenario.problems)
                return False
    return True


def _interpolation(param: Param, scenario: Scenario) -> tuple[str, list[str]]:
    """The method, and the columns to fill. A ByVintage table is filled between vintages only if it is named."""
    own = scenario.record("Interpolation", param.name)
    if (record := own or scenario.record("Interpolation", ALL)) is None:
        return "", []
    # Halfway between two switches or codes lies nothing that has a meaning.
    method = "previous" if param.table.kind is Kind.FACT else record["method"]
    return method, year_columns(param)[: None if own else 1]


def _read_default(param: Param, scenario: Scenario) -> None:
    if record := scenario.record("DefaultParams", param.name):
        column = Column(f"val, the default of {param.name}", "REAL", "", range=param.table.range)
        if read_number(record["val"], column, record.table, record.row, scenario.problems) is not None:
            param.default = Row(record.table, record.row, {"tablename": param.name}, record["val"])


def _read_rows(param: Param, rows: Iterator[Sequence[Any]], problems: Problems, interpolated: list[str]) -> None:
    table, values = param.table, param.values
    *columns, value_column = _data_columns(table)
    value_column = Column(value_column.name, "REAL", "", default=value_column.default, range=table.range)
    low, high, plain_range = table.range.low, table.range.high, not table.range.whole
    members: list[dict[Any, Member]] = [{} for _ in columns]  # each column's cells, once they are known to be good

    def learn(row: int, cells: Sequence[Any]) -> bool:
        for column, tree, known, cell in zip(columns, param.trees, members, cells, strict=True):
            assert column.dimension is not None
            name = as_name(cell, column.dimension.table)
            if name in tree or name == ALL or (isinstance(name, int) and column.name in interpolated):
                known[cell] = name
            elif isinstance(name, int):
                _report_other_year(name, table.name, row, problems)
                return False
            else:
                report_unknown(name, column, tree, table.name, row, problems)
                return False
        return True

    duplicates = []
    for row, *cells, val in rows:
        try:
            key = tuple(map(dict.__getitem__, members, cells))
        except KeyError:
            if not learn(row, cells):
                continue
            key = tuple(map(dict.__getitem__, members, cells))
        if not (plain_range and type(val) is float and low < val < high):
            if val is None and param.default is not None:
                message = f"{table.name} row {row} has NULL in val, so the default applies. Give it a value."
                problems.warn("null-value", table.name, message, [row])
                val = param.default.val
            elif (val := read_number(val, value_column, table.name, row, problems)) is None:
                continue
        if key in values:
            duplicates.append((key, row))
        else:
            values[key] = val
            param.ids.append(row)
    for key, row in duplicates:
        first = param.row(key)
        report_duplicate(table.name, first.id, row, describe_key(first.key), problems)


def _report_other_year(year: int, table: str, row: int, problems: Problems) -> None:
    if problems.has_room("warning", "year-not-modelled", table):
        remedy = f"Add the year to YEAR, or list {table} in Interpolation."
        message = f"{table} row {row} is for {year}, which is not in YEAR, so it has no effect. {remedy}"
        problems.warn("year-not-modelled", table, message, [row])
    else:
        problems.count("warning", "year-not-modelled", table)


def _check_table_names(scenario: Scenario) -> None:
    """DefaultParams and Interpolation name tables, and a name that matches none would do nothing."""
    for record in scenario.records["DefaultParams"]:
        if (name := record["tablename"]) not in PARAMETERS:
            hint = suggest(name, PARAMETERS, "Delete the row.")
            message = f"{record} is a default for {name!r}, which is no parameter, so it has no effect.{hint}"
            scenario.problems.warn("unknown-table", record.table, message, [record.row])
    yearly = [name for name, param in scenario.params.items() if year_columns(param)]
    for record in scenario.records["Interpolation"]:
        if (name := record["tablename"]) not in (*yearly, ALL):
            hint = " Delete the row." if name in PARAMETERS else suggest(name, [*yearly, ALL], "Delete the row.")
            message = f"{record} names {name!r}, which is no parameter with a year.{hint}"
            scenario.problems.error("unknown-table", record.table, message, [record.row])
