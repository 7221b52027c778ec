"""A fuel that is used but never produced, or that is balanced once a year although something needs its slices."""

from collections.abc import Iterator

from nemodb.checks.inspection import DEMAND_TABLES, Inspection
from nemodb.checks.modes import INPUT
from nemodb.checks.wording import by_subject, cite, likewise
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


def unsupplied_inputs(data: Inspection) -> None:
    """A plant whose fuel nothing produces is never built, which looks as if it were too dear."""
    if not data.knows_processes or not data.intact(*DEMAND_TABLES):
        return
    lineage = data.scenario.tree("f").lineage
    modes = list(dict.fromkeys(mode for y in data.years for mode in data.modes.in_year(y)))
    supplied = {above for mode in modes for f in mode.outputs for above in lineage(f)}
    # A negative demand is a supply.
    supplied.update(
        above
        for table, r, f in data.demands
        if any(data[table](r, f, y) < 0 for y in data.years)
        for above in lineage(f)
    )
    able = [mode for mode in modes if supplied.issuperset(mode.inputs)]
    running = {mode.t for mode in able}
    # A demand that is left without any supplier is an error of the model, which names the missing fuel.
    unserved = {f for _, _, f in data.demands} - {above for mode in able for f in mode.outputs for above in lineage(f)}
    stuck = (mode for mode in modes if mode.t not in running and unserved.isdisjoint(mode.outputs))
    for f, users in by_subject((f, mode.t) for mode in stuck for f in mode.inputs if f not in supplied).items():
        message = (
            f"{users[0]!r} can never run, because it uses {f!r} and no technology produces that. To buy the fuel, add "
            "a technology with an OutputActivityRatio of 1 for it, and with its price as the VariableCost."
            f"{likewise(users)}"
        )
        data.report("warning", "missing-supply", INPUT, message)


CHECKS = (annual_fuels, unsupplied_inputs)
