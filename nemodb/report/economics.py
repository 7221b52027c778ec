"""The economics of a plan as data for the page: earnings against costs, utilization and the inputs that matter most."""

import sqlite3
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import pandas as pd

from nemodb.database.results import run_of_results, saved_tables
from nemodb.query.param import describe_key
from nemodb.query.scenario import Scenario
from nemodb.query.sensitivities import with_rows
from nemodb.query.tree import Key
from nemodb.report.inputs import Series
from nemodb.report.series import by_year, read_result

_MOST_SENSITIVE = 10


def sensitive_tables(driver: sqlite3.Connection) -> list[str]:
    """The input tables that have a row in vsensitivity."""
    if "vsensitivity" not in saved_tables(driver):
        return []
    return [name for (name,) in driver.execute("SELECT DISTINCT tablename FROM vsensitivity")]


def most_sensitive(driver: sqlite3.Connection, scenario: Scenario) -> list[dict[str, Any]] | None:
    """The per cent by which the objective rises if an input rises by one per cent in all its years and slices."""
    run = run_of_results(driver)
    if run is None or "vsensitivity" not in saved_tables(driver):
        return None
    inputs: dict[Key, list[Any]] = defaultdict(list)
    for each in with_rows(scenario, driver.execute('SELECT tablename, "row", "key", val FROM vsensitivity')):
        members = {column: member for column, member in each.row.key.items() if column not in ("y", "l", "v")}
        inputs[each.row.table, describe_key(members), ", ".join(map(str, members.values()))].append(each)
    found = [
        {"name": f"{table}: {members}".removesuffix(": "), "val": change / abs(run["objective"])}
        for (table, _, members), rows in inputs.items()
        if run["objective"] and (change := sum(each.in_proportion for each in rows))
    ]
    return sorted(found, key=lambda each: -abs(each["val"]))[:_MOST_SENSITIVE]


def plant_sums(driver: sqlite3.Connection, years: Sequence[int]) -> dict[str, Series]:
    """Levelised costs and capacity factors do not add up over regions, so the page gets the sums behind them."""
    activity = read_result(driver, "vtotaltechnologyannualactivity")
    if activity is None:
        return {}
    sums = {}
    for name, table, power in (("costs", "vlevelizedcost", 1), ("fullOutput", "vcapacityfactor", -1)):
        if (ratios := read_result(driver, table)) is not None:
            both = pd.merge(activity, ratios[ratios["val"] != 0], on=["r", "t", "y"], suffixes=("", "_ratio"))
            sums[name] = by_year(table, both.assign(val=both["val"] * both["val_ratio"] ** power), years)
    return sums
