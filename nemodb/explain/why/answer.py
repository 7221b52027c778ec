"""Sets what a unit would earn against what it costs, year by year, and puts the finding into sentences."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from itertools import islice

from nemodb.checks.wording import listing
from nemodb.explain.why.caveats import cite, needs_key, other_remarks, why_no_choice, why_not_at_the_margin
from nemodb.explain.why.limits import Acts, Limit, binding_limits, limits_behind_prices
from nemodb.explain.why.solved import Solved
from nemodb.model.costs.learning import experience_of
from nemodb.model.technologies.sites import Site
from nemodb.query.sensitivities import is_upper_bound
from nemodb.query.tree import ROOT
from nemodb.tables import PARAMETERS

_EQUAL = 1e-4  # earnings within this share of the cost are the same
_BEHIND_PRICES = 3  # the most limits on other technologies that an answer names


class Verdict(Enum):
    JUST_PAYS = "it is built until the last unit just pays"
    HELD_BACK = "it is held back"
    FORCED = "it is forced in"
    DOES_NOT_PAY = "it does not pay"
    NOT_NEEDED = "it would just pay, but is not needed"
    FREE = "it costs nothing to build, so only its running costs decide how much it is used"
    PAYS_MORE = "it earns more than it costs"
    PAYS_LESS = "it is built although it costs more than it earns"


@dataclass(frozen=True)
class _Year:
    y: int
    built: float
    earns: float
    cost: float
    cost_from: str
    verdict: Verdict
    causes: list[Limit]


def answer(solved: Solved, technology: str, region: str | None, years: list[int]) -> list[str]:
    """A paragraph for each technology at or below `technology`, in each region where it is built."""
    scenario, paragraphs = solved.scenario, []
    regions = scenario.tree("r").leaves_below(region or ROOT)
    technologies = scenario.tree("t").leaves_below(technology)
    if technologies != [technology]:
        paragraphs.append(f"{technology} stands for {listing(technologies, quoted=False)}.")
    for t in technologies:
        sites = {r: solved.fleet.site_at(r, t) for r in regions}
        for site in dict.fromkeys(filter(None, sites.values())):
            paragraphs.append("\n".join(_SiteAnswer(solved, site, years).lines()))
        if lacking := [r for r, site in sites.items() if site is None and not scenario.processes.is_empty(r)]:
            paragraphs.append(
                f"{t} is not built in {listing(lacking, quoted=False)}, because it does not exist there: it has no "
                "OutputActivityRatio or InputActivityRatio there, and so no process to run."
            )
    return paragraphs or [f"{technology} is not built, because no technology has an activity ratio there."]


def _during(years: str) -> str:
    return f"{'in the years' if ' and ' in years else 'from'} {years}" if " to " in years else f"in {years}"


class _SiteAnswer:
    def __init__(self, solved: Solved, site: Site, years: list[int]) -> None:
        self._solved, self._site, self._years = solved, site, years
        self._units, self._unit = solved.units, solved.capacity_unit(site)
        self._limits = binding_limits(solved, site)

    def lines(self) -> Iterator[str]:
        solved, site, years = self._solved, self._site, self._years
        yield " ".join(self._headline())
        if reason := why_no_choice(solved, site):
            on_running = [limit for limit in self._limits if not limit.on_additions and limit.worth]
            yield " ".join([reason, *self._name([each for each in on_running if each.years & {*years}])])
            return
        exceptions = list(why_not_at_the_margin(solved, site, years))
        alike: dict[object, list[_Year]] = defaultdict(list)
        for y in years:
            year = self._judge(y, at_the_margin=not exceptions)
            alike[year.verdict, frozenset((limit.table, limit.is_ban) for limit in year.causes)].append(year)
        for group in alike.values():
            yield " ".join(self._explain(group))
        named = {limit.table for group in alike.values() for year in group for limit in year.causes}
        priced = [limit for y in years for limit in self._in_life(y) if limit.acts is not Acts.AS_BOUND]
        if sentences := list(self._name([limit for limit in priced if limit.table not in named])):
            yield " ".join(["Its earnings include what limits and targets pay or charge it.", *sentences])
        if sentences := self._behind_prices():
            yield " ".join(["Its earnings also depend on limits on other technologies.", *sentences])
        if remarks := [*exceptions, *other_remarks(solved, site, years)]:
            yield " ".join(dict.fromkeys(remarks))

    def _headline(self) -> Iterator[str]:
        solved, site = self._solved, self._site
        pooled = "" if solved.scenario.tree("r").is_leaf(site.r) else " as a whole"
        if built := {y: new for y in self._years if (new := solved.built(site, y))}:
            amount = self._units.amount(sum(built.values()), self._unit)
            yield f"{site.t} is built in {site.r}{pooled}: {amount} {_during(solved.in_words(built))}."
            return
        when = "" if self._years == solved.years else f" {_during(solved.in_words(self._years))}"
        yield f"{site.t} is not built in {site.r}{pooled}{when}."
        first = self._years[0]
        if standing := solved.value("vtotalcapacityannual", site.r, site.t, first):
            yield f"It has a capacity of {self._units.amount(standing, self._unit)} in {first} already."

    def _in_life(self, built: int) -> list[Limit]:
        life = set(self._solved.life(self._site, built))
        return [limit for limit in self._limits if limit.years & ({built} if limit.on_additions else life)]

    def _behind_prices(self) -> list[str]:
        """Those first that are worth most per cent. A row that acts on the site itself has been named already."""
        solved, own = self._solved, {str(limit.row) for limit in self._limits}
        life = {y for built in self._years for y in solved.life(self._site, built)}
        found = [
            limit
            for limit in limits_behind_prices(solved, self._site)
            if str(limit.row) not in own
            and min(limit.years) <= max(life)
            and (limit.on_additions or limit.years & life)
        ]
        found.sort(key=lambda limit: -abs(limit.worth * limit.row.val))
        return list(islice(self._name(found), _BEHIND_PRICES))

    def _judge(self, y: int, *, at_the_margin: bool) -> _Year:
        solved, site = self._solved, self._site
        built, earns = solved.built(site, y), solved.break_even(site, y)
        cost, cost_from = self._cost(y)
        gain = earns - cost if abs(earns - cost) > _EQUAL * max(abs(earns), abs(cost)) else 0.0

        def limits(acts: Acts, *, against: bool) -> list[Limit]:
            found = [limit for limit in self._in_life(y) if limit.acts is acts and limit.against == against]
            return [limit for limit in found if limit.worth or limit.is_ban] or found

        ceilings, floors = limits(Acts.AS_BOUND, against=True), limits(Acts.AS_BOUND, against=False)
        off_margin = bool(built) and not at_the_margin
        cases: tuple[tuple[object, Verdict, list[Limit]], ...] = (
            (ceilings and gain > 0, Verdict.HELD_BACK, ceilings),
            (floors and built and (gain < 0 or off_margin), Verdict.FORCED, floors),
            (ceilings and off_margin, Verdict.HELD_BACK, ceilings),
            ((rules := limits(Acts.AS_RULE, against=True)) and (built or gain >= 0), Verdict.HELD_BACK, rules),
            ((rules := limits(Acts.AS_RULE, against=False)) and built, Verdict.FORCED, rules),
            (gain > 0, Verdict.PAYS_MORE, []),
            (not (cost or earns or ceilings or needs_key(solved, site)), Verdict.FREE, []),
            (built, Verdict.PAYS_LESS if gain else Verdict.JUST_PAYS, []),
            (True, Verdict.DOES_NOT_PAY if gain else Verdict.NOT_NEEDED, [each for each in ceilings if each.is_ban]),
        )
        verdict, causes = next((verdict, causes) for applies, verdict, causes in cases if applies)
        return _Year(y, built, earns, cost, cost_from, verdict, causes)

    def _cost(self, y: int) -> tuple[float, str]:
        """The capital cost of a unit, and where it comes from."""
        solved, site = self._solved, self._site
        if solved.learns(site):
            return solved.value("vlearningunitcost", site.r, site.t, y), "on its learning curve"
        source = solved.scenario["CapitalCost"].source(site.r, site.t, y)
        if experience_of(solved.model, site) and all(row.table != "CapitalCost" for row in source.rows):
            source = solved.scenario["TL_SC0"].source(site.r, site.t)
        rows = [row for row in source.rows if row.val or row.table != "DefaultParams"]
        return source.val or 0.0, cite(rows) or "it has no CapitalCost"

    def _explain(self, group: list[_Year]) -> Iterator[str]:
        """The figures are those of the year in which most is built, or else in which it comes nearest to paying."""
        solved, site = self._solved, self._site
        year = max(group, key=lambda each: (each.built, each.earns - each.cost))
        when, verdict = solved.in_words(each.y for each in group), year.verdict
        standing = solved.value("vtotalcapacityannual", site.r, site.t, year.y)
        has_enough = verdict is Verdict.DOES_NOT_PAY and standing > 0
        finding = "it does not pay to build more" if has_enough else verdict.value
        yield f"{_during(when).capitalize()} {finding}."
        if verdict is Verdict.FREE and solved.can_run(site, year.y):
            return
        earns, cost = (self._units.amount(amount, "cost") for amount in (year.earns, year.cost))
        by_rule = any(limit.acts is Acts.AS_RULE for limit in year.causes)
        yield (
            f"One {self._units.one(self._unit)} built in {year.y} {'earns' if year.built else 'would earn'} {earns} "
            f"over its life, net of running costs{' and of the effect of the rule below' if by_rule else ''}, and "
            f"costs {cost} ({year.cost_from})."
        )
        if verdict is Verdict.DOES_NOT_PAY and year.earns > 0:
            yield f"It would pay below {earns}."
        elif has_enough:
            yield f"The plan has no use for more than the {self._units.amount(standing, self._unit)} that it has then."
        elif verdict is Verdict.DOES_NOT_PAY:
            yield "It would not pay even if it were free to build."
        if not solved.can_run(site, year.y):
            yield "It has no activity ratios in those years, so it cannot run."
        yield from self._name([limit for each in group for limit in each.causes])
        if year.verdict in (Verdict.PAYS_MORE, Verdict.PAYS_LESS) and solved.model.options.constraints:
            yield "The run's custom constraints may be the cause."

    def _name(self, limits: list[Limit]) -> Iterator[str]:
        """A sentence for each limit. Of its rows for several years, the one that is worth most stands for all."""
        alike: dict[object, dict[str, Limit]] = defaultdict(dict)
        for limit in limits:
            members = tuple(member for column, member in limit.row.key.items() if column not in ("y", "l"))
            alike[limit.table, members, limit.against, limit.is_ban].setdefault(str(limit.row), limit)
        for rows in alike.values():
            limit = max(rows.values(), key=lambda each: abs(each.worth))
            yield f"{limit.row} {self._effect(limit)}.{self._worth(limit)}"
            if others := [each.row for each in rows.values() if each is not limit]:
                yield f"The same limit also binds in {cite(others)}."

    def _effect(self, limit: Limit) -> str:
        site, whom = limit.on_other or self._site, "it"
        if limit.on_other:
            where = f" in {site.r}" * (site.r != self._site.r)
            whom = f"{site.t}{where}, which affects the price of {limit.fuel}"
        held_back = f"holds back {whom}" if limit.on_other else "holds it back"
        if limit.is_ban:
            return f"bans {whom}"
        if limit.emission:
            prices = {y: self._solved.value("vemissionprice", site.runs_in, limit.emission, y) for y in limit.years}
            y = max(sorted(prices), key=prices.__getitem__)
            price = f"{limit.emission} costs {self._units.amount(prices[y], 'cost/emission')} in {y}"
            return f"{held_back if limit.against else 'supports it'} ({price})"
        if limit.against:
            return held_back
        if limit.table == "MaxCapacityGrowth":
            return "lets it grow later only from what is built before"
        return "supports it" if limit.acts is Acts.AS_PRICE else "asks for it"

    def _worth(self, limit: Limit) -> str:
        if not limit.worth:
            return ""
        unit = PARAMETERS[limit.table].unit if limit.table in PARAMETERS else ""
        if unit == "power":
            unit = self._solved.capacity_unit(limit.on_other or self._site)
        saving = "at most " * is_upper_bound(limit.row, limit.worth) + self._units.worth(abs(limit.worth), unit)
        return f" {'Raising' if limit.worth < 0 else 'Lowering'} that row would save {saving}, discounted."
