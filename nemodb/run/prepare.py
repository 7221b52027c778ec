"""The start of every run: read the file, settle the options and check the data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from nemodb.checks.run import run_checks
from nemodb.database.access import reading
from nemodb.database.fingerprint import input_hash
from nemodb.model.base.years import Horizon, horizons
from nemodb.options import SolveOptions
from nemodb.problems import NemodbError, Severity
from nemodb.progress import Progress
from nemodb.query.load import load_scenario
from nemodb.query.scenario import Scenario
from nemodb.run.configure import resolve_options
from nemodb.solvers.size import require_room


@dataclass(frozen=True)
class Prepared:
    scenario: Scenario
    options: SolveOptions
    horizons: list[Horizon]
    input_hash: str
    unread: frozenset[str] = frozenset()  # the tables of which some rows could not be read


def prepare(
    path: Path, given: Mapping[str, object], config: Path | None, progress: Progress, upgrade_notes: Sequence[str] = ()
) -> Prepared:
    """Raises ScenarioError with every problem that can be found before a model is built."""
    prepared = read_and_check(path, given, config, progress, upgrade_notes)
    require_buildable(prepared)
    return prepared


def read_and_check(
    path: Path,
    given: Mapping[str, object],
    config: Path | None,
    progress: Progress,
    upgrade_notes: Sequence[str] = (),
    infeasible: Severity = "warning",
) -> Prepared:
    """Leaves the problems in the scenario. `infeasible` is the severity of a proof that no plan exists."""
    progress.stage("read")
    with reading(path) as connection:
        scenario, fingerprint = load_scenario(connection), input_hash(connection)
    unread = frozenset(scenario.problems.tables_with_errors())

    progress.stage("check")
    if upgrade_notes:
        scenario.problems.warn("upgraded", "", "\n".join(upgrade_notes))
    settings = {record["name"]: record["val"] for record in scenario.records["Setting"]}
    options, problems = resolve_options(given, settings, path, config)
    for problem in problems:
        scenario.problems.add(problem)
    run_checks(scenario, options, infeasible)
    groups = []
    try:
        groups = horizons(scenario.years, options.years) if scenario.years else []
    except NemodbError as error:
        scenario.problems.error("bad-years", "YEAR", str(error))
    return Prepared(scenario, options, groups, fingerprint, unread)


def require_buildable(prepared: Prepared) -> None:
    prepared.scenario.problems.raise_errors()
    for horizon in prepared.horizons:
        require_room(prepared.scenario, horizon)
