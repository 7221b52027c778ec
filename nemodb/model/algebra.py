"""Shortcuts into Pyomo's expressions. Those of the per-slice rules are built directly, which is twice as fast."""

from collections.abc import Iterable
from typing import Any

from pyomo.core.expr import LinearExpression, MonomialTermExpression, value

Var = Any  # one Pyomo variable
Expr = Any  # a Pyomo expression, a variable or a plain number
Term = tuple[float, Expr]


def is_number(expr: Expr) -> bool:
    return isinstance(expr, int | float)


def is_zero(expr: Expr) -> bool:
    return is_number(expr) and expr == 0


def number(expr: Expr) -> float:
    """The value of an expression in the solution."""
    return float(expr if is_number(expr) else value(expr))


def linear(terms: Iterable[Term]) -> Expr:
    """The sum of coefficient * variable. Numbers and expressions may stand in for variables."""
    monomials = []
    rest: Expr = 0.0
    for term in terms:
        coefficient, item = term
        if not coefficient:
            continue
        if getattr(item, "is_variable_type", bool)():
            monomials.append(item if coefficient == 1 else MonomialTermExpression(term))
        elif not is_zero(item):
            rest = rest + coefficient * item
    if not monomials:
        return rest
    return LinearExpression(monomials) if is_zero(rest) else LinearExpression(monomials) + rest


def total(items: Iterable[Expr]) -> Expr:
    return linear((1.0, item) for item in items)
