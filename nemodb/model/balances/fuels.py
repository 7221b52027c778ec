"""The balance of each fuel, at its own levels of time and space. A parent's balance holds all flows below it."""

from collections import defaultdict
from collections.abc import Iterator

from nemodb.model.balances.balance import Balance
from nemodb.model.balances.fuel_tree import add_surplus, link_fuel_tree
from nemodb.model.base import quantities as q
from nemodb.model.base.accounts import Accounts
from nemodb.model.base.algebra import is_number, linear
from nemodb.model.base.flows import DEMANDS, Flow, Flows, Kind, demand_inputs, mean_rates
from nemodb.model.base.model import NONE, Model
from nemodb.model.base.rules import Relations, Role, at_least, equal, rule
from nemodb.model.base.steps import Time
from nemodb.model.technologies.agents import agent_shares
from nemodb.query.resolution import Resolution


def add_balances(
    m: Model, resolution: Resolution, time: Time, flows: Flows, accounts: Accounts, annual: set[tuple[str, str, int]]
) -> list[Balance]:
    """Balance every fuel. A (region, fuel, year) in `annual` is balanced only once a year, as a shortcut."""
    balances = []
    for f in m.scenario.tree("f").nodes:
        for y in m.years:
            for (r, n), parts in _by_place(m, resolution, flows.of_fuel(f, y), f, y).items():
                steps = time.steps(0 if (r, f, y) in annual else resolution.slice_level(f), y)
                exact, price = bool(m.scenario["ExactBalance"](r, f)), m.scenario["CurtailmentCost"](r, f, y)
                balances.append(Balance(r, n, f, NONE, steps, parts, exact, price))
    of_agents = [each for balance in balances for each in _of_agents(m, balance)]
    link_fuel_tree(m, balances, of_agents, resolution, time)
    for balance in balances:
        if balance.curtailment_cost and not balance.exact and not balance.surplus:
            add_surplus(m, balance, [], time)
    balances += of_agents
    costs = m[q.CURTAILMENT_COST]
    m.add(fuel_balance, balances)
    m.add(annual_balance, balances, time)
    for (r, f, y), surplus in m[q.CURTAILMENT].items():
        if y in m.years:
            accounts.note_price("CurtailmentCost", (r, f, y), (r, "fuel", f, "curtailment", y), surplus)
    accounts.book_amounts(costs, "fuel", "curtailment")
    return balances


def _by_place(
    m: Model, resolution: Resolution, flows: list[Flow], f: str, y: int
) -> dict[tuple[str, str], list[tuple[float, Flow]]]:
    places = defaultdict(list)
    for flow in flows:
        r = resolution.balance_region(flow.r, f)
        if not resolution.network_type(r, f, y):
            places[r, NONE].append((1.0, flow))
        elif flow.n != NONE:
            places[r, flow.n].append((1.0, flow))
        else:  # use by a technology without nodes is spread like demand
            for n, share in resolution.node_shares("NodalDistributionDemand", r, f, y).items():
                places[r, n].append((share, flow))
    return places


def _of_agents(m: Model, balance: Balance) -> Iterator[Balance]:
    """An agent's own production, less its own use, must cover its share of demand."""
    demands = [(flow, agent_shares(m, flow.r, balance.f)) for _, flow in balance.flows if flow.kind in DEMANDS]
    for a in dict.fromkeys(a for _, shares in demands for a in shares):
        if balance.n != NONE:
            message = (
                f"Agents serve {balance.f!r}, which is balanced at nodes, but an agent cannot be placed at a node. "
                "Delete the fuel's rows in either AgentQuantity or TransmissionModelingEnabled."
            )
            m.problems.error("no-meaning", "AgentQuantity", message)
        if any(flow.kind is Kind.TRADE and min(flow.ratios) > 0 for _, flow in balance.flows):
            message = (
                f"Agents serve the demand for {balance.f!r} in {balance.r!r} from capacity of their own, so what "
                "TradeRoute brings there cannot meet it. Trade the fuel that their technologies use instead."
            )
            m.problems.warn("no-effect", "TradeRoute", message)
        parts = [(shares[a], flow) for flow, shares in demands if a in shares]
        parts += [(factor, flow) for factor, flow in balance.flows if flow.a == a]
        yield Balance(balance.r, balance.n, balance.f, a, balance.steps, parts)


@rule("r n f a l y", "SpecifiedAnnualDemand", "SpecifiedDemandProfile", role=Role.BALANCE)
def fuel_balance(m: Model, balances: list[Balance]) -> Relations:
    """production(l) + imports(l) + unmet demand(l) >= demand(l) + use(l) + exports(l), as rates per year"""
    for balance in balances:
        steps = balance.steps
        sliced = [(factor, flow) for factor, flow in balance.flows if flow.rates.steps.level >= steps.level > 0]
        sliced += balance.timed
        exact = balance.exact and not balance.has_yearly_flows
        if not sliced or not (exact or any(_can_take(flow) for _, flow in sliced)):
            continue
        demands = mean_rates((part for part in sliced if part[1].kind is Kind.DEMAND), steps)
        others = mean_rates((part for part in sliced if part[1].kind is not Kind.DEMAND), steps)
        needs = [-sum(ratio * rate for ratio, rate in terms) for terms in demands]
        yearly = m.scenario["SpecifiedAnnualDemand"](balance.r, balance.f, steps.y)
        for label, terms, need, inputs in zip(
            steps.labels, others, needs, demand_inputs(m, sliced, steps), strict=True
        ):
            relation = (equal if exact else at_least)(linear(terms), need, need / yearly if yearly else None, inputs)
            yield (balance.r, balance.n, balance.f, balance.a, label, steps.y), relation


def _can_take(flow: Flow) -> bool:
    """A balance that nothing can take from always holds."""
    return flow.kind is Kind.LINE or min(flow.ratios, default=0) < 0


@rule("r n f a y", "AccumulatedAnnualDemand", "SpecifiedAnnualDemand", role=Role.BALANCE)
def annual_balance(m: Model, balances: list[Balance], time: Time) -> Relations:
    """The same for the year as a whole, with AccumulatedAnnualDemand. A surplus pays CurtailmentCost"""
    for balance in balances:
        r, f, y = balance.r, balance.f, balance.steps.y
        if balance.steps.level and not balance.has_yearly_flows and not balance.curtailment_cost:
            continue  # it follows from the balances of the slices
        totals = [(factor, flow.total) for factor, flow in balance.flows]
        need = -sum(factor * amount for factor, amount in totals if is_number(amount))
        body = linear(part for part in totals if not is_number(part[1]))
        key, (inputs,) = (r, balance.n, f, balance.a, y), demand_inputs(m, balance.flows, time.steps(0, y))
        for surplus in balance.surplus:
            m[q.CURTAILMENT].add((r, f, y), surplus.total)
            m[q.CURTAILMENT_COST].add((r, f, y), balance.curtailment_cost * surplus.total)
        if balance.exact or balance.surplus:
            yield key, equal(body, need, 1.0, inputs)
        elif any(_can_take(flow) for _, flow in balance.flows):
            yield key, at_least(body, need, 1.0, inputs)
