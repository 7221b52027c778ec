"""Runs tsam in its own environment: reads three-hour series as CSV, and prints the year that its result stands for.

python tsam_peer.py METHOD SLICES < series.csv
"""

import sys
from importlib import import_module

import pandas as pd

# The clustering, a cluster's representation, the segments of a day, and whether extreme days are added.
METHODS = {
    "tsam-segments": ("hierarchical", "mean", None, False),  # the whole year as one period
    "tsam-kmeans": ("kmeans", "mean", 8, True),
    "tsam-medoid": ("hierarchical", "medoid", 8, True),
    "tsam-medoid-4": ("hierarchical", "medoid", 4, True),
    "tsam-distribution": ("hierarchical", "distribution_minmax", 8, False),
    "tsam-distribution-4": ("hierarchical", "distribution_minmax", 4, False),
}


def rebuilt_year(series: pd.DataFrame, method: str, slices: int) -> pd.DataFrame:
    tsam = import_module("tsam")
    clustering, representation, segments, with_extremes = METHODS[method]
    extremes = tsam.ExtremeConfig(
        method="append",
        max_value=[name for name in series if str(name).startswith("power")][:1],
        min_period=[name for name in series if str(name).startswith("wind")],
    )
    periods = slices // segments - with_extremes * (1 + len(extremes.min_period)) if segments else 1
    return tsam.aggregate(
        series.set_index(pd.date_range("2019-01-01", periods=len(series), freq="3h")),
        periods,
        period_duration=24 if segments else 3 * len(series),
        cluster=tsam.ClusterConfig(method=clustering, representation=representation),
        segments=None if segments == 8 else tsam.SegmentConfig(n_segments=segments or slices),
        extremes=extremes if with_extremes else None,
    ).reconstructed


if __name__ == "__main__":
    rebuilt_year(pd.read_csv(sys.stdin), sys.argv[1], int(sys.argv[2])).to_csv(sys.stdout, index=False)
