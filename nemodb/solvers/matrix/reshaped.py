"""The former name of `Presolved`."""

from nemodb.solvers.matrix.presolve import Presolved

Reshaped = Presolved
