"""What a plan from few slices costs over the full year: nemodb's aggregation beside tsam's.

    python -m benchmarks.aggregation FOLDER --regions 1 --regions 3 --tsam ../tsam-env/bin/python
    python -m benchmarks.aggregation FOLDER --weather 1 --weather 2

FOLDER holds system.py, which fills a scenario from a year of three-hour steps. tsam needs an environment of its own.
"""

import os
import runpy
import shutil
import sqlite3
import subprocess
from collections.abc import Callable
from contextlib import closing
from functools import partial
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import pandas as pd

import nemodb
from benchmarks.tsam_peer import METHODS
from benchmarks.weather import invented_year

# By the number of regions, for the weather that comes with the system. They are PyPSA's.
OPTIMA = {1: 8_078_139_568.87, 3: 20_305_233_540}
OURS: dict[str, dict] = {
    "plain": {},
    "refined": {"refine": True},
    "nemo": {"form": "nemo"},
    "nemo-refined": {"form": "nemo", "refine": True},
}


def write_system(folder: Path, path: Path, regions: int, weather: int) -> Path:
    """Weather 0 is the system's own, and any other number is the seed of an invented year."""
    fill = runpy.run_path(str(folder / "system.py"))["fill"]
    if weather:
        year = invented_year(weather).resample("3h").mean()
        fill.__globals__["ROWS"] = year.assign(demand_mw=7500 * year["demand"]).to_dict("records")
    fill(nemodb.create(path, replace=True), regions, 1)
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("INSERT INTO Setting (name, val) VALUES ('threads', '1')")
    return path


def full_year_cost(full: Path, small: Path) -> float | None:
    nemodb.solve(small)
    return nemodb.solve(full, capacity_from=small).cost


def with_nemodb(full: Path, small: Path, slices: int, options: dict) -> float | None:
    done = nemodb.aggregate(full, small, slices=slices, replace=True, **options)
    return done.full_year.cost if done.full_year else full_year_cost(full, small)


def with_tsam(full: Path, small: Path, slices: int, python: Path, method: str) -> float | None:
    """Each day of the year gets the values of its typical day, so storage sees the true order of the days.

    That is the most that linking typical days can do, though the model is then larger than its number of slices.
    """
    demand = nemodb.read(full, "SpecifiedDemandProfile").rename(columns={"f": "t"})
    rows = pd.concat([demand, nemodb.read(full, "AvailabilityFactor")])
    series = rows.assign(name=rows["t"] + " " + rows["r"]).pivot(index="l", columns="name", values="val")
    command = [str(python), str(Path(__file__).with_name("tsam_peer.py")), method, str(slices)]
    printed = subprocess.run(command, input=series.to_csv(index=False), capture_output=True, text=True, check=True)
    rebuilt = pd.read_csv(StringIO(printed.stdout))
    stretches = rebuilt.groupby(rebuilt.diff().ne(0).any(axis=1).cumsum().map("s{:04}".format))

    with closing(sqlite3.connect(shutil.copyfile(full, small))) as db, db:
        for table in ("TIMESLICE", "YearSplit", "SpecifiedDemandProfile", "AvailabilityFactor"):
            db.execute(f"DELETE FROM {table}")
        db.executemany("INSERT INTO TIMESLICE (val) VALUES (?)", zip(stretches.groups))
        db.executemany("INSERT INTO YearSplit VALUES (NULL, ?, 'all', ?)", (stretches.size() / len(rebuilt)).items())
        for name in rebuilt.columns:
            what, r = name.split()
            table, values = "AvailabilityFactor", stretches[name].mean()
            if what == "power":
                table, values = "SpecifiedDemandProfile", stretches[name].sum() / rebuilt[name].sum()
            statement = f"INSERT INTO {table} VALUES (NULL, ?, ?, ?, 'all', ?)"
            db.executemany(statement, ((r, what, l, val) for l, val in values.items()))
    return full_year_cost(full, small)


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, path_type=Path))
@click.option("--regions", multiple=True, type=int, default=[1])
@click.option("--weather", multiple=True, type=int, default=[0], help="0 is the system's own; others are invented.")
@click.option("--slices", default=292)
@click.option("--tsam", type=click.Path(exists=True, path_type=Path), help="A Python that has tsam.")
@click.option("--only", multiple=True, type=click.Choice([*OURS, *METHODS]), help="Run only these methods.")
def main(folder: Path, regions: list[int], weather: list[int], slices: int, tsam: Path | None, only: list[str]) -> None:
    methods: dict[str, Callable[..., float | None]] = {name: partial(with_nemodb, options=OURS[name]) for name in OURS}
    methods |= {name: partial(with_tsam, python=tsam, method=name) for name in METHODS if tsam}
    click.echo("| Regions | Weather | Method | Above the optimum | CPU seconds |\n|---|---|---|---|---|")
    with TemporaryDirectory() as scratch:
        for count, seed in ((count, seed) for count in regions for seed in weather):
            full = write_system(folder, Path(scratch, "full.sqlite"), count, seed)
            optimum = (not seed and OPTIMA.get(count)) or nemodb.solve(full).cost
            for name in only or methods:
                began = sum(os.times()[:4])
                cost = methods[name](full, Path(scratch, "small.sqlite"), slices)
                above = f"{100 * (cost / optimum - 1):.1f} %" if cost and optimum else "no plan"
                click.echo(f"| {count} | {seed} | {name} | {above} | {sum(os.times()[:4]) - began:.0f} |")


if __name__ == "__main__":
    main()
