"""What each mode of a technology takes and gives, in each region and year."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from nemodb.query.processes import RATIO_TABLES
from nemodb.query.resolution import Resolution
from nemodb.query.scenario import Scenario
from nemodb.query.tree import Key, Member
from nemodb.tables import PARAMETERS
from nemodb.tables.declare import ALL

INPUT, OUTPUT = "InputActivityRatio", "OutputActivityRatio"
CHARGING = ("TechnologyToStorage", "StorageChargeRatio")
DISCHARGING = ("TechnologyFromStorage", "StorageDischargeRatio")


def with_overrides(table: str) -> tuple[str, ...]:
    """The table, and then its ByVintage and BySlice forms."""
    return table, *(name for name, other in PARAMETERS.items() if other.overrides == table)


@dataclass(eq=False)
class Mode:
    """The fuels and stored energy that one unit of activity moves. All amounts are positive."""

    r: Member
    t: Member
    m: Member
    source: Member  # the region of its inputs, which is not r for a TechnologyLink
    target: Member  # the region of its outputs
    varies: bool  # its ratios differ by slice or vintage, and these are only one case
    inputs: dict[Member, float] = field(default_factory=dict)
    outputs: dict[Member, float] = field(default_factory=dict)
    charges: dict[Member, float] = field(default_factory=dict)
    discharges: dict[Member, float] = field(default_factory=dict)


class Modes:
    def __init__(self, scenario: Scenario, resolution: Resolution) -> None:
        self._scenario, self._resolution = scenario, resolution
        # (r, t) -> mode -> (side, fuel) -> the most detailed table that has the ratio
        self._ratios: dict[Key, dict[Member, dict[Key, str]]] = defaultdict(lambda: defaultdict(dict))
        for side in (INPUT, OUTPUT):
            for table in with_overrides(side):
                for r, t, f, m in scenario[table].support("r", "t", "f", "m", zeros=table != side):
                    self._ratios[r, t][m][side, f] = table
        self._storages: dict[Key, dict[Member, None]] = defaultdict(dict)
        for table in (*CHARGING, *DISCHARGING):
            for r, t, m, s in scenario[table].support("r", "t", "m", "s"):
                self._storages[r, t, m][s] = None
        self._links = {(link["r"], link["t"], link["m"]): link for link in scenario.records["TechnologyLink"]}
        self._modes: dict[Key, list[Mode]] = {}
        self._in_year: dict[int, list[Mode]] = {}
        # The technologies, parents or `all` that have a ratio for particular years. Others are the same every year.
        self._dated = {
            key[1] for name in RATIO_TABLES for key in scenario[name].values if key[-1] != ALL or "Vintage" in name
        }

    def of(self, r: Member, t: Member, y: int) -> list[Mode]:
        """The modes that can run in a leaf region. One that `varies` appears with each of its most favourable cases."""
        if self._dated.isdisjoint((ALL, *self._scenario.tree("t").lineage(t))):
            y = self._scenario.years[0]
        if (r, t, y) not in self._modes:
            self._modes[r, t, y] = [
                self._mode(r, t, m, case, varies=any(table != side for (side, _), table in ratios.items()))
                for m, ratios in self._ratios.get((r, t), {}).items()
                for case in self._cases(r, t, m, y, ratios)
                if any(case.values())
            ]
        return self._modes[r, t, y]

    def in_year(self, y: int) -> list[Mode]:
        if y not in self._in_year:
            self._in_year[y] = [mode for r, t in self._scenario.couplings for mode in self.of(r, t, y)]
        return self._in_year[y]

    def is_linked_to_storage(self, r: Member, t: Member, m: Member) -> bool:
        return (r, t, m) in self._storages

    def tables(self, mode: Mode) -> list[str]:
        """The tables that give the mode its ratios."""
        found = list(self._ratios[mode.r, mode.t][mode.m].values())
        for (_, ratio), moved in ((CHARGING, mode.charges), (DISCHARGING, mode.discharges)):
            found += [ratio for s in moved if self._scenario[ratio](mode.r, mode.t, s, mode.m)]
        return found

    def _cases(self, r: Member, t: Member, m: Member, y: int, ratios: dict[Key, str]) -> list[dict[Key, float]]:
        """The ratios. Where they vary: the cases of best efficiency, least input and most of each output."""
        values = {(side, f): self._values(side, table, (r, t, f, m), y) for (side, f), table in ratios.items()}
        lengths = {len(each) for each in values.values()} - {1}
        if not lengths:
            return [{key: each[0] for key, each in values.items()}]
        # Slices and vintages may be mixed in one mode. Then every ratio is taken at its best.
        if len(lengths) > 1:
            return [{key: (min if key[0] == INPUT else max)(each) for key, each in values.items()}]
        matrix = np.array(np.broadcast_arrays(*map(np.array, values.values())))
        net = matrix * np.array([[-1 if side == INPUT else 1] for side, _ in values])
        given, taken = net.clip(min=0).sum(axis=0), -net.clip(max=0).sum(axis=0)
        best = {int(row.argmax()) for row in (np.arctan2(given, taken), -taken, *net[net.max(axis=1) > 0])}
        return [dict(zip(values, matrix[:, case].tolist(), strict=True)) for case in sorted(best)]

    def _values(self, side: str, table: str, key: Key, y: int) -> list[float]:
        scenario = self._scenario
        if table == side:
            return [scenario[side](*key, y)]
        if table.endswith("BySlice"):
            return [val or 0.0 for val in scenario[table].along("l", scenario.tree("l").leaves, *key, y)]
        # Residual capacity runs with the ratio of the plain table.
        residual = scenario["ResidualCapacity"](self._resolution.built_in(*key[:2]), key[1], y)
        by_vintage = [scenario[table](*key, v, y) for v in scenario.years if v <= y]
        return [*by_vintage, scenario[side](*key, y)] if residual else by_vintage

    def _mode(self, r: Member, t: Member, m: Member, ratios: dict[Key, float], *, varies: bool) -> Mode:
        mode = Mode(r, t, m, *self._ends(r, t, m), varies)
        for (side, f), val in ratios.items():
            if val:
                amounts = mode.outputs if (side == OUTPUT) == (val > 0) else mode.inputs
                amounts[f] = amounts.get(f, 0.0) + abs(val)
        for s in self._storages.get((r, t, m), ()):
            sides = ((CHARGING, mode.inputs, mode.charges), (DISCHARGING, mode.outputs, mode.discharges))
            for (switch, ratio), fuels, moved in sides:
                is_on = bool(fuels) and self._scenario[switch](r, t, s, m) == 1
                if factor := self._scenario[ratio](r, t, s, m) or float(is_on):
                    moved[s] = factor
        return mode

    def _ends(self, r: Member, t: Member, m: Member) -> tuple[Member, Member]:
        for region in self._scenario.tree("r").lineage(r) if self._links else ():
            for technology in self._scenario.tree("t").lineage(t):
                if link := self._links.get((region, technology, m)):
                    return link["source"], link["target"]
        return r, r
