"""Time series, a column each, as time slices in order, demand profiles and availabilities.

`columns` says which column is what, `time_columns` and `dates` when each row holds, and `timeline` makes a year of it.
"""

from collections.abc import Mapping, Sequence
from math import lcm
from pathlib import Path

import numpy as np

from nemodb.database.access import reading
from nemodb.database.catalog import quote
from nemodb.database.connect import driver_of
from nemodb.formats.draft import Draft
from nemodb.formats.files import WORKBOOK_ENDINGS, Files, ending
from nemodb.formats.notes import listed
from nemodb.formats.profiles.columns import TARGETS, Assignment, assigned_columns, by_heading, find_column, from_option
from nemodb.formats.profiles.time_columns import TIME_HEADINGS, read_times
from nemodb.formats.profiles.timeline import LEAP_DAY, Array, Timeline, timeline_of
from nemodb.formats.sheet import Sheet, as_text, fold
from nemodb.problems import NemodbError, suggest
from nemodb.query.load import load_scenario
from nemodb.query.scenario import Scenario
from nemodb.tables.declare import ALL
from nemodb.timeseries.order import TIME_TABLES, slices_in_order
from nemodb.timeseries.series import SLICED

_NO_VALUE = ("", "na", "nan", "ne", "null", "none", "nv", "nd")  # folded, so that "-", "#N/A" and "n/e" are among them
_OVERSHOOT = 0.05  # measured output may lie this far outside 0 to 1, from a plant's own use or from cold, bright days


