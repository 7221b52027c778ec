"""Times whole processes side by side.

\b
    python -m benchmarks help medium small
    python -m benchmarks sweden kenya --reference FOLDER --peer osemosys_fast.txt
    python -m benchmarks regions=4,years=15,budget=1 -v "--method direct" -v "--method decompose"

A case is a name, `all`, or a shape for benchmarks/generate.py. `grid` holds `auto` against each method on many shapes.
Times are in seconds, and `x best` is a variant's time over that of the fastest. `own cpu` and `own MB` leave out a
solver that runs in a process of its own, as it does on a large direct solve. `outside` is then `own cpu` per million
nonzeros.
"""

import json
import platform
import shlex
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import click
import psutil

from benchmarks.cases import CASES, GRID, NEMODB, PEER, Case
from benchmarks.generate import Shape
from benchmarks.measure import Usage, measure
from benchmarks.peer import run_peer
from nemodb.solvers.matrix.problem import SMALL_NONZEROS

Row = dict[str, Any]

# Heading -> the figure's name and format.
_COLUMNS = {
    **{name: (name, "") for name in ("case", "variant", "status", "solver", "method")},
    **{name: (name, ".2f") for name in ("wall", "cpu")},
    "x best": ("times_best", ".2f"),
    **{stage: (f"seconds_{stage}", ".1f") for stage in ("read", "check", "build", "solve", "results")},
    "own cpu": ("own_cpu", ".1f"),
    "outside": ("outside_per_million", ".1f"),
    "peak MB": ("megabytes", ",.0f"),
    "own MB": ("own_megabytes", ",.0f"),
    **{name: (name, ",") for name in ("constraints", "variables", "integers", "nonzeros")},
    "objective": ("objective", ".10g"),
    "gap": ("gap", ".1e"),
}


@dataclass(frozen=True)
class Bench:
    reference: Path | None
    peer: Path | None
    variants: tuple[str, ...]
    repeat: int
    timeout: float

    def rows(self, name: str, folder: Path) -> Iterator[Row]:
        if name == "help":
            usages = [measure([*NEMODB, "--help"], folder, self.timeout) for _ in range(max(self.repeat, 5))]
            yield _row(name, "", min(usages, key=lambda usage: usage.wall), {})
            return
        case = _case(name)
        if isinstance(case.source, str) and self.reference is None:
            click.echo(f"Skipping {name}: give --reference.", err=True)
            return
        case.write(folder / "scenario.sqlite", self.reference)
        timeout = self.timeout
        for variant in self.variants or case.variants:
            if variant != PEER:
                run = partial(self.solve, shlex.split(f"{case.flags} {variant}"), folder, timeout)
            elif self.peer and self.reference and case.peer_data:
                run = partial(run_peer, self.peer, self.reference / case.peer_data, folder, self.timeout)
            else:
                click.echo(f"Skipping the peer on {name}: it needs --peer, and Sweden or Kenya.", err=True)
                continue
            usage, figures = min((run() for _ in range(self.repeat)), key=lambda result: result[0].wall)
            timeout = min(timeout, case.patience * usage.wall)
            yield _row(name, variant, usage, figures)

    def solve(self, flags: list[str], folder: Path, timeout: float) -> tuple[Usage, Row]:
        path = shutil.copyfile(folder / "scenario.sqlite", folder / "solved.sqlite")
        usage = measure([*NEMODB, "solve", path.name, "--quiet", *flags], folder, timeout)
        run: Row = {}
        with closing(sqlite3.connect(path)) as connection, suppress(sqlite3.OperationalError):  # it has no such table
            connection.row_factory = sqlite3.Row
            run = dict(connection.execute("SELECT * FROM SolveRun ORDER BY id DESC").fetchone() or {})
        if run.get("method") == "direct" and run["nonzeros"] > SMALL_NONZEROS:
            run["outside_per_million"] = usage.own_cpu / run["nonzeros"] * 1e6
        return usage, run


def _case(name: str) -> Case:
    if case := CASES.get(name) or GRID.get(name):
        return case
    if "=" not in name:
        raise click.BadParameter(f"{name} is no case. Give a shape, or one of help, all, grid, {', '.join(CASES)}.")
    return Case(Shape().changed(name.split(",")))


def _compared(rows: list[Row]) -> list[Row]:
    finished = [row for row in rows if row["status"] == "optimal"]
    for row in finished if len(rows) > 1 else ():
        row["times_best"] = row["wall"] / min(each["wall"] for each in finished)
    return rows


def _row(case: str, variant: str, usage: Usage, figures: Row) -> Row:
    if usage.code and not figures:
        click.echo(usage.output[-2000:], err=True)
    status = "timed out" if usage.code is None else "failed" if usage.code else "done"
    used = {name: getattr(usage, name) for name in ("wall", "cpu", "megabytes", "own_cpu", "own_megabytes")}
    return {"case": case, "variant": variant, "status": status, **used, **figures}


def _line(row: Row) -> str:
    cells = ("" if row.get(name) is None else format(row[name], form) for name, form in _COLUMNS.values())
    return f"| {' | '.join(cells)} |"


_EXISTING = click.Path(exists=True, path_type=Path)


@click.command(help=f"{__doc__}\nThe names: help, {', '.join(CASES)}.")
@click.argument("cases", nargs=-1, required=True)
@click.option("--reference", type=_EXISTING, help="The folder that holds nemo/, osemosys/, anymod/ and pypsa/.")
@click.option("--peer", type=_EXISTING, help="OSeMOSYS's osemosys_fast.txt.")
@click.option(
    "--variant", "-v", "variants", multiple=True, help="Flags to compare in place of the case's own, or peer."
)
@click.option("--repeat", type=click.IntRange(1), default=1, help="Report the fastest of this many runs.")
@click.option("--timeout", default=3600.0, help="Seconds after which a run is ended.")
@click.option("--json", "as_json", is_flag=True, help="A JSON object a line, in place of a Markdown table.")
def main(cases: tuple[str, ...], as_json: bool, **settings: Any) -> None:
    groups = {"all": ["help", *CASES], "grid": [*GRID]}
    names = [each for name in cases for each in groups.get(name, [name])]
    for name in set(names) - {"help"}:
        _case(name)  # a slip in the last name should not wait for the first to finish
    memory = psutil.virtual_memory().total / 1e9
    click.echo(f"{platform.platform()}, {psutil.cpu_count()} cores, {memory:.0f} GB", err=True)
    if not as_json:
        click.echo(f"| {' | '.join(_COLUMNS)} |\n{'|---' * len(_COLUMNS)}|")
    for name in names:
        with TemporaryDirectory(prefix="nemodb-benchmark-") as folder:
            for row in _compared([*Bench(**settings).rows(name, Path(folder))]):
                click.echo(json.dumps(row) if as_json else _line(row))


if __name__ == "__main__":
    main()
