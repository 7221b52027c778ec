"""The operational life and the capital cost of new capacity, such that it lasts and pays as in AnyMOD."""

import math

import numpy as np
from numpy.typing import NDArray

from nemodb.formats.anymod.asset import Asset, years_between
from nemodb.formats.anymod.builder import Builder
from nemodb.formats.anymod.timeline import Mask, Series


def add_investment(builder: Builder, asset: Asset) -> None:
    _add_capital_cost(builder, asset, _set_life(builder, asset))


def _set_life(builder: Builder, asset: Asset) -> Series:
    """Write the operational life, and return it for each build year."""
    life = _scenario_life(builder, asset)
    if (common := common_life(builder, asset)) is not None and (asset.is_storage or len(set(life)) == 1):
        asset.put(builder, "OperationalLife", common)
        return np.full_like(life, common)
    asset.put(builder, "OperationalLifeByVintage", life)
    return life


def _add_capital_cost(builder: Builder, asset: Asset, life: Series) -> None:
    """The annuity is paid from the order on: for the economic life, or else to the end of the technical one."""
    kind = asset.kind

    def value(name: str, build_years: Mask) -> Series:
        return builder.parameters[name + kind](asset.key, asset.by_order(build_years))[asset.ordered]

    cost = np.nan_to_num(value("costExp", asset.buildable)) * asset.buildable * asset.pays
    if not cost.any():
        return
    rate, economic = value("rateExp", cost != 0), value("lifeEco", cost != 0)
    discount_rate = np.mean([builder.discount_rates[r] for r in asset.ends], axis=0)[asset.ordered]
    rate = np.where(np.isnan(rate), discount_rate, rate)
    economic = np.maximum(np.where(np.isnan(economic), asset.life, economic), 1e-9)
    ages, years = years_between(builder)[asset.ordered], economic[:, None]
    paid = (ages >= 0) & np.where(years == asset.life[:, None], ages <= years, ages < years)
    fits = (_within(builder, economic) == paid).all(axis=1)
    paid_over, own = np.where(fits, economic, life), builder.weights[asset.region]
    factor = _recovery(rate, economic) / _recovery(rate, paid_over)
    factor *= (paid @ (own * builder.relative_weight(asset.ends, asset.region))) / (_within(builder, paid_over) @ own)
    if not fits[cost != 0].all():
        message = "is scaled where AnyMOD pays the annuity in other years than a scenario does, to cost the same."
        builder.draft.mapped(f"costExp{kind}", message)
    asset.put(builder, "CapitalCost", np.where(cost, cost * factor, np.nan))
    asset.put(builder, "InterestRateTechnology", np.where(cost, rate, np.nan))
    asset.put(builder, "EconomicLife", np.where((cost != 0) & (paid_over != life), paid_over, np.nan))


def _within(builder: Builder, life: Series) -> NDArray[np.bool_]:
    """By build year and year: whether 0 <= year - build year < life, which is the scenario's rule."""
    ages = -np.subtract.outer(builder.time.years, builder.time.years)
    return (ages >= 0) & (ages < life[:, None])


def _scenario_life(builder: Builder, asset: Asset) -> Series:
    """For each build year, a life that keeps capacity for the same years as AnyMOD does: its own, if that does."""
    years = np.array(builder.time.years)
    shortest = (asset.alive * years).max(axis=1) - years + 1.0
    life = shortest
    for candidate in (np.floor(asset.life) + 1, asset.life):
        life = np.where((_within(builder, candidate) == asset.alive).all(axis=1), candidate, life)
    return life


def common_life(builder: Builder, asset: Asset) -> float | None:
    """One life that keeps the capacity of every build year as long as AnyMOD does, if there is one."""
    for life in _scenario_life(builder, asset)[asset.buildable]:
        if (_within(builder, np.full(builder.time.periods, life)) == asset.alive)[asset.buildable].all():
            return float(life)
    return None if asset.buildable.any() else math.inf


def _recovery(rate: Series, years: Series) -> Series:
    """The yearly payment that repays one unit."""
    some = np.where(rate, rate, 1)
    return np.where(rate, some / (1 - (1 + some) ** -years), 1 / years)
