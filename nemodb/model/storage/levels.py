"""The level of a store through the year: slice by slice within a group, then extrapolated over its repetitions."""

from itertools import groupby

from nemodb.model.base import quantities as q
from nemodb.model.base.algebra import Expr, Term, is_zero, linear, number
from nemodb.model.base.model import NONE, Model
from nemodb.model.base.rules import Relation, Relations, at_most, equal, rule
from nemodb.model.base.steps import HOURS_PER_YEAR, Block, Time
from nemodb.model.storage.calendar import add_calendar_levels
from nemodb.model.storage.stores import Store
from nemodb.model.storage.year import (
    POINT,
    StoreYear,
    storage_has_room,
    storage_lasts,
    storage_lower_bound,
    storage_upper_bound,
)
from nemodb.query.tree import ROOT

Unchecked = list[tuple[Store, Relation, str]]  # what NEMO does not ask of a store, each with the warning if it fails

_NOISE = 1e-6  # as a share of the largest capacity
_AS_IN_NEMO = {
    "overfull": "starts {y} with more energy than its capacity holds",
    "drained": "draws on its starting level in each year that {y} stands for, and so gives more energy than it holds",
    "filled": "gains energy in each year that {y} stands for, and so takes more than it can hold",
}


def add_storage_levels(m: Model, stores: list[Store], time: Time) -> Unchecked:
    stores, unchecked = sorted(stores, key=lambda store: store.y), Unchecked()
    if stores and m.scenario.records["SliceCalendar"]:
        add_calendar_levels(m, stores)
        return unchecked
    for store in stores:
        year = _Year(m, store)
        m.add(storage_level, year, time)
        m.add(storage_upper_bound, year)
        m.add(storage_lower_bound, year)
        m.add(storage_net_zero, year)
        for declared, fault in (
            (storage_start_bound, "overfull"),
            (storage_lasts, "drained"),
            (storage_has_room, "filled"),
        ):
            if year.as_in_nemo:
                unchecked += [(store, relation, fault) for _, relation in declared.relations(m, year)]
            else:
                m.add(declared, year)
    return unchecked


def _is_as_in_nemo(m: Model, store: Store) -> bool:
    """NEMO needs LTsGroup for storage, and knows no energy that comes from outside."""
    scenario, r, s = m.scenario, store.r, store.s
    if not scenario.records["LTsGroup"]:
        return False
    return not (scenario["StorageInitialLevel"].peek(r, s) or scenario["StorageInflow"](r, s, ROOT, store.y))


def warn_of_impossible_levels(m: Model, unchecked: Unchecked) -> None:
    """Warn of storage levels that cannot be. They are kept, because a NEMO file must give NEMO's answer."""
    reported, largest = set(), max((number(store.capacity) for store, _, _ in unchecked), default=0.0)
    for store, relation, fault in unchecked:
        if (store.r, store.s, fault) not in reported and number(relation.body) > _NOISE * largest:
            reported.add((store.r, store.s, fault))
            message = (
                f"In this plan, storage {store.s!r} in {store.r!r} {_AS_IN_NEMO[fault].format(y=store.y)}. NEMO "
                "allows that, so it is kept. To rule it out, set StorageCyclic to 1."
            )
            m.problems.warn("impossible-level", "STORAGE", message)


class _Year(StoreYear):
    def __init__(self, m: Model, store: Store) -> None:
        super().__init__(m, store, _is_as_in_nemo(m, store))
        self.losses: list[Term] = []  # over the whole year

    def start(self) -> Expr:
        """New capacity arrives at its minimum charge."""
        if self.cyclic:
            return self.level("start", NONE)[1]
        return self.inherited(self.m.scenario["MinStorageCharge"](*self.site))

    def through(self, block: Block, level: Expr, repetitions: float) -> Relations:
        """Slices that follow one another in the same step are taken as one."""
        store = self.store
        kept_per_hour = 1 - self.m.scenario["StorageSelfDischarge"](*self.site)
        for step, run in groupby(block.hours, store.steps.position.__getitem__):
            names = list(run)
            hours = sum(block.hours[name] for name in names)
            kept, lasting = kept_per_hour**hours, 0.0  # what is left of the level, and of the hours' flow
            for name in names:
                lasting = lasting * kept_per_hour ** block.hours[name] + block.hours[name]
            key, after = self.level("slice", names[-1])
            flow = [(-factor * lasting / HOURS_PER_YEAR, item) for factor, item in self.net_rates[step]]
            yield key, equal(linear([(1.0, after), (-kept, level), *flow]))
            self.losses.append(((1 - kept) * repetitions, level))
            if kept < 1 and len(names) > 1:
                lost = (hours - lasting) / HOURS_PER_YEAR * repetitions
                self.losses += [(factor * lost, item) for factor, item in self.net_rates[step]]
            self.m[q.LEVEL].add((store.r, store.n, store.s, names[-1], store.y), after)
            level = after

    def repeat(self, flag: str, tg1: str, tg2: str, start: Expr, multiplier: float) -> Relations:
        """The end of a group: the change over its first repetition, `multiplier` times."""
        store, (_, once) = self.store, self.bounded[-1]
        point, label = ("group 2", f"{tg1}/{tg2}") if flag == "netzerotg2" else ("group 1", tg1)
        if multiplier != 1:
            key, end = self.level(point, label)
            yield key, equal(linear([(1.0, end), (-multiplier, once), (multiplier - 1, start)]))
        self.changes[flag].append(((*store.key, point, label, store.y), self.bounded[-1][1] - start))
        for edge, level in (("start", start), ("end", self.bounded[-1][1])) if tg1 != NONE else ():
            self.m[q.GROUP_LEVEL].add((store.r, store.n, store.s, edge, tg1, tg2, store.y), level)


@rule(POINT, "StorageLevelStart", "StorageInitialLevel")
def storage_level(m: Model, year: _Year, time: Time) -> Relations:
    """level(l) = level(previous l) * (1 - StorageSelfDischarge)^hours + (charge - discharge + inflow) * hours / 8760
    end of a group = its start + (level after its last part - its start) * multiplier
    end of the year = its start + sum over l of (charge - discharge + inflow) * YearSplit - self-discharge
    """
    store = year.store
    level = first = year.first = year.start()
    for season in time.chronology(store.y):
        season_start = level
        for block in season.blocks:
            yield from year.through(block, level, season.multiplier * block.multiplier)
            yield from year.repeat("netzerotg2", season.name, block.name, level, block.multiplier)
            level = year.bounded[-1][1]
        yield from year.repeat("netzerotg1", season.name, NONE, season_start, season.multiplier)
        level = year.bounded[-1][1]

    gains = zip(store.steps.widths, year.net_rates, strict=True)
    change = linear((width * factor, item) for width, terms in gains for factor, item in terms) - linear(year.losses)
    key, end = year.end()
    year.changes["netzeroyear"].append((key, end - first))
    yield key, equal(end - first - change)


@rule("r n s a y", "StorageInitialLevel", "StorageLevelStart")
def storage_start_bound(m: Model, year: _Year) -> Relations:
    """level at the start of the year <= storage capacity"""
    if not (year.cyclic or is_zero(year.first)):
        yield (*year.store.key, year.store.y), at_most(year.first - year.capacity, 0)


@rule(POINT)
def storage_net_zero(m: Model, year: _Year) -> Relations:
    """end = start for each group 2, each group 1 or the year: the finest flag of STORAGE, or else StorageCyclic"""
    finest = next((flag for flag in year.changes if flag in year.net_zero), "netzeroyear" if year.cyclic else None)
    for key, change in year.changes[finest] if finest else ():
        yield key, equal(change)
