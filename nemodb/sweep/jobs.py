"""What goes to a worker for one run, and what comes back."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from nemodb.sweep.edits import Edit, Value

if TYPE_CHECKING:
    from nemodb.sweep.objective import Alternative

BASE = "base.sqlite"  # the scenario's name among the files that each worker gets


@dataclass(frozen=True)
class RunSpec:
    """All that decides a run's results, besides the files. Options name files by their places among those."""

    sql: tuple[str, ...]
    options: dict[str, Any]
    tables: tuple[str, ...]
    alternative: Alternative | None
    edits: tuple[tuple[Edit, Value], ...] = ()


@dataclass(frozen=True)
class Job:
    position: int
    name: str
    variant: str
    draws: dict[str, Value]
    spec: RunSpec
    threads: int  # that it asks for
    fingerprint: str


@dataclass
class Outcome:
    figures: dict[str, Any]  # by column of `runs`
    tables: dict[str, list[tuple[Any, ...]]] = field(default_factory=dict)
    warnings: list[tuple[str, str]] = field(default_factory=list)  # code and message
    file: bytes | None = None


def failure(message: str) -> Outcome:
    return Outcome({"status": "failed", "message": message})
