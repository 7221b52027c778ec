"""Invented weather and demand for one year, hour by hour. It has seasons, days, clouds and still weeks.

python -m benchmarks.weather sample_scenarios/hourly.csv
"""

import sys

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.signal import lfilter

HOURS = 8760


def invented_year(seed: int) -> pd.DataFrame:
    """`demand` has a mean of about 1. `solar` and `wind` are what a unit of capacity can give."""
    random, hour = np.random.default_rng(seed), np.arange(HOURS)

    def drift(hours: float) -> NDArray[np.float64]:
        """Noise with a standard deviation of 1, which lasts about that many hours."""
        kept = np.exp(-1 / hours)
        return lfilter([np.sqrt(1 - kept**2)], [1, -kept], random.normal(size=HOURS))

    winter, noon = np.cos(2 * np.pi * (hour / 24 + 10) / 365), -np.cos(2 * np.pi * (hour + 0.5) / 24)
    latitude, tilt = np.radians(45), np.radians(-23.4 * winter)
    sun = np.maximum(np.sin(latitude) * np.sin(tilt) + np.cos(latitude) * np.cos(tilt) * noon, 0)
    speed = np.hypot(drift(70), drift(70)) * (5.4 + winter) + 0.4 * drift(3)
    evening = np.exp(-(((hour % 24 - 19) / 2.5) ** 2))
    return pd.DataFrame(
        {
            "demand": 0.98 + 0.1 * winter + 0.14 * noon + 0.2 * evening - 0.1 * (hour // 24 % 7 > 4) + 0.04 * drift(60),
            "solar": 0.9 * sun / (1 + np.exp(-0.9 + 0.4 * winter - 1.2 * drift(30))),
            "wind": 0.95 * np.clip((speed**3 - 3**3) / (12**3 - 3**3), 0, 1),
        },
        pd.date_range("2023-01-01", periods=HOURS, freq="h", name="time"),
    )


if __name__ == "__main__":
    year = invented_year(seed=1)
    year.insert(0, "load", (10 * year.pop("demand")).round(1))
    year.round(2).to_csv(sys.argv[1], date_format="%Y-%m-%d %H:%M", float_format="%g", lineterminator="\n")
