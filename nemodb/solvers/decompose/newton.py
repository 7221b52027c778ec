"""The linear system of an interior-point step, solved year by year. Only the links between years meet in one matrix.

matrix.T @ dy - weights * dx = of_columns
matrix   @ dx +  slack  * dy = of_rows
"""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu, spsolve_triangular

from nemodb.solvers.decompose.split import MASTER
from nemodb.solvers.decompose.workers import Workers
from nemodb.solvers.matrix.problem import Indices, Mask, Vector

# A block costs a fixed time, and besides in proportion to its rows times its links.
_LINKS_IN_A_BLOCK = 120
_LONGEST_COLUMN = 200
# Shares by which a diagonal is raised, in turn, where rounding has taken a pivot to 0 or below.
_NUDGES = (1e-14, 1e-11, 1e-8, 1e-5)


class Singular(Exception):
    pass


def _are_links(matrix: sparse.csc_array, row_years: Indices, column_years: Indices) -> Mask:
    """The master's variables that a year sees, and any other that is in so many rows as to make its block dense."""
    is_seen = (column_years == MASTER) & (abs(matrix).T @ (row_years != MASTER) > 0)
    return is_seen | (np.diff(matrix.indptr) > _LONGEST_COLUMN)


class NewtonSystem:
    """Eliminates in three steps: each column with its cap, if it has one; the other rows, block by block; the links.

    A cap is a row that holds links and one other column, such as activity <= capacity.
    """

    def __init__(self, matrix: sparse.csc_array, row_years: Indices, column_years: Indices, workers: Workers) -> None:
        self._workers = workers
        is_link = _are_links(matrix, row_years, column_years)
        self._links, self._columns = np.flatnonzero(is_link), np.flatnonzero(~is_link)
        own, ties = matrix[:, self._columns].tocsr(), matrix[:, self._links].tocsr()
        single = np.flatnonzero(np.diff(own.indptr) == 1)
        self._capped, first = np.unique(own.indices[own.indptr[single]], return_index=True)
        self._caps = single[first]
        self._cap_factors = own.data[own.indptr[self._caps]]
        # By column, with nothing for one that has no cap.
        placing = sparse.csr_array((np.ones(len(first)), (self._capped, self._caps)), own.shape[::-1])
        self._cap_ties = placing @ ties
        blocks = _blocks(own, ties, row_years)
        blocks[self._caps] = -1
        self._blocks = [
            _Block(np.flatnonzero(blocks == number), own, ties, self._cap_ties)
            for number in np.unique(blocks[blocks >= 0])
        ]

    @property
    def dense_bytes(self) -> int:
        """What the links take: their own matrix, each block's part of it, and the largest block's rows."""
        parts = sum(len(block.links) ** 2 for block in self._blocks)
        rows = max((len(block.rows) * len(block.links) for block in self._blocks), default=0)
        return 8 * (len(self._links) ** 2 + parts + rows)

    @cached_property
    def _dense(self) -> Vector:
        return np.zeros((len(self._links),) * 2, order="F")

    def factorise(self, weights: Vector, slack: Vector) -> None:
        """Both must be positive. Raises Singular."""
        own, factors, gaps = weights[self._columns], np.zeros(len(self._columns)), np.ones(len(self._columns))
        factors[self._capped], gaps[self._capped] = self._cap_factors, slack[self._caps]
        # The inverse of the 2 x 2 matrix of a column and its cap, in a form in which nothing cancels.
        determinants = own * gaps + factors**2
        self._ease, self._cross, self._grip = gaps / determinants, factors / determinants, own / determinants
        # Not in the workers: scipy does not free a factor that another thread has made.
        for block in self._blocks:
            block.factorise(self._ease, self._cross, slack)
        on_links = self._workers.all([block.on_links for block in self._blocks])
        of_caps = self._cap_ties.T @ _times_rows(self._cap_ties, self._grip) + sparse.diags_array(weights[self._links])
        of_caps = of_caps.tocoo()
        for nudge in _NUDGES:
            dense = self._dense
            dense.fill(0.0)
            dense[of_caps.row, of_caps.col] = of_caps.data
            for block, part in zip(self._blocks, on_links, strict=True):
                dense[np.ix_(block.links, block.links)] += part
            dense[np.diag_indices_from(dense)] *= 1 + nudge
            try:
                self._factor = linalg.cho_factor(dense, lower=True, overwrite_a=True, check_finite=False)
                return
            except linalg.LinAlgError:
                continue
        raise Singular

    def solve(self, side: Vector) -> Vector:
        """From of_columns followed by of_rows, to dx followed by dy."""
        of_columns, of_rows = np.split(side, [len(self._links) + len(self._columns)])
        own, of_caps = of_columns[self._columns], np.zeros(len(self._columns))
        of_caps[self._capped] = of_rows[self._caps]
        passed = self._ease * own - self._cross * of_caps
        of_links = self._cap_ties.T @ (self._cross * own + self._grip * of_caps) - of_columns[self._links]
        sides = [of_rows[block.rows] + block.own @ passed[block.columns] for block in self._blocks]
        for block, its_side in zip(self._blocks, sides, strict=True):
            of_links[block.links] += block.ties_by_link @ block.factor.solve(its_side)
        dx, dy = np.empty_like(of_columns), np.empty_like(of_rows)
        dx[self._links] = moves = linalg.cho_solve(self._factor, of_links, check_finite=False)
        for block, its_side in zip(self._blocks, sides, strict=True):
            dy[block.rows] = duals = block.factor.solve(its_side - block.ties @ moves[block.links])
            own[block.columns] -= block.own_by_column @ duals
        of_caps -= self._cap_ties @ moves
        dx[self._columns] = self._cross * of_caps - self._ease * own
        dy[self._caps] = (self._cross * own + self._grip * of_caps)[self._capped]
        return np.append(dx, dy)


