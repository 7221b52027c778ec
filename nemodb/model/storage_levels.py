"""The level of a store through the year: slice by slice within a group, then extrapolated over its repetitions."""

from itertools import groupby

from nemodb.model.algebra import Expr, Term, is_zero, linear
from nemodb.model.core import NONE, Model, Relations, at_least, at_most, equal, rule
from nemodb.model.steps import HOURS_PER_YEAR, Block, Time
from nemodb.model.storage import Store
from nemodb.query.tree import Key

# `point` says when the level holds: at the end of a slice, a group 2, a group 1 or the year, or at the year's start.
_POINT = "r n s a point l y"


def add_storage_levels(m: Model, stores: list[Store], time: Time) -> None:
    m.ledger("level", "r n s l y")
    m.ledger("group level", "r n s edge tg1 tg2 y")
    m.ledger("year-end level", "r n s a y")
    for store in sorted(stores, key=lambda store: store.y):
        year = _Year(m, store)
        m.add(storage_level, year, time)
        m.add(storage_upper_bound, year)
        m.add(storage_lower_bound, year)
        m.add(storage_net_zero, year)


class _Year:
    """One store's year, as it is walked through."""

    def __init__(self, m: Model, store: Store) -> None:
        self.m, self.store = m, store
        self.site = (store.r, store.s, store.y)
        self.capacity = m.ledger("storage capacity")[self.site]
        self.cyclic = m.scenario["StorageCyclic"](store.r, store.s)
        self.bounded: list[tuple[Key, Expr]] = []  # the levels that must lie within the capacity
        self.changes: dict[str, list[tuple[Key, Expr]]] = {"netzerotg2": [], "netzerotg1": [], "netzeroyear": []}
        self.losses: list[Term] = []  # over the whole year
        discharges = ([(-factor, item) for factor, item in terms] for terms in store.rates("discharge"))
        self.net_rates = [
            charge + discharge + self._inflow(label)
            for label, charge, discharge in zip(store.steps.labels, store.rates("charge"), discharges, strict=True)
        ]

    def _inflow(self, label: str) -> list[Term]:
        """As much of StorageInflow as is not spilled."""
        store, table = self.store, self.m.scenario["StorageInflow"]
        if not table or not (rate := table(store.r, store.s, label, store.y)):
            return []
        variables = self.m.variables("storage_inflow", "r n s a l y", operational=True)
        return [(1.0, variables((*store.key, label, store.y), upper=store.share * rate))]

    def level(self, point: str, label: str) -> tuple[Key, Expr]:
        key = (*self.store.key, point, label, self.store.y)
        self.bounded.append((key, self.m.variables("level", _POINT, operational=True)(key)))
        return self.bounded[-1]

    def start(self) -> Expr:
        """New capacity arrives at its minimum charge. Across a gap between modelled years, all of it starts there."""
        m, store, (r, s, y) = self.m, self.store, self.site
        if self.cyclic:
            return self.level("start", NONE)[1]
        minimum, residual = store.share * m.scenario["MinStorageCharge"](r, s, y), m.scenario["ResidualStorageCapacity"]
        new = m.ledger("new storage capacity")[r, s, y]
        if m.horizon.previous(y) is None:
            return linear([(minimum, new)]) + store.share * m.scenario["StorageLevelStart"](r, s) * residual(r, s, y)
        if m.horizon.previous(y) != y - 1 or (*store.key, y - 1) not in m.ledger("year-end level"):
            return linear([(minimum, self.capacity)])
        rise = max(0.0, residual(r, s, y) - residual(r, s, y - 1))
        return linear([(1.0, m.ledger("year-end level")[*store.key, y - 1]), (minimum, new), (minimum, rise)])

    def through(self, block: Block, level: Expr, repetitions: float) -> Relations:
        """Slices that follow one another in the same step are taken as one."""
        store = self.store
        kept_per_hour = 1 - self.m.scenario["StorageSelfDischarge"](*self.site)
        for step, run in groupby(block.hours, store.steps.position.__getitem__):
            names = list(run)
            hours = sum(block.hours[name] for name in names)
            kept = kept_per_hour**hours
            key, after = self.level("slice", names[-1])
            flow = [(-factor * hours / HOURS_PER_YEAR, item) for factor, item in self.net_rates[step]]
            yield key, equal(linear([(1.0, after), (-kept, level), *flow]))
            self.losses.append(((1 - kept) * repetitions, level))
            self.m.ledger("level").add((store.r, store.n, store.s, names[-1], store.y), after)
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
            self.m.ledger("group level").add((store.r, store.n, store.s, edge, tg1, tg2, store.y), level)


@rule(_POINT, "StorageLevelStart")
def storage_level(m: Model, year: _Year, time: Time) -> Relations:
    """level(l) = level(previous l) * (1 - StorageSelfDischarge)^hours + (charge - discharge + inflow) * hours / 8760
    end of a group = its start + (level after its last part - its start) * multiplier
    end of the year = its start + sum over l of (charge - discharge + inflow) * YearSplit - self-discharge
    """
    store = year.store
    level = first = year.start()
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
    end = m.variables("year_end_level", "r n s a y")((*store.key, store.y))
    m.ledger("year-end level")[*store.key, store.y] = end
    key = (*store.key, "year", NONE, store.y)
    year.changes["netzeroyear"].append((key, end - first))
    yield key, equal(end - first - change)


@rule(_POINT)
def storage_upper_bound(m: Model, year: _Year) -> Relations:
    """level <= storage capacity, after each slice and at the end of each group"""
    for key, level in year.bounded:
        yield key, at_most(linear([(1.0, level), (-year.store.share, year.capacity)]), 0)


@rule(_POINT, "MinStorageCharge")
def storage_lower_bound(m: Model, year: _Year) -> Relations:
    """level >= MinStorageCharge * storage capacity, at the same points"""
    minimum = year.store.share * m.scenario["MinStorageCharge"](*year.site)
    for key, level in () if is_zero(minimum) else year.bounded:
        yield key, at_least(linear([(1.0, level), (-minimum, year.capacity)]), 0, year.store.share * year.capacity)


@rule(_POINT)
def storage_net_zero(m: Model, year: _Year) -> Relations:
    """end = start for each group 2, each group 1 or the year: the finest flag of STORAGE, or else StorageCyclic"""
    flags = m.scenario.record("STORAGE", year.store.s) or {}
    finest = next((flag for flag in year.changes if flags[flag] == 1), "netzeroyear" if year.cyclic else None)
    for key, change in year.changes[finest] if finest else ():
        yield key, equal(change)
