"""A technology's storage of one carrier: a technology that charges, one that discharges, and the store between."""

from itertools import product
from typing import NamedTuple

import numpy as np

from nemodb.formats.anymod.asset import Asset, technology_assets, years_with_capacity
from nemodb.formats.anymod.builder import Builder, Mode, Unit, inverse, without_zeros
from nemodb.formats.anymod.capacity import Assets, fixed_cost, is_limited, may_retire
from nemodb.formats.anymod.conversion import GEN, USE, Flow, capacity_as_fuel
from nemodb.formats.anymod.definitions import SIDES
from nemodb.formats.anymod.flow_limits import bound_activity
from nemodb.formats.anymod.hierarchy import ROOT
from nemodb.formats.anymod.inheritance import Given, Key, Parameter
from nemodb.formats.anymod.investment import common_life
from nemodb.formats.anymod.system import Levels
from nemodb.formats.anymod.timeline import Series
from nemodb.formats.anymod.variants import Variant, own_unit

IN, OUT, SIZE = "StIn", "StOut", "StSize"
_RATIOS = {IN: ("stInToConv", "Conv"), OUT: ("stOutToStIn", IN), SIZE: ("sizeToStIn", IN)}
_BY_MODE: tuple[str, ...] = (
    "avaStIn",
    "avaStOut",
    "avaStSize",
    "effStIn",
    "effStOut",
    "stDis",
    "stInflow",
    "emissionFac",
)
_BY_MODE += ("costVarStIn", "costVarStOut", "emissionUp", *(way + side for way in ("stIn", "stOut") for side in SIDES))
_VERBS = {IN: "charge", OUT: "discharge"}
_LINKS = {IN: "TechnologyToStorage", OUT: "TechnologyFromStorage"}


class Content(NamedTuple):
    """A carrier and mode with a storage level of its own. All contents of a storage share its capacity."""

    carrier: int
    mode: int
    levels: Levels


