"""A sweep's summary as data for the page: its runs, their draws, and quantiles of their results."""

import sqlite3
from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from nemodb.database import catalog
from nemodb.database.connect import explained, open_file
from nemodb.query.tree import ROOT
from nemodb.report.colours import colours
from nemodb.report.inputs import Series
from nemodb.report.series import as_matrix, read_result, records, rounded
from nemodb.report.status import Card, Fact, figure

QUANTILES = (0, 0.1, 0.25, 0.5, 0.75, 0.9, 1)
# What each table is summed by, besides region and year.
_TABLES = {
    "vtotalcapacityannual": ["t"],
    "vnewcapacity": ["t"],
    "vproductionbytechnologyannual": ["t", "f"],
    "vannualemissions": ["e"],
    "vcostbreakdown": ["component"],
}


def summary_file(path: Path) -> Path | None:
    """The sweep's summary that `path` is or holds."""
    file = path / "summary.sqlite" if path.is_dir() else path
    if not file.is_file():
        return None
    with explained(file), closing(open_file(file)) as driver:
        is_summary = {"name", "status"} <= set(catalog.columns(driver, "runs"))
        return file if is_summary and not catalog.columns(driver, "TECHNOLOGY") else None


def read_sweep(path: Path) -> tuple[Card, dict[str, Any]]:
    with explained(path), closing(open_file(path)) as driver:
        driver.executescript("PRAGMA query_only = ON; BEGIN")
        runs = _rows(driver, "runs")
        settings = {row["name"]: str(row["val"]) for row in _rows(driver, "Setting")}
        draws = _rows(driver, "draws")
        frames = {name: read_result(driver, name, leading=["run"]) for name in _TABLES}
    saved = {name: frame for name, frame in frames.items() if frame is not None}
    costs = {str(run["name"]): cost for run in runs if (cost := _cost(run)) is not None}
    years = sorted({int(y) for frame in saved.values() for y in frame["y"].unique()})
    regions = list(dict.fromkeys(r for frame in saved.values() for r in frame["r"].unique()))
    production = saved.get("vproductionbytechnologyannual", pd.DataFrame(columns=["t", "f"]))
    pairs = production[["f", "t"]].drop_duplicates()
    makers = sorted(((str(f), sorted(rows["t"])) for f, rows in pairs.groupby("f")), key=lambda pair: -len(pair[1]))
    technologies = [t for _, names in makers for t in names]
    technologies += sorted({t for frame in saved.values() if "t" in frame for t in frame["t"].unique()})
    values: dict[str, dict[str, Any]] = {}
    for draw in draws:
        values.setdefault(str(draw["name"]), {})[str(draw["run"])] = draw["val"]
    data = {
        "settings": settings,
        "years": years,
        "regions": [[r, ROOT] for r in regions if len(regions) > 1],
        "fuels": [[f, ROOT] for f, _ in makers],
        "emissions": list(saved["vannualemissions"]["e"].unique()) if "vannualemissions" in saved else [],
        "producers": makers,
        "names": list(costs),
        "costs": list(costs.values()),
        "draws": [[name, [_drawn(of_run.get(run)) for run in costs]] for name, of_run in values.items()],
        "tables": {name: _spread(name, frame, list(costs), years, len(regions)) for name, frame in saved.items()},
    }
    card = _card(path, runs, list(costs.values()), settings)
    return card, {"sweep": data, "colours": {"t": list(colours(technologies, {}).items())}}


def _rows(driver: sqlite3.Connection, table: str) -> list[dict[str, Any]]:
    if not catalog.columns(driver, table):
        return []
    cursor = driver.execute(f"SELECT * FROM {table}")
    return [dict(zip((column[0].lower() for column in cursor.description), row, strict=True)) for row in cursor]


def _cost(run: dict[str, Any]) -> float | None:
    cost = run.get("cost") if run.get("cost") is not None else run.get("objective")
    return cost if run["status"] in ("optimal", "stopped") and isinstance(cost, int | float) else None


def _drawn(val: Any) -> float | str | None:
    """A draw is a number, or the label of a choice."""
    try:
        return float(val) if np.isfinite(float(val)) else str(val)
    except TypeError, ValueError:
        return None if val is None else str(val)


def _spread(name: str, frame: pd.DataFrame, runs: list[str], years: Sequence[int], regions: int) -> Series:
    """Quantiles do not add up, so those of all regions together, and of sums over years, are taken from the runs."""
    if not runs:
        return []
    frame = pd.concat([frame, frame.assign(r=ROOT)]) if regions > 1 else frame.assign(r=ROOT)
    index = ["r", *_TABLES[name]]
    over_all_years = name in ("vnewcapacity", "vcostbreakdown")
    keys, matrix = as_matrix(frame, index if over_all_years else [*index, "y"], "run", runs)
    quantiles = rounded(np.quantile(matrix, QUANTILES, axis=1).T, 6) if len(keys) else []
    if over_all_years:
        return [{**key, "values": [row]} for key, row in zip(records(keys), quantiles, strict=True)]
    series: dict[tuple[str, ...], dict[str, Any]] = {}
    for key, row in zip(records(keys), quantiles, strict=True):
        y = key.pop("y")
        found = series.setdefault(tuple(key.values()), {**key, "values": [[0] * len(QUANTILES)] * len(years)})
        found["values"][years.index(y)] = row
    return list(series.values())


def _card(path: Path, runs: list[dict[str, Any]], costs: list[float], settings: dict[str, str]) -> Card:
    counts = Counter(str(run["status"]) for run in runs)
    facts = [Fact(f"Runs {status}", f"{number:,} of {len(runs):,}") for status, number in counts.most_common()]
    unit = settings.get("cost_unit", "")
    if costs:
        facts += [Fact("Median cost", figure(float(np.median(costs))), unit)]
        facts += [Fact("Lowest to highest", f"{figure(min(costs))} to {figure(max(costs))}", unit)]
    warnings = []
    if without := [run for run in runs if _cost(run) is None]:
        named = ", ".join(f"{run['name']} ({run['status']})" for run in without[:5])
        more = f" and {len(without) - 5:,} more" if len(without) > 5 else ""
        warnings.append(f"The spread leaves out the runs without a solution: {named}{more}.")
    if counts["stopped"]:
        warnings.append("Runs that stopped at a limit are included. Their costs may lie above the optimum.")
    title = f"{settings.get('title') or path.resolve().parent.name}: {len(runs):,} runs"
    return Card(title, path.name, settings.get("description", ""), facts, warnings)
