"""Finds the input rows that hold a technology back or force it in."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import product

from nemodb.explain.why.solved import Solved
from nemodb.model.base import scope
from nemodb.model.policy import limits as policy
from nemodb.model.policy.limits import ACTIVITY, ADDITIONS, CAPACITY, EMISSIONS, LIMITS, SUBSIDIES, Bounded
from nemodb.model.technologies.sites import Site
from nemodb.query.param import Param, Row
from nemodb.query.sensitivities import right_hand_side
from nemodb.query.tree import Key, Member
from nemodb.tables.units import RIGHT_HAND_SIDES, TERM_UNITS

_RESULTS = {CAPACITY: "vtotalcapacityannual", ADDITIONS: "vnewcapacity", ACTIVITY: "vtotaltechnologyannualactivity"}
_CLOSE = 1e-5  # a sum within this share of its limit has reached it


class Acts(Enum):
    """How a row acts on a technology."""

    AS_BOUND = auto()  # on its capacity or activity. The break-even cost leaves its rent out
    AS_RULE = auto()  # it names the technology too, but the break-even cost includes what it pays or charges
    AS_PRICE = auto()  # on all alike, as an emission cap does. The break-even cost includes that as well


@dataclass(frozen=True, eq=False)
class Limit:
    """A row that binds. `years` are those in which it does; with `on_additions`, the years of building."""

    row: Row
    table: str
    against: bool  # or else it supports the technology
    acts: Acts
    years: frozenset[int]
    worth: float  # as in vsensitivity
    on_additions: bool = False
    is_ban: bool = False
    emission: str = ""
    on_other: Site | None = None  # the supplier or rival that it holds back, if it acts through the price of `fuel`
    fuel: str = ""


def binding_limits(solved: Solved, site: Site) -> list[Limit]:
    finders = (_on_sums, _on_growth, _end_of_curve, _on_production, _user_constraints)
    return [limit for find in finders for limit in find(solved, site)]


def limits_behind_prices(solved: Solved, site: Site) -> list[Limit]:
    """The caps on all that supplies its fuels, and the emission caps on its rivals and their suppliers."""
    caps = [limit for limit in LIMITS if limit.upper and limit.table in solved.tables_with_worth]
    on_emissions = [limit for limit in caps if limit.bounded is EMISSIONS]
    found = []
    for fuels, wanted in ((solved.inputs(site), caps), (solved.fleet.outputs(site), on_emissions)):
        for f in sorted(fuels) if wanted else ():
            for other in _supply_chain(solved, site, f):
                binding = (each for each in _on_sums(solved, other, wanted) if each.against and each.worth)
                found += [replace(each, on_other=other, fuel=f) for each in binding]
    return found


def _supply_chain(solved: Solved, site: Site, f: str) -> list[Site]:
    """The other sites that make the fuel, then those that make theirs, and so on."""
    chain, markets = {site: None}, [(site.runs_in, f)]
    for market in markets:  # it grows
        for maker in solved.makers(*market):
            if maker not in chain:
                chain[maker] = None
                markets += sorted({(maker.runs_in, fuel) for fuel in solved.inputs(maker)}.difference(markets))
    return list(chain)[1:]


def _covering(solved: Solved, site: Site, param: Param) -> Iterator[tuple[Key, dict[str, Member], float, list[int]]]:
    """The keys of a limit that cover the site's region, each with its members, its value and its years."""
    regions, covers = solved.scenario.tree("r"), dict[Member, bool]()
    own = {site.runs_in, *regions.below(site.r)}
    for key, val in param.limits(solved.scenario.tree("y").nodes):
        members = dict(zip(param.table.index, key, strict=True))
        if key[0] not in covers:
            covers[key[0]] = not own.isdisjoint(scope.covered(solved.model, "r", members))
        years = solved.scenario.tree("y").leaves_below(members["y"]) if "y" in members else solved.years
        if covers[key[0]] and (years := [y for y in years if y in solved.years]):
            yield key, members, val, years


def _rows(param: Param, key: Key) -> list[Row]:
    return [row for row, _ in param.slopes(*key)]


