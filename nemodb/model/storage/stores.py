"""Storage: its capacity and cost, and the stores that technologies charge and discharge."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from nemodb.model.base import quantities as q
from nemodb.model.base import scope
from nemodb.model.base.accounts import Accounts
from nemodb.model.base.algebra import Expr, Term, linear, total
from nemodb.model.base.model import NONE, Model
from nemodb.model.base.rules import Relations, at_most, equal, rule
from nemodb.model.base.steps import HOURS_PER_YEAR, Rates, Steps, Time
from nemodb.model.costs.investment import Investment, book_investment
from nemodb.model.technologies.plants import Plant
from nemodb.model.technologies.sites import Fleet
from nemodb.query.resolution import Resolution
from nemodb.query.tree import Key

_LINKS = {"charge": "TechnologyToStorage", "discharge": "TechnologyFromStorage"}
_RATIOS = {"charge": "StorageChargeRatio", "discharge": "StorageDischargeRatio"}
_NEED_CAPACITY = (
    "StorageInitialLevel",
    "ResidualStorageCapacity",
    "TotalAnnualMinCapacityStorage",
    "TotalAnnualMinCapacityInvestmentStorage",
    "UserConstraintStorageCapacity",
    "UserConstraintNewStorageCapacity",
)

Connection = tuple[Plant, Rates, float]  # a mode's activity, and the energy that a unit of it moves


@dataclass(eq=False)
class Store:
    """A storage in one region and year; apart by node and owner where those apply."""

    r: str
    n: str
    s: str
    a: str
    y: int
    share: float  # of the storage's inflow and starting level
    capacity: Expr
    steps: Steps  # the finest of those of its technologies
    connections: dict[str, list[Connection]] = field(default_factory=dict)  # by "charge" and "discharge"

    @property
    def key(self) -> tuple[str, str, str, str]:
        return self.r, self.n, self.s, self.a

    def rates(self, direction: str, steps: Steps | None = None) -> list[list[Term]]:
        """The terms of the rate of charge or discharge in each step: from the activity of the linked modes."""
        steps = steps or self.steps
        terms: list[list[Term]] = [[] for _ in steps.labels]
        for _, rates, factor in self.connections[direction]:
            for in_step, i in zip(terms, steps.within(rates.steps), strict=True):
                in_step.append((factor, rates.items[i]))
        return terms


def add_storage(
    m: Model, fleet: Fleet, plants: list[Plant], resolution: Resolution, time: Time, accounts: Accounts
) -> list[Store]:
    sites = _sites(m, resolution)
    new, variables = m[q.NEW_STORAGE_CAPACITY], m.variables("new_storage_capacity", "r s y")
    new.update({(r, s, y): variables((r, s, y)) for r, s in sites for y in m.years})
    m.add(total_storage_capacity, sites)
    m.add(full_load_hours, fleet, sites)
    for r, s in sites:
        for y in m.years:
            _book_costs(m, accounts, r, s, y)
    linked = _connections(m, fleet, plants)
    stores = [store for key, each in linked.items() for store in _stores(m, fleet, resolution, time, key, each)]
    if m.scenario.records["SliceCalendar"]:  # there a level is kept, and needs room, while nothing moves it
        unlinked: dict[str, list[Connection]] = {direction: [] for direction in _LINKS}
        for r, s, y in ((r, s, y) for r, s in sites for y in m.years if (r, s, y) not in linked):
            whole = m[q.STORAGE_CAPACITY][r, s, y]
            stores.append(Store(r, NONE, s, NONE, y, 1.0, whole, time.steps(time.tree.depth, y), unlinked))
    m.add(storage_ownership, stores)
    for direction, declared in _RATE_RULES.items():
        m.add(declared, stores, direction)
    return stores


def _sites(m: Model, resolution: Resolution) -> list[tuple[str, str]]:
    """A storage lies where its technologies run."""
    regions = m.scenario.tree("r")
    linked = [key for direction in _LINKS for key in _link_support(m, direction, "r", "t", "s")]
    levels: dict[str, dict[int, str]] = defaultdict(dict)
    for _, t, s in linked:
        levels[s][resolution.technology(t).region_dispatch] = t
    for s, found in levels.items():
        if len(found) > 1:
            names = " and ".join(map(repr, found.values()))
            message = f"{names} share storage {s!r} but run at different levels of regions. Align FuelResolution."
            m.problems.error("no-meaning", "TechnologyToStorage", message)
    named = [(r, s) for r, _, s in linked]
    for table in _NEED_CAPACITY:
        named += [(leaf, s) for r, s in m.scenario[table].support("r", "s") for leaf in regions.leaves_below(r)]
    return list(dict.fromkeys((regions.at_level(r, max(levels[s], default=regions.depth)), s) for r, s in named))


def _link_support(m: Model, direction: str, *columns: str) -> list[Key]:
    tables = (_LINKS[direction], _RATIOS[direction])
    return list(dict.fromkeys(key for table in tables for key in m.scenario[table].support(*columns)))


def link_factor(m: Model, direction: str, r: str, t: str, s: str, mode: str) -> float:
    """The energy that a unit of the mode's activity moves: its ratio, or else 1 if its switch is on."""
    return m.scenario[_RATIOS[direction]](r, t, s, mode) or float(m.scenario[_LINKS[direction]](r, t, s, mode) == 1)


