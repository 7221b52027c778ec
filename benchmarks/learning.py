"""Times scenarios with learning against the same scenarios without it, which are linear.

\b
    python -m benchmarks.learning one-pays six-compete
    python -m benchmarks.learning sweden kenya --reference FOLDER
"""

import shlex
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from benchmarks.cases import CASES, NEMODB, Case
from benchmarks.generate import Shape
from benchmarks.measure import Usage, measure

_THREE = Shape(regions=3, years=20, slices=48, learners=3)
_GENERATED = {
    "none-pays": replace(_THREE, first_cost=300),
    "one-pays": _THREE,
    "three-compete": replace(_THREE, first_cost=70),
    "six-compete": Shape(regions=2, years=25, slices=24, learners=6),
    "small": Shape(regions=2, years=12, slices=12, learners=4),
}
# For each national model: its key technologies, and the pattern of the plants that are built from each.
_CLUSTERS = {
    "sweden": {"modules": "SESO%", "turbines": "SEWI%"},
    "kenya": {"modules": "PWRSOL%", "turbines": "PWRWND%"},
}
_LEARNING_SHARE = 0.5  # of a plant's capital cost


def write(name: str, path: Path, reference: Path | None) -> None:
    if name in _GENERATED:
        Case(_GENERATED[name]).write(path, reference)
        return
    if reference is None:
        raise click.UsageError(f"{name} needs --reference.")
    CASES[name].write(path, reference)
    with closing(sqlite3.connect(path)) as connection, connection:
        for key, plants in _CLUSTERS[name].items():
            add_cluster(connection, key, plants)


def add_cluster(connection: sqlite3.Connection, key: str, plants: str) -> None:
    """Moves a share of the plants' capital cost to a key technology that learns from 1 GW up to 60 GW."""
    run = connection.execute
    (region,) = run("SELECT val FROM REGION").fetchone()
    (cost,) = run("SELECT avg(val) FROM CapitalCost WHERE t LIKE ? AND val > 0", [plants]).fetchone()
    run("UPDATE CapitalCost SET val = val * ? WHERE t LIKE ?", [1 - _LEARNING_SHARE, plants])
    members = "SELECT ?, ?, val, 1 FROM TECHNOLOGY WHERE val LIKE ?"
    run(f"INSERT INTO TL_CLUSTER (r, teg, t, val) {members}", [region, key, plants])
    run("INSERT INTO TECHNOLOGY (val) VALUES (?)", [key])
    curve = {"TL_SC0": 1.5 * _LEARNING_SHARE * cost, "TL_CCAP0": 1, "TL_CCAPM": 60, "TL_PRAT": 0.85, "TL_SEG": 6}
    for table, value in {**curve, "OperationalLife": 25}.items():
        run(f"INSERT INTO {table} (r, t, val) VALUES (?, ?, ?)", [region, key, value])


def _solve(path: Path, flags: list[str]) -> tuple[Usage, tuple[str, str, float | None]]:
    usage = measure([*NEMODB, "solve", path.name, "--quiet", *flags], path.parent, timeout=float("inf"))
    if usage.code not in (0, 4):
        raise click.ClickException(usage.output[-2000:])
    with closing(sqlite3.connect(path)) as connection:
        return usage, connection.execute("SELECT status, method, gap FROM SolveRun ORDER BY id DESC").fetchone()


@click.command(help=f"{__doc__}\nThe names: {', '.join([*_GENERATED, *_CLUSTERS])}.")
@click.argument("names", nargs=-1, required=True, type=click.Choice([*_GENERATED, *_CLUSTERS]), metavar="NAME...")
@click.option("--reference", type=click.Path(exists=True, path_type=Path), help="The folder that holds osemosys/.")
@click.option("--flags", default="--mip-gap 0.005 --time-limit 600", show_default=True, help="For `nemodb solve`.")
def main(names: tuple[str, ...], reference: Path | None, flags: str) -> None:
    click.echo("| Case | Linear: wall | CPU | Learning: wall | CPU | Times the CPU | Status | Method | Gap |")
    click.echo("|---" * 9 + "|")
    for name in names:
        with TemporaryDirectory(prefix="nemodb-benchmark-") as folder:
            write(name, path := Path(folder, "scenario.sqlite"), reference)
            linear, _ = _solve(path, [*shlex.split(flags), "--no-learning"])
            learning, (status, method, gap) = _solve(path, shlex.split(flags))
        figures = (linear.wall, linear.cpu, learning.wall, learning.cpu, learning.cpu / linear.cpu)
        cells = (name, *(f"{figure:.1f}" for figure in figures), status, method, "" if gap is None else f"{gap:.2%}")
        click.echo(f"| {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
