"""`check`: every problem that can be found without solving."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Never

from nemodb.collector import collector_paused
from nemodb.model.audit import report_idle_rows
from nemodb.model.base.model import Model
from nemodb.model.base.years import horizons
from nemodb.model.build import build
from nemodb.model.magnitudes import report_magnitudes
from nemodb.options import FilePath
from nemodb.problems import Problem, ScenarioError
from nemodb.progress import Progress
from nemodb.run.prepare import Prepared, read_and_check, require_buildable
from nemodb.tables import INPUTS, PARAMETERS

# What the built model says under these codes is that something is absent, which a row that was not read could explain.
_FROM_ABSENCE = ("no-effect", "no-range", "not-emerging", "vintage-without-input", "output-without-node")
_SUPPLYING = ("OutputActivityRatio", "TradeRoute", "UnmetDemandCost", "TransmissionModelingEnabled")


def check(
    path: FilePath,
    *,
    solver: str | None = None,
    years: str | Sequence[int] | Sequence[Sequence[int]] | None = None,
    save: str | Sequence[str] | None = None,
    report_zeros: bool | None = None,
    continuous_transmission: bool | None = None,
    learning: bool | None = None,
    curve_tolerance: float | None = None,
    mip_gap: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    method: str | None = None,
    solver_options: Mapping[str, object] | Sequence[str] | None = None,
    write_model: FilePath | None = None,
    constraints: FilePath | Callable[[Any], object] | None = None,
    warm_start: FilePath | None = None,
    capacity_from: FilePath | None = None,
    def_views: bool | None = None,
    reduce: bool | None = None,
    config: FilePath | None = None,
    **unknown: Never,
) -> list[Problem]:
    """The scenario's errors, then its warnings. The file is not changed. The options are those of `solve`.

    The model is built, as some problems show only then, but not solved. An unknown option is one of the problems.
    """
    options = {name: value for name, value in locals().items() if name not in ("path", "config", "unknown")} | unknown
    try:
        with collector_paused():
            config_path = None if config is None else Path(config)
            prepared = read_and_check(Path(path), options, config_path, Progress(), infeasible="error")
            if prepared.scenario.problems.has_errors:
                further = _problems_behind_errors(prepared)
                return sorted([*prepared.scenario.problems, *further], key=lambda problem: problem.severity)
            require_buildable(prepared)
            audit(prepared)
    except ScenarioError as error:
        return error.problems
    return list(prepared.scenario.problems)


def _problems_behind_errors(prepared: Prepared) -> list[Problem]:
    """Builds the model in spite of errors, so that the user need not mend them to learn of the next ones."""
    known, unread = prepared.scenario.problems, prepared.unread
    faulty = known.tables_with_errors()
    sets_are_sound = faulty.isdisjoint(INPUTS.keys() - PARAMETERS.keys() - {"Setting"})
    if not (sets_are_sound and prepared.horizons) or "YearSplit" in faulty:
        return []
    trial = replace(prepared, scenario=replace(prepared.scenario, problems=known.continued()))
    # The model may fail in any way on data that is known to be wrong. What it found until then still holds.
    with suppress(Exception):
        require_buildable(trial)
        audit(trial)
    only_costs_unread = all(name in PARAMETERS and PARAMETERS[name].unit.startswith("cost/") for name in unread)

    def stands_alone(problem: Problem) -> bool:
        if problem.code == "no-supply":
            return not any(name.startswith(_SUPPLYING) for name in unread)
        return problem.table not in faulty and (only_costs_unread or problem.code not in _FROM_ABSENCE)

    return list(filter(stands_alone, trial.scenario.problems))


def audit(prepared: Prepared, model: Model | None = None) -> None:
    """Report what a model of all the modelled years shows. Without `model`, build one for the purpose."""
    scenario = prepared.scenario
    if model is None:
        (horizon,) = horizons(scenario.years, [prepared.horizons[0].modelled])
        model = build(Model(scenario, replace(prepared.options, constraints=None), horizon)).model
    # After any other error the model is incomplete, and would not have read all the rows that it needs.
    if scenario.problems.error_codes() <= {"no-supply"}:
        report_idle_rows(model)
        report_magnitudes(model)
    scenario.problems.raise_errors()
