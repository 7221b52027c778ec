"""Reads otoole's CSV folders and workbooks, and the files that hold their defaults."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from sys import intern
from typing import Any

import yaml

from nemodb.database.cells import loosely
from nemodb.formats.draft import Draft
from nemodb.formats.files import Files, ending, files_in, stem
from nemodb.formats.notes import listed
from nemodb.formats.osemosys.source import Given, Source
from nemodb.formats.osemosys.vocabulary import OLDER_SETS, SETS, Declared, parameter_named, set_named
from nemodb.formats.sheet import Sheet, as_text, fold
from nemodb.problems import NemodbError, nearest, suggest

_HEADINGS = (*SETS.values(), "COMMODITY", "VALUE")
_DEFAULTS = "default_values"
_LARGE = 20_000
# How a table names its second column of regions.
_SECOND_REGION = re.compile(r"region[12r]?|rr|rregion")
_MARKED_SECOND = re.compile(r"^_|^rr|2$|\.1$|region.?r$", re.IGNORECASE)


class ScenarioChoice:
    """Keeps one scenario's rows of the tables that have a column SCENARIO. A row that names none is for all."""

    def __init__(self, chosen: str | None, draft: Draft) -> None:
        self._chosen, self._draft = chosen, draft
        self._found: dict[str, str] = {}  # by their names in lower case

    def apply(self, sheet: Sheet) -> Sheet:
        if (at := sheet.find("SCENARIO", "SCENARIOS")) is None:
            return sheet
        names = ["" if fold(row[at]) == "all" != fold(self._chosen) else as_text(row[at]) for row in sheet.rows]
        for name in filter(None, names):
            self._found.setdefault(name.casefold(), name)
        kept = ("", str(self._chosen or next(iter(self._found), "")).casefold())
        if others := [name for name in names if name.casefold() not in kept]:
            self._draft.not_used(f"{sheet.label} rows for {listed(others)}", "they belong to another SCENARIO.")
        common, own = ([row for row, name in enumerate(names) if name.casefold() == one] for one in kept)
        sheet.keep_rows(sorted({*common, *own} - self._overridden(sheet, common, own)))
        sheet.drop_column(at)
        return sheet

    def _overridden(self, sheet: Sheet, common: list[int], own: list[int]) -> set[int]:
        """The rows for all scenarios that the chosen one has its own for. They fill in the empty cells of those."""
        if not common or not own or common == own:
            return set()
        index = [at for at, _ in _index_columns(sheet)] or [at for at in [sheet.find("VALUE")] if at is not None]
        replacing = {tuple(loosely(sheet.rows[row][at]) for at in index): sheet.rows[row] for row in own}
        overridden = set()
        for row in common:
            if cells := replacing.get(tuple(loosely(sheet.rows[row][at]) for at in index)):
                cells[:] = [usual if cell == "" else cell for cell, usual in zip(cells, sheet.rows[row], strict=True)]
                overridden.add(row)
        if overridden:
            self._draft.not_used(sheet.where_all(overridden), "the chosen SCENARIO has its own values for this index.")
        return overridden

    def check(self, source: Path) -> None:
        """Call it once all tables are read."""
        names = list(self._found.values())
        if self._chosen is None and names[1:]:
            remedy = f"Choose one, as in --option scenario={names[0]!r}."
            raise NemodbError(f"{source} has several scenarios in its SCENARIO columns: {listed(names)}. {remedy}")
        if self._chosen is not None and str(self._chosen).casefold() not in self._found:
            found = f"its SCENARIO columns have {listed(names)}" if names else "it names none in any SCENARIO column"
            raise NemodbError(f"{source} has no scenario {self._chosen!r}: {found}.{suggest(self._chosen, names)}")
        if names:
            self._draft.mapped(
                "SCENARIO", f"the rows for {self._chosen or names[0]} are read, and those that name none."
            )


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


def read_sheets(path: Path, short_names: dict[str, str], files: Files, source: Source, choice: ScenarioChoice) -> None:
    """A folder or a workbook. The sets are read first, as they tell what a table's columns are."""
    sheets: Iterable[Sheet]
    if path.is_dir():
        paths = [file for file in files_in(path) if ending(file) == ".csv" and stem(file) != _DEFAULTS]
        paths.sort(key=lambda file: not set_named(stem(file)))
        sheets = (files.table(file, _headings(stem(file))) for file in paths)
    else:
        sheets = sorted(files.workbook(path, _headings), key=lambda sheet: not set_named(sheet.name))
    for sheet in sheets:
        name = short_names.get(fold(sheet.name), sheet.name)
        sheet.why_unused, sheet.empty_means = "it is neither an index nor a value.", "The default applies there."
        if set_name := set_named(name):
            sets, key = (source.aliases, name) if name.startswith("_") else (source.sets, set_name)
            sets.setdefault(key, []).extend(_members(choice.apply(sheet), set_name))
        elif declared := parameter_named(name):
            source.given.append(_entries(choice.apply(sheet), declared, source))
        else:
            source.add_other(name, bool(sheet.rows))
            sheet.mark_read()
        if len(sheet.rows) > _LARGE:
            files.release(sheet)


