"""Reserve margins, renewable targets and production shares that no technology is tagged for, or that none can reach."""

from collections.abc import Iterator
from typing import NamedTuple

from nemodb.checks.bounds import Bound, times, total
from nemodb.checks.conflicts import Conflict, limited_by
from nemodb.checks.inspection import Inspection, exceeds
from nemodb.checks.supply import Need, Supplier, Supply, names
from nemodb.checks.wording import by_subject, cite, listing
from nemodb.query.param import Param
from nemodb.query.tree import Key, Member


class _Target(NamedTuple):
    """A margin or a share in one year."""

    param: Param
    key: Key
    y: int
    val: float
    regions: list[Member]  # all the nodes that it covers

    @property
    def f(self) -> Member:
        return self.key[-2]

    def conflict(self, code: str, text: str, *, certain: bool = True) -> Conflict:
        source, where = self.param.source(*self.key), f"for {self.f!r} in {self.key[0]!r}"
        return Conflict(
            code, self.param.name, self.key[:-1], self.y, where, f"{cite(source)} {text}", [source], certain
        )

    def untagged(self, tags: Param, *, certain: bool) -> Conflict:
        text = (
            f"is {self.val:g}, but no technology there is tagged in {tags.name}, so none of the fuel may be produced. "
            "Add a row with 1 for each technology that counts."
        )
        return self.conflict("missing-tag", text, certain=certain)


def _targets(data: Inspection, table: str, above: float) -> dict[int, list[_Target]]:
    """By year. A value on a period holds in each of its years that has none of its own."""
    param, found = data[table], {}
    years, regions = data.scenario.tree("y"), data.scenario.tree("r")
    for key, val in sorted(param.limits(years.nodes), key=lambda limit: years.level(limit[0][-1])) if param else ():
        covered = dict.fromkeys(
            node for top in data.covered(param.table.index[0], key[0]) for node in regions.below(top)
        )
        for y in years.leaves_below(key[-1]):
            found[key[:-1], y] = _Target(param, key, y, val, list(covered))
    return by_subject((target.y, target) for target in found.values() if target.val > above and target.regions)


def _balances(data: Inspection, target: _Target) -> list[Key]:
    return list(dict.fromkeys((data.resolution.balance_region(r, target.f), target.f) for r in target.regions))


def _own_needs(data: Inspection, supply: Supply, target: _Target, *, generated: bool) -> list[Need]:
    """What the regions must produce themselves. Nothing where periods or pooled regions bring rules of their own."""
    balances = _balances(data, target)
    if data.scenario.tree("y").parent or any(r not in target.regions for r, _ in balances):
        return []
    return [need for r, f in balances for need in supply.own_needs(r, f, generated=generated)]


def _reserve(data: Inspection, supply: Supply, target: _Target) -> Iterator[Conflict]:
    tags, units, y = data["ReserveMarginTagTechnology"], data["CapacityToActivityUnit"], target.y
    regions = {leaf for r, _ in _balances(data, target) for leaf in data.scenario.tree("r").leaves_below(r)}
    fuels, weights = data.scenario.tree("f").leaves_below(target.f), dict[Key, float]()
    for r, t, f in data.tagged_for_reserve:
        if r in regions and f in fuels and (tag := tags(r, t, f, y)) > 0:
            site = data.resolution.built_in(r, t)
            weight = (
                tag * units(r, t) if site == r else max(tag, tags(site, t, f, y)) * max(units(r, t), units(site, t))
            )
            weights[site, t] = max(weights.get((site, t), 0.0), weight)
    needs = _own_needs(data, supply, target, generated=False) if data.resolution.slice_level(target.f) else []
    mean = supply.yearly_need(needs) / data.bounds.widths(y).sum()
    peak, most = max(supply.needed_rates(needs, target.f).max(), mean), Bound(0.0)
    for r, t in sorted(weights, key=lambda each: -data.bounds.capacity(*each, data.years[0]).val):
        capacity = data.bounds.capacity(r, t, y)
        most = total((most, Bound(times(weights[r, t], capacity.val), capacity.causes)))
        if most.val >= target.val * peak:
            return
    if not weights:
        yield target.untagged(tags, certain=bool(peak > 0))
    elif exceeds(target.val * peak, most.val):
        text = (
            f"asks for tagged capacity of {target.val:g} times the peak, but {listing([t for _, t in weights])} can "
            f"reach only {most.val / peak:.4g} times the peak{limited_by(most.causes)}. Allow more capacity, tag more "
            f"technologies in {tags.name}, or lower the margin."
        )
        yield target.conflict("target-above-capacity", text)


