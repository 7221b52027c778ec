"""A subsidy that is as high as the capital cost. NEMO refuses it too."""

from nemodb.checks.inspection import Inspection
from nemodb.checks.learning import learners
from nemodb.checks.wording import cite, in_years
from nemodb.query.param import Source
from nemodb.query.tree import Member


def above_cost(data: Inspection) -> None:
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


CHECKS = (above_cost,)
