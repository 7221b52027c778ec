"""The books: each cost once as it falls due, and once discounted. The objective is the sum of the discounted side."""

from collections.abc import Mapping

from nemodb.model.base import quantities as q
from nemodb.model.base.algebra import Expr, is_zero, linear
from nemodb.model.base.model import Model
from nemodb.model.base.rules import Relations, at_least, rule
from nemodb.query.tree import Key

# `kind` is technology, storage, line or fuel; `component` is capital, fixed, salvage and so on.
_COLUMNS = "r kind asset component y"


class Accounts:
    def __init__(self, m: Model) -> None:
        self._m = m
        self.costs = m[q.COST]
        self.discounted = m[q.DISCOUNTED_COST]
        self.by_annuity = m.scenario.setting("cost_convention") == "annuity"
        self.by_year_weight = bool(m.scenario["YearWeight"])
        self.floored: set[Key] = set()
        self._rates: dict[str, float] = {}
        self._weights: dict[tuple[str, int], tuple[float, float]] = {}
        if self.by_year_weight and not self.by_annuity:
            message = "YearWeight needs annuity accounting. Set cost_convention to 'annuity' in Setting, or empty it."
            m.problems.error("no-meaning", "YearWeight", message)

    def rate(self, r: str) -> float:
        if r not in self._rates:
            self._rates[r] = self._m.required(self._m.scenario["DiscountRate"].get(r), "DiscountRate", r=r)
        return self._rates[r]

    def discount(self, r: str, time: float) -> float:
        """What a payment at `time`, in calendar years, is worth at the start of the first year."""
        return (1 + self.rate(r)) ** -(time - self._m.horizon.first)

    def year_weights(self, r: str, y: int) -> dict[int, float]:
        """The calendar years whose running costs are booked in `y`, each with its discount factor at mid-year."""
        if self.by_year_weight:
            return {y: self._m.required(self._m.scenario["YearWeight"].get(r, y), "YearWeight", r=r, y=y)}
        return {year: self.discount(r, year + 0.5) for year in self._m.horizon.booked(y)}

    def interval_weights(self, r: str, y: int) -> tuple[float, float]:
        """The weights of a yearly amount at `y` and at the previous modelled year, in the costs booked in `y`."""
        if (r, y) not in self._weights:
            weights = self.year_weights(r, y)
            own = sum(weight * self._m.horizon.own_share(y, year) for year, weight in weights.items())
            self._weights[r, y] = own, sum(weights.values()) - own
        return self._weights[r, y]

    def over_interval(self, r: str, y: int, now: Expr, before: Expr) -> Expr:
        """The discounted sum of a yearly amount that moves in a straight line from `before` to `now`."""
        return linear(zip(self.interval_weights(r, y), (now, before), strict=True))

    def ends(self, amounts: Mapping[Key, Expr], key: Key, y: int) -> tuple[Expr, Expr]:
        """A flow at `y` and at the previous modelled year. Before the first one, it is constant."""
        return amounts.get((*key, y), 0.0), amounts.get((*key, self._m.horizon.previous(y) or y), 0.0)

    def weight_of_year(self, r: str, y: int) -> float:
        """What one unit of variable cost in `y` adds to the objective."""
        horizon = self._m.horizon
        own, before = self.interval_weights(r, y)
        later = sum(self.interval_weights(r, year)[1] for year in horizon.years if horizon.previous(year) == y)
        return own + later + (before if horizon.previous(y) is None else 0.0)

    def book(self, key: Key, amount: Expr, discounted: Expr) -> None:
        if not (is_zero(amount) and is_zero(discounted)):
            self.costs.add(key, amount)
            self.discounted.add(key, discounted)

    def book_running(self, key: Key, unit_cost: float, now: Expr, before: Expr) -> None:
        """A yearly cost. Between modelled years the quantity is interpolated, and priced at this year's unit cost."""
        if unit_cost:
            self.book(key, unit_cost * now, unit_cost * self.over_interval(key[0], key[-1], now, before))

    def book_amounts(self, amounts: Mapping[Key, Expr], kind: str, component: str) -> None:
        """Yearly costs by (r, asset, y) that are interpolated as they are."""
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
        ledgers = (self.discounted, self._m[q.PREFERENCE])
        return sum(amount for ledger in ledgers for key, amount in ledger.items() if key[-1] in self._m.years)


@rule(_COLUMNS)
def cost_floor(m: Model, accounts: Accounts) -> Relations:
    """Unless negative_costs is `revenue`: each kind of cost of a technology in a year >= 0"""
    for key in sorted(accounts.floored):
        yield key, at_least(accounts.costs[key], 0)