class _Block:
    """Rows that share no column but links with any others."""

    def __init__(self, rows: Indices, own: sparse.csr_array, ties: sparse.csr_array, caps: sparse.csr_array) -> None:
        self.columns = np.unique(own[rows].indices)
        pattern = abs(own[rows][:, self.columns]).sign()
        pattern = pattern @ pattern.T
        # The order that keeps the factors sparse is the same in every step.
        ordered = _factor_of(pattern + sparse.diags_array(pattern.sum(0) + 1), "MMD_AT_PLUS_A")
        self.rows = rows[np.argsort(ordered.perm_c)]
        self.own = own[self.rows][:, self.columns]
        self.own_by_column = self.own.T.tocsr()
        self.links = np.union1d(ties[rows].indices, caps[self.columns].indices)
        self._direct_ties, self._cap_ties = ties[self.rows][:, self.links], caps[self.columns][:, self.links]

    def factorise(self, ease: Vector, cross: Vector, slack: Vector) -> None:
        square = self.own @ _times_rows(self.own_by_column, ease[self.columns])
        diagonal = slack[self.rows] + _NUDGES[0] * square.diagonal()
        self.factor = _factor_of(square + sparse.diags_array(diagonal), "NATURAL")
        self.ties = self._direct_ties - self.own @ _times_rows(self._cap_ties, cross[self.columns])
        self.ties_by_link = self.ties.T

    def on_links(self) -> Vector:
        """As a matrix times its own transpose. A full solve would give each link a rounding error of its own, and
        their sum would drown what little curvature the links have near the optimum.
        """
        half = spsolve_triangular(
            self.factor.L, self.ties.toarray(order="F"), overwrite_A=True, overwrite_b=True, unit_diagonal=True
        )
        half /= np.sqrt(np.abs(self.factor.U.diagonal()))[:, None]
        return half.T @ half


def _factor_of(symmetric: Any, order: str) -> Any:
    try:
        return splu(symmetric.tocsr().T, order, diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    except RuntimeError as error:
        raise Singular from error


def _times_rows(matrix: sparse.csr_array, factors: Vector) -> sparse.csr_array:
    values = matrix.data * np.repeat(factors, np.diff(matrix.indptr))
    return sparse.csr_array((values, matrix.indices, matrix.indptr), matrix.shape)


def _blocks(own: sparse.csr_array, ties: sparse.csr_array, row_years: Indices) -> Indices:
    """Each row's block. A year is one. The master's rows fall apart by technology, and a few such parts make one."""
    rows = np.flatnonzero(row_years == MASTER)
    pattern = abs(own[rows])
    count, parts = connected_components(pattern @ pattern.T, directed=False)
    gathering = sparse.csr_array((np.ones(len(rows)), (parts, np.arange(len(rows)))), (count, len(rows)))
    links = np.diff((gathering @ abs(ties[rows])).indptr)
    blocks = row_years.copy()
    blocks[rows] = row_years.max(initial=0) + 1 + (np.cumsum(links) // _LINKS_IN_A_BLOCK)[parts]
    return blocks
