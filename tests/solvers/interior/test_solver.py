"""The interior-point method gives the optimum as a clean plan with valid duals, or says that it has failed."""

import threading
import time

import numpy as np
import pytest
from pytest import approx

from nemodb.solvers.backends.highs import Highs
from nemodb.solvers.interior import ldl, solver
from nemodb.solvers.interior.solver import Interior
from nemodb.solvers.matrix.feasibility import fault
from nemodb.solvers.matrix.problem import Request
from tests.solvers.support import INF, Notes, problem


def peak_and_base():
    """Capacities at 5, 1 and 9 run at 1, 4 and 4 in two slices that need 3 and 2. Base serves 2, and peak 1."""
    rows = [(3, [0, 0, 0, 1, 1, 1, 0, 0, 0], INF), (2, [0, 0, 0, 0, 0, 0, 1, 1, 1], INF)]
    rows += [(-INF, np.eye(9)[activity] - np.eye(9)[activity % 3], 0) for activity in range(3, 9)]
    return problem([5, 1, 9, 1, 4, 4, 1, 4, 4], rows, offset=100)


def test_plan_and_prices_worked_out_by_hand():
    answer = Interior(peak_and_base()).solve(Request(duals=True))
    assert (answer.status, answer.objective) == ("optimal", approx(100 + 10 + 1 + 4 + 4, rel=1e-12))
    assert list(answer.x) == approx([2, 1, 0, 2, 1, 0, 2, 0, 0], abs=0, rel=1e-10)
    # The peak pays for its plant, 1 + 4. The other slice pays what is left of the base plant: 5 - (5 - 1) + 1.
    assert list(answer.duals[:2]) == approx([5, 2], rel=1e-8)
    assert answer.duals[6] == 0  # the peak plant has room in the second slice


def test_of_two_plants_that_cost_the_same_one_is_chosen():
    assert sorted(Interior(problem([2, 2], [(3, [1, 1], INF)])).solve(Request()).x) == approx([0, 3], abs=0, rel=1e-9)


def test_a_free_line_does_not_carry_power_both_ways():
    """The cheap plant is at the other end."""
    answer = Interior(problem([1, 5, 0, 0], [(0, [1, 0, -1, 1], 0), (2, [0, 1, 1, -1], 2)])).solve(Request())
    assert list(answer.x) == approx([2, 0, 2, 0], abs=0, rel=1e-9)


def test_where_a_floor_meets_a_ceiling_only_the_one_that_costs_money_has_a_dual():
    """Two plants at 1 and 2 must give exactly 3 together. One more would replace a unit at 7."""
    rows = [(3, [1, 1, 0, 0], INF), (-INF, [1, 1, 0, 0], 3), (10, [1, 1, 1, 1], INF)]
    answer = Interior(problem([1, 2, 7, 8], rows)).solve(Request(duals=True))
    assert list(answer.duals) == approx([0, -6, 7], abs=0, rel=1e-8)


def test_if_the_ties_cannot_be_settled_the_plan_is_still_optimal(monkeypatch):
    follow = Interior._follow_path
    monkeypatch.setattr(Interior, "_follow_path", lambda self, request, *start: [] if start else follow(self, request))
    heard = Notes()
    answer = Interior(problem([2, 2, 3], [(3, [1, 1, 1], INF)])).solve(Request(progress=heard))
    assert "may mix choices" in heard.notes[0]
    assert list(answer.x) == approx([1.5, 1.5, 0], abs=0, rel=1e-6)


@pytest.mark.parametrize("entries_for_blocks", [0, 1000], ids=["rslab", "qdldl"])
@pytest.mark.parametrize("seed", range(20))
def test_degenerate_problems_with_all_kinds_of_rows_and_bounds(seed, entries_for_blocks, monkeypatch):
    """The optimum is known, as the costs are made from duals that fit a chosen plan."""
    monkeypatch.setattr(ldl, "_ENTRIES_FOR_BLOCKS", entries_for_blocks)
    chance, rows, columns = np.random.default_rng(seed), 25, 30
    matrix = chance.choice([-2, -1, 0.5, 1, 3], (rows, columns)) * (chance.random((rows, columns)) < 0.15)
    x = chance.choice([0, 0, 1, 2.5], columns)

    def around(values):
        below, above = chance.choice([0, 0, 1, INF], len(values)), chance.choice([0, 2, INF, INF], len(values))
        pressure = chance.choice([0, 1, 3], (2, len(values)))
        return values - below, values + above, pressure[0] * (below == 0) - pressure[1] * (above == 0)

    (least, most, duals), (lower, upper, reduced) = around(matrix @ x), around(x)
    most[np.isinf(least) & np.isinf(most)] = 100
    upper[lower == upper] += 1  # presolve takes fixed variables out
    cost = matrix.T @ duals + np.where(upper > x, np.maximum(reduced, 0), reduced)
    whole = problem(cost, list(zip(least, matrix, most, strict=True)), lower=lower, upper=upper)
    answer = Interior(whole).solve(Request(duals=bool(seed % 2)))
    assert (answer.status, answer.objective) == ("optimal", approx(cost @ x, abs=1e-7))
    assert answer.duals is not None and fault(whole, answer) is None