def read(
    source: Path,
    target: Path | None,
    replace: bool,
    *,
    demand: str | Mapping[str, str] | None = None,
    availability: str | Mapping[str, str] | None = None,
    time: str | None = None,
    year: int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Draft:
    """`time` names the column of times, `year` picks one of several years of data, and `sheet` one of a workbook's."""
    draft, scenario = Draft(), None
    if target is not None:
        with reading(target) as connection:
            scenario = load_scenario(connection, parameters=["YearSplit", *(table for table, _ in TARGETS.values())])
    given, meanings = [*from_option("demand", demand), *from_option("availability", availability)], by_heading(scenario)
    headings = [*TIME_HEADINGS, *([each.heading for each in given] or meanings), *filter(None, [time])]
    table = _open(Files(draft, encoding, decimal), source, sheet, headings, draft)
    columns = assigned_columns(table, given, meanings)
    times = read_times(table, None if time is None else find_column(table, time), [at for at, _ in columns], draft)
    cells = {at: _numbers(table, at, times.rows) for at, _ in columns}
    # A line without values is a gap, and is often there only because the clocks skip its hour.
    timeline = timeline_of(table, times.where(~np.isnan(np.vstack([*cells.values()])).all(axis=0)), year, draft)

    if scenario is not None and scenario.tree("l").leaves and not replace:
        slices = _existing_slices(scenario, timeline, draft)
    else:
        slices = _new_slices(timeline, draft)
        if target is not None:
            _delete_old_slices(target, draft)
    for at, each in columns:
        values = timeline.series(at, _in_range(table, at, each, cells[at], timeline, draft), draft)
        _add(draft, table, at, each, slices, _resampled(values, timeline, len(slices)))
        if scenario is not None:
            _settle_other_rows(scenario, each, replace, draft)
    return draft


def _open(files: Files, source: Path, name: str | None, headings: list[str], draft: Draft) -> Sheet:
    if source.is_dir():
        raise NemodbError(f"{source} is a folder. Import its files one by one into the same scenario.")
    if ending(source) not in WORKBOOK_ENDINGS:
        if name is not None:
            raise NemodbError(f"The option sheet is for workbooks, and {source.name} is none. Leave it out.")
        return files.table(source, headings)
    sheets = files.workbook(source, headings)
    titles = [sheet.name for sheet in sheets]
    longest = max(len(sheet.rows) for sheet in sheets)
    chosen = [each for each in sheets if (fold(each.name) == fold(name) if name else len(each.rows) > longest / 30)]
    if len(chosen) != 1:
        found = f"has no sheet {name!r}.{suggest(name, titles)}" if name else "has no single sheet of data."
        raise NemodbError(f"{source.name} {found} Its sheets are {listed(titles)}. Name one, with --option sheet=NAME.")
    for other in (each for each in sheets if each is not chosen[0]):
        draft.not_used(
            other.label, "an import reads one sheet. To read this one too, import again with --option sheet."
        )
    return chosen[0]


def _numbers(sheet: Sheet, column: int, rows: Sequence[int]) -> Array:
    """By row of the sheet, with NaN for a gap."""
    sheet.mark_read(columns=[column])
    numbers = np.full(len(sheet.rows), np.nan)
    for row in rows:
        if fold(as_text(sheet.rows[row][column])) not in _NO_VALUE:
            numbers[row] = sheet.number(row, column)
    return numbers


def _in_range(sheet: Sheet, column: int, each: Assignment, cells: Array, timeline: Timeline, draft: Draft) -> Array:
    subject, used = f"{sheet.label} column {sheet.heading(column)}", np.isin(np.arange(len(cells)), timeline.rows)
    if each.option == "demand":
        bad = (cells < 0) | np.isinf(cells)
        remedy = "but a demand is a number of at least 0. Correct it, or empty the cell if it marks a gap."
    else:
        in_per_cent = "%" in sheet.header[column] and "%" not in as_text(sheet.rows[timeline.rows[0]][column])
        if in_per_cent and (cells > 1 + _OVERSHOOT).any():  # a workbook stores 35 % as 0.35
            draft.mapped(subject, "is in per cent, and was divided by 100.")
            cells = cells / 100
        bad = (cells < -_OVERSHOOT) | (cells > 1 + _OVERSHOOT)
        remedy = (
            "but an availability lies between 0 and 1. If this is output, divide the column by the plant's capacity."
        )
        if outside := int((used & ((cells < 0) | (cells > 1))).sum()):
            draft.approximated(
                subject, f"is a little below 0 or above 1 in {outside:,} of its lines, and was cut there."
            )
        cells = np.clip(cells, 0, 1)
    if (bad := bad & used).any():
        row = int(bad.argmax())
        raise sheet.error(row, f"has {sheet.text(row, column)} in column {sheet.heading(column)}, {remedy}")
    return cells


def _new_slices(timeline: Timeline, draft: Draft) -> list[str]:
    slices = [timeline.name(place) for place in range(timeline.size)]
    draft.extend("TIMESLICE", slices)
    draft.extend("YearSplit", ((l, ALL, 1 / len(slices)) for l in slices))
    draft.setting("slice_order", "chronological")
    minutes = 1440 // timeline.per_day
    length = f"{minutes} minutes" if minutes % 60 else f"{minutes // 60} h"
    draft.mapped(timeline.sheet.label, f"gives {len(slices):,} slices of {length}, {slices[0]} to {slices[-1]}.")
    return slices


def _delete_old_slices(target: Path, draft: Draft) -> None:
    """The slices, and the rows that name one. A row for the slice `all` stays, unless it holds a share of the year."""
    conditions = dict.fromkeys(TIME_TABLES, "1")
    conditions |= {"SetTree": "dimension = 'TIMESLICE'", "Setting": "name = 'slice_order'"}
    conditions |= {table.name: "1" if "l" in table.adds_over else f"l IS NOT '{ALL}'" for table in SLICED}
    with reading(target) as connection:
        driver = driver_of(connection)
        has_slices = bool(driver.execute("SELECT 1 FROM TIMESLICE").fetchone())
        for table, condition in conditions.items():
            if has_slices or table in ("YearSplit", "Setting"):
                rows = driver.execute(f"SELECT rowid FROM {quote(table)} WHERE {condition}")
                draft.deleted_rows[table] = [row for (row,) in rows]
    if has_slices:
        counts = (
            f"{len(rows):,} in {table}" for table, rows in draft.deleted_rows.items() if rows and table != "Setting"
        )
        draft.mapped("--replace", f"deleted the old slices with the rows that named them: {listed(counts, 30)}.")


def _existing_slices(scenario: Scenario, timeline: Timeline, draft: Draft) -> list[str]:
    slices, years = slices_in_order(scenario) or [], scenario.years
    split = scenario["YearSplit"]
    widths = [split(l, years[0] if years else ALL) for l in slices] or [0.0]
    if not slices or (len(slices) % 365 and len(slices) % 366) or np.ptp(widths) > 0.01 * np.mean(widths):
        raise NemodbError(
            f"The scenario has {len(scenario.tree('l').leaves):,} time slices of its own, which are not a whole year "
            "in equal steps. Give --replace to delete them with all rows that name them; everything else stays."
        )
    if not any(widths):
        draft.extend("YearSplit", ((l, ALL, 1 / len(slices)) for l in slices))
    days = 366 if len(slices) % 365 else 365
    if days != timeline.days:
        change = "left out" if timeline.days == 366 else "a copy of the 28th"
        draft.approximated(timeline.sheet.label, f"the scenario's year has {days} days, so 29 February is {change}.")
    if len(slices) // days != timeline.per_day:
        steps = f"has {timeline.per_day} steps a day and the scenario has {len(slices) // days}"
        draft.approximated(timeline.sheet.label, f"{steps}, so each slice has the mean of the steps that it overlaps.")
    return slices


def _resampled(values: Array, timeline: Timeline, size: int) -> Array:
    days, by_day = 366 if size % 365 else 365, values.reshape(timeline.days, -1)
    if days < timeline.days:
        by_day = np.delete(by_day, LEAP_DAY, axis=0)
    elif days > timeline.days:
        by_day = np.insert(by_day, LEAP_DAY, by_day[LEAP_DAY - 1], axis=0)
    common = lcm(timeline.per_day, size // days)
    return by_day.repeat(common // timeline.per_day, axis=1).reshape(size, -1).mean(axis=1)


def _add(draft: Draft, sheet: Sheet, column: int, each: Assignment, slices: list[str], values: Array) -> None:
    subject, where = f"{sheet.label} column {sheet.heading(column)}", f"in {each.region!r}"
    message = f"is the {each.option} of {each.member!r} {'in all regions' if each.region == ALL else where}"
    message += f", in {each.table}. Its mean is {values.mean():,.6g}."
    if each.option == "demand":
        if not values.any():
            raise NemodbError(f"{subject} is 0 all year, so it gives no demand profile. Leave it out.")
        total = f"If the column is in MW, that is {8760 * values.mean():,.8g} MWh a year."
        message += f" Only its shape is used, and SpecifiedAnnualDemand gives the amount. {total}"
        values = values / values.sum()
    draft.mapped(subject, message)
    place = f"{sheet.label} column", column + 1
    for l, val in zip(slices, values.tolist(), strict=True):
        draft.add_from(place, each.table, (each.region, each.member, l, ALL, val))


def _settle_other_rows(scenario: Scenario, each: Assignment, replace: bool, draft: Draft) -> None:
    """Deal with the rows that the scenario has for the same series in one year, or in a part of its region.

    One for a single slice comes before the new rows. One for `all` slices would contradict them.
    """
    param, regions = scenario[each.table], scenario.tree("r")
    deleted, is_noted = set(draft.deleted_rows.get(each.table, ())), False
    region = next((r for r in regions.nodes if fold(r) == fold(each.region)), ALL)
    for (r, member, l, y), _ in param.stored():
        is_inside = region == ALL or region in regions.lineage(r)
        is_around = r == ALL or r in regions.lineage(region)
        if fold(member) != fold(each.member) or not (is_inside or is_around):
            continue
        if (row := param.row((r, member, l, y))).id in deleted:
            continue
        is_flat, is_narrower = (
            l not in scenario.tree("l") or not scenario.tree("l").is_leaf(l),
            y != ALL or not is_around,
        )
        if is_flat and is_inside and replace:
            draft.deleted_rows.setdefault(each.table, []).append(row.id)
            draft.mapped(str(row), "was deleted, because the imported series takes its place.")
        elif is_narrower and (is_flat or not is_inside):
            raise NemodbError(
                f"{row} and the column {each.heading!r} would both give the {each.option} of {member!r}. "
                "Delete that row, or narrow it to the regions that have no column."
            )
        elif is_narrower and not is_noted:
            draft.approximated(str(row), "comes before the imported rows. Delete such rows if they are outdated.")
            is_noted = True
