"""Learning parameters in a CSV file or a workbook's sheet: long, with a column for each, or in VEDA's layout."""

import re
from collections.abc import Iterator

from nemodb.formats.files import Files
from nemodb.formats.notes import Notes, listed
from nemodb.formats.sheet import Sheet, as_text, fold
from nemodb.formats.times.values import TABLES, Value, yes_or_no
from nemodb.tables import INPUTS
from nemodb.tables.declare import ALL

_HEADINGS = {
    "r": ("r", "region", "reg", "rr"),
    "t": ("t", "p", "prc", "process", "technology", "tech", "techname", "pset_pn"),
    "teg": ("teg", "key", "key technology"),
    "parameter": ("parameter", "attribute"),
    "value": ("val", "value"),
}
EXPECTED = [*TABLES, *(name for names in _HEADINGS.values() for name in names)]
# In a VEDA table, every other column with numbers is a region.
_VEDA_HEADINGS = ("year", "timeslice", "limtype", "curr", "otherindexes", "unit", "comment", "source", "id", "")
_VEDA_TAG = re.compile(r"~(TFM|FI|UC)_", re.IGNORECASE)
_VEDA_COMMENT = ("*", "\\I:")


def read_sheet(sheet: Sheet, files: Files, notes: Notes) -> Iterator[Value]:
    """In VEDA's workbooks, each table of a sheet starts with a tag such as ~TFM_INS."""
    tags = [row for row, cells in enumerate(sheet.rows) if any(map(_VEDA_TAG.match, map(str, cells)))]
    for table in files.split(sheet, tags, EXPECTED):
        yield from _read_table(table, notes)


def _read_table(sheet: Sheet, notes: Notes) -> Iterator[Value]:
    """The parameter is named by a column, by the headings or by the sheet itself."""
    at = _key_columns(sheet)
    others = [place for place, name in enumerate(sheet.header) if place not in at.values() and name[:1] != "*"]
    by_heading = [place for place in others if fold(sheet.header[place]) in TABLES]
    if not ("parameter" in at or by_heading or fold(sheet.name) in TABLES):
        notes.not_used(sheet.label, "names no learning parameter.")
        return
    sheet.why_unused = "it is neither a learning parameter nor an index of one."
    regions = [] if {"value", "r"} & {*at} or by_heading else [place for place in others if _is_region(sheet, place)]
    columns = [at["value"]] if "value" in at else regions
    if regions:
        sheet.empty_means = None  # VEDA's tables have a value for some regions only
    strangers: dict[int, str] = {}
    for row, cells in enumerate(sheet.rows):
        if as_text(cells[0]).startswith(_VEDA_COMMENT):
            continue
        for place in by_heading:
            yield from _values(sheet, row, at, sheet.header[place], place)
        name = sheet.text(row, at["parameter"]) if "parameter" in at else sheet.name
        if fold(name) not in TABLES:
            strangers |= {row: name} if "parameter" in at else {}
        elif fold(name) == "teg" and all(cells[place] == "" for place in columns) and not _has_marks(sheet, at):
            yield from _values(sheet, row, at, name, None)
        elif columns or not by_heading:
            for place in columns or [sheet.column(*_HEADINGS["value"])]:
                region = sheet.header[place] if regions and fold(sheet.header[place]) != "allregions" else ALL
                if cells[place] != "" or not regions:
                    yield from _values(sheet, row, at, name, place, region)
    if strangers:
        sheet.mark_read(rows=strangers)
        notes.not_used(
            f"{sheet.label}: {listed((name or 'rows without a parameter' for name in strangers.values()), 200)}",
            "only the learning parameters are read.",
        )


