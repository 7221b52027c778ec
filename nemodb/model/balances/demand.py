"""Demand, and the part of it that may go unmet."""

import math

from nemodb.model.base import quantities as q
from nemodb.model.base.accounts import Accounts
from nemodb.model.base.dependences import Dependence
from nemodb.model.base.flows import DEMANDS, Flow, Flows, Kind
from nemodb.model.base.model import NONE, Model
from nemodb.model.base.steps import Rates, Steps, Time
from nemodb.model.technologies.agents import agent_shares
from nemodb.query.resolution import Resolution
from nemodb.query.tree import ROOT

DEMAND_TABLES = {Kind.DEMAND: "SpecifiedAnnualDemand", Kind.ANNUAL_DEMAND: "AccumulatedAnnualDemand"}


def add_demand(m: Model, resolution: Resolution, time: Time, flows: Flows, accounts: Accounts) -> None:
    for kind, table in DEMAND_TABLES.items():
        for r, f in m.scenario[table].support("r", "f"):
            for y in m.years:
                if not (amount := m.scenario[table].own(r, f, y)):
                    continue
                if not resolution.reaches_balance(r, f):
                    _refuse_parent(m, table, r, f, y)
                    continue
                steps = time.steps(resolution.slice_level(f) if kind is Kind.DEMAND else 0, y)
                rates = [amount * rate for rate in _profile(m, r, f, steps)] if kind is Kind.DEMAND else [amount]
                nodal = resolution.network_type(r, f, y)
                for n, share in (
                    resolution.node_shares("NodalDistributionDemand", r, f, y) if nodal else {NONE: 1}
                ).items():
                    source = Dependence(table, (r, f, y), 1 / amount, own=True)
                    flows.add(Flow(kind, r, f, Rates(steps, [share * rate for rate in rates]), -1.0, n, source=source))
    _allow_unmet(m, flows, accounts)


def _profile(m: Model, r: str, f: str, steps: Steps) -> list[float]:
    """The rate of one unit of yearly demand in each step. A fuel that is balanced once a year takes it whole."""
    profile = m.scenario["SpecifiedDemandProfile"]
    if steps.level == 0:
        profile.get(r, f, ROOT, steps.y)  # its rows are superseded by the user's own choice, not overlooked
        return [1.0]
    shares = profile.along("l", steps.labels, r, f, steps.y)
    return [(share or 0.0) / width for share, width in zip(shares, steps.widths, strict=True)]


def _refuse_parent(m: Model, table: str, r: str, f: str, y: int) -> None:
    row = m.scenario[table].source(r, f, y).rows[0]
    message = (
        f"{row} is for a parent region, but {f!r} is balanced in the regions below it, and the model cannot tell how "
        "to divide the demand among them. Give each of those regions its own demand, or set a coarser "
        "region_dispatch in FuelResolution."
    )
    m.problems.error("amount-on-parent", table, message, [row.id])


def highest_price(m: Model, r: str, f: str, y: int) -> float:
    """The most that a unit of demand can cost: that of leaving it unmet, if all parts of `r` allow that."""
    prices = [m.scenario["UnmetDemandCost"].peek(leaf, f, y) for leaf in m.scenario.tree("r").leaves_below(r)]
    return max(math.inf if price is None else price for price in prices)


def _allow_unmet(m: Model, flows: Flows, accounts: Accounts) -> None:
    """0 <= unmet(l) <= demand(l), at UnmetDemandCost. Each agent goes without for itself."""
    variables = m.variables("unmet_demand", "r n f a demand l y", operational=True)
    unmet, costs = m[q.UNMET_DEMAND], m[q.UNMET_DEMAND_COST]
    for demand in [flow for flow in flows if flow.kind in DEMANDS]:
        r, f, steps = demand.r, demand.f, demand.rates.steps
        price = m.scenario["UnmetDemandCost"].get(r, f, steps.y)
        if price is None and m.scenario.given_capacity is None:  # a given plan may always fall short
            continue
        for a, share in (agent_shares(m, r, f) or {NONE: 1.0}).items():
            items = [
                variables((r, demand.n, f, a, DEMAND_TABLES[demand.kind], label, steps.y), upper=share * max(rate, 0))
                for label, rate in zip(steps.labels, demand.rates.items, strict=True)
            ]
            flows.add(flow := Flow(Kind.UNMET, r, f, Rates(steps, items), 1.0, demand.n, a=a))
            unmet.add((r, f, steps.y), flow.total)
            if price is not None:
                costs.add((r, f, steps.y), price * flow.total)
                account = (r, "fuel", f, "unmet demand", steps.y)
                accounts.note_price("UnmetDemandCost", (r, f, steps.y), account, flow.total)
            if m.dependences.wanted and demand.source is not None:
                m.dependences.of_variables += [(item, demand.source.times(item.ub)) for item in items]
    accounts.book_amounts(costs, "fuel", "unmet demand")
