"""Learning against an independent method: one LP for each sequence of segments."""

import math
import random
from itertools import combinations_with_replacement, pairwise

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from tests.model.examples import EXAMPLES
from tests.support import power_system

A = "all"


def kinks(first_cost, start, end, ratio, segments):
    """TIMES' formulas: (capacity, cumulative cost) at each kink."""
    b = -math.log2(ratio)
    a = first_cost * start**b

    def cost(x):
        return a * math.log(x) if b == 1 else a * x ** (1 - b) / (1 - b)

    def capacity(total):
        return math.exp(total / a) if b == 1 else (total * (1 - b) / a) ** (1 / (1 - b))

    costs = [cost(start) + (cost(end) - cost(start)) * (2**k - 1) / (2**segments - 1) for k in range(segments + 1)]
    return [(capacity(total), total) for total in costs]


def enumerated(curve, years, demand, gas_cost, life, rate, interest, first, last):
    """The variables are new solar capacity and gas activity in each modelled year."""
    count, points = len(years), kinks(*curve)
    investment, running = np.zeros(count), np.zeros(count)
    for i, y in enumerate(years):
        interval = range(years[i - 1] + 1 if i else first, y + 1)
        finance = (
            (interest / (1 - (1 + interest) ** -life) - 1 / life) * (1 - (1 + rate) ** -life) / rate if interest else 0
        )
        left = max(0, 1 - (last - y + 1) / life)
        spread = np.mean([(1 + rate) ** (first - year) for year in interval])
        investment[i] = (1 + finance) * (spread - left * (1 + rate) ** (first - last - 1))
        for year in [*interval, *(range(y + 1, last + 1) if i == count - 1 else ())]:
            earlier = max(y - year, 0) / len(interval) if i else 0
            running[i] += (1 - earlier) * (1 + rate) ** (first - year - 0.5)
            running[i - 1] += earlier * (1 + rate) ** (first - year - 0.5)
    weights = investment - np.append(investment[1:], 0)  # of the cumulative cost in each year
    so_far = np.tril(np.ones((count, count)))
    alive = np.array([[0 <= y - v < life for v in years] for y in years], dtype=float)
    start, best = points[0], math.inf
    for chosen in combinations_with_replacement(pairwise(points), count):
        (low, low_cost), (high, high_cost) = (np.array([segment[end] for segment in chosen]).T for end in (0, 1))
        slopes = (high_cost - low_cost) / (high - low)
        nothing = np.zeros((count, count))
        solved = linprog(
            [*((weights * slopes) @ so_far), *(gas_cost * running)],
            np.block([[-alive, -np.eye(count)], [so_far, nothing], [-so_far, nothing]]),
            [*(-np.array(demand)), *(high - start[0]), *(start[0] - low)],
        )
        if solved.success:
            constant = weights @ (low_cost + slopes * (start[0] - low)) - investment[0] * start[1]
            best = min(best, solved.fun + constant)
    return best


@pytest.mark.parametrize("seed", range(20))
def test_same_optimum_as_enumerating_the_segments(seed, solver, path):
    rng = random.Random(seed)
    years = sorted(rng.sample(range(2020, 2027), 3)) if seed % 2 else [2020, 2021, 2022]
    last = 2027 if seed % 2 else 2022
    curve = (
        rng.uniform(50, 150),
        rng.uniform(1, 6),
        rng.uniform(25, 90),
        (1, 0.5, 0.8, 0.7, 0.4)[seed % 5],
        rng.randint(1, 4),
    )
    demand = [rng.uniform(3, 25) for _ in years]
    gas_cost, life, rate, interest = (
        rng.uniform(5, 30),
        rng.randint(1, 9),
        rng.uniform(0.02, 0.12),
        rng.choice([0, 0.07]),
    )
    case = power_system(path, years=range(2020, last + 1), plants=(("solar", 0), ("gas", gas_cost)), demand=0).add(
        SpecifiedAnnualDemand=[("R", "power", y, amount) for y, amount in zip(years, demand, strict=True)],
        DiscountRate=[("R", rate)],
        OperationalLife=[("R", "solar", life)],
        InterestRateTechnology=[("R", "solar", A, interest)],
        **{
            f"TL_{name}": [("R", "solar", val)]
            for name, val in zip(("SC0", "CCAP0", "CCAPM", "PRAT", "SEG"), curve, strict=True)
        },
    )
    expected = enumerated(curve, years, demand, gas_cost, life, rate, interest, 2020, last)
    assert case.cost(solver=solver, years=years, save=[]) == approx(expected, rel=1e-6)
    saved = case.sql("SELECT capacity, cost FROM vlearningcurve ORDER BY k")
    assert np.array(saved) == approx(np.array(kinks(*curve)))


def integers(case, **options):
    case.cost(**options)
    return case.sql("SELECT integers FROM SolveRun ORDER BY id DESC")[0][0]


def test_a_ratio_of_1_and_a_convex_curve_need_no_binary(tmp_path):
    flat = EXAMPLES["learning"].make(tmp_path / "flat.sqlite")
    flat.sql("UPDATE TL_PRAT SET val = 1")
    assert integers(flat) == 0
    assert integers(EXAMPLES["rising variable cost"].make(tmp_path / "convex.sqlite")) == 0


def test_growth_needs_no_binary_above_its_seed(path):
    assert integers(EXAMPLES["growth from the stock"].make(path)) == 0


def test_an_exponent_of_1_adds_nothing(path):
    case = EXAMPLES["base load"].make(path)
    case.cost()
    case.add(
        CapitalCostExponent=[(A, A, A, 1)], FixedCostExponent=[(A, A, A, 1)], VariableCostExponent=[(A, A, A, A, 1)]
    ).cost()
    assert len(set(case.sql("SELECT variables, constraints, nonzeros FROM SolveRun"))) == 1


def test_the_error_of_the_segments_is_reported(path):
    example = EXAMPLES["learning"]
    run = example.make(path).solve()
    assert run.curve_error == approx(8 * math.log(11) / example.cost - 1)


def test_many_segments(path):
    case = EXAMPLES["learning"].make(path)
    case.sql("UPDATE TL_SEG SET val = 2000")
    (x0, cost0), (x1, cost1) = (4, 8 * math.log(4)), (16, 8 * math.log(16))
    assert case.cost() == approx(cost0 + (cost1 - cost0) * (11 - x0) / (x1 - x0))


def test_the_smooth_curve_under_limited_foresight(path):
    case = EXAMPLES["learning"].make(path).add(YEAR=[2021])
    case.sql("UPDATE TL_CCAPM SET val = 50")
    assert case.cost(years=[[2020], [2021]], curve_tolerance=1e-7) == approx(8 * math.log(21))


def test_a_curve_that_ends_is_warned_of(path):
    run = EXAMPLES["the curve ends, though capacity retires"].make(path).solve()
    assert [problem.table for problem in run.problems if problem.code == "curve-ends"] == ["TL_CCAPM"]


def test_the_price_is_the_slope_of_the_segment(path, solver):
    case = EXAMPLES["learning"].make(path)
    case.cost(solver=solver)
    assert case.total("vfuelprice") == approx(case.total("vlearningunitcost"))
