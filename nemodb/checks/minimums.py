"""Lower limits on capacity and activity that the upper limits of other tables leave no room for."""

from collections.abc import Callable, Iterator
from itertools import product

from nemodb.checks.bounds import Bound, sources, total
from nemodb.checks.conflicts import Conflict, can_prove, limited_by, report_conflicts
from nemodb.checks.inspection import Inspection, exceeds
from nemodb.checks.wording import by_subject, cite
from nemodb.query.param import Param, describe_key
from nemodb.query.tree import Key, Member

_SCOPES = ("", "RG", "TG")
_YEARLY, _PERIOD = "TotalTechnologyAnnualActivity", "TotalTechnologyModelPeriodActivity"


def _conflict(limit: Param, key: Key, reason: str) -> Conflict:
    members = dict(zip(limit.table.index, key, strict=True))
    y = members.pop("y", None)
    where = f"for {describe_key(members)}"
    return Conflict("minimum-out-of-reach", limit.name, key[:2], y, where, reason, [limit.source(*key)])


def _covered(data: Inspection, param: Param, key: Key, *, running: bool) -> list[Key]:
    """Where the technologies that a limit covers run, or are built. Empty if it covers only a part of such a place.

    Only a technology with a process runs, but a minimum can bring about capacity without one.
    """
    regions, technologies = (
        dict.fromkeys(
            leaf for node in data.covered(column, member) for leaf in data.scenario.tree(column[0]).leaves_below(node)
        )
        for column, member in zip(param.table.index[:2], key, strict=False)
    )
    if running:
        sites = [site for site in product(regions, technologies) if site in data.scenario.couplings]
        found = [(data.resolution.run_in(r, t), t) for r, t in sites]
    elif any(data.bounds.type(t) == "unlimited" for t in technologies):
        return []
    else:
        found = [(data.resolution.built_in(r, t), t) for r, t in product(regions, technologies)]
    whole = all(leaf in regions for r, _ in found for leaf in data.scenario.tree("r").leaves_below(r))
    return list(dict.fromkeys(found)) if whole else []


def _own_maximum(minimum: Param) -> str:
    """The upper limit that `limits.py` compares the table with."""
    return minimum.name.replace("Min", "Max").replace("Lower", "Upper").replace("Residual", "TotalAnnualMax")


def _clashes_with_own_maximum(minimum: Param, most: Bound, sites: list[Key]) -> bool:
    """`limits.py` reports these."""
    return len(sites) == 1 and [param.name for param, _ in most.causes] == [_own_maximum(minimum)]


def _too_high(minimum: Param, key: Key, what: str, least: float, most: Bound) -> Conflict:
    reason = (
        f"{cite(minimum.source(*key))} asks for {what} of {least:.6g}, but there can be at most {most.val:.6g}"
        f"{limited_by(most.causes) or ', as the technology cannot be built or run then'}. "
        "Lower the minimum, or allow more."
    )
    return _conflict(minimum, key, reason)


def _minimums(data: Inspection, minimum: Param) -> Iterator[tuple[Key, float]]:
    index = minimum.table.index
    for key in minimum.support(*index):
        if (index[-1] != "y" or key[-1] in data.bounds.span) and (least := minimum(*key)) > 0:
            yield key, least


def _capacity(data: Inspection) -> Iterator[Conflict]:
    bounds = data.bounds
    for scope in _SCOPES:
        for name, what, bound in (
            ("", "a capacity", bounds.capacity),
            ("Investment", "new capacity", bounds.new_capacity),
        ):
            minimum = data[f"TotalAnnualMinCapacity{name}{scope}"]
            for key, least in _minimums(data, minimum):
                covered, y = _covered(data, minimum, key, running=False), key[-1]
                least *= bounds.span[y] if name else 1
                most = total(bound(r, t, y) for r, t in covered)
                if covered and exceeds(least, most.val) and not _clashes_with_own_maximum(minimum, most, covered):
                    yield _too_high(minimum, key, what, least, most)


