"""Demand that is above what its suppliers can give, in a slice or over the year. Also runs the proofs built on it."""

from collections.abc import Iterator

import numpy as np

from nemodb.checks.bounds import total
from nemodb.checks.conflicts import Conflict, can_prove, limited_by, report_conflicts
from nemodb.checks.inspection import Inspection, exceeds
from nemodb.checks.shared_limits import SharedLimits
from nemodb.checks.supply import Need, Supplier, Supply, names
from nemodb.checks.targets import missed_targets
from nemodb.checks.wording import cite, listing
from nemodb.query.tree import Member


def _short_in_a_slice(supply: Supply, f: Member, needs: list[Need], suppliers: list[Supplier]) -> str | None:
    if not any(need.by_slice for need in needs):
        return None
    labels, _, widths = supply.steps(f)
    most = supply.output_rates(suppliers[0], f)
    if np.isinf(most).all():  # the usual case, in which the profile need not be read
        return None
    needed = supply.needed_rates(needs, f)
    for supplier in suppliers[1:]:
        if (most >= needed).all():
            return None
        most += supply.output_rates(supplier, f)
    worst = int((needed - most).argmax())
    if not exceeds(needed[worst], most[worst]):
        return None
    causes = (
        cause for each in suppliers for cause in supply.bounds.slice_causes(each.r, each.t, labels[worst], supply.y)
    )
    return (
        f"{needed[worst] * widths[worst]:.6g} of {f!r} in the slice {labels[worst]!r}, but {names(suppliers)} can give "
        f"at most {most[worst] * widths[worst]:.6g} then{limited_by(causes)}"
    )


def _short_in_the_year(supply: Supply, f: Member, needs: list[Need], suppliers: list[Supplier]) -> str | None:
    if np.isinf((most := supply.yearly_output(suppliers[0])).val):
        return None
    needed = supply.yearly_need(needs)
    for supplier in suppliers[1:]:
        if most.val >= needed:
            return None
        most = total((most, supply.yearly_output(supplier)))
    if not exceeds(needed, most.val):
        return None
    return f"{needed:.6g} of {f!r}, but {names(suppliers)} can give at most {most.val:.6g}{limited_by(most.causes)}"


def _unmet_demands(supply: Supply, shared: SharedLimits) -> Iterator[Conflict]:
    for regions, f in dict.fromkeys((tuple(sorted(supply.catchment(r, f))), f) for r, f in supply.needs):
        needs = [need for r in regions for need in supply.needs.get((r, f), ())]
        suppliers = supply.largest_first([each for r in regions for each in supply.suppliers.get((r, f), ())])
        if not suppliers:  # the built model reports that, with the reason
            continue
        if short := _short_in_a_slice(supply, f, needs, suppliers) or _short_in_the_year(supply, f, needs, suppliers):
            rows = [supply.source(need) for need in needs]
            reason = (
                f"{cite(*rows)} needs {short}. Allow more capacity or another supplier, lower the demand, or give it "
                "an UnmetDemandCost."
            )
            where = f"in {listing(regions)}"
            yield Conflict("demand-above-capacity", needs[0].table, (regions, f), supply.y, where, reason, rows)
        else:
            shared.add(supply, f, needs, suppliers)


def shortfalls(data: Inspection) -> None:
    if not can_prove(data, from_capacity=False):
        return
    supplies = [Supply(data, y) for y in data.years if data.bounds.widths(y).any()]
    if knows_capacity := can_prove(data):
        shared = SharedLimits(data)
        report_conflicts(data, (conflict for supply in supplies for conflict in _unmet_demands(supply, shared)))
        report_conflicts(data, shared.conflicts())
    missed = missed_targets(data, supplies)
    report_conflicts(data, (each for each in missed if knows_capacity or each.code != "target-above-capacity"))


CHECKS = (shortfalls,)
