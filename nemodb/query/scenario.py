"""A scenario in memory: all that the checks and the model know of the file."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from nemodb.problems import Problems
from nemodb.query.given_capacity import GivenCapacity
from nemodb.query.param import Param
from nemodb.query.processes import Processes
from nemodb.query.tree import Member, Tree
from nemodb.query.weights import weigh_children
from nemodb.tables import INPUTS
from nemodb.tables.declare import ALL, DIMENSIONS
from nemodb.tables.settings import SETTINGS


class Record(dict[str, Any]):
    """A row of a table that is no parameter, by column name."""

    def __init__(self, table: str, row: int, cells: Mapping[str, Any]) -> None:
        super().__init__(cells)
        self.table = table
        self.row = row

    def __str__(self) -> str:
        return f"{self.table} row {self.row}"


@dataclass
class Scenario:
    problems: Problems
    records: dict[str, list[Record]] = field(default_factory=dict)
    trees: dict[str, Tree] = field(default_factory=dict)  # by the set's table
    params: dict[str, Param] = field(default_factory=dict)
    other_tables: dict[str, bool] = field(default_factory=dict)  # those that are not ours, and whether they have rows
    given_capacity: GivenCapacity | None = None  # with --capacity-from, the plan to run
    _by_member: dict[str, dict[Member, Record]] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Param:
        return self.params[name]

    def tree(self, column: str) -> Tree:
        """The set that an index column, such as `r`, ranges over."""
        return self.trees[DIMENSIONS[column].table]

    @property
    def years(self) -> list[int]:
        return self.trees["YEAR"].leaves

    def setting(self, name: str) -> str:
        record = self.record("Setting", name)
        return record["val"] if record else SETTINGS[name].default

    def record(self, table: str, member: Member) -> Record | None:
        """The row whose one key column is `member`."""
        if table not in self._by_member:
            (column,) = INPUTS[table].key
            self._by_member[table] = {record[column]: record for record in self.records[table]}
        return self._by_member[table].get(member)

    def inherited_record(self, table: str, member: Member) -> Record | None:
        """The row for `member`, or else for its nearest ancestor, or else for `all`."""
        tree = self.tree(INPUTS[table].key[0])
        chain = tree.lineage(member) if ALL in tree else (*tree.lineage(member), ALL)
        return next((record for node in chain if (record := self.record(table, node))), None)

    def named(self, column: str, member: Member) -> list[Member]:
        """The members that a cell names: itself, or every leaf for `all`."""
        tree = self.tree(column)
        return [member] if member in tree else tree.leaves

    def group_members(self, column: str, group: Member) -> list[Member]:
        """The regions of an `rg`, or the technologies of a `tg`."""
        return self._groups[column, group]

    @cached_property
    def _groups(self) -> dict[tuple[str, Member], list[Member]]:
        groups: dict[tuple[str, Member], list[Member]] = defaultdict(list)
        for table, group_column, column in (("RRGroup", "rg", "r"), ("TTGroup", "tg", "t")):
            for record in self.records[table]:
                for group in self.named(group_column, record[group_column]):
                    groups[group_column, group] += self.named(column, record[column])
        return groups

    @cached_property
    def processes(self) -> Processes:
        return Processes(self.params)

    @property
    def couplings(self) -> dict[tuple[str, str], list[tuple[str, str]]]:
        return self.processes.couplings

    @property
    def storage_sites(self) -> set[tuple[str, str]]:
        return self.processes.storage_sites

    def weigh_child(self, param: Param, column: str, children: Sequence[Mapping[str, Member]]) -> list[float]:
        return weigh_children(self.params, self.processes, param, column, children)
