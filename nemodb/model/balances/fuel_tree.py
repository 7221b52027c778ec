"""What a tree of fuels adds to their balances, in which a parent holds all the flows below it.

A child's yearly demand must be met in some slices, and what meets it there cannot serve the parent as well. And what a
child delivers to its parent's demand is no surplus, but the parent takes no more than it needs.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from nemodb.model.balances.balance import Balance
from nemodb.model.base.algebra import linear
from nemodb.model.base.flows import DEMANDS, Flow, Kind, demand_inputs, mean_rates
from nemodb.model.base.model import NONE, Model
from nemodb.model.base.rules import Relations, at_least, equal, rule
from nemodb.model.base.steps import Rates
from nemodb.query.resolution import Resolution
from nemodb.query.tree import Key


def link_fuel_tree(m: Model, balances: list[Balance], of_agents: list[Balance], resolution: Resolution) -> None:
    fuels = m.scenario.tree("f")
    if not fuels.parent:
        return
    by_place = {balance.place: balance for balance in balances}

    agents_at: dict[Key, list[Balance]] = defaultdict(list)
    for balance in of_agents:
        agents_at[balance.place].append(balance)

    def ancestors(balance: Balance) -> list[Balance]:
        above = fuels.lineage(balance.f)[1:]
        return [by_place[resolution.balance_region(balance.r, f), NONE, f, balance.steps.y] for f in above]

    suppliers: dict[Balance, dict[Balance, None]] = defaultdict(dict)  # the children whose surplus must be told apart
    for balance in balances:
        chain = [balance, *ancestors(balance)] if balance.exact or balance.curtailment_cost else []
        for child, parent in pairwise(chain):
            suppliers[parent][child] = None
        if not balance.exact and (priced := [parent for parent in chain[1:] if parent.curtailment_cost]):
            priced[0].priced_below.append(balance)
    for balance in balances:
        sliced_above = [parent for parent in ancestors(balance) if parent.steps.level]
        if balance.steps.level and (sliced_above or balance in suppliers):
            m.add(
                yearly_demand_timing,
                balance,
                [each for parent in sliced_above for each in (parent, *agents_at[parent.place])],
            )
    delivered = {child: _rates(m, "fuel_to_parent", child) for children in suppliers.values() for child in children}
    for child, rates in delivered.items():
        child.flows.append((1.0, Flow(Kind.TO_PARENT, child.r, child.f, rates, -1.0, child.n)))
    m.add(parent_need, {parent: [delivered[child] for child in children] for parent, children in suppliers.items()})


def _rates(m: Model, family: str, balance: Balance) -> Rates:
    variables, (*place, y) = m.variables(family, "r n f l y", operational=True), balance.place
    return Rates(balance.steps, [variables((*place, label, y)) for label in balance.steps.labels])


@rule("r n f y", "AccumulatedAnnualDemand")
def yearly_demand_timing(m: Model, balance: Balance, above: list[Balance]) -> Relations:
    """In a tree of fuels: sum over l of yearly demand met(l) * YearSplit + unmet demand = AccumulatedAnnualDemand"""
    yearly = [(factor, flow) for factor, flow in balance.flows if flow.f == balance.f and not flow.rates.steps.level]
    need = -sum(factor * flow.total for factor, flow in yearly if flow.kind in DEMANDS)
    if need > 0:
        met = Flow(Kind.TIMED_DEMAND, balance.r, balance.f, _rates(m, "yearly_demand_met", balance), -1.0, balance.n)
        demands = {flow for _, flow in yearly if flow.kind in DEMANDS}
        for each in (balance, *above):  # an agent has its share of it
            share = (
                -sum(factor * flow.total for factor, flow in each.flows if flow in demands) / need if each.a else 1.0
            )
            each.timed.append((share, met))
        unmet = linear((factor, flow.total) for factor, flow in yearly if flow.kind not in DEMANDS)
        inputs = tuple(flow.source.times(-factor * flow.total) for factor, flow in yearly if flow.source)
        yield balance.place, equal(met.rates.total + unmet, need, 1.0, inputs)


@rule("r f l y")
def parent_need(m: Model, deliveries: dict[Balance, list[Rates]]) -> Relations:
    """Where a child fuel has a CurtailmentCost or an ExactBalance:
    what such children deliver(l) <= the parent's own demand, use and net exports(l) + what it delivers in turn
    """
    for parent, delivered in deliveries.items():
        parts = [*_needs(parent), *((1.0, Flow(Kind.TO_PARENT, parent.r, parent.f, each, 1.0)) for each in delivered)]
        steps = parent.steps
        for label, terms, inputs in zip(
            steps.labels, mean_rates(parts, steps), demand_inputs(m, parts, steps), strict=True
        ):
            less = tuple(each.times(-1.0) for each in inputs)
            yield (parent.r, parent.f, label, steps.y), at_least(-linear(terms), 0, inputs=less)


def _needs(parent: Balance) -> Iterator[tuple[float, Flow]]:
    """The parent's own flows but for its production, which can give way to the children's."""
    for factor, flow in (*parent.flows, *parent.timed):
        if flow.f == parent.f and flow.rates.steps.level >= parent.steps.level:
            gives = flow.kind not in (Kind.TRADE, Kind.UNMET) and any(
                ratio * (rate if flow.kind in DEMANDS else 1) > 0
                for ratio, rate in zip(flow.ratios, flow.rates.items, strict=True)
            )
            if not gives:
                yield factor, flow
