"""Endogenous technology learning: unit cost falls with cumulative capacity. Clusters share one curve."""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import accumulate

from nemodb.model.base import quantities as q
from nemodb.model.base.algebra import Expr, linear, number, total
from nemodb.model.base.model import NONE, Model
from nemodb.model.base.rules import Relations, Role, at_most, equal, rule
from nemodb.model.costs.curves import LEARNING, Curve, Curves, Point
from nemodb.model.technologies.ranges import Ranges
from nemodb.model.technologies.sites import Fleet, Site
from nemodb.tables.learning import CURVE

_MOST_SEGMENTS = 64  # any further ones would be too narrow to tell apart


@dataclass(frozen=True)
class Experience:
    """Unit cost a * x^-b at cumulative capacity x, and its integral C(x)."""

    first_cost: float
    start: float
    end: float
    progress_ratio: float
    segments: float

    @property
    def power(self) -> float:
        """The exponent of the cumulative cost C(x), which is 1 - b."""
        return 1 + math.log2(self.progress_ratio)

    def origin(self) -> float:
        """The cumulative cost C(x) at the start of the curve."""
        return self.first_cost * self.start * (1 / self.power if self.power else math.log(self.start))

    def spent(self, x: float) -> float:
        """C(x) - C(start), in a form that stays exact as b nears 1."""
        growth = math.log(x / self.start)
        return self.first_cost * self.start * (math.expm1(self.power * growth) / self.power if self.power else growth)

    def reached(self, spent: float) -> float:
        """The cumulative capacity that this much investment reaches: the inverse of `spent`."""
        units = spent / (self.first_cost * self.start)
        return self.start * math.exp(math.log1p(self.power * units) / self.power if self.power else units)

    def kinks(self) -> list[float]:
        """TIMES' kinks: each segment spans twice the cost of the one before."""
        count = min(int(self.segments), _MOST_SEGMENTS)
        shares = ((2.0 ** (k - count) - 2.0**-count) / (1 - 2.0**-count) for k in range(1, count))
        return [self.start, *(self.reached(share * self.spent(self.end)) for share in shares), self.end]


@dataclass(frozen=True)
class Learner:
    site: Site
    experience: Experience
    curve: Curve  # of `spent`


def experience_of(m: Model, site: Site) -> Experience | None:
    """The site's curve, if it has all five parameters."""
    given = [val for table in CURVE if (val := m.scenario[table].get(site.r, site.t)) is not None]
    return Experience(*given) if len(given) == len(CURVE) else None


def add_learning(m: Model, fleet: Fleet, curves: Curves, ranges: Ranges) -> list[Learner]:
    m.add(cluster, fleet)
    learners = []
    for site in fleet.sites.values() if m.scenario["TL_SC0"] else ():
        chosen = not m.scenario.records["TEG"] or m.scenario.inherited_record("TEG", site.t)
        if (experience := experience_of(m, site)) and chosen and m.options.learning:
            learners.append(_learner(m, site, experience, curves, ranges))
    m.add(end_of_curve, learners)
    return learners


def _learner(m: Model, site: Site, experience: Experience, curves: Curves, ranges: Ranges) -> Learner:
    """investment(y) = C(X(y)) - C(X(previous y)) along the segments, where X(y) = TL_CCAP0 + new capacity so far"""
    r, t = site.r, site.t
    cumulative, key = m[q.CUMULATIVE_CAPACITY], (LEARNING, r, t, NONE)
    before = m.horizon.previous(m.years[0])
    x: Expr = experience.start if before is None else cumulative[r, t, before]
    if m.options.curve_tolerance is not None:
        curves.kinks.setdefault(key, set()).add(x)
    curve = curves.curve(key, experience.spent, experience.kinks())
    # A ratio of 1 is one straight line, whatever its kinks, and needs no binary.
    drawn = curve if experience.progress_ratio < 1 else Curve(key, curve.height, [experience.start, experience.end])

    spent = m.variables("curve_height", "curve r t m y")((*key, before or "start"), lower=None)
    spent.bounds = (curve.on_chords(x), curve.on_chords(x))
    curves.points[*key, before or "start"] = Point(drawn, x, spent)
    ceilings = accumulate((ranges.new_capacity(site, y).limit for y in m.years), initial=x)
    for y, most in zip(m.years, list(ceilings)[1:], strict=True):
        x = cumulative[r, t, y] = x + total(m[q.NEW_CAPACITY][r, t, a, y] for a in site.owners)
        earlier, spent = spent, curves.place(drawn, (*key, y), x, most)
        m[q.LEARNING_INVESTMENT][r, t, y] = spent - earlier
        curves.never_back((*key, m.horizon.previous(y)), (*key, y))
    return Learner(site, experience, curve)


@rule("r t", "TL_CCAPM", role=Role.LIMIT)
def end_of_curve(m: Model, learners: list[Learner]) -> Relations:
    """TL_CCAP0 + all new capacity so far, retired or not <= TL_CCAPM"""
    for learner in learners:
        key = (learner.site.r, learner.site.t)
        yield key, at_most(m[q.CUMULATIVE_CAPACITY][*key, m.years[-1]], learner.experience.end, 1.0)


@rule("r teg y")
def cluster(m: Model, fleet: Fleet) -> Relations:
    """new capacity(r, teg) = sum of TL_CLUSTER * new capacity(r, t) + sum of TL_MRCLUST * new capacity(reg, t)"""
    within, across = m.scenario["TL_CLUSTER"], m.scenario["TL_MRCLUST"]
    if not within and not across:
        return
    members: dict[Site, dict[Site, float]] = defaultdict(dict)
    for r, teg, t in within.support("r", "teg", "t"):
        if teg != t and (key := fleet.site_at(r, teg)) and (member := fleet.site_at(r, t)):
            members[key][member] = within(member.r, teg, t)
            if key.r not in m.scenario.tree("r").lineage(member.r):
                message = (
                    f"TL_CLUSTER ties {t!r}, which is built for {member.r!r} as a whole, to {teg!r} in each of its "
                    f"parts. Build {teg!r} at the same level, with region_invest in TechnologyType."
                )
                m.problems.error("no-meaning", within.name, message)
    for r, teg, reg, t in across.support("r", "teg", "reg", "t"):
        if (key := fleet.site_at(r, teg)) and (member := fleet.site_at(reg, t)) and member is not key:
            weight = across(key.r, teg, member.r, t)
            if weight and members[key].get(member, weight) not in (0, weight):
                message = f"TL_CLUSTER and TL_MRCLUST give {t!r} in {reg!r} different weights in {teg!r}. Keep one."
                m.problems.error("ambiguous-rows", across.name, message)
            members[key][member] = weight or members[key].get(member, 0.0)
    new = m[q.NEW_CAPACITY].summed("r", "t", "y")
    for key, weights in members.items():
        for y in m.years if any(weights.values()) else ():
            needed = linear((weight, new[member.r, member.t, y]) for member, weight in weights.items())
            yield (key.r, key.t, y), equal(new[key.r, key.t, y] - needed)


def warn_of_curves_that_end(m: Model, learners: list[Learner]) -> None:
    for learner in learners:
        site, end = learner.site, learner.experience.end
        if number(m[q.CUMULATIVE_CAPACITY][site.r, site.t, m.years[-1]]) >= end * (1 - 1e-6):
            row = m.scenario["TL_CCAPM"].source(site.r, site.t).rows[0]
            message = (
                f"{row} binds: {site.t!r} reaches {end:g}, the end of its curve, and can grow no further. Raise it."
            )
            m.problems.warn("curve-ends", "TL_CCAPM", message, [row.id])
