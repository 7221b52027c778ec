"""Conversions from power to energy that disagree with the units which Setting names."""

import math
import re
from functools import partial

from nemodb.checks.inspection import Inspection, is_default
from nemodb.checks.vocabulary import BACKSTOP, words
from nemodb.checks.wording import cite, likewise
from nemodb.query.tree import Key, Member

_SECONDS_A_YEAR = 8760 * 3600
_JOULES = {
    **{"j": 1.0, "wh": 3600.0, "wa": _SECONDS_A_YEAR, "wyr": _SECONDS_A_YEAR, "cal": 4.1868},
    **{"toe": 41.868e9, "tce": 29.3076e9, "boe": 6.1e9, "btu": 1055.056, "therm": 1055.056e5, "quad": 1055.056e15},
}
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12, "p": 1e15, "e": 1e18}
_SPELLED = {
    **{"kilo": "k", "mega": "m", "giga": "g", "tera": "t", "peta": "p", "exa": "e", "mmbtu": "mbtu"},
    **{"watts": "w", "watt": "w", "joules": "j", "joule": "j", "hours": "h", "hour": "h"},
    **{"years": "yr", "year": "yr", "therms": "therm", "quads": "quad", "-": ""},
}
_MULTIPLES = {"thousand": 1e3, "million": 1e6, "billion": 1e9}
_PER_YEAR = re.compile(r"(.*?)\s*(?:/|per)\s*(?:a|y|yr|year)")
# What kind of power or energy it is, as in kWp, MW_el or GWh (th).
_KIND = re.compile(r"(?<=[whj])[_(]?(e|el|elec|p|th|ac|dc)\)?$")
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
    symbol = _KIND.sub("", symbol)
    sizes = {prefix + base: multiple * size for prefix, multiple in _PREFIXES.items() for base, size in bases.items()}
    return factor * sizes[symbol] if symbol in sizes and 0 < factor < math.inf else None


def yearly_energy(energy_unit: str, power_unit: str) -> float | None:
    """The energy of one unit of power over a year, such as 31.536 for PJ and GW. None if a unit is not known."""
    if per_year := _PER_YEAR.fullmatch(power_unit.casefold().strip()):
        in_a_year = _size(per_year[1], _JOULES)
    else:
        in_a_year = _size(power_unit, {"w": _SECONDS_A_YEAR})
    yearly = _PER_YEAR.fullmatch(energy_unit.casefold().strip())
    energy = _size(yearly[1] if yearly else energy_unit, _JOULES)
    return in_a_year / energy if in_a_year and energy else None


def _agrees(val: float, expected: float) -> bool:
    return math.isclose(val, expected, rel_tol=_TOLERANCE)


def _is_for_other_units(val: float) -> bool:
    """Whether it is the factor of some pair of units of power and energy, such as 8760 or 0.031536."""
    return val > 0 and any(_agrees(val, base * 1000.0 ** round(math.log(val / base, 1000))) for base in (8760, 31.536))


def _outputs(data: Inspection, r: Member, t: Member) -> set[Member]:
    return {f for mode in data.modes.of(r, t, data.years[-1]) for f in mode.outputs}


def capacity_units(data: Inspection) -> None:
    """Some capacity, such as that of cars, has a unit of its own. So another factor is doubted only if it belongs to
    other units of power, if no technology has the right one, or if a rival has the right one.
    """
    energy, power = data.scenario.setting("energy_unit"), data.scenario.setting("power_unit")
    unit, expected = data["CapacityToActivityUnit"], yearly_energy(energy, power)
    if not data.intact(unit.name):
        return
    sites = [site for site in data.scenario.couplings if data.bounds.type(site[1]) != "unlimited"]
    factors = {site: val for site in sites if (val := unit.get(*site)) is not None}
    # Without named units, any factor from power to energy may be right, but a default that is none is still doubted.
    is_right = _is_for_other_units if expected is None else partial(_agrees, expected)
    right = {site for site, val in factors.items() if is_right(val)}
    contested = {output for site in right for output in _outputs(data, *site)} if len(right) < len(factors) else set()

    def has_right_rival(r: Member, t: Member) -> bool:
        if contested.isdisjoint(_outputs(data, r, t)) or BACKSTOP.search(words(data.scenario, "TECHNOLOGY", t)):
            return False
        return bool(data.priced_years(r, t)) or any(data["ResidualCapacity"](r, t, y) for y in data.years)

    def is_doubted(site: Key) -> bool:
        if expected is None:
            return is_default(unit.source(*site)) and has_right_rival(*site)
        return not right or _is_for_other_units(factors[site]) or has_right_rival(*site)

    if wrong := [site for site in factors if site not in right and is_doubted(site)]:
        sources, (r, t) = [unit.source(*site) for site in wrong], wrong[0]
        if expected is None:
            rival = next(site for site in factors if site in right and _outputs(data, *site) & _outputs(data, r, t))
            reason = f"{rival[1]!r} in {rival[0]!r} has a {unit.name} of {factors[rival]:g}, and makes the same fuel"
            remedy = "Add its row"
        else:
            reason = (
                f"Setting says that energy is in {energy} and capacity in {power}, so {unit.name} should be "
                f"{expected:g}"
            )
            remedy = f"Write {expected:g}, or correct the units"
        message = (
            f"{reason}. But {cite(sources[0])} gives {t!r} {factors[r, t]:g} in {r!r}, which makes its capacity the "
            f"wrong size. {remedy}.{likewise(t for _, t in wrong)}"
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
