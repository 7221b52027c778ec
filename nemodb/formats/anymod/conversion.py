"""A technology's conversion of carriers. Capacity and activity are measured on the input side.

AnyMOD decides each flow at its own carrier's levels. Where one activity can stand for them all, the technology keeps
its flows, with a mode for each extreme mix of carriers. Otherwise it holds only the capacity, each flow is a
technology of its own, and the balances of auxiliary fuels tie them together.
"""

from collections.abc import Iterator
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from nemodb.formats.anymod.asset import Asset, technology_assets, years_with_capacity
from nemodb.formats.anymod.builder import RUN, Builder, Mode, Unit, inverse
from nemodb.formats.anymod.capacity import Assets
from nemodb.formats.anymod.definitions import SIDES
from nemodb.formats.anymod.hierarchy import ROOT
from nemodb.formats.anymod.inheritance import Key
from nemodb.formats.anymod.system import Levels, coarsest, finest
from nemodb.formats.anymod.timeline import Series
from nemodb.formats.anymod.variants import Variant, own_unit

USE, GEN = "use", "gen"
_MOST_MIXED = 3  # more carriers on a side have too many extreme mixes
_ROUNDING = 1e-9
_BY_MODE = (
    *("effConv", "avaConv", "costVarUse", "costVarGen", "emissionFac", "emissionPrc", "emissionUp"),
    *(name + side for name in ("ratioEnerUse", "ratioEnerGen", USE, GEN) for side in SIDES),
)


class Flow(NamedTuple):
    """An input or an output. An `internal` one comes from the technology's own storage, or goes to it."""

    side: str
    carrier: int
    fuel: str
    levels: Levels
    internal: bool = False
    mode: int = ROOT  # of the storage, if that keeps its modes apart

    @property
    def sign(self) -> int:
        return 1 if self.side == GEN else -1

    def runs_in(self, mode: int) -> bool:
        return ROOT in (mode, self.mode) or mode == self.mode


Mix = dict[Flow, Series]  # each flow's share of its side


