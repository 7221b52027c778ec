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
from nemodb.formats.anymod.system import Levels, Technology
from nemodb.formats.anymod.timeline import Mask, Series

_RETIREMENT_CODES = {"decomm": 2, "recomm": 3}  # in EarlyRetirement


@dataclass(frozen=True)
class Variant:
    """A technology, or one vintage of an emerging one whose data differ by build year."""

    technology: Technology
    own_name: str  # as in set_technology.csv
    name: str  # in the scenario
    title: str  # in messages
    buildable: Mask  # by year
    vintage: int = ROOT
    has_residual: bool = True

    def key(self, level: int, region: int, carrier: int = ROOT, mode: int = ROOT) -> Key:
        return Key(level, region, carrier, self.technology.node, mode, self.vintage)


@dataclass(eq=False)
class Asset:
    """One kind of capacity in one region. `kind` is as in parameters' names, such as StIn; `key` is AnyMOD's index.

    Arrays have a value for each year. A build year is the one in which new capacity is ready, as in the scenario.
    AnyMOD indexes costs and limits by the year of the order, which is earlier if there is a construction time.
    """

    kind: str
    key: Key
    region: int  # where the scenario has it
    invest_level: int  # in time
    residual: Series
    buildable: Mask
    ordered: NDArray[np.int64]  # for each build year, the place of its order among the years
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
    def is_delayed(self) -> bool:
        return bool((self.ordered != np.arange(len(self.ordered))).any())

    def by_order(self, build_years: Mask) -> Mask:
        """The years in which the capacity of these build years is ordered."""
        return np.bincount(self.ordered[build_years], minlength=len(build_years)) > 0

    def put_new(self, plan: Plan, constraint: str, coefficients: Series) -> None:
        """Make new capacity a term of a user constraint, with a coefficient for each year of the order."""
        values = coefficients[self.ordered] * self.buildable
        self.put(plan, "UserConstraintNewCapacity", np.where(values, values, np.nan), uc=constraint)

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
        return [Variant(technology, name, name, name, np.full(time.periods, technology.type != "stock"))]
    plan.draft.mapped(name, "has data by build year, so it is a parent with a technology for each build year.")
    built = zip(years, time.tree.levels[time.year_level], time.years, strict=True)
    parts = [
        Variant(technology, name, f"{name} {year}", f"{name} built in {year}", years == at, node, False)
        for at, node, year in built
    ]
    residuals = (plan.parameters[f"capa{kind}Resi"].of(technology.node) for kind in ("Conv", "StIn", "StOut", "StSize"))
    existing = Variant(technology, name, f"{name} existing", f"the residual capacity of {name}", years < 0)
    return parts + [existing] * any(each.given for each in residuals)


def _has_vintage_data(plan: Plan, technology: Technology) -> bool:
    """Whether a row names a build year and can reach the technology."""
    lineage = plan.system.technology_tree.lineage(technology.node)
    return any(
        key.vintage and key.technology in lineage
        for name, parameter in plan.parameters.items()
        if not name.endswith("Resi")
        for key in parameter.given
    )


def _ages(plan: Plan) -> NDArray[np.int64]:
    """For each pair of years, how much later the second is, as AnyMOD counts."""
    return -np.subtract.outer(*[np.arange(plan.time.periods) * plan.time.years_apart] * 2)


def new_asset(plan: Plan, kind: str, key: Key, invest_level: int, residual: Series, orderable: Mask) -> Asset:
    """Capacity exists while construction time <= years since its order <= construction time + life."""
    time = plan.time
    if plan.system.options.spread_expansion == "none":
        orderable = orderable & (np.diff(time.period_of_year(invest_level), prepend=-1) > 0)
    life, delay = (plan.parameters[name + kind](key, orderable) for name in ("life", "del"))
    alive = (_ages(plan) >= delay[:, None]) & (_ages(plan) <= (delay + life)[:, None])
    ordered, buildable = np.arange(time.periods), np.zeros(time.periods, bool)
    for order in np.flatnonzero(orderable & alive.any(axis=1)):
        if buildable[ready := alive[order].argmax()]:
            message = "makes the orders of two years ready in the same one. Only the later order is possible here."
            plan.draft.approximated(plan.parameters.source_near(f"del{kind}", key), message)
        ordered[ready], buildable[ready] = order, True
    alive = np.where(buildable[:, None], alive[ordered], _ages(plan) == 0)
    return Asset(kind, key, key.region, invest_level, residual, buildable, ordered, alive, life[ordered])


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


def years_with_capacity(plan: Plan, assets: Iterable[Asset]) -> dict[int, Mask]:
    """For each region, the years in which it may have some of this capacity, or a share in that of its parent."""
    regions = plan.system.regions
    years = {region: np.zeros(plan.time.periods, bool) for region in (ROOT, *regions.nodes)}
    for asset in assets:
        exists = asset.exists
        for region in (*regions.lineage(asset.region), *regions.below(asset.region)):
            years[region] |= exists
    return years


