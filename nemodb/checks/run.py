"""Runs every check that needs only the data."""

from nemodb.options import SolveOptions
from nemodb.query.scenario import Scenario


def run_checks(scenario: Scenario, options: SolveOptions) -> None:
    """Add what is wrong with the data to `scenario.problems`."""
    for name in ("REGION", "YEAR", "TIMESLICE", "FUEL", "TECHNOLOGY", "MODE_OF_OPERATION"):
        if not scenario.trees[name].leaves:
            scenario.problems.error("empty-set", name, f"{name} has no rows. Add at least one.")
