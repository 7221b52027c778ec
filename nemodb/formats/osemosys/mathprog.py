"""Reads the data section of GNU MathProg, in all its forms: lists, slices, tables, transposed tables and tabbing."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from sys import intern

from nemodb.formats.notes import Notes
from nemodb.formats.osemosys.source import Given, Source
from nemodb.formats.osemosys.vocabulary import OLDER_SETS, Declared, parameter_named, set_named
from nemodb.problems import NemodbError

_QUOTED = r"""'(?:[^'\n]|'')*'|"(?:[^"\n]|"")*\""""
_COMMENT = re.compile(rf"({_QUOTED})|#[^\n]*|/\*.*?\*/", re.DOTALL)
_STATEMENT_END = re.compile(rf"{_QUOTED}|(;)")
# Commas may stand anywhere and mean nothing, so they are no tokens.
_TOKEN = re.compile(rf"""[^\s\[\]():,*'"]+|{_QUOTED}|:=|[^\s,]""")
_MARKS = frozenset(("[", "]", "(", ")", ":", ":=", "*", "'", '"'))
_NEXT_STATEMENT = re.compile(r"\n[ \t]*(param|set)[ \t]+\w+[^\n]*:=")
_MODEL = re.compile(r"^\s*(var\s|s\.t\.|subject to\s|minimize\s|(param|set)\s+\w+\s*\{)", re.MULTILINE)
_DATA_SECTION = re.compile(r"(?:^|;)\s*data\s*;")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_NO_VALUE = "."


@dataclass
class _Statement:
    where: str
    text: str

    def error(self, message: str) -> NemodbError:
        return NemodbError(f"{self.where} {message}")


def read_mathprog(text: str, label: str, source: Source, notes: Notes) -> None:
    statements = list(_statements(text, label, notes))
    # Sets may follow the parameters, but the length of an index can depend on their members.
    for statement in sorted(statements, key=lambda statement: not statement.text.startswith("set")):
        keyword, *tokens = _TOKEN.findall(statement.text)
        if keyword not in ("set", "param") or not tokens:
            raise statement.error(f"has {keyword[:40]!r} where a set or param statement should start.")
        if "'" in tokens or '"' in tokens:
            raise statement.error("has a quote that never closes. Close or delete it.")
        if keyword == "set":
            _read_set(tokens, statement, source)
        elif tokens[0] in ("default", ":"):
            _read_tabbing(tokens, statement, source)
        else:
            _read_parameter(tokens, statement, source)


def _statements(text: str, label: str, notes: Notes) -> Iterator[_Statement]:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = _COMMENT.sub(lambda found: found[1] or " " + "\n" * found[0].count("\n"), text)
    start = section.end() if (section := _DATA_SECTION.search(text)) else 0
    if _MODEL.search(text, start):
        raise NemodbError(f"{label} holds a model's equations. Import its data file instead.")
    line = 1 + text.count("\n", 0, start)
    if section and text[: section.start()].strip():
        notes.not_used(f"{label} up to line {line}", "it stands before `data;`, and a model's equations are not read.")
    ends = [found.start() for found in _STATEMENT_END.finditer(text, start) if found[1]]
    for end in (*ends, len(text)):
        piece, start = text[start:end], end + 1
        body = piece.lstrip(", \t\n\f\xa0")
        line += piece.count("\n", 0, len(piece) - len(body))
        if body.rstrip() == "end":
            if text[start:].strip("; \t\n"):
                notes.not_used(f"{label} after line {line}", "it follows `end;`, so OSeMOSYS does not read it either.")
            return
        if runs_on := _NEXT_STATEMENT.search(body):
            following = line + 1 + body.count("\n", 0, runs_on.start())
            raise NemodbError(f"{label} line {line} starts a statement that has no ';' before line {following}.")
        if body and end == len(text) and body.startswith(("set", "param")):
            raise NemodbError(f"{label} line {line} starts a statement that never ends with ';'. Is the file whole?")
        if body.strip():
            yield _Statement(f"{label} line {line}", body)
        line += body.count("\n")


