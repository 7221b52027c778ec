"""What a run returns."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from nemodb.problems import Problem

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Run:
    """The outcome of `solve`. Without a solution the figures are None, `tables` is empty and `message` says why."""

    status: str
    """`optimal`, `stopped` (at a limit, with or without a solution), `infeasible`, `unbounded` or `failed`."""
    solver: str
    objective: float | None = None
    """What was minimised: `cost`, plus agents' preferences."""
    bound: float | None = None
    """No solution has a lower objective. None if no solver proved that, as under limited foresight."""
    cost: float | None = None
    """Total discounted cost."""
    curve_error: float | None = None
    """The share by which the plan's objective on the smooth curves exceeds `objective`. None without curves."""
    message: str = ""
    conflict: list[dict[str, Any]] = field(default_factory=list, repr=False)
    """If infeasible, the input rows that conflict: `table`, `row`, `key`, `value`, and how far it must `move`."""
    problems: list[Problem] = field(default_factory=list, repr=False)
    """Warnings about the scenario."""
    tables: dict[str, pd.DataFrame] = field(default_factory=dict, repr=False)
    """The result tables that were saved, by name."""
    costly_limits: list[dict[str, Any]] = field(default_factory=list, repr=False)
    """The few limits that cost most: `table`, `row`, `key`, `value`, `sensitivity` as in vsensitivity, and `text`."""

    @property
    def gap(self) -> float | None:
        """How far the objective may lie above the optimum, as a share of itself."""
        if self.objective is None or self.bound is None:
            return None
        return share_of(max(self.objective - self.bound, 0.0), self.objective)


def share_of(amount: float, objective: float) -> float:
    if not amount:
        return 0.0
    return amount / abs(objective) if objective else math.copysign(math.inf, amount)
