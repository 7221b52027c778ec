"""Answers are right on random problems, and wrong ones from a solver are caught."""

import gc
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pytest

from nemodb.collector import collector_paused
from nemodb.solvers.backends.choose import FREE_SOLVERS
from nemodb.solvers.backends.highs import Highs, SilentHighs
from nemodb.solvers.matrix.feasibility import violation
from nemodb.solvers.matrix.problem import Answer, Request
from nemodb.solvers.retry import solve_problem
from tests.solvers.support import INF, Notes, market_split, problem

PLANTS = problem([1, 3], [(5, [1, 1], INF), (-INF, [1, 0], 2)])  # 2 and 3 cost 11


@dataclass
class Liar:
    changes: dict
    name: str = "liar"

    def solve(self, problem, request):
        return replace(Highs().solve(problem, request), **self.changes)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"x": np.array([2, 2.99])}, "breaks a constraint by 0.01"),
        ({"x": np.array([-1.0, 6.0])}, "breaks the bounds"),
        ({"x": np.array([2, np.nan])}, "undefined values"),
        ({"x": np.array([2.0])}, "missing"),
        ({"x": None}, "is missing"),
        ({"objective": 10.9}, "costs 11, not the 10.9"),
        ({"bound": 12}, "least possible"),
        ({"x": np.array([1.0, 4.0]), "objective": 13}, "not optimal"),
        ({"x": np.array([0.0, 5.0]), "objective": 15, "duals": np.array([3.0, 0.0])}, "not optimal"),
        ({"duals": np.array([-3.0, 2.0])}, "not optimal"),
        ({"status": "infeasible"}, "feasible and bounded"),
        ({"status": "unbounded"}, "feasible and bounded"),
        ({"status": "undecided"}, "feasible and bounded"),
    ],
)
def test_a_lie_fails_and_the_next_solver_is_asked(changes, fault):
    answer = solve_problem(PLANTS, [Liar(changes)], Request())
    assert (answer.status, answer.x) == ("failed", None)
    assert fault in answer.message
    notes = Notes()
    answer = solve_problem(PLANTS, [Liar(changes), Highs()], Request(progress=notes))
    assert (answer.status, answer.solver, answer.objective) == ("optimal", "highs", pytest.approx(11))
    assert fault in notes.notes[0] and "Trying highs" in notes.notes[0]


def test_fractional_integer_fails():
    units = replace(PLANTS, integer=np.array([True, True]))
    answer = solve_problem(units, [Liar({"x": np.array([1.5, 3.5]), "objective": 12})], Request())
    assert answer.status == "failed" and "fractional" in answer.message


def test_stopped_solver_keeps_only_a_feasible_point():
    kept = solve_problem(PLANTS, [Liar({"status": "stopped"})], Request())
    dropped = solve_problem(PLANTS, [Liar({"status": "stopped", "x": np.zeros(2)})], Request())
    assert (kept.status, kept.objective, kept.bound) == ("stopped", pytest.approx(11), None)
    assert (dropped.status, dropped.objective, dropped.x) == ("stopped", None, None)


def test_tolerance_follows_the_size_of_each_row():
    rows = problem([0, 0], [(1e9, [1, 0], INF), (1, [0, 1], INF)])
    assert violation(rows, np.array([1e9 - 10, 1])) is None
    assert violation(rows, np.array([1e9, 0.9999])) is not None


class Leaky:
    """Takes whatever is within 1e-5 of a whole number for whole, as real solvers may."""

    name = "leaky"

    def solve(self, problem, request):
        answer = Highs().solve(problem.relaxed(), request)
        if answer.x is not None and np.abs(answer.x - problem.rounded(answer.x)).max() > 1e-5:
            return Highs().solve(problem, request)
        return replace(answer, bound=answer.objective)


@pytest.mark.parametrize(("line", "backup", "cost"), [(100, 50, 110), (1000, 50, 500), (100, None, 110)])
def test_nothing_flows_through_a_line_that_is_not_built(solver, line, backup, cost):
    """Flow, backup and the binary that builds the line: flow <= 1e8 * built."""
    rows = [(10, [1, 1, 0], INF), (-INF, [1, 0, -1e8], 0)]
    big_m = problem([1, backup or 0, line], rows, upper=[INF, INF if backup else 0, 1], integer=[0, 0, 1])
    for tried in (Leaky(), FREE_SOLVERS[solver]):
        answer = solve_problem(big_m, [tried], Request(duals=True))
        assert (answer.status, answer.objective, answer.bound) == ("optimal", *[pytest.approx(cost)] * 2)
        assert answer.x[0] <= 1e8 * answer.x[2] and answer.x[2] in (0, 1)


