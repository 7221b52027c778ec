"""Storage. The sun shines for free by day, all demand falls by night, and a unit of storage costs 1."""

from tests.model.examples.base import TWO_YEARS, A, capital, example
from tests.model.examples.costs import ANNUITY
from tests.model.examples.policy import at_most

UNLINKED = {
    "slices": (("day", 0.5, 0), ("night", 0.5, 1)),
    "plants": (("sun", 0), ("gas", 4)),
    "AvailabilityFactor": [(A, "sun", "night", A, 0)],
    "STORAGE": ["tank"],
    "CapitalCostStorage": [(A, "tank", A, 1)],
}
BATTERY = UNLINKED | {
    "TECHNOLOGY": ["battery"],
    "MODE_OF_OPERATION": ["fill"],
    "InputActivityRatio": [(A, "battery", "power", "fill", A, 1)],
    "OutputActivityRatio": [(A, "battery", "power", "run", A, 1)],
}
DISCHARGES = {"TechnologyFromStorage": [(A, "battery", "tank", "run", 1)]}
TANK = BATTERY | DISCHARGES | {"TechnologyToStorage": [(A, "battery", "tank", "fill", 1)]}
NIGHT_FIRST = {"slices": (("night", 0.5, 1), ("day", 0.5, 0))}

example("storage", 10, TANK, results=[("vstorageleveltsendnn", {"l": "day"}, 10), ("vrateofstoragechargenn", {}, 20)])
example("defect 6: what cannot be charged gives nothing", 40, BATTERY, DISCHARGES)
example(
    "discharge is no generation",
    10,
    TANK,
    RETagTechnology=[(A, "sun", A, 1)],
    REMinProductionTarget=[(A, "power", A, 1)],
)
example("residual storage", 6, TANK, ResidualStorageCapacity=[(A, "tank", A, 4)])
for kind in ("", "Investment"):
    most, least = f"TotalAnnualMaxCapacity{kind}Storage", f"TotalAnnualMinCapacity{kind}Storage"
    example(most, 6 + 4 * 4, TANK, {most: [("R", "tank", A, 6)]})
    example(least, 15, TANK, {least: [("R", "tank", A, 15)]})
example("storage life", 10, TANK, years=TWO_YEARS, OperationalLifeStorage=[(A, "tank", 2)])
example("fixed cost of storage", 20, TANK, FixedCostStorage=[(A, "tank", A, 1)])
example("interest on storage", 11, TANK, InterestRateStorage=[(A, "tank", A, 0.1)])
example(
    "storage by annuity",
    5,
    TANK,
    ANNUITY,
    OperationalLifeStorage=[(A, "tank", 5)],
    EconomicLifeStorage=[(A, "tank", A, 2)],
)
example("minimum charge", 20, TANK, MinStorageCharge=[(A, "tank", A, 0.5)], results=[("vstoragelowerlimit", {}, 10)])
example("charge rate", 6 + 4 * 4, TANK, StorageMaxChargeRate=[("R", "tank", 12)])
example("discharge rate", 6 + 4 * 4, TANK, StorageMaxDischargeRate=[("R", "tank", 12)])
example("full-load hours", 10 + 100 * 0.1, TANK, capital("battery", 0.1), StorageFullLoadHours=[(A, "tank", A, 876)])

OLD_TANK = {"ResidualStorageCapacity": [(A, "tank", A, 10)]}
example("starting share", 4 * 4, TANK, NIGHT_FIRST, OLD_TANK, StorageLevelStart=[(A, "tank", 0.6)])
example("starting level", 4 * 4, TANK, NIGHT_FIRST, OLD_TANK, StorageInitialLevel=[(A, "tank", 6)])
example("cyclic storage", 10, TANK, NIGHT_FIRST, StorageCyclic=[(A, "tank", 1)])
example(
    "inflow", 6 + 4 * 4, TANK, AvailabilityFactor=[(A, "sun", "day", A, 0)], StorageInflow=[(A, "tank", "day", A, 12)]
)
example(
    "inflow spills", 10, TANK, StorageInflow=[(A, "tank", "day", A, 500)], StorageMaxDischargeRate=[(A, "tank", 20)]
)
example("self-discharge halves it overnight", 20, TANK, StorageSelfDischarge=[(A, "tank", A, 1 - 0.5 ** (1 / 4380))])
example("user's storage", 6 + 4 * 4, TANK, at_most(6), UserConstraintStorageCapacity=[("mine", A, "tank", A, 1)])
example("user's new storage", 6 + 4 * 4, TANK, at_most(6), UserConstraintNewStorageCapacity=[("mine", A, "tank", A, 1)])
example("user's level", 6 + 4 * 4, TANK, at_most(6, "slice"), UserConstraintStorageLevel=[("mine", A, "tank", A, 1)])

