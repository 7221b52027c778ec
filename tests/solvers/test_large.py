"""What is done for large linear problems alone: presolve, and the race of two algorithms."""

import threading

import numpy as np
import pytest
from pytest import approx
from scipy import sparse

from nemodb.solvers.backends import race
from nemodb.solvers.backends.highs import Highs
from nemodb.solvers.backends.race import Race
from nemodb.solvers.matrix import problem as problems
from nemodb.solvers.matrix.presolve import Presolved
from nemodb.solvers.matrix.problem import Answer, Problem, Request
from tests.model.random_scenarios import random_system


@pytest.fixture
def all_are_large(monkeypatch):
    monkeypatch.setattr(problems, "SMALL_NONZEROS", 0)
    monkeypatch.setattr(race, "LARGE_NONZEROS", 0)


@pytest.fixture(params=["ipx", "hipo"])
def interior(request, monkeypatch):
    monkeypatch.setattr(race, "has_hipo", lambda: request.param == "hipo")
    return request.param


def two_plants():
    """Meet 3e6 with x, at 2 a unit and up to 1e6, and with y, which gives 0.001 a unit for 0.005."""
    matrix = sparse.csc_array([[1.0, 0.001]])
    bounds = np.array([3e6]), np.array([np.inf]), np.zeros(2), np.array([1e6, np.inf])
    return Problem(np.array([2.0, 0.005]), matrix, *bounds, np.zeros(2, dtype=bool), 7.0)


def test_presolve_is_undone_in_the_answer(all_are_large):
    answer = Presolved(Highs()).solve(two_plants(), Request(duals=True))
    assert (answer.objective, list(answer.x), list(answer.duals)) == (
        approx(1.2e7 + 7),
        approx([1e6, 2e9]),
        approx([5]),
    )


@pytest.mark.parametrize("threads", [1, 4])
def test_same_optimum_as_a_small_problem_gets(threads, solver, interior, path, request):
    case = random_system(path, threads)
    expected = case.cost(save=[])
    request.getfixturevalue("all_are_large")
    assert case.cost(solver=solver, threads=threads, method="direct") == approx(expected, rel=1e-8)


class Entrants:
    """Each algorithm gives its set answer at once, or without one waits to be called off."""

    name = "highs"

    def __init__(self, **answers):
        self.answers, self.called_off, self.both_started = answers, [], threading.Barrier(2)

    def solve(self, problem, request):
        self.both_started.wait(30)
        if (algorithm := request.options["solver"]) in self.answers:
            return self.answers[algorithm]
        self.called_off.append(request.called_off.wait(30))
        return Answer("stopped")


@pytest.mark.parametrize("simplex_wins", [True, False])
def test_the_first_answer_ends_the_race(simplex_wins, interior, all_are_large):
    entrants = Entrants(**{"simplex" if simplex_wins else interior: Answer("optimal", objective=1.0)})
    assert Race(entrants).solve(two_plants(), Request(threads=4)).objective == 1
    assert entrants.called_off == [True]


def test_a_failure_does_not_end_the_race(interior, all_are_large):
    entrants = Entrants(simplex=Answer("failed"), **{interior: Answer("stopped", np.ones(2))})
    assert Race(entrants).solve(two_plants(), Request(threads=4)).status == "stopped"


@pytest.mark.parametrize("claim", ["failed", "infeasible", "undecided"])
def test_what_hipo_cannot_solve_goes_to_ipx(claim, all_are_large):
    assert race.has_hipo()
    entrants = Entrants(hipo=Answer(claim), ipx=Answer("optimal", objective=1.0))
    entrants.both_started = threading.Barrier(1)
    assert Race(entrants).solve(two_plants(), Request(threads=1)).objective == 1
