"""The Pyomo model under construction: its variables, its constraints and the ledgers of its quantities."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import pyomo.core as pyo

from nemodb.model.base import pyomo_internals
from nemodb.model.base.algebra import Expr, Var, is_fixed, is_number, number
from nemodb.model.base.dependences import Dependence, Dependences
from nemodb.model.base.ledger import Ledger, Ledgers, Quantity
from nemodb.model.base.rules import Relation, Role, Rule
from nemodb.model.base.years import Horizon
from nemodb.options import SolveOptions
from nemodb.query.param import Row, describe_key
from nemodb.query.scenario import Scenario
from nemodb.query.tree import Key, Member

# Fills an index column that does not apply: no node, no agent, no vintage, the whole year.
NONE = ""

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Family:
    """A family of variables. An operational one belongs to its year `y` alone; the others tie years together."""

    name: str
    columns: tuple[str, ...]
    operational: bool = False


class Model:
    """One group of years as a Pyomo model, `pyomo`. Its components are named after their families and rules."""

    def __init__(
        self, scenario: Scenario, options: SolveOptions, horizon: Horizon, past: Ledgers | None = None
    ) -> None:
        self.scenario = scenario
        self.problems = scenario.problems
        self.options = options
        self.horizon = horizon
        self.years = horizon.years
        self.pyomo = pyo.ConcreteModel("nemodb")
        self.families: dict[str, Family] = {}
        self.rules: dict[str, Rule] = {}
        self.per_unit: dict[tuple[str, Key], Expr] = {}
        self.ledgers = Ledgers(past)
        self._variables: dict[str, Variables] = {}
        self._add_row: dict[str, Callable[[Key, float | None, Expr, float | None], None]] = {}
        self._expressions: list[Any] = []
        # Stands in for the variables of a constraint that has none and fails, so that the solver sees it fail.
        self._nothing = self.variables("nothing", "")((), upper=0)
        self.dependences = Dependences(options.wants_economics)
        if self.dependences.wanted:
            self._given = self.variables("given", "number")

    def __getitem__[*Index](self, quantity: Quantity[*Index]) -> Ledger[*Index]:
        return self.ledgers[quantity]

    def required(self, value: float | None, table: str, **key: Member) -> float:
        """Look up a value that must exist. If it is missing, report an error and go on, to find all errors at once."""
        if value is None:
            message = f"{table} has no row for {describe_key(key)} and no default. Add one there or to DefaultParams."
            self.problems.error("missing-value", table, message)
        return 1.0 if value is None else value

    def variables(self, name: str, columns: str, *, operational: bool = False, integer: bool = False) -> Variables:
        if name not in self.families:
            self.families[name] = Family(name, tuple(columns.split()), operational)
            domain = pyo.NonNegativeIntegers if integer else pyo.NonNegativeReals
            self.pyomo.add_component(name, pyo.Var(pyo.Any, dense=False, domain=domain))
            self._variables[name] = Variables(self.pyomo.component(name), domain)
        return self._variables[name]

    def named(self, name: str, key: Key, expr: Expr) -> Expr:
        """Name an expression that is used in several places, so that it is walked only once."""
        if is_number(expr):
            return expr
        if self.pyomo.component(name) is None:
            self.pyomo.add_component(name, pyo.Expression(pyo.Any))
        component = self.pyomo.component(name)
        component[key] = expr
        self._expressions.append(component[key])
        return self._expressions[-1]

    def add(self, rule: Rule, *arguments: Any) -> None:
        for key, relation in rule.relations(self, *arguments):
            self.constrain(rule, key, relation)

    def constrain(self, rule: Rule, key: Key, relation: Relation) -> None:
        lower, body, upper, per_unit, inputs = relation
        if is_number(body) or (self.dependences.wanted and is_fixed(body)):
            if _holds(lower, number(body), upper):
                return
            body = number(body) + self._nothing
        if rule.name not in self.rules:
            self.rules[rule.name] = rule
            self.pyomo.add_component(rule.name, pyo.Constraint(pyo.Any))
            self._add_row[rule.name] = pyomo_internals.route.constraint_adder(self.pyomo.component(rule.name))
        self._add_row[rule.name](key, lower, body, upper)
        if per_unit is not None:
            self.per_unit[rule.name, key] = per_unit
        if inputs is not None and (self.dependences.wanted or rule.role is not Role.BALANCE):
            self.dependences.of_constraints[rule.name, key] = inputs

    def given(self, value: float, *inputs: Dependence) -> Expr:
        """A number from the inputs. To explain a run it is a fixed variable, whose worth can be read from its rows."""
        if not self.dependences.wanted:
            return value
        variable = self._given((len(self.pyomo.given),), lower=None if value < 0 else 0)
        variable.fixed = True
        if value:  # it starts at 0
            variable.set_value(value, skip_validation=True)
        self.dependences.of_variables += [(variable, each) for each in inputs]
        return variable

    def constraint(self, name: str, key: Key) -> Any:
        """The constraint of that rule and key, or None."""
        component = self.pyomo.component(name)
        return component[key] if component is not None and key in component else None

    def sources(self, name: str, key: Key) -> list[Row]:
        """The input rows behind a constraint, those of its foremost table first."""
        rule = self.rules[name]
        members = dict(zip(rule.columns, key, strict=True))
        rows: list[Row] = []
        for table in rule.inputs:
            param = self.scenario.params.get(table)
            if param is not None and all(column in members for column in param.table.index):
                rows += param.source(*(members[column] for column in param.table.index)).rows
        return rows

    def evaluate(self) -> Ledgers:
        """The ledgers with the solution's numbers in place of expressions. The model cannot be solved again."""
        for expression in self._expressions:
            expression.set_value(number(expression))
        self.ledgers.evaluate()
        return self.ledgers


def _holds(lower: float | None, value: float, upper: float | None) -> bool:
    # Against a bound of 0, a number is what rounding has left of a sum whose size is no longer known.
    slack = _ROUNDING * (max(abs(value), abs(lower or 0), abs(upper or 0)) if lower or upper else 1.0)
    return (lower is None or value >= lower - slack) and (upper is None or value <= upper + slack)


class Variables:
    """Makes the variables of one family, each at least 0 unless told otherwise."""

    def __init__(self, component: Any, domain: Any) -> None:
        self._component = component
        self._add = pyomo_internals.route.variable_adder(component, domain)

    def items(self) -> Iterable[tuple[Key, Var]]:
        return self._component.items()

    def along(self, head: Key, labels: Iterable[str], y: int) -> list[Var]:
        """Make a variable for each time step, with the key (*head, step, y)."""
        return [self._add((*head, label, y)) for label in labels]

    def __call__(self, key: Key, lower: float | None = 0, upper: float | None = None) -> Var:
        variable = self._add(key)
        if lower is None or lower < 0:
            variable.domain = pyo.Reals
        if lower != 0 or upper is not None:
            variable.bounds = (lower, upper)
        return variable
