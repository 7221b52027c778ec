"""Values that are allowed but probably mistyped, such as a discount rate of 5 for 5 %."""

from collections.abc import Callable

from nemodb.checks.inspection import Inspection
from nemodb.checks.wording import likewise
from nemodb.query.param import Param, Row
from nemodb.tables import PARAMETERS
from nemodb.tables.costs import RATE_OF_INTEREST

_HIGHEST_EXPONENT = 100
_Doubt = Callable[[float], str | None]


def _per_cent_from(threshold: float) -> _Doubt:
    def doubt(val: float) -> str | None:
        return f"which is {100 * val:g} % a year. For {val:g} %, write {val / 100:g}" if val >= threshold else None

    return doubt


def _reserve_margin(val: float) -> str | None:
    if 0 < val < 1:
        return f"and a margin of up to 1 has no effect. For a reserve of {100 * val:g} %, write {1 + val:g}"
    return "which looks like per cent. For a reserve of 15 %, write 1.15" if val >= 5 else None


def _exponent(val: float) -> str | None:
    if 0.3 <= val <= 3 or val > _HIGHEST_EXPONENT:
        return None
    return "far from 1, at which cost is proportional to quantity. It is the power on the total cost, such as 0.9"


def _life(val: float) -> str | None:
    if 1900 <= val <= 2200:
        return "which looks like a calendar year. Write the number of years that it lasts, such as 25"
    return "which is more years than any plant lasts. For 'for ever', write 999" if val > 1e5 else None


_interest = _per_cent_from(1)

DOUBTS: dict[str, _Doubt] = {
    **{name: _interest for name, table in PARAMETERS.items() if table.range == RATE_OF_INTEREST},
    "MaxCapacityGrowth": _per_cent_from(5),
    **{name: _life for name, table in PARAMETERS.items() if table.unit == "years" and "Life" in name},
    "ReserveMargin": _reserve_margin,
    **{name: _exponent for name, table in PARAMETERS.items() if table.unit == "exponent"},
}


def _rows_where(param: Param, test: Callable[[float], object]) -> list[Row]:
    rows = [param.row(key) for key, val in param.stored() if test(val)]
    return [*rows, param.default] if param.default is not None and test(param.default.val) else rows


def unlikely_values(data: Inspection) -> None:
    for table, doubt in DOUBTS.items():
        if rows := _rows_where(data[table], doubt):
            first, others = rows[0], likewise(map(str, rows), quoted=False)
            message = f"{first} is {first.val:g}, {doubt(first.val)}.{others}"
            data.problems.warn(
                "unlikely-value", first.table, message, [row.id for row in rows if row.table == first.table]
            )
    for line in data.scenario.records["TransmissionLine"]:
        if reason := _interest(rate := line["interestrate"] or 0):
            message = f"{line} has an interestrate of {rate:g}, {reason}."
            data.problems.warn("unlikely-value", line.table, message, [line.row])


def huge_exponents(data: Inspection) -> None:
    for param in (param for param in data.scenario.params.values() if param.table.unit == "exponent"):
        for row in _rows_where(param, lambda val: val > _HIGHEST_EXPONENT):
            message = (
                f"{row} is {row.val:g}, and costs to that power are too large to compute. An exponent may be at most "
                f"{_HIGHEST_EXPONENT}, and is usually near 1, such as 0.9."
            )
            data.problems.error("out-of-range", row.table, message, [row.id])


CHECKS = (unlikely_values, huge_exponents)
