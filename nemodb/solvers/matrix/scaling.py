"""Scales a linear problem so that its numbers lie near 1. Factors are powers of two, so nothing is rounded."""

from dataclasses import dataclass, replace

import numpy as np

from nemodb.solvers.matrix.problem import Answer, Problem, Vector

_PASSES = 20


@dataclass(frozen=True, eq=False)
class Scaling:
    """Solvers scale the matrix themselves, but judge amounts and costs by absolute tolerances, in the user's units."""

    problem: Problem
    rows: Vector
    columns: Vector
    money: float

    def start(self, x: Vector) -> Vector:
        return x / self.columns

    def restore(self, answer: Answer) -> Answer:
        factors = {"x": self.columns, "objective": self.money, "bound": self.money, "duals": self.money * self.rows}
        found = {name: value for name in factors if (value := getattr(answer, name)) is not None}
        return replace(answer, **{name: value * factors[name] for name, value in found.items()})


def scale(problem: Problem) -> Scaling:
    rows, columns = _balancing_factors(problem)
    sides = np.where(np.isfinite(problem.row_lower), problem.row_lower, problem.row_upper)
    amount = _typical(sides * rows)
    rows, columns = rows / amount, columns * amount
    money = _typical(problem.cost * columns)
    matrix = problem.matrix.copy()
    matrix.data *= rows[matrix.indices] * np.repeat(columns, np.diff(matrix.indptr))
    scaled = Problem(
        problem.cost * columns / money,
        matrix,
        problem.row_lower * rows,
        problem.row_upper * rows,
        problem.lower / columns,
        problem.upper / columns,
        problem.integer,
        problem.offset / money,
    )
    return Scaling(scaled, rows, columns, money)


def _balancing_factors(problem: Problem) -> tuple[Vector, Vector]:
    """Factors that bring the geometric mean of each row and column to 1."""
    logs = abs(problem.matrix)
    logs.eliminate_zeros()
    pattern = logs.sign()
    logs.data = np.log2(logs.data)
    in_row, in_column = (np.maximum(pattern.sum(axis), 1) for axis in (1, 0))
    row_sums, column_sums = logs.sum(1), logs.sum(0)
    columns = np.zeros(len(in_column))
    for _ in range(_PASSES):
        rows = -(row_sums + pattern @ columns) / in_row
        columns = -(column_sums + pattern.T @ rows) / in_column
    return 2.0 ** np.round(rows), 2.0 ** np.round(columns)


def _typical(values: Vector) -> float:
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    return float(2.0 ** np.round(np.log2(np.median(sizes)))) if sizes.size else 1.0
