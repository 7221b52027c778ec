"""Holds capacity, storage and lines at what an earlier result built, so that only their operation is optimised."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

from pyomo.core.expr.visitor import identify_variables
from pyomo.repn import generate_standard_repn

from nemodb.model.base import quantities as q
from nemodb.model.base.accounts import Accounts
from nemodb.model.base.algebra import Expr, is_number, number
from nemodb.model.base.model import NONE, Model
from nemodb.model.base.rules import Relations, equal, rule
from nemodb.model.technologies.capacity import total_capacity
from nemodb.query.given_capacity import GivenCapacity
from nemodb.query.param import describe_key
from nemodb.query.tree import Key
from nemodb.tables import RESULTS

_ROUNDING = 1e-5  # a solver's plan may miss a rule by this share
_NOISE = 1e-9  # and may build this share of its largest decision in place of nothing
_PENALTY_FACTOR = 1000
# What a plan's decisions need of the scenario that runs them.
_NEEDS = {
    "vnewcapacity": "Add the technology there, with its activity ratios, and let it be built",
    "vnewcapacitybyagent": "Give both scenarios the same agents",
    "vretiredcapacity": "Give it the same EarlyRetirement in both scenarios",
    "vnewstoragecapacity": "Add the storage there, with the technologies that charge it",
    "vtransmissionbuilt": "Add the line as a candidate in TransmissionLine",
}


def fix_capacity(m: Model, accounts: Accounts, given: GivenCapacity) -> None:
    """Capacity that costs nothing may grow beyond the plan's, because a solver leaves any amount of it that will do."""
    paid = {key[:3] for key in m[q.COST] if key[3] in ("capital", "fixed")}
    new = m[q.NEW_CAPACITY]
    decisions: dict[str, Mapping[Key, Expr]] = {
        "vnewcapacity": {(r, t, y): amount for (r, t, a, y), amount in new.items() if a == NONE},
        "vnewcapacitybyagent": {key: amount for key, amount in new.items() if key[2] != NONE},
        "vnewstoragecapacity": m[q.NEW_STORAGE_CAPACITY],
        "vtransmissionbuilt": m[q.LINE_BUILT],
    }
    for table, amounts in decisions.items():
        planned = _planned(given, table)
        _require_counterparts(m, given, table, planned, amounts)
        kind = "storage" if table == "vnewstoragecapacity" else "technology"
        for key, variable, val in _values(m, planned, amounts):
            if table == "vtransmissionbuilt" or (key[0], kind, key[1]) in paid:
                variable.fix(val, skip_validation=True)
            else:
                variable.setlb(val)
    m.add(given_retirement, given)
    _settle_rules_on_capacity(m, given)
    _penalise_shortfall(m, accounts, given)


def _planned(given: GivenCapacity, table: str) -> Mapping[Key, float]:
    """What agents built is in vnewcapacity as well."""
    owned = {(r, t, y) for r, t, _, y in given.decisions["vnewcapacitybyagent"]} if table == "vnewcapacity" else ()
    return {key: val for key, val in given.decisions[table].items() if key not in owned}


def _require_counterparts(
    m: Model, given: GivenCapacity, table: str, planned: Mapping[Key, float], amounts: Mapping[Key, Expr]
) -> None:
    noise = _NOISE * max(planned.values(), default=0.0)
    for key, val in planned.items():
        if key[-1] in m.years and val > noise and is_number(amounts.get(key, 0.0)):
            where = describe_key(dict(zip(RESULTS[table].key, key, strict=True)))
            message = f"{given.source} has {val:,.6g} in {table} for {where}, which this scenario cannot do."
            m.problems.error("other-system", table, f"{message} {_NEEDS[table]}.")


def _values(m: Model, planned: Mapping[Key, float], amounts: Mapping[Key, Expr]) -> Iterator[tuple[Key, Any, float]]:
    """Each variable with its value. Where a period has one decision, its years' amounts are shares of it."""
    variables, values = {}, defaultdict[int, float](float)
    for key, amount in amounts.items():
        if key[-1] in m.years and not is_number(amount):
            (variable,) = identify_variables(amount)
            variables[id(variable)] = key, variable
            values[id(variable)] += max(planned.get(key, 0.0), 0.0)
    return ((key, variable, values[identity]) for identity, (key, variable) in variables.items())


