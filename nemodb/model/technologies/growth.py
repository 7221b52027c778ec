"""Limits on how fast capacity may grow."""

import math
from typing import NamedTuple

from nemodb.model.base import quantities as q
from nemodb.model.base.algebra import Expr, is_number, total
from nemodb.model.base.dependences import Dependence, Inputs
from nemodb.model.base.model import Model
from nemodb.model.base.rules import Relations, Role, at_most, rule
from nemodb.model.technologies.agents import residual_capacity, residual_input
from nemodb.model.technologies.capacity import MAY_REOPEN
from nemodb.model.technologies.ranges import Ranges
from nemodb.model.technologies.sites import Fleet, Site
from nemodb.query.tree import Key


@rule("r t a y part", "MaxCapacityGrowth", "GrowthSeed", role=Role.LIMIT)
def growth(m: Model, fleet: Fleet, ranges: Ranges) -> Relations:
    """capacity(y) <= max(capacity(p), GrowthSeed) * (1 + MaxCapacityGrowth)^(y - p), unless nothing is built in y

    p is the previous modelled year. A binary appears only where the seed, or what survives, can decide.
    """
    if not m.scenario["MaxCapacityGrowth"]:
        return
    capacity = m[q.CAPACITY].summed("r", "t", "a", "y")
    for site in fleet.sites.values():
        for a in () if site.type == "unlimited" else site.owners:
            yield from _Path(m, fleet, ranges, site, a, capacity).relations()


class _Step(NamedTuple):
    """The rule from one modelled year to the next, and how it depends on its inputs."""

    factor: float
    seed: float
    rise: float  # of the residual capacity
    per_rate: Dependence  # of the factor
    per_seed: Dependence
    per_stock: Inputs


