"""Limits on capacity, additions and activity."""

from collections.abc import Iterator
from typing import Any

from nemodb.tables.declare import (
    HARMLESS,
    TELLS_APART,
    TIES_CAPACITY,
    USUALLY_NOT_NEGATIVE,
    Coverage,
    Kind,
    Parameter,
    parameter,
)

_SCOPES = (
    ("", "r t y", "power", "a technology"),
    ("RG", "rg t y", "power", "a technology over a group of regions"),
    ("TG", "r tg y", "power", "a group of technologies"),
    ("Storage", "r s y", "energy", "a storage"),
)


def _limit(name: str, index: str, unit: str, description: str, **traits: Any) -> Parameter:
    return parameter(name, index, Kind.LIMIT, unit, description, range=USUALLY_NOT_NEGATIVE, nemo=True, **traits)


_CEILING = {"shortcuts": HARMLESS}  # the shortcuts mind these, and their solution is checked against them
_YEARLY_CEILING = {**_CEILING, "coverage": Coverage.A_SPAN}
_CAPACITY_FLOOR = {"shortcuts": TIES_CAPACITY, "neutral": 0, "needs_capacity": True}
_ACTIVITY_FLOOR = {"shortcuts": TELLS_APART, "neutral": 0}


def _limits() -> Iterator[Parameter]:
    for suffix, index, unit, whose in _SCOPES:
        for side, word, total, new in (
            ("Max", "most", _YEARLY_CEILING, _CEILING),
            ("Min", "least", _CAPACITY_FLOOR, _CAPACITY_FLOOR),
        ):
            name = f"TotalAnnual{side}Capacity"
            description = f"The {word} capacity of {whose} in a year, counting both residual and new capacity."
            yield _limit(name + suffix, index, unit, description, **total)
            description = f"The {word} new capacity of {whose} per year. If y stands for five years, it counts 5 times."
            yield _limit(f"{name}Investment{suffix}", index, f"{unit}/year", description, **new)
    for side, word, yearly, overall in (
        ("Upper", "most", _YEARLY_CEILING, _CEILING),
        ("Lower", "least", _ACTIVITY_FLOOR, _ACTIVITY_FLOOR),
    ):
        name = f"TotalTechnologyAnnualActivity{side}Limit"
        yield _limit(name, "r t y", "energy", f"The {word} activity of a technology in a year.", **yearly)
        name = f"TotalTechnologyModelPeriodActivity{side}Limit"
        yield _limit(name, "r t", "energy", f"The {word} activity of a technology over all years together.", **overall)


TABLES = tuple(_limits())
