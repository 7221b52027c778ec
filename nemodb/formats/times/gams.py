"""Reads chosen sets and parameters from GAMS data files, such as TIMES' .dd files. Nothing in them is run."""

import re
from bisect import bisect
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate, product

from nemodb.formats.draft import Place
from nemodb.formats.notes import Notes
from nemodb.formats.times.dollar import QUOTED, Line, unquote
from nemodb.problems import NemodbError

_LABEL = rf"(?:{QUOTED}|\w[\w+\-]*)"
_PART = rf"(?:{_LABEL}|\(\s*{_LABEL}(?:\s*[,\n]\s*{_LABEL})*\s*\))"
_KEY = re.compile(rf"{_PART}(?:(?![ \t]+\.\d)[ \t]*\.[ \t]*{_PART})*")  # in `R.P .9`, the last is a number
_INDEX = rf"(?:{QUOTED}|[^()]|\((?:[^()]|\([^()]*\))*+\))*+"
_ASSIGNED = rf"(?P<target>\w++)\s*+(?:\((?P<index>{_INDEX})\))?\s*+(?:\$[^=;]*+)?="
# GAMS lets the semicolon go before a declaration.
_REST = rf"(?:{QUOTED}|[^;\n]|\n(?![ \t]*(?:sets?|parameters?|table)\s))*+"
_STATEMENT = re.compile(
    rf"""\btable\s+(?P<table>\w+)[^\n]*\n(?P<grid>{_REST})
    | (?P<control>\b(?:if|loop|while|for|repeat)\s*\()
    | \b(?:execute_load\w*|options?(?=\s+(?:clear|kill)\b))(?P<changed>[^;]*)
    | {_ASSIGNED}(?P<expression>{_REST})
    | /(?P<data>(?:{QUOTED}|[^/])*+)(?P<end>/?)
    | (?P<word>\w+) | (?P<pause>[\n,;]) | {QUOTED} | \([^()]*\)""",
    re.IGNORECASE | re.VERBOSE,
)
_KEYWORDS = re.compile(r"(set|parameter|scalar)s?", re.IGNORECASE)
_REST_OF_ENTRY = re.compile(rf"(?:{QUOTED}|[^,\n])*")
_UNDECLARED = "If that starts a comment, declare its mark with $eolCom, or delete the comment."
_COMPUTED = "and only GAMS can do that. Give it as data, or assign it a number with every label in quotes."


@dataclass(frozen=True)
class Entry:
    """`text` follows the labels: a parameter's value, or the description of a set's member."""

    name: str
    labels: tuple[str, ...]
    text: str
    place: Place
    is_assigned: bool = False


class GamsReader:
    """Gives the entries of the symbols that are `wanted`, and collects the names of the others."""

    def __init__(self, wanted: Callable[[str], bool]) -> None:
        self._wanted = wanted
        self.others: dict[str, None] = {}

    def entries(self, lines: Iterable[Line], notes: Notes) -> list[Entry]:
        """In the order in which they take effect: GAMS loads all data before it runs the first assignment."""
        source = _Source(list(lines))
        data: list[Entry] = []
        assigned = []
        name, expects_name, at = "", True, 0
        while found := _STATEMENT.search(source.text, at):
            start, at = found.span()
            if found["word"]:
                # A declaration's first word is its name; more words on its line describe it.
                if expects_name and not _KEYWORDS.fullmatch(found["word"]):
                    name, expects_name = found["word"], False
            elif found["pause"]:
                expects_name = True
            elif found["control"]:
                at = source.closing_bracket(at)
                targets = (inner["target"] for inner in re.finditer(_ASSIGNED, source.text[start:at]))
                if target := next(filter(self._takes, targets), None):
                    raise source.error(start, f"sets {target} in a loop or under a condition, {_COMPUTED}")
            elif found["changed"]:
                if target := next(filter(self._wanted, re.findall(r"\w+", found["changed"])), None):
                    raise source.error(start, f"loads or clears {target}, {_COMPUTED}")
                if re.fullmatch(rf"execute_load(dc)?\s*({QUOTED})\s*", found[0], re.IGNORECASE):
                    raise source.error(start, f"loads all of a file, which may hold learning data, {_COMPUTED}")
            elif found["target"]:
                assigned += [source.assignment(found)] if self._takes(found["target"]) else []
            elif found["table"] or found["data"] is not None:
                name, expects_name = found["table"] or name, True
                if found["end"] == "":
                    raise source.error(start, f"opens the data of {name} with a / that never closes.")
                if self._takes(name):
                    if source.line(start).replaces and any(entry.name.upper() == name.upper() for entry in data):
                        data = [entry for entry in data if entry.name.upper() != name.upper()]
                        where = "{} {}".format(*source.place(start))
                        notes.not_used(f"The earlier data of {name}", f"{where} replaces it, under $onMultiR.")
                    data += source.data(name, found)
        return [*data, *assigned]

    def _takes(self, name: str) -> bool:
        if not self._wanted(name):
            self.others[name.upper()] = None
        return self._wanted(name)


