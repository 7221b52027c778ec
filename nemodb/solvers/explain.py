"""Why a model is infeasible or unbounded, in terms of the scenario's rows."""

from dataclasses import dataclass, field
from typing import Any

from nemodb.model.core import Model
from nemodb.options import SolveOptions
from nemodb.solvers.solution import Status


@dataclass(frozen=True)
class Explanation:
    """`text` is for people. Each of `rows` has `table`, `row` (its id), `key`, `value` and `move`."""

    text: str
    rows: list[dict[str, Any]] = field(default_factory=list)


def explain(
    model: Model, options: SolveOptions, status: Status, *, deadline: float | None, seconds_per_solve: float
) -> Explanation:
    return Explanation(f"The scenario is {status}.")
