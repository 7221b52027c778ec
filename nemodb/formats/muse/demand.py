"""The preset sectors: demand, and supply that is given."""

import re
from collections import defaultdict
from collections.abc import Iterator

from nemodb.formats.muse.inputs import FILLED_IN, TECHNOLOGY, TIMESLICE, YEAR, Inputs, amount, put_once
from nemodb.formats.muse.regression import regressed_demand
from nemodb.formats.muse.series import Series, add_series, fill
from nemodb.formats.muse.settings import Section
from nemodb.formats.muse.technodata import MODE
from nemodb.formats.sheet import Sheet

Place = tuple[str, str]  # region, commodity
Flows = dict[Place, dict[str, Series]]  # by slice, then by year


def add_demand(inputs: Inputs) -> list[Place]:
    """Returns where there is demand, and for what."""
    demand: Flows = {}
    supply: Flows = {}
    for sector in inputs.settings.sectors("presets"):
        _accumulate(inputs, demand, _consumption(inputs, sector), sector.mode())
        inputs.draft.mapped(f"The sector {sector.name}", "SpecifiedAnnualDemand and SpecifiedDemandProfile.")
        if "supply_path" in sector:
            _accumulate(inputs, supply, _yearly_files(inputs, sector, "supply_path"), sector.mode())
    for place, by_slice in demand.items():
        totals = {year: sum(series[year] for series in by_slice.values()) for year in inputs.years}
        add_series(inputs.draft, "SpecifiedAnnualDemand", place, totals)
        for name, series in by_slice.items():
            # Rounded, so that a profile which only scales is seen to be the same in all years.
            shares = {
                y: float(f"{series[y] / total:.14g}") if total else inputs.slices[name] for y, total in totals.items()
            }
            add_series(inputs.draft, "SpecifiedDemandProfile", (*place, name), shares, omit=None)
    for place, by_slice in supply.items():
        _add_supply(inputs, place, by_slice)
    return list(demand)


def _accumulate(inputs: Inputs, total: Flows, given: Flows, mode: str) -> None:
    for (region, commodity), by_slice in given.items():
        filled = {name: fill(series, inputs.years, mode) for name, series in by_slice.items()}
        if not any(value for series in filled.values() for value in series.values()):
            continue
        if commodity in inputs.emissions:
            inputs.draft.not_used(f"Presets for {commodity}", "it is environmental, and has no balance.")
            continue
        sums = total.setdefault((region, commodity), {name: dict.fromkeys(inputs.years, 0.0) for name in inputs.slices})
        for name, series in filled.items():
            for year, value in series.items():
                sums[name][year] += value


def _consumption(inputs: Inputs, sector: Section) -> Flows:
    if "consumption_path" in sector or not ("demand_path" in sector or "regression_path" in sector):
        return _yearly_files(inputs, sector, "consumption_path")
    shares: dict[Place, dict[str, float]] | None = None
    if "demand_path" in sector:
        annual = by_year(inputs, inputs.table(sector.file("demand_path")))
    else:
        annual = regressed_demand(inputs, sector)
        if "timeslice_shares_path" in sector:
            shares = _by_slice(inputs, sheet := inputs.table(sector.file("timeslice_shares_path")))
            for region, commodity in annual:
                if not any(shares.get((region, commodity), {}).values()):
                    message = f"{sheet.label} gives it no share in any slice. Add its shares."
                    inputs.draft.not_used(f"Demand for {commodity} in {region}", message)
    return {
        place: {
            name: {year: value * share for year, value in series.items()}
            for name, share in (inputs.slices if shares is None else shares.get(place, {})).items()
        }
        for place, series in annual.items()
    }


def by_year(inputs: Inputs, sheet: Sheet, rows: Iterator[tuple[int, str]] | None = None) -> dict[Place, Series]:
    """A file with a row per region and year, and a column per commodity."""
    year, sheet.empty_means = sheet.column(*YEAR), FILLED_IN
    columns = inputs.commodity_columns(sheet, year, sheet.find("attribute"))
    given: dict[Place, Series] = defaultdict(dict)
    for row, region in rows or inputs.rows(sheet):
        for at, commodity in columns.items():
            if sheet.number(row, at) is not None:
                put_once(given[region, commodity], sheet.year(row, year), amount(sheet, row, at), sheet, row)
    return given


def _by_slice(inputs: Inputs, sheet: Sheet) -> dict[Place, dict[str, float]]:
    """A file with a row per region and slice. The rows of its technologies, if it has any, add up."""
    timeslice, technology = sheet.column(*TIMESLICE), sheet.find(*TECHNOLOGY)
    columns = inputs.commodity_columns(sheet, timeslice, technology)
    sums: dict[Place, dict[str, float]] = defaultdict(lambda: dict.fromkeys(inputs.slices, 0.0))
    seen: dict[tuple[str, str], int] = {}
    sheet.mark_read(columns=[] if technology is None else [technology])
    for row, region in inputs.rows(sheet):
        name = inputs.slice_at(sheet, row, timeslice)
        if (first := seen.setdefault((region, name), row)) != row and technology is None:
            raise sheet.error(row, f"is for the same region and timeslice as line {sheet.lines[first]}. Delete one.")
        for at, commodity in columns.items():
            sums[region, commodity][name] += amount(sheet, row, at)
    for region in dict.fromkeys(region for region, _ in seen):
        for number, name in enumerate(inputs.slices, 1):
            if (region, name) not in seen:
                raise sheet.error(None, f"is followed by no row for timeslice {number} in {region}. Add one.")
    return sums


def _yearly_files(inputs: Inputs, sector: Section, key: str) -> Flows:
    files: dict[int, dict[Place, dict[str, float]]] = {}
    for path in sector.files(key):
        years = re.findall(r"(?<!\d)\d{4}(?!\d)", path.name)
        if not years or int(years[-1]) in files:
            raise sector.error(key, f"matches {path.name}, whose name has no year of its own. Rename or move it.")
        files[int(years[-1])] = _by_slice(inputs, inputs.table(path))
    places = dict.fromkeys(place for given in files.values() for place in given)
    return {
        place: {name: {y: given.get(place, {}).get(name, 0.0) for y, given in files.items()} for name in inputs.slices}
        for place in places
    }


def _add_supply(inputs: Inputs, place: Place, by_slice: dict[str, Series]) -> None:
    """Given supply is free stock, whose availability follows the slices."""
    draft, (region, commodity) = inputs.draft, place
    site = (region, f"preset {commodity}")
    rates = {name: {y: value / inputs.slices[name] for y, value in series.items()} for name, series in by_slice.items()}
    peaks = {year: max(series[year] for series in rates.values()) for year in inputs.years}
    draft.add("TECHNOLOGY", (site[1], "preset supply"))
    draft.auxiliary("TECHNOLOGY", site[1], f"the preset supply of {commodity}", f"given supply of {commodity}")
    draft.add("TechnologyType", (site[1], "stock"))
    draft.add("OutputActivityRatio", (*site, commodity, MODE, "all", 1))
    add_series(draft, "ResidualCapacity", site, peaks)
    for name, series in rates.items():
        shares = {year: series[year] / peak if peak else 0.0 for year, peak in peaks.items()}
        add_series(draft, "AvailabilityFactor", (*site, name), shares, omit=None)
    draft.mapped(f"Preset supply of {commodity}", f"the technology {site[1]!r}.")
