"""Shortcuts into Pyomo's expressions. Those of the per-slice rules are built directly, which is twice as fast."""

from collections.abc import Iterable, MutableSequence
from typing import Any

from pyomo.core.base.expression import ExpressionData
from pyomo.core.base.var import VarData
from pyomo.core.expr import (
    LinearExpression,
    MonomialTermExpression,
    NegationExpression,
    ProductExpression,
    SumExpression,
)
from pyomo.repn import generate_standard_repn

Var = Any  # one Pyomo variable
Expr = Any  # a Pyomo expression, a variable or a plain number
Term = tuple[float, Expr]

_NUMBERS = (float, int)


class NotLinear(Exception):
    pass


def is_number(expr: Expr) -> bool:
    return isinstance(expr, _NUMBERS)


def is_zero(expr: Expr) -> bool:
    return is_number(expr) and expr == 0


def number(expr: Expr) -> float:
    """The value of an expression in the solution."""
    if type(expr) in _NUMBERS:
        return float(expr)
    factors: list[float] = []
    variables: list[Var] = []
    constant = multiply_out(expr, factors, variables)
    return float(constant + sum([factor * variable.value for factor, variable in zip(factors, variables, strict=True)]))


def multiply_out(expr: Expr, factors: MutableSequence[float], variables: list[Var]) -> float:
    """Append each term, so that a variable may repeat, and return the constant. Raises NotLinear.

    Pyomo's walker takes three times as long, so it only gets the forms that our own rules do not build.
    """
    constant = 0.0
    waiting: list[tuple[float, Iterable[Expr]]] = [(1.0, (expr,))]
    for scale, items in waiting:
        for item in items:
            kind = type(item)
            if kind is VarData:
                factors.append(scale)
                variables.append(item)
            elif kind is MonomialTermExpression and type((pair := item.args)[0]) in _NUMBERS:
                factors.append(scale * pair[0])
                variables.append(pair[1])
            elif kind in _NUMBERS:
                constant += scale * item
            elif kind is LinearExpression or kind is SumExpression or kind is ExpressionData:
                waiting.append((scale, item.args))
            elif kind is NegationExpression:
                waiting.append((-scale, item.args))
            elif kind is ProductExpression and type((pair := item.args)[0]) in _NUMBERS:
                waiting.append((scale * pair[0], pair[1:]))
            elif (form := generate_standard_repn(item, quadratic=False)).is_linear():
                factors.extend(scale * factor for factor in form.linear_coefs)
                variables.extend(form.linear_vars)
                constant += scale * form.constant
            else:
                raise NotLinear
    return constant


def linear(terms: Iterable[Term]) -> Expr:
    """The sum of coefficient * variable. Numbers and expressions may stand in for variables."""
    monomials = []
    rest: Expr = 0.0
    for term in terms:
        coefficient, item = term
        if not coefficient:
            continue
        if isinstance(item, VarData):
            monomials.append(item if coefficient == 1 else MonomialTermExpression(term))
        elif not is_zero(item):
            rest = rest + coefficient * item
    if not monomials:
        return rest
    return LinearExpression(monomials) if is_zero(rest) else LinearExpression(monomials) + rest


def total(items: Iterable[Expr]) -> Expr:
    return linear((1.0, item) for item in items)
