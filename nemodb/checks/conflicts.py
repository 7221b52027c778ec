"""Reports proofs that no plan can exist. `check` calls them errors; `solve` warns, and lets the solver explain."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from nemodb.checks.bounds import READS, Cause, sources
from nemodb.checks.inspection import DEMAND_TABLES, Inspection
from nemodb.checks.wording import by_subject, cite, in_years
from nemodb.query.param import Source
from nemodb.query.tree import Key
from nemodb.tables import INPUTS, PARAMETERS
from nemodb.tables.declare import ALL, Kind

# Besides sets, limits, amounts and processes, the tables that a proof rests on.
_READ = (
    *READS,
    *("SpecifiedDemandProfile", "UnmetDemandCost", "TradeRoute", "TransmissionModelingEnabled"),
    *("NodalDistributionDemand", "ReserveMarginTagTechnology", "RETagTechnology"),
)
_OF_CAPACITY = {*READS, "ResidualCapacity"} - {"YearSplit"}


class Conflict(NamedTuple):
    code: str
    table: str
    subject: Key  # conflicts with the same subject differ only in their year
    y: int | None
    where: str
    reason: str
    rows: Sequence[Source]
    certain: bool = True  # if not, a plan may get round it, and it is only a warning


def can_prove(data: Inspection, *, from_capacity: bool = True) -> bool:
    """Whether all rows that a proof rests on could be read, and hold in this run."""
    if data.options.capacity_from is not None:  # the capacity is then given, and demand may go unmet
        return False
    for name in data.damaged & INPUTS.keys() - {"Setting"} - (set() if from_capacity else _OF_CAPACITY):
        if name in _READ or name not in PARAMETERS:
            return False
        if PARAMETERS[name].kind is Kind.AMOUNT and name not in DEMAND_TABLES:
            return False
        if PARAMETERS[name].kind in (Kind.LIMIT, Kind.AMOUNT) and _has_general_rows(data, name):
            return False
    return data.knows_processes


def _has_general_rows(data: Inspection, name: str) -> bool:
    """If not, a limit or demand that could not be read was hardly an exception, and would only have asked for more."""
    param = data[name]
    is_interpolated = any(data.scenario.record("Interpolation", listed) for listed in (name, ALL))
    return is_interpolated or param.default is not None or any(ALL in key[:2] for key in param.values)


def limited_by(causes: Iterable[Cause]) -> str:
    rows = cite(*sources(causes))
    return f", because of {rows}" if rows else ""


def report_conflicts(data: Inspection, conflicts: Iterable[Conflict]) -> None:
    for alike in by_subject(((each.code, each.table, each.subject, each.certain), each) for each in conflicts).values():
        first = alike[0]
        when = "" if first.y is None else f" {in_years([each.y for each in alike])}"
        message = (
            f"{'No plan is possible' if first.certain else 'There is a conflict'} {first.where}{when}: {first.reason}"
        )
        data.report(data.infeasible if first.certain else "warning", first.code, first.table, message, *first.rows)