def _key_columns(sheet: Sheet) -> dict[str, int]:
    """A cluster has two processes and perhaps two regions. As in TIMES, the first of each is the key technology's."""
    at = {role: place for role in ("parameter", "value", "teg") if (place := sheet.find(*_HEADINGS[role])) is not None}
    processes, regions = sheet.find_all(*_HEADINGS["t"]), sheet.find_all(*_HEADINGS["r"])
    if "value" not in at and not any(fold(name) in TABLES for name in sheet.header):
        # With a column for each region, one of them may be called R or REG1.
        regions = [place for place in regions if not all(map(_is_mark, _peek(sheet, place)))]
        if regions and (place := sheet.find("AllRegions")) is not None:
            at["value"] = place
    names = (sheet.name, *sheet.header, *(_peek(sheet, at["parameter"]) if "parameter" in at else ()))
    has_clusters = any(len(INPUTS[TABLES[name]].key) > 2 for name in map(fold, names) if name in TABLES)
    if "teg" in at and processes and (not has_clusters or all(map(_is_mark, _peek(sheet, at["teg"])))):
        del at["teg"]  # it says which processes learn, and is no cluster's key
    if len(processes) == 2 and "teg" not in at:
        at["teg"] = processes.pop(0)
    if len(processes) > 1 or len(regions) > 2:
        twins = listed(sheet.header[place] for place in (processes if processes[1:] else regions))
        raise sheet.error(None, f"has the columns {twins}, which mean the same. Delete or rename one.")
    if len(regions) == 2 and fold(sheet.header[regions[1]]) == "r" != fold(sheet.header[regions[0]]):
        regions.reverse()
    return at | dict(zip(("t",), processes, strict=False)) | dict(zip(("r", "reg"), regions, strict=False))


def _peek(sheet: Sheet, column: int) -> list[str]:
    return [as_text(cells[column]) for cells in sheet.rows]


def _is_mark(cell: str) -> bool:
    """Whether a cell is empty, a number, or a yes or no, and so is no name."""
    return cell == "" or yes_or_no(cell) is not None or cell.upper() == "EPS"


def _is_region(sheet: Sheet, column: int) -> bool:
    has_values = any(cell[-1:].isdigit() or yes_or_no(cell) is not None for cell in _peek(sheet, column))
    return has_values and fold(sheet.header[column]) not in _VEDA_HEADINGS


def _has_marks(sheet: Sheet, at: dict[str, int]) -> bool:
    """Whether a table of TEG alone marks some of its rows, so that the others are no members."""
    return "parameter" not in at and "value" in at and any(_peek(sheet, at["value"]))


def _values(
    sheet: Sheet, row: int, at: dict[str, int], name: str, column: int | None, region: str = ALL
) -> Iterator[Value]:
    """The value in one cell, for each process that the row lists. A member of TEG needs no cell."""
    table = TABLES[fold(name)]
    number: float | None = 1.0
    if column is not None and table != "TEG":
        number = 0.0 if sheet.text(row, column).upper() == "EPS" else sheet.number(row, column)
    elif column is not None:
        mark = sheet.text(row, column) or "no"
        if (is_member := ("t" in at and mark == sheet.rows[row][at["t"]]) or yes_or_no(mark)) is None:
            raise sheet.error(row, f"has {sheet.text(row, column)!r} for TEG. Write 1 or 0.")
        number = float(is_member) if any(_peek(sheet, column)) else None
    if number is None:
        return
    roles = INPUTS[table].key
    if len(roles) <= 2:  # TIMES' manual indexes a curve by r and p, and its code by r and teg
        roles = ("r", "teg" if "teg" in at and ("t" not in at or sheet.rows[row][at["t"]] == "") else "t")
    if missing := [role for role in roles if role not in (*at, "r")]:
        names = _HEADINGS.get(missing[0], (missing[0],))[:4]
        raise sheet.error(None, f"lacks a column that {table} needs: {' or '.join(names)}.")
    *start, last = (sheet.text(row, at[role]) if role in at else region for role in roles)
    is_list = fold(sheet.header[at[roles[-1]]]) == "psetpn"
    for process in last.split(",") if is_list else [last]:
        yield Value(name, (*start, process.strip()), number, sheet.place(row))
