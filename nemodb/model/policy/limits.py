"""Every limit on a sum of one quantity: capacity, additions, activity, emissions and subsidies."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import partial

from nemodb.model.base import quantities as q
from nemodb.model.base import scope
from nemodb.model.base.algebra import Expr, against, is_number, linear
from nemodb.model.base.dependences import Dependence
from nemodb.model.base.ledger import AnyQuantity, Column
from nemodb.model.base.model import NONE, Model
from nemodb.model.base.rules import Relation, Relations, Role, Rule, at_least, at_most, rule
from nemodb.model.technologies.agents import residual_capacity, residual_input
from nemodb.model.technologies.sites import Fleet
from nemodb.query.tree import Key, Member
from nemodb.tables import PARAMETERS
from nemodb.tables.declare import ALL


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


@dataclass(frozen=True)
class _Cover:
    """What one key of a limit covers."""

    members: dict[str, Member]
    regions: list[str]
    items: list[str]
    weights: dict[int, float]  # by year
    parts: list[_Part]
    pool: str | None  # a larger region for which some of it is known only as a whole


@dataclass
class Deferred:
    """Upper limits on activity that are left out and checked after the solve: a limit of 99999 only slows it."""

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
    if bounded is EMISSIONS:
        columns += ["t", "m"]  # a sum of emissions and removals would hide how large its rounding can be
    index: Index = defaultdict(list)
    for (r, item, y, *a), amount in m[bounded.quantity].summed(*columns).items():
        index[r, item, y].append((a[0] if owned else NONE, amount))
    return index


def _relations(limit: Limit, m: Model, fleet: Fleet, index: Index, deferred: Deferred) -> Relations:
    param = m.scenario[limit.table]
    on_parts: dict[Key, dict[Key, float]] = defaultdict(dict)  # by the key of the pool that they are parts of
    for key, val in param.limits(scope.years_and_periods(m)):
        if (val <= 0 and not limit.upper) or (cover := _cover(m, limit, index, key)) is None:
            continue
        if cover.pool is not None and (cover.parts or "r" not in cover.members):
            scope.refuse_too_fine(m, param, key, cover.pool)
        elif cover.pool is not None and _exists(m, limit, cover.regions, cover):
            on_parts[cover.pool, *key[1:]][key] = val
        elif not _is_void(m, limit, fleet, key, cover):
            yield from _constraints(m, limit, fleet, deferred, [key], cover, val)
    for pooled_key, rows in on_parts.items():
        pool, first, cover = pooled_key[0], next(iter(rows)), _cover(m, limit, index, pooled_key)
        assert cover is not None
        leaves = m.scenario.tree("r").leaves_below(pool) if limit.upper else []
        needed = [leaf for leaf in leaves if _exists(m, limit, [leaf], cover)]
        if cover.pool is not None:
            scope.refuse_too_fine(m, param, first, cover.pool)
            continue
        summed = scope.sum_by_pool(m, param, rows, pool, needed)
        if summed is not None and not _is_void(m, limit, fleet, first, cover):
            yield from _constraints(m, limit, fleet, deferred, list(rows), cover, summed)


def _cover(m: Model, limit: Limit, index: Index, key: Key) -> _Cover | None:
    """None if the limit cannot be judged in this group of years."""
    param = m.scenario[limit.table]
    members = dict(zip(param.table.index, key, strict=True))
    if limit.bounded.nature == "stock" and not isinstance(members["y"], int):
        reason = (
            "is for a period, but the total capacities of several years cannot be added up. Give the limit for "
            "single years, or for `all`."
        )
        scope.refuse(m, param, key, reason)
        return None
    is_flow = limit.bounded.nature == "flow"
    if not (weights := scope.year_weights(m, members.get("y"), is_flow=is_flow, upper=limit.upper)):
        return None
    regions, items = scope.covered(m, "r", members), scope.covered(m, limit.bounded.item, members)
    pooled = next(_parts(index, scope.above(m, regions), items, weights), None)
    return _Cover(
        members, regions, items, weights, list(_parts(index, regions, items, weights)), pooled.r if pooled else None
    )


def _exists(m: Model, limit: Limit, regions: list[str], cover: _Cover) -> bool:
    """Whether these regions have any of what is limited, or any technology that emits it."""
    processes, items = m.scenario.processes, cover.items
    if limit.bounded is ACTIVITY:
        return any(processes.runs(r, t, None, y) for r in regions for t in items for y in cover.weights)
    if limit.bounded is not EMISSIONS:
        return any(processes.exists(r, limit.bounded.item, item) for r in regions for item in items)
    return any((r, e) in processes.emitters for r in regions for e in items)


def _is_void(m: Model, limit: Limit, fleet: Fleet, key: Key, cover: _Cover) -> bool:
    """Whether a limit covers nothing that it could hold for."""
    param = m.scenario[limit.table]
    if limit.bounded.shared_by_agents and cover.parts and _without_capacity(fleet, cover.parts):
        row = param.source(*key).rows[0]
        reason = (
            "limits the capacity of a technology whose TechnologyType is unlimited, which needs no capacity. "
            "Delete the row, or change the type."
        )
        if row.key.get("t") == cover.parts[0].item:
            scope.refuse(m, param, key, reason)
        elif row.key.get("t", row.key.get("tg", ALL)) != ALL:
            m.problems.warn("no-effect", param.name, f"{row} has no effect: it {reason}", [row.id])
        return True
    return not (cover.parts or limit.upper) and scope.asks_nothing(m, param, key)


def _constraints(
    m: Model, limit: Limit, fleet: Fleet, deferred: Deferred, keys: list[Key], cover: _Cover, val: float
) -> Relations:
    """`val` is the sum of the limits at `keys`."""
    scale, own = _scale(m, limit, cover.members), [Dependence(limit.table, key) for key in keys]
    exogenous = list(_exogenous(cover, keys)) if limit.bounded is EMISSIONS else []
    bound = scale * val + sum(each.per_unit * m.scenario[each.table](*each.key) for each in exogenous)
    if bound < 0 and not scope.is_due(m, cover.weights):
        return  # it asks for removals, so like a minimum it falls due in its last year
    body = against(bound, ((part.weight, part.amount) for part in cover.parts))
    inputs = (*(each.times(scale) for each in own), *exogenous)
    relation = (at_most if limit.upper else at_least)(body, bound, scale, inputs)
    if limit.upper and limit.bounded is ACTIVITY and deferred.is_wide(limit.table, val / sum(cover.weights.values())):
        deferred.limits.append((limit.table, relation))
    else:
        yield (*keys[0], NONE), relation
        yield from _agents_shares(m, fleet, limit, own, cover, val)


def _exogenous(cover: _Cover, keys: list[Key]) -> Iterator[Dependence]:
    """The emissions from outside the model, which use up a part of the limit."""
    for r, e, *_ in keys:
        yield from (Dependence("AnnualExogenousEmission", (r, e, y), -weight) for y, weight in cover.weights.items())
        if "y" not in cover.members:
            yield Dependence("ModelPeriodExogenousEmission", (r, e), -1.0)


def _without_capacity(fleet: Fleet, parts: list[_Part]) -> bool:
    return all(fleet.sites[part.r, part.item].type == "unlimited" for part in parts)


def _parts(index: Index, regions: list[str], items: list[str], weights: dict[int, float]) -> Iterator[_Part]:
    for y, weight in weights.items():
        for r in regions:
            for item in items:
                for a, amount in index.get((r, item, y), ()):
                    yield _Part(weight, amount, r, item, a, y)


def _scale(m: Model, limit: Limit, members: dict[str, Member]) -> float:
    when = members.get("y")
    return len(m.horizon.interval(when)) if limit.bounded.limit_is_yearly and isinstance(when, int) else 1.0


def _agents_shares(
    m: Model, fleet: Fleet, limit: Limit, rows: list[Dependence], cover: _Cover, val: float
) -> Relations:
    """Where the same agents own all that a limit covers, each has its share of it, and may keep what it owns."""
    parts, key = cover.parts, rows[0].key
    if not parts or any(part.a == NONE for part in parts):
        return
    sites = [fleet.sites[part.r, part.item] for part in parts]
    shares = [{a: share for a, share in site.owners.items() if share} for site in sites]
    if any(other != shares[0] for other in shares):
        return
    for a, share in shares[0].items():
        own = [(part, site) for part, site in zip(parts, sites, strict=True) if part.a == a]
        body, scale = linear((part.weight, part.amount) for part, _ in own), share * _scale(m, limit, cover.members)
        inputs = tuple(row.times(scale) for row in rows)
        if limit.upper:
            held = sum(residual_capacity(m, site, a, part.y) for part, site in own) if limit.bounded is CAPACITY else 0
            if held > scale * val:
                inputs = tuple(residual_input(m, site, a, part.y) for part, site in own)
            yield (*key, a), at_most(body, max(scale * val, held), scale, inputs)
        elif not all(is_number(m[q.NEW_CAPACITY][part.r, part.item, a, part.y]) for part, _ in own):
            # An agent that may not build it cannot be asked to.
            yield (*key, a), at_least(body, scale * val, scale, inputs)


def _declare(limit: Limit) -> Rule:
    table = PARAMETERS[limit.table]
    scaled = " * the number of years that y stands for" if limit.bounded.limit_is_yearly else ""
    years = "" if "y" in table.index else " over all years"
    equation = f"sum of {limit.bounded.quantity.name}{years} {'<=' if limit.upper else '>='} {table.name}{scaled}"
    inputs = [table.name]
    if limit.bounded is EMISSIONS:
        inputs.append(table.name.replace("EmissionLimit", "ExogenousEmission"))
    role = Role.LIMIT if limit.bounded in (CAPACITY, ADDITIONS, ACTIVITY) else Role.PRICE
    declare = rule(" ".join((*table.index, "a")), *inputs, name=table.name, equation=equation, role=role)
    return declare(partial(_relations, limit))


_RULES = {limit: _declare(limit) for limit in LIMITS}