def own_unit(plan: Plan, variant: Variant) -> Unit:
    """The unit that stands for the technology itself, in its place in the tree."""
    tree, node = plan.system.technology_tree, variant.technology.node
    if variant.name == tree.name(node):
        unit = plan.units[variant.name] = Unit(variant.name, parent=tree.name(tree.parent[node]))
    else:
        unit = plan.unit(variant.name, variant.title, variant.own_name, show_capacity=True)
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
        unit.type = "mature" if any(asset.buildable.any() for asset in assets) else "stock"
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
            asset.put(plan, "EarlyRetirement", _RETIREMENT_CODES[plan.system.decommissioning])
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
        """The annuity is paid from the order on: for the economic life, or else to the end of the technical one."""
        plan, kind = self._plan, asset.kind

        def value(name: str, build_years: Mask) -> Series:
            return plan.parameters[name + kind](asset.key, asset.by_order(build_years))[asset.ordered]

        cost = np.nan_to_num(value("costExp", asset.buildable)) * asset.buildable * asset.pays
        if not cost.any():
            return
        rate, economic = value("rateExp", cost != 0), value("lifeEco", cost != 0)
        discount_rate = np.mean([plan.discount_rates[r] for r in asset.ends], axis=0)[asset.ordered]
        rate = np.where(np.isnan(rate), discount_rate, rate)
        economic = np.maximum(np.where(np.isnan(economic), asset.life, economic), 1e-9)
        ages, years = _ages(plan)[asset.ordered], economic[:, None]
        paid = (ages >= 0) & np.where(years == asset.life[:, None], ages <= years, ages < years)
        fits = (_within(plan, economic) == paid).all(axis=1)
        paid_over, own = np.where(fits, economic, life), plan.weights[asset.region]
        factor = _recovery(rate, economic) / _recovery(rate, paid_over)
        factor *= (paid @ (own * plan.relative_weight(asset.ends, asset.region))) / (_within(plan, paid_over) @ own)
        if not fits[cost != 0].all():
            message = "is scaled where AnyMOD pays the annuity in other years than a scenario does, to cost the same."
            plan.draft.mapped(f"costExp{kind}", message)
        asset.put(plan, "CapitalCost", np.where(cost, cost * factor, np.nan))
        asset.put(plan, "InterestRateTechnology", np.where(cost, rate, np.nan))
        asset.put(plan, "EconomicLife", np.where((cost != 0) & (paid_over != life), paid_over, np.nan))

    def tie(self, asset: Asset, base: Asset, ratio: Series, meaning: str) -> None:
        """capacity ordered = ratio * capacity ordered of the base, in the years that have a ratio."""
        plan, title = self._plan, f"{asset.name} in {self._plan.region(asset.region)}"
        years = (ratio > 0) & asset.by_order(asset.buildable) & base.by_order(base.buildable)
        together = np.array_equal(asset.ordered, base.ordered)
        for part in [years] if together else np.diag(years):
            if part.any():
                name = plan.constraint(title, meaning, "=", "year" if together else "horizon", 0)
                asset.put_new(plan, name, 1.0 * part)
                base.put_new(plan, name, -ratio * part)

    def keep_idle_capacity(self) -> None:
        """Give capacity without any flow a mode: it has costs and limits, and would not exist without a process."""
        plan, fuel, regions = self._plan, "", self._plan.system.regions
        running = {
            (unit.name, region)
            for unit in plan.units.values()
            for place in {mode.region for mode in unit.modes if mode.inputs or mode.outputs}
            for region in regions.lineage(place) + regions.below(place)
        }
        for asset in (asset for assets in self.by_kind.values() for asset in assets):
            if not asset.is_storage and (asset.name, asset.region) not in running and asset.exists.any():
                fuel = fuel or plan.fuel("no output", Levels(plan.time.year_level, 1), "capacity without a flow")
                mode = plan.mode(plan.units[asset.name], asset.region, plan.time.year_level, "idle")
                mode.give(fuel, plan.time.full(mode.level, 1))

    def build_by_period(self) -> None:
        """One decision for a period adds the same capacity in each of its years."""
        plan, time = self._plan, self._plan.time
        built = [asset for assets in self.by_kind.values() for asset in assets if asset.pays and asset.buildable.any()]
        if _model_spreads_evenly(plan, [asset for asset in built if not asset.is_storage]):
            plan.invest_level = next(asset.invest_level for asset in built if not asset.is_storage)
            built = [asset for asset in built if asset.is_storage]
        vintages: dict[tuple[str, Key], list[Asset]] = defaultdict(list)
        for asset in built:
            vintages[asset.kind, asset.key.at(vintage=ROOT)].append(asset)
        for assets in vintages.values():
            periods = time.period_of_year(assets[0].invest_level)
            orders = np.any([asset.by_order(asset.buildable) for asset in assets], axis=0)
            for at in np.flatnonzero((periods[1:] == periods[:-1]) & orders[1:] & orders[:-1]):
                title = f"{assets[0].name} in {plan.region(assets[0].region)}, {time.years[at + 1]}"
                meaning = "timestep_expansion, by which as much is built in each year of a period"
                name = plan.constraint(title, meaning, "=", "horizon", 0)
                signs = time.full(time.year_level, 0)
                signs[at : at + 2] = (-1, 1)
                for asset in assets:
                    asset.put_new(plan, name, signs)


def _model_spreads_evenly(plan: Plan, assets: list[Asset]) -> bool:
    """Whether FuelResolution.timestep_invest will do. It spreads a decision by the gap before each year."""
    levels = {asset.invest_level for asset in assets}
    if len(levels) != 1 or not all(asset.buildable.all() and not asset.is_delayed for asset in assets):
        return False
    periods, gaps = plan.time.period_of_year(levels.pop()), np.diff(plan.time.years, prepend=plan.time.years[0] - 1)
    return bool((gaps[1:] == gaps[:-1])[periods[1:] == periods[:-1]].all())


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
    if plan.system.decommissioning == "none":
        return False
    return is_limited(plan, asset, "oprCapa") or bool((fixed_cost(plan, asset)[asset.exists] > 0).any())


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
