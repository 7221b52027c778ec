"""The change in the objective per unit more of each input row, from the duals and quantities of one solve."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np

from nemodb.model.balances.demand import DEMAND_TABLES
from nemodb.model.base.algebra import number
from nemodb.model.base.dependences import Dependence
from nemodb.model.base.model import NONE, Model
from nemodb.model.base.rules import RULES, Role
from nemodb.model.build import System
from nemodb.query.param import Row
from nemodb.query.scenario import Scenario
from nemodb.query.sensitivities import Sensitivity, right_hand_side
from nemodb.query.tree import Key
from nemodb.results.economics.break_even import Earnings, duals_of_bans
from nemodb.results.economics.valuation import Binding, Valuation, is_ban, worth
from nemodb.results.prices import find_prices
from nemodb.tables import PARAMETERS
from nemodb.tables.declare import Kind
from nemodb.tables.units import RIGHT_HAND_SIDES

Lookup = tuple[str, Key, bool]  # a table, a key, and whether it is the node's own amount


@dataclass
class Sensitivities:
    """By the values that the model looked up, summed over the groups of years."""

    by_value: dict[Lookup, float] = field(default_factory=lambda: defaultdict(float))

    def add_group(self, system: System, valuation: Valuation, earnings: Earnings) -> None:
        for dependence, price in _priced(system, valuation, earnings.after_limits()):
            self._add(dependence, price)

    def add_limits(self, m: Model, duals: Mapping[Any, float]) -> None:
        """The limits alone, which takes only the duals of their own constraints and so next to no time."""
        for rule in m.rules.values():
            for key, constraint in m.pyomo.component(rule.name).items() if any(map(is_limit, rule.inputs[:1])) else ():
                # The dual of a ban can be anything that is large enough.
                if (dual := duals.get(constraint)) and not is_ban(rule, constraint):
                    for dependence in _inputs(m, Binding(rule, key, dual)):
                        self._add(dependence, dual)

    def add_demands_of_zero(self, system: System, duals: Mapping[Any, float]) -> None:
        """The model has no such demand, so its first unit is valued at the fuel's price."""
        m, scenario = system.model, system.model.scenario
        zeros: dict[Key, list[tuple[str, str]]] = defaultdict(list)  # by the balance that each would enter
        for table in DEMAND_TABLES.values():
            param = scenario[table]
            given = param.support("r", "f", zeros=True)
            if param.default is not None:
                given += product(scenario.tree("r").leaves, scenario.tree("f").leaves)
            for (r, f), y in product(dict.fromkeys(given), m.years):
                if not param.own(r, f, y) and system.resolution.reaches_balance(r, f):
                    zeros[system.resolution.balance_region(r, f), f, y].append((table, r))
        for price in (
            find_prices(m, system.balances, system.resolution, system.time, system.accounts, duals) if zeros else ()
        ):
            pool, n, f, y = price.balance.place
            for table, r in zeros[pool, f, y]:
                share = 1.0 if n == NONE else scenario["NodalDistributionDemand"].peek(n, f, y) or 0.0
                paid = min(price.values)  # a yearly demand is met when that is cheapest
                if table == "SpecifiedAnnualDemand" and price.steps.level:
                    profile = [scenario["SpecifiedDemandProfile"].peek(r, f, l, y) or 0.0 for l in price.steps.labels]
                    paid = float(np.dot(profile, price.values))
                weight = system.accounts.weight_of_year((pool,), y)
                self._add(Dependence(table, (r, f, y), share * weight, own=True), paid)

    def _add(self, dependence: Dependence, price: float) -> None:
        if price and (change := price * number(dependence.per_unit)):
            self.by_value[dependence.table, dependence.key, dependence.own] += change

    def of_rows(self, scenario: Scenario, wanted: Callable[[str], bool] = bool) -> list[Sensitivity]:
        """A row counts every value that it gives, by shorthand or as a default. `wanted` chooses among the tables."""
        rows: dict[tuple[str, int], Row] = {}
        sums: dict[tuple[str, int], float] = defaultdict(float)
        tables = set(filter(wanted, {table for table, _, _ in self.by_value}))
        for (table, key, own), change in self.by_value.items():
            if table in tables:
                is_parameter = table in scenario.params
                slopes = (
                    scenario[table].slopes(*key, own=own) if is_parameter else [(right_hand_side(scenario, *key), 1)]
                )
                for row, slope in slopes:
                    rows[row.table, row.id] = row
                    sums[row.table, row.id] += slope * change
        return [Sensitivity(row, row.parameter, sums[name]) for name, row in rows.items()]


def is_limit(table: str) -> bool:
    """Whether its rows are limits or targets, and no costs, demands or traits of a plant."""
    if table == "UserConstraint" or table in RIGHT_HAND_SIDES or PARAMETERS[table].kind is Kind.LIMIT:
        return True
    return any(rule.role is Role.LIMIT and rule.inputs[0] == table for rule in RULES.values())


def _priced(system: System, valuation: Valuation, earnings: Earnings) -> Iterator[tuple[Dependence, float]]:
    """Each dependence of the model, with what a unit of the thing that it moves adds to the objective."""
    m, everything = system.model, valuation.accounts(*Role)
    of_bans = duals_of_bans(system, valuation, earnings)
    bans = [Binding(m.rules[name], key, dual) for (name, key), dual in of_bans.items()]
    for binding in (*valuation.binding, *bans):
        yield from ((dependence, binding.dual) for dependence in _inputs(m, binding))
    for variable, dependence in m.dependences.of_variables:
        # The duals say nothing of a plant without any capacity, so its first unit is valued at the run's prices.
        is_idle = variable.fixed and not variable.value and earnings.runs_on(variable)
        gain = earnings.in_year(variable) if is_idle else worth(everything, variable)
        yield dependence, -gain if variable.fixed else -max(gain, 0.0)
    yield from ((dependence, 1.0) for dependence in m.dependences.of_objective)


def _inputs(m: Model, binding: Binding) -> tuple[Dependence, ...]:
    """What the constraint declared, or else its rule's first table at the constraint's own key."""
    rule, key, _ = binding
    if (declared := m.dependences.of_constraints.get((rule.name, key))) is not None:
        return declared
    if (per_unit := m.per_unit.get((rule.name, key))) is None:
        return ()
    members, param = dict(zip(rule.columns, key, strict=True)), m.scenario[rule.inputs[0]]
    index = tuple(members[column] for column in param.table.index)
    # A fact, such as the end of a learning curve, shapes more than this bound.
    return () if param.table.kind is Kind.FACT else (Dependence(param.name, index, per_unit),)
