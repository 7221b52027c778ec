"""How hard a plant may and must run: availability, utilization and ramping."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

from nemodb.model.base.algebra import Expr, linear
from nemodb.model.base.dependences import Dependence
from nemodb.model.base.model import NONE, Model
from nemodb.model.base.rules import Relations, Role, at_least, at_most, rule
from nemodb.model.base.steps import Time
from nemodb.model.technologies.plants import Plant
from nemodb.model.technologies.sites import vintage_key
from nemodb.query.tree import Key

_STEP = "r n t a v l y"
_MODE_STEP = "r n t a v m l y"
_YEAR = "r n t a v m y"


def add_operation(m: Model, plants: list[Plant], time: Time) -> None:
    m.add(capacity_limit, plants)
    m.add(pooled_mode_limit, plants)
    m.add(joint_capacity_limit, plants)
    m.add(regional_capacity_limit, plants)
    m.add(minimum_utilization, plants)
    m.add(maximum_annual_utilization, plants)
    m.add(minimum_annual_utilization, plants)
    m.add(ramping, plants, time)


@rule(_STEP, "AvailabilityFactor", "CapacityToActivityUnit", role=Role.OPERATION)
def capacity_limit(m: Model, plants: list[Plant]) -> Relations:
    """sum over modes of activity(l) <= capacity * AvailabilityFactor(l) * CapacityToActivityUnit"""
    for plant in plants:
        key = plant.key
        for i, (label, most) in enumerate(zip(plant.steps.labels, plant.potential, strict=True)):
            if most is not None:
                yield (*key, label, plant.y), at_most(linear(plant.activity_terms(i) + plant.capacity_terms(-most)), 0)


@rule(_MODE_STEP, "AvailabilityFactor", "CapacityToActivityUnit", role=Role.OPERATION)
def pooled_mode_limit(m: Model, plants: list[Plant]) -> Relations:
    """Where only some regions of a pool have a mode: the same for their capacity and the modes that only they have"""
    for plant in plants:
        for portion in plant.portions.distinct_ceilings:
            part = plant.only(portion)
            for i, (label, most) in enumerate(zip(plant.steps.labels, plant.potential, strict=True)):
                if most is not None:
                    body = linear(part.activity_terms(i) + part.capacity_terms(-most))
                    yield (*plant.key, portion.name, label, plant.y), at_most(body, 0)


@rule(_STEP, role=Role.OPERATION)
def joint_capacity_limit(m: Model, plants: list[Plant]) -> Relations:
    """Where plants of different availability are run as one, the same with the sum over them on the right"""
    for plant in plants:
        for i, label in enumerate(plant.steps.labels if plant.parts else ()):
            available = [term for part in plant.parts for term in part.capacity_terms(-(part.potential[i] or 0.0))]
            yield (*plant.key, label, plant.y), at_most(linear(plant.activity_terms(i) + available), 0)


@rule(_STEP, "AvailabilityFactor", "CapacityToActivityUnit", role=Role.OPERATION)
def regional_capacity_limit(m: Model, plants: list[Plant]) -> Relations:
    """Where node shares add up to more than 1, the same for the sum over nodes"""
    nodal: dict[Key, list[Plant]] = defaultdict(list)
    for plant in plants:
        if plant.n != NONE:
            nodal[plant.r, NONE, plant.t, plant.a, plant.v, plant.y].append(plant)
    for (*key, y), parts in nodal.items():
        first = parts[0]
        for i, most in enumerate(first.potential if sum(part.share for part in parts) > 1 + 1e-9 else ()):
            if most is not None:
                terms = [term for part in parts for term in part.activity_terms(i)]
                terms += first.capacity_terms(-most / first.share)
                yield (*key, first.steps.labels[i], y), at_most(linear(terms), 0)


@rule(_MODE_STEP, "MinimumUtilization", "AvailabilityFactor", role=Role.OPERATION)
def minimum_utilization(m: Model, plants: list[Plant]) -> Relations:
    """sum over modes of activity(l) >= MinimumUtilization(l) * capacity * AvailabilityFactor(l) * CAU"""
    concerned = {
        t for table in ("MinimumUtilization", "MinimumUtilizationByVintage") for (t,) in m.scenario[table].support("t")
    }
    for modes, plant in _with_portions((each for each in plants if each.t in concerned), upper=False):
        shares = minimum_shares(m, plant)
        for i, (label, most, floor) in enumerate(zip(plant.steps.labels, plant.potential, shares, strict=True)):
            if most is not None and floor > 0:
                body = linear(plant.activity_terms(i) + plant.capacity_terms(-floor * most))
                available = linear(plant.capacity_terms(most))
                row = Dependence(
                    *vintage_key("MinimumUtilization", plant.v, plant.r, plant.t, label, plant.y), available
                )
                yield (*plant.key, modes, label, plant.y), at_least(body, 0, available, (row,))


def _with_portions(plants: Iterable[Plant], *, upper: bool) -> Iterator[tuple[str, Plant]]:
    """Each plant and its portions, by name, for a rule on the most or on the least that capacity may run."""
    for plant in plants:
        yield NONE, plant
        for portion in plant.portions.distinct_ceilings if upper else plant.portions.floors:
            yield portion.name, plant.only(portion)


def minimum_shares(m: Model, plant: Plant) -> list[float]:
    """The share of its available capacity that must run in each step."""
    if not _is_sliced_in_nemo(m, plant):
        return [0.0]
    table, key = vintage_key("MinimumUtilization", plant.v, plant.r, plant.t, plant.y)
    return [share or 0.0 for share in m.scenario[table].along("l", plant.steps.labels, *key)]


def _is_sliced_in_nemo(m: Model, plant: Plant) -> bool:
    """NEMO has no minimum for a technology whose fuels all have timesliced = 0. FuelResolution lifts none."""
    records = (m.scenario.record("FUEL", ratio.f) for ratios in plant.recipe.values() for ratio in ratios)
    return plant.steps.level > 0 or any(record is None or record["timesliced"] != 0 for record in records)


def _yearly(m: Model, plants: list[Plant], table: str, *, upper: bool) -> Iterator[tuple[Key, float, Expr, Expr]]:
    """(key, the table's share, yearly activity, the most that available capacity could do in the year)."""
    for modes, plant in _with_portions(plants if m.scenario[table] else (), upper=upper):
        if None not in plant.potential and (share := m.scenario[table].get(plant.r, plant.t, plant.y)) is not None:
            most = sum(width * (rate or 0) for width, rate in zip(plant.steps.widths, plant.potential, strict=True))
            activity = sum(rates.total for rates in plant.modes.values())
            yield (*plant.key, modes, plant.y), share, activity, linear(plant.capacity_terms(most))


@rule(_YEAR, "MaximumAnnualUtilization", role=Role.OPERATION)
def maximum_annual_utilization(m: Model, plants: list[Plant]) -> Relations:
    """yearly activity <= MaximumAnnualUtilization * capacity * CAU * sum over l of AvailabilityFactor * YearSplit"""
    for key, share, activity, most in _yearly(m, plants, "MaximumAnnualUtilization", upper=True):
        if share < 1:
            yield key, at_most(activity - share * most, 0, most)


@rule(_YEAR, "MinimumAnnualUtilization", role=Role.OPERATION)
def minimum_annual_utilization(m: Model, plants: list[Plant]) -> Relations:
    """yearly activity >= MinimumAnnualUtilization * capacity * CAU * sum over l of AvailabilityFactor * YearSplit"""
    for key, share, activity, most in _yearly(m, plants, "MinimumAnnualUtilization", upper=False):
        if share > 0:
            yield key, at_least(activity - share * most, 0, most)


@rule("r n t a v m l y after direction", "RampRate", role=Role.OPERATION)
def ramping(m: Model, plants: list[Plant], time: Time) -> Relations:
    """|activity(m, l) - activity(m, previous l)| <= capacity * RampRate(l) * AvailabilityFactor(l) * CAU"""
    for plant in plants:
        labels = plant.steps.labels
        for before, i, rate in ramp_limits(m, plant, time):
            most = plant.potential[i] or 0.0
            for mode, activity in plant.modes.items():
                part = plant.only(plant.portions.ceilings[mode]) if mode in plant.portions.ceilings else plant
                allowed = part.capacity_terms(-rate * most)
                for direction, sign in (("up", 1), ("down", -1)):
                    body = linear([(sign, activity.items[i]), (-sign, activity.items[before]), *allowed])
                    key = (*plant.key, mode, labels[i], plant.y, labels[before], direction)
                    yield key, at_most(body, 0, linear(part.capacity_terms(most)))


def ramp_limits(m: Model, plant: Plant, time: Time) -> Iterator[tuple[int, int, float]]:
    """Each pair of steps between which a RampRate holds, with that rate."""
    if m.scenario["RampRate"] and plant.steps.level:
        rates = m.scenario["RampRate"].along("l", plant.steps.labels, plant.r, plant.t, plant.y)
        for before, i in _transitions(m, plant, time) if set(rates) - {None, 1} else ():
            if plant.potential[i] is not None and (rate := rates[i]) is not None and rate != 1:
                yield before, i, rate


def _transitions(m: Model, plant: Plant, time: Time) -> list[tuple[int, int]]:
    """The pairs of steps that follow one another without a reset between them."""
    reset = m.scenario["RampingReset"].get(plant.r)
    seasons = [[list(block.hours) for block in season.blocks] for season in time.chronology(plant.y)]
    if reset == 0:
        runs = [[name for blocks in seasons for block in blocks for name in block]]
    elif reset == 1:
        runs = [[name for block in blocks for name in block] for blocks in seasons]
    else:
        runs = [block for blocks in seasons for block in blocks]
    pairs = (pair for run in runs for pair in pairwise(plant.steps.position[name] for name in run))
    return [(before, i) for before, i in dict.fromkeys(pairs) if before != i]
