"""`diff`: the inputs that differ between two scenarios, and what that did to their results."""

import json
import math
import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from nemodb.collector import collector_paused
from nemodb.database.access import reading
from nemodb.database.connect import driver_of
from nemodb.database.fingerprint import results_are_stale
from nemodb.database.results import run_of_results
from nemodb.query.differences import changed_inputs
from nemodb.query.load import load_scenario
from nemodb.query.scenario import Scenario
from nemodb.query.tree import Key
from nemodb.query.units import Units, figure
from nemodb.report.changes import summarized
from nemodb.report.series import read_result
from nemodb.tables import RESULTS

Rows = list[dict[str, Any]]

_COST = "vtotaldiscountedcost"
# By the field of Diff: the result table, its heading, and the columns that the text keeps apart.
_COMPARED = {
    "new_capacity": ("vnewcapacity", "New capacity", "t"),
    "capacity": ("vtotalcapacityannual", "Capacity", "t"),
    "production": ("vproductionbytechnologyannual", "Production", "tf"),
    "emissions": ("vannualemissions", "Emissions", "e"),
}
_SHAPING = ("years", "learning", "continuous_transmission", "curve_tolerance", "constraints", "capacity_from")
_SHOWN = 10
_ROUNDING = 1e-6  # of a solver, as a share of the value
_NOISE = 1e-9  # as a share of a table's largest value


@dataclass(frozen=True)
class Diff:
    """What `diff` found. Printing it gives a summary. `pandas.DataFrame` takes each of its lists.

    Results are listed where they differ, with the index of their table, `before` and `after`.
    """

    inputs: Rows
    """Each value that differs: `table`, `key`, `column`, `before` and `after`. None means that a file has no value."""
    cost: dict[str, float] | None = None
    """The total discounted cost `before` and `after`. None if the results cannot be compared; `notes` says why."""
    new_capacity: Rows = field(default_factory=list)
    capacity: Rows = field(default_factory=list)
    production: Rows = field(default_factory=list)
    emissions: Rows = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    text: str = field(default="", repr=False)

    def __str__(self) -> str:
        return self.text


class _File:
    def __init__(self, path: Path) -> None:
        self.path, self.tables = path, dict[str, dict[Key, float]]()
        with reading(path) as connection:
            driver = driver_of(connection)
            self.scenario, self.is_stale = load_scenario(connection), results_are_stale(connection)
            self.run = run_of_results(driver) or {}
            for name in (_COST, *(table for table, _, _ in _COMPARED.values())):
                if (frame := read_result(driver, name)) is not None:
                    self.tables[name] = {row[:-1]: row[-1] for row in frame.fillna(0).itertuples(False, None)}
        self.options = json.loads(self.run.get("options") or "{}")
        years = {y for group in self.options.get("years", ()) for y in group}
        self.years = years or (
            set(self.scenario.years) if self.run else {key[-1] for key in self.tables.get(_COST, ())}
        )


def diff(before: str | os.PathLike[str], after: str | os.PathLike[str]) -> Diff:
    """The inputs that differ between two scenario files, and what that did to cost, capacity, production and emissions.

    Inputs are compared by what they mean: a row with `all` against the same rows spelled out is no difference.
    Results are compared if both files have current ones. Neither file is changed.
    """
    with collector_paused():
        old, new = _File(Path(before)), _File(Path(after))
        changes = list(changed_inputs(old.scenario, new.scenario))
    lines, table = ["Inputs that differ" if changes else "The inputs mean the same."], None
    for line in summarized(changes, new.scenario, _SHOWN):
        lines += [f"  {line.table}"] * (line.table != table) + [f"    {': '.join(filter(None, line[1:]))}"]
        table = line.table
    notes = [
        f"{each.path} has errors, and rows that cannot be read are left out. `nemodb check` names them."
        for each in (old, new)
        if each.scenario.problems.has_errors
    ]
    results: dict[str, Any] = {}
    if obstacles := list(_obstacles(old, new)):
        notes += obstacles
    else:
        notes += _remarks(old, new)
        results = _results(old, new)
        lines += _result_lines(old, new, results)
    text = "\n".join([*lines, *([""] if notes else []), *notes])
    return Diff([change._asdict() for change in changes], **results, notes=notes, text=text)


