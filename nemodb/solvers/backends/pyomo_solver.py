"""Any other solver that Pyomo knows, by name. It runs in a child process, on a model rebuilt from the arrays."""

import logging
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from io import StringIO
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.log import LoggingIntercept
from scipy import sparse

from nemodb.model.base.algebra import linear
from nemodb.problems import suggest
from nemodb.progress import Progress
from nemodb.solvers.backends.process import run_function
from nemodb.solvers.matrix.problem import DEFAULT_MIP_GAP, Answer, Problem, Request
from nemodb.solvers.matrix.write import with_offset_as_column

# What each calls its time limit, relative gap and number of threads.
_OPTION_NAMES = {
    "glpk": ("tmlim", "mipgap", ""),
    "gurobi": ("TimeLimit", "MIPGap", "Threads"),
    "cplex": ("timelimit", "mip_tolerances_mipgap", "threads"),
    "xpress": ("maxtime", "miprelstop", "threads"),
    "scip": ("limits/time", "limits/gap", ""),
    "mosek": ("dparam.optimizer_max_time", "dparam.mio_tol_rel_gap", "iparam.num_threads"),
    "highs": ("time_limit", "mip_rel_gap", "threads"),
    "cbc": ("seconds", "ratioGap", "threads"),
}
_STATUS: dict[str, Any] = {
    **dict.fromkeys(("optimal", "globallyOptimal", "locallyOptimal"), "optimal"),
    **dict.fromkeys(("infeasible", "unbounded", "infeasibleOrUnbounded"), "undecided"),
    **dict.fromkeys(("maxTimeLimit", "maxIterations", "maxEvaluations", "feasible", "userInterrupt"), "stopped"),
}
_PROBE_SECONDS = 30.0


@dataclass(frozen=True)
class PyomoSolver:
    name: str

    def missing(self) -> str | None:
        factory = _factory()
        # Pyomo would run any other name as a program, and the name may come from a scenario file.
        if self.name not in factory:
            return f"There is no solver {self.name!r}." + suggest(
                self.name, ["auto", *factory], "Use auto, highs, cbc or the name that Pyomo gives to a solver."
            )
        if _available(self.name):
            return None
        how = (
            "Install it with `apt install glpk-utils`, `brew install glpk` or `conda install -c conda-forge glpk`"
            if self.name == "glpk"
            else "Install it, with its licence if it needs one, so that `pyomo help --solvers` marks it as available"
        )
        return f"The solver {self.name} is not installed. {how}, or use `--solver highs`, which comes with nemodb."

    def refuses(self, option: str, value: str) -> str | None:
        """Pyomo has no list of a solver's options, so each is tried on a problem of one variable."""
        one = np.ones(1)
        trivial = Problem(one, sparse.csc_array([[1.0]]), one, 2 * one, 0 * one, 2 * one, np.zeros(1, dtype=bool))
        answer = self.solve(trivial, Request(options={option: value}).within(_PROBE_SECONDS))
        return f"{self.name} does not accept {option}={value}. {answer.message}" if answer.status == "failed" else None

    def solve(self, problem: Problem, request: Request) -> Answer:
        _, gap, threads = _option_names(self.name)
        if problem.is_mip and request.mip_gap != DEFAULT_MIP_GAP and not gap:
            request.progress.note(f"{self.name} keeps its own gap. Set another with --solver-option.")
        if (request.threads or 1) > 1 and not threads:
            request.progress.note(f"{self.name} keeps its own number of threads.")
        arguments = {
            "name": self.name,
            "problem": with_offset_as_column(problem),
            "request": replace(request, progress=Progress(), called_off=None, meanwhile=None, pythons=[]),
            "until": time.time() + request.seconds_left,
        }
        return run_function(_run, arguments, request)


def _factory() -> Any:
    import pyomo.environ  # slow, and needed for no other solver

    return pyomo.environ.SolverFactory


def _available(name: str) -> bool:
    with LoggingIntercept(StringIO(), "pyomo", logging.DEBUG):
        return bool(_factory()(name).available(exception_flag=False))


def _option_names(solver: str) -> tuple[str, str, str]:
    return next((names for family, names in _OPTION_NAMES.items() if family in solver), ("", "", ""))


