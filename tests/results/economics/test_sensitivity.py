"""vsensitivity against finite differences, for every table that it covers, on the examples where that table binds."""

import shutil

import pytest
from pytest import approx

import nemodb
from nemodb.tables import PARAMETERS
from nemodb.tables.declare import Kind
from tests.model.examples import EXAMPLES
from tests.model.examples.base import TWO_YEARS, A, capital
from tests.support import need_solver, one_in, power_system, sql

STEP = 1e-3
OTHER_LIMITS = (
    *("MinimumUtilization", "MinimumUtilizationByVintage", "MinimumAnnualUtilization", "MaximumAnnualUtilization"),
    *("RampRate", "MaxCapacityGrowth", "GrowthSeed", "StorageFullLoadHours", "TransmissionAvailabilityFactor"),
    *("UserConstraintRHS", "UserConstraintRHSBySlice", "UserConstraint"),
)
COVERED = [
    *(name for name, table in PARAMETERS.items() if table.kind in (Kind.LIMIT, Kind.AMOUNT) or "cost/" in table.unit),
    *OTHER_LIMITS,
]
# With an exponent the segments move with the inputs, so differences say nothing of the problem that was solved.
PLAIN = {name: each for name, each in EXAMPLES.items() if not any("Exponent" in table for table in each.given)}


def sensitivities(path, **options):
    run = nemodb.solve(path, save=["vsensitivity"], mip_gap=1e-9, **options)
    assert run.status == "optimal", run.message
    return run.objective, {(table, row): val for table, row, _, val in run.tables["vsensitivity"].itertuples(False)}


def slopes(path, objective, table, row, **options):
    """The slope on either side, or None where that side is refused or infeasible."""
    column, found = "rhs" if table == "UserConstraint" else "val", []
    for step in (-STEP, STEP):
        edited = shutil.copyfile(path, path.with_stem("edited"))
        sql(edited, f"UPDATE {table} SET {column} = {column} + ? WHERE rowid = ?", step, row)
        try:
            run = nemodb.solve(edited, mip_gap=1e-9, **options)
        except nemodb.ScenarioError:
            run = None
        found.append(None if run is None or run.objective is None else (run.objective - objective) / step)
    return found


def assert_matches(path, tables, **options):
    """Returns whether any of their rows matters."""
    objective, reported = sensitivities(path, **options)
    for table in tables:
        for (row,) in sql(path, f"SELECT rowid FROM {table} LIMIT 4"):
            val, (left, right) = reported.get((table, row), 0.0), slopes(path, objective, table, row, **options)
            if left is not None and right is not None:
                slack = 2e-3 * max(abs(left), abs(right), 0.01)
                jumps = max(abs(left), abs(right)) > 500  # an integer has changed
                assert jumps or min(left, right) - slack <= val <= max(left, right) + slack, (table, row, left, right)
    return any(table in tables for table, _ in reported)


def examples_of(table):
    everywhere = ("SpecifiedAnnualDemand", "VariableCost")
    return [
        name for name, each in PLAIN.items() if table in each.given or (table in everywhere and name == "base load")
    ]


@pytest.mark.parametrize("table", one_in(3, COVERED))
@pytest.mark.parametrize("solver", ["highs", pytest.param("cbc", marks=pytest.mark.slow)])
def test_each_table_where_it_matters(table, solver, tmp_path):
    need_solver(solver)
    for number, name in enumerate(examples_of(table)):
        path = PLAIN[name].make(tmp_path / f"{number}.sqlite").path
        if assert_matches(path, [table], solver=solver, **PLAIN[name].options):
            return
    pytest.fail(f"No example has a row of {table} that matters.")


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name, each in PLAIN.items() if "[[" not in str(each.options.get("years"))])
def test_every_example(name, path):
    PLAIN[name].make(path)
    assert_matches(path, COVERED, solver="highs", **PLAIN[name].options)


@pytest.mark.parametrize(
    ("name", "table", "worth"),
    [("the smooth curve", "SpecifiedAnnualDemand", 8 / 11), ("a subsidy is at most the investment", "TL_SC0", 0)],
)
def test_on_a_learning_curve(name, table, worth, path):
    _, found = sensitivities(PLAIN[name].make(path).path, **PLAIN[name].options)
    assert found.get((table, 1), 0) == approx(worth, abs=1e-3)


def test_shorthand_counts_all_that_it_covers(path, solver):
    """Coal serves 6 of 10 in each of two regions and three years; gas at 4 serves the rest."""
    case = power_system(path, plants=(("coal", 0), ("gas", 4)), regions=("R", "S"), years=range(2020, 2023)).add(
        SetTree=[("REGION", "R", "land"), ("REGION", "S", "land")],
        VariableCost=[("land", "coal", A, 2018, 1), ("land", "coal", A, 2022, 1)],
        Interpolation=[("VariableCost", "linear")],
        TotalAnnualMaxCapacity=[(A, "coal", A, 6)],
        DefaultParams=[("FixedCost", 0.5)],
    )
    _, found = sensitivities(case.path, solver=solver)
    [(default,)] = case.sql("SELECT rowid FROM DefaultParams WHERE tablename = 'FixedCost'")
    assert found["TotalAnnualMaxCapacity", 1] == approx(-3 * 6)
    assert found["VariableCost", 2] == approx(12 * (0.5 + 0.25))
    assert found["VariableCost", 3] == approx(12 * (0.5 + 0.75 + 1))
    assert found["SpecifiedAnnualDemand", 1] == approx(4.5 * 6)
    assert found["DefaultParams", default] == approx(10 * 6)


@pytest.mark.parametrize("reduce", [True, False])
@pytest.mark.parametrize("table", ["TotalAnnualMaxCapacity", "TotalAnnualMaxCapacityInvestment"])
def test_a_ban_is_worth_what_the_first_unit_would_save(table, reduce, path, solver):
    """A unit of coal costs 1, lasts both years, and would save 3 in each. Built in the second, it keeps half."""
    case = power_system(
        path, plants=(("coal", 1), ("gas", 4)), years=TWO_YEARS, slices=(("a", 0.5, 0.5), ("b", 0.5, 0.5))
    )
    case.add(**capital("coal", 1), OperationalLife=[(A, "coal", 2)], **{table: [(A, "coal", A, 0)]})
    _, found = sensitivities(case.path, solver=solver, reduce=reduce)
    assert found[table, 1] == approx(-(6 - 1) if table == "TotalAnnualMaxCapacity" else -(6 - 1) - (3 - 0.5))


def test_decomposition_gives_the_same(path):
    nemodb.create(path, "national")
    (_, direct), (_, decomposed) = (sensitivities(path, method=method) for method in ("direct", "decompose"))
    for table in ("AnnualEmissionLimit", "SpecifiedAnnualDemand", "CapitalCost"):
        sums = [sum(val for (name, _), val in each.items() if name == table) for each in (direct, decomposed)]
        assert sums[1] == approx(sums[0], rel=1e-3) != 0
