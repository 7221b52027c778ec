"""Converts a scenario's units, by the unit that each table declares."""

import math
import os
import sqlite3
from collections.abc import Mapping
from pathlib import Path

from nemodb.database import catalog
from nemodb.database.access import locked
from nemodb.database.connect import driver_of
from nemodb.database.exponents import EXPONENTS, Exponents
from nemodb.database.fingerprint import input_hash, results_are_stale
from nemodb.database.migrate import migrate
from nemodb.database.results import saved_tables
from nemodb.problems import NemodbError
from nemodb.tables import PARAMETERS, RESULTS
from nemodb.tables.declare import ALL, Parameter

LARGEST_MULTIPLIER = 1e18

# The columns with a unit in tables that have no one unit. A test keeps this whole.
COLUMN_UNITS = {
    "TransmissionLine": {"capitalcost": "cost", "fixedcost": "cost", "variablecost": "cost/energy"},
    "AgentObjective": {"val": "cost/energy"},
    "vlearningcurve": {"capacity": "power", "cost": "cost", "alph": "cost", "beta": "cost/power"},
    "SolveRun": {"objective": "cost", "bound": "cost", "cost": "cost"},
}
# The unit of what each kind of term in a user constraint multiplies.
TERM_UNITS = {
    "UserConstraintCapacity": "power",
    "UserConstraintNewCapacity": "power",
    "UserConstraintActivity": "energy",
    "UserConstraintProduction": "energy",
    "UserConstraintUse": "energy",
    "UserConstraintEmission": "emission",
    "UserConstraintStorageCapacity": "energy",
    "UserConstraintNewStorageCapacity": "energy",
    "UserConstraintStorageLevel": "energy",
}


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
        _Conversion(driver, multipliers).run()
        notes += [_rename(driver, unit, by, names[unit]) for unit, by in multipliers.items() if by != 1]
        if was_fresh:
            last = "SELECT max(id) FROM SolveRun WHERE objective IS NOT NULL"
            driver.execute(f"UPDATE SolveRun SET input_hash = ? WHERE id = ({last})", [input_hash(connection)])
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
    old = driver.execute("SELECT max(val) FROM Setting WHERE name = ?", [setting]).fetchone()[0]
    if name is None and old:
        name = f"{1 / multiplier:.12g} {old}"
    if name is not None and not driver.execute("UPDATE Setting SET val = ? WHERE name = ?", [name, setting]).rowcount:
        driver.execute("INSERT INTO Setting (name, val) VALUES (?, ?)", [setting, name])
    return f"Amounts of {unit} are multiplied by {multiplier:.12g}" + (f", and now in {name}." if name else ".")


