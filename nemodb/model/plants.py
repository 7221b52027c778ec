"""Plants: the units that run. Each has activity by mode and step, from which its flows of fuel follow."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from nemodb.model.algebra import Expr, Term
from nemodb.model.core import NONE, Model
from nemodb.model.fleet import Fleet, Ratio, Recipe
from nemodb.model.flows import Flow, Flows, Kind
from nemodb.model.resolution import Resolution
from nemodb.model.steps import Rates, Steps, Time
from nemodb.query.scenario import Record
from nemodb.query.tree import Key, Member


@dataclass(eq=False)
class Plant:
    """A technology's capacity in one region and year; apart by node, owner and vintage where those apply."""

    r: str
    n: str
    t: str
    a: str
    v: Member
    y: int
    capacity: list[Expr]  # of each site in its pool: a variable or a number
    share: float  # of that capacity, at this node
    steps: Steps
    modes: dict[str, Rates] = field(default_factory=dict)
    # The most activity per unit of capacity in each step; None where the data sets no limit.
    potential: list[float | None] = field(default_factory=list)

    @property
    def key(self) -> Key:
        return self.r, self.n, self.t, self.a, self.v

    def capacity_terms(self, factor: float) -> list[Term]:
        return [(factor * self.share, capacity) for capacity in self.capacity]

    def activity_terms(self, step: int) -> list[Term]:
        return [(1.0, rates.items[step]) for rates in self.modes.values()]


