"""Storage, which follows OSeMOSYS's calendar of seasons, day types and daily brackets."""

from collections import Counter, defaultdict
from itertools import product

from nemodb.formats.osemosys import finance
from nemodb.formats.osemosys.data import Key
from nemodb.formats.osemosys.target import Target, listing

_CALENDAR = {"SEASON": "Conversionls", "DAYTYPE": "Conversionld", "DAILYTIMEBRACKET": "Conversionlh"}
_LINKS = {
    "TechnologyToStorage": ("StorageChargeRatio", "InputActivityRatio"),
    "TechnologyFromStorage": ("StorageDischargeRatio", "OutputActivityRatio"),
}
_SAME = ("OperationalLifeStorage", "ResidualStorageCapacity", "MinStorageCharge", "DaySplit", "DaysInDayType")


def convert_storage(target: Target) -> None:
    data, draft = target.data, target.draft
    places = _places(target)
    if not data.sets["STORAGE"] or not places:
        _report_unused(target)
        return
    # OSeMOSYS carries the level from year to year.
    draft.extend("STORAGE", ({"val": s, "netzeroyear": 0} for s in data.sets["STORAGE"]))
    _calendar(target, places)
    for name, (table, fuel_ratio) in _LINKS.items():
        _links(target, name, table, fuel_ratio)
    for name in _SAME:
        target.copy(name)
    target.copy("StorageLevelStart", "StorageInitialLevel")
    target.copy_upper_limit("StorageMaxChargeRate")
    target.copy_upper_limit("StorageMaxDischargeRate")
    target.copy_upper_limit("StorageMaxCapacity", "TotalAnnualMaxCapacityStorage")
    finance.convert_storage_cost(target)


def _places(target: Target) -> list[Key]:
    """Each slice with its season, day type and bracket."""
    parts: list[dict[str, list[str]]] = []
    for conversion in _CALENDAR.values():
        parts.append(defaultdict(list))
        for (l, member), val in target.data[conversion].other_than():
            parts[-1][l].append(member)
            if val != 1:
                target.draft.approximated(conversion, "has values other than 0 and 1, which are read as 1.")
    return [(l, *place) for l in target.data.sets["TIMESLICE"] for place in product(*(part[l] for part in parts))]


def _report_unused(target: Target) -> None:
    data, sets = target.data, ("STORAGE", *_CALENDAR)
    names = [name for name in sets if data.sets[name]]
    names += [
        name for name, values in data.parameters.items() if values.entries and set(sets) & {*values.declared.sets}
    ]
    why = "no slice has a season, day type and bracket" if data.sets["STORAGE"] else "STORAGE is empty"
    if names:
        target.draft.not_used(", ".join(names), f"{why}, so OSeMOSYS tracks no storage either.")
    if free := [t for (_, t, _, _), val in data["TechnologyFromStorage"].other_than() if val > 0]:
        message = "draws on a storage that is not tracked, so it gets its energy for free, as in OSeMOSYS."
        target.draft.approximated(listing(free), f"{message} Fill in {', '.join(_CALENDAR.values())}.")


def _calendar(target: Target, places: list[Key]) -> None:
    data, draft = target.data, target.draft
    for name in _CALENDAR:
        members = data.sets[name]
        if all(member.isdecimal() for member in members):  # OSeMOSYS counts them in numerical order
            members = sorted(members, key=int)
        draft.extend(name, ({"val": member, "order": order} for order, member in enumerate(members, 1)))
    draft.extend("SliceCalendar", places)
    draft.mapped(", ".join(_CALENDAR.values()), "are SliceCalendar.")
    by_slice, by_place = Counter(place[0] for place in places), Counter(place[1:] for place in places)
    if outside := [l for l in data.sets["TIMESLICE"] if l not in by_slice]:
        message = "lack a season, day type or bracket. As in OSeMOSYS, their flows do not change a storage's level"
        draft.approximated(f"Time slices {listing(outside)}", f"{message}; here they keep to its rate limits.")
    if shared := [place[0] for place in places if by_place[place[1:]] > 1]:
        message = "share a season, day type and bracket. Storage rate limits hold for each, and not for their sum."
        draft.approximated(f"Time slices {listing(shared)}", message)


def _links(target: Target, name: str, table: str, fuel_ratio: str) -> None:
    """NEMO's switch takes only the value 1, and only on a mode that uses or produces fuel."""
    links = {key: val for key, val in target.data[name].other_than() if val > 0}
    fuelled = {(r, t, m, y) for (r, t, _, m, y), _ in target.data[fuel_ratio].other_than()} if links else set()
    is_switch = all(val == 1 and (r, t, m, y) in fuelled for (r, t, _, m), val in links.items() for y in target.years)
    target.write(name if is_switch else table, links.items())
    target.report(name, "" if is_switch else table)