def _activity(data: Inspection) -> Iterator[Conflict]:
    bounds = data.bounds
    minimum = data[f"{_YEARLY}LowerLimit"]
    for key, least in _minimums(data, minimum):
        covered = _covered(data, minimum, key, running=True)
        most = total(bounds.activity(r, t, key[-1]) for r, t in covered)
        if covered and exceeds(least, most.val) and not _clashes_with_own_maximum(minimum, most, covered):
            yield _too_high(minimum, key, "an activity", least, most)

    minimum, calendar = data[f"{_PERIOD}LowerLimit"], data.scenario.years[-1] - data.scenario.years[0] + 1
    for key, least in _minimums(data, minimum):
        covered = _covered(data, minimum, key, running=True)
        years = [total(bounds.activity(r, t, y) for r, t in covered) for y in data.years]
        most = total(years)
        # No year that is not modelled has more activity than the busiest one that is.
        if calendar > len(years):
            most = Bound(most.val + (calendar - len(years)) * max(year.val for year in years), most.causes)
        if covered and exceeds(least, most.val):
            yield _too_high(minimum, key, "an activity over all years", least, most)


def _least_capacity(data: Inspection, r: Member, t: Member, y: int) -> Bound:
    given, additions = data["TotalAnnualMinCapacity"], data["TotalAnnualMinCapacityInvestment"]
    least = Bound(given(r, t, y), ((given, (r, t, y)),))
    if data["EarlyRetirement"](r, t):
        return least
    built = (
        Bound(val * data.bounds.span[v], ((additions, (r, t, v)),))
        for v in data.bounds.vintages(r, t, y)
        if (val := additions(r, t, v)) > 0
    )
    standing = total([*built, Bound(data["ResidualCapacity"](r, t, y), ((data["ResidualCapacity"], (r, t, y)),))])
    return max(least, standing, key=lambda bound: bound.val)


def _own_minimums(
    data: Inspection, table: str, place: Callable[[Member, Member], Member]
) -> Iterator[tuple[Key, Bound]]:
    """The minimums on single technologies that have capacity, in the very regions in which they are built or run."""
    for (r, t, y), least in _minimums(data, data[table]):
        if (r, t) in data.scenario.couplings and place(r, t) == r and data.bounds.type(t) != "unlimited":
            yield (r, t, y), Bound(least, ((data[table], (r, t, y)),))


def _floors(data: Inspection) -> Iterator[tuple[str, Key, Bound]]:
    """An upper limit's table, a key that it may cover, and the least that there must be."""
    built_in = data.resolution.built_in
    additions = list(_own_minimums(data, "TotalAnnualMinCapacityInvestment", built_in))
    yield from (("TotalAnnualMaxCapacityInvestment", key, least) for key, least in additions)
    capacities = _own_minimums(data, "TotalAnnualMinCapacity", built_in)
    for r, t in dict.fromkeys(key[:2] for key, _ in (*additions, *capacities)):
        yield from (("TotalAnnualMaxCapacity", (r, t, y), _least_capacity(data, r, t, y)) for y in data.years)
    for key, least in _own_minimums(data, f"{_YEARLY}LowerLimit", data.resolution.run_in):
        yield f"{_YEARLY}UpperLimit", key, least
        yield f"{_PERIOD}UpperLimit", key[:2], least


def _sums(data: Inspection) -> Iterator[Conflict]:
    """Minimums that fit under a maximum one by one, but not together."""
    under = by_subject(
        ((maximum, (*above, *y)), least)
        for table, (r, t, *y), least in _floors(data)
        for maximum, above in data.bounds.limits_over(table, r, t)
    )
    for (maximum, key), parts in under.items():
        least, most = total(parts), maximum.get(*key)
        if most is None or most < 0 or not exceeds(least.val, most):
            continue
        # One that is too high alone is reported as such.
        if any(_own_maximum(param) in maximum.name and exceeds(param(*at), most) for param, at in least.causes):
            continue
        ceiling = maximum.source(*key)
        reason = (
            f"{cite(*sources(least.causes))} come to {least.val:.6g}, which is above the limit of {most:.6g} in "
            f"{cite(ceiling)}. Lower a minimum, or raise the limit."
        )
        yield _conflict(maximum, key, reason)


def minimums(data: Inspection) -> None:
    if can_prove(data):
        report_conflicts(data, [*_capacity(data), *_activity(data), *_sums(data)])


CHECKS = (minimums,)
