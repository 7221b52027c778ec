"""Finds a small subsystem of a scaled problem's rows that cannot hold together."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from nemodb.solvers.backends.highs import Highs
from nemodb.solvers.matrix.problem import Answer, Indices, Problem, Request, Solver, Vector
from nemodb.solvers.retry import solve_problem

_NEGLIGIBLE = 1e-8


@dataclass(frozen=True)
class Certificate:
    """Farkas' proof: the rows, times their `weights`, add up to one that the nearest point `x` misses by `gap`."""

    rows: Indices
    weights: Vector
    gap: float
    x: Vector


def restricted_to(problem: Problem, rows: Indices) -> tuple[Problem, Indices]:
    """Those rows alone and without costs, and the columns that they touch."""
    chosen = np.zeros(len(problem.row_lower))
    chosen[rows] = 1
    columns = np.flatnonzero(abs(problem.matrix).T @ chosen)
    # Solvers want a column, even if no row has one.
    columns = columns if columns.size else np.arange(1)
    return problem.part(rows, columns).costless(), columns


def quick_solve(problem: Problem, request: Request) -> Answer:
    """Without the second looks of `solve_problem`, as an explanation takes many solves, none of them unbounded."""
    answer = Highs().solve(problem, request) if request.seconds_left else Answer("stopped")
    return Answer("infeasible") if answer.status == "undecided" else answer


def find_certificate(
    problem: Problem, rows: Indices, solvers: Sequence[Solver], request: Request
) -> Certificate | None:
    """Why these rows cannot hold even with fractions allowed; None if they can, or if time runs out.

    Only rows that doing nothing breaks can force anything. All of them get the same slack, which is minimised.
    The duals at a vertex of that problem mark one conflict, where a slack for each row would mix all of them.
    """
    part, columns = restricted_to(problem.relaxed(), rows)
    idle = part.matrix @ np.clip(0.0, part.lower, part.upper)
    short, over = idle < part.row_lower, idle > part.row_upper
    forcing = np.flatnonzero(short | over)
    if not forcing.size:
        return None
    slack = sparse.csc_array(np.where(short, 1.0, -1.0)[forcing, None])
    elastic = Problem(
        np.append(part.cost, 1.0),
        sparse.block_array([[part.matrix, None], [part.matrix[forcing], slack]], format="csc"),
        np.append(np.where(short, -np.inf, part.row_lower), np.where(short, part.row_lower, -np.inf)[forcing]),
        np.append(np.where(over, np.inf, part.row_upper), np.where(over, part.row_upper, np.inf)[forcing]),
        np.append(part.lower, 0.0),
        np.append(part.upper, np.inf),
        np.append(part.integer, False),
    )
    answer = solve_problem(elastic, [Highs()] if elastic.is_small else solvers, request)
    if answer.x is None or answer.duals is None or answer.x[-1] <= _NEGLIGIBLE:
        return None
    weights = answer.duals[: len(rows)].copy()
    weights[forcing] += answer.duals[len(rows) :]
    used = np.abs(weights) > 1e-13
    x = np.zeros(len(problem.cost))
    x[columns] = answer.x[:-1]
    return Certificate(rows[used], weights[used], float(answer.x[-1]), x)


def is_infeasible(problem: Problem, rows: Indices, request: Request) -> bool:
    return bool(rows.size) and quick_solve(restricted_to(problem, rows)[0], request).status == "infeasible"


def deletion_filter(problem: Problem, rows: Indices, labels: Iterable[Hashable], request: Request) -> Indices:
    """Drop each group of equally labelled rows without which the rest is still infeasible, while there is time."""
    numbers: dict[Hashable, int] = {}
    group = np.array([numbers.setdefault(label, len(numbers)) for label in labels])
    kept = np.ones(len(rows), dtype=bool)
    # Halves go first, so that a few groups among many take few solves.
    spans = [(0, len(numbers))]
    while spans and request.seconds_left:
        start, stop = spans.pop()
        rest = kept & ((group < start) | (group >= stop))
        if is_infeasible(problem, rows[rest], request):
            kept = rest
        elif stop - start > 1:
            middle = (start + stop) // 2
            spans += [(start, middle), (middle, stop)]
    return rows[kept]


def least_shortfall(problem: Problem, rows: Indices, prices: Vector, request: Request) -> float | None:
    """The least sum of price * the amount by which each of these rows stays below its lower bound, which is above 0."""
    count = len(rows)
    slack = sparse.csc_array((np.ones(count), (rows, np.arange(count))), shape=(len(problem.row_lower), count))
    least = quick_solve(with_columns(problem, slack, prices / prices.max(), problem.row_lower[rows]), request).objective
    return None if least is None else least * float(prices.max())


def with_columns(problem: Problem, columns: sparse.csc_array, cost: Vector, upper: Vector) -> Problem:
    return replace(
        problem,
        cost=np.append(problem.cost, cost),
        matrix=sparse.hstack([problem.matrix, columns], format="csc"),
        lower=np.append(problem.lower, np.zeros(len(cost))),
        upper=np.append(problem.upper, upper),
        integer=np.append(problem.integer, np.zeros(len(cost), dtype=bool)),
    )
