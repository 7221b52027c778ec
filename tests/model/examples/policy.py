"""Limits, emissions, reserve margins, shares and the user's own constraints."""

from tests.model.examples.base import DAY_AND_NIGHT, TWO_YEARS, A, capital, example, stock

REGIONS = {"regions": ("R", "S"), "REGIONGROUP": ["both"], "RRGroup": [("both", "R"), ("both", "S")]}
GROUPS = {
    "plants": (("coal", 1), ("oil", 2), ("gas", 4)),
    "TECHNOLOGYGROUP": ["cheap", "dear"],
    "TTGroup": [("cheap", "coal"), ("cheap", "oil"), ("dear", "oil"), ("dear", "gas")],
}
for kind in ("", "Investment"):
    most, least = f"TotalAnnualMaxCapacity{kind}", f"TotalAnnualMinCapacity{kind}"
    example(most, 6 + 4 * 4, {most: [("R", "coal", A, 6)]})
    example(least, 10 + 5, capital("gas", 1), {least: [("R", "gas", A, 5)]})
    example(most + "RG", 12 + 8 * 4, REGIONS, {most + "RG": [("both", "coal", A, 12)]})
    example(least + "RG", 20 + 5, REGIONS, capital("gas", 1), {least + "RG": [("both", "gas", A, 5)]})
    example(most + "TG", 6 + 4 * 4, GROUPS, {most + "TG": [("R", "cheap", A, 6)]})
    example(least + "TG", 10 + 5, GROUPS, capital("gas", 1), capital("oil", 2), {least + "TG": [("R", "dear", A, 5)]})
example(
    "residual capacity is no addition",
    8 + 2 * 4,
    ResidualCapacity=[(A, "coal", A, 2)],
    TotalAnnualMaxCapacityInvestment=[("R", "coal", A, 6)],
)
example("a default on a limit is a limit", 6 + 4 * 4, DefaultParams=[("TotalAnnualMaxCapacity", 6)])
example(
    "capacity without a mode",
    10 + 3 * 2,
    capital("monument", 2),
    TECHNOLOGY=["monument"],
    TotalAnnualMinCapacity=[("R", "monument", A, 3)],
)
example("most activity", 6 + 4 * 4, TotalTechnologyAnnualActivityUpperLimit=[("R", "coal", A, 6)])
example("least activity", 3 * 4 + 7, TotalTechnologyAnnualActivityLowerLimit=[("R", "gas", A, 3)])
example(
    "most activity ever", 15 + 5 * 4, years=TWO_YEARS, TotalTechnologyModelPeriodActivityUpperLimit=[("R", "coal", 15)]
)
example(
    "least activity ever", 17 + 3 * 4, years=TWO_YEARS, TotalTechnologyModelPeriodActivityLowerLimit=[("R", "gas", 3)]
)

CO2 = {"EMISSION": ["co2"], "EmissionActivityRatio": [(A, "coal", "co2", "run", A, 2)]}
OUTSIDE = {"AnnualExogenousEmission": [("R", "co2", A, 1)]}
example("penalty", 10 + 20, CO2, OUTSIDE, EmissionsPenalty=[(A, "co2", A, 1)], results=[("vannualemissions", {}, 21)])
example(
    "a removal earns the penalty",
    10 * (4 - 3.5),
    CO2,
    EmissionActivityRatio=[(A, "gas", "co2", "run", A, -1)],
    EmissionsPenalty=[(A, "co2", A, 3.5)],
)
example("emission limit", 6 + 4 * 4, CO2, OUTSIDE, AnnualEmissionLimit=[("R", "co2", A, 13)])
example(
    "emission budget",
    15 + 5 * 4,
    CO2,
    OUTSIDE,
    years=TWO_YEARS,
    ModelPeriodEmissionLimit=[("R", "co2", 34)],
    ModelPeriodExogenousEmission=[("R", "co2", 2)],
    results=[("vmodelperiodemissions", {}, 34)],
)
example(
    "defect 4: exogenous emissions count in a year without ratios",
    10 + 3 + 7 * 4,
    years=TWO_YEARS,
    EMISSION=["co2"],
    EmissionActivityRatio=[(A, "coal", "co2", "run", 2020, 1)],
    AnnualExogenousEmission=[("R", "co2", 2021, 5)],
    ModelPeriodEmissionLimit=[("R", "co2", 8)],
)
example(
    "defect 5: a mode without a fuel removes nothing",
    6 + 4 * 4,
    CO2,
    MODE_OF_OPERATION=["scrub"],
    EmissionActivityRatio=[(A, "gas", "co2", "scrub", A, -1)],
    AnnualEmissionLimit=[("R", "co2", A, 12)],
)

