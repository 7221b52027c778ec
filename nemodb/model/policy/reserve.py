"""Reserve margins: firm capacity must exceed the rate of production in every slice."""

from collections import defaultdict

from nemodb.model.base import quantities as q
from nemodb.model.base.algebra import linear
from nemodb.model.base.flows import Flows, mean_rates
from nemodb.model.base.model import Model
from nemodb.model.base.rules import Relations, Role, at_most, equal, rule
from nemodb.model.base.steps import Time
from nemodb.model.policy.production import Covered, covered_production
from nemodb.query.resolution import Resolution


def add_reserve_margins(m: Model, flows: Flows, resolution: Resolution, time: Time) -> None:
    margins = list(covered_production(m, flows, "ReserveMargin", lambda margin: margin > 1))
    m.add(reserve_capacity, margins)
    m.add(reserve_margin, margins, resolution, time)


@rule("r f y", role=Role.TARGET)
def reserve_capacity(m: Model, margins: list[Covered]) -> Relations:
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


@rule("r f l y", "ReserveMargin", role=Role.TARGET)
def reserve_margin(m: Model, margins: list[Covered], resolution: Resolution, time: Time) -> Relations:
    """ReserveMargin * rate of production(l) <= reserve capacity"""
    for margin in margins:
        r, f, y = margin.key
        steps, reserve = time.steps(resolution.slice_level(f), y), m.pyomo.reserve[margin.key]
        if steps.level == 0:
            message = (
                f"ReserveMargin needs slices, but {f!r} is balanced once a year. Balance it by slice with "
                "FUEL.timesliced or FuelResolution, or delete the margin."
            )
            m.problems.error("no-meaning", "ReserveMargin", message)
        rates = mean_rates(((1.0, flow) for flow in margin.flows), steps)
        for label, terms in zip(steps.labels, rates, strict=True):
            if terms:
                production = linear(terms)
                inputs = margin.inputs(per_unit := -production)
                yield (r, f, label, y), at_most(margin.val * production - reserve, 0, per_unit, inputs)
