"""Limits on what is built (`exp`), on installed capacity (`capa`), and on the part of it not retired (`oprCapa`)."""

from functools import partial

import numpy as np

from nemodb.formats.anymod.assets import Asset, Assets
from nemodb.formats.anymod.catalogue import CAPACITIES
from nemodb.formats.anymod.limits import Limit, limits
from nemodb.formats.anymod.plan import Plan
from nemodb.formats.anymod.timeline import Mask

_TABLES = {"Up": ("Max",), "Low": ("Min",), "Fix": ("Max", "Min")}


def add_capacity_limits(plan: Plan, assets: Assets) -> None:
    def steps(years: Mask, level: int) -> Mask:
        return plan.time.total(years, plan.time.year_level, level) > 0

    everything = [asset for some in assets.by_kind.values() for asset in some]
    for kind in CAPACITIES:
        own = assets.by_kind[kind]
        built = [(a, a.key.at(time=a.invest_level), partial(steps, a.by_order(a.buildable))) for a in own if a.pays]
        existing = [(asset, asset.key, partial(steps, asset.exists)) for asset in own]
        for quantity, variables in (("exp", built), ("capa", existing), ("oprCapa", existing)):
            for limit in limits(plan, quantity + kind, variables):
                if not _add_rows(plan, limit, everything):
                    _add_constraints(plan, limit)


def _add_rows(plan: Plan, limit: Limit[Asset], everything: list[Asset]) -> bool:
    """Use the scenario's own tables of limits, if they mean the same."""
    time, assets, bounds = plan.time, limit.items, limit.bounds
    on_additions = limit.quantity.startswith("exp")
    if limit.side != "Low" and on_additions and not np.nan_to_num(bounds).any():
        for asset in assets:
            yearly = time.spread(bounds, limit.key.time, time.year_level)
            _tighten(plan, asset, "MaxCapacityInvestment", yearly[asset.ordered])
        return True
    if on_additions and any(asset.is_delayed for asset in assets):
        return False
    if limit.key.time < time.year_level or (limit.quantity.startswith("capa") and _retiring_matters(plan, limit)):
        return False
    holder = assets[0] if len(assets) == 1 else _parent(plan, limit, everything)
    if holder is None:
        return False
    if on_additions:  # the table counts once for each year since the previous one
        bounds = bounds / np.diff(time.years, prepend=time.years[0] - 1)
    for side in _TABLES[limit.side]:
        _tighten(plan, holder, f"{side}Capacity{'Investment' * on_additions}", bounds)
    return True


def _retiring_matters(plan: Plan, limit: Limit[Asset]) -> bool:
    """The tables bound capacity in operation. Building, retiring and building again takes three periods."""
    first, *others = limit.items
    harmless = limit.side == "Up" and not others and not first.residual.any() and plan.time.periods < 3
    harmless = harmless and plan.system.decommissioning == "decomm"
    return any(asset.retires for asset in limit.items) and not harmless


def _parent(plan: Plan, limit: Limit[Asset], everything: list[Asset]) -> Asset | None:
    """A stand-in for the limit's own nodes, if the scenario has just the limit's assets below them."""
    system, key = plan.system, limit.key
    tree = system.technology_tree
    below = [
        asset
        for asset in everything
        if tree.covers(key.technology, asset.key.technology) and system.regions.overlaps(key.region, asset.region)
        if not asset.is_storage and (plan.units[asset.name].parent or asset.name == tree.name(asset.key.technology))
    ]
    if not key.region or not key.technology or set(below) != set(limit.items):
        return None
    return Asset(**{**vars(limit.items[0]), "region": key.region, "name": tree.name(key.technology)})


def _tighten(plan: Plan, asset: Asset, table: str, bounds: np.ndarray) -> None:
    """Several of AnyMOD's limits may come down to the same row."""
    name, column = asset.table(f"TotalAnnual{table}"), "s" if asset.is_storage else "t"
    before, _ = plan.series[name, ((column, asset.name),)].get(asset.region, (bounds, 0))
    asset.put(plan, f"TotalAnnual{table}", (np.fmin if table.startswith("Max") else np.fmax)(before, bounds))


def _add_constraints(plan: Plan, limit: Limit[Asset]) -> None:
    time, bounds = plan.time, limit.bounds
    yearly = limit.key.time == time.year_level
    installed = limit.quantity.startswith("capa") or not any(asset.retires for asset in limit.items)
    if limit.quantity.startswith("exp"):
        for name, years in limit.constraints(plan, bounds, not any(asset.is_delayed for asset in limit.items)):
            for asset in limit.items:
                asset.put_new(plan, name, years.astype(float))
    elif installed and (not yearly or any(asset.retires for asset in limit.items)):
        residual = time.total(
            np.sum([asset.residual for asset in limit.items], axis=0), time.year_level, limit.key.time
        )
        for name, years in limit.constraints(plan, bounds - residual, each_year=False):
            for asset in limit.items:
                counted = (asset.alive @ years.astype(float)) * asset.buildable
                asset.put(plan, "UserConstraintNewCapacity", np.where(counted, counted, np.nan), uc=name)
    else:
        for name, years in limit.constraints(plan, bounds, each_year=True):
            for asset in limit.items:
                asset.put(
                    plan, "UserConstraintCapacity", np.where(years, 1 / limit.year_weights(plan), np.nan), uc=name
                )