example(
    "reserve margin",
    10 + 0.1 * 14 * 1.5 / 0.5,
    capital("coal", 0.1),
    slices=DAY_AND_NIGHT,
    ReserveMargin=[("R", "power", A, 1.5)],
    ReserveMarginTagTechnology=[(A, "coal", "power", A, 0.5)],
    results=[("vtotalcapacityinreservemargin", {}, 21)],
)
example(
    "renewable target",
    6 * 4 + 4,
    RETagTechnology=[(A, "gas", A, 0.5)],
    REMinProductionTarget=[("R", "power", A, 0.3)],
    results=[("vregenerationannualnn", {}, 3)],
)
GREEN_SOUTH = REGIONS | {"RETagTechnology": [("S", "gas", A, 1)]}
example("joint renewable target", 14 + 6 * 4, GREEN_SOUTH, REMinProductionTargetRG=[("both", "power", A, 0.3)])
example(
    "defect 9: a default for the joint target",
    14 + 6 * 4,
    GREEN_SOUTH,
    DefaultParams=[("REMinProductionTargetRG", 0.3)],
)
example("least share", 3 * 4 + 7, MinShareProduction=[("R", "gas", "power", A, 0.3)])
example("most share", 6 + 4 * 4, MaxShareProduction=[("R", "coal", "power", A, 0.6)])


def at_most(rhs, scope="year"):
    return {"UserConstraint": [("mine", None, "<=", rhs, scope)]}


example("user's capacity", 6 + 4 * 4, at_most(12), UserConstraintCapacity=[("mine", A, "coal", A, 2)])
example(
    "user's additions",
    15 + 5 * 4,
    at_most(15, "horizon"),
    years=TWO_YEARS,
    UserConstraintNewCapacity=[("mine", A, "coal", A, 1)],
)
example(
    "user's activity, in one year",
    10 + 6 + 4 * 4,
    at_most(None),
    years=TWO_YEARS,
    UserConstraintRHS=[("mine", 2021, 6)],
    UserConstraintActivity=[("mine", A, "coal", A, A, 1)],
)
# In each slice coal may lead gas by a rate of 8, which binds by day only: 11 and 3.
example(
    "user's production, by slice",
    5.5 + 1.5 * 4 + 3,
    at_most(8, "slice"),
    slices=DAY_AND_NIGHT,
    UserConstraintProduction=[("mine", A, "coal", "power", A, 1), ("mine", A, "gas", "power", A, -1)],
)
# Coal may run at a rate of 6 by day, and gas makes the other 8. At night it has no limit.
example(
    "user's right-hand side in a slice",
    3 + 4 * 4 + 3,
    at_most(None, "slice"),
    slices=DAY_AND_NIGHT,
    UserConstraintRHSBySlice=[("mine", "day", A, 6)],
    UserConstraintActivity=[("mine", A, "coal", A, A, 1)],
)
example(
    "user's use",
    6 + 4 * 4,
    at_most(3),
    FUEL=["water"],
    TECHNOLOGY=["well"],
    OutputActivityRatio=[(A, "well", "water", "run", A, 1)],
    InputActivityRatio=[(A, "coal", "water", "run", A, 0.5)],
    UserConstraintUse=[("mine", A, A, "water", A, 1)],
)
example(
    "user's emissions, exactly",
    12,
    CO2,
    UserConstraint=[("mine", None, "=", 24)],
    UserConstraintEmission=[("mine", A, A, "co2", A, 1)],
)
example(
    "tagged capacity without a margin",
    10,
    stock("coal", 12),
    ReserveMarginTagTechnology=[(A, "coal", "power", A, 0.5)],
    results=[("vtotalcapacityinreservemargin", {}, 6)],
)
