"""The model in the user's hands: `build`, `constraints` as a function, and `add_cost`."""

import inspect
import io
import json
import threading
from functools import partial

import pyomo.environ as pyo
import pytest
from pytest import approx

import nemodb
from tests.model.examples import EXAMPLES
from tests.support import need_program, one_in, power_system

PLANTS = (("coal", 1), ("gas", 4))
YEARS = range(2020, 2027)


def optimum(model, solver="appsi_highs"):
    assert pyo.check_optimal_termination(pyo.SolverFactory(solver).solve(model))
    return pyo.value(model.objective)


def _is_one_round(example):
    curves = any(name.endswith("Exponent") or name.startswith("TL_") for name in example.given)
    years = example.options.get("years", "")
    return not (curves or ";" in years or any(isinstance(group, list | tuple) for group in years))


ONE_ROUND = [name for name, example in EXAMPLES.items() if _is_one_round(example)]


@pytest.mark.parametrize("name", one_in(12, ONE_ROUND))
def test_the_model_has_the_objective_of_solve(name, path):
    example = EXAMPLES[name]
    example.make(path)
    found = optimum(nemodb.build(path, **example.options).clone())
    assert found == approx(nemodb.solve(path, **example.options).objective, rel=2e-4, abs=1e-6)


@pytest.mark.parametrize(("solver", "program"), [("appsi_highs", None), ("cbc", "cbc"), ("glpk", "glpsol")])
def test_it_is_solved_again_after_each_change(solver, program, path):
    if program:
        need_program(program)
    power_system(path, plants=PLANTS).add(
        ResidualCapacity=[("R", "gas", 2020, 3)], FixedCost=[("R", "gas", 2020, 1)], Setting=[("save", "all")]
    )
    before, model = path.read_bytes(), nemodb.build(path)
    assert not any(variable.fixed for variable in model.component_data_objects(pyo.Var))
    assert optimum(model, solver) == approx(10 + 3)
    model.cap = pyo.Constraint(expr=model.vtotaltechnologyannualactivity["R", "coal", 2020] <= 8)
    assert optimum(model, solver) == approx(8 + 2 * 4 + 3)
    model.cap.deactivate()
    model.add_cost("R", 2020, 100)
    assert optimum(model, solver) == approx(113) == pyo.value(model.vtotaldiscountedcost["R", 2020])
    assert path.read_bytes() == before


def test_a_clone_is_a_model_of_its_own(path):
    power_system(path, plants=PLANTS)
    model = nemodb.build(path)
    clone = model.clone()
    clone.add_cost("R", 2020, 10 * clone.vproductionbytechnologyannual["R", "coal", "power", 2020])
    clone.none = pyo.Constraint(expr=clone.vusebytechnologyannual["R", "coal", "power", "2020"] <= 1)
    assert (optimum(clone), optimum(model)) == approx((40, 10))
    assert pyo.value(clone.vtotaltechnologyannualactivity["R", "gas", 2020]) == approx(10)


def test_the_model_can_be_printed(path):
    printed = io.StringIO()
    nemodb.build(nemodb.create(path, "tiny")).pprint(printed)
    assert "new_capacity" in printed.getvalue()


def test_with_groups_of_years_it_is_the_first(path):
    power_system(path, years=YEARS)
    assert nemodb.build(path, years=[[2020, 2021], [2026]]).years == (2020, 2021)


def test_errors_of_the_scenario_are_raised(path):
    power_system(path).add(CapitalCost=[("R", "cole", 2020, 1)])
    with pytest.raises(nemodb.ScenarioError, match="cole"):
        nemodb.build(path)


