"""Fuel prices: what one more unit of demand would add to the objective, in the money of its own year."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from nemodb.model.balances.balance import Balance
from nemodb.model.balances.demand import highest_price
from nemodb.model.base.accounts import Accounts
from nemodb.model.base.model import NONE, Model
from nemodb.model.base.steps import Steps, Time
from nemodb.model.technologies.agents import agent_shares
from nemodb.query.resolution import Resolution


@dataclass(frozen=True)
class Price:
    balance: Balance
    steps: Steps
    values: list[float]


def find_prices(
    m: Model,
    balances: list[Balance],
    resolution: Resolution,
    time: Time,
    accounts: Accounts,
    duals: Mapping[Any, float],
) -> Iterator[Price]:
    """A price adds the duals of all balances that demand enters: by slice and year, of parent fuels and of agents."""
    by_place = {(each.r, each.n, each.f, each.a, each.steps.y): each for each in balances}

    def dual(name: str, *key: object) -> float:
        constraint = m.constraint(name, key)
        return 0.0 if constraint is None else duals.get(constraint, 0.0)

    for balance in (each for each in balances if each.a == NONE):
        r, f, y = balance.r, balance.f, balance.steps.y
        steps = time.steps(resolution.slice_level(f), y)
        values = [0.0] * len(steps)
        for fuel in m.scenario.tree("f").lineage(f):
            place = (r, balance.n) if fuel == f else (resolution.balance_region(r, fuel), NONE)
            for a, share in {NONE: 1.0, **agent_shares(m, r, fuel)}.items():
                if (entered := by_place.get((*place, fuel, a, y))) is None:
                    continue
                yearly = dual("annual_balance", *place, fuel, a, y)
                parts = zip(entered.steps.labels, entered.steps.widths, strict=True)
                sliced = [dual("fuel_balance", *place, fuel, a, label, y) / width for label, width in parts]
                for i, position in enumerate(steps.within(entered.steps)):
                    values[i] += share * (yearly + sliced[position])
        # More demand for a parent fuel also lets it take more of a child's surplus, which may have a price.
        own = zip(balance.steps.labels, balance.steps.widths, strict=True)
        room = [dual("parent_need", r, f, label, y) / width for label, width in own]
        values = [val - room[at] for val, at in zip(values, steps.within(balance.steps), strict=True)]
        ceiling, weight = highest_price(m, r, f, y), accounts.weight_of_year((r,), y)
        yield Price(balance, steps, [min(val / weight, ceiling) for val in values])
