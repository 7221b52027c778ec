"""The interior point that the search starts from. It may be poor or missing, but must never mislead."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import sparse

import nemodb
from nemodb.solvers.decompose import newton, start
from nemodb.solvers.decompose.benders import Benders
from nemodb.solvers.decompose.newton import NewtonSystem, Singular
from nemodb.solvers.decompose.split import MASTER
from nemodb.solvers.decompose.workers import Workers
from nemodb.solvers.matrix.problem import Request
from tests.solvers.decompose.support import decompose, direct, generated
from tests.solvers.support import Notes


@pytest.fixture(autouse=True)
def every_problem_gets_one(monkeypatch):
    monkeypatch.setattr(start, "LEAST_NONZEROS", 0)


@pytest.mark.parametrize("seed", range(10))
def test_a_step_year_by_year_is_that_of_the_whole_system(seed, monkeypatch):
    monkeypatch.setattr(newton, "_LONGEST_COLUMN", 2 + seed)
    chance = np.random.default_rng(seed)
    row_years, column_years = chance.integers(MASTER, 3, 40), chance.integers(MASTER, 3, 30)
    may_meet = (row_years[:, None] == column_years) | (column_years == MASTER)
    matrix = chance.normal(size=may_meet.shape) * may_meet * (chance.random(may_meet.shape) < 0.25)
    weights, slack, side = 10 ** chance.uniform(-2, 2, 30), 10 ** chance.uniform(-2, 2, 40), chance.normal(size=70)
    with ThreadPoolExecutor(2) as pool:
        system = NewtonSystem(sparse.csc_array(matrix), row_years, column_years, Workers(pool))
        system.factorise(weights, slack)
    whole = np.block([[-np.diag(weights), matrix.T], [matrix, np.diag(slack)]])
    assert system.solve(side) == pytest.approx(np.linalg.solve(whole, side), rel=1e-6, abs=1e-8)


@pytest.mark.parametrize("shape", [{}, {"budget": True, "links": "trade"}, {"carry_over": True}], ids=str)
def test_from_it_the_search_needs_few_rounds_and_builds_no_traces(tmp_path, shape):
    case, heard = generated(tmp_path, **shape), Notes()
    nemodb.solve(case.path, method="decompose", progress=heard)
    assert heard.updates[0].startswith("finding a start")
    assert 1 <= sum(update.startswith("round") for update in heard.updates) <= 3
    # Free capacity is worked out from the activity afterwards, and shares in its rounding.
    assert case.sql("SELECT min(val) FROM vnewcapacity WHERE t IN (SELECT t FROM CapitalCost)")[0][0] > 1e-6


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("noise", [1e-4, 0.3])
def test_wrong_duals_give_weak_cuts_but_no_wrong_answer(tmp_path, monkeypatch, seed, noise):
    case, chance, settle = (
        generated(tmp_path, seed=seed, budget=seed % 2),
        np.random.default_rng(seed),
        Benders.settle_near,
    )

    def misled(self, x, duals, error):
        settle(self, x * chance.normal(1, noise, len(x)), duals * chance.normal(1 + noise, noise, len(duals)), noise)

    optimum = direct(case).objective
    monkeypatch.setattr(Benders, "settle_near", misled)
    run = decompose(case)
    assert run.objective == pytest.approx(optimum, rel=1e-6)
    assert run.bound <= optimum * (1 + 1e-9)


def singular(*_):
    raise Singular


@pytest.mark.parametrize(
    "obstacle", [(NewtonSystem, "factorise", singular), (start, "_SHARE_OF_MEMORY", 0), (start, "_MOST_STEPS", 2)]
)
def test_without_one_the_search_starts_cold(tmp_path, monkeypatch, obstacle):
    case = generated(tmp_path)
    optimum = direct(case).objective
    monkeypatch.setattr(*obstacle)
    assert decompose(case).objective == pytest.approx(optimum, rel=1e-6)


def test_the_time_limit_holds_while_it_is_sought(tmp_path, monkeypatch):
    class Slow(Notes):
        def update(self, text):
            super().update(text)
            monkeypatch.setattr(Request, "seconds_left", 0.0)

    heard = Slow()
    run = nemodb.solve(generated(tmp_path).path, method="decompose", time_limit=100, progress=heard)
    assert (run.status, run.objective, len(heard.updates)) == ("stopped", None, 1)
