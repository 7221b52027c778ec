"""Which solver and algorithm a problem gets. docs/contributing/solver-methods.md gives the reasons."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from nemodb.options import SolveOptions
from nemodb.solvers.backends.choose import FREE_SOLVERS, Configured
from nemodb.solvers.backends.highs import Highs
from nemodb.solvers.backends.race import SIMPLEX, Race, cores, race
from nemodb.solvers.matrix.presolve import Presolved
from nemodb.solvers.matrix.problem import Answer, Problem, Request, Solver

# Rough nanoseconds. The simplex method takes about as many pivots as there are rows, and each reads part of the matrix.
_SIMPLEX_PER_ROW_AND_NONZERO = 1.5
# The interior-point method takes about as many steps on any problem. Each is a factorisation and some passes over it.
_STEPS, _STEP_PER_OPERATION, _STEP_PER_NONZERO = 60, 0.15, 250.0
# The estimates may be off by this factor.
_DOUBT = 4.0
_LONGEST_TRY_SECONDS = 30.0


def line_up(solvers: Sequence[Configured], options: SolveOptions) -> list[Solver]:
    """The solvers to try in turn: HiGHS first, and CBC should it fail."""
    first, *others = (_driven(solver) for solver in sorted(solvers, key=lambda solver: solver.name != "highs"))
    if uses_interior_point(options):
        first = _InteriorFirst(first, is_asked=options.method == "decompose")
    return [first, *others]


def uses_interior_point(options: SolveOptions) -> bool:
    """For large linear problems. A solver or a solver option that the user has chosen gets the whole problem."""
    is_left_to_us = options.solver.lower() == "auto" and not options.solver_options
    return options.method == "decompose" or (options.method == "auto" and is_left_to_us)


def announce_interior_point(options: SolveOptions, request: Request) -> None:
    note = request.progress.note
    if options.method == "auto":
        note("Solving a large linear problem with nemodb's interior-point method or highs, whichever is faster.")
        return
    note("Solving a large linear problem with nemodb's interior-point method.")
    if options.solver_options or options.solver.lower() not in ("auto", Highs.name):
        note("The solver and its options apply only if that fails. See --method direct.")
    if request.start is not None:
        note("The warm start is not used, as this method finds its own. See --method direct.")


def kind_of(problem: Problem) -> str:
    if problem.is_mip:
        return "a mixed-integer problem"
    return f"a {'small' if problem.is_small else 'large'} linear problem"


def _driven(solver: Configured) -> Solver:
    if solver.name not in FREE_SOLVERS:
        return solver
    # An algorithm that the user has chosen is not raced. Nor are two runs that would write to the same file.
    alone = solver.name != "highs" or any(name == "solver" or name.endswith("_file") for name in solver.options)
    return Presolved(solver if alone else Race(solver))


@dataclass(frozen=True)
class _InteriorFirst:
    """Gives a large linear problem to our interior-point method. The rest, and its failures, go to `direct`."""

    direct: Solver
    is_asked: bool

    @property
    def name(self) -> str:
        return self.direct.name

    def solve(self, problem: Problem, request: Request) -> Answer:
        if not (problem.is_mip or problem.is_small or request.tight):
            answer = Presolved(_InteriorOrSimplex(self.is_asked)).solve(problem, request)
            if answer.status != "failed":
                return answer
            request.progress.note(f"Solving directly with {self.name} instead. {answer.message}")
        return self.direct.solve(problem, request)


@dataclass(frozen=True)
class _InteriorOrSimplex:
    """Chooses by an estimate of each method's work. With a second core, the other method gets its chance too."""

    is_asked: bool  # for the interior-point method
    name = Highs.name

    def solve(self, problem: Problem, request: Request) -> Answer:
        from nemodb.solvers.interior.solver import Interior  # its libraries take a moment to load

        simplex = partial(Race(Highs()).run, problem, SIMPLEX)
        if not problem.matrix.nnz:
            return simplex(request)
        interior = Interior(problem, cores(request))
        if self.is_asked:
            return interior.solve(request)
        by_simplex, by_interior = estimated_seconds(problem, interior.operations)
        if cores(request) == 1:
            return simplex(request) if by_simplex < by_interior else interior.solve(request)
        if by_simplex < _DOUBT * by_interior:
            return race(interior.solve, simplex, request, outlasts_failure=True)

        def short_try(request: Request) -> Answer:
            """Some large problems are easy for it. If this is not, it would only take memory and slow the other."""
            return simplex(request.within(min(by_interior / _DOUBT, _LONGEST_TRY_SECONDS, request.seconds_left)))

        return race(interior.solve, short_try, request, outlasts_failure=False)


def estimated_seconds(problem: Problem, operations: int) -> tuple[float, float]:
    """For the simplex method, and for the interior-point method if each of its factorisations takes `operations`."""
    size = problem.size
    step = _STEP_PER_OPERATION * operations + _STEP_PER_NONZERO * size.nonzeros
    return 1e-9 * _SIMPLEX_PER_ROW_AND_NONZERO * size.constraints * size.nonzeros, 1e-9 * _STEPS * step
