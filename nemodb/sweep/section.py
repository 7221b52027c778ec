"""Reads the keys of one part of a plan. A bad value is reported and replaced, so that all mistakes show at once."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from numbers import Real
from typing import Any

from nemodb.problems import Problems, suggest


def is_number(given: object) -> bool:
    return isinstance(given, Real) and not isinstance(given, bool) and math.isfinite(given)


def as_list(given: Any) -> list[Any]:
    """One item stands for a list of it. NumPy's arrays and numbers become Python's."""
    several = isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping)
    return [item.item() if hasattr(item, "item") else item for item in (given if several else [given])]


class Section:
    def __init__(self, keys: Mapping[str, Any], title: str, known: Sequence[str], problems: Problems) -> None:
        self.keys, self.title, self.problems = keys, title, problems
        for key in keys:
            if key not in known:
                self.error(f"has the unknown key {key!r}.{suggest(key, known)} Its keys are: {', '.join(known)}.")

    def error(self, message: str) -> None:
        self.problems.error("bad-plan", self.title, f"{self.title} {message}")

    def refuse(self, key: str, remedy: str) -> None:
        found = f"has {key} = {self.keys[key]!r}." if key in self.keys else f"has no {key}."
        self.error(f"{found} {remedy}")

    def text(self, key: str, default: str | None = None, choices: Sequence[str] = ()) -> str:
        given = self.keys.get(key, default)
        if not isinstance(given, str) or not (given.strip() or default == ""):
            self.refuse(key, f'Write {key} = "...", with a text in quotes.')
        elif choices and given not in choices:
            self.refuse(key, f"Write one of: {', '.join(choices)}.")
        else:
            return given
        return default or ""

    def texts(self, key: str, *, required: bool = False) -> tuple[str, ...]:
        given = as_list(self.keys.get(key, []))
        if all(isinstance(item, str) and item.strip() for item in given) and (given or not required):
            return tuple(given)
        self.refuse(key, f'Write {key} = ["...", "..."], with texts in quotes.')
        return ()

    def whole(self, key: str, least: int, default: int | None = None) -> int:
        given = self.keys.get(key, default)
        if is_number(given) and given == int(given) >= least:
            return int(given)
        self.refuse(key, f"It must be a whole number of at least {least}.")
        return least

    def mapping(self, key: str) -> dict[str, Any]:
        if isinstance(given := self.keys.get(key, {}), Mapping):
            return dict(given)
        self.refuse(key, f"Write {key} = {{name = value, ...}}.")
        return {}

    def parts(self, key: str, known: Sequence[str], heading: str = "") -> Iterator[Section]:
        """The tables of an array, such as those headed [[variant]]."""
        for position, keys in enumerate(as_list(self.keys.get(key, [])), 1):
            if isinstance(keys, Mapping):
                name = repr(keys["name"]) if "name" in keys else f"number {position}"
                yield Section(keys, f"{key.capitalize()} {name}", known, self.problems)
            else:
                self.error(f"has {keys!r} as a {key}. Start each with a line [[{heading or key}]].")
