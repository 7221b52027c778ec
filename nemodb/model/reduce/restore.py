"""Gives the solution of a reduced model the detail of the whole one."""

from collections import defaultdict
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from nemodb.model.base import quantities as q
from nemodb.model.base.algebra import number
from nemodb.model.base.flows import Flow, Kind
from nemodb.model.base.model import NONE, Model
from nemodb.model.base.steps import Rates, Steps
from nemodb.model.policy.limits import ACTIVITY, ADDITIONS, CAPACITY, LIMITS
from nemodb.model.technologies.plants import Plant
from nemodb.model.technologies.sites import Site

if TYPE_CHECKING:
    from nemodb.model.build import System


def restore(system: System) -> bool:
    """Fill in the full solution, and say whether it is valid. A limit that it breaks is kept in the next solve."""
    m = system.model
    _spread_yearly_activity(system)
    changed = _build_free_capacity(system) | _share_out_activity(system)
    culprits = _breaking_limits(m, changed) if changed else set()
    broken = {table for table, limit in system.reduced.deferred.limits if number(limit.body) > (limit.upper or 0.0)}
    system.refinement.shortcuts.in_full |= culprits
    system.refinement.shortcuts.enforced |= broken
    return not culprits and not broken


def _spread(rates: Rates, steps: Steps, shape: np.ndarray) -> None:
    """Lay a yearly amount over `steps`, in proportion to `shape`. The flows that hold these rates follow."""
    if not (area := float(shape @ steps.widths)) > 0:
        shape, area = np.ones(len(steps)), sum(steps.widths)
    rates.steps, rates.items = steps, (shape * (rates.solved()[0] / area)).tolist()


def _spread_yearly_activity(system: System) -> None:
    reduced = system.reduced
    for run, plant in reduced.steady.items():
        for rates in run.modes.values():
            _spread(rates, plant.steps, np.array(plant.potential, dtype=float))
    suppliers = defaultdict(list)
    for run, plant in reduced.following.items():
        for mode, rates in run.modes.items():
            (f,) = (ratio.f for ratio in run.recipe[mode] if ratio.is_output)
            if system.resolution.slice_level(f):
                suppliers[run.r, f, run.y].append((rates, plant.steps))
            else:
                _spread(rates, plant.steps, np.ones(len(plant.steps)))
    for r, f, y in reduced.annual_fuels:
        steps = system.time.steps(system.resolution.slice_level(f), y)
        needed = np.zeros(len(steps))
        for flow in system.flows.at([r], f, y):
            if flow.kind in (Kind.USE, Kind.DEMAND):
                own = flow.rates.steps
                needed -= np.bincount(own.within(steps), flow.rates.solved() * flow.ratio * own.widths, len(steps))
        for rates, finer in suppliers[r, f, y]:
            _spread(rates, finer, np.maximum(needed / steps.widths, 0)[list(finer.within(steps))])


def _build_free_capacity(system: System) -> set[str]:
    """Each year gets what its activity needs. The solver's own figures mean nothing, as they cost nothing."""
    m, fleet = system.model, system.fleet
    needs: dict[Site, dict[int, float]] = defaultdict(dict)
    for run, plant in system.reduced.unbound.items():
        activity, potential = sum(map(Rates.solved, run.modes.values())), np.array(plant.potential, dtype=float)
        share = m.scenario["MaximumAnnualUtilization"].get(plant.r, plant.t, plant.y) or 1.0
        yearly = np.dot(activity, plant.steps.widths) / (share * np.dot(potential, plant.steps.widths))
        (site,) = plant.sites
        needs[site][plant.y] = float(max((activity / potential).max(), yearly))
    new, capacity = m[q.NEW_CAPACITY], m[q.CAPACITY]
    for site, by_year in needs.items():
        owner = (site.r, site.t, NONE)
        for y in m.years:
            earlier = sum(number(new[*owner, v]) for v in fleet.vintages(site, y) if v < y)
            standing = m.scenario["ResidualCapacity"](site.r, site.t, y) + earlier
            added = max(by_year.get(y, 0.0) - standing, 0.0)
            new[*owner, y].set_value(added, skip_validation=True)
            capacity[*owner, NONE, y].set_value(standing + added, skip_validation=True)
    return {site.t for site in needs}


def _share_out_activity(system: System) -> set[str]:
    """Plants that were run as one take part in proportion to their available capacity."""
    m = system.model
    merged = [plant for plant in system.plants if plant.members]
    parts: dict[Rates, list[tuple[Plant, Rates]]] = defaultdict(list)
    for plant in merged:
        capacities = np.array([[max(number(member.capacity[0]), 0.0)] for member in plant.members])
        available = capacities * np.array([member.potential for member in plant.members], dtype=float)
        available[:, available.sum(0) == 0] = 1.0
        shares = available / available.sum(0)
        for mode, rates in plant.modes.items():
            values = rates.solved()
            for member, share in zip(plant.members, shares, strict=True):
                member.modes[mode] = Rates(plant.steps, (share * values).tolist())
                parts[rates].append((member, member.modes[mode]))
                yearly = float((share * values) @ plant.steps.widths)
                m[q.ACTIVITY][*member.key, mode, plant.y].set_value(yearly, skip_validation=True)

    def of_members(flow: Flow) -> list[Flow]:
        return [replace(flow, t=member.t, rates=rates) for member, rates in parts.get(flow.rates, ())] or [flow]

    system.flows.substitute(of_members)
    system.plants = [member for plant in system.plants for member in plant.members or [plant]]
    return {member.t for plant in merged for member in plant.members}


def _breaking_limits(m: Model, changed: set[str]) -> set[str]:
    technologies, culprits = m.scenario.tree("t"), set()
    for limit in LIMITS:
        if limit.table not in m.rules or limit.bounded not in (CAPACITY, ADDITIONS, ACTIVITY):
            continue
        by_group = "tg" in m.rules[limit.table].columns
        for (_, item, *_), constraint in m.pyomo.component(limit.table).items():
            named = m.scenario.group_members("tg", item) if by_group else [item]
            concerned = changed.intersection(t for node in named for t in technologies.below(node))
            if concerned:
                lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
                bound = upper if limit.upper else lower
                if (number(body) - bound) * (1 if limit.upper else -1) > 1e-7 * abs(bound):
                    culprits |= concerned
    return culprits
