"""Warns of tables whose names are misspelt or come from OSeMOSYS, so that their rows are never read."""

from nemodb.checks.inspection import Inspection
from nemodb.database.catalog import is_side_table
from nemodb.problems import nearest
from nemodb.tables import INPUTS, RESULTS

# Names from OSeMOSYS and from earlier versions of NEMO, and what has taken their place.
FORMER_NAMES = {
    "CapacityFactor": "AvailabilityFactor",
    "ReserveMarginTagFuel": "column f of ReserveMargin",
    "RETagFuel": "column f of REMinProductionTarget",
    "DiscountRateTechnology": "InterestRateTechnology",
    "DiscountRateIdv": "InterestRateTechnology",
    "DiscountRateStorage": "InterestRateStorage",
    **dict.fromkeys(("Conversionls", "Conversionld", "Conversionlh"), "SliceCalendar"),
}
_SUCCESSORS = {name.casefold(): successor for name, successor in FORMER_NAMES.items()}


def near_misses(data: Inspection) -> None:
    for name, has_rows in data.scenario.other_tables.items():
        if has_rows and not is_side_table(name) and (hint := _hint(name)):
            data.problems.warn("unknown-table", name, f"The table {name!r} has rows, but is never read. {hint}")
    for record in data.scenario.records["DefaultParams"]:
        if (name := record["tablename"]).casefold() in _SUCCESSORS:
            message = f"{record} is a default for {name!r}. {_hint(name)}"
            data.problems.warn("former-name", record.table, message, [record.row])


def _hint(name: str) -> str:
    if successor := _SUCCESSORS.get(name.casefold()):
        return f"That name is from OSeMOSYS or an earlier NEMO: use {successor}."
    match = nearest(name, [*RESULTS, *INPUTS], cutoff=0.85)
    return f"Did you mean {match!r}?" if match in INPUTS else ""
