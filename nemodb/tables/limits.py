"""Limits on capacity, additions and activity."""

from collections.abc import Iterator

from nemodb.tables.declare import USUALLY_NOT_NEGATIVE, Kind, Parameter, parameter

_SCOPES = (
    ("", "r t y", "power", "a technology"),
    ("RG", "rg t y", "power", "a technology over a group of regions"),
    ("TG", "r tg y", "power", "a group of technologies"),
    ("Storage", "r s y", "energy", "a storage"),
)


def _limit(name: str, index: str, unit: str, description: str) -> Parameter:
    return parameter(name, index, Kind.LIMIT, unit, description, range=USUALLY_NOT_NEGATIVE, nemo=True)


def _limits() -> Iterator[Parameter]:
    for suffix, index, unit, whose in _SCOPES:
        for side, word in (("Max", "most"), ("Min", "least")):
            name = f"TotalAnnual{side}Capacity"
            yield _limit(name + suffix, index, unit, f"The {word} total capacity of {whose}, residual included.")
            yield _limit(
                f"{name}Investment{suffix}",
                index,
                f"{unit}/year",
                f"The {word} new capacity a year of {whose}. It counts once for each year that y stands for.",
            )
    for side, word in (("Upper", "most"), ("Lower", "least")):
        yield _limit(f"TotalTechnologyAnnualActivity{side}Limit", "r t y", "energy", f"The {word} activity in a year.")
        yield _limit(
            f"TotalTechnologyModelPeriodActivity{side}Limit", "r t", "energy", f"The {word} activity over all years."
        )


TABLES = tuple(_limits())
