"""`aggregate`: a copy of a scenario with fewer slices, refined on request by trying its plan on the original."""

import os
import time
from collections.abc import Iterator
from dataclasses import dataclass
from dataclasses import replace as changed
from numbers import Integral
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from nemodb.database.create import draft_of
from nemodb.problems import NemodbError, Problem, suggest
from nemodb.progress import Progress
from nemodb.query.given_capacity import given_capacity
from nemodb.query.scenario import Scenario
from nemodb.run.capacity_from import shortfalls, with_capacity
from nemodb.run.outcome import Run
from nemodb.run.prepare import Prepared, prepare
from nemodb.run.solve import solve_prepared, solve_with
from nemodb.timeseries import quality
from nemodb.timeseries.averaging import joined_values, price_weights
from nemodb.timeseries.clustering import features_of
from nemodb.timeseries.order import slices_in_order
from nemodb.timeseries.scarcity import PRICE_TABLES, Market, guessed_markets, solved_markets
from nemodb.timeseries.series import Array, Series, Year
from nemodb.timeseries.slicing import FORMS, Slicing
from nemodb.timeseries.write import copy_into, require_portable, write_copy

_MOST_ROUNDS = 8
# Refinement ends after this many rounds in a row that do not lower the cost by this share.
_PATIENCE, _WORTHWHILE = 2, 0.002


@dataclass(frozen=True)
class Aggregation:
    """What `aggregate` wrote."""

    path: Path
    slices: int
    """How many slices the copy has."""
    series: pd.DataFrame
    """For each series that varies: `table`, `series`, `mean`, `mean_after`, `peak`, `peak_after`, and two errors as
    shares of its mean: `duration_error` between the duration curves, and `time_error` slice by slice."""
    problems: list[Problem]
    """Warnings about the original scenario."""
    full_year: Run | None = None
    """With `refine`: the copy's plan, run on the original slices. Its `cost` is the cost over the full year."""


@dataclass(frozen=True)
class _Copy:
    slicing: Slicing
    values: dict[Series, Array]


def aggregate(
    path: str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    slices: int,
    refine: bool = False,
    form: str = "sequence",
    replace: bool = False,
    progress: Progress | None = None,
) -> Aggregation:
    """Write a copy of the scenario at `path` that has at most `slices` slices. The scenario itself is not changed.

    `form` is "sequence" for slices of any length that follow one another, or "nemo" for typical days in NEMO's own
    time tables. With `refine`, the copy is solved, its plan is tried on the original slices, and the slices are chosen
    again, for a few rounds. The copy with the best plan is kept, with its results.
    """
    path, output, progress = Path(path), Path(output), progress or Progress()
    _check_request(path, output, slices, form)
    with draft_of(output, replace) as driver, TemporaryDirectory() as folder:
        prepared = prepare(path, {}, None, progress)
        year, problems = _year_of(prepared.scenario, path, form), list(prepared.scenario.problems)
        if refine:
            best = _Refiner(prepared, year, path, output, Path(folder), progress).best_round(slices, form)
            copy, full_year = best.copy, best.trial
            copy_into(driver, best.file)
        else:
            progress.stage("Choosing the slices")
            copy, full_year = _copy(year, [guessed_markets(year)], slices, form), None
            write_copy(driver, path, copy.slicing, copy.values)
    figures = pd.DataFrame(quality.figures(copy.values, copy.slicing.labels), columns=quality.FIGURES)
    return Aggregation(output, len(copy.slicing.names), figures, problems, full_year)


def _check_request(path: Path, output: Path, slices: int, form: str) -> None:
    if not isinstance(slices, Integral) or slices < 1:
        raise NemodbError(f"The number of slices is {slices!r}. Give a whole number of at least 1, such as 300.")
    if form not in FORMS:
        raise NemodbError(f"There is no form {form!r}. The forms are: {', '.join(FORMS)}.{suggest(form, FORMS)}")
    if path.exists() and output.exists() and output.samefile(path):
        raise NemodbError(f"{output} is the scenario itself. Name another file for the copy.")


