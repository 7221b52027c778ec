import sys
import time
from dataclasses import replace
from pathlib import Path

import pyomo.core as pyo
import pytest

from nemodb.options import SolveOptions
from nemodb.problems import NemodbError
from nemodb.solvers.backends.cbc import Cbc
from nemodb.solvers.matrix import problem as problem_module
from nemodb.solvers.matrix.problem import Request
from nemodb.solvers.retry import solve_problem
from nemodb.solvers.solve import require_solver, solve_model
from tests.solvers.support import Notes, bare_model, market_split, two_plants
from tests.support import need_program, power_system


def solve(model, solver="auto", *, duals=False, warm=False, progress=None, **options):
    options = SolveOptions(solver=solver, **options)
    return solve_model(model, options, duals=duals, warm=warm, progress=progress or Notes())


def test_lp_has_every_digit_and_duals(solver):
    model, cheap, dear = two_plants()
    solution = solve(model, solver, duals=True)
    assert (solution.status, solution.solver) == ("optimal", solver)
    assert (cheap.value, dear.value) == pytest.approx((2, 4 / 3), rel=1e-14)
    assert (solution.objective, solution.bound) == pytest.approx((106, 106), rel=1e-14)
    assert solution.duals[model.pyomo.demand] == pytest.approx(3)
    assert solution.duals[model.pyomo.cap] == pytest.approx(-2)


def test_mip_has_the_duals_of_its_fixed_lp(solver):
    model, cheap, dear = two_plants(units=True)
    solution = solve(model, solver, duals=True)
    assert dear.value == 2
    assert cheap.value == pytest.approx(4 / 3, rel=1e-14)
    assert solution.objective == pytest.approx(106 + 4 / 3)
    assert solution.bound == pytest.approx(solution.objective)
    assert solution.size.integers == 1
    assert solution.duals[model.pyomo.demand] == pytest.approx(1)


def test_highs_prints_nothing(capfd):
    solve(two_plants(units=True)[0], "highs")
    assert capfd.readouterr() == ("", "")


def test_highs_in_a_child_process(monkeypatch):
    monkeypatch.setattr(problem_module, "SMALL_NONZEROS", 0)
    model, _, dear = two_plants()
    solution = solve(model, "highs", duals=True, solver_options={"log_file": "highs.log"})
    assert (solution.objective, dear.value, solution.duals[model.pyomo.demand]) == pytest.approx((106, 4 / 3, 3))
    assert "Optimal" in Path("highs.log").read_text()


def test_glpk_by_name():
    need_program("glpsol")
    model, _, dear = two_plants(units=True)
    idle = model.variables("idle", "")((), lower=2)
    solution = solve(model, "glpk", duals=True, mip_gap=1e-9)
    assert (solution.status, solution.solver, dear.value, idle.value) == ("optimal", "glpk", 2, 2)
    assert solution.objective == pytest.approx(106 + 4 / 3)
    assert solution.duals[model.pyomo.demand] == pytest.approx(1)


@pytest.mark.slow
@pytest.mark.parametrize("units", [False, True])
def test_glpk_without_an_optimum(units):
    need_program("glpsol")
    model, _, dear = two_plants(units=units)
    dear.setub(1)
    assert solve(model, "glpk").status == "infeasible"
    dear.setub(None)
    model.pyomo.objective.expr = -dear
    assert solve(model, "glpk").status == "unbounded"


@pytest.mark.slow
def test_glpk_options():
    need_program("glpsol")
    assert solve(two_plants()[0], "glpk", solver_options={"tmlim": "50"}).status == "optimal"
    with pytest.raises(NemodbError, match="glpk does not accept nonsense=1"):
        require_solver(SolveOptions(solver="glpk", solver_options={"nonsense": "1"}))


def test_no_rows_and_a_constant_objective(solver):
    model = bare_model()
    model.pyomo.objective = pyo.Objective(expr=7.5)
    assert solve(model, solver, duals=True).objective == 7.5


def test_variables_in_no_row_keep_to_their_bounds(solver):
    model, _, _ = two_plants()
    idle = model.variables("idle", "k")
    high, low, paid = idle((1,), lower=2), idle((2,), lower=None, upper=-1), idle((3,), upper=4)
    model.pyomo.objective.expr -= paid
    assert solve(model, solver).objective == pytest.approx(102)
    assert high.value >= 2 and low.value <= -1 and paid.value == 4
    high.setub(1)
    assert solve(model, solver).status == "infeasible"


def test_fixed_variables_are_constants(solver):
    model, cheap, dear = two_plants()
    cheap.fix(1)
    assert solve(model, solver).objective == pytest.approx(108)
    assert (cheap.value, dear.value) == pytest.approx((1, 7 / 3))


@pytest.mark.parametrize(("cost", "value"), [(2, 1), (-2, 4)])
def test_ranged_row_has_the_dual_of_the_side_that_binds(solver, cost, value):
    model = bare_model()
    x = model.variables("x", "")(())
    model.pyomo.band = pyo.Constraint(expr=(2, x + 1, 5))
    model.pyomo.objective = pyo.Objective(expr=cost * x)
    assert solve(model, solver, duals=True).duals[model.pyomo.band] == pytest.approx(cost)
    assert x.value == pytest.approx(value)


