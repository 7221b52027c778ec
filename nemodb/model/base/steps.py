"""Time within a year: its steps at each level of the slices' tree, and their order."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from nemodb.model.base.algebra import Expr, linear
from nemodb.query.scenario import Scenario
from nemodb.query.tree import ROOT

HOURS_PER_YEAR = 8760


@dataclass(frozen=True, eq=False)
class Steps:
    """A year cut at one level of the slices' tree. Level 0 is the whole year. Slices of no length are left out."""

    y: int
    level: int
    labels: list[str]
    widths: list[float]  # shares of the year
    position: dict[str, int]  # of the step that holds each slice
    slices: list[str]  # one from each step

    def __len__(self) -> int:
        return len(self.labels)

    def within(self, coarser: Steps) -> Sequence[int]:
        """For each step, the position of the step of `coarser` that holds it."""
        if coarser is self:
            return range(len(self))
        return [coarser.position[name] for name in self.slices] if coarser.level else [0] * len(self)


@dataclass(eq=False)
class Rates:
    """A rate per year in each step: variables, or numbers."""

    steps: Steps
    items: list[Expr]
    named_total: Expr = None

    @property
    def total(self) -> Expr:
        """The amount over the year."""
        if self.named_total is not None:
            return self.named_total
        return linear(zip(self.steps.widths, self.items, strict=True))

    def solved(self) -> NDArray[np.float64]:
        """The rates in the solution."""
        return np.array([getattr(item, "value", item) for item in self.items], dtype=float)


@dataclass(frozen=True)
class Block:
    """A member of TSGROUP2 within a season, such as a winter weekday. Its slices are in order, each with its hours."""

    name: str
    multiplier: float
    hours: dict[str, float]


@dataclass(frozen=True)
class Season:
    """A member of TSGROUP1."""

    name: str
    multiplier: float
    blocks: list[Block]


class Time:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.tree = scenario.tree("l")
        self._steps: dict[tuple[int, int], Steps] = {}
        self._chronologies: dict[int, list[Season]] = {}

    def steps(self, level: int, y: int) -> Steps:
        if (level, y) not in self._steps:
            self._steps[level, y] = self._cut(level, y)
        return self._steps[level, y]

    def _cut(self, level: int, y: int) -> Steps:
        shares = self._scenario["YearSplit"].along("l", self.tree.leaves, y)
        widths = {name: width for name, width in zip(self.tree.leaves, shares, strict=True) if width}
        if level == 0:
            return Steps(y, 0, [ROOT], [1.0], dict.fromkeys(widths, 0), list(widths)[:1])
        members: dict[str, list[str]] = {}
        for name in widths:
            members.setdefault(self.tree.at_level(name, level), []).append(name)
        return Steps(
            y,
            level,
            list(members),
            [sum(widths[name] for name in names) for names in members.values()],
            {name: i for i, names in enumerate(members.values()) for name in names},
            [names[0] for names in members.values()],
        )

    def chronology(self, y: int) -> list[Season]:
        """The slices in order of time. Without LTsGroup they follow one another once, in the order of TIMESLICE."""
        if y not in self._chronologies:
            steps = self.steps(self.tree.depth, y)
            if self._grouped:
                self._chronologies[y] = self._seasons(steps)
            else:
                hours = {name: steps.widths[i] * HOURS_PER_YEAR for name, i in steps.position.items()}
                self._chronologies[y] = [Season(ROOT, 1, [Block(ROOT, 1, hours)])]
        return self._chronologies[y]

    @cached_property
    def _grouped(self) -> list[tuple[str, str, str]]:
        def order(table: str, name: str) -> float:
            return self._group(table, name)["order"]

        records = sorted(
            self._scenario.records["LTsGroup"],
            key=lambda row: (order("TSGROUP1", row["tg1"]), order("TSGROUP2", row["tg2"]), row["lorder"]),
        )
        return [(record["tg1"], record["tg2"], record["l"]) for record in records]

    def _group(self, table: str, name: str) -> dict[str, float]:
        record = self._scenario.record(table, name)
        assert record is not None
        return record

    def _seasons(self, steps: Steps) -> list[Season]:
        seasons = []
        for tg1, in_season in groupby((row for row in self._grouped if row[2] in steps.position), lambda row: row[0]):
            blocks = [
                Block(tg2, self._group("TSGROUP2", tg2)["multiplier"], {row[2]: 1.0 for row in rows})
                for tg2, rows in groupby(in_season, lambda row: row[1])
            ]
            seasons.append(Season(tg1, self._group("TSGROUP1", tg1)["multiplier"], blocks))
        return seasons
