"""Lower limits on capacity and activity that the upper limits of other tables leave no room for."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from nemodb.checks.bounds import Bound, Cause, sources, total
from nemodb.checks.conflicts import Conflict, can_prove, limited_by, report_conflicts
from nemodb.checks.inspection import Inspection, exceeds
from nemodb.checks.learning import cluster_members
from nemodb.checks.wording import cite
from nemodb.query.param import Param, describe_key
from nemodb.query.tree import Key, Member

_SCOPES = ("", "RG", "TG")
_YEARLY, _PERIOD = "TotalTechnologyAnnualActivity", "TotalTechnologyModelPeriodActivity"


def _where(param: Param, key: Key) -> str:
    return f"for {describe_key(dict(zip(param.table.index[:2], key, strict=False)))}"


def _covered(data: Inspection, param: Param, key: Key, sites: set[Key], *, running: bool) -> list[Key]:
    """Where the technologies that a limit covers run, or are built. Empty if it covers only a part of such a place."""
    regions, technologies = (
        dict.fromkeys(
            leaf for node in data.covered(column, member) for leaf in data.scenario.tree(column[0]).leaves_below(node)
        )
        for column, member in zip(param.table.index[:2], key, strict=False)
    )
    place = data.resolution.run_in if running else data.resolution.built_in
    found = list(dict.fromkeys((place(r, t), t) for r in regions for t in technologies if (r, t) in sites))
    whole = all(leaf in regions for r, _ in found for leaf in data.scenario.tree("r").leaves_below(r))
    return found if whole else []


def _is_plain(minimum: Param, most: Bound, sites: list[Key]) -> bool:
    """Whether it clashes with its own maximum, which `limits.py` reports."""
    opposite = minimum.name.replace("Min", "Max").replace("Lower", "Upper")
    return len(sites) == 1 and [param.name for param, _ in most.causes] == [opposite]


def _too_high(minimum: Param, key: Key, what: str, least: float, most: Bound, code: str) -> Conflict:
    source = minimum.source(*key)
    reason = (
        f"{cite(source)} asks for {what} of {least:.6g}, but there can be at most {most.val:.6g}"
        f"{limited_by(most.causes) or ', as the technology cannot be built or run then'}. "
        "Lower the minimum, or allow more."
    )
    y = key[-1] if "y" in minimum.table.index else None
    return Conflict(code, minimum.name, key[:2], y, _where(minimum, key), reason, [source])


def _minimums(data: Inspection, minimum: Param) -> Iterator[tuple[Key, float]]:
    index = minimum.table.index
    for key in minimum.support(*index):
        if (index[-1] != "y" or key[-1] in data.bounds.span) and (least := minimum(*key)) > 0:
            yield key, least


def _capacity(data: Inspection) -> Iterator[Conflict]:
    bounds = data.bounds
    sites = {*data.scenario.couplings, *cluster_members(data), *(site[:2] for site in data.tagged_for_reserve)}
    sites.update(site for table in ("ResidualCapacity", "TL_SC0") for site in data[table].support("r", "t"))
    for scope in _SCOPES:
        for name, what, bound in (
            ("", "a capacity", bounds.capacity),
            ("Investment", "new capacity", bounds.new_capacity),
        ):
            minimum = data[f"TotalAnnualMinCapacity{name}{scope}"]
            for key, least in _minimums(data, minimum):
                covered, y = _covered(data, minimum, key, sites, running=False), key[-1]
                least *= bounds.span[y] if name else 1
                most = total(bound(r, t, y) for r, t in covered)
                if covered and exceeds(least, most.val) and not _is_plain(minimum, most, covered):
                    yield _too_high(minimum, key, what, least, most, "minimum-out-of-reach")


def _activity(data: Inspection) -> Iterator[Conflict]:
    bounds, sites = data.bounds, set(data.scenario.couplings)
    minimum = data[f"{_YEARLY}LowerLimit"]
    for key, least in _minimums(data, minimum):
        covered = _covered(data, minimum, key, sites, running=True)
        most = total(bounds.activity(r, t, key[-1]) for r, t in covered)
        if covered and exceeds(least, most.val) and not _is_plain(minimum, most, covered):
            yield _too_high(minimum, key, "an activity", least, most, "minimum-out-of-reach")

    minimum, calendar = data[f"{_PERIOD}LowerLimit"], data.scenario.years[-1] - data.scenario.years[0] + 1
    for key, least in _minimums(data, minimum):
        covered = _covered(data, minimum, key, sites, running=True)
        years = [total(bounds.activity(r, t, y) for r, t in covered) for y in data.years]
        most = total(years)
        # No year that is not modelled has more activity than the busiest one that is.
        if calendar > len(years):
            most = Bound(most.val + (calendar - len(years)) * max(year.val for year in years), most.causes)
        if covered and exceeds(least, most.val):
            yield _too_high(minimum, key, "an activity over all years", least, most, "minimum-out-of-reach")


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


def _sums(data: Inspection) -> Iterator[Conflict]:
    """Minimums that fit under a maximum one by one, but not together."""
    floors: dict[Cause, list[Bound]] = defaultdict(list)

    def add(table: str, r: Member, t: Member, floor: Bound, *y: int) -> None:
        for param, key in data.bounds.limits_over(table, r, t) if floor.val > 0 else ():
            floors[param, (*key, *y)].append(floor)

    def own(table: str, place: Callable[[Member, Member], Member]) -> Iterator[tuple[Key, Bound]]:
        for (r, t, y), least in _minimums(data, data[table]):
            if (r, t) in data.scenario.couplings and place(r, t) == r:
                yield (r, t, y), Bound(least, ((data[table], (r, t, y)),))

    new = list(own("TotalAnnualMinCapacityInvestment", data.resolution.built_in))
    for r, t in dict.fromkeys(key[:2] for key, _ in (*new, *own("TotalAnnualMinCapacity", data.resolution.built_in))):
        for y in data.years if data.bounds.limits_over("TotalAnnualMaxCapacity", r, t) else ():
            add("TotalAnnualMaxCapacity", r, t, _least_capacity(data, r, t, y), y)
    for (r, t, y), floor in new:
        add("TotalAnnualMaxCapacityInvestment", r, t, floor, y)
    for (r, t, y), floor in own(f"{_YEARLY}LowerLimit", data.resolution.run_in):
        add(f"{_YEARLY}UpperLimit", r, t, floor, y)
        add(f"{_PERIOD}UpperLimit", r, t, floor)

    for (maximum, key), parts in floors.items():
        least, most = total(parts), maximum.get(*key)
        # A single minimum, or residual capacity alone, is reported by `limits.py` or as out of reach.
        alone = (
            param(*at)
            for param, at in least.causes
            if len(key) == 3
            and param.name.replace("Min", "Max").replace("Lower", "Upper").replace("Residual", "TotalAnnualMax")
            in maximum.name
        )
        if most is not None and most >= 0 and exceeds(least.val, most) and not any(exceeds(val, most) for val in alone):
            ceiling = maximum.source(*key)
            reason = (
                f"{cite(*sources(least.causes))} come to {least.val:.6g}, which is above the limit of {most:.6g} in "
                f"{cite(ceiling)}. Lower a minimum, or raise the limit."
            )
            yield Conflict(
                "minimum-out-of-reach",
                maximum.name,
                key[:2],
                key[2] if key[2:] else None,
                _where(maximum, key),
                reason,
                [ceiling],
            )


def minimums(data: Inspection) -> None:
    if can_prove(data):
        report_conflicts(data, [*_capacity(data), *_activity(data), *_sums(data)])


CHECKS = (minimums,)
