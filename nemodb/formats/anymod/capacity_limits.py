"""Limits on what is built (`exp`), on installed capacity (`capa`), and on the part of it not retired (`oprCapa`)."""

from dataclasses import replace
from functools import partial

import numpy as np

from nemodb.formats.anymod.asset import Asset
from nemodb.formats.anymod.builder import Builder, without_zeros
from nemodb.formats.anymod.capacity import Assets
from nemodb.formats.anymod.definitions import CAPACITIES
from nemodb.formats.anymod.limits import Limit, limits
from nemodb.formats.anymod.timeline import Mask

_TABLES = {"Up": ("Max",), "Low": ("Min",), "Fix": ("Max", "Min")}


def add_capacity_limits(builder: Builder, assets: Assets) -> None:
    def steps(years: Mask, level: int) -> Mask:
        return builder.time.total(years, builder.time.year_level, level) > 0

    everything = [asset for some in assets.by_kind.values() for asset in some]
    for kind in CAPACITIES:
        own = assets.by_kind[kind]
        built = [(a, a.key.at(time=a.invest_level), partial(steps, a.by_order(a.buildable))) for a in own if a.pays]
        existing = [(asset, asset.key, partial(steps, asset.exists)) for asset in own]
        for quantity, variables in (("exp", built), ("capa", existing), ("oprCapa", existing)):
            for limit in limits(builder, quantity + kind, variables):
                if not _add_rows(builder, limit, everything):
                    _add_constraints(builder, limit)


def _add_rows(builder: Builder, limit: Limit[Asset], everything: list[Asset]) -> bool:
    """Use the scenario's own tables of limits, if they mean the same."""
    time, assets, bounds = builder.time, limit.items, limit.bounds
    on_additions = limit.quantity.startswith("exp")
    if limit.side != "Low" and on_additions and not np.nan_to_num(bounds).any():
        for asset in assets:
            yearly = time.spread(bounds, limit.key.time, time.year_level)
            _tighten(builder, asset, "MaxCapacityInvestment", yearly[asset.ordered])
        return True
    if on_additions and any(asset.is_delayed for asset in assets):
        return False
    if limit.key.time < time.year_level or (limit.quantity.startswith("capa") and _retiring_matters(builder, limit)):
        return False
    holder = assets[0] if len(assets) == 1 else _parent(builder, limit, everything)
    if holder is None:
        return False
    if on_additions:  # the table counts once for each year since the previous one
        bounds = bounds / np.diff(time.years, prepend=time.years[0] - 1)
    for side in _TABLES[limit.side]:
        _tighten(builder, holder, f"{side}Capacity{'Investment' * on_additions}", bounds)
    return True


def _retiring_matters(builder: Builder, limit: Limit[Asset]) -> bool:
    """Whether installed and operated capacity can differ under this limit. Our tables bound the operated one.

    Without a residual they differ only if capacity is built, retired and built again, which takes three periods.
    """
    first, *others = limit.items
    harmless = limit.side == "Up" and not others and not first.residual.any() and builder.time.periods < 3
    harmless = harmless and builder.system.decommissioning_of(first.key.technology) == "decomm"
    return any(asset.retires for asset in limit.items) and not harmless


def _parent(builder: Builder, limit: Limit[Asset], everything: list[Asset]) -> Asset | None:
    """The limit's parent technology and region as one asset, if nothing but the limit's assets lies below them."""
    system, key = builder.system, limit.key
    tree = system.technology_tree
    below = [
        asset
        for asset in everything
        if tree.covers(key.technology, asset.key.technology) and system.regions.overlaps(key.region, asset.region)
        if not asset.is_storage and (builder.units[asset.name].parent or asset.name == tree.name(asset.key.technology))
    ]
    if not key.region or not key.technology or set(below) != set(limit.items):
        return None
    return replace(limit.items[0], region=key.region, name=tree.name(key.technology))


def _tighten(builder: Builder, asset: Asset, table: str, bounds: np.ndarray) -> None:
    """Write a limit, keeping the tighter value where another of AnyMOD's limits has the same row."""
    name, column = asset.table(f"TotalAnnual{table}"), "s" if asset.is_storage else "t"
    before, _ = builder.series[name, ((column, asset.name),)].get(asset.region, (bounds, 0))
    asset.put(builder, f"TotalAnnual{table}", (np.fmin if table.startswith("Max") else np.fmax)(before, bounds))


def _add_constraints(builder: Builder, limit: Limit[Asset]) -> None:
    time, bounds = builder.time, limit.bounds
    yearly = limit.key.time == time.year_level
    installed = limit.quantity.startswith("capa") or not any(asset.retires for asset in limit.items)
    if limit.quantity.startswith("exp"):
        for name, years in limit.constraints(builder, bounds, not any(asset.is_delayed for asset in limit.items)):
            for asset in limit.items:
                asset.put_new(builder, name, years.astype(float))
    elif installed and (not yearly or any(asset.retires for asset in limit.items)):
        residual = time.total(
            np.sum([asset.residual for asset in limit.items], axis=0), time.year_level, limit.key.time
        )
        for name, years in limit.constraints(builder, bounds - residual, each_year=False):
            for asset in limit.items:
                counted = (asset.alive @ years.astype(float)) * asset.buildable
                asset.put(builder, "UserConstraintNewCapacity", without_zeros(counted), uc=name)
    else:
        for name, years in limit.constraints(builder, bounds, each_year=True):
            for asset in limit.items:
                asset.put(
                    builder, "UserConstraintCapacity", np.where(years, 1 / limit.year_weights(builder), np.nan), uc=name
                )
