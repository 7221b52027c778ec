"""The level of a store on a calendar: a season is a repeated week, a week a run of day types, a day a run of brackets.

As in OSeMOSYS, the level is bounded on the first and last day of each day type in a season's first and last week, but
for two days: the one that ends the first week, and the one that starts the last.
"""

from collections import defaultdict
from itertools import pairwise

from nemodb.model.base import quantities as q
from nemodb.model.base.algebra import Expr, Term, linear
from nemodb.model.base.model import NONE, Model
from nemodb.model.base.rules import Relations, at_least, at_most, equal, rule
from nemodb.model.storage.stores import Store
from nemodb.model.storage.year import (
    POINT,
    StoreYear,
    storage_has_room,
    storage_lasts,
    storage_lower_bound,
    storage_upper_bound,
)
from nemodb.query.tree import Key

_PARTS = {"ls": "SEASON", "ld": "DAYTYPE", "lh": "DAILYTIMEBRACKET"}


class Calendar:
    def __init__(self, m: Model) -> None:
        self.seasons, self.day_types, self.brackets = (self._in_order(m, table) for table in _PARTS.values())
        self.slices: dict[Key, list[str]] = defaultdict(list)  # by season, day type and bracket
        places: dict[str, list[Key]] = defaultdict(list)
        for record in m.scenario.records["SliceCalendar"]:
            place = tuple(record[column] for column in _PARTS)
            self.slices[place].append(record["l"])
            places[record["l"]].append(place)
            if not all(record[column] in m.scenario.tree(column).leaves for column in ("l", *_PARTS)):
                message = f"{record} names `all` or a parent. Name one slice, season, day type and bracket."
                m.problems.error("no-meaning", record.table, message, [record.row])
        for l in m.scenario.tree("l").leaves:
            if len(places[l]) != 1:
                effect = "count more than once" if places[l] else "do not change a storage's level"
                message = f"SliceCalendar has {len(places[l])} rows for {l!r}, so its flows {effect}. Give it one."
                m.problems.warn("slice-without-place", "SliceCalendar", message)
        for place, names in self.slices.items():
            if len(names) > 1:
                message = (
                    f"SliceCalendar puts {', '.join(map(repr, names))} in the same bracket ({', '.join(place)}), so "
                    "their rates add up within the day. Give each a bracket of its own."
                )
                m.problems.warn("broken-order", "SliceCalendar", message)

    @staticmethod
    def _in_order(m: Model, table: str) -> list[str]:
        records = sorted(m.scenario.records[table], key=lambda record: record["order"])
        for one, other in pairwise(records):
            if one["order"] == other["order"]:
                message = f"{table} rows {one.row} and {other.row} have the same order. Number them 1, 2, 3 and so on."
                m.problems.error("broken-order", table, message, [one.row, other.row])
        return [record["val"] for record in records]


def add_calendar_levels(m: Model, stores: list[Store]) -> None:
    calendar = Calendar(m)
    for store in stores:
        year = _Year(m, store, calendar)
        if m.scenario["StorageSelfDischarge"](*year.site):
            message = (
                f"StorageSelfDischarge of {store.s!r} cannot be used together with SliceCalendar. Delete the "
                "self-discharge, or order the slices with LTsGroup instead."
            )
            m.problems.error("no-meaning", "StorageSelfDischarge", message)
        for declared in (
            calendar_level,
            storage_upper_bound,
            storage_lower_bound,
            calendar_bounds,
            calendar_net_zero,
            storage_lasts,
            storage_has_room,
        ):
            m.add(declared, year)


