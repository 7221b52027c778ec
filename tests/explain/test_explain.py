import json
import time

import pytest

from benchmarks.explain_campaign import trial
from nemodb.explain import failure as explain_module
from nemodb.explain.failure import explain
from nemodb.model.base.model import Model
from nemodb.model.build import build
from nemodb.progress import Progress
from nemodb.run.prepare import prepare
from nemodb.solvers.matrix import problem as problem_module
from tests.support import power_system

LIMIT = "TotalTechnologyAnnualActivityUpperLimit"
DAY_AND_NIGHT = (("day", 0.5, 0.75), ("night", 0.5, 0.25))


@pytest.fixture(autouse=True)
def _unhurried(monkeypatch):
    """So that a busy computer gives the same explanations."""
    monkeypatch.setattr(explain_module, "LEAST_SECONDS_ALLOWED", 120)


def explained(case, status="infeasible", **options):
    run = case.solve(**options)
    assert run.status == status
    json.dumps(run.conflict)
    return run.message, {(row["table"], row["row"]): row["move"] for row in run.conflict}


def explained_directly(path, status, deadline=None):
    prepared = prepare(path, {}, None, Progress())
    model = build(Model(prepared.scenario, prepared.options, prepared.horizons[0])).model
    return explain(model, prepared.options, status, deadline=deadline, seconds_per_solve=0)


def short_of_supply(path):
    """In 2020 demand is 100, and the two plants may give 30 each. The other rows play no part."""
    case = power_system(path, years=(2020, 2021), slices=DAY_AND_NIGHT, plants=(("coal", 1), ("gas", 2)), demand=100)
    return case.add(
        **{LIMIT: [("R", "coal", 2020, 30), ("R", "gas", 2020, 30), ("R", "gas", 2021, 5)]},
        TotalAnnualMaxCapacity=[("R", "coal", "all", 500)],
        TotalAnnualMinCapacity=[("R", "gas", 2020, 1)],
        AccumulatedAnnualDemand=[("R", "power", 2020, 0)],
    )


def test_two_limits_cut_the_supply(path, solver):
    text, moves = explained(short_of_supply(path), solver=solver)
    assert moves == {("SpecifiedAnnualDemand", 1): -40, (LIMIT, 1): 40, (LIMIT, 2): 40}
    assert "demand for 'power' in 'R' in 2020 cannot be met. It falls short by 40." in text
    assert f"{LIMIT} row 2 (r='R', t='gas', y=2020) is 30; it would have to rise by 40, to 70" in text


def test_large_problem_gets_its_moves_from_the_proof(path, solver, monkeypatch):
    monkeypatch.setattr(problem_module, "SMALL_NONZEROS", 0)
    case = power_system(path, slices=DAY_AND_NIGHT, demand=100).add(**{LIMIT: [("R", "coal", 2020, 30)]})
    text, moves = explained(case, solver=solver)
    assert moves == {("SpecifiedAnnualDemand", 1): -70, (LIMIT, 1): 70}
    assert "rise by at least 70" in text


def test_peak_beyond_capacity(path):
    """By day the rate is 150 and 100 * 0.8 is available; by night 50 is enough."""
    case = power_system(path, slices=DAY_AND_NIGHT, demand=100).add(
        TotalAnnualMaxCapacity=[("R", "coal", 2020, 100)], AvailabilityFactor=[("R", "coal", "all", 2020, 0.8)]
    )
    text, moves = explained(case)
    assert "It falls short by 35. One slice in which it fails is 'day'." in text
    assert moves == {
        ("SpecifiedAnnualDemand", 1): pytest.approx(-100 * 70 / 150, abs=1e-3),
        ("TotalAnnualMaxCapacity", 1): 87.5,
        ("AvailabilityFactor", 1): None,
        ("SpecifiedDemandProfile", 1): None,
    }


def test_move_covers_every_year_of_the_row(path):
    case = power_system(path, years=(2020, 2021), demand=0).add(
        SpecifiedAnnualDemand=[("R", "power", 2020, 50), ("R", "power", 2021, 80)],
        **{LIMIT: [("R", "coal", "all", 30)]},
    )
    text, moves = explained(case)
    assert moves == {("SpecifiedAnnualDemand", 1): -20, (LIMIT, 1): 50}
    assert "fall by at least 20" in text and "rise by 50, to 80" in text


