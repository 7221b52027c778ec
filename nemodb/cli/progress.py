"""A run's progress, on standard error: a live line in a terminal, plain lines in a log."""

import sys
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

from rich.console import Console
from rich.live import Live
from rich.spinner import Spinner
from rich.text import Text

from nemodb.cli.terminal import echo, printable
from nemodb.interrupts import stop_requested
from nemodb.progress import Progress

_STAGES = {
    "read": "Reading the scenario",
    "check": "Checking the data",
    "build": "Building the model",
    "solve": "Solving",
    "explain": "Looking for the cause",
    "results": "Saving the results",
}
_SECONDS_BETWEEN_LOGGED_UPDATES = 10
_SECONDS_OF_SILENCE, _LONGEST_SILENCE = 60, 300


class PlainProgress(Progress):
    """For a log. It prints no line twice, and shows with ever longer pauses that a quiet stage is still at work."""

    def __init__(self) -> None:
        self._said: set[str] = set()
        self._times: Counter[str] = Counter()
        self._state, self._lock = "", threading.RLock()
        self._began = self._last_line = monotonic()

    def stage(self, name: str) -> None:
        self._times[name] += 1
        again = f" (round {self._times[name]})" if self._times[name] > 1 else ""
        self._state, self._began = "", monotonic()
        self._say(f"{_STAGES.get(name, name)}{again} ...")

    def update(self, text: str) -> None:
        self._state = text
        self.tick()

    def note(self, text: str) -> None:
        self._say(f"  {text}")

    def tick(self) -> None:
        """Print the state if it is news and the last line is old enough."""
        with self._lock:
            quiet, elapsed = monotonic() - self._last_line, monotonic() - self._began
            if self._state and quiet >= _SECONDS_BETWEEN_LOGGED_UPDATES and f"  {self._state}" not in self._said:
                self.note(self._state)
            elif quiet >= max(_SECONDS_OF_SILENCE, min(elapsed / 2, _LONGEST_SILENCE)):
                self.note(f"still at work after {elapsed / 60:.0f} min")

    def _say(self, line: str) -> None:
        with self._lock:
            if line not in self._said:
                self._said.add(line)
                echo(line, err=True)
                self._last_line = monotonic()


@contextmanager
def _ticking(progress: PlainProgress) -> Iterator[None]:
    ended = threading.Event()

    def tick() -> None:
        while not ended.wait(1.0):
            progress.tick()

    threading.Thread(target=tick, daemon=True).start()
    try:
        yield
    finally:
        ended.set()


class LiveProgress(Progress):
    """All that it prints is `Text`, which rich never reads as markup."""

    def __init__(self, console: Console) -> None:
        self._console = console
        self._spinner = Spinner("line")  # ASCII, which every code page has
        self._title, self._state, self._began = "", "", monotonic()
        self._notes: set[str] = set()

    def __rich__(self) -> Spinner | Text:
        state = "stopping (Ctrl-C again ends without saving)" if stop_requested.is_set() else self._state
        self._spinner.update(text=Text(f"{self._timed_title()}  {state}", no_wrap=True, overflow="crop"))
        return self._spinner if self._title else Text()

    def stage(self, name: str) -> None:
        self.end_stage()
        self._title, self._began = _STAGES.get(name, name), monotonic()

    def update(self, text: str) -> None:
        self._state = printable(text)

    def note(self, text: str) -> None:
        if text not in self._notes:
            self._notes.add(text)
            self._console.print(Text(f"  {printable(text)}", style="dim"), soft_wrap=True)

    def end_stage(self) -> None:
        if self._title:
            self._console.print(Text(f"  {self._timed_title()}"))
        self._title = self._state = ""

    def _timed_title(self) -> str:
        return f"{self._title:<22}{monotonic() - self._began:7.1f} s"


@contextmanager
def showing_progress(*, silent: bool) -> Iterator[Progress]:
    console = Console(stderr=True)
    if silent:
        yield Progress()
    elif not (sys.stderr.isatty() and console.is_interactive):
        with _ticking(plain := PlainProgress()):
            yield plain
    else:
        progress = LiveProgress(console)
        with Live(progress, console=console, transient=True, refresh_per_second=8, redirect_stdout=False):
            yield progress
            progress.end_stage()