@pytest.mark.parametrize(("bound", "status"), [(1, "infeasible"), (0.1 + 0.2, "optimal"), (-1, "optimal")])
def test_row_whose_variables_cancel(solver, bound, status):
    model, cheap, _ = two_plants()
    model.pyomo.odd = pyo.Constraint(expr=cheap - cheap + 0.3 >= bound)
    assert solve(model, solver).status == status


@pytest.mark.parametrize("units", [False, True])
def test_infeasible_and_unbounded_are_told_apart(solver, units):
    model, cheap, dear = two_plants(units=units)
    model.pyomo.objective.expr = cheap - dear
    assert solve(model, solver).status == "unbounded"
    model.pyomo.floor = pyo.Constraint(expr=cheap >= 3)
    solution = solve(model, solver)
    assert (solution.status, solution.objective) == ("infeasible", None)


def test_tiny_costs_still_decide(solver):
    model, cheap, dear = two_plants()
    model.pyomo.objective.expr = 1e-10 * (cheap + 3 * dear)
    solution = solve(model, solver, duals=True)
    assert cheap.value == pytest.approx(2)
    assert (solution.objective, solution.duals[model.pyomo.demand]) == pytest.approx((6e-10, 3e-10), abs=1e-20)


def test_what_no_solver_can_take_is_named():
    model, cheap, dear = two_plants()
    model.pyomo.mine = pyo.Constraint(expr=cheap * dear <= 1)
    with pytest.raises(NemodbError, match=r"(?s)mine.*must be linear"):
        solve(model)
    model.pyomo.mine.set_value(cheap <= 1e25 * model.variables("built", "", integer=True)(()))
    with pytest.raises(NemodbError, match=r"Constraint mine .* too large"):
        solve(model)
    model.pyomo.mine.deactivate()
    model.pyomo.second = pyo.Objective(expr=cheap)
    with pytest.raises(NemodbError, match="one objective"):
        solve(model)


@pytest.mark.parametrize("start", [2, 7, 0, 1.4])
def test_any_warm_start_ends_at_the_optimum(solver, start):
    model, cheap, dear = two_plants(units=True)
    cheap.stale = True
    dear.set_value(start, skip_validation=True)
    assert solve(model, solver, warm=True).objective == pytest.approx(106 + 4 / 3)


def test_auto_says_what_it_chose():
    notes = Notes()
    assert solve(two_plants()[0], progress=notes).solver == "highs"
    assert notes.notes == ["Solving a small linear problem with highs."]


def test_auto_keeps_to_the_solver_that_takes_the_options():
    need_program("cbc")
    assert solve(two_plants()[0], solver_options={"primalTolerance": "1e-8", "barrier": ""}).solver == "cbc"


def test_auto_does_without_cbc(monkeypatch):
    monkeypatch.setattr(problem_module, "SMALL_NONZEROS", 0)
    monkeypatch.setenv("PATH", "")
    assert solve(two_plants()[0]).solver == "highs"


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("cbc", "apt install coinor-cbc"),
        ("xpress", "pyomo help"),
        ("hihgs", "Did you mean 'highs'"),
        (sys.executable, "Use auto"),
    ],
)
def test_missing_solver(monkeypatch, name, hint):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(NemodbError, match=hint):
        require_solver(SolveOptions(solver=name))


@pytest.mark.parametrize("option", [("presolv3", "off"), ("presolve", "perhaps"), ("threads", "many")])
def test_bad_option_is_an_error(solver, option):
    with pytest.raises(NemodbError, match=option[0]):
        require_solver(SolveOptions(solver=solver, solver_options=dict([option])))


def test_shared_options_are_used_or_passed_over_with_a_note(solver):
    notes = Notes()
    shared = {"MIPFocus": "1", "presolve": "off", "simplex_iteration_limit": "0", "maxIterations": "0"}
    assert solve(two_plants()[0], solver, shared_solver_options=shared, progress=notes).status == "stopped"
    other = "maxIterations" if solver == "highs" else "simplex_iteration_limit"
    assert notes.notes == [f"Passed over as unknown to {solver}: MIPFocus, {other}."]


def test_threads_may_differ_within_a_process(solver):
    for threads in (1, 3, None, 2):
        notes = Notes()
        assert solve(two_plants(units=True)[0], solver, threads=threads, progress=notes).status == "optimal"
        assert not notes.notes


def test_no_time_left(solver):
    solution = solve_model(two_plants()[0], SolveOptions(solver=solver), deadline=time.monotonic() - 1)
    assert (solution.status, solution.objective) == ("stopped", None)


def test_cbc_without_its_log_gives_no_bound_within_a_gap():
    need_program("cbc")
    request = Request(mip_gap=0.2, options={"logLevel": "0"}).within(60)
    answer = solve_problem(replace(market_split(), offset=1000.0), [Cbc()], request)
    assert (answer.status, answer.bound) == ("optimal", None)


def test_limited_foresight_has_no_bound(path):
    run = power_system(path, years=(2020, 2021)).solve(years=[[2020], [2021]])
    assert (run.status, run.objective, run.bound, run.gap) == ("optimal", pytest.approx(20), None, None)
