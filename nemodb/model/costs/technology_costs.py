"""The costs of technologies: investment with its subsidy, fixed cost and variable cost."""

from collections.abc import Callable, Mapping

from nemodb.model.base import quantities as q
from nemodb.model.base.accounts import Accounts
from nemodb.model.base.algebra import Expr, is_fixed, is_number, is_zero, linear, number
from nemodb.model.base.dependences import Dependence
from nemodb.model.base.model import Model
from nemodb.model.base.rules import Relations, Role, at_most, rule
from nemodb.model.costs.curves import Curves
from nemodb.model.costs.investment import Investment, book_investment, cost_per_unit
from nemodb.model.costs.learning import experience_of
from nemodb.model.technologies.plants import Plant
from nemodb.model.technologies.ranges import Range, Ranges
from nemodb.model.technologies.sites import Fleet, Site, vintage_key
from nemodb.query.tree import Key


class TechnologyCosts:
    def __init__(self, m: Model, fleet: Fleet, accounts: Accounts, curves: Curves, ranges: Ranges) -> None:
        self._m, self._scenario = m, m.scenario
        self._fleet, self._accounts, self._curves, self._ranges = fleet, accounts, curves, ranges
        by_slice = m.scenario["VariableCostBySlice"]
        # With the rows of 0, which override as much as any other.
        self._priced_by_slice = set(by_slice.support("t", "m", zeros=True))

    def add(self, sites: list[Site], plants: list[Plant]) -> None:
        learning = self._m[q.LEARNING_INVESTMENT]
        new, capacity = self._m[q.NEW_CAPACITY].summed("r", "t", "y"), self._m[q.CAPACITY].summed("r", "t", "y")
        for site in sites:
            for y in self._m.years:
                key = (site.r, site.t, y)
                if not is_number(new[key]):
                    self._invest(site, y, new[key], learning.get(key))
                self._fixed(site, y, capacity)
        self._variable()
        self._variable_by_slice(plants)

    def _invest(self, site: Site, y: int, new: Expr, learnt: Expr | None) -> None:
        scenario, key = self._scenario, (site.r, site.t, y)
        life, capital = self._fleet.life(site, y), learnt
        # The table that prices it, and what that price is paid on.
        table, paid_on = "TL_SC0", new if learnt is None else learnt / scenario["TL_SC0"](site.r, site.t)
        if capital is None:
            table, unit = self._unit_capital_cost(site, y, life)
            self._note_sign("CapitalCost", key, unit, "capital")
            paid_on = self._scaled("CapitalCost", key, new, lambda: self._ranges.new_capacity(site, y)) if unit else new
            capital = unit * paid_on if unit else 0.0
        elif scenario["CapitalCostExponent"].get(*key) != 1:
            message = (
                f"{site.t!r} learns in {site.r!r}, so CapitalCostExponent cannot set its cost as well. Delete either "
                "the exponent or the learning curve."
            )
            self._m.problems.error("no-meaning", "CapitalCostExponent", message)
        subsidy, priced_by = 0.0, Dependence(table, key[: len(scenario[table].table.index)], paid_on)
        if (rate := scenario["TechnologySubsidy"](*key)) > 0:
            subsidy = self._m[q.SUBSIDY][key] = self._m.variables("subsidy", "r t y")(key)
            on_curve = learnt is not None or scenario["CapitalCostExponent"].get(*key) != 1
            self._m.add(subsidy_limit, key, subsidy, rate, new, capital if on_curve else None, priced_by)
        interest = scenario["InterestRateTechnology"].get(*key)
        paid_over = scenario["EconomicLife"].get(*key) if self._accounts.by_annuity else None
        investment = Investment(site.r, "technology", site.t, y, capital, life, interest, paid_over, subsidy)
        book_investment(self._m, self._accounts, investment)
        if self._m.dependences.wanted:
            weight = self._m[q.CAPITAL_WEIGHT][key] = cost_per_unit(self._m, self._accounts, investment)
            self._m.dependences.of_objective.append(priced_by.times(weight))

    def _unit_capital_cost(self, site: Site, y: int, life: float) -> tuple[str, float]:
        """The table that gives it, and its value."""
        table = self._scenario["CapitalCost"]
        unit, experience = table.get(site.r, site.t, y), self._scenario["TL_SC0"] and experience_of(self._m, site)
        if experience and all(row.table != table.name for row in table.source(site.r, site.t, y).rows):
            return "TL_SC0", experience.first_cost  # it could learn, but does not in this run
        if y + life > self._m.horizon.last + 1:  # NEMO then leaves its salvage value unbounded
            return table.name, self._m.required(unit, table.name, r=site.r, t=site.t)
        return table.name, unit or 0.0

    def _fixed(self, site: Site, y: int, capacity: Mapping[Key, Expr]) -> None:
        r, t = key = (site.r, site.t)
        unit, horizon = self._scenario["FixedCost"](r, t, y), self._m.horizon
        if not (unit or self._m.dependences.wanted):
            return
        self._note_sign("FixedCost", (r, t, y), unit, "fixed")

        def scaled(year: int) -> Expr:
            amount = capacity.get((*key, year), 0.0)
            return (
                self._scaled("FixedCost", (*key, year), amount, lambda: self._ranges.capacity(site, year))
                if unit
                else amount
            )

        if len(horizon.interval(y)) == 1:
            before = 0.0
        elif (previous := horizon.previous(y)) is not None:
            before = scaled(previous) * self._repricing("FixedCost", (r, t), previous, y)
        else:
            first = (r, t, horizon.first)
            residual = self._m.given(
                max(self._scenario["ResidualCapacity"](*first), 0.0), Dependence("ResidualCapacity", first)
            )
            before = self._scaled("FixedCost", (r, t, y), residual, lambda: self._ranges.capacity(site, y))
        account, now = (r, "technology", t, "fixed", y), scaled(y)
        self._accounts.book_running(account, unit, now, before)
        self._accounts.note_price("FixedCost", (r, t, y), account, now, before)

    def _variable(self) -> None:
        by_vintage = self._m[q.ACTIVITY].summed("r", "t", "v", "m", "y")
        exponents = self._scenario["VariableCostExponent"]
        by_mode = self._m[q.ACTIVITY].summed("r", "t", "m", "y") if exponents else {}
        curved = set()
        for r, t, v, mode in dict.fromkeys(key[:-1] for key in by_vintage):
            for y in () if (t, mode) in self._priced_by_slice else self._m.years:
                now, before = self._accounts.ends(by_vintage, (r, t, v, mode), y)
                ends = (y, self._m.horizon.previous(y) or y)
                priced_in = self._last_priced(r, t, mode, v, ends) if isinstance(v, int) and is_zero(now) else y
                if is_zero(now) and is_zero(before):
                    continue
                account = (r, "technology", t, "variable", y)
                table, key = vintage_key("VariableCost", v, r, t, mode, priced_in)
                if not (unit := self._scenario[table].get(*key)):
                    self._accounts.note_price(table, key, account, now, before)
                    continue
                self._note_sign("VariableCost", (r, t, mode, y), unit, "variable")
                if exponents and any(exponents(r, t, mode, year) != 1 for year in ends):
                    if unit != self._scenario["VariableCost"](r, t, mode, priced_in):
                        message = (
                            f"VariableCostExponent needs one unit cost, but that of {t!r} differs by vintage. Delete "
                            "either the exponent or its rows in VariableCostByVintage."
                        )
                        self._m.problems.error("no-meaning", exponents.name, message)
                    if (r, t, mode, y) in curved:
                        continue  # the curve is on the sum over vintages, which is booked already
                    curved.add((r, t, mode, y))
                    now, before = (self._scaled_activity((r, t, mode, year), by_mode) for year in ends)
                    before = before * self._repricing("VariableCost", (r, t, mode), ends[1], y)
                self._accounts.book_running(account, unit, now, before)
                self._accounts.note_price(table, key, account, now, before)

    def _last_priced(self, r: str, t: str, mode: str, v: int, years: tuple[int, int]) -> int:
        """A vintage that has expired may have a cost of its own only in the year before."""
        table = self._scenario["VariableCostByVintage"]
        own = (y for y in years if any(row.table == table.name for row in table.source(r, t, mode, v, y).rows))
        return next(own, years[0])

    def _variable_by_slice(self, plants: list[Plant]) -> None:
        table, costs = self._scenario["VariableCostBySlice"], self._m[q.VARIABLE_COST_BY_SLICE]
        for plant in plants if self._priced_by_slice else ():
            r, t, y = plant.r, plant.t, plant.y
            for mode, rates in plant.modes.items():
                if (t, mode) not in self._priced_by_slice:
                    continue
                units = [table(r, t, mode, label, y) for label in plant.steps.labels]
                by_vintage = self._fleet.of_vintage("VariableCost", plant.v, r, t, mode, y)
                if (
                    by_vintage != self._scenario["VariableCost"].get(r, t, mode, y)
                    or self._scenario["VariableCostExponent"](r, t, mode, y) != 1
                ):
                    message = (
                        f"{table.name} cannot be combined with a cost by vintage or an exponent for {t!r}. Keep only "
                        "one of them."
                    )
                    self._m.problems.error("no-meaning", table.name, message)
                self._note_sign(table.name, (r, t, y), min(units, default=0), "variable")
                weights = (unit * width for unit, width in zip(units, plant.steps.widths, strict=True))
                costs.add((r, t, y), linear(zip(weights, rates.items, strict=True)))
                for label, width, rate in (
                    zip(plant.steps.labels, plant.steps.widths, rates.items, strict=True)
                    if self._m.dependences.wanted
                    else ()
                ):
                    account = (r, "technology", t, "variable", y)
                    self._accounts.note_price(table.name, (r, t, mode, label, y), account, width * rate)
        self._accounts.book_amounts(costs, "technology", "variable")

    def _scaled_activity(self, key: Key, activity: Mapping[Key, Expr]) -> Expr:
        r, t, _, y = key
        return self._scaled("VariableCost", key, activity.get(key, 0.0), lambda: self._ranges.activity(r, t, y))

    def _scaled(self, table: str, key: Key, quantity: Expr, find_range: Callable[[], Range]) -> Expr:
        """quantity ^ exponent"""
        exponent = self._scenario[table + "Exponent"](*key)
        if exponent == 1:
            return quantity
        if self._scenario[table](*key) < 0:
            message = f"{table}Exponent cannot scale the negative {table} of {key[1]!r}. Set the exponent to 1."
            self._m.problems.error("no-meaning", table + "Exponent", message)
        factor = self._parts(table + "Exponent", key) ** (1 - exponent)
        if is_fixed(quantity):  # the tangent there: exact, and with the right slope for a given input
            x = max(number(quantity), 0.0)
            return factor * (x**exponent + (exponent * x ** (exponent - 1) * (quantity - x) if x else 0.0))
        return factor * self._curves.power(table + "Exponent", key, quantity, exponent, find_range)

    def _repricing(self, table: str, key: Key, previous: int, y: int) -> float:
        """Under another exponent, a year's unit cost has another unit. The previous year then keeps its own."""
        exponents, units = self._scenario[table + "Exponent"], self._scenario[table]
        if exponents(*key, previous) == exponents(*key, y) or not units(*key, y):
            return 1.0
        return units(*key, previous) / units(*key, y)

    def _parts(self, table: str, key: Key) -> int:
        """An exponent that is given for the parts of a pool holds in each, with an equal share of the quantity."""
        regions, (r, t) = self._scenario.tree("r"), key[:2]
        if regions.is_leaf(r) or any(row.key.get("r") == r for row in self._scenario[table].source(*key).rows):
            return 1
        leaves = regions.leaves_below(r)
        return sum(self._scenario.processes.runs(leaf, t) for leaf in leaves) or len(leaves)

    def _note_sign(self, table: str, key: Key, unit: float, component: str) -> None:
        if unit < 0:
            self._accounts.note_negative((key[0], "technology", key[1], component, key[-1]), table)


@rule("r t y limit", "TechnologySubsidy", role=Role.OPERATION)
def subsidy_limit(
    m: Model, key: Key, subsidy: Expr, rate: float, new: Expr, capital: Expr | None, priced_by: Dependence
) -> Relations:
    """subsidy <= TechnologySubsidy * new capacity; on a cost curve, also subsidy <= capital spent"""
    yield (*key, "rate"), at_most(subsidy - rate * new, 0, new)
    if capital is not None:
        yield (*key, "capital"), at_most(subsidy - capital, 0, inputs=(priced_by,))
