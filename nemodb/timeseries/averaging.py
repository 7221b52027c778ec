"""The values of joined slices: means in which scarce hours count for more, with the year's mean and peak demand kept.

A plain mean hides the still evening in a windy week, and the plan then builds too little. A mean that is weighted by
price gives each plant the income that it would have hour by hour. That shifts the year's mean, which is made up for in
the slices where energy is cheapest, and so where it matters least.
"""

import numpy as np

from nemodb.timeseries.clustering import Labels
from nemodb.timeseries.scarcity import Market
from nemodb.timeseries.series import Array, Series

_LEAST_WEIGHT = 0.02  # of an hour whose price is 0, as a share of the mean weight


def price_weights(market_sets: list[list[Market]]) -> dict[Series, Array]:
    """For each series in a market, how much each slice counts."""
    prices: dict[Series, Array] = {}
    for market in (market for markets in market_sets for market in markets):
        for series in market.series:
            prices[series] = prices.get(series, 0.0) + np.abs(market.price)
    return {series: price / price.mean() + _LEAST_WEIGHT for series, price in prices.items() if price.any()}


def joined_values(series: Series, labels: Labels, weights: Array | None) -> Array:
    """A value for each new slice, which lies within those of its parts unless the peak demand needs otherwise."""
    if series.whole is not None:
        return _means(series.values, series.widths * np.maximum(series.whole, 1e-12), labels)
    if not series.varies or np.isnan(series.values).any():
        return _means(series.values, series.widths, labels)
    values, widths = series.values, np.bincount(labels, series.widths).astype(float)
    weights = np.ones(len(values)) if weights is None else weights
    lowest, highest = np.full(len(widths), np.inf), np.full(len(widths), -np.inf)
    np.minimum.at(lowest, labels, values)
    np.maximum.at(highest, labels, values)

    total = float(values @ series.widths)
    if series.is_demand:
        is_peak = np.arange(len(widths)) == labels[values.argmax()]
        floors = (np.where(is_peak, highest, floor) for floor in (lowest, values.min(), min(values.min(), 0.0)))
        # With very few slices, the peak's slice would take more than the year's energy. Then the energy is kept.
        lowest = next((floor for floor in floors if floor @ widths <= total + 1e-12 * abs(total)), lowest)
    wanted = _means(values, series.widths * weights, labels)
    freedom = (highest - lowest) / _means(weights, series.widths, labels)
    return _with_total(wanted, freedom, (lowest, highest), widths, total)


def _means(values: Array, weights: Array, labels: Labels) -> Array:
    """Parts without a value are left out."""
    given = ~np.isnan(values)
    sums, sizes = np.bincount(labels, np.where(given, values, 0) * weights), np.bincount(labels, given * weights)
    return np.divide(sums, sizes, out=np.full(len(sums), np.nan), where=sizes > 0)


def _with_total(wanted: Array, freedom: Array, bounds: tuple[Array, Array], widths: Array, total: float) -> Array:
    """wanted + shift * freedom, held within the bounds, with the shift that gives the total. Found by bisection."""
    wanted, free = np.clip(wanted, *bounds), freedom > 0
    high = float(np.max((bounds[1] - bounds[0])[free] / freedom[free], initial=0.0))
    low = -high
    for _ in range(70):
        shift = (low + high) / 2
        values = np.clip(wanted + shift * freedom, *bounds)
        low, high = (low, shift) if values @ widths > total else (shift, high)
    return values
