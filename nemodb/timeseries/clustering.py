"""Chooses which slices to join: neighbours in time, by Ward's method, so that their order is kept for storage."""

import heapq
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from nemodb.timeseries.scarcity import Market
from nemodb.timeseries.series import Array, Year

Labels = NDArray[np.intp]  # for each slice, the number of the new slice that it becomes part of

# How much the series' own variation counts, beside the harm in the markets. It is all that speaks for a series that
# is in no market, such as a cost by slice. For the others it keeps hours apart that are not scarce in any plan so far.
_OUTSIDE_MARKETS, _IN_MARKETS = 0.5, 0.01
_MOST_BRACKETS = 24


@dataclass(frozen=True)
class Features:
    """Joining rows costs the sum over the columns of |difference in `prices` * difference in `loads`|."""

    prices: Array
    loads: Array
    widths: Array

    def means(self, labels: Labels) -> tuple[Array, Array]:
        shares = self.widths / np.bincount(labels, self.widths)[labels]
        mean = csr_array((shares, (labels, np.arange(len(labels)))))
        return mean @ self.prices, mean @ self.loads

    def loss(self, labels: Labels) -> float:
        prices, loads = self.means(labels)
        products = (self.prices - prices[labels]) * (self.loads - loads[labels])
        covariances, _ = Features(products, products, self.widths).means(labels)
        return float(np.bincount(labels, self.widths) @ np.abs(covariances).sum(axis=1))


def features_of(year: Year, market_sets: list[list[Market]]) -> Features:
    markets = [market for markets in market_sets for market in markets]
    prices = [np.zeros(len(year.slices)), *(market.price / len(market_sets) for market in markets)]
    loads = [np.zeros(len(year.slices)), *(market.net_load for market in markets)]
    in_markets = {series for market in markets for series in market.series}
    for weight, inside in ((_OUTSIDE_MARKETS, False), (_IN_MARKETS, True)):
        varying = [series.filled for series in year.series if series.varies and (series in in_markets) == inside]
        distinct = {values.tobytes(): values / values.std() for values in varying}.values()
        prices += [weight / len(distinct) * values for values in distinct]
        loads += distinct
    return Features(np.column_stack(prices), np.column_stack(loads), year.widths)


def peaks_of(year: Year) -> list[range]:
    """For each demand, the first run of slices in which it is at its highest."""
    peaks = []
    for series in (series for series in year.series if series.is_demand and series.varies):
        start = int(series.filled.argmax())
        lower = np.flatnonzero(series.filled[start:] < series.filled[start])
        peaks.append(range(start, start + lower[0] if len(lower) else len(year.slices)))
    return list(dict.fromkeys(peaks))


def in_sequence(features: Features, count: int, peaks: list[range]) -> Labels:
    """Stretches of any length. Peaks keep slices of their own, as far as that takes at most half of the slices."""
    cuts = {edge for peak in peaks[: count // 4] for edge in (peak.start, peak.stop)}
    return _join_neighbours(features, count, cuts)


def in_typical_days(features: Features, count: int, peaks: list[range], per_day: int) -> tuple[Labels, Labels]:
    """Runs of days, all with the same brackets of the day. Returns the run of each day and the bracket of each step."""
    days = len(features.widths) // per_day
    peak_days = [range(peak.start // per_day, peak.start // per_day + 1) for peak in peaks]
    sides = (features.prices, features.loads)
    by_step = [side.reshape(days, per_day, -1).swapaxes(0, 1).reshape(per_day, -1) for side in sides]

    def with_brackets(number: int) -> tuple[Labels, Labels]:
        brackets = _join_neighbours(Features(by_step[0], by_step[1], np.ones(per_day)), number, set())
        prices, loads = features.means(combined(np.arange(days), brackets))
        prices = prices * np.tile(np.bincount(brackets), days)[:, None]
        by_day = Features(prices.reshape(days, -1), loads.reshape(days, -1), np.ones(days))
        return in_sequence(by_day, count // number, peak_days), brackets

    choices = map(with_brackets, range(1, min(per_day, count, _MOST_BRACKETS) + 1))
    return min(choices, key=lambda choice: features.loss(combined(*choice)))


def combined(runs: Labels, brackets: Labels) -> Labels:
    return (runs[:, None] * (brackets[-1] + 1) + brackets).ravel()


def _join_neighbours(features: Features, count: int, cuts: set[int]) -> Labels:
    """Join the cheapest two neighbours until `count` clusters are left. None is joined across one of the `cuts`.

    scipy's linkage cannot be held to neighbours, and needs memory for every pair of slices.
    """
    prices, loads, widths = features.prices.copy(), features.loads.copy(), features.widths.tolist()
    size = len(widths)
    # A cluster goes by its first row. `versions` tells the heap's current entry for it from outdated ones.
    following, preceding, versions = list(range(1, size + 1)), list(range(-1, size - 1)), [0] * size
    starts = np.ones(size, dtype=bool)
    heap: list[tuple[float, float, int, int]] = []

    def offer(first: int) -> None:
        versions[first] += 1
        if (second := following[first]) < size and second not in cuts:
            harm = np.abs((prices[first] - prices[second]) * (loads[first] - loads[second])).sum()
            width = widths[first] + widths[second]
            heapq.heappush(heap, (harm * widths[first] * widths[second] / width, width, first, versions[first]))

    for first in range(size):
        offer(first)
    left = size
    while left > count:
        _, width, first, version = heapq.heappop(heap)
        if not starts[first] or version != versions[first]:
            continue
        second, left = following[first], left - 1
        for side in (prices, loads):
            side[first] += (side[second] - side[first]) * (widths[second] / width)
        widths[first], starts[second], following[first] = width, False, following[second]
        if following[first] < size:
            preceding[following[first]] = first
        offer(first)
        if first:
            offer(preceding[first])
    return np.cumsum(starts) - 1
