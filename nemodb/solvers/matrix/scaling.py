"""Scales a problem so that its numbers lie near 1, whatever the units of the scenario.

Solvers work to absolute tolerances, and so do our tests of their answers. Both see only the scaled problem, which is
the same in any units but for rounding its factors to powers of two. Such factors change no digit.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from nemodb.solvers.matrix.problem import Answer, Indices, Mask, Problem, Vector

_PASSES = 20
_LOG_SPREAD = 14  # scaled demands should lie within 2 to this power of 1, either way
_LOG_ROUNDING = 40  # a demand that is less than the median by 2 to this power is a rounding error
# A scaled limit from here on is a placeholder for none: beside it, a typical amount would be lost in rounding.
_NO_LIMIT = 1e15
# Solvers take a saving of 1e-7 a unit for none. A small problem is quick to solve again, and so is held to more.
_LEAST_MEAN_COST, _LEAST_MEAN_COST_IF_SMALL = 2.0**-12, 2.0**-6


@dataclass(frozen=True, eq=False)
class Scaling:
    """`problem` has the original's rows times `rows`, and counts variables in `columns` and costs in `money`."""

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

    def for_costs_paid(self, x: Vector) -> Scaling | None:
        """A smaller unit of money if the costs that `x` pays are too small for a solver to compare, or else None.

        That happens where most costs are penalties that no plan pays, and only a plan can show it.
        """
        cost = self.problem.cost
        paid, amount = np.abs(cost) @ np.abs(x), max(np.minimum(np.abs(x[cost != 0]), 1.0).sum(), 1.0)
        mean = paid / amount if paid else np.abs(cost[cost < 0]).min(initial=1.0)
        if mean >= (_LEAST_MEAN_COST_IF_SMALL if self.problem.is_small else _LEAST_MEAN_COST):
            return None
        unit = 2.0 ** np.round(np.log2(max(mean, np.abs(cost).max() / _NO_LIMIT)))
        if unit >= 1:
            return None
        problem = replace(self.problem, cost=cost / unit, offset=self.problem.offset / unit)
        return replace(self, problem=problem, money=self.money * unit)


def scale(problem: Problem) -> Scaling:
    """Integer variables keep their unit."""
    row_sizes, column_sizes, money = (2.0 ** np.round(each) for each in _log_sizes(problem))
    matrix = problem.matrix.copy()
    matrix.data *= np.repeat(column_sizes, np.diff(matrix.indptr)) / row_sizes[matrix.indices]
    scaled = Problem(
        problem.cost * column_sizes / money,
        matrix,
        *_without_placeholders(problem.row_lower / row_sizes, problem.row_upper / row_sizes),
        *_without_placeholders(problem.lower / column_sizes, problem.upper / column_sizes),
        problem.integer,
        problem.offset / float(money),
    )
    return Scaling(scaled, 1 / row_sizes, column_sizes, float(money))


def _without_placeholders(lower: Vector, upper: Vector) -> tuple[Vector, Vector]:
    is_range = lower < upper
    return (
        np.where(is_range & (lower <= -_NO_LIMIT), -np.inf, lower),
        np.where(is_range & (upper >= _NO_LIMIT), np.inf, upper),
    )


def _log_sizes(problem: Problem) -> tuple[Vector, Vector, Vector]:
    """The typical size of each row's terms, of each variable and of a cost, as logarithms to base 2.

    The coefficients between continuous variables give the sizes relative to each other, within each part of the problem
    that they connect. Demands then give the part its absolute size. Limits and the coefficients of integer variables
    may be placeholders or big-M values, so they count only in a part that has no demand, and there the least does.
    """
    count = problem.matrix.shape[0]
    is_open = ~problem.integer & (problem.lower != problem.upper)
    entries = problem.matrix.tocoo()
    entries.eliminate_zeros()
    graph = _graph(entries, is_open)
    parts = connected_components(graph, directed=False)[1]
    no_rows, no_columns = np.full(count, np.nan), np.full(len(is_open), np.nan)

    demands = np.append(_log(_demands(problem, entries, is_open)), no_columns)
    sizes = _balanced(graph, _propagated(graph, parts, demands), count)
    by_demand = _typical_by_part(demands - sizes, parts)

    reach = _log(np.maximum(np.abs(problem.lower), np.abs(problem.upper)))
    given = np.where(problem.integer, 0.0, reach)  # the size of a variable that is not open
    limits = np.append(
        np.fmin(_log(problem.row_lower), _log(problem.row_upper)), np.fmin(_log(problem.lower), _log(problem.upper))
    )
    np.fmin.at(limits, entries.row, np.where(is_open, np.nan, given)[entries.col] + _log(entries.data))
    by_limit = _quantile_by_part(limits - sizes, parts, 0.0)

    def log_costs(shift: Vector) -> Vector:
        return _log(problem.cost) + np.where(is_open, (sizes + shift)[count:], np.nan)

    money = _first_median(log_costs(by_demand), log_costs(by_limit), _log(problem.cost) + given)
    by_cost = _quantile_by_part(np.append(no_rows, money - log_costs(np.zeros_like(sizes))), parts, 0.5)
    sizes += np.nan_to_num(np.where(np.isnan(by_demand), np.fmin(by_limit, by_cost), by_demand))

    # No variable is larger than its bounds allow, nor any row than its largest term, or they would fit in a tolerance.
    columns = np.where(is_open, np.fmin(sizes[count:], reach), given)
    largest = no_rows.copy()
    np.fmax.at(largest, entries.row, columns[entries.col] + _log(entries.data))
    rows = np.where(np.diff(graph.indptr)[:count] > 0, np.fmin(sizes[:count], largest), largest)
    rows = np.nan_to_num(np.where(np.isnan(rows), limits[:count], rows))

    # What is left is fixed at 0, and only has to keep its coefficients and its cost from being large.
    smallest = money - _log(problem.cost)
    np.fmin.at(smallest, entries.col, rows[entries.row] - _log(entries.data))
    return rows, np.nan_to_num(np.where(np.isnan(columns), smallest, columns)), money


