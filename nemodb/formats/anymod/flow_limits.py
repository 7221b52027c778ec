"""Limits on flows and emissions."""

from collections import defaultdict
from functools import partial

import numpy as np

from nemodb.formats.anymod.emissions import EMISSION
from nemodb.formats.anymod.hierarchy import ROOT
from nemodb.formats.anymod.limits import Limit, limits
from nemodb.formats.anymod.parameter import Key
from nemodb.formats.anymod.plan import Mode, Plan, Term
from nemodb.formats.anymod.system import Levels
from nemodb.formats.anymod.timeline import Mask, Series

_QUANTITIES = ("use", "gen", "stIn", "stOut", "exc", "excDir", "crt", "lss", "trdBuy", "trdSell", "emission")


def add_flow_limits(plan: Plan) -> None:
    def steps(term: Term, level: int) -> Mask:
        return plan.time.total(term.ratio != 0, term.mode.level, level) > 0

    for quantity in _QUANTITIES:
        within_years: dict[tuple[str, Key, int], list[Limit[Term]]] = defaultdict(list)
        for limit in limits(plan, quantity, [(term, term.key, partial(steps, term)) for term in plan.terms[quantity]]):
            if limit.key.time > plan.time.year_level:
                if quantity == "emission" and plan.parameters["stDis"].given:
                    message = "within a year, counts what leaks from storage when it is charged, not when it leaks."
                    plan.draft.approximated("emissionUp", message)
                # Limits on like regions share a fuel. One over several regions, or on links, has its own.
                local = limit.key.region and not any(term.mode.ends for term in limit.items)
                level = plan.system.regions.level(limit.key.region) if local else 0
                within_years[limit.side, limit.key.at(region=ROOT) if local else limit.key, level].append(limit)
            elif _is_emission_cap(plan, limit):
                table = "AnnualEmissionLimit", (("e", EMISSION),)
                before, _ = plan.series[table].get(limit.key.region, (limit.bounds, 0))
                plan.put(table[0], limit.key.region, np.fmin(before, limit.bounds), e=EMISSION)
            else:
                _add_constraints(plan, limit)
        for (*_, level), together in within_years.items():
            _add_fuel(plan, together, level)


def _is_emission_cap(plan: Plan, limit: Limit[Term]) -> bool:
    if limit.quantity != "emission" or limit.key.time != plan.time.year_level or not limit.key.region:
        return False
    overlaps = plan.system.regions.overlaps  # the scenario would apply a part's cap to what its parent emits
    counted = [term for term in plan.terms["emission"] if overlaps(limit.key.region, term.counted_in)]
    return set(map(id, counted)) == set(map(id, limit.items))


def _ratios(limit: Limit[Term]) -> dict[Mode, Series]:
    ratios: dict[Mode, Series] = {}
    for term in limit.items:
        ratios[term.mode] = ratios.get(term.mode, 0.0) + term.ratio
    return ratios


def _add_constraints(plan: Plan, limit: Limit[Term]) -> None:
    time, weights = plan.time, limit.year_weights(plan)
    terms: list[tuple[str, Mode, Series, dict[str, str]]] = []
    meters: dict[int, str] = {}
    for mode, ratio in _ratios(limit).items():
        yearly, level = time.coarsest(ratio, mode.level)
        if level == time.year_level:
            terms.append(("Activity", mode, yearly, {"m": mode.name}))
            continue
        # A coefficient holds all year, so a ratio that varies is counted as an output.
        for sign in (1, -1):
            if (part := np.maximum(sign * ratio, 0)).any():
                if sign not in meters:
                    title = limit.title(plan) + " below 0" * (sign < 0)
                    meters[sign] = plan.fuel(title, Levels(time.year_level, 1), "Counts what the limit bounds.")
                mode.give(meters[sign], part)
                terms.append(("Production", mode, time.full(time.year_level, sign), {"f": meters[sign]}))
    for name, years in limit.constraints(plan, limit.bounds, each_year=True):
        for table, mode, yearly, more in terms:
            values = np.where(years & (yearly != 0), yearly / weights, np.nan)
            region = mode.ends[1] if mode.ends and table == "Production" else mode.region
            plan.put(f"UserConstraint{table}", region, values, None, uc=name, t=mode.unit.name, **more)


def _add_fuel(plan: Plan, together: list[Limit[Term]], level: int) -> None:
    """Flows use up a fuel of which there is only so much, or yield one of which so much is needed."""
    first, regions = together[0], plan.system.regions
    sign = -1 if first.side == "Up" else 1
    title, levels = first.title(plan, "region" if level else ""), Levels(first.key.time, level or 1)
    fuel = plan.fuel(title, levels, "Counts what the limit bounds.", exact=first.side == "Fix")
    if not level and len(regions.levels[1]) > 1:
        plan.draft.add("TradeRoute", ("all", "all", fuel, "all", 1))
    amounts: dict[int, Series] = {}
    for limit in together:
        region = limit.key.region if level else regions.levels[1][0]
        if region in amounts:  # a row of its own, and a sum of finer ones
            _add_fuel(plan, [limit], level)
            continue
        amounts[region] = sign * np.nan_to_num(limit.bounds)
        for mode, ratio in _ratios(limit).items():
            mode.give(fuel, sign * ratio * plan.time.spread(~np.isnan(limit.bounds), limit.key.time, mode.level))
    plan.require(fuel, amounts, f"As much as {first.quantity}{first.side} allows.")
