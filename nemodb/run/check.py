"""`check`: every problem that can be found without solving."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from nemodb.collector import collector_paused
from nemodb.model.audit import report_idle_rows
from nemodb.model.base.model import Model
from nemodb.model.base.years import horizons
from nemodb.model.build import build
from nemodb.model.magnitudes import report_magnitudes
from nemodb.problems import Problem, ScenarioError
from nemodb.progress import Progress
from nemodb.run.prepare import Prepared, prepare


def check(
    path: str | os.PathLike[str], *, config: str | os.PathLike[str] | None = None, **options: Any
) -> list[Problem]:
    """The scenario's errors, then its warnings. The file is not changed. `options` are those of `solve`.

    The model is built, as some problems show only then, but not solved.
    """
    try:
        with collector_paused():
            prepared = prepare(Path(path), options, None if config is None else Path(config), Progress())
            audit(prepared)
    except ScenarioError as error:
        return error.problems
    return list(prepared.scenario.problems)


def audit(prepared: Prepared, model: Model | None = None) -> None:
    """Report what a model of all the modelled years shows. Without `model`, build one for the purpose."""
    scenario = prepared.scenario
    if model is None:
        (horizon,) = horizons(scenario.years, [prepared.horizons[0].modelled])
        model = build(Model(scenario, replace(prepared.options, constraints=None), horizon)).model
    if not scenario.problems.has_errors:
        report_idle_rows(model)
        report_magnitudes(model)
    scenario.problems.raise_errors()
