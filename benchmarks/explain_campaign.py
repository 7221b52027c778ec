"""Makes seeded scenarios infeasible with one planted row each, and counts how often the explanation names it.

python -m benchmarks.explain_campaign --scenarios 50
"""

import random
import sqlite3
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

import nemodb
from nemodb.tables import INPUTS

Rows = Mapping[str, Iterable[tuple[Any, ...]]]
FIRST = 2030
PLANTS = ("coal_plant", "gas_plant", "solar", "wind")
# They have limits of their own and share nothing with the rest, so they belong in no explanation.
BYSTANDERS = ("sawmill", "timber")


def insert(path: Path, tables: Rows) -> int:
    """Rows leave out a numbered `id`. Returns that of the last."""
    with closing(sqlite3.connect(path)) as connection, connection:
        for table, rows in tables.items():
            columns = [f'"{c.name}"' for c in INPUTS[table].columns if (c.name, c.type) != ("id", "INTEGER")]
            for row in rows:
                names, marks = ", ".join(columns[: len(row)]), ", ".join("?" * len(row))
                last = connection.execute(f'INSERT INTO "{table}" ({names}) VALUES ({marks})', row).lastrowid
    return last or 0


def feasible_system(rng: random.Random, years: list[int], hours: int) -> Rows:
    """Two regions in which every source is limited, with room to spare. The south has two nodes and a line."""
    slices = [f"h{hour}" for hour in range(hours)]
    shares = [rng.uniform(0.8, 1.2) for _ in slices]
    makes = {"mine": "coal", "well": "gas", "boiler": "heat", "sawmill": "timber", **dict.fromkeys(PLANTS, "power")}
    uses = {"coal_plant": ("coal", 2.5), "gas_plant": ("gas", 2), "boiler": ("gas", 1.1)}
    most = {"coal_plant": 30, "gas_plant": 160, "solar": 40, "wind": 50, "boiler": 60, "sawmill": 11, "battery": 10}
    demand = rng.uniform(90, 110)
    sets: dict[str, Iterable[object]] = {
        "REGION": ["north", "south"],
        "YEAR": years,
        "TIMESLICE": slices,
        "FUEL": sorted(set(makes.values())),
        "TECHNOLOGY": [*makes, "battery"],
        "MODE_OF_OPERATION": ["run", "charge"],
        "EMISSION": ["co2"],
        "REGIONGROUP": ["country"],
        "TECHNOLOGYGROUP": ["thermal"],
    }
    return {
        **{table: [(member,) for member in members] for table, members in sets.items()},
        "RRGroup": [("country", "north"), ("country", "south")],
        "TTGroup": [("thermal", "coal_plant"), ("thermal", "gas_plant")],
        "TSGROUP1": [("year", "", 1, 1)],
        "TSGROUP2": [("day", "", 1, 8760 / hours)],
        "LTsGroup": [(l, order, "day", "year") for order, l in enumerate(slices, 1)],
        "YearSplit": [("all", "all", 1 / hours)],
        "SpecifiedAnnualDemand": [("all", "power", "all", demand)],
        "SpecifiedDemandProfile": [
            ("all", "power", l, "all", s / sum(shares)) for l, s in zip(slices, shares, strict=True)
        ],
        "AccumulatedAnnualDemand": [("all", "heat", "all", rng.uniform(30, 50)), ("all", "timber", "all", 10)],
        "OutputActivityRatio": [("all", t, f, "run", "all", 1) for t, f in {**makes, "battery": "power"}.items()],
        "InputActivityRatio": [
            *(("all", t, f, "run", "all", ratio) for t, (f, ratio) in uses.items()),
            ("all", "battery", "power", "charge", "all", 1.1),
        ],
        "EmissionActivityRatio": [
            ("all", "mine", "co2", "run", "all", 0.1),
            ("all", "well", "co2", "run", "all", 0.05),
        ],
        "AvailabilityFactor": [
            *(("all", "solar", l, "all", rng.uniform(0.2, 0.8) * (hour % 2)) for hour, l in enumerate(slices)),
            *(("all", "wind", l, "all", rng.uniform(0.1, 0.5)) for l in slices),
        ],
        "OperationalLife": [("all", "all", 30)],
        "ResidualCapacity": [("all", "coal_plant", "all", 25), ("all", "gas_plant", "all", 5)],
        "CapitalCost": [("all", t, "all", rng.uniform(5, 20)) for t in most],
        "VariableCost": [("all", t, "run", "all", rng.uniform(0.1, 2)) for t in makes],
        "STORAGE": [("cells", "", 0, 0, 1)],
        "TechnologyToStorage": [("all", "battery", "cells", "charge", 1)],
        "TechnologyFromStorage": [("all", "battery", "cells", "run", 1)],
        "CapitalCostStorage": [("all", "cells", "all", 1)],
        "TotalAnnualMaxCapacityInvestmentStorage": [("all", "cells", "all", 1)],
        "TotalAnnualMaxCapacity": [("all", t, "all", limit) for t, limit in most.items()],
        "TotalAnnualMaxCapacityTG": [("all", "thermal", "all", 180)],
        "TotalTechnologyAnnualActivityUpperLimit": [
            ("all", "mine", "all", 40),
            ("all", "well", "all", 300),
            ("all", "sawmill", "all", 10),
        ],
        "MinimumAnnualUtilization": [("all", "coal_plant", "all", 0.6)],
        "AnnualEmissionLimit": [("all", "co2", "all", 20)],
        "RETagTechnology": [("all", t, "all", 1) for t in ("solar", "wind")],
        "ReserveMarginTagTechnology": [("all", t, "power", "all", 1) for t in ("coal_plant", "gas_plant")],
        "UserConstraint": [("gas_use", "", "<=", 500, "year")],
        "UserConstraintUse": [("gas_use", "all", "gas_plant", "gas", "all", 1)],
        "NODE": [("city", "", "south"), ("coast", "", "south")],
        "TransmissionModelingEnabled": [("south", "power", "all", 3)],
        "TransmissionCapacityToActivityUnit": [("south", "power", 1)],
        "TransmissionLine": [("link", "coast", "city", "power", 150, 1, FIRST - 1, 0, 0, 0, 99, 0.98)],
        "NodalDistributionDemand": [("city", "power", "all", 0.7), ("coast", "power", "all", 0.3)],
        "NodalDistributionTechnologyCapacity": [("coast", t, "all", 1) for t in (*PLANTS, "battery")],
        "NodalDistributionStorageCapacity": [("coast", "cells", "all", 1)],
    }


