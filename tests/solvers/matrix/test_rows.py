"""Every way of writing a linear constraint gives the matrix that Pyomo's own reading implies."""

import random

import numpy as np
import pyomo.core as pyo
import pytest
from pytest import approx

from nemodb.model.base.algebra import number
from nemodb.problems import NemodbError
from nemodb.solvers.matrix.compile import compile_model
from tests.solvers.support import INF, bare_model, two_plants


def random_expression(m, chance, depth):
    if not depth:
        return chance.choice([*m.x.values(), m.alone, m.held, m.factor, 2, -0.5])
    one, other = (random_expression(m, chance, depth - 1) for _ in range(2))
    factor = chance.choice([3, -0.25, np.float64(1.5), m.factor, m.held])
    forms = [
        lambda: one + other,
        lambda: one - other,
        lambda: -one,
        lambda: factor * one + other,
        lambda: one * factor,
        lambda: one / factor - other,
        lambda: m.named.add(len(m.named), one + other),
        lambda: pyo.quicksum([one, other, one]),
    ]
    return chance.choice(forms)()


@pytest.mark.parametrize("seed", range(20))
def test_rows_have_the_values_that_pyomo_gives_their_expressions(seed):
    model, chance = bare_model(), random.Random(seed)
    m = model.pyomo
    m.x, m.alone, m.held = pyo.Var(range(4)), pyo.Var(), pyo.Var()
    m.factor, m.named = pyo.Param(initialize=0.7, mutable=True), pyo.Expression(pyo.Any)
    m.held.fix(4)
    m.mine = pyo.ConstraintList()
    for _ in range(10):
        m.mine.add(random_expression(m, chance, 3) + np.pi * m.x[0] <= random_expression(m, chance, 1))
    m.objective = pyo.Objective(expr=random_expression(m, chance, 4) + m.x[1])
    compiled = compile_model(model)
    problem = compiled.problem
    assert len(compiled.constraints) == 10
    for _ in range(3):
        compiled.load(x := np.array([chance.uniform(-5, 5) for _ in compiled.variables]))
        assert problem.objective(x) == approx(pyo.value(m.objective)) == number(m.objective.expr)
        slacks = [constraint.uslack() for constraint in compiled.constraints]
        assert list(problem.row_upper - problem.matrix @ x) == approx(slacks)


def test_names_that_build_on_each_other_are_each_read_once():
    """Written out, the last would have 2 ** 60 terms."""
    model, cheap, dear = two_plants()
    m = model.pyomo
    m.stock = pyo.Expression(range(61))
    m.stock[0] = cheap
    for y in range(1, 61):
        m.stock[y] = m.stock[y - 1] - m.stock[y - 1] / 10 + dear
    m.mine = pyo.Constraint(expr=m.stock[60] <= 1)
    assert list(compile_model(model).problem.matrix.toarray()[-1]) == approx([0, 0.9**60, 10 * (1 - 0.9**60)])


def test_a_division_by_zero_is_refused():
    model, cheap, dear = two_plants()
    model.pyomo.share = pyo.Param(initialize=0, mutable=True)
    model.pyomo.mine = pyo.Constraint(expr=(cheap + dear) / model.pyomo.share <= 1)
    with pytest.raises(NemodbError, match="mine"):
        compile_model(model)


def test_a_range_has_two_rows_and_what_is_switched_off_has_none():
    model, cheap, dear = two_plants()
    m = model.pyomo
    m.demand.deactivate()
    m.part, m.off = pyo.Block(), pyo.Block()
    m.part.mine = pyo.Constraint([1, 2], rule=lambda _, i: (i, cheap - dear + 1, 5))
    m.part.mine[1].deactivate()
    m.off.mine = pyo.Constraint(expr=dear >= 100)
    m.off.deactivate()
    compiled = compile_model(model)
    assert [each.name for each in compiled.constraints] == ["cap", "part.mine[2]", "part.mine[2]"]
    assert (list(compiled.problem.row_lower), list(compiled.problem.row_upper)) == ([-INF, -INF, 1], [2, 4, INF])


def test_a_variable_from_outside_the_model_gets_a_column():
    model, cheap, _ = two_plants()
    elsewhere = pyo.ConcreteModel()
    elsewhere.x = pyo.Var(bounds=(1, 3))
    model.pyomo.mine = pyo.Constraint(expr=cheap <= elsewhere.x)
    compiled = compile_model(model)
    assert compiled.variables[-1] is elsewhere.x and compiled.problem.upper[-1] == 3


def test_a_kind_of_constraint_that_the_solvers_would_not_see_is_refused():
    model, _, _ = two_plants()
    model.pyomo.choice = pyo.Var([1, 2], domain=pyo.NonNegativeReals)
    model.pyomo.mine = pyo.SOSConstraint(var=model.pyomo.choice, sos=1)
    with pytest.raises(NemodbError, match="mine is a SOSConstraint"):
        compile_model(model)


@pytest.mark.parametrize("bound", [np.nan, INF])
def test_a_bound_that_nothing_can_meet_is_refused(bound):
    model, cheap, _ = two_plants()
    model.pyomo.least = pyo.Param(initialize=bound, mutable=True, within=pyo.Any)
    model.pyomo.mine = pyo.Constraint(expr=cheap >= model.pyomo.least)
    with pytest.raises(NemodbError, match="Constraint mine holds a number that is undefined"):
        compile_model(model)