class Conversion:
    def __init__(self, builder: Builder, variant: Variant) -> None:
        self._builder, self._time, self._variant = builder, builder.time, variant
        self._technology = technology = variant.technology
        self.assets: list[Asset] = technology_assets(builder, variant, "Conv")
        self._held = years_with_capacity(builder, self.assets)
        self._flows: list[Flow] = []
        self._modes = builder.system.distinct_modes(technology, _BY_MODE, [*technology.uses, *technology.makes])

    def add(self, all_assets: Assets, internal: list[Flow]) -> None:
        """`internal` are the flows to and from the technology's own storage."""
        builder, technology = self._builder, self._technology
        for side, carriers in ((USE, technology.uses), (GEN, technology.makes)):
            self._flows += [
                Flow(side, c, builder.carrier(c), builder.system.flow_levels(technology, c)) for c in carriers
            ]
        self._flows += internal
        self._finest = finest([flow.levels for flow in self._flows])
        self._reference = coarsest([flow.levels for flow in self._flows])
        if builder.system.of_2019 and any(len({flow.levels for flow in self._side(side)}) > 1 for side in (USE, GEN)):
            message = "is balanced at the coarsest levels of its carriers, as AnyMOD does now, not as in 2019."
            builder.draft.approximated(f"the conversion of {self._variant.name}", message)
        unit = own_unit(builder, self._variant)
        all_assets.place(self.assets, unit, technology.disaggregated)
        if not any(asset.exists.any() for asset in self.assets):
            builder.draft.not_used(self._variant.name, "is never built and has no capaConvResi, so it does not run.")
        elif self._has_one_activity():
            if technology.type == "emerging" and not self._variant.vintage and unit.type != "stock":
                unit.type = "emerging"
            self._add_mixes(unit)
        else:
            self._add_flows(unit)

    def _side(self, side: str) -> list[Flow]:
        return [flow for flow in self._flows if flow.side == side]

    def _regions(self, level: int) -> list[int]:
        return [r for r in self._builder.system.regions.levels[level] if self._held[r].any()]

    def _value(self, name: str, key: Key) -> Series:
        needed = self._builder.steps(self._held[key.region], key.time)
        return self._builder.parameters[name](key, needed > 0)

    def _efficiency(self, region: int, level: int, mode: int) -> Series:
        time, above = self._reference.time, self._builder.system.regions.above(region, self._reference.region)
        return self._time.spread(self._value("effConv", self._variant.key(time, above, mode=mode)), time, level)

    def _availability(self, region: int, level: int, mode: int) -> Series:
        """It is set at the finest levels, and a coarser flow has the mean."""
        parts = [r for r in self._builder.system.regions.related(region, self._finest.region) if self._held[r].any()]
        keys = [self._variant.key(self._finest.time, part, mode=mode) for part in parts]
        values = np.mean([self._builder.availability(self._value("avaConv", key)) for key in keys], axis=0)
        return self._time.mean(values, self._finest.time, level)

    def _share(self, flow: Flow, limit: str, region: int, mode: int) -> Series:
        """A bound on the flow's share of its side, at the side's coarsest levels."""
        levels = coarsest([other.levels for other in self._side(flow.side)])
        key = self._variant.key(
            levels.time, self._builder.system.regions.above(region, levels.region), flow.carrier, mode
        )
        return self._value(f"ratioEner{flow.side.title()}{limit}", key)

    def _add_to_mode(self, mode: Mode, flow: Flow, ratio: Series, own_mode: int) -> None:
        mode.add_ratio(flow.fuel, flow.sign * ratio)
        if not flow.internal:
            region = self._builder.system.regions.above(mode.region, flow.levels.region)
            key = self._variant.key(flow.levels.time, region, flow.carrier, own_mode)
            self._builder.add_flow(
                flow.side, mode, key, ratio * self._builder.steps(self._held[mode.region], mode.level)
            )

    def _mode_name(self, mode: int) -> str:
        return self._builder.system.modes.name(mode)

    def _has_one_activity(self) -> bool:
        """Whether every dispatch that AnyMOD allows can be written as one activity at the finest levels."""
        levels = {side: {flow.levels for flow in self._side(side)} for side in (USE, GEN)}
        if any(len(levels[side]) > 1 or len(self._side(side)) > _MOST_MIXED for side in levels):
            return False
        availabilities = self._builder.parameters["avaConv"].of(self._technology.node)
        if self._finest not in levels[USE] | levels[GEN] or any(
            key.mode in self._technology.modes for key in availabilities.given
        ):
            return False
        pooled_output = any(output.region < self._finest.region for output in levels[GEN])
        return not (pooled_output and "region" in availabilities.dimensions)

    def _add_mixes(self, unit: Unit) -> None:
        level = self._finest.time
        for region in self._regions(self._finest.region):
            unit.availability[region] = (self._availability(region, level, ROOT), level)
            for own in self._modes:
                efficiency = self._efficiency(region, level, own)
                mixes = product(self._mixes(USE, region, own).items(), self._mixes(GEN, region, own).items())
                for (taken, inputs), (made, outputs) in mixes:
                    name = ", ".join(filter(None, (self._mode_name(own), taken, made))) or RUN
                    mode = self._builder.mode(unit, region, level, name)
                    possible = np.all([np.any(list(mix.values()), axis=0) for mix in (inputs, outputs) if mix], axis=0)
                    for flow, share in {**inputs, **outputs}.items():
                        self._add_to_mode(mode, flow, share * possible * (efficiency if flow.side == GEN else 1), own)
                    if not possible.all():
                        message = "its bounds on shares cannot add up to 1, so as in AnyMOD it cannot run there."
                        self._builder.draft.mapped(self._variant.name, message)

    def _mixes(self, side: str, region: int, mode: int) -> dict[str, Mix]:
        """The corners of the allowed shares: each carrier in turn gets as much as its bound and the others' leave."""
        level, flows = self._finest.time, [flow for flow in self._side(side) if not flow.internal]
        low, high = {}, {}
        for flow in flows:
            bounds = {limit: self._share(flow, limit, region, mode) for limit in SIDES}
            bounds = {limit: self._time.spread(values, flow.levels.time, level) for limit, values in bounds.items()}
            low[flow] = np.fmax(np.fmax(bounds["Low"], bounds["Fix"]), 0)
            high[flow] = np.fmin(np.fmin(bounds["Up"], bounds["Fix"]), 1)
        mixes: dict[str, Mix] = {}
        for order in permutations(flows):
            left, mix = 1 - sum(low.values(), self._time.full(level, 0)), {}
            for flow in order:
                mix[flow] = low[flow] + np.clip(left, 0, np.maximum(high[flow] - low[flow], 0))
                left = left - (mix[flow] - low[flow])
            possible = np.all([abs(left) < _ROUNDING, *(low[flow] <= high[flow] for flow in flows)], axis=0)
            mix = {flow: np.where(possible & (share > _ROUNDING), share, 0) for flow, share in mix.items()}
            if not any(all(np.allclose(mix[flow], other[flow]) for flow in flows) for other in mixes.values()):
                mixes["most " + " then ".join(flow.fuel for flow in order[:-1])] = mix
        if len(mixes) == 1:
            mixes = {"": mixes.popitem()[1]}
        for flow in self._side(side):
            if flow.internal and flow.runs_in(mode):
                mixes[flow.fuel.removeprefix(f"{self._variant.name}: ")] = {flow: self._time.full(level, 1)}
        return mixes

    def _add_flows(self, unit: Unit) -> None:
        builder, name, title = self._builder, self._variant.name, self._variant.title
        shared = {}
        for levels, flows in self._capacity_rules():
            label = f"{name}: capacity for {', '.join(flow.fuel.removeprefix(f'{name}: ') for flow in flows)}"
            shared[builder.fuel(label, levels, f"the available capacity of {title}")] = flows
        capacity_as_fuel(builder, unit, list(shared), self.assets)
        converted = {}
        for own in self._modes if self._side(USE) and self._side(GEN) else ():
            label = f"{name}: converted {self._mode_name(own)}".strip()
            converted[own] = builder.fuel(label, self._reference, f"effConv of {title}", exact=True)
        modes: list[tuple[Flow, int, Mode, Series]] = []
        for flow in self._flows:
            way = "out" if flow.side == GEN else "in"
            meaning = f"the {way}put of {builder.carrier(flow.carrier)} of {title}"
            part = builder.unit(f"{name}: {flow.fuel.removeprefix(f'{name}: ')} {way}", meaning, self._variant.own_name)
            for region, own in product(self._regions(flow.levels.region), filter(flow.runs_in, self._modes)):
                level = flow.levels.time
                mode = builder.mode(part, region, level, self._mode_name(own) or RUN)
                efficiency = self._efficiency(region, level, own)
                usable = self._availability(region, level, own) * (efficiency if flow.side == GEN else 1)
                runs = 1.0 * (usable > 0) * builder.steps(self._held[region], level)
                self._add_to_mode(mode, flow, runs, own)
                for fuel in (fuel for fuel, flows in shared.items() if flow in flows):
                    mode.add_ratio(fuel, -inverse(usable) * runs)
                if converted:
                    mode.add_ratio(converted[own], runs * (efficiency if flow.side == USE else -1))
                if not flow.internal:
                    modes.append((flow, own, mode, runs))
        self._bound_shares(modes)

    def _capacity_rules(self) -> Iterator[tuple[Levels, list[Flow]]]:
        """Flows share capacity at each level that they all reach. Inputs at the reference level follow from outputs."""
        for side in (USE, GEN):
            flows = self._side(side)
            grid = product({flow.levels.time for flow in flows}, {flow.levels.region for flow in flows})
            groups = (tuple(flow for flow in flows if flow.levels.reaches(Levels(*cell))) for cell in sorted(grid))
            for group in filter(None, dict.fromkeys(groups)):
                levels = coarsest([flow.levels for flow in group])
                if side == GEN or not self._side(GEN) or levels != self._reference:
                    yield levels, list(group)

    def _bound_shares(self, modes: list[tuple[Flow, int, Mode, Series]]) -> None:
        """A fuel's balance holds flow - share * all flows of the side, with the sign that makes it at least 0."""
        for bounded, limit in product((flow for flow in self._flows if not flow.internal), SIDES):
            name = f"ratioEner{bounded.side.title()}{limit}"
            levels, fuels = coarsest([flow.levels for flow in self._side(bounded.side)]), {}
            for flow, own, mode, runs in (each for each in modes if each[0].side == bounded.side):
                share = self._time.spread(self._share(bounded, limit, mode.region, own), levels.time, mode.level)
                if np.isnan(share).all():
                    continue
                if own not in fuels:
                    title = f"{self._variant.name}: {name} {bounded.fuel} {self._mode_name(own)}".strip()
                    meaning = f"{name} of {bounded.fuel} for {self._variant.title}"
                    fuels[own] = self._builder.fuel(title, levels, meaning, exact=limit == "Fix")
                mode.add_ratio(
                    fuels[own], np.nan_to_num((flow == bounded) - share) * runs * (-1 if limit == "Up" else 1)
                )


def capacity_as_fuel(builder: Builder, unit: Unit, fuels: list[str], assets: list[Asset]) -> None:
    """Let a unit's capacity yield one of each fuel, which the flows that share that capacity use up."""
    levels = finest([builder.fuels[fuel].dispatch for fuel in fuels])
    held = years_with_capacity(builder, assets)
    for region in builder.system.regions.levels[levels.region]:
        if held[region].any():
            mode = builder.mode(unit, region, levels.time)
            for fuel in fuels:
                mode.add_ratio(fuel, builder.time.full(levels.time, 1))
