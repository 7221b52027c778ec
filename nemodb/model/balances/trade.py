"""Trade: free, lossless and unlimited flow along a route."""

from collections import defaultdict
from collections.abc import Iterable

from nemodb.model.base.algebra import linear
from nemodb.model.base.flows import PRODUCTION, Flow, Flows, Kind, mean_rates
from nemodb.model.base.model import NONE, Model
from nemodb.model.base.rules import Relations, Role, at_least, rule
from nemodb.model.base.steps import Rates, Time
from nemodb.query.resolution import Resolution

Routes = dict[tuple[str, str, str, int], Rates]  # by (r, rr, f, y)


def add_trade(m: Model, resolution: Resolution, time: Time, flows: Flows) -> Routes:
    table = m.scenario["TradeRoute"]
    routes: Routes = {}
    picky: dict[tuple[str, int], None] = {}  # the parent fuels with a route that is closed to a fuel below them
    for source, target, f in _candidates(m):
        r, rr = resolution.balance_region(source, f), resolution.balance_region(target, f)
        for y in m.years if r != rr else ():
            if table.own(source, target, f, y) != 1:
                continue
            if any(table.own(source, target, child, y) != 1 for child in m.scenario.tree("f").below(f)[1:]):
                picky[f, y] = None
            # A route between any parts of two regions joins them as wholes.
            if (r, rr, f, y) in routes or not _can_trade(m, resolution, r, rr, f, y):
                continue
            steps = time.steps(resolution.slice_level(f), y)
            variables = m.variables("trade", "r rr f l y", operational=True)
            rates = routes[r, rr, f, y] = Rates(steps, [variables((r, rr, f, label, y)) for label in steps.labels])
            flows.add(Flow(Kind.TRADE, rr, f, rates, 1.0))
            for n, share in _exporters(resolution, r, f, y).items():
                flows.add(Flow(Kind.TRADE, r, f, rates, -share, n))
    m.add(parent_exports, picky, resolution, time, flows)
    return routes


def _candidates(m: Model) -> Iterable[tuple[str, str, str]]:
    """A route for a parent fuel carries that fuel and each fuel below it."""
    leaves, fuels = m.scenario["TradeRoute"].support("r", "rr", "f"), m.scenario.tree("f")
    return dict.fromkeys((r, rr, f) for r, rr, leaf in leaves for f in fuels.lineage(leaf))


@rule("r f l y", role=Role.OPERATION)
def parent_exports(
    m: Model, fuels: Iterable[tuple[str, int]], resolution: Resolution, time: Time, flows: Flows
) -> Relations:
    """Where a route for a parent fuel is closed to a fuel below it: its net exports(l) <= its own production(l)"""
    for f, y in fuels:
        by_region, steps = defaultdict(list), time.steps(resolution.slice_level(f), y)
        for flow in flows.of_fuel(f, y):
            if flow.f == f and flow.kind in (Kind.TRADE, *PRODUCTION):
                by_region[resolution.balance_region(flow.r, f)].append((1.0, flow))
        for r, parts in by_region.items():
            for label, terms in zip(steps.labels, mean_rates(parts, steps), strict=True):
                yield (r, f, label, y), at_least(linear(terms), 0)


def _exporters(resolution: Resolution, r: str, f: str, y: int) -> dict[str, float]:
    """Exports from a network are drawn from its nodes as demand is, and in full."""
    if not resolution.network_type(r, f, y):
        return {NONE: 1.0}
    shares = resolution.node_shares("NodalDistributionDemand", r, f, y)
    return {n: share / sum(shares.values()) for n, share in shares.items()}


def _can_trade(m: Model, resolution: Resolution, r: str, rr: str, f: str, y: int) -> bool:
    if resolution.network_type(rr, f, y):
        reason = (
            f"{f!r} is balanced at the nodes of {rr!r}, and a trade route cannot deliver to a node. Join the nodes "
            "with a TransmissionLine instead"
        )
    elif not _exporters(resolution, r, f, y):
        reason = (
            f"no node of {r!r} has a share of demand, so the export cannot be taken from any. Add shares to "
            "NodalDistributionDemand"
        )
    else:
        return True
    m.problems.warn("no-effect", "TradeRoute", f"The TradeRoute for {f!r} from {r!r} to {rr!r} is unused: {reason}.")
    return False
