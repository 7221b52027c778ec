"""How long work tells its caller what it is doing."""

import math


class Progress:
    """Says nothing. The command line has a subclass that prints."""

    def stage(self, name: str) -> None:
        """A stage begins, and the previous one has ended: `read`, `check`, `build`, `solve`, `explain`, `results`."""

    def update(self, text: str) -> None:
        """The current stage's state, such as its gap. Each replaces the last."""

    def note(self, text: str) -> None:
        """A line that stays, such as the solver that `auto` chose."""


class NotesOnly(Progress):
    """Passes notes on, and keeps quiet about the rest."""

    def __init__(self, listener: Progress) -> None:
        self._listener = listener

    def note(self, text: str) -> None:
        self._listener.note(text)


def search_state(best: float | None, bound: float | None) -> str:
    """Such as "best plan 37,604, gap 1.5%". Few digits, so that the text changes only when there is news."""
    bound = bound if bound is not None and math.isfinite(bound) else None
    if best is None or not math.isfinite(best):
        return "looking for a first plan" + (
            "" if bound is None else f", which will cost about {_rounded(bound, 3)} or more"
        )
    if bound is None or not best:
        return f"best plan {_rounded(best, 5)}, no bound yet"
    return f"best plan {_rounded(best, 5)}, gap {_rounded(100 * max(best - bound, 0.0) / abs(best), 2)}%"


def _rounded(number: float, digits: int) -> str:
    return f"{float(f'{number:.{digits}g}'):,.15g}"
