"""What `--solver auto` chooses."""

from collections.abc import Sequence

from nemodb.solvers.problem import Problem, Solver


def rank(problem: Problem, solvers: Sequence[Solver]) -> tuple[list[Solver], str]:
    """The solvers in the order in which to try them, and what kind of problem decided that."""
    if problem.is_mip:
        best, kind = "highs", "a mixed-integer problem"
    elif problem.is_small:
        best, kind = "highs", "a small linear problem"
    else:
        best, kind = "cbc", "a large linear problem"
    return sorted(solvers, key=lambda solver: solver.name != best), kind