@pytest.mark.parametrize(
    "hopeless",
    [problem([1, 1], [(3, [1, 1], INF), (-INF, [1, 2], 2)]), problem([-1, 0.5], [(-INF, [1, -1], 1)])],
    ids=["infeasible", "unbounded"],
)
def test_without_an_optimum_it_gives_up_soon(hopeless):
    heard = Notes()
    assert Highs().solve(hopeless, Request()).status != "optimal"
    assert Interior(hopeless).solve(Request(progress=heard)).status == "failed"
    assert len(heard.updates) < 50


def test_a_point_that_is_not_close_is_no_plan(monkeypatch):
    monkeypatch.setattr(solver, "_MOST_STEPS", 3)
    assert Interior(peak_and_base()).solve(Request()).status == "failed"


def test_it_does_not_begin_what_would_not_fit_in_memory(monkeypatch):
    interior = Interior(peak_and_base())
    monkeypatch.setattr(interior._system.ldl, "bytes", 10**18)
    assert "memory" in interior.solve(Request()).message


def test_it_stops_when_the_time_is_up_or_it_is_called_off():
    called_off = threading.Event()
    called_off.set()
    for request in (Request(time.monotonic()), Request(called_off=called_off)):
        assert Interior(peak_and_base()).solve(request).status == "stopped"


def test_what_is_free_does_not_grow_beyond_all_measure_on_the_way():
    """The first plant's capacity costs nothing."""
    whole = problem([0, 1e4, 3e4], [(-INF, [-1, 1, 0], 0), (1e-3, [0, 1, 1], INF)])
    assert max(iterate.x.max() for iterate in Interior(whole)._follow_path(Request())) < 1e5
    assert list(Interior(whole).solve(Request()).x) == approx([1e-3, 1e-3, 0], abs=0, rel=1e-8)


def test_a_step_from_a_factorisation_that_rounding_has_spoilt_is_not_taken(monkeypatch):
    interior, factorise, made = Interior(peak_and_base()), ldl.Ldl.factorise, []

    def spoilt_once(self, values):
        made.append(values)
        factorise(self, values * np.nan if len(made) == 4 else values)

    monkeypatch.setattr(ldl.Ldl, "factorise", spoilt_once)
    assert interior.solve(Request()).objective == approx(119)


def test_if_the_traces_cannot_be_removed_the_plan_comes_with_a_warning(monkeypatch):
    monkeypatch.setattr(Interior, "_face", lambda *_: None)
    heard = Notes()
    assert Interior(peak_and_base()).solve(Request(progress=heard)).objective == approx(119, rel=1e-9)
    assert "traces" in heard.notes[0]


def test_it_hands_in_no_unfinished_plan_after_losing_a_race():
    called_off = threading.Event()

    class Overtaken(Notes):
        def update(self, text):
            if text.startswith("choosing"):
                called_off.set()

    answer = Interior(problem([2, 2], [(3, [1, 1], INF)])).solve(Request(progress=Overtaken(), called_off=called_off))
    assert answer.status == "stopped"


@pytest.mark.parametrize(("absurd", "status"), [(1e6, "optimal"), (1, "failed")])
def test_duals_that_cannot_be_settled_are_given_only_if_they_are_of_a_sane_size(absurd, status, monkeypatch):
    monkeypatch.setattr(Interior, "_least_duals", lambda *arguments: None)
    monkeypatch.setattr(solver, "_ABSURD_DUAL", absurd)
    assert Interior(peak_and_base()).solve(Request(duals=True)).status == status
