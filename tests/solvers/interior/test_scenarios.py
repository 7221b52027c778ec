"""Whole runs by the interior-point method, on small scenarios that are made to count as large."""

import pytest
from pytest import approx

import nemodb
from nemodb.solvers import auto
from nemodb.solvers.interior import solver
from nemodb.solvers.matrix import problem as problems
from tests.model.random_scenarios import random_system
from tests.solvers.decompose.support import decompose, direct, generated, method_used
from tests.solvers.support import Notes
from tests.support import seeds

SHAPES = {
    "lines and storage": {},
    "one year": {"years": 1, "slices": 48},
    "storage across years": {"carry_over": True, "links": "none"},
    "trade under a budget": {"links": "trade", "budget": True, "plants": 10, "storage": False},
}


@pytest.fixture
def make_large(monkeypatch):
    return lambda: monkeypatch.setattr(problems, "SMALL_NONZEROS", 0)


@pytest.mark.parametrize("shape", SHAPES)
def test_it_builds_what_a_direct_solve_builds_and_no_trace_of_anything_else(tmp_path, shape, make_large):
    case, built = generated(tmp_path, **SHAPES[shape]), "SELECT r, t, y, val FROM vnewcapacity"
    built += " WHERE t IN (SELECT t FROM CapitalCost)"
    optimum, expected = direct(case).objective, {row[:3]: row[3] for row in case.sql(built)}
    make_large()
    assert decompose(case).objective == approx(optimum, rel=1e-9)
    assert {row[:3]: row[3] for row in case.sql(built)} == approx(expected, rel=1e-5)


@pytest.mark.parametrize("seed", seeds(3, 60))
def test_same_optimum_on_systems_with_a_mix_of_all_features(path, seed, make_large):
    case = random_system(path, seed)
    optimum = direct(case).objective
    make_large()
    assert decompose(case, save="vfuelprice").objective == approx(optimum, rel=1e-8)


def test_prices_pay_for_one_more_unit_of_demand(tmp_path, make_large):
    case, step = generated(tmp_path, regions=1, links="none"), 1e-5
    case.sql("DELETE FROM ReserveMargin")  # so that the peak's price has to pay for capacity
    case.sql("UPDATE DiscountRate SET val = 0")
    make_large()
    run = decompose(case, save="vfuelprice")
    [(worth,)] = case.sql(
        "SELECT total(p.val * s.val * d.val) FROM vfuelprice p JOIN SpecifiedDemandProfile s USING (r, f, l)"
        " JOIN SpecifiedAnnualDemand d ON (d.r, d.f, d.y) = (p.r, p.f, p.y)"
    )
    case.sql("UPDATE SpecifiedAnnualDemand SET val = val * ?", 1 + step)
    assert step * worth == approx(decompose(case).objective - run.objective, rel=1e-4)


@pytest.mark.parametrize(
    ("options", "seconds", "method"),
    [
        ({}, (2, 1), "decompose"),
        ({}, (1, 2), "direct"),
        ({"method": "decompose"}, (1, 2), "decompose"),
        ({"method": "direct"}, (2, 1), "direct"),
        ({"solver": "highs"}, (2, 1), "direct"),
    ],
)
def test_on_one_core_auto_follows_its_estimate_unless_told(tmp_path, monkeypatch, make_large, options, seconds, method):
    case = generated(tmp_path, regions=1, years=2)
    optimum = direct(case).objective
    make_large()
    monkeypatch.setattr(auto, "estimated_seconds", lambda *_: seconds)
    assert (case.cost(threads=1, **options), method_used(case)) == (approx(optimum), method)


@pytest.mark.parametrize("seconds", [(1, 1), (1, 1e-9)], ids=["race", "short try"])
def test_if_it_fails_another_method_gives_the_plan(tmp_path, monkeypatch, make_large, seconds):
    case = generated(tmp_path, regions=1, years=2)
    optimum = direct(case).objective
    make_large()
    monkeypatch.setattr(auto, "estimated_seconds", lambda *_: seconds)
    monkeypatch.setattr(solver, "_MOST_STEPS", 2)
    assert (case.cost(threads=2), method_used(case)) == (approx(optimum), "direct")


def test_an_infeasible_scenario_is_explained_as_usual(tmp_path, make_large):
    case, heard = generated(tmp_path, regions=1, years=2), Notes()
    case.sql("INSERT INTO TotalTechnologyAnnualActivityUpperLimit (r, t, y, val) VALUES ('all', 'all', 'all', 0.001)")
    make_large()
    run = nemodb.solve(case.path, method="decompose", progress=heard)
    assert run.status == "infeasible" and "TotalTechnologyAnnualActivityUpperLimit" in run.message
    assert any("Solving directly" in note for note in heard.notes)