def _keys(key: str) -> list[tuple[str, ...]]:
    """R.(A,B) stands for R.A and R.B."""
    return list(product(*(map(unquote, re.findall(_LABEL, part)) for part in re.findall(_PART, key))))


class _Source:
    """The lines as one text. Its methods take a position in that text."""

    def __init__(self, lines: list[Line]) -> None:
        self._lines = lines
        self._ends = list(accumulate(len(line.text) + 1 for line in lines))
        self.text = "\n".join(line.text for line in lines)

    def line(self, at: int) -> Line:
        return self._lines[bisect(self._ends, at)]

    def place(self, at: int) -> Place:
        return self.line(at).place

    def error(self, at: int, message: str) -> NemodbError:
        return NemodbError("{} {} ".format(*self.place(at)) + message)

    def closing_bracket(self, at: int) -> int:
        depth = 1
        for found in re.compile(rf"{QUOTED}|[()]").finditer(self.text, at):
            if not (depth := depth + (found[0] == "(") - (found[0] == ")")):
                return found.end()
        raise self.error(at - 1, "opens a bracket that never closes.")

    def data(self, name: str, found: re.Match[str]) -> Iterator[Entry]:
        start, end = found.span("grid" if found["table"] else "data")
        if any(line.has_commas for line in self._lines[bisect(self._ends, start) : bisect(self._ends, end) + 1]):
            raise self.error(found.start(), f"gives {name} under $onDelim. Import that table as a CSV file instead.")
        return (self.grid if found["table"] else self.listing)(name, start, end)

    def listing(self, name: str, at: int, end: int) -> Iterator[Entry]:
        while at < end:
            if self.text[at] in ", \t\n":
                at += 1
                continue
            key = _KEY.match(self.text, at, end)
            rest = _REST_OF_ENTRY.match(self.text, key.end() if key else at, end)
            assert rest is not None
            if key is None or rest[0].lstrip().startswith("*"):
                found = self.text[at : rest.end()]
                raise self.error(at, f"has {found!r} in {name}. Write each entry out, as in REGION.PROCESS 0.8.")
            if rest[0].lstrip().startswith(("!", "#")):
                raise self.error(at, f"has {rest[0].strip()!r} in {name}. {_UNDECLARED}")
            for labels in _keys(key[0]):
                yield Entry(name, labels, rest[0].strip().removeprefix("=").strip(), self.place(at))
            at = rest.end()

    def assignment(self, found: re.Match[str]) -> Entry:
        name, start = found["target"], found.start()
        labels = [label.strip() for label in re.findall(rf"(?:{QUOTED}|[^,])+", found["index"] or "")]
        if before := re.split("[;/]", self.text[self.text.rfind("\n", 0, start) + 1 : start])[-1].strip():
            raise self.error(start, f"has {before!r} before it sets {name}. {_UNDECLARED}")
        if "$" in found[0] or not labels or not all(re.fullmatch(QUOTED, label) for label in labels):
            raise self.error(start, f"computes {name}, {_COMPUTED}")
        return Entry(name, tuple(map(unquote, labels)), found["expression"].strip(), self.place(start), True)

    def grid(self, name: str, at: int, end: int) -> Iterator[Entry]:
        """A number belongs to the column heading that it stands under. A + starts new headings."""
        headings: list[re.Match[str]] = []
        for written in self.text[at:end].split("\n"):
            line = written.expandtabs()
            if line.strip() and (not headings or line.lstrip().startswith("+")):
                headings = list(_KEY.finditer(line))
            elif row := _KEY.search(line):
                for cell in re.compile(r"\S+").finditer(line, row.end()):
                    above = [head for head in headings if head.start() < cell.end() and cell.start() < head.end()]
                    if len(above) != 1:
                        raise self.error(at, f"has {cell[0]} under no single heading of {name}. Line it up.")
                    for labels in _keys(f"{row[0]}.{above[0][0]}"):
                        yield Entry(name, labels, cell[0], self.place(at))
            at += len(written) + 1
