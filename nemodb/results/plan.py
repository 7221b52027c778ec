"""The solution in plain numbers, gathered group by group, from which every result table is made."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nemodb.model.base.flows import DEMANDS, PRODUCTION, Flow, Kind
from nemodb.model.base.ledger import Ledgers
from nemodb.model.base.model import NONE
from nemodb.model.base.steps import Rates, Steps
from nemodb.model.base.years import Horizon
from nemodb.model.build import System
from nemodb.model.costs.learning import Learner
from nemodb.model.network.power_flow import Transfer
from nemodb.query.scenario import Scenario
from nemodb.query.tree import Member
from nemodb.results.economics.gather import Economics
from nemodb.results.prices import find_prices

Array = NDArray[np.float64]

_ROUNDING = 1e-7  # a surplus below this share of a fuel's flows is the solver's rounding


class Series(Enum):
    """What a profile holds. Energy is a rate per year."""

    ACTIVITY = auto()
    PRODUCTION = auto()  # in the steps of the technology
    PRODUCTION_BY_FUEL = auto()  # in the steps of the fuel
    USE = auto()
    USE_BY_FUEL = auto()
    DEMAND = auto()
    UNMET_DEMAND = auto()
    SURPLUS = auto()  # over the year, of a fuel without a CurtailmentCost
    TRADE = auto()
    CHARGE = auto()
    DISCHARGE = auto()
    LINE_FLOW = auto()  # in MW, from n1 to n2
    LINE_REVERSED = auto()  # 1 where nothing flows from n1 to n2
    LINE_COST = auto()
    LINE_RECEIPT = auto()
    LINE_LOSS = auto()
    NODE_IMPORT = auto()  # what lines bring to a node, less what they take
    PRICE = auto()
    SOLD = auto()  # the production that a price applies to
    SOLD_VALUE = auto()
    BOUGHT = auto()  # the demand and use that it applies to
    BOUGHT_VALUE = auto()


_OF_FLOWS = {
    **dict.fromkeys(PRODUCTION, Series.PRODUCTION),
    Kind.USE: Series.USE,
    Kind.DEMAND: Series.DEMAND,
    Kind.UNMET: Series.UNMET_DEMAND,
    Kind.LINE: Series.NODE_IMPORT,
}
BY_FUEL = {Series.PRODUCTION: Series.PRODUCTION_BY_FUEL, Series.USE: Series.USE_BY_FUEL}
VALUE_OF = {Series.SOLD: Series.SOLD_VALUE, Series.BOUGHT: Series.BOUGHT_VALUE}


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

    def at(self, coarser: Steps) -> Profile:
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
    profiles: dict[Series, list[Profile]] = field(default_factory=lambda: defaultdict(list))
    learners: dict[int, list[Learner]] = field(default_factory=dict)  # by year, as kinks may differ between groups
    economics: Economics = field(default_factory=Economics)

    def add_group(self, system: System, duals: Mapping[Any, float]) -> None:
        """Take over a solved model's numbers."""
        reader = _Reader(system, self.profiles)
        reader.read()
        if duals and system.model.options.wants_fuel_prices:
            reader.read_prices(duals)
        self.economics.add_group(system, duals)
        self.horizon, self.ledgers = system.model.horizon, system.model.evaluate()
        reader.read_surplus()
        self.learners.update(dict.fromkeys(system.model.years, system.learners))


