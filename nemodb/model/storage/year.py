"""What every chronology of storage shares: a store's net charge, the levels that are bounded, and its start."""

from collections.abc import Iterator

from nemodb.model.base import quantities as q
from nemodb.model.base.algebra import Expr, Term, is_zero, linear
from nemodb.model.base.model import NONE, Model
from nemodb.model.base.rules import Relations, at_least, at_most, rule
from nemodb.model.storage.stores import Store, residual_storage, starting_energy
from nemodb.query.tree import Key

# `point` says when the level holds, such as at the end of a slice, a group or the year, or at the year's start.
POINT = "r n s a point l y"


class StoreYear:
    """The levels of one store through one year."""

    def __init__(self, m: Model, store: Store, as_in_nemo: bool = False) -> None:
        self.m, self.store, self.as_in_nemo = m, store, as_in_nemo
        self.site = (store.r, store.s, store.y)
        self.capacity = store.capacity
        self.lowest = linear([(m.scenario["MinStorageCharge"](*self.site), self.capacity)])
        self.cyclic = m.scenario["StorageCyclic"](store.r, store.s)
        self.first: Expr = 0.0  # the level at the start of the year
        self.bounded: list[tuple[Key, Expr]] = []  # the levels that must lie within the capacity
        self.changes: dict[str, list[tuple[Key, Expr]]] = {"netzerotg2": [], "netzerotg1": [], "netzeroyear": []}
        record = m.scenario.record("STORAGE", store.s)
        self.net_zero = {flag for flag in self.changes if record is not None and record[flag] == 1}
        # How often the year's change of level occurs: once for each year that it stands for.
        changes = not (self.net_zero or self.cyclic)
        self.repeats = m.horizon.flow_weights(m.horizon.calendar)[store.y] if changes else 1.0
        discharges = ([(-factor, item) for factor, item in terms] for terms in store.rates("discharge"))
        parts = zip(store.rates("charge"), discharges, self._inflows(), strict=True)
        self.net_rates = [charge + discharge + inflow for charge, discharge, inflow in parts]
        self._levels = m.variables("level", POINT, operational=True)

    def _inflows(self) -> Iterator[list[Term]]:
        """In each step, as much of StorageInflow as is not spilled."""
        store, labels = self.store, self.store.steps.labels
        variables = self.m.variables("storage_inflow", "r n s a l y", operational=True)
        for label, rate in zip(labels, self.m.scenario["StorageInflow"].along("l", labels, *self.site), strict=True):
            yield [(1.0, variables((*store.key, label, store.y), upper=store.share * rate))] if rate else []

    def level(self, point: str, label: str) -> tuple[Key, Expr]:
        key = (*self.store.key, point, label, self.store.y)
        self.bounded.append((key, self._levels(key)))
        return self.bounded[-1]

    def inherited(self, arriving: float = 0.0) -> Expr:
        """The level at the start of the year, when new capacity arrives charged to the share `arriving`.

        Across a gap between modelled years, all capacity starts at its minimum charge.
        """
        m, store, (r, s, y) = self.m, self.store, self.site
        residual, new = m.scenario["ResidualStorageCapacity"], m[q.NEW_STORAGE_CAPACITY][r, s, y]
        if m.horizon.previous(y) is None:
            return linear([(store.share * arriving, new)]) + store.share * starting_energy(m, r, s)
        if m.horizon.previous(y) != y - 1 or (*store.key, y - 1) not in m[q.INHERITED_LEVEL]:
            return self.lowest
        rises, charged = residual(r, s, y) > residual(r, s, y - 1), store.share * arriving
        rise = residual_storage(m, r, s, y) - residual_storage(m, r, s, y - 1) if rises else 0.0
        return linear([(1.0, m[q.INHERITED_LEVEL][*store.key, y - 1]), (charged, new), (charged, rise)])

    def end(self) -> tuple[Key, Expr]:
        """The level at the end of the year. The change counts for each year that y stands for, except in NEMO files."""
        store = self.store
        end = self.m.variables("year_end_level", "r n s a y")((*store.key, store.y))
        self.m[q.YEAR_END_LEVEL][*store.key, store.y] = end
        self.m[q.INHERITED_LEVEL][*store.key, store.y] = end if self.as_in_nemo else self.after_all()
        return (*store.key, "year", NONE, store.y), end

    def after_all(self) -> Expr:
        """The level after all the years that this one stands for."""
        end = self.m[q.YEAR_END_LEVEL][*self.store.key, self.store.y]
        return linear([(self.repeats, end), (1 - self.repeats, self.first)])


@rule(POINT)
def storage_upper_bound(m: Model, year: StoreYear) -> Relations:
    """level <= storage capacity, after each slice and at the end of each group"""
    for key, level in year.bounded:
        yield key, at_most(linear([(1.0, level), (-1.0, year.capacity)]), 0)


@rule(POINT, "MinStorageCharge")
def storage_lower_bound(m: Model, year: StoreYear) -> Relations:
    """level >= MinStorageCharge * storage capacity, at the same points"""
    minimum = m.scenario["MinStorageCharge"](*year.site)
    for key, level in () if is_zero(minimum) else year.bounded:
        yield key, at_least(linear([(1.0, level), (-minimum, year.capacity)]), 0, year.capacity, inputs=())


@rule("r n s a y", "StorageInitialLevel", "StorageLevelStart")
def storage_lasts(m: Model, year: StoreYear) -> Relations:
    """Where a modelled year stands for N years: start + N * (end - start) >= MinStorageCharge * storage capacity"""
    key = (*year.store.key, year.store.y)
    if year.repeats > 1 and not is_zero(year.first):
        yield key, at_most(year.lowest - year.after_all(), 0)


@rule("r n s a y")
def storage_has_room(m: Model, year: StoreYear) -> Relations:
    """And start + N * (end - start) <= storage capacity + (N - 1) * the minimum charge, which is filled only once"""
    if year.repeats > 1:
        room = linear([(1.0, year.capacity), (year.repeats - 1, year.lowest)])
        yield (*year.store.key, year.store.y), at_most(year.after_all() - room, 0)
