"""Extremes that are worked out by hand, or by a linear program of their own."""

from functools import partial

import numpy as np
import pytest
from scipy.optimize import brentq, linprog

import nemodb
from nemodb.progress import Progress
from nemodb.run.solve import solve_with
from nemodb.sweep.alternatives import ExtremeOptimizer, Findings
from nemodb.sweep.objective import Alternative
from tests.support import SOLVERS, need_solver, power_system
from tests.sweep.support import NO_SUPPLY, two_plants

HALVES = (("day", 0.5, 0.5), ("night", 0.5, 0.5))


def seek(case, extreme, quantity, technologies, slack, options=(), **where):
    findings, alternative = Findings(), Alternative(extreme, quantity, tuple(technologies.split()), slack, **where)
    optimizer = partial(ExtremeOptimizer, alternative=alternative, findings=findings)
    return solve_with(case.path, dict(options), None, Progress(), optimizer), findings


def reached(case, *arguments, **where):
    """The extreme and its cost, which is the objective and what the result tables add up to."""
    run, findings = seek(case, *arguments, **where)
    assert run.status == "optimal", run.message
    assert run.objective == pytest.approx(run.cost) == case.total("vtotaldiscountedcost")
    return pytest.approx((findings.extreme, run.cost), rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_budget_binds(tmp_path, solver):
    need_solver(solver)
    case = two_plants(tmp_path / "s.sqlite")
    # Each unit that gas takes from coal costs 1 more, and there is 1.4 to spend.
    assert reached(case, "least", "production", "coal", 0.1, {"solver": solver}) == (4.6, 15.4)
    assert case.total("vproductionbytechnologyannual", t="coal") == pytest.approx(4.6)
    assert "against 6 in the least-cost plan" in case.sql("SELECT message FROM SolveRun")[0][0]


def test_the_cost_is_the_least_that_reaches_the_extreme(tmp_path):
    case = power_system(tmp_path / "s.sqlite", plants=(("coal", 1), ("gas", 2), ("oil", 2.5)))
    assert reached(case, "least", "production", "coal", 5) == (0, 20)
    assert reached(case, "least", "production", "oil", 0.5) == (0, 10)
    assert reached(case, "most", "production", "gas", 0) == (0, 10)


def test_capacity_is_that_of_the_last_year_and_new_capacity_that_of_all(tmp_path):
    case = power_system(tmp_path / "s.sqlite", years=(2020, 2021), plants=(("coal", 1),))
    case.add(CapitalCost=[("R", "coal", "all", 2)], OperationalLife=[("R", "coal", 1)])
    case.add(ResidualCapacity=[("R", "coal", "2021", 4)])
    # It costs 20 to run and 2 * (10 + 6) to build, so a quarter more buys 6.5.
    assert reached(case, "most", "capacity", "coal", 0.25) == (16.5, 65)
    assert reached(case, "most", "new_capacity", "coal", 0.25) == (22.5, 65)
    assert reached(case, "least", "new_capacity", "coal", 0.25, years=(2021,)) == (6, 52)


def test_a_parent_stands_for_all_below_it_in_the_chosen_regions(tmp_path):
    case = power_system(tmp_path / "s.sqlite", plants=(("coal", 1), ("gas", 2), ("wind", 3)), regions=("A", "B"))
    case.add(SetTree=[("TECHNOLOGY", "coal", "fossil"), ("TECHNOLOGY", "gas", "fossil")])
    assert reached(case, "least", "production", "fossil coal", 0.5) == (15, 30)
    assert reached(case, "least", "production", "fossil", 0.5, regions=("B",), fuels=("power",)) == (5, 30)


def test_plants_that_a_solve_would_run_as_one_are_told_apart(tmp_path):
    case = power_system(tmp_path / "s.sqlite", slices=HALVES, plants=(("old", 1), ("new", 1)))
    case.add(ResidualCapacity=[("R", "all", "all", 8)], CapitalCost=[("R", "all", "all", 100)])
    assert reached(case, "least", "production", "old", 0) == (2, 10)
    assert reached(case, "most", "production", "old", 0) == (8, 10)


def test_free_capacity_has_no_most(tmp_path):
    case = two_plants(tmp_path / "s.sqlite")
    run, _ = seek(case, "most", "capacity", "gas", 0.1)
    assert (run.status, run.objective) == ("unbounded", None)
    assert "There is no most capacity of 'gas'" in run.message
    assert reached(case, "most", "capacity", "coal", 0.1) == (6, 14)


def test_an_infeasible_scenario_is_explained_as_usual(tmp_path):
    case = two_plants(tmp_path / "s.sqlite")
    case.sql(NO_SUPPLY)
    run, _ = seek(case, "least", "capacity", "gas", 0.1)
    assert run.status == "infeasible" and "TotalAnnualMaxCapacity" in run.message


def test_what_the_model_lacks_has_no_extreme(tmp_path):
    case = two_plants(tmp_path / "s.sqlite").add(FUEL=["heat"])
    with pytest.raises(nemodb.NemodbError, match="has no meaning"):
        seek(case, "most", "production", "gas", 0.1, fuels=("heat",))


def test_a_negative_least_cost_gets_a_budget_above_it(tmp_path):
    case = power_system(tmp_path / "s.sqlite", plants=(("coal", -2), ("gas", 0)))
    case.add(Setting=[("negative_costs", "revenue")], TotalAnnualMaxCapacity=[("R", "coal", "all", 10)])
    assert reached(case, "least", "production", "coal", 0.1) == (9, -18)


def test_whole_units_leave_part_of_the_budget(tmp_path):
    case = power_system(tmp_path / "s.sqlite").add(OperationalLife=[("R", "coal", 1)])
    case.add(CapitalCost=[("R", "coal", "all", 1)], CapacityOfOneTechnologyUnit=[("R", "coal", "all", 4)])
    assert reached(case, "most", "capacity", "coal", 0.3) == (16, 26)  # 22 at the least, and 28.6 to spend


@pytest.mark.parametrize("exponent", [0.7, 1.5])
def test_the_budget_holds_on_the_smooth_curve(tmp_path, exponent):
    case = power_system(tmp_path / "s.sqlite").add(OperationalLife=[("R", "coal", 1)])
    case.add(CapitalCost=[("R", "coal", "all", 1)], CapitalCostExponent=[("R", "coal", "all", exponent)])
    run, findings = seek(case, "most", "capacity", "coal", 0.9, {"curve_tolerance": 1e-5})
    budget = 1.9 * (10 + 10**exponent)
    assert run.cost == pytest.approx(budget, rel=1e-4)
    assert findings.extreme == pytest.approx(brentq(lambda x: 10 + x**exponent - budget, 10, 1000), rel=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_random_systems_agree_with_a_linear_program(tmp_path, seed):
    random, names = np.random.default_rng(seed), list("abcd")
    unit = 10.0 ** random.integers(-3, 9)
    costs, limits = random.uniform(1, 3, 4), random.uniform(4, 8, 4)
    case = power_system(tmp_path / "s.sqlite", slices=HALVES, plants=list(zip(names, unit * costs, strict=True)))
    case.add(TotalAnnualMaxCapacity=[("R", name, "all", limit) for name, limit in zip(names, limits, strict=True)])

    def lowest(goal, *rows):
        matrix, sides = zip((-np.ones(4), -10), *rows, strict=True)
        return linprog(goal, np.array(matrix), sides, bounds=[(0, limit) for limit in limits]).fun

    for extreme, goal in (("least", np.array([1, 1, 0, 0])), ("most", np.array([-1, -1, 0, 0]))):
        best = lowest(goal, (costs, 1.15 * lowest(costs)))
        expected = abs(best), unit * lowest(costs, (goal, best + 1e-10))
        assert reached(case, extreme, "production", "a b", 0.15) == expected
