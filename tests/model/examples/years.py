"""Selected years and limited foresight."""

from tests.model.examples.base import TWO_YEARS, A, capital, discounted, example
from tests.model.examples.policy import CO2, at_most

FIVE = {"years": range(2020, 2025), "plants": (("coal", 1),), "SpecifiedAnnualDemand": [("R", "power", 2023, 40)]}
SOME = {"years": [2021, 2023]}
# Activity is 10, 10, 25, 40 and 40.
example(
    "activity between modelled years",
    125,
    FIVE,
    options=SOME,
    results=[("vtotaltechnologymodelperiodactivity", {}, 125)],
)
example(
    "each interval has its own unit cost",
    20 + 105 * 2,
    FIVE,
    VariableCost=[("R", "coal", "run", 2023, 2)],
    options=SOME,
)
# Capacity starts from 4 in 2019: 7, 10, 25, 40 and 40.
example(
    "capacity between modelled years",
    125 + 122,
    FIVE,
    FixedCost=[(A, "coal", A, 1)],
    ResidualCapacity=[("R", "coal", 2020, 4)],
    options=SOME,
)
example(
    "investment is spread over its interval",
    10 * (1 + 1 / 2) / 2 + 40 * (1 / 4 + 1 / 8) / 2,
    FIVE,
    capital("coal", 1),
    discounted(1),
    plants=(("coal", 0),),
    options=SOME,
)
# In 2022, 2 a year may be added for two years. Costs are 40 in 2020 and 4 + 24 in 2022.
example(
    "defect 12: a gap in YEAR is an interval",
    40 + 34 + 28,
    years=(2020, 2022),
    TotalAnnualMaxCapacityInvestment=[("R", "coal", 2020, 0), ("R", "coal", 2022, 2)],
)
example(
    "a budget counts the years between",
    12 + 18 * 4,
    CO2,
    years=(2020, 2022),
    ModelPeriodEmissionLimit=[("R", "co2", 24)],
)

MYOPIC = {"years": [[2020], [2021]]}
DEARER = {"years": TWO_YEARS, "VariableCost": [("R", "gas", "run", 2021, 7)]}
example(
    "defect 1: a budget is spent once",
    13 + 7 * 7,
    CO2,
    DEARER,
    ModelPeriodEmissionLimit=[("R", "co2", 26)],
    options=MYOPIC,
)
example("with foresight it is spent best", 13 + 7 * 4, CO2, DEARER, ModelPeriodEmissionLimit=[("R", "co2", 26)])
example(
    "defect 1: a minimum is met once",
    17 + 3 * 7,
    DEARER,
    TotalTechnologyModelPeriodActivityLowerLimit=[("R", "gas", 3)],
    options=MYOPIC,
)
example(
    "a user's budget is spent once",
    13 + 7 * 7,
    DEARER,
    at_most(13, "horizon"),
    UserConstraintActivity=[("mine", A, "coal", A, A, 1)],
    options=MYOPIC,
)
example(
    "capacity carries over",
    20 + 20,
    capital("coal", 2),
    years=TWO_YEARS,
    OperationalLife=[(A, "coal", 2)],
    options=MYOPIC,
)
example(
    "the first year alone does not repay it",
    40 + 10 * (4 / 2 + 1),
    capital("coal", 4),
    years=TWO_YEARS,
    OperationalLife=[(A, "coal", 2)],
    options=MYOPIC,
)
# What 2020 emits counts three times, through the years up to 2025: 15 of coal and 45 of gas in six years.
example(
    "a budget counts what a group leaves for the years after it",
    15 + 45 * 4,
    CO2,
    years=range(2020, 2026),
    ModelPeriodEmissionLimit=[("R", "co2", 30)],
    options={"years": [[2020], [2025]]},
)

YEAR_BY_YEAR = {"years": [[2020], [2021]]}
WIND = {
    "years": TWO_YEARS,
    "plants": (("wind", 0), ("gas", 1)),
    "VariableCost": [("R", "wind", "run", 2020, 10), ("R", "wind", "run", 2021, 2)],
}
for sign, sense in ((1, ">="), (-1, "<="), (1, "="), (-1, "=")):
    example(
        f"a floor falls due at the end: {sign} * activity {sense}",
        10 + 10 * 2,
        WIND,
        options=YEAR_BY_YEAR,
        UserConstraint=[("floor", "", sense, sign * 10, "horizon")],
        UserConstraintActivity=[("floor", "R", "wind", "run", A, sign)],
    )
for sign, sense in ((1, "<="), (-1, ">=")):
    example(
        f"a ceiling holds from the start: {sign} * activity {sense}",
        4 + 6 * 10 + 10 * 2,
        WIND,
        options=YEAR_BY_YEAR,
        UserConstraint=[("ceiling", "", sense, sign * 4, "horizon")],
        UserConstraintActivity=[("ceiling", "R", "gas", "run", A, sign)],
    )
