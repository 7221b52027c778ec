"""A start for the search, close to the optimum. From far away, cuts need hundreds of rounds to find the way there."""

import itertools
import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
import psutil
from threadpoolctl import threadpool_limits

from nemodb.solvers.decompose.benders import Benders
from nemodb.solvers.decompose.interior import Estimate, InteriorPoint
from nemodb.solvers.decompose.newton import NewtonSystem, Singular
from nemodb.solvers.decompose.warm import OutOfTime, WarmLp
from nemodb.solvers.matrix.presolve import tighten
from nemodb.solvers.matrix.problem import SMALL_NONZEROS, Answer, Problem, Request, Vector
from nemodb.solvers.matrix.scaling import scale

LEAST_NONZEROS = SMALL_NONZEROS  # below, rounds are too cheap for a start to pay
_EXACT, _CLOSE, _USEFUL = 1e-10, 1e-5, 1e-3  # errors
_MOST_STEPS = 200
# Steps without progress. Once it is close, that is rounding; before, the problem may have no optimum.
_PATIENCE_WHEN_CLOSE, _PATIENCE = 5, 40
_ON_ITS_BOUND = 1e-7  # the solvers' tolerance
_SHARE_OF_MEMORY = 0.2


def interior_start(benders: Benders, request: Request) -> Vector | None:
    """The master's variables, or None if they were not found. The search is given the cuts that belong to them."""
    split, master = benders.split, benders.master
    if split.problem.matrix.nnz < LEAST_NONZEROS:
        return None
    lower, upper = split.problem.lower.copy(), split.problem.upper.copy()
    lower[master.columns], upper[master.columns] = master.problem.lower, master.problem.upper
    whole = replace(split.problem.relaxed(), lower=lower, upper=upper)
    tightening = tighten(whole)
    scaling = scale(tightening.problem)
    years = split.row_years[tightening.rows], split.column_years[tightening.columns]
    problem = scaling.problem
    # Without an optimum the numbers overflow, which shows in the error.
    with threadpool_limits(1), np.errstate(all="ignore"):
        best = _best(problem, NewtonSystem(problem.matrix, *years, benders.workers), request)
    if best is None:
        return None
    found = tightening.restore(scaling.restore(Answer("optimal", _without_traces(best.x, problem), duals=best.duals)))
    assert found.x is not None and found.duals is not None
    x = found.x.copy()
    x[master.columns] = benders.workers.one(lambda: _least_investment(whole, x, benders, request))
    benders.settle_near(x, found.duals, best.error)
    return _without_traces(x[master.columns], master.problem)


def _without_traces(x: Vector, problem: Problem) -> Vector:
    return np.where(x < problem.lower + _ON_ITS_BOUND, problem.lower, np.minimum(x, problem.upper))


def _best(problem: Problem, system: NewtonSystem, request: Request) -> Estimate | None:
    if not 0 < system.dense_bytes <= _SHARE_OF_MEMORY * psutil.virtual_memory().total:
        return None
    estimates = InteriorPoint(problem, system).estimates()
    best, mark, marked_at = None, math.inf, 0
    with suppress(Singular):
        for step, estimate in enumerate(itertools.islice(estimates, _MOST_STEPS)):
            if not request.seconds_left:
                raise OutOfTime
            request.progress.update(f"finding a start, step {step + 1}, error {estimate.error:.0e}")
            if estimate.error < (_USEFUL if best is None else best.error):
                best = estimate
            if estimate.error < 0.9 * mark:
                mark, marked_at = estimate.error, step
            patience = _PATIENCE_WHEN_CLOSE if mark < _CLOSE else _PATIENCE
            if not _EXACT < estimate.error < math.inf or step - marked_at >= patience:
                break
    return best


def _least_investment(whole: Problem, x: Vector, benders: Benders, request: Request) -> Vector:
    """For the operation in `x`. An interior point has a trace of every technology, and any amount of what is free."""
    columns = benders.master.columns
    tightening = tighten(whole.given(x, columns))
    if (lp := WarmLp(tightening.problem)).solve(request) != "optimal":
        return x[columns]
    return tightening.values(lp.solution()[1])