class Storage:
    def __init__(self, builder: Builder, variant: Variant, carrier: int, conversion: list[Asset]) -> None:
        self._builder, self._time, self._variant, self._carrier = builder, builder.time, variant, carrier
        self._technology = technology = variant.technology
        self._levels = builder.system.flow_levels(technology, carrier)
        several = len({*technology.charges, *technology.discharges}) > 1
        self._name = f"{variant.name} {builder.carrier(carrier)}" if several else variant.name
        self._title = f"the storage of {builder.carrier(carrier)} of {variant.title}"
        self._assets = {"Conv": conversion}
        self._ratios: dict[Asset, tuple[Asset, Series]] = {}
        for kind in (IN, OUT, SIZE):
            self._assets[kind] = technology_assets(builder, variant, kind, carrier)
            for asset, base in zip(self._assets[kind], self._assets[_RATIOS[kind][1]], strict=False):
                self._apply_ratio(asset, base)
        self._held = years_with_capacity(builder, [*self._assets[IN], *self._assets[OUT]])
        self._external = {IN: carrier in technology.charges, OUT: carrier in technology.discharges}
        self._internal = {
            IN: carrier in technology.makes and carrier in technology.discharges,
            OUT: carrier in technology.uses and carrier in technology.charges,
        }
        self._modes = builder.system.distinct_modes(technology, _BY_MODE, [carrier])
        self._shown_as = variant.own_name + " storage" * bool(conversion)
        self.internal_flows: dict[tuple[str, int], Flow] = {}  # by side and mode

    def _apply_ratio(self, asset: Asset, base: Asset) -> None:
        """A ratio ties new capacity to the base's. It also gives the residual, unless that has a value of its own."""
        builder, name, level = self._builder, _RATIOS[asset.kind][0], asset.invest_level
        ratio = np.nan_to_num(builder.parameters[name](asset.key.at(time=level)))[self._time.period_of_year(level)]
        if not (tied := ratio > 0).any():
            return
        self._ratios[asset] = (base, ratio)
        if self._technology.type != "stock":
            tied &= np.isnan(builder.parameters[f"capa{asset.kind}Resi"](asset.key))
        elif asset.residual[tied].any():
            builder.draft.not_used(f"capa{asset.kind}Resi of {self._name}", f"{name} sets it for a stock technology.")
        asset.residual = np.where(tied, ratio * base.residual, asset.residual)

    def add(self, all_assets: Assets, stands_for_technology: bool) -> None:
        builder, name = self._builder, self._name
        units = {IN: builder.unit(f"{name}: charge", f"charging {self._title}", self._shown_as)}
        if stands_for_technology:
            units[OUT] = own_unit(builder, self._variant)
        else:
            units[OUT] = builder.unit(
                f"{name}: discharge", f"discharging {self._title}", self._shown_as, show_capacity=True
            )
        for kind, unit in units.items():
            all_assets.place(self._assets[kind], unit, self._technology.disaggregated)
        contents = self._contents()
        if len(contents) == 1 and contents[0].levels == self._levels:
            stores = {contents[0]: self._store(self._name)}
            self._connect(contents[0], stores[contents[0]], units, {})
        else:
            stores = self._share(contents, units)
        if not self._size_in_storage_tables(all_assets, stores):
            self._size_as_technology(all_assets, stores)
        for asset, (base, ratio) in self._ratios.items():
            all_assets.tie(asset, base, ratio, f"{_RATIOS[asset.kind][0]} of {self._variant.title}")

    def _regions(self, level: int) -> list[int]:
        return [region for region in self._builder.system.regions.levels[level] if self._held[region].any()]

    def _contents(self) -> list[Content]:
        """The leaves below the stored carrier, the carrier itself if the technology converts it, and active ones."""
        builder, technology, tree = self._builder, self._technology, self._builder.system.carrier_tree
        kept = [c for c in tree.below(self._carrier) if c in technology.stores_itself or not tree.children[c]]
        if any(self._internal.values()):
            # Its children could not both enter and leave, except through the carrier's balance.
            kept = list(dict.fromkeys([self._carrier, *(kept if all(self._external.values()) else ())]))
        return [Content(c, mode, builder.system.flow_levels(technology, c)) for c, mode in product(kept, self._modes)]

    def _store(self, name: str) -> str:
        name = self._builder.free_name(name, "other")
        self._builder.draft.add("STORAGE", name)
        self._builder.draft.add("StorageCyclic", ("all", name, 1))
        if name != self._variant.own_name:
            self._builder.draft.auxiliary("STORAGE", name, self._title, self._variant.own_name, capacity=True)
        return name

    def _size_in_storage_tables(self, all_assets: Assets, stores: dict[Content, str]) -> bool:
        """Use the storage tables for the size if they will do. They have no retirement, availability or sharing."""
        builder, assets, regions = self._builder, self._assets[SIZE], self._builder.system.regions
        if [content.levels for content in stores] != [self._levels]:
            return False
        ((content, store),) = stores.items()
        pools = regions.levels[self._levels.region]
        if any((self._usable_size(content, pool) != 1).any() for pool in pools) or any(
            may_retire(builder, asset) or (fixed_cost(builder, asset) < 0).any() or common_life(builder, asset) is None
            for asset in assets
        ):
            return False
        if len(assets) == len(pools):
            for asset in assets:
                asset.name, asset.is_storage = store, True
                all_assets.add(asset)
                asset.put(builder, "TotalAnnualMaxCapacityInvestment", np.where(asset.buildable, np.nan, 0))
            return True
        if self._variant.buildable.any() or any(
            fixed_cost(builder, asset).any()
            or is_limited(builder, asset, "capa")
            or is_limited(builder, asset, "oprCapa")
            for asset in assets
        ):
            return False
        for pool in pools:
            residual = np.sum([asset.residual for asset in assets if regions.covers(pool, asset.region)], axis=0)
            builder.put("ResidualStorageCapacity", pool, without_zeros(residual), s=store)
            builder.put("TotalAnnualMaxCapacityInvestmentStorage", pool, 0, s=store)
        return True

    def _size_as_technology(self, all_assets: Assets, stores: dict[Content, str]) -> None:
        """The storages are then free, and a constraint holds the sum of their levels to that technology's capacity."""
        builder, assets, regions = self._builder, self._assets[SIZE], self._builder.system.regions
        unit = builder.unit(f"{self._name}: size", f"the size of {self._title}, in GWh", self._shown_as)
        all_assets.place(assets, unit)
        builder.draft.mapped(f"the size of {self._name}", f"is the capacity of the technology {unit.name!r}.")
        for pool in self._regions(self._levels.region):
            why = f"the level of {self._title}, which must fit its size"
            name = builder.constraint(f"{unit.name} bounds the level in {builder.region(pool)}", why, "<=", "slice", 0)
            for asset in (asset for asset in assets if regions.covers(pool, asset.region)):
                asset.put(builder, "UserConstraintCapacity", -1, uc=name)
            for content, store in stores.items():
                for region in (r for r in self._regions(content.levels.region) if regions.covers(pool, r)):
                    usable = self._usable_size(content, region)
                    builder.put("UserConstraintStorageLevel", region, inverse(usable), uc=name, s=store)
                    builder.put("TotalAnnualMaxCapacityStorage", region, np.where(usable, np.nan, 0), s=store)

    def _usable_size(self, content: Content, region: int) -> Series:
        key = self._variant.key(content.levels.time, region, content.carrier, content.mode)
        usable = self._yearly("avaStSize", self._builder.availability(self._value("avaStSize", key)), key.time)
        # A scenario's flows leak within a step of several slices, and AnyMOD's do not. That scales the whole level.
        time, slices = self._time, self._time.count(self._time.finest) // self._time.count(key.time)
        kept = (1 - self._self_discharge(key)) ** time.hours(time.finest)
        lasting = np.mean(kept[:, None] ** np.arange(slices), axis=1)
        # With redStep, AnyMOD's steps are shorter than their share of the year, so a store holds more of each.
        return usable * lasting * self._builder.system.options.time_reduction

    def _self_discharge(self, key: Key) -> Series:
        """The share that is lost in each hour of the scenario, by year."""
        loss, reduction = (
            self._yearly("stDis", self._value("stDis", key), key.time),
            self._builder.system.options.time_reduction,
        )
        return loss if reduction == 1 else 1 - (1 - loss) ** (1 / reduction)

    def _value(self, name: str, key: Key) -> Series:
        needed = self._builder.steps(self._held[key.region], key.time)
        return self._builder.parameters[name](key, needed > 0)

    def _yearly(self, name: str, values: Series, level: int) -> Series:
        if self._time.coarsest(values, level)[1] > self._time.year_level:
            self._builder.draft.approximated(f"{name} of {self._name}", "varies within the year; its mean is used.")
        return self._time.mean(values, level, self._time.year_level)

    def _share(self, contents: list[Content], units: dict[str, Unit]) -> dict[Content, str]:
        """Each content has a storage and flows of its own, which share the capacity as a fuel."""
        builder, stores, shared = self._builder, {}, {}
        builder.draft.mapped(self._name, f"each carrier or mode that it stores has a storage '{self._name}: ...'.")
        if any(content.levels.time > self._levels.time for content in contents):
            message = "its size bounds the level in every step. AnyMOD adds up the levels of a child's finer steps."
            builder.draft.approximated(f"the storage of {self._name}", message)
        for kind, unit in units.items():
            shared[kind] = builder.fuel(
                f"{self._name}: capacity to {_VERBS[kind]}",
                self._levels,
                f"the capacity to {_VERBS[kind]} {self._title}",
            )
            capacity_as_fuel(builder, unit, [shared[kind]], self._assets[kind])
        for content in contents:
            title = (
                f"{self._name}: {builder.carrier(content.carrier)} {builder.system.modes.name(content.mode)}".strip()
            )
            parts = {
                kind: builder.unit(f"{title} {verb}", f"{verb[:-1]}ing {self._title}", self._shown_as)
                for kind, verb in _VERBS.items()
            }
            stores[content] = self._store(title)
            self._connect(content, stores[content], parts, shared)
        return stores

    def _connect(self, content: Content, store: str, units: dict[str, Unit], shared: dict[str, str]) -> None:
        """Add the modes that charge and discharge one content."""
        level = content.levels.time
        for region in self._regions(content.levels.region):
            key = self._variant.key(level, region, content.carrier, content.mode)
            loss = self._self_discharge(key)
            self._builder.put("StorageSelfDischarge", region, without_zeros(loss), s=store)
            modes = []
            for kind, unit in units.items():
                for name, fuel in self._fuels(kind, content).items():
                    modes.append(mode := self._builder.mode(unit, region, level, name))
                    self._builder.put(_LINKS[kind], region, 1, t=unit.name, s=store, m=name)
                    self._flow(mode, kind, key, fuel, shared, loss)
            self._add_inflow(store, key, modes, leaks=bool(loss.any()))

    def _fuels(self, kind: str, content: Content) -> dict[str, str]:
        """The fuel of each mode that charges or discharges."""
        builder, fuels = self._builder, {}
        if self._external[kind]:
            fuels[_VERBS[kind]] = builder.carrier(content.carrier)
        if self._internal[kind] and content.carrier == self._carrier:
            side, way = (GEN, "to") if kind == IN else (USE, "from")
            if (side, content.mode) not in self.internal_flows:
                carrier, mode = builder.carrier(self._carrier), builder.system.modes.name(content.mode)
                name = f"{self._variant.name}: {carrier} {way} storage {mode}".strip()
                fuel = builder.fuel(name, self._levels, f"{carrier} {way} its own storage", exact=True)
                self.internal_flows[side, content.mode] = Flow(
                    side, self._carrier, fuel, self._levels, True, content.mode
                )
            fuels[f"{_VERBS[kind]} internally"] = self.internal_flows[side, content.mode].fuel
        return fuels

    def _flow(self, mode: Mode, kind: str, key: Key, fuel: str, shared: dict[str, str], loss: Series) -> None:
        """Activity is the change in the level. Capacity counts charge before its loss, and discharge too."""
        builder, sign = self._builder, -1 if kind == IN else 1
        efficiency = self._value(f"eff{kind}", key)
        usable = builder.availability(self._value(f"ava{kind}", key)) * (efficiency if kind == IN else efficiency > 0)
        flow = inverse(efficiency) if kind == IN else efficiency
        mode.add_ratio(fuel, sign * flow)
        if shared:
            mode.add_ratio(shared[kind], -inverse(usable))
            if not usable.all():  # free capacity, only to close the steps without any
                mode.unit.type, mode.unit.invest_region = "mature", builder.system.regions.level(mode.region)
        mode.unit.availability[mode.region] = (np.sign(usable) if shared else usable, mode.level)
        builder.add_flow("stIn" if kind == IN else "stOut", mode, key, flow)
        if builder.system.losses_emit:
            # Over a cyclic year, what leaks away is what goes in less what comes out.
            builder.count_emissions(
                mode, key, flow * (1 - efficiency) - sign * builder.steps(loss > 0, mode.level), mode.region
            )

    def _inflow(self, key: Key) -> Series:
        """The energy that flows in during each step. Rows give power, so each counts for the length of its step."""
        time, rows = self._time, self._builder.parameters["stInflow"].of(self._technology.node)
        energy = {
            own: Given(each.values * time.hours(own.time or key.time), each.entries) for own, each in rows.given.items()
        }
        parameter = Parameter(rows.definition, energy, self._builder.parameters.context)
        needed = self._builder.steps(self._held[key.region], key.time) > 0
        own = parameter(key, needed) if key.mode and "mode" in rows.dimensions else time.full(key.time, np.nan)
        shared = parameter(key.at(mode=ROOT), needed & np.isnan(own)) / len(self._modes)
        return np.nan_to_num(np.where(np.isnan(own), shared, own)) * needed

    def _add_inflow(self, store: str, key: Key, modes: list[Mode], leaks: bool) -> None:
        builder, time, region, level = self._builder, self._time, key.region, key.time
        if not (inflow := self._inflow(key)).any():
            return
        source = builder.parameters.source_near("stInflow", key)
        if inflow.min() < 0:
            meaning = f"the negative inflow of {self._title}"
            mode = builder.mode(builder.unit(f"{store}: outflow", meaning, self._shown_as), region, level)
            mode.add_ratio(
                builder.fuel(mode.unit.name, Levels(level, builder.system.regions.level(region)), meaning),
                time.full(level, 1),
            )
            builder.put(_LINKS[OUT], region, 1, t=mode.unit.name, s=store, m=mode.name)
            bound_activity(builder, mode, "stInflow", "Fix", key, np.maximum(-inflow, 0), source)
        rate = time.spread(np.maximum(inflow, 0) / time.shares(level), level, time.finest)
        builder.put("StorageInflow", region, rate, time.finest, s=store)
        if leaks:
            message = "may be spilled here, and does not count towards emissions from losses. AnyMOD spills nothing."
            builder.draft.approximated(f"stInflow of {self._name}", message)
            return
        name = builder.constraint(
            f"{store}: inflow in {builder.region(region)}", f"{source}, of which nothing is spilled", "=", "year", None
        )
        builder.put("UserConstraintRHS", ROOT, time.total(inflow, level, time.year_level), uc=name)
        for mode in modes:
            sign = 1 if mode.name.startswith(_VERBS[OUT]) else -1
            builder.put("UserConstraintActivity", region, sign, uc=name, t=mode.unit.name, m=mode.name)
