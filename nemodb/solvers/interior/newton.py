"""Solves the linear system of an interior-point step by sparse elimination.

    matrix.T @ dy - weights * dx = of_columns
    matrix   @ dx +  slack  * dy = of_rows

Most columns are short, such as a plant's activity in one slice. They are eliminated first, by formula, each together
with its capacity limit. That leaves the other rows and the long columns, such as capacities, for a sparse LDL'
factorisation. Its ordering finds the blocks, be they years, stretches of hours or countries, and leaves the links
between them to the end.
"""

import numpy as np
from scipy import sparse

from nemodb.solvers.interior.ldl import Ldl
from nemodb.solvers.matrix.problem import Indices, Vector

# Eliminating a row or a column by formula makes the square of its length in new entries.
_SHORT = 10
# The share by which the diagonal is raised, so that rounding takes no pivot to 0.
_DIAGONAL_MARGIN = 1e-14
# Regularisation: added to the diagonal so that it can be factorised. Refinement takes all but a share of it back.
_ON_COLUMNS, _ON_ROWS, _KEPT = 1e-8, 1e-9, 1e-3
_MOST_REFINEMENTS = 3
_UNSTABLE = 1e3  # times the tolerance


class NewtonSystem:
    """Unknowns are numbered as in `solve`: the columns, then the rows."""

    def __init__(self, matrix: sparse.csc_array, threads: int = 1) -> None:
        rows, columns = matrix.shape
        self._whole = sparse.block_array([[None, matrix.T], [matrix, None]], format="csr")
        short, limits, self._limit_factors = _short_columns_and_limits(matrix)
        self._short, self._first = len(short), np.append(short, columns + limits)
        self._kept = np.setdiff1d(np.arange(columns + rows), self._first, assume_unique=True)
        kept_rows = self._whole[self._kept]
        self._coupling = kept_rows[:, self._first].tocsc()
        self._coupling_back = self._coupling.T
        self._assembly, pattern = self._plan_assembly(sparse.tril(kept_rows[:, self._kept]).tocoo())
        self.ldl = Ldl(pattern, threads)

    def _plan_assembly(self, given: sparse.coo_array) -> tuple[sparse.csc_array, sparse.csc_array]:
        """The lower triangle of what is left to factorise, and its entries as a linear map of the pivots' inverses."""
        size, limited = len(self._kept), np.arange(len(self._limit_factors))
        every = np.arange(len(self._first))
        # A limit meets only columns and a column only rows, which come later. So its pair fills one triangle.
        row, column, product, counts = _outer_products(
            self._coupling, np.append(every, limited), np.append(every, self._short + limited)
        )
        diagonal = np.arange(size)
        keys = np.concatenate([column, given.col, diagonal]).astype(np.int64) * size
        keys += np.concatenate([row, given.row, diagonal])
        keys, places = np.unique(keys, return_inverse=True)
        starts = np.cumsum(np.concatenate([[0], counts, [given.nnz], np.ones(size, dtype=int)]))
        values = np.concatenate([-product, given.data, np.ones(size)])
        assembly = sparse.csc_array((values, places.astype(np.int32), starts), (len(keys), len(starts) - 1))
        column_starts = np.searchsorted(keys, np.arange(size + 1) * size)
        return assembly, sparse.csc_array((np.ones(len(keys)), keys % size, column_starts), (size, size))

    def factorise(
        self, weights: Vector, slack: Vector, usual_weights: Vector | float = 1.0, usual_slack: Vector | float = 1.0
    ) -> None:
        """Regularisation is relative to the usual sizes: money per amount for a column, and its inverse for a row."""
        on_columns, on_rows = _ON_COLUMNS * usual_weights, _ON_ROWS * usual_slack
        self._diagonal = np.append(-weights - _KEPT * on_columns, slack + _KEPT * on_rows)
        diagonal = np.append(-weights - on_columns, slack + on_rows)
        of_columns, of_limits = np.split(diagonal[self._first], [self._short])
        limited, unlimited = np.split(of_columns, [len(of_limits)])
        # The inverse of the 2 x 2 matrix of a column and its limit, in a form in which nothing cancels.
        determinants = limited * of_limits - self._limit_factors**2
        self._inverse = np.concatenate([of_limits / determinants, 1 / unlimited, limited / determinants])
        self._inverse_across = -self._limit_factors / determinants
        values = self._assembly @ np.concatenate([self._inverse, self._inverse_across, [1.0], diagonal[self._kept]])
        values[self.ldl.diagonal_at] *= 1 + _DIAGONAL_MARGIN
        self.ldl.factorise(values)
        self.is_unstable = False  # whether a solve with these factors has come out far off

    def solve(self, side: Vector, tolerances: Vector | None) -> Vector:
        """From of_columns followed by of_rows, to dx followed by dy. Refined by conjugate residuals."""
        step = self._substitute(side)
        if tolerances is None:
            return step
        miss = (side - self._left_side(step)) / tolerances
        earlier: list[tuple[Vector, Vector]] = []
        while len(earlier) < _MOST_REFINEMENTS and np.abs(miss).max() > 1:
            more = self._substitute(miss * tolerances)
            effect = self._left_side(more) / tolerances
            for past, its_effect in earlier:
                overlap = effect @ its_effect
                more, effect = more - overlap * past, effect - overlap * its_effect
            size = np.linalg.norm(effect)
            earlier.append((more / size, effect / size))
            share = miss @ effect / size**2
            step, miss = step + share * more, miss - share * effect
        if earlier:  # afresh, as rounding may have misled the refinement too
            miss = (side - self._left_side(step)) / tolerances
        self.is_unstable |= not np.abs(miss).max() < _UNSTABLE
        return step

    def _left_side(self, step: Vector) -> Vector:
        return self._whole @ step + self._diagonal * step

    def _substitute(self, side: Vector) -> Vector:
        first, step = side[self._first], np.empty_like(side)
        step[self._kept] = kept = self.ldl.solve(side[self._kept] - self._coupling @ self._pivoted(first))
        step[self._first] = self._pivoted(first - self._coupling_back @ kept)
        return step

    def _pivoted(self, side: Vector) -> Vector:
        """Times the inverse of the part that is eliminated first."""
        found, limited = self._inverse * side, len(self._inverse_across)
        found[:limited] += self._inverse_across * side[self._short :]
        found[self._short :] += self._inverse_across * side[:limited]
        return found


