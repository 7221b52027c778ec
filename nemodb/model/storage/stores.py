"""Storage: its capacity and cost, and the stores that technologies charge and discharge."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from nemodb.model.base import quantities as q
from nemodb.model.base import scope
from nemodb.model.base.accounts import Accounts
from nemodb.model.base.algebra import Expr, Term, linear, number, total
from nemodb.model.base.dependences import Dependence
from nemodb.model.base.model import NONE, Model
from nemodb.model.base.rules import Relations, at_most, equal, rule
from nemodb.model.base.steps import HOURS_PER_YEAR, Rates, Steps, Time
from nemodb.model.costs.investment import Investment, book_investment, cost_per_unit
from nemodb.model.technologies.plants import Plant
from nemodb.model.technologies.sites import Fleet
from nemodb.query.resolution import Resolution
from nemodb.query.tree import ROOT, Key
from nemodb.query.without_process import capacity_without_process

_LINKS = {"charge": "TechnologyToStorage", "discharge": "TechnologyFromStorage"}
_RATIOS = {"charge": "StorageChargeRatio", "discharge": "StorageDischargeRatio"}

Connection = tuple[Plant, Rates, float]  # a mode's activity, and the energy that a unit of it moves


@dataclass(eq=False)
class Store:
    """A storage in one region and year. It has a store of its own at each of its nodes, and for each of its owners."""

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
    may_grow = _sites(m, resolution)
    sites = list(may_grow)
    new, variables = m[q.NEW_STORAGE_CAPACITY], m.variables("new_storage_capacity", "r s y")
    new.update({(r, s, y): variables((r, s, y)) if may_grow[r, s] else 0.0 for r, s in sites for y in m.years})
    m.add(total_storage_capacity, sites)
    m.add(full_load_hours, fleet, sites)
    for r, s in sites:
        for y in m.years:
            _book_costs(m, accounts, r, s, y)
    linked = _connections(m, fleet, plants)
    stores = [store for key, each in linked.items() for store in _stores(m, resolution, time, key, each)]
    if m.scenario.records["SliceCalendar"]:  # there a level is kept, and needs room, while nothing moves it
        unlinked: dict[str, list[Connection]] = {direction: [] for direction in _LINKS}
        for r, s, y in ((r, s, y) for r, s in sites for y in m.years if (r, s, y) not in linked):
            whole = m[q.STORAGE_CAPACITY][r, s, y]
            stores.append(Store(r, NONE, s, NONE, y, 1.0, whole, time.steps(time.tree.depth, y), unlinked))
    m.add(storage_ownership)
    for direction, declared in _RATE_RULES.items():
        m.add(declared, stores, direction)
    return stores


def _sites(m: Model, resolution: Resolution) -> dict[tuple[str, str], bool]:
    """Each (region, storage), and whether more of it may be built. A storage lies where its technologies run."""
    regions = m.scenario.tree("r")
    linked = [(r, t, s) for r, t, s, _ in m.scenario.processes.storage_links]
    levels: dict[str, dict[int, str]] = defaultdict(dict)
    for _, t, s in linked:
        levels[s][resolution.technology(t).region_dispatch] = t
    for s, found in levels.items():
        if len(found) > 1:
            names = " and ".join(map(repr, found.values()))
            message = (
                f"{names} share storage {s!r} but run at different levels of regions. Give their fuels the same "
                "region_dispatch in FuelResolution."
            )
            m.problems.error("no-meaning", "TechnologyToStorage", message)
    sites: dict[tuple[str, str], bool] = defaultdict(bool)
    for (r, s), may_grow in ({(r, s): True for r, _, s in linked} | capacity_without_process(m.scenario, "s")).items():
        sites[regions.at_level(r, max(levels[s], default=regions.depth)), s] |= may_grow
    return sites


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
    investment = Investment(r, "storage", s, y, capital, _life(m, r, s), interest, paid_over)
    book_investment(m, accounts, investment)
    if m.dependences.wanted:
        paid_on = cost_per_unit(m, accounts, investment) * m[q.NEW_STORAGE_CAPACITY][key]
        m.dependences.of_objective.append(Dependence("CapitalCostStorage", key, paid_on))

    capacity, previous = m[q.STORAGE_CAPACITY], m.horizon.previous(y)
    before: Expr = capacity[r, s, previous] if previous else residual_storage(m, r, s, m.horizon.first)
    account = (r, "storage", s, "fixed", y)
    accounts.book_running(account, scenario["FixedCostStorage"](*key), capacity[key], before)
    accounts.note_price("FixedCostStorage", key, account, capacity[key], before)


def residual_storage(m: Model, r: str, s: str, y: int) -> Expr:
    return m.given(m.scenario["ResidualStorageCapacity"](r, s, y), Dependence("ResidualStorageCapacity", (r, s, y)))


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
                _require_like_parts(m, plant, mode, s)
                ratios = fleet.recipe(plant.r, plant.t, plant.v, plant.y)[mode]
                has_fuel = any(ratio.is_output == (direction == "discharge") for ratio in ratios)
                if has_fuel or m.scenario[_RATIOS[direction]](plant.r, plant.t, s, mode):
                    found[plant.r, s, plant.y][direction].append((plant, plant.modes[mode], factor))
                else:
                    needs = "an InputActivityRatio" if direction == "charge" else "an OutputActivityRatio"
                    message = f"Mode {mode!r} of {plant.t!r} does not {direction} {s!r}, because it lacks {needs}."
                    m.problems.warn("no-effect", table, f"{message} Add one, or delete the row.")
    return found


def _require_like_parts(m: Model, plant: Plant, mode: str, s: str) -> None:
    """The mean of an input that only some parts of a pool have would let the storage give more than it got."""
    parts = (m.scenario.couplings.get((r, plant.t), ()) for r in m.scenario.tree("r").leaves_below(plant.r))
    if len({frozenset(f for its_mode, f in pairs if its_mode == mode) for pairs in parts} - {frozenset()}) > 1:
        message = (
            f"Mode {mode!r} of {plant.t!r} is linked to storage {s!r} and runs for {plant.r!r} as a whole, but has "
            "other fuels in each part. Give it the same fuels everywhere, or give each part a mode of its own."
        )
        m.problems.error("no-meaning", "InputActivityRatio", message)


def _stores(
    m: Model, resolution: Resolution, time: Time, key: Key, linked: dict[str, list[Connection]]
) -> Iterator[Store]:
    r, s, y = key
    plants = [plant for connections in linked.values() for plant, *_ in connections]
    steps = time.steps(max(plant.steps.level for plant in plants), y)
    if steps.level == 0:
        message = (
            f"Storage {s!r} needs slices, but its technologies run once a year. Balance their fuels by slice with "
            "FUEL.timesliced or FuelResolution."
        )
        m.problems.error("no-meaning", "TechnologyToStorage", message)
    # It lies at the nodes where it has a share and can be both charged and discharged; the rest of it is regional.
    shares = resolution.node_shares("NodalDistributionStorageCapacity", r, s, y)
    nodes = {
        n: share for n, share in shares.items() if all(any(p.n == n for p, *_ in each) for each in linked.values())
    }
    places = {**nodes, NONE: max(0.0, 1 - sum(nodes.values()))}
    if len(joined := sorted({plant.n for plant in plants} - {NONE, *nodes})) > 1:
        message = (
            f"Storage {s!r} is not at the nodes {', '.join(map(repr, joined))} of its technologies. As in NEMO, they "
            "share one storage, which moves energy between them without a line. Give it a share at each in "
            "NodalDistributionStorageCapacity, and a technology that charges and discharges it there."
        )
        m.problems.warn("storage-without-node", "NodalDistributionStorageCapacity", message)
    owners = _owners(m, key, plants)
    for a, owned in owners.items():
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
                if owners.keys() != {NONE} and not m.scenario["MinStorageCharge"](*key):
                    capacity = m.variables("owned_storage", "r s a y")((r, s, a, y))
                yield Store(r, n, s, a, y, share * owned, capacity, steps, connections)


def _owners(m: Model, key: Key, plants: list[Plant]) -> dict[str, float]:
    """Each owner of the storage's technologies, with its share of the storage's inflow and starting level."""
    (r, s, y), scenario = key, m.scenario
    by_region: dict[str, dict[str, float]] = {}
    for site in (site for plant in plants for site in plant.sites):
        for leaf in scenario.tree("r").leaves_below(site.r):
            owners = by_region.setdefault(leaf, dict(site.owners))
            if any(owners.get(a, 0.0) != site.owners.get(a, 0.0) for a in (*owners, *site.owners)):
                message = (
                    f"Agents own only some of the technologies of storage {s!r}. Let all of them serve the same demand."
                )
                m.problems.error("no-meaning", "AgentQuantity", message)
            owners.update(site.owners)
    shares = list(by_region.values())
    if any(each != shares[0] for each in shares) and (
        scenario["StorageInflow"](r, s, ROOT, y)
        or scenario["MinStorageCharge"](*key)
        or number(starting_energy(m, r, s))
    ):
        message = (
            f"The model has one storage {s!r} for {r!r} as a whole, but different agents own it in each region, so "
            "its inflow, starting level and minimum charge cannot be shared out. Set region_disaggregate to 1 in "
            "TechnologyType for its technologies."
        )
        m.problems.error("no-meaning", "AgentQuantity", message)
    return {a: sum(each.get(a, 0.0) for each in shares) / len(shares) for each in shares for a in each}


def starting_energy(m: Model, r: str, s: str) -> Expr:
    """What a storage holds when the first modelled year begins."""
    y = m.horizon.modelled[0]
    initial = m.given(m.scenario["StorageInitialLevel"](r, s), Dependence("StorageInitialLevel", (r, s)))
    return initial + m.scenario["StorageLevelStart"].in_year(y, r, s) * residual_storage(m, r, s, y)


@rule("r s y")
def storage_ownership(m: Model) -> Relations:
    """sum over agents of the storage capacity that each owns = storage capacity"""
    owned = defaultdict(list)
    for (r, s, _, y), capacity in m.variables("owned_storage", "r s a y").items():
        owned[r, s, y].append(capacity)
    for key, parts in owned.items():
        yield key, equal(total(parts) - m[q.STORAGE_CAPACITY][key])


def _rate_limit(m: Model, stores: list[Store], direction: str) -> Relations:
    param = m.scenario[f"StorageMax{direction.capitalize()}Rate"]
    by_site = defaultdict(list)
    for store in stores:
        by_site[store.r, store.s].append(store)
    limits: list[tuple[list[Key], str, float]] = []  # the keys of its rows, the region that it holds in, and its value
    on_parts: dict[Key, dict[Key, float]] = defaultdict(dict)
    for (r, s), most in param.limits(()):
        pool = next((each for each in scope.above(m, scope.covered(m, "r", {"r": r})) if (each, s) in by_site), None)
        if pool is None:
            limits.append(([(r, s)], r, most))
        elif m.scenario.processes.exists(r, "s", s):
            on_parts[pool, s][r, s] = most
    for (pool, s), rows in on_parts.items():
        needed = [r for r in m.scenario.tree("r").leaves_below(pool) if m.scenario.processes.exists(r, "s", s)]
        if (summed := scope.sum_by_pool(m, param, rows, pool, needed)) is not None:
            limits.append((list(rows), pool, summed))
    for keys, region, most in limits:
        (r, s), inputs = keys[0], tuple(Dependence(param.name, key) for key in keys)
        regions = scope.covered(m, "r", {"r": region})
        together = defaultdict(list)
        for store in (store for region in regions for store in by_site.get((region, s), ())):
            together[store.n, store.y].append(store)
        for (n, y), parts in together.items():
            steps = max((part.steps for part in parts), key=lambda each: each.level)
            for label, *terms in zip(steps.labels, *(part.rates(direction, steps) for part in parts), strict=True):
                yield (r, n, s, label, y), at_most(linear(term for part in terms for term in part), most, 1.0, inputs)


_RATE_RULES = {
    direction: rule("r n s l y", table, name=table, equation=f"rate of {direction}(l) <= {table}")(_rate_limit)
    for direction, table in (("charge", "StorageMaxChargeRate"), ("discharge", "StorageMaxDischargeRate"))
}
