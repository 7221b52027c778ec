"""Rules: families of constraints, each with its equation and the input tables that make it bind."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from inspect import cleandoc
from typing import NamedTuple

from nemodb.model.base.algebra import Expr
from nemodb.query.tree import Key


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
