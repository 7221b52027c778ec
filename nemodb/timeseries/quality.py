"""How well each series is kept: its duration curve before and after, and a few figures."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from nemodb.timeseries.clustering import Labels
from nemodb.timeseries.series import Array, Series

_SHARES = np.linspace(0, 1, 101)
FIGURES = ("table", "series", "mean", "mean_after", "peak", "peak_after", "duration_error", "time_error")


def duration_curves(joined: Mapping[Series, Array], labels: Labels) -> Iterator[dict[str, Any]]:
    """The rows of DurationCurve."""
    for series, after in _compared(joined, labels):
        curves = (_duration_curve(values, series.widths, _SHARES).tolist() for values in (series.filled, after))
        for share, original, aggregated in zip(_SHARES.round(2).tolist(), *curves, strict=True):
            point = {"share": share, "original": original, "aggregated": aggregated}
            yield {"tablename": series.table.name, "series": series.label, **point}


def figures(joined: Mapping[Series, Array], labels: Labels) -> Iterator[tuple[Any, ...]]:
    """FIGURES for each series. An error is the mean distance between before and after, as a share of the mean size."""
    for series, after in _compared(joined, labels):
        before, widths = series.filled, series.widths
        size = np.average(np.abs(before), weights=widths)
        middles = (np.arange(len(before)) + 0.5) / len(before)
        sorted_gap = np.abs(_duration_curve(before, widths, middles) - _duration_curve(after, widths, middles)).mean()
        gap = np.average(np.abs(before - after), weights=widths)
        levels = (series.mean, np.average(after, weights=widths), before.max(), after.max())
        yield series.table.name, series.label, *levels, sorted_gap / size, gap / size


def _compared(joined: Mapping[Series, Array], labels: Labels) -> Iterator[tuple[Series, Array]]:
    for series, values in joined.items():
        if series.varies:
            yield series, np.where(np.isnan(series.values), series.mean, values[labels])


def _duration_curve(values: Array, widths: Array, shares: Array) -> Array:
    order = np.argsort(-values)
    ends = np.cumsum(widths[order]) / widths.sum()
    return values[order][np.minimum(np.searchsorted(ends, shares), len(values) - 1)]
