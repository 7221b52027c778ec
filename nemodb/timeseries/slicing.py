"""The new slices in either form: which of the old ones each stands for, its name, and its place in time."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from nemodb.problems import NemodbError
from nemodb.timeseries.clustering import Features, Labels, combined, in_sequence, in_typical_days, peaks_of
from nemodb.timeseries.series import Year

_DAYS_IN_A_YEAR = (365, 366, 364)
_MINUTES_IN_A_DAY = 1440


@dataclass
class Slicing:
    labels: Labels
    names: list[str]
    descriptions: list[str]
    lengths: Labels  # how many of the old slices follow one another in each
    groups: dict[str, list[dict[str, Any]]] = field(default_factory=dict)  # rows of NEMO's time tables, by table
    parents: dict[str, str] = field(default_factory=dict)  # rows of SetTree

    def positions(self) -> dict[str, list[int]]:
        """The places of the old slices that each new slice, and each parent of new slices, stands for."""
        found: dict[str, list[int]] = {}
        for at, label in enumerate(self.labels):
            node: str | None = self.names[label]
            while node is not None:
                found.setdefault(node, []).append(at)
                node = self.parents.get(node)
        return found


def sequence(year: Year, features: Features, count: int) -> Slicing:
    """Slices that follow one another once. Each has the name of its first part, and the parents of its middle one."""
    labels = in_sequence(features, count, peaks_of(year))
    lengths = np.bincount(labels)
    parts = [year.slices[end - length : end] for end, length in zip(np.cumsum(lengths), lengths, strict=True)]
    descriptions = [f"{part[0]} to {part[-1]} ({len(part):,} slices)" if part[1:] else part[0] for part in parts]
    slicing = Slicing(labels, [part[0] for part in parts], descriptions, lengths)
    # A tree that only NEMO's groups make is of no use, unless a balance or a constraint holds at one of its levels.
    records = year.scenario.records
    is_used = records["FuelResolution"] or any(series.parents for series in year.series)
    for part in parts if is_used or not records["LTsGroup"] else ():
        nodes = [part[0], *year.scenario.tree("l").lineage(part[len(part) // 2])[1:]]
        slicing.parents.update(pairwise(nodes))
    return slicing


def typical_days(year: Year, features: Features, count: int) -> Slicing:
    """A group 1 is a run of like days. A group 2 is a bracket of the day: one slice, repeated for each of its hours."""
    days = next((days for days in _DAYS_IN_A_YEAR if len(year.slices) % days == 0), None)
    if days is None or np.ptp(year.widths) > 0.01 * year.widths.mean():
        raise NemodbError(
            f"The form nemo needs a year of whole days in slices of equal length, but the {len(year.slices):,} slices "
            "of this scenario are not that. Leave out --form."
        )
    per_day = len(year.slices) // days
    runs, brackets = in_typical_days(features, count, peaks_of(year), per_day)
    seasons = [
        # NEMO's year has 8,760 hours, in a leap year too.
        {"name": f"d{first + 1:03}-{end:03}", "order": order, "multiplier": (end - first) * 365 / days}
        for order, first, end in _spans(runs)
    ]
    hours = [
        {"name": f"{_clock(first, per_day)}-{_clock(end, per_day)}", "order": order}
        | {"multiplier": (end - first) * 24 / per_day}
        for order, first, end in _spans(brackets)
    ]
    places = [
        {"l": f"{season['name']} {bracket['name']}", "lorder": 1, "tg1": season["name"], "tg2": bracket["name"]}
        for season in seasons
        for bracket in hours
    ]
    return Slicing(
        combined(runs, brackets),
        [str(place["l"]) for place in places],
        [f"{place['tg2']} on the days {str(place['tg1'])[1:]} of the year" for place in places],
        np.tile(np.bincount(brackets), len(seasons)),
        {"TSGROUP1": seasons, "TSGROUP2": hours, "LTsGroup": places},
    )


def _spans(labels: Labels) -> list[tuple[int, int, int]]:
    """Each cluster's number from 1, its first place, and the place after its last."""
    ends = np.cumsum(np.bincount(labels)).tolist()
    return [(order, first, end) for order, (first, end) in enumerate(pairwise([0, *ends]), 1)]


def _clock(step: int, per_day: int) -> str:
    return "{:02}:{:02}".format(*divmod(step * _MINUTES_IN_A_DAY // per_day, 60))


FORMS = {"sequence": sequence, "nemo": typical_days}