def _life(m: Model, r: str, s: str) -> float:
    return m.required(m.scenario["OperationalLifeStorage"].get(r, s), "OperationalLifeStorage", r=r, s=s)


@rule("r s y", "ResidualStorageCapacity")
def total_storage_capacity(m: Model, sites: list[tuple[str, str]]) -> Relations:
    """storage capacity(y) = residual(y) + sum of new storage capacity(v) for 0 <= y - v < life"""
    capacity, variables = m[q.STORAGE_CAPACITY], m.variables("storage_capacity", "r s y")
    accumulated, lowest = m[q.ACCUMULATED_STORAGE_CAPACITY], m[q.LOWEST_LEVEL]
    for r, s in sites:
        for y in m.years:
            key, life = (r, s, y), _life(m, r, s)
            accumulated[key] = total(m[q.NEW_STORAGE_CAPACITY][r, s, v] for v in m.horizon.so_far if 0 <= y - v < life)
            capacity[key] = variables(key)
            lowest[key] = m.scenario["MinStorageCharge"](*key) * capacity[key]
            yield key, equal(capacity[key] - accumulated[key], m.scenario["ResidualStorageCapacity"](*key), 1.0)


@rule("r s y", "StorageFullLoadHours")
def full_load_hours(m: Model, fleet: Fleet, sites: list[tuple[str, str]]) -> Relations:
    """new storage capacity = StorageFullLoadHours / 8760 * sum over discharging t of new capacity * CAU"""
    hours = m.scenario["StorageFullLoadHours"]
    if not hours:
        return
    new, linked = m[q.NEW_CAPACITY].summed("r", "t", "y"), _link_support(m, "discharge", "t", "s", "m")
    for r, s in sites:
        technologies = dict.fromkeys(
            t for t, store, mode in linked if store == s and link_factor(m, "discharge", r, t, s, mode)
        )
        units = {
            site: unit
            for t in technologies
            for site in fleet.pools.get((r, t), ())
            if (unit := m.scenario["CapacityToActivityUnit"].get(site.r, t)) is not None
        }
        for y in m.years if units else ():
            if (duration := hours.get(r, s, y)) is not None:
                hourly = linear((unit / HOURS_PER_YEAR, new[site.r, site.t, y]) for site, unit in units.items())
                yield (r, s, y), equal(m[q.NEW_STORAGE_CAPACITY][r, s, y] - duration * hourly, 0, hourly)


def _book_costs(m: Model, accounts: Accounts, r: str, s: str, y: int) -> None:
    scenario, key = m.scenario, (r, s, y)
    if (unit := scenario["CapitalCostStorage"](*key)) < 0:
        accounts.note_negative((r, "storage", s, "capital", y), "CapitalCostStorage")
    capital = linear([(unit, m[q.NEW_STORAGE_CAPACITY][key])])
    interest = scenario["InterestRateStorage"].get(*key)
    paid_over = scenario["EconomicLifeStorage"].get(*key) if accounts.by_annuity else None
    book_investment(m, accounts, Investment(r, "storage", s, y, capital, _life(m, r, s), interest, paid_over))

    capacity, previous = m[q.STORAGE_CAPACITY], m.horizon.previous(y)
    before: Expr = capacity[r, s, previous] if previous else scenario["ResidualStorageCapacity"](r, s, m.horizon.first)
    accounts.book_running((r, "storage", s, "fixed", y), scenario["FixedCostStorage"](*key), capacity[key], before)


