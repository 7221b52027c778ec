"""Makes bounds of the rows that hold one variable, and takes out the variables that this fixes."""

from dataclasses import dataclass, replace

import numpy as np

from nemodb.solvers.matrix.problem import Answer, Indices, Mask, Problem, Request, Solver, Vector

_MOST_PASSES = 10


@dataclass(frozen=True)
class Presolved:
    """A solver that gets large linear problems in their tightened form."""

    solver: Solver

    @property
    def name(self) -> str:
        return self.solver.name

    def solve(self, problem: Problem, request: Request) -> Answer:
        if problem.is_mip or problem.is_small or not request.presolve:
            return self.solver.solve(problem, request)
        tightening = tighten(problem)
        if not tightening.problem.matrix.nnz:  # solvers do not take an empty problem for a solved one
            return self.solver.solve(problem, request)
        start = None if request.start is None else tightening.start(request.start)
        return tightening.restore(self.solver.solve(tightening.problem, replace(request, start=start)))


@dataclass(frozen=True, eq=False)
class _Sources:
    """Rows that each gave a column its tightest lower (sign 1) or upper (sign -1) bound so far."""

    sign: float
    rows: Indices
    columns: Indices
    factors: Vector


@dataclass(frozen=True, eq=False)
class Tightening:
    """`problem` is `rows` and `columns` of the whole, with the same optimum."""

    problem: Problem
    rows: Indices
    columns: Indices
    whole: Problem
    fixed_values: Vector
    sources: list[_Sources]

    def start(self, x: Vector) -> Vector:
        return x[self.columns]

    def values(self, of_kept_columns: Vector) -> Vector:
        x = self.fixed_values.copy()
        x[self.columns] = of_kept_columns
        return x

    def restore(self, answer: Answer) -> Answer:
        x = None if answer.x is None else self.values(answer.x)
        return replace(answer, x=x, duals=None if answer.duals is None else self._all_duals(answer.duals))

    def _all_duals(self, of_kept_rows: Vector) -> Vector:
        """A row takes over the reduced cost that presses on its bound. The last made comes first, as its dual adds
        to the reduced costs of the variables that were fixed before it.
        """
        duals = np.zeros_like(self.whole.row_lower)
        duals[self.rows] = of_kept_rows
        for source in reversed(self.sources):
            reduced = self.whole.cost[source.columns] - self.whole.matrix[:, source.columns].T @ duals
            duals[source.rows] += np.where(source.sign * reduced > 0, reduced / source.factors, 0.0)
        return duals


def tighten(problem: Problem) -> Tightening:
    """For a linear problem. Rows that contradict each other stay, for the solver to judge."""
    by_rows = problem.matrix.tocsr()
    by_rows.eliminate_zeros()
    pattern = abs(by_rows).sign()
    lower, upper = problem.lower, problem.upper
    kept, sources = np.ones(by_rows.shape[0], dtype=bool), []
    for _ in range(_MOST_PASSES):
        is_open = lower < upper
        rows = np.flatnonzero(kept & (pattern @ is_open == 1))
        block = by_rows[rows]
        taken, is_own = block @ np.where(is_open, 0.0, lower), is_open[block.indices]
        columns, factors = block.indices[is_own], block.data[is_own]
        least, most = np.sort((np.array([problem.row_lower[rows], problem.row_upper[rows]]) - taken) / factors, axis=0)
        low, high = lower.copy(), upper.copy()
        np.maximum.at(low, columns, least)
        np.minimum.at(high, columns, most)
        if not (usable := (low <= high)[columns]).any():
            break
        for sign, given, new, old in ((1.0, least, low, lower), (-1.0, most, high, upper)):
            first = _first_of_each(columns, usable & (given == new[columns]) & (given != old[columns]))
            sources.append(_Sources(sign, rows[first], columns[first], factors[first]))
        lower, upper = np.where(low <= high, low, lower), np.where(low <= high, high, upper)
        kept[rows[usable]] = False

    is_open = lower != upper
    values = np.where(is_open, 0.0, lower)
    taken = by_rows @ values
    row_lower, row_upper = problem.row_lower - taken, problem.row_upper - taken
    kept &= (pattern @ is_open > 0) | (row_lower > 0) | (row_upper < 0)
    tight = replace(
        problem, row_lower=row_lower, row_upper=row_upper, lower=lower, upper=upper, offset=problem.objective(values)
    )
    rows, columns = np.flatnonzero(kept), np.flatnonzero(is_open)
    return Tightening(tight.part(rows, columns), rows, columns, problem, values, sources)


def _first_of_each(columns: Indices, wanted: Mask) -> Indices:
    positions = np.flatnonzero(wanted)
    return positions[np.unique(columns[positions], return_index=True)[1]]
