"""Reads a scenario from its database. Rows that cannot be used are reported, never dropped in silence."""

from collections.abc import Collection, Iterator
from typing import Any

from sqlalchemy import Connection

from nemodb.database import catalog, former
from nemodb.database.cells import as_name
from nemodb.database.connect import driver_of
from nemodb.database.identify import own_tables
from nemodb.database.inputs import SETS, InputReader, Rows
from nemodb.problems import Problems, suggest
from nemodb.query.cells import read_number, report_duplicate, report_repeats, report_unknown
from nemodb.query.interpolate import interpolate, year_columns
from nemodb.query.param import Param, Row, describe_key
from nemodb.query.scenario import Record, Scenario
from nemodb.query.sets import build_tree
from nemodb.tables import INPUTS, PARAMETERS
from nemodb.tables.declare import ALL, ROW_ID, Column, Kind, Parameter


def load_scenario(connection: Connection, parameters: Collection[str] | None = None) -> Scenario:
    """Read the input tables, or of the parameters only those named. What is wrong with them is in `problems`."""
    scenario, driver = Scenario(Problems()), driver_of(connection)
    reader = InputReader(driver, scenario.problems)
    scenario.other_tables = {name: catalog.has_rows(driver, name) for name in own_tables(driver)}
    for table in INPUTS.values():
        if not isinstance(table, Parameter):
            scenario.records[table.name] = list(_records(reader.read(table.name), scenario.problems))
    for name in SETS:
        scenario.trees[name] = build_tree(scenario, name)
    for name, records in scenario.records.items():
        scenario.records[name] = [record for record in records if _names_members(record, scenario)]

    for table in PARAMETERS.values():
        param = Param(table, [scenario.tree(column) for column in table.index], scenario.problems)
        param.weigh_child = scenario.weigh_child
        scenario.params[table.name] = param
    for name, param in scenario.params.items():
        if param.table.overrides:
            param.base = scenario[param.table.overrides]
        method, along = _interpolation(param, scenario)
        _read_default(param, scenario)
        if parameters is None or name in parameters:
            for rows in reader.read_with_former(name):
                _read_rows(param, rows, scenario.problems, along)
        for column in along:
            interpolate(param, column, scenario.years, method, scenario.problems)
    _check_table_names(scenario)
    return scenario


def _records(rows: Rows, problems: Problems) -> Iterator[Record]:
    table = rows.table
    columns = [column for column in table.columns if column != ROW_ID]
    seen: dict[tuple[Any, ...], Record] = {}
    repeats = []
    for row, cells in () if rows.lacking else rows:
        read = {column.name: _cell(cells.get(column.name), column, table.name, row, problems) for column in columns}
        if any(read[column.name] is None for column in columns if column.required):
            continue
        record = Record(table.name, row, read)
        if "tablename" in record and (name := former.present_name(record["tablename"])) != record["tablename"]:
            message = f"{record} names {record['tablename']}, which is now called {name}. Write the new name."
            problems.warn("former-name", table.name, message, [row])
            record["tablename"] = name
        key = {name: record[name] for name in table.key}
        if (first := seen.setdefault(tuple(key.values()), record)) is record:
            yield record
        elif all(first[name] == record[name] for name in record if name != "desc"):
            repeats.append((first.row, row))
        else:
            report_duplicate(table.name, first.row, row, describe_key(key), problems)
    report_repeats(table.name, repeats, problems)


def _cell(cell: Any, column: Column, table: str, row: int, problems: Problems) -> Any:
    if cell in (None, ""):
        if column.required and column.default is None:
            remedy = f"Write one of: {', '.join(column.choices)}" if column.choices else "Fill it in, or delete the row"
            message = f"{table} row {row} has nothing in {column.name}. {remedy}."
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
            if name not in tree and (name != ALL or not INPUTS[record.table].takes_all):
                report_unknown(name, column, tree, record.table, record.row, scenario.problems)
                return False
    return True


