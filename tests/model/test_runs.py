"""What a run does besides finding the optimum: prices, saved tables, custom constraints and warm starts."""

import shutil

import pytest
from pytest import approx

import nemodb
from tests.model.examples import EXAMPLES
from tests.support import power_system

A = "all"


def sizes(case):
    return case.sql("SELECT variables, integers, constraints, nonzeros FROM SolveRun ORDER BY id")


def test_prices_by_slice_carry_the_cost_of_capacity(path, solver):
    case = EXAMPLES["base load"].make(path).add(DiscountRate=[("R", 0)])
    case.cost(solver=solver)
    # Gas sets the day. By night, a unit more needs two of coal, which then save 3 by day: 1 + 2 * 2 - 3.
    assert case.sql("SELECT l, val FROM vfuelprice ORDER BY l") == [("day", approx(4)), ("night", approx(2))]
    assert case.total("vfuelpriceannualpaid") == approx(0.7 * 4 + 0.3 * 2)


def test_prices_of_selected_years_are_undiscounted(path, solver):
    case = power_system(path, years=range(2020, 2030), plants=(("coal", 3),)).add(DiscountRate=[("R", 0.1)])
    case.cost(solver=solver, years=[[2022, 2024], [2027]])
    assert [val for (val,) in case.sql("SELECT val FROM vfuelprice")] == approx([3, 3, 3])


def test_nodal_prices_of_a_mip(path, solver):
    case = EXAMPLES["candidate"].make(path)
    case.cost(solver=solver)
    assert case.sql("SELECT n, val FROM vfuelpricenodal ORDER BY n") == [("east", approx(4)), ("west", approx(1))]
    assert case.total("vfuelpriceannualreceived") == approx(2.2)
    assert case.total("vfuelpriceannualpaid") == approx(4)


@pytest.mark.parametrize(
    ("name", "price"),
    [
        ("agents cannot lend", 0.3 * 1 + 0.7 * 4),
        ("a child serves its parent, never the reverse", 1),
        ("unmet demand", 2),
    ],
)
def test_prices_with_other_features(name, price, path):
    case = EXAMPLES[name].make(path)
    case.cost()
    assert case.total("vfuelpriceannualpaid", f="power") == approx(price)


def test_more_tables_never_make_the_model_larger(path):
    case = EXAMPLES["losses"].make(path)
    case.solve(save=[])
    case.solve(save="all", report_zeros=True)
    first, second = sizes(case)
    assert first == second


def test_usual_tables_and_zeros(path):
    case = (
        EXAMPLES["base load"]
        .make(path)
        .add(
            TECHNOLOGY=["dear"],
            OutputActivityRatio=[(A, "dear", "power", "run", A, 1)],
            CapitalCost=[(A, "dear", A, 99)],
        )
    )
    run = case.solve(save=None)
    assert {"vdemandnn", "vnewcapacity", "vproductionnn", "vusenn", "vannualemissions", "vcostbreakdown"} <= set(
        run.tables
    )
    assert "vrateofactivity" not in run.tables
    assert case.sql("SELECT val FROM vnewcapacity WHERE t = 'dear'") == []
    case.solve(report_zeros=True)
    assert case.sql("SELECT val FROM vnewcapacity WHERE t = 'dear'") == [(0,)]


def test_direction_binaries_only_where_the_answer_needs_them(tmp_path):
    lossy = EXAMPLES["losses and cost against the line's direction"].make(tmp_path / "lossy.sqlite")
    lossy.add(MinAnnualTransmissionNodes=[("west", "east", "power", A, 1)]).cost()
    forced = EXAMPLES["least between nodes"].make(tmp_path / "forced.sqlite")
    forced.cost()
    assert (sizes(lossy)[0][1], sizes(forced)[0][1]) == (0, 2)


def test_a_coarser_level_gives_a_smaller_model(tmp_path):
    found = []
    for level in (1, 2, 3):
        case = EXAMPLES[f"time level {level}"].make(tmp_path / f"{level}.sqlite")
        case.cost()
        found += sizes(case)
    assert found[0] < found[1] < found[2]


def test_a_later_group_that_fails_saves_nothing(path):
    case = EXAMPLES["capacity carries over"].make(path)
    cost = case.cost()
    case.add(TotalTechnologyAnnualActivityUpperLimit=[("R", A, 2021, 1)])
    run = case.solve(years=[[2020], [2021]])
    assert (run.status, run.cost) == ("infeasible", None)
    assert "2021" in run.message
    assert case.total("vtotaldiscountedcost") == cost


@pytest.mark.parametrize(
    "code",
    [
        "model.cap = pyo.Constraint(expr=model.vproductionbytechnologyannual['R', 'coal', 'power', 2020] <= 6)",
        "def add_constraints(model):\n    model.c = pyo.Constraint(expr=model.vnewcapacity['R', 'coal', '2020'] <= 6)",
    ],
)
def test_constraints_in_python(code, path, tmp_path):
    (script := tmp_path / "mine.py").write_text(f"import pyomo.environ as pyo\n{code}\n")
    assert power_system(path, plants=(("coal", 1), ("gas", 4))).cost(constraints=script) == approx(6 + 4 * 4)


def test_mistakes_in_python_constraints(path, tmp_path):
    case, script = power_system(path), tmp_path / "mine.py"
    script.write_text("\nmodel.vnewcapacity['R', 'Coal', 2020]\n")
    with pytest.raises(nemodb.NemodbError, match=r"line 2.*Did you mean 'coal'"):
        case.solve(constraints=script)
    script.write_text("def misnamed(model): ...\n")
    assert "added no constraint" in case.solve(constraints=script).problems[0].message


def test_warm_start(path, tmp_path, solver):
    example = EXAMPLES["whole units"]
    case = example.make(path)
    unsolved = shutil.copyfile(path, tmp_path / "unsolved.sqlite")
    with pytest.raises(nemodb.NemodbError, match="nothing to start from"):
        case.solve(warm_start=unsolved)
    case.cost()
    assert case.cost(solver=solver, warm_start=shutil.copyfile(path, tmp_path / "earlier.sqlite")) == approx(
        example.cost
    )


def test_a_model_file_for_each_group(path, tmp_path):
    EXAMPLES["capacity carries over"].make(path).solve(years=[[2020], [2021]], write_model=tmp_path / "m.lp")
    assert "new_capacity(R,coal,2021)" in (tmp_path / "m_2021.lp").read_text()
    assert "2021" not in (tmp_path / "m_2020.lp").read_text()
