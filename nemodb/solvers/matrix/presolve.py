"""Presolve: takes rows and variables out of a linear problem, and restores the whole solution with its duals."""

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
    """Rows that gave columns their tightest lower (sign 1) or upper (sign -1) bound so far. No column comes twice."""

    signs: Vector | float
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
            needed = np.where(source.signs * reduced > 0, reduced / source.factors, 0.0)
            largest_first = np.argsort(-np.abs(needed), kind="stable")
            rows, first = np.unique(source.rows[largest_first], return_index=True)
            duals[rows] += needed[largest_first[first]]
        return duals


def tighten(problem: Problem) -> Tightening:
    """For a linear problem. Rows that contradict each other stay, for the solver to judge."""
    reduction = _Reduction(problem)
    for _ in range(_MOST_PASSES):
        before = reduction.size
        reduction.bound_by_singleton_rows()
        reduction.apply_row_ranges()
        reduction.fix_dominated_columns()
        if reduction.size == before:
            break
    return reduction.result()


class _Reduction:
    """The bounds so far, and the rows that are still needed."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._by_rows = problem, problem.matrix.tocsr()
        self._by_rows.eliminate_zeros()
        self._pattern = abs(self._by_rows).sign()
        self._rising, self._falling = self._by_rows.copy(), self._by_rows.copy()
        for part, sign in ((self._rising, 1), (self._falling, -1)):
            part.data[sign * part.data < 0] = 0.0
            part.eliminate_zeros()
        self._lower, self._upper = problem.lower.copy(), problem.upper.copy()
        self._kept = np.ones(self._by_rows.shape[0], dtype=bool)
        self._sources: list[_Sources] = []

    @property
    def size(self) -> int:
        return int(self._kept.sum() + (self._lower < self._upper).sum())

    def bound_by_singleton_rows(self) -> None:
        """A row with one variable that is not fixed becomes a bound on it."""
        problem, lower, upper = self._problem, self._lower, self._upper
        is_open = lower < upper
        rows = np.flatnonzero(self._kept & (self._pattern @ is_open == 1))
        block = self._by_rows[rows]
        taken, is_own = block @ np.where(is_open, 0.0, lower), is_open[block.indices]
        columns, factors = block.indices[is_own], block.data[is_own]
        least, most = np.sort((np.array([problem.row_lower[rows], problem.row_upper[rows]]) - taken) / factors, axis=0)
        low, high = lower.copy(), upper.copy()
        np.maximum.at(low, columns, least)
        np.minimum.at(high, columns, most)
        usable = (low <= high)[columns]
        for sign, given, new, old in ((1.0, least, low, lower), (-1.0, most, high, upper)):
            first = _first_of_each(columns, usable & (given == new[columns]) & (given != old[columns]))
            self._sources.append(_Sources(sign, rows[first], columns[first], factors[first]))
        self._lower, self._upper = np.where(low <= high, low, lower), np.where(low <= high, high, upper)
        self._kept[rows[usable]] = False

    def apply_row_ranges(self) -> None:
        """Drop the rows that cannot be broken. A forcing row, which can only just be met, fixes its variables."""
        problem, lower, upper = self._problem, self._lower, self._upper
        least, most = self._rising @ lower + self._falling @ upper, self._rising @ upper + self._falling @ lower
        self._kept &= (least < problem.row_lower) | (most > problem.row_upper)
        at_least = (least == problem.row_upper) & np.isfinite(least)
        rows = np.flatnonzero(self._kept & (at_least | (most == problem.row_lower) & np.isfinite(most)))
        entries = self._by_rows[rows].tocoo()
        first = _first_of_each(entries.col, (lower < upper)[entries.col])
        rows, columns, factors = rows[entries.row[first]], entries.col[first], entries.data[first]
        is_lowered = at_least[rows] == (factors > 0)
        lower[columns] = upper[columns] = np.where(is_lowered, lower[columns], upper[columns])
        self._sources.append(_Sources(np.where(is_lowered, -1.0, 1.0), rows, columns, factors))

    def fix_dominated_columns(self) -> None:
        """A variable that saves nothing and helps no row stays at its lower bound."""
        problem = self._problem
        floors, ceilings = self._kept & (problem.row_lower > -np.inf), self._kept & (problem.row_upper < np.inf)
        helps = self._rising.T @ floors - self._falling.T @ ceilings > 0
        is_useless = ~helps & (problem.cost >= 0) & np.isfinite(self._lower) & (self._lower < self._upper)
        self._upper[is_useless] = self._lower[is_useless]

    def result(self) -> Tightening:
        problem, lower, upper = self._problem, self._lower, self._upper
        is_open = lower != upper
        values = np.where(is_open, 0.0, lower)
        taken, offset = self._by_rows @ values, problem.objective(values)
        row_lower, row_upper = problem.row_lower - taken, problem.row_upper - taken
        kept = self._kept & ((self._pattern @ is_open > 0) | (row_lower > 0) | (row_upper < 0))
        tight = replace(problem, row_lower=row_lower, row_upper=row_upper, lower=lower, upper=upper, offset=offset)
        rows, columns = np.flatnonzero(kept), np.flatnonzero(is_open)
        sources = [source for source in self._sources if source.rows.size]
        return Tightening(tight.part(rows, columns), rows, columns, problem, values, sources)


def _first_of_each(columns: Indices, wanted: Mask) -> Indices:
    positions = np.flatnonzero(wanted)
    return positions[np.unique(columns[positions], return_index=True)[1]]
