"""How large a technology's capacity and activity can get. Cost curves and growth limits need a finite range."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from nemodb.model.base import quantities as q
from nemodb.model.base.algebra import Expr, number
from nemodb.model.base.flows import DEMANDS, PRODUCTION, Flows, Kind
from nemodb.model.base.model import Model
from nemodb.model.technologies.plants import Plant
from nemodb.model.technologies.sites import Fleet, Site
from nemodb.query.tree import Key

# Room for storage losses, reserve margins and the like, which the estimate from demand leaves out.
_MARGIN = 2.0
_PLACEHOLDER = 100.0
_WIDENING = 8.0
_LAST_WIDENING = 1e4


@dataclass(frozen=True)
class Range:
    """`limit` holds by the scenario's rows. `estimate` comes from demand, and is widened if a solution reaches it."""

    limit: float
    estimate: float
    remedy: str  # the table that would set a limit


def tightest_limit(m: Model, table: str, r: str, t: str, *y: int) -> float:
    """The lowest value of an upper limit on a technology, or on a sum that it is part of."""
    scenario, found = m.scenario, []
    regions, technologies = scenario.tree("r").lineage(r), scenario.tree("t").lineage(t)

    def groups(column: str, lineage: tuple[str, ...]) -> list[str]:
        return [
            name for name in scenario.tree(column).leaves if set(lineage) & set(scenario.group_members(column, name))
        ]

    if scenario[table]:
        found += [scenario[table].get(region, technology, *y) for region in regions for technology in technologies]
    if scenario.params.get(table + "RG"):
        found += [scenario[table + "RG"].get(rg, each, *y) for rg in groups("rg", regions) for each in technologies]
    if scenario.params.get(table + "TG"):
        found += [scenario[table + "TG"].get(each, tg, *y) for tg in groups("tg", technologies) for each in regions]
    return max(0.0, min((limit for limit in found if limit is not None), default=math.inf))