def _headings(title: str) -> Iterable[str]:
    """A set may have a member such as STORAGE, which must not pass for its header."""
    return ("VALUE", title) if set_named(title) else _HEADINGS


def _members(sheet: Sheet, name: str) -> list[str]:
    """A set's file may have no header, and then its first line is a member too."""
    if not sheet.header:
        return []
    at = sheet.find("VALUE")
    if at is None:
        at = next((place for place, heading in enumerate(sheet.header) if set_named(heading) == name), None)
    if at is None:
        at = next((place for place, heading in enumerate(sheet.header) if fold(heading) in ("code", "name")), None)
    return [cell for cell in ([sheet.header[0], *sheet.texts(0)] if at is None else sheet.texts(at)) if cell]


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

    # Of two columns of regions, _REGION or REGION2 is the second, wherever it stands.
    unplaced = dict(sorted(named.items(), key=lambda item: bool(_MARKED_SECOND.search(sheet.header[item[0]]))))
    places: list[int | None] = []
    for name in given.sets:
        places.append(place := next((at for at, set_name in unplaced.items() if set_name == name), None))
        unplaced.pop(-1 if place is None else place, None)
    if unplaced:
        found_set = next(iter(unplaced.values()))
        raise sheet.error(None, f"has a column {found_set}, but {declared.name} is given by {', '.join(given.sets)}.")
    missing = [at for at, place in enumerate(places) if place is None]
    across = missing.pop() if value_at is None and missing else None
    value_columns = [] if across is None else _wide_columns(sheet, given.sets[across], source)
    value_columns = value_columns or [sheet.column("VALUE")]
    only = {at: source.sets.get(given.sets[at], []) for at in missing}
    for at, members in only.items():
        if len(members) != 1:
            raise sheet.error(None, f"has no column {given.sets[at]}. It needs: {', '.join(given.sets)} and VALUE.")

    index = [list(map(intern, sheet.texts(place))) if place is not None else [] for place in places]
    given.columns = [[] for _ in places]
    for column in value_columns:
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
        name = name or set_named(re.sub("ies$", "y", fold(heading)).removesuffix("s"))  # as in EMISSIONS
        if name is not None and any(row[at] != "" for row in sheet.rows):
            yield at, name


def _wide_columns(sheet: Sheet, set_name: str, source: Source) -> list[int]:
    """The columns named after a member of the set, or so nearly that it is a misspelling. UNITS or NOTES is neither."""
    if set_name == "YEAR":
        return list(sheet.year_columns())
    members = source.sets.get(set_name)

    def is_member(at: int) -> bool:
        if members is not None and fold(sheet.header[at]) in map(fold, members):
            return True
        has_numbers = any(as_text(row[at])[-1:].isdigit() for row in sheet.rows)
        is_near = members is None or sheet.header[at].isdigit() or nearest(sheet.header[at], members) is not None
        return has_numbers and is_near and fold(sheet.header[at]) not in ("unit", "units", "note", "notes")

    return [at for at, heading in enumerate(sheet.header) if heading and not set_named(heading) and is_member(at)]


def find_defaults(path: Path, files: Files) -> Path | None:
    """The file with the defaults for a folder or workbook: in it or beside it, or up to two folders above."""
    start = (path if path.is_dir() else path.parent).resolve()
    if (table := start / f"{_DEFAULTS}.csv").is_file():
        return table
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
        defaults = {}
        for row, (name, value) in enumerate(zip(names, values, strict=True)):
            if defaults.setdefault(name, value) != value:
                raise sheet.error(row, f"gives {name} a second default. Keep one.")
    else:
        config = _load_config(path, files)
        defaults = {name: entry.get("default") for name, entry in config.items()}
        short_names = {fold(entry["short_name"]): name for name, entry in config.items() if "short_name" in entry}
    for name, default in defaults.items():
        if default is None:
            continue
        try:
            number = float(default)
        except TypeError, ValueError:
            raise NemodbError(f"{path} gives {name} the default {default!r}. Write a number.") from None
        if declared := parameter_named(name):
            source.defaults[declared.name] = number
        else:
            source.add_other(name, bool(number))
    draft.mapped(str(path), "gives the defaults.")
    return short_names
