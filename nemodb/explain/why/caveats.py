"""What else decides how much is built, and what the break-even cost leaves out."""

from collections.abc import Iterable, Iterator

from nemodb.checks.wording import by_subject, listing
from nemodb.explain.why.solved import Solved
from nemodb.model.technologies.agents import may_build
from nemodb.model.technologies.sites import Site
from nemodb.query.param import Row

_CLUSTERS = ("TL_CLUSTER", "TL_MRCLUST")


def cite(rows: Iterable[Row]) -> str:
    """Short, for rows whose key the sentence has told already."""
    by_table = by_subject(dict.fromkeys((row.table, row.id) for row in rows))
    return ", ".join(f"{table} row{'s' * (len(ids) > 1)} {listing(ids)}" for table, ids in by_table.items())


def why_no_choice(solved: Solved, site: Site) -> str | None:
    """Why the model does not decide on the site's capacity by what it earns, if so."""
    record = solved.scenario.inherited_record("TechnologyType", site.t)
    if site.type == "unlimited":
        return f"It needs no capacity, as {record} makes it unlimited."
    if site.type == "stock":
        return f"It cannot be built, as {record} makes it a stock: only its residual capacity runs."
    if not site.may_grow:
        return "It has no activity ratios there, so it cannot run or be built. Only its residual capacity counts."
    if links := [(member, row) for key, member, row in _cluster_links(solved) if key is site]:
        members = listing(list(dict.fromkeys(member.t for member, _ in links)), quoted=False)
        return (
            f"It is the key of a cluster, so as much is built as is needed for {members} ({cite(r for _, r in links)})."
        )
    if not any(may_build(solved.model, solved.fleet, site, a) for a in site.owners):
        return " ".join(["No agent may build it.", *_habits(solved, site)])
    return None


def why_not_at_the_margin(solved: Solved, site: Site, years: list[int]) -> Iterator[str]:
    """The reasons for which earnings and cost can differ although no limit binds."""
    scenario, units = solved.scenario, solved.units
    if solved.learns(site):
        yield (
            "It learns, and these figures leave out that building lowers later costs. So it can be worth building "
            "although it costs more than it earns."
        )
    sizes = (scenario["CapacityOfOneTechnologyUnit"].source(site.r, site.t, y) for y in years)
    if size := next((each for each in sizes if each.val), None):
        yield (
            f"It comes in whole units of {units.amount(size.val or 0, solved.capacity_unit(site))} "
            f"({cite(size.rows)}). Prices hold with the number of units fixed, so they need not match its cost."
        )
    exponents = (scenario["CapitalCostExponent"].source(site.r, site.t, y) for y in years)
    if exponent := next((each for each in exponents if each.val != 1), None):
        yield f"Its cost per unit changes with the amount built ({cite(exponent.rows)}), so the last unit's differs."
    if solved.resolution.technology(site.t).timestep_invest < solved.resolution.year_level:
        yield "FuelResolution has it decided for whole periods, so a year need not pay by itself."


def other_remarks(solved: Solved, site: Site, years: list[int]) -> Iterator[str]:
    scenario = solved.scenario
    for key, member, row in _cluster_links(solved):
        if member is site:
            learning = " They leave out that building lowers the later cost of that." if solved.learns(key) else ""
            yield f"Its earnings are net of the {key.t} that each unit needs ({cite([row])}).{learning}"
    yield from _taxes(solved, site, years)
    if solved.has_agents(site):
        yield "The figures are for the agent to whom it is worth most."
        yield from _habits(solved, site)
        objectives = scenario.records["AgentObjective"]
        if weights := [row for row in objectives if row["val"] and set(scenario.named("a", row["a"])) & {*site.owners}]:
            yield f"Earnings are net of what agents' preferences count against it ({listing(weights, quoted=False)})."
    if len(solved.horizons) > 1:
        yield "With limited foresight, a unit's earnings count only up to the end of its group of years."


def _taxes(solved: Solved, site: Site, years: list[int]) -> Iterator[str]:
    """The penalty on each of its emissions, in the year of its life in which that is highest."""
    penalty, life = solved.scenario["EmissionsPenalty"], sorted({y for v in years for y in solved.life(site, v)})
    for e in solved.emissions(site) if penalty else ():
        sources = {y: penalty.source(site.runs_in, e, y) for y in life}
        y = max(life, key=lambda y: abs(sources[y].val or 0.0))
        if tax := sources[y].val:
            amount = solved.units.amount(tax, "cost/emission")
            yield f"Its running costs include a penalty on {e} of {amount} in {y} ({cite(sources[y].rows)})."


def _habits(solved: Solved, site: Site) -> Iterator[str]:
    for a, share in site.owners.items():
        if share and not may_build(solved.model, solved.fleet, site, a):
            rule = solved.scenario.inherited_record("AgentSearchRule", a)
            yield f"The agent {a} builds only the kinds that it owns at the start ({rule}), and this is not among them."


def needs_key(solved: Solved, site: Site) -> bool:
    return any(member is site for _, member, _ in _cluster_links(solved))


def _cluster_links(solved: Solved) -> Iterator[tuple[Site, Site, Row]]:
    """Each key technology with a member that needs it."""
    for param in map(solved.scenario.__getitem__, _CLUSTERS):
        for index in param.support(*param.table.index):
            r, teg, *reg, t = index
            key, member = solved.fleet.site_at(r, teg), solved.fleet.site_at(reg[0] if reg else r, t)
            if key and member and key is not member and param.peek(*index):
                yield key, member, param.source(*index).rows[0]
