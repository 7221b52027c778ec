"""Limits under trade. Capacity for each destination is a technology of its own, and a limit holds for their sum."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from nemodb.formats.muse.inputs import Inputs
from nemodb.formats.muse.plants import NO_LIMIT, Plant
from nemodb.formats.muse.series import Series, add_series
from nemodb.formats.muse.technodata import Choices


def add_joint_limits(inputs: Inputs, plants: Sequence[Plant], choices: Choices) -> None:
    """Puts the technodata's limits on a parent in the tree of technologies. The trade file's hold per destination."""
    exporters = defaultdict(list)
    for plant in plants:
        if plant.home is not None:
            exporters[plant.home].append(plant)
            meaning = f"the capacity of {plant.home.technology} that serves {plant.destination}"
            inputs.draft.auxiliary("TECHNOLOGY", plant.technology, meaning, plant.home.technology, capacity=True)
    unlimited = dict.fromkeys(inputs.years, NO_LIMIT)
    for home, others in exporters.items():
        family, site = [home, *others], (home.region, f"{home.technology} (all destinations)")
        stock = {year: sum(plant.stock.get(year, 0.0) for plant in family) for year in inputs.years}
        additions, totals, growth = (
            home.joint.get(column, unlimited) if column in home.by_destination else home.data[column]
            for column in ("max_capacity_addition", "total_capacity_limit", "max_capacity_growth")
        )
        totals = {year: max(limit, stock[year]) for year, limit in totals.items()}
        if choices.growth_limits and min(growth.values()) < NO_LIMIT:
            totals = _within_growth(inputs, home, totals, stock, choices)
            for plant in family:
                # In the first period the joint limit is exact, and the destinations share it freely.
                plant.data["max_capacity_growth"] = growth | dict.fromkeys(inputs.years[:2], NO_LIMIT)
                plant.data["total_capacity_limit"] = {
                    year: min(limit, totals[year]) for year, limit in plant.data["total_capacity_limit"].items()
                }
        if min(*additions.values(), *totals.values()) < NO_LIMIT:
            inputs.draft.extend("SetTree", [("TECHNOLOGY", plant.technology, site[1]) for plant in family])
            inputs.draft.auxiliary("TECHNOLOGY", site[1], f"{home.technology} for all destinations", home.technology)
            add_series(inputs.draft, "TotalAnnualMaxCapacityInvestment", site, additions, omit=None)
            add_series(inputs.draft, "TotalAnnualMaxCapacity", site, totals, omit=None)
            message = f"they hold for the sum over its destinations, as limits on the parent {site[1]!r}."
            inputs.draft.mapped(f"The capacity limits of {home.technology}", message)


def _within_growth(inputs: Inputs, home: Plant, totals: Series, stock: Series, choices: Choices) -> Series:
    """The most capacity that there can be in each year, if it has grown as fast as it may since the base year."""
    growth, seed, first = home.data["max_capacity_growth"], home.data["growth_seed"], inputs.years[0]
    start = max(stock[first], seed[first]) * (1 + growth[first]) if choices.base_year_investment else stock[first]
    most = {first: min(totals[first], max(start, stock[first]))}
    for before, year in pairwise(inputs.years):
        grown = max(most[before], seed[year]) * (1 + growth[year]) ** (year - before)
        most[year] = min(totals[year], max(grown, most[before] + stock[year] - stock[before]))
    if inputs.years[2:]:
        message = (
            "the sum over its destinations stays within what the fastest growth since the base year allows. After "
            "the first period, each destination also grows from its own capacity or seed, and not from that sum."
        )
        inputs.draft.approximated(f"max_capacity_growth of {home.technology}", message)
    return most