@rule("r t y")
def given_retirement(m: Model, given: GivenCapacity) -> Relations:
    """With --capacity-from: retired capacity = that of the earlier result"""
    retired, planned = m[q.RETIRED_CAPACITY].summed("r", "t", "y"), given.decisions["vretiredcapacity"]
    _require_counterparts(m, given, "vretiredcapacity", planned, retired)
    kept, capacity = (m[quantity].summed("r", "t", "y") for quantity in (q.KEPT_CAPACITY, q.CAPACITY))
    for key, amount in retired.items():
        if key[-1] in m.years and not is_number(amount):
            # Written without the build years, it settles the total capacity, and so the limits on that.
            installed = generate_standard_repn(amount + kept[key], quadratic=False).to_expression()
            yield key, equal(installed - capacity[key], planned.get(key, 0.0))


def _settle_rules_on_capacity(m: Model, given: GivenCapacity) -> None:
    """Work out what follows from the fixed decisions, and take the rules that are then settled out of the model.

    Left in, they would make the run infeasible over a rounding error, or over a limit that the plan was not made for.
    """
    noise = _NOISE * max(given.decisions["vnewcapacity"].values(), default=0.0)
    first = [
        each.name for each in (given_retirement, total_capacity) if each.name in m.rules
    ]  # others follow from them
    for name in dict.fromkeys([*first, *m.rules]):
        declared = m.rules[name]
        for key, constraint in m.pyomo.component(name).items() if "l" not in declared.columns else ():
            free = list(islice(identify_variables(constraint.body, include_fixed=False), 2))
            if len(free) == 1 and constraint.equality:
                _fix_by(m, constraint, free[0])
            if all(variable.fixed for variable in free):
                constraint.deactivate()
                if _is_broken(constraint, noise):
                    rows = ", ".join(map(str, m.sources(name, key)[:1]))
                    what = rows or f"the rule {name} for {describe_key(dict(zip(declared.columns, key, strict=True)))}"
                    message = f"The plan of {given.source} does not keep to {what}. It is run as it is."
                    m.problems.warn("limit-not-kept", declared.inputs[0] if declared.inputs else "", message)


def _fix_by(m: Model, constraint: Any, variable: Any) -> None:
    """Fix the one free variable of an equation, at the nearest value that it may have."""
    if m.families[variable.parent_component().name].operational:
        return
    form = generate_standard_repn(constraint.body, quadratic=False)
    if form.linear_coefs:
        val = (constraint.ub - form.constant) / form.linear_coefs[0]
        val = max(round(val) if variable.is_integer() else val, -float("inf") if variable.lb is None else variable.lb)
        variable.fix(val, skip_validation=True)


def _is_broken(constraint: Any, noise: float) -> bool:
    body = number(constraint.body)
    slack = noise + _ROUNDING * max(
        [abs(body), *(abs(variable.value) for variable in identify_variables(constraint.body))]
    )
    return (constraint.has_lb() and body < constraint.lb - slack) or (
        constraint.has_ub() and body > constraint.ub + slack
    )


def _penalise_shortfall(m: Model, accounts: Accounts, given: GivenCapacity) -> None:
    """Demand without an UnmetDemandCost may go unmet too, at a penalty that is minimised but is no cost.

    Missing a fuel's whole demand weighs a thousand times the plan's cost, so that it happens only where it must.
    """
    scenario, unmet = m.scenario, m[q.UNMET_DEMAND]
    demands: dict[str, float] = defaultdict(float)
    for table in ("SpecifiedAnnualDemand", "AccumulatedAnnualDemand"):
        for r, f in scenario[table].support("r", "f"):
            demands[f] += sum(abs(scenario[table].own(r, f, y)) for y in m.horizon.modelled) / len(m.horizon.modelled)
    # Many scenarios have a backstop technology whose running cost is absurd on purpose. It is still used first.
    dearest = max(scenario["VariableCost"].values.values(), default=0.0)
    for r, f, y in [key for key in unmet if key[-1] in m.years and key not in m[q.UNMET_DEMAND_COST]]:
        price = max(_PENALTY_FACTOR * given.yearly_cost / demands[f], 10 * dearest) or 1.0
        m[q.SHORTFALL_PENALTY][r, f, y] = price * accounts.weight_of_year((r,), y) * unmet[r, f, y]