def _symbols(tokens: list[str]) -> list[str]:
    return [intern(token[1:-1].replace(token[0] * 2, token[0]) if token[0] in "'\"" else token) for token in tokens]


@lru_cache(maxsize=1024)  # values repeat along a row, and then share one object
def _float(token: str) -> float:
    if not _NUMBER.fullmatch(token):
        raise ValueError(token)
    return float(token)


def _numbers(tokens: list[str], name: str, statement: _Statement) -> list[float]:
    try:
        return list(map(_float, tokens))
    except ValueError as error:
        remedy = "Look near it for an entry with a value too many or too few, or for a decimal comma."
        raise statement.error(f"({name}) has {error.args[0]!r} where a number should be. {remedy}") from None


def _read_set(tokens: list[str], statement: _Statement, source: Source) -> None:
    name, members = set_named(tokens[0]), [token for token in tokens[1:] if token not in _MARKS]
    if name is None:
        source.add_other(tokens[0], bool(members))
    elif tokens[0].startswith("_"):
        source.aliases[tokens[0]] = _symbols(members)
    elif name in source.sets and set(source.sets[name]) != set(_symbols(members)):
        raise statement.error(f"gives the set {tokens[0]} a second time. Keep one.")
    elif stray := [token for token in tokens[2:] if token in _MARKS - {"(", ")"}]:
        raise statement.error(f"has {stray[0]!r} among the members of {tokens[0]}. Is a ';' missing?")
    else:
        source.sets[name] = _symbols(members)


def _take_default(tokens: list[str], name: str, statement: _Statement) -> float | None:
    if tokens[:1] != ["default"]:
        return None
    (default,) = _numbers(tokens[1:2] or [";"], name, statement)
    del tokens[:2]
    return default


def _start(name: str, default: float | None, filled: bool, source: Source) -> Declared | None:
    declared = parameter_named(name)
    if declared is None:
        source.add_other(name, filled or bool(default))
    elif default is not None:
        source.defaults[declared.name] = default
    return declared


def _read_tabbing(tokens: list[str], statement: _Statement, source: Source) -> None:
    """param default 0 : [SET :] first second := index value value ..."""
    default = _take_default(tokens, "param", statement)
    if tokens[:1] != [":"] or ":=" not in tokens:
        raise statement.error("has no parameter's name between ':' and ':='.")
    names, body = tokens[1 : tokens.index(":=")], tokens[tokens.index(":=") + 1 :]
    prefix, names = (names[0], names[2:]) if names[1:2] == [":"] else (None, names)
    declarations = [_start(name, default, bool(body), source) for name in names]
    if not (known := [declared for declared in declarations if declared]):
        return
    length = _index_length(known[0], body, len(names), source)
    width = _check_width(body, length + len(names), known[0].name, statement)
    index = [_symbols(body[at::width]) for at in range(length)]
    if prefix is not None and length == 1:
        _read_set([prefix, *body[::width]], statement, source)
    for at, declared in enumerate(declarations):
        if declared is not None:
            given = Given(declared.name, statement.where)
            _add(given, index, body[length + at :: width], statement)
            source.given.append(given)


