"""Who can supply each fuel in one year, and how much of it every plan must produce."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from nemodb.checks.bounds import Array, Bound, Steps, times
from nemodb.checks.inspection import Inspection
from nemodb.checks.modes import Mode
from nemodb.checks.network import line_type
from nemodb.checks.wording import listing
from nemodb.query.param import Source
from nemodb.query.tree import Key, Member

SPECIFIED = "SpecifiedAnnualDemand"


@dataclass
class Supplier:
    """A technology where it runs, with the most of a fuel that a unit of its activity gives."""

    r: Member
    t: Member
    ratio: float
    modes: list[Mode]

    @property
    def only_generates(self) -> bool:
        """Storage and links give what was generated elsewhere."""
        return not any(mode.discharges or mode.source != mode.target for mode in self.modes)


@dataclass(frozen=True)
class Need:
    """`factor` times a demand row must be supplied. The fuel of that row may be one that is made from this one."""

    factor: float
    table: str
    r: Member
    f: Member
    by_slice: bool


class Supply:
    """A balance is a (region in which the fuel is balanced, fuel) pair."""

    def __init__(self, data: Inspection, y: int) -> None:
        self._data, self.bounds, self.y = data, data.bounds, y
        self._fuels = data.scenario.tree("f")
        self._profile = cache(self._shares)

    @cached_property
    def suppliers(self) -> dict[Key, list[Supplier]]:
        resolution = self._data.resolution
        found: dict[Key, dict[Key, Supplier]] = defaultdict(dict)
        for mode in self._data.modes.in_year(self.y):
            site = (resolution.run_in(mode.r, mode.t), mode.t)
            for f in dict.fromkeys(above for output in mode.outputs for above in self._fuels.lineage(output)):
                ratio = sum(val for output, val in mode.outputs.items() if f in self._fuels.lineage(output))
                supplier = found[resolution.balance_region(mode.target, f), f].setdefault(site, Supplier(*site, 0, []))
                supplier.ratio = max(supplier.ratio, ratio)
                supplier.modes.append(mode)
        return {balance: list(by_site.values()) for balance, by_site in found.items()}

    @cached_property
    def _exporters(self) -> dict[Member, set[Key]]:
        """Topmost fuel -> the (from, to) pairs of regions that routes and lines join."""
        data, joined = self._data, defaultdict(set)
        for r, rr, f in data.routes(self.y):
            joined[self._fuels.lineage(f)[-1]].add((r, rr))
        for line in data.scenario.records["TransmissionLine"]:
            if line_type(data, line, self.y):
                r, rr = (data.resolution.region_of.get(line[end]) for end in ("n1", "n2"))
                joined[self._fuels.lineage(line["f"])[-1]].update(((r, rr), (rr, r)))
        return joined

    def catchment(self, r: Member, f: Member) -> list[Member]:
        """The region and all that can send the fuel to it. Together they import none."""
        pooled = self._data.resolution.balance_region
        joined = sorted(
            (pooled(start, f), pooled(end, f)) for start, end in self._exporters[self._fuels.lineage(f)[-1]]
        )
        regions = [r]
        for region in regions:
            regions += dict.fromkeys(start for start, end in joined if end == region and start not in regions)
        return regions

    @cached_property
    def needs(self) -> dict[Key, list[Need]]:
        """The demands that cannot go unmet, and the fuel for them where they have one way to be made."""
        data, needs = self._data, defaultdict[Key, list[Need]](list)
        demands = [(table, r, f, data[table].own(r, f, self.y)) for table, r, f in data.demands]
        # A negative demand is a supply, and a line with an efficiency above 1 has no bound.
        unbounded = {above for _, _, f, amount in demands if amount < 0 for above in self._fuels.lineage(f)}
        lines = data.scenario.records["TransmissionLine"]
        unbounded.update(f for line in lines if (line["efficiency"] or 1) > 1 for f in self._fuels.lineage(line["f"]))
        for table, r, f, amount in demands:
            if amount <= 0 or data["UnmetDemandCost"].get(r, f, self.y) is not None:
                continue
            share = 1.0
            if data.resolution.network_type(r, f, self.y):
                share = sum(data.resolution.node_shares("NodalDistributionDemand", r, f, self.y).values())
            need = Need(share, table, r, f, table == SPECIFIED and data.resolution.slice_level(f) > 0)
            for balance, passed_on in self._upstream((data.resolution.balance_region(r, f), f), need, unbounded):
                needs[balance].append(passed_on)
        return dict(needs)

    def _upstream(self, balance: Key, need: Need, passed: set[Member]) -> Iterator[tuple[Key, Need]]:
        resolution, (r, f) = self._data.resolution, balance
        if f in passed:
            return
        yield balance, need
        modes = [mode for supplier in self.suppliers.get(balance, ()) for mode in supplier.modes]
        if len(modes) != 1 or (mode := modes[0]).varies or list(mode.outputs) != [f] or self.catchment(r, f) != [r]:
            return
        for fuel, ratio in mode.inputs.items():
            if not resolution.network_type(mode.source, fuel, self.y):
                by_slice = need.by_slice and resolution.slice_level(fuel) == resolution.slice_level(f)
                further = Need(need.factor * ratio / mode.outputs[f], need.table, need.r, need.f, by_slice)
                yield from self._upstream((resolution.balance_region(mode.source, fuel), fuel), further, {*passed, f})

    def source(self, need: Need) -> Source:
        return self._data[need.table].source(need.r, need.f, self.y)

    def yearly_need(self, needs: list[Need]) -> float:
        return sum(need.factor * self._amount(need) * self._profile(need.table, need.r, need.f).sum() for need in needs)

    def needed_rates(self, needs: list[Need], f: Member) -> Array:
        """As rates per year, in each of `steps(f)`."""
        _, _, widths = self.steps(f)
        rates = np.zeros(len(widths))
        for need in needs:
            if need.by_slice:
                rates += need.factor * self._amount(need) * self._profile(need.table, need.r, need.f) / widths
        return rates

    def _amount(self, need: Need) -> float:
        return self._data[need.table].own(need.r, need.f, self.y)

    def _shares(self, table: str, r: Member, f: Member) -> Array:
        """The share of a demand in each of `steps(f)`; a single 1 if it has no profile."""
        if table != SPECIFIED or not self._data.resolution.slice_level(f):
            return np.ones(1)
        return np.array([self._data["SpecifiedDemandProfile"](r, f, l, self.y) for l in self.steps(f)[0]])

    def steps(self, f: Member) -> Steps:
        return self.bounds.steps(self._data.resolution.slice_level(f), self.y)

    def output_rates(self, supplier: Supplier, f: Member, *, per_capacity: bool = False) -> Array:
        """The most that it can give in each of `steps(f)`, as a rate per year."""
        bounds, (_, step_of, widths) = self.bounds, self.steps(f)
        lasts = bounds.widths(self.y)
        rates = bounds.activity_rate(supplier.r, supplier.t, self.y, per_capacity=per_capacity)
        return supplier.ratio * np.bincount(step_of, lasts[lasts > 0] * rates[lasts > 0]) / widths

    def yearly_output(self, supplier: Supplier) -> Bound:
        most = self.bounds.activity(supplier.r, supplier.t, self.y)
        return Bound(times(supplier.ratio, most.val), most.causes)

    def largest_first(self, suppliers: list[Supplier]) -> list[Supplier]:
        """In this order, the first one or two usually show that there is enough."""
        bounds, y = self.bounds, self._data.years[0]
        return sorted(suppliers, key=lambda each: -bounds.capacity(bounds.sites(each.r, each.t)[0], each.t, y).val)

    def own_needs(self, r: Member, f: Member, *, generated: bool) -> list[Need]:
        """The needs that no import can meet; with `generated`, no storage or link either."""
        suppliers = self.suppliers.get((r, f), [])
        if not suppliers or self.catchment(r, f) != [r] or (generated and not all(s.only_generates for s in suppliers)):
            return []
        return self.needs.get((r, f), [])


def names(suppliers: list[Supplier]) -> str:
    return listing(list(dict.fromkeys(supplier.t for supplier in suppliers)))
