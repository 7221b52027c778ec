"""On seeded scenarios, decomposition gives the optimum of a direct solve, and prices that are right."""

import random

import pytest

from tests.solvers.decompose.support import decompose, direct, generated
from tests.support import seeds

SHAPES = {
    "lines and storage": {},
    "storage across years": {"carry_over": True, "links": "none"},
    "trade under a budget": {"links": "trade", "budget": True, "plants": 10, "storage": False},
    "learning": {"regions": 1, "years": 5, "learners": 2, "segments": 3},
    "lines to build": {"new_lines": 1, "years": 3, "storage": False},
}
SEEDS = seeds(1, 8)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("shape", SHAPES)
def test_optimum_and_tables_are_those_of_a_direct_solve(tmp_path, shape, seed):
    case = generated(tmp_path, seed=seed, **SHAPES[shape])
    expected, run = direct(case), decompose(case)
    assert run.objective == pytest.approx(expected.objective, rel=1e-6)
    assert run.bound <= expected.objective * (1 + 1e-9)
    assert run.gap <= 1e-6
    assert run.tables.keys() == expected.tables.keys()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("shape", ["lines and storage", "trade under a budget", "learning"])
def test_prices_lie_between_the_saving_from_less_demand_and_the_cost_of_more(tmp_path, shape, seed):
    """Duals need not be unique, so they are held against what they mean, by direct solves with other demands."""
    case, chance = generated(tmp_path, seed=seed, **SHAPES[shape]), random.Random(seed)
    case.sql("DELETE FROM ReserveMargin")  # so that the peak's price has to pay for capacity
    case.sql("UPDATE DiscountRate SET val = 0")
    run = decompose(case, save="vfuelprice,vfuelpricenodal")
    nodal = case.sql("SELECT substr(n, 1, 2), y, l, val FROM vfuelpricenodal WHERE f = 'power'")
    prices = nodal or case.sql("SELECT r, y, l, val FROM vfuelprice WHERE f = 'power'")
    shares = {(r, l): val for r, l, val in case.sql("SELECT r, l, val FROM SpecifiedDemandProfile")}
    demands = {(r, str(y)): val for r, y, val in case.sql("SELECT r, y, val FROM SpecifiedAnnualDemand")}
    steps = {key: 1e-3 * chance.random() * demand for key, demand in demands.items()}
    worth = sum(price * shares[r, l] * steps[r, str(y)] for r, y, l, price in prices)

    def cost_with(sign):
        for (r, y), demand in demands.items():
            case.sql(
                "UPDATE SpecifiedAnnualDemand SET val = ? WHERE r = ? AND y = ?", demand + sign * steps[r, y], r, y
            )
        return direct(case).objective

    saving, extra = run.objective - cost_with(-1), cost_with(1) - run.objective
    assert extra - saving < 0.02 * extra
    assert saving * (1 - 1e-5) <= worth <= extra * (1 + 1e-5)


def test_learning_changes_the_generated_plan(tmp_path):
    case = generated(tmp_path, **SHAPES["learning"])
    built = "SELECT total(val) FROM vnewcapacity WHERE t LIKE 'new_%'"
    direct(case, learning=False)
    without = case.sql(built)[0][0]
    decompose(case)
    assert case.sql(built)[0][0] > without + 1


def test_the_number_of_threads_does_not_change_the_plan(tmp_path):
    case = generated(tmp_path)
    one, three = (decompose(case, threads=threads) for threads in (1, 3))
    assert one.objective == three.objective
