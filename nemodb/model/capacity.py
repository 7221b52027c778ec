"""Technologies' capacity: what is built, how long it lasts, and what is closed early."""

from collections import defaultdict
from collections.abc import Iterator

from nemodb.model.agents import may_build, residual_capacity
from nemodb.model.algebra import Expr, is_number, is_zero, total
from nemodb.model.core import NONE, Model, Relations, at_most, equal, rule
from nemodb.model.fleet import RESIDUAL, Fleet, Site
from nemodb.model.resolution import Resolution
from nemodb.query.tree import Member


def add_capacity(m: Model, fleet: Fleet, resolution: Resolution, sites: list[Site]) -> None:
    new = m.ledger("new capacity", "r t a y")
    m.ledger("accumulated capacity", "r t a y")
    m.ledger("capacity", "r t a v y")
    for site in sites:
        for a in site.owners:
            buildable = site.is_buildable and may_build(m, fleet, site, a)
            decisions = _decisions(m, site, a, resolution) if buildable else dict.fromkeys(m.years, 0.0)
            new.update({(site.r, site.t, a, y): amount for y, amount in decisions.items()})
    m.add(total_capacity, fleet, sites)
    m.add(early_retirement, sites)
    m.add(whole_units, sites)


def _decisions(m: Model, site: Site, a: str, resolution: Resolution) -> dict[int, Expr]:
    """New capacity by year. A period has one decision, which is spread evenly over its years."""
    variables, years = m.variables("new_capacity", "r t a y"), m.scenario.tree("y")
    periods: dict[Member, list[int]] = defaultdict(list)
    for y in m.horizon.modelled:
        periods[years.at_level(y, resolution.technology(site.t).timestep_invest)].append(y)
    decisions = {}
    for period, members in periods.items():
        now = [y for y in members if y in m.years]
        if now and now != members:
            message = f"{site.t!r} is invested in by period, but the groups of years split {period!r}. Keep it whole."
            m.problems.error("no-meaning", "FuelResolution", message)
        if now:
            decision = variables((site.r, site.t, a, period))
            lengths = {y: len(m.horizon.interval(y)) for y in now}
            for y, length in lengths.items():
                decisions[y] = decision if len(now) == 1 else length / sum(lengths.values()) * decision
    return decisions


@rule("r t a v y", "ResidualCapacity")
def total_capacity(m: Model, fleet: Fleet, sites: list[Site]) -> Relations:
    """capacity(y) = residual(y) + sum of new capacity(v) for 0 <= y - v < life; with early retirement, at most that"""
    variables, capacity = m.variables("capacity", "r t a v y"), m.ledger("capacity")
    for site in sites:
        may_retire = m.scenario["EarlyRetirement"](site.r, site.t)
        for y in m.years:
            vintages = fleet.vintages(site, y)
            for a in site.owners:
                for v, installed in _holdings(m, site, a, y, vintages):
                    key = (site.r, site.t, a, v, y)
                    if is_zero(installed) or (is_number(installed) and not may_retire):
                        capacity[key] = installed
                        continue
                    capacity[key] = variables(key)
                    yield key, (at_most if may_retire else equal)(capacity[key] - installed, 0.0)


def _holdings(m: Model, site: Site, a: str, y: int, vintages: list[int]) -> Iterator[tuple[Member, Expr]]:
    """Installed capacity by vintage. Only an emerging technology keeps its vintages apart."""
    built = {v: m.ledger("new capacity")[site.r, site.t, a, v] for v in vintages}
    accumulated = m.ledger("accumulated capacity")[site.r, site.t, a, y] = total(built.values())
    residual = residual_capacity(m, site, a, y)
    if site.type != "emerging":
        yield NONE, accumulated + residual
    else:
        yield from (holding for holding in [(RESIDUAL, residual), *built.items()] if not is_zero(holding[1]))


@rule("r t a v y", "EarlyRetirement")
def early_retirement(m: Model, sites: list[Site]) -> Relations:
    """capacity(y) <= capacity(previous y) + new capacity(y) + any rise in residual capacity"""
    retiring = {(site.r, site.t): site for site in sites if m.scenario["EarlyRetirement"](site.r, site.t)}
    capacity, retired = m.ledger("capacity"), m.ledger("retired capacity", "r t a y")
    for (r, t, a, v, y), amount in capacity.items() if retiring else ():
        if (r, t) not in retiring or y not in m.years:
            continue
        residual = residual_capacity(m, retiring[r, t], a, y)
        retired.setdefault((r, t, a, y), m.ledger("accumulated capacity")[r, t, a, y] + residual)
        retired.add((r, t, a, y), -amount)
        if (before := m.horizon.previous(y)) is not None:
            added = m.ledger("new capacity")[r, t, a, y] if v in (NONE, y) else 0.0
            rise = residual - residual_capacity(m, retiring[r, t], a, before) if v in (NONE, RESIDUAL) else 0.0
            yield (r, t, a, v, y), at_most(amount - capacity[r, t, a, v, before] - added, max(rise, 0.0))


@rule("r t a y", "CapacityOfOneTechnologyUnit")
def whole_units(m: Model, sites: list[Site]) -> Relations:
    """new capacity = CapacityOfOneTechnologyUnit * a whole number"""
    sizes, units = m.scenario["CapacityOfOneTechnologyUnit"], m.ledger("units", "r t a y")
    for site in sites if sizes else ():
        for key in ((site.r, site.t, a, y) for a in site.owners for y in m.years):
            new = m.ledger("new capacity")[key]
            if not is_number(new) and (size := sizes(site.r, site.t, key[-1])):
                units[key] = m.variables("new_units", "r t a y", integer=True)(key)
                yield key, equal(new - size * units[key])
