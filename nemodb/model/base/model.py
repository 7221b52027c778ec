"""The model under construction: its Pyomo components, and what each of them means."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from inspect import cleandoc
from typing import Any, NamedTuple

import pyomo.core as pyo

from nemodb.model.base.algebra import Expr, Var, is_number, number
from nemodb.model.base.years import Horizon
from nemodb.options import SolveOptions
from nemodb.query.param import Row, describe_key
from nemodb.query.scenario import Scenario
from nemodb.query.tree import Key, Member

# Fills an index column that does not apply: no node, no agent, no vintage, the whole year.
NONE = ""

_ROUNDING = 1e-9


class Relation(NamedTuple):
    """lower <= body <= upper. `per_unit` is how far the bound moves per unit of the rule's first input."""

    lower: float | None
    body: Expr
    upper: float | None
    per_unit: Expr = None


def at_most(body: Expr, bound: float, per_unit: Expr = None) -> Relation:
    return Relation(None, body, bound, per_unit)


def at_least(body: Expr, bound: float, per_unit: Expr = None) -> Relation:
    return Relation(bound, body, None, per_unit)


def equal(body: Expr, bound: float = 0.0, per_unit: Expr = None) -> Relation:
    return Relation(bound, body, bound, per_unit)


Relations = Iterator[tuple[Key, Relation]]


@dataclass(frozen=True)
class Rule:
    """A family of constraints. `inputs` are the tables that make it bind, the foremost first; a definition has none."""

    name: str
    columns: tuple[str, ...]
    inputs: tuple[str, ...]
    equation: str
    relations: Callable[..., Relations]


RULES: dict[str, Rule] = {}


def rule(columns: str, *inputs: str, name: str = "", equation: str = "") -> Callable[[Callable[..., Relations]], Rule]:
    """Declare a generator of (key, relation) as a rule. Its docstring is its equation."""

    def declare(relations: Callable[..., Relations]) -> Rule:
        text = equation or cleandoc(relations.__doc__ or "")
        declared = Rule(name or relations.__name__, tuple(columns.split()), inputs, text, relations)
        RULES[declared.name] = declared
        return declared

    return declare


@dataclass(frozen=True)
class Family:
    """A family of variables. An operational one belongs to its year `y` alone; the others tie years together."""

    name: str
    columns: tuple[str, ...]
    operational: bool = False


class Ledger(dict[Key, Any]):
    """A quantity by index: an expression in the years being solved, a number in those solved before."""

    def __init__(self, columns: tuple[str, ...]) -> None:
        super().__init__()
        self.columns = columns

    def __missing__(self, key: Key) -> float:
        return 0.0

    def add(self, key: Key, amount: Expr) -> None:
        self[key] = self[key] + amount if key in self else amount

    def summed(self, columns: str) -> Ledger:
        """The sums over all other columns."""
        sums = Ledger(tuple(columns.split()))
        kept = [self.columns.index(column) for column in sums.columns]
        for key, amount in self.items():
            sums.add(tuple([key[i] for i in kept]), amount)
        return sums


@dataclass
class Refinement:
    """What earlier solves of the same years showed the model to need."""

    kinks: dict[Key, set[float]] = field(default_factory=dict)  # by curve
    widening: dict[Key, float] = field(default_factory=dict)  # factor on a range that was guessed from demand
    directed: set[Key] = field(default_factory=set)  # (line, year) that need direction binaries
    unreduced: set[str] = field(default_factory=set)  # technologies that must be modelled in full
    enforced: set[str] = field(default_factory=set)  # tables whose wide limits must be in the model
    reduce: bool = True
    every_row: bool = False  # no plant is merged or left idle, so that each of its rows can be named


