"""Rules: families of constraints, each with its equation and the input tables that make it bind."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from inspect import cleandoc
from typing import NamedTuple

from nemodb.model.base.algebra import Expr
from nemodb.model.base.dependences import Inputs
from nemodb.query.tree import Key


class Relation(NamedTuple):
    """lower <= body <= upper. `per_unit` is how far the bound moves per unit of the rule's first input, at the
    constraint's own key. Where that is not the whole story, `inputs` lists all that moves the bound.
    """

    lower: float | None
    body: Expr
    upper: float | None
    per_unit: Expr = None
    inputs: Inputs | None = None


def at_most(body: Expr, bound: float, per_unit: Expr = None, inputs: Inputs | None = None) -> Relation:
    return Relation(None, body, bound, per_unit, inputs)


def at_least(body: Expr, bound: float, per_unit: Expr = None, inputs: Inputs | None = None) -> Relation:
    return Relation(bound, body, None, per_unit, inputs)


def equal(body: Expr, bound: float = 0.0, per_unit: Expr = None, inputs: Inputs | None = None) -> Relation:
    return Relation(bound, body, bound, per_unit, inputs)


class Role(Enum):
    """What a rule's dual means to a technology that takes part in it."""

    BALANCE = auto()  # the price of a fuel
    TARGET = auto()  # what a margin or a target pays or charges
    PRICE = auto()  # any other price that it faces, such as that of an emission or of stored energy
    CURVE = auto()  # the slope of a cost curve
    LIMIT = auto()  # the rent of a limit on it
    OPERATION = auto()  # none: the rule says what its capacity is and how that can run


Relations = Iterator[tuple[Key, Relation]]


@dataclass(frozen=True)
class Rule:
    """A family of constraints. `inputs` are the tables that make it bind, the foremost first; a definition has none."""

    name: str
    columns: tuple[str, ...]
    inputs: tuple[str, ...]
    equation: str
    relations: Callable[..., Relations]
    role: Role = Role.PRICE


RULES: dict[str, Rule] = {}


def rule(
    columns: str, *inputs: str, name: str = "", equation: str = "", role: Role = Role.PRICE
) -> Callable[[Callable[..., Relations]], Rule]:
    """Declare a generator of (key, relation) as a rule. Its docstring is its equation."""

    def declare(relations: Callable[..., Relations]) -> Rule:
        text = equation or cleandoc(relations.__doc__ or "")
        declared = Rule(name or relations.__name__, tuple(columns.split()), inputs, text, relations, role)
        RULES[declared.name] = declared
        return declared

    return declare
