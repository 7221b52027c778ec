"""Agents: who owns what, what they may build, and what they prefer."""

from nemodb.model.base import quantities as q
from nemodb.model.base.accounts import Accounts
from nemodb.model.base.algebra import total
from nemodb.model.base.dependences import Dependence
from nemodb.model.base.model import NONE, Model
from nemodb.model.technologies.sites import Fleet, Site

_SHARE_TOLERANCE = 1e-9
_SCORES = {"efficiency": "TechnologyEfficiency", "comfort": "TechnologyComfort"}


def agent_shares(m: Model, r: str, f: str) -> dict[str, float]:
    """Each agent's share of the demand for a fuel, or else for the nearest one above it; empty if they serve none."""
    quantity = m.scenario["AgentQuantity"]
    for fuel in m.scenario.tree("f").lineage(f) if quantity else ():
        if shares := {a: share for a in m.scenario.tree("a").leaves if (share := quantity(r, a, fuel))}:
            return shares
    return {}


def assign_owners(m: Model, fleet: Fleet) -> None:
    """Agents own the technologies that make a fuel whose demand they serve, or a fuel below it."""
    if not m.scenario["AgentQuantity"]:
        return
    for site in fleet.sites.values():
        fuels = sorted({above for f in fleet.outputs(site) for above in m.scenario.tree("f").lineage(f)})
        served = {f: shares for f in fuels if (shares := agent_shares(m, site.r, f))}
        if not served:
            continue
        _require_even_shares(m, site, served)
        (first, site.owners), *others = served.items()
        for f, shares in others:
            if shares != site.owners:
                m.problems.error(
                    "no-meaning",
                    "AgentQuantity",
                    f"{site.t!r} serves both {first!r} and {f!r} in {site.r!r}, but AgentQuantity shares them out "
                    "differently, so its limits cannot be shared out. Give both the same shares, or split it in two.",
                )
        parts, agents = m.scenario.tree("r").below(site.r), m.scenario.tree("a").leaves
        holders = (a for a in agents if any(m.scenario["AgentShare"](r, site.t, a) for r in parts))
        site.owners = dict.fromkeys(holders, 0.0) | site.owners


def _require_even_shares(m: Model, site: Site, served: dict[str, dict[str, float]]) -> None:
    leaves = [r for r in m.scenario.tree("r").leaves_below(site.r) if not m.scenario.processes.is_empty(r)]
    for f in served:
        if any(agent_shares(m, r, f) != agent_shares(m, leaves[0], f) for r in leaves):
            message = (
                f"{site.t!r} is built for {site.r!r} as a whole, but AgentQuantity for {f!r} differs between its "
                "parts, so its limits cannot be shared out. Give them the same shares, or refine region_invest."
            )
            m.problems.error("no-meaning", "AgentQuantity", message)


def residual_capacity(m: Model, site: Site, a: str, y: int) -> float:
    """The residual capacity that an owner holds."""
    residual = m.scenario["ResidualCapacity"](site.r, site.t, y)
    return residual * _residual_share(m, site, a, y) if residual else 0.0


def residual_input(m: Model, site: Site, a: str, y: int, factor: float = 1.0) -> Dependence:
    """How that residual capacity, times `factor`, depends on its table."""
    share = _residual_share(m, site, a, y) if m.dependences.wanted else 1.0
    return Dependence("ResidualCapacity", (site.r, site.t, y), factor * share)


def _residual_share(m: Model, site: Site, a: str, y: int) -> float:
    if a == NONE:
        return 1.0
    shares = {agent: m.scenario["AgentShare"].in_year(y, site.r, site.t, agent) for agent in site.owners}
    # What no row shares out, in the site or in a part of it, goes by the shares of demand.
    rest = 1 - sum(shares.values())
    return shares[a] + (rest * site.owners[a] if rest > _SHARE_TOLERANCE else 0.0)


def may_build(m: Model, fleet: Fleet, site: Site, a: str) -> bool:
    """Under `similar_technology`, an agent builds only the kinds of which it owns something in the first year."""
    if a == NONE:
        return True
    if not site.owners[a]:
        return False
    search = m.scenario.inherited_record("AgentSearchRule", a)
    if search is None or search["rule"] == "all":
        return True
    lineage = m.scenario.tree("r").lineage
    return any(
        (other.runs_in in lineage(site.runs_in) or site.runs_in in lineage(other.runs_in))
        and a in other.owners
        and _kind(m, other.t) == _kind(m, site.t)
        and residual_capacity(m, other, a, m.horizon.first) > 0
        for other in fleet.sites.values()
    )


def _kind(m: Model, t: str) -> tuple[str, str]:
    record = m.scenario.inherited_record("TechnologyKind", t)
    return ("kind", record["kind"]) if record else ("itself", t)


def add_preferences(m: Model, accounts: Accounts) -> None:
    """preference = weight * (1 - score) * activity, discounted like a variable cost."""
    weights: dict[str, dict[str, float]] = {}
    for record in sorted(m.scenario.records["AgentObjective"], key=lambda row: row["a"] in m.scenario.tree("a")):
        for a in m.scenario.named("a", record["a"]):
            weights.setdefault(a, {})[record["objective"]] = record["val"]
    preference = m[q.PREFERENCE]
    activity = m[q.ACTIVITY].summed("r", "t", "a", "y") if weights else {}
    for r, t, a in dict.fromkeys(key[:3] for key in activity):
        for y in m.years if a in weights else ():
            unit = total(weight * (1 - m.scenario[_SCORES[name]](r, t, y)) for name, weight in weights[a].items())
            preference[r, t, a, y] = unit * accounts.over_interval(
                accounts.place(r, "technology", t), y, *accounts.ends(activity, (r, t, a), y)
            )
