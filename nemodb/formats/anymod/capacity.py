"""Writes capacity: its residual, fixed cost and retirement, and the constraints that tie investments together."""

from collections import defaultdict

import numpy as np

from nemodb.formats.anymod.asset import Asset
from nemodb.formats.anymod.builder import Builder, Unit, without_zeros
from nemodb.formats.anymod.definitions import SIDES
from nemodb.formats.anymod.hierarchy import ROOT
from nemodb.formats.anymod.inheritance import Key
from nemodb.formats.anymod.investment import add_investment
from nemodb.formats.anymod.system import Levels
from nemodb.formats.anymod.timeline import Series

_RETIREMENT_CODES = {"decomm": 2, "recomm": 3}  # in EarlyRetirement


class Assets:
    """All capacity of the scenario."""

    def __init__(self, builder: Builder) -> None:
        self._builder = builder
        self.by_kind: dict[str, list[Asset]] = defaultdict(list)

    def place(self, assets: list[Asset], unit: Unit, disaggregated: bool = False) -> None:
        """Give a unit these assets as its capacity."""
        builder, first = self._builder, assets[0]
        unit.type = "mature" if any(asset.buildable.any() for asset in assets) else "stock"
        unit.invest_region, unit.disaggregated = builder.system.regions.level(first.region), disaggregated
        for asset in assets:
            asset.name = unit.name
            if not asset.buildable.all() and unit.type != "stock":
                asset.put(builder, "TotalAnnualMaxCapacityInvestment", np.where(asset.buildable, np.nan, 0))
            self.add(asset)

    def add(self, asset: Asset) -> None:
        builder = self._builder
        self.by_kind[asset.kind].append(asset)
        asset.put(builder, "ResidualCapacity", without_zeros(asset.residual))
        fixed = fixed_cost(builder, asset)
        asset.put(builder, "FixedCost", without_zeros(fixed))
        asset.retires = may_retire(builder, asset)
        if asset.retires:
            asset.put(
                builder, "EarlyRetirement", _RETIREMENT_CODES[builder.system.decommissioning_of(asset.key.technology)]
            )
        if asset.buildable.any():
            add_investment(builder, asset)

    def tie(self, asset: Asset, base: Asset, ratio: Series, meaning: str) -> None:
        """capacity ordered = ratio * capacity ordered of the base, in the years that have a ratio."""
        builder, title = self._builder, f"{asset.name} in {self._builder.region(asset.region)}"
        years = (ratio > 0) & asset.by_order(asset.buildable) & base.by_order(base.buildable)
        together = np.array_equal(asset.ordered, base.ordered)
        for part in [years] if together else np.diag(years):
            if part.any():
                name = builder.constraint(title, meaning, "=", "year" if together else "horizon", 0)
                asset.put_new(builder, name, 1.0 * part)
                base.put_new(builder, name, -ratio * part)

    def keep_idle_capacity(self) -> None:
        """Give capacity without any flow a mode: it has costs and limits, and would not exist without a process."""
        builder, fuel, regions = self._builder, "", self._builder.system.regions
        running = {
            (unit.name, region)
            for unit in builder.units.values()
            for place in {mode.region for mode in unit.modes if mode.inputs or mode.outputs}
            for region in regions.lineage(place) + regions.below(place)
        }
        for asset in (asset for assets in self.by_kind.values() for asset in assets):
            if not asset.is_storage and (asset.name, asset.region) not in running and asset.exists.any():
                fuel = fuel or builder.fuel("no output", Levels(builder.time.year_level, 1), "capacity without a flow")
                mode = builder.mode(builder.units[asset.name], asset.region, builder.time.year_level, "idle")
                mode.add_ratio(fuel, builder.time.full(mode.level, 1))

    def build_by_period(self) -> None:
        """One decision for a period adds the same capacity in each of its years."""
        builder, time = self._builder, self._builder.time
        built = [asset for assets in self.by_kind.values() for asset in assets if asset.pays and asset.buildable.any()]
        if _model_spreads_evenly(builder, [asset for asset in built if not asset.is_storage]):
            builder.invest_level = next(asset.invest_level for asset in built if not asset.is_storage)
            built = [asset for asset in built if asset.is_storage]
        vintages: dict[tuple[str, Key], list[Asset]] = defaultdict(list)
        for asset in built:
            vintages[asset.kind, asset.key.at(vintage=ROOT)].append(asset)
        for assets in vintages.values():
            periods = time.period_of_year(assets[0].invest_level)
            orders = np.any([asset.by_order(asset.buildable) for asset in assets], axis=0)
            for at in np.flatnonzero((periods[1:] == periods[:-1]) & orders[1:] & orders[:-1]):
                title = f"{assets[0].name} in {builder.region(assets[0].region)}, {time.years[at + 1]}"
                meaning = "timestep_expansion, by which as much is built in each year of a period"
                name = builder.constraint(title, meaning, "=", "horizon", 0)
                signs = time.full(time.year_level, 0)
                signs[at : at + 2] = (-1, 1)
                for asset in assets:
                    asset.put_new(builder, name, signs)


def _model_spreads_evenly(builder: Builder, assets: list[Asset]) -> bool:
    """Whether FuelResolution.timestep_invest will do. It spreads a decision by the gap before each year."""
    levels = {asset.invest_level for asset in assets}
    if len(levels) != 1 or not all(asset.buildable.all() and not asset.is_delayed for asset in assets):
        return False
    periods, gaps = (
        builder.time.period_of_year(levels.pop()),
        np.diff(builder.time.years, prepend=builder.time.years[0] - 1),
    )
    return bool((gaps[1:] == gaps[:-1])[periods[1:] == periods[:-1]].all())


def fixed_cost(builder: Builder, asset: Asset) -> Series:
    cost = np.nan_to_num(builder.parameters[f"costOpr{asset.kind}"](asset.key, asset.exists))
    return cost * asset.exists.any() * builder.relative_weight(asset.ends, asset.region)


def is_limited(builder: Builder, asset: Asset, quantity: str) -> bool:
    """Whether some limit on `quantity`, such as oprCapa, may cover the asset."""
    lineage = builder.system.technology_tree.lineage(asset.key.technology)
    keys = (key for side in SIDES for key in builder.parameters[quantity + asset.kind + side].given)
    return any(key.technology in lineage for key in keys)


def may_retire(builder: Builder, asset: Asset) -> bool:
    """Whether closing the capacity early is allowed and can matter: to save its fixed cost, or to meet a limit."""
    if builder.system.decommissioning_of(asset.key.technology) == "none":
        return False
    return is_limited(builder, asset, "oprCapa") or bool((fixed_cost(builder, asset)[asset.exists] > 0).any())
