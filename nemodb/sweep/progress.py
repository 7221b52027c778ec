"""A sweep's progress, on standard error: one line that is redrawn in a terminal or notebook, a few lines in a log."""

import shutil
import sys
import time
from collections import Counter
from datetime import timedelta

_WIDTH = 20
_SECONDS_BETWEEN_DRAWINGS = 0.1
_SECONDS_BETWEEN_LOGGED_LINES = 10.0


class ProgressBar:
    """Counts the finished runs. It is plain text, because a notebook without widgets shows no live display."""

    def __init__(self, total: int, *, shown: bool) -> None:
        self.total, self.reused = total, 0
        self._shown, self._in_notebook = shown, "ipykernel" in sys.modules
        self._redraws = shown and (self._in_notebook or sys.stderr.isatty())
        self._statuses: Counter[str] = Counter()
        self._began, self._due = time.monotonic(), 0.0
        self._drawn, self._last_note = "", ""

    def add(self, status: str) -> None:
        self._statuses[status] += 1

    def note(self, text: str) -> None:
        if self._shown and text != self._last_note:
            print("\r" * self._redraws + text.ljust(len(self._drawn)), file=sys.stderr, flush=True)
            self._last_note, self._drawn = text, ""

    def show(self, slots: int) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + (
                _SECONDS_BETWEEN_DRAWINGS if self._redraws else _SECONDS_BETWEEN_LOGGED_LINES
            )
            self._draw(self._time_left() if slots else "waiting for workers")

    def close(self) -> None:
        if self._due:
            self._draw(f"in {timedelta(seconds=round(time.monotonic() - self._began))}")
            if self._redraws:
                print(file=sys.stderr, flush=True)

    def _time_left(self) -> str:
        if not (solved := self._statuses.total()):
            return ""
        seconds = (time.monotonic() - self._began) / solved * (self.total - self.reused - solved)
        return f"{timedelta(seconds=round(seconds))} left"

    def _draw(self, remark: str) -> None:
        done = self.reused + self._statuses.total()
        others = ", ".join(f"{count:,} {status}" for status, count in self._statuses.items() if status != "optimal")
        bar = ("#" * (_WIDTH * done // self.total)).ljust(_WIDTH, "-")
        line = "  ".join(filter(None, (f"[{bar}] {done:,}/{self.total:,} runs", remark, others)))
        if self._redraws:
            line = line if self._in_notebook else line[: shutil.get_terminal_size().columns - 1]
            print("\r" + line.ljust(len(self._drawn)), end="", file=sys.stderr, flush=True)
            self._drawn = line
        elif self._shown:
            print(line, file=sys.stderr, flush=True)