def _short_columns_and_limits(matrix: sparse.csc_array) -> tuple[Indices, Indices, Vector]:
    """The short columns, beginning with those that have a limit; those limits; and their coefficients there.

    A limit is a short row with just one short column, such as activity <= capacity.
    """
    short = np.flatnonzero(np.diff(matrix.indptr) <= _SHORT)
    part = matrix[:, short].tocsr()
    is_short = np.bincount(matrix.indices, minlength=matrix.shape[0]) <= _SHORT
    is_short[0] = False  # so that something is left to factorise
    candidates = np.flatnonzero(is_short & (np.diff(part.indptr) == 1))
    limited, first = np.unique(part.indices[part.indptr[candidates]], return_index=True)
    limits = candidates[first]
    return np.append(short[limited], np.delete(short, limited)), limits, part.data[part.indptr[limits]]


def _outer_products(
    matrix: sparse.csc_array, lefts: Indices, rights: Indices
) -> tuple[Indices, Indices, Vector, Indices]:
    """For each pair of columns, the lower triangle of left @ right.T: rows, columns, values, and how many there are."""
    lengths = np.diff(matrix.indptr)
    counts = lengths[lefts] * lengths[rights]
    pair = np.repeat(np.arange(len(lefts), dtype=np.int32), counts)
    within = (np.arange(len(pair)) - (np.cumsum(counts) - counts)[pair]).astype(np.int32)
    left, right = np.divmod(within, lengths[rights][pair])
    left += matrix.indptr[lefts][pair]
    right += matrix.indptr[rights][pair]
    is_lower = matrix.indices[left] >= matrix.indices[right]
    left, right, counts = left[is_lower], right[is_lower], np.bincount(pair[is_lower], minlength=len(lefts))
    return matrix.indices[left], matrix.indices[right], matrix.data[left] * matrix.data[right], counts