class Ranges:
    def __init__(self, m: Model, fleet: Fleet, plants: list[Plant], flows: Flows, widening: dict[Key, float]) -> None:
        self._m, self._fleet, self._plants, self._flows = m, fleet, plants, flows
        self._useful: dict[str, float] = {}
        self._widening = widening
        self._estimated: dict[Key, tuple[Expr, float]] = {}

    def top(self, span: Range, key: Key) -> tuple[float, bool]:
        """The upper end of a range, and whether it is only an estimate."""
        estimate = span.estimate * self._widening.get(key, 1.0)
        return (estimate, True) if estimate < span.limit else (span.limit, False)

    def note_estimate(self, key: Key, quantity: Expr, top: float) -> None:
        """The model holds `quantity` below `top`, although no row of the scenario says so."""
        self._estimated[key] = (quantity, top)

    def widen_reached_estimates(self) -> bool:
        """Widen each estimated range whose top the solution reached, since the optimum may lie beyond it."""
        return self._widen([key for key, (x, top) in self._estimated.items() if number(x) >= 0.999 * top], _WIDENING)

    def widen_all_estimates(self) -> bool:
        """Widen every estimated range, so that none of them is the reason why the model is infeasible."""
        return self._widen([key for key in self._estimated if self._widening.get(key, 1.0) < _LAST_WIDENING], 100.0)

    def _widen(self, keys: list[Key], factor: float) -> bool:
        self._widening.update({key: self._widening.get(key, 1.0) * factor for key in keys})
        return bool(keys)

    def capacity(self, site: Site, y: int) -> Range:
        residual = self._m.scenario["ResidualCapacity"](site.r, site.t, y)
        built = [self._new_limit(site, v) for v in self._fleet.vintages(site, y)]
        limit = min(tightest_limit(self._m, "TotalAnnualMaxCapacity", site.r, site.t, y), residual + sum(built))
        return self._range(limit, residual + self._useful_capacity(site, y), "TotalAnnualMaxCapacity", self._unit(site))

    def new_capacity(self, site: Site, y: int) -> Range:
        return self._range(
            self._new_limit(site, y),
            self._useful_capacity(site, y),
            "TotalAnnualMaxCapacityInvestment",
            self._unit(site),
        )

    def activity(self, r: str, t: str, y: int) -> Range:
        table = "TotalTechnologyAnnualActivityUpperLimit"
        limit = tightest_limit(self._m, table, r, t, y)
        if (most := self._potentials[t][1]) < math.inf:
            capacity = sum(self.capacity(site, y).limit for site in self._fleet.pools[r, t])
            limit = min(limit, most * capacity if most else 0.0)
        return self._range(limit, self._useful_rate(t, ()) or math.inf, table)

    def _range(self, limit: float, estimate: float, remedy: str, energy_per_unit: float = 1.0) -> Range:
        """A placeholder such as 1e12 is too wide to draw a curve over, so all demand together stands in for it."""
        scale = _PLACEHOLDER * sum(self._chain[2].values()) / energy_per_unit
        return Range(limit, scale if math.isinf(estimate) and 0 < scale < limit < math.inf else estimate, remedy)

    def _unit(self, site: Site) -> float:
        return self._m.scenario["CapacityToActivityUnit"].peek(site.r, site.t) or 1.0

    def _new_limit(self, site: Site, y: int) -> float:
        m = self._m
        if y < m.years[0]:
            return sum(number(m[q.NEW_CAPACITY][site.r, site.t, a, y]) for a in site.owners)
        yearly = tightest_limit(self._m, "TotalAnnualMaxCapacityInvestment", site.r, site.t, y)
        may_retire = m.scenario["EarlyRetirement"](site.r, site.t)
        total = math.inf if may_retire else tightest_limit(self._m, "TotalAnnualMaxCapacity", site.r, site.t, y)
        return min(yearly * len(m.horizon.interval(y)), total)

    def _useful_capacity(self, site: Site, y: int) -> float:
        units = self._m.scenario["CapacityOfOneTechnologyUnit"]
        largest_unit = max((units(site.r, site.t, v) for v in self._fleet.vintages(site, y)), default=0.0)
        return (self._useful_rate(site.t, ()) / self._potentials[site.t][0] or math.inf) + largest_unit

    @cached_property
    def _potentials(self) -> dict[str, tuple[float, float]]:
        """By technology: a low and the highest activity per unit of capacity. Slices of almost none are let go."""
        found: dict[str, tuple[float, float]] = defaultdict(lambda: (math.inf, 0.0))
        for plant in self._plants:
            rates = [rate for rate in plant.potential if rate]
            yearly = self._m.scenario["MaximumAnnualUtilization"].peek(plant.r, plant.t, plant.y) or 1.0
            low = max(min(rates), max(rates) / 20) * yearly * plant.share if rates else math.inf
            high = math.inf if None in plant.potential else max(rates, default=0.0)
            found[plant.t] = min(found[plant.t][0], low), max(found[plant.t][1], high)
        return found

    @cached_property
    def _chain(self) -> tuple[dict[str, dict[str, float]], dict[str, dict[str, float]], dict[str, float]]:
        """The least output by technology and fuel, the most input by fuel and technology, and peak demand by fuel."""
        outputs: dict[str, dict[str, float]] = defaultdict(dict)
        inputs: dict[str, dict[str, float]] = defaultdict(dict)
        peaks: dict[tuple[str, int], float] = defaultdict(float)
        for flow in self._flows:
            ratios = [abs(ratio) for ratio in flow.ratios if ratio]
            if flow.kind in DEMANDS:
                peaks[flow.f, flow.rates.steps.y] += max(flow.rates.items, default=0.0)
            elif flow.kind in PRODUCTION and ratios:
                outputs[flow.t][flow.f] = min(outputs[flow.t].get(flow.f, math.inf), *ratios)
            elif flow.kind is Kind.USE and ratios:
                inputs[flow.f][flow.t] = max(inputs[flow.f].get(flow.t, 0.0), *ratios)
        demand: dict[str, float] = defaultdict(float)
        for (f, _), peak in peaks.items():
            demand[f] = max(demand[f], peak)
        return outputs, inputs, demand

    def _useful_rate(self, t: str, downstream_of: tuple[str, ...]) -> float:
        """The activity at which it alone would serve the peak of all that takes its output, in all regions."""
        if t not in self._useful:
            outputs, inputs, demand = self._chain
            fuels, chain = self._m.scenario.tree("f"), (*downstream_of, t)

            def need(f: str) -> float:
                used = (
                    ratio * self._useful_rate(user, chain) for user, ratio in inputs[f].items() if user not in chain
                )
                return demand[f] + sum(used)

            needs = (sum(map(need, fuels.below(fuels.lineage(f)[-1]))) / ratio for f, ratio in outputs[t].items())
            self._useful[t] = max(needs, default=0.0)
        return self._useful[t] * (1 if downstream_of else _MARGIN)
