"""Runs every check that needs only the data."""

import re

from nemodb.checks import (
    agents,
    chronology,
    coverage,
    demand,
    emissions,
    free_capacity,
    free_energy,
    free_running,
    fuels,
    idle_limits,
    learning,
    limits,
    links,
    lives,
    magnitudes,
    minimums,
    names,
    shortfalls,
    storage,
    subsidies,
    transmission,
    units,
    user_constraints,
)
from nemodb.checks.inspection import Inspection
from nemodb.options import SolveOptions
from nemodb.problems import Severity
from nemodb.query.scenario import Scenario

_ESSENTIAL_SETS = ("REGION", "YEAR", "TIMESLICE", "FUEL", "TECHNOLOGY", "MODE_OF_OPERATION")
TOPICS = (
    *(demand, chronology, limits, fuels, subsidies, transmission, learning, agents, user_constraints, magnitudes),
    *(coverage, free_energy, links, storage, lives, free_capacity, free_running, emissions, units, idle_limits),
    *(shortfalls, minimums),
)


def run_checks(scenario: Scenario, options: SolveOptions, infeasible: Severity = "warning") -> None:
    """Add what is wrong with the data to `scenario.problems`.

    `infeasible` is the severity of a proof that no plan exists. As a warning, it lets the solver explain more.
    """
    scenario.problems.silence(re.findall(r"[\w:-]+", re.sub(r"\s*:\s*", ":", scenario.setting("silence"))))
    data = Inspection(scenario, options, infeasible)
    scenario.problems.reword = data.auxiliary.reword
    names.near_misses(data)
    empty = [name for name in _ESSENTIAL_SETS if not scenario.trees[name].leaves]
    for name in empty:
        scenario.problems.error("empty-set", name, f"{name} has no members. Add at least one row to it.")
    if empty:
        return
    for topic in TOPICS:
        for check in topic.CHECKS:
            check(data)
    scenario.problems.report_misspelt_silence()
