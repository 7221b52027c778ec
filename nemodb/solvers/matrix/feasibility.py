"""Tests of a solver's answer against the scaled problem, in which a typical amount and a typical cost are 1."""

import numpy as np

from nemodb.solvers.matrix.problem import Answer, Problem, Vector

# A row may be missed by this share of the size of its terms, or by this much where they are smaller than 1.
# Solvers work to 1e-7.
FEASIBILITY = 1e-6
INTEGRALITY = 1e-5
OBJECTIVE = 1e-6
# Looser, as a wrong sign on a dual this small moves the objective far less.
DUAL = 1e-4
_ROUNDING = 1e-12


def violation(problem: Problem, x: Vector, leniency: float = 1.0) -> str | None:
    """How `x` fails bounds, integrality or rows, or None if it is feasible."""
    if x.shape != problem.cost.shape or not np.isfinite(x).all():
        return "has missing or undefined values"
    tests: dict[str, tuple[Vector, Vector | float]] = {
        "breaks the bounds of a variable": (_outside(x, problem.lower, problem.upper), _allowed(np.abs(x))),
        "leaves an integer variable fractional": (np.abs(x - problem.rounded(x)), INTEGRALITY),
        "breaks a constraint": row_misses(problem, x),
    }
    for what, (miss, allowed) in tests.items():
        if (beyond := miss > leniency * allowed).any():
            return f"{what} by {miss[beyond].max():.3g}"
    return None


def tidied(problem: Problem, x: Vector) -> Vector:
    """Without the noise that puts a feasible `x` off 0 or outside its bounds, unless a row depends on that noise."""
    clipped = np.clip(np.where(np.abs(x) < _ROUNDING, 0.0, x), problem.lower, problem.upper) + 0.0  # no -0.0
    return x if violation(problem, clipped) else clipped


def row_misses(problem: Problem, x: Vector) -> tuple[Vector, Vector]:
    """By how much each row is missed, and by how much it may be."""
    miss = _outside(problem.matrix @ x, problem.row_lower, problem.row_upper)
    return miss, _allowed(abs(problem.matrix) @ np.abs(x))


def fault(problem: Problem, answer: Answer) -> str | None:
    """What is wrong with an answer that holds a solution, or None. An LP's duals must prove it optimal."""
    x = answer.x
    if x is None:
        return "is missing"
    # A MIP's own values are only a step towards the plan, which is tested in full once the integers are fixed.
    if found := violation(problem, x, leniency=100.0 if problem.is_mip else 1.0):
        return found
    objective = problem.objective(x)
    allowed = objective_tolerance(problem, x)
    if answer.objective is not None and not abs(answer.objective - objective) <= allowed:
        return f"costs {objective:.10g}, not the {answer.objective:.10g} that was reported"
    if answer.bound is not None and not answer.bound <= objective + allowed:
        return f"costs {objective:.10g}, less than the {answer.bound:.10g} that was reported as the least possible"
    if answer.status == "optimal" and answer.duals is not None and not problem.is_mip:
        return _unproven(problem, x, answer.duals)
    return None


def objective_tolerance(problem: Problem, x: Vector) -> float:
    return OBJECTIVE * max(1.0, float(np.abs(problem.cost) @ np.abs(x)) + 1e-3 * abs(problem.offset))


def _unproven(problem: Problem, x: Vector, duals: Vector) -> str | None:
    """Optimal means that each dual, and each reduced cost, presses on a bound that exists and that is reached."""
    if duals.shape != problem.row_lower.shape or not np.isfinite(duals).all():
        return "has missing or undefined duals"
    # A dual on a side that has no bound proves nothing. If it mattered, the reduced costs will show it.
    side = np.where(duals > 0, problem.row_lower, problem.row_upper)
    duals = np.where(np.isfinite(side), duals, 0.0)
    gap = duals @ np.where(np.isfinite(side), problem.matrix @ x - side, 0.0)

    reduced = problem.cost - problem.matrix.T @ duals
    size = np.abs(problem.cost) + abs(problem.matrix).T @ np.abs(duals)
    bound = np.where(reduced > 0, problem.lower, problem.upper)
    # Rounding in a reduced cost, times a bound such as 1e12, is no gap: such a cost is weighed by the value instead.
    slight = np.abs(reduced) <= DUAL * np.maximum(size, 1.0)
    distance = np.abs(x - bound)
    gap += np.abs(reduced) @ np.where(slight, np.minimum(distance, np.abs(x)), distance)
    if not gap <= 10 * objective_tolerance(problem, x):
        return "is not optimal, as its own duals show"
    return None


def _outside(values: Vector, lower: Vector, upper: Vector) -> Vector:
    return np.maximum(np.maximum(lower - values, values - upper), 0.0)


def _allowed(size: Vector) -> Vector:
    return FEASIBILITY * np.maximum(size, 1.0)