def test_default_and_interpolated_rows_are_named(path):
    """Demand is 100 in 2021 alone, where the limit is half of each row."""
    case = power_system(path, years=(2020, 2021, 2022), demand=0).add(
        SpecifiedAnnualDemand=[("R", "power", 2021, 100)],
        Interpolation=[(LIMIT, "linear")],
        **{LIMIT: [("R", "coal", 2020, 40), ("R", "coal", 2022, 80)]},
    )
    assert explained(case)[1] == {("SpecifiedAnnualDemand", 1): -40, (LIMIT, 1): 80, (LIMIT, 2): 80}
    case.sql(f"DELETE FROM {LIMIT}")
    case.add(DefaultParams=[(LIMIT, 25)])
    ((row,),) = case.sql("SELECT id FROM DefaultParams WHERE tablename = ?", LIMIT)
    assert explained(case)[1] == {("SpecifiedAnnualDemand", 1): -75, ("DefaultParams", row): 75}


def test_budget_over_the_years(path):
    case = power_system(path, years=(2020, 2021, 2022)).add(
        EMISSION=["co2"],
        EmissionActivityRatio=[("R", "coal", "co2", "run", "all", 2)],
        AnnualExogenousEmission=[("R", "co2", "all", 5)],
        ModelPeriodEmissionLimit=[("R", "co2", 66)],
    )
    assert explained(case)[1] == {
        ("SpecifiedAnnualDemand", 1): -1.5,
        ("ModelPeriodEmissionLimit", 1): 9,
        ("AnnualExogenousEmission", 1): -3,
        ("EmissionActivityRatio", 1): None,
    }


def test_share_is_moved_by_search(path):
    case = power_system(path, plants=(("coal", 1), ("wind", 2))).add(
        RETagTechnology=[("R", "wind", 2020, 1)],
        REMinProductionTarget=[("R", "power", 2020, 0.9)],
        **{LIMIT: [("R", "wind", 2020, 4)]},
    )
    text, moves = explained(case)
    assert moves["REMinProductionTarget", 1] == pytest.approx(-0.5) and moves[LIMIT, 1] == 5
    assert "fall by 0.5, to 0.4" in text


@pytest.mark.parametrize(
    ("tagged", "margins", "move"),
    [
        (0, [(2021, 1.2)], -0.2),
        (11, [(2021, 1.2)], -0.1),
        (5, [(2021, 1.2)], -0.2),
        (5, [(2020, 1), (2022, 1.4)], -0.4),
    ],
)
def test_reserve_margin_need_not_fall_below_where_it_is_ignored(path, tagged, margins, move):
    case = power_system(path, years=(2020, 2021, 2022), plants=(("coal", 1), ("gas", 1))).add(
        ReserveMargin=[("R", "power", y, margin) for y, margin in margins],
        Interpolation=[("ReserveMargin", "linear")] * (len(margins) - 1),
        ReserveMarginTagTechnology=[("R", "gas", "power", "all", 1)],
        TotalAnnualMaxCapacity=[("R", "gas", "all", tagged)],
    )
    assert explained(case)[1]["ReserveMargin", len(margins)] == pytest.approx(move)


def test_demand_that_is_not_needed_is_not_listed(path):
    """The pump must use more power than there can be, whatever the demand."""
    case = power_system(path, demand=1).add(
        TECHNOLOGY=["pump"],
        InputActivityRatio=[("R", "pump", "power", "run", 2020, 1)],
        TotalTechnologyAnnualActivityLowerLimit=[("R", "pump", 2020, 50)],
        **{LIMIT: [("R", "coal", 2020, 30)]},
    )
    text, moves = explained(case)
    assert moves == {("TotalTechnologyAnnualActivityLowerLimit", 1): -21, (LIMIT, 1): 21}
    assert "its limits in 'R' in 2020 cannot all hold" in text


def test_conflict_of_whole_units_only(path, solver):
    case = power_system(path, years=(2020, 2021), slices=DAY_AND_NIGHT).add(
        CapacityOfOneTechnologyUnit=[("R", "coal", 2021, 100)],
        TotalAnnualMaxCapacity=[("R", "coal", 2020, 60), ("R", "coal", 2021, 70)],
    )
    text, moves = explained(case, solver=solver)
    assert moves[("TotalAnnualMaxCapacity", 2)] == 30 and ("TotalAnnualMaxCapacity", 1) not in moves
    assert ("CapacityOfOneTechnologyUnit", 1) in moves and "With fractions" in text


def test_end_of_a_learning_curve(path):
    curve = {"TL_SC0": 10, "TL_CCAP0": 1, "TL_CCAPM": 8, "TL_PRAT": 0.8, "TL_SEG": 3}
    case = power_system(path).add(**{table: [("R", "coal", val)] for table, val in curve.items()})
    assert explained(case)[1] == {("SpecifiedAnnualDemand", 1): -3, ("TL_CCAPM", 1): 3}


