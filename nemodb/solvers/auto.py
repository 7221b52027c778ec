"""Which solver `auto` chooses, and how the free solvers are driven. docs/performance.md has the measurements."""

from collections.abc import Sequence

from nemodb.solvers.backends.choose import FREE_SOLVERS, Configured
from nemodb.solvers.backends.race import Race
from nemodb.solvers.matrix.problem import Problem, Solver
from nemodb.solvers.matrix.reshaped import Reshaped


def line_up(solvers: Sequence[Configured]) -> list[Solver]:
    """HiGHS first, and CBC should it fail. An algorithm that the user has chosen is not raced."""
    return [_driven(solver) for solver in sorted(solvers, key=lambda solver: solver.name != "highs")]


def _driven(solver: Configured) -> Solver:
    if solver.name not in FREE_SOLVERS:
        return solver
    # Two runs would write to the same file.
    alone = solver.name != "highs" or any(name == "solver" or name.endswith("_file") for name in solver.options)
    return Reshaped(solver if alone else Race(solver))


def kind_of(problem: Problem) -> str:
    if problem.is_mip:
        return "a mixed-integer problem"
    return f"a {'small' if problem.is_small else 'large'} linear problem"
