"""Mistakes in the order and length of slices. They matter only if there is storage or ramping."""

import re
from collections.abc import Sequence
from itertools import pairwise
from math import isclose

from nemodb.checks.inspection import Inspection
from nemodb.checks.wording import by_subject, in_years, listing
from nemodb.query.scenario import Record

_HOURS = 8760
_GROUPS = (("tg1", "TSGROUP1"), ("tg2", "TSGROUP2"))


def chronology(data: Inspection) -> None:
    has_storage = bool(data.scenario.storage_sites) and not data.scenario.records["SliceCalendar"]
    ramp = data["RampRate"]
    has_ramping = any(val != 1 for val in ramp.values.values()) or (ramp.default is not None and ramp.default.val != 1)
    if not (has_storage or has_ramping) or not data.intact("TIMESLICE", "LTsGroup", "TSGROUP1", "TSGROUP2"):
        return
    user = "storage" if has_storage else "ramping"
    places = data.scenario.records["LTsGroup"]
    slices = data.scenario.tree("l")
    if not places:
        in_order = data.scenario.setting("slice_order") == "chronological"
        if len(slices.leaves) > 1 and not in_order and not _is_whole_calendar(data):
            message = (
                f"LTsGroup has no rows, so {user} takes the slices in the order of TIMESLICE's rows "
                f"({listing(slices.leaves)}), each as one unbroken stretch of the year. "
                "If they recur, as day and night do, fill in LTsGroup, TSGROUP1 and TSGROUP2. If they do follow one "
                "another, add ('slice_order', 'chronological') to Setting."
            )
            data.report("warning", "assumed-chronology", "LTsGroup", message)
        return
    placed = {record["l"] for record in places}
    if missing := [l for l in slices.leaves if l not in placed]:
        message = f"LTsGroup has no row for {listing(missing)}, and {user} needs each slice's place in time. Add them."
        data.report("error" if has_storage else "warning", "slice-without-place", "LTsGroup", message)
    for column, table in _GROUPS:
        used = {record[column] for record in places}
        _check_order(data, [group for group in data.scenario.records[table] if group["name"] in used], "order", "")
    for (tg1, tg2), block in by_subject(((record["tg1"], record["tg2"]), record) for record in places).items():
        _check_order(data, block, "lorder", f" within {tg1!r} and {tg2!r}")
    if has_storage and not missing:
        _check_hours(data, places)


def _is_whole_calendar(data: Inspection) -> bool:
    """Whether the slices are every day of a year, cut into equal steps and numbered in order. Then none recurs."""
    slices, split = data.scenario.tree("l").leaves, data["YearSplit"]
    if all(len(slices) % days for days in (365, 366)):
        return False
    numbers = ([int(digits) for digits in re.findall("[0-9]{1,18}", str(l))] for l in slices)
    in_order = all(earlier < later for earlier, later in pairwise(numbers))
    return in_order and all(isclose(split(l, y) * len(slices), 1, rel_tol=0.01) for y in data.years for l in slices)


def _check_order(data: Inspection, records: Sequence[Record], column: str, within: str) -> None:
    table = records[0].table
    by_order = by_subject((record[column], record.row) for record in records)
    for order, rows in by_order.items():
        if len(rows) > 1:
            message = (
                f"{table} rows {listing(rows)} have the same {column}, {order:g},{within} so their order in time is "
                "unknown. Number them 1, 2, 3 and so on."
            )
            data.problems.error("broken-order", table, message, rows)
    gap = next((number for number in range(1, len(records) + 1) if number not in by_order), None)
    if gap is not None and len(by_order) == len(records):
        message = (
            f"{table} has no {column} {gap}{within}. They are taken in rising order, but NEMO needs 1, 2, 3 and so on. "
            "Add what is missing, or number them afresh."
        )
        data.problems.warn("broken-order", table, message, [record.row for record in records])


def _check_hours(data: Inspection, places: Sequence[Record]) -> None:
    """A slice is one hour that repeats by its groups' multipliers. Levels follow those; balances follow YearSplit."""
    times = {
        column: {group["name"]: group["multiplier"] for group in data.scenario.records[table]}
        for column, table in _GROUPS
    }
    hours = {place["l"]: times["tg1"][place["tg1"]] * times["tg2"][place["tg2"]] for place in places}
    if not isclose(total := sum(hours.values()), _HOURS, rel_tol=1e-3):
        message = (
            f"The multipliers of TSGROUP1 and TSGROUP2 make a year of {total:,.6g} hours, not {_HOURS:,}, so storage "
            "levels will not match the energy charged. A slice lasts one hour times the multipliers of its two groups. "
            "For 12 hours of day and 12 of night, write 12 in TSGROUP2 and the number of days in TSGROUP1."
        )
        data.report("warning", "wrong-hours", "TSGROUP1", message)
    elif data.intact("YearSplit"):
        split = data["YearSplit"]
        off = [(l, y) for y in data.years for l in hours if not isclose(split(l, y) * _HOURS, hours[l], rel_tol=0.01)]
        if off:
            l, y = off[0]
            others = len({name for name, _ in off}) - 1
            message = (
                f"YearSplit gives slice {l!r} {split(l, y) * _HOURS:,.6g} hours {in_years([y for _, y in off])}, but "
                f"its groups' multipliers give it {hours[l]:,.6g}{f', and {others:,} more differ' if others else ''}. "
                "Storage levels will not match the energy charged. Make the two agree."
            )
            data.report("warning", "wrong-hours", "YearSplit", message, split.source(l, y))


CHECKS = (chronology,)