def _obstacles(old: _File, new: _File) -> Iterator[str]:
    for each in (old, new):
        if _COST not in each.tables:
            yield f"{each.path} has no results. Solve it to see what the differences do."
        elif each.is_stale:
            yield f"The inputs of {each.path} have changed since it was solved. Solve it again to compare results."
    if not same_units(old.scenario, new.scenario):
        yield "The files have different units, so their results are not compared. `nemodb convert-units` helps."


def same_units(one: Scenario, other: Scenario) -> bool:
    """A unit without a name is taken to be that of the other file."""
    names = (f"{kind}_unit" for kind in ("energy", "power", "cost", "emission"))
    return all(len({one.setting(name), other.setting(name)} - {""}) < 2 for name in names)


def _remarks(old: _File, new: _File) -> Iterator[str]:
    if old.run and new.run and (names := [name for name in _SHAPING if old.options.get(name) != new.options.get(name)]):
        yield f"The runs differ in their options too: {', '.join(names)}."
    if old.years != new.years:
        yield "The runs modelled different years. Apart from the cost, only the years of both are compared."
    for each in (old, new):
        if each.run.get("status") == "stopped":
            yield f"The run of {each.path} stopped early, so its plan may not be the cheapest."
        if lacking := [table for table, _, _ in _COMPARED.values() if table not in each.tables]:
            yield f"{each.path} lacks {', '.join(lacking)}, so that is not compared."


def _results(old: _File, new: _File) -> dict[str, Any]:
    results: dict[str, Any] = {
        "cost": {"before": sum(old.tables[_COST].values()), "after": sum(new.tables[_COST].values())}
    }
    for name, (table, _, _) in _COMPARED.items():
        index = RESULTS[table].key
        results[name] = [
            {**dict(zip(index, key, strict=True)), "before": before, "after": after}
            for key, before, after in _differing(old, new, table, index, old.years & new.years)
        ]
    return results


def _differing(
    old: _File, new: _File, table: str, columns: Sequence[str], years: set[int]
) -> list[tuple[Key, float, float]]:
    """The sums by `columns` over `years`, where they differ by more than a solver's rounding."""
    sums: dict[Key, list[float]] = defaultdict(lambda: [0.0, 0.0])
    places = [RESULTS[table].key.index(column) for column in columns]
    for side, each in enumerate((old, new) if table in old.tables and table in new.tables else ()):
        for key, val in each.tables[table].items():
            if key[-1] in years:
                sums[tuple(key[place] for place in places)][side] += val
    noise = _NOISE * max((abs(val) for pair in sums.values() for val in pair), default=0.0)
    clean = {key: [val if abs(val) > noise else 0.0 for val in pair] for key, pair in sums.items()}
    return [(key, a, b) for key, (a, b) in clean.items() if not math.isclose(a, b, rel_tol=_ROUNDING)]


def _result_lines(old: _File, new: _File, results: dict[str, Any]) -> Iterator[str]:
    units, (before, after) = Units(new.scenario), results["cost"].values()
    if math.isclose(before, after, rel_tol=_ROUNDING / 100):
        yield f"\nThe total discounted cost stays at {units.amount(before, 'cost', 7)}."
    else:
        yield f"\nThe total discounted cost goes {_from_to(before, after, units, 'cost', 7)}."
    common = old.years & new.years
    for name, (table, heading, columns) in _COMPARED.items() if common else ():
        years = {max(common)} if name == "capacity" else common
        when = f"in {max(years)}" if len(years) == 1 else "summed over the modelled years"
        rows = sorted(_differing(old, new, table, columns, years), key=lambda row: -abs(row[2] - row[1]))
        if rows:
            yield f"\n{heading}, {when}"
        elif table in old.tables and table in new.tables:
            finding = "the total is the same, but some years or regions differ" if results[name] else "no change"
            yield f"\n{heading}, {when}: {finding}."
        for key, before, after in rows[:_SHOWN]:
            yield f"  {', '.join(key)}: {_from_to(before, after, units, RESULTS[table].unit)}"
        if len(rows) > _SHOWN:
            yield f"  and {len(rows) - _SHOWN:,} more"


def _from_to(before: float, after: float, units: Units, unit: str, digits: int = 4) -> str:
    share = f", {100 * (after - before) / abs(before):+.3g} %" if before else ""
    change = f"{'+' * (after > before)}{figure(after - before)}{share}"
    return f"from {figure(before, digits)} to {units.amount(after, unit, digits)} ({change})"