def _graph(entries: sparse.coo_array, is_open: Mask) -> sparse.csr_array:
    """The nodes are the rows and then the columns. An edge says how many times larger its end is than its start."""
    (rows, columns), kept = entries.shape, is_open[entries.col]
    row, column, size = entries.row[kept], rows + entries.col[kept], np.abs(entries.data[kept])
    edges = np.append(row, column), np.append(column, row)
    return sparse.csr_array((np.append(1 / size, size), edges), (rows + columns, rows + columns))


def _demands(problem: Problem, entries: sparse.coo_array, is_open: Mask) -> Vector:
    """The right-hand side of each row that doing nothing would break, and 0 for the others.

    An equation that only sets one variable, such as total capacity = residual + new capacity, demands nothing.
    """
    sides = np.clip(0.0, problem.row_lower, problem.row_upper)
    helps = is_open[entries.col] & (np.sign(entries.data) == np.sign(sides)[entries.row])
    choices = np.bincount(entries.row[helps], minlength=len(sides))
    return np.where((problem.row_lower == problem.row_upper) & (choices < 2), 0.0, sides)


def _propagated(graph: sparse.csr_array, parts: Indices, known: Vector) -> Vector:
    """Sizes for all nodes, breadth first from those that are known, or from the first node of a part without any."""
    sizes = known.copy()
    first = np.unique(parts, return_index=True)[1]
    sizes[first[np.bincount(parts, ~np.isnan(known)) == 0]] = 0.0
    frontier = np.flatnonzero(~np.isnan(sizes))
    while frontier.size:
        edges = graph[frontier].tocoo()
        new = np.isnan(sizes[edges.col])
        ends, proposed = edges.col[new], sizes[frontier[edges.row[new]]] + np.log2(edges.data[new])
        votes = np.bincount(ends)
        frontier = np.flatnonzero(votes)
        sizes[frontier] = np.bincount(ends, proposed)[frontier] / votes[frontier]
    return sizes


def _balanced(graph: sparse.csr_array, sizes: Vector, rows: int) -> Vector:
    """Geometric scaling: passes that bring the geometric mean of each scaled row and column to 1."""
    degrees = np.maximum(np.diff(graph.indptr), 1)
    logs = sparse.csr_array((np.log2(graph.data), graph.indices, graph.indptr), graph.shape).sum(axis=1)
    pattern, sizes = graph[:rows, rows:].sign(), sizes.copy()
    transposed = pattern.T
    for _ in range(_PASSES):
        sizes[:rows] = (pattern @ sizes[rows:] - logs[:rows]) / degrees[:rows]
        sizes[rows:] = (transposed @ sizes[:rows] - logs[rows:]) / degrees[rows:]
    return sizes


def _typical_by_part(demands: Vector, parts: Indices) -> Vector:
    """The median, or somewhat less if the smallest demand would otherwise come near the solvers' tolerance."""
    median = _quantile_by_part(demands, parts, 0.5)
    least = _quantile_by_part(np.where(demands > median - _LOG_ROUNDING, demands, np.nan), parts, 0.0)
    return np.clip(least + _LOG_SPREAD, median - _LOG_SPREAD, median)


def _quantile_by_part(values: Vector, parts: Indices, share: float) -> Vector:
    """For each node, that quantile of the values in its part that are not NaN, or NaN if there are none."""
    known = np.flatnonzero(~np.isnan(values))
    ordered = values[known[np.lexsort((values[known], parts[known]))]]
    counts = np.bincount(parts[known], minlength=parts.max(initial=0) + 1)
    places = np.cumsum(counts) - counts + (share * (counts - 1)).astype(int)
    return np.append(ordered, np.nan)[np.where(counts > 0, places, -1)][parts]


def _first_median(*candidates: Vector) -> Vector:
    known = next((each[~np.isnan(each)] for each in candidates if not np.isnan(each).all()), np.zeros(1))
    return np.asarray(np.quantile(known, 0.5, method="lower"))


def _log(values: Vector) -> Vector:
    """NaN for 0 and infinity, which say nothing about a size."""
    return np.log2(np.where(np.isfinite(values) & (values != 0), np.abs(values), np.nan))
