"""Capacity in one region: what exists, how long new capacity lasts, and what it costs."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nemodb.formats.anymod.catalogue import SIDES
from nemodb.formats.anymod.hierarchy import ROOT
from nemodb.formats.anymod.parameter import Key
from nemodb.formats.anymod.plan import Plan, Unit
from nemodb.formats.anymod.system import Technology
from nemodb.formats.anymod.timeline import Mask, Series

_LEAST_AVAILABILITY = 0.01  # AnyMOD's avaMin


@dataclass(frozen=True)
class Variant:
    """A technology, or one vintage of an emerging one whose data differ by build year."""

    technology: Technology
    name: str
    buildable: Mask
    vintage: int = ROOT
    has_residual: bool = True

    def key(self, level: int, region: int, carrier: int = ROOT, mode: int = ROOT) -> Key:
        return Key(level, region, carrier, self.technology.node, mode, self.vintage)


@dataclass(eq=False)
class Asset:
    """`kind` is as parameters spell it, and `key` is AnyMOD's index. Its arrays have a value for each year."""

    kind: str
    key: Key
    region: int  # where the scenario has it
    invest_level: int  # in time
    residual: Series
    buildable: Mask
    alive: NDArray[np.bool_]  # by build year and year
    life: Series
    name: str = ""  # of the technology or storage that holds it
    is_storage: bool = False
    pays: bool = True  # not so the second direction of a link, which is built with the first
    retires: bool = False

    @property
    def exists(self) -> Mask:
        return (self.residual > 0) | self.alive[self.buildable].any(axis=0)

    @property
    def ends(self) -> list[int]:
        return [self.key.region, self.key.target] if self.key.target else [self.region]

    def table(self, name: str) -> str:
        """The table of that name, or its twin for storage."""
        if not self.is_storage:
            return name
        inside = name.startswith(("Residual", "UserConstraint"))
        return name.replace("Capacity", "StorageCapacity") if inside else f"{name.removesuffix('Technology')}Storage"

    def put(self, plan: Plan, table: str, values: Series | float, **more: str) -> None:
        plan.put(self.table(table), self.region, values, None, **more, **{"s" if self.is_storage else "t": self.name})


def variants(plan: Plan, technology: Technology) -> list[Variant]:
    time, name = plan.time, plan.system.technology_tree.name(technology.node)
    years = np.arange(time.periods)
    if technology.type != "emerging" or not _has_vintage_data(plan, technology):
        return [Variant(technology, name, np.full(time.periods, technology.type != "stock"))]
    plan.draft.mapped(name, "has data by build year, so it is a parent with a technology for each build year.")
    built = zip(years, time.tree.levels[time.year_level], time.years, strict=True)
    parts = [Variant(technology, f"{name} {year}", years == at, node, False) for at, node, year in built]
    residuals = (plan.parameters[f"capa{kind}Resi"].of(technology.node) for kind in ("Conv", "StIn", "StOut", "StSize"))
    return parts + [Variant(technology, f"{name} existing", years < 0)] * any(each.given for each in residuals)


def _has_vintage_data(plan: Plan, technology: Technology) -> bool:
    """Whether a row names a build year and can reach the technology."""
    lineage = plan.system.technology_tree.lineage(technology.node)
    return any(
        key.vintage and key.technology in lineage
        for name, parameter in plan.parameters.items()
        if not name.endswith("Resi")
        for key in parameter.given
    )


def new_asset(plan: Plan, kind: str, key: Key, invest_level: int, residual: Series, buildable: Mask) -> Asset:
    """What is built in a year lasts while year <= build year + life, the last year included."""
    life = plan.parameters[f"life{kind}"](key, buildable)
    ages = -np.subtract.outer(*[np.arange(plan.time.periods) * plan.time.years_apart] * 2)
    alive = (ages >= 0) & (ages <= life[:, None])
    return Asset(kind, key, key.region, invest_level, residual, buildable, alive, life)


def technology_assets(plan: Plan, variant: Variant, kind: str, carrier: int = ROOT) -> list[Asset]:
    """One for each region in which the technology is built."""
    invest, assets = variant.technology.invest, []
    for region in plan.system.regions.levels[invest.region]:
        key = variant.key(plan.time.year_level, region, carrier)
        residual = plan.time.full(key.time, 0)
        if variant.has_residual:
            residual = np.nan_to_num(plan.parameters[f"capa{kind}Resi"](key))
        assets.append(new_asset(plan, kind, key, invest.time, residual, variant.buildable))
    return assets


