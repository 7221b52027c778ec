"""Collects the scenario's fuels, technologies, modes and parameter values before they are written as rows."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from nemodb.formats.anymod.inheritance import Key
from nemodb.formats.anymod.system import Levels, System
from nemodb.formats.anymod.timeline import Mask, Series

RUN = "run"
PER_MWH = 1e-3  # EUR/MWh in million EUR per GWh
PER_TONNE = 1e-6  # t in Mt


class Fuel(NamedTuple):
    dispatch: Levels
    invest_region: int
    exact: bool = False
    description: str = ""


@dataclass(eq=False)
class Unit:
    """A technology of the scenario: one of AnyMOD's, or an auxiliary one for a part of it, a link or a trade."""

    name: str
    description: str = ""
    type: str = "unlimited"
    parent: str = ""
    invest_region: int | None = None
    disaggregated: bool = False
    availability: dict[int, tuple[Series, int]] = field(default_factory=dict)  # (series, time level) by region
    modes: list[Mode] = field(default_factory=list)


@dataclass(eq=False)
class Mode:
    """A way to run a unit in one region. Its series are per unit of activity, for the steps of the time level."""

    unit: Unit
    name: str
    region: int
    level: int
    outputs: dict[str, Series] = field(default_factory=dict)  # by fuel
    inputs: dict[str, Series] = field(default_factory=dict)
    cost: Series | float = 0.0
    emission_cost: Series | float = 0.0
    ends: tuple[int, int] | None = None  # (source, target) of a link

    def add_ratio(self, fuel: str, ratio: Series) -> None:
        """An output where the ratio is positive, and an input where it is negative."""
        for side, part in ((self.outputs, np.maximum(ratio, 0)), (self.inputs, np.maximum(-ratio, 0))):
            if part.any():
                side[fuel] = side.get(fuel, 0.0) + part


class Term(NamedTuple):
    """One of AnyMOD's flows, as `ratio` times a mode's activity. The scenario counts it in the region `counted_in`."""

    key: Key
    mode: Mode
    ratio: Series
    counted_in: int


