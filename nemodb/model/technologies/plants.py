"""Plants: the units that run, each a technology's capacity in one place and year."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from nemodb.model.base import quantities as q
from nemodb.model.base.algebra import Expr, Term
from nemodb.model.base.model import NONE, Model
from nemodb.model.base.steps import Rates, Steps, Time
from nemodb.model.technologies.pooled_modes import Portion, Portions, share_pool
from nemodb.model.technologies.sites import Fleet, Recipe, Site
from nemodb.query.resolution import Resolution
from nemodb.query.tree import Key, Member


@dataclass(eq=False)
class Plant:
    """The capacity that runs as one. A technology has several plants if it lies at nodes, has owners or is emerging."""

    r: str
    n: str
    t: str
    a: str
    v: Member
    y: int
    sites: list[Site]  # whose capacity it pools
    capacity: list[Expr]  # of each of them: a variable or a number
    share: float  # of that capacity, at this node
    recipe: Recipe
    steps: Steps
    potential: Sequence[float | None]  # the most activity per unit of capacity in each step; None for no limit
    portions: Portions
    modes: dict[str, Rates] = field(default_factory=dict)  # its activity
    variables: dict[str, list[Expr]] = field(init=False)  # the same, which undoing a shortcut leaves alone
    idle: bool = False  # it is known to have no capacity
    members: list[Plant] = field(default_factory=list)  # the plants that it runs for, if they are run as one
    parts: list[Plant] = field(default_factory=list)  # those members, pooled by availability if it differs

    def __post_init__(self) -> None:
        self.variables = {}  # a copy by `replace` has its own

    @property
    def key(self) -> tuple[str, str, str, str, Member]:
        return self.r, self.n, self.t, self.a, self.v

    def capacity_terms(self, factor: float) -> list[Term]:
        return [(factor * self.share, capacity) for capacity in self.portions.running or self.capacity]

    def only(self, portion: Portion) -> Plant:
        modes = {mode: self.modes[mode] for mode in portion.modes}
        return replace(self, capacity=portion.capacity, modes=modes, portions=Portions())

    def activity_terms(self, step: int) -> list[Term]:
        return [(1.0, rates.items[step]) for rates in self.modes.values()]


def find_plants(m: Model, fleet: Fleet, resolution: Resolution, time: Time) -> list[Plant]:
    """Find the plants of every technology. Each runs at the finest level of regions and time of its fuels."""
    pooled: dict[Key, dict[Site, Expr]] = defaultdict(dict)
    for (r, t, a, v, y), capacity in m[q.CAPACITY].items():
        site = fleet.sites[r, t]
        # In a pool, a site without a process would otherwise run with that of its neighbours.
        if y in m.years and (r == site.runs_in or m.scenario.processes.runs(r, t, None, y, v)):
            pooled[site.runs_in, t, a, v, y][site] = capacity
    plants = []
    for (r, t, a, v, y), capacities in pooled.items():
        sites, amounts = list(capacities), list(capacities.values())
        recipe, portions = share_pool(m, sites, a, v, y, fleet.recipe(r, t, v, y))
        if recipe:
            level = max(resolution.slice_level(ratio.f) for ratios in recipe.values() for ratio in ratios)
            steps = time.steps(level, y)
            unlimited = all(site.type == "unlimited" for site in sites)
            potential = [None] * len(steps) if unlimited else _potential(m, r, t, v, steps)
            for n, share, modes in _placements(m, resolution, r, t, a, y, recipe):
                plants.append(Plant(r, n, t, a, v, y, sites, amounts, share, modes, steps, potential, portions))
    return plants


def _placements(
    m: Model, resolution: Resolution, r: str, t: str, a: str, y: int, recipe: Recipe
) -> Iterator[tuple[str, float, Recipe]]:
    """(node, share of capacity, modes). What no node holds can still run the modes that need no network."""
    regional = {
        mode: ratios
        for mode, ratios in recipe.items()
        if not any(resolution.network_type(r, ratio.f, y) for ratio in ratios)
    }
    nodal = len(regional) < len(recipe)
    shares = resolution.node_shares("NodalDistributionTechnologyCapacity", r, t, y) if nodal else {}
    if not shares:
        yield NONE, 1.0, recipe
        return
    if a != NONE:
        message = (
            f"Agents own {t!r}, which lies at nodes of {r!r}, but an agent cannot be placed at a node. Delete either "
            "its rows in NodalDistributionTechnologyCapacity or its fuel's rows in AgentQuantity."
        )
        m.problems.error("no-meaning", "AgentQuantity", message)
    yield from ((n, share, recipe) for n, share in shares.items())
    if regional and (rest := 1 - sum(shares.values())) > 1e-9:
        yield NONE, rest, regional


def _potential(m: Model, r: str, t: str, v: Member, steps: Steps) -> list[float | None]:
    """AvailabilityFactor * CapacityToActivityUnit in each step."""
    unit = m.scenario["CapacityToActivityUnit"].get(r, t)
    if isinstance(v, int):
        factors = [m.scenario["AvailabilityFactorByVintage"].get(r, t, label, v, steps.y) for label in steps.labels]
    else:
        factors = m.scenario["AvailabilityFactor"].along("l", steps.labels, r, t, steps.y)
    for table, missing in (("CapacityToActivityUnit", unit is None), ("AvailabilityFactor", None in factors)):
        if missing:
            message = (
                f"{table} has no row or default for {t!r} in {r!r}, so there its activity needs no capacity, as in "
                "NEMO. Add rows, or a default to DefaultParams."
            )
            m.problems.warn("no-limit", table, message)
    return [None if unit is None or factor is None else factor * unit for factor in factors]
