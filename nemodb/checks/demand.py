"""Slices that do not fill the year, and demand that falls in no slice."""

from collections.abc import Iterable
from itertools import product
from math import isclose

from nemodb.checks.inspection import DEMAND_TABLES, Inspection, sums_to_one
from nemodb.checks.wording import by_subject, cite, in_years, listing
from nemodb.query.tree import ROOT, Member


def year_split(data: Inspection) -> None:
    if not data.intact("YearSplit", "TIMESLICE"):
        return
    split = data["YearSplit"]
    totals = {y: _length(data, y) for y in data.years}
    if empty := [y for y, total in totals.items() if not total]:
        remedy = "Add a row for each slice."
        if split.values and not any(split.values.values()):
            remedy = "All its rows are 0. SQLite rounds down when it divides whole numbers, so write 1.0 / 4 for 1 / 4."
        message = f"YearSplit gives no slice any share of the year {in_years(empty)}. {remedy}"
        data.report("error", "missing-year-split", "YearSplit", message)
    if off := [y for y, total in totals.items() if total and not sums_to_one(total)]:
        message = (
            f"YearSplit sums to {totals[off[0]]:.6g} {in_years(off)}, not to 1, so the slices do not fill the year "
            f"exactly. They are used as they are. {_how_to_mend(totals[off[0]])}"
        )
        data.report("warning", "shares-not-one", "YearSplit", message, split.source(ROOT, off[0]))
    timeless = ((tuple(slices), y) for y in data.years if totals[y] and (slices := _timeless_slices(data, y)))
    for slices, years in by_subject(timeless).items():
        message = (
            f"YearSplit gives {listing(slices)} no share of the year {in_years(years)}, so nothing is produced then. "
            "Add the missing rows."
        )
        data.report("warning", "missing-year-split", "YearSplit", message)


def _how_to_mend(total: float) -> str:
    for whole, unit in ((100, "per cent"), (8760, "hours"), (8784, "hours")):
        if isclose(total, whole, rel_tol=1e-3):
            return f"If the values are in {unit}, divide them by {whole}."
    return "Correct the slices' shares."


def _length(data: Inspection, y: int) -> float:
    """Only the leaves count: a share for a group of slices is not divided among them."""
    return sum(data["YearSplit"](l, y) for l in data.scenario.tree("l").leaves)


def _timeless_slices(data: Inspection, y: int) -> list[Member]:
    slices = data.scenario.tree("l").leaves
    return [l for l, share in zip(slices, data["YearSplit"].along("l", slices, y), strict=True) if not share]


def profiles(data: Inspection) -> None:
    """Demand that its profile puts in no slice would not be served at all, as happens silently in NEMO."""
    if not data.intact("SpecifiedDemandProfile", "TIMESLICE"):
        return
    demand, profile = data["SpecifiedAnnualDemand"], data["SpecifiedDemandProfile"]
    slices = data.scenario.tree("l")
    on_parents = [l for l in dict.fromkeys(key[2] for key in profile.values) if l in slices.children]
    has_split = data.intact("YearSplit")
    timeless = {y: _timeless_slices(data, y) if has_split and _length(data, y) else [] for y in data.years}
    for (r, f), years in data.yearly_support(demand.name, "r", "f").items():
        if not (level := data.resolution.slice_level(f)):
            continue
        totals = {y: profile(r, f, ROOT, y) for y in years if demand.own(r, f, y)}
        _check_coarser(data, r, f, [l for l in on_parents if slices.level(l) < level], totals)
        if lost := [y for y, total in totals.items() if not total]:
            source = demand.source(r, f, lost[0])
            message = (
                f"{cite(source)} has no SpecifiedDemandProfile for {f!r} in {r!r} {in_years(lost)}, so all of that "
                "demand would be lost. Add a profile, or move the demand to AccumulatedAnnualDemand."
            )
            data.report("error", "missing-profile", demand.name, message, source)
        if off := [y for y, total in totals.items() if total and not sums_to_one(total)]:
            message = (
                f"SpecifiedDemandProfile for {f!r} in {r!r} sums to {totals[off[0]]:.6g} {in_years(off)}, not to 1, so "
                f"the model serves {100 * totals[off[0]]:.6g} % of the demand. {_how_to_mend(totals[off[0]])}"
            )
            data.report("warning", "shares-not-one", profile.name, message, profile.source(r, f, ROOT, off[0]))
        if stranded := [(l, y) for y in totals for l in timeless[y] if profile(r, f, l, y)]:
            l, y = stranded[0]
            source = profile.source(r, f, l, y)
            message = (
                f"{cite(source)} puts demand for {f!r} in slice {l!r}, which has no YearSplit "
                f"{in_years([year for _, year in stranded])}, so nothing can serve it. Give the slice its YearSplit."
            )
            data.report("error", "demand-without-time", profile.name, message, source)


def _check_coarser(data: Inspection, r: Member, f: Member, coarser: list[Member], years: Iterable[int]) -> None:
    slices, profile = data.scenario.tree("l"), data["SpecifiedDemandProfile"]
    for l, y in product(coarser, years):
        below = sum(profile(r, f, child, y) for child in slices.children[l])
        if not isclose(profile(r, f, l, y), below, abs_tol=1e-9):
            message = (
                f"{profile.name} gives a share of {f!r} in {r!r} to the group of slices {l!r}, but it cannot be "
                "divided among them. Give each slice its share, or set a coarser level in FuelResolution."
            )
            data.report("error", "amount-on-parent", profile.name, message)


def no_demand(data: Inspection) -> None:
    if data.intact(*DEMAND_TABLES) and not any(map(data.yearly_support, DEMAND_TABLES)):
        message = f"No modelled year has any demand. Add rows to {' or '.join(DEMAND_TABLES)}."
        data.report("warning", "no-demand", DEMAND_TABLES[0], message)


CHECKS = (year_split, profiles, no_demand)
