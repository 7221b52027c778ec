"""User constraints that would constrain nothing."""

from nemodb.checks.inspection import Inspection
from nemodb.tables import PARAMETERS

_RHS = "UserConstraintRHS"
_TERMS = tuple(name for name, table in PARAMETERS.items() if "uc" in table.index and name != _RHS)


def incomplete(data: Inspection) -> None:
    with_terms = {uc for table in _TERMS for (uc,) in data[table].support("uc")}
    for record in data.scenario.records["UserConstraint"]:
        uc = record["val"]
        name, table, rows = f"{record} ({uc!r})", record.table, [record.row]
        if uc not in with_terms and data.intact(*_TERMS):
            message = f"{name} has no terms. Add rows to one of: {', '.join(_TERMS)}."
            data.problems.warn("no-terms", table, message, rows)
        if record["rhs"] is None and data.intact(table, _RHS):
            years = [y for y in data.scenario.years if data[_RHS].get(uc, y) is not None]
            if not years:
                message = f"{name} has no right-hand side. Fill in rhs, or add rows to {_RHS}."
                data.problems.error("no-right-hand-side", table, message, rows)
            elif set(years).isdisjoint(data.years):
                message = f"{name} has a right-hand side only in years that are not modelled, so it has no effect."
                data.problems.warn("no-right-hand-side", table, message, rows)


CHECKS = (incomplete,)
