"""The row that a run leaves in SolveRun."""

import json
import time
from collections import defaultdict
from dataclasses import asdict
from datetime import datetime

from nemodb import __version__
from nemodb.progress import Progress
from nemodb.run.outcome import Run
from nemodb.run.prepare import Prepared
from nemodb.solvers.solution import Solution


class StageClock(Progress):
    """Passes progress on, and adds up the seconds of each stage."""

    def __init__(self, shown: Progress) -> None:
        self._shown = shown
        self._stage, self._since = "read", time.monotonic()
        self._seconds: dict[str, float] = defaultdict(float)

    def seconds(self) -> dict[str, float]:
        now = time.monotonic()
        self._seconds[self._stage] += now - self._since
        self._since = now
        return self._seconds

    def stage(self, name: str) -> None:
        self.seconds()
        self._stage = "solve" if name == "explain" else name
        self._shown.stage(name)

    def update(self, text: str) -> None:
        self._shown.update(text)

    def note(self, text: str) -> None:
        self._shown.note(text)


def run_row(run: Run, prepared: Prepared, solutions: list[Solution], clock: StageClock) -> dict[str, object]:
    largest = max(solutions, key=lambda solution: solution.size.nonzeros)
    figures = ("status", "objective", "bound", "gap", "cost", "curve_error", "solver", "message")
    return {
        "solvedtm": datetime.now().isoformat(" ", "milliseconds"),
        **{name: getattr(run, name) for name in figures},
        "method": largest.method,
        "options": json.dumps(asdict(prepared.options), default=str, ensure_ascii=False),
        **asdict(largest.size),
        **{f"seconds_{stage}": round(seconds, 3) for stage, seconds in clock.seconds().items()},
        "input_hash": prepared.input_hash,
        "nemodb_version": __version__,
    }
