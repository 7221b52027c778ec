"""Trade: free, lossless and unlimited flow along a route."""

from nemodb.model.base.flows import Flow, Flows, Kind
from nemodb.model.base.model import NONE, Model
from nemodb.model.base.steps import Rates, Time
from nemodb.query.resolution import Resolution

Routes = dict[tuple[str, str, str, int], Rates]  # by (r, rr, f, y)


def add_trade(m: Model, resolution: Resolution, time: Time, flows: Flows) -> Routes:
    table = m.scenario["TradeRoute"]
    routes: Routes = {}
    for source, target, f in _candidates(m):
        r, rr = resolution.balance_region(source, f), resolution.balance_region(target, f)
        for y in m.years if r != rr else ():
            # A route between any parts of two regions joins them as wholes.
            if (
                (r, rr, f, y) in routes
                or table(source, target, f, y) != 1
                or not _can_trade(m, resolution, r, rr, f, y)
            ):
                continue
            steps = time.steps(resolution.slice_level(f), y)
            variables = m.variables("trade", "r rr f l y", operational=True)
            rates = routes[r, rr, f, y] = Rates(steps, [variables((r, rr, f, label, y)) for label in steps.labels])
            flows.add(Flow(Kind.TRADE, rr, f, rates, 1.0))
            for n, share in _exporters(resolution, r, f, y).items():
                flows.add(Flow(Kind.TRADE, r, f, rates, -share, n))
    return routes


def _candidates(m: Model) -> list[tuple[str, ...]]:
    """A route for a parent fuel carries that fuel and each fuel below it."""
    table, fuels = m.scenario["TradeRoute"], m.scenario.tree("f")
    named = {key[2] for key, val in table.stored() if val}
    return list(
        dict.fromkeys(
            (r, rr, f)
            for r, rr, leaf in table.support("r", "rr", "f")
            for f in fuels.lineage(leaf)
            if f == leaf or named.intersection(fuels.lineage(f))
        )
    )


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
