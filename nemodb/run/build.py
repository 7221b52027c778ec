"""`build`: the Pyomo model of a scenario, for the user to extend and solve."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pyomo.core as pyo

from nemodb.collector import collector_paused
from nemodb.model.base.model import Model
from nemodb.model.build import System
from nemodb.model.build import build as build_system
from nemodb.model.policy.custom import offer_to_user
from nemodb.model.refinement import Refinement
from nemodb.options import FilePath
from nemodb.progress import Progress
from nemodb.run.capacity_from import with_capacity_from
from nemodb.run.prepare import Prepared, prepare
from nemodb.solvers.matrix.write import write_model as write_to_file


def build(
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
) -> pyo.ConcreteModel:
    """The whole model of the scenario at `path`, which any Pyomo solver can solve. The file is not changed.

    The options are those of `solve`; those that only concern solving and saving have no effect. With groups of years
    it is the model of the first group, and cost curves have the kinks of the first round.

    Bad input raises ScenarioError. `check` gives the warnings.
    """
    given = {name: value for name, value in locals().items() if name not in ("path", "config")}
    with collector_paused():
        prepared = prepare(Path(path), given, None if config is None else Path(config), Progress())
        if prepared.options.capacity_from is not None:
            prepared = with_capacity_from(prepared, prepared.options.capacity_from)
        system = _whole_system(prepared)
        if prepared.options.constraints is None:
            offer_to_user(system.model, system.plants, system.flows)
    if prepared.options.write_model is not None:
        write_to_file(system.model, prepared.options.write_model)
    return system.model.pyomo


def _whole_system(prepared: Prepared) -> System:
    """Without shortcuts, and without the fixed variables that the economics tables are read from."""
    scenario, horizon = prepared.scenario, prepared.horizons[0]
    options = replace(prepared.options, reduce=False, save=())

    def built(refinement: Refinement, with_constraints: bool) -> System:
        chosen = options if with_constraints else replace(options, constraints=None)
        system = build_system(Model(scenario, chosen, horizon), refinement)
        scenario.problems.raise_errors()
        return system

    if not scenario.records["TransmissionLine"]:
        return built(Refinement(), with_constraints=True)
    # `solve` gives a line a direction once a solution sends both ways on it. Here no solution is seen, so every line
    # that could gain by that has one.
    system = built(Refinement(), with_constraints=False)
    directed = {(each.line.tr, each.steps.y) for each in system.transfers if each.gains_from_counterflow}
    if directed or options.constraints is not None:
        return built(Refinement(directed=directed), with_constraints=True)
    return system
