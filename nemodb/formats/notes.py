"""The report of an import or export: what was mapped, approximated and not used."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, get_args

NoteKind = Literal["mapped", "approximated", "not used"]


@dataclass(frozen=True)
class Note:
    """What became of one part of the source. `subject` is that part, in the source's own words."""

    kind: NoteKind
    subject: str
    message: str

    def __str__(self) -> str:
        return f"{self.subject}: {self.message}"


class Notes:
    """Collects notes, each once."""

    def __init__(self) -> None:
        self._notes: dict[Note, None] = {}
        self.explained: set[str] = set()  # what a note calls not used already

    @property
    def notes(self) -> list[Note]:
        return list(self._notes)

    def mapped(self, subject: str, message: str) -> None:
        """`subject` keeps its meaning; `message` says where it went."""
        self._note(Note("mapped", subject, message))

    def approximated(self, subject: str, message: str) -> None:
        """`subject` means something a little different here; `message` says how."""
        self._note(Note("approximated", subject, message))

    def not_used(self, subject: str, message: str, *, covers: Iterable[str] = ()) -> None:
        """`subject` has no effect on the scenario; `message` says why. `covers` are the files or sheets it sums up."""
        self._note(Note("not used", subject, message))
        self.explained.update((subject, *covers))

    def _note(self, note: Note) -> None:
        self._notes[note] = None


@dataclass(frozen=True)
class Report:
    """What was written to `path`: the number of rows in each table, and the notes."""

    path: Path
    rows: dict[str, int]
    notes: tuple[Note, ...]

    @property
    def mapped(self) -> list[Note]:
        return self._of_kind("mapped")

    @property
    def approximated(self) -> list[Note]:
        return self._of_kind("approximated")

    @property
    def not_used(self) -> list[Note]:
        return self._of_kind("not used")

    def _of_kind(self, kind: NoteKind) -> list[Note]:
        return [note for note in self.notes if note.kind == kind]

    def __str__(self) -> str:
        lines = []
        for kind in get_args(NoteKind):
            if notes := self._of_kind(kind):
                lines += [f"{kind.capitalize()}:", *(f"  {note}" for note in notes)]
        size = f"{counted(sum(self.rows.values()), 'row')} in {counted(len(self.rows), 'table')}"
        return "\n".join([*lines, f"Wrote {size} to {self.path}."])


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(names: Iterable[object], most: int = 12) -> str:
    """The names, each once. Past `most` they are counted."""
    distinct = list(dict.fromkeys(map(str, names)))
    return ", ".join(distinct[:most]) + (f" and {len(distinct) - most:,} more" if len(distinct) > most else "")
