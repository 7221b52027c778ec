"""A fuel that is balanced once a year, but whose storage, network or reserve margin needs time slices."""

from collections.abc import Iterator

from nemodb.checks.inspection import Inspection
from nemodb.checks.wording import by_subject, cite
from nemodb.query.param import Source
from nemodb.query.tree import Member

_STORAGE_SIDES = (("TechnologyToStorage", "InputActivityRatio"), ("TechnologyFromStorage", "OutputActivityRatio"))


def _needing_slices(data: Inspection) -> Iterator[tuple[Member, str, str, Source]]:
    """Annual fuel, the table that needs its slices, what for, and the rows."""
    for table, purpose, floor in (
        ("TransmissionModelingEnabled", "transmission", 0),
        ("ReserveMargin", "a reserve", 1),
    ):
        for r, f, y in data[table].support("r", "f", "y"):
            if data.is_annual(f) and data[table](r, f, y) > floor:
                yield f, table, purpose, data[table].source(r, f, y)
    for table, ratio in _STORAGE_SIDES:
        for r, t, s, m in data[table].support("r", "t", "s", "m"):
            pairs = data.scenario.couplings.get((r, t), ()) if data[table](r, t, s, m) == 1 else ()
            for f in (f for mode, f in pairs if mode == m and data.is_annual(f)):
                if any(data[ratio](r, t, f, m, y) for y in data.scenario.years):
                    yield f, table, "storage", data[table].source(r, t, s, m)


def annual_fuels(data: Inspection) -> None:
    found = by_subject(((f, table, purpose), source) for f, table, purpose, source in _needing_slices(data))
    for (f, table, purpose), sources in found.items():
        message = (
            f"{cite(sources[0])} uses {f!r} for {purpose}, which needs time slices, but FUEL balances it once a year. "
            "Set its timesliced to 1, or delete the row."
        )
        data.report("error", "fuel-not-sliced", table, message, *sources)


CHECKS = (annual_fuels,)
