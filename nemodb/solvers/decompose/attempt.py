"""When to decompose, and the way back to a direct solve."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from nemodb.model.base.model import Model
from nemodb.options import SolveOptions
from nemodb.solvers.decompose.split import MASTER, years_of_columns
from nemodb.solvers.decompose.warm import CannotDecompose
from nemodb.solvers.decompose.workers import Workers
from nemodb.solvers.matrix.compile import Compiled
from nemodb.solvers.matrix.problem import DEFAULT_MIP_GAP, Answer, Indices, Problem, Request, Solver
from nemodb.solvers.retry import solve_problem


def decomposed(
    model: Model, compiled: Compiled, options: SolveOptions, solvers: Sequence[Solver], request: Request
) -> Answer | None:
    """The verified answer, or None for a direct solve. The first of `solvers` takes a master with integers."""
    problem, is_asked = compiled.problem, options.method == "decompose"
    is_left_to_us = options.method == "auto" and options.solver.lower() == "auto" and not options.solver_options
    if not is_asked and (not is_left_to_us or problem.is_small):
        return None
    years = years_of_columns(model, compiled)
    if not is_asked and (_obstacle(problem, years) or not is_likely_faster(problem, years)):
        return None
    from nemodb.solvers.decompose.solver import ByYear  # with scipy's linear algebra, which is slow to load

    try:
        if obstacle := _obstacle(problem, years):
            raise CannotDecompose(obstacle)
        request.progress.note(f"Decomposing into {years.max() + 1} years, each solved with highs.")
        if options.solver_options or options.solver.lower() not in ("auto", "highs"):
            request.progress.note("The solver and its options apply to a master with integers, or a direct solve.")
        if request.start is not None:
            request.progress.note("The warm start is not used, as a decomposition finds its own. See --method direct.")
        # A wide gap that was meant for MIPs must not loosen a linear problem that `auto` chose to split.
        gap = request.mip_gap if is_asked and not problem.is_mip else min(request.mip_gap, DEFAULT_MIP_GAP)
        pool = ThreadPoolExecutor(request.threads or os.cpu_count())
        try:
            return solve_problem(problem, [ByYear(years, solvers[0], gap, Workers(pool))], request)
        finally:
            pool.shutdown(cancel_futures=True)
    except CannotDecompose as reason:
        request.progress.note(f"Solving directly instead of by decomposition, as {reason}.")
        return None


def is_likely_faster(problem: Problem, years: Indices) -> bool:
    """The rule of `--method auto`. docs/performance.md has the measurements behind it."""
    size, masters_share = problem.size, float(np.mean(years == MASTER))
    if not problem.is_mip:
        return size.nonzeros >= 200_000 and masters_share <= 0.1
    return size.nonzeros >= 250_000 and int(years.max()) + 1 >= 10 and masters_share <= 0.06 and size.integers <= 500


def _obstacle(problem: Problem, years: Indices) -> str | None:
    if years.max() < 1:
        return "there are not two years of operation to split"
    if np.any(problem.integer & (years != MASTER)):
        return "operation within a year has integer variables"
    return None
