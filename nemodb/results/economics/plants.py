"""Each technology's revenue and cost at the run's prices, and how much of its capacity it uses."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from nemodb.model.base import quantities as q
from nemodb.model.base.algebra import number
from nemodb.model.base.flows import Kind
from nemodb.model.base.model import Model
from nemodb.model.base.rules import Role
from nemodb.model.build import System
from nemodb.model.technologies.plants import Plant
from nemodb.query.tree import Key
from nemodb.results.economics.break_even import buildable, decision_of
from nemodb.results.economics.valuation import Valuation, merged, worth, worths

_INVESTMENT = ("capital", "subsidy", "finance", "salvage")
_ROUNDING = 1e-9  # as a share of what is available


def _sums() -> dict[Key, float]:
    return defaultdict(float)


@dataclass
class PlantFigures:
    """By (r, t, y), in the money of that year. `r` is the region in which the technology runs."""

    revenue: dict[Key, float] = field(default_factory=_sums)
    cost: dict[Key, float] = field(default_factory=_sums)
    full_output: dict[Key, float] = field(default_factory=_sums)  # capacity * CapacityToActivityUnit
    unused: dict[Key, float] = field(default_factory=_sums)  # by (r, t, f, y)
    added_investment: dict[Key, float] = field(default_factory=_sums)  # by `add_cost` on new capacity, discounted

    def add_utilization(self, system: System) -> None:
        m, reduced = system.model, system.reduced
        for (r, t, _, _, y), capacity in m[q.CAPACITY].items():
            if y in m.years:
                unit = m.scenario["CapacityToActivityUnit"].peek(r, t) or 0.0
                self.full_output[system.fleet.sites[r, t].runs_in, t, y] += unit * number(capacity)
        outputs = defaultdict(list)
        for flow in system.flows:
            if flow.kind in (Kind.GENERATION, Kind.DELIVERY):  # a store has only what was put into it
                outputs[flow.rates].append(flow)
        for run in system.plants:
            plant = reduced.unbound.get(run) or reduced.steady.get(run) or run
            if None not in plant.potential and (idle := _unused_activity(m, plant, run)).any():
                by_fuel: dict[str, float] = defaultdict(float)
                for flow in (flow for rates in run.modes.values() for flow in outputs[rates]):
                    by_fuel[flow.f] = max(by_fuel[flow.f], float(idle @ flow.ratios))
                for f, amount in by_fuel.items():
                    self.unused[plant.r, plant.t, f, plant.y] += amount

    def add_money(self, system: System, valuation: Valuation) -> None:
        m, accounts = system.model, system.accounts
        earning = merged([valuation.output, valuation.of_role(Role.TARGET)])
        paying = merged([valuation.fuel, valuation.added])

        def undiscounted(amount: float, r: str, t: str, y: int) -> float:
            return amount / accounts.weight_of_year(accounts.place(r, "technology", t), y)

        for run in system.reduced.plants:
            for mode, variables in () if run.idle else run.variables.items():
                earned, paid = worths(earning, variables), -worths(paying, variables)
                for plant in run.members or [run]:
                    rates = plant.modes[mode].solved() if run.members else [each.value for each in variables]
                    key = (plant.r, plant.t, plant.y)
                    self.revenue[key] += undiscounted(float(earned @ rates), *key)
                    self.cost[key] += undiscounted(float(paid @ rates), *key)
        for (r, t, _, _, y), capacity in m[q.CAPACITY].items():
            if y in m.years:
                key, standing = (system.fleet.sites[r, t].runs_in, t, y), undiscounted(number(capacity), r, t, y)
                self.revenue[key] += worth([earning], capacity) * standing
                self.cost[key] -= worth([valuation.added], capacity) * standing
        for site, a, y in buildable(system) if valuation.added else ():
            per_unit = -worth([valuation.added], decision_of(m, site, a, y))
            self.added_investment[site.r, site.t, y] += per_unit * number(m[q.NEW_CAPACITY][site.r, site.t, a, y])
        for (r, t, y), amount in _own_costs(system, self.added_investment):
            built_at = system.fleet.sites.get((r, t))
            self.cost[built_at.runs_in if built_at else r, t, y] += amount


def _unused_activity(m: Model, plant: Plant, run: Plant) -> np.ndarray:
    """The energy in each step that available capacity did not run, within its yearly ceiling."""
    widths, capacity = np.array(plant.steps.widths), plant.share * sum(map(number, plant.capacity))
    available = capacity * np.array(plant.potential) * widths
    unused = np.maximum(available - sum(rates.solved() for rates in run.modes.values()) * widths, 0.0)
    ceiling = m.scenario["MaximumAnnualUtilization"].peek(plant.r, plant.t, plant.y)
    allowed = unused.sum() - (0.0 if ceiling is None else 1 - ceiling) * available.sum()
    return unused * allowed / unused.sum() if allowed > _ROUNDING * available.sum() > 0 else 0 * unused


def _own_costs(system: System, added_investment: dict[Key, float]) -> Iterator[tuple[Key, float]]:
    """Running costs, and each investment as the equal yearly payment over its life that costs the plan the same."""
    m, accounts = system.model, system.accounts
    invested = defaultdict(float, added_investment)
    for (r, kind, t, component, y), amount in m[q.COST].items():
        if kind == "technology" and component in _INVESTMENT:
            invested[r, t, y] += number(m[q.DISCOUNTED_COST][r, kind, t, component, y])
        elif kind == "technology" and y in m.years:
            yield (r, t, y), number(amount)
    for (r, t, built), amount in invested.items():
        if amount:
            life, place = system.fleet.life(system.fleet.sites[r, t], built), accounts.place(r, "technology", t)
            years = [y for y in m.horizon.modelled if 0 <= y - built < life]
            weight = sum(accounts.weight_of_year(place, y, m.horizon.modelled) for y in years)
            yield from (((r, t, y), amount / weight) for y in years if y in m.years)
