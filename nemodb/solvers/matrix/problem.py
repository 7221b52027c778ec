"""A problem as arrays, what a solver is asked, and what it answers. Nothing here knows of Pyomo or of a solver."""

import math
import threading
import time
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from nemodb.interrupts import stop_requested
from nemodb.progress import Progress, search_state
from nemodb.solvers.solution import Size, Status

Vector = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

DEFAULT_MIP_GAP = 1e-4
SMALL_NONZEROS = 50_000
TIGHT_TOLERANCE = 1e-9  # solvers work to 1e-7 unless told otherwise


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise cost @ x + offset, where row_lower <= matrix @ x <= row_upper and lower <= x <= upper.

    An absent bound is infinite. The arrays are shared between problems, so none is changed in place.
    """

    cost: Vector
    matrix: Any  # scipy.sparse.csc_array
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector
    integer: Mask
    offset: float = 0.0

    @property
    def size(self) -> Size:
        rows, columns = self.matrix.shape
        return Size(int(columns), int(self.integer.sum()), int(rows), int(self.matrix.nnz))

    @property
    def is_mip(self) -> bool:
        return bool(self.integer.any())

    @property
    def is_small(self) -> bool:
        """Whether a solve is likely to take a second or less, so that the choice of method matters little."""
        return bool(self.matrix.nnz <= SMALL_NONZEROS)

    @property
    def has_tiny_amounts(self) -> bool:
        """Whether a solver would take for 0 an amount that must be met, such as one small plant's residual capacity."""
        amounts = np.abs(np.append(np.clip(0.0, self.row_lower, self.row_upper), np.clip(0.0, self.lower, self.upper)))
        return bool(((amounts > TIGHT_TOLERANCE) & (amounts < 1000 * TIGHT_TOLERANCE)).any())

    def objective(self, x: Vector) -> float:
        return float(self.cost @ x + self.offset)

    def relaxed(self) -> Problem:
        return replace(self, integer=np.zeros_like(self.integer))

    def costless(self) -> Problem:
        """Any feasible point is optimal here, and nothing is unbounded."""
        return replace(self, cost=np.zeros_like(self.cost), offset=0.0)

    def directions(self) -> Problem:
        """The steps that can be repeated for ever. A feasible problem is unbounded if one of them lowers the cost."""

        def at_zero(bounds: Vector, otherwise: float) -> Vector:
            return np.where(np.isfinite(bounds), 0.0, otherwise)

        return replace(
            self.relaxed(),
            row_lower=at_zero(self.row_lower, -np.inf),
            row_upper=at_zero(self.row_upper, np.inf),
            lower=at_zero(self.lower, -1.0),
            upper=at_zero(self.upper, 1.0),
            offset=0.0,
        )

    def rounded(self, x: Vector) -> Vector:
        return np.where(self.integer, np.round(x), x)

    def with_integers_fixed(self, x: Vector) -> Problem:
        whole = np.round(x)
        lower, upper = np.where(self.integer, whole, self.lower), np.where(self.integer, whole, self.upper)
        return replace(self.relaxed(), lower=lower, upper=upper)

    def part(self, rows: Indices, columns: Indices) -> Problem:
        """Those rows, as if the other columns were 0."""
        return Problem(
            self.cost[columns],
            self.matrix[:, columns][rows].tocsc(),
            self.row_lower[rows],
            self.row_upper[rows],
            self.lower[columns],
            self.upper[columns],
            self.integer[columns],
            self.offset,
        )

    def given(self, x: Vector, columns: Indices) -> Problem:
        """Those columns and the rows that hold them, with the other columns as in `x`."""
        others = x.copy()
        others[columns] = 0.0
        taken = self.matrix @ others
        moved = replace(self, row_lower=self.row_lower - taken, row_upper=self.row_upper - taken)
        return moved.part(np.unique(self.matrix[:, columns].indices), columns)


@dataclass(frozen=True, eq=False)
class Request:
    """How to solve. `options` are the solver's own, and beat the other fields."""

    deadline: float | None = None  # on time.monotonic()
    mip_gap: float = DEFAULT_MIP_GAP
    threads: int | None = None
    options: Mapping[str, str] = field(default_factory=dict)
    money: float = 1.0  # what a cost of 1 in the problem is in the scenario's unit
    duals: bool = False
    start: Vector | None = None  # NaN where there is no starting value
    presolve: bool = True
    tight: bool = False  # tolerances of 1e-9 in place of the solver's own
    progress: Progress = field(default_factory=Progress)
    called_off: threading.Event | None = None  # once it is set, the answer is no longer wanted
    meanwhile: Callable[[], object] | None = None  # a short job for this process, whenever another one does the solving
    pythons: list[Any] = field(default_factory=list)  # child processes that were started ahead, each good for one job

    @property
    def seconds_left(self) -> float:
        """0 too once the user has asked for the best plan so far, or the answer is no longer wanted."""
        if stop_requested.is_set() or (self.called_off and self.called_off.is_set()):
            return 0.0
        return math.inf if self.deadline is None else max(0.0, self.deadline - time.monotonic())

    def report(self, best: float | None, bound: float | None) -> None:
        """Show the objective of the best plan so far, and its gap."""
        self.progress.update(search_state(*(None if each is None else each * self.money for each in (best, bound))))

    def within(self, seconds: float) -> Request:
        """The same request with a deadline that many seconds from now."""
        return replace(self, deadline=time.monotonic() + seconds if math.isfinite(seconds) else None)


@dataclass(frozen=True, eq=False)
class Answer:
    """Only a solver says `undecided`, for "infeasible or unbounded". A dual is the objective's rise with its row."""

    status: Status | Literal["undecided"]
    x: Vector | None = None
    objective: float | None = None
    bound: float | None = None
    duals: Vector | None = None
    message: str = ""
    solver: str = ""
    method: str = "direct"  # or "decompose", as in SolveRun


class Solver(Protocol):
    """What it answers is a claim. `nemodb.solvers.retry` puts that to the test."""

    @property
    def name(self) -> str: ...

    def solve(self, problem: Problem, request: Request) -> Answer: ...


class Backend(Solver, Hashable, Protocol):
    """A solver that users can name."""

    def missing(self) -> str | None:
        """Why it cannot run and how to install it, or None if it can."""

    def refuses(self, option: str, value: str) -> str | None:
        """Why it will not take this option, or None if it will."""
