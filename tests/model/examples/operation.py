"""Capacity, operation and balances."""

from tests.model.examples.base import DAY_AND_NIGHT, EXAMPLES, TWO_YEARS, A, capital, example, stock

# Coal's first 6 units run all year and save 3 each; the next 8 would run half the year and save 1.5.
example(
    "base load",
    6 * 2 + 6 + 4 * 4,
    capital("coal", 2),
    slices=DAY_AND_NIGHT,
    results=[("vnewcapacity", {"t": "coal"}, 6)],
)
example("uneven slices", 8 * 2 + 8 + 2 * 4, capital("coal", 2), slices=(("peak", 0.25, 0.4), ("rest", 0.75, 0.6)))
example("availability", 20 + 10, capital("coal", 1), AvailabilityFactor=[(A, "coal", A, A, 0.5)])
example("capacity to activity", 5 * 2 + 10, capital("coal", 2), CapacityToActivityUnit=[(A, "coal", 2)])
# Built in 2020 and again in 2022, when half of it is left over.
example("life", 20 + 20 - 10 + 30, capital("coal", 2), years=(2020, 2021, 2022), OperationalLife=[(A, "coal", 2)])
example(
    "life by build year", 20 + 20, capital("coal", 2), years=TWO_YEARS, OperationalLifeByVintage=[(A, "coal", 2020, 2)]
)
example("residual capacity", 6 * 2 + 10, capital("coal", 2), ResidualCapacity=[(A, "coal", A, 4)])
example("stock", 4 + 6 * 4, stock("coal", 4))
example("unlimited", 10, capital("coal", 2), TechnologyType=[("coal", "unlimited")])
example(
    "whole units",
    8 * 2 + 8 + 2 * 4,
    capital("coal", 2),
    CapacityOfOneTechnologyUnit=[(A, "coal", A, 4)],
    results=[("vnumberofnewtechnologyunits", {}, 2)],
)
# Keeping a unit for 2021 alone costs 4 and saves 3. If it could reopen, that would cost 2.
example(
    "early retirement is for good",
    10 * 2 * 2 + 20 + 10 * 4,
    stock("coal", 20),
    years=TWO_YEARS,
    SpecifiedAnnualDemand=[("R", "power", 2021, 20)],
    FixedCost=[(A, "coal", A, 2)],
    EarlyRetirement=[(A, "coal", 1)],
    results=[("vretiredcapacity", {"y": 2021}, 10)],
)
example("minimum utilization", 5 * 4 + 5, stock("gas", 10), MinimumUtilization=[(A, "gas", A, A, 0.5)])
example(
    "minimum utilization is of available capacity",
    2 * 4 + 8,
    stock("gas", 10),
    MinimumUtilization=[(A, "gas", A, A, 0.5)],
    AvailabilityFactor=[(A, "gas", A, A, 0.4)],
)
example("yearly ceiling", 6 + 4 * 4, stock("coal", 10), MaximumAnnualUtilization=[(A, "coal", A, 0.6)])
example("yearly floor", 3 * 4 + 7, stock("gas", 10), MinimumAnnualUtilization=[(A, "gas", A, 0.3)])

HEAT = {"FUEL": ["heat"], "AccumulatedAnnualDemand": [("R", "heat", A, 4)]}
example(
    "modes share capacity",
    6 + 4 * 4,
    HEAT,
    stock("coal", 10),
    MODE_OF_OPERATION=["boil"],
    OutputActivityRatio=[(A, "coal", "heat", "boil", A, 1)],
)

