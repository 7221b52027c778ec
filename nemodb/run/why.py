"""`why`: gets the prices of a scenario's plan, from its saved results or by solving it again, and explains them."""

import json
import math
import os
import sqlite3
import time
from pathlib import Path
from typing import Any

from nemodb.checks.wording import listing
from nemodb.collector import collector_paused
from nemodb.database.access import reading
from nemodb.database.connect import driver_of
from nemodb.database.fingerprint import results_are_stale
from nemodb.database.results import last_run, saved_tables
from nemodb.explain.why.answer import answer
from nemodb.explain.why.solved import NEEDED, TABLES, Solved
from nemodb.problems import NemodbError
from nemodb.progress import Progress
from nemodb.query.scenario import Scenario
from nemodb.query.tree import Key
from nemodb.query.value import find_member
from nemodb.run.configure import KNOWN_SOLVERS, NOT_IN_SETTING
from nemodb.run.optimize import Optimizer
from nemodb.run.option_values import READERS
from nemodb.run.prepare import Prepared, prepare
from nemodb.run.solve import solve_groups
from nemodb.solvers.solve import require_solver
from nemodb.tables import RESULTS

Tables = dict[str, list[Key]]

_SAME_PLAN = 1e-7  # two plans whose objectives differ by a smaller share are equally good


def why(
    path: str | os.PathLike[str],
    technology: str,
    *,
    region: str | None = None,
    year: int | None = None,
    progress: Progress | None = None,
) -> str:
    """Say in a few sentences why so much of a technology was built, or none. Both names may be parents in a tree.

    If the file lacks current prices, it is solved again with the options of its last run. The file stays as it is.
    """
    path, progress = Path(path), progress or Progress()
    with reading(path) as connection:
        run = last_run(driver_of(connection), with_solution=True) or {}
        saved = _saved(driver_of(connection)) if results_are_stale(connection) is False else {}
    used = json.loads(run.get("options") or "{}")
    prepared = prepare(path, _repeatable(used), None, progress)
    scenario, horizon, notes = prepared.scenario, prepared.horizons[0], []
    technology = _find_technology(scenario, technology)
    region = None if region is None else find_member(scenario, "r", region)
    years = horizon.modelled
    if year is not None:
        years = [y for y in years if year in horizon.booked(y)]
        if not years:
            raise NemodbError(
                f"There is no year {year!r} in the scenario. Choose one from {horizon.first} to {horizon.last}."
            )
        notes += [f"The run did not model {year}, for which {years[0]} stands."] * (years != [year])
    if used.get("capacity_from"):
        raise NemodbError(f"The last run took its capacity from {used['capacity_from']}. Ask why of that file.")

    tables = saved
    if not (all(name in saved for name in NEEDED) and saved["vsensitivity"]):
        if used.get("constraints"):
            raise NemodbError(
                f"The last run had the custom constraints {used['constraints']}, and code that a scenario names is "
                "never run. Solve it again with those and with --save all, and then ask why."
            )
        objective, tables = _solve(prepared, progress)
        if saved and math.isclose(objective, run["objective"], rel_tol=_SAME_PLAN):
            tables |= {name: rows for name, rows in saved.items() if name not in NEEDED}  # the plan that the user knows
        elif run:
            reason = "The plan in the file has a slightly different cost" if saved else "The file's results are stale"
            notes.append(f"{reason}, so this is about a new solve, which was not saved.")
    solved = Solved(scenario, prepared.options, prepared.horizons, tables)
    return "\n\n".join([*notes, *answer(solved, technology, region, years)])


def _find_technology(scenario: Scenario, name: str) -> str:
    users = dict.fromkeys(t for _, t, s, _ in scenario.processes.storage_links if s == name)
    if users and name not in scenario.tree("t"):
        raise NemodbError(f"{name!r} is a storage. Ask about a technology that uses it: {listing(list(users))}.")
    for column, noun, table in ("e", "an emission", "vemissionprice"), ("f", "a fuel", "vfuelprice"):
        if name in scenario.tree(column) and name.casefold() not in map(str.casefold, scenario.tree("t").nodes):
            raise NemodbError(
                f"{name!r} is {noun}, and `why` is about technologies. For its price, solve with `--save {table}` "
                "and read that table."
            )
    return find_member(scenario, "t", name)


def _saved(driver: sqlite3.Connection) -> Tables:
    tables = {}
    for name in set(TABLES).intersection(saved_tables(driver)):
        columns = ("CAST(y AS INTEGER)" if column == "y" else column for column in (*RESULTS[name].key, "val"))
        tables[name] = driver.execute(f"SELECT {', '.join(columns)} FROM {name}").fetchall()
    return tables


def _repeatable(used: dict[str, Any]) -> dict[str, object]:
    """The options of the last run, less those that name files or programs: a file from elsewhere must do no harm."""
    options = {name: val for name, val in used.items() if name in READERS and name not in NOT_IN_SETTING}
    if options.get("solver") not in KNOWN_SOLVERS:
        options.pop("solver", None)
    return options | {"save": TABLES, "report_zeros": False, "warm_start_tables": None}


def _solve(prepared: Prepared, progress: Progress) -> tuple[float, Tables]:
    require_solver(options := prepared.options)
    deadline = None if options.time_limit is None else time.monotonic() + options.time_limit
    with collector_paused():
        run, _ = solve_groups(prepared, progress, deadline, Optimizer)
    if run.objective is None:
        raise NemodbError(f"There is no plan to explain, as the run ended as {run.status}. {run.message}")
    if run.tables["vsensitivity"].empty and run.objective:
        raise NemodbError(f"There are no prices to explain the plan with, as {run.solver} gave none. {run.message}")
    return run.objective, {name: list(run.tables[name].itertuples(index=False, name=None)) for name in TABLES}