def held(assets: Iterable[Asset], plan: Plan, region: int) -> Mask:
    """The years in which a region may have some of this capacity, or a share in that of its parent."""
    parts = [asset.exists for asset in assets if plan.system.regions.overlaps(region, asset.region)]
    return np.any([np.zeros(plan.time.periods, bool), *parts], axis=0)


def availability(values: Series) -> Series:
    return np.where(values < _LEAST_AVAILABILITY, 0, values)


def own_unit(plan: Plan, variant: Variant, description: str = "") -> Unit:
    """The unit that stands for the technology itself, in its place in the tree."""
    tree, node = plan.system.technology_tree, variant.technology.node
    if variant.name == tree.name(node):
        unit = plan.units[variant.name] = Unit(variant.name, description, parent=tree.name(tree.parent[node]))
    else:
        unit = plan.unit(variant.name, description)
        unit.parent = tree.name(node)
    return unit


class Assets:
    """All capacity of the scenario."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self.by_kind: dict[str, list[Asset]] = defaultdict(list)

    def place(self, assets: list[Asset], unit: Unit, disaggregated: bool = False) -> None:
        """Give a unit these assets as its capacity."""
        plan, first = self._plan, assets[0]
        unit.type = "mature" if first.buildable.any() else "stock"
        unit.invest_region, unit.disaggregated = plan.system.regions.level(first.region), disaggregated
        for asset in assets:
            asset.name = unit.name
            if not asset.buildable.all() and unit.type != "stock":
                asset.put(plan, "TotalAnnualMaxCapacityInvestment", np.where(asset.buildable, np.nan, 0))
            self.add(asset)

    def add(self, asset: Asset) -> None:
        plan = self._plan
        self.by_kind[asset.kind].append(asset)
        asset.put(plan, "ResidualCapacity", np.where(asset.residual, asset.residual, np.nan))
        fixed = fixed_cost(plan, asset)
        asset.put(plan, "FixedCost", np.where(fixed, fixed, np.nan))
        asset.retires = may_retire(plan, asset)
        if asset.retires:
            asset.put(plan, "EarlyRetirement", 2)
        if asset.buildable.any():
            self._pay(asset, self._set_life(asset))

    def _set_life(self, asset: Asset) -> Series:
        plan, life = self._plan, scenario_life(self._plan, asset)
        if (common := common_life(plan, asset)) is not None and (asset.is_storage or len(set(life)) == 1):
            asset.put(plan, "OperationalLife", common)
            return np.full_like(life, common)
        asset.put(plan, "OperationalLifeByVintage", life)
        return life

    def _pay(self, asset: Asset, life: Series) -> None:
        """AnyMOD's annuity follows from the economic life, but is paid in every year that the capacity is alive."""
        plan, kind, key = self._plan, asset.kind, asset.key
        cost = np.nan_to_num(plan.parameters[f"costExp{kind}"](key, asset.buildable)) * asset.buildable * asset.pays
        if not cost.any():
            return
        rate = plan.parameters[f"rateExp{kind}"](key, cost != 0)
        rate = np.where(np.isnan(rate), np.mean([plan.discount_rates[r] for r in asset.ends], axis=0), rate)
        economic = plan.parameters[f"lifeEco{kind}"](key, cost != 0)
        economic = np.maximum(np.where(np.isnan(economic), asset.life, economic), 1e-9)
        fits = (_within(plan, economic) == asset.alive).all(axis=1)
        paid_over = np.where(fits, economic, life)
        own = plan.weights[asset.region]
        factor = _recovery(rate, economic) / _recovery(rate, paid_over)
        factor *= (asset.alive @ (own * plan.relative_weight(asset.ends, asset.region))) / (asset.alive @ own)
        if not fits[cost != 0].all():
            message = "AnyMOD pays the annuity for as long as capacity lives, so its capital cost is scaled to match."
            plan.draft.mapped(f"costExp{kind} of {asset.name}", message)
        asset.put(plan, "CapitalCost", np.where(cost, cost * factor, np.nan))
        asset.put(plan, "InterestRateTechnology", np.where(cost, rate, np.nan))
        asset.put(plan, "EconomicLife", np.where((cost != 0) & (paid_over != life), paid_over, np.nan))

    def tie(self, asset: Asset, base: Asset, ratio: Series, why: str) -> None:
        """new capacity = ratio * new capacity of the base, in the years that have a ratio."""
        plan = self._plan
        if not (years := (ratio > 0) & asset.buildable).any():
            return
        name = plan.constraint(f"{asset.name} in {plan.region(asset.region)}", why, "=", "year", 0)
        asset.put(plan, "UserConstraintNewCapacity", np.where(years, 1, np.nan), uc=name)
        base.put(plan, "UserConstraintNewCapacity", np.where(years, -ratio, np.nan), uc=name)

    def build_by_period(self) -> None:
        """One decision for a period adds the same capacity in each of its years."""
        plan, time = self._plan, self._plan.time
        vintages: dict[tuple[str, Key], list[Asset]] = defaultdict(list)
        for asset in (asset for assets in self.by_kind.values() for asset in assets):
            if asset.invest_level < time.year_level and asset.pays and asset.buildable.any():
                vintages[asset.kind, asset.key.at(vintage=ROOT)].append(asset)
        for assets in vintages.values():
            level = assets[0].invest_level
            periods = time.spread(np.arange(time.count(level)), level, time.year_level)
            for at in np.flatnonzero(periods[1:] == periods[:-1]):
                title = f"{assets[0].name} in {plan.region(assets[0].region)}, {time.years[at + 1]}"
                name = plan.constraint(title, "As much is built as in the year before.", "=", "horizon", 0)
                signs = time.full(time.year_level, np.nan)
                signs[at : at + 2] = (-1, 1)
                for asset in assets:
                    asset.put(plan, "UserConstraintNewCapacity", signs, uc=name)