example(
    "a floor on the first year alone is due then",
    4 * 10 + 6 + 10,
    WIND,
    options=YEAR_BY_YEAR,
    UserConstraint=[("floor", "", ">=", 4, "horizon")],
    UserConstraintActivity=[("floor", "R", "wind", "run", 2020, 1)],
)
example(
    "a minimum on a period falls due in its last year",
    10 + 9,
    years=TWO_YEARS,
    plants=(("wind", 0),),
    demand=1,
    options=YEAR_BY_YEAR,
    SetTree=[("YEAR", 2020, "early"), ("YEAR", 2021, "early")],
    CapitalCost=[("R", "wind", 2020, 10), ("R", "wind", 2021, 1)],
    TotalAnnualMinCapacityInvestment=[("R", "wind", "early", 10)],
)
for groups in ([2020, 2022], [[2020], [2022]]):
    # Only wind can serve 2020. At 2022's price, its half of 2021 would earn 45; gas makes the other half, and 2022.
    example(
        f"a negative cost earns nothing between the years {groups}",
        10 * 2 + 5 + 10,
        years=range(2020, 2023),
        plants=(("wind", -9), ("gas", 1)),
        options={"years": groups},
        VariableCost=[("R", "wind", "run", 2020, 2)],
        TotalAnnualMaxCapacity=[("R", "gas", 2020, 0), ("R", "wind", A, 100)],
    )
example(
    "between years with other exponents, the costs themselves are interpolated",
    100 + (100 + 30) / 2 + 30,
    years=range(2020, 2023),
    plants=(("coal", 0),),
    options={"years": [2020, 2022]},
    TechnologyType=[("coal", "stock")],
    ResidualCapacity=[(A, "coal", A, 10)],
    FixedCost=[(A, "coal", 2020, 1), (A, "coal", 2022, 3)],
    FixedCostExponent=[(A, "coal", 2020, 2)],
)
example(
    "a budget below 0 falls due at the end",
    10 + 10 * 2,
    WIND,
    options=YEAR_BY_YEAR,
    EMISSION=["co2"],
    EmissionActivityRatio=[("R", "wind", "co2", "run", A, -1)],
    ModelPeriodEmissionLimit=[("R", "co2", -10)],
)

# Coal emits 2 a unit. From 2021 on, removing 1 costs 3.
REMOVAL = {
    "years": (2020, 2021),
    "EMISSION": ["co2"],
    "FUEL": ["air"],
    "TECHNOLOGY": ["capture"],
    "OutputActivityRatio": [(A, "capture", "air", "run", 2021, 1)],
    "VariableCost": [(A, "capture", "run", A, 3)],
    "EmissionActivityRatio": [(A, "coal", "co2", "run", A, 2), (A, "capture", "co2", "run", A, -1)],
}
BUDGETS = {
    "by emissions from outside": {
        "ModelPeriodEmissionLimit": [("R", "co2", 5)],
        "ModelPeriodExogenousEmission": [("R", "co2", 10)],
    },
    "as a user constraint": {
        "UserConstraint": [("budget", "", "<=", -5, "horizon")],
        "UserConstraintEmission": [("budget", A, A, "co2", A, 1)],
    },
    "as a user constraint times -1": {
        "UserConstraint": [("budget", "", ">=", 5, "horizon")],
        "UserConstraintEmission": [("budget", A, A, "co2", A, -1)],
    },
}
for how, rows in BUDGETS.items():
    example(f"a budget below 0 {how} is due last", 10 + 40 + 25 * 3, REMOVAL, rows, options={"years": [[2020], [2021]]})

# In 2020 alone, coal at 1 must be offset by gas at 4. The amounts are large, so their sum is not exactly 0.
OFFSETS = {
    "a budget": {
        "EMISSION": ["co2"],
        "EmissionActivityRatio": [(A, "coal", "co2", A, 2020, 0.37), (A, "gas", "co2", A, 2020, -0.913)],
        "ModelPeriodEmissionLimit": [(A, "co2", 0)],
    },
    "a user constraint": {
        "UserConstraint": [("even", "", "=", 0, "horizon")],
        "UserConstraintActivity": [("even", A, "coal", A, 2020, 0.37), ("even", A, "gas", A, 2020, -0.913)],
    },
}
for what, rows in OFFSETS.items():
    example(
        f"rounding in {what} does not bar the next group",
        1e10 / 7 * ((0.913 + 0.37 * 4) / 1.283 + 1),
        rows,
        years=(2020, 2021),
        demand=1e10 / 7,
        options={"years": [[2020], [2021]]},
    )
