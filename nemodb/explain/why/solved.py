"""A solved scenario as `why` reads it: a few result tables, and the sites and years of its model."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import product

from nemodb.model.base.model import NONE, Model
from nemodb.model.base.years import Horizon
from nemodb.model.technologies.agents import assign_owners
from nemodb.model.technologies.sites import Fleet, Site
from nemodb.options import SolveOptions
from nemodb.query.param import Row
from nemodb.query.resolution import Resolution
from nemodb.query.scenario import Scenario
from nemodb.query.sensitivities import with_rows
from nemodb.query.tree import Key
from nemodb.query.units import Units

NEEDED = ("vsensitivity", "vbreakevencapitalcost", "vemissionprice")  # besides the tables of every run
TABLES = (
    *NEEDED,
    *("vnewcapacity", "vtotalcapacityannual", "vtotaltechnologyannualactivity"),
    *("vcumulativecapacity", "vlearningunitcost", "vtotaldiscountedcost"),
)
_ROUNDING = 1e-7
_TRACE = 1e-12  # a row that is worth a smaller share of the cost does not bind


class Solved:
    """`tables` has the rows of each result table, with `val` last."""

    def __init__(
        self, scenario: Scenario, options: SolveOptions, horizons: Sequence[Horizon], tables: Mapping[str, list[Key]]
    ) -> None:
        self.scenario, self.horizons, self.units = scenario, horizons, Units(scenario)
        self.years = horizons[0].modelled
        self.model = Model(scenario, options, horizons[0])  # it stays empty
        self.resolution = Resolution(scenario)
        self.fleet = Fleet(self.model, self.resolution)
        assign_owners(self.model, self.fleet)
        self.tables = {name: {row[:-1]: row[-1] for row in rows} for name, rows in tables.items()}
        sensitivities = list(with_rows(scenario, tables["vsensitivity"]))
        self._worth = {str(each.row): each.per_unit for each in sensitivities}
        self.tables_with_worth = {each.table for each in sensitivities}

    def value(self, table: str, *key: object) -> float:
        return self.tables.get(table, {}).get(key, 0.0)

    def worth(self, row: Row) -> float:
        """Its entry in vsensitivity, without the solver's rounding."""
        worth = self._worth.get(str(row), 0.0)
        return worth if not row.val or abs(worth * row.val) > _TRACE * self._cost else 0.0

    def built(self, site: Site, y: int) -> float:
        """New capacity, without the solver's rounding."""
        new = self.value("vnewcapacity", site.r, site.t, y)
        return new if new > _ROUNDING * self._largest_capacity else 0.0

    def break_even(self, site: Site, y: int) -> float:
        """The break-even capital cost, without the solver's rounding."""
        earns = self.value("vbreakevencapitalcost", site.r, site.t, y)
        return earns if abs(earns) > _ROUNDING * self._cost / (self._largest_capacity or math.inf) else 0.0

    @cached_property
    def _cost(self) -> float:
        return sum(map(abs, self.tables["vtotaldiscountedcost"].values()))

    @cached_property
    def _largest_capacity(self) -> float:
        return max(self.tables.get("vtotalcapacityannual", {}).values(), default=0.0)

    def foreseen(self, y: int) -> list[int]:
        """The years that were solved together with `y`."""
        return next(horizon.years for horizon in self.horizons if y in horizon.years)

    def life(self, site: Site, built: int) -> list[int]:
        """The years in which a unit counted when it was decided on."""
        if not site.is_buildable:
            return [built]
        return [y for y in self.foreseen(built) if 0 <= y - built < self.fleet.life(site, built)]

    def can_run(self, site: Site, built: int) -> bool:
        return any(self.scenario.processes.runs(site.runs_in, site.t, None, y) for y in self.life(site, built))

    def modes(self, site: Site) -> list[str]:
        return list(dict.fromkeys(mode for mode, _ in self.fleet.pairs.get((site.runs_in, site.t), ())))

    def emissions(self, site: Site) -> dict[str, float]:
        """What it emits, with a negative figure for what it removes."""
        ratio, keys = self.scenario["EmissionActivityRatio"], list(product(self.modes(site), self.years))
        emissions = self.scenario.tree("e").leaves
        sums = {e: sum(ratio.peek(site.runs_in, site.t, e, *key) or 0.0 for key in keys) for e in emissions}
        return {e: amount for e, amount in sums.items() if amount}

    def inputs(self, site: Site) -> set[str]:
        """The fuels that it may use in any year."""
        return self._inputs[site.runs_in, site.t]

    @cached_property
    def _inputs(self) -> dict[tuple[str, str], set[str]]:
        inputs = defaultdict(set)
        for table, keys in self.scenario.processes.ratios.items():
            for r, t, f, _ in keys if table.startswith("Input") else ():
                inputs[self.resolution.run_in(r, t), t].add(f)
        return inputs

    def makers(self, r: str, f: str) -> list[Site]:
        """The sites that can supply the fuel in that region, also by trade."""
        fuels = set(self.scenario.tree("f").below(f))
        routes = [(one, other) for one, other, fuel in self._routes if fuel in fuels]
        places = [self.resolution.balance_region(r, f)]
        for place in places:  # it grows
            near = {self.resolution.balance_region(end, f) for ends in routes if place in ends for end in ends}
            places += sorted(near.difference(places))
        return [
            site
            for site in self.fleet.sites.values()
            if fuels & self.fleet.outputs(site) and self.resolution.balance_region(site.runs_in, f) in places
        ]

    @cached_property
    def _routes(self) -> list[Key]:
        """The regions and the fuel of each trade route and line."""
        region_of = self.resolution.region_of
        lines = self.scenario.records["TransmissionLine"]
        ends = [(region_of[line["n1"]], region_of[line["n2"]], line["f"]) for line in lines]
        return [*self.scenario["TradeRoute"].support("r", "rr", "f"), *ends]

    def learns(self, site: Site) -> bool:
        return (site.r, site.t, self.years[0]) in self.tables.get("vcumulativecapacity", {})

    def has_agents(self, site: Site) -> bool:
        return NONE not in site.owners

    def capacity_unit(self, site: Site) -> str:
        """Where plants count in power, one that gives a unit of activity per unit counts in energy a year."""
        factors = self.scenario["CapacityToActivityUnit"]
        others = [*factors.values.values(), *([factors.default.val] if factors.default else [])]
        return "energy/year" if factors.peek(site.r, site.t) == 1 and set(others) - {1} else "power"

    def in_words(self, years: Iterable[int]) -> str:
        """Such as `2020 to 2030 and 2040`. Years that were not modelled make no gap."""
        runs: list[list[int]] = []
        for y in sorted(years):
            if runs and self.horizons[0].previous(y) == runs[-1][-1]:
                runs[-1].append(y)
            else:
                runs.append([y])
        words = [word for run in runs for word in ([f"{run[0]} to {run[-1]}"] if len(run) > 2 else map(str, run))]
        return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))