class _Reader:
    """Turns the variables of a solved model into profiles."""

    def __init__(self, system: System, profiles: dict[Series, list[Profile]]) -> None:
        self._system, self._profiles = system, profiles
        self._values: dict[Rates, Array] = {}

    def _rates(self, rates: Rates) -> Array:
        if rates not in self._values:
            self._values[rates] = rates.solved()
        return self._values[rates]

    def _add(self, series: Series, steps: Steps, values: Array, **members: Member) -> None:
        self._profiles[series].append(Profile({**members, "y": steps.y}, steps, values))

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
                self._add(Series.ACTIVITY, rates.steps, self._rates(rates), r=plant.r, n=plant.n, t=plant.t, m=mode)
        for flow in system.flows:
            if series := _OF_FLOWS.get(flow.kind):
                self._profiles[series].append(profile := self._flow(flow))
                if series in BY_FUEL:
                    steps = system.time.steps(system.resolution.slice_level(flow.f), profile.steps.y)
                    self._profiles[BY_FUEL[series]].append(profile.at(steps))
        for (r, rr, f, _), rates in system.routes.items():
            self._add(Series.TRADE, rates.steps, self._rates(rates), r=r, rr=rr, f=f)
        for store in system.stores:
            for direction in store.connections:
                values = [sum(factor * item.value for factor, item in terms) for terms in store.rates(direction)]
                self._add(
                    Series[direction.upper()],
                    store.steps,
                    np.array(values, dtype=float),
                    r=store.r,
                    n=store.n,
                    s=store.s,
                )
        for transfer in system.transfers:
            self._read_line(transfer)

    def read_surplus(self) -> None:
        """The surplus that costs nothing. In a tree of fuels it belongs to the top, which any child may serve."""
        system = self._system
        fuels = system.model.scenario.tree("f")
        for balance in system.balances:
            if balance.a == NONE and balance.f not in fuels.parent and not (balance.exact or balance.curtailment_cost):
                y = balance.steps.y
                amounts = [
                    factor * np.dot(self._rates(flow.rates) * flow.ratio, flow.rates.steps.widths)
                    for factor, flow in balance.flows
                ]
                surplus = sum(amounts)
                if surplus > _ROUNDING * sum(map(abs, amounts)):
                    year = system.time.steps(0, y)
                    self._add(Series.SURPLUS, year, surplus / np.array(year.widths), r=balance.r, f=balance.f)

    def _read_line(self, transfer: Transfer) -> None:
        record, steps = transfer.line.record, transfer.steps
        members = {"tr": transfer.line.tr, "f": record["f"]}
        net = self._rates(transfer.forward) - (self._rates(transfer.backward) if transfer.backward else 0.0)
        self._add(Series.LINE_FLOW, steps, net, **members)
        self._add(Series.LINE_REVERSED, steps, (net <= 0).astype(float), **members)
        self._add(
            Series.LINE_COST, steps, abs(net) * transfer.units[0] * max(record["variablecost"] or 0, 0), **members
        )
        for n, unit, towards in zip((record["n1"], record["n2"]), transfer.units, (-net, net), strict=True):
            sent = np.maximum(towards, 0.0) * unit
            self._add(Series.LINE_RECEIPT, steps, sent * transfer.efficiency, n=n, **members)
            self._add(Series.LINE_LOSS, steps, sent * (transfer.efficiency - 1), n=n, **members)

    def read_prices(self, duals: Mapping[Any, float]) -> None:
        """Each price with the production and the consumption that it applies to."""
        system = self._system
        for price in find_prices(system.model, system.balances, system.resolution, system.time, system.accounts, duals):
            balance, steps = price.balance, price.steps
            weights = {Series.SOLD: np.zeros(len(steps)), Series.BOUGHT: np.zeros(len(steps))}
            for factor, flow in balance.flows:
                side = Series.SOLD if flow.kind in PRODUCTION else Series.BOUGHT
                if flow.kind in (*PRODUCTION, Kind.USE, *DEMANDS) and flow.rates.steps.level >= steps.level:
                    weights[side] += factor * self._flow(flow).at(steps).values
            members = {"r": balance.r, "n": balance.n, "f": balance.f}
            traded = (weights[Series.SOLD] != 0) | (weights[Series.BOUGHT] != 0)
            self._add(Series.PRICE, steps, np.where(traded, price.values, np.nan), **members)
            for side, weight in weights.items():
                self._add(side, steps, weight, **members)
                self._add(VALUE_OF[side], steps, weight * price.values, **members)
