"""The units of a scenario change no answer, and nor do values that only mean 'very large'."""

import random
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import sparse

import nemodb
from nemodb.solvers.matrix.feasibility import violation
from nemodb.solvers.matrix.scaling import scale
from tests.explain.test_explain import short_of_supply
from tests.model.examples import EXAMPLES
from tests.model.random_scenarios import random_system
from tests.solvers.support import INF, problem
from tests.support import need_program, power_system
from tests.sweep.support import two_plants
from tests.sweep.test_alternatives import seek

A = "all"
# From PJ, GW and millions.
KWH_W_DOLLARS = {"energy": 1e9 / 3.6, "power": 1e9, "cost": 1e6, "emission": 1e9}


def random_units(seed):
    rng = random.Random(seed)
    return {unit: 10 ** rng.choice([-6, 12, rng.uniform(-6, 12)]) for unit in KWH_W_DOLLARS}


def system_with_integers(path, seed):
    """Learning, economies of scale, whole units and a growth limit, beside placeholders of all kinds."""
    huge = random.Random(seed).choice([99999, 1e9, 1e12])
    return random_system(path, seed).add(
        TL_SC0=[(A, "wind", 6)],
        TL_CCAP0=[(A, "wind", 0.5)],
        TL_CCAPM=[(A, "wind", 200)],
        TL_PRAT=[(A, "wind", 0.75)],
        TL_SEG=[(A, "wind", 4)],
        CapacityOfOneTechnologyUnit=[(A, "turbine0", A, 0.7)],
        CapitalCostExponent=[(A, "train", A, 0.8)] * (seed % 2),
        MaxCapacityGrowth=[(A, "solar", A, 0.5)],
        ResidualCapacity=[(A, "import", A, huge), (A, "backstop", A, huge)],
        TotalAnnualMaxCapacityInvestment=[(A, "solar", A, huge), (A, "car", A, huge)],
        UnmetDemandCost=[(A, "power", A, huge)],
    )


def test_scaled_problem_is_the_same_in_any_units():
    rng = np.random.default_rng(0)
    matrix = sparse.random_array((40, 60), density=0.04, rng=rng, format="csc")
    sides = rng.uniform(1, 9, 40)
    rows = [
        (b, row, INF) if i % 3 else (-INF, row, b)
        for i, (b, row) in enumerate(zip(sides, matrix.toarray(), strict=True))
    ]
    first = problem(rng.uniform(1, 9, 60), rows, integer=np.arange(60) < 5)
    by_row, by_column = 2.0 ** rng.integers(-25, 25, 40), 2.0 ** (rng.integers(-25, 25, 60) * ~first.integer)
    second = replace(
        first,
        cost=first.cost * by_column * 2.0**30,
        matrix=(sparse.diags_array(by_row) @ first.matrix @ sparse.diags_array(by_column)).tocsc(),
        row_lower=first.row_lower * by_row,
        row_upper=first.row_upper * by_row,
    )
    one, other = scale(first), scale(second)
    assert (one.columns[first.integer] == 1).all()
    assert one.problem.matrix.toarray() == approx(other.problem.matrix.toarray())
    for name in ("cost", "row_lower", "row_upper"):
        assert getattr(one.problem, name) == approx(getattr(other.problem, name))


@pytest.mark.parametrize("seed", [1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 24))])
def test_system_with_integers_costs_the_same(path, solver, seed):
    case, units = system_with_integers(path, seed), KWH_W_DOLLARS if seed == 1 else random_units(seed)
    options = {"solver": solver, "save": [], "threads": 1}
    expected = case.cost(**options)
    nemodb.convert_units(path, **units)
    assert case.cost(**options, method="decompose" if seed % 3 == 2 else "direct") / units["cost"] == approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize("name", EXAMPLES)
def test_example_costs_the_same(name, path, solver):
    example, units = EXAMPLES[name], random_units(name + solver)
    case = example.make(path)
    nemodb.convert_units(path, **units)
    assert case.cost(solver=solver, save=[], **example.options) / units["cost"] == approx(example.cost, 1e-6, 1e-7)


