"""The arguments of AnyMOD's `anyModel`, from the options of the import or else from the model's run script.

A script is only read as text, and never run.
"""

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nemodb.formats.draft import Draft
from nemodb.formats.files import Files
from nemodb.problems import NemodbError

DECOMMISSIONING = ("none", "decomm", "recomm")


@dataclass(frozen=True)
class Options:
    """None leaves the choice to the model's files."""

    folders: list[Path]
    year_level: int | None = None
    years_apart: int | None = None
    decommissioning: str | None = None
    spread_expansion: str = "linear"
    time_reduction: float = 1.0
    losses_emit: bool | None = None
    least_availability: float = 0.01


def _is_count(value: Any) -> bool:
    return type(value) in (int, float) and value >= 1 and value % 1 == 0


# Each option's names in a script, a test of its value, and what to write.
_ARGUMENTS: dict[str, tuple[tuple[str, ...], Any, str]] = {
    "folders": (("inDir",), lambda value: value and isinstance(value, str | list), "folders, such as data,scenario"),
    "year_level": (("supTsLvl",), _is_count, "the level of the years in set_timestep.csv, such as 2"),
    "years_apart": (("shortExp", "shortInvest"), _is_count, "the years between periods, such as 10"),
    "decommissioning": (("decomm", "decommExc"), DECOMMISSIONING.__contains__, "none, decomm or recomm"),
    "spread_expansion": (("interCapa",), ("linear", "none").__contains__, "linear or none"),
    "time_reduction": (("redStep",), lambda value: type(value) in (int, float) and value > 0, "a number above 0"),
    "losses_emit": (("emissionLoss",), lambda value: isinstance(value, bool), "true or false"),
    "least_availability": (("avaMin",), lambda value: type(value) in (int, float) and value >= 0, "0 or more"),
}
# These change AnyMOD's messages or numerics, and not its optimum.
_HARMLESS = ("objName", "csvDelim", "reportLvl", "errCheckLvl", "errWrtLvl", "checkRng", "scaFac", "coefRng")
_TOKEN = re.compile(r'#=.*?=#|#[^\n]*|"(?:\\.|[^"\\])*"|:?[^\W\d]\w*|\d[\d.]*(?:e[+-]?\d+)?|[=!<>+*/-]=|[^ \t\r]', re.S)
_OWN_FOLDER = ("@__DIR__", "dirname(@__FILE__)", "pwd()")
_UNKNOWN: Any = object()  # a value that only running the script would give


def read_options(source: Path, given: Mapping[str, Any], files: Files, draft: Draft) -> Options:
    """`source` is a run script or a folder. The scripts at the top of a folder count where they agree."""
    if not source.is_dir() and source.suffix.lower() != ".jl":
        raise NemodbError(f"{source} is no folder. Name the folder of the model's files, or its run script (.jl).")
    scripts = sorted(source.glob("*.jl")) if source.is_dir() else [source]
    scripts = [path for path in scripts if path.is_file() and b"anyModel" in path.read_bytes()]
    calls = {f"{path.name} line {line}": call for path in scripts for line, call in _calls(files.text(path))}
    if not calls and not source.is_dir():
        raise NemodbError(f"{source} does not call anyModel. Name the script that does, or the model's folder.")
    values: dict[str, Any] = {}
    for option, (names, is_valid, wanted) in _ARGUMENTS.items():
        stated = {place: [call.pop(name) for name in names[::-1] if name in call] for place, call in calls.items()}
        value = given[option] if given[option] is not None else _agreed(option, stated, draft)
        if value is not None:
            if not is_valid(value):
                raise NemodbError(f"The option {option} (AnyMOD's {names[0]}) is {value!r}. Write {wanted}.")
            values[option] = int(value) if is_valid is _is_count else value
    for place, call in calls.items():
        for name in sorted(call.keys() - set(_HARMLESS)):
            draft.not_used(f"{name} in {place}", "the import has no such option.")
    values["folders"] = _folders(source, values.get("folders", "."), given["folders"] is not None, draft)
    return Options(**values)


