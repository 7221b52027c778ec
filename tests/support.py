"""What the tests share: the reference files, and a short way to write and solve a scenario."""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import nemodb
from nemodb.tables import INPUTS

ROOT = Path(__file__).parent.parent
REFERENCE = ROOT.parent / "shared" / "reference"
SOLVERS = ("highs", "cbc")


def need(present, reason):
    """Skip without something that a developer may lack. CI has everything, so there it is a failure."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def need_program(name):
    need(shutil.which(name), f"{name} is not installed")


def need_solver(name):
    if name == "cbc":
        need_program("cbc")


def reference(relative):
    path = REFERENCE / relative
    need(path.exists(), f"the reference file {relative} is not in ../shared/reference")
    return path


def copy_reference(relative, folder):
    return Path(shutil.copyfile(reference(relative), folder / Path(relative).name))


def sql(path, statement, *arguments):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement, arguments).fetchall()


def seeds(quick, slow):
    """The seeds below `slow`, of which `make test` runs the first `quick`."""
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, slow))]


def one_in(count, cases):
    """All the cases, of which `make test` runs one in `count`."""
    return [pytest.param(case, marks=[pytest.mark.slow] if i % count else []) for i, case in enumerate(cases)]


class Case:
    """A scenario file to fill: `case.add(CapitalCost=[("R", "coal", "all", 5)])`. Rows leave out `id`; a set's rows
    may be bare names, and any row may be a dict. Nothing is discounted unless DiscountRate has a row.
    """

    def __init__(self, path):
        self.path = Path(path)
        nemodb.create(self.path)
        self.add(DefaultParams=[("DiscountRate", 0), ("DepreciationMethod", 2)])

    def add(self, **tables):
        with closing(sqlite3.connect(self.path)) as connection, connection:
            for name, rows in tables.items():
                columns = [c.name for c in INPUTS[name].columns if (c.name, c.type) != ("id", "INTEGER")]
                for row in rows:
                    if not isinstance(row, dict):
                        row = dict(zip(columns, row if isinstance(row, tuple | list) else (row,), strict=False))
                    names, marks = ", ".join(f'"{column}"' for column in row), ", ".join("?" * len(row))
                    connection.execute(f'INSERT INTO "{name}" ({names}) VALUES ({marks})', list(row.values()))
        return self

    def sql(self, statement, *arguments):
        return sql(self.path, statement, *arguments)

    def solve(self, **options):
        return nemodb.solve(self.path, **{"save": "all", "mip_gap": 1e-9, **options})

    def cost(self, **options):
        run = self.solve(**options)
        assert run.status == "optimal", run.message
        return self.total("vtotaldiscountedcost")

    def total(self, table, **key):
        where = " AND ".join(f"{column} = ?" for column in key) or "1"
        return self.sql(f"SELECT total(val) FROM {table} WHERE {where}", *map(str, key.values()))[0][0]

    def problems(self, severity=None):
        return [problem for problem in nemodb.check(self.path) if severity in (None, problem.severity)]


def power_system(path, *, years=(2020,), slices=(("s1", 1, 1),), plants=(("coal", 1),), demand=10, regions=("R",)):
    """Plants (name, variable cost) serve a demand for `power`. Slices are (name, share of year, share of demand)."""
    return Case(path).add(
        REGION=regions,
        YEAR=years,
        TIMESLICE=[name for name, _, _ in slices],
        FUEL=["power"],
        TECHNOLOGY=[name for name, _ in plants],
        MODE_OF_OPERATION=["run"],
        YearSplit=[(name, "all", width) for name, width, _ in slices],
        SpecifiedDemandProfile=[("all", "power", name, "all", share) for name, _, share in slices],
        SpecifiedAnnualDemand=[("all", "power", "all", demand)] if demand else [],
        OutputActivityRatio=[("all", name, "power", "run", "all", 1) for name, _ in plants],
        VariableCost=[("all", name, "run", "all", cost) for name, cost in plants if cost],
    )
