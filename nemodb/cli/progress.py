"""A run's progress, on standard error: a live line in a terminal, plain lines in a log."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

from rich.console import Console
from rich.live import Live
from rich.spinner import Spinner
from rich.text import Text

from nemodb.cli.terminal import echo, printable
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


class PlainProgress(Progress):
    def __init__(self) -> None:
        self._last_line = monotonic()

    def stage(self, name: str) -> None:
        self._say(f"{_STAGES.get(name, name)} ...")

    def update(self, text: str) -> None:
        if monotonic() - self._last_line >= _SECONDS_BETWEEN_LOGGED_UPDATES:
            self.note(text)

    def note(self, text: str) -> None:
        self._say(f"  {text}")

    def _say(self, line: str) -> None:
        echo(line, err=True)
        self._last_line = monotonic()


class LiveProgress(Progress):
    """All that it prints is `Text`, which rich never reads as markup."""

    def __init__(self, console: Console) -> None:
        self._console = console
        self._spinner = Spinner("line")  # ASCII, which every code page has
        self._title, self._state, self._began = "", "", monotonic()

    def __rich__(self) -> Spinner | Text:
        self._spinner.update(text=Text(f"{self._timed_title()}  {self._state}", no_wrap=True, overflow="crop"))
        return self._spinner if self._title else Text()

    def stage(self, name: str) -> None:
        self.end_stage()
        self._title, self._began = _STAGES.get(name, name), monotonic()

    def update(self, text: str) -> None:
        self._state = printable(text)

    def note(self, text: str) -> None:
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
        yield PlainProgress()
    else:
        progress = LiveProgress(console)
        with Live(progress, console=console, transient=True, refresh_per_second=8, redirect_stdout=False):
            yield progress
            progress.end_stage()
