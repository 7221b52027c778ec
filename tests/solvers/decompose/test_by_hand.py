"""Small cases whose answers are worked out by hand, and every way back to a direct solve."""

import pytest

import nemodb
from nemodb.solvers.decompose.benders import Benders
from nemodb.solvers.decompose.warm import OutOfTime
from tests.solvers.decompose.support import decompose, direct, generated, method_used
from tests.solvers.support import Notes
from tests.support import power_system

YEARS = (2020, 2021)


def two_plants(folder, **more):
    """Demand is 10 a year. Coal costs 1, and gas 3 and then 5."""
    case = power_system(folder / "case.sqlite", years=YEARS, plants=(("coal", 1), ("gas", 0)), **more)
    return case.add(VariableCost=[("R", "gas", "run", 2020, 3), ("R", "gas", "run", 2021, 5)])


def prices(case):
    return [val for (val,) in case.sql("SELECT val FROM vfuelprice ORDER BY y, l")]


def test_the_peak_pays_for_capacity(tmp_path):
    """The peak's rate is 15. A unit of capacity costs 4 and gives half a unit of energy there."""
    case = power_system(tmp_path / "case.sqlite", years=YEARS, slices=(("a", 0.5, 0.75), ("b", 0.5, 0.25)))
    case.add(CapitalCost=[("R", "coal", "all", 4)])
    assert decompose(case, save="vfuelprice").objective == pytest.approx(2 * (15 * 4 + 10))
    assert prices(case) == pytest.approx([9, 1, 9, 1])


def test_a_budget_is_spent_in_the_year_where_it_saves_most(tmp_path):
    """Coal gives all of 2021 and 2 of 2020. Demand in either year then ends up as gas in 2020."""
    case = two_plants(tmp_path).add(TotalTechnologyModelPeriodActivityUpperLimit=[("R", "coal", 12)])
    assert decompose(case, save="vfuelprice").objective == pytest.approx(12 + 8 * 3)
    assert prices(case) == pytest.approx([3, 3])


@pytest.mark.parametrize(("sense", "cost"), [("<=", 20), (">=", 7 + 10 * 3 + 3 * 5), ("=", 7 + 10 * 3 + 3 * 5)])
def test_a_user_constraint_over_the_horizon(tmp_path, sense, cost):
    case = two_plants(tmp_path).add(
        UserConstraint=[("contract", None, sense, 13, "horizon")],
        UserConstraintActivity=[("contract", "R", "gas", "run", "all", 1)],
        TotalTechnologyAnnualActivityUpperLimit=[("R", "gas", "all", 10)],
    )
    assert decompose(case).objective == pytest.approx(cost)


def test_whole_units_are_the_masters(tmp_path):
    """Three units of 4 meet the demand, and last both years."""
    case = power_system(tmp_path / "case.sqlite", years=YEARS).add(
        CapitalCost=[("R", "coal", "all", 2)],
        OperationalLife=[("R", "coal", 2)],
        CapacityOfOneTechnologyUnit=[("R", "coal", "all", 4)],
    )
    assert decompose(case).objective == pytest.approx(12 * 2 + 20)


@pytest.mark.parametrize("exponent", [0.8, 1.5])
def test_an_exponent_on_activity(tmp_path, exponent):
    case = two_plants(tmp_path).add(VariableCostExponent=[("R", "coal", "run", "all", exponent)])
    assert decompose(case, curve_tolerance=1e-5).objective == pytest.approx(direct(case).objective, rel=1.1e-3)


@pytest.mark.parametrize("money", [1e-6, 1e9])
def test_a_need_that_is_far_dearer_than_any_first_penalty_is_still_met(tmp_path, money):
    case = power_system(tmp_path / "case.sqlite", years=YEARS, plants=(("coal", money),))
    case.add(CapitalCost=[("R", "coal", "all", 1e6 * money)])
    assert decompose(case).objective == pytest.approx(20 * (1e6 + 1) * money)


def test_progress_shows_the_gap_and_a_wide_gap_ends_sooner(tmp_path):
    case, rounds = generated(tmp_path), []
    optimum = direct(case).objective
    for gap in (1e-2, 1e-6):
        heard = Notes()
        run = nemodb.solve(case.path, method="decompose", mip_gap=gap, progress=heard)
        assert run.bound <= optimum * (1 + 1e-9) and run.objective >= optimum * (1 - 1e-9) and run.gap <= gap
        assert "gap" in heard.updates[-1]
        rounds.append(len(heard.updates))
    assert rounds[0] < rounds[1]


@pytest.mark.parametrize("learners", [0, 2])
def test_when_time_runs_out_the_best_plan_is_saved_with_a_true_bound(tmp_path, monkeypatch, learners):
    case, search = generated(tmp_path, learners=learners), Benders.search

    def until_there_is_a_plan(self, found, start, gap, request, report, *more):
        def watch():
            if found.best is not None and not found.is_rough:
                raise OutOfTime

        search(self, found, start, gap, request, watch, *more)

    optimum = direct(case).objective
    monkeypatch.setattr(Benders, "search", until_there_is_a_plan)
    run = nemodb.solve(case.path, method="decompose")
    assert (run.status, method_used(case)) == ("stopped", "decompose")
    assert run.objective >= optimum * (1 - 1e-9)
    assert run.bound is None or run.bound <= optimum * (1 + 1e-9)
    assert case.total("vtotaldiscountedcost") == pytest.approx(run.objective)


def test_it_says_that_it_has_no_use_for_a_warm_start(tmp_path):
    case, heard = two_plants(tmp_path), Notes()
    case.cost()
    nemodb.solve(case.path, method="decompose", warm_start=case.path, progress=heard)
    assert any("warm start is not used" in note for note in heard.notes)


def falls_back(case, reason):
    heard = Notes()
    run = nemodb.solve(case.path, method="decompose", progress=heard)
    assert method_used(case) == "direct"
    assert any(note.startswith("Solving directly") and reason in note for note in heard.notes), heard.notes
    return run


def test_one_year_is_solved_directly(tmp_path):
    assert falls_back(power_system(tmp_path / "case.sqlite"), "two years").objective == pytest.approx(10)


def test_an_infeasible_scenario_is_explained(tmp_path):
    case = power_system(tmp_path / "case.sqlite", years=YEARS)
    run = falls_back(case.add(TotalTechnologyModelPeriodActivityUpperLimit=[("R", "coal", 15)]), "no feasible plan")
    assert run.status == "infeasible"
    assert "TotalTechnologyModelPeriodActivityUpperLimit" in run.message


def test_an_unbounded_scenario_is_explained(tmp_path):
    case = two_plants(tmp_path).add(
        CapitalCost=[("R", "coal", "all", 1)],
        EMISSION=["CO2"],
        EmissionActivityRatio=[("R", "coal", "CO2", "run", "all", -1)],
        EmissionsPenalty=[("R", "CO2", "all", 5)],
    )
    assert falls_back(case, "").status == "unbounded"
