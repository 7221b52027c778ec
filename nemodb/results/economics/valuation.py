"""What one more unit of each variable earns and costs at the run's prices, which are the duals of its constraints."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pyomo.core.expr import identify_variables
from pyomo.repn import generate_standard_repn

from nemodb.model.base.algebra import Expr, Term, Var, multiply_out
from nemodb.model.base.model import Model
from nemodb.model.base.rules import Role, Rule
from nemodb.model.policy.custom import added_costs
from nemodb.model.policy.limits import ADDITIONS, CAPACITY, LIMITS
from nemodb.query.tree import Key

_ON_CAPACITY = {limit.table for limit in LIMITS if limit.upper and limit.bounded in (CAPACITY, ADDITIONS)}

Array = NDArray[np.float64]
Worth = defaultdict[int, float]  # by the identity of a variable


class Binding(NamedTuple):
    """A constraint of one of our rules that has a dual."""

    rule: Rule
    key: Key
    dual: float


class Valuation:
    """All figures are discounted, and positive for what a variable earns."""

    def __init__(self, m: Model, duals: Mapping[Any, float]) -> None:
        self.binding: list[Binding] = []
        self.cost, self.fuel, self.output = Worth(float), Worth(float), Worth(float)
        self._by_role = {role: Worth(float) for role in Role}
        self.bans: dict[int, tuple[str, Key]] = {}  # the rule and key of a limit of 0 that holds a variable there
        _add(self.cost, -1.0, m.pyomo.objective.expr)
        self.added = Worth(float)  # the part of `cost` that comes from the user's `add_cost`
        _add(self.added, -1.0, sum(added_costs(m)))
        for constraint, dual in duals.items():
            if dual:
                self._read(m, constraint, dual)
        for name in _ON_CAPACITY.intersection(m.rules):
            for key, constraint in m.pyomo.component(name).items():
                if constraint.ub == 0:
                    self.bans.update({id(variable): (name, key) for _, variable in terms(constraint.body)})

    def _read(self, m: Model, constraint: Any, dual: float) -> None:
        rule, body = m.rules.get(constraint.parent_component().local_name), constraint.to_bounded_expression()[1]
        role = Role.PRICE if rule is None else rule.role  # a custom constraint has no rule
        if rule is not None:
            if is_ban(rule, constraint):
                return  # the dual of a ban can be anything that is large enough, so its worth is found apart
            self.binding.append(Binding(rule, key := _key(constraint), dual))
            if role is Role.LIMIT and dual > 0 and _is_shared(m, rule, key):
                role = Role.TARGET
        if role is Role.BALANCE:
            for factor, variable in terms(body):
                (self.output if factor > 0 else self.fuel)[id(variable)] += dual * factor
        else:
            _add(self._by_role[role], dual, body)

    def accounts(self, *roles: Role) -> list[Worth]:
        """The objective, the balances, and the rules of these roles."""
        return [self.cost, self.fuel, self.output, *map(self.of_role, roles)]

    def of_role(self, role: Role) -> Worth:
        return self._by_role[role]


def is_ban(rule: Rule, constraint: Any) -> bool:
    return rule.name in _ON_CAPACITY and constraint.ub == 0


def worth(accounts: Iterable[Worth], variable: Var) -> float:
    return sum(account.get(id(variable), 0.0) for account in accounts)


def worths(account: Worth, variables: list[Var]) -> Array:
    return np.fromiter(map(account.get, map(id, variables), repeat(0.0)), float, len(variables))


def merged(accounts: Iterable[Worth]) -> Worth:
    """Their sum, for many lookups."""
    largest, *others = sorted(accounts, key=len, reverse=True)
    total = largest.copy()
    for account in others:
        for variable, amount in account.items():
            total[variable] += amount
    return total


def terms(expr: Expr) -> Iterator[Term]:
    """The (coefficient, variable) pairs of a linear expression, fixed variables included."""
    factors: list[float] = []
    variables: list[Var] = []
    multiply_out(expr, factors, variables, _other_terms)
    return zip(factors, variables, strict=True)


def _other_terms(expr: Expr) -> tuple[Iterable[Term], float]:
    """Pyomo would take our given inputs for constants."""
    variables = identify_variables(expr)
    fixed = [variable for variable in variables if variable.parent_component().local_name == "given"]
    for variable in fixed:
        variable.fixed = False
    form = generate_standard_repn(expr, quadratic=False)
    for variable in fixed:
        variable.fixed = True
    return zip(form.linear_coefs, form.linear_vars, strict=True), 0.0


def _add(account: Worth, dual: float, expr: Expr) -> None:
    for factor, variable in terms(expr):
        account[id(variable)] += dual * factor


def _key(constraint: Any) -> Key:
    key = constraint.index()
    return key if isinstance(key, tuple) else (key,)


def _is_shared(m: Model, rule: Rule, key: Key) -> bool:
    """A minimum that several technologies or regions can meet is a target, which pays whoever meets it."""
    members = dict(zip(rule.columns, key, strict=True))
    return not all(column in members and m.scenario.tree(column).is_leaf(members[column]) for column in "rt")