def _on_sums(solved: Solved, site: Site, limits: Iterable[policy.Limit] = LIMITS) -> Iterator[Limit]:
    """Limits on capacity, additions, activity, emissions, subsidies and storage."""
    for limit in limits:
        param, bounded = solved.scenario[limit.table], limit.bounded
        items = _items(solved, site, bounded) if param else {}
        for key, members, val, years in _covering(solved, site, param) if items else ():
            covered = [item for item in scope.covered(solved.model, bounded.item, members) if item in items]
            if not covered or not (limit.upper or val > 0):
                continue
            reached = _is_reached(solved, site, bounded, members, val, upper=limit.upper)
            is_shared = "t" not in members or members["t"] != site.t or members.get("r") != site.r
            acts = Acts.AS_BOUND if limit.upper or not is_shared else Acts.AS_RULE
            acts = acts if bounded in _RESULTS else Acts.AS_PRICE
            is_ban = acts is Acts.AS_BOUND and val == 0
            for row in _rows(param, key) if reached is not False else ():
                if solved.worth(row) or is_ban or (reached and acts is Acts.AS_BOUND):
                    against, emission = limit.upper == (items[covered[0]] > 0), members.get("e", "")
                    on_additions = bounded.nature == "lump" and bounded.item == "t"
                    worth, when = solved.worth(row), frozenset(years)
                    yield Limit(row, param.name, against, acts, when, worth, on_additions, is_ban, emission)


def _items(solved: Solved, site: Site, bounded: Bounded) -> dict[str, float]:
    """The technology, emissions or storages through which it takes part in a limit; negative for what it removes."""
    scenario = solved.scenario
    if bounded is EMISSIONS:
        return solved.emissions(site)
    if bounded.item == "s":
        return {s: 1.0 for _, t, s, _ in scenario.processes.storage_links if t == site.t}
    if bounded is SUBSIDIES and not any(scenario["TechnologySubsidy"](site.r, site.t, y) for y in solved.years):
        return {}
    return {site.t: 1.0} if site.type != "unlimited" or bounded is ACTIVITY else {}


def _is_reached(
    solved: Solved, site: Site, bounded: Bounded, members: dict[str, Member], val: float, *, upper: bool
) -> bool | None:
    """None if the results cannot tell. It matters since a row with `all` may have its worth from another technology."""
    table, y = _RESULTS.get(bounded), members.get("y")
    regions = scope.covered(solved.model, "r", members)
    is_part = (site.runs_in if bounded is ACTIVITY else site.r) not in regions
    if table not in solved.tables or not isinstance(y, int) or is_part or solved.has_agents(site):
        return None
    amount = sum(solved.value(table, r, t, y) for r in regions for t in scope.covered(solved.model, "t", members))
    bound = val * (len(solved.horizons[0].interval(y)) if bounded.limit_is_yearly else 1)
    size = 0.0 if bounded is ACTIVITY else solved.scenario["CapacityOfOneTechnologyUnit"](site.r, site.t, y)
    room = bound - amount if upper else amount - bound
    return room <= _CLOSE * bound or room < size * (1 - _CLOSE)


def _on_growth(solved: Solved, site: Site) -> Iterator[Limit]:
    """A limit on growth holds back the year's capacity, and rewards that of the years before."""
    scenario, horizon, param = solved.scenario, solved.horizons[0], solved.scenario["MaxCapacityGrowth"]
    for y in solved.years if param else ():
        if (rate := param.peek(*(key := (site.r, site.t, y)))) is None:
            continue
        if (previous := horizon.previous(y)) is None:
            before = scenario["ResidualCapacity"](site.r, site.t, horizon.first)
        else:
            before = solved.value("vtotalcapacityannual", site.r, site.t, previous)
        ceiling = max(before, scenario["GrowthSeed"](*key)) * (1 + rate) ** len(horizon.interval(y))
        reached = solved.value("vtotalcapacityannual", *key) >= ceiling * (1 - _CLOSE)
        for row in _rows(param, key):
            if reached or (solved.worth(row) and solved.has_agents(site)):
                yield Limit(row, param.name, True, Acts.AS_BOUND, frozenset([y]), solved.worth(row))
                if previous is not None and solved.worth(row):
                    yield Limit(row, param.name, False, Acts.AS_BOUND, frozenset([previous]), solved.worth(row))


