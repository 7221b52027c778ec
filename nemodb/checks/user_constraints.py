"""User constraints that would constrain nothing."""

from nemodb.checks.inspection import Inspection
from nemodb.tables import PARAMETERS

_RHS, _RHS_BY_SLICE = "UserConstraintRHS", "UserConstraintRHSBySlice"
_TERMS = tuple(name for name, table in PARAMETERS.items() if "uc" in table.index and not name.startswith(_RHS))


def incomplete(data: Inspection) -> None:
    with_terms = {uc for table in _TERMS for (uc,) in data[table].support("uc")}
    by_slice = {uc for (uc,) in data[_RHS_BY_SLICE].support("uc", zeros=True)}
    for record in data.scenario.records["UserConstraint"]:
        uc = record["val"]
        name, table, rows = f"{record} ({uc!r})", record.table, [record.row]
        if uc not in with_terms and data.intact(*_TERMS):
            message = f"{name} has no terms. Add rows to one of: {', '.join(_TERMS)}."
            data.problems.warn("no-terms", table, message, rows)
        if uc in by_slice and record["scope"] != "slice":
            message = f"{name} has rows in {_RHS_BY_SLICE}, but its scope is {record['scope']!r}. Set scope to 'slice'."
            data.problems.error("no-meaning", table, message, rows)
        elif record["rhs"] is None and uc not in by_slice and data.intact(table, _RHS, _RHS_BY_SLICE):
            years = [y for y in data.scenario.years if data[_RHS].get(uc, y) is not None]
            if not years:
                message = f"{name} has no right-hand side. Fill in rhs, or add rows to {_RHS}."
                data.problems.error("no-right-hand-side", table, message, rows)
            elif set(years).isdisjoint(data.years):
                message = f"{name} has a right-hand side only in years that are not modelled, so it has no effect."
                data.problems.warn("no-right-hand-side", table, message, rows)


CHECKS = (incomplete,)