def _interpolation(param: Param, scenario: Scenario) -> tuple[str, list[str]]:
    """The method, and the columns to fill. A table is filled between vintages only if it is named, not by `all`."""
    own = scenario.record("Interpolation", param.name)
    if (record := own or scenario.record("Interpolation", ALL)) is None:
        return "", []
    # Halfway between two switches or codes lies nothing that has a meaning.
    method = "previous" if param.table.kind is Kind.FACT else record["method"]
    return method, [column for column in year_columns(param) if own or column == "y"]


def _read_default(param: Param, scenario: Scenario) -> None:
    if record := scenario.record("DefaultParams", param.name):
        column = Column(f"val, the default of {param.name}", "REAL", "", range=param.table.range)
        if read_number(record["val"], column, record.table, record.row, scenario.problems) is not None:
            param.default = Row(record.table, record.row, {"tablename": param.name}, record["val"])


def _read_rows(param: Param, rows: Rows, problems: Problems, interpolated: list[str]) -> None:
    if rows.lacking or not rows.numbers:
        return
    table, name, values = param.table, rows.table.name, param.values
    rows = rows.without(_rows_with_unknown_members(param, rows, problems, interpolated))
    value_column = Column(table.value_column, "REAL", "", range=table.range)
    low, high, plain_range = table.range.low, table.range.high, not table.range.whole
    keys = zip(*map(rows.column, table.index), strict=True)
    earlier, duplicates = set(values), []  # the earlier rows are those under the table's present name
    for row, key, val in zip(rows.numbers, keys, rows.column(table.value_column), strict=True):
        if not (plain_range and type(val) is float and low < val < high):
            if val is None and param.default is not None:
                message = f"{name} row {row} has nothing in val, so the default applies. Give it a value."
                problems.warn("null-value", name, message, [row])
                val = param.default.val
            elif (val := read_number(val, value_column, name, row, problems)) is None:
                continue
        if key in values:
            duplicates.append((key, row, val))
        else:
            values[key] = val
            param.ids.append(row)
    if name != table.name:
        param.former_keys = values.keys() - earlier
    ids = dict(zip(values, param.ids, strict=True)) if duplicates else {}
    for key, row, val in duplicates:
        if val != values[key]:
            index = describe_key(dict(zip(table.index, key, strict=True)))
            if key in earlier:
                message = f"{table.name} row {ids[key]} and {name} row {row} are both for {index}. Delete the second."
                problems.error("duplicate-key", name, message, [row])
            else:
                report_duplicate(name, ids[key], row, index, problems)
    repeats = [(ids[key], row) for key, row, val in duplicates if val == values[key] and key not in earlier]
    report_repeats(name, repeats, problems)


def _rows_with_unknown_members(param: Param, rows: Rows, problems: Problems, interpolated: list[str]) -> list[int]:
    """Reports each such row, by the first of its columns that is wrong."""
    found = {}
    for column, tree in zip(param.table.columns[1:], param.trees, strict=False):
        cells, any_year = rows.column(column.name), column.name in interpolated
        unknown = {cell for cell in set(cells) if not (cell in tree or cell == ALL or (any_year and type(cell) is int))}
        for row, cell in zip(rows.numbers, cells, strict=True) if unknown else ():
            if cell in unknown and row not in found:
                found[row] = ("" if cell is None else cell, column, tree)
    for row, (cell, column, tree) in sorted(found.items()):
        if isinstance(cell, int):
            _report_other_year(cell, rows.table.name, row, problems)
        else:
            report_unknown(cell, column, tree, rows.table.name, row, problems)
    return list(found)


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
            message = (
                f"{record} is a default for {name!r}, which is not the name of a parameter, so it has no effect.{hint}"
            )
            scenario.problems.warn("unknown-table", record.table, message, [record.row])
    yearly = [name for name, param in scenario.params.items() if year_columns(param)]
    for record in scenario.records["Interpolation"]:
        if (name := record["tablename"]) not in (*yearly, ALL):
            hint = " Delete the row." if name in PARAMETERS else suggest(name, [*yearly, ALL], "Delete the row.")
            message = f"{record} names {name!r}, which is not a parameter with a year column.{hint}"
            scenario.problems.error("unknown-table", record.table, message, [record.row])
