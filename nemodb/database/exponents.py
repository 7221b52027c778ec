"""Which exponent goes with each row of a cost, for the conversion of units.

cost = val * quantity^exponent, so a val is converted by its exponent. A row on `all`, on a parent or between
interpolated years stands for many values. It has an exponent only if they all have the same.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from typing import Any

from nemodb.database.cells import as_name
from nemodb.database.inputs import InputReader, Rows
from nemodb.problems import NemodbError
from nemodb.tables.declare import ALL, DIMENSIONS, Parameter

# Each cost that may have an exponent: its table of exponents, and the unit of the quantity.
EXPONENTS = {
    "CapitalCost": ("CapitalCostExponent", "power"),
    "FixedCost": ("FixedCostExponent", "power"),
    "VariableCost": ("VariableCostExponent", "energy"),
    "VariableCostByVintage": ("VariableCostExponent", "energy"),
    "VariableCostBySlice": ("VariableCostExponent", "energy"),
}


def require_numbers(rows: Rows, column: str) -> list[Any]:
    """The cells of a column, each a number or None. Anything else cannot be converted."""
    for row, cell in zip(rows.numbers, cells := rows.column(column), strict=True):
        if isinstance(cell, str | bytes):
            found = f"{rows.table.name} row {row} has {cell!r} in {column}, which cannot be converted."
            raise NemodbError(f"{found} Write a number there. The file is unchanged.")
    return cells


class Exponents:
    def __init__(self, reader: InputReader, cost: Parameter, exponent: Parameter) -> None:
        self._reader, self._cost, self._exponent = reader, cost, exponent
        rows, defaults = reader.read(exponent.name), reader.read("DefaultParams")
        given = zip(self._keys(rows), require_numbers(rows, "val"), strict=True)
        self._rows = {key: val for key, val in given if val is not None}
        defaults = defaults.without([row for row, cells in defaults if cells.get("tablename") != exponent.name])
        self._default = next(filter(None, require_numbers(defaults, "val")), 1.0)
        self._is_uniform = set(self._rows.values()) <= {self._default}
        self._related = cache(self._find_related)
        listed = set(reader.read("Interpolation").column("tablename"))
        self._fills_cost, self._fills_exponent = (bool(listed & {ALL, table.name}) for table in (cost, exponent))
        self._sets = [self._set(DIMENSIONS[column].table) for column in exponent.index]

    def _keys(self, rows: Rows) -> Iterator[tuple[str, ...]]:
        return zip(*map(rows.as_stored, self._exponent.index), strict=True)

    def _set(self, table: str) -> tuple[set[str], set[str]]:
        """Its leaves, and its nodes that are parents or have one."""
        tree = [cells for _, cells in self._reader.read("SetTree") if cells.get("dimension") == table]
        edges = [(str(as_name(cells["node"], table)), cells["parent"]) for cells in tree if cells.get("parent")]
        members = set(self._reader.read(table).as_stored("val"))
        return members - {parent for _, parent in edges}, {node for edge in edges for node in edge}

    def by_row(self, costs: Rows) -> Iterator[tuple[int, float]]:
        """Each cost row's number and exponent."""
        for row, key, val in zip(costs.numbers, self._keys(costs), costs.column("val"), strict=True):
            if val:
                yield row, self._only(key, f"{self._cost.name} row {row}")

    def of_default(self) -> float:
        return self._only([ALL] * len(self._sets), f"The default of {self._cost.name}")

    def _only(self, key: Sequence[str], what: str) -> float:
        found = set(self._possible(key))
        if len(found) > 1:
            raise NemodbError(
                f"{what} cannot be converted exactly: {self._exponent.name} may give it the exponents "
                f"{min(found):g} and {max(found):g}. Give both tables a row for each region, technology and year "
                "concerned, without `all`, parents or Interpolation. The file is unchanged."
            )
        return found.pop() if found else self._default

    def _possible(self, key: Sequence[str]) -> Iterator[float]:
        """Every exponent that may apply to a cost row: exactly so for `all`, and to be safe more for the rest."""
        if self._is_uniform:
            yield self._default
            return
        *others, year = key
        spans = [self._span(column, cell) for column, cell in enumerate([*others, ALL if self._fills_cost else year])]
        for leaf in product(*spans):
            covering = [row for row in self._covering(leaf) if row in self._rows]
            in_a_tree = any(cell in in_tree for cell, (_, in_tree) in zip(leaf, self._sets, strict=True))
            if in_a_tree or (self._fills_exponent and leaf not in self._rows):
                related = self._related(leaf[:-1] if self._fills_exponent else leaf)
                yield from related
                if not related or (in_a_tree and not covering):
                    yield self._default
            else:
                yield self._rows[min(covering, key=lambda row: row.count(ALL))] if covering else self._default

    def _span(self, column: int, cell: str) -> set[str]:
        leaves, in_tree = self._sets[column]
        if cell == ALL and ALL not in leaves:
            return leaves
        return {cell} if cell in leaves else leaves & in_tree if cell in in_tree else set()

    def _covering(self, leaf: Sequence[str]) -> Iterator[tuple[str, ...]]:
        options = (
            (cell,) if ALL in leaves else (cell, ALL) for cell, (leaves, _) in zip(leaf, self._sets, strict=True)
        )
        return product(*options)

    def _find_related(self, members: tuple[str, ...]) -> set[float]:
        """The exponents whose first cells name these members, `all`, or any node of the same tree."""
        return {
            val
            for row, val in self._rows.items()
            if all(
                cell in (member, ALL) or {cell, member} <= in_tree
                for cell, member, (_, in_tree) in zip(row, members, self._sets, strict=False)
            )
        }
