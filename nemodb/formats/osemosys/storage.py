"""Storage, which follows OSeMOSYS's calendar of seasons, day types and daily brackets."""

from collections import defaultdict
from itertools import product

from nemodb.formats.osemosys import finance
from nemodb.formats.osemosys.data import Key
from nemodb.formats.osemosys.target import Target, listing
from nemodb.formats.sheet import as_year

_CALENDAR = {"SEASON": "Conversionls", "DAYTYPE": "Conversionld", "DAILYTIMEBRACKET": "Conversionlh"}
_LINKS = {"TechnologyToStorage": "StorageChargeRatio", "TechnologyFromStorage": "StorageDischargeRatio"}
_SAME = ("OperationalLifeStorage", "ResidualStorageCapacity", "MinStorageCharge", "DaySplit", "DaysInDayType")


def convert_storage(target: Target) -> None:
    data, draft = target.data, target.draft
    if missing := [name for name in ("STORAGE", *_CALENDAR) if not data.sets[name]]:
        _report_unused(target, missing[0])
        return
    # OSeMOSYS carries the level from year to year.
    draft.extend("STORAGE", ({"val": s, "netzeroyear": 0} for s in data.sets["STORAGE"]))
    _calendar(target)
    for name, table in _LINKS.items():
        target.write(table, ((key, val) for key, val in data[name].other_than() if val > 0))
        target.report(name, table)
    for name in _SAME:
        target.copy(name)
    target.copy("StorageLevelStart", "StorageInitialLevel")
    target.copy_upper_limit("StorageMaxChargeRate")
    target.copy_upper_limit("StorageMaxDischargeRate")
    target.copy_upper_limit("StorageMaxCapacity", "TotalAnnualMaxCapacityStorage")
    finance.convert_storage_cost(target)


def _report_unused(target: Target, empty_set: str) -> None:
    of_storage = {"STORAGE", *_CALENDAR}
    names = [name for name in ("STORAGE", *_CALENDAR) if target.data.sets[name]]
    for name, values in target.data.parameters.items():
        if values.entries and of_storage.intersection(values.declared.sets):
            names.append(name)
    if names:
        target.draft.not_used(", ".join(names), f"{empty_set} is empty, so OSeMOSYS tracks no storage either.")


def _calendar(target: Target) -> None:
    data, draft = target.data, target.draft
    parts: list[dict[str, list[str]]] = []
    for name, conversion in _CALENDAR.items():
        members = data.sets[name]
        if all(as_year(member) is not None for member in members):  # OSeMOSYS counts them in numerical order
            members = sorted(members, key=lambda member: as_year(member) or 0)
        draft.extend(name, ({"val": member, "order": order} for order, member in enumerate(members, 1)))
        parts.append(defaultdict(list))
        for (l, member), val in data[conversion].other_than():
            parts[-1][l].append(member)
            if val != 1:
                draft.approximated(conversion, "has values other than 0 and 1, which are read as 1.")
    places: list[Key] = [(l, *place) for l in data.sets["TIMESLICE"] for place in product(*(of[l] for of in parts))]
    draft.extend("SliceCalendar", places)
    draft.mapped(", ".join(_CALENDAR.values()), "are SliceCalendar.")
    placed = {l for l, *_ in places}
    outside = [l for l in data.sets["TIMESLICE"] if l not in placed]
    if outside and any(data[name] for name in _LINKS):
        draft.approximated(
            f"Time slices {listing(outside)}",
            "lack a season, day type or bracket. As in OSeMOSYS, storage gives and takes any amount in them for free.",
        )