def ruinous_rows(rng: random.Random, years: list[int], hours: int) -> dict[str, tuple[Any, ...]]:
    """By table, one row that is enough to make that system infeasible."""
    r, y, l, x = rng.choice(["north", "south"]), rng.choice(years), f"h{rng.randrange(hours)}", rng.uniform(1, 1.2)
    return {
        "SpecifiedAnnualDemand": (r, "power", y, 250 * x),
        "AccumulatedAnnualDemand": (r, "heat", y, 70 * x),
        "TotalAnnualMaxCapacity": (r, "gas_plant", y, 10 * x),
        "TotalAnnualMaxCapacityRG": ("country", "gas_plant", y, 30 * x),
        "TotalAnnualMaxCapacityTG": (r, "thermal", y, 35 * x),
        "TotalAnnualMaxCapacityInvestment": (r, "boiler", FIRST, 10 * x),
        "TotalAnnualMaxCapacityInvestmentTG": (r, "thermal", FIRST, x),
        "TotalAnnualMinCapacity": (r, "gas_plant", y, 156 + x),
        "TotalAnnualMinCapacityRG": ("country", "wind", y, 110 * x),
        "TotalAnnualMinCapacityInvestment": (r, "solar", y, 45 * x),
        "TotalAnnualMinCapacityStorage": (r, "cells", y, 50 * x),
        "TotalTechnologyAnnualActivityUpperLimit": (r, "well", y, 60 * x),
        "TotalTechnologyAnnualActivityLowerLimit": (r, "coal_plant", y, 20 * x),
        "TotalTechnologyModelPeriodActivityUpperLimit": (r, "gas_plant", 15 * x * len(years)),
        "TotalTechnologyModelPeriodActivityLowerLimit": (r, "wind", 30 * x * len(years)),
        "AnnualEmissionLimit": (r, "co2", y, 3 * x),
        "ModelPeriodEmissionLimit": (r, "co2", 3 * x * len(years)),
        "AnnualExogenousEmission": (r, "co2", y, 16 * x),
        "REMinProductionTarget": (r, "power", y, 0.7 * x),
        "REMinProductionTargetRG": ("country", "power", y, 0.7 * x),
        "MinShareProduction": (r, "solar", "power", y, 0.5 * x),
        "MaxShareProduction": (r, "gas_plant", "power", y, 0.1 * x),
        "ReserveMargin": (r, "power", y, 2.5 * x),
        "AvailabilityFactor": (r, "gas_plant", l, y, rng.choice([0, 0.02])),
        "MaximumAnnualUtilization": (r, "gas_plant", y, 0.1 * x),
        "MinimumUtilization": (r, "coal_plant", "all", y, 0.8 * x),
        "MinimumAnnualUtilization": (r, "coal_plant", y, 0.8 * x),
        "MaxCapacityGrowth": (r, "gas_plant", FIRST, 0.1 * x),
        "CapacityOfOneTechnologyUnit": (r, "boiler", FIRST, 70 * x),
        "ResidualCapacity": (r, "coal_plant", y, 28 + x),
        "UserConstraintRHS": ("gas_use", y, 50 * x),
        "TransmissionAvailabilityFactor": ("link", l, y, 0.1 * x),
        "MaxAnnualTransmissionNodes": ("coast", "city", "power", y, 20 * x),
        "MinAnnualTransmissionNodes": ("coast", "city", "power", y, 160 * x),
        "EmissionActivityRatio": (r, "well", "co2", "run", y, 0.5 * x),
        "InputActivityRatio": (r, "gas_plant", "gas", "run", y, 20 * x),
        "OutputActivityRatio": (r, "boiler", "heat", "run", y, 0.1 * x),
        "CapacityToActivityUnit": (r, "gas_plant", 0.05 * x),
    }


