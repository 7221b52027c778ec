"""Storage that is only charged or only discharged."""

from collections import defaultdict

from nemodb.checks.inspection import Inspection
from nemodb.checks.links import misplaced_ratios
from nemodb.checks.modes import Mode
from nemodb.checks.vocabulary import ELECTRICITY, words
from nemodb.checks.wording import by_subject, likewise, listing
from nemodb.query.tree import Key, Member


def linked_modes(data: Inspection) -> dict[Key, tuple[list[Mode], list[Mode]]]:
    """(region in which it runs, storage) -> the modes that charge it, and those that discharge it, in any year."""
    found: dict[Key, tuple[dict[Key, Mode], dict[Key, Mode]]] = defaultdict(lambda: ({}, {}))
    for y in data.years if data.scenario.storage_sites else ():
        for mode in data.modes.in_year(y):
            for side, storages in enumerate((mode.charges, mode.discharges)):
                for s in storages:
                    found[data.resolution.run_in(mode.r, mode.t), s][side].setdefault((mode.t, mode.m), mode)
    return {site: (list(into.values()), list(out.values())) for site, (into, out) in found.items()}


def _level_may_drift(data: Inspection, r: Member, s: Member) -> bool:
    """Whether the level may rise or fall for good, as in a store of CO2 or a gas field."""
    record = data.scenario.record("STORAGE", s)
    flags = ("netzeroyear", "netzerotg1", "netzerotg2")
    return not data["StorageCyclic"](r, s) and not (record and any(record[flag] == 1 for flag in flags))


def _fills_by_itself(data: Inspection, r: Member, s: Member) -> bool:
    leaves = data.scenario.tree("r").below(r)
    has_inflow = any(site[0] in leaves and site[1] == s for site in data["StorageInflow"].support("r", "s"))
    starts_filled = data["StorageInitialLevel"](r, s) or data["StorageLevelStart"](r, s)
    return has_inflow or bool(starts_filled and _level_may_drift(data, r, s))


def _unlinked_outlets(data: Inspection) -> list[tuple[Mode, Mode, Member]]:
    """Pairs of modes of one technology, of which one only takes a fuel and the other only gives it, from no storage."""
    found = {}
    for (r, t), pairs in data.scenario.couplings.items():
        for y in data.years if len({m for m, _ in pairs}) > 1 else ():
            modes = data.modes.of(r, t, y)
            for outlet in (mode for mode in modes if not mode.inputs and not mode.discharges):
                for inlet in (mode for mode in modes if not mode.outputs):
                    # Imports and exports look the same, but imports have a price.
                    is_trade = not inlet.charges and _has_price(data, outlet, y)
                    for f in () if is_trade else outlet.outputs.keys() & inlet.inputs.keys():
                        found[r, t] = (inlet, outlet, f)
    return list(found.values())


def _has_price(data: Inspection, mode: Mode, y: int) -> bool:
    by_slice = data["VariableCostBySlice"].support("r", "t", "m")
    return data["VariableCost"](mode.r, mode.t, mode.m, y) > 0 or (mode.r, mode.t, mode.m) in by_slice


def links(data: Inspection) -> None:
    if not data.knows_processes:
        return
    lines = {key[1] for _, key, _ in misplaced_ratios(data)}  # they look like a store, and have a warning of their own
    outlets = [(inlet, outlet, f) for inlet, outlet, f in _unlinked_outlets(data) if outlet.t not in lines]
    if outlets:
        inlet, outlet, f = outlets[0]
        remedy = f"add a row for mode {outlet.m!r} to TechnologyFromStorage"
        remedy += "" if inlet.charges else f", and one for mode {inlet.m!r} to TechnologyToStorage"
        message = (
            f"{outlet.t!r} takes {f!r} in mode {inlet.m!r} and gives it back in mode {outlet.m!r}, but that mode "
            f"discharges no storage in {outlet.r!r}, so it makes {f!r} from nothing. If it is a store, {remedy}."
            f"{likewise(outlet.t for _, outlet, _ in outlets)}"
        )
        data.report("warning", "one-way-storage", "TechnologyFromStorage", message)
    named, faults = {s for inlet, _, _ in outlets for s in inlet.charges}, []
    for (r, s), (into, out) in linked_modes(data).items():
        holds_power = any(ELECTRICITY.search(words(data.scenario, "FUEL", f)) for mode in into for f in mode.inputs)
        is_waste = _level_may_drift(data, r, s) and not (holds_power and all(len(mode.inputs) == 1 for mode in into))
        if not out and s not in named and not is_waste:
            faults.append(("TechnologyFromStorage", (r, s, into, "charged", "nothing discharges it")))
        elif not into and not _fills_by_itself(data, r, s):
            faults.append(("TechnologyToStorage", (r, s, out, "discharged", "nothing charges it")))
    for table, found in by_subject(faults).items():
        r, s, modes, verb, lack = found[0]
        message = (
            f"The storage {s!r} in {r!r} is {verb} by {listing(list(dict.fromkeys(mode.t for mode in modes)))}, but "
            f"{lack}, so it cannot store anything. Add a row to {table} for a mode that has an "
            f"{'Output' if verb == 'charged' else 'Input'}ActivityRatio.{likewise(s for _, s, *_ in found)}"
        )
        data.report("warning", "one-way-storage", table, message)


CHECKS = (links,)
