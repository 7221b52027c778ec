"""Helpers that turn a plan's ledgers and profiles into a table. Each sums over the columns that the table lacks."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from nemodb.model.base.ledger import AnyQuantity
from nemodb.model.base.model import NONE
from nemodb.query.tree import Key
from nemodb.results.plan import Array, Plan, Series
from nemodb.tables.declare import Result

Maker = Callable[[Plan, Result], pd.DataFrame]
Filter = Callable[[Mapping[str, Any]], bool]


def anywhere(members: Mapping[str, Any]) -> bool:
    return True


def at_nodes(members: Mapping[str, Any]) -> bool:
    return members["n"] != NONE


def outside_nodes(members: Mapping[str, Any]) -> bool:
    return members["n"] == NONE


def frame(table: Result, values: Mapping[Key, float]) -> pd.DataFrame:
    return pd.DataFrame([(*key, val) for key, val in values.items()], columns=[*table.key, "val"])


def sums(table: Result, entries: Iterable[tuple[Mapping[str, Any], float]]) -> dict[Key, float]:
    found: dict[Key, float] = defaultdict(float)
    for members, val in entries:
        found[tuple([members[column] for column in table.key])] += val
    return found


def entries(plan: Plan, quantity: AnyQuantity, where: Filter = anywhere) -> Iterable[tuple[Mapping[str, Any], float]]:
    columns = plan.ledgers[quantity].columns
    named = ((dict(zip(columns, key, strict=True)), val) for key, val in plan.ledgers[quantity].items())
    return ((members, val) for members, val in named if where(members))


def from_ledger(*quantities: AnyQuantity, where: Filter = anywhere) -> Maker:
    def make(plan: Plan, table: Result) -> pd.DataFrame:
        return frame(table, sums(table, (entry for each in quantities for entry in entries(plan, each, where))))

    return make


def yearly_sums(plan: Plan, table: Result, series: Series, where: Filter = anywhere) -> dict[Key, float]:
    return sums(table, ((each.members, each.total) for each in plan.profiles[series] if where(each.members)))


def by_year(series: Series, where: Filter = anywhere, sign: float = 1.0) -> Maker:
    """The amounts over the year."""

    def make(plan: Plan, table: Result) -> pd.DataFrame:
        return frame(table, {key: sign * val for key, val in yearly_sums(plan, table, series, where).items()})

    return make


def by_slice(series: Series, where: Filter = anywhere, *, amounts: bool = False) -> Maker:
    """The values in each step, or with `amounts` the rates times the step's length. What is yearly has no row."""

    def make(plan: Plan, table: Result) -> pd.DataFrame:
        columns = [column for column in table.key if column != "l"]
        merged: dict[tuple[Key, Any], Array] = {}
        for profile in plan.profiles[series]:
            if profile.steps.level and where(profile.members):
                key = (tuple([profile.members[column] for column in columns]), profile.steps)
                merged[key] = merged[key] + profile.values if key in merged else profile.values
        if not merged:
            return frame(table, {})
        lengths = [len(steps) for _, steps in merged]
        cells = {
            column: np.repeat(np.array([key[i] for key, _ in merged], dtype=int if column == "y" else object), lengths)
            for i, column in enumerate(columns)
        }
        cells["l"] = np.array([label for _, steps in merged for label in steps.labels], dtype=object)
        cells["val"] = np.concatenate(
            [values * steps.widths if amounts else values for (_, steps), values in merged.items()]
        )
        return pd.DataFrame(cells)[[*table.key, "val"]].dropna()

    return make
