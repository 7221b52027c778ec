"""Imports the learning parameters of a TIMES model. Start at `read`.

`dollar` and `gams` read GAMS files, `sheets` reads tables, and both give `values`. This module applies TIMES' rules on
which of them count.
"""

import re
from collections import Counter
from collections.abc import Iterator
from fnmatch import fnmatchcase
from pathlib import Path

from nemodb.database import access
from nemodb.formats.draft import Draft, Row
from nemodb.formats.files import TEXT_ENDINGS, WORKBOOK_ENDINGS, Files, ending, files_in
from nemodb.formats.notes import counted, listed
from nemodb.formats.sheet import fold
from nemodb.formats.store import stored_rows
from nemodb.formats.times.dollar import QUOTED, Preprocessor, gams_number, unquote
from nemodb.formats.times.gams import Entry, GamsReader
from nemodb.formats.times.sheets import EXPECTED, read_sheet
from nemodb.formats.times.values import TABLES, Value, yes_or_no
from nemodb.problems import NemodbError
from nemodb.tables import INPUTS
from nemodb.tables.declare import ALL
from nemodb.tables.learning import CURVE

_GAMS_ENDINGS = (".dd", ".dds", ".gms", ".run")
_INCLUDE = re.compile(rf"^[^*\n]*\$\s*(?:bat)?include\s+({QUOTED}|[^\s;]+)", re.IGNORECASE | re.MULTILINE)
_GAMS_TEXT = re.compile(r"^\$|^\s*(set|parameter|table)s?\s[^;]*;|'\)\s*=", re.IGNORECASE | re.MULTILINE)


def read(source: Path, target: Path | None, *, encoding: str | None = None, decimal: str | None = None) -> Draft:
    """A GAMS data file, a CSV file, a workbook, or a folder of them."""
    draft = Draft()
    files = Files(draft, encoding, decimal)
    preprocessor, gams = Preprocessor(files, draft, _is_learning), GamsReader(_is_learning)
    values: list[Value] = []
    for path in _top_files(source, files) if source.is_dir() else [source]:
        if ending(path) in WORKBOOK_ENDINGS:
            values += [value for sheet in files.workbook(path, EXPECTED) for value in read_sheet(sheet, files, draft)]
        elif ending(path) in TEXT_ENDINGS and not (ending(path) == ".txt" and _GAMS_TEXT.search(files.text(path))):
            values += read_sheet(files.table(path, EXPECTED), files, draft)
        else:
            values += [_value_of(entry, draft) for entry in gams.entries(preprocessor.lines(path), draft)]
    switch = preprocessor.variable("ETL")
    if not values and switch == "":
        found = f"{source} has no learning parameters: {', '.join(CURVE)}, with or without the TL_."
        raise NemodbError("\n  ".join([found, *map(str, draft.notes)]))
    if gams.others:
        draft.not_used(listed(gams.others, 1000), "only the learning parameters are read from TIMES.")
    if switch is None:
        raise NemodbError(f"{source} sets ETL to a value that only GAMS can work out. Write $SET ETL YES or NO.")
    if switch:
        _add_switch(switch, target, draft)
    values = _last_values(values, draft)
    refused = {value.key[1].casefold() for value in values if value.table == "TEG" and not value.number}
    members = {name.casefold() for (name,) in _stored(target, "TEG")} - refused
    members |= {value.key[1].casefold() for value in values if value.table == "TEG" and value.number}
    _add(_learning_only(values, members, draft), members, draft)
    preprocessor.note_skipped()
    return draft


def _stored(target: Path | None, table: str) -> list[Row]:
    if target is None:
        return []
    with access.reading(target) as connection:
        return stored_rows(connection, table)


def _add_switch(switch: str, target: Path | None, draft: Draft) -> None:
    """TIMES lets technologies learn only if ETL is YES. A scenario does unless its Setting says otherwise."""
    if switch.upper() not in ("YES", "NO", "N", "OFF", "FALSE", "0"):
        raise NemodbError(f"The source sets ETL to {switch!r}. TIMES would take that for NO. Write YES or NO.")
    if switch.upper() != "YES":
        draft.setting("learning", "false")
        message = "turns learning off, so the Setting `learning` is false. To use the curves, solve with --learning."
        draft.mapped(f"$SET ETL {switch}", message)
        return
    draft.mapped(f"$SET ETL {switch}", "turns learning on, as it is in a scenario by default.")
    if any(row[0] == "learning" for row in _stored(target, "Setting")):
        draft.setting("learning", "true")


def _is_learning(name: str) -> bool:
    return fold(name) in TABLES


