"""Demand that follows from GDP and population."""

import re
from collections import defaultdict
from collections.abc import Callable
from math import exp, hypot
from typing import NamedTuple

from nemodb.formats.muse.inputs import Inputs, amount
from nemodb.formats.muse.series import Series, fill
from nemodb.formats.muse.settings import Section
from nemodb.formats.sheet import Sheet, fold

_REFERENCE_YEAR = 2010


class _Economy(NamedTuple):
    people: float
    income: float  # GDP per head
    reference_income: float


PerHead = Callable[[dict[str, float], _Economy], float]


def _sigmoid(constant: float, slope: float, scale: float, income: float) -> float:
    return constant + slope * income / hypot(1, scale * income)


# The logistic-sigmoid function changed twice. Its coefficients mean nothing without the version that they are for.
_SIGMOIDS: dict[str, PerHead] = {
    "1.0.1": lambda c, e: 1e6 * _sigmoid(c["constant"], c["gdpexp"], c["gdpscaleless"], e.income),
    "1.0.2": lambda c, e: 1e-3 * _sigmoid(c["gdpscaleless"], c["gdpexp"], c["constant"], e.income),
    "1.1": lambda c, e: 1e-3 * _sigmoid(c["constant"], c["gdpexp"], c["gdpscaleless"], e.income),
}
# Demand per head. MUSE evaluates these with no years of forecast, so timeEff and GDPscaleGreater have no effect.
_PER_HEAD: dict[str, PerHead] = {
    "exponential": lambda c, e: 1e6 * c["constant"] * exp(c["gdpexp"] / e.income),
    "exponentialadj": lambda c, e: 1e6 * c["constant"] * exp(c["gdpexp"] / e.income),
    "logistic": lambda c, e: 1e6 * c["constant"] / (1 + c["gdpscale"] * exp(c["gdpexp"] * e.income)),
    "loglog": lambda c, e: 1e6 * exp(c["constant"]) * e.income ** c["gdpexp"],
    "logisticsigmoid": _SIGMOIDS["1.1"],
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
        term = fold(sheet.text(row, coefficient))
        if term not in ("constant", "gdpexp", "gdpscale", "gdpscaleless"):
            sheet.mark_read(rows=[row])
            inputs.draft.not_used(
                f"{sheet.label} coeff {sheet.text(row, coefficient)}", "MUSE's presets ignore it too."
            )
            continue
        for at, commodity in columns.items() if wanted is None or name in wanted else ():
            if curves[region, commodity, form, name].setdefault(term, value := amount(sheet, row, at)) != value:
                raise sheet.error(
                    row, f"repeats an earlier row's coeff with another value for {commodity}. Delete one."
                )
    functions = dict(_PER_HEAD)
    if any(form == "logisticsigmoid" for _, _, form, _ in curves):
        functions["logisticsigmoid"] = _SIGMOIDS[_sigmoid_version(inputs, drivers)]
    demand: dict[tuple[str, str], Series] = defaultdict(lambda: dict.fromkeys(inputs.years, 0.0))
    for (region, commodity, form, _), coefficients in curves.items():
        for year, economy in _economies(inputs, drivers, region).items() if any(coefficients.values()) else ():
            try:
                demand[region, commodity][year] += economy.people * functions[form](coefficients, economy)
            except KeyError as error:
                raise sheet.error(None, f"is followed by no coeff {error} for {region}. Add its row.") from None
            except OverflowError:
                raise sheet.error(None, f"is followed by coefficients that make {commodity} infinite.") from None
    inputs.draft.mapped(sheet.label, f"demand, worked out for the modelled years from {drivers.label}.")
    return demand


def _sigmoid_version(inputs: Inputs, drivers: Sheet) -> str:
    """Without the option, the unit tells: models for MUSE 1.0 count people in millions, and later ones one by one."""
    if inputs.version is not None:
        return "1.0.1" if inputs.version < (1, 0, 2) else "1.0.2" if inputs.version < (1, 1) else "1.1"
    variable, unit = drivers.column("variable"), drivers.find("unit")
    rows = [row for row, _ in inputs.rows(drivers) if fold(drivers.text(row, variable)) == "population"]
    units = {"" if unit is None else fold(drivers.text(row, unit)) for row in rows}
    in_millions = any(
        re.match(r".*million|(in)?(mill|mio|mln)|m(n|people|persons|inhab\w*)?$|1e0?6|106", name) for name in units
    )
    inputs.draft.approximated(
        f"Population in {drivers.label}",
        f"is {'' if in_millions else 'not '}marked as millions, so logistic-sigmoid demand is worked out as in MUSE "
        f"{'1.0.1' if in_millions else '1.1 and later'}. Up to 1.0.1 it came out a billion times larger than since "
        "1.1. Check the demand, and name the model's version if need be, as in --option version=1.0.2.",
    )
    return "1.0.1" if in_millions else "1.1"


def _economies(inputs: Inputs, sheet: Sheet, region: str) -> dict[int, _Economy]:
    variable, years = sheet.column("variable"), sorted({_REFERENCE_YEAR, *inputs.years})
    rows: dict[str, int] = {}
    for row in (row for row, where in inputs.rows(sheet) if where == region):
        if (first := rows.setdefault(fold(sheet.text(row, variable)), row)) != row:
            raise sheet.error(row, f"is for the same variable and region as line {sheet.lines[first]}. Delete one.")

    def driver(name: str) -> Series:
        if fold(name) not in rows or not sheet.year_columns():
            raise sheet.error(None, f"is followed by no {name} by year for {region}. Add it.")
        given = {year: amount(sheet, rows[fold(name)], at) for at, year in sheet.year_columns().items()}
        if min(given.values()) <= 0:
            raise sheet.error(rows[fold(name)], f"must have a {name} above 0 in every year.")
        return fill(given, years)

    gdp, people = driver("GDP|PPP"), driver("Population")
    reference = gdp[_REFERENCE_YEAR] / people[_REFERENCE_YEAR]
    return {year: _Economy(people[year], gdp[year] / people[year], reference) for year in inputs.years}