def _run(name: str, problem: Problem, request: Request, until: float, report: Callable[..., None]) -> Answer:
    solver = _factory()(name)
    model = _as_pyomo(problem)
    seconds = until - time.time()
    values = (max(1, int(seconds)) if math.isfinite(seconds) else None, request.mip_gap, request.threads)
    settings = {option: value for option, value in zip(_option_names(name), values, strict=True) if option}
    for option, value in {**settings, **request.options}.items():
        if value is not None:
            solver.options[option] = _typed(value)
    keywords = {}
    if request.start is not None and getattr(solver, "warm_start_capable", bool)():
        keywords["warmstart"] = True
        for j in np.flatnonzero(~np.isnan(request.start)).tolist():
            model.x[j].set_value(float(request.start[j]), skip_validation=True)
    results = solver.solve(model, load_solutions=False, **keywords)
    answer = _answer(problem, model, results, getattr(solver, "_log", None) or "")
    # For a solver that reports no bound, Pyomo may fill in the objective.
    return answer if any(_option_names(name)) else replace(answer, bound=None)


def _typed(value: object) -> object:
    """Solvers with a Python interface want numbers as numbers."""
    for kind in (int, float):
        try:
            return kind(str(value))
        except ValueError:
            continue
    return value


def _as_pyomo(problem: Problem) -> Any:
    def finite(bounds: Any) -> list[float | None]:
        return [bound if math.isfinite(bound) else None for bound in bounds.tolist()]

    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(problem.cost)))
    x = list(model.x.values())
    for variable, integer, *bounds in zip(
        x, problem.integer, finite(problem.lower), finite(problem.upper), strict=True
    ):
        variable.domain, variable.bounds = pyo.Integers if integer else pyo.Reals, tuple(bounds)
    model.objective = pyo.Objective(expr=linear(zip(problem.cost.tolist(), x, strict=True)))
    model.rows = pyo.Constraint(pyo.Any)
    matrix = problem.matrix.tocsr()
    for i, (lower, upper) in enumerate(zip(finite(problem.row_lower), finite(problem.row_upper), strict=True)):
        span = slice(matrix.indptr[i], matrix.indptr[i + 1])
        terms = [(value, x[j]) for value, j in zip(matrix.data[span].tolist(), matrix.indices[span], strict=True)]
        body = linear(terms) if terms else x[-1] - x[-1]
        model.rows[i] = (body, lower) if lower == upper and lower is not None else (lower, body, upper)
    if not problem.is_mip:
        model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return model


def _answer(problem: Problem, model: Any, results: Any, log: str) -> Answer:
    condition = str(results.solver.termination_condition)
    status = _STATUS.get(condition, "failed")
    # For GLPK, Pyomo reports some of these ends as "other" or "feasible".
    if "HAS NO PRIMAL FEASIBLE" in log or "HAS NO DUAL FEASIBLE" in log or "HAS UNBOUNDED" in log:
        status = "undecided"
    elif "TIME LIMIT EXCEEDED" in log:
        status = "stopped"
    elif "MIP GAP TOLERANCE REACHED" in log:
        status = "optimal"
    message = "" if status == "optimal" else f"It reported: {condition}."
    if status not in ("optimal", "stopped") or not len(results.solution):
        return Answer(status, message=message)
    model.solutions.load_from(results)
    # Pyomo sends no variable that is in no row and has no cost.
    unsent = np.clip(0.0, problem.lower, problem.upper)
    values = np.array([variable.value for variable in model.x.values()], dtype=float)
    x = np.where(np.isnan(values), np.where(problem.integer, np.sign(unsent) * np.ceil(np.abs(unsent)), unsent), values)
    if problem.is_mip:
        bound = results.problem.lower_bound
        known = isinstance(bound, int | float) and math.isfinite(bound)
        return Answer(status, x[:-1], bound=float(bound) if known else None, message=message)
    given = status == "optimal" and (len(model.dual) or not len(model.rows))
    duals = np.array([model.dual.get(row, 0.0) for row in model.rows.values()], dtype=float) if given else None
    return Answer(status, x[:-1], duals=duals, message=message)
