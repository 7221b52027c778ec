"""Makes the model smaller without changing its optimum. `restore` gives the solution its full detail back.

- Capacity that is free and as good as unlimited does not bound activity; enough of it is built afterwards.
- A supply chain of such technologies can follow any demand, so it is balanced once a year.
- A plant that serves only yearly demand from such a chain runs once a year.
- Plants that differ only in their capacity, its cost and its availability are run as one.
- A plant that can have no capacity gets no variables.

Limits that look too wide to matter do not hold these back, and those on activity are left out. They are checked
afterwards, and if one is broken, the next round does without that shortcut.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from graphlib import CycleError, TopologicalSorter

from nemodb.model.base import quantities as q
from nemodb.model.base.algebra import linear
from nemodb.model.base.model import NONE, Model
from nemodb.model.base.rules import Relations, Role, equal, rule
from nemodb.model.base.steps import Time
from nemodb.model.policy.limits import Deferred
from nemodb.model.reduce.allowed import Permissions, allowed_shortcuts
from nemodb.model.technologies.plants import Plant
from nemodb.model.technologies.ranges import tightest_limit
from nemodb.model.technologies.sites import Fleet, Site
from nemodb.query.resolution import Resolution
from nemodb.tables.declare import Shortcut

# A limit this many times a year's whole demand is taken to be a placeholder, such as 99999.
_WIDE = 5.0


Place = tuple[str, str, int]  # (r, f, y)


@dataclass
class Reduced:
    plants: list[Plant]  # those that the model runs
    unbound: dict[Plant, Plant] = field(default_factory=dict)  # each with the plant that it stands for
    steady: dict[Plant, Plant] = field(default_factory=dict)  # yearly, and to be spread like its availability
    following: dict[Plant, Plant] = field(default_factory=dict)  # yearly, and to be spread like the need for its output
    idle: dict[Plant, Plant] = field(default_factory=dict)  # without capacity, and so without variables
    annual_fuels: list[Place] = field(default_factory=list)  # each before the fuels that it is made from
    deferred: Deferred = field(default_factory=Deferred)


def reduce_plants(
    m: Model, fleet: Fleet, resolution: Resolution, time: Time, plants: list[Plant], permissions: Permissions
) -> Reduced:
    # A model that is shown to the user, or that the user adds to, must be the whole one.
    if not (m.options.reduce and permissions.allowed) or m.options.write_model or m.options.constraints:
        return Reduced(plants)
    reducer = _Reducer(m, fleet, resolution, time, permissions)
    reduced = reducer.reduce(plants)
    m.add(joint_capacity, reduced.plants)
    return reduced


class _Reducer:
    def __init__(self, m: Model, fleet: Fleet, resolution: Resolution, time: Time, permissions: Permissions) -> None:
        self._m, self._scenario, self._permissions = m, m.scenario, permissions
        self._fleet, self._resolution, self._time = fleet, resolution, time
        self._linked = {t for row in m.scenario.records["TechnologyLink"] for t in m.scenario.tree("t").below(row["t"])}
        self._allowed = allowed_shortcuts(m.scenario) | dict.fromkeys(permissions.in_full, Shortcut(0))
        demands = [m.scenario[table] for table in ("SpecifiedAnnualDemand", "AccumulatedAnnualDemand")]
        totals = (sum(abs(each.own(*key, y)) for each in demands for key in each.support("r", "f")) for y in m.years)
        self._wide = _WIDE * max(totals) or math.inf
        self._barred_years: dict[Site, set[int]] = {}
        self._emitted = defaultdict(list)
        for t, e in m.scenario["EmissionActivityRatio"].support("t", "e"):
            self._emitted[t].append(e)

    def reduce(self, plants: list[Plant]) -> Reduced:
        plain = [plant for plant in plants if self._is_plain(plant)]
        by_site = defaultdict(list)
        for plant in plants:
            for site in plant.sites:
                by_site[site].append(plant)
        reduced, stand_ins = Reduced([], deferred=Deferred(self._wide, self._permissions.enforced)), {}
        for site, its_plants in by_site.items():
            if all(map(self._can_follow, its_plants)) and self._is_free(site):
                for plant in its_plants:
                    stand_ins[plant] = replace(plant, potential=[None] * len(plant.steps))
                    reduced.unbound[stand_ins[plant]] = plant
        may_be_yearly = [plant for plant in plain if self._allows(plant.t, Shortcut.YEARLY_BALANCE)]
        flexible = [plant for plant in may_be_yearly if plant in stand_ins or set(plant.potential) == {None}]
        following, reduced.annual_fuels = self._supply_chains(plants, flexible)
        yearly = self._time.steps
        for plant in following:
            run = stand_ins.setdefault(plant, replace(plant))
            run.steps, run.potential = yearly(0, plant.y), [None]
            reduced.following[run] = plant
        candidates = [plant for plant in may_be_yearly if plant not in stand_ins]
        for plant in self._steady(plants, candidates, set(reduced.annual_fuels)):
            most = sum(width * (rate or 0) for width, rate in zip(plant.steps.widths, plant.potential, strict=True))
            stand_ins[plant] = replace(plant, steps=yearly(0, plant.y), potential=[most])
            reduced.steady[stand_ins[plant]] = plant
        rest = [] if self._permissions.every_row else [plant for plant in plain if plant not in stand_ins]
        for plant in filter(self._is_dead, rest):
            self._signature(plant), self._yearly_share(plant)  # read, so that its rows are not reported as overlooked
            stand_ins[plant] = replace(plant, idle=True, potential=[None] * len(plant.steps))
            reduced.idle[stand_ins[plant]] = plant
        merged = self._merge([plant for plant in rest if plant not in stand_ins])
        members = {member for plant in merged for member in plant.members}
        reduced.plants = [stand_ins.get(plant, plant) for plant in plants if plant not in members] + merged
        return reduced

    def _allows(self, t: str, shortcut: Shortcut) -> bool:
        return shortcut in self._allowed[t]

    def _is_plain(self, plant: Plant) -> bool:
        simple = plant.n == plant.a == plant.v == NONE and len(plant.capacity) == 1 and not plant.portions.ceilings
        positive = all(ratio.val > 0 for ratios in plant.recipe.values() for ratio in ratios)
        return simple and positive and plant.steps.level > 0 and len(plant.steps) > 1 and bool(self._allowed[plant.t])

    def _yearly_share(self, plant: Plant) -> float:
        share = self._scenario["MaximumAnnualUtilization"].get(plant.r, plant.t, plant.y)
        return 1.0 if share is None else share

    def _can_follow(self, plant: Plant) -> bool:
        """Whether enough capacity would let it run as it likes."""
        return self._is_plain(plant) and all(plant.potential) and self._yearly_share(plant) > 0

    def _is_free(self, site: Site) -> bool:
        m, r, t = self._m, site.r, site.t
        if not self._allows(t, Shortcut.FREE_CAPACITY) or site.type != "mature":
            return False
        unit = self._scenario["CapacityToActivityUnit"](r, t)
        return all(
            not self._scenario["CapitalCost"](r, t, y)
            and not self._scenario["FixedCost"](r, t, y)
            and hasattr(m[q.NEW_CAPACITY][r, t, NONE, y], "domain")
            and self._fleet.life(site, y) > 0
            and unit * tightest_limit(m, "TotalAnnualMaxCapacity", r, t, y) >= self._wide
            and unit * tightest_limit(m, "TotalAnnualMaxCapacityInvestment", r, t, y) >= self._wide
            for y in m.years
        )

    def _is_simple(self, r: str, f: str) -> bool:
        """Whether only the plants of `r` meet in the fuel's balance there."""
        tree = self._scenario.tree("f")
        alone = tree.is_leaf(f) and tree.level(f) == 1
        return alone and self._resolution.balance_region(r, f) == r and self._scenario.tree("r").is_leaf(r)

    def _supply_chains(self, plants: list[Plant], flexible: list[Plant]) -> tuple[list[Plant], list[Place]]:
        """The largest set of plants, and of fuels that only they make, whose inputs are such fuels or yearly ones."""
        producers: dict[Place, list[Plant]] = defaultdict(list)
        for plant in plants:
            for place in self._sliced(plant, outputs=True):
                producers[place].append(plant)
        carried = {
            ratio.f for plant in plants if plant.t in self._linked for each in plant.recipe.values() for ratio in each
        }
        chain = {
            plant for plant in flexible if all(sum(r.is_output for r in each) == 1 for each in plant.recipe.values())
        }
        while True:
            fuels = {
                place: makers
                for place, makers in producers.items()
                if chain.issuperset(makers) and self._is_simple(*place[:2]) and place[1] not in carried
            }
            kept = {plant for plant in chain if all(place in fuels for place in self._sliced(plant))}
            order: TopologicalSorter[Place] = TopologicalSorter(dict.fromkeys(fuels, ()))
            for plant in (plant for plant in flexible if plant in kept):
                for output in self._sliced(plant, outputs=True):
                    for source in self._sliced(plant, outputs=False):
                        order.add(source, output)
            try:
                if kept == chain:
                    return [plant for plant in flexible if plant in chain], list(order.static_order())
            except CycleError as loop:
                kept -= {plant for place in loop.args[1] for plant in fuels[place]}
            chain = kept

    def _sliced(self, plant: Plant, outputs: bool | None = None) -> list[Place]:
        ratios = (ratio for each in plant.recipe.values() for ratio in each if outputs in (None, ratio.is_output))
        return list(
            dict.fromkeys((plant.r, ratio.f, plant.y) for ratio in ratios if self._resolution.slice_level(ratio.f))
        )

    def _steady(self, plants: list[Plant], candidates: list[Plant], annual: set[Place]) -> Iterator[Plant]:
        timed = {f for plant in plants for _, f, _ in self._sliced(plant, outputs=False)}
        timed |= {ratio.f for plant in plants for each in plant.recipe.values() for ratio in each if ratio.val < 0}
        timed |= {f for (f,) in self._scenario["SpecifiedAnnualDemand"].support("f")}
        for plant in candidates:
            if (
                None not in plant.potential
                and all(f not in timed and self._is_simple(r, f) for r, f, _ in self._sliced(plant, outputs=True))
                and annual.issuperset(self._sliced(plant, outputs=False))
            ):
                yield plant

    def _merge(self, plants: list[Plant]) -> list[Plant]:
        alike: dict[Hashable, dict[Hashable, list[Plant]]] = defaultdict(lambda: defaultdict(list))
        for plant in plants:
            if (
                None not in plant.potential
                and self._allows(plant.t, Shortcut.MERGED_PLANTS)
                and not self._is_limited(plant)
            ):
                profile = tuple(plant.potential)
                # A yearly ceiling can be shared out only among plants that are available at the same times.
                ceiling = (share, profile) if (share := self._yearly_share(plant)) < 1 else None
                alike[self._signature(plant), ceiling][profile].append(plant)
        merged = []
        for by_profile in alike.values():
            first, *others = parts = [self._pooled(same) for same in by_profile.values()]
            members = [plant for same in by_profile.values() for plant in same]
            if others:
                merged.append(
                    replace(first, potential=[None] * len(first.steps), members=members, parts=parts, modes={})
                )
            elif first.members:
                merged.append(first)
        return merged

    def _pooled(self, plants: list[Plant]) -> Plant:
        first = plants[0]
        if len(plants) == 1:
            return first
        capacity = self._m.variables("pooled_capacity", "r t y")((first.r, first.t, first.y))
        return replace(first, capacity=[capacity], members=plants, modes={})

    def _is_dead(self, plant: Plant) -> bool:
        m, (site,) = self._m, plant.sites
        if None in plant.potential or not self._allows(plant.t, Shortcut.IDLE_PLANTS):
            return False
        if tightest_limit(m, "TotalAnnualMaxCapacity", site.r, site.t, plant.y) == 0:
            return True
        if self._scenario["ResidualCapacity"](site.r, site.t, plant.y):
            return False
        if site not in self._barred_years:
            limit = partial(tightest_limit, m, "TotalAnnualMaxCapacityInvestment", site.r, site.t)
            self._barred_years[site] = {v for v in m.years if limit(v) == 0}
        return self._barred_years[site].issuperset(self._fleet.vintages(site, plant.y))

    def _is_limited(self, plant: Plant) -> bool:
        m, r, t = self._m, plant.r, plant.t
        yearly = tightest_limit(m, "TotalTechnologyAnnualActivityUpperLimit", r, t, plant.y)
        overall = tightest_limit(m, "TotalTechnologyModelPeriodActivityUpperLimit", r, t)
        return min(yearly, overall / len(m.horizon.calendar)) < self._wide

    def _signature(self, plant: Plant) -> Hashable:
        """All that the model knows of a unit of its activity. The next modelled year prices it too."""
        scenario, r, t, y = self._scenario, plant.r, plant.t, plant.y
        years = [y, *(later for later in self._m.horizon.modelled if self._m.horizon.previous(later) == y)]
        modes = [
            (
                mode,
                frozenset(ratios),
                tuple(scenario["VariableCost"](r, t, mode, year) for year in years),
                frozenset((e, scenario["EmissionActivityRatio"](r, t, e, mode, y)) for e in self._emitted[t]),
            )
            for mode, ratios in plant.recipe.items()
        ]
        if any(cost < 0 for _, _, costs, _ in modes for cost in costs):
            return plant  # it may have a floor of its own
        has_target = scenario["REMinProductionTarget"] or scenario["REMinProductionTargetRG"]
        renewable = scenario["RETagTechnology"](r, t, y) if has_target else 0.0
        return r, y, frozenset(modes), renewable, scenario.processes.regions(r, "t", t)


@rule("r t y", role=Role.OPERATION)
def joint_capacity(m: Model, plants: list[Plant]) -> Relations:
    """Where plants are run as one: its capacity = the sum of theirs"""
    for pool in (part for plant in plants for part in plant.parts or [plant] if part.members):
        summed = linear(term for member in pool.members for term in member.capacity_terms(1.0))
        yield (pool.r, pool.t, pool.y), equal(pool.capacity[0] - summed)
