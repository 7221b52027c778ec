"""Reads every parameter that has slices as time series: one array for each combination of its other columns."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from nemodb.query.param import Param, describe_key
from nemodb.query.scenario import Scenario
from nemodb.query.tree import Key, Member
from nemodb.tables import PARAMETERS
from nemodb.tables.declare import ALL, Kind, Parameter

Array = NDArray[np.float64]

SLICED = tuple(table for table in PARAMETERS.values() if "l" in table.index)
# The one table whose values are per step from one slice to the next, so that longer slices need larger ones.
RAMP = "RampRate"
# The one table whose row for a parent of slices holds for their mean, and not for each of them.
BOUND = "UserConstraintRHSBySlice"


def adds_up(table: Parameter) -> bool:
    """Whether a longer slice has the sum of its parts' values, and not their mean."""
    return table.kind is Kind.AMOUNT or "l" in table.adds_over


@dataclass(eq=False)
class Series:
    table: Parameter
    key: dict[str, Member]  # the other index columns, which may hold `all` or a parent
    values: Array  # by slice, NaN where there is none. What adds up is divided by the slice's share of the year.
    widths: Array  # each slice's share of the year
    is_one_row: bool = False  # it is written as one row, for the slice `all`
    whole: Array | None = None  # what it is a share of, if that has slices too; it weighs the mean
    parents: tuple[str, ...] = ()  # the parents of slices that its rows name, if they do not name slices

    @property
    def label(self) -> str:
        return describe_key(self.key)

    @property
    def is_demand(self) -> bool:
        return adds_up(self.table) and "f" in self.key

    @property
    def is_availability(self) -> bool:
        return self.table.name.startswith("AvailabilityFactor")

    @cached_property
    def mean(self) -> float:
        given = ~np.isnan(self.values)
        return float(np.average(self.values[given], weights=self.widths[given]))

    @cached_property
    def filled(self) -> Array:
        """The values, with their mean where there is none."""
        return np.nan_to_num(self.values, nan=self.mean)

    @cached_property
    def varies(self) -> bool:
        """By more than rounding does."""
        return bool(np.ptp(self.filled) > 1e-9 * np.abs(self.filled).max())


