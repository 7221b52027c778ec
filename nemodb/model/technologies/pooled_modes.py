"""Which capacity of a pool can run which modes, where its regions do not all have the same."""

from dataclasses import replace
from typing import NamedTuple

from nemodb.model.base import quantities as q
from nemodb.model.base.algebra import Expr, total
from nemodb.model.base.model import NONE, Model
from nemodb.model.technologies.agents import residual_capacity, residual_input
from nemodb.model.technologies.sites import Recipe, Site
from nemodb.query.tree import Member


class Confined(NamedTuple):
    mode: str  # one that only some regions have
    modes: list[str]  # all that no other region has
    capacity: list[Expr]  # that can run them


def share_pool(
    m: Model, sites: list[Site], a: str, v: Member, y: int, recipe: Recipe
) -> tuple[Recipe, list[Confined], list[Expr]]:
    """The modes that these sites have, those that only some have, and the residual capacity that has none.

    New capacity that is built for a pool may lie in any of its regions, but residual capacity lies where it is.
    """
    runs, regions, t = m.scenario.processes.runs, m.scenario.tree("r"), sites[0].t
    if regions.is_leaf(sites[0].runs_in):
        return recipe, [], []
    parts = {site: [r for r in regions.leaves_below(site.r) if runs(r, t)] for site in sites}
    places = [r for leaves in parts.values() for r in leaves]
    able = {mode: some for mode in recipe if (some := frozenset(r for r in places if runs(r, t, mode, y, v)))}
    may_retire = {site for site in sites if m.scenario["EarlyRetirement"](site.r, t)}

    def residual(site: Site, r: str) -> Expr:
        part = replace(site, r=r)
        return m.given(residual_capacity(m, part, a, y), residual_input(m, part, a, y))

    def outside(site: Site, some: frozenset[str]) -> list[Expr]:
        return [residual(site, r) for r in parts[site] if r not in some and not isinstance(v, int)]

    def within(site: Site, some: frozenset[str]) -> Expr:
        capacity, others = m[q.CAPACITY][site.r, t, a, v, y], outside(site, some)
        if others and site in may_retire:  # what has closed may be any of it
            capacity = residual(site, site.r) + (m[q.ACCUMULATED_CAPACITY][site.r, t, a, y] if v == NONE else 0.0)
        return capacity - total(others) if others else capacity

    confined = [
        Confined(
            mode,
            [other for other in able if able[other] <= some],
            [within(site, some) for site in sites if not some.isdisjoint(parts[site])],
        )
        for some, mode in {some: mode for mode, some in able.items() if len(some) < len(places)}.items()
    ]
    running = frozenset[str]().union(*able.values())
    stopped = [amount for site in sites if site not in may_retire for amount in outside(site, running)]
    return {mode: recipe[mode] for mode in able}, confined, stopped
