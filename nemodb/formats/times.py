"""The learning parameters of a TIMES model, from its .dd files or from a table."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from nemodb.formats import numbers
from nemodb.formats.draft import Draft, Place
from nemodb.formats.files import TEXT_ENDINGS, WORKBOOK_ENDINGS, Files, ending
from nemodb.formats.gams import GamsReader
from nemodb.formats.notes import counted, listed
from nemodb.formats.sheet import Sheet, fold
from nemodb.problems import NemodbError
from nemodb.tables import INPUTS, learning
from nemodb.tables.declare import ALL
from nemodb.tables.learning import CURVE

_TABLES = {fold(name): table.name for table in learning.TABLES for name in (table.name, table.name.removeprefix("TL_"))}
_GAMS_ENDINGS = (".dd", ".dds", ".gms", ".run")
_HEADINGS = {
    "r": ("r", "region"),
    "t": ("t", "p", "prc", "process", "technology", "tech", "techname", "pset_pn"),
    "teg": ("teg", "key", "key technology"),
    "reg": ("reg", "rr"),
    "parameter": ("parameter", "attribute"),
    "value": ("val", "value"),
}
_EXPECTED = [*_TABLES, *(name for names in _HEADINGS.values() for name in names)]
# In a VEDA table, every other column is a region.
_VEDA_HEADINGS = ("year", "timeslice", "limtype", "curr", "otherindexes", "unit", "comment", "source", "id", "")


@dataclass(frozen=True)
class _Value:
    name: str  # as the source spells it
    key: tuple[str, ...]
    number: float
    place: Place

    @property
    def table(self) -> str:
        return _TABLES[fold(self.name)]

    def __str__(self) -> str:
        return "{}({}) in {} {}".format(self.name, ", ".join(self.key), *self.place)


def read(source: Path, *, encoding: str | None = None, decimal: str | None = None) -> Draft:
    """A GAMS data file, a CSV file, a workbook, or a folder of them."""
    draft = Draft()
    files = Files(draft, encoding, decimal)
    gams = GamsReader(files, lambda name: fold(name) in _TABLES)
    values: list[_Value] = []
    for path in sorted(source.iterdir()) if source.is_dir() else [source]:
        if ending(path) in WORKBOOK_ENDINGS:
            values += [value for sheet in files.workbook(path, _EXPECTED) for value in _from_sheet(sheet, draft)]
        elif ending(path) in TEXT_ENDINGS and not (ending(path) == ".txt" and "/" in files.text(path)):
            values += _from_sheet(files.table(path, _EXPECTED), draft)
        elif path == source or ending(path) in _GAMS_ENDINGS:
            values += _from_gams(gams, path)
        else:
            draft.not_used(path.name, "is neither a GAMS file nor a table.")
    if not values:
        raise NemodbError(f"{source} has no learning parameters: {', '.join(CURVE)}, with or without the TL_.")
    if gams.others:
        draft.not_used(listed(gams.others), "only the learning parameters are read from TIMES.")
    for name in gams.missing_includes:
        draft.not_used(name, "is included, but was not found.")
    _add(_in_force(values, draft), draft)
    return draft


def _from_gams(gams: GamsReader, path: Path) -> Iterator[_Value]:
    for entry in gams.entries(path):
        table, where = INPUTS[_TABLES[fold(entry.name)]], "{} {}".format(*entry.place)
        number = 1.0 if table.name == "TEG" else 0.0 if entry.text.upper() == "EPS" else numbers.parse(entry.text, ".")
        if len(entry.labels) != len(table.key) or number is None:
            found = f"{'.'.join(entry.labels)} {entry.text}".strip()
            wanted = ".".join(table.key) + ("" if table.name == "TEG" else " and a number with a decimal point")
            raise NemodbError(f"{where} has {found!r} in {entry.name}, which takes {wanted}.")
        yield _Value(entry.name, entry.labels, number, entry.place)


def _from_sheet(sheet: Sheet, draft: Draft) -> Iterator[_Value]:
    """The parameter is named by a column, by the headings or by the sheet itself."""
    at = {role: place for role, names in _HEADINGS.items() if (place := sheet.find(*names)) is not None}
    if "parameter" in at and "value" not in at:
        at = {role: place for role, place in at.items() if role not in ("r", "reg")}  # a region may be called R
    elif "r" not in at and "reg" in at:
        at["r"] = at.pop("reg")
    others = [place for place in range(len(sheet.header)) if place not in at.values()]
    by_heading = [place for place in others if fold(sheet.header[place]) in _TABLES]
    if not ("parameter" in at or by_heading or fold(sheet.name) in _TABLES):
        draft.not_used(sheet.label, "names no learning parameter.")
        return
    by_region = "value" not in at and "r" not in at and not by_heading
    regions = [place for place in others if fold(sheet.header[place]) not in _VEDA_HEADINGS] if by_region else []
    columns = by_heading or ([at["value"]] if "value" in at else regions)
    for place in others:
        if place not in columns and fold(sheet.header[place]) != "id":
            draft.not_used(f"{sheet.label} column {sheet.header[place]}", "is no learning parameter.")
    for row in range(len(sheet.rows)):
        labels = {"r": ALL, **{role: sheet.text(row, place) for role, place in at.items()}}
        name = labels.get("parameter", sheet.name)
        if not by_heading and fold(name) not in _TABLES:
            draft.not_used(name, "only the learning parameters are read from TIMES.")
        elif not by_heading and fold(name) == "teg":
            yield _Value(name, _key(sheet, "TEG", {"t": labels.get("teg", ""), **labels}), 1, sheet.place(row))
        else:
            for place in columns or [sheet.column(*_HEADINGS["value"])]:
                heading = sheet.header[place]
                if by_region:
                    labels["r"] = ALL if fold(heading) == "allregions" else heading
                if (number := sheet.number(row, place)) is not None:
                    spelt = heading if by_heading else name
                    yield _Value(spelt, _key(sheet, _TABLES[fold(spelt)], labels), number, sheet.place(row))


def _key(sheet: Sheet, table: str, labels: dict[str, str]) -> tuple[str, ...]:
    for column in INPUTS[table].key:
        if column not in labels:
            raise sheet.error(None, f"lacks a column that {table} needs: {' or '.join(_HEADINGS[column][:4])}.")
    return tuple(labels[column] for column in INPUTS[table].key)


def _segments(value: _Value) -> int:
    """GAMS rounds a half up."""
    return int(value.number + 0.5)


def _in_force(values: list[_Value], draft: Draft) -> list[_Value]:
    """As in TIMES, a later value beats an earlier one, a TL_ name beats the plain one, and 0 segments mean no curve."""
    last: dict[tuple[str, ...], _Value] = {}
    for value in sorted(values, key=lambda value: value.name.upper().startswith("TL_")):
        key = (value.table, *map(str.casefold, value.key))
        if key in last and last[key].number != value.number:
            draft.not_used(str(last[key]), f"is overridden by {value}.")
        last[key] = value
    off = {key[1:]: value for key, value in last.items() if value.table == "TL_SEG" and not _segments(value)}
    for value in off.values():
        draft.not_used(str(value), "is 0, so the technology does not learn there and its curve is left out.")
    return [value for key, value in last.items() if not (value.table in CURVE and key[1:] in off)]


def _add(values: list[_Value], draft: Draft) -> None:
    for value in values:
        number = _segments(value) if value.table == "TL_SEG" else value.number
        if number != value.number:
            draft.mapped(str(value), f"is rounded to {number}, as in TIMES.")
        draft.add_from(value.place, value.table, value.key if value.table == "TEG" else (*value.key, number))
    for (name, table), count in Counter((value.name, value.table) for value in values).items():
        draft.mapped(name, f"{counted(count, 'row')} of {table}.")
    learners = {value.key[0].casefold() for value in values if value.table == "TEG"}
    left_out = [value.key[1] for value in values if value.table == "TL_SEG" and value.key[1].casefold() not in learners]
    if learners and left_out:
        message = "will not learn unless added to TEG. TIMES lets whatever has segments learn, in TEG or not."
        draft.approximated(listed(left_out), message)