def _top_files(folder: Path, files: Files) -> list[Path]:
    """The files to read in their own right. One that another file includes is read there, if its condition holds."""
    paths = files_in(folder)
    gams = [path for path in paths if ending(path) in _GAMS_ENDINGS]
    runs = [path.name for path in gams if ending(path) == ".run"]
    if runs[1:]:
        raise NemodbError(f"{folder} has several run files: {listed(runs)}. Name the one to import.")
    includes = [(path, unquote(name)) for path in gams for name in _INCLUDE.findall(files.peek(path))]
    patterns = [(path, re.sub(r"%\w+%|%\d", "*", re.split(r"[/\\]", name)[-1]).lower()) for path, name in includes]

    def is_included(path: Path) -> bool:
        name = path.name.lower()
        return any(by != path and (fnmatchcase(name, given) or name == f"{given}.gms") for by, given in patterns)

    # Beside a run file, a .gms file that it does not include is a script that starts GAMS.
    known = {*TEXT_ENDINGS, *WORKBOOK_ENDINGS, *_GAMS_ENDINGS} - ({".gms"} if runs else set())
    return [path for path in paths if path.name in runs or (ending(path) in known and not is_included(path))]


def _value_of(entry: Entry, draft: Draft) -> Value:
    table = INPUTS[TABLES[fold(entry.name)]]
    number = 0.0 if entry.text.upper() == "EPS" else gams_number(entry.text)
    if table.name == "TEG":
        is_member = yes_or_no(entry.text)  # in a list, any other text describes the member
        if is_member is None and entry.text[:1] not in ("", "'", '"') and not entry.is_assigned:
            draft.not_used("{!r} in {} {}".format(entry.text, *entry.place), "only describes a member of TEG.")
        number = float(is_member) if is_member is not None else None if entry.is_assigned else 1.0
    if len(entry.labels) != len(table.key) or number is None:
        where, found = "{} {}".format(*entry.place), f"{'.'.join(entry.labels)} {entry.text}".strip()
        wanted = " and YES or NO" if table.name == "TEG" else " and a number with a decimal point"
        raise NemodbError(f"{where} has {found!r} in {entry.name}, which takes {'.'.join(table.key)}{wanted}.")
    return Value(entry.name, (ALL, *entry.labels) if table.name == "TEG" else entry.labels, number, entry.place)


def _segments(value: Value) -> int:
    """GAMS rounds a half up."""
    return int(value.number + 0.5)


def _folded(key: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(map(str.casefold, key))


def _last_values(values: list[Value], draft: Draft) -> list[Value]:
    """As in TIMES, a later value beats an earlier one, and then a TL_ name beats the plain one unless it holds 0."""

    def last_of(ordered: list[Value], by_spelling: bool) -> list[Value]:
        last: dict[tuple[str, ...], Value] = {}
        for value in ordered:
            key = (fold(value.name) if by_spelling else value.table, *_folded(value.key))
            if key in last and last[key].number != value.number:
                draft.not_used(str(last[key]), f"is overridden by {value}.")
            last[key] = value
        return list(last.values())

    def rank(value: Value) -> int:
        return 0 if not value.name.upper().startswith("TL_") else 1 if value.number else -1

    return last_of(sorted(last_of(values, by_spelling=True), key=rank), by_spelling=False)


def _learning_only(values: list[Value], members: set[str], draft: Draft) -> Iterator[Value]:
    """Leaves out the curves and clusters of what is switched off, by 0 segments or TEG. TEG will have `members`."""
    off = set()

    def switch_off(value: Value) -> None:
        off.add(_folded(value.key))
        for table in [table for table in dict.fromkeys(TABLES.values()) if table != "TEG"]:
            draft.withdraw(table, value.key, str(value))

    for value in values:
        if value.table == "TL_SEG" and not _segments(value):
            switch_off(value)
            draft.not_used(str(value), "is 0, so the technology does not learn there and its curve is left out.")
        elif value.table == "TEG" and not value.number:
            # Our TEG has no regions, and without any rows it lets everything learn.
            if not members or (value.key[0] != ALL and value.key[1].casefold() in members):
                switch_off(value)
                draft.not_used(str(value), "says no, so the technology's curve there is left out.")
            else:
                draft.mapped(str(value), "says no, so it has no row in TEG.")
            draft.withdraw("TEG", value.key[1:], str(value))
    for value in values:
        region, technology = _folded(value.key)[:2]
        if value.number if value.table == "TEG" else not {(region, technology), (ALL, technology)} & off:
            yield value


def _add(given: Iterator[Value], members: set[str], draft: Draft) -> None:
    values = list(given)
    learners = {value.key[1].casefold(): value for value in values if value.table == "TEG"}
    values = [*learners.values(), *(value for value in values if value.table != "TEG")]
    for value in values:
        number = _segments(value) if value.table == "TL_SEG" else value.number
        if number != value.number:
            draft.mapped(str(value), f"is rounded to {number}, as in TIMES.")
        draft.add_from(value.place, value.table, value.key[1:] if value.table == "TEG" else (*value.key, number))
    for (name, table), count in Counter((value.name, value.table) for value in values).items():
        draft.mapped(name, f"{counted(count, 'row')} of {table}.")
    left_out = [value.key[1] for value in values if value.table == "TL_SEG" and value.key[1].casefold() not in members]
    if members and left_out:
        message = "will not learn unless added to TEG. TIMES lets whatever has segments learn, in TEG or not."
        draft.approximated(listed(left_out), message)
