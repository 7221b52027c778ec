"""Rules on the make-up of a fuel's production: reserve margins, renewable targets and production shares."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from nemodb.model.base import quantities as q
from nemodb.model.base import scope
from nemodb.model.base.algebra import Expr, linear, total
from nemodb.model.base.flows import PRODUCTION, Flow, Flows, Kind, mean_rates
from nemodb.model.base.model import Model
from nemodb.model.base.rules import Relations, Rule, at_least, at_most, equal, rule
from nemodb.model.base.steps import Time
from nemodb.query.param import Param
from nemodb.query.resolution import Resolution
from nemodb.query.tree import Key, Member
from nemodb.tables import PARAMETERS
from nemodb.tables.declare import ALL


def add_policy(m: Model, flows: Flows, resolution: Resolution, time: Time) -> None:
    margins = list(_production(m, flows, "ReserveMargin", lambda margin: margin > 1))
    m.add(reserve_capacity, margins)
    m.add(reserve_margin, margins, resolution, time)
    for declared in _SHARE_RULES:
        m.add(declared, flows)


@dataclass(frozen=True)
class _Covered:
    key: Key
    members: dict[str, Member]
    val: float
    regions: list[str]
    flows: list[Flow]


def _by_year(m: Model, param: Param) -> dict[Key, tuple[Key, float]]:
    """For each year, the key that it has its value from, and the value. A share of a period holds in all its years."""
    years = m.scenario.tree("y")

    def precedence(key: Key) -> int:
        named = key[-1] in param.trees[-1].children or any(
            row.key.get("y", ALL) != ALL for row in param.source(*key).rows
        )
        return years.level(key[-1]) if named else 0

    rows = list(param.limits(scope.years_and_periods(m)))
    if years.parent:
        rows.sort(key=lambda row: precedence(row[0]))
    return {(*key[:-1], y): (key, val) for key, val in rows for y in years.leaves_below(key[-1]) if y in m.years}


def _production(m: Model, flows: Flows, table: str, applies: Callable[[float], bool]) -> Iterator[_Covered]:
    """Each row of a table with the production that it covers. What all parts of a pool share holds for the pool."""
    param, tree = m.scenario[table], m.scenario.tree("r")
    rows = _by_year(m, param)
    for key, (given, val) in rows.items():
        if not applies(val):
            continue
        members = dict(zip(param.table.index, key, strict=True))
        regions, f, y = scope.covered(m, "r", members), members["f"], members["y"]
        if pools := [flow.r for flow in flows.at(scope.above(m, regions), f, y) if flow.kind in PRODUCTION]:
            pool = min(pools, key=tree.level)
            parts = [(leaf, *key[1:]) for leaf in tree.leaves_below(pool)]
            if key not in parts or any(part not in rows or rows[part][1] != val for part in parts):
                scope.refuse_too_fine(m, param, given, pool)
            if key != parts[0]:
                continue
            regions = list(tree.below(pool))
        production = [flow for flow in flows.at(regions, f, y) if flow.kind in PRODUCTION]
        yield _Covered(key, members, val, regions, production)


@rule("r f y")
def reserve_capacity(m: Model, margins: list[_Covered]) -> Relations:
    """reserve capacity = sum over t of capacity * ReserveMarginTagTechnology * CapacityToActivityUnit"""
    capacities = defaultdict(list)
    for (r, t, y), capacity in m[q.CAPACITY].summed("r", "t", "y").items() if margins else ():
        capacities[r, y].append((t, capacity))
    tags, units = m.scenario["ReserveMarginTagTechnology"], m.scenario["CapacityToActivityUnit"]
    for margin in margins:
        _, f, y = margin.key
        fuels = m.scenario.tree("f")
        terms = [
            (tag * units(r, t), capacity)
            for r in margin.regions
            for t, capacity in capacities[r, y]
            if (tag := max(tags(r, t, fuel, y) for fuel in fuels.leaves_below(f)))
        ]
        tagged = m[q.RESERVE_CAPACITY][margin.key] = linear(terms)
        yield margin.key, equal(m.variables("reserve", "r f y")(margin.key) - tagged)


@rule("r f l y", "ReserveMargin")
def reserve_margin(m: Model, margins: list[_Covered], resolution: Resolution, time: Time) -> Relations:
    """ReserveMargin * rate of production(l) <= reserve capacity"""
    for margin in margins:
        r, f, y = margin.key
        steps, reserve = time.steps(resolution.slice_level(f), y), m.pyomo.reserve[margin.key]
        if steps.level == 0:
            message = (
                f"ReserveMargin needs slices, but {f!r} is balanced once a year. Give it slices, or drop the margin."
            )
            m.problems.error("no-meaning", "ReserveMargin", message)
        rates = mean_rates(((1.0, flow) for flow in margin.flows), steps)
        for label, terms in zip(steps.labels, rates, strict=True):
            if terms:
                production = linear(terms)
                yield (r, f, label, y), at_most(margin.val * production - reserve, 0, -production)


def _renewable(m: Model, covered: _Covered) -> Expr:
    tags, y = m.scenario["RETagTechnology"], covered.members["y"]
    return linear((tags(flow.r, flow.t, y), flow.total) for flow in covered.flows if flow.kind is Kind.GENERATION)


def _of_technology(m: Model, covered: _Covered) -> Expr:
    technologies = m.scenario.tree("t").below(covered.members["t"])
    return total(flow.total for flow in covered.flows if flow.t in technologies)


def _share(table: str, part: Callable[[Model, _Covered], Expr], upper: bool, m: Model, flows: Flows) -> Relations:
    for covered in _production(m, flows, table, lambda share: upper or share > 0):
        generation = total(flow.total for flow in covered.flows if flow.kind is Kind.GENERATION)
        yield covered.key, (at_most if upper else at_least)(part(m, covered) - covered.val * generation, 0, generation)


def _declare(table: str, what: str, part: Callable[[Model, _Covered], Expr], upper: bool = False) -> Rule:
    equation = f"{what} {'<=' if upper else '>='} {table} * generation, which is production without storage discharge"
    columns = " ".join(PARAMETERS[table].index)
    return rule(columns, table, name=table, equation=equation)(partial(_share, table, part, upper))


_SHARE_RULES = (
    _declare("REMinProductionTarget", "sum over t of RETagTechnology * generation", _renewable),
    _declare("REMinProductionTargetRG", "sum over r and t of RETagTechnology * generation", _renewable),
    _declare("MinShareProduction", "the technology's production", _of_technology),
    _declare("MaxShareProduction", "the technology's production", _of_technology, upper=True),
)
