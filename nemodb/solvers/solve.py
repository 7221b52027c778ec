"""Solves a model: compiles and scales it, has it solved and verified, and loads the values back."""

from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import replace
from typing import cast

from nemodb.model.base.model import Model
from nemodb.options import SolveOptions
from nemodb.progress import Progress
from nemodb.solvers import auto
from nemodb.solvers.backends.choose import usable_solvers
from nemodb.solvers.backends.highs import Highs
from nemodb.solvers.backends.process import OUT_OF_TIME, waiting_python
from nemodb.solvers.decompose.attempt import decomposed
from nemodb.solvers.first_plan import with_first_plan
from nemodb.solvers.matrix.compile import Compiled, compile_model, require_numbers
from nemodb.solvers.matrix.feasibility import objective_tolerance
from nemodb.solvers.matrix.problem import DEFAULT_MIP_GAP, SMALL_NONZEROS, Answer, Request, Solver
from nemodb.solvers.matrix.scaling import scale
from nemodb.solvers.matrix.write import require_model_path
from nemodb.solvers.retry import solve_problem
from nemodb.solvers.solution import Solution, Status

_NONZEROS_IN_A_ROW = 4
_LARGEST_NUMBER = 1e20  # that solvers take


def require_solver(options: SolveOptions) -> None:
    """Raise now, before the model is built, what would stop the solver from starting."""
    usable_solvers(options)
    if options.write_model is not None:
        require_model_path(options.write_model)


def solve_model(
    model: Model,
    options: SolveOptions,
    *,
    duals: bool = False,
    deadline: float | None = None,
    warm: bool = False,
    progress: Progress = Progress(),  # noqa: B008 (it has no state)
    meanwhile: Callable[[], object] | None = None,
) -> Solution:
    """Minimise `model.pyomo.objective`, and leave the verified values in the model's variables.

    `deadline` is on time.monotonic(). With `warm`, the variables that are not stale hold a start, which may be partial.
    """
    configured = usable_solvers(options)
    solvers = auto.line_up(configured, options)
    gap = DEFAULT_MIP_GAP if options.mip_gap is None else options.mip_gap
    request = Request(deadline, gap, options.threads, duals=duals, progress=progress, meanwhile=meanwhile)
    with ExitStack() as stack:
        if solvers[0].name == Highs.name and options.method != "decompose" and _is_large(model):
            with suppress(OSError):  # it will come up again, and be reported, if the process is needed
                request.pythons.append(stack.enter_context(waiting_python(Highs.__module__)))
        compiled = compile_model(model)
        scaling, start = scale(compiled.problem), compiled.start() if warm else None
        while True:
            scaled = replace(compiled, problem=scaling.problem)
            request = replace(request, money=scaling.money, start=None if start is None else scaling.start(start))
            answer = _solve_scaled(model, scaled, options, solvers, request)
            rescaled = None if answer.x is None else scaling.for_costs_paid(answer.x)
            answer = scaling.restore(answer)
            if rescaled is None:
                break
            if answer.status == "stopped" or not request.seconds_left:
                answer = replace(answer, status="stopped", bound=None, duals=None, message=OUT_OF_TIME)
                break
            scaling = rescaled
    for solver in configured:
        if solver.name == answer.solver and solver.passed_over:
            progress.note(f"Passed over as unknown to {solver.name}: {', '.join(solver.passed_over)}.")

    solution = Solution(
        cast(Status, answer.status), answer.solver, compiled.problem.size, answer.objective, answer.bound
    )
    solution.method, solution.message = answer.method, answer.message
    if answer.x is not None:
        compiled.load(answer.x)
        solution.tolerance = scaling.money * objective_tolerance(scaling.problem, scaling.start(answer.x))
        # Unless asked, an interior point leaves the duals of a floor and a ceiling that meet at any size.
        if answer.duals is not None and (duals or answer.method == "direct"):
            solution.duals = compiled.by_constraint(answer.duals)
        elif duals:
            progress.note(f"There are no prices, as {answer.solver} gave no duals for this solution.")
    return solution


def _solve_scaled(
    model: Model, compiled: Compiled, options: SolveOptions, solvers: list[Solver], request: Request
) -> Answer:
    require_numbers(compiled, below=_LARGEST_NUMBER)
    problem = compiled.problem
    if not problem.is_mip and not problem.is_small and auto.uses_interior_point(options):
        auto.announce_interior_point(options, request)
        answer = solve_problem(problem, solvers, request)
        return replace(answer, solver=Highs.name) if answer.method == "decompose" else answer
    if found := decomposed(model, compiled, options, solvers, request):
        return found
    if options.solver.lower() == "auto":
        request.progress.note(f"Solving {auto.kind_of(problem)} with {solvers[0].name}.")
    # The step with the integers fixed may have used another method.
    return replace(solve_problem(problem, with_first_plan(solvers, model, compiled), request), method="direct")


def _is_large(model: Model) -> bool:
    """Whether HiGHS is likely to need a process of its own, which can then start while the model is compiled."""
    return sum(len(model.pyomo.component(rule)) for rule in model.rules) * _NONZEROS_IN_A_ROW > SMALL_NONZEROS
