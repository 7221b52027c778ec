"""Reads otoole's CSV folders and workbooks, and the files that hold their defaults."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from sys import intern
from typing import Any

import yaml

from nemodb.formats.draft import Draft
from nemodb.formats.files import Files, ending, stem
from nemodb.formats.osemosys.source import Given, Source
from nemodb.formats.osemosys.vocabulary import OLDER_SETS, SETS, Declared, parameter_named, set_named
from nemodb.formats.sheet import Sheet, fold
from nemodb.problems import NemodbError

_HEADINGS = (*SETS.values(), "COMMODITY", "VALUE")
_DEFAULTS = "default_values"
_LARGE = 20_000
# How a table names its second column of regions.
_SECOND_REGION = re.compile(r"region[12r]?|rr|rregion")


def read_folder(folder: Path, files: Files, source: Source) -> None:
    paths = [path for path in sorted(folder.iterdir()) if ending(path) == ".csv" and stem(path) != _DEFAULTS]
    paths.sort(key=lambda path: set_named(stem(path)) is None)
    _read_sheets((files.table(path, _HEADINGS) for path in paths if stem(path) != "_REGION"), {}, files, source)


def data_folder(folder: Path) -> Path:
    """The folder with the CSV files: this one, or the only such one below it."""

    def holds_sets(candidate: Path) -> bool:
        return any(ending(path) == ".csv" and set_named(stem(path)) for path in candidate.iterdir())

    if holds_sets(folder):
        return folder
    below = [path for pattern in ("*", "*/*", "*/*/*") for path in sorted(folder.glob(pattern)) if path.is_dir()]
    found = [path for path in below if holds_sets(path)]
    if len(found) > 1:
        raise NemodbError(f"{folder} holds several models: {', '.join(map(str, found))}. Name one of them.")
    if not found:
        raise NemodbError(f"{folder} has no CSV files such as YEAR.csv. Name their folder, a workbook or a data file.")
    return found[0]


def read_workbook(path: Path, short_names: dict[str, str], files: Files, source: Source) -> None:
    sheets = files.workbook(path, _HEADINGS)
    _read_sheets(sorted(sheets, key=lambda sheet: set_named(sheet.name) is None), short_names, files, source)


def _read_sheets(sheets: Iterable[Sheet], short_names: dict[str, str], files: Files, source: Source) -> None:
    """The sets must come first."""
    for sheet in sheets:
        name = short_names.get(sheet.name, sheet.name)
        if set_name := set_named(name):
            source.sets.setdefault(set_name, []).extend(_members(sheet, set_name))
        elif declared := parameter_named(name):
            source.given.append(_entries(sheet, declared, source))
        else:
            source.others[name] = bool(sheet.rows)
            sheet.mark_read()
        if len(sheet.rows) > _LARGE:
            files.release(sheet)


def _members(sheet: Sheet, name: str) -> list[str]:
    if not sheet.header:
        return []
    at = sheet.find("VALUE")
    headed = at is not None or set_named(sheet.header[0]) == name
    cells = sheet.texts(at or 0) if headed else [sheet.header[0], *sheet.texts(0)]
    return [cell for cell in cells if cell]


def _entries(sheet: Sheet, declared: Declared, source: Source) -> Given:
    """Long tables have a VALUE column. In wide ones, the other columns are the members of a set, usually years."""
    given = Given(declared.name, f"{sheet.label} {'line' if sheet.separator else 'row'}", lines=[])
    if not sheet.rows:
        if len(sheet.header) == 1 and re.fullmatch(r"-?[\d.]+(e-?\d+)?", sheet.header[0]):
            source.defaults[declared.name] = sheet.parse(sheet.header[0]) or 0.0
        return given
    named = dict(_index_columns(sheet))
    older = OLDER_SETS.get(declared.name)
    value_at = sheet.find("VALUE")
    found = {*named.values(), *([] if value_at is not None else ["YEAR"])}
    fits_older = older and found == set(older) and len(named) + (value_at is None) == len(older)
    given.sets = older if older and fits_older else declared.sets

    unplaced = dict(named)
    places: list[int | None] = []
    for name in given.sets:
        places.append(place := next((at for at, set_name in unplaced.items() if set_name == name), None))
        unplaced.pop(-1 if place is None else place, None)
    if unplaced:
        found_set = next(iter(unplaced.values()))
        raise sheet.error(None, f"has a column {found_set}, but {declared.name} is given by {', '.join(given.sets)}.")
    missing = [at for at, place in enumerate(places) if place is None]
    across = missing.pop() if value_at is None and missing else None
    if across is None and value_at is None:
        sheet.column("VALUE")
    only = {at: source.sets.get(given.sets[at], []) for at in missing}
    for at, members in only.items():
        if len(members) != 1:
            raise sheet.error(None, f"has no column {given.sets[at]}. It needs: {', '.join(given.sets)} and VALUE.")

    index = [list(map(intern, sheet.texts(place))) if place is not None else [] for place in places]
    given.columns = [[] for _ in places]
    for column in [value_at] if value_at is not None else _wide_columns(sheet, named):
        values = sheet.numbers(column)
        kept = [row for row, value in enumerate(values) if value is not None]
        given.values += [value for value in values if value is not None]
        given.lines = (given.lines or []) + [sheet.lines[row] for row in kept]
        for at, cells in enumerate(index):
            same = sheet.header[column] if at == across else only[at][0] if at in only else None
            given.columns[at] += [cells[row] for row in kept] if same is None else [same] * len(kept)
    return given


def _index_columns(sheet: Sheet) -> Iterator[tuple[int, str]]:
    for at, heading in enumerate(sheet.header):
        name = "REGION" if _SECOND_REGION.fullmatch(fold(heading)) else set_named(heading)
        if name is not None and any(row[at] != "" for row in sheet.rows):
            yield at, name


def _wide_columns(sheet: Sheet, named: dict[int, str]) -> list[int]:
    return [at for at, heading in enumerate(sheet.header) if at not in named and heading and not set_named(heading)]


def find_defaults(path: Path, files: Files) -> Path | None:
    """The file with the defaults for a folder or workbook: in it or beside it, or up to two folders above."""
    start = (path if path.is_dir() else path.parent).resolve()
    if (listed := start / f"{_DEFAULTS}.csv").is_file():
        return listed
    for folder in (start, *start.parents[:2]):
        candidates = [found for pattern in ("*.y*ml", "config*/*.y*ml") for found in sorted(folder.glob(pattern))]
        configs = {found: config for found in candidates if (config := _config_if_any(found, files))}
        preferred = [found for found in configs if found.stem in ("config", path.stem)] or list(configs)
        if any(configs[found] != configs[preferred[0]] for found in preferred):
            listing = ", ".join(map(str, preferred))
            raise NemodbError(f"Several files could hold the defaults: {listing}. Name one with --option config=FILE.")
        if preferred:
            return preferred[0]
    return None


def _config_if_any(path: Path, files: Files) -> dict[str, Any]:
    looks_right = path.is_file() and b"YearSplit" in (data := path.read_bytes()) and b"indices" in data
    return _load_config(path, files) if looks_right else {}


def _load_config(path: Path, files: Files) -> dict[str, Any]:
    try:
        config = yaml.safe_load(files.text(path))
    except yaml.YAMLError as error:
        raise NemodbError(f"{path} is no valid YAML: {' '.join(str(error).split())}") from None
    entries = config.items() if isinstance(config, dict) else ()
    found = {str(name): entry for name, entry in entries if isinstance(entry, dict) and entry.get("type") == "param"}
    if not found:
        raise NemodbError(f"{path} describes no parameter, so it is no otoole configuration. Name another file.")
    return found


def read_defaults(path: Path, files: Files, source: Source, draft: Draft) -> dict[str, str]:
    """Take the defaults from config.yaml or default_values.csv. Returns the full name of each short one."""
    defaults: dict[str, Any]
    short_names = {}
    if ending(path) == ".csv":
        sheet = files.table(path, ("name", "default_value"))
        names, values = sheet.texts(sheet.column("name")), sheet.numbers(sheet.column("default_value"))
        defaults = dict(zip(names, values, strict=True))
    else:
        config = _load_config(path, files)
        defaults = {name: entry.get("default") for name, entry in config.items()}
        short_names = {str(entry["short_name"]): name for name, entry in config.items() if "short_name" in entry}
    for name, default in defaults.items():
        if default is None:
            continue
        try:
            number = float(default)
        except (TypeError, ValueError):
            raise NemodbError(f"{path} gives {name} the default {default!r}. Write a number.") from None
        if declared := parameter_named(name):
            source.defaults[declared.name] = number
        else:
            source.others[name] = bool(number)
    draft.mapped(str(path), "gives the defaults.")
    return short_names
