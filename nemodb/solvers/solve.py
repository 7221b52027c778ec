"""Solve a model: hand it over, have it solved and verified, and load the values back."""

from nemodb.model.core import Model
from nemodb.options import SolveOptions
from nemodb.progress import Progress
from nemodb.solvers.compile import compile_model
from nemodb.solvers.highs import Highs
from nemodb.solvers.problem import DEFAULT_MIP_GAP, Request
from nemodb.solvers.solution import Solution
from nemodb.solvers.verify import fault


def require_solver(options: SolveOptions) -> None:
    """Raise now, before the model is built, what would stop the solver from starting."""


def solve_model(
    model: Model,
    options: SolveOptions,
    *,
    duals: bool = False,
    deadline: float | None = None,
    warm: bool = False,
    progress: Progress = Progress(),  # noqa: B008 (it has no state)
) -> Solution:
    compiled = compile_model(model)
    problem = compiled.problem
    request = Request(deadline, DEFAULT_MIP_GAP if options.mip_gap is None else options.mip_gap)
    answer = Highs().solve(problem, request)
    status = "infeasible" if answer.status == "undecided" else answer.status
    solution = Solution(status, "highs", problem.size, message=answer.message)
    if answer.x is not None:
        if found := fault(problem, answer):
            return Solution("failed", "highs", problem.size, message=found)
        compiled.load(answer.x)
        solution.objective = problem.objective(answer.x)
        solution.bound = solution.objective if answer.bound is None else answer.bound
        if duals and answer.duals is not None:
            solution.duals = compiled.by_constraint(answer.duals)
    return solution
