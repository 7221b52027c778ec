"""Follows the `$` lines of GAMS files (variables, conditions, includes, comments) and gives the lines that remain."""

import math
import operator
import re
from collections import ChainMap
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from nemodb.formats.draft import Place
from nemodb.formats.files import Files, matching_paths
from nemodb.formats.notes import Notes, listed
from nemodb.problems import NemodbError

QUOTED = r"""'[^'\n]*'|"[^"\n]*\""""
_TERM = rf"{QUOTED}|[^\s=<>]+"
_OPTION = re.compile(r"(?:\s*\$)?\$\s*(\w*)(?:\.\w+)?\s*(.*)")
_VARIABLE = re.compile(r"%(\d|[A-Za-z_][\w.]*%)")
_CONDITION = re.compile(
    rf"""(?P<negated>not\s+)?
    (?: (?P<left>{_TERM}) \s* (?P<sign>==|<>|<=|>=|[=<>]) \s* (?P<right>{_TERM})
      | (?P<test>\w+) (?:\s+(?P<subject>{QUOTED}|[^\s$]+))? ) \s* (?P<rest>.*)""",
    re.IGNORECASE | re.VERBOSE,
)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_SIGNS = {"==": "eq", "=": "eq", "<>": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
_SETTERS = ("set", "setlocal", "setglobal", "eval", "evallocal", "evalglobal")
# These shape GAMS's listing, or allow what we allow anyway.
_WITHOUT_EFFECT = re.compile(
    r"(on|off)(listing|empty|eps|warning|sym\w+|uel\w+|digit)|s?title|label|hidden|remark|log|"
)
_NOT_FOLLOWED = ("dollar", "onmargin", "onnestcom", "onend", "shift", "gdxloadall", "declareandload")
# Elsewhere than in the first column, a single $ starts a condition within a statement.
_INDENTED = re.compile(
    r"\s+\$\s*(set(global|local)?|(bat)?include|if[ie]?|ifthen[ie]?|(on|off)text)(\s|$)", re.IGNORECASE
)
# Blocks that hold no GAMS statements.
_BLOCK = re.compile(r"on(text|echo|put|embeddedcode)[sv]?")


class Line(NamedTuple):
    text: str
    place: Place
    replaces: bool = False  # under $onMultiR, data replaces all that its symbol had
    has_commas: bool = False  # under $onDelim


@dataclass
class _File:
    """A file being read. An included file starts with its parent's settings, and does not change them."""

    path: Path
    variables: ChainMap[str, str | None]  # None for a value that only GAMS can work out
    arguments: list[str] = field(default_factory=list)
    local: dict[str, str | None] = field(default_factory=dict)
    lines: list[str] = field(default_factory=list)
    number: int = 0  # of the line last read
    branches: list[bool] = field(default_factory=list)  # for each open $ifThen, whether a branch of it was taken
    comment: str = "*"
    eol_mark: str = "!!"
    inline_marks: tuple[str, ...] = ("/*", "*/")
    switches: frozenset[str] = frozenset()  # what $on... has turned on

    @property
    def place(self) -> Place:
        return f"{self.path.name} line", self.number

    def error(self, message: str) -> NemodbError:
        return NemodbError("{} {} ".format(*self.place) + message)

    def remaining(self) -> Iterator[str]:
        while self.number < len(self.lines):
            self.number += 1
            yield self.lines[self.number - 1]


def unquote(text: str) -> str:
    return text[1:-1].strip() if re.fullmatch(QUOTED, text) else text


def gams_number(text: str) -> float | None:
    """None for anything else. In GAMS, (5) is 5, and neither 80% nor 1 200 is a number."""
    if text.startswith("(") and text.endswith(")"):
        return gams_number(text[1:-1].strip())
    return float(text) if _NUMBER.fullmatch(text) and math.isfinite(float(text)) else None


def _option(line: str) -> tuple[str, str]:
    """The name of a `$` line's option in lower case, and the rest of the line. Any other line has the name `-`."""
    found = _OPTION.match(line)
    return (found[1].lower(), found[2].strip()) if found else ("-", line)


class Preprocessor:
    """`wanted` tells the symbols whose data is needed. A line that might change them is followed, or is an error."""

    def __init__(self, files: Files, notes: Notes, wanted: Callable[[str], bool]) -> None:
        self._files, self._notes, self._wanted = files, notes, wanted
        self._variables: ChainMap[str, str | None] = ChainMap({}, {})  # those of the top files, then the global ones
        self._open: list[Path] = []
        self._last_set: dict[str, str | None] = {}
        self._used: set[str] = set()
        self._skipped: list[str] = []

    def lines(self, path: Path) -> Iterator[Line]:
        return self._read(_File(path, self._variables))

    def variable(self, name: str) -> str | None:
        """Its value at the end of the top file, or else the last that an included file gave it, or else empty."""
        self._used.add(name)
        return self._variables.get(name, self._last_set.get(name, ""))

    def note_skipped(self) -> None:
        unused = [f"$SET {name}" for name in self._last_set if name not in self._used]
        if skipped := [*unused, *self._skipped]:
            self._notes.not_used(listed(skipped, 200), "these lines do not concern the learning data.")

    def _read(self, file: _File) -> Iterator[Line]:
        self._open.append(file.path)
        file.lines = re.split(r"\r\n?|\n", self._files.text(file.path))
        for line in file.remaining():
            if line.strip() and not line.startswith(file.comment):
                yield from self._follow(file, line)
        if file.branches:
            raise file.error("ends the file inside an $ifThen. Close it with $endIf.")
        self._open.pop()

    def _follow(self, file: _File, line: str) -> Iterator[Line]:
        if "$" not in line or _option(line)[0] not in ("eolcom", "inlinecom", "title"):
            line = self._without_comments(file, line)
        line = self._substitute(file, line)
        name, rest = _option(line)
        if name == "-":
            if _INDENTED.match(line):
                raise file.error(
                    f"has {line.strip()!r} after a space. Move its $ to the start of the line, or write $$."
                )
            yield Line(line, file.place, "multir" in file.switches, "delim" in file.switches)
        elif name in ("if", "ifi", "ife"):
            yield from self._conditional_line(file, name, rest)
        elif re.fullmatch(r"(ifthen|elseif)[ie]?|else|endif", name):
            self._branch(file, name, rest)
        elif name in ("include", "batinclude"):
            yield from self._include(file, rest)
        elif name in _SETTERS:
            self._set(file, name, rest)
        elif name in ("drop", "droplocal", "dropglobal"):
            scope = {"droplocal": file.local, "dropglobal": file.variables.maps[-1]}.get(name, file.variables)
            scope.pop(rest.upper(), None)
            self._last_set.pop(rest.upper(), None)
        elif name in ("goto", "exit", "stop"):
            self._jump(file, name, rest)
        elif block := _BLOCK.fullmatch(name):
            self._skip_block(file, block[1])
        elif name == "abort":
            raise file.error(f"stops GAMS with ${name} {rest}. Remove its cause, or the line.")
        elif self._set_syntax(file, name, rest) or _WITHOUT_EFFECT.fullmatch(name):
            if rest and name.startswith(("on", "off")):  # several of these may share a line
                yield from self._follow(file, f"${rest}")
        elif name in _NOT_FOLLOWED or self._names_wanted(rest) or (name.startswith("load") and not rest):
            raise file.error(f"has {line.strip()!r}, which only GAMS can follow. Write the learning data out instead.")
        else:
            self._skipped.append(f"${name.upper()}")

    def _names_wanted(self, text: str) -> bool:
        return any(map(self._wanted, re.findall(r"\w+", text)))

    def _set_syntax(self, file: _File, name: str, rest: str) -> bool:
        """Follows an option on comments or on the form of data. False for any other."""
        marks = rest.split()
        if name == "comment" and marks:
            file.comment = marks[0]
        elif name == "eolcom" and marks:
            file.eol_mark, file.switches = marks[0], file.switches | {"eolcom"}
        elif name == "inlinecom" and marks[1:]:
            file.inline_marks, file.switches = tuple(marks[:2]), file.switches | {"inline"}
        elif found := re.fullmatch(r"(on|off)(eolcom|inline|delim|multir?)", name):
            file.switches -= {"multir" if found[2] == "multi" else found[2]}
            file.switches |= {found[2]} if found[1] == "on" else set()
        else:
            return False
        return True

    def _without_comments(self, file: _File, line: str) -> str:
        """A comment within a line leaves spaces, so that the columns of a table stay in place."""
        opening, closing = file.inline_marks
        marks = [mark for mark, switch in ((file.eol_mark, "eolcom"), (opening, "inline")) if switch in file.switches]
        if not any(mark in line for mark in marks):
            return line
        for found in re.finditer("|".join([QUOTED, *map(re.escape, marks)]), line):
            if found[0] in marks:
                before, comment = line[: found.start()], line[found.end() :]
                if found[0] != opening:
                    return before
                while closing not in comment:
                    if (following := next(file.remaining(), None)) is None:
                        raise file.error(f"ends the file inside a comment. Close it with {closing}.")
                    comment = following
                after = comment.partition(closing)[2]
                return self._without_comments(file, before.ljust(len(line) - len(after)) + after)
        return line

    def _substitute(self, file: _File, line: str) -> str:
        """Puts in the values of %NAME% and %1. One that is not known stays as it is."""

        def value(found: re.Match[str]) -> str:
            if found[1].isdigit():
                return "".join(file.arguments[int(found[1]) : int(found[1]) + 1])
            self._used.add(name := found[1][:-1].upper())
            known = file.local.get(name, file.variables.get(name))
            return found[0] if known is None else known

        return _VARIABLE.sub(value, line) if "%" in line else line

    def _set(self, file: _File, option: str, rest: str, *, is_known: bool = True) -> None:
        name, text = re.findall(r"(\w*)\s*=?\s*(.*)", rest)[0]
        is_known &= not _VARIABLE.search(text) and (option.startswith("set") or gams_number(text) is not None)
        scope = {"local": file.local, "global": file.variables.maps[-1]}.get(re.sub("set|eval", "", option))
        value = unquote(text) if is_known else None
        (file.variables if scope is None else scope)[name.upper()] = self._last_set[name.upper()] = value

    def _evaluate(self, file: _File, option: str, text: str) -> tuple[bool | None, str]:
        """Whether a condition holds, or None if only GAMS can tell; and the rest of its line."""
        found = _CONDITION.match(text)
        if not found or _VARIABLE.search(text[: found.start("rest")]):
            return None, found["rest"] if found else text
        holds, test, subject = None, (found["test"] or "").lower(), unquote(found["subject"] or "")
        if found["sign"]:
            left, right = unquote(found["left"]), unquote(found["right"])
            if option.endswith("e"):
                values = gams_number(left), gams_number(right)
                is_whole = not re.match(r"(and|or|xor)\b|[-+*/]", found["rest"], re.IGNORECASE)
                holds = getattr(operator, _SIGNS[found["sign"]])(*values) if is_whole and None not in values else None
            elif found["sign"] == "==":
                holds = left.lower() == right.lower() if option.endswith("i") else left == right
        elif test in ("set", "setglobal", "setlocal"):
            scope = {"setlocal": file.local, "setglobal": file.variables.maps[-1]}.get(test)
            value = ({**file.variables, **file.local} if scope is None else scope).get(subject.upper(), False)
            holds = None if value is None else value is not False
            self._used.add(subject.upper())
        elif test == "exist":
            holds = self._locate(file, subject) is not None
        return None if holds is None else holds != bool(found["negated"]), found["rest"]

    def _undecidable(self, file: _File) -> NemodbError:
        written = file.lines[file.number - 1].strip()
        unset = _VARIABLE.search(self._substitute(file, written))
        remedy = f"Give {unset[0]} a value with $SET above it" if unset else "Keep the lines that apply, and delete it"
        return file.error(f"has {written!r}, which cannot be evaluated without GAMS. {remedy}.")

    def _conditional_line(self, file: _File, option: str, text: str) -> Iterator[Line]:
        holds, statement = self._evaluate(file, option, text)
        where, error = "{} {}".format(*file.place), self._undecidable(file)
        statement = statement or next(file.remaining(), "")  # a condition alone on its line governs the next
        name, rest = _option(statement)
        if holds is None:
            if name in _SETTERS:
                self._set(file, name, rest, is_known=False)
            elif name in ("abort", "call", "hiddencall") or _WITHOUT_EFFECT.fullmatch(name):
                self._skipped.append(f"${option.upper()} {text}")
            else:
                raise error
            return
        if not holds:
            self._notes.not_used(where, f"its condition does not hold: ${option.upper()} {text}")
        elif not statement.startswith(file.comment):
            yield from self._follow(file, statement)

    def _branch(self, file: _File, option: str, text: str) -> None:
        """$ifThen, $elseIf, $else or $endIf. Moves on to the next of them unless this branch is to be read."""
        if option.startswith("ifthen"):
            file.branches.append(False)
        elif not file.branches:
            raise file.error(f"has ${option} without an $ifThen. Delete it.")
        if option == "endif":
            file.branches.pop()
            return
        if not file.branches[-1]:
            holds, rest = (True, "") if option == "else" else self._evaluate(file, option, text)
            if holds is None or rest:
                raise self._undecidable(file)
            if holds:
                file.branches[-1] = True
                return
        start, depth = file.number, 0
        for line in file.remaining():
            name = _option(line)[0]
            if not depth and name.startswith(("else", "endif")):
                file.number -= 1
                break
            depth += name.startswith("ifthen") - (name == "endif")
        self._notes.not_used(f"{file.path.name} lines {start}-{file.number}", "this branch of $ifThen is not taken.")

    def _jump(self, file: _File, option: str, label: str) -> None:
        start, target = file.number, ("label", label.lower())
        if option == "stop" and self._open[1:]:
            raise file.error("stops GAMS in an included file. Delete the line, or write $exit to leave only this file.")
        arrived = any(option == "goto" and _option(line.lower()) == target for line in file.remaining())
        if option == "goto" and not arrived:
            file.number = start
            raise file.error(f"jumps to {label}, and no $label of that name follows. Write the loop out.")
        file.branches = file.branches if arrived else []
        if any(line.strip() for line in file.lines[start : file.number]):
            self._notes.not_used(f"{file.path.name} lines {start}-{file.number}", f"${option.upper()} skips them.")

    def _skip_block(self, file: _File, kind: str) -> None:
        for line in file.remaining():
            if _option(line)[0] == f"off{kind}":
                if kind == "embeddedcode" and self._names_wanted(line):
                    raise file.error("takes learning data from embedded code, which is never run. Write the data out.")
                self._skipped += [] if kind == "text" else [f"$ON{kind.upper()}"]
                return
        raise file.error(f"ends the file inside $on{kind}. Close it with $off{kind}.")

    def _locate(self, file: _File, name: str) -> Path | None:
        folders = (self._open[0].parent, file.path.parent)  # GAMS looks where it was started
        found = (path for folder in folders for end in ("", ".gms") for path in matching_paths(folder, name + end))
        return next((path for path in found if path.is_file()), None)

    def _include(self, file: _File, text: str) -> Iterator[Line]:
        name, *arguments = re.findall(rf"{QUOTED}|[^\s;]+", text) or [""]
        name = unquote(name)
        if name.lower().endswith(".mod"):
            self._notes.not_used(name, "is part of TIMES itself, and holds no data.")
        elif _VARIABLE.search(name):
            raise self._undecidable(file)
        elif (path := self._locate(file, name)) is None:
            self._notes.not_used(name, "is included, but was not found. Any learning data in it is missing.")
        elif not any(map(path.samefile, self._open)):
            inner = replace(file, path=path, variables=file.variables.new_child(), local={}, number=0, branches=[])
            inner.arguments = [name, *map(unquote, arguments)]
            yield from self._read(inner)
