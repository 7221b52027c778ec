"""Converts a scenario's units, by the unit that each table declares."""

import math
import os
import sqlite3
from collections.abc import Container, Iterable, Mapping
from pathlib import Path

from nemodb.database import catalog, former
from nemodb.database.access import locked
from nemodb.database.connect import driver_of
from nemodb.database.exponents import Exponents, require_numbers
from nemodb.database.fingerprint import input_hash, results_are_stale
from nemodb.database.inputs import InputReader, Rows
from nemodb.database.migrate import migrate
from nemodb.database.results import saved_tables
from nemodb.interrupts import finish_uninterrupted
from nemodb.problems import NemodbError
from nemodb.tables import INPUTS, PARAMETERS, RESULTS
from nemodb.tables.declare import ALL, Parameter
from nemodb.tables.runs import SOLVE_RUN
from nemodb.tables.units import COLUMN_UNITS, EXPONENTS, RIGHT_HAND_SIDES, TERM_UNITS

LARGEST_MULTIPLIER = 1e18


def convert_units(
    path: str | os.PathLike[str],
    *,
    energy: float = 1,
    power: float = 1,
    cost: float = 1,
    emission: float = 1,
    energy_unit: str | None = None,
    power_unit: str | None = None,
    cost_unit: str | None = None,
    emission_unit: str | None = None,
) -> list[str]:
    """Change the units of a scenario's inputs, defaults and results, in one transaction.

    Amounts of energy are multiplied by `energy`, and so on: from PJ to TJ is `energy=1000, energy_unit="TJ"`.
    Ratios such as costs per unit of energy follow. What cannot be converted exactly is an error, and the file is then
    unchanged. Returns what was done, a sentence a step.
    """
    multipliers = {"energy": energy, "power": power, "cost": cost, "emission": emission}
    names = {"energy": energy_unit, "power": power_unit, "cost": cost_unit, "emission": emission_unit}
    _require_sense(multipliers, names)
    with locked(Path(path)) as connection:
        notes, driver = migrate(connection, Path(path)), driver_of(connection)
        was_fresh = results_are_stale(connection) is False
        notes += _Conversion(driver, multipliers).run()
        notes += [_rename(driver, unit, by, names[unit]) for unit, by in multipliers.items() if by != 1]
        if was_fresh:
            last = "SELECT max(id) FROM SolveRun WHERE objective IS NOT NULL"
            driver.execute(f"UPDATE SolveRun SET input_hash = ? WHERE id = ({last})", [input_hash(connection)])
        finish_uninterrupted()
    return notes


def _require_sense(multipliers: Mapping[str, float], names: Mapping[str, str | None]) -> None:
    for unit, multiplier in multipliers.items():
        if not 1 / LARGEST_MULTIPLIER <= multiplier <= LARGEST_MULTIPLIER:
            limits = f"{1 / LARGEST_MULTIPLIER:g} and {LARGEST_MULTIPLIER:g}"
            raise NemodbError(f"The multiplier for {unit} is {multiplier:g}. It must lie between {limits}.")
        if multiplier == 1 and names[unit] is not None:
            remedy = f"Give its multiplier too; to change the name alone, edit {unit}_unit in Setting."
            raise NemodbError(f"The unit of {unit} would become {names[unit]!r} with no number changed. {remedy}")
    if set(multipliers.values()) == {1}:
        raise NemodbError("There is nothing to convert. Give a multiplier for energy, power, cost or emission.")


def _rename(driver: sqlite3.Connection, unit: str, multiplier: float, name: str | None) -> str:
    """Without a new name, the old one gets a number that keeps it true: PJ times 1000 is in '0.001 PJ'."""
    setting = f"{unit}_unit"
    stored = {
        row: cells.get("val") for row, cells in InputReader(driver).read("Setting") if cells.get("name") == setting
    }
    if name is None and (old := next(filter(None, stored.values()), None)):
        name = f"{1 / multiplier:.12g} {old}"
    if name is not None and stored:
        driver.executemany("UPDATE Setting SET val = ? WHERE rowid = ?", [(name, row) for row in stored])
    elif name is not None:
        driver.execute("INSERT INTO Setting (name, val) VALUES (?, ?)", [setting, name])
    return f"Amounts of {unit} are multiplied by {multiplier:.12g}" + (f", and now in {name}." if name else ".")


