"""Every limit on a sum of one quantity: capacity, additions, activity, emissions and subsidies."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import partial

from nemodb.model.base import quantities as q
from nemodb.model.base import scope
from nemodb.model.base.algebra import Expr, is_number, linear
from nemodb.model.base.ledger import AnyQuantity, Column
from nemodb.model.base.model import NONE, Model
from nemodb.model.base.rules import Relation, Relations, Rule, at_least, at_most, rule
from nemodb.model.technologies.agents import residual_capacity
from nemodb.model.technologies.sites import Fleet
from nemodb.query.tree import Key, Member
from nemodb.tables import PARAMETERS


@dataclass(frozen=True)
class Bounded:
    """What a limit bounds."""

    quantity: AnyQuantity
    item: Column  # the column that says whose it is
    # How it adds up over years. A stock does not; a flow is interpolated; a lump falls in its interval.
    nature: str
    limit_is_yearly: bool = False  # a limit on a year counts once for each year that it stands for
    shared_by_agents: bool = False


@dataclass(frozen=True)
class Limit:
    table: str
    bounded: Bounded
    upper: bool


CAPACITY = Bounded(q.CAPACITY, "t", "stock", shared_by_agents=True)
ADDITIONS = Bounded(q.NEW_CAPACITY, "t", "lump", limit_is_yearly=True, shared_by_agents=True)
STORAGE = Bounded(q.STORAGE_CAPACITY, "s", "stock")
STORAGE_ADDITIONS = Bounded(q.NEW_STORAGE_CAPACITY, "s", "lump", limit_is_yearly=True)
ACTIVITY = Bounded(q.ACTIVITY, "t", "flow")
EMISSIONS = Bounded(q.EMISSION, "e", "flow")
SUBSIDIES = Bounded(q.SUBSIDY, "t", "lump")

LIMITS = (
    *(
        Limit(f"TotalAnnual{side}Capacity{suffix}", quantity, side == "Max")
        for side in ("Max", "Min")
        for suffix, quantity in (
            *((group, CAPACITY) for group in ("", "RG", "TG")),
            *((f"Investment{group}", ADDITIONS) for group in ("", "RG", "TG")),
            ("Storage", STORAGE),
            ("InvestmentStorage", STORAGE_ADDITIONS),
        )
    ),
    *(
        Limit(f"TotalTechnology{span}Activity{side}Limit", ACTIVITY, side == "Upper")
        for span in ("Annual", "ModelPeriod")
        for side in ("Upper", "Lower")
    ),
    *(Limit(f"{span}EmissionLimit", EMISSIONS, True) for span in ("Annual", "ModelPeriod")),
    *(Limit(f"MaxSubsidyPer{whom}", SUBSIDIES, True) for whom in ("Technology", "TechnologyGroup", "Region")),
)


@dataclass(frozen=True)
class _Part:
    weight: float
    amount: Expr
    r: str
    item: str
    a: str
    y: int


@dataclass
class Deferred:
    """Upper limits on activity that are checked after the solve, as one of 99999 is a dense row for nothing."""

    wide: float = math.inf  # a yearly activity that looks out of reach
    enforced: Collection[str] = ()  # tables whose limits must be in the model all the same
    limits: list[tuple[str, Relation]] = field(default_factory=list)  # each with its table

    def is_wide(self, table: str, yearly: float) -> bool:
        return yearly >= self.wide and table not in self.enforced


Index = dict[tuple[str, str, int], list[tuple[str, Expr]]]  # (r, item, y) -> (agent, amount)


def add_limits(m: Model, fleet: Fleet, deferred: Deferred) -> None:
    indexes: dict[Bounded, Index] = {}
    for limit, declared in _RULES.items():
        if m.scenario[limit.table]:
            if limit.bounded not in indexes:
                indexes[limit.bounded] = _index(m, limit.bounded)
            m.add(declared, fleet, indexes[limit.bounded], deferred)


def _index(m: Model, bounded: Bounded) -> Index:
    owned = bounded.shared_by_agents
    columns: list[Column] = ["r", bounded.item, "y", "a"] if owned else ["r", bounded.item, "y"]
    index: Index = defaultdict(list)
    for (r, item, y, *a), amount in m[bounded.quantity].summed(*columns).items():
        index[r, item, y].append((a[0] if owned else NONE, amount))
    return index


def _relations(limit: Limit, m: Model, fleet: Fleet, index: Index, deferred: Deferred) -> Relations:
    param = m.scenario[limit.table]
    too_fine: dict[Key, list[tuple[Key, float, list[str]]]] = defaultdict(list)
    for key, val in param.limits(scope.years_and_periods(m)):
        members = dict(zip(param.table.index, key, strict=True))
        if (val <= 0 and not limit.upper) or not (weights := _weights(m, limit, key, members.get("y"))):
            continue
        regions, items = scope.covered(m, "r", members), scope.covered(m, limit.bounded.item, members)
        parts = list(_parts(index, regions, items, weights))
        pooled = next(_parts(index, scope.above(m, regions), items, weights), None)
        if limit.bounded.shared_by_agents and parts and _without_capacity(fleet, parts):
            if any(row.key.get("t") == parts[0].item for row in param.source(*key).rows):
                scope.refuse(m, param, key, "limits capacity, which an unlimited technology has none of. Delete it.")
        elif pooled is None:
            relation = _bound(m, limit, members, parts, val, weights)
            if limit.upper and limit.bounded is ACTIVITY and deferred.is_wide(limit.table, val / sum(weights.values())):
                deferred.limits.append((limit.table, relation))
                continue
            yield (*key, NONE), relation
            yield from _agents_shares(m, fleet, limit, key, members, parts, val)
        elif parts or "r" not in members:
            scope.refuse_too_fine(m, param, key, pooled.r)
        else:
            too_fine[pooled.r, *key[1:]].append((key, val, regions))

    # Limits on the parts of a pool add up to one on the pool. Upper ones must cover it, or the rest would be unlimited.
    for pooled_key, rows in too_fine.items():
        pool, first = pooled_key[0], rows[0][0]
        regions = [r for _, _, covered in rows for r in covered]
        overlap = len(set(regions)) < len(regions)
        if overlap or (limit.upper and pool not in scope.with_full_parents(m, "r", regions)):
            scope.refuse_too_fine(m, param, first, pool)
            continue
        message = (
            f"What {param.name} limits is known only for {pool!r} as a whole, so the limits of its parts are summed."
        )
        m.problems.warn("limits-summed", param.name, f"{message} To limit each, refine FuelResolution.")
        members = dict(zip(param.table.index, pooled_key, strict=True))
        weights = _weights(m, limit, first, members.get("y"))
        parts = list(
            _parts(index, scope.covered(m, "r", members), scope.covered(m, limit.bounded.item, members), weights)
        )
        yield (*first, NONE), _bound(m, limit, members, parts, sum(val for _, val, _ in rows), weights)


def _without_capacity(fleet: Fleet, parts: list[_Part]) -> bool:
    return all(fleet.sites[part.r, part.item].type == "unlimited" for part in parts)


def _weights(m: Model, limit: Limit, key: Key, when: Member) -> dict[int, float]:
    """The weight of each year in the sum; nothing if the limit cannot be judged in this group of years."""
    if isinstance(when, int):
        return {when: 1.0}
    if limit.bounded.nature == "stock":
        reason = "is for a period, but capacities of several years have no sum. Give it for years, or for `all`."
        scope.refuse(m, m.scenario[limit.table], key, reason)
        return {}
    horizon = m.horizon
    years = horizon.calendar if when is None else scope.calendar_years(m, when)
    weights = horizon.flow_weights(years) if limit.bounded.nature == "flow" else horizon.addition_weights(years)
    # Earlier groups count as spent, and later ones as nothing yet. A minimum is due only when its last year has come.
    due = limit.upper or max(weights, default=0) <= m.years[-1]
    return weights if due and any(y in weights for y in m.years) else {}


def _parts(index: Index, regions: list[str], items: list[str], weights: dict[int, float]) -> Iterator[_Part]:
    for y, weight in weights.items():
        for r in regions:
            for item in items:
                for a, amount in index.get((r, item, y), ()):
                    yield _Part(weight, amount, r, item, a, y)


def _scale(m: Model, limit: Limit, members: dict[str, Member]) -> float:
    when = members.get("y")
    return len(m.horizon.interval(when)) if limit.bounded.limit_is_yearly and isinstance(when, int) else 1.0


def _bound(
    m: Model, limit: Limit, members: dict[str, Member], parts: list[_Part], val: float, weights: dict[int, float]
) -> Relation:
    scale = _scale(m, limit, members)
    bound = scale * val
    if limit.bounded is EMISSIONS:
        r, e = members["r"], members["e"]
        bound -= sum(weight * m.scenario["AnnualExogenousEmission"](r, e, y) for y, weight in weights.items())
        bound -= 0.0 if "y" in members else m.scenario["ModelPeriodExogenousEmission"](r, e)
    return (at_most if limit.upper else at_least)(linear((part.weight, part.amount) for part in parts), bound, scale)


def _agents_shares(
    m: Model, fleet: Fleet, limit: Limit, key: Key, members: dict[str, Member], parts: list[_Part], val: float
) -> Relations:
    """Where the same agents own all that a limit covers, each has its share of it, and may keep what it owns."""
    if not parts or any(part.a == NONE for part in parts):
        return
    sites = [fleet.sites[part.r, part.item] for part in parts]
    shares = [{a: share for a, share in site.owners.items() if share} for site in sites]
    if any(other != shares[0] for other in shares):
        return
    for a, share in shares[0].items():
        own = [(part, site) for part, site in zip(parts, sites, strict=True) if part.a == a]
        body, scale = linear((part.weight, part.amount) for part, _ in own), share * _scale(m, limit, members)
        if limit.upper:
            held = sum(residual_capacity(m, site, a, part.y) for part, site in own) if limit.bounded is CAPACITY else 0
            yield (*key, a), at_most(body, max(scale * val, held), scale)
        elif not all(is_number(m[q.NEW_CAPACITY][part.r, part.item, a, part.y]) for part, _ in own):
            # An agent that may not build it cannot be asked to.
            yield (*key, a), at_least(body, scale * val, scale)


def _declare(limit: Limit) -> Rule:
    table = PARAMETERS[limit.table]
    scaled = " * the number of years that y stands for" if limit.bounded.limit_is_yearly else ""
    years = "" if "y" in table.index else " over all years"
    equation = f"sum of {limit.bounded.quantity.name}{years} {'<=' if limit.upper else '>='} {table.name}{scaled}"
    inputs = [table.name]
    if limit.bounded is EMISSIONS:
        inputs.append(table.name.replace("EmissionLimit", "ExogenousEmission"))
    return rule(" ".join((*table.index, "a")), *inputs, name=table.name, equation=equation)(partial(_relations, limit))


_RULES = {limit: _declare(limit) for limit in LIMITS}
