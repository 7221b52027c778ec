"""Plants and storage that cost something to build, but were given no life."""

from nemodb.checks.inspection import Inspection, is_default
from nemodb.checks.learning import cluster_members
from nemodb.checks.storage import linked_modes
from nemodb.checks.vocabulary import BACKSTOP, words
from nemodb.checks.wording import cite, likewise
from nemodb.query.tree import Key, Member


def _lasts_a_year_by_default(data: Inspection, table: str, r: Member, member: Member) -> bool:
    life = data[table].source(r, member)
    return is_default(life) and life.val == data[table].table.initial


def _report_lives(data: Inspection, table: str, sites: list[Key], price: str) -> None:
    if sites and data.intact(table):
        r, member = sites[0]
        message = (
            f"{member!r} in {r!r} has {price} but no row in {table}, so it lasts the default of 1 year and is "
            "paid for again every year. Add its life, or a life of 1 if its cost is a yearly one."
            f"{likewise(m for _, m in sites)}"
        )
        data.report("warning", "missing-life", table, message)


def plant_lives(data: Inspection) -> None:
    clusters = cluster_members(data)
    paying_for_a_key = {site for members in clusters.values() for site in members}
    plants = []
    for r, t in dict.fromkeys([*data.scenario.couplings, *clusters]):
        if not _lasts_a_year_by_default(data, "OperationalLife", r, t):
            continue
        years = data.priced_years(r, t)
        if (r, t) in paying_for_a_key:
            years = [y for y in data.years if data.bounds.can_build(r, t, y)]
        is_backstop = BACKSTOP.search(words(data.scenario, "TECHNOLOGY", t))
        if not is_backstop and any(is_default(data["OperationalLifeByVintage"].source(r, t, y)) for y in years):
            plants.append((r, t))
    _report_lives(data, "OperationalLife", plants, "a cost of building")


def storage_lives(data: Inspection) -> None:
    stores = [
        (r, s)
        for r, s in linked_modes(data)
        if _lasts_a_year_by_default(data, "OperationalLifeStorage", r, s)
        and any(data["CapitalCostStorage"](r, s, y) > 0 for y in data.years)
    ]
    _report_lives(data, "OperationalLifeStorage", stores, "a CapitalCostStorage")


def lives_of_zero(data: Inspection) -> None:
    life = data["OperationalLife"]
    if sites := [site for site in data.scenario.couplings if life.get(*site) == 0 and data.priced_years(*site)]:
        (r, t), sources = sites[0], [life.source(*site) for site in sites]
        message = (
            f"{cite(sources[0])} gives {t!r} in {r!r} a life of 0, so what is built of it is never in service. Write "
            f"the number of years that it lasts.{likewise(t for _, t in sites)}"
        )
        data.report("warning", "missing-life", life.name, message, *sources)


CHECKS = (plant_lives, storage_lives, lives_of_zero)
