"""The options of a run, once flags, configuration file and `Setting` have been merged."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, Self

from nemodb.tables import RESULTS
from nemodb.tables.declare import ALL
from nemodb.tables.economics import FROM_DUALS

FilePath = str | PathLike[str]


class ConstraintFunction:
    """A user's function that adds to the model. A run records its name, and never copies what it holds."""

    def __init__(self, function: Callable[[Any], object]) -> None:
        self.function = function

    def __str__(self) -> str:
        return f"function {getattr(self.function, '__name__', type(self.function).__name__)}"

    def __deepcopy__(self, memo: object) -> Self:
        return self


@dataclass(frozen=True)
class SolveOptions:
    solver: str = "auto"
    years: tuple[tuple[int, ...], ...] = ()  # groups of modelled years, solved in turn; empty means all years at once
    save: tuple[str, ...] = ()  # result tables besides the usual ones, or "all"
    report_zeros: bool = False
    continuous_transmission: bool = False
    learning: bool = True
    curve_tolerance: float | None = None
    mip_gap: float | None = None
    time_limit: float | None = None  # seconds of wall-clock time for the whole run
    threads: int | None = None
    method: str = "auto"
    solver_options: Mapping[str, str] = field(default_factory=dict)
    # From nemo.toml, which may list the options of several solvers: those that this one does not know are passed over.
    shared_solver_options: Mapping[str, str] = field(default_factory=dict)
    write_model: Path | None = None
    constraints: Path | ConstraintFunction | None = None
    warm_start: Path | None = None  # an earlier result to start from
    warm_start_tables: tuple[str, ...] = ()  # empty means all that it has
    capacity_from: Path | None = None  # an earlier result, whose capacity is run as it is
    def_views: bool = False
    reduce: bool = True

    def asks_for(self, result: str) -> bool:
        return result in self.save or ALL in self.save

    @property
    def wants_prices(self) -> bool:
        """Whether the run needs dual values."""
        return self.wants_fuel_prices or self.wants_economics

    @property
    def wants_fuel_prices(self) -> bool:
        return any(self.asks_for(name) for name in RESULTS if name.startswith("vfuelprice"))

    @property
    def wants_economics(self) -> bool:
        return any(self.asks_for(table.name) for table in FROM_DUALS)
