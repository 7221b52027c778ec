"""A technology's storage of one carrier: a technology that charges, one that discharges, and the store between."""

from itertools import product
from typing import NamedTuple

import numpy as np

from nemodb.formats.anymod.assets import (
    Asset,
    Assets,
    Variant,
    availability,
    common_life,
    fixed_cost,
    held,
    is_limited,
    own_unit,
    technology_assets,
)
from nemodb.formats.anymod.conversion import GEN, USE, offer_capacity
from nemodb.formats.anymod.hierarchy import ROOT
from nemodb.formats.anymod.modes import depends_on_mode
from nemodb.formats.anymod.parameter import Key
from nemodb.formats.anymod.plan import Mode, Plan, Unit, inverse
from nemodb.formats.anymod.system import Levels
from nemodb.formats.anymod.timeline import Mask, Series

IN, OUT, SIZE = "StIn", "StOut", "StSize"
_RATIOS = {IN: ("stInToConv", "Conv"), OUT: ("stOutToStIn", IN), SIZE: ("sizeToStIn", IN)}
_BY_MODE = ("avaStIn", "avaStOut", "avaStSize", "effStIn", "effStOut", "stDis")
_VERBS = {IN: "charge", OUT: "discharge"}
_LINKS = {IN: "TechnologyToStorage", OUT: "TechnologyFromStorage"}


class Content(NamedTuple):
    """What has a level of its own. A parent carrier is stored as its leaves, which share the capacity."""

    carrier: int
    mode: int
    levels: Levels


