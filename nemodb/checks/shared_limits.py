"""Demand that fits under a limit in each slice, region and year alone, but not in all of them together."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache

import numpy as np

from nemodb.checks.bounds import Array, Cause
from nemodb.checks.conflicts import Conflict
from nemodb.checks.inspection import Inspection, exceeds
from nemodb.checks.supply import Need, Supplier, Supply
from nemodb.checks.wording import cite, listing
from nemodb.query.param import Source, describe_key
from nemodb.query.tree import Key, Member

_CAPACITY = "TotalAnnualMaxCapacity"
_YEARLY, _PERIOD = "TotalTechnologyAnnualActivityUpperLimit", "TotalTechnologyModelPeriodActivityUpperLimit"


class SharedLimits:
    """Adds up, under each upper limit, what the technologies must do because no other supplier can."""

    def __init__(self, data: Inspection) -> None:
        self._data = data
        self._least: dict[Cause, dict[Key, float]] = defaultdict(dict)  # by limit, and then by (r, t, y)
        self._demands: dict[Cause, list[Source]] = defaultdict(list)
        self._over = cache(self._limits_over)

    def _limits_over(self, r: Member, t: Member) -> list[Cause]:
        bounds = self._data.bounds
        found = [*bounds.limits_over(_YEARLY, r, t), *bounds.limits_over(_PERIOD, r, t)]
        if bounds.sites(r, t) == [r]:  # its own limit on capacity is in its bounds already
            own = (self._data[_CAPACITY], (r, t))
            found += [limit for limit in bounds.limits_over(_CAPACITY, r, t) if limit != own]
        return found

    def add(self, supply: Supply, f: Member, needs: list[Need], suppliers: list[Supplier]) -> None:
        for supplier in suppliers:
            r, t, y = supplier.r, supplier.t, supply.y
            keyed = ((param, key if param.name == _PERIOD else (*key, y)) for param, key in self._over(r, t))
            limits = [(param, key) for param, key in keyed if param.get(*key) is not None]
            if not limits or not (left := _left_to(supplier, supply, f, needs, suppliers)).any():
                continue
            per_unit = supply.output_rates(supplier, f, per_capacity=True)
            capacity = np.divide(left, per_unit, out=np.zeros(len(left)), where=per_unit > 0).max()
            activity = float(left @ supply.steps(f)[2]) / supplier.ratio
            for limit in limits:
                least = capacity if limit[0].name.startswith(_CAPACITY) else activity
                # The same activity may serve several fuels at once.
                self._least[limit][r, t, y] = max(least, self._least[limit].get((r, t, y), 0.0))
                self._demands[limit] += map(supply.source, needs)

    def conflicts(self) -> Iterator[Conflict]:
        for (param, key), parts in self._least.items():
            if (most := param(*key)) >= 0 and exceeds(least := sum(parts.values()), most):
                members, rows = dict(zip(param.table.index, key, strict=True)), [param.source(*key)]
                y, what = members.pop("y", None), "a capacity" if param.name.startswith(_CAPACITY) else "an activity"
                reason = (
                    f"{cite(*self._demands[param, key])} needs {what} of at least {least:.6g} from "
                    f"{listing(list(dict.fromkeys(t for _, t, _ in parts)))}, as no other supplier can give enough, "
                    f"but {cite(*rows)} allows {most:.6g}. Raise the limit, add a supplier, or lower the demand."
                )
                yield Conflict(
                    "demand-above-capacity", param.name, key[:2], y, f"for {describe_key(members)}", reason, rows
                )


def _left_to(supplier: Supplier, supply: Supply, f: Member, needs: list[Need], suppliers: list[Supplier]) -> Array:
    """The rates of demand that all the other suppliers together cannot meet."""
    left = supply.needed_rates(needs, f)
    if len(left) == 1:
        left = supply.yearly_need(needs) / np.maximum(supply.steps(f)[2], 1.0)
    for other in suppliers:
        if other is not supplier and left.any():
            left = (left - supply.output_rates(other, f)).clip(min=0)
    return left
