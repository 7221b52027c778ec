"""Chooses between decomposition, our own branch and bound and a direct solve, and falls back on the last."""

import os
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from nemodb.model.base.model import Model
from nemodb.options import SolveOptions
from nemodb.solvers.decompose.curves import concave_curves
from nemodb.solvers.decompose.integers import yearly_counts
from nemodb.solvers.decompose.solver import Decomposition
from nemodb.solvers.decompose.split import MASTER, years_of_columns
from nemodb.solvers.decompose.warm import CannotDecompose
from nemodb.solvers.decompose.workers import Workers
from nemodb.solvers.matrix.compile import Compiled
from nemodb.solvers.matrix.feasibility import OBJECTIVE
from nemodb.solvers.matrix.problem import Answer, Indices, Problem, Request, Solver
from nemodb.solvers.retry import solve_problem


def decomposed(
    model: Model, compiled: Compiled, options: SolveOptions, solvers: Sequence[Solver], request: Request
) -> Answer | None:
    """The verified answer, or None if the whole problem should go to `solvers`."""
    problem, is_asked = compiled.problem, options.method == "decompose"
    is_left_to_us = options.method == "auto" and options.solver.lower() == "auto" and not options.solver_options
    if not is_asked and not (is_left_to_us and problem.is_mip):
        return None
    years, curves = years_of_columns(model, compiled), concave_curves(compiled) if problem.is_mip else []
    # Our own tree pays by branching along learning curves. HiGHS is better at the rest, and at a binary for each slice.
    if not any(curve.is_learning for curve in curves) or _has_operational_integers(problem, years):
        curves = []
    obstacle = _obstacle(problem, years)
    is_split = not obstacle and (is_asked or (not problem.is_small and is_likely_faster(problem, years)))
    if is_asked and obstacle:
        request.progress.note(f"Solving directly instead of by decomposition, as {obstacle}.")
    if not is_split and (is_asked or not curves):
        return None
    if is_split:
        request.progress.note(f"Decomposing into {years.max() + 1} years, each solved with highs.")
    else:
        request.progress.note("Solving a mixed-integer problem with highs.")
    if options.solver_options or options.solver.lower() not in ("auto", "highs"):
        request.progress.note("The solver and its options apply only to the steps that are not decomposed.")
    if request.start is not None:
        request.progress.note("The warm start is not used, as this method finds its own. See --method direct.")
    if not problem.is_mip and options.mip_gap is None:
        request = replace(request, mip_gap=OBJECTIVE)
    pool, ended = ThreadPoolExecutor(request.threads or os.cpu_count()), threading.Event()
    years = years if is_split else np.full_like(years, MASTER)
    try:
        counts = yearly_counts(model, compiled) if curves else []
        solver = Decomposition(years, curves, counts, solvers[0], problem.is_mip, Workers(pool))
        answer = solve_problem(problem, [solver], replace(request, called_off=ended))
        return replace(answer, method="decompose" if is_split else "direct")
    except CannotDecompose as reason:
        if is_split:
            request.progress.note(f"Solving directly instead of by decomposition, as {reason}.")
        return None
    finally:
        ended.set()
        pool.shutdown(cancel_futures=True)


def is_likely_faster(problem: Problem, years: Indices) -> bool:
    """Whether the cuts that stand in for the years would be fewer nonzeros than the years themselves.

    A year's cuts have a coefficient for each of its links to the master, and it needs about as many cuts as links.
    """
    entries = problem.matrix.tocoo()
    row_years = np.full(problem.matrix.shape[0], MASTER)
    np.maximum.at(row_years, entries.row, years[entries.col])
    in_year = row_years[entries.row] != MASTER
    is_link = in_year & (years[entries.col] == MASTER)
    links = np.unique(row_years[entries.row[is_link]] * len(years) + entries.col[is_link]) // len(years)
    return bool((np.bincount(links) ** 2).sum() < in_year.sum())


def _obstacle(problem: Problem, years: Indices) -> str | None:
    if years.max() < 1:
        return "there are not two years of operation to split"
    if _has_operational_integers(problem, years):
        return "operation within a year has integer variables"
    return None


def _has_operational_integers(problem: Problem, years: Indices) -> bool:
    return bool(np.any(problem.integer & (years != MASTER)))
