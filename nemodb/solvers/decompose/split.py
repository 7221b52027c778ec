"""Which rows and columns belong to which year, and which to the master."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from nemodb.model.base.model import Model
from nemodb.solvers.matrix.compile import Compiled
from nemodb.solvers.matrix.problem import Indices, Problem, Vector

MASTER = -1
_SEVERAL = -2


@dataclass(frozen=True, eq=False)
class Split:
    """A problem in which no row holds the columns of two years. Years are numbered from 0.

    The rows and columns of the original come first, so a solution and its duals are cut to size and no more.
    """

    problem: Problem
    row_years: Indices
    column_years: Indices


def years_of_columns(model: Model, compiled: Compiled) -> Indices:
    """The number of each operational variable's year, and MASTER for the other variables."""
    years: dict[int, int] = {}
    for family in model.families.values():
        if family.operational:
            at = family.columns.index("y")
            years.update({id(variable): key[at] for key, variable in model.pyomo.component(family.name).items()})
    of_columns = [years.get(id(variable)) for variable in compiled.variables]
    numbers = {y: number for number, y in enumerate(sorted({y for y in of_columns if y is not None}))}
    return np.array([MASTER if y is None else numbers[y] for y in of_columns], dtype=np.intp)


def split_by_year(problem: Problem, column_years: Indices) -> Split:
    """A row over several years gets a master variable for each year's total, and each year a row that defines it."""
    column_years = _with_private_columns(problem, column_years)
    entries = problem.matrix.tocoo()
    rows, columns = entries.shape
    row_years = _sole_year(entries.row, column_years[entries.col], rows)
    moved = (row_years[entries.row] == _SEVERAL) & (column_years[entries.col] != MASTER)
    if not moved.any():
        return Split(problem, row_years, column_years)
    pairs = np.array([entries.row[moved], column_years[entries.col[moved]]])
    (spanning, years), part = np.unique(pairs, axis=1, return_inverse=True)
    part, count = part.ravel(), len(spanning)
    parts = sparse.csr_array((entries.data[moved], (part, entries.col[moved])), (count, columns))
    rest = sparse.coo_array((entries.data[~moved], (entries.row[~moved], entries.col[~moved])), (rows, columns))
    totals = sparse.coo_array((np.ones(count), (spanning, np.arange(count))), (rows, count))
    least, most = span(parts, problem.lower, problem.upper)
    extended = Problem(
        np.append(problem.cost, np.zeros(count)),
        sparse.block_array([[rest, totals], [parts, -sparse.eye_array(count)]], format="csc"),
        # Under a ceiling, a year may stay below its share; over a floor, above it.
        np.append(problem.row_lower, np.where(np.isfinite(problem.row_lower[spanning]), 0.0, -np.inf)),
        np.append(problem.row_upper, np.where(np.isfinite(problem.row_upper[spanning]), 0.0, np.inf)),
        np.append(problem.lower, least),
        np.append(problem.upper, most),
        np.append(problem.integer, np.zeros(count, dtype=bool)),
        problem.offset,
    )
    return Split(extended, np.append(np.maximum(row_years, MASTER), years), np.append(column_years, [MASTER] * count))


def span(matrix: sparse.csr_array, lower: Vector, upper: Vector) -> tuple[Vector, Vector]:
    """The least and the most that each row can come to, with the columns within those bounds."""
    # Of copies, as some releases of scipy let these share their indices with the matrix.
    rising, falling = matrix.copy().maximum(0), matrix.copy().minimum(0)
    rising.eliminate_zeros()
    falling.eliminate_zeros()
    return rising @ lower + falling @ upper, rising @ upper + falling @ lower


def _sole_year(owners: Indices, years: Indices, count: int) -> Indices:
    """For each owner, the one year among its entries: MASTER if there is none, _SEVERAL if there are more."""
    dated = years != MASTER
    first, last = np.full(count, np.iinfo(np.intp).max), np.full(count, MASTER)
    np.minimum.at(first, owners[dated], years[dated])
    np.maximum.at(last, owners[dated], years[dated])
    return np.where(first < last, _SEVERAL, last)


def _with_private_columns(problem: Problem, column_years: Indices) -> Indices:
    """Give a year the variables that only it has a use for, such as the last level of a cyclic storage.

    In the master they would have to be guessed. At most they are held below another variable that the year sees.
    """
    entries = problem.matrix.tocoo()
    rows, columns = entries.shape
    entry_years = _sole_year(entries.row, column_years[entries.col], rows)[entries.row]
    served = _sole_year(entries.col, entry_years, columns)
    private = (column_years == MASTER) & (served >= 0) & ~problem.integer
    is_simple = (np.bincount(entries.row, minlength=rows) <= 2) & (problem.row_lower < problem.row_upper)
    is_simple &= _sole_year(entries.row, served[entries.col], rows) >= 0
    is_simple[entries.row[served[entries.col] < 0]] = False
    private[entries.col[(entry_years == MASTER) & ~is_simple[entries.row]]] = False
    return np.where(private, served, column_years)
