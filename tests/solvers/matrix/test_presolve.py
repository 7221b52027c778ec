"""Rows of one variable become bounds, and get their duals back."""

import numpy as np
import pytest
from pytest import approx

from nemodb.solvers.backends.highs import Highs
from nemodb.solvers.matrix.feasibility import fault
from nemodb.solvers.matrix.presolve import tighten
from nemodb.solvers.matrix.problem import Request
from tests.solvers.support import INF, problem


def solved(whole):
    tightening = tighten(whole)
    return tightening.restore(Highs().solve(tightening.problem, Request(duals=True)))


def test_the_rent_of_a_fixed_capacity_goes_to_the_row_that_fixes_it():
    """2 * capacity = 4, the cheap plant gives 3 for each unit of it, and the dear one the rest of 10."""
    rows = [(4, [2, 0, 0], 4), (-INF, [-3, 1, 0], 0), (10, [0, 1, 1], INF), (-INF, [0, 1, 0], 9)]
    whole = problem([1, 2, 7], rows, offset=5)
    assert tighten(whole).problem.matrix.shape == (1, 2)
    answer = solved(whole)
    assert (answer.objective, list(answer.x)) == (approx(5 + 2 + 12 + 28), approx([2, 6, 4]))
    assert list(answer.duals) == approx([(1 - 3 * 5) / 2, -5, 7, 0])


@pytest.mark.parametrize("rows", [[(3, [1, 0], INF), (-INF, [1, 0], 2)], [(1, [1, 0], 1), (2, [1, 0], 2)]])
def test_rows_that_contradict_each_other_stay_infeasible(rows):
    assert solved(problem([1, 1], [*rows, (1, [1, 1], INF)])).status == "infeasible"


def test_a_broken_row_of_fixed_variables_stays():
    rows = [(1, [1, 0, 0], 1), (1, [0, 1, 0], 1), (3, [1, 1, 0], INF), (0, [1, 1, 1], INF)]
    assert tighten(problem([1, 1, 1], rows, upper=[1, 1, INF])).problem.row_lower.max() > 0


@pytest.mark.parametrize("seed", range(60))
def test_same_optimum_with_duals_that_prove_it(seed):
    chance, count = np.random.default_rng(seed), 10
    feasible, rows = chance.integers(0, 4, count), []
    for length in [*chance.choice([1, 1, 2, 3], 12), count]:
        row = np.zeros(count)
        row[chance.choice(count, length, replace=False)] = chance.choice([-2, -1, 0.5, 1, 4], length)
        below, above = chance.choice([0, 0, 1, INF], 2)
        rows.append((row @ feasible - below, row, row @ feasible + above))
    whole = problem(chance.normal(size=count), rows, lower=-3, upper=8, offset=2)
    answer = solved(whole)
    assert len(tighten(whole).rows) < len(rows)
    assert answer.objective == approx(Highs().solve(whole, Request()).objective)
    assert answer.duals is not None and fault(whole, answer) is None


def test_a_limit_of_zero_fixes_what_it_counts_and_is_priced_at_what_the_first_unit_would_save():
    """Two plants at 1 and 2 emit 1 and 0.5 a unit, and a clean one costs 7. A unit of emission saves 6 or 10."""
    whole = problem([1, 2, 7, 9], [(-INF, [1, 0.5, 0, 0], 0), (10, [1, 1, 1, 1], INF)])
    assert list(tighten(whole).columns) == [2, 3]
    answer = solved(whole)
    assert (list(answer.x), list(answer.duals)) == (approx([0, 0, 10, 0]), approx([-10, 7]))


def test_a_chain_that_serves_nothing_is_taken_out():
    """Fuel feeds a converter whose product nobody needs."""
    whole = problem([1, 0, 2, 3], [(0, [1, -2, 0, 0], INF), (0, [0, 1, 0, 0], INF), (4, [0, 0, 1, 1], INF)])
    assert list(tighten(whole).columns) == [2, 3]
    assert list(solved(whole).x) == approx([0, 0, 4, 0])


@pytest.mark.parametrize("seed", range(150))
def test_same_optimum_where_most_variables_are_at_zero(seed):
    """So that many rows force their variables, or cannot be broken."""
    chance, count = np.random.default_rng(seed), 12
    feasible, rows = np.append(chance.choice([0, 0, 0, 3], count - 2), [1, 1]), []
    for length in chance.choice([1, 2, 2, 3], 9):
        row = np.zeros(count)
        row[chance.choice(count - 2, length, replace=False)] = chance.choice([-2, 0.5, 1, 4], length)
        below, above = chance.choice([0, INF, INF]), chance.choice([0, 0, 1])
        rows.append((row @ feasible - below, row, row @ feasible + above))
    rows.append((1, [0] * (count - 2) + [1, 1], INF))
    whole = problem(chance.normal(size=count), rows, upper=3)
    answer = solved(whole)
    assert answer.objective == approx(Highs().solve(whole, Request()).objective)
    assert answer.duals is not None and fault(whole, answer) is None