class Year:
    """A scenario's slices in order of time, with all its series. Slices that never have a length are left out."""

    def __init__(self, scenario: Scenario, slices: list[str]) -> None:
        self.scenario = scenario
        split = np.array([[scenario["YearSplit"](l, y) for l in slices] for y in scenario.years])
        lasting = split.sum(axis=0) > 0
        self.slices = [l for l, lasts in zip(slices, lasting, strict=True) if lasts]
        # A slice that only some years have, such as 29 February, must not be divided by.
        split = np.maximum(split[:, lasting], 1e-30)
        self.widths: Array = split.mean(axis=0)
        self._widths_by_year = {} if (split == split[0]).all() else dict(zip(scenario.years, split, strict=True))
        self._position = {l: at for at, l in enumerate(self.slices)}
        self.series = [each for table in SLICED if table.name != BOUND for each in self._read(scenario[table.name])]
        self.series += self._read_bounds(scenario[BOUND])

    def positions(self, node: str) -> list[int]:
        """The places of the slices that a slice, a parent of slices or `all` stands for."""
        if node in self._position:
            return [self._position[node]]
        tree = self.scenario.tree("l")
        below = tree.leaves_below(node) if node in tree or node != ALL else self.slices
        return [self._position[l] for l in below if l in self._position]

    def _read(self, param: Param) -> Iterator[Series]:
        """Rows that cover every slice keep their `all` and parents. Others are spelled out, and filled by lookup."""
        columns = [column for column in param.table.index if column != "l"]
        found: dict[Key, Array] = {}
        written, incomplete = self._rows_by_key(param), []
        for key, rows in written.items():
            members = dict(zip(columns, key, strict=True))
            if isinstance(members["y"], int) and members["y"] not in self.scenario.years:
                continue  # it only serves interpolation, whose result has rows of its own
            values = self._spread(param.table, rows)
            by_year = self._widths_by_year and members["y"] not in self._widths_by_year
            if by_year or np.isnan(values).any():
                incomplete.append(key)
            else:
                found[key] = values
        for key in (spelled for each in incomplete for spelled in self._spell_out(columns, each)):
            if key not in found:
                found[key] = self._look_up(param, key)
        for key, values in found.items():
            members = dict(zip(columns, key, strict=True))
            widths = self._widths_by_year.get(members["y"], self.widths)
            if adds_up(param.table):
                yield Series(param.table, members, values / widths, widths)
            elif not np.isnan(values).all():
                is_one_row = list(written.get(key, ())) == [ALL] and not incomplete and np.ptp(values) == 0
                whole = self._whole(param.table, members) if np.ptp(values) else None
                yield Series(param.table, members, values, widths, bool(is_one_row), whole)

    def _read_bounds(self, param: Param) -> Iterator[Series]:
        """One for each level of slices at which a user constraint holds. Where no row is, its yearly bound counts."""
        scenario, tree = self.scenario, self.scenario.tree("l")
        levels = dict.fromkeys((uc, tree.level(node)) for uc, node in param.support("uc", "l", zeros=True))
        for (uc, level), y in product(levels, scenario.years):
            nodes = tuple(dict.fromkeys(tree.at_level(l, level) for l in self.slices))
            yearly = scenario["UserConstraintRHS"].peek(uc, y)
            if yearly is None and (record := scenario.record("UserConstraint", uc)):
                yearly = record["rhs"]
            values = np.full(len(self.slices), yearly, dtype=float)
            for node in nodes:
                if (val := param.peek(uc, node, y)) is not None:
                    values[self.positions(node)] = val
            parents = () if all(map(tree.is_leaf, nodes)) else nodes
            key = {"uc": uc, "y": y} | ({"l": f"level {level}"} if parents else {})
            if not np.isnan(values).all():
                yield Series(param.table, key, values, self._widths_by_year.get(y, self.widths), parents=parents)

    def _whole(self, table: Parameter, members: dict[str, Member]) -> Array | None:
        for whole in (self.scenario[name] for name in table.weighted_by if PARAMETERS[name] in SLICED):
            key = tuple(members[column] for column in whole.table.index if column != "l")
            return np.nan_to_num(self._look_up(whole, key), nan=1.0)
        return None

    def _rows_by_key(self, param: Param) -> dict[Key, dict[str, float]]:
        at = param.table.index.index("l")
        rows: dict[Key, dict[str, float]] = defaultdict(dict)
        for key, val in param.values.items():
            rows[*key[:at], *key[at + 1 :]][key[at]] = val
        # A default that holds per slice, or per step between slices, is wrong for longer slices and so needs rows.
        if param.default is not None and param.default.val and (adds_up(param.table) or param.name == RAMP):
            rows[(ALL,) * (len(param.table.index) - 1)].setdefault(ALL, param.default.val)
        return rows

    def _spread(self, table: Parameter, rows: dict[str, float]) -> Array:
        """The value that the rows give to each slice."""
        tree = self.scenario.tree("l")
        values, on_parents = np.full(len(self.slices), np.nan), np.zeros(len(self.slices))
        for node in sorted(rows, key=lambda node: tree.level(node) if node in tree else 0):
            at = self.positions(node)
            if adds_up(table) and not tree.is_leaf(node):
                on_parents[at] += rows[node] * self.widths[at] / self.widths[at].sum()
            else:
                values[at] = rows[node]
        return np.where(on_parents != 0, np.nan_to_num(values) + on_parents, values)

    def _spell_out(self, columns: list[str], key: Key) -> Iterator[Key]:
        def members(column: str, member: Member) -> list[Member]:
            tree = self.scenario.tree(column)
            if member not in tree:
                return tree.leaves
            return tree.leaves_below(member) if column == "y" else list(tree.below(member))

        return product(*map(members, columns, key))

    def _look_up(self, param: Param, key: Key) -> Array:
        at = param.table.index.index("l")
        # An amount on a parent comes on top of its children's, which have series of their own.
        value = param.own if param.table.adds_over or param.table.kind is Kind.AMOUNT else param.peek
        return np.array([value(*key[:at], l, *key[at:]) for l in self.slices], dtype=float)