def fixed_cost(plan: Plan, asset: Asset) -> Series:
    cost = np.nan_to_num(plan.parameters[f"costOpr{asset.kind}"](asset.key, asset.exists))
    return cost * asset.exists.any() * plan.relative_weight(asset.ends, asset.region)


def is_limited(plan: Plan, asset: Asset, quantity: str) -> bool:
    """Whether some limit on `quantity`, such as oprCapa, may cover the asset."""
    lineage = plan.system.technology_tree.lineage(asset.key.technology)
    keys = (key for side in SIDES for key in plan.parameters[quantity + asset.kind + side].given)
    return any(key.technology in lineage for key in keys)


def may_retire(plan: Plan, asset: Asset) -> bool:
    """All capacity may, but it does so only to save its fixed cost or to meet a limit."""
    if is_limited(plan, asset, "oprCapa"):
        return True
    return not plan.system.of_2019 and bool((fixed_cost(plan, asset)[asset.exists] > 0).any())


def _within(plan: Plan, life: Series) -> NDArray[np.bool_]:
    """By build year and year: whether 0 <= year - build year < life, which is the scenario's rule."""
    ages = -np.subtract.outer(plan.time.years, plan.time.years)
    return (ages >= 0) & (ages < life[:, None])


def scenario_life(plan: Plan, asset: Asset) -> Series:
    """For each build year, a life that keeps capacity for the same years as AnyMOD does: its own, if that does."""
    years = np.array(plan.time.years)
    shortest = (asset.alive * years).max(axis=1) - years + 1.0
    life = shortest
    for candidate in (np.floor(asset.life) + 1, asset.life):
        life = np.where((_within(plan, candidate) == asset.alive).all(axis=1), candidate, life)
    return life


def common_life(plan: Plan, asset: Asset) -> float | None:
    """One life that does so for every build year, if there is one."""
    for life in scenario_life(plan, asset)[asset.buildable]:
        if (_within(plan, np.full(plan.time.periods, life)) == asset.alive)[asset.buildable].all():
            return float(life)
    return None if asset.buildable.any() else math.inf


def _recovery(rate: Series, years: Series) -> Series:
    """The yearly payment that repays one unit."""
    some = np.where(rate, rate, 1)
    return np.where(rate, some / (1 - (1 + some) ** -years), 1 / years)
