"""Solves one group of years: build, solve, and build again for as long as the solution shows that more is needed."""

import time
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module

from nemodb.explain.failure import Explanation, explain
from nemodb.interrupts import stop_requested, stopping_at_ctrl_c
from nemodb.model.base.ledger import Ledgers
from nemodb.model.base.model import Model
from nemodb.model.base.years import Horizon
from nemodb.model.build import System, build, warn_of_solution
from nemodb.model.costs.curve_fit import fit_curves
from nemodb.model.network.power_flow import cancel_counterflow, lines_needing_direction
from nemodb.model.reduce.restore import restore
from nemodb.model.refinement import Refinement
from nemodb.model.warm_start import start_from
from nemodb.options import SolveOptions
from nemodb.progress import Progress
from nemodb.query.tree import Key
from nemodb.run.outcome import share_of
from nemodb.run.prepare import Prepared
from nemodb.solvers.matrix.problem import DEFAULT_MIP_GAP
from nemodb.solvers.solution import Solution
from nemodb.solvers.solve import solve_model

_MOST_ROUNDS = 60


def share_of_time(deadline: float | None, parts: int) -> float | None:
    """The deadline for the first of that many equal parts of the time that is left."""
    return None if deadline is None else time.monotonic() + (deadline - time.monotonic()) / parts


@dataclass
class Solved:
    system: System
    solution: Solution
    curve_error: float | None = None  # in the objective's unit
    seconds: float = 0.0  # that the solver took


@dataclass
class Optimizer:
    prepared: Prepared
    progress: Progress
    start: Mapping[str, Mapping[Key, float]]
    on_built: Callable[[Model], None]

    def solve(self, horizon: Horizon, past: Ledgers, deadline: float | None) -> Solved:
        solved = self._solve_in_rounds(horizon, past, Refinement(), deadline)
        if stop_requested.is_set():
            if solved.solution.objective is None or not horizon.is_last_group:
                raise KeyboardInterrupt  # there is no plan to save
            if solved.solution.status == "stopped":
                solved.solution.message = "The run was stopped with Ctrl-C. This is the best plan that it had found."
        return solved

    def _solve_in_rounds(
        self, horizon: Horizon, past: Ledgers, refinement: Refinement, deadline: float | None
    ) -> Solved:
        fallback: Solved | None = None  # a valid plan whose costs are not yet as exact as was asked
        for _ in range(_MOST_ROUNDS):
            with stopping_at_ctrl_c() if fallback else nullcontext():  # a plan in hand survives Ctrl-C in a build too
                solved = self._solve_once(horizon, past, refinement, deadline)
            system, solution = solved.system, solved.solution
            if solution.objective is None:
                if self._undo_shortcuts(solved):
                    continue
                return (
                    self._give_up(fallback, "the time ran out") if fallback and solution.status == "stopped" else solved
                )
            if undirected := lines_needing_direction(system.transfers) - refinement.directed:
                refinement.directed |= undirected
                self.progress.note(f"Adding direction binaries for {len(undirected)} lines and years.")
                continue
            if not restore(system):
                continue
            cancel_counterflow(system.transfers)
            if not self._refine(solved):
                warn_of_solution(system)
                return solved
            fallback = solved
            if solution.status == "stopped":
                return self._give_up(solved, "the time ran out")
        reason = f"{_MOST_ROUNDS} rounds were not enough"
        if fallback is None:
            return Solved(system, Solution("failed", solution.solver, solution.size, message=f"No plan: {reason}."))
        return self._give_up(fallback, reason)

    def _solve_once(self, horizon: Horizon, past: Ledgers, refinement: Refinement, deadline: float | None) -> Solved:
        scenario, options = self.prepared.scenario, self.prepared.options
        self.progress.stage("build")
        system = build(Model(scenario, options, horizon, past), refinement)
        self.on_built(system.model)
        scenario.problems.raise_errors()

        self.progress.stage("solve")
        if options.curve_tolerance is not None and options.mip_gap is None:
            options = replace(options, mip_gap=min(DEFAULT_MIP_GAP, options.curve_tolerance / 2))
        began = time.monotonic()
        with stopping_at_ctrl_c():
            solution = self._call_solver(system, options, deadline)
        return Solved(system, solution, seconds=time.monotonic() - began)

    def _call_solver(self, system: System, options: SolveOptions, deadline: float | None) -> Solution:
        warm = bool(self.start) and start_from(system.model, self.start) > 0
        return solve_model(
            system.model,
            options,
            duals=options.wants_prices,
            deadline=deadline,
            warm=warm,
            progress=self.progress,
            meanwhile=partial(import_module, "nemodb.results.tables"),
        )

    def _undo_shortcuts(self, solved: Solved) -> bool:
        """Whether a shortcut of ours may be why there is no solution. If so, it is not taken again."""
        shortcuts = solved.system.refinement.shortcuts
        if solved.solution.status == "unbounded" and self.prepared.options.reduce and shortcuts.allowed:
            shortcuts.allowed = False
            return True
        return solved.solution.status == "infeasible" and solved.system.ranges.widen_all_estimates()

    def _refine(self, solved: Solved) -> bool:
        """Whether the model has been told to come closer to the smooth curves, or to allow more."""
        system, objective = solved.system, solved.solution.objective
        assert objective is not None
        if refined := system.ranges.widen_reached_estimates():
            solved.solution.bound = None  # it holds only within ranges that have proved too narrow
        if system.curves.points:
            fit = fit_curves(system.model, system.curves, objective, self.prepared.options.curve_tolerance)
            solved.curve_error = fit.error
            if fit.refined:
                share = share_of(abs(fit.error), objective)
                self.progress.note(f"The segments are {share:.2e} off the smooth curves: adding kinks.")
            refined |= fit.refined
        return refined

    def _give_up(self, solved: Solved, reason: str) -> Solved:
        solved.solution.status = "stopped"
        solved.solution.message = f"The plan is valid, but {reason} before its cost curves were as exact as was asked."
        return solved

    def explain(self, solved: Solved, past: Ledgers, deadline: float | None) -> Explanation:
        self.progress.stage("explain")
        model, status = solved.system.model, solved.solution.status
        if any(plant.members or plant.idle for plant in solved.system.plants):
            refinement = solved.system.refinement
            apart = replace(refinement, shortcuts=replace(refinement.shortcuts, every_row=True))
            model = build(Model(model.scenario, model.options, model.horizon, past), apart).model
        return explain(model, self.prepared.options, status, deadline=deadline, seconds_per_solve=solved.seconds)
