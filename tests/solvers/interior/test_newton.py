"""The eliminated system gives the step that the whole system gives."""

import numpy as np
import pytest
from scipy import sparse

from nemodb.solvers.interior import ldl, newton
from nemodb.solvers.interior.newton import NewtonSystem


@pytest.mark.parametrize("entries_for_blocks", [0, 1000], ids=["rslab", "qdldl"])
@pytest.mark.parametrize("seed", range(10))
def test_a_step_is_that_of_the_whole_system(seed, entries_for_blocks, monkeypatch):
    monkeypatch.setattr(newton, "_SHORT", 1 + seed)
    monkeypatch.setattr(ldl, "_ENTRIES_FOR_BLOCKS", entries_for_blocks)
    chance = np.random.default_rng(seed)
    matrix = chance.normal(size=(40, 30)) * (chance.random((40, 30)) < chance.choice([0.04, 0.08, 0.4], 30))
    system = NewtonSystem(sparse.csc_array(matrix))
    for _ in range(2):  # the second factorisation reuses the first
        weights, slack = 10 ** chance.uniform(-2, 2, 30), 10 ** chance.uniform(-2, 2, 40)
        side = chance.normal(size=70)
        system.factorise(weights, slack)
        expected = np.linalg.solve(np.block([[-np.diag(weights), matrix.T], [matrix, np.diag(slack)]]), side)
        assert system.solve(side, None) == pytest.approx(expected, rel=1e-4, abs=1e-4)
        assert system.solve(side, np.full(70, 1e-11)) == pytest.approx(expected, rel=1e-7, abs=1e-7)


def test_a_year_of_hours_with_a_store_takes_memory_in_proportion_to_the_hours():
    """Each hour's level follows from the last, and all of them are below one capacity."""

    def entries(hours):
        same, capacity = sparse.eye_array(hours), np.ones((hours, 1))
        rows = [[same - sparse.eye_array(hours, k=-1), -same, None], [same, None, -capacity]]
        return NewtonSystem(sparse.block_array(rows, format="csc")).ldl.entries

    assert entries(8760) < 11 * entries(876)


@pytest.mark.parametrize("entries_for_blocks", [0, 1000], ids=["rslab", "qdldl"])
def test_a_tiny_pivot_is_used_as_it_is(entries_for_blocks, monkeypatch):
    """Near the optimum they are common, and replacing one stalls the method."""
    monkeypatch.setattr(ldl, "_ENTRIES_FOR_BLOCKS", entries_for_blocks)
    lower = sparse.csc_array([[-1e18, 0.0], [1.0, 1e-18]])
    factor = ldl.Ldl(lower, 1)
    factor.factorise(lower.data)
    assert factor.solve(np.array([0.0, 2.0])) == pytest.approx([1.0, 1e18])