def _share(data: Inspection, supply: Supply, target: _Target) -> Iterator[Conflict]:
    """A renewable target, or the least share of one technology."""
    tags, is_renewable = data["RETagTechnology"], "t" not in target.param.table.index

    def weight(supplier: Supplier) -> float:
        if is_renewable:
            return max(tags(r, supplier.t, target.y) for r in (supplier.r, *(mode.r for mode in supplier.modes)))
        return float(target.key[1] in data.scenario.tree("t").lineage(supplier.t))

    suppliers = [supplier for balance in _balances(data, target) for supplier in supply.suppliers.get(balance, ())]
    counted = [(share, supplier) for supplier in suppliers if (share := weight(supplier)) > 0]
    needed = target.val * supply.yearly_need(_own_needs(data, supply, target, generated=True))
    if is_renewable and suppliers and not counted:
        yield target.untagged(tags, certain=needed > 0)
    elif needed > 0:
        outputs = ((share, supply.yearly_output(supplier)) for share, supplier in counted)
        most = total(Bound(times(share, output.val), output.causes) for share, output in outputs)
        asks = f"asks for {100 * target.val:g} % of the generation"
        if exceeds(needed, most.val):
            who = names([supplier for _, supplier in counted]) or "that technology"
            text = (
                f"{asks}, which is at least {needed:.6g}, but {who} can give at most {most.val:.6g}"
                f"{limited_by(most.causes)}. Allow more capacity, or lower the share."
            )
            yield target.conflict("target-above-capacity", text)
        elif exceeds(target.val, best := max(share for share, _ in counted)):
            text = f"{asks}, but no technology counts for more than {100 * best:g} %. Write a share such as 0.3."
            yield target.conflict("target-above-capacity", text)


def _sums_of_shares(data: Inspection, supply: Supply) -> Iterator[Conflict]:
    """The least shares of a fuel's suppliers cannot sum to more than 1, nor the greatest to less."""
    least, most = data["MinShareProduction"], data["MaxShareProduction"]
    for r, f in supply.needs if (least or most) and not data.scenario.tree("y").parent else ():
        if supply.yearly_need(supply.own_needs(r, f, generated=True)) <= 0:
            continue
        keys = list(dict.fromkeys((r, supplier.t, f, supply.y) for supplier in supply.suppliers[r, f]))
        floor = sum(max(least(*key), 0) for key in keys)
        ceiling = sum(1.0 if (share := most.get(*key)) is None else share for key in keys)
        for param, summed, fails in ((least, floor, exceeds(floor, 1)), (most, ceiling, exceeds(1, ceiling))):
            if fails:
                rows = [param.source(*key) for key in keys]
                reason = (
                    f"the shares of all its suppliers must sum to 1, but {cite(*rows)} sum to {summed:g}. Correct them."
                )
                yield Conflict("shares-conflict", param.name, (r, f), supply.y, f"for {f!r} in {r!r}", reason, rows)


def missed_targets(data: Inspection, supplies: list[Supply]) -> Iterator[Conflict]:
    tables = ("REMinProductionTarget", "REMinProductionTargetRG", "MinShareProduction")
    tests = [(_reserve, _targets(data, "ReserveMargin", 1)), *((_share, _targets(data, table, 0)) for table in tables)]
    for supply in supplies:
        yield from _sums_of_shares(data, supply)
        for test, by_year in tests:
            for target in by_year.get(supply.y, ()):
                yield from test(data, supply, target)
