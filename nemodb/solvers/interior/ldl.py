"""Sparse LDL' factorisation of many matrices with the same pattern, by the library that suits that pattern."""

from typing import Any

import numpy as np
import qdldl
import rslab
from scipy import sparse

from nemodb.solvers.matrix.problem import Vector

# QDLDL works entry by entry, and RSLAB on dense blocks, which pays from about this many entries a row of the factor.
_ENTRIES_FOR_BLOCKS = 25
# A row with this many times the root of the matrix's size in entries is ordered last. Capacities are such rows.
_DENSE_ROW = 2.0
_LEAST_BLOCK = 64  # smaller blocks of columns are merged, as dense arithmetic on a few zeros more is faster
_LEAST_PIVOT, _NEVER = 1e-30, 10**15


class Singular(Exception):
    """The matrix cannot be factorised."""


class Ldl:
    """For quasi-definite matrices, which need no pivoting. `pattern` is the lower triangle and whole diagonal."""

    def __init__(self, pattern: sparse.csc_array, threads: int) -> None:
        self._analysis: Any = rslab.analyze(
            pattern,
            path="ldlt",
            ordering="amf",
            amf_dense_alpha=_DENSE_ROW,
            nemin=_LEAST_BLOCK,
            preconditioner=_LEAST_PIVOT,
            threads=threads,
            solve_par_min_work=_NEVER,  # it would choose by timing, and threads gain little in a solve
        )
        estimate = self._analysis.estimate_memory()
        self.entries, self.bytes = int(self._analysis.factor_nnz), int(estimate["transient_peak_bytes"])
        self.operations = int(estimate["factor_flops"])
        self.diagonal_at = pattern.indptr[:-1]
        self._factor: Any = None
        if self.entries < _ENTRIES_FOR_BLOCKS * pattern.shape[0]:
            self._analysis = None
            places = sparse.csc_matrix(
                (np.arange(pattern.nnz), pattern.indices, pattern.indptr), pattern.shape
            ).T.tocsc()
            self._upper, self._places = places.astype(float), places.data

    def factorise(self, values: Vector) -> None:
        """`values` are in the order of the pattern's entries. Raises Singular."""
        try:
            if self._analysis is not None:
                self._factor = None  # frees its memory for the next
                # With its own scaling, RSLAB takes a small diagonal entry for rounding, and replaces it.
                self._factor = self._analysis.factor(values, scaling=np.abs(values[self.diagonal_at]) ** -0.5)
                return
            self._upper.data = values[self._places]
            if self._factor is None:
                self._factor = qdldl.Solver(self._upper, upper=True)
            else:
                self._factor.update(self._upper, upper=True)
        except (RuntimeError, ValueError) as error:
            raise Singular from error

    def solve(self, side: Vector) -> Vector:
        return self._factor.solve(side)
