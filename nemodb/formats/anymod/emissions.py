"""Emissions, which AnyMOD puts on the use of carriers and on losses, and their price, which it puts on use alone."""

from collections import defaultdict

import numpy as np

from nemodb.formats.anymod.builder import Builder, Mode, Unit, inverse
from nemodb.formats.anymod.system import Levels
from nemodb.formats.anymod.timeline import Series

EMISSION = "emissions"
_KILOTONNE = 1e-3  # in Mt


def add_emissions(builder: Builder) -> None:
    emitted: dict[tuple[Mode, int], Series] = {}
    for term in builder.terms["emission"]:
        emitted[term.mode, term.counted_in] = emitted.get((term.mode, term.counted_in), 0.0) + term.ratio
    if not emitted:
        return
    builder.draft.add("EMISSION", (EMISSION, "In Mt."))
    emitters: dict[tuple[int, bool, int], tuple[Unit, str]] = {}
    for (mode, region), ratio in emitted.items():
        yearly, level = builder.time.coarsest(ratio, mode.level)
        if region == mode.region and level == builder.time.year_level:
            builder.put("EmissionActivityRatio", region, yearly, t=mode.unit.name, e=EMISSION, m=mode.name)
        else:
            _emit_through_fuel(builder, mode, region, ratio, emitters)
    _state_clean_modes(builder, {mode for mode, _ in emitted})
    _add_price(builder, emitted)


def _state_clean_modes(builder: Builder, emitting: set[Mode]) -> None:
    """Beside a mode that emits, one without a row would look forgotten."""
    places = {(mode.unit, mode.region) for mode in emitting}
    for unit in builder.units.values():
        for mode in unit.modes:
            if (unit, mode.region) in places and mode not in emitting and mode.inputs:
                builder.put("EmissionActivityRatio", mode.region, 0, t=unit.name, e=EMISSION, m=mode.name)


def _emit_through_fuel(
    builder: Builder, mode: Mode, region: int, ratio: Series, emitters: dict[tuple[int, bool, int], tuple[Unit, str]]
) -> None:
    """An emission ratio holds all year, in the mode's own region. Any other goes as a fuel to a unit that emits it."""
    time, level = builder.time, builder.system.regions.level(region)
    as_output = mode.ends is None or region == mode.ends[1]
    for sign in (1, -1):
        if not (part := np.maximum(sign * ratio, 0) / _KILOTONNE).any():
            continue
        if (level, as_output, sign) not in emitters:
            title = f"{'emitted' if sign > 0 else 'removed'}, region level {level}"
            why = "emissions in kt that vary within the year or arise at the far end of a link"
            fuel = builder.fuel(title, Levels(time.year_level, level), why, exact=True)
            emitters[level, as_output, sign] = (builder.unit(fuel, why, "other emissions"), fuel)
        unit, fuel = emitters[level, as_output, sign]
        mode.add_ratio(fuel, part if as_output else -part)
        if all(other.region != region for other in unit.modes):
            own = builder.mode(unit, region, time.year_level)
            own.add_ratio(fuel, time.full(time.year_level, -1 if as_output else 1))
            builder.put("EmissionActivityRatio", region, sign * _KILOTONNE, t=unit.name, e=EMISSION, m=own.name)


def _add_price(builder: Builder, emitted: dict[tuple[Mode, int], Series]) -> None:
    """EmissionsPenalty has one price for a region and year. If that will not do, the price is a variable cost."""
    time = builder.time
    if not any(np.any(mode.emission_cost) for mode, _ in emitted):
        return
    paid: dict[tuple[int, int], list[float]] = defaultdict(list)
    for (mode, region), ratio in emitted.items():
        prices = np.where(ratio, mode.emission_cost * inverse(ratio), np.nan).reshape(time.periods, -1)
        for year, steps in enumerate(prices):
            paid[region, year] += np.unique(steps[~np.isnan(steps)]).tolist()
    if all(np.allclose(prices, prices[:1], rtol=1e-12, atol=0) for prices in paid.values()):
        for region in {region for region, _ in paid}:
            yearly = [round(next(iter(paid[region, year]), 0.0), 12) for year in range(time.periods)]
            builder.put("EmissionsPenalty", region, np.array(yearly), e=EMISSION)
        return
    builder.draft.mapped("emissionPrc", "is part of VariableCost here, because not all emissions pay the same.")
    for mode in dict.fromkeys(mode for mode, _ in emitted):
        mode.cost = mode.cost + mode.emission_cost
