"""Builds and evaluates Pyomo's linear expressions directly, which is twice as fast as with its operators."""

from collections.abc import Callable, Iterable, MutableSequence
from typing import Any

from pyomo.core.base.expression import ExpressionData
from pyomo.core.base.var import VarData
from pyomo.core.expr import (
    LinearExpression,
    MonomialTermExpression,
    NegationExpression,
    ProductExpression,
    SumExpression,
    value,
)

from nemodb.model.base import pyomo_internals

Var = Any  # one Pyomo variable
Expr = Any  # a Pyomo expression, a variable or a plain number
Term = tuple[float, Expr]
Reader = Callable[[Expr], tuple[Iterable[Term], float]]  # gives an expression's terms and its constant

_NUMBERS = (float, int)
_ROUNDING = 1e-8
_SUMS = (LinearExpression, SumExpression)
_UNNESTED = (LinearExpression, *_NUMBERS)  # names within names need a cache, or their terms may double with each


def is_number(expr: Expr) -> bool:
    return isinstance(expr, _NUMBERS)


def is_zero(expr: Expr) -> bool:
    return is_number(expr) and expr == 0


def is_fixed(expr: Expr) -> bool:
    """Whether an expression has only numbers and fixed variables, so that the solver cannot change it."""
    waiting = [expr]
    while waiting:
        item = waiting.pop()
        if type(item) is VarData:
            if not item.fixed:
                return False
        elif not is_number(item):
            waiting += item.args
    return True


def number(expr: Expr) -> float:
    """The value of an expression in the solution."""
    if type(expr) in _NUMBERS:
        return float(expr)
    factors: list[float] = []
    variables: list[Var] = []
    constant = multiply_out(expr, factors, variables, lambda other: ((), value(other)))
    return float(constant + sum([factor * variable.value for factor, variable in zip(factors, variables, strict=True)]))


def multiply_out(expr: Expr, factors: MutableSequence[float], variables: list[Var], read_other: Reader) -> float:
    """Append each term, so that a variable may repeat, and return the constant.

    It knows the forms that our own rules build, and reads them faster than Pyomo's walkers. `read_other` gets the rest.
    """
    constant, arguments = 0.0, pyomo_internals.route.arguments
    waiting: list[tuple[float, Iterable[Expr]]] = [(1.0, (expr,))]
    for scale, items in waiting:
        for item in items:
            kind = type(item)
            if kind is VarData:
                factors.append(scale)
                variables.append(item)
            elif kind is MonomialTermExpression and type((pair := arguments(item))[0]) in _NUMBERS:
                factors.append(scale * pair[0])
                variables.append(pair[1])
            elif kind in _NUMBERS:
                constant += scale * item
            elif kind in _SUMS or (kind is ExpressionData and type(item.expr) in _UNNESTED):
                waiting.append((scale, item.args))
            elif kind is NegationExpression:
                waiting.append((-scale, item.args))
            elif kind is ProductExpression and type((pair := item.args)[0]) in _NUMBERS:
                waiting.append((scale * pair[0], pair[1:]))
            else:
                terms, its_constant = read_other(item)
                constant += scale * its_constant
                for factor, variable in terms:
                    factors.append(scale * factor)
                    variables.append(variable)
    return constant


def linear(terms: Iterable[Term]) -> Expr:
    """The sum of coefficient * variable. Numbers and expressions may stand in for variables."""
    monomials = []
    rest: Expr = 0.0
    for term in terms:
        coefficient, item = term
        if type(item) is VarData:
            if coefficient:
                monomials.append(item if coefficient == 1 else MonomialTermExpression(term))
        elif coefficient and (type(item) not in _NUMBERS or item):
            rest = rest + coefficient * item
    if not monomials:
        return rest
    return LinearExpression(monomials) if type(rest) is float and not rest else LinearExpression(monomials) + rest


def total(items: Iterable[Expr]) -> Expr:
    return linear((1.0, item) for item in items)


def against(bound: float, terms: Iterable[Term]) -> Expr:
    """`linear`, where numbers that meet `bound` but for a solver's rounding meet it exactly.

    What earlier groups of years have spent of a limit must not leave the next one less than nothing.
    """
    listed = list(terms)
    numbers = [coefficient * item for coefficient, item in listed if is_number(item)]
    if abs(sum(numbers) - bound) > _ROUNDING * sum(map(abs, numbers)):
        return linear(listed)
    return linear([(1.0, bound), *(term for term in listed if not is_number(term[1]))])
