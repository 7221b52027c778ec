"""The plan that a large problem with learning starts from."""

import numpy as np
import pytest
from pytest import approx

import nemodb
from nemodb.solvers.backends import highs
from nemodb.solvers.backends.highs import Highs
from nemodb.solvers.first_plan import FirstPlan
from nemodb.solvers.matrix import problem as problems
from nemodb.solvers.matrix.problem import Answer, Request
from tests.solvers.decompose.support import direct, generated
from tests.solvers.support import INF, Notes, problem
from tests.support import seeds

ON_CURVES = np.array([False, False, True, True, True])


def learner(demand, *, whole_units=False):
    """An old plant at 5 a unit, and a new one whose first 10 units cost 8 each, and its next 30 cost 2."""
    rows = [
        (demand, [1, 1, 0, 0, 0], demand),
        (0, [0, 1, -10, -30, 0], 0),
        (-INF, [0, 0, -1, 0, 1], 0),
        (-INF, [0, 0, 0, 1, -1], 0),
    ]
    return problem([5, 0, 80, 60, 0], rows, upper=[INF, INF, 1, 1, 1], integer=[0, whole_units, 0, 0, 1])


class NoSearch:
    """Solves linear problems, and is out of time for any other."""

    name = "highs"

    def __init__(self):
        self.starts = []

    def solve(self, problem, request):
        if not problem.is_mip:
            return Highs().solve(problem, request)
        self.starts.append(request.start)
        return Answer("stopped", message="Too late.")


@pytest.mark.parametrize(("demand", "cost"), [(8, 8 * 5), (30, 80 + 20 * 2)])
def test_it_is_the_result_if_the_search_finds_none(demand, cost):
    """The straight line over the whole curve costs 3.5 a unit."""
    answer = FirstPlan(solver := NoSearch(), ON_CURVES).solve(learner(demand), Request())
    assert (answer.status, answer.message) == ("stopped", "Too late.")
    assert (answer.objective, answer.bound) == approx((cost, 3.5 * demand))
    assert list(solver.starts[0]) == list(answer.x)


def test_no_search_is_needed_if_it_is_within_the_gap():
    answer = FirstPlan(solver := NoSearch(), ON_CURVES).solve(learner(39), Request(mip_gap=0.02))
    assert (answer.status, answer.objective, answer.bound, solver.starts) == ("optimal", approx(138), approx(136.5), [])


def test_the_search_goes_on_from_a_plan_that_is_only_good_nearby():
    """For 15 the new plant costs 90, and the old one 75."""
    assert FirstPlan(NoSearch(), ON_CURVES).solve(learner(15), Request()).objective == approx(90)
    assert FirstPlan(Highs(), ON_CURVES).solve(learner(15), Request()).objective == approx(75)


def test_with_other_integers_it_only_suggests_the_segments():
    answer = FirstPlan(solver := NoSearch(), ON_CURVES).solve(learner(30.5, whole_units=True), Request())
    assert answer.x is None
    assert np.array_equal(solver.starts[0], [np.nan] * 4 + [1], equal_nan=True)


def test_the_users_start_comes_first():
    FirstPlan(solver := NoSearch(), ON_CURVES).solve(learner(30), Request(start=np.zeros(5)))
    assert not solver.starts[0].any()


@pytest.mark.parametrize("seed", seeds(1, 2))
def test_a_scenario_keeps_its_optimum(tmp_path, monkeypatch, solver, seed):
    case, heard = generated(tmp_path, seed=seed, regions=1, years=5, learners=2, segments=3), Notes()
    optimum = direct(case).objective
    monkeypatch.setattr(problems, "SMALL_NONZEROS", 0)
    monkeypatch.setattr(highs, "_short_try", lambda problem: 60.0)  # which spares a process for each solve
    run = nemodb.solve(case.path, solver=solver, progress=heard)
    assert "finding a first plan" in heard.updates
    assert (run.status, run.objective) == ("optimal", approx(optimum, rel=1e-6))