class _Conversion:
    def __init__(self, driver: sqlite3.Connection, multipliers: Mapping[str, float]) -> None:
        self._driver, self._multipliers = driver, multipliers

    def run(self) -> None:
        saved = saved_tables(self._driver)
        for name, table in PARAMETERS.items():
            if name in EXPONENTS and self._factor(EXPONENTS[name][1]) != 1:
                self._convert_curved(table)
            else:
                self._convert_parameter(name, self._factor(table.unit))
        for name in saved:
            self._scale(name, "val", self._factor(RESULTS[name].unit))
        for name, units in COLUMN_UNITS.items():
            for column, unit in units.items() if name in saved or name not in RESULTS else ():
                self._scale(name, column, self._factor(unit))
        self._convert_constraints()
        self._spell_out_growth_seed()

    def _factor(self, unit: str) -> float:
        """For a unit such as 'cost/power/year'. Parts such as 'year' and 'MW' do not change."""
        above, *below = (self._multipliers.get(part, 1) for part in unit.split("/"))
        return above / math.prod(below)

    def _has_rows(self, rows: str) -> bool:
        return self._driver.execute(f"SELECT 1 FROM {rows} LIMIT 1").fetchone() is not None

    def _require_numbers(self, table: str, column: str, where: str = "1") -> None:
        """Arithmetic would turn any other text into 0."""
        found = catalog.entry(self._driver, table)
        if found and found.kind == "view":
            raise NemodbError(f"{table} is a view, which cannot be converted. Make it a table. The file is unchanged.")
        is_text = f"typeof({column}) IN ('text', 'blob') AND {column} <> ''"
        if row := self._driver.execute(f"SELECT rowid, {column} FROM {table} WHERE {where} AND {is_text}").fetchone():
            remedy = "Write a number there. The file is unchanged."
            raise NemodbError(f"{table} row {row[0]} has {row[1]!r} in {column}, which cannot be converted. {remedy}")

    def _scale(self, table: str, column: str, factor: float, where: str = "1") -> None:
        if factor != 1:
            self._require_numbers(table, column, where)
            self._driver.execute(
                f"UPDATE {table} SET {column} = {column} * ? WHERE {where} AND {column} <> ''", [factor]
            )

    def _convert_parameter(self, name: str, factor: float) -> None:
        self._scale(name, "val", factor)
        self._scale("DefaultParams", "val", factor, f"tablename = '{name}'")

    def _convert_curved(self, table: Parameter) -> None:
        exponent_table, quantity = EXPONENTS[table.name]
        for name in (table.name, exponent_table):
            self._require_numbers(name, "val")
            self._require_numbers("DefaultParams", "val", f"tablename = '{name}'")
        exponents = Exponents(self._driver, table, PARAMETERS[exponent_table])

        def factor(exponent: float) -> float:
            return self._factor("cost") / self._factor(quantity) ** exponent

        if self._has_rows(f"DefaultParams WHERE tablename = '{table.name}' AND val <> 0"):
            self._scale("DefaultParams", "val", factor(exponents.of_default()), f"tablename = '{table.name}'")
        changes = [(factor(exponent), row) for row, exponent in exponents.by_row()]
        self._driver.executemany(f"UPDATE {table.name} SET val = val * ? WHERE rowid = ? AND val <> ''", changes)

    def _convert_constraints(self) -> None:
        """Dividing each coefficient by its quantity's multiplier keeps a constraint exact, whatever it mixes.

        Each is then multiplied through, so that one such as 'capacity <= 5' keeps its coefficient and reads in the
        new unit. That needs rows which belong to one constraint each.
        """
        is_shared = any(
            self._has_rows(f"{name} WHERE uc = '{ALL}'") or self._has_rows(f"DefaultParams WHERE tablename = '{name}'")
            for name in (*TERM_UNITS, "UserConstraintRHS")
        )
        if is_shared:
            for name, unit in TERM_UNITS.items():
                self._convert_parameter(name, 1 / self._factor(unit))
            return
        done = "SELECT NULL WHERE 0"
        for leading, leading_unit in TERM_UNITS.items():
            group, through = f"(SELECT uc FROM {leading} EXCEPT SELECT * FROM ({done}))", self._factor(leading_unit)
            for name, unit in TERM_UNITS.items():
                self._scale(name, "val", through / self._factor(unit), f"uc IN {group}")
            self._scale("UserConstraintRHS", "val", through, f"uc IN {group}")
            self._scale("UserConstraint", "rhs", through, f"val IN {group}")
            done += f" UNION SELECT uc FROM {leading}"

    def _spell_out_growth_seed(self) -> None:
        """Without a row it is 1 in whatever unit, the only such value that is not 0."""
        seed = PARAMETERS["GrowthSeed"]
        defaults = {name for (name,) in self._driver.execute("SELECT tablename FROM DefaultParams")}
        is_used = "MaxCapacityGrowth" in defaults or self._has_rows("MaxCapacityGrowth")
        if is_used and seed.absent and seed.name not in defaults and self._factor(seed.unit) != 1:
            converted = seed.absent * self._factor(seed.unit)
            self._driver.execute("INSERT INTO DefaultParams (tablename, val) VALUES (?, ?)", [seed.name, converted])
