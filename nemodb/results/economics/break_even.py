"""What one more unit of capacity would earn over its life at the run's prices, if it were run at its best.

The solver's duals cannot say that of a plant that is not built, as any that are high enough to keep it so will do.
"""

from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from itertools import accumulate

import numpy as np

from nemodb.model.base import quantities as q
from nemodb.model.base.algebra import Expr, Var, is_number, number
from nemodb.model.base.model import NONE, Model
from nemodb.model.base.rules import Role
from nemodb.model.build import System
from nemodb.model.costs.learning import cluster
from nemodb.model.technologies.capacity import MAY_REOPEN
from nemodb.model.technologies.operation import minimum_shares, ramp_limits
from nemodb.model.technologies.plants import Plant
from nemodb.model.technologies.sites import Site
from nemodb.query.tree import Key
from nemodb.results.economics.valuation import Array, Valuation, Worth, merged, terms, worth, worths

_MARKET = (Role.TARGET, Role.PRICE)
_ROUNDING = 1e-12  # as a share of the largest cost


class Earnings:
    """Of one unit of capacity."""

    def __init__(self, system: System, valuation: Valuation) -> None:
        self._system, self._m, self._valuation = system, system.model, valuation
        self._market = merged(valuation.accounts(*_MARKET, Role.CURVE))
        self._rents = Worth(float)
        self._runs: dict[int, list[tuple[Plant, Plant, Site]]] = defaultdict(list)  # by the capacity's variable
        for run in system.reduced.plants:
            for plant in run.members or [system.reduced.idle.get(run, run)]:
                for site, capacity in zip(plant.sites, plant.capacity, strict=True):
                    self._runs[id(capacity)].append((run, plant, site))
        self._best: dict[tuple[Plant, Site], float] = {}  # without rents
        self._yearly: dict[int, float] = {}
        self._keys = _unbuilt_keys(system)

    def after_limits(self) -> Earnings:
        """Less what the technology's own limits take as rent. What no limit touches is worked out only once."""
        net = copy(self)
        net._rents, net._yearly = self._valuation.of_role(Role.LIMIT), {}
        return net

    def runs_on(self, capacity: Expr) -> bool:
        return id(capacity) in self._runs

    def in_year(self, capacity: Expr) -> float:
        """Its margin on running and what is paid for its standing there, less its fixed cost."""
        if id(capacity) not in self._yearly:
            running = sum(
                plant.share * self._at_best(run, plant, site) for run, plant, site in self._runs[id(capacity)]
            )
            self._yearly[id(capacity)] = running + worth([self._market, self._rents], capacity)
        return self._yearly[id(capacity)]

    def capacities(self, site: Site, a: str, built: int) -> dict[int, Expr]:
        """The capacity that a unit built in that year is part of, in each year of its life."""
        v, life = built if site.type == "emerging" else NONE, self._system.fleet.life(site, built)
        return {y: self._m[q.CAPACITY][site.r, site.t, a, v, y] for y in self._m.years if 0 <= y - built < life}

    def investment(self, site: Site, a: str, built: int) -> float:
        """The discounted capital cost of one more unit. On a learning curve, that is the slope where it stands."""
        m, key = self._m, (site.r, site.t, built)
        if learner := next((each for each in self._system.learners if each.site is site), None):
            _, slope = learner.curve.chord(learner.curve.segment(number(m[q.CUMULATIVE_CAPACITY][key])))
            return slope * m[q.CAPITAL_WEIGHT][key]
        valuation, new = self._valuation, decision_of(m, site, a, built)
        return worth([valuation.added], new) - worth([valuation.cost, valuation.of_role(Role.CURVE)], new)

    def over_life(self, site: Site, a: str, built: int) -> float:
        """The price of a cluster's key that is not built can be too low, so a member also bears what the key loses."""
        earned = self._own(site, a, built)
        for weight, key, owner in self._keys.get((id(decision_of(self._m, site, a, built)), built), ()):
            earned += weight * (self._own(key, owner, built) - self.investment(key, owner, built))
        return earned

    def _own(self, site: Site, a: str, built: int) -> float:
        """With its subsidy. It closes early where it may and where that pays."""
        m, key = self._m, (site.r, site.t, built)
        yearly = [self.in_year(capacity) for capacity in self.capacities(site, a, built).values()]
        if (retirement := m.scenario["EarlyRetirement"](site.r, site.t)) == MAY_REOPEN:
            earned = sum(max(each, 0.0) for each in yearly)
        else:
            earned = max(accumulate(yearly, initial=0.0)) if retirement else sum(yearly)
        subsidy = max(worth([self._market], m[q.SUBSIDY][key]), 0.0) * m.scenario["TechnologySubsidy"](*key)
        on_building = [*map(self._valuation.of_role, _MARKET), self._valuation.added, self._rents]
        return earned + worth(on_building, decision_of(m, site, a, built)) + subsidy

    def _at_best(self, run: Plant, plant: Plant, site: Site) -> float:
        m = self._m
        pooled = len(plant.sites) > 1
        modes = [
            mode for mode in plant.recipe if not pooled or m.scenario.processes.runs(site.r, site.t, mode, plant.y)
        ]
        if not modes or all(each is None for each in plant.potential):
            return 0.0
        widths = np.array(run.steps.widths)
        rents = self._by_step(self._rents, run, plant, modes, widths) if self._rents else None
        if rents is not None and rents.any():
            return self._optimum(plant, self._by_step(self._market, run, plant, modes, widths) + rents, widths)
        if (plant, site) not in self._best:
            self._best[plant, site] = self._optimum(
                plant, self._by_step(self._market, run, plant, modes, widths), widths
            )
        return self._best[plant, site]

    def _by_step(self, account: Worth, run: Plant, plant: Plant, modes: list[str], widths: Array) -> Array:
        """The worth of each mode's rate in each step."""
        margins = np.array([worths(account, run.variables[mode]) for mode in modes])
        if run.members:  # their costs are on the yearly activity of each
            yearly = [worth([account], self._m[q.ACTIVITY][*plant.key, mode, plant.y]) for mode in modes]
            margins += np.outer(yearly, widths)
        return margins

    def _optimum(self, plant: Plant, margins: Array, widths: Array) -> float:
        m, most = self._m, np.array([each or 0.0 for each in plant.potential])
        least = most * minimum_shares(m, plant)
        floor, ceiling = (
            m.scenario[table].peek(plant.r, plant.t, plant.y)
            for table in ("MinimumAnnualUtilization", "MaximumAnnualUtilization")
        )
        energy = (most @ widths) * np.array([floor or 0.0, 1.0 if ceiling is None else ceiling])
        if ramps := list(ramp_limits(m, plant, self._system.time)):
            return _best_with_ramps(margins, widths, least, most, energy, ramps)
        best = margins.max(axis=0)
        if not floor and ceiling in (None, 1):
            return float(best @ np.where(best > 0, most, least))
        return _best_in_merit_order(best, widths, least, most, energy)


