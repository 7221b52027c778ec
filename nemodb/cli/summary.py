"""Prints the end of `nemodb solve`: how the run went, what it built, and where to look next."""

import math
import os
import shlex
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import nemodb
from nemodb.cli.terminal import echo, echo_columns, problems_as_json
from nemodb.query.units import figure

if TYPE_CHECKING:
    from nemodb.run.outcome import Run

_FIGURES = ("objective", "bound", "gap", "cost", "curve_error")
# Result table, the column that names what was built, heading, and the setting that holds its unit.
_BUILT = (
    ("vnewcapacity", "t", "New capacity", "power_unit"),
    ("vnewstoragecapacity", "s", "New storage", "energy_unit"),
    ("vtransmissionbuilt", "tr", "New lines (1 is the whole line)", ""),
)
_SHOWN = 10
_NOISE = 1e-7
_QUERY = "SELECT * FROM CapacityByYear"


def as_json(run: Run, file: Path) -> dict[str, Any]:
    return {
        "status": run.status,
        "message": run.message,
        "file": file,
        "solver": run.solver,
        **{name: getattr(run, name) for name in _FIGURES},
        "conflict": run.conflict,
        "costly_limits": run.costly_limits,
        "tables": sorted(run.tables),
        "problems": problems_as_json(run.problems),
    }


def show(run: Run, file: Path) -> None:
    units = _settings(file) if run.objective is not None else {}
    echo()
    echo_columns(list(_headline(run, units.get("cost_unit", ""))))
    if run.message:
        echo(f"\n{run.message}")
    if run.objective is None:
        echo(f"\nNo plan was saved. Any results in {file} are those of an earlier run.")
        return
    built = [(heading, units.get(unit), _built(run, table, column)) for table, column, heading, unit in _BUILT]
    for heading, unit, rows in built:
        if rows:
            echo(f"\n{heading}{f', {unit}' if unit else ''}")
            echo_columns(rows, indent="  ")
    if not any(rows for _, _, rows in built):
        echo("\nNothing was built.")
    if run.costly_limits:
        echo("\nLimits that cost most, in discounted money")
        echo("\n".join(f"  {limit['text']}" for limit in run.costly_limits))
    if (nodal := run.tables.get("vfuelpricenodal")) is not None and not nodal.empty:
        fuels = ", ".join(map(repr, nodal["f"].unique()[:_SHOWN]))
        echo(f"\nThe prices of {fuels} on the network are in vfuelpricenodal, by node, and not in vfuelprice.")
    echo(f'\nThe results are in {file}. Try:\n  sqlite3 -header -column {_for_shell(file)} "{_QUERY}"')


def _settings(file: Path) -> dict[str, str]:
    table = nemodb.read(file, "Setting")
    return dict(zip(table["name"], table["val"].fillna(""), strict=True))


def _headline(run: Run, cost_unit: str) -> Iterator[tuple[str, str]]:
    yield "Status", f"{run.status} ({run.solver})" if run.solver else run.status
    if run.objective is None or run.cost is None:
        return
    yield "Total cost", f"{figure(run.cost, 7)} {cost_unit}".rstrip() + " (discounted)"
    if not math.isclose(run.objective, run.cost, rel_tol=1e-6, abs_tol=1e-9):
        yield "Objective", figure(run.objective, 7)
    yield "Gap", "unknown" if run.gap is None or not math.isfinite(run.gap) else f"{_per_cent(run.gap):.3g} %"
    if run.curve_error is not None and not _per_cent(run.curve_error):
        yield "Curve error", "0 %"
    elif run.curve_error is not None:
        change = f"{abs(_per_cent(run.curve_error)):.3g} % {'less' if run.curve_error < 0 else 'more'}"
        yield "Curve error", f"Cost curves are approximated; this plan really costs {change}. See --curve-tolerance."


def _per_cent(share: float) -> float:
    return round(100 * share, 7) + 0.0


def _built(run: Run, table: str, column: str) -> list[tuple[str, str, str]]:
    """Name, amount over all regions and years, and when; the largest first."""
    if table not in run.tables:
        return []
    frame = run.tables[table]
    frame = frame[frame["val"] > _NOISE]
    totals = frame.groupby(column).agg(amount=("val", "sum"), first=("y", "min"), last=("y", "max"))
    largest = totals.sort_values("amount", ascending=False, kind="stable").head(_SHOWN)
    amounts = [figure(amount, 4) for amount in largest["amount"]]
    rows = [
        (str(name), amount.rjust(max(map(len, amounts))), f"in {first}" if first == last else f"{first} to {last}")
        for name, amount, first, last in zip(largest.index, amounts, largest["first"], largest["last"], strict=True)
    ]
    if len(totals) > _SHOWN:
        rows.append((f"and {len(totals) - _SHOWN:,} more", "", ""))
    return rows


def _for_shell(file: Path) -> str:
    return subprocess.list2cmdline([file]) if os.name == "nt" else shlex.quote(str(file))
