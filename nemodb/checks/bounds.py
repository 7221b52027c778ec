"""Works out upper bounds on a technology's capacity and activity in any plan, with the rows that set them.

A bound may be too high, but never too low: what is not understood here counts as no limit.
"""

import math
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nemodb.checks.modes import Modes, with_overrides
from nemodb.checks.wording import by_subject
from nemodb.query.param import Param, Source
from nemodb.query.resolution import Resolution
from nemodb.query.scenario import Scenario
from nemodb.query.tree import Key, Member
from nemodb.tables.learning import CURVE

# The tables that the bounds come from, besides limits and amounts.
READS = (
    *with_overrides("AvailabilityFactor"),
    *with_overrides("OperationalLife"),
    *("MaximumAnnualUtilization", "CapacityToActivityUnit", "YearSplit", "EarlyRetirement", *CURVE),
)

Cause = tuple[Param, Key]
Array = NDArray[np.float64]
Steps = tuple[list[Member], NDArray[np.int_], Array]


class Bound(NamedTuple):
    val: float
    causes: tuple[Cause, ...] = ()


UNBOUNDED = Bound(math.inf)


def lowest(*bounds: Bound) -> Bound:
    return min(bounds, key=lambda bound: bound.val, default=UNBOUNDED)


def total(bounds: Iterable[Bound]) -> Bound:
    listed = list(bounds)
    return Bound(sum(bound.val for bound in listed), tuple(cause for bound in listed for cause in bound.causes))


def sources(causes: Iterable[Cause]) -> list[Source]:
    """The rows behind the causes, with the first of each table in front, so that a message names every table."""
    found = [param.source(*key) for param, key in dict.fromkeys(causes)]
    by_table = by_subject((source.rows[0].table, source) for source in found if source.rows)
    return [*(alike[0] for alike in by_table.values()), *found]


def times(factor: float, amount: float) -> float:
    """A product in which 0 times infinity is 0."""
    return factor * amount if factor and amount else 0.0