def random_problem(seed, integer):
    random = np.random.default_rng(seed)
    rows = []
    for _ in range(3):
        side = random.integers(-4, 5)
        low, high = [(side, INF), (-INF, side), (side, side + 2), (side, side)][
            random.choice(4, p=[0.4, 0.3, 0.2, 0.1])
        ]
        rows.append((low, random.integers(-3, 4, 4), high))
    lower, upper = (-1, 2) if integer else (random.choice([-INF, -1, 0], 4), random.choice([INF, 0, 3], 4))
    return problem(random.uniform(-1, 1, 4), rows, lower=lower, upper=upper, integer=integer, offset=-3.25)


def test_random_mips_against_enumeration(solver):
    statuses = set()
    for seed in range(30):
        mip = random_problem(seed, integer=True)
        points = np.array(list(product(range(-1, 3), repeat=4)))
        rows = points @ mip.matrix.T
        costs = (points @ mip.cost + mip.offset)[((mip.row_lower <= rows) & (rows <= mip.row_upper)).all(axis=1)]
        answer = solve_problem(mip, [FREE_SOLVERS[solver]], Request())
        expected = ("optimal", pytest.approx(costs.min())) if costs.size else ("infeasible", None)
        assert (answer.status, answer.objective) == expected, seed
        statuses.add(answer.status)
    assert statuses == {"optimal", "infeasible"}


def test_random_lps_against_a_large_box(solver):
    """Within a box, an unbounded problem has an optimum that grows with the box."""
    statuses = set()
    for seed in range(40):
        lp = random_problem(seed, integer=False)
        boxed = Highs().solve(replace(lp, lower=lp.lower.clip(-1e6), upper=lp.upper.clip(max=1e6)), Request())
        answer = solve_problem(lp, [FREE_SOLVERS[solver]], Request())
        if boxed.x is None or boxed.objective < -500:
            assert answer.status == ("infeasible" if boxed.x is None else "unbounded"), seed
        else:
            assert answer.objective == pytest.approx(boxed.objective), seed
        statuses.add(answer.status)
    assert statuses == {"optimal", "infeasible", "unbounded"}


def test_time_limit_keeps_the_solution_and_its_bound(solver):
    hard = market_split()
    answer = solve_problem(hard, [FREE_SOLVERS[solver]], Request(duals=True).within(1.0))
    assert answer.status == "stopped" and "time limit" in answer.message
    assert violation(hard, answer.x) is None
    assert 0.99 < answer.bound < answer.objective
    assert answer.duals is not None


def test_gap_ends_the_search_and_keeps_a_true_bound(solver):
    hard = replace(market_split(), offset=1000.0)
    answer = solve_problem(hard, [FREE_SOLVERS[solver]], Request(mip_gap=0.2).within(60))
    assert answer.status == "optimal"
    assert answer.bound == pytest.approx(1000, abs=1e-3) and 1000.5 < answer.objective <= 1250


def test_warm_start_reaches_the_solver(solver):
    """The start is a perfect split that no search would find."""
    hard = market_split(6, 50)
    start = np.append(np.arange(50) % 2, np.full(12, np.nan))
    sides = hard.matrix @ np.nan_to_num(start)
    planted = replace(hard, row_lower=sides, row_upper=sides)
    answer = solve_problem(planted, [FREE_SOLVERS[solver]], Request(start=start).within(20))
    assert (answer.status, answer.objective) == ("optimal", pytest.approx(1))


def test_highs_leaves_nothing_for_the_garbage_collector():
    def alive():
        return sum(type(each) is SilentHighs for each in gc.get_objects())

    with collector_paused():
        before = alive()
        for _ in range(10):
            Highs().solve(PLANTS, Request())
        assert alive() <= before + 1  # the last thread may still be ending


def test_crash_gets_a_careful_second_try():
    class Brittle:
        name = "brittle"

        def solve(self, problem, request):
            return Answer("failed", message="It crashed.") if request.presolve else Highs().solve(problem, request)

    assert solve_problem(PLANTS, [Brittle()], Request()).objective == pytest.approx(11)
