"""What a solve returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

Status = Literal["optimal", "stopped", "infeasible", "unbounded", "failed"]


@dataclass(frozen=True)
class Size:
    variables: int = 0
    integers: int = 0
    constraints: int = 0
    nonzeros: int = 0


@dataclass
class Solution:
    """If `objective` is not None, the model's variables hold a verified solution. `stopped` may come without one."""

    status: Status
    solver: str
    size: Size = field(default_factory=Size)
    objective: float | None = None
    bound: float | None = None
    method: str = "direct"
    message: str = ""
    tolerance: float = 0.0  # a difference in the objective that is only rounding
    # Pyomo constraint -> rise of the objective per unit rise of its bound, with integer variables fixed.
    duals: Mapping[Any, float] = field(default_factory=dict)
