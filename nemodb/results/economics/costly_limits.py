"""The few limits that cost most, for the summary of a run."""

from collections import defaultdict
from typing import Any

from nemodb.query.scenario import Scenario
from nemodb.query.sensitivities import Sensitivity, is_upper_bound
from nemodb.query.tree import Key
from nemodb.query.units import Units
from nemodb.results.economics.sensitivity import Sensitivities, is_limit

_RANKED, _AT_ZERO = 3, 2
_ROUNDING = 1e-7  # as a share of the objective, or of the largest worth per unit


def costly_limits(scenario: Scenario, sensitivities: Sensitivities, objective: float) -> list[dict[str, Any]]:
    """Limits rank by what a change of one per cent is worth in all their years. Each is named by its dearest row.

    A limit of 0 has no per cent, yet may be the hardest of all. So those follow, by their worth per unit.
    """
    ranked: dict[Key, list[Sensitivity]] = defaultdict(list)
    at_zero: dict[Key, list[Sensitivity]] = defaultdict(list)
    limits = sensitivities.of_rows(scenario, is_limit)
    noise = _ROUNDING * max((abs(each.per_unit) for each in limits), default=0.0)
    for each in limits:
        limit = (each.table, *(member for column, member in each.row.key.items() if column not in ("y", "l")))
        if abs(each.in_proportion) > _ROUNDING * abs(objective):
            ranked[limit].append(each)
        elif not each.row.val and abs(each.per_unit) > noise:
            at_zero[limit].append(each)
    costliest = sorted(ranked.values(), key=lambda rows: -sum(abs(each.in_proportion) for each in rows))[:_RANKED]
    shown = [max(rows, key=_per_unit) for rows in costliest]
    shown += sorted((max(rows, key=_per_unit) for rows in at_zero.values()), key=_per_unit, reverse=True)[:_AT_ZERO]
    units = Units(scenario)
    return [
        {
            "table": each.row.table,
            "row": each.row.id,
            "key": dict(each.row.key),
            "value": each.row.val,
            "sensitivity": each.per_unit,
            "text": f"{each.row}: {'raising' if each.per_unit < 0 else 'lowering'} it would save "
            f"{'at most ' * is_upper_bound(each.row, each.per_unit)}{units.worth(abs(each.per_unit), each.unit)}.",
        }
        for each in shown
    ]


def _per_unit(sensitivity: Sensitivity) -> float:
    return abs(sensitivity.per_unit)