class _Year(StoreYear):
    def __init__(self, m: Model, store: Store, calendar: Calendar) -> None:
        super().__init__(m, store)
        self.calendar = calendar
        self.derived: list[tuple[Key, Expr]] = []  # further levels that must lie within the capacity

    def key(self, point: str, *place: str) -> Key:
        return (*self.store.key, point, "/".join(place), self.store.y)

    def net_rate(self, ls: str, ld: str, lh: str) -> list[tuple[str, list[Term]]]:
        position = self.store.steps.position
        return [(l, self.net_rates[position[l]]) for l in self.calendar.slices[ls, ld, lh] if l in position]

    def first_day(self, ls: str, ld: str, levels: list[Expr]) -> Relations:
        """Extend `levels`, which holds the level at dawn, by the level after each bracket."""
        m, store = self.m, self.store
        for lh in self.calendar.brackets:
            length = m.required(m.scenario["DaySplit"].get(lh, store.y), "DaySplit", lh=lh, y=store.y)
            rates, key = self.net_rate(ls, ld, lh), self.key("first day", ls, ld, lh)
            if lh == self.calendar.brackets[-1]:
                # It is bounded as the start of what follows, which is a day of this type only if there are several.
                after = m.variables("level_at_nightfall", POINT, operational=True)(key, lower=None)
            else:
                after = self.level(*key[-3:-1])[1]
            flow = [(-length * factor, item) for _, terms in rates for factor, item in terms]
            yield key, equal(linear([(1.0, after), (-1.0, levels[-1]), *flow]))
            levels.append(after)
            for l, _ in rates:
                m[q.LEVEL].add((store.r, store.n, store.s, l, store.y), after)

    def season(self, ls: str, start: Expr, end: Expr) -> Relations:
        m, store, calendar = self.m, self.store, self.calendar
        days, weekly = {}, {}  # by day type: its first day's levels, and its change in one week
        dawn, looks_ahead = start, m.scenario.setting("calendar_lookback") == "starting"
        for ld, following in pairwise([*calendar.day_types, None]):
            assert ld is not None
            days[ld] = levels = [dawn]
            yield from self.first_day(ls, ld, levels)
            if looks_ahead and ld != calendar.day_types[0]:
                self.backwards("first week, day before", ls, ld, dawn, levels)
            self.changes["netzerotg2"].append((self.key("day", ls, ld), levels[-1] - dawn))
            count = m.scenario["DaysInDayType"].get(ls, ld, store.y)
            if len(calendar.day_types) > 1:
                count = m.required(count, "DaysInDayType", ls=ls, ld=ld, y=store.y)
                weekly[ld] = linear([(count, levels[-1]), (-count, dawn)])
            if following is not None:
                key, dawn = self.level("day type", f"{ls}/{following}")
                yield key, equal(dawn - levels[0] - weekly[ld])
                if not looks_ahead:
                    self.backwards("first week, last day", ls, ld, dawn, levels)

        finish = end
        for before, ld in reversed(list(pairwise([None, *calendar.day_types]))):
            assert ld is not None
            self.backwards("last week, last day", ls, ld, finish, days[ld])
            if before is not None:
                key, earlier = self.level("last week", f"{ls}/{before}")
                yield key, equal(finish - earlier - weekly[ld])
                self.forwards("last week, first day", ls, ld, finish := earlier, days[ld])

        flow = (
            (-m.scenario["YearSplit"](l, store.y) * factor, item)
            for ld in calendar.day_types
            for lh in calendar.brackets
            for l, terms in self.net_rate(ls, ld, lh)
            for factor, item in terms
        )
        yield self.key("season", ls), equal(linear([(1.0, end), (-1.0, start), *flow]))

    def forwards(self, point: str, ls: str, ld: str, dawn: Expr, levels: list[Expr]) -> None:
        """The levels between the brackets of a day that runs like the first, but starts at `dawn`."""
        for lh, level in zip(self.calendar.brackets, levels[1:-1], strict=False):
            self.derived.append((self.key(point, ls, ld, lh), linear([(1.0, level), (1.0, dawn), (-1.0, levels[0])])))

    def backwards(self, point: str, ls: str, ld: str, end: Expr, levels: list[Expr]) -> None:
        """The same for a day that finishes at `end`."""
        self.forwards(point, ls, ld, linear([(1.0, end), (1.0, levels[0]), (-1.0, levels[-1])]), levels)


@rule(POINT, "StorageInitialLevel", "StorageLevelStart")
def calendar_level(m: Model, year: _Year) -> Relations:
    """level after a bracket = level before it + (charge - discharge + inflow) * DaySplit
    start of the next day type = start of this one + change in one day * DaysInDayType
    end of a season = its start + sum over its slices of (charge - discharge + inflow) * YearSplit
    """
    store = year.store
    key, first = year.level("start", NONE)
    if not year.cyclic:
        year.first = year.inherited()
        yield key, equal(first - year.first)
    level = first
    for ls in year.calendar.seasons:
        start, level = level, year.level("season", ls)[1]
        yield from year.season(ls, start, level)
        year.changes["netzerotg1"].append((year.key("season", ls), level - start))
        for edge, at_edge in (("start", start), ("end", level)):
            m[q.GROUP_LEVEL].add((store.r, store.n, store.s, edge, ls, NONE, store.y), at_edge)
    key, end = year.end()
    year.changes["netzeroyear"].append((key, end - first))
    yield key, equal(end - level)


@rule(POINT, "MinStorageCharge")
def calendar_bounds(m: Model, year: _Year) -> Relations:
    """MinStorageCharge * storage capacity <= level <= storage capacity,
    on the last day of a day type in a season's first week, and on its first and last day in the last week
    """
    minimum = m.scenario["MinStorageCharge"](*year.site)
    for (*where, point, label, y), level in year.derived:
        yield (*where, f"{point}, most", label, y), at_most(level - year.capacity, 0)
        least = level - linear([(minimum, year.capacity)])
        yield (*where, f"{point}, least", label, y), at_least(least, 0, year.capacity, inputs=())


@rule(POINT)
def calendar_net_zero(m: Model, year: _Year) -> Relations:
    """end = start for each day (netzerotg2), each season (netzerotg1) and the year (netzeroyear or StorageCyclic)"""
    for flag, changes in year.changes.items():
        if flag in year.net_zero or (flag == "netzeroyear" and year.cyclic):
            yield from ((key, equal(change)) for key, change in changes)
