"""Results in the IAMC's format: a row per region and variable, and a column per year."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from sqlalchemy import Connection

from nemodb.database import catalog
from nemodb.database.connect import driver_of
from nemodb.database.inputs import InputReader
from nemodb.formats.dump import note_stale_results
from nemodb.formats.output import Export, replacing, write_csv
from nemodb.formats.quoting import quoted
from nemodb.formats.workbooks import write_workbook
from nemodb.problems import NemodbError


@dataclass(frozen=True)
class _Variable:
    """A result table's values go under `name`, then the members of `levels`. Other columns are summed over."""

    name: str
    table: str
    levels: tuple[str, ...]
    unit: str  # in terms of the settings
    totals: bool = False  # the last level adds up to a variable of its own
    adds_up: bool = True


_ENERGY, _EMISSION, _COST = "{energy_unit}/yr", "{emission_unit}/yr", "{cost_unit}"
_VARIABLES = (
    _Variable("Capacity", "vtotalcapacityannual", ("t",), "{power_unit}"),
    _Variable("Capacity Additions", "vnewcapacity", ("t",), "{power_unit}"),
    _Variable("Storage Capacity", "vstorageupperlimit", ("s",), "{energy_unit}"),
    _Variable("Storage Capacity Additions", "vnewstoragecapacity", ("s",), "{energy_unit}"),
    _Variable("Production", "vproductionbytechnologyannual", ("f", "t"), _ENERGY, totals=True),
    _Variable("Use", "vusebytechnologyannual", ("f", "t"), _ENERGY, totals=True),
    _Variable("Unmet Demand", "vunmetdemand", ("f",), _ENERGY),
    _Variable("Curtailment", "vcurtailment", ("f",), _ENERGY),
    _Variable("Emissions", "vannualemissions", ("e",), _EMISSION),
    _Variable("Emissions", "vannualtechnologyemission", ("e", "t"), _EMISSION),
    _Variable("Discounted Cost", "vtotaldiscountedcost", (), _COST),
    _Variable("Discounted Cost", "vcostbreakdown", ("component",), _COST),
    _Variable("Price", "vfuelpriceannualpaid", ("f",), "{cost_unit}/{energy_unit}", adds_up=False),
)
_UNITS = ("energy_unit", "power_unit", "cost_unit", "emission_unit")


def write(export: Export, *, model: str = "nemodb", scenario: str | None = None) -> dict[str, int]:
    """A workbook if the destination ends in .xlsx, and else CSV. `scenario` is by default the scenario's title."""
    settings = InputReader(driver_of(export.connection)).settings()
    series: dict[tuple[str, str, _Variable], dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for variable, region, members, year, value in _results(export.connection):
        for depth in (len(members), len(members) - 1) if variable.totals else (len(members),):
            series[region, "|".join([variable.name, *members[:depth]]), variable][year] += value
    if not series:
        raise NemodbError("The scenario has no results to export. Run `nemodb solve` first.")
    note_stale_results(export)
    units = {name: settings.get(name) or "unknown" for name in _UNITS}
    if unset := [name for name in _UNITS if not settings.get(name) and any(name in key[2].unit for key in series)]:
        export.notes.approximated(", ".join(unset), "not in Setting, so written as `unknown`.")

    is_workbook = export.destination.suffix.lower() == ".xlsx"
    years = sorted({year for values in series.values() for year in values})
    rows = []
    for (region, name, variable), values in sorted(series.items(), key=lambda item: item[0][:2]):
        texts = (
            model,
            scenario or settings.get("title") or export.source.stem,
            region,
            name,
            variable.unit.format(**units),
        )
        # Result tables leave zeros out. A price that is left out is unknown, though.
        numbers = [values.get(year, 0.0 if variable.adds_up else None) for year in years]
        rows.append([*(quoted(text, is_workbook) for text in texts), *numbers])
    header = ["Model", "Scenario", "Region", "Variable", "Unit", *years]
    with replacing(export) as path:
        if is_workbook:
            write_workbook(path, [("data", header, rows)])
        else:
            write_csv(path, header, rows)
    return {"data": len(rows)}


def _results(connection: Connection) -> Iterator[tuple[_Variable, str, list[str], int, float]]:
    driver = driver_of(connection)
    for variable in _VARIABLES:
        if catalog.columns(driver, variable.table):
            columns = ", ".join(("r", "y", "val", *variable.levels))
            for region, year, value, *members in driver.execute(f"SELECT {columns} FROM {variable.table}"):
                # A bar would start a new level; the broken bar keeps apart the names that have one.
                yield variable, str(region), [str(name).replace("|", "¦") for name in members], int(year), value
