"""The economics in the summary of a run, in other units and in the other commands."""

import pytest
from click.testing import CliRunner
from pytest import approx

import nemodb
from nemodb.cli import main
from nemodb.tables.economics import TABLES
from tests.model.examples.base import TWO_YEARS, A
from tests.support import power_system, sql


@pytest.fixture
def case(path):
    """Gas at 4 sets the price. Coal at 1 is capped at 4 by its emissions, wind at 2 by a constraint, and sun at 1."""
    return power_system(path, years=TWO_YEARS, plants=(("coal", 1), ("gas", 4), ("wind", 0), ("sun", 0))).add(
        EMISSION=["co2"],
        EmissionActivityRatio=[(A, "coal", "co2", A, A, 2)],
        AnnualEmissionLimit=[("R", "co2", y, 8) for y in TWO_YEARS],
        UserConstraint=[("sites", "", "<=", 2)],
        UserConstraintCapacity=[("sites", A, "wind", A, 1)],
        TotalAnnualMaxCapacity=[(A, "sun", A, 1), (A, "gas", A, 99)],
        OperationalLife=[(A, A, 1)],
        CapitalCost=[(A, "wind", A, 1), (A, "sun", A, 0)],
        DefaultParams=[("FixedCost", 0)],
        Setting=[("cost_unit", "M$"), ("emission_unit", "Mt")],
    )


@pytest.mark.parametrize("save", [[], "all"])
def test_a_run_names_the_limits_that_cost_most(save, case, solver):
    limits = case.solve(save=save, solver=solver).costly_limits
    assert [limit["table"] for limit in limits] == ["AnnualEmissionLimit", "UserConstraint", "TotalAnnualMaxCapacity"]
    assert [limit["sensitivity"] for limit in limits] == approx([-1.5, -2 * 3, -2 * 4])


def test_a_cap_that_tightens_is_named_by_the_row_with_the_highest_price(case):
    """Gas costs 7 in 2021, so a tonne saves (7 - 1) / 2 then, and 1.5 under the looser cap of 2020."""
    case.sql("UPDATE AnnualEmissionLimit SET val = 1 WHERE y = 2021")
    named = case.add(VariableCost=[(A, "gas", "run", 2021, 7)]).solve().costly_limits
    assert [(each["row"], each["sensitivity"]) for each in named if "e" in each["key"]] == [(2, approx(-3))]


def test_the_summary_names_a_cap_of_zero(case):
    case.sql("UPDATE AnnualEmissionLimit SET val = 0 WHERE y = 2021")
    case.sql("DELETE FROM AnnualEmissionLimit WHERE y = 2020")
    printed = CliRunner().invoke(main, ["solve", str(case.path)]).stdout
    assert "row 2 (r='R', e='co2', y=2021): raising it would save at most 1.5 M$ per Mt." in printed


def test_converted_results_are_those_of_a_run_in_the_new_units(case):
    def results():
        found = {table.name: sql(case.path, f"SELECT * FROM {table.name}") for table in TABLES}
        return {(name, *row[:-2]): row[-2] for name, rows in found.items() for row in rows if abs(row[-2]) > 1e-12}

    case.solve()
    nemodb.convert_units(case.path, energy=1000, power=10, cost=7, emission=0.5)
    converted = results()
    case.solve()
    assert converted == approx(results())


def test_a_sweep_gathers_them(case, tmp_path):
    plan = {"tables": "all", "grid": [{"name": "gas", "table": "VariableCost", "where": {"t": "gas"}, "set": [6]}]}
    nemodb.sweep(case.path, plan, tmp_path / "study")
    prices = sql(
        tmp_path / "study" / "summary.sqlite", "SELECT val FROM vsensitivity WHERE tablename LIKE '%Emission%'"
    )
    assert prices == [(approx(-2.5),)] * 2


def test_they_are_listed_read_and_exported(case, tmp_path):
    case.solve(report_zeros=True)
    for table in TABLES:
        assert not nemodb.read(case.path, table.name).empty
        assert nemodb.describe(table.name).meaning == table.description
    assert CliRunner().invoke(main, ["info", str(case.path)]).exit_code == 0
    for kind, name in (("csv", "folder"), ("xlsx", "book.xlsx")):
        done = CliRunner().invoke(main, ["export", kind, str(case.path), str(tmp_path / name), "--option=results=true"])
        assert done.exit_code == 0, done.output
        nemodb.import_scenario(kind, tmp_path / name, back := tmp_path / f"{kind}.sqlite")
        assert nemodb.diff(case.path, back).inputs == []
    assert "AnnualEmissionLimit" in (tmp_path / "folder" / "vsensitivity.csv").read_text()
