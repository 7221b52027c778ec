"""Mistakes in agents' shares, preferences and search rules."""

from nemodb.checks.inspection import Inspection, sums_to_one
from nemodb.checks.wording import by_subject, cite, listing
from nemodb.problems import Severity
from nemodb.query.param import Source
from nemodb.query.tree import Key, Member

_SCORES = {"efficiency": "TechnologyEfficiency", "comfort": "TechnologyComfort"}


def _check_sum(data: Inspection, table: str, subject: str, shares: list[Source], severity: Severity) -> None:
    if not sums_to_one(total := sum(share.val or 0.0 for share in shares)):
        message = f"{table} for {subject} sums to {total:.6g} over the agents, not to 1. Correct {cite(*shares)}."
        data.report(severity, "shares-not-one", table, message, *shares)


def shares(data: Inspection) -> None:
    agents = data.scenario.tree("a").leaves
    quantity, stock = data["AgentQuantity"], data["AgentShare"]
    for r, f in quantity.support("r", "f") if data.intact(quantity.name) else ():
        found = [quantity.source(r, a, f) for a in agents]
        if any(share.val for share in found):
            _check_sum(data, quantity.name, f"{f!r} in {r!r}", found, "error")
    for r, t in dict.fromkeys(key[:2] for key, _ in stock.limits(())) if data.intact(stock.name) else ():
        found = [stock.source(r, t, a) for a in agents]
        has_stock = any(data["ResidualCapacity"](r, t, y) for y in data.scenario.years)
        if has_stock or any(share.val for share in found):
            _check_sum(data, stock.name, f"{t!r} in {r!r}", found, "error" if has_stock else "warning")


def _choices(data: Inspection) -> dict[Member, list[Key]]:
    """Agent -> the (region, technology) pairs that produce a fuel which it serves."""
    quantity, fuels = data["AgentQuantity"], data.scenario.tree("f")
    outputs = data["OutputActivityRatio"].support("r", "t", "f") if quantity else ()
    producers = by_subject(((r, served), t) for r, t, f in outputs for served in fuels.lineage(f))
    served = [key for key in quantity.support("r", "a", "f") if quantity(*key)]
    return by_subject(dict.fromkeys((a, (r, t)) for r, a, f in served for t in producers.get((r, f), ())))


def idle_agents(data: Inspection) -> None:
    serving = {a for (a,) in data["AgentQuantity"].support("a")}
    for record in data.scenario.records["AGENT"] if data.intact("AgentQuantity") else ():
        if record["val"] not in serving:
            message = f"{record} ({record['val']!r}) serves no demand. Give it a share in AgentQuantity."
            data.problems.warn("idle-agent", "AGENT", message, [record.row])


def preferences(data: Inspection) -> None:
    choices = _choices(data)
    for record in data.scenario.records["AgentObjective"]:
        score = data[_SCORES[record["objective"]]]
        sites = [site for a in data.scenario.named("a", record["a"]) for site in choices.get(a, ())]
        unscored = dict.fromkeys(t for r, t in sites if any(score.get(r, t, y) is None for y in data.years))
        if unscored and record["val"] and data.intact(score.name):
            message = (
                f"{record} weighs {record['objective']}, but {score.name} has no score for {listing(list(unscored))} "
                "in some or all years. A missing score counts as 0, the worst. Add the scores."
            )
            data.problems.warn("missing-score", record.table, message, [record.row])
    for a, sites in choices.items():
        rule = data.scenario.inherited_record("AgentSearchRule", a)
        if rule is not None and rule["rule"] == "similar_technology" and data.intact("TechnologyKind"):
            kindless = dict.fromkeys(t for _, t in sites if data.scenario.inherited_record("TechnologyKind", t) is None)
            if kindless:
                message = (
                    f"{rule} lets {a!r} build only the kinds that it owns, but TechnologyKind has no row for "
                    f"{listing(list(kindless))}. Give each its kind."
                )
                data.problems.warn("missing-kind", rule.table, message, [rule.row])


CHECKS = (shares, idle_agents, preferences)