class Builder:
    """Regions and carriers are given by their nodes in AnyMOD's trees, and fuels and technologies by name."""

    def __init__(self, system: System) -> None:
        self.system, self.time, self.draft = system, system.time, system.draft
        self.parameters = system.parameters
        self.fuels: dict[str, Fuel] = {}
        self.units: dict[str, Unit] = {}
        self.terms: dict[str, list[Term]] = defaultdict(list)  # by quantity, as limits spell it
        # Rows by table and the rest of their key: (series, time level) for each region.
        self.series: dict[tuple[str, tuple[tuple[str, str], ...]], dict[int, tuple[Series, int]]] = defaultdict(dict)
        self.invest_level = self.time.year_level  # in time, for all fuels
        self.discount_rates = {r: self._discount_rate(r) for r in system.regions.nodes}
        self.weights = {r: self._weight(r) for r in system.regions.nodes}
        tree = system.technology_tree
        self._taken = {"technology": {tree.name(node) for node in tree.nodes}, "fuel": set(), "other": set()}
        for node, carrier in system.carriers.items():
            name = self.free_name(system.carrier_tree.name(node), "fuel")
            self.fuels[name] = Fuel(carrier.dispatch, carrier.invest.region, system.is_exact(node))

    def _discount_rate(self, region: int) -> Series:
        return self.parameters["rateDisc"](Key(self.time.year_level, region))

    def _weight(self, region: int) -> Series:
        """The discount factor of each year. Only levels of investment have one of their own."""
        regions = self.system.regions
        own = {carrier.invest.region for carrier in self.system.carriers.values()}
        source = next((r for r in regions.lineage(region) if regions.level(r) in own), None)
        if source is None and regions.children[region]:
            return np.mean([self._weight(child) for child in regions.children[region]], axis=0)
        factors = (1 + self.discount_rates[source or region]) ** -self.time.years_apart
        return np.cumprod(factors) / (factors[0] if self.system.of_2019 else 1)

    def carrier(self, node: int) -> str:
        return self.system.carrier_tree.name(node)

    def region(self, node: int) -> str:
        return self.system.regions.name(node)

    def free_name(self, wanted: str, kind: str) -> str:
        """Reserve a name, with a number after it if it is taken."""
        name, count = wanted, 1
        while name in self._taken[kind]:
            name = f"{wanted} ({(count := count + 1)})"
        self._taken[kind].add(name)
        return name

    def fuel(self, name: str, levels: Levels, meaning: str, exact: bool = False) -> str:
        """Add an auxiliary fuel, whose balance stands for one of AnyMOD's constraints."""
        name = self.free_name(name, "fuel")
        self.fuels[name] = Fuel(levels, levels.region, exact, meaning)
        self.draft.auxiliary("FUEL", name, meaning)
        return name

    def unit(self, name: str, meaning: str, shown_as: str = "", show_capacity: bool = False) -> Unit:
        """Add an auxiliary technology. It needs no capacity until it is given a type."""
        name = self.free_name(name, "technology")
        self.units[name] = Unit(name, meaning)
        self.draft.auxiliary("TECHNOLOGY", name, meaning, shown_as, show_capacity)
        return self.units[name]

    def mode(self, unit: Unit, region: int, level: int, name: str = RUN) -> Mode:
        unit.modes.append(Mode(unit, name, region, level))
        return unit.modes[-1]

    def put(self, table: str, region: int, values: Series | float, level: int | None = None, **key: str) -> None:
        """A parameter's rows for a region: a number, or a series by year or by step. NaN gets no row."""
        level = self.time.year_level if level is None else level
        series = np.broadcast_to(np.asarray(values, float), self.time.count(level))
        self.series[table, tuple(key.items())][region] = (series, level)

    def add_flow(self, quantity: str, mode: Mode, key: Key, ratio: Series) -> None:
        """Make a flow known to limits, and charge the variable cost and the emissions that AnyMOD puts on it."""
        if not ratio.any():
            return
        self.terms[quantity].append(Term(key, mode, ratio, mode.region))
        if quantity in ("use", "gen", "stIn", "stOut"):
            cost = self.value(f"costVar{quantity[0].upper()}{quantity[1:]}", key, mode, ratio)
            mode.cost = mode.cost + self.discounted(mode, [key.region], cost * ratio * PER_MWH)
        if quantity == "use":
            emitted = self.count_emissions(mode, key, ratio, mode.region)
            price = self.value("emissionPrc", key, mode, emitted)
            mode.emission_cost = mode.emission_cost + self.discounted(mode, [key.region], price * emitted)

    def count_emissions(self, mode: Mode, key: Key, ratio: Series, counted_in: int) -> Series:
        """Count the emissions of a flow or a loss, and return them."""
        emitted = self.value("emissionFac", key, mode, ratio) * ratio * PER_TONNE
        if emitted.any():
            self.terms["emission"].append(Term(key, mode, emitted, counted_in))
        return emitted

    def value(self, name: str, key: Key, mode: Mode, ratio: Series) -> Series:
        """A parameter of a flow, on the steps of the mode that carries it."""
        needed = self.time.total(ratio != 0, mode.level, key.time) > 0
        return self.time.spread(self.parameters[name](key, needed), key.time, mode.level)

    def discounted(self, mode: Mode, regions: Iterable[int], cost: Series) -> Series:
        """A cost that the mode's region pays, and that AnyMOD discounts by the mean factor of `regions`."""
        return cost * self.steps(self.relative_weight(regions, mode.region), mode.level)

    def relative_weight(self, regions: Iterable[int], payer: int) -> Series:
        return np.mean([self.weights[region] for region in regions], axis=0) / self.weights[payer]

    def steps(self, yearly: Series | Mask, level: int) -> Series:
        """Each year's value, repeated for its steps on a level."""
        return self.time.spread(yearly, self.time.year_level, level)

    def constraint(self, name: str, meaning: str, sense: str, scope: str, rhs: float | None) -> str:
        """Add a UserConstraint, and return its name."""
        name = self.free_name(name, "other")
        self.draft.add("UserConstraint", (name, meaning, sense, rhs, scope))
        self.draft.auxiliary("UserConstraint", name, meaning)
        return name

    def availability(self, values: Series) -> Series:
        """AnyMOD takes an availability below its option avaMin as 0."""
        return np.where(values < self.system.options.least_availability, 0, values)


def without_zeros(values: Series) -> Series:
    """NaN in place of each 0, so that `Builder.put` writes no row for it."""
    return np.where(values, values, np.nan)


def inverse(values: Series) -> Series:
    """1 / value, and 0 for 0."""
    return np.divide(1, values, out=np.zeros_like(values), where=values != 0)
