"""Which capacity of a pool can run which modes, where its regions do not all have the same."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from nemodb.model.base import quantities as q
from nemodb.model.base.algebra import Expr, against, is_fixed
from nemodb.model.base.model import NONE, Model
from nemodb.model.technologies.agents import residual_capacity, residual_input
from nemodb.model.technologies.sites import Recipe, Site
from nemodb.query.tree import Member


class Portion(NamedTuple):
    """Some modes of a pool, and a part of its capacity."""

    name: str
    modes: list[str]
    capacity: list[Expr]


@dataclass
class Portions:
    """It is empty where all regions have the same modes."""

    ceilings: dict[str, Portion] = field(default_factory=dict)  # by mode: no other capacity can run these modes
    floors: list[Portion] = field(default_factory=list)  # this capacity can run no other modes
    running: list[Expr] = field(default_factory=list)  # all but what stands where there is no process in this year

    @property
    def distinct_ceilings(self) -> list[Portion]:
        return [portion for mode, portion in self.ceilings.items() if mode == portion.name]


def share_pool(m: Model, sites: list[Site], a: str, v: Member, y: int, recipe: Recipe) -> tuple[Recipe, Portions]:
    """The modes that these sites have, and how they divide the capacity.

    New capacity that is built for a pool may lie in any of its regions, but residual capacity lies where it is.
    """
    runs, regions, t = m.scenario.processes.runs, m.scenario.tree("r"), sites[0].t
    if regions.is_leaf(sites[0].runs_in):
        return recipe, Portions()
    parts = {site: [r for r in regions.leaves_below(site.r) if runs(r, t)] for site in sites}
    places = [r for leaves in parts.values() for r in leaves]
    able = {mode: some for mode in recipe if (some := frozenset(r for r in places if runs(r, t, mode, y, v)))}
    may_retire = {site for site in sites if m.scenario["EarlyRetirement"](site.r, t)}

    def within(site: Site, some: frozenset[str]) -> Expr:
        """A site's capacity without the residual capacity of its other regions."""
        capacity, others = m[q.CAPACITY][site.r, t, a, v, y], [r for r in parts[site] if r not in some]
        if not others or isinstance(v, int):
            return capacity
        terms = [(-1.0, replace(site, r=r)) for r in others]
        if site in may_retire or is_fixed(capacity):  # any of it may have closed, and numbers must cancel exactly
            terms.append((1.0, site))
            capacity = m[q.ACCUMULATED_CAPACITY][site.r, t, a, y] if v == NONE else 0.0
        residual = against(0.0, ((sign, residual_capacity(m, part, a, y)) for sign, part in terms))
        return capacity + m.given(residual, *(residual_input(m, part, a, y, sign) for sign, part in terms))

    portions = Portions()
    if all(len(some) == len(places) for some in able.values()):
        return {mode: recipe[mode] for mode in able}, portions
    for some, mode in {some: mode for mode, some in able.items() if len(some) < len(places)}.items():
        capacity = [within(site, some) for site in sites if not some.isdisjoint(parts[site])]
        portion = Portion(mode, [other for other in able if able[other] <= some], capacity)
        portions.ceilings |= {other: portion for other in able if able[other] == some}
    anywhere = frozenset[str]().union(*able.values())
    running = {site: within(site, frozenset(places) if site in may_retire else anywhere) for site in sites}
    portions.running = list(running.values())
    modes_of = {site: [mode for mode in able if not able[mode].isdisjoint(parts[site])] for site in sites}
    for modes in dict.fromkeys(tuple(modes) for modes in modes_of.values() if len(modes) < len(able)):
        capacity = [running[site] for site in sites if set(modes_of[site]) <= set(modes)]
        portions.floors.append(Portion("+".join(modes), list(modes), capacity))
    return {mode: recipe[mode] for mode in able}, portions