def _agreed(option: str, stated: dict[str, list[Any]], draft: Draft) -> Any:
    """The value that every call of anyModel gives an option, or None if they leave it at its default."""
    name = _ARGUMENTS[option][0][0]
    values = {place: next(iter(some), None) for place, some in stated.items()}
    known = {place: None if (name, v) == ("supTsLvl", 0) else v for place, v in values.items() if v is not _UNKNOWN}
    remedy = f"Give it with --option {option}=..., and write {_ARGUMENTS[option][2]}."
    if values and not known:
        raise NemodbError(f"{next(iter(values))} computes {name}, and the import does not run scripts. {remedy}")
    first, value = next(iter(known.items()), ("", None))
    for place, other in values.items():
        if other is _UNKNOWN:
            draft.not_used(f"{name} in {place}", f"the script computes it, so that of {first} is used.")
        elif known[place] != value:
            raise NemodbError(f"{first} and {place} differ in {name}. {remedy}")
    if value is not None:
        draft.mapped(f"{name} in {first}", f"{option}={','.join(value) if isinstance(value, list) else value}.")
    return value


def _folders(source: Path, names: str | list[str], by_user: bool, draft: Draft) -> list[Path]:
    if isinstance(names, str):
        names = [name.strip() for name in names.split(",")] if by_user else [names]
    base = source if source.is_dir() else source.parent
    # A script is often started from the folder above its own.
    for start in (base,) if by_user else (base, base.absolute().parent):
        if all((start / name).is_dir() for name in names):
            return [Path(os.path.normpath(start / name)) for name in names]
    missing = next(name for name in names if not (base / name).is_dir())
    if by_user or not source.is_dir():
        raise NemodbError(f"{base} has no folder {missing!r}. Name the model's folders with --option folders=A,B.")
    draft.approximated("the run script", f"names the folder {missing!r}, which is not there. All of {base} is read.")
    return [base]


def _calls(script: str) -> Iterator[tuple[int, dict[str, Any]]]:
    """The line and the arguments of each call of anyModel in a Julia script."""
    matches = [match for match in _TOKEN.finditer(script) if not match[0].startswith("#")]
    tokens = [match[0] for match in matches]
    variables: dict[str, Any] = {}
    depth = 0
    for at, token in enumerate(tokens[:-1]):
        depth += (token in "([{") - (token in ")]}")
        if token == "anyModel" and tokens[at + 1] == "(":
            arguments = _split(tokens[at + 2 :], ",;", end=")")
            call = {each[0]: _value(each[2:], variables) for each in arguments if each[1:2] == ["="]}
            if any(each[-3:] == ["."] * 3 for each in arguments):  # `settings...` may hold any option
                call = {names[0]: _UNKNOWN for names, _, _ in _ARGUMENTS.values()} | call
            call["inDir"] = _value(arguments[0], variables) if arguments else _UNKNOWN
            yield script.count("\n", 0, matches[at].start()) + 1, call
        elif not depth and tokens[at + 1] in ("=", "in", "+=", "*="):
            # Only an assignment at the start of a line is sure to run: one in a branch or a loop is indented.
            is_plain = tokens[at + 1] == "=" and (at == 0 or script[matches[at].start() - 1] == "\n")
            value = next(iter(_split(tokens[at + 2 :], "", end="\n;")), [])
            variables[token] = _value(value, variables) if is_plain else _UNKNOWN


def _split(tokens: list[str], separators: str, end: str = "") -> list[list[str]]:
    """The parts between separators that stand outside brackets, up to such an `end`."""
    parts: list[list[str]] = [[]]
    depth = 0
    for token in tokens:
        if not depth and token in end:
            break
        if not depth and token in separators:
            parts.append([])
        elif token != "\n":
            depth += (token in "([{") - (token in ")]}")
            parts[-1].append(token)
    return [part for part in parts if part]


def _value(tokens: list[str], variables: Mapping[str, Any]) -> Any:
    """A literal, a variable that holds one, texts joined with `*` or joinpath, or a list of texts."""
    if "".join(tokens) in _OWN_FOLDER:
        return "."
    if tokens[:2] == ["joinpath", "("] and tokens[-1] == ")":
        steps = _value(["[", *tokens[2:-1], "]"], variables)
        return Path(*steps).as_posix() if isinstance(steps, list) and steps else _UNKNOWN
    is_list = tokens[:1] == ["["] and tokens[-1] == "]"
    parts = _split(tokens[1:-1], ",") if is_list else _split(tokens, "*")
    if is_list or len(parts) > 1:
        texts = [_value(part, variables) for part in parts]
        if not all(isinstance(text, str) for text in texts):
            return _UNKNOWN
        return texts if is_list else "".join(texts)
    token = tokens[0] if len(tokens) == 1 else ""
    if re.fullmatch(r'"[^$\\]*"|:\w+', token):
        return token.strip('"') if token.startswith('"') else token[1:]
    if re.fullmatch(r"\d+\.?\d*(e[+-]?\d+)?", token):
        return int(token) if token.isdigit() else float(token)
    return {"true": True, "false": False, **variables}.get(token, _UNKNOWN)
