"""Finds the exponent that goes with each row of a cost, for the conversion of units.

cost = val * quantity^exponent, so a val is converted by its exponent. A row on `all`, on a parent or between
interpolated years stands for many values. It has an exponent only if they all have the same.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any

from nemodb.database.cells import as_name
from nemodb.database.inputs import InputReader, Rows
from nemodb.problems import NemodbError
from nemodb.tables.declare import ALL, DIMENSIONS, Parameter


def require_numbers(rows: Rows, column: str) -> list[Any]:
    """The cells of a column, each a number or None. Anything else cannot be converted."""
    for row, cell in zip(rows.numbers, cells := rows.column(column), strict=True):
        if isinstance(cell, str | bytes):
            found = f"{rows.table.name} row {row} has {cell!r} in {column}, which cannot be converted."
            raise NemodbError(f"{found} Write a number there. The file is unchanged.")
    return cells


@dataclass(frozen=True)
class _Set:
    leaves: set[str]
    parents: dict[str, str]

    def ancestors(self, member: str) -> list[str]:
        cells = [member]
        while (parent := self.parents.get(cells[-1])) and parent not in cells:
            cells.append(parent)
        return cells[1:]

    def covering(self, member: str) -> list[str]:
        """The cells that give a member a value, the most specific first: itself, its ancestors and `all`."""
        return [member, *self.ancestors(member), *([] if ALL in self.leaves else [ALL])]

    def leaves_of(self, cell: str) -> list[str]:
        return [cell] if cell in self.leaves else [leaf for leaf in self.leaves if cell in self.covering(leaf)]


class Exponents:
    """The exponents of one table of costs."""

    def __init__(self, reader: InputReader, cost: Parameter, exponent: Parameter) -> None:
        self._reader, self._cost, self._exponent = reader, cost, exponent
        rows, defaults = reader.read(exponent.name), reader.read("DefaultParams")
        given = zip(self._keys(rows), require_numbers(rows, "val"), strict=True)
        self._rows = {key: val for key, val in given if val is not None}
        defaults = defaults.without([row for row, cells in defaults if cells.get("tablename") != exponent.name])
        self._default = next(filter(None, require_numbers(defaults, "val")), 1.0)
        self._is_uniform = set(self._rows.values()) <= {self._default}
        self._interpolated = cache(self._find_interpolated)
        # Regions are modelled as one only where a level in space is set.
        levels = [reader.read(name) for name in ("FuelResolution", "TechnologyType")]
        self._has_pools = any(any(rows.column(f"region_{use}")) for rows in levels for use in ("dispatch", "invest"))
        listed = set(reader.read("Interpolation").column("tablename"))
        self._fills_cost, self._fills_exponent = (bool(listed & {ALL, table.name}) for table in (cost, exponent))
        self._sets = [self._set(DIMENSIONS[column].table) for column in exponent.index]

    def _keys(self, rows: Rows) -> Iterator[tuple[str, ...]]:
        return zip(*map(rows.as_stored, self._exponent.index), strict=True)

    def _set(self, table: str) -> _Set:
        tree = [cells for _, cells in self._reader.read("SetTree") if cells.get("dimension") == table]
        parents = {str(as_name(cells["node"], table)): cells["parent"] for cells in tree if cells.get("parent")}
        return _Set(set(self._reader.read(table).as_stored("val")) - set(parents.values()), parents)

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
        """Every exponent that may apply to a cost row. With pools or interpolation it gives more, to be safe."""
        if self._is_uniform:
            yield self._default
            return
        *others, year = key
        spans = map(_Set.leaves_of, self._sets, [*others, ALL if self._fills_cost else year])
        for region, *rest in product(*spans):
            # The parts of a pool must agree on their exponent, unless a row names the pool itself.
            pools = self._sets[0].ancestors(region) if self._has_pools else []
            for members in ((node, *rest) for node in (region, *pools)):
                if self._fills_exponent and members not in self._rows:
                    yield from self._interpolated(members[:-1])
                elif rows := [row for row in self._most_specific(members) if members[0] in (region, row[0])]:
                    yield from map(self._rows.__getitem__, rows)
                elif members[0] == region:
                    yield self._default

    def _most_specific(self, members: tuple[str, ...]) -> list[tuple[str, ...]]:
        """The rows that cover the members, without those that another row overrides."""
        choices = list(map(_Set.covering, self._sets, members))
        ranks = {row: list(map(list.index, choices, row)) for row in product(*choices) if row in self._rows}
        return [
            row
            for row, rank in ranks.items()
            if not any(other != rank and all(map(int.__le__, other, rank)) for other in ranks.values())
        ]

    def _find_interpolated(self, members: tuple[str, ...]) -> set[float]:
        """The exponents of any year for these members. Rows for periods alone leave the other years to the default."""
        choices, periods = (
            list(map(_Set.covering, self._sets, members)),
            set(self._sets[-1].parents.values()),
        )
        rows = [row for row in self._rows if all(map(list.__contains__, choices, row))]
        found = {self._rows[row] for row in rows}
        return found if any(row[-1] not in periods for row in rows) else {*found, self._default}
