"""The price that limits put on an emission: what one more unit from outside the model would add to the objective."""

from collections import defaultdict
from collections.abc import Iterator

from nemodb.model.base import quantities as q
from nemodb.model.base.model import NONE
from nemodb.model.build import System
from nemodb.query.tree import Key
from nemodb.results.economics.valuation import Valuation


def emission_prices(system: System, valuation: Valuation) -> dict[Key, float]:
    """By (r, e, y): for each region, and for each pool of regions that emits as one."""
    m, regions = system.model, system.model.scenario.tree("r")
    discounted: dict[Key, float] = defaultdict(float)
    for (r, e, y), price in _on_nodes(system, valuation):
        for leaf in regions.leaves_below(r) if y in m.years else ():
            discounted[leaf, e, y] += price
    prices = {key: price / system.accounts.weight_of_year(key[:1], key[-1]) for key, price in discounted.items()}
    for r, e, y in m[q.EMISSION].summed("r", "e", "y") if regions.parent else ():
        if y in m.years and not regions.is_leaf(r):
            prices[r, e, y] = max(prices.get((leaf, e, y), 0.0) for leaf in regions.leaves_below(r))
    return prices


def _on_nodes(system: System, valuation: Valuation) -> Iterator[tuple[Key, float]]:
    m = system.model
    for rule, key, dual in valuation.binding:
        for table, index, per_unit, _ in m.dependences.of_constraints.get((rule.name, key), ()):
            if table == "AnnualExogenousEmission":
                yield index, dual * per_unit
        if rule.columns[0] == "uc":
            yield from _of_user_constraint(system, key[0], key[-1], dual)


def _of_user_constraint(system: System, uc: str, when: int | str, dual: float) -> Iterator[tuple[Key, float]]:
    """A user constraint prices an emission if it weighs that of all technologies in a region alike."""
    m, coefficients = system.model, system.model.scenario["UserConstraintEmission"]
    weights = m.horizon.flow_weights(m.horizon.calendar) if when == NONE else {when: 1.0}
    found = defaultdict(set)
    for r, t, e, y in m[q.EMISSION].summed("r", "t", "e", "y") if coefficients else ():
        if y in weights:
            found[r, e, y].add(coefficients.peek(uc, r, t, e, y))
    for key, (coefficient, *others) in found.items():
        if coefficient and not others:
            yield key, -dual * coefficient * weights[key[-1]]
