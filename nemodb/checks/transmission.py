"""Mistakes in a network: its units, the shares of its nodes, and its lines."""

from collections.abc import Iterable

from nemodb.checks.inspection import Inspection, sums_to_one
from nemodb.checks.network import line_type
from nemodb.checks.wording import by_subject, cite, in_years, likewise
from nemodb.query.param import Param
from nemodb.query.scenario import Record
from nemodb.query.tree import Member

_ENABLED = "TransmissionModelingEnabled"
_PIPELINE = 3


def _totals(data: Inspection, shares: Param, r: Member, member: Member, years: Iterable[int]) -> dict[int, float]:
    """The sum of the shares over the nodes of a region, by year."""
    return {y: sum(shares(n, member, y) for n in data.resolution.nodes(r)) for y in years}


def _report_sums(data: Inspection, shares: Param, r: Member, member: Member, totals: dict[int, float]) -> None:
    if off := [y for y, total in totals.items() if total and not sums_to_one(total)]:
        message = (
            f"{shares.name} for {member!r} sums to {totals[off[0]]:.6g} over the nodes of {r!r} {in_years(off)}, "
            "not to 1. The shares are used as they are: correct them."
        )
        sources = (shares.source(n, member, off[0]) for n in data.resolution.nodes(r))
        data.report("warning", "shares-not-one", shares.name, message, *sources)


def units(data: Inspection) -> None:
    unit = data["TransmissionCapacityToActivityUnit"]
    for (r, f), years in data.yearly_support(_ENABLED, "r", "f").items():
        if unit.get(r, f) is None and data.intact(unit.name):
            message = (
                f"{cite(data[_ENABLED].source(r, f, years[0]))} needs a {unit.name} for {f!r} in {r!r}. "
                "Add the energy that 1 MW carries in a year, such as 0.031536 for PJ."
            )
            data.report("error", "missing-value", unit.name, message)


def demand_shares(data: Inspection) -> None:
    shares = data["NodalDistributionDemand"]
    if not data.intact(shares.name, "NODE"):
        return
    for (r, f), years in data.yearly_support(_ENABLED, "r", "f").items():
        totals = _totals(data, shares, r, f, years)
        _report_sums(data, shares, r, f, totals)
        if lost := [y for y, total in totals.items() if not total and data.demand(r, f, y) > 0]:
            message = (
                f"The demand for {f!r} in {r!r} is at no node {in_years(lost)}, so nothing would have to serve it. Add "
                f"rows to {shares.name} that share it among the nodes and sum to 1."
            )
            data.report("error", "demand-without-node", shares.name, message)


def capacity_shares(data: Inspection) -> None:
    nodal = {r for (r,) in data.yearly_support(_ENABLED, "r")}
    for table, column in (("NodalDistributionTechnologyCapacity", "t"), ("NodalDistributionStorageCapacity", "s")):
        if nodal and data.intact(table, "NODE"):
            shares, region_of = data[table], data.resolution.region_of
            placed = data.yearly_support(table, "n", column).items()
            by_region = by_subject(((region_of.get(n), member), y) for (n, member), years in placed for y in years)
            for (r, member), years in by_region.items():
                if r in nodal:
                    _report_sums(data, shares, r, member, _totals(data, shares, r, member, sorted(set(years))))


def use_without_node(data: Inspection) -> None:
    """What a technology without nodes uses of a nodal fuel is spread by the demand's shares."""
    enabled = data.yearly_support(_ENABLED, "r", "f")
    shares, demand = data["NodalDistributionTechnologyCapacity"], data["NodalDistributionDemand"]
    if not enabled or not data.intact(shares.name, demand.name, "NODE"):
        return
    stranded = []
    for (r, t), pairs in data.scenario.couplings.items():
        for m, f in pairs:
            years = enabled.get((r, f), [])
            for table, member in ((shares, t), (demand, f)):
                years = [y for y, total in _totals(data, table, r, member, years).items() if not total]
            if any(data["InputActivityRatio"](r, t, f, m, y) for y in years):
                stranded.append(((r, f), t))
    for (r, f), technologies in by_subject(dict.fromkeys(stranded)).items():
        message = (
            f"{technologies[0]!r} uses {f!r} in {r!r} but is at no node, so it would get that fuel for free. Add a "
            f"row to {shares.name}, or rows to {demand.name} to spread its use like demand.{likewise(technologies)}"
        )
        data.report("error", "use-without-node", shares.name, message)


def lines(data: Inspection) -> None:
    if data.intact(_ENABLED, "NODE"):
        for line in data.scenario.records["TransmissionLine"]:
            _check_line(data, line)


def _check_line(data: Inspection, line: Record) -> None:
    types = {line_type(data, line, y) for y in data.years} - {None}
    name, table, rows = f"{line} ({line['id']!r})", line.table, [line.row]
    if line["n1"] == line["n2"]:
        message = f"{name} joins the node {line['n1']!r} to itself. Correct n1 or n2."
        (data.problems.error if types else data.problems.warn)("line-to-itself", table, message, rows)
    if types - {_PIPELINE}:
        if not line["reactance"]:
            message = (
                f"{name} has no reactance, which DC power flow needs. Give it one above 0, or choose pipeline flow "
                f"with type 3 in {_ENABLED}."
            )
            data.problems.error("missing-value", table, message, rows)
        if line["efficiency"] not in (None, 1) and _PIPELINE not in types:
            message = (
                f"{name} has an efficiency of {line['efficiency']:g}, which is ignored because DC power flow has no "
                f"losses. For losses, choose type 3 in {_ENABLED}."
            )
            data.problems.warn("ignored-efficiency", table, message, rows)


CHECKS = (units, demand_shares, capacity_shares, use_without_node, lines)