@pytest.mark.parametrize("method", ["auto", "decompose"])
@pytest.mark.parametrize(("end", "cost"), [(625, 16 + 120 / 17), (1e12, 200 * 2 / (1 + (2e6 + 4) / 6))])
def test_search_over_learning_curves_is_the_same(path, method, end, cost):
    """Cumulative cost is 2 * sqrt(x), with its kink at a third of the whole cost. 200 units are built."""
    case = power_system(path, years=(2020, 2021), plants=(("gas", 0.08), ("solar", 0)), demand=200)
    curve = {"TL_SC0": 1, "TL_CCAP0": 1, "TL_CCAPM": end, "TL_PRAT": 0.5**0.5, "TL_SEG": 2, "OperationalLife": 2}
    case.add(**{table: [(A, "solar", val)] for table, val in curve.items()})
    nemodb.convert_units(path, **KWH_W_DOLLARS)
    assert case.cost(method=method, save=[]) / KWH_W_DOLLARS["cost"] == approx(cost)


def test_a_demand_that_is_a_billionth_of_the_others_is_not_lost_in_the_tolerance():
    """Four demands and a limit on their sum."""
    demands = np.array([1e9, 1e9, 1e9, 1.0])
    rows = [*((demand, row, INF) for demand, row in zip(demands, np.eye(4), strict=True)), (-INF, np.ones(4), 1e12)]
    scaling = scale(problem(np.ones(4), rows))
    assert violation(scaling.problem, scaling.start(demands)) is None
    assert violation(scaling.problem, scaling.start(demands * [1, 1, 1, 0])) is not None


@pytest.mark.parametrize(("energy", "cost"), [(1e-6, 1e12), (1e12, 1e-6)])
def test_alternative_is_the_same(path, energy, cost):
    case = two_plants(path)
    nemodb.convert_units(path, energy=energy, cost=cost)
    run, findings = seek(case, "least", "production", "coal", 0.1)
    assert (findings.extreme / energy, run.cost / cost) == approx((4.6, 15.4))


@pytest.mark.slow
def test_another_solver_gets_the_scaled_problem(path):
    need_program("glpsol")
    case = system_with_integers(path, 2)
    expected = case.cost(save=[])
    nemodb.convert_units(path, **KWH_W_DOLLARS)
    assert case.cost(solver="glpk", save=[]) / KWH_W_DOLLARS["cost"] == approx(expected)


def test_penalties_that_outnumber_the_costs_do_not_hide_them(path, solver):
    plants = [("gas", 2), ("coal", 1), ("oil", 3), *((f"backstop{i}", 1e12) for i in range(5))]
    assert power_system(path, plants=plants).cost(solver=solver, save=[], reduce=False) == approx(10)


@pytest.mark.parametrize("energy", [1e-9, 1e12])
def test_explanation_is_the_same(path, energy):
    case = short_of_supply(path)
    nemodb.convert_units(path, energy=energy, power=1e3)
    run = case.solve()
    assert sorted(row["move"] / energy for row in run.conflict) == approx([-40, 40, 40])
    assert f"It falls short by {40 * energy:g}." in run.message


def test_absolute_gap_is_in_the_unit_of_the_scenario(path, solver):
    """In scaled costs, a gap of 1000 would accept any plan."""
    case = system_with_integers(path, 2)
    nemodb.convert_units(path, cost=1e9)
    option = {"highs": "mip_abs_gap", "cbc": "allowableGap"}[solver]
    run = case.solve(solver=solver, save=[], solver_options={option: 1000})
    assert run.objective - run.bound <= 1000


@pytest.mark.parametrize("tiny", [1e-5, 3e-7, 1e-8])
def test_a_tiny_plant_beside_a_large_demand_is_kept(path, solver, tiny):
    halves = (("a", 0.5, 0.5), ("b", 0.5, 0.5))
    case = power_system(path, years=(2020, 2021), plants=(("coal", 1), ("pv", 0)), slices=halves).add(
        CapitalCost=[("R", "pv", A, 1000), ("R", "coal", A, 1)],
        ResidualCapacity=[("R", "pv", A, tiny)],
        FixedCost=[("R", "pv", A, 1000)],
        OperationalLife=[("R", "pv", 5)],
    )
    case.solve(solver=solver)
    kept = [val for (val,) in case.sql("SELECT val FROM vtotalcapacityannual WHERE t = 'pv'")]
    assert kept == approx([tiny, tiny], rel=1e-6, abs=0)