DARK_YEAR = {
    "years": TWO_YEARS,
    "AvailabilityFactor": [(A, "sun", "day", 2021, 0)],
    "OperationalLifeStorage": [(A, "tank", 2)],
}
OPEN_ENDED = ["UPDATE STORAGE SET netzeroyear = 0"]
example("each year ends as it began", 10 + 40, TANK, DARK_YEAR)
example(
    "the level carries over", 20, TANK, DARK_YEAR, sql=OPEN_ENDED, results=[("vstoragelevelyearendnn", {"y": 2020}, 10)]
)
# Full at its minimum of 5 as 2022 begins, it needs no gas to get there. Each of three years burns gas for demand alone.
example(
    "defect 11: after a gap, storage starts at its minimum",
    3 * 40,
    TANK,
    OLD_TANK,
    years=(2020, 2021, 2022),
    AvailabilityFactor=[(A, "sun", "day", A, 0)],
    MinStorageCharge=[(A, "tank", A, 0.5)],
    StorageLevelStart=[(A, "tank", 0.5)],
    options={"years": [2020, 2022]},
    sql=OPEN_ENDED,
)
example(
    "defect 17: a minimum of storage is not scaled, and one of its additions is",
    15 + 2 * 9,
    TANK,
    years=(2020, 2022),
    TotalAnnualMinCapacityStorage=[("R", "tank", A, 15)],
    TotalAnnualMinCapacityInvestmentStorage=[("R", "tank", 2022, 9)],
)


def groups(day, night, first=1, second=1):
    return {
        "TSGROUP1": [(name, None, order, first) for order, name in enumerate(dict.fromkeys((day[2], night[2])), 1)],
        "TSGROUP2": [(name, None, order, second) for order, name in enumerate(dict.fromkeys((day[1], night[1])), 1)],
        "LTsGroup": [("day", *day), ("night", *night)],
    }


# A slice is one hour, so the tank holds one hour at a rate of 20.
example("hours that alternate", 20 / 8760, TANK, groups((1, "pair", "year"), (2, "pair", "year"), second=4380))
SEASONS = groups((1, "hour", "summer"), (1, "hour", "winter"), first=4380)
BLOCKS = groups((1, "light", "year"), (1, "dark", "year"), second=4380)
example("group 1 repeats", 10, TANK, SEASONS, results=[("vstorageleveltsgroup1endnn", {"tg1": "summer"}, 10)])
example("net zero in each group 1", 40, TANK, SEASONS, sql=["UPDATE STORAGE SET netzerotg1 = 1"])
example(
    "group 2 repeats",
    10,
    TANK,
    BLOCKS,
    sql=["UPDATE STORAGE SET netzerotg1 = 1"],
    results=[("vstorageleveltsgroup2startnn", {"tg2": "dark"}, 10)],
)
example("net zero in each group 2", 40, TANK, BLOCKS, sql=["UPDATE STORAGE SET netzerotg2 = 1"])

# Two days of sun, then two nights of 0.01 years at a rate of 20, each unit of which takes 2 from the tank.
example(
    "calendar",
    2 * 0.01 * 20 * 2,
    BATTERY,
    SEASON=[("year", None, 1)],
    DAYTYPE=[("light", None, 1), ("dark", None, 2)],
    DAILYTIMEBRACKET=[("whole", None, 1), ("empty", None, 2)],
    SliceCalendar=[("day", "year", "light", "whole"), ("night", "year", "dark", "whole")],
    DaySplit=[(A, A, 0.01)],
    DaysInDayType=[(A, A, A, 2)],
    StorageChargeRatio=[(A, "battery", "tank", "fill", 1)],
    StorageDischargeRatio=[(A, "battery", "tank", "run", 2)],
)

FULL = {"STORAGE": [("tank", "", 0)], "StorageInitialLevel": [("R", "tank", 10)]}
STARTS_FULL = TANK | FULL | NIGHT_FIRST
example("the starting level needs room", 10, STARTS_FULL)
example(
    "a starting level is drawn once, not in each year that a year stands for",
    (5 * 10 - 10) * 4,
    STARTS_FULL | {"plants": (("sun", 9), ("gas", 4))},
    years=range(2020, 2025),
    options={"years": [2022]},
    ResidualStorageCapacity=[("R", "tank", A, 10)],
)
example(
    "the next year inherits what all those years leave",
    (4 * 10 - 30) * 4,
    TANK | NIGHT_FIRST | {"plants": (("sun", 9), ("gas", 4))},
    years=range(2020, 2024),
    options={"years": [2022, 2023]},
    sql=["UPDATE STORAGE SET netzeroyear = 0"],
    StorageInitialLevel=[("R", "tank", 30)],
    ResidualStorageCapacity=[("R", "tank", A, 30)],
)
example(
    "the years that a year stands for leave the minimum charge",
    (5 * 10 - 5) * 4,
    STARTS_FULL | {"plants": (("sun", 9), ("gas", 4))},
    years=range(2020, 2025),
    options={"years": [2022]},
    ResidualStorageCapacity=[("R", "tank", A, 10)],
    MinStorageCharge=[(A, "tank", A, 0.5)],
)
example(
    "a pit is filled once, not in each year that a year stands for",
    20 + 30 * 4,
    years=range(2020, 2025),
    options={"years": [2022]},
    FUEL=["ash"],
    TECHNOLOGY=["dump"],
    STORAGE=[("pit", "", 0)],
    ExactBalance=[(A, "ash", 1)],
    OutputActivityRatio=[(A, "coal", "ash", "run", A, 1)],
    InputActivityRatio=[(A, "dump", "ash", "run", A, 1)],
    TechnologyToStorage=[(A, "dump", "pit", "run", 1)],
    ResidualStorageCapacity=[(A, "pit", A, 20)],
    TotalAnnualMaxCapacityInvestmentStorage=[(A, "pit", A, 0)],
)
