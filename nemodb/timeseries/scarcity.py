"""When energy is scarce: prices and net loads by slice, guessed from the series or read from a solved plan.

Joining two slices does harm where both the price and the net load differ between them, because the model can then move
energy from a cheap hour to a dear one for nothing. So these say where the slices are needed.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from nemodb.query.scenario import Scenario
from nemodb.query.tree import Key, Member
from nemodb.timeseries.series import Array, Series, Year

if TYPE_CHECKING:
    from pandas import DataFrame

PRICE_TABLES = ("vfuelprice", "vfuelpricenodal")


@dataclass
class Market:
    """A price in each slice, and the net load (demand less what can be produced) that its series add up to."""

    price: Array
    net_load: Array
    series: list[Series]


def guessed_markets(year: Year) -> list[Market]:
    """One for each region and year, in which all sources together just cover the demand, each with an equal share.

    The price rises with the rank of the net load, as steeply as an exponential distribution does.
    """
    scenario, markets = year.scenario, []
    varying = [series for series in year.series if series.varies and series.mean > 0]
    groups = dict.fromkeys(
        tuple(
            each for each in varying if (each.is_demand or each.is_availability) and _covers(scenario, each, r=r, y=y)
        )
        for r in scenario.tree("r").leaves
        for y in scenario.years
    )
    for group in filter(None, groups):
        net_load = np.zeros(len(year.slices))
        for sign, is_demand in ((1, True), (-1, False)):
            if side := [series.filled / series.mean for series in group if series.is_demand == is_demand]:
                net_load += sign * np.mean(side, axis=0)
        _, rank = np.unique(net_load, return_inverse=True)
        shares = np.bincount(rank, year.widths) / year.widths.sum()
        share_above = np.cumsum(shares[::-1])[::-1] - shares / 2
        markets.append(Market(-np.log(share_above[rank]), net_load, list(group)))
    return _normalised(markets)


def solved_markets(year: Year, results: Mapping[str, DataFrame], positions: Mapping[str, list[int]]) -> list[Market]:
    """One for each fuel, region and year. `positions` has the places in `year` of each slice that the results name."""
    scenario, size = year.scenario, len(year.slices)
    effects = list(_effects(year, results["vtotalcapacityannual"]))
    markets = []
    for (r, f, y), price in _prices(scenario, results, positions, size).items():
        regions = scenario.tree("r")
        here = [
            (series, amount)
            for (region, fuel, when), series, amount in effects
            if (fuel, when) == (f, y) and (r in regions.lineage(region) or region in regions.lineage(r))
        ]
        if here:
            net_load = np.sum([amount * series.filled for series, amount in here], axis=0)
            markets.append(Market(price, net_load, [series for series, _ in here]))
    return _normalised(markets)


def _normalised(markets: list[Market]) -> list[Market]:
    """In such units that every set of markets counts alike, whatever its currency and however high its prices."""
    level = sum(np.abs(market.price).mean() * market.net_load.std() for market in markets)
    return [
        Market(market.price * spread / level, market.net_load / spread, market.series)
        for market in markets
        if level > 0 and (spread := market.net_load.std()) > 0
    ]


def _prices(
    scenario: Scenario, results: Mapping[str, DataFrame], positions: Mapping[str, list[int]], size: int
) -> dict[Key, Array]:
    """By (r, f, y). The price of a region with nodes is the mean of theirs."""
    region_of = {record["val"]: record["r"] for record in scenario.records["NODE"]}
    found = defaultdict(list)
    for name, place in zip(PRICE_TABLES, "rn", strict=True):
        for (where, f, y), rows in results[name].groupby([place, "f", "y"]) if name in results else ():
            price = np.zeros(size)
            for l, val in zip(rows["l"], rows["val"], strict=True):
                price[positions[l]] = val
            found[region_of[where] if place == "n" else where, f, y].append(price)
    return {key: np.mean(prices, axis=0) for key, prices in found.items()}


def _effects(year: Year, capacities: DataFrame) -> Iterator[tuple[Key, Series, float]]:
    """((r, f, y), a series, the net load that a value of 1 in it adds there)."""
    scenario = year.scenario
    capacity = {(r, t, y): val for r, t, y, val in capacities[["r", "t", "y", "val"]].itertuples(index=False)}
    demands = [series for series in year.series if series.is_demand]
    supplies = [series for series in year.series if series.is_availability]
    regions = scenario.tree("r")
    for y in scenario.years:
        for r, f in scenario["SpecifiedAnnualDemand"].support("r", "f"):
            for series in _that_apply(scenario, demands, r=r, f=f, y=y):
                yield (r, f, y), series, scenario["SpecifiedAnnualDemand"].own(r, f, y)
        for (r, t), pairs in scenario.couplings.items():
            # Capacity that is built for a group of regions is shared out evenly.
            built = sum(capacity.get((at, t, y), 0.0) / len(regions.leaves_below(at)) for at in regions.lineage(r))
            for series in _that_apply(scenario, supplies, r=r, t=t, y=y):
                for f in dict.fromkeys(f for _, f in pairs):
                    if ratio := max(scenario["OutputActivityRatio"](r, t, f, m, y) for m, _ in pairs):
                        yield (r, f, y), series, -built * ratio * scenario["CapacityToActivityUnit"](r, t)


def _that_apply(scenario: Scenario, candidates: list[Series], **members: Member) -> list[Series]:
    """The most specific series that covers these members, if it varies. Vintages each give one."""

    def specificity(series: Series) -> int:
        trees = ((scenario.tree(column), series.key[column]) for column in members)
        return sum(tree.level(member) for tree, member in trees if member in tree)

    covering = [series for series in candidates if _covers(scenario, series, **members)]
    best = max(map(specificity, covering), default=0)
    return [series for series in covering if specificity(series) == best and series.varies]


def _covers(scenario: Scenario, series: Series, **members: Member) -> bool:
    trees = ((scenario.tree(column), series.key[column], member) for column, member in members.items())
    return all(written not in tree or written in tree.lineage(member) for tree, written, member in trees)
