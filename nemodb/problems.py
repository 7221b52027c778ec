"""What can be wrong with a scenario, and the exceptions that carry it to the user."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal

Severity = Literal["error", "warning"]

SHOWN_PER_GROUP = 5


@dataclass(frozen=True)
class Problem:
    """One finding. `code` names its kind; `message` names table, row and remedy; `rows` are row ids in `table`."""

    severity: Severity
    code: str
    message: str
    table: str = ""
    rows: tuple[int, ...] = ()

    def __str__(self) -> str:
        return f"{self.severity}: {self.message}"


class NemodbError(Exception):
    """A failure that the user can act on. The command line prints it without a traceback."""


class ScenarioError(NemodbError):
    """The scenario has errors. `problems` holds them all, with the warnings found on the way."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(str(problem) for problem in self.problems if problem.severity == "error")


class Problems:
    """Collects findings, so that all are reported at once. Past a few of one kind in one table, they are counted."""

    def __init__(self) -> None:
        self._groups: dict[tuple[Severity, str, str], list[Problem]] = {}
        self._seen: set[int] = set()
        self._hidden: Counter[tuple[Severity, str, str]] = Counter()

    def error(self, code: str, table: str, message: str, rows: Iterable[int] = ()) -> None:
        self.add(Problem("error", code, message, table, tuple(rows)))

    def warn(self, code: str, table: str, message: str, rows: Iterable[int] = ()) -> None:
        self.add(Problem("warning", code, message, table, tuple(rows)))

    def add(self, problem: Problem) -> None:
        if hash(problem) in self._seen:
            return
        self._seen.add(hash(problem))
        if self.has_room(problem.severity, problem.code, problem.table):
            self._groups.setdefault((problem.severity, problem.code, problem.table), []).append(problem)
        else:
            self.count(problem.severity, problem.code, problem.table)

    def has_room(self, severity: Severity, code: str, table: str) -> bool:
        """Whether another of this kind would be shown. If not, `count` it and spare the wording."""
        return len(self._groups.get((severity, code, table), ())) < SHOWN_PER_GROUP

    def count(self, severity: Severity, code: str, table: str, number: int = 1) -> None:
        self._hidden[severity, code, table] += number

    def __iter__(self) -> Iterator[Problem]:
        """Errors first, each group followed by the number that it leaves out."""
        for group in sorted(self._groups, key=lambda group: group[0]):
            yield from self._groups[group]
            if hidden := self._hidden[group]:
                severity, code, table = group
                where = f" in {table}" if table else ""
                yield Problem(severity, code, f"... and {hidden:,} more like this{where}.", table)

    @property
    def has_errors(self) -> bool:
        return any(severity == "error" for severity, _, _ in self._groups)

    def raise_errors(self) -> None:
        if self.has_errors:
            raise ScenarioError(self)


def nearest(name: object, known: Iterable[object], cutoff: float = 0.6) -> str | None:
    """The known name most like `name`, whatever its case and separators."""

    def fold(text: object) -> str:
        return "".join(letter for letter in str(text).casefold() if letter.isalnum())

    folded = {fold(candidate): str(candidate) for candidate in known}
    matches = get_close_matches(fold(name), folded, n=1, cutoff=cutoff)
    return folded[matches[0]] if matches else None


def suggest(name: object, known: Iterable[object], otherwise: str = "") -> str:
    """A sentence to append to an error: the nearest known name, or else the remedy `otherwise`."""
    match = nearest(name, known)
    return f" Did you mean {match!r}?" if match is not None else f" {otherwise}".rstrip()