def decision_of(m: Model, site: Site, a: str, y: int) -> Var:
    return next(terms(m[q.NEW_CAPACITY][site.r, site.t, a, y]))[1]


def _unbuilt_keys(system: System) -> dict[tuple[int, int], list[tuple[float, Site, str]]]:
    """By a member's decision and year: how much it needs of each key that is not built then, and that key's owner."""
    m, keys = system.model, defaultdict(list)
    owners = {(site, y): a for site, a, y in buildable(system)} if cluster.name in m.rules else {}
    for (site, y), a in owners.items():
        constraint = m.constraint(cluster.name, (site.r, site.t, y))
        if constraint is not None and number(m[q.NEW_CAPACITY][site.r, site.t, a, y]) <= 0:
            for factor, member in terms(constraint.body):
                if factor < 0:
                    keys[id(member), y].append((-factor, site, a))
    return keys


def _best_in_merit_order(margins: Array, widths: Array, least: Array, most: Array, energy: Array) -> float:
    """Beyond its minimum, it runs in the best steps first: in all that pay, as far as its yearly range allows."""
    order = np.argsort(-margins / widths)
    room = ((most - least) * widths)[order]
    base = least @ widths
    wanted = np.clip(base + room[margins[order] > 0].sum(), *energy) - base
    taken = np.clip(wanted - (np.cumsum(room) - room), 0, room)
    return float(margins @ least + (margins / widths)[order] @ taken)


def _best_with_ramps(
    margins: Array, widths: Array, least: Array, most: Array, energy: Array, ramps: list[tuple[int, int, float]]
) -> float:
    """Ramps tie the steps together, which takes a small linear problem. Its columns are the modes' rates."""
    from scipy import optimize, sparse  # seldom needed, and slow to load

    if margins.max() <= 0 and not least.any() and not energy[0]:
        return 0.0
    (modes, steps), unit, price = margins.shape, most.max() or 1.0, np.abs(margins).max() or 1.0
    before, after, rates = map(np.array, zip(*ramps, strict=True))
    each_step = sparse.eye_array(steps, format="csr")
    summed = sparse.hstack([each_step] * modes)
    allowed = np.tile(rates * most[after], modes) / unit
    constraints = [
        optimize.LinearConstraint(summed, least / unit, most / unit),
        optimize.LinearConstraint(np.tile(widths, modes), *(energy / unit)),
        optimize.LinearConstraint(sparse.block_diag([each_step[after] - each_step[before]] * modes), -allowed, allowed),
    ]
    best = optimize.milp(-margins.ravel() / price, constraints=constraints)
    return -best.fun * unit * price if best.success else 0.0


def buildable(system: System) -> Iterator[tuple[Site, str, int]]:
    """Each site, owner and year in which the model could build."""
    m = system.model
    for (r, t, a, y), new in m[q.NEW_CAPACITY].items():
        if y in m.years and not is_number(new):
            yield system.fleet.sites[r, t], a, y


def break_even_costs(system: System, earnings: Earnings) -> dict[Key, float]:
    """By (r, t, y), for the owner that would pay most."""
    costs: dict[Key, float] = {}
    for site, a, y in buildable(system):
        if weight := system.model[q.CAPITAL_WEIGHT][key := (site.r, site.t, y)]:
            costs[key] = max(earnings.over_life(site, a, y) / weight, costs.get(key, -np.inf))
    return costs


def duals_of_bans(system: System, valuation: Valuation, earnings: Earnings) -> dict[tuple[str, Key], float]:
    """For the limits of 0 on capacity: the least duals that keep what they ban from being built.

    What a year's unit would gain goes to the ban on building it, or else to the last ban on capacity in its life.
    """
    m, bans = system.model, valuation.bans
    duals: dict[tuple[str, Key], float] = defaultdict(float)
    rounding = _ROUNDING * max(map(abs, valuation.cost.values()), default=0.0)
    for site, a, y in buildable(system) if bans else ():
        decision = decision_of(m, site, a, y)
        variables = [decision] if id(decision) in bans else earnings.capacities(site, a, y).values()
        if banning := [bans[id(variable)] for variable in variables if id(variable) in bans]:
            gain = earnings.over_life(site, a, y) - earnings.investment(site, a, y) + sum(duals[ban] for ban in banning)
            duals[banning[-1]] -= gain if gain > rounding else 0.0
    return duals