MINE = {
    "FUEL": ["ore"],
    "TECHNOLOGY": ["mine"],
    "OutputActivityRatio": [(A, "mine", "ore", "run", A, 1)],
    "VariableCost": [(A, "mine", "run", A, 1)],
    "InputActivityRatio": [(A, "coal", "ore", "run", A, 2)],
}
example(
    "input ratio",
    10 * 3,
    MINE,
    slices=DAY_AND_NIGHT,
    results=[("vusenn", {"f": "ore", "l": "day"}, 14), ("vproductionnn", {"f": "ore", "l": "night"}, 6)],
)
example(
    "input by slice",
    7 * 4 + 3 * 3,
    MINE,
    slices=DAY_AND_NIGHT,
    InputActivityRatioBySlice=[(A, "coal", "ore", "run", "day", A, 4)],
)
example(
    "output by slice",
    7 * 4 + 3,
    slices=DAY_AND_NIGHT,
    OutputActivityRatioBySlice=[(A, "coal", "power", "run", "day", A, 0.2)],
)
example("cost by slice", 7 * 4 + 3, slices=DAY_AND_NIGHT, VariableCostBySlice=[(A, "coal", "run", "day", A, 9)])
example(
    "a cost by slice that is paid", 7 * 2 + 3, slices=DAY_AND_NIGHT, VariableCostBySlice=[(A, "coal", A, "day", A, 2)]
)


def _four_slices(*places):
    """Demand runs at 8, 4, 2 and 2, and only coal's ramping stands in its way."""
    names = ("q1", "q2", "q3", "q4")
    return stock("coal", 10) | {
        "demand": 4,
        "slices": tuple(zip(names, [0.25] * 4, (0.5, 0.25, 0.125, 0.125), strict=True)),
        "TSGROUP1": [("first", None, 1, 2190), ("second", None, 2, 2190)],
        "TSGROUP2": [("early", None, 1, 1), ("late", None, 2, 1)],
        "LTsGroup": [(name, *place) for name, place in zip(names, places, strict=True)],
    }


ONE_BLOCK = _four_slices(*((order, "early", "first") for order in (1, 2, 3, 4)))
FOUR_BLOCKS = _four_slices(*((1, tg2, tg1) for tg1 in ("first", "second") for tg2 in ("early", "late")))
FROZEN = {"RampRate": [(A, "coal", A, A, 0)]}
example("ramping within a block", (8 + 6 + 4 + 2) / 4, ONE_BLOCK, RampRate=[(A, "coal", A, A, 0.2)])
example("ramping starts afresh in each group 2", (8 + 4 + 2 + 2) / 4, FOUR_BLOCKS, FROZEN)
example("ramping starts afresh in each group 1", (8 + 8 + 2 + 2) / 4, FOUR_BLOCKS, FROZEN, RampingReset=[("R", 1)])
example("ramping starts afresh each year", 4 + 4 * 4 / 4, FOUR_BLOCKS, FROZEN, RampingReset=[("R", 0)])

# Coal has 2 to spare by night.
example(
    "yearly demand", 10 + 3 * 4, stock("coal", 10), slices=DAY_AND_NIGHT, AccumulatedAnnualDemand=[("R", "power", A, 3)]
)
example("annual fuel", 10 * 2 + 10, capital("coal", 2), slices=DAY_AND_NIGHT, sql=["UPDATE FUEL SET timesliced = 0"])
example(
    "an annual technology has its mean availability",
    20 + 10,
    capital("coal", 1),
    slices=DAY_AND_NIGHT,
    AvailabilityFactor=[(A, "coal", "night", A, 0)],
    sql=["UPDATE FUEL SET timesliced = 0"],
)
example(
    "unmet demand", 6 + 4 * 2, stock("coal", 6), UnmetDemandCost=[(A, "power", A, 2)], results=[("vunmetdemand", {}, 4)]
)
example(
    "curtailment",
    14 * 4 + 4 * 2,
    stock("gas", 14),
    MinimumUtilization=[(A, "gas", A, A, 1)],
    CurtailmentCost=[(A, "power", A, 2)],
    results=[("vcurtailment", {}, 4)],
)
example(
    "exact balance",
    4 + 6 * 4,
    HEAT,
    OutputActivityRatio=[(A, "coal", "heat", "run", A, 1)],
    ExactBalance=[(A, "heat", 1)],
)

