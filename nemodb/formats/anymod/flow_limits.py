"""Limits on flows and emissions."""

from functools import partial

import numpy as np

from nemodb.formats.anymod.builder import Builder, Mode, Term
from nemodb.formats.anymod.emissions import EMISSION
from nemodb.formats.anymod.inheritance import Key
from nemodb.formats.anymod.limits import Limit, limits
from nemodb.formats.anymod.system import Levels
from nemodb.formats.anymod.timeline import Mask, Series

_QUANTITIES = ("use", "gen", "stIn", "stOut", "exc", "excDir", "crt", "lss", "trdBuy", "trdSell", "emission")


def add_flow_limits(builder: Builder) -> None:
    def steps(term: Term, level: int) -> Mask:
        return builder.time.total(term.ratio != 0, term.mode.level, level) > 0

    for quantity in _QUANTITIES:
        for limit in limits(
            builder, quantity, [(term, term.key, partial(steps, term)) for term in builder.terms[quantity]]
        ):
            if _is_emission_cap(builder, limit):
                table = "AnnualEmissionLimit", (("e", EMISSION),)
                before, _ = builder.series[table].get(limit.key.region, (limit.bounds, 0))
                builder.put(table[0], limit.key.region, np.fmin(before, limit.bounds), e=EMISSION)
                continue
            add_flow_limit(builder, limit)
            if (
                quantity == "emission"
                and limit.key.time > builder.time.year_level
                and builder.parameters["stDis"].given
            ):
                message = "within a year, counts what leaks from storage when it is charged, not when it leaks."
                builder.draft.approximated("emissionUp", message)


def bound_activity(builder: Builder, mode: Mode, name: str, side: str, key: Key, amounts: Series, source: str) -> None:
    """Limit a mode's activity in each step that has an amount. `name` is the parameter that asks for it."""
    if not np.isnan(amounts).all():
        term = Term(key, mode, builder.time.full(mode.level, 1), mode.region)
        add_flow_limit(builder, Limit(name, side, key, amounts, [term], source))


def _is_emission_cap(builder: Builder, limit: Limit[Term]) -> bool:
    if limit.quantity != "emission" or limit.key.time != builder.time.year_level or not limit.key.region:
        return False
    overlaps = builder.system.regions.overlaps  # the scenario would apply a part's cap to what its parent emits
    counted = [term for term in builder.terms["emission"] if overlaps(limit.key.region, term.counted_in)]
    return set(map(id, counted)) == set(map(id, limit.items))


def _ratios(limit: Limit[Term]) -> dict[Mode, Series]:
    ratios: dict[Mode, Series] = {}
    for term in limit.items:
        ratios[term.mode] = ratios.get(term.mode, 0.0) + term.ratio
    return ratios


def add_flow_limit(builder: Builder, limit: Limit[Term]) -> None:
    """Write a limit as user constraints on the modes that carry its flows."""
    time, weights = builder.time, limit.year_weights(builder)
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
                    title = limit.title(builder) + " below 0" * (sign < 0)
                    meters[sign] = builder.fuel(title, Levels(time.year_level, 1), f"what counts for {limit.source}")
                mode.add_ratio(meters[sign], part)
                terms.append(("Production", mode, time.full(time.year_level, sign), {"f": meters[sign]}))
    for name, years in limit.constraints(builder, limit.bounds, each_year=True):
        for table, mode, yearly, more in terms:
            values = np.where(years & (yearly != 0), yearly / weights, np.nan)
            region = mode.ends[1] if mode.ends and table == "Production" else mode.region
            builder.put(f"UserConstraint{table}", region, values, None, uc=name, t=mode.unit.name, **more)
