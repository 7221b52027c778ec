"""Conversions from power to energy that disagree with the units which Setting names."""

import math
import re

from nemodb.checks.inspection import Inspection, is_default
from nemodb.checks.wording import cite, likewise
from nemodb.query.tree import Key, Member

_SECONDS_A_YEAR = 8760 * 3600
_JOULES = {"j": 1.0, "wh": 3600.0, "wa": _SECONDS_A_YEAR, "wyr": _SECONDS_A_YEAR, "toe": 41.868e9, "btu": 1055.056}
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12, "p": 1e15, "e": 1e18}
_SPELLED = {
    **{"kilo": "k", "mega": "m", "giga": "g", "tera": "t", "peta": "p", "exa": "e", "mmbtu": "mbtu"},
    **{"watts": "w", "watt": "w", "joules": "j", "joule": "j", "hours": "h", "hour": "h", "-": ""},
}
_MULTIPLES = {"thousand": 1e3, "million": 1e6, "billion": 1e9}
_PER_YEAR = re.compile(r"(.*?)\s*(?:/|per)\s*(?:a|y|yr|year)")
# Leap years and rounding move the factor by less.
_TOLERANCE = 0.02


def _size(name: str, bases: dict[str, float]) -> float | None:
    """The size of a unit such as 'GWh' or '0.001 PJ', or None if it is not known."""
    factor, symbol = 1.0, ""
    for word in name.casefold().split():
        try:
            factor *= _MULTIPLES.get(word) or float(word)
        except ValueError:
            symbol += word
    for spelled, short in _SPELLED.items():
        symbol = symbol.replace(spelled, short)
    sizes = {prefix + base: multiple * size for prefix, multiple in _PREFIXES.items() for base, size in bases.items()}
    return factor * sizes[symbol] if symbol in sizes and 0 < factor < math.inf else None


def yearly_energy(energy_unit: str, power_unit: str) -> float | None:
    """The energy of one unit of power over a year, such as 31.536 for PJ and GW. None if a unit is not known."""
    if per_year := _PER_YEAR.fullmatch(power_unit.casefold().strip()):
        in_a_year = _size(per_year[1], _JOULES)
    else:
        in_a_year = _size(power_unit, {"w": _SECONDS_A_YEAR, "we": _SECONDS_A_YEAR})
    energy = _size(energy_unit, _JOULES)
    return in_a_year / energy if in_a_year and energy else None


def _agrees(val: float, expected: float) -> bool:
    return math.isclose(val, expected, rel_tol=_TOLERANCE)


def _is_for_other_units(val: float) -> bool:
    """Whether it is the factor of some pair of units of power and energy, such as 8760 or 0.031536."""
    return val > 0 and any(_agrees(val, base * 1000.0 ** round(math.log(val / base, 1000))) for base in (8760, 31.536))


def _outputs(data: Inspection, r: Member, t: Member) -> set[Key]:
    return {(r, f) for mode in data.modes.of(r, t, data.years[-1]) for f in mode.outputs}


def capacity_units(data: Inspection) -> None:
    """Some capacity, such as that of cars, has a unit of its own. So another factor is doubted only if it belongs to
    other units of power, if no technology has the right one, or if it is a default and a rival has the right one.
    """
    energy, power = data.scenario.setting("energy_unit"), data.scenario.setting("power_unit")
    unit, expected = data["CapacityToActivityUnit"], yearly_energy(energy, power)
    if expected is None or not data.intact(unit.name):
        return
    sites = [site for site in data.scenario.couplings if data.bounds.type(site[1]) != "unlimited"]
    factors = {site: val for site in sites if (val := unit.get(*site)) is not None}
    right = {site for site, val in factors.items() if _agrees(val, expected)}
    contested = {output for site in right for output in _outputs(data, *site)} if len(right) < len(factors) else set()

    def was_forgotten(r: Member, t: Member) -> bool:
        has_capacity = data.priced_years(r, t) or any(data["ResidualCapacity"](r, t, y) for y in data.years)
        return is_default(unit.source(r, t)) and bool(has_capacity) and not contested.isdisjoint(_outputs(data, r, t))

    wrong = [
        site
        for site, val in factors.items()
        if site not in right and (not right or _is_for_other_units(val) or was_forgotten(*site))
    ]
    if wrong:
        sources = [unit.source(*site) for site in wrong]
        message = (
            f"Setting says that energy is in {energy} and capacity in {power}, so {unit.name} should be {expected:g}. "
            f"But {cite(sources[0])} gives {wrong[0][1]!r} {factors[wrong[0]]:g}, which makes its capacity the wrong "
            f"size. Write {expected:g}, or correct the units.{likewise(t for _, t in wrong)}"
        )
        data.report("warning", "units-disagree", unit.name, message, *sources)


def line_units(data: Inspection) -> None:
    """A line's capacity is always in MW."""
    energy, unit = data.scenario.setting("energy_unit"), data["TransmissionCapacityToActivityUnit"]
    if (expected := yearly_energy(energy, "MW")) is None:
        return
    sources = (unit.source(r, f) for r, f in data.yearly_support("TransmissionModelingEnabled", "r", "f"))
    if wrong := [source for source in sources if source.val is not None and not _agrees(source.val, expected)]:
        message = (
            f"Setting says that energy is in {energy}, and lines are always in MW, so {unit.name} should be "
            f"{expected:g}. But {cite(wrong[0])} is {wrong[0].val:g}. Write {expected:g}, or correct the unit."
        )
        data.report("warning", "units-disagree", unit.name, message, *wrong)


CHECKS = (capacity_units, line_units)