DEAR_SOUTH = {"regions": ("R", "S"), "VariableCost": [("S", "coal", "run", A, 9), ("S", "gas", "run", A, 9)]}
example(
    "trade", 20, DEAR_SOUTH, TradeRoute=[("R", "S", "power", A, 1)], results=[("vtrade", {"r": "R", "rr": "S"}, 10)]
)
example("trade is one way", 10 + 90, DEAR_SOUTH, TradeRoute=[("S", "R", "power", A, 1)])
example(
    "lossy link",
    10 + 20 * (1 + 1),
    DEAR_SOUTH,
    capital("cable", 1),
    TECHNOLOGY=["cable"],
    InputActivityRatio=[("R", "cable", "power", "run", A, 1)],
    OutputActivityRatio=[("R", "cable", "power", "run", A, 0.5)],
    TechnologyLink=[("R", "cable", "run", "R", "S")],
    results=[("vgenerationannualnn", {"r": "S"}, 0), ("vproductionannualnn", {"r": "S"}, 10)],
)

example(
    "closed capacity does not return when newer capacity expires",
    2 * 10 * (1 + 5),
    capital("coal", 1),
    years=(2020, 2021, 2022),
    plants=(("coal", 0),),
    SpecifiedAnnualDemand=[("R", "power", 2020, 0)],
    ResidualCapacity=[(A, "coal", A, 10)],
    FixedCost=[(A, "coal", A, 5.0)],
    EarlyRetirement=[(A, "coal", 1)],
)
example(
    "a negative input keeps its timing",
    10 + 2 * 5,
    slices=(("day", 0.5, 1), ("night", 0.5, 0)),
    plants=(("coal", 1),),
    FUEL=["heat"],
    TECHNOLOGY=["boiler"],
    SpecifiedAnnualDemand=[("R", "heat", A, 2)],
    SpecifiedDemandProfile=[("R", "heat", "night", A, 1)],
    InputActivityRatio=[(A, "coal", "heat", "run", A, -1)],
    AvailabilityFactor=[(A, "coal", "night", A, 0)],
    OutputActivityRatio=[(A, "boiler", "heat", "run", A, 1)],
    VariableCost=[(A, "boiler", "run", A, 5)],
)
example(
    "a negative demand is a supply",
    10,
    plants=(("coal", 1),),
    FUEL=[("waste", None, 0)],
    InputActivityRatio=[(A, "coal", "waste", "run", A, 1)],
    AccumulatedAnnualDemand=[("R", "waste", A, -10)],
)
example(
    "in one pool, closed capacity replaces what expires",
    10 * 1 + 2 * 10 * 5,
    EXAMPLES["closed capacity does not return when newer capacity expires"].given
    | {"EarlyRetirement": [(A, "coal", 2)]},
)
example(
    "closed capacity may reopen",
    10 + 10 * 0.5,
    stock("coal", 10),
    years=TWO_YEARS,
    SpecifiedAnnualDemand=[("R", "power", 2020, 0)],
    FixedCost=[(A, "coal", A, 0.5)],
    EarlyRetirement=[(A, "coal", 3)],
)
example(
    "minimum utilization by vintage",
    10 * 0.4 * 0.5 * 4 + 8,
    TechnologyType=[("gas", "emerging")],
    TotalAnnualMinCapacity=[(A, "gas", A, 10)],
    AvailabilityFactorByVintage=[(A, "gas", A, 2020, A, 0.4)],
    MinimumUtilization=[(A, "gas", A, A, 0.25)],
    MinimumUtilizationByVintage=[(A, "gas", A, 2020, A, 0.5)],
)
example(
    "a negative yearly demand covers no slice",
    10,
    slices=(("day", 0.5, 0.5), ("night", 0.5, 0.5)),
    AccumulatedAnnualDemand=[("R", "power", A, -4)],
)