class _Path:
    """One owner's capacity from year to year, with the least and the most that it can be."""

    def __init__(self, m: Model, fleet: Fleet, ranges: Ranges, site: Site, a: str, capacity: dict[Key, Expr]) -> None:
        self._m, self._fleet, self._ranges = m, fleet, ranges
        self._site, self._a, self._capacity = site, a, capacity
        self._may_retire = m.scenario["EarlyRetirement"](site.r, site.t)
        if self._may_retire == MAY_REOPEN and any(
            m.scenario["MaxCapacityGrowth"].get(site.r, site.t, y) is not None for y in m.years
        ):
            message = (
                f"{site.t!r} may reopen closed capacity in {site.r!r}, so MaxCapacityGrowth has no previous capacity "
                "to count from. Set EarlyRetirement to 1 or 2, or limit its additions instead."
            )
            m.problems.error("no-meaning", "MaxCapacityGrowth", message)

    def relations(self) -> Relations:
        m, site, a = self._m, self._site, self._a
        previous = m.horizon.previous(m.years[0])
        residual = residual_capacity(m, site, a, previous or m.horizon.first)
        before = residual if previous is None else self._capacity[site.r, site.t, a, previous]
        least = most = before
        for y in m.years:
            key = (site.r, site.t, a, y)
            now, new = self._capacity[key], m[q.NEW_CAPACITY][key]
            earlier, residual = residual, residual_capacity(m, site, a, y)
            rate = m.scenario["MaxCapacityGrowth"].get(site.r, site.t, y)
            ceiling = math.inf
            if rate is not None and not is_number(new):
                span = len(m.horizon.interval(y))
                factor = (1 + rate) ** span
                seed = m.scenario["GrowthSeed"](site.r, site.t, y) * site.owners[a]
                rise = max(residual - earlier, 0.0) if self._may_retire else residual - earlier
                per_rate = Dependence("MaxCapacityGrowth", (site.r, site.t, y), span * (1 + rate) ** (span - 1))
                per_seed = Dependence("GrowthSeed", (site.r, site.t, y), factor * site.owners[a])
                # Only the stock before the first year is a row's value. Later, it has its own constraint.
                per_stock = () if m.horizon.previous(y) else (residual_input(m, site, a, m.horizon.first, factor),)
                if factor * max(seed, least) > self._ranges.capacity(site, y).limit:
                    pass  # other limits keep it lower, and a rate that means "any" would swamp the solver
                elif is_number(before) and is_number(surviving := self._surviving(y)) and not self._may_retire:
                    room = factor * max(before, seed) - surviving
                    inputs = (per_rate.times(max(before, seed)), residual_input(m, site, a, y, -1.0))
                    base = per_stock if before > seed else (per_seed,)
                    yield (*key, "growth"), at_most(new, max(0.0, room), inputs=(*inputs, *base) if room >= 0 else ())
                else:
                    step = _Step(factor, seed, rise, per_rate, per_seed, per_stock)
                    yield from self._either(key, now, new, before, (least, most), step)
                ceiling = max(factor * max(most, seed), most + rise)
            before, least = now, now if is_number(now) else 0.0 if self._may_retire else residual
            most = now if is_number(now) else min(ceiling, self._ranges.capacity(site, y).limit)

    def _surviving(self, y: int) -> Expr:
        site, new = self._site, self._m[q.NEW_CAPACITY]
        earlier = (new[site.r, site.t, self._a, v] for v in self._fleet.vintages(site, y) if v < y)
        return residual_capacity(self._m, site, self._a, y) + total(earlier)

    def _either(
        self,
        key: Key,
        now: Expr,
        new: Expr,
        before: Expr,
        span: tuple[float, float],
        step: _Step,
    ) -> Relations:
        """One of three holds: growth from the stock, growth from the seed, or nothing built."""
        m, (least, most) = self._m, span
        factor, seed, rise, per_rate, per_seed, per_stock = step
        if most <= seed:
            per_stock = (per_seed,)
            before = least = most = seed
            survivors_exceed = span[1] + rise - factor * seed
        else:
            worst = max(least, min(seed, most))  # the stock at which survivors come nearest to the ceiling
            survivors_exceed = worst + rise - factor * max(worst, seed)
            if factor < 1:
                most = self._finite(key, before, most)
                survivors_exceed = max(survivors_exceed, most + rise - factor * most)
        seed_decides, survivors_decide = least < seed, survivors_exceed > 1e-9 * max(abs(rise), seed, least)
        binaries = m.variables("growth_case", "r t a y case", integer=True)
        from_seed = binaries((*key, "seed"), upper=1) if seed_decides else 0.0
        idle = binaries((*key, "nothing built"), upper=1) if survivors_decide else 0.0
        slack = factor * max(seed - least, 0.0)
        body = now - factor * before - slack * from_seed - (max(survivors_exceed, 0.0) + slack) * idle
        inputs = (per_rate.times(before + max(seed - least, 0.0) * from_seed), per_seed.times(from_seed), *per_stock)
        yield (*key, "growth"), at_most(body, 0, inputs=inputs)
        if seed_decides or survivors_decide:
            most = self._finite(key, before, most)
            # With room to spare, or a row that is switched off could bind too, and take the dual of the one that is on.
            top = 1.01 * max(factor * max(most, seed), most + rise)
        if seed_decides:
            inputs = (per_rate.times(seed * from_seed), per_seed.times(from_seed))
            yield (*key, "seed"), at_most(now + (top - factor * seed) * from_seed, top, inputs=inputs)
        if survivors_decide:
            yield (*key, "nothing built"), at_most(new + top * idle, top)

    def _finite(self, key: Key, before: Expr, most: float) -> float:
        """A bound on the previous stock that is small enough for a solver to use."""
        m, site = self._m, self._site
        span = self._ranges.capacity(site, m.horizon.previous(key[-1]) or key[-1])
        top, estimated = self._ranges.top(span, ("growth", *key))
        if is_number(before) or most <= top < math.inf or (math.isinf(top) and most < math.inf):
            return most
        if math.isinf(top):
            message = (
                f"MaxCapacityGrowth starts in {key[-1]} for {site.t!r} in {site.r!r}, and nothing bounds its capacity "
                "before that. Give the growth limit for the earlier years too, or set TotalAnnualMaxCapacity."
            )
            m.problems.error("no-range", "MaxCapacityGrowth", message)
            return 1.0
        if estimated:
            self._ranges.note_estimate(("growth", *key), before, top)
        return top
