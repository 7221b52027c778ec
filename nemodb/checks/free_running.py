"""Plants that run for nothing or at all hours, because a fuel, its price or an availability was left out."""

from collections.abc import Iterator
from functools import cache
from itertools import permutations

from nemodb.checks.emissions import downstream_fuels, is_fossil
from nemodb.checks.inspection import Inspection, is_default
from nemodb.checks.modes import INPUT, Mode, with_overrides
from nemodb.checks.vocabulary import ELECTRICITY, WEATHER, words
from nemodb.checks.wording import by_subject, likewise, listing
from nemodb.query.tree import Key

_COST, _EMISSION, _AVAILABILITY = "VariableCost", "EmissionActivityRatio", "AvailabilityFactor"
_YEARLY_CEILINGS = ("MaximumAnnualUtilization", "TotalTechnologyAnnualActivityUpperLimit")


def _with_rows(data: Inspection, table: str, *columns: str) -> set[Key]:
    """A row of 0 counts, as it shows that nothing was forgotten."""
    return {key for name in with_overrides(table) for key in data[name].support(*columns, zeros=True)}


def _makes_electricity(data: Inspection, mode: Mode) -> bool:
    fuels = (f for f in mode.outputs if not data.auxiliary.has("f", f))
    return any(ELECTRICITY.search(words(data.scenario, "FUEL", f)) for f in fuels)


def _lacking_tables(data: Inspection, mode: Mode, other: Mode, y: int) -> Iterator[str]:
    """The tables that burden `other`, and would be expected to burden a mode that does the same job."""
    own_cost, other_cost = (data[_COST](each.r, each.t, each.m, y) for each in (mode, other))
    if mode.inputs.keys() == other.inputs.keys() and mode.outputs.keys() == other.outputs.keys():
        if other_cost > 0 and not own_cost:
            yield _COST
        if any(data[_EMISSION](other.r, other.t, e, other.m, y) > 0 for e in data.scenario.tree("e").leaves):
            yield _EMISSION
    # A mode that takes what this one gives belongs to a store or a line, and a dearer mode may include its fuel.
    elif other.inputs and not mode.inputs and other.inputs.keys().isdisjoint(mode.outputs) and own_cost <= other_cost:
        yield INPUT


def modes_left_out(data: Inspection) -> None:
    tables = [name for table in (_COST, _EMISSION) for name in with_overrides(table)]
    if not data.knows_processes or not data.intact(*tables):
        return
    y, with_rows = data.years[-1], cache(lambda table: _with_rows(data, table, "t", "m"))
    gaps = (
        (table, (mode, other))
        for site in data.scenario.couplings
        for mode, other in permutations(data.modes.of(*site, y), 2)
        if mode.m != other.m and mode.outputs and not mode.discharges and not other.charges
        for table in _lacking_tables(data, mode, other, y)
        if (mode.t, mode.m) not in with_rows(table) and data.bounds.can_run(*site, y)
    )
    for table, found in by_subject(gaps).items():
        mode, other = found[0]
        message = (
            f"{table} has rows for mode {other.m!r} of {mode.t!r}, but none for mode {mode.m!r}, which gives "
            f"{listing(list(mode.outputs))} in {mode.r!r} without it. To mend it, write 'all' in m, or add the missing "
            f"rows, with 0 where you mean that.{likewise(mode.t for mode, _ in found)}"
        )
        data.report("warning", "partial-rows", table, message)


def free_fuel(data: Inspection) -> None:
    """A fuel may be paid for where it is burnt, or anywhere on its way there."""
    if not data.knows_processes or not data.intact(*with_overrides(_COST), "CapitalCost", "FixedCost"):
        return
    y, running = data.years[-1], _with_rows(data, _COST, "t")
    modes = data.modes.in_year(y)
    if not (unpriced := [mode for mode in modes if (mode.t,) not in running and _makes_electricity(data, mode)]):
        return
    building = {key for table in ("CapitalCost", "FixedCost") for key in data[table].support("t")}
    paid = downstream_fuels(data, modes, [mode for mode in modes if (mode.t,) in running | building])
    supplied = {above for mode in modes for f in mode.outputs for above in data.scenario.tree("f").lineage(f)}
    used = {f for mode in modes for f in mode.inputs} | {f for _, _, f in data.demands}
    # A plant with emissions of its own may stand for its whole chain, unless a fuel is left waiting for it.
    is_fuel_left = any(is_fossil(data, "FUEL", f) for f in supplied - used)
    accounted_for = _with_rows(data, INPUT, "t") | (set() if is_fuel_left else _with_rows(data, _EMISSION, "t"))

    def burns_for_nothing(mode: Mode) -> bool:
        if mode.inputs:
            return any(is_fossil(data, "FUEL", f) for f in mode.inputs) and supplied - paid >= mode.inputs.keys()
        return (mode.t,) not in accounted_for and is_fossil(data, "TECHNOLOGY", mode.t)

    if found := [mode for mode in unpriced if burns_for_nothing(mode) and data.bounds.can_run(mode.r, mode.t, y)]:
        mode = found[0]
        lack = (
            f"uses {listing(list(mode.inputs))}, but neither it nor a technology that supplies that has a {_COST}"
            if mode.inputs
            else f"seems to burn fossil fuel, but has no {INPUT} and no {_COST}"
        )
        message = (
            f"{mode.t!r} in {mode.r!r} {lack}, so its fuel is free. Add what is missing, or a {_COST} of 0 if you mean "
            f"that.{likewise(mode.t for mode in found)}"
        )
        data.report("warning", "free-fuel", _COST, message)


def constant_weather(data: Inspection) -> None:
    availability, y = data[_AVAILABILITY], data.years[-1]
    if not data.knows_processes or not data.intact(*with_overrides(_AVAILABILITY), *_YEARLY_CEILINGS):
        return
    slices = data.scenario.tree("l").leaves

    def is_always_there(mode: Mode) -> bool:
        if mode.inputs or mode.discharges or mode.varies or not any(map(data.resolution.slice_level, mode.outputs)):
            return False
        if data.bounds.type(mode.t) == "emerging" and data[f"{_AVAILABILITY}ByVintage"]:
            return False
        if not (WEATHER.search(words(data.scenario, "TECHNOLOGY", mode.t)) and _makes_electricity(data, mode)):
            return False
        ceilings = (data[table].source(mode.r, mode.t, y) for table in _YEARLY_CEILINGS)
        is_capped = any(ceiling.rows and not is_default(ceiling) for ceiling in ceilings)
        sources = (availability.source(mode.r, mode.t, l, year) for year in data.years for l in slices)
        is_unset = all(is_default(source) and source.val == 1 for source in sources)
        return is_unset and not is_capped and data.bounds.can_run(mode.r, mode.t, y)

    found = list(filter(is_always_there, data.modes.in_year(y) if len(slices) > 1 else ()))
    if found:
        message = (
            f"{found[0].t!r} in {found[0].r!r} seems to depend on the weather, but has no row in {_AVAILABILITY}, so "
            "it can run at full power in every slice. Add its availability, or a row with 1 if you mean that."
            f"{likewise(mode.t for mode in found)}"
        )
        data.report("warning", "missing-availability", _AVAILABILITY, message)


CHECKS = (modes_left_out, free_fuel, constant_weather)
