"""`solve`: check, build, solve and save."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from nemodb.collector import collector_paused
from nemodb.database.access import prepare_for_results
from nemodb.database.save import save_run
from nemodb.model.base import quantities as q
from nemodb.model.base.model import Model
from nemodb.options import FilePath
from nemodb.problems import NemodbError
from nemodb.progress import Progress
from nemodb.results.economics.costly_limits import costly_limits
from nemodb.results.plan import Plan
from nemodb.run.capacity_from import with_capacity_from, with_verdict
from nemodb.run.check import audit
from nemodb.run.earlier import earlier_results
from nemodb.run.optimize import Optimizer, share_of_time
from nemodb.run.outcome import Run, share_of
from nemodb.run.prepare import Prepared, prepare
from nemodb.run.record import StageClock, run_row
from nemodb.solvers.matrix.write import write_model
from nemodb.solvers.solution import Solution
from nemodb.solvers.solve import require_solver


def solve(
    path: FilePath,
    *,
    solver: str | None = None,
    years: str | Sequence[int] | Sequence[Sequence[int]] | None = None,
    save: str | Sequence[str] | None = None,
    report_zeros: bool | None = None,
    continuous_transmission: bool | None = None,
    learning: bool | None = None,
    curve_tolerance: float | None = None,
    mip_gap: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    method: str | None = None,
    solver_options: Mapping[str, object] | Sequence[str] | None = None,
    write_model: FilePath | None = None,
    constraints: FilePath | Callable[[Any], object] | None = None,
    warm_start: FilePath | None = None,
    capacity_from: FilePath | None = None,
    def_views: bool | None = None,
    reduce: bool | None = None,
    config: FilePath | None = None,
    progress: Progress | None = None,
) -> Run:
    """Find the least-cost system for the scenario at `path`, and save the results in that file.

    The options are the flags of `nemodb solve`. One that is None comes from nemo.toml, then from the Setting table.
    `years` is a list of years, or a list of such lists for limited foresight. `save` names result tables to save
    besides the usual ones, or is "all". `constraints` is a Python file, or a function that is given the Pyomo model
    and adds to it. `capacity_from` is a solved scenario, whose plan is run in place of a new one.

    Bad input raises ScenarioError. A scenario without a solution raises nothing: see the status of the Run.
    """
    given = {name: value for name, value in locals().items() if name not in ("path", "config", "progress")}
    return solve_with(Path(path), given, None if config is None else Path(config), progress or Progress())


def solve_with(
    path: Path,
    given: Mapping[str, object],
    config: Path | None,
    progress: Progress,
    make_optimizer: Callable[..., Optimizer] = Optimizer,
) -> Run:
    began, clock = time.monotonic(), StageClock(progress)
    upgrade_notes = prepare_for_results(path)
    with collector_paused():
        prepared = prepare(path, given, config, clock, upgrade_notes)
        if prepared.options.capacity_from is not None:
            prepared = with_capacity_from(prepared, prepared.options.capacity_from)
        options = prepared.options
        run, solutions = solve_prepared(prepared, clock, began, make_optimizer)
        row = run_row(run, prepared, solutions, clock)
        saved = save_run(path, row, None if run.objective is None else run.tables, def_views=options.def_views)
    if saved != path:
        raise NemodbError(
            f"The run ended as {run.status}, but {path} could not be written to, as another program has locked it. "
            f"The results are in {saved}. Release the lock, and copy them from there or solve again."
        )
    return run


def solve_prepared(
    prepared: Prepared, progress: Progress, began: float, make_optimizer: Callable[..., Optimizer] = Optimizer
) -> tuple[Run, list[Solution]]:
    """Solve without saving. The time limit counts from `began`, on the monotonic clock."""
    options = prepared.options
    require_solver(options)
    deadline = None if options.time_limit is None else began + options.time_limit
    run, solutions = solve_groups(prepared, progress, deadline, make_optimizer)
    return with_verdict(run, prepared.scenario), solutions


def solve_groups(
    prepared: Prepared, progress: Progress, deadline: float | None, make_optimizer: Callable[..., Optimizer]
) -> tuple[Run, list[Solution]]:
    """Solve each group of years in turn."""
    scenario, options, groups = prepared.scenario, prepared.options, prepared.horizons

    def on_built(model: Model) -> None:
        if len(groups) == 1:
            audit(prepared, model)
        if options.write_model is not None and not scenario.problems.has_errors:
            target = options.write_model
            write_model(model, target if len(groups) == 1 else target.with_stem(f"{target.stem}_{model.years[0]}"))

    if len(groups) > 1:  # so that a mistake in the last years is not found after solving the first
        audit(prepared)
    optimizer = make_optimizer(prepared, progress, earlier_results(options), on_built)
    plan, solutions, curve_errors = Plan(scenario), [], []
    for remaining, horizon in zip(range(len(groups), 0, -1), groups, strict=True):
        span = f"{horizon.years[0]} to {horizon.years[-1]}"
        if len(groups) > 1:
            progress.note(f"Years {span}.")
        share = share_of_time(deadline, remaining)
        solved = optimizer.solve(horizon, plan.ledgers, share)
        solutions.append(solution := solved.solution)
        if solution.objective is None:
            run = Run(solution.status, solution.solver, message=solution.message, problems=list(scenario.problems))
            if solution.status in ("infeasible", "unbounded"):
                explanation = optimizer.explain(solved, plan.ledgers, deadline)
                run = replace(run, message=explanation.text, conflict=explanation.rows)
            where = f"In the years {span}, given what was decided before them: " if len(solutions) > 1 else ""
            return replace(run, message=where + run.message), solutions
        curve_errors += [] if solved.curve_error is None else [solved.curve_error]
        progress.stage("results")
        plan.add_group(solved.system, solution.duals)
        solution.duals = {}
    return _finish(prepared, plan, solutions, curve_errors), solutions


def _finish(prepared: Prepared, plan: Plan, solutions: list[Solution], curve_errors: list[float]) -> Run:
    from nemodb.results.tables import result_tables  # with pandas, which is loaded while the solver runs

    objective = sum(solution.objective or 0.0 for solution in solutions)
    solver = ", ".join(dict.fromkeys(solution.solver for solution in solutions))
    costs = [*plan.ledgers[q.DISCOUNTED_COST].values()]
    penalty = math.fsum(plan.ledgers[q.SHORTFALL_PENALTY].values())
    booked = math.fsum([*costs, *plan.ledgers[q.PREFERENCE].values(), penalty])
    problems, size = list(prepared.scenario.problems), math.fsum(map(abs, costs)) + penalty
    if abs(booked - objective) > sum(solution.tolerance for solution in solutions) + 1e-6 * size:
        message = f"The costs add up to {booked:.10g}, but the objective is {objective:.10g}. Nothing was saved."
        if prepared.options.constraints is not None:
            message += " Custom constraints must leave the objective as it is, and add their costs with model.add_cost."
        return Run("failed", solver, message=message, problems=problems)
    return Run(
        "optimal" if all(solution.status == "optimal" for solution in solutions) else "stopped",
        solver,
        objective,
        # A group's bound holds only given the groups before it, so their sum bounds nothing.
        solutions[0].bound if len(solutions) == 1 else None,
        math.fsum(costs),
        share_of(sum(curve_errors), objective) if curve_errors else None,
        " ".join(dict.fromkeys(solution.message for solution in solutions if solution.message)),
        problems=problems,
        tables=result_tables(plan, prepared.options),
        costly_limits=costly_limits(prepared.scenario, plan.economics.sensitivities, objective),
    )
