"""What a tree of fuels adds to their balances, in which a parent holds all the flows below it.

A child's yearly demand must be met in some slices, and what meets it there cannot serve the parent as well. And what a
child delivers to its parent's demand is no surplus, but the parent takes no more than it needs.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from nemodb.model.balances.balance import Balance
from nemodb.model.base.algebra import linear
from nemodb.model.base.flows import DEMANDS, Flow, Kind, demand_inputs, mean_rates
from nemodb.model.base.model import NONE, Model
from nemodb.model.base.rules import Relations, at_least, equal, rule
from nemodb.model.base.steps import Rates, Time
from nemodb.model.technologies.agents import agent_shares
from nemodb.query.resolution import Resolution
from nemodb.query.tree import Key


def link_fuel_tree(
    m: Model, balances: list[Balance], of_agents: list[Balance], resolution: Resolution, time: Time
) -> None:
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
        balance.exact |= any(parent.exact for parent in chain)
    for balance in balances:
        sliced_above = [parent for parent in ancestors(balance) if parent.steps.level]
        if balance.steps.level and (sliced_above or balance in suppliers):
            entered = [each for place in (balance, *sliced_above) for each in (place, *agents_at[place.place])]
            m.add(yearly_demand_timing, balance, entered)
    delivered = {child: _rates(m, "fuel_to_parent", child) for children in suppliers.values() for child in children}
    for child, rates in delivered.items():
        child.flows.append((1.0, Flow(Kind.TO_PARENT, child.r, child.f, rates, -1.0, child.n)))
    m.add(parent_need, {parent: [delivered[child] for child in children] for parent, children in suppliers.items()})
    for balance in delivered:
        if balance.curtailment_cost and not balance.exact:  # what is billed as its surplus cannot serve a parent too
            add_surplus(m, balance, ancestors(balance), time)


def add_surplus(m: Model, balance: Balance, above: list[Balance], time: Time) -> None:
    """Take a priced surplus out of a fuel's balance and those above it. Only a parent needs to know its slices."""
    cuts = {balance.steps} if above else set()
    if not above or any(flow.kind is Kind.ANNUAL_DEMAND and flow.total > 0 for _, flow in balance.flows):
        cuts.add(time.steps(0, balance.steps.y))  # a negative yearly demand is a supply that lies in no slice
    for steps in sorted(cuts, key=lambda each: each.level):
        rates = _rates(m, "curtailment", replace(balance, steps=steps))
        balance.surplus.append(rates)
        for each in (balance, *above):
            each.flows.append((1.0, Flow(Kind.SURPLUS, balance.r, balance.f, rates, -1.0, balance.n)))


def _rates(m: Model, family: str, balance: Balance, a: str = NONE) -> Rates:
    variables, (*place, y) = m.variables(family, "r n f a l y", operational=True), balance.place
    return Rates(balance.steps, [variables((*place, a, label, y)) for label in balance.steps.labels])


@rule("r n f a y", "AccumulatedAnnualDemand")
def yearly_demand_timing(m: Model, balance: Balance, entered: list[Balance]) -> Relations:
    """In a tree of fuels: sum over l of yearly demand met(l) * YearSplit + unmet demand = AccumulatedAnnualDemand
    Each agent chooses when to meet its share.
    """
    yearly = [(factor, flow) for factor, flow in balance.flows if flow.f == balance.f and not flow.rates.steps.level]
    demands: dict[str, list[tuple[float, Flow]]] = defaultdict(list)
    for factor, flow in yearly:
        for a, share in (agent_shares(m, flow.r, flow.f) or {NONE: 1.0}).items() if flow.kind in DEMANDS else ():
            demands[a].append((share * factor, flow))
    r, n, f, y = balance.place
    for a, parts in demands.items():
        if (need := -sum(factor * flow.total for factor, flow in parts)) > 0:
            met = Flow(Kind.TIMED_DEMAND, r, f, _rates(m, "yearly_demand_met", balance, a), -1.0, n)
            for each in entered:
                each.timed += [(1.0, met)] if each.a in (NONE, a) else []
            unmet = linear((factor, flow.total) for factor, flow in yearly if flow.kind not in DEMANDS and flow.a == a)
            inputs = tuple(flow.source.times(-factor * flow.total) for factor, flow in parts if flow.source)
            yield (r, n, f, a, y), equal(met.rates.total + unmet, need, 1.0, inputs)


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