class _Conversion:
    def __init__(self, driver: sqlite3.Connection, multipliers: Mapping[str, float]) -> None:
        self._driver, self._multipliers, self._reader = driver, multipliers, InputReader(driver)
        self._applied: dict[tuple[str, int], float] = {}  # the factor of each input row, by table and number

    def run(self) -> list[str]:
        """Returns the warnings about how the file was read."""
        for name, table in PARAMETERS.items():
            if name in EXPONENTS and self._factor(EXPONENTS[name][1]) != 1:
                self._convert_curved(table)
            else:
                self._convert_parameter(name, self._factor(table.unit))
        for name in (*saved_tables(self._driver), SOLVE_RUN.name):
            for column, unit in (COLUMN_UNITS.get(name) or {"val": RESULTS[name].unit}).items():
                if (factor := self._factor(unit)) != 1:
                    self._driver.execute(f"UPDATE {name} SET {column} = {column} * ?", [factor])
        for name in COLUMN_UNITS.keys() & INPUTS.keys():
            for column, unit in COLUMN_UNITS[name].items():
                self._scale(name, column, self._factor(unit))
        self._convert_constraints()
        self._convert_sensitivities()
        self._spell_out_growth_seed()
        self._reader.problems.raise_errors()
        return [problem.message for problem in self._reader.problems]

    def _factor(self, unit: str) -> float:
        """For a unit such as 'cost/power/year'. Parts such as 'year' and 'MW' do not change."""
        above, *below = (self._multipliers.get(part, 1) for part in unit.split("/"))
        return above / math.prod(below)

    def _multiply(self, rows: Rows, column: str, factors: Iterable[tuple[int, float]]) -> None:
        """`factors` are pairs of a row's number and what to multiply its cell by."""
        name, cells = rows.table.name, dict(zip(rows.numbers, require_numbers(rows, column), strict=True))
        by_row = dict(factors)
        self._applied.update({(former.present_name(name), row): factor for row, factor in by_row.items()})
        if changes := [(cells[row] * factor, row) for row, factor in by_row.items() if cells[row] and factor != 1]:
            if not catalog.has_rowid(self._driver, name):
                remedy = "Make it an ordinary table. The file is unchanged."
                raise NemodbError(f"{name} is a view or has no rowid, so it cannot be converted. {remedy}")
            self._driver.executemany(f"UPDATE {name} SET {column} = ? WHERE rowid = ?", changes)

    def _scale(self, table: str, column: str, factor: float, where: tuple[str, Container[str]] | None = None) -> None:
        """`where` is a column, and the names that it must hold for a row to be scaled."""
        for rows in self._reader.read_with_former(table) if factor != 1 else ():
            if where:
                rows = rows.without([row for row, cells in rows if cells.get(where[0]) not in where[1]])
            self._multiply(rows, column, ((row, factor) for row in rows.numbers))

    def _scale_default(self, name: str, factor: float) -> None:
        self._scale("DefaultParams", "val", factor, ("tablename", {name, former.former_name(name) or name}))

    def _convert_parameter(self, name: str, factor: float) -> None:
        self._scale(name, "val", factor)
        self._scale_default(name, factor)

    def _convert_curved(self, table: Parameter) -> None:
        exponent_table, quantity = EXPONENTS[table.name]
        exponents, rows = Exponents(self._reader, table, PARAMETERS[exponent_table]), self._reader.read(table.name)

        def factor(exponent: float) -> float:
            return self._factor("cost") / self._factor(quantity) ** exponent

        # A cost of 0 lies on no curve.
        self._scale_default(
            table.name, factor(exponents.of_default() if self._reader.defaults().get(table.name) else 1)
        )
        by_row = dict.fromkeys(rows.numbers, 1.0) | dict(exponents.by_row(rows))
        self._multiply(rows, "val", ((row, factor(exponent)) for row, exponent in by_row.items()))

    def _convert_sensitivities(self) -> None:
        """Each is in cost per unit of the row that it names."""
        if "vsensitivity" in saved_tables(self._driver):
            found = self._driver.execute('SELECT rowid, tablename, "row" FROM vsensitivity').fetchall()
            factors = [(self._factor("cost") / self._applied.get((table, row), 1), at) for at, table, row in found]
            self._driver.executemany("UPDATE vsensitivity SET val = val * ? WHERE rowid = ?", factors)

    def _convert_constraints(self) -> None:
        """Dividing each coefficient by its quantity's multiplier keeps a constraint exact, whatever it mixes.

        Each is then multiplied through, so that one such as 'capacity <= 5' keeps its coefficient and reads in the
        new unit. That needs rows which belong to one constraint each.
        """
        named = {name: set(self._reader.read(name).column("uc")) for name in (*TERM_UNITS, *RIGHT_HAND_SIDES)}
        if any(ALL in constraints for constraints in named.values()) or named.keys() & self._reader.defaults().keys():
            for name, unit in TERM_UNITS.items():
                self._convert_parameter(name, 1 / self._factor(unit))
            return
        done: set[str] = set()
        for leading, leading_unit in TERM_UNITS.items():
            if group := named[leading] - done:
                through = self._factor(leading_unit)
                for name, unit in TERM_UNITS.items():
                    self._scale(name, "val", through / self._factor(unit), ("uc", group))
                for name in RIGHT_HAND_SIDES:
                    self._scale(name, "val", through, ("uc", group))
                self._scale("UserConstraint", "rhs", through, ("val", group))
                done |= group

    def _spell_out_growth_seed(self) -> None:
        """Without a row it is 1 in whatever unit, the only such value that is not 0."""
        seed, defaults = PARAMETERS["GrowthSeed"], self._reader.defaults()
        is_used = "MaxCapacityGrowth" in defaults or self._reader.read("MaxCapacityGrowth").numbers
        if is_used and seed.absent and seed.name not in defaults and self._factor(seed.unit) != 1:
            converted = seed.absent * self._factor(seed.unit)
            self._driver.execute("INSERT INTO DefaultParams (tablename, val) VALUES (?, ?)", [seed.name, converted])