@dataclass(frozen=True)
class Trial:
    table: str
    text: str
    named: bool
    rows: int
    bystanders: int
    move_right: bool | None  # None if no change of the planted row was said to be enough


def trial(seed: int, path: Path, solver: str) -> Trial:
    """The seed picks the system and the row. The tables take turns."""
    rng = random.Random(seed)
    years, hours = list(range(FIRST, FIRST + rng.randint(2, 5))), rng.choice([4, 6, 12])
    nemodb.create(path)
    insert(path, feasible_system(rng, years, hours))
    if (before := nemodb.solve(path, solver=solver)).status != "optimal":
        raise click.ClickException(f"Seed {seed} is {before.status} before a row is planted.\n{before.message}")
    candidates = list(ruinous_rows(rng, years, hours).items())
    table, row = candidates[seed % len(candidates)]
    row_id = insert(path, {table: [row]})
    if (run := nemodb.solve(path, solver=solver)).status != "infeasible":
        raise click.ClickException(f"Seed {seed} is {run.status} with its row of {table}.")

    def status_with(move: float) -> str:
        with closing(sqlite3.connect(path)) as connection, connection:
            connection.execute(f'UPDATE "{table}" SET val = ? WHERE id = ?', (row[-1] + move, row_id))
        return nemodb.solve(path, solver=solver).status

    line = next((line for line in run.message.splitlines() if f" {table} row {row_id} " in line), "")
    move = next((each["move"] for each in run.conflict if (each["table"], each["row"]) == (table, row_id)), None)
    right = (
        (status_with(move), status_with(0.99 * move)) == ("optimal", "infeasible") if move and ", to " in line else None
    )
    bystanders = sum(any(member in BYSTANDERS for member in each["key"].values()) for each in run.conflict)
    return Trial(table, run.message, bool(line), len(run.conflict), bystanders, right)


@click.command(help=__doc__)
@click.option("--scenarios", default=50, show_default=True)
@click.option("--first-seed", default=0, show_default=True)
@click.option("--solver", default="auto", show_default=True)
@click.option("--show", is_flag=True, help="Print each explanation.")
def main(scenarios: int, first_seed: int, solver: str, show: bool) -> None:
    trials = []
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first_seed, first_seed + scenarios):
            trials.append(each := trial(seed, Path(folder) / f"{seed}.sqlite", solver))
            move = {True: "move right", False: "MOVE WRONG", None: ""}[each.move_right]
            click.echo(f"{seed:3} {each.table:46} {'named' if each.named else 'MISSED':6} {each.rows:3} rows  {move}")
            if show:
                click.echo(f"{each.text}\n")
    named, moves = sum(each.named for each in trials), [each.move_right for each in trials]
    click.echo(
        f"Named in {named} of {len(trials)}, over {len({each.table for each in trials})} tables. "
        f"Bystanders listed: {sum(each.bystanders for each in trials)}. "
        f"Moves said to be enough: {moves.count(True)} right, {moves.count(False)} wrong."
    )
    if named < 0.96 * len(trials):
        raise SystemExit(1)


if __name__ == "__main__":
    main()
