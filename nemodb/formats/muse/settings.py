"""A model's settings.toml: its years, regions, slices and sectors, and where its files are."""

import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from nemodb.formats.draft import Draft
from nemodb.formats.files import Files, matching_paths
from nemodb.formats.muse.series import MODES
from nemodb.formats.notes import listed
from nemodb.formats.sheet import as_year
from nemodb.problems import NemodbError, suggest

_REQUIRED: Any = object()
_KINDS = {str: "text in quotes", list: "a list", dict: "a table", float: "a number"}
_NO_SLICES = ("level_names", "aggregates")
_SECTOR_TYPES = {"default": "default", "preset": "presets", "presets": "presets"}
# The hours of MUSE's own slices, for a model that names none.
_WEEKDAY = {"night": 396, "morning": 396, "afternoon": 264, "early-peak": 66, "late-peak": 66, "evening": 396}
_USUAL_SLICES = {
    season: {
        "weekday": {part: hours * length for part, hours in _WEEKDAY.items()},
        "weekend": dict.fromkeys(("night", "morning", "afternoon", "evening"), weekend),
    }
    for season, length, weekend in (("winter", 1, 156), ("spring-autumn", 2, 300), ("summer", 1, 150))
}


class Section:
    """A table of the settings. It remembers which of its keys were read, so that the rest can be reported."""

    def __init__(self, path: Path, keys: tuple[str, ...], values: dict[str, Any]) -> None:
        self.path, self.keys, self.values = path, keys, values
        self.name = keys[-1] if keys else ""
        self._read: dict[str, Section | None] = {}

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def error(self, key: str, message: str) -> NemodbError:
        return NemodbError(f"{self.path.name}: {'.'.join((*self.keys, key))} {message}")

    def get(self, key: str, kind: type, default: Any = _REQUIRED) -> Any:
        self._read.setdefault(key, None)
        if key not in self.values:
            if default is _REQUIRED:
                found = suggest(key, self.values.keys() - self._read.keys()).replace("Did you mean", "Is it")
                raise self.error(key, f"is missing.{found or ' Add it.'}")
            return default
        if kind is list and isinstance(self.values[key], str):
            return [self.values[key]]
        if not isinstance(self.values[key], int | float if kind is float else kind):
            raise self.error(key, f"is {self.values[key]!r}. Write {_KINDS[kind]}.")
        return self.values[key]

    def section(self, key: str) -> Section:
        found = self._read.get(key) or Section(self.path, (*self.keys, key), self.get(key, dict, {}))
        self._read[key] = found
        return found

    def mode(self) -> str:
        mode = self.get("interpolation_mode", str, "linear").lower()
        if mode not in MODES:
            raise self.error("interpolation_mode", f"is {mode!r}. Write one of: {', '.join(MODES)}.")
        return mode

    def files(self, key: str, default: str = _REQUIRED) -> list[Path]:
        """The files that a path or pattern names. As on Windows, its letter case need not be right."""
        written = self.get(key, str, default)
        found = matching_paths(self.path.parent, written.replace("{path}", ".").replace("{cwd}", "."))
        if not found:
            raise self.error(key, f"names {written}, and there is no such file in {self.path.parent}.")
        return found

    def file(self, key: str, default: str = _REQUIRED) -> Path:
        first, *others = self.files(key, default)
        if others:
            raise self.error(key, f"names several files, {first.name} and {others[0].name}. Name one.")
        return first

    def unread(self) -> Iterator[str]:
        for key in self.values:
            if key not in self._read:
                yield key
            elif inner := self._read[key]:
                yield from inner.unread()


class Settings(Section):
    """`slices` gives each slice's share of the year, by its names on the `levels`."""

    def __init__(self, path: Path, values: dict[str, Any], draft: Draft) -> None:
        super().__init__(path, (), values)
        self._draft = draft
        years = [as_year(year) for year in self.get("time_framework", list)]
        if not years or None in years:
            raise self.error("time_framework", "must list years, as in [2020, 2025].")
        self.years = sorted({year for year in years if year is not None})
        self.regions = [str(region) for region in self.get("regions", list)]
        timeslices = self.section("timeslices")
        self.levels = timeslices.get("level_names", list, ["month", "day", "hour"])
        nested = {key: timeslices.get(key, object) for key in timeslices.values if key not in _NO_SLICES}
        hours = dict(self._hours(nested or _USUAL_SLICES, ()))
        self.slices = {names: weight / sum(hours.values()) for names, weight in hours.items()}

    def _hours(self, nested: dict[str, Any], above: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], float]]:
        for name, inner in nested.items():
            if isinstance(inner, dict) and inner:
                yield from self._hours(inner, (*above, name))
            elif isinstance(inner, int | float) and 0 < inner < float("inf"):
                yield (*above, name), inner
            else:
                raise self.error(".".join(("timeslices", *above, name)), f"is {inner!r}. Write its hours, above 0.")

    def sectors(self, kind: str) -> Iterator[Section]:
        """The sectors of the type `default` or `presets`."""
        sectors = self.section("sectors")
        for name in sectors.get("list", list, [name for name in sectors.values if name != "list"]):
            sectors.get(str(name), dict)
            sector = sectors.section(name)
            written = sector.get("type", str, "default")
            if written.lower() not in _SECTOR_TYPES:
                raise sector.error("type", f"is {written!r}. Only `default` and `presets` sectors can be imported.")
            if _SECTOR_TYPES[written.lower()] == kind:
                yield sector

    def note_unread(self) -> None:
        if unread := list(self.unread()):
            message = "these steer MUSE's simulation and its output, or are unknown. No plugin is run."
            self._draft.not_used(f"{self.path.name}: {listed(unread, 200)}", message)


def read_settings(source: Path, files: Files, draft: Draft) -> Settings:
    path = _settings_file(source)
    files.folders.append(path.parent)
    try:
        return Settings(path, tomllib.loads(files.text(path)), draft)
    except tomllib.TOMLDecodeError as error:
        raise NemodbError(f"{path} is not valid TOML: {error}.") from None


def _settings_file(source: Path) -> Path:
    if not source.is_dir():
        return source
    found = matching_paths(source, "settings.toml") or matching_paths(source, "*.toml")
    if len(found) != 1:
        raise NemodbError(f"{source} has no settings.toml. Name the model's settings file, or a technodata table.")
    return found[0]
