"""`solve --capacity-from`: reads the plan of an earlier result, and says afterwards where it falls short."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from nemodb.database.access import reading
from nemodb.database.connect import driver_of
from nemodb.database.fingerprint import results_are_stale
from nemodb.database.results import run_of_results, saved_tables
from nemodb.model.base.years import horizons
from nemodb.problems import NemodbError
from nemodb.query.given_capacity import COSTS, DECISIONS, GivenCapacity, given_capacity
from nemodb.query.load import load_scenario
from nemodb.query.scenario import Scenario
from nemodb.run.option_values import read_years
from nemodb.run.outcome import Run
from nemodb.run.prepare import Prepared

if TYPE_CHECKING:
    from pandas import DataFrame

_SHOWN = 10
_NOISE = 1e-7  # as a share of a year's demand, or of a capacity


def with_capacity_from(prepared: Prepared, other: Path) -> Prepared:
    """The run with the plan that is saved in `other`, in the years that it was made for."""
    from nemodb.database.read import read  # with pandas, which is slow to load

    with reading(other) as connection:
        saved, run = saved_tables(driver_of(connection)), run_of_results(driver_of(connection))
        stale, theirs = results_are_stale(connection), load_scenario(connection, parameters=())
    if "vnewcapacity" not in saved:
        raise NemodbError(f"{other} has no results to take the capacity from. Run `nemodb solve {other}` first.")
    if stale:
        message = f"The inputs of {other} have changed since it was solved. Its saved plan is used all the same."
        prepared.scenario.problems.warn("stale-plan", "", message)
    for name in ("power_unit", "energy_unit"):
        units = [scenario.setting(name) for scenario in (prepared.scenario, theirs)]
        if all(units) and units[0].casefold() != units[1].casefold():
            raise NemodbError(
                f"The {name} of {other} is {units[1]}, and that of this scenario is {units[0]}. "
                "Give both the same units with `nemodb convert-units`, and solve again."
            )

    results = {name: read(other, name) for name in (*DECISIONS, COSTS) if name in saved}
    groups: tuple[tuple[int, ...], ...]
    if run is None:  # NEMO solved it, and its results show the years
        groups = (tuple(sorted({int(y) for frame in results.values() for y in frame["y"]})),)
    else:
        groups = read_years(json.loads(run["options"])["years"]) or (tuple(theirs.years),)
    return with_capacity(_in_years(prepared, groups, other), given_capacity(str(other), results))


def with_capacity(prepared: Prepared, given: GivenCapacity) -> Prepared:
    """The shortcuts assume that the model chooses capacity, so they are switched off."""
    shares = given.decisions["vtransmissionbuilt"].values()
    in_part = prepared.options.continuous_transmission or any(1e-5 < share < 1 - 1e-5 for share in shares)
    prepared.scenario.given_capacity = given
    return replace(prepared, options=replace(prepared.options, reduce=False, continuous_transmission=in_part))


def _in_years(prepared: Prepared, groups: tuple[tuple[int, ...], ...], other: Path) -> Prepared:
    planned, scenario = [y for group in groups for y in group], prepared.scenario
    if not prepared.options.years and set(planned) <= set(scenario.years):
        options = replace(prepared.options, years=() if list(groups) == [tuple(scenario.years)] else groups)
        return replace(prepared, options=options, horizons=horizons(scenario.years, options.years))
    modelled = prepared.horizons[0].modelled
    # Later years may be left out. An earlier one cannot, since what was built in it would be missing.
    if modelled != planned[: len(modelled)]:
        ours, theirs = (", ".join(map(str, years)) for years in (modelled, planned))
        raise NemodbError(
            f"The plan in {other} is for the years {theirs}, and this run is for {ours}. Solve both for the same years."
        )
    return prepared


def with_verdict(run: Run, scenario: Scenario) -> Run:
    """The run, with sentences in its message on the demand that the given plan misses."""
    given = scenario.given_capacity
    if given is None or run.objective is None:
        return run
    lines = list(shortfalls(run.tables, scenario))
    if not lines:
        sentences = [f"The plan of {given.source} meets all demand."]
    else:
        more = [f"... and {len(lines) - _SHOWN:,} more."] if len(lines) > _SHOWN else []
        sentences = [f"The plan of {given.source} falls short:", *(f"  {line}" for line in (*lines[:_SHOWN], *more))]
        sentences.append("The table vunmetdemandbyslice has every slice.")
        missed = run.tables["vunmetdemand"][["r", "f", "y"]].itertuples(index=False)
        if any(scenario["UnmetDemandCost"].get(*key) is None for key in missed):
            sentences.append(
                "The cost leaves out demand that has no UnmetDemandCost; the objective has a penalty for it."
            )
    if grown := _grown(run.tables, given):
        sentences.append(f"More was built of what costs nothing to build: {', '.join(map(repr, grown))}.")
    return replace(run, message="\n".join(filter(None, [run.message, *sentences])))


def shortfalls(tables: Mapping[str, DataFrame], scenario: Scenario) -> Iterator[str]:
    """A sentence for each fuel, region and year in which demand is missed."""
    unit = scenario.setting("energy_unit")
    by_slice: Any = tables["vunmetdemandbyslice"].groupby(["y", "r", "f"]) if "vunmetdemandbyslice" in tables else ()
    for (y, r, f), rows in by_slice:
        demand = sum(scenario[name].own(r, f, y) for name in ("SpecifiedAnnualDemand", "AccumulatedAnnualDemand"))
        rows = rows[rows["val"] > _NOISE * demand * 1e-3]
        if (missed := rows["val"].sum()) > _NOISE * demand:
            amount = f"{missed:,.0f}" if missed >= 1000 else f"{missed:.4g}"
            share = f" ({100 * missed / demand:.3g} % of the demand)" if demand else ""
            when = f" It is short in {len(rows):,} of the slices, most of all in {rows['l'][rows['val'].idxmax()]!r}."
            sentence = f"In {y}, {r!r} misses {f'{amount} {unit}'.strip()} of {f!r}{share}."
            yield sentence + (when if rows["l"].any() else "")


def _grown(tables: Mapping[str, DataFrame], given: GivenCapacity) -> list[str]:
    now = given_capacity("", tables).decisions
    names = (
        key[1]
        for table in ("vnewcapacity", "vnewstoragecapacity")
        for key, val in now[table].items()
        if val - given.decisions[table].get(key, 0.0) > 1e-5 * max(now[table].values())
    )
    return list(dict.fromkeys(names))
