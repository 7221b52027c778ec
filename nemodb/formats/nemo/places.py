"""Which keys a row on `all` or on a parent may be spelled out for.

Such a row covers only what exists. A row that names the place says more: it can give a technology capacity where it has
no process, or be an error.
"""

from collections.abc import Mapping
from functools import cache
from itertools import product

from nemodb.query.processes import RATIO_TABLES
from nemodb.query.resolution import Resolution
from nemodb.query.scenario import Scenario
from nemodb.query.tree import Member
from nemodb.query.without_process import capacity_without_process
from nemodb.tables.declare import Kind, Parameter

GROUPS = {"r": "rg", "t": "tg"}
_PLACE_COLUMNS = ("r", "rr", "rg", "t", "tg", "s", "m", "v")


def asks_for_activity(table: Parameter) -> bool:
    """Whether it is a minimum on what a technology does."""
    return table.kind is Kind.LIMIT and table.neutral == 0 and "t" in table.index and not table.needs_capacity


def deciding_columns(table: Parameter) -> list[str]:
    """The index columns that `Places.applies` reads."""
    if asks_for_activity(table):
        return list(table.index)
    by_year = "e" in table.index or "v" in table.index
    return [name for name in table.index if name in _PLACE_COLUMNS or (name == "y" and by_year)]


class Places:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._resolution = scenario, Resolution(scenario)
        without_process = {column: capacity_without_process(scenario, column) for column in ("t", "s")}
        self._sites = {
            "t": {*scenario.couplings, *without_process["t"]},
            "s": {*scenario.storage_sites, *without_process["s"]},
        }
        self._sites["t"] |= self._cluster_keys()
        # By asset column, the places with a stock that has no process, and of which no more may be built.
        self.idle_stocks = {
            column: [place for place, may_grow in found.items() if not may_grow]
            for column, found in without_process.items()
        }
        self.leaves = cache(self._leaves)

    def _cluster_keys(self) -> set[tuple[str, str]]:
        needs = self._scenario.processes.cluster_needs
        members = self._sites["t"] | {(r, teg) for r, teg, _, _ in needs}
        return {(r, teg) for r, teg, reg, t in needs if (reg, t) in members}

    def _leaves(self, column: str, member: Member) -> list[Member]:
        """The leaves below a member, or those of a group."""
        plain = next((name for name, group in GROUPS.items() if group == column), column)
        nodes = [member] if plain == column else self._scenario.group_members(column, member)
        return [leaf for node in nodes for leaf in self._scenario.tree(plain).leaves_below(node)]

    def has_capacity(self, key: Mapping[str, Member]) -> bool:
        """Whether the technology or storage of a key can have capacity anywhere in its regions."""
        regions, assets = (next((c for c in among if c in key), None) for among in (("r", "rg"), ("t", "tg", "s")))
        if regions is None or assets is None:
            return True
        places = product(self.leaves(regions, key[regions]), self.leaves(assets, key[assets]))
        return not self._sites["s" if assets == "s" else "t"].isdisjoint(places)

    def applies(self, table: Parameter, key: Mapping[str, Member]) -> bool:
        """Whether shorthand says anything about this key."""
        if "rr" in key and key["rr"] == key["r"] and self._scenario.tree("r").is_leaf(key["r"]):
            return False
        if {"v", "y"} <= key.keys() and (self._type(key["t"]) != "emerging" or _is_later(key["v"], key["y"])):
            return False
        if {"r", "t", "m"} <= key.keys() and table.name not in RATIO_TABLES:
            # NEMO would let a mode without ratios remove emissions for nothing, also in a single year. A cost, though,
            # is paid in the years between selected ones, after the mode has ended.
            y = key["y"] if "e" in table.index else None
            return self._scenario.processes.runs(key["r"], key["t"], key["m"], y)
        if table.kind is Kind.LIMIT and table.unit.startswith("power") and self._type(key.get("t")) == "unlimited":
            return False
        if asks_for_activity(table):
            return any(self._is_active(key, t) for t in self.leaves("t", key["t"]))
        return not table.needs_capacity or self.has_capacity(key)

    def _is_active(self, key: Mapping[str, Member], t: str) -> bool:
        """Whether `t` runs in the key's region and years. A share of a fuel is one of the whole pool's production."""
        scenario, r = self._scenario, key["r"]
        years = scenario.tree("y").leaves_below(key["y"]) if "y" in key else scenario.years
        if "f" in key:
            pool = scenario.tree("r").at_level(r, self._resolution.technology(t).region_dispatch)
            return any(scenario.processes.produces(pool, t, key["f"], y) for y in years)
        return any(scenario.processes.runs(r, t, None, y) for y in years)

    def _type(self, t: Member) -> str:
        """Empty for anything but a single technology."""
        if t is None or not self._scenario.tree("t").is_leaf(t):
            return ""
        record = self._scenario.inherited_record("TechnologyType", t)
        return record["type"] if record else "mature"


def _is_later(one: Member, other: Member) -> bool:
    return isinstance(one, int) and isinstance(other, int) and one > other