def _connections(m: Model, fleet: Fleet, plants: list[Plant]) -> dict[Key, dict[str, list[Connection]]]:
    """By (r, s, y), the modes that charge and discharge."""
    found: dict[Key, dict[str, list[Connection]]] = defaultdict(lambda: {direction: [] for direction in _LINKS})
    for direction, table in _LINKS.items():
        candidates = defaultdict(list)
        for t, s, mode in _link_support(m, direction, "t", "s", "m"):
            candidates[t].append((s, mode))
        for plant in plants:
            for s, mode in candidates.get(plant.t, ()):
                if mode not in plant.modes or not (factor := link_factor(m, direction, plant.r, plant.t, s, mode)):
                    continue
                ratios = fleet.recipe(plant.r, plant.t, plant.v, plant.y)[mode]
                has_fuel = any(ratio.is_output == (direction == "discharge") for ratio in ratios)
                if has_fuel or m.scenario[_RATIOS[direction]](plant.r, plant.t, s, mode):
                    found[plant.r, s, plant.y][direction].append((plant, plant.modes[mode], factor))
                else:
                    needs = "an InputActivityRatio" if direction == "charge" else "an OutputActivityRatio"
                    message = f"Mode {mode!r} of {plant.t!r} does not {direction} {s!r}, because it lacks {needs}."
                    m.problems.warn("no-effect", table, f"{message} Add one, or delete the row.")
    return found


def _stores(
    m: Model,
    fleet: Fleet,
    resolution: Resolution,
    time: Time,
    key: Key,
    linked: dict[str, list[Connection]],
) -> Iterator[Store]:
    r, s, y = key
    plants = [plant for connections in linked.values() for plant, *_ in connections]
    steps = time.steps(max(plant.steps.level for plant in plants), y)
    if steps.level == 0:
        message = f"Storage {s!r} needs slices, but its technologies run once a year. Give their fuels slices."
        m.problems.error("no-meaning", "TechnologyToStorage", message)
    owners = {tuple(fleet.pools[r, plant.t][0].owners.items()) for plant in plants}
    if len(owners) > 1:
        message = f"Agents own only some of the technologies of storage {s!r}. Let all of them serve the same demand."
        m.problems.error("no-meaning", "AgentQuantity", message)

    # It lies at the nodes where it has a share and can be both charged and discharged; the rest of it is regional.
    shares = resolution.node_shares("NodalDistributionStorageCapacity", r, s, y)
    nodes = {
        n: share for n, share in shares.items() if all(any(p.n == n for p, *_ in each) for each in linked.values())
    }
    places = {**nodes, NONE: max(0.0, 1 - sum(nodes.values()))}
    for a, owned in owners.pop():
        for n, share in places.items():
            connections = {
                direction: [
                    (p, rates, factor) for p, rates, factor in each if p.a == a and (p.n if p.n in nodes else NONE) == n
                ]
                for direction, each in linked.items()
            }
            if any(connections.values()):
                capacity = linear([(share * owned, m[q.STORAGE_CAPACITY][key])])
                # A minimum charge arrives by these shares, so under one the capacity must follow them too.
                if a != NONE and not m.scenario["MinStorageCharge"](*key):
                    capacity = m.variables("owned_storage", "r s a y")((r, s, a, y))
                yield Store(r, n, s, a, y, share * owned, capacity, steps, connections)


@rule("r s y")
def storage_ownership(m: Model, stores: list[Store]) -> Relations:
    """sum over agents of the storage capacity that each owns = storage capacity"""
    owned = defaultdict(list)
    for store in stores:
        if store.a != NONE and not m.scenario["MinStorageCharge"](store.r, store.s, store.y):
            owned[store.r, store.s, store.y].append(store.capacity)
    for key, parts in owned.items():
        yield key, equal(total(parts) - m[q.STORAGE_CAPACITY][key])


def _rate_limit(m: Model, stores: list[Store], direction: str) -> Relations:
    param = m.scenario[f"StorageMax{direction.capitalize()}Rate"]
    by_site = defaultdict(list)
    for store in stores:
        by_site[store.r, store.s].append(store)
    for (r, s), most in param.limits(()):
        regions = scope.covered(m, "r", {"r": r})
        for pooled in (region for region in scope.above(m, regions) if (region, s) in by_site):
            scope.refuse_too_fine(m, param, (r, s), pooled)
        together = defaultdict(list)
        for store in (store for region in regions for store in by_site.get((region, s), ())):
            together[store.n, store.y].append(store)
        for (n, y), parts in together.items():
            steps = max((part.steps for part in parts), key=lambda each: each.level)
            for label, *terms in zip(steps.labels, *(part.rates(direction, steps) for part in parts), strict=True):
                yield (r, n, s, label, y), at_most(linear(term for part in terms for term in part), most, 1.0)


_RATE_RULES = {
    direction: rule("r n s l y", table, name=table, equation=f"rate of {direction}(l) <= {table}")(_rate_limit)
    for direction, table in (("charge", "StorageMaxChargeRate"), ("discharge", "StorageMaxDischargeRate"))
}
