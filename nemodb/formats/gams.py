"""Reads chosen sets and parameters from GAMS data files, such as TIMES' .dd files. Nothing in them is run."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from nemodb.formats.draft import Place
from nemodb.formats.files import Files
from nemodb.problems import NemodbError

_QUOTED = r"""'[^'\n]*'|"[^"\n]*\""""
_LABEL = rf"(?:{_QUOTED}|\w[\w+\-]*)"
_PART = rf"(?:{_LABEL}|\(\s*{_LABEL}(?:\s*[,\n]\s*{_LABEL})*\s*\))"
_KEY = re.compile(rf"{_PART}(?:[ \t]*\.[ \t]*{_PART})*")
_COMMENTS = re.compile(r"^\$ontext.*?^\$offtext[^\n]*|^\*[^\n]*", re.IGNORECASE | re.MULTILINE | re.DOTALL)
_STATEMENT = re.compile(
    rf"""(?P<directive>^\$[^\n]*)
    | \btable\s+(?P<table>\w+)[^\n]*\n(?P<grid>(?:{_QUOTED}|[^;])*+)
    | (?P<target>\w+)\s*(?:\((?P<index>[^()]*)\))?\s*(?:\$[^=;]*)?=(?P<expression>[^;]*)
    | /(?P<data>(?:{_QUOTED}|[^/])*+)(?P<end>/?)
    | (?P<word>\w+) | (?P<pause>[\n,;]) | {_QUOTED} | \([^()]*\)""",
    re.IGNORECASE | re.MULTILINE | re.VERBOSE,
)
_KEYWORDS = re.compile(r"(set|parameter|scalar)s?", re.IGNORECASE)
_INCLUDE = re.compile(rf"\$\s*(?:bat)?include\s+({_QUOTED}|[^\s;]+)", re.IGNORECASE)
_REST_OF_ENTRY = re.compile(rf"(?:{_QUOTED}|[^,\n])*")


@dataclass(frozen=True)
class Entry:
    """`text` follows the labels: a parameter's value, or the description of a set's member."""

    name: str
    labels: tuple[str, ...]
    text: str
    place: Place


class GamsReader:
    """Gives the entries of the symbols that are `wanted`, and collects the names of the others."""

    def __init__(self, files: Files, wanted: Callable[[str], bool]) -> None:
        self._files, self._wanted = files, wanted
        self._read: set[Path] = set()
        self.others: dict[str, None] = {}
        self.missing_includes: list[str] = []

    def entries(self, path: Path) -> Iterator[Entry]:
        if path.resolve() in self._read:
            return
        self._read.add(path.resolve())
        text = re.sub(r"\r\n?", "\n", self._files.text(path))
        source = _Source(path, _COMMENTS.sub(lambda comment: "\n" * comment[0].count("\n"), text))
        name, expects_name = "", True
        for found in _STATEMENT.finditer(source.text):
            if found["word"]:
                # A declaration's first word is its name; more words on its line describe it.
                if expects_name and not _KEYWORDS.fullmatch(found["word"]):
                    name, expects_name = found["word"], False
            elif found["pause"]:
                expects_name = True
            elif found["directive"]:
                yield from self._included(path, found["directive"])
            elif found["table"] and self._takes(found["table"]):
                yield from source.grid(found["table"], *found.span("grid"))
            elif found["target"] and self._takes(found["target"]):
                yield source.assignment(found)
            elif found["data"] is not None:
                if not found["end"]:
                    raise source.error(found.start(), f"opens the data of {name} with a / that never closes.")
                if self._takes(name):
                    yield from source.listing(name, *found.span("data"))
                expects_name = True

    def _takes(self, name: str) -> bool:
        if not self._wanted(name):
            self.others[name.upper()] = None
        return self._wanted(name)

    def _included(self, path: Path, directive: str) -> Iterator[Entry]:
        if include := _INCLUDE.match(directive):
            target = path.parent / _bare(include[1]).replace("\\", "/")
            if target.is_file():
                yield from self.entries(target)
            else:
                self.missing_includes.append(include[1])


def _bare(label: str) -> str:
    return label[1:-1].strip() if label[0] in "'\"" else label


def _keys(key: str) -> list[tuple[str, ...]]:
    """R.(A,B) stands for R.A and R.B."""
    return list(product(*(map(_bare, re.findall(_LABEL, part)) for part in re.findall(_PART, key))))


@dataclass(frozen=True)
class _Source:
    path: Path
    text: str

    def place(self, at: int) -> Place:
        return f"{self.path.name} line", self.text.count("\n", 0, at) + 1

    def error(self, at: int, message: str) -> NemodbError:
        return NemodbError("{} {} ".format(*self.place(at)) + message)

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
            for labels in _keys(key[0]):
                yield Entry(name, labels, rest[0].strip().removeprefix("=").strip(), self.place(at))
            at = rest.end()

    def assignment(self, found: re.Match[str]) -> Entry:
        labels = [label.strip() for label in (found["index"] or "").split(",")]
        if "$" in found[0] or not all(re.fullmatch(_QUOTED, label) for label in labels):
            remedy = "Give it as data, or with every label in quotes."
            raise self.error(found.start(), f"computes {found['target']}, and only GAMS can do that. {remedy}")
        return Entry(found["target"], tuple(map(_bare, labels)), found["expression"].strip(), self.place(found.start()))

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
