"""Spells a scenario's shorthand out into rows for single members. A tree is kept only where the model needs it."""

from collections.abc import Iterator
from itertools import count, product
from typing import Any

from nemodb.formats.draft import Row, data_columns
from nemodb.formats.nemo.parameters import Values, spell_out
from nemodb.formats.nemo.places import GROUPS, Places
from nemodb.formats.notes import Notes, counted
from nemodb.query.param import Param
from nemodb.query.parameter_grid import named_parents, passes_down
from nemodb.query.resolution import Resolution
from nemodb.query.scenario import Scenario
from nemodb.query.tree import Member
from nemodb.tables import INPUTS, PARAMETERS
from nemodb.tables.declare import ALL, DIMENSIONS, TREE_SETS, Kind

_GROUP_SUFFIXES = {"r": ("RG",), "t": ("TG", "Group")}
_MEMBERSHIPS = {"r": "RRGroup", "t": "TTGroup"}
_NEW_CAPACITY_LIMITS = {"t": "TotalAnnualMaxCapacityInvestment", "s": "TotalAnnualMaxCapacityInvestmentStorage"}


class SpelledOut:
    """`values` holds each parameter's rows, and `records` those of the other tables."""

    def __init__(self, scenario: Scenario, notes: Notes) -> None:
        self.scenario, self._notes, self._places = scenario, notes, Places(scenario)
        self._coarse = self._coarse_sets()
        self.records = {name: self._records(name) for name in scenario.records}
        self.values = {name: self._values(param) for name, param in scenario.params.items()}
        self._keep_idle_stocks_from_growing()
        for param, column in product(scenario.params.values(), GROUPS):
            self._parents_as_groups(param, column)
        self._add_neutral_defaults()
        self.trees = [name for name in TREE_SETS if self._needs_tree(name)]  # those that the copy keeps
        self._drop_trees()

    def rows(self, table: str) -> list[Row]:
        if table in self.values:
            return [(*key, val) for key, val in self.values[table].items()]
        return [tuple(record.get(column.name) for column in data_columns(table)) for record in self.records[table]]

    def parents_in(self, table: str) -> Iterator[tuple[str, Member]]:
        """Each set and parent that the copy's rows of a table name."""
        rows = self.values[table] if table in self.values else self.rows(table)
        for at, column in enumerate(data_columns(table)):
            if column.dimension and (tree := self.scenario.trees[column.dimension.table]).parent:
                cells = dict.fromkeys(row[at] for row in rows)
                yield from ((column.dimension.table, cell) for cell in cells if not tree.is_leaf(cell))

    def _coarse_sets(self) -> set[str]:
        """The sets whose parents the model asks for values: pools of regions, joined slices, and fuels in use."""
        scenario, resolution = self.scenario, Resolution(self.scenario)
        levels = [*resolution.fuels.values(), *map(resolution.technology, scenario.tree("t").leaves)]
        fuels = scenario.tree("f")
        is_coarse = {
            "REGION": any(each.region_dispatch < scenario.tree("r").depth for each in levels),
            "TIMESLICE": any(resolution.slice_level(f) < scenario.tree("l").depth for f in resolution.fuels),
            "FUEL": any(named_parents(p, "f") for p in scenario.params.values() if not passes_down(p.table, "f"))
            or any(not fuels.is_leaf(row["f"]) for rows in scenario.records.values() for row in rows if "f" in row),
        }
        return {name for name, coarse in is_coarse.items() if coarse}

    def _records(self, name: str) -> list[dict[str, Any]]:
        scenario, table, records = self.scenario, INPUTS[name], self.scenario.records[name]
        if name == "Interpolation":
            return []
        if name in _MEMBERSHIPS.values():
            group, column = table.key
            pairs = ((each, leaf) for each in scenario.tree(group).leaves for leaf in self._places.leaves(group, each))
            return [{group: each, column: leaf} for each, leaf in dict.fromkeys(pairs)]
        if table.key in (("t",), ("a",)):  # the model reads these through their parents too
            (column,) = table.key
            found = {leaf: scenario.inherited_record(name, leaf) for leaf in scenario.tree(column).leaves}
            return [{**record, column: leaf} for leaf, record in found.items() if record]
        column = table.key[0]
        if column not in ("f", "a"):
            return [dict(record) for record in records]
        spelled = {}
        for record in sorted(records, key=lambda record: record[column] in scenario.tree(column)):  # `all` first
            for member in scenario.named(column, record[column]):
                spelled[member, *(record[other] for other in table.key[1:])] = {**record, column: member}
        return list(spelled.values())

    def _values(self, param: Param) -> Values:
        values = spell_out(param, self._places, self._coarse) if param.values else {}
        if values.keys() != dict(param.stored()).keys():
            self._notes.mapped(param.name, f"is spelled out, from {counted(len(param.ids), 'row')} to {len(values):,}.")
        return values

    def _keep_idle_stocks_from_growing(self) -> None:
        """A tag or a minimum that is spelled out for a stock without a process would allow more of it to be built."""
        asking = [name for name, table in PARAMETERS.items() if table.needs_capacity and table.kind is not Kind.AMOUNT]
        for column, places in self._places.idle_stocks.items():
            named = {
                (members.get("r"), members.get(column))
                for name in (asking if places else ())
                for members in (dict(zip(PARAMETERS[name].index, key, strict=True)) for key in self.values[name])
            }
            for (r, asset), y in product(filter(named.__contains__, places), self.scenario.years):
                if not self.scenario.processes.exists(r, column, asset) and "REGION" not in self._coarse:
                    self.values[_NEW_CAPACITY_LIMITS[column]][r, asset, y] = 0.0
                    message = f"keeps {asset!r} from being built in {r!r}, where it has a stock but no process."
                    self._notes.mapped(_NEW_CAPACITY_LIMITS[column], message)

    def _parents_as_groups(self, param: Param, column: str) -> None:
        """A limit on a parent becomes one on a group of its leaves, where NEMO has a table for that."""
        scenario, group, index = self.scenario, GROUPS[column], param.table.index
        target = next((param.name + end for end in _GROUP_SUFFIXES[column] if param.name + end in PARAMETERS), None)
        # A default would hold for the new groups too.
        if target is None or any(other.default for other in scenario.params.values() if group in other.table.index):
            return
        at, made = index.index(column), dict[tuple[Member, ...], str]()
        for key in list(self.values[param.name]):
            if [i for i, tree in enumerate(param.trees) if not tree.is_leaf(key[i])] != [at]:
                continue
            members, leaves = dict(zip(index, key, strict=True)), self._places.leaves(column, key[at])
            if param.table.needs_capacity and "REGION" not in self._coarse:  # NEMO could build it anywhere
                leaves = [leaf for leaf in leaves if self._places.has_capacity({**members, column: leaf})]
            if leaves:
                if (parts := (key[at], *leaves)) not in made:
                    made[parts] = self._group(column, key[at], leaves)
                name = made[parts]
                self.values[target][*key[:at], name, *key[at + 1 :]] = self.values[param.name].pop(key)
                self._notes.mapped(param.name, f"its rows on {key[at]!r} are in {target}, for the group {name!r}.")

    def _group(self, column: str, parent: str, leaves: list[Member]) -> str:
        """A new group of these leaves, named after their parent."""
        group = GROUPS[column]
        groups, memberships = self.records[DIMENSIONS[group].table], self.records[_MEMBERSHIPS[column]]
        taken = {ALL, *(record["val"].casefold() for record in groups)}
        names = (parent if number == 1 else f"{parent} {number}" for number in count(1))
        name = next(name for name in names if name.casefold() not in taken)
        groups.append({"val": name})
        memberships += [{group: name, column: leaf} for leaf in leaves]
        return name

    def _add_neutral_defaults(self) -> None:
        """Where we read a missing row as asking for nothing, NEMO may drop a rule that it needs."""
        for name, table in PARAMETERS.items():
            is_neutral = table.initial is not None and table.initial == table.neutral
            if table.nemo and is_neutral and self.scenario[name].default is None:
                self.records["DefaultParams"].append({"tablename": name, "val": table.initial})
                self._notes.mapped(name, f"gets the default {table.initial:g}, which NEMO needs.")

    def _needs_tree(self, name: str) -> bool:
        levels = self.records["FuelResolution"] or any(row["region_invest"] for row in self.records["TechnologyType"])
        if levels and name in ("REGION", "TIMESLICE", "YEAR"):  # levels are counted in these trees
            return True
        return any(home == name for table in INPUTS for home, _ in self.parents_in(table))

    def _drop_trees(self) -> None:
        """NEMO would take a parent in a set's table for a member. A parent fuel stays, as it has a balance."""
        self.records["SetTree"] = [row for row in self.records["SetTree"] if row["dimension"] in self.trees]
        for name in TREE_SETS:
            if name != "FUEL" or name not in self.trees:
                self.records[name] = [
                    row for row in self.records[name] if self.scenario.trees[name].is_leaf(row["val"])
                ]
