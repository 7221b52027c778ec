"""Runs solvers in turn until an answer passes the tests, and solves a MIP's plan again with its integers fixed."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nemodb.progress import NotesOnly
from nemodb.solvers.backends.highs import Highs
from nemodb.solvers.backends.process import GRACE_SECONDS, OUT_OF_TIME
from nemodb.solvers.matrix.feasibility import fault, objective_tolerance, tidied, violation
from nemodb.solvers.matrix.problem import Answer, Problem, Request, Solver, Vector
from nemodb.solvers.solution import Status

# Of the time left, a MIP's search leaves this share to the LP that follows it.
_POLISH_SHARE = 0.1
_MOST_BRANCHES = 40


def solve_problem(problem: Problem, solvers: Sequence[Solver], request: Request) -> Answer:
    """Try the solvers in turn, and then each again with more care, until one gives an answer that passes.

    The problem must be scaled. The status is never `undecided`. Where there is an `x`, it is feasible, whole where it
    must be, and has `objective`.
    """
    if _has_crossed_bounds(problem):
        return Answer("infeasible", solver=solvers[0].name)
    careful = replace(request, presolve=False, tight=True, start=None)
    failures: dict[str, str] = {}
    for attempt in (request, careful):
        for solver in solvers:
            if not request.seconds_left:
                status: Status = "failed" if failures else "stopped"
                return Answer(status, message=" ".join([*failures.values(), OUT_OF_TIME]), solver=solver.name)
            if failures:
                how = " again, with tight tolerances and no presolve" if attempt is careful else ""
                request.progress.note(f"{[*failures.values()][-1]} Trying {solver.name}{how}.")
            answer = (_solve_mip if problem.is_mip else _checked)(problem, solver, attempt)
            if answer.status != "failed":
                return replace(answer, solver=solver.name)
            failures.pop(solver.name, None)
            failures[solver.name] = f"The solver {solver.name} failed. {answer.message}"
    return Answer("failed", message=" ".join(failures.values()), solver=solvers[0].name)


def unbounded_ray(problem: Problem, request: Request) -> Answer:
    """`unbounded`, with a direction in `x`, if the cost can fall for ever from any feasible point."""
    directions = problem.directions()
    if not ((problem.cost < 0) & (directions.upper > 0) | (problem.cost > 0) & (directions.lower < 0)).any():
        return Answer("optimal")
    answer = solve_problem(directions, [Highs()], _plain(request))
    if answer.x is not None and problem.cost @ answer.x < -1e-7 * (1e-2 + np.abs(problem.cost) @ np.abs(answer.x)):
        return Answer("unbounded", answer.x)
    return Answer(answer.status, message=answer.message)


def _plain(request: Request) -> Request:
    return Request(request.deadline, threads=request.threads)


def _has_crossed_bounds(problem: Problem) -> bool:
    """Solvers refuse such a problem rather than call it infeasible."""
    no_whole_number = problem.integer & (np.ceil(problem.lower - 1e-9) > problem.upper + 1e-9)
    return bool((no_whole_number | (problem.lower > problem.upper)).any())


def _checked(problem: Problem, solver: Solver, request: Request) -> Answer:
    """One solve, with its claim tested."""
    try:
        answer = solver.solve(problem, request)
    except OSError as error:
        return Answer("failed", message=f"It could not be run, or its files could not be written: {error}.")
    if answer.status in ("infeasible", "unbounded", "undecided"):
        return _without_optimum(problem, answer, request)
    if answer.status == "failed" or (answer.status == "stopped" and answer.x is None):
        return answer
    if (found := fault(problem, answer)) or answer.x is None:
        if answer.status == "stopped":  # interrupted solvers hand back wherever they were
            return Answer("stopped", message=answer.message)
        return Answer("failed", message=f"It called a solution optimal that {found}.")
    x = tidied(problem, answer.x)
    objective = problem.objective(x)
    if answer.status == "optimal" and answer.bound is None and not problem.is_mip:
        answer = replace(answer, bound=objective)
    return replace(answer, x=x, objective=objective)


def _without_optimum(problem: Problem, claim: Answer, request: Request) -> Answer:
    """Tell infeasible from unbounded with HiGHS. Presolve can err, so a small problem gets a second look without."""
    if claim.status == "infeasible" and not problem.is_small:
        return Answer("infeasible")
    direction = unbounded_ray(problem, request)
    if claim.status == "undecided" and direction.status == "optimal" and not problem.is_small:
        return Answer("infeasible")
    point = Highs().solve(problem.costless(), replace(_plain(request), presolve=not problem.is_small))
    if point.status in ("infeasible", "undecided"):
        return Answer("infeasible")
    if point.x is None or violation(problem, point.x):
        if claim.status == "infeasible":
            return Answer("infeasible")
    elif direction.status == "unbounded":
        return Answer("unbounded")
    elif direction.status == "optimal":
        return Answer("failed", message=f"{claim.message} But the problem is feasible and bounded.")
    status: Status = "failed" if request.seconds_left else "stopped"
    return Answer(status, message=f"{claim.message} Whether it is infeasible or unbounded could not be settled.")


def _solve_mip(problem: Problem, solver: Solver, request: Request) -> Answer:
    """A solver takes 0.000001 for 0, and a large coefficient can turn that into something for nothing. So the plan
    is what remains with the integers rounded and fixed. If that costs more, we branch on the integer that leaked.
    """
    best: Answer | None = None
    waiting: list[tuple[float, Problem]] = [(-math.inf, problem)]  # parts of the problem, with their bounds
    settled = math.inf  # the least bound of the other parts
    message = "Integer variables keep leaking through very large coefficients. Lower the largest limits in the inputs."
    for _ in range(_MOST_BRANCHES):
        if not waiting:
            break
        bound, part = waiting.pop()
        answer = _checked(part, solver, request.within((1 - _POLISH_SHARE) * request.seconds_left))
        if answer.status == "infeasible":
            continue
        if answer.status in ("failed", "unbounded"):
            return answer
        bound = bound if answer.bound is None else max(bound, answer.bound)
        if answer.x is not None:
            plan = _polished(problem, answer.x, solver, request)
            if _cost(plan) < bound - 10 * objective_tolerance(problem, answer.x):
                return Answer("failed", message="It reported a bound that its own solution beats.")
            best = min(best, plan, key=_cost)
        if answer.status == "stopped" or answer.x is None:
            waiting.append((bound, part))
            message = answer.message
            break
        if _cost(best) <= _cost(answer) + objective_tolerance(problem, answer.x):
            settled = min(settled, bound)
        elif branches := _branches(part, answer.x):
            waiting += [(bound, branch) for branch in branches]
            request = replace(request, tight=True, start=None)
        else:
            return Answer("failed", message="Its solution does not hold once the integer variables are fixed.")
    least = min(settled, _cost(best), *(bound for bound, _ in waiting))
    known = least if math.isfinite(least) else None
    if waiting:
        return replace(best or Answer("stopped"), status="stopped", bound=known, message=message)
    return replace(best, status="optimal", bound=known) if best else Answer("infeasible")


def _cost(plan: Answer | None) -> float:
    return math.inf if plan is None or plan.objective is None else plan.objective


def _polished(problem: Problem, x: Vector, solver: Solver, request: Request) -> Answer | None:
    """The best plan with the integers of `x`, and its duals."""
    fixed = problem.with_integers_fixed(x)
    request.progress.update("working out the best plan in full")
    request = request.within(max(request.seconds_left, GRACE_SECONDS))
    # The gap of this last step would be taken for that of the search.
    request = replace(request, start=None, tight=False, progress=NotesOnly(request.progress))
    answer = solve_problem(fixed, [solver], request)
    if answer.status == "optimal":
        return answer
    whole = problem.rounded(x)
    # The solver's own values will do if time ran out, or if no duals are needed.
    if (answer.status == "stopped" or not request.duals) and violation(problem, whole) is None:
        return Answer("optimal", whole, problem.objective(whole))
    return None


def _branches(problem: Problem, x: Vector) -> list[Problem]:
    """The integer that leaks most: below, above and at its rounded value."""
    weight = np.abs(problem.cost) + abs(problem.matrix).sum(axis=0)
    leak = np.abs(x - problem.rounded(x)) * weight * (problem.lower < problem.upper)
    if not leak.any():
        return []
    j = leak.argmax()
    whole = round(x[j])
    branches = []
    for low, high in ((problem.lower[j], whole - 1), (whole + 1, problem.upper[j]), (whole, whole)):
        lower, upper = problem.lower.copy(), problem.upper.copy()
        lower[j], upper[j] = low, high
        branches.append(replace(problem, lower=lower, upper=upper))
    return [branch for branch in branches if not _has_crossed_bounds(branch)]
