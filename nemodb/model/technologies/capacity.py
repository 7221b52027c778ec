"""Technologies' capacity: what is built, how long it lasts, and what is closed early."""

from collections import defaultdict

from nemodb.model.base import quantities as q
from nemodb.model.base.algebra import Expr, is_number, is_zero, total
from nemodb.model.base.dependences import Inputs
from nemodb.model.base.model import NONE, Model
from nemodb.model.base.rules import Relations, Role, at_most, equal, rule
from nemodb.model.technologies.agents import may_build, residual_capacity, residual_input
from nemodb.model.technologies.sites import RESIDUAL, Fleet, Site
from nemodb.query.resolution import Resolution
from nemodb.query.tree import Member

_AS_ONE_POOL, MAY_REOPEN = 2, 3  # codes in EarlyRetirement


def add_capacity(m: Model, fleet: Fleet, resolution: Resolution, sites: list[Site]) -> None:
    new = m[q.NEW_CAPACITY]
    for site in sites:
        for a in site.owners:
            buildable = site.is_buildable and may_build(m, fleet, site, a)
            decisions = _decisions(m, site, a, resolution) if buildable else dict.fromkeys(m.years, 0.0)
            new.update({(site.r, site.t, a, y): amount for y, amount in decisions.items()})
    m.add(total_capacity, fleet, sites)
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
            message = (
                f"Investment in {site.t!r} is decided once per period, but the groups of years split {period!r}. Put "
                "all years of that period into one group of --years."
            )
            m.problems.error("no-meaning", "FuelResolution", message)
        if now:
            decision = variables((site.r, site.t, a, period))
            lengths = {y: len(m.horizon.interval(y)) for y in now}
            for y, length in lengths.items():
                decisions[y] = decision if len(now) == 1 else length / sum(lengths.values()) * decision
    return decisions


@rule("r t a v y", "ResidualCapacity", role=Role.OPERATION)
def total_capacity(m: Model, fleet: Fleet, sites: list[Site]) -> Relations:
    """capacity(y) = residual(y) + sum of new capacity(v) for 0 <= y - v < life, less what has been closed"""
    variables, capacity = m.variables("capacity", "r t a v y"), m[q.CAPACITY]
    for site in sites:
        for y in m.years:
            vintages = fleet.vintages(site, y)
            for a in site.owners:
                cohorts = _cohorts(m, site, a, y, vintages)
                # Only an emerging technology runs its vintages apart.
                for v, amount in cohorts.items() if site.type == "emerging" else [(NONE, total(cohorts.values()))]:
                    key = (site.r, site.t, a, v, y)
                    has_residual = v in (NONE, RESIDUAL) and not m.scenario["EarlyRetirement"](site.r, site.t)
                    inputs = (residual_input(m, site, a, y),) if has_residual else ()
                    if is_number(amount):
                        capacity[key] = m.given(amount, *inputs)
                    else:
                        capacity[key] = variables(key)
                        yield key, equal(capacity[key] - amount, inputs=inputs)


def _cohorts(m: Model, site: Site, a: str, y: int, vintages: list[int]) -> dict[Member, Expr]:
    """Capacity in service by build year."""
    owner = (site.r, site.t, a)
    installed: dict[Member, Expr] = {v: m[q.NEW_CAPACITY][*owner, v] for v in vintages}
    m[q.ACCUMULATED_CAPACITY][*owner, y] = total(installed.values())
    installed[RESIDUAL] = residual_capacity(m, site, a, y)
    installed = {v: amount for v, amount in installed.items() if not is_zero(amount)}
    if not (retirement := m.scenario["EarlyRetirement"](site.r, site.t)):
        return installed
    if retirement >= _AS_ONE_POOL and site.type != "emerging" and installed:
        installed = {NONE: total(installed.values())}
    kept = {v: m.variables("kept_capacity", "r t a v y")((*owner, v, y)) for v in installed}
    m[q.KEPT_CAPACITY].update({(*owner, v, y): amount for v, amount in kept.items()})
    m[q.RETIRED_CAPACITY][*owner, y] = total(installed.values()) - total(kept.values())
    m.add(early_retirement, site, a, y, installed, retirement == MAY_REOPEN)
    return kept


@rule("r t a v y part", "ResidualCapacity", role=Role.OPERATION)
def early_retirement(
    m: Model, site: Site, a: str, y: int, installed: dict[Member, Expr], may_reopen: bool
) -> Relations:
    """For each build year, or for the pool: kept(y) <= installed(y)
    Unless it may reopen: kept(y) <= kept(previous y) + its new capacity(y) + any rise in its residual capacity
    """
    kept, before = m[q.KEPT_CAPACITY], m.horizon.previous(y)
    for v, amount in installed.items():
        key = (site.r, site.t, a, v)
        if may_reopen or v in (y, RESIDUAL, NONE):
            inputs: Inputs = (residual_input(m, site, a, y),) if v in (RESIDUAL, NONE) else ()
            yield (*key, y, "installed"), at_most(kept[*key, y] - amount, 0, inputs=inputs)
        if not may_reopen and v != y and before is not None:
            new = m[q.NEW_CAPACITY][site.r, site.t, a, y] if v == NONE else 0.0
            rise = residual_capacity(m, site, a, y) - residual_capacity(m, site, a, before)
            allowed = max(rise, 0.0) if v in (RESIDUAL, NONE) else 0.0
            inputs = (residual_input(m, site, a, y), residual_input(m, site, a, before, -1.0)) if allowed else ()
            yield (*key, y, "closed"), at_most(kept[*key, y] - kept[*key, before] - new, allowed, inputs=inputs)


@rule("r t a y", "CapacityOfOneTechnologyUnit", role=Role.OPERATION)
def whole_units(m: Model, sites: list[Site]) -> Relations:
    """new capacity = CapacityOfOneTechnologyUnit * a whole number"""
    sizes, units = m.scenario["CapacityOfOneTechnologyUnit"], m[q.NEW_UNITS]
    for site in sites if sizes else ():
        for key in ((site.r, site.t, a, y) for a in site.owners for y in m.years):
            new = m[q.NEW_CAPACITY][key]
            if not is_number(new) and (size := sizes(site.r, site.t, key[-1])):
                units[key] = m.variables("new_units", "r t a y", integer=True)(key)
                yield key, equal(new - size * units[key])