def _end_of_curve(solved: Solved, site: Site) -> Iterator[Limit]:
    param, key = solved.scenario["TL_CCAPM"], (site.r, site.t)
    if solved.learns(site) and solved.value("vcumulativecapacity", *key, solved.years[-1]) >= param(*key) * (
        1 - _CLOSE
    ):
        yield from (
            Limit(row, param.name, True, Acts.AS_BOUND, frozenset(solved.years), 0.0) for row in _rows(param, key)
        )


def _on_production(solved: Solved, site: Site) -> Iterator[Limit]:
    """Reserve margins, renewable targets and shares of the fuels that it makes."""
    scenario, fuels = solved.scenario, solved.scenario.tree("f")
    made = {above for f in solved.fleet.outputs(site) for above in fuels.lineage(f)}
    tables = ("ReserveMargin", "REMinProductionTarget", "REMinProductionTargetRG")
    for table in (*tables, "MinShareProduction", "MaxShareProduction"):
        for key, members, val, years in _covering(solved, site, scenario[table]):
            acts, f = Acts.AS_PRICE, members["f"]
            if table == "ReserveMargin":
                tags = scenario["ReserveMarginTagTechnology"]
                against = False
                concerned = val > 1 and any(tags(site.r, site.t, each, years[0]) for each in fuels.leaves_below(f))
            elif "t" in members:
                is_named = members["t"] in scenario.tree("t").lineage(site.t)
                against, concerned = is_named == (table == "MaxShareProduction"), f in made
                acts = Acts.AS_RULE if is_named else acts
            else:
                against = scenario["RETagTechnology"](site.runs_in, site.t, years[0]) < val
                concerned = f in made and val > 0
            for row in filter(solved.worth, _rows(scenario[table], key) if concerned else ()):
                yield Limit(row, table, against, acts, frozenset(years), solved.worth(row))


def _user_constraints(solved: Solved, site: Site) -> Iterator[Limit]:
    scenario = solved.scenario
    for record in scenario.records["UserConstraint"]:
        uc = record["val"]
        rows = [right_hand_side(scenario, uc)]
        for param in map(scenario.__getitem__, RIGHT_HAND_SIDES):
            rows += [param.row(key) for key, _ in param.stored() if uc in scenario.named("uc", key[0])]
        for row in filter(solved.worth, rows):
            worth = solved.worth(row)
            for table, y, coefficient in _terms(solved, site, uc):
                if row.key.get("y") == y or row.key.get("y") not in solved.years:
                    acts = Acts.AS_PRICE if TERM_UNITS[table] == "emission" else Acts.AS_RULE
                    on_additions = table == "UserConstraintNewCapacity"
                    yield Limit(row, row.table, worth * coefficient < 0, acts, frozenset([y]), worth, on_additions)


def _terms(solved: Solved, site: Site, uc: str) -> Iterator[tuple[str, int, float]]:
    """The table, year and coefficient of each term that the site has in a user constraint."""
    outputs, fuels = solved.fleet.outputs(site), {f for _, f in solved.fleet.pairs.get((site.runs_in, site.t), ())}
    for table in TERM_UNITS:
        if (param := solved.scenario[table]) and "t" in param.table.index:
            column = param.table.index[3]
            signs: dict[Key, float] = {(): 1.0}
            if column == "m":
                signs = {(mode,): 1.0 for mode in solved.modes(site)}
            elif column == "e":
                signs = {(e,): amount for e, amount in solved.emissions(site).items()}
            elif column == "f":
                signs = {(f,): 1.0 for f in (outputs if table.endswith("Production") else fuels - outputs or fuels)}
            r = site.r if column == "y" else site.runs_in
            for (more, sign), y in product(signs.items(), solved.years):
                if coefficient := param.peek(uc, r, site.t, *more, y):
                    yield table, y, coefficient * sign