class Model:
    """One group of years as a Pyomo model, `pyomo`. Its components are named after their families and rules."""

    def __init__(
        self,
        scenario: Scenario,
        options: SolveOptions,
        horizon: Horizon,
        past: dict[str, Ledger] | None = None,
        refinement: Refinement | None = None,
    ) -> None:
        self.scenario = scenario
        self.problems = scenario.problems
        self.options = options
        self.horizon = horizon
        self.years = horizon.years
        self.refinement = refinement or Refinement()
        self.pyomo = pyo.ConcreteModel("nemodb")
        self.families: dict[str, Family] = {}
        self.rules: dict[str, Rule] = {}
        self.per_unit: dict[tuple[str, Key], Expr] = {}
        self.ledgers: dict[str, Ledger] = {}
        self.estimates: dict[Key, tuple[Expr, float]] = {}  # quantities that are held within an estimated range
        self.wide = math.inf  # a yearly activity that looks out of reach
        self.deferred: list[tuple[str, Relation]] = []  # such limits, by table: they are checked after the solve
        self._expressions: list[Any] = []
        for name, ledger in (past or {}).items():
            self.ledger(name, " ".join(ledger.columns)).update(ledger)
        # Stands in for the variables of a constraint that has none and fails, so that the solver sees it fail.
        self._nothing = self.variables("nothing", "")((), upper=0)

    def ledger(self, name: str, columns: str = "") -> Ledger:
        """The ledger of that name. The topic that writes it opens it, by giving its columns."""
        if columns and name not in self.ledgers:
            self.ledgers[name] = Ledger(tuple(columns.split()))
        return self.ledgers[name]

    def required(self, value: float | None, table: str, **key: Member) -> float:
        """A value without which the answer would have no meaning. Building goes on, to find all errors at once."""
        if value is None:
            message = f"{table} has no row for {describe_key(key)} and no default. Add one there or to DefaultParams."
            self.problems.error("missing-value", table, message)
        return 1.0 if value is None else value

    def variables(self, name: str, columns: str, *, operational: bool = False, integer: bool = False) -> Variables:
        if name not in self.families:
            self.families[name] = Family(name, tuple(columns.split()), operational)
            domain = pyo.NonNegativeIntegers if integer else pyo.NonNegativeReals
            self.pyomo.add_component(name, pyo.Var(pyo.Any, dense=False, domain=domain))
        return Variables(self.pyomo.component(name))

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
        lower, body, upper, per_unit = relation
        if is_number(body):
            slack = _ROUNDING * max(1.0, abs(body))
            if (lower is None or body >= lower - slack) and (upper is None or body <= upper + slack):
                return
            body = body + self._nothing
        if rule.name not in self.rules:
            self.rules[rule.name] = rule
            self.pyomo.add_component(rule.name, pyo.Constraint(pyo.Any))
        # As in `Variables`, past Pyomo's search of the key for slices.
        relate = self.pyomo.component(rule.name)._setitem_when_not_present
        relate(key, (body, lower) if lower == upper else (lower, body, upper))
        if per_unit is not None:
            self.per_unit[rule.name, key] = per_unit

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

    def settle(self) -> dict[str, Ledger]:
        """The ledgers with the solution's numbers in place of expressions. The model cannot be solved again."""
        for expression in self._expressions:
            expression.set_value(number(expression))
        for ledger in self.ledgers.values():
            for key, item in ledger.items():
                if type(item) is not float:
                    ledger[key] = float(item.value) if hasattr(item, "domain") else number(item)
        return self.ledgers


class Variables:
    """Makes the variables of one family, each at least 0 unless told otherwise."""

    def __init__(self, component: Any) -> None:
        self._component = component

    def __call__(self, key: Key, lower: float | None = 0, upper: float | None = None) -> Var:
        # Before it makes one, Pyomo searches the key for slices, which takes longer than all the rest.
        variable = self._component[key] if key in self._component else self._component._getitem_when_not_present(key)
        variable.set_value(0, skip_validation=True)
        if lower is None or lower < 0:
            variable.domain = pyo.Reals
        if lower != 0 or upper is not None:
            variable.bounds = (lower, upper)
        return variable
