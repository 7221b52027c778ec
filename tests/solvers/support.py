"""Small problems and bare models that need no scenario."""

import os
import shutil
import sys
from types import SimpleNamespace

import numpy as np
import pyomo.core as pyo
from scipy import sparse

from nemodb.model.base.model import Model
from nemodb.options import SolveOptions
from nemodb.progress import Progress
from nemodb.solvers.matrix.problem import Problem

INF = np.inf


class Notes(Progress):
    def __init__(self):
        self.notes, self.updates = [], []

    def note(self, text):
        self.notes.append(text)

    def update(self, text):
        self.updates.append(text)


def bare_model():
    return Model(SimpleNamespace(problems=None), SolveOptions(), SimpleNamespace(years=()))


def two_plants(*, units=False, demand=10 / 3):
    """Cheap is capped at 2 and costs 1, dear costs 3, and 100 is paid anyway. With `units`, dear is whole."""
    model = bare_model()
    cheap = model.variables("cheap", "")(())
    dear = model.variables("dear", "", integer=units)(())
    model.pyomo.demand = pyo.Constraint(expr=cheap + dear >= demand)
    model.pyomo.cap = pyo.Constraint(expr=cheap <= 2)
    model.pyomo.objective = pyo.Objective(expr=cheap + 3 * dear + 100)
    return model, cheap, dear


def problem(cost, rows, *, lower=0.0, upper=INF, integer=False, offset=0.0):
    """`rows` are (lower, coefficients, upper)."""
    count = len(cost)
    return Problem(
        np.array(cost, dtype=float),
        sparse.csc_array(np.array([row for _, row, _ in rows], dtype=float).reshape(-1, count)),
        np.array([low for low, _, _ in rows], dtype=float),
        np.array([high for _, _, high in rows], dtype=float),
        np.broadcast_to(np.array(lower, dtype=float), count).copy(),
        np.broadcast_to(np.array(upper, dtype=float), count).copy(),
        np.broadcast_to(np.array(integer, dtype=bool), count).copy(),
        offset,
    )


def market_split(rows=5, columns=40):
    """Easy to find solutions for, and hopeless to prove optimal."""
    weights = np.random.default_rng(1).integers(0, 100, (rows, columns))
    matrix = np.hstack([weights, np.eye(rows), -np.eye(rows)])
    halves = weights.sum(axis=1) // 2
    return problem(
        [0] * columns + [1] * 2 * rows,
        [(half, row, half) for half, row in zip(halves, matrix, strict=True)],
        upper=[1] * columns + [INF] * 2 * rows,
        integer=[True] * columns + [False] * 2 * rows,
        offset=1.0,
    )


def stand_in_cbc(folder, monkeypatch, code):
    """Put a `cbc` on the PATH that runs Python `code`. There, `real()` runs the real one with the same arguments."""
    program = folder / "bin" / "cbc"
    program.parent.mkdir()
    program.write_text(
        f"#!{sys.executable} -S\nimport os, struct, subprocess, sys, time\nfrom pathlib import Path\n"
        f"def real(): subprocess.run([{shutil.which('cbc')!r}, *sys.argv[1:]])\n{code}\n"
    )
    program.chmod(0o755)
    monkeypatch.setenv("PATH", f"{program.parent}{os.pathsep}{os.environ['PATH']}")
