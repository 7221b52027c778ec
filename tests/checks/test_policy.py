"""NEMO's refusals, unlikely values and user constraints."""

import pytest

from tests.checks.findings import findings, only


@pytest.mark.parametrize(
    ("table", "row", "harmless"),
    [("ReserveMargin", ("R", "power", "all", 1.2), 1), ("TechnologyFromStorage", ("R", "coal", "tank", "run", 1), 0)],
)
def test_a_fuel_that_needs_slices(case, table, row, harmless):
    case.add(STORAGE=["tank"], **{table: [row]}).add(
        TSGROUP1=[("year", "", 1, 365)],
        TSGROUP2=[("every", "", 1, 12)],
        LTsGroup=[("day", 1, "every", "year"), ("night", 2, "every", "year")],
    )
    case.sql("UPDATE FUEL SET timesliced = 0")
    only(case, "error", "fuel-not-sliced", f"{table} row 1", "'power'")
    case.sql(f"UPDATE {table} SET val = {harmless}")
    assert findings(case) == []


def test_a_subsidy_must_be_below_the_capital_cost(case):
    case.add(TechnologySubsidy=[("R", "solar", "all", 5)], CapitalCost=[("R", "solar", "all", 6)])
    assert findings(case) == []
    only(case.add(CapitalCost=[("R", "solar", 2022, 5)]), "error", "subsidy-above-cost", "in 2022", "CapitalCost row 2")


@pytest.mark.parametrize(
    ("table", "key", "slip", "meant"),
    [
        ("DiscountRate", ("R",), 5, 0.05),
        ("InterestRateTechnology", ("R", "coal", "all"), 8, 0.08),
        ("MaxCapacityGrowth", ("R", "coal", "all"), 20, 0.2),
        ("ReserveMargin", ("R", "power", "all"), 0.15, 1.15),
        ("ReserveMargin", ("R", "power", "all"), 15, 1.15),
        ("OperationalLife", ("R", "coal"), 2050, 25),
        ("CapitalCostExponent", ("R", "coal", "all"), 0.1, 0.9),
        ("VariableCostExponent", ("R", "coal", "run", "all"), 90, 0.9),
    ],
)
def test_a_likely_slip_says_what_to_write(case, table, key, slip, meant):
    only(case.add(**{table: [(*key, slip)]}), "warning", "unlikely-value", f"{table} row 1", str(meant))
    case.sql(f"UPDATE {table} SET val = {meant}")
    assert findings(case) == []


def test_an_exponent_that_would_overflow(case):
    (error,) = case.add(
        CapitalCostExponent=[("R", "coal", "all", 1e9)], CapitalCost=[("R", "coal", "all", 1)]
    ).problems()
    assert (error.severity, error.table) == ("error", "CapitalCostExponent")


def test_a_default_in_per_cent(case):
    only(case.add(DefaultParams=[("DiscountRate", 5)]), "warning", "unlikely-value", "DefaultParams row")


def test_a_user_constraint_needs_terms_and_a_right_hand_side(case):
    only(case.add(UserConstraint=[("cap", "", "<=", 0)]), "warning", "no-terms", "'cap'")
    assert findings(case.add(UserConstraintCapacity=[("cap", "R", "coal", "all", 1)])) == []
    case.sql("UPDATE UserConstraint SET rhs = NULL")
    only(case, "error", "no-right-hand-side")
    assert findings(case.add(UserConstraintRHS=[("cap", 2021, 0)])) == []
    only(case, "warning", "no-right-hand-side", years=((2020,),))
