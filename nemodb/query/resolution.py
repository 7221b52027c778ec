"""The levels in time and space at which each fuel is balanced, and each technology is built and run."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from nemodb.query.scenario import Record, Scenario
from nemodb.tables.declare import ALL


@dataclass(frozen=True)
class Levels:
    """Tree levels under FuelResolution's names. In time, the periods and the year come before the slices' tree."""

    timestep_dispatch: int
    timestep_invest: int
    region_dispatch: int
    region_invest: int


_NAMES = tuple(Levels.__annotations__)


class Resolution:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._regions = scenario.tree("r")
        self.year_level = scenario.tree("y").depth
        self._finest = Levels(
            self.year_level + scenario.tree("l").depth, self.year_level, self._regions.depth, self._regions.depth
        )
        self.fuels: dict[str, Levels] = {}
        fuels = scenario.tree("f")
        for f in sorted(fuels.nodes, key=fuels.level, reverse=True):
            self.fuels[f] = self._fuel_levels(f)
        self._fuels_of: dict[str, set[str]] = defaultdict(set)
        for (_, t), pairs in scenario.couplings.items():
            self._fuels_of[t].update(f for _, f in pairs)
        self._technologies: dict[str, Levels] = {}
        self._nodes: dict[str, list[str]] = defaultdict(list)
        self.region_of: dict[str, str] = {record["val"]: record["r"] for record in scenario.records["NODE"]}
        for n, r in self.region_of.items():
            self._nodes[r].append(n)

    def slice_level(self, f: str) -> int:
        """The fuel's level in the slices' tree; 0 if it is balanced once a year."""
        return self.fuels[f].timestep_dispatch - self.year_level

    def balance_region(self, r: str, f: str) -> str:
        return self._regions.at_level(r, self.fuels[f].region_dispatch)

    def reaches_balance(self, r: str, f: str) -> bool:
        """Whether `r` lies within one region in which the fuel is balanced."""
        return self._regions.is_leaf(r) or self._regions.level(r) >= self.fuels[f].region_dispatch

    def technology(self, t: str) -> Levels:
        """The levels at which a technology is built and run: the finest of those of its fuels."""
        if t not in self._technologies:
            levels = _combine(max, [self.fuels[f] for f in self._fuels_of[t]] or [self._finest])
            record = self._scenario.inherited_record("TechnologyType", t)
            if record and (level := record["region_invest"]) is not None:
                lowest = levels.region_dispatch if self._fuels_of[t] else 1
                if lowest <= level <= self._regions.depth:
                    levels = replace(levels, region_invest=level, region_dispatch=min(level, levels.region_dispatch))
                else:
                    self._refuse(record, t, f"region_invest must be a level from {lowest} to {self._regions.depth}")
            if record and record["region_disaggregate"]:
                levels = replace(levels, region_dispatch=levels.region_invest)
            self._technologies[t] = levels
        return self._technologies[t]

    def built_in(self, r: str, t: str) -> str:
        return self._regions.at_level(r, self.technology(t).region_invest)

    def run_in(self, r: str, t: str) -> str:
        return self._regions.at_level(r, self.technology(t).region_dispatch)

    def network_type(self, r: str, f: str, y: int) -> int:
        """The type of transmission if the fuel is balanced at the region's nodes, else 0."""
        enabled = self._scenario["TransmissionModelingEnabled"]
        return int(enabled(r, f, y)) if enabled else 0

    def nodes(self, r: str) -> list[str]:
        return self._nodes.get(r, [])

    def node_shares(self, table: str, r: str, item: str, y: int) -> dict[str, float]:
        """The positive shares that a NodalDistribution table gives to the region's nodes."""
        return {n: share for n in self.nodes(r) if (share := self._scenario[table](n, item, y)) > 0}

    def _fuel_levels(self, f: str) -> Levels:
        tree = self._scenario.tree("f")
        children = {child: self.fuels[child] for child in tree.children.get(f, ())}
        levels = _combine(min, children.values()) if children else self._finest
        listed = self._scenario.record("FUEL", f)
        annual = listed is not None and listed["timesliced"] == 0
        if annual:
            levels = replace(levels, timestep_dispatch=self.year_level)
        record = self._scenario.record("FuelResolution", f)
        if record is None and not children and ALL not in tree:
            record = self._scenario.record("FuelResolution", ALL)
        if record is None:
            return levels
        given = replace(levels, **{name: record[name] for name in _NAMES if record[name] is not None})
        faults = list(self._faults(given, children, annual))
        for fault in faults:
            self._refuse(record, f, fault)
        return levels if faults else given

    def _faults(self, levels: Levels, children: dict[str, Levels], annual: bool) -> Iterable[str]:
        deepest = replace(self._finest, timestep_invest=self._finest.timestep_dispatch)
        for name in _NAMES:
            if getattr(levels, name) > getattr(deepest, name):
                yield f"{name} is {getattr(levels, name)}, but that tree has levels 1 to {getattr(deepest, name)} only"
                return
        if levels.timestep_dispatch < levels.timestep_invest:
            yield "dispatch must be at least as fine in time as investment. Raise timestep_dispatch"
        elif levels.timestep_dispatch < self.year_level:
            yield f"a fuel is balanced at least once a year. Raise timestep_dispatch to {self.year_level}"
        elif levels.timestep_invest > self.year_level:
            yield f"investment is decided at most once a year. Lower timestep_invest to {self.year_level}"
        if levels.region_invest < levels.region_dispatch:
            yield "investment must be at least as fine in space as dispatch. Raise region_invest"
        if annual and levels.timestep_dispatch > self.year_level:
            yield "timestep_dispatch is finer than a year, but FUEL.timesliced is 0. Change one of them"
        for child, theirs in children.items():
            for name in ("timestep_dispatch", "region_dispatch"):
                if getattr(levels, name) > getattr(theirs, name):
                    yield f"a parent cannot be finer than its child {child!r}. Lower {name} to {getattr(theirs, name)}"

    def _refuse(self, record: Record, member: str, fault: str) -> None:
        self._scenario.problems.error("bad-level", record.table, f"{record}, for {member!r}: {fault}.", [record.row])


def _combine(choose: Callable[[Iterable[int]], int], levels: Iterable[Levels]) -> Levels:
    listed = list(levels)
    return Levels(*(choose(getattr(each, name) for each in listed) for name in _NAMES))
