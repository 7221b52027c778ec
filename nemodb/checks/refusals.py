"""What NEMO refuses too: an annual fuel where slices are needed, and a subsidy that pays for everything."""

from collections.abc import Iterator

from nemodb.checks.inspection import Inspection, by_subject, cite, in_years
from nemodb.checks.learning import learners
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


def subsidies(data: Inspection) -> None:
    subsidy = data["TechnologySubsidy"]
    learning = set(learners(data)) if subsidy and data.options.learning else set()
    for (r, t), years in data.yearly_support(subsidy.name, "r", "t").items():
        if not data["TL_SC0"](r, t):  # the usual case, which needs no rows traced
            years = [y for y in years if subsidy(r, t, y) >= data["CapitalCost"](r, t, y)]
        costs = {y: _unit_cost(data, r, t, y, (r, t) in learning) for y in years}
        if over := [y for y, cost in costs.items() if cost.val is not None and 0 < subsidy(r, t, y) >= cost.val]:
            source, cost = subsidy.source(r, t, over[0]), costs[over[0]]
            message = (
                f"{cite(source)} gives {t!r} a subsidy of {source.val:g} {in_years(over)}, which is not below its unit "
                f"cost of {cost.val:g} in {cite(cost)}. Lower the subsidy."
            )
            data.report("error", "subsidy-above-cost", subsidy.name, message, source)


def _unit_cost(data: Inspection, r: Member, t: Member, y: int, learns: bool) -> Source:
    cost, start = data["CapitalCost"].source(r, t, y), data["TL_SC0"].source(r, t)
    has_row = any(row.table == "CapitalCost" for row in cost.rows)
    return start if learns or (start.val is not None and not has_row) else cost


CHECKS = (annual_fuels, subsidies)