class Bounds:
    """Capacity is bounded where a technology is built, and activity where it runs. Either may be a parent region."""

    def __init__(
        self, scenario: Scenario, resolution: Resolution, modes: Modes, years: Sequence[int], learning: bool
    ) -> None:
        self._modes, self._learning = modes, learning
        self._scenario, self._resolution, self._years = scenario, resolution, years
        # The number of calendar years that each modelled year stands for.
        self.span = {y: y - before for y, before in zip(years, [scenario.years[0] - 1, *years], strict=False)}
        self.limits_over = cache(self._limits_over)
        self.new_capacity = cache(self._new_capacity)
        self.capacity = cache(self._capacity)
        self.life = cache(self._life)
        self.widths = cache(self._widths)
        self.steps = cache(self._steps)
        self.sites = cache(self._sites)
        self.type = cache(self._type)

    def _type(self, t: Member) -> str:
        record = self._scenario.inherited_record("TechnologyType", t)
        return record["type"] if record else "mature"

    def can_build(self, leaf: Member, t: Member, y: int) -> bool:
        r = self._resolution.built_in(leaf, t)
        room = self.limit("TotalAnnualMaxCapacity", r, t, y).val > self._scenario["ResidualCapacity"](r, t, y)
        return self.new_capacity(r, t, y).val > 0 and (room or bool(self._scenario["EarlyRetirement"](r, t)))

    def can_run(self, leaf: Member, t: Member, y: int) -> bool:
        r = self._resolution.built_in(leaf, t)
        return self.capacity(r, t, y).val > 0 and self.activity_limit(leaf, t, y).val > 0

    def activity_limit(self, r: Member, t: Member, y: int) -> Bound:
        return self.limit("TotalTechnologyAnnualActivityUpperLimit", self._resolution.run_in(r, t), t, y)

    def limit(self, table: str, r: Member, t: Member, y: int) -> Bound:
        """The lowest limit in `table` or its RG and TG forms, on the technology or on anything that includes it."""
        found = UNBOUNDED
        for param, key in self.limits_over(table, r, t):
            if (val := param.get(*key, y)) is not None and val < found.val:
                found = Bound(max(val, 0.0), ((param, (*key, y)),))
        return found

    def _limits_over(self, table: str, r: Member, t: Member) -> list[Cause]:
        scenario = self._scenario
        above = {"r": scenario.tree("r").lineage(r), "t": scenario.tree("t").lineage(t)}
        found: list[Cause] = []
        for name in (table, f"{table}RG", f"{table}TG"):
            if param := scenario.params.get(name):
                members = [
                    above.get(column) or self._groups(column, above[column[0]]) for column in param.table.index[:2]
                ]
                found += [(param, key) for key in product(*members)]
        return found

    def _groups(self, column: str, nodes: Sequence[Member]) -> list[Member]:
        groups = self._scenario.tree(column).leaves
        return [group for group in groups if not set(nodes).isdisjoint(self._scenario.group_members(column, group))]

    def _new_capacity(self, r: Member, t: Member, y: int) -> Bound:
        if self.type(t) in ("stock", "unlimited"):
            return Bound(0.0)
        yearly = self.limit("TotalAnnualMaxCapacityInvestment", r, t, y)
        return Bound(yearly.val * self.span[y], yearly.causes)

    def _life(self, r: Member, t: Member, built: int) -> float:
        life = self._scenario["OperationalLifeByVintage"].get(r, t, built)
        return math.inf if life is None else life

    def vintages(self, r: Member, t: Member, y: int) -> list[int]:
        """The modelled years whose new capacity still stands in `y`."""
        return [v for v in self._years if v <= y and y - v < self.life(r, t, v)]

    def _capacity(self, r: Member, t: Member, y: int) -> Bound:
        if self.type(t) == "unlimited":
            return UNBOUNDED
        return lowest(
            self.limit("TotalAnnualMaxCapacity", r, t, y), self._buildable(r, t, y), self._end_of_curve(r, t, y)
        )

    def _buildable(self, r: Member, t: Member, y: int) -> Bound:
        """The residual capacity, and all that the limits on investment let be built by `y`."""
        if math.isinf(self.new_capacity(r, t, y).val) and self.life(r, t, y) > 0:
            return UNBOUNDED
        residual = self._scenario["ResidualCapacity"]
        built = total(self.new_capacity(r, t, v) for v in self.vintages(r, t, y))
        return Bound(max(residual(r, t, y), 0.0) + built.val, (*built.causes, (residual, (r, t, y))))

    def _end_of_curve(self, r: Member, t: Member, y: int) -> Bound:
        """A technology that learns cannot be built beyond TL_CCAPM."""
        scenario = self._scenario
        if not (self._learning and scenario["TL_CCAPM"]) or any(scenario[name].get(r, t) is None for name in CURVE):
            return UNBOUNDED
        if scenario.records["TEG"] and not scenario.inherited_record("TEG", t):
            return UNBOUNDED
        room = scenario["TL_CCAPM"](r, t) - scenario["TL_CCAP0"](r, t)
        residual = max(scenario["ResidualCapacity"](r, t, y), 0.0)
        return Bound(room + residual, ((scenario["TL_CCAPM"], (r, t)),)) if room > 0 else UNBOUNDED

    def _widths(self, y: int) -> Array:
        slices = self._scenario.tree("l").leaves
        return np.array([self._scenario["YearSplit"](l, y) for l in slices])

    def _steps(self, level: int, y: int) -> Steps:
        """The year cut at a level of the slices' tree: the steps, the step of each slice that lasts, their lengths."""
        tree, widths = self._scenario.tree("l"), self.widths(y)
        labels = [tree.at_level(l, level) for l, width in zip(tree.leaves, widths, strict=True) if width > 0]
        positions = {label: i for i, label in enumerate(dict.fromkeys(labels))}
        step_of = np.array([positions[label] for label in labels], dtype=int)
        return list(positions), step_of, np.bincount(step_of, widths[widths > 0]).astype(float)

    def _leaves(self, r: Member, t: Member) -> list[Member]:
        return [leaf for leaf in self._scenario.tree("r").leaves_below(r) if (leaf, t) in self._scenario.couplings]

    def _sites(self, r: Member, t: Member) -> list[Member]:
        """The regions in which the technology is built, of those that run as `r`."""
        return list(dict.fromkeys(self._resolution.built_in(leaf, t) for leaf in self._leaves(r, t)))

    def activity_rate(self, r: Member, t: Member, y: int, *, per_capacity: bool = False) -> Array:
        """The most activity in each slice, as a rate per year, of what runs in `r` or of one unit of its capacity."""
        scenario, slices = self._scenario, self._scenario.tree("l")
        leaves = self._leaves(r, t)
        modes = [mode for leaf in leaves for mode in self._modes.of(leaf, t, y)]
        if not modes:
            return np.zeros(len(slices.leaves))
        level = max(self._resolution.slice_level(f) for mode in modes for f in (*mode.inputs, *mode.outputs))
        labels = [slices.at_level(l, level) for l in slices.leaves] if 0 < level < slices.depth else slices.leaves
        # Regions that run as one share a mean, which is at most the best of their values.
        regions = dict.fromkeys((r, *leaves))
        units = np.array([scenario["CapacityToActivityUnit"].get(region, t) for region in regions], dtype=float)
        factors = np.array([each for region in regions for each in self._factors(region, t, labels, y)], dtype=float)
        rate = units.max() * factors.max(axis=0).clip(min=0)  # NaN where activity needs no capacity
        if self.type(t) == "unlimited":
            rate[:] = math.nan
        if not per_capacity:
            rate[rate > 0] *= sum(self.capacity(site, t, y).val for site in self.sites(r, t))
        return np.where(np.isnan(rate), math.inf, rate)

    def _factors(self, r: Member, t: Member, labels: list[Member], y: int) -> Iterable[list[float | None]]:
        yield self._scenario["AvailabilityFactor"].along("l", labels, r, t, y)
        by_vintage = self._scenario["AvailabilityFactorByVintage"]
        for v in self._years if by_vintage and self.type(t) == "emerging" else ():
            if v <= y:
                yield by_vintage.along("l", labels, r, t, v, y)

    def _capacity_causes(self, r: Member, t: Member, y: int) -> tuple[Cause, ...]:
        return total(self.capacity(site, t, y) for site in self.sites(r, t)).causes

    def slice_causes(self, r: Member, t: Member, l: Member, y: int) -> tuple[Cause, ...]:
        """What bounds the activity in a slice."""
        availability = self._scenario["AvailabilityFactor"]
        factor = availability(r, t, l, y)
        return (
            *(self._capacity_causes(r, t, y) if factor else ()),
            *([(availability, (r, t, l, y))] if factor < 1 else ()),
        )

    def activity(self, r: Member, t: Member, y: int) -> Bound:
        """The most activity in a year, of what runs in `r`."""
        rate, widths = self.activity_rate(r, t, y), self.widths(y)
        # A technology that runs once a year has the whole year, even if the slices do not quite fill it.
        most = float(widths[widths > 0] @ rate[widths > 0]) / min(float(widths.sum()) or 1.0, 1.0)
        causes, ceiling = self._capacity_causes(r, t, y), self._scenario["MaximumAnnualUtilization"]
        if not most and not causes and (leaves := self._leaves(r, t)) and self._modes.of(leaves[0], t, y):
            causes = self.slice_causes(r, t, self._scenario.tree("l").leaves[0], y)
        is_leaf = self._scenario.tree("r").is_leaf(r)
        if is_leaf and math.isfinite(most) and (share := ceiling.get(r, t, y)) is not None and share < 1:
            most, causes = share * most, (*causes, (ceiling, (r, t, y)))
        return lowest(Bound(most, causes), self.activity_limit(r, t, y))
