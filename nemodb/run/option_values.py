"""Reads each option of a run from a Python value or from text. A reader's ValueError says what to write instead."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from nemodb.options import ConstraintFunction
from nemodb.problems import suggest
from nemodb.tables import RESULTS
from nemodb.tables.declare import ALL, FRACTION, POSITIVE, Range

METHODS = ("auto", "direct", "decompose")

_SWITCH_WORDS = {
    "true": True,
    "1": True,
    "yes": True,
    "on": True,
    "false": False,
    "0": False,
    "no": False,
    "off": False,
}


def _is_list(given: object) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping)


def split_words(given: Any) -> list[str]:
    """'a, b', ['a', 'b'] and ['a,b'] are the same."""
    parts = given if _is_list(given) else [given]
    return [word.strip() for part in parts for word in str(part).split(",") if word.strip()]


def read_switch(given: object) -> bool:
    word = str(given).strip().lower()
    if word not in _SWITCH_WORDS:
        raise ValueError("Write true or false.")
    return _SWITCH_WORDS[word]


def _number(allowed: Range, example: str) -> Callable[[object], float]:
    def read(given: object) -> float:
        try:
            number = float(str(given))
        except ValueError:
            number = math.nan
        if not math.isfinite(number) or number not in allowed:
            raise ValueError(f"It must be {allowed}, such as {example}.")
        return int(number) if allowed.whole else number

    return read


def read_years(given: Any) -> tuple[tuple[int, ...], ...]:
    """One group, as '2020,2025' or [2020, 2025]; or several, as '2020,2025;2030' or [[2020, 2025], [2030]]."""
    if _is_list(given):
        items = list(given)
        groups = items if any(_is_list(item) or "," in str(item) for item in items) else [items]
    else:
        groups = str(given).split(";")
    words = [split_words(group) for group in groups]
    if not all(re.fullmatch(r"[0-9]{1,4}(\.0)?", word) for group in words for word in group):
        raise ValueError("Write whole years with commas between them, such as 2020,2025.")
    return tuple(tuple(sorted({int(float(word)) for word in group})) for group in words if group)


def _result_tables(given: object) -> tuple[str, ...]:
    names = tuple(dict.fromkeys(word.lower() for word in split_words(given)))
    unknown = [
        f"There is no result table {name!r}.{suggest(name, RESULTS, '`nemodb describe` lists them.')}"
        for name in names
        if name != ALL and name not in RESULTS
    ]
    if unknown:
        raise ValueError(" ".join(unknown))
    return (ALL,) if ALL in names else names


def _start_tables(given: object) -> tuple[str, ...]:
    return tuple(name for name in _result_tables(given) if name != ALL)


def _method(given: object) -> str:
    if (name := str(given).strip().lower()) not in METHODS:
        raise ValueError(f"Write one of: {', '.join(METHODS)}.")
    return name


def _solver(given: object) -> str:
    if not isinstance(given, str) or not given.strip():
        raise ValueError("Name a solver, such as auto, highs or cbc.")
    name = given.strip()
    return name.lower() if name.isidentifier() else name


def read_solver_options(given: Any) -> dict[str, str]:
    """A mapping, a list of 'name=value', or 'name=value,name=value'."""
    if isinstance(given, Mapping):
        return {str(name): str(val).lower() if isinstance(val, bool) else str(val) for name, val in given.items()}
    pairs = [str(pair).partition("=") for pair in (given if _is_list(given) else split_words(given))]
    if not all(name.strip() and val.strip() for name, _, val in pairs):
        raise ValueError("Write each solver option as name=value.")
    return {name.strip(): val.strip() for name, _, val in pairs}


def _path(given: object) -> Path:
    if not isinstance(given, str | PathLike) or not str(given).strip():
        raise ValueError("Give the path of a file.")
    return Path(given)


def _constraints(given: object) -> Path | ConstraintFunction:
    if callable(given):
        return ConstraintFunction(given)
    if not isinstance(given, str | PathLike):
        raise ValueError("Give the path of a Python file, or a function that takes the model.")
    return _path(given)


READERS: dict[str, Callable[[Any], Any]] = {
    "solver": _solver,
    "years": read_years,
    "save": _result_tables,
    "report_zeros": read_switch,
    "continuous_transmission": read_switch,
    "learning": read_switch,
    "curve_tolerance": _number(Range(0, 1, above_low=True), "0.001"),
    "mip_gap": _number(FRACTION, "0.01 for one per cent"),
    "time_limit": _number(POSITIVE, "600 for ten minutes"),
    "threads": _number(Range(1, whole=True), "4"),
    "method": _method,
    "solver_options": read_solver_options,
    "shared_solver_options": read_solver_options,
    "write_model": _path,
    "constraints": _constraints,
    "warm_start": _path,
    "capacity_from": _path,
    "warm_start_tables": _start_tables,
    "def_views": read_switch,
    "reduce": read_switch,
}
