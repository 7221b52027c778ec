"""Our search over learning curves finds what HiGHS' own branch and bound does, with a true bound."""

import signal

import pytest
from pytest import approx

import nemodb
from nemodb.interrupts import stop_requested
from nemodb.model.base.model import Model
from nemodb.model.build import build
from nemodb.progress import Progress
from nemodb.run.prepare import prepare
from nemodb.solvers.decompose.attempt import is_likely_faster
from nemodb.solvers.decompose.branch_and_bound import BranchAndBound
from nemodb.solvers.decompose.split import years_of_columns
from nemodb.solvers.matrix.compile import compile_model
from tests.cli.running import run as command
from tests.model.examples import EXAMPLES
from tests.solvers.decompose.support import direct, generated, method_used
from tests.support import power_system, seeds

A = "all"


@pytest.fixture
def searches(monkeypatch):
    """Those that ran to their end, so that a silent fall back on a direct solve fails the test."""
    ended, run = [], BranchAndBound.run
    monkeypatch.setattr(BranchAndBound, "run", lambda search: (run(search), ended.append(search)))
    return ended


@pytest.mark.parametrize("method", ["auto", "decompose"])
@pytest.mark.parametrize(("demand", "cost"), [(50, 2 * 50 * 0.08), (200, 16 + (200 - 80) / 17)])
def test_a_curve_pays_only_if_enough_is_built(path, searches, method, demand, cost):
    """Cumulative cost is 2 * sqrt(x), with kinks at 1, 81 and 625. A unit costs 1 / 5 and then 1 / 17.

    Along the chord from end to end it costs 1 / 13, which always seems to beat two years of gas.
    """
    case = power_system(path, years=(2020, 2021), plants=(("gas", 0.08), ("solar", 0)), demand=demand)
    curve = {"TL_SC0": 1, "TL_CCAP0": 1, "TL_CCAPM": 625, "TL_PRAT": 0.5**0.5, "TL_SEG": 2, "OperationalLife": 2}
    case.add(**{table: [(A, "solar", val)] for table, val in curve.items()})
    assert case.cost(method=method) == approx(cost)
    assert searches


@pytest.mark.parametrize("method", ["auto", "decompose"])
@pytest.mark.parametrize("seed", seeds(1, 12))
def test_optimum_is_that_of_a_direct_solve(tmp_path, searches, method, seed):
    shape = {"regions": 1, "years": 5, "slices": 4, "learners": 3, "segments": 4}
    case = generated(tmp_path, seed=seed, first_cost=(130, 70, 300)[seed % 3], curve_end=(4, 40)[seed % 2], **shape)
    if seed % 4 == 0:  # early years then reach fewer segments, and the curve's height is in a row
        case.add(
            TotalAnnualMaxCapacityInvestment=[("R1", "new_solar_1", A, 2), ("R1", "new_wind_3", 2025, 0)],
            TechnologySubsidy=[("R1", "new_wind_3", A, 500)],
        )
    optimum = direct(case).objective
    run = nemodb.solve(case.path, method=method, mip_gap=1e-6)
    assert (run.status, run.objective) == ("optimal", approx(optimum, rel=1e-6))
    assert run.bound <= optimum * (1 + 1e-9) and run.gap <= 1e-6
    assert searches and method_used(case) == ("direct" if method == "auto" else method)


@pytest.mark.parametrize("method", ["auto", "decompose"])
@pytest.mark.parametrize(
    ("size", "cost"), [(150, 16 + 70 / 17 + 2 * 50 * 0.08), (70, 16 + 130 / 17), (400, 2 * 200 * 0.08)]
)
def test_a_curve_is_followed_in_whole_units(path, searches, method, size, cost):
    """The curve above. It is best to build one unit and burn gas for the rest, three units, and none."""
    case = power_system(path, years=(2020, 2021), plants=(("gas", 0.08), ("solar", 0)), demand=200)
    curve = {"TL_SC0": 1, "TL_CCAP0": 1, "TL_CCAPM": 625, "TL_PRAT": 0.5**0.5, "TL_SEG": 2, "OperationalLife": 2}
    case.add(**{table: [(A, "solar", val)] for table, val in curve.items()})
    case.add(CapacityOfOneTechnologyUnit=[(A, "solar", A, size)])
    assert case.cost(method=method) == approx(cost)
    assert searches


@pytest.mark.parametrize("method", [pytest.param("auto", marks=pytest.mark.slow), "decompose"])
@pytest.mark.parametrize("others", ["new_lines", "whole_units", "exponents"])
@pytest.mark.parametrize("seed", seeds(1, 12))
def test_optimum_with_other_integers_is_that_of_a_direct_solve(tmp_path, searches, method, others, seed):
    shape = {"years": 3, "slices": 4, "learners": 2, "segments": 3, others: 1 + seed % 4}
    case = generated(tmp_path, seed=seed, first_cost=(100, 70, 300)[seed % 3], **shape)
    case.sql("UPDATE ResidualCapacity SET val = 0.5 * val")  # so that more than the learners is built
    optimum = direct(case).objective
    run = nemodb.solve(case.path, method=method, mip_gap=1e-6)
    assert (run.status, run.objective) == ("optimal", approx(optimum, rel=1e-6))
    assert run.bound <= optimum * (1 + 1e-9) and run.gap <= 1e-6
    assert searches


def test_units_that_do_not_fit_their_limits_are_explained(tmp_path):
    case = generated(tmp_path, learners=2, whole_units=5)
    case.add(TotalAnnualMinCapacityInvestment=[("R1", "ccgt_1", 2026, 0.1)])
    case.add(TotalAnnualMaxCapacityInvestment=[("R1", "ccgt_1", 2026, 0.3)])
    said = command("solve", case.path)
    assert said.exit_code == 3 and "TotalAnnualMaxCapacityInvestment row" in said.output


@pytest.mark.parametrize("name", [name for name, example in EXAMPLES.items() if "TL_SEG" in example.given])
def test_examples_keep_their_optimum(name, path):
    example = EXAMPLES[name]
    assert example.make(path).cost(save=[], **example.options) == approx(example.cost, rel=1e-6)


@pytest.mark.parametrize(("slices", "is_split"), [(2, False), (48, True)])
def test_auto_splits_off_years_that_are_larger_than_their_cuts(tmp_path, slices, is_split):
    prepared = prepare(generated(tmp_path, slices=slices, learners=1).path, {}, None, Progress())
    model = build(Model(prepared.scenario, prepared.options, prepared.horizons[0])).model
    compiled = compile_model(model)
    assert is_likely_faster(compiled.problem, years_of_columns(model, compiled)) == is_split


@pytest.mark.parametrize("has_plan", [True, False])
def test_ctrl_c_saves_the_best_plan_if_there_is_one(tmp_path, monkeypatch, has_plan):
    case, step = generated(tmp_path, regions=1, learners=3), "_expand" if has_plan else "_rough_search"
    original = getattr(BranchAndBound, step)

    def interrupted(*arguments):
        if not stop_requested.is_set():
            signal.raise_signal(signal.SIGINT)
        return original(*arguments)

    monkeypatch.setattr(BranchAndBound, step, interrupted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        said = command("solve", case.path, "--mip-gap", "0")
    finally:
        signal.signal(signal.SIGINT, before)
    assert said.exit_code == (4 if has_plan else 130)
    assert ("stopped with Ctrl-C" if has_plan else "Interrupted") in said.output
    saved = case.sql("SELECT status, bound < objective FROM SolveRun")
    assert saved == [("stopped", 1)] * has_plan and not stop_requested.is_set()
