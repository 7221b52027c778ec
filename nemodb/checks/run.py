"""Runs every check that needs only the data."""

from nemodb.checks import (
    agents,
    chronology,
    demand,
    fuels,
    learning,
    limits,
    magnitudes,
    names,
    subsidies,
    transmission,
    user_constraints,
)
from nemodb.checks.inspection import Inspection
from nemodb.options import SolveOptions
from nemodb.query.scenario import Scenario

_ESSENTIAL_SETS = ("REGION", "YEAR", "TIMESLICE", "FUEL", "TECHNOLOGY", "MODE_OF_OPERATION")
_TOPICS = (demand, chronology, limits, fuels, subsidies, transmission, learning, agents, user_constraints, magnitudes)


def run_checks(scenario: Scenario, options: SolveOptions) -> None:
    """Add what is wrong with the data to `scenario.problems`."""
    data = Inspection(scenario, options)
    names.near_misses(data)
    empty = [name for name in _ESSENTIAL_SETS if not scenario.trees[name].leaves]
    for name in empty:
        scenario.problems.error("empty-set", name, f"{name} has no members. Add at least one row to it.")
    if empty:
        return
    # A row that only a check has read must still count as one that the model never read.
    used = {name: set(param.used) for name, param in scenario.params.items()}
    for topic in _TOPICS:
        for check in topic.CHECKS:
            check(data)
    for name, param in scenario.params.items():
        param.used = used[name]