def _read_parameter(tokens: list[str], statement: _Statement, source: Source) -> None:
    name = tokens.pop(0)
    if parameter_named(name) is None:
        has_default = tokens[:1] == ["default"]
        default = tokens[1:2] if has_default and tokens[1:2] != ["0"] else []
        source.add_other(name, not _MARKS.issuperset(default + tokens[2 * has_default :]))
        return
    declared = _start(name, _take_default(tokens, name, statement), bool(tokens), source)
    assert declared is not None
    given = Given(declared.name, statement.where)
    source.given.append(given)
    pattern: list[str | None] | None = None  # the slice in force, with None for `*`
    transposed = False
    for kind, head, body in _records(tokens, name, statement):
        if kind == "[":
            members = _symbols(head)
            pattern = [None if token == "*" else member for token, member in zip(head, members, strict=True)]
            transposed = False
        if kind in (":", "(tr)"):
            transposed = transposed or kind == "(tr)"
            _read_table(given, pattern or [None, None], head, body, transposed, statement)
        elif body:
            fitting = pattern or [None] * (len(given.columns) or _index_length(declared, body, 1, source))
            width = _check_width(body, fitting.count(None) + 1, name, statement)
            free = [_symbols(body[at::width]) for at in range(width - 1)]
            _add(given, _fill(fitting, free, len(body) // width), body[width - 1 :: width], statement)


def _records(tokens: list[str], name: str, statement: _Statement) -> Iterator[tuple[str, list[str], list[str]]]:
    """(kind, head, the plain tokens after it). The head is a slice's members, or a table's columns."""
    marks = iter([at for at, token in enumerate(tokens) if token in _MARKS] + [len(tokens)])
    at = next(marks)
    yield "", [], tokens[:at]
    while at < len(tokens):
        kind, start = tokens[at], at
        if tokens[at : at + 3] == ["(", "tr", ")"]:
            kind, start = "(tr)", next(marks)
            if tokens[start + 1 : start + 2] == [":"]:
                start = next(marks)
        end = start
        if kind != ":=":
            closing = {"[": "]", ":": ":=", "(tr)": ":="}.get(kind)
            end = next(marks)
            while kind == "[" and tokens[end : end + 1] == ["*"]:
                end = next(marks)
            if tokens[end : end + 1] != [closing]:
                shown = " ".join(tokens[at : at + 6])
                raise statement.error(f"({name}) has a slice or table that cannot be read, at: {shown} ...")
        at = next(marks)
        yield kind, tokens[start + 1 : end], tokens[end + 1 : at]


def _read_table(
    given: Given, pattern: list[str | None], head: list[str], body: list[str], transposed: bool, statement: _Statement
) -> None:
    if not head or not body:
        return
    if pattern.count(None) != 2:
        raise statement.error(f"({given.name}) has a table under a slice with {pattern.count(None)} '*'. It needs two.")
    width = _check_width(body, len(head) + 1, given.name, statement)
    rows = _symbols(body[::width])
    del body[::width]
    free = [[row for row in rows for _ in head], _symbols(head) * len(rows)]
    _add(given, _fill(pattern, free[::-1] if transposed else free, len(body)), body, statement)


def _fill(pattern: list[str | None], free: list[list[str]], count: int) -> list[list[str]]:
    columns = iter(free)
    return [next(columns) if member is None else [member] * count for member in pattern]


def _add(given: Given, columns: list[list[str]], cells: list[str], statement: _Statement) -> None:
    if _NO_VALUE in cells:
        kept = [at for at, cell in enumerate(cells) if cell != _NO_VALUE]
        columns, cells = [[column[at] for at in kept] for column in columns], [cells[at] for at in kept]
    given.columns = given.columns or [[] for _ in columns]
    if len(columns) != len(given.columns):
        raise statement.error(f"({given.name}) has indices of {len(given.columns)} and of {len(columns)} members.")
    for column, more in zip(given.columns, columns, strict=True):
        column += more
    given.values += _numbers(cells, given.name, statement)


def _index_length(declared: Declared, body: list[str], values: int, source: Source) -> int:
    """A plain list does not show where an index ends, and some parameters had another length in earlier versions."""
    older = OLDER_SETS.get(declared.name, ())
    fits_older = older and not len(body) % (len(older) + values)
    start = zip(_symbols(body[:9]), older, strict=False)
    if fits_older and all(m.casefold() in map(str.casefold, source.sets.get(name, ())) for m, name in start):
        return len(older)
    return len(declared.sets)


def _check_width(body: list[str], width: int, name: str, statement: _Statement) -> int:
    if len(body) % width:
        # The first entry that does not end in a number comes at or just after the fault.
        entries = [body[at : at + width] for at in range(0, len(body), width)]
        odd = next((entry for entry in entries if not re.match(r"[-+.\d]", entry[-1])), entries[-1])
        raise statement.error(
            f"({name}) has entries of {width} items, but one is too long or too short, near: {' '.join(odd[:8])}. "
            "Look for a missing value or a decimal comma."
        )
    return width
