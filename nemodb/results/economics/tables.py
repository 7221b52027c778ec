"""The result tables of the economics."""

from collections.abc import Callable, Mapping

from nemodb.model.base import quantities as q
from nemodb.query.param import describe_key
from nemodb.query.tree import Key
from nemodb.results.plan import Plan
from nemodb.results.shape import Maker, frame

_ROUNDING = 1e-9  # activity below this share of the greatest is none


def _activity(plan: Plan) -> Mapping[Key, float]:
    return plan.ledgers[q.ACTIVITY].summed("r", "t", "y")


def _capacity_factors(plan: Plan) -> dict[Key, float]:
    activity = _activity(plan)
    return {key: activity[key] / most for key, most in plan.economics.plants.full_output.items() if most > 0}


def _levelized_costs(plan: Plan) -> dict[Key, float]:
    activity = _activity(plan)
    least = _ROUNDING * max(activity.values(), default=0.0)
    return {key: cost / activity[key] for key, cost in plan.economics.plants.cost.items() if activity[key] > least}


def _sensitivities(plan: Plan) -> dict[Key, float]:
    found = plan.economics.sensitivities.of_rows(plan.scenario)
    return {(each.row.table, each.row.id, describe_key(each.row.key)): each.per_unit for each in found}


def _maker(values: Callable[[Plan], Mapping[Key, float]]) -> Maker:
    return lambda plan, table: frame(table, values(plan))


MAKERS: dict[str, Maker] = {
    "vsensitivity": _maker(_sensitivities),
    "vemissionprice": _maker(lambda plan: plan.economics.emission_prices),
    "vlevelizedcost": _maker(_levelized_costs),
    "vrevenue": _maker(lambda plan: plan.economics.plants.revenue),
    "vbreakevencapitalcost": _maker(lambda plan: plan.economics.break_even_costs),
    "vcapacityfactor": _maker(_capacity_factors),
    "vunusedproduction": _maker(lambda plan: plan.economics.plants.unused),
}