class Storage:
    def __init__(self, plan: Plan, variant: Variant, carrier: int, conversion: list[Asset]) -> None:
        self._plan, self._time, self._variant, self._carrier = plan, plan.time, variant, carrier
        self._technology = technology = variant.technology
        self._levels = plan.system.flow_levels(technology, carrier)
        several = len({*technology.charges, *technology.discharges}) > 1
        self._name = f"{variant.name} {plan.carrier(carrier)}" if several else variant.name
        self._assets = {"Conv": conversion}
        self._ratios: dict[Asset, tuple[Asset, Series]] = {}
        for kind in (IN, OUT, SIZE):
            self._assets[kind] = technology_assets(plan, variant, kind, carrier)
            for asset, base in zip(self._assets[kind], self._assets[_RATIOS[kind][1]], strict=False):
                self._follow(asset, base)
        self._external = {IN: carrier in technology.charges, OUT: carrier in technology.discharges}
        self._internal = {
            IN: carrier in technology.makes and carrier in technology.discharges,
            OUT: carrier in technology.uses and carrier in technology.charges,
        }
        self._by_mode = {name for name in _BY_MODE if depends_on_mode(plan, technology, name)}
        self.internal_fuels: dict[tuple[str, int], str] = {}

    def _follow(self, asset: Asset, base: Asset) -> None:
        """Where a ratio is given, capacity is that many times the base's, whatever its own residual and life say."""
        name, level = _RATIOS[asset.kind][0], min(asset.invest_level, self._time.year_level)
        ratio = np.nan_to_num(self._plan.parameters[name](asset.key.at(time=level)))
        ratio = self._time.spread(ratio, level, self._time.year_level)
        if not (tied := ratio > 0).any():
            return
        self._ratios[asset] = (base, ratio)
        if asset.residual[tied].any():
            self._plan.draft.not_used(f"capa{asset.kind}Resi of {self._name}", f"{name} sets that capacity.")
        if (asset.alive != base.alive)[tied & asset.buildable].any():
            message = f"{name} ties it to capacity of another life, and here it closes together with that."
            self._plan.draft.approximated(f"life{asset.kind} of {self._name}", message)
        asset.residual = np.where(tied, ratio * base.residual, asset.residual)
        asset.alive = np.where(tied[:, None], base.alive, asset.alive)

    def add(self, all_assets: Assets, stands_for_technology: bool) -> None:
        plan = self._plan
        units = {IN: plan.unit(f"{self._name}: charge", f"Charges the storage of {self._name}.")}
        description = f"Discharges the storage of {self._name}."
        if stands_for_technology:
            units[OUT] = own_unit(plan, self._variant, description)
        else:
            units[OUT] = plan.unit(f"{self._name}: discharge", description)
        for kind, unit in units.items():
            all_assets.place(self._assets[kind], unit, self._technology.disaggregated)
        contents = self._contents()
        if len(contents) == 1 and contents[0].levels == self._levels:
            stores = {contents[0]: self._store(self._name)}
            self._connect(contents[0], stores[contents[0]], units, {})
        else:
            stores = self._share(contents, units) if contents else {}
        if not self._size_in_storage_tables(all_assets, stores):
            self._size_as_technology(all_assets, stores)
        for asset, (base, ratio) in self._ratios.items():
            all_assets.tie(asset, base, ratio, f"From {_RATIOS[asset.kind][0]}.")

    def _regions(self, level: int) -> list[int]:
        return [region for region in self._plan.system.regions.levels[level] if self._held(region).any()]

    def _held(self, region: int) -> Mask:
        return held([*self._assets[IN], *self._assets[OUT]], self._plan, region)

    def _contents(self) -> list[Content]:
        plan, technology, tree = self._plan, self._technology, self._plan.system.carrier_tree
        whole = {*technology.stores_itself, *([self._carrier] if any(self._internal.values()) else [])}
        kept = [c for c in tree.below(self._carrier) if c in whole or not tree.children[c]]
        kept = [c for c in kept if c in whole or not set(kept) & set(tree.lineage(c)[1:])]
        if not self._internal[OUT] and (lost := [c for c in kept if tree.children[c]]):
            message = "is a parent carrier, whose discharge reaches no balance in AnyMOD. So it stores nothing."
            plan.draft.not_used(f"{plan.carrier(lost[0])} in the storage of {self._name}", message)
            kept = [c for c in kept if c not in lost]
        if self._internal[OUT] and tree.children[self._carrier]:
            message = "is a parent carrier, which AnyMOD charges for free. Here charging takes it from its balance."
            plan.draft.approximated(f"{plan.carrier(self._carrier)} in the storage of {self._name}", message)
        modes = technology.modes if self._by_mode else [ROOT]
        return [Content(c, mode, plan.system.flow_levels(technology, c)) for c, mode in product(kept, modes)]

    def _store(self, name: str) -> str:
        name = self._plan.free_name(name, "other")
        self._plan.draft.add("STORAGE", name)
        self._plan.draft.add("StorageCyclic", ("all", name, 1))
        return name

    def _size_in_storage_tables(self, all_assets: Assets, stores: dict[Content, str]) -> bool:
        """They know one life, and neither retirement, availability nor capacity that is pooled or shared."""
        plan, assets, regions = self._plan, self._assets[SIZE], self._plan.system.regions
        if [content.levels for content in stores] != [self._levels]:
            return False
        ((content, store),) = stores.items()
        pools = regions.levels[self._levels.region]
        if any((self._usable_size(content, pool) != 1).any() for pool in pools) or any(
            fixed_cost(plan, asset).any() or is_limited(plan, asset, "oprCapa") or common_life(plan, asset) is None
            for asset in assets
        ):
            return False
        if len(assets) == len(pools):
            for asset in assets:
                asset.name, asset.is_storage = store, True
                all_assets.add(asset)
                asset.put(plan, "TotalAnnualMaxCapacityInvestment", np.where(asset.buildable, np.nan, 0))
            return True
        if self._variant.buildable.any() or is_limited(plan, assets[0], "capa"):
            return False
        for pool in pools:
            residual = np.sum([asset.residual for asset in assets if regions.covers(pool, asset.region)], axis=0)
            plan.put("ResidualStorageCapacity", pool, np.where(residual, residual, np.nan), s=store)
            plan.put("TotalAnnualMaxCapacityInvestmentStorage", pool, 0, s=store)
        return True

    def _size_as_technology(self, all_assets: Assets, stores: dict[Content, str]) -> None:
        """The storages are then free, and a constraint holds the sum of their levels to that technology's capacity."""
        plan, assets, regions = self._plan, self._assets[SIZE], self._plan.system.regions
        unit = plan.unit(f"{self._name}: size", f"The size of the storage of {self._name}, in GWh.")
        all_assets.place(assets, unit)
        if stores:
            plan.draft.mapped(f"the size of {self._name}", f"is the capacity of the technology {unit.name!r}.")
        for pool in self._regions(self._levels.region) if stores else ():
            why = "What is stored fits into the size."
            name = plan.constraint(f"{unit.name} bounds the level in {plan.region(pool)}", why, "<=", "slice", 0)
            for asset in (asset for asset in assets if regions.covers(pool, asset.region)):
                asset.put(plan, "UserConstraintCapacity", -1, uc=name)
            for content, store in stores.items():
                for region in (r for r in self._regions(content.levels.region) if regions.covers(pool, r)):
                    usable = self._usable_size(content, region)
                    plan.put("UserConstraintStorageLevel", region, inverse(usable), uc=name, s=store)
                    plan.put("TotalAnnualMaxCapacityStorage", region, np.where(usable, np.nan, 0), s=store)

    def _usable_size(self, content: Content, region: int) -> Series:
        key = self._variant.key(content.levels.time, region, content.carrier, content.mode)
        return self._yearly("avaStSize", availability(self._value("avaStSize", key)), key.time)

    def _value(self, name: str, key: Key) -> Series:
        needed = self._plan.steps(self._held(key.region), key.time)
        return self._plan.parameters[name](key.at(mode=key.mode if name in self._by_mode else ROOT), needed > 0)

    def _yearly(self, name: str, values: Series, level: int) -> Series:
        if self._time.coarsest(values, level)[1] > self._time.year_level:
            self._plan.draft.approximated(f"{name} of {self._name}", "varies within the year; its mean is used.")
        return self._time.mean(values, level, self._time.year_level)

    def _share(self, contents: list[Content], units: dict[str, Unit]) -> dict[Content, str]:
        """Each content has a storage and flows of its own, which share the capacity as a fuel."""
        plan, stores, shared = self._plan, {}, {}
        plan.draft.mapped(self._name, f"each carrier or mode that it stores has a storage '{self._name}: ...'.")
        if any(content.levels.time > self._levels.time for content in contents):
            message = "its size bounds the level in every step. AnyMOD adds up the levels of a child's finer steps."
            plan.draft.approximated(f"the storage of {self._name}", message)
        for kind, unit in units.items():
            shared[kind] = plan.fuel(f"{self._name}: capacity to {_VERBS[kind]}", self._levels, "Capacity in use.")
            offer_capacity(plan, unit, [shared[kind]], self._assets[kind])
        for content in contents:
            title = f"{self._name}: {plan.carrier(content.carrier)} {plan.system.modes.name(content.mode)}".strip()
            parts = {kind: plan.unit(f"{title} {verb}", f"A flow of {self._name}.") for kind, verb in _VERBS.items()}
            stores[content] = self._store(title)
            self._connect(content, stores[content], parts, shared)
        return stores

    def _connect(self, content: Content, store: str, units: dict[str, Unit], shared: dict[str, str]) -> None:
        """Add the modes that charge and discharge one content."""
        level = content.levels.time
        for region in self._regions(content.levels.region):
            key = self._variant.key(level, region, content.carrier, content.mode)
            loss = self._yearly("stDis", self._value("stDis", key), level)
            self._plan.put("StorageSelfDischarge", region, np.where(loss, loss, np.nan), s=store)
            modes = []
            for kind, unit in units.items():
                for name, fuel in self._fuels(kind, content).items():
                    modes.append(mode := self._plan.mode(unit, region, level, name))
                    self._plan.put(_LINKS[kind], region, 1, t=unit.name, s=store, m=name)
                    self._flow(mode, kind, key, fuel, shared, loss)
            self._add_inflow(store, key.at(mode=ROOT), modes, leaks=bool(loss.any()))

    def _fuels(self, kind: str, content: Content) -> dict[str, str]:
        """The fuel of each mode that charges or discharges."""
        plan, fuels = self._plan, {}
        if self._external[kind] and (kind == IN or not plan.system.carrier_tree.children[content.carrier]):
            fuels[_VERBS[kind]] = plan.carrier(content.carrier)
        if self._internal[kind] and content.carrier == self._carrier:
            key, way = (GEN, self._carrier) if kind == IN else (USE, self._carrier), "to" if kind == IN else "from"
            if key not in self.internal_fuels:
                name = f"{self._variant.name}: {plan.carrier(self._carrier)} {way} storage"
                self.internal_fuels[key] = plan.fuel(name, self._levels, "Stays within the technology.", exact=True)
            fuels[f"{_VERBS[kind]} internally"] = self.internal_fuels[key]
        return fuels

    def _flow(self, mode: Mode, kind: str, key: Key, fuel: str, shared: dict[str, str], loss: Series) -> None:
        """Activity is the change in the level. Capacity counts charge before its loss, and discharge too."""
        plan, sign = self._plan, -1 if kind == IN else 1
        efficiency = self._value(f"eff{kind}", key)
        usable = availability(self._value(f"ava{kind}", key)) * (efficiency if kind == IN else efficiency > 0)
        flow = inverse(efficiency) if kind == IN else efficiency
        mode.give(fuel, sign * flow)
        if shared:
            mode.give(shared[kind], -inverse(usable))
            if not usable.all():  # free capacity, only to close the steps without any
                mode.unit.type, mode.unit.invest_region = "mature", plan.system.regions.level(mode.region)
        mode.unit.availability[mode.region] = (np.sign(usable) if shared else usable, mode.level)
        plan.record("stIn" if kind == IN else "stOut", mode, key, flow)
        if not plan.system.of_2019:
            # Over a cyclic year, what leaks away is what goes in less what comes out.
            plan.emit(mode, key, flow * (1 - efficiency) - sign * plan.steps(loss > 0, mode.level), mode.region)

    def _add_inflow(self, store: str, key: Key, modes: list[Mode], leaks: bool) -> None:
        """AnyMOD sums an inflow over finer steps, and scales it by the step's length only if there are modes."""
        plan, time, region, level = self._plan, self._time, key.region, key.time
        inflow = self._value("stInflow", key) * plan.steps(self._held(region), level)
        inflow *= time.hours(level) / len(self._technology.modes) if self._technology.modes else 1
        if not inflow.any():
            return
        rate = time.spread(inflow / time.shares(level), level, time.finest)
        plan.put("StorageInflow", region, rate, time.finest, s=store)
        if leaks:
            message = "may be spilled here, and does not count towards emissions from losses. AnyMOD spills nothing."
            plan.draft.approximated(f"stInflow of {self._name}", message)
            return
        name = plan.constraint(f"{store}: inflow in {plan.region(region)}", "Nothing is spilled.", "=", "year", None)
        yearly = time.total(inflow, level, time.year_level)
        plan.draft.extend("UserConstraintRHS", ((name, *pair) for pair in zip(time.years, yearly, strict=True)))
        for mode in modes:
            sign = 1 if mode.name.startswith(_VERBS[OUT]) else -1
            plan.put("UserConstraintActivity", region, sign, uc=name, t=mode.unit.name, m=mode.name)
