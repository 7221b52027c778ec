"""The years of a run, and how a modelled year stands for the calendar years around it."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from nemodb.problems import NemodbError


class Horizon:
    """The modelled years of one solve. Each stands for the years since the previous one, the last for the rest too."""

    def __init__(self, all_years: Sequence[int], groups: Sequence[Sequence[int]], group: int) -> None:
        self.first, self.last = all_years[0], all_years[-1]
        self.calendar = range(self.first, self.last + 1)
        self.modelled = [year for years in groups for year in years]  # in every group
        self.years = list(groups[group])  # those solved now
        self.so_far = [year for year in self.modelled if year <= self.years[-1]]
        self.is_last_group = group == len(groups) - 1
        self._previous = {year: before for before, year in pairwise(self.modelled)}

    def previous(self, year: int) -> int | None:
        return self._previous.get(year)

    def interval(self, year: int) -> range:
        return range(self._previous.get(year, self.first - 1) + 1, year + 1)

    def booked(self, year: int) -> range:
        """The calendar years whose running costs are booked in `year`."""
        interval = self.interval(year)
        return range(interval.start, self.last + 1) if year == self.modelled[-1] else interval

    def own_share(self, year: int, calendar_year: int) -> float:
        """The weight of `year` in a quantity interpolated at `calendar_year`. The previous year has the rest."""
        return min(1.0, 1 - (year - calendar_year) / len(self.interval(year)))

    def flow_weights(self, calendar_years: Iterable[int]) -> dict[int, float]:
        """The weight of each modelled year in the sum of a yearly flow over `calendar_years`."""
        weights: dict[int, float] = defaultdict(float)
        for calendar_year in calendar_years:
            year = self.modelled[min(bisect_left(self.modelled, calendar_year), len(self.modelled) - 1)]
            share = self.own_share(year, calendar_year)
            weights[year] += share
            weights[self._previous.get(year, year)] += 1 - share
        return {year: weight for year, weight in weights.items() if weight}

    def addition_weights(self, calendar_years: Iterable[int]) -> dict[int, float]:
        """The share of each modelled year's additions that falls in `calendar_years`."""
        wanted = set(calendar_years)
        shares = {
            year: len(wanted.intersection(self.interval(year))) / len(self.interval(year)) for year in self.modelled
        }
        return {year: share for year, share in shares.items() if share}


def horizons(all_years: Sequence[int], groups: Sequence[Sequence[int]]) -> list[Horizon]:
    """One horizon per group of years. Without groups, all years are solved at once."""
    ordered = [sorted(set(group)) for group in groups if group] or [list(all_years)]
    if unknown := sorted({year for group in ordered for year in group} - set(all_years)):
        raise NemodbError(
            f"The years to solve include {', '.join(map(str, unknown))}, which YEAR does not have. "
            f"Choose among its years, from {all_years[0]} to {all_years[-1]}."
        )
    for earlier, later in pairwise(ordered):
        if earlier[-1] >= later[0]:
            raise NemodbError(
                f"A group of years ends in {earlier[-1]} and the next starts in {later[0]}. "
                "Give the groups in order of time, without overlap."
            )
    return [Horizon(all_years, ordered, group) for group in range(len(ordered))]