def levy(model, price=2):
    for y in model.years:
        model.add_cost("R", y, price * model.vtotaltechnologyannualactivity["R", "coal", y])


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"years": [2021, 2024]},
        {"years": [[2020, 2022], [2023], [2025]]},
        {"method": "decompose", "threads": 2},
        {"solver": "cbc"},
    ],
    ids=str,
)
def test_an_added_cost_is_booked_like_a_variable_cost(options, tmp_path):
    need_program("cbc")
    demand = [("R", "power", y, y - 2010) for y in YEARS]
    added, plain = (
        power_system(tmp_path / f"{cost}.sqlite", years=YEARS, plants=(("coal", cost), ("gas", 4)), demand=0).add(
            SpecifiedAnnualDemand=demand, DiscountRate=[("R", 0.1)]
        )
        for cost in (1, 3)
    )
    assert added.cost(constraints=levy, **options) == approx(plain.cost(**options))
    for y in YEARS:
        whole = plain.total("vtotaldiscountedcost", y=y)
        assert added.total("vtotaldiscountedcost", y=y) == approx(whole)
        assert added.total("vcostbreakdown", component="custom", y=y) == approx(whole * 2 / 3)
    assert added.total("vfuelprice") == approx(plain.total("vfuelprice"))
    assert added.total("vsensitivity", tablename="SpecifiedAnnualDemand") == approx(
        plain.total("vsensitivity", tablename="SpecifiedAnnualDemand")
    )


def test_a_cost_of_one_group_runs_out_in_the_next(path):
    def once(model):
        if 2020 in model.years:
            model.add_cost("R", 2020, 6)

    case = power_system(path, years=(2020, 2021, 2022), regions=("R", "S"))
    assert case.cost(constraints=once, years=[[2020], [2022]], report_zeros=True) == approx(60 + 6 + 3)
    assert case.sql("SELECT DISTINCT r FROM vcostbreakdown WHERE component = 'custom'") == [("R",)]


def test_a_variable_of_the_users_own_with_its_cost(solver, path):
    def permits(model):
        model.lots = pyo.Var(domain=pyo.NonNegativeIntegers)
        model.idle = pyo.Var(domain=pyo.NonNegativeReals)
        model.cap = pyo.Constraint(expr=model.vtotaltechnologyannualactivity["R", "coal", 2020] <= 4 * model.lots)
        model.add_cost("R", 2020, 7 * model.lots)
        model.add_cost("R", 2020, model.idle - model.idle)

    assert power_system(path, plants=PLANTS).cost(constraints=permits, solver=solver) == approx(8 + 14 + 2 * 4)


def test_any_callable_will_do_and_the_run_names_it(path):
    case = power_system(path, plants=PLANTS)
    holding_a_lock = partial(lambda model, lock: levy(model), lock=threading.Lock())
    assert case.cost(constraints=holding_a_lock) == case.cost(constraints=levy) == approx(30)
    assert json.loads(case.sql("SELECT options FROM SolveRun")[-1][0])["constraints"] == "function levy"


def test_an_infeasible_constraint_is_named(path):
    def too_little(model):
        model.coal_ban = pyo.Constraint(expr=model.vtotaltechnologyannualactivity["R", "coal", 2020] <= 1)

    run = power_system(path).solve(constraints=too_little)
    assert run.status == "infeasible" and "coal_ban" in run.message


def test_an_endless_gain_is_explained(path):
    run = power_system(path).solve(constraints=partial(levy, price=-2))
    assert run.status == "unbounded" and "custom cost" in run.message


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(("RR", 2020, 1), "Did you mean 'R'"), (("R", 2030, 1), "model.years"), (("R", 2020, "1"), "no str")],
)
def test_a_bad_cost_is_refused(arguments, words, path):
    with pytest.raises(nemodb.NemodbError, match=f"line .*{words}"):
        power_system(path).solve(constraints=lambda model: model.add_cost(*arguments))


@pytest.mark.parametrize("function", ["check", "build"])
def test_editors_see_the_options_of_solve(function):
    def options(function):
        named = inspect.signature(function).parameters.values()
        return {one.name for one in named if one.kind is one.KEYWORD_ONLY}

    assert options(getattr(nemodb, function)) == options(nemodb.solve) - {"progress"}


def test_a_changed_objective_leads_to_add_cost(path):
    def levy(model):
        model.objective.expr += model.vtotaltechnologyannualactivity["R", "coal", 2020]

    run = power_system(path).solve(constraints=levy)
    assert run.status == "failed" and "add_cost" in run.message