class PlantBuilder:
    def __init__(self, m: Model, fleet: Fleet, resolution: Resolution, time: Time, flows: Flows) -> None:
        self._m, self._fleet, self._resolution, self._time, self._flows = m, fleet, resolution, time, flows
        self._rates = m.variables("activity", "r n t a v m l y", operational=True)
        self._totals = m.ledger("activity", "r n t a v m y")
        self._discharging = defaultdict(list)
        for table in ("TechnologyFromStorage", "StorageDischargeRatio"):
            for t, mode, s in m.scenario[table].support("t", "m", "s"):
                self._discharging[t, mode].append(s)
        self._links = {(row["r"], row["t"], row["m"]): row for row in m.scenario.records["TechnologyLink"]}
        self._used_links: set[int] = set()

    def build(self, annual: set[tuple[str, str]]) -> list[Plant]:
        """The plants of every pool. Those of the pools in `annual` run once a year, whatever their fuels."""
        pooled: dict[Key, list[Expr]] = defaultdict(list)
        for (r, t, a, v, y), capacity in self._m.ledger("capacity").items():
            if y in self._m.years:
                pooled[self._fleet.sites[r, t].runs_in, t, a, v, y].append(capacity)
        plants = []
        for (r, t, a, v, y), capacity in pooled.items():
            if not (recipe := self._fleet.recipe(r, t, v, y)):
                continue
            level = max(self._resolution.slice_level(ratio.f) for ratios in recipe.values() for ratio in ratios)
            steps = self._time.steps(0 if (r, t) in annual else level, y)
            for n, share, modes in self._placements(r, t, a, y, recipe):
                plant = Plant(r, n, t, a, v, y, capacity, share, steps)
                plant.potential = potential(self._m, self._fleet, plant, steps)
                for mode, ratios in modes.items():
                    self._add_mode(plant, mode, ratios)
                plants.append(plant)
        self._report_idle_links()
        return plants

    def _placements(self, r: str, t: str, a: str, y: int, recipe: Recipe) -> Iterator[tuple[str, float, Recipe]]:
        """(node, share of capacity, modes). What no node holds can still run the modes that need no network."""
        regional = {
            mode: ratios
            for mode, ratios in recipe.items()
            if not any(self._resolution.network_type(r, ratio.f, y) for ratio in ratios)
        }
        nodal = len(regional) < len(recipe)
        shares = self._resolution.node_shares("NodalDistributionTechnologyCapacity", r, t, y) if nodal else {}
        if not shares:
            yield NONE, 1.0, recipe
            return
        if a != NONE:
            message = f"Agents own {t!r}, which lies at nodes of {r!r}. Agents have no nodes: drop one or the other."
            self._m.problems.error("no-meaning", "AgentQuantity", message)
        yield from ((n, share, recipe) for n, share in shares.items())
        if regional and (rest := 1 - sum(shares.values())) > 1e-9:
            yield NONE, rest, regional

    def _add_mode(self, plant: Plant, mode: str, ratios: list[Ratio]) -> None:
        key = (*plant.key, mode)
        rates = Rates(plant.steps, [self._rates((*key, label, plant.y)) for label in plant.steps.labels])
        rates.named_total = self._totals[*key, plant.y] = self._m.named("yearly_activity", (*key, plant.y), rates.total)
        plant.modes[mode] = rates
        link = self._link(plant, mode)
        if link is not None:
            output = Kind.DELIVERY
        elif any(self._discharges(plant.r, plant.t, s, mode) for s in self._discharging.get((plant.t, mode), ())):
            output = Kind.DISCHARGE
        else:
            output = Kind.GENERATION
        for ratio in ratios:
            r = plant.r if link is None else self._link_end(link, ratio)
            nodal = self._resolution.network_type(r, ratio.f, plant.y)
            n = plant.n if nodal and r == plant.r else NONE
            if nodal and ratio.is_output and n == NONE:
                self._report_stranded(plant, r, ratio.f)
                continue
            kind = output if ratio.is_output else Kind.USE
            signed = self._signed(plant, mode, ratio)
            self._flows.add(Flow(kind, r, ratio.f, rates, signed, n, plant.t, plant.a, plant.v, mode))

    def _discharges(self, *key: str) -> bool:
        scenario = self._m.scenario
        return scenario["TechnologyFromStorage"](*key) == 1 or scenario["StorageDischargeRatio"](*key) > 0

    def _signed(self, plant: Plant, mode: str, ratio: Ratio) -> float | list[float]:
        sign = 1 if ratio.is_output else -1
        if not ratio.by_slice:
            return sign * ratio.val
        by_slice = self._m.scenario[ratio.table + "BySlice"]
        return [sign * by_slice(plant.r, plant.t, ratio.f, mode, label, plant.y) for label in plant.steps.labels]

    def _link(self, plant: Plant, mode: str) -> Record | None:
        for r in self._m.scenario.tree("r").lineage(plant.r) if self._links else ():
            for t in self._m.scenario.tree("t").lineage(plant.t):
                if link := self._links.get((r, t, mode)):
                    self._used_links.add(link.row)
                    return link
        return None

    def _link_end(self, link: Record, ratio: Ratio) -> str:
        r = link["target" if ratio.is_output else "source"]
        if not self._resolution.reaches_balance(r, ratio.f):
            message = f"{link} ends in {r!r}, but {ratio.f!r} is balanced in the regions below it. Name one of those."
            self._m.problems.error("no-meaning", link.table, message, [link.row])
        return r

    def _report_idle_links(self) -> None:
        for link in self._links.values():
            if link.row not in self._used_links:
                message = (
                    f"{link} has no effect: mode {link['m']!r} of {link['t']!r} does not run in {link['r']!r} in these "
                    "years. Give it activity ratios there, or name the region in which it runs."
                )
                self._m.problems.warn("no-effect", link.table, message, [link.row])

    def _report_stranded(self, plant: Plant, r: str, f: str) -> None:
        self._m.problems.warn(
            "output-without-node",
            "NodalDistributionTechnologyCapacity",
            f"{f!r} is balanced at the nodes of {r!r}, but {plant.t!r} has no share at any, so its output of it "
            "reaches no one. Give it shares in NodalDistributionTechnologyCapacity.",
        )


def potential(m: Model, fleet: Fleet, plant: Plant, steps: Steps) -> list[float | None]:
    """AvailabilityFactor * CapacityToActivityUnit in each step."""
    r, t, y = plant.r, plant.t, plant.y
    if fleet.pools[r, t][0].type == "unlimited":
        return [None] * len(steps)
    unit = m.scenario["CapacityToActivityUnit"].get(r, t)
    factors = [fleet.of_vintage("AvailabilityFactor", plant.v, r, t, label, y) for label in steps.labels]
    for table, missing in (("CapacityToActivityUnit", unit is None), ("AvailabilityFactor", None in factors)):
        if missing:
            message = (
                f"{table} has no row or default for {t!r} in {r!r}, so there its activity needs no capacity, as in "
                "NEMO. Add rows, or a default to DefaultParams."
            )
            m.problems.warn("no-limit", table, message)
    return [None if unit is None or factor is None else factor * unit for factor in factors]
