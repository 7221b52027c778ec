"""A small island on invented weather, and what a scenario says in each slice."""

import numpy as np

from benchmarks.weather import invented_year
from nemodb.database.access import reading
from nemodb.query.load import load_scenario
from tests.support import power_system


def names(count):
    return [f"s{i:04}" for i in range(count)]


def in_order(path, demand, **more):
    """Equal slices with this demand, which adds up to 100."""
    shares = np.array(demand) / sum(demand)
    slices = [(l, 1 / len(shares), float(share)) for l, share in zip(names(len(shares)), shares, strict=True)]
    return power_system(path, slices=slices, demand=100, **more).add(Setting=[("slice_order", "chronological")])


def by_slice(values, *before, after=("all",)):
    return [
        (*before, l, *after, float(val)) for l, val in zip(names(len(values)), values, strict=True) if val is not None
    ]


def island(path, step="12h", seed=3):
    """Wind, sun, a store and dear diesel, with a price on unmet demand."""
    weather = invented_year(seed).shift(-6, freq="h").resample(step).mean().loc["2023"]
    weather = weather.reindex(weather.index[: 365 * 24 // int(step[:-1])])
    plants = (("wind", 0), ("solar", 0), ("diesel", 6), ("battery", 0))
    return in_order(path, weather["demand"].tolist(), plants=plants).add(
        AvailabilityFactor=[*by_slice(weather["wind"], "R", "wind"), *by_slice(weather["solar"], "R", "solar")],
        CapitalCost=[
            ("R", t, "all", cost) for t, cost in {"wind": 0.4, "solar": 0.2, "diesel": 0.5, "battery": 0.1}.items()
        ],
        UnmetDemandCost=[("R", "power", "all", 60)],
        MODE_OF_OPERATION=["charge"],
        STORAGE=["cells"],
        InputActivityRatio=[("R", "battery", "power", "charge", "all", 1.2)],
        TechnologyToStorage=[("R", "battery", "cells", "charge", 1)],
        TechnologyFromStorage=[("R", "battery", "cells", "run", 1)],
        CapitalCostStorage=[("R", "cells", "all", 60)],
        StorageCyclic=[("R", "cells", 1)],
    )


def values(path, table, **key):
    """What the model would use in each slice, with NaN for none."""
    with reading(path) as connection:
        scenario = load_scenario(connection)
    param = scenario[table]
    found = [param.get(*({**key, "l": l}[column] for column in param.table.index)) for l in scenario.tree("l").leaves]
    assert not scenario.problems.has_errors
    return np.array(found, dtype=float)
