"""Cost accounting: each cost as it falls due, and discounted. The objective is the sum of the discounted costs."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from nemodb.model.base import quantities as q
from nemodb.model.base.algebra import Expr, is_zero, linear
from nemodb.model.base.dependences import Dependence
from nemodb.model.base.model import Model
from nemodb.model.base.rules import Relations, at_least, rule
from nemodb.query.tree import Key

# `kind` is technology, storage, line or fuel; `component` is capital, fixed, salvage and so on.
_COLUMNS = "r kind asset component y"


Place = tuple[str, ...]  # the regions whose discount rate applies
_ASSETS = {"technology": "t", "storage": "s"}


class Accounts:
    def __init__(self, m: Model) -> None:
        self._m = m
        self.costs = m[q.COST]
        self.discounted = m[q.DISCOUNTED_COST]
        self.by_annuity = m.scenario.setting("cost_convention") == "annuity"
        self.by_year_weight = bool(m.scenario["YearWeight"])
        self.floored: set[Key] = set()
        self.interpolated_from: dict[Key, Expr] = {}  # the previous modelled year's quantities, at this year's prices
        self.priced: dict[Key, list[Dependence]] = defaultdict(list)  # how each account depends on its prices
        self._rates: dict[Place, float] = {}
        self._weights: dict[tuple[Place, int], tuple[float, float]] = {}
        if self.by_year_weight and not self.by_annuity:
            message = (
                "YearWeight needs annuity accounting. Set cost_convention to 'annuity' in Setting, or delete the "
                "rows of YearWeight."
            )
            m.problems.error("no-meaning", "YearWeight", message)

    def place(self, r: str, kind: str, asset: str) -> Place:
        """Where an asset's discount rate is read: in a pool, only the regions in which it exists count."""
        return self._m.scenario.processes.regions(r, _ASSETS[kind], asset) if kind in _ASSETS else (r,)

    def rate(self, place: Place) -> float:
        if place not in self._rates:
            rate = self._m.scenario["DiscountRate"].over(place)
            self._rates[place] = self._m.required(rate, "DiscountRate", r=place[0])
        return self._rates[place]

    def discount(self, place: Place, time: float) -> float:
        """What a payment at `time`, in calendar years, is worth at the start of the first year."""
        return (1 + self.rate(place)) ** -(time - self._m.horizon.first)

    def year_weights(self, place: Place, y: int) -> dict[int, float]:
        """The calendar years whose running costs are booked in `y`, each with its discount factor at mid-year."""
        if self.by_year_weight:
            return {y: self._m.required(self._m.scenario["YearWeight"].over(place, y), "YearWeight", r=place[0], y=y)}
        return {year: self.discount(place, year + 0.5) for year in self._m.horizon.booked(y)}

    def interval_weights(self, place: Place, y: int) -> tuple[float, float]:
        """The weights of a yearly amount at `y` and at the previous modelled year, in the costs booked in `y`."""
        if (place, y) not in self._weights:
            weights = self.year_weights(place, y)
            own = sum(weight * self._m.horizon.own_share(y, year) for year, weight in weights.items())
            self._weights[place, y] = own, sum(weights.values()) - own
        return self._weights[place, y]

    def over_interval(self, place: Place, y: int, now: Expr, before: Expr) -> Expr:
        """The discounted sum of a yearly amount that moves in a straight line from `before` to `now`."""
        return linear(zip(self.interval_weights(place, y), (now, before), strict=True))

    def ends(self, amounts: Mapping[Key, Expr], key: Key, y: int) -> tuple[Expr, Expr]:
        """A yearly amount in `y` and in the previous modelled year. The first modelled year gives the same for both."""
        return amounts.get((*key, y), 0.0), amounts.get((*key, self._m.horizon.previous(y) or y), 0.0)

    def weight_of_year(self, place: Place, y: int, years: Sequence[int] = ()) -> float:
        """What one unit of variable cost in `y` adds to the costs of `years`, or else of this group of years."""
        horizon = self._m.horizon
        own, before = self.interval_weights(place, y)
        later = sum(
            self.interval_weights(place, year)[1] for year in years or horizon.years if horizon.previous(year) == y
        )
        return own + later + (before if horizon.previous(y) is None else 0.0)

    def note_price(self, table: str, key: Key, account: Key, now: Expr, before: Expr = None) -> None:
        """The price that a table gives at `key` is paid on this quantity. Without `before`, the amount that is paid is
        interpolated between modelled years; with it, the quantity is.
        """
        if self._m.dependences.wanted:
            place, y = self.place(*account[:3]), account[-1]
            if before is None:
                paid_on = self.weight_of_year(place, y, self._m.horizon.modelled) * now
            else:
                paid_on = self.over_interval(place, y, now, before)
            self._m.dependences.of_objective.append(Dependence(table, key, paid_on))
            self.priced[account].append(Dependence(table, key, -now))

    def book(self, key: Key, amount: Expr, discounted: Expr) -> None:
        if not (is_zero(amount) and is_zero(discounted)):
            self.costs.add(key, amount)
            self.discounted.add(key, discounted)

    def book_running(self, key: Key, unit_cost: float, now: Expr, before: Expr) -> None:
        """A yearly cost. Between modelled years the quantity is interpolated, and priced at this year's unit cost."""
        if unit_cost:
            place, y = self.place(*key[:3]), key[-1]
            self.book(key, unit_cost * now, unit_cost * self.over_interval(place, y, now, before))
            if self.interval_weights(place, y)[1]:
                self.interpolated_from[key] = self.interpolated_from.get(key, 0.0) + unit_cost * before

    def book_amounts(self, amounts: Mapping[Key, Expr], kind: str, component: str) -> None:
        """Book yearly costs by (r, asset, y). Between modelled years the cost is interpolated, not the quantity."""
        for r, asset in dict.fromkeys(key[:2] for key in amounts):
            for y in self._m.years:
                self.book_running((r, kind, asset, component, y), 1.0, *self.ends(amounts, (r, asset), y))

    def note_negative(self, key: Key, table: str) -> None:
        """Under NEMO's convention a negative unit cost is no revenue: it only offsets costs of its own kind."""
        if self._m.scenario.setting("negative_costs") == "floor":
            self.floored.add(key)
            message = (
                f"{table} is negative for {key[2]!r} in {key[0]!r}. As in NEMO, its yearly {key[3]} cost cannot total "
                "less than 0, which may keep it from being used. To count it as revenue, set negative_costs to "
                "'revenue' in Setting."
            )
            self._m.problems.warn("negative-cost", table, message)

    def objective(self) -> Expr:
        self._m.add(cost_floor, self)
        self._m.add(cost_floor_between_years, self)
        ledgers = (self.discounted, self._m[q.PREFERENCE], self._m[q.SHORTFALL_PENALTY])
        return sum(amount for ledger in ledgers for key, amount in ledger.items() if key[-1] in self._m.years)


@rule(_COLUMNS)
def cost_floor(m: Model, accounts: Accounts) -> Relations:
    """Unless negative_costs is `revenue`: each kind of cost of a technology in a year >= 0"""
    for key in sorted(accounts.floored):
        yield key, at_least(accounts.costs[key], 0, inputs=tuple(accounts.priced[key]))


@rule(_COLUMNS)
def cost_floor_between_years(m: Model, accounts: Accounts) -> Relations:
    """Between selected years such a cost is interpolated from max(0, the previous quantities at this year's prices)"""
    for key in sorted(accounts.floored.intersection(accounts.interpolated_from)):
        forgone = m.variables("forgone_revenue", _COLUMNS)(key)
        accounts.book(key, 0.0, accounts.over_interval(accounts.place(*key[:3]), key[-1], 0.0, forgone))
        yield key, at_least(forgone + accounts.interpolated_from[key], 0)
