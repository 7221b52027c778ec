"""One scenario's results as data for the page."""

import sqlite3
from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from nemodb.query.auxiliary import Auxiliary
from nemodb.query.scenario import Scenario
from nemodb.query.tree import ROOT, Tree
from nemodb.report import inputs
from nemodb.report.economics import most_sensitive, plant_sums
from nemodb.report.inputs import Series
from nemodb.report.series import by_year, read_result
from nemodb.report.slices import sliced_results
from nemodb.tables import RESULTS

_YEARLY = (
    "vtotalcapacityannual",
    "vnewcapacity",
    "vtotalcapacitybyagent",
    "vnewstoragecapacity",
    "vproductionbytechnologyannual",
    "vusebytechnologyannual",
    "vunmetdemand",
    "vannualemissions",
    "vannualtechnologyemission",
    "vtotaldiscountedcost",
    "vcostbreakdown",
    "vfuelpriceannualpaid",
    "vfuelpriceannualreceived",
    "vfuelpricenodalannualpaid",
    "vfuelpricenodalannualreceived",
    "vproductionannualnodal",
    "vuseannualnodal",
    "vdemandannualnodal",
    "vtransmissionannual",
    "vtransmissionbuilt",
    "vtransmissionexists",
    "vcumulativecapacity",
    "vlearningunitcost",
    "vemissionprice",
    "vtotaltechnologyannualactivity",
    "vlevelizedcost",
    "vrevenue",
    "vcapacityfactor",
    "vunusedproduction",
    "vcurtailment",
)
_UNITS = ("energy_unit", "power_unit", "cost_unit", "emission_unit")


def scenario_data(driver: sqlite3.Connection, scenario: Scenario) -> dict[str, Any]:
    auxiliary = Auxiliary(scenario)
    frames = {name: frame for name in _YEARLY if (frame := read_result(driver, name)) is not None}
    years = sorted({int(y) for frame in frames.values() for y in frame["y"].unique()}) or scenario.years
    tables = {name: by_year(name, frame, years) for name, frame in frames.items()}
    slices = sliced_results(driver, scenario, years)
    for series in (*tables.values(), *slices["tables"].values()):
        _locate(series, scenario)
    limits, period_limits = inputs.annual_limits(scenario, years), inputs.period_limits(scenario)
    # Those with a limit come first: the page opens on the first.
    emissions = [row["e"] for row in (*limits, *period_limits, *tables.get("vannualemissions", ()))]
    period_emissions = read_result(driver, "vmodelperiodemissions")
    data = {
        "settings": {name: scenario.setting(name) for name in _UNITS},
        "years": years,
        "regions": _nodes(scenario.tree("r")),
        "fuels": _nodes(auxiliary.own_tree("f")),
        "emissions": list(dict.fromkeys([*emissions, *scenario.tree("e").leaves])),
        "nodes": [{"n": record["val"], "r": record["r"]} for record in scenario.records["NODE"]],
        "lines": scenario.tree("tr").leaves,
        "nodalFuels": [f for (f,) in scenario["TransmissionModelingEnabled"].support("f")],
        "producers": list(inputs.producers(scenario).items()),
        "stores": inputs.stores(scenario),
        "links": list(dict.fromkeys(link["t"] for link in scenario.records["TechnologyLink"])),
        "activityUnits": list(inputs.activity_units(scenario).items()),
        "demand": inputs.demand(scenario, years),
        "limits": limits,
        "periodLimits": period_limits,
        "periodEmissions": None if period_emissions is None else period_emissions.fillna(0).to_dict("records"),
        "curves": list(_curves(read_result(driver, "vlearningcurve"), scenario)),
        "tables": tables,
        "slices": slices,
        "plantSums": plant_sums(driver, years),
        "sensitive": most_sensitive(driver, scenario),
    }
    if auxiliary:
        _hide_auxiliary(data, auxiliary)
    return data


def _hide_auxiliary(data: dict[str, Any], auxiliary: Auxiliary) -> None:
    """Leave out the fuels that an import added, and count its technologies and storages for what they are part of."""

    def shown(technologies: Iterable[str]) -> list[str]:
        return list(dict.fromkeys(auxiliary.shown_as("t", t) for t in technologies))

    for tables in (data["tables"], data["slices"]["tables"]):
        for name, series in tables.items():
            is_capacity = "t" in RESULTS[name].key and RESULTS[name].unit == "power"
            series[:] = [
                {column: _shown_as(auxiliary, column, cell) for column, cell in row.items()}
                for row in series
                if not auxiliary.has("f", row.get("f")) and (not is_capacity or auxiliary.shows_capacity(row["t"]))
            ]
    for row in (row for series in data["plantSums"].values() for row in series):
        row["t"] = auxiliary.shown_as("t", row["t"])
    data["demand"] = [row for row in data["demand"] if not auxiliary.has("f", row["f"])]
    data["producers"] = [(f, shown(makers)) for f, makers in data["producers"] if not auxiliary.has("f", f)]
    data["stores"], data["links"] = shown(data["stores"]), shown(data["links"])
    data["activityUnits"] = [(auxiliary.shown_as("t", t), factor) for t, factor in data["activityUnits"]]


def _shown_as(auxiliary: Auxiliary, column: str, cell: Any) -> Any:
    if column == "asset":  # of a cost: a technology, a storage or a fuel
        column = next((each for each in "tsf" if auxiliary.has(each, cell)), "t")
    return auxiliary.shown_as(column, cell) if column in ("t", "s", "f") else cell


def _nodes(tree: Tree) -> list[tuple[str, str]]:
    return [(node, tree.parent.get(node, ROOT)) for node in tree.below(ROOT)[1:]]


def _locate(series: Series, scenario: Scenario) -> None:
    """Give rows of nodes and lines their regions, so that the filter reaches them."""

    def region(n: str) -> str:
        return record["r"] if (record := scenario.record("NODE", n)) else ROOT

    for row in series:
        if "n" in row:
            row["r"] = region(row["n"])
        elif "tr" in row:
            # The line may have been deleted since the run.
            line = scenario.record("TransmissionLine", row["tr"]) or {"n1": "?", "n2": "?", "maxflow": 0}
            row.update(n1=line["n1"], n2=line["n2"], maxflow=line["maxflow"])
            row.update(r=region(row["n1"]), rr=region(row["n2"]))


def _curves(kinks: pd.DataFrame | None, scenario: Scenario) -> Iterator[dict[str, Any]]:
    if kinks is None:
        return
    for _, rows in kinks.fillna(0).sort_values("k", kind="stable").groupby(["r", "t"], sort=False):
        r, t = rows["r"].iloc[0], rows["t"].iloc[0]
        known = r in scenario.tree("r") and t in scenario.tree("t")
        yield {
            "r": r,
            "t": t,
            "capacity": rows["capacity"].tolist(),
            "beta": rows["beta"].tolist(),
            "start": scenario["TL_SC0"](r, t) if known else 0,
            "ratio": scenario["TL_PRAT"](r, t) if known else 0,
        }