@pytest.mark.parametrize("scope", ["year", "horizon"])
def test_user_constraint(path, scope):
    case = power_system(path).add(
        UserConstraint=[("cap", "", "<=", 8, scope)], UserConstraintActivity=[("cap", "R", "coal", "run", "all", 2)]
    )
    text, moves = explained(case)
    assert moves == {("SpecifiedAnnualDemand", 1): -6, ("UserConstraint", 1): 12, ("UserConstraintActivity", 1): None}
    assert "UserConstraint row 1 (uc='cap'): rhs is 8" in text


@pytest.mark.parametrize(
    ("code", "named"),
    [
        ("model.mine = pyo.Constraint(expr=model.vtotalcapacityannual['R', 'coal', 2020] <= 4)", "take part: mine"),
        ("for x in model.activity.values(): x.setub(4)", "bounds of activity"),
        ("for x in model.activity.values(): x.bounds = (5, 4)", "at least 5 and at most 4"),
    ],
)
def test_custom_python(path, tmp_path, code, named):
    (tmp_path / "mine.py").write_text(f"import pyomo.core as pyo\n{code}")
    assert named in explained(power_system(path), constraints=tmp_path / "mine.py")[0]


def test_earlier_group_has_spent_the_budget(path):
    case = power_system(path, years=(2020, 2021)).add(TotalTechnologyModelPeriodActivityUpperLimit=[("R", "coal", 15)])
    text, moves = explained(case, years=[[2020], [2021]])
    assert moves["TotalTechnologyModelPeriodActivityUpperLimit", 1] == 5
    assert "earlier groups of years decided is fixed" in text


def test_many_slices_share_a_line(path):
    slices = [(f"s{i}", 0.125, 0.125) for i in range(8)]
    case = power_system(path, slices=slices, demand=0).add(
        TotalTechnologyAnnualActivityLowerLimit=[("R", "coal", 2020, 100)],
        TotalAnnualMaxCapacity=[("R", "coal", 2020, 100)],
        AvailabilityFactor=[("R", "coal", name, 2020, 0.5) for name, _, _ in slices],
    )
    text, moves = explained(case)
    assert "AvailabilityFactor rows 1, 2, 3 and 5 more (r='R', t='coal') are 0.5" in text
    assert sum(table == "AvailabilityFactor" for table, _ in moves) == 8


def test_time_limit_is_honoured(path):
    short_of_supply(path)
    explanation = explained_directly(path, "infeasible", deadline=time.monotonic())
    assert "time limit" in explanation.text and not explanation.rows


@pytest.mark.parametrize("status", ["infeasible", "unbounded"])
def test_no_reason_is_invented(path, status):
    power_system(path)
    explanation = explained_directly(path, status)
    assert "no input could be shown" in explanation.text and not explanation.rows


@pytest.mark.parametrize(
    ("tables", "through", "rows"),
    [
        ({"VariableCost": [("R", "odd", "run", 2020, -1)]}, "variable cost", {("VariableCost", 2)}),
        ({"CapitalCost": [("R", "odd", 2020, -1)]}, "capital cost", {("CapitalCost", 1)}),
        ({"FixedCost": [("R", "odd", 2020, -1)]}, "fixed cost", {("FixedCost", 1)}),
        (
            {
                "CapitalCost": [("R", "odd", 2020, 5)],
                "TechnologySubsidy": [("R", "odd", 2020, 4)],
                "FixedCost": [("R", "odd", 2020, -2)],
            },
            "subsidy and fixed cost",
            {("TechnologySubsidy", 1), ("FixedCost", 1)},
        ),
        (
            {
                "EMISSION": ["co2"],
                "EmissionActivityRatio": [("R", "odd", "co2", "run", 2020, -1)],
                "EmissionsPenalty": [("R", "co2", 2020, 3)],
            },
            "emission penalty",
            {("EmissionActivityRatio", 1), ("EmissionsPenalty", 1)},
        ),
    ],
)
def test_unbounded_names_what_runs_away(path, solver, tables, through, rows):
    case = power_system(path, plants=(("coal", 1), ("odd", 0))).add(**tables)
    case.sql("INSERT OR REPLACE INTO Setting (name, val) VALUES ('negative_costs', 'revenue')")
    text, moves = explained(case, "unbounded", solver=solver)
    assert f"The technology 'odd' in 'R' in 2020 earns more than it costs, through its {through}," in text
    assert set(moves) == rows and "coal" not in text


@pytest.mark.parametrize("seed", [5, 22, 31, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(100, 138))])
def test_planted_row_is_named(path, seed):
    result = trial(seed, path, "auto")
    assert result.named and not result.bystanders and result.move_right is not False, result.text
