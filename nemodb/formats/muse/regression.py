"""Demand that follows from GDP and population."""

from collections import defaultdict
from collections.abc import Callable
from math import exp, hypot
from typing import NamedTuple

from nemodb.formats.muse.inputs import REGION, Inputs, amount
from nemodb.formats.muse.series import Series, fill
from nemodb.formats.muse.settings import Section
from nemodb.formats.sheet import Sheet, fold

_REFERENCE_YEAR = 2010


class _Economy(NamedTuple):
    people: float
    income: float  # GDP per head
    reference_income: float


# Demand per head. MUSE evaluates these with no years of forecast, so timeEff and GDPscaleGreater have no effect.
_PER_HEAD: dict[str, Callable[[dict[str, float], _Economy], float]] = {
    "exponential": lambda c, e: 1e6 * c["constant"] * exp(c["gdpexp"] / e.income),
    "exponentialadj": lambda c, e: 1e6 * c["constant"] * exp(c["gdpexp"] / e.income),
    "logistic": lambda c, e: 1e6 * c["constant"] / (1 + c["gdpscale"] * exp(c["gdpexp"] * e.income)),
    "loglog": lambda c, e: 1e6 * exp(c["constant"]) * e.income ** c["gdpexp"],
    "logisticsigmoid": lambda c, e: (
        (c["constant"] + c["gdpexp"] * e.income / hypot(1, c["gdpscaleless"] * e.income)) / 1e3
    ),
    "linear": lambda c, e: c["constant"] + c["gdpscaleless"] * (e.income - e.reference_income),
}


def regressed_demand(inputs: Inputs, sector: Section) -> dict[tuple[str, str], Series]:
    """Yearly demand by region and commodity."""
    drivers, sheet = inputs.table(sector.file("macrodrivers_path")), inputs.table(sector.file("regression_path"))
    function, coefficient, group = (
        sheet.column("function_type"),
        sheet.column("coeff"),
        sheet.find("sector", "SectorName"),
    )
    columns = inputs.commodity_columns(sheet, function, coefficient, group)
    wanted = sector.section("filters").get("sector", object, None)
    wanted = None if wanted is None else set(map(fold, wanted if isinstance(wanted, list) else [wanted]))
    curves: dict[tuple[str, str, str, str], dict[str, float]] = defaultdict(dict)
    for row, region in inputs.rows(sheet):
        form, name = fold(sheet.text(row, function)), "" if group is None else fold(sheet.text(row, group))
        if form not in _PER_HEAD:
            raise sheet.error(row, f"has an unknown function_type. Write one of: {', '.join(_PER_HEAD)}.")
        for at, commodity in columns.items() if wanted is None or name in wanted else ():
            curves[region, commodity, form, name][fold(sheet.text(row, coefficient))] = amount(sheet, row, at)
    demand: dict[tuple[str, str], Series] = defaultdict(lambda: dict.fromkeys(inputs.years, 0.0))
    for (region, commodity, form, _), coefficients in curves.items():
        for year, economy in _economies(inputs, drivers, region).items() if any(coefficients.values()) else ():
            try:
                demand[region, commodity][year] += economy.people * _PER_HEAD[form](coefficients, economy)
            except KeyError as error:
                raise sheet.error(None, f"is followed by no coeff {error} for {region}. Add its row.") from None
            except OverflowError:
                raise sheet.error(None, f"is followed by coefficients that make {commodity} infinite.") from None
    inputs.draft.mapped(sheet.label, f"demand, worked out for the modelled years from {drivers.label}.")
    return demand


def _economies(inputs: Inputs, sheet: Sheet, region: str) -> dict[int, _Economy]:
    variable, years = sheet.column("variable"), sorted({_REFERENCE_YEAR, *inputs.years})
    rows = {fold(sheet.text(row, variable)): row for row, where in inputs.rows(sheet) if where == region}

    def driver(name: str) -> Series:
        if fold(name) not in rows or not sheet.year_columns():
            raise sheet.error(None, f"is followed by no {name} by year for {region}. Add it.")
        given = {year: amount(sheet, rows[fold(name)], at) for at, year in sheet.year_columns().items()}
        if min(given.values()) <= 0:
            raise sheet.error(rows[fold(name)], f"must have a {name} above 0 in every year.")
        return fill(given, years)

    inputs.note_other_columns(
        sheet, (variable, sheet.column(*REGION), *sheet.year_columns()), "no effect in MUSE either."
    )
    gdp, people = driver("GDP|PPP"), driver("Population")
    reference = gdp[_REFERENCE_YEAR] / people[_REFERENCE_YEAR]
    return {year: _Economy(people[year], gdp[year] / people[year], reference) for year in inputs.years}
