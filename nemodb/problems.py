"""What can be wrong with a scenario, and the exceptions that carry it to the user."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Literal

Severity = Literal["error", "warning"]

SHOWN_PER_GROUP = 5
# These say why a row has no effect, so the general warning `no-effect` would only repeat them.
_SAY_NO_EFFECT = ("no-effect", "overridden-cost", "empty-group", "idle-limit")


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
        self._silenced: set[str] = set()
        self.reword: Callable[[str], str] = str  # puts a message into the user's own words
        self._without_effect: set[tuple[str, int]] = set()

    def error(self, code: str, table: str, message: str, rows: Iterable[int] = ()) -> None:
        self.add(Problem("error", code, message, table, tuple(rows)))

    def warn(self, code: str, table: str, message: str, rows: Iterable[int] = ()) -> None:
        self.add(Problem("warning", code, message, table, tuple(rows)))

    def add(self, problem: Problem) -> None:
        if hash(problem) in self._seen:
            return
        self._seen.add(hash(problem))
        rows = {(problem.table, row) for row in problem.rows}
        if problem.code == "no-effect" and rows and rows <= self._without_effect:
            return
        if problem.code in _SAY_NO_EFFECT:
            self._without_effect |= rows
        if self.has_room(problem.severity, problem.code, problem.table):
            reworded = replace(problem, message=self.reword(problem.message))
            self._groups.setdefault((problem.severity, problem.code, problem.table), []).append(reworded)
        else:
            self.count(problem.severity, problem.code, problem.table)

    def has_room(self, severity: Severity, code: str, table: str) -> bool:
        """Whether another of this kind would be shown. If not, `count` it and spare the wording."""
        return len(self._groups.get((severity, code, table), ())) < SHOWN_PER_GROUP

    def count(self, severity: Severity, code: str, table: str, number: int = 1) -> None:
        self._hidden[severity, code, table] += number

    def continued(self) -> Problems:
        """An empty collection for further findings, which neither repeats these nor is stopped by their errors."""
        further = Problems()
        further._seen, further._silenced = set(self._seen), self._silenced
        further._without_effect, further.reword = set(self._without_effect), self.reword
        return further

    def has_no_effect(self, table: str, row: int) -> bool:
        """Whether a problem already says that the row has no effect."""
        return (table, row) in self._without_effect

    def silence(self, names: Iterable[str]) -> None:
        """Leave out the warnings of these codes, or of `code:Table`. Errors are never left out."""
        self._silenced.update(name.casefold() for name in names)

    def report_misspelt_silence(self) -> None:
        """Warn of a silenced name that is close to the code, or code and table, of a warning which is still shown."""
        groups = [(code, table) for severity, code, table in self._groups if severity == "warning"]
        shown = [(code, table) for code, table in groups if not self._is_silenced("warning", code, table)]
        in_use = {name.casefold() for code, table in groups for name in (code, f"{code}:{table}")}
        for name in sorted(self._silenced - in_use):
            alike = [f"{code}:{table}" if ":" in name else code for code, table in shown]
            if (meant := nearest(name, alike, cutoff=0.93 if ":" in name else 0.85)) is not None:
                message = f"Setting 'silence' names {name!r}, which silences nothing here. Did you mean {meant!r}?"
                self.warn("unknown-option", "Setting", message)

    def _is_silenced(self, severity: Severity, code: str, table: str) -> bool:
        return severity == "warning" and not self._silenced.isdisjoint((code, f"{code}:{table}".casefold()))

    def __iter__(self) -> Iterator[Problem]:
        """Errors first, each group followed by the number that it leaves out."""
        for group in sorted(self._groups, key=lambda group: group[0]):
            if self._is_silenced(*group):
                continue
            yield from self._groups[group]
            if hidden := self._hidden[group]:
                severity, code, table = group
                where = f" in {table}" if table else ""
                yield Problem(severity, code, f"... and {hidden:,} more like this{where}.", table)

    @property
    def has_errors(self) -> bool:
        return any(severity == "error" for severity, _, _ in self._groups)

    def error_codes(self) -> set[str]:
        return {code for severity, code, _ in self._groups if severity == "error"}

    def tables_with_errors(self) -> set[str]:
        return {table for severity, _, table in self._groups if severity == "error"}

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