def _year_of(scenario: Scenario, path: Path, form: str) -> Year:
    if (slices := slices_in_order(scenario)) is None:
        raise NemodbError(
            f"The slices of {path} recur, by LTsGroup or SliceCalendar, so they are typical days already. "
            "Aggregate a scenario whose slices follow one another once, as `nemodb import profiles` makes them."
        )
    require_portable(scenario, form)
    return Year(scenario, slices)


def _copy(year: Year, market_sets: list[list[Market]], slices: int, form: str) -> _Copy:
    slicing = FORMS[form](year, features_of(year, market_sets), slices)
    weights = price_weights(market_sets)
    return _Copy(slicing, {each: joined_values(each, slicing.labels, weights.get(each)) for each in year.series})


@dataclass(frozen=True)
class _Round:
    copy: _Copy
    file: Path
    plan: Run  # of the copy
    trial: Run  # of that plan on the original slices
    objective: float  # of the trial


@dataclass
class _Refiner:
    original: Prepared
    year: Year
    path: Path
    output: Path
    folder: Path
    progress: Progress

    def best_round(self, slices: int, form: str) -> _Round:
        """Each round's prices are added to those that choose the slices, so that no failure is forgotten."""
        market_sets, idle_rounds = [guessed_markets(self.year)], 0
        best: _Round | None = None
        for number in range(1, _MOST_ROUNDS + 1):
            self.progress.stage(f"Round {number}")
            try:
                last = self._solve_and_try(_copy(self.year, market_sets, slices, form), number)
            except _NoPlanError as error:
                if best is None:
                    raise
                self.progress.note(str(error))
                break
            gained = best is None or last.objective < best.objective - _WORTHWHILE * abs(best.objective)
            idle_rounds = 0 if gained else idle_rounds + 1
            best = last if best is None or last.objective < best.objective else best
            if idle_rounds == _PATIENCE or len(last.copy.slicing.names) == len(self.year.slices):
                break
            market_sets += self._markets(last)
        assert best is not None
        return best

    def _solve_and_try(self, copy: _Copy, number: int) -> _Round:
        file = self.folder / f"round{number}.sqlite"
        with draft_of(file, replace=False) as driver:
            write_copy(driver, self.path, copy.slicing, copy.values)
        # The copy lies elsewhere, so it is handed the options that the original has from its nemo.toml.
        options = changed(self.original.options, save=PRICE_TABLES, write_model=None)
        given = {**vars(options), "save": (*self.original.options.save, *PRICE_TABLES)}
        plan = solve_with(file, given, None, Progress())
        if plan.objective is None:
            raise _NoPlanError(f"The copy with fewer slices ended as {plan.status}. {plan.message}")
        prepared = with_capacity(changed(self.original, options=options), given_capacity(str(self.output), plan.tables))
        trial, _ = solve_prepared(prepared, Progress(), time.monotonic())
        if trial.objective is None:
            raise _NoPlanError(f"The copy's plan, tried on {self.path}, ended as {trial.status}. {trial.message}")
        missed = " and misses some demand" if any(shortfalls(trial.tables, prepared.scenario)) else ""
        self.progress.note(f"Over the full year, its plan costs {trial.cost:,.10g}{missed}.")
        return _Round(copy, file, plan, trial, trial.objective)

    def _markets(self, last: _Round) -> Iterator[list[Market]]:
        """The trial shows where the plan fails. The copy's own prices show where its investments pay."""
        original = {node: self.year.positions(node) for node in self.year.scenario.tree("l").nodes}
        for run, positions in ((last.trial, original), (last.plan, last.copy.slicing.positions())):
            if markets := solved_markets(self.year, run.tables, positions):
                yield markets


class _NoPlanError(NemodbError):
    """A run of a round has no solution."""
