"""The solution in plain numbers, gathered group by group, from which every result table is made."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nemodb.model.base.flows import PRODUCTION, Flow, Kind
from nemodb.model.base.ledger import Ledgers
from nemodb.model.base.steps import Rates, Steps
from nemodb.model.base.years import Horizon
from nemodb.model.build import System
from nemodb.model.costs.learning import Learner
from nemodb.model.network.power_flow import Transfer
from nemodb.query.scenario import Scenario
from nemodb.query.tree import Member
from nemodb.results.prices import find_prices

Array = NDArray[np.float64]


@dataclass(frozen=True, slots=True)
class Profile:
    """A value in each step of one year, and the members of its index."""

    members: Mapping[str, Member]
    steps: Steps
    values: Array

    @property
    def total(self) -> float:
        """The amount over the year, if the values are rates."""
        return float(np.dot(self.values, self.steps.widths))

    def at(self, coarser: Steps) -> "Profile":
        """The mean rates in coarser steps."""
        if coarser is self.steps:
            return self
        amounts = np.bincount(self.steps.within(coarser), self.values * self.steps.widths, len(coarser))
        return Profile(self.members, coarser, amounts / coarser.widths)


@dataclass
class Plan:
    scenario: Scenario
    horizon: Horizon | None = None  # of the last group
    ledgers: Ledgers = field(default_factory=Ledgers)
    profiles: dict[str, list[Profile]] = field(default_factory=lambda: defaultdict(list))
    learners: dict[int, list[Learner]] = field(default_factory=dict)  # by year, as kinks may differ between groups

    def add_group(self, system: System, duals: Mapping[Any, float]) -> None:
        """Take over a solved model's numbers."""
        reader = _Reader(system, self.profiles)
        reader.read()
        if duals:
            reader.read_prices(duals)
        self.horizon, self.ledgers = system.model.horizon, system.model.evaluate()
        self.learners.update(dict.fromkeys(system.model.years, system.learners))


class _Reader:
    def __init__(self, system: System, profiles: dict[str, list[Profile]]) -> None:
        self._system, self._profiles = system, profiles
        self._values: dict[Rates, Array] = {}

    def _rates(self, rates: Rates) -> Array:
        if rates not in self._values:
            self._values[rates] = rates.solved()
        return self._values[rates]

    def _add(self, name: str, steps: Steps, values: Array, **members: Member) -> None:
        self._profiles[name].append(Profile({**members, "y": steps.y}, steps, values))

    def _flow(self, flow: Flow) -> Profile:
        """What a flow gives; or what it takes, if it is a use or a demand."""
        members = {"r": flow.r, "n": flow.n, "t": flow.t, "v": flow.v, "m": flow.m, "f": flow.f, "kind": flow.kind}
        sign = -1.0 if flow.kind in (Kind.USE, Kind.DEMAND, Kind.ANNUAL_DEMAND) else 1.0
        values = sign * self._rates(flow.rates) * flow.ratio
        return Profile({**members, "y": flow.rates.steps.y}, flow.rates.steps, values)

    def read(self) -> None:
        system = self._system
        for plant in system.plants:
            for mode, rates in plant.modes.items():
                self._add("activity", rates.steps, self._rates(rates), r=plant.r, n=plant.n, t=plant.t, m=mode)
        for flow in system.flows:
            name = "production" if flow.kind in PRODUCTION else flow.kind.value
            profile = self._flow(flow)
            self._profiles[name].append(profile)
            if name in ("production", "use"):
                steps = system.time.steps(system.resolution.slice_level(flow.f), profile.steps.y)
                self._profiles[f"{name} by fuel"].append(profile.at(steps))
        for (r, rr, f, _), rates in system.routes.items():
            self._add("route", rates.steps, self._rates(rates), r=r, rr=rr, f=f)
        for store in system.stores:
            for direction in store.connections:
                values = [sum(factor * item.value for factor, item in terms) for terms in store.rates(direction)]
                self._add(direction, store.steps, np.array(values, dtype=float), r=store.r, n=store.n, s=store.s)
        for transfer in system.transfers:
            self._read_line(transfer)

    def _read_line(self, transfer: Transfer) -> None:
        record, steps = transfer.line.record, transfer.steps
        members = {"tr": transfer.line.tr, "f": record["f"]}
        net = self._rates(transfer.forward) - (self._rates(transfer.backward) if transfer.backward else 0.0)
        self._add("line flow", steps, net, **members)
        self._add("line cost", steps, abs(net) * transfer.units[0] * max(record["variablecost"] or 0, 0), **members)
        for n, unit, towards in zip((record["n1"], record["n2"]), transfer.units, (-net, net), strict=True):
            sent = np.maximum(towards, 0.0) * unit
            self._add("line receipt", steps, sent * transfer.efficiency, n=n, **members)
            self._add("line loss", steps, sent * (transfer.efficiency - 1), n=n, **members)

    def read_prices(self, duals: Mapping[Any, float]) -> None:
        """Each price with the production and the consumption that it applies to."""
        system = self._system
        for price in find_prices(system.model, system.balances, system.resolution, system.time, system.accounts, duals):
            balance, steps = price.balance, price.steps
            weights = {"received": np.zeros(len(steps)), "paid": np.zeros(len(steps))}
            for factor, flow in balance.flows:
                side = "received" if flow.kind in PRODUCTION else "paid"
                if flow.kind not in (Kind.TRADE, Kind.LINE, Kind.UNMET) and flow.rates.steps.level >= steps.level:
                    weights[side] += factor * self._flow(flow).at(steps).values
            members = {"r": balance.r, "n": balance.n, "f": balance.f}
            traded = (weights["received"] != 0) | (weights["paid"] != 0)
            self._add("price", steps, np.where(traded, price.values, np.nan), **members)
            for side, weight in weights.items():
                self._add(f"{side} quantity", steps, weight, **members)
                self._add(f"{side} value", steps, weight * price.values, **members)
