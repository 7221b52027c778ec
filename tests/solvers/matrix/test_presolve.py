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
