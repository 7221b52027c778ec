"""Where things exist, and regions and slices that are modelled as one. R and S make up `land`, each with a demand of
10; `gas` at 4 is everywhere.
"""

from nemodb.tables.learning import CURVE
from tests.model.examples.base import DAY_AND_NIGHT, TWO_YEARS, A, capital, example
from tests.model.examples.trees import LAND, tree

APART = LAND | {"plants": (("gas", 4),), "TECHNOLOGY": ["wind"]}
RUN_AS_ONE = APART | {"FuelResolution": [("power", None, None, 1, 2)]}
BUILT_AS_ONE = APART | {"FuelResolution": [("power", None, None, 1, 1)]}


def wind(r=A, y=A, ratio=1, mode="run"):
    return {"OutputActivityRatio": [(r, "wind", "power", mode, y, ratio)]}


def battery(r=A, netzero=1):
    return {
        "TECHNOLOGY": ["battery"],
        "MODE_OF_OPERATION": ["charge"],
        "STORAGE": [("cells", "", netzero)],
        "InputActivityRatio": [(r, "battery", "power", "charge", A, 1)],
        "OutputActivityRatio": [(r, "battery", "power", "run", A, 1)],
        "TechnologyToStorage": [(A, "battery", "cells", "charge", 1)],
        "TechnologyFromStorage": [(A, "battery", "cells", "run", 1)],
    }


# Wind has a process and a cost in R alone.
WIND_IN_R = wind("R") | {"CapitalCost": [("R", "wind", A, 5)]}
for where in ("land", A):
    example(
        f"a coefficient on {where} builds only what exists",
        4 * 5 + 16 * 4,
        APART,
        WIND_IN_R,
        UserConstraint=[("target", "", ">=", 4)],
        UserConstraintCapacity=[("target", where, "wind", A, 1)],
    )
example(
    "a ceiling that does not bind gives a pool no free site",
    20 * 4,
    RUN_AS_ONE,
    WIND_IN_R,
    UserConstraint=[("ceiling", "", "<=", 1000)],
    UserConstraintNewCapacity=[("ceiling", "land", "wind", A, 1)],
)
MARGIN = capital("gas", 1) | {"ReserveMargin": [("S", "power", A, 1.5)]}
example(
    "a tag on all counts only what exists",
    20 * 4 + 10 + 15,
    APART,
    MARGIN,
    wind("R"),
    VariableCost=[("R", "wind", "run", A, 9)],
    ReserveMarginTagTechnology=[(A, A, "power", A, 1)],
)
example(
    "a tag that names a technology without a process counts, as in NEMO",
    20 * 4 + 20 + 15 * 0.25,
    APART,
    MARGIN,
    CapitalCost=[("S", "wind", A, 0.25)],
    ReserveMarginTagTechnology=[("S", "wind", "power", A, 1)],
)
example(
    "a minimum on all asks nothing where there is no process",
    4 * 5 + 16 * 4,
    RUN_AS_ONE,
    WIND_IN_R,
    TotalAnnualMinCapacity=[(A, "wind", A, 4)],
    results=[("vnewcapacity", {"r": "S", "t": "wind"}, 0)],
)
example(
    "a stock without a process does not run in the pool",
    15 * 4,
    RUN_AS_ONE,
    wind("R"),
    TechnologyType=[("wind", "stock")],
    ResidualCapacity=[("R", "wind", A, 5), ("S", "wind", A, 5)],
)
example(
    "a storage is not built where nothing charges it",
    20 * 4 + 4 * 5,
    APART,
    battery("R"),
    slices=DAY_AND_NIGHT,
    CapitalCostStorage=[("R", "cells", A, 5)],
    TotalAnnualMinCapacityStorage=[("land", "cells", A, 4)],
)

CHEAP_WIND = capital("wind", 1)
example("a row of 0 ends a process", 20, RUN_AS_ONE, CHEAP_WIND, wind(), wind("S", ratio=0))
example("a process that starts later", 40, RUN_AS_ONE, CHEAP_WIND, wind("R"), wind("S", 2021), years=TWO_YEARS)
example("a mode of one part", 20, RUN_AS_ONE, CHEAP_WIND, wind("R"), wind("S", mode="x"), MODE_OF_OPERATION=["x"])
example(
    "limits of parts without the technology are not added",
    5 + 15 * 4,
    BUILT_AS_ONE,
    CHEAP_WIND,
    wind("R"),
    TotalAnnualMaxCapacity=[(A, "wind", A, 5)],
)
example(
    "a pool pays the penalty of the part that emits",
    20 * 3,
    RUN_AS_ONE,
    wind("R"),
    EMISSION=["co2"],
    EmissionActivityRatio=[(A, "wind", "co2", "run", A, 1)],
    EmissionsPenalty=[("R", "co2", A, 3)],
)
example(
    "a pool is discounted as the part that has the technology",
    20,
    RUN_AS_ONE,
    wind("R"),
    VariableCost=[(A, "wind", "run", A, 1)],
    DiscountRate=[("S", 0.2)],
)
example(
    "seeds of the parts add up",
    6 + 14 * 4,
    BUILT_AS_ONE,
    CHEAP_WIND,
    wind(),
    MaxCapacityGrowth=[(A, "wind", A, 0)],
    GrowthSeed=[(A, "wind", A, 3)],
)
example(
    "a seed on the pool is the pool's",
    3 + 17 * 4,
    BUILT_AS_ONE,
    CHEAP_WIND,
    wind(),
    MaxCapacityGrowth=[(A, "wind", A, 0)],
    GrowthSeed=[("land", "wind", A, 3)],
)
example(
    "curves of the parts add up",
    12 + 8 * 4,
    BUILT_AS_ONE,
    wind(),
    **{
        f"TL_{name}": [(A, "wind", val)]
        for name, val in {"SC0": 1, "CCAP0": 1, "CCAPM": 7, "PRAT": 1, "SEG": 1}.items()
    },
)
example(
    "an exponent holds in each part",
    2 * 10**2,
    BUILT_AS_ONE,
    wind(),
    TechnologyType=[("wind", "stock")],
    ResidualCapacity=[(A, "wind", A, 10)],
    FixedCost=[(A, "wind", A, 1)],
    FixedCostExponent=[(A, "wind", A, 2)],
)
example(
    "a part without a yearly ceiling counts as 1",
    20 / 0.75,
    RUN_AS_ONE,
    CHEAP_WIND,
    wind(),
    MaximumAnnualUtilization=[("R", "wind", A, 0.5)],
)
example(
    "rows of the parts beat one that the pool inherits",
    20,
    APART,
    tree("REGION", world=("land",)),
    wind(),
    FuelResolution=[("power", None, None, 2, 2)],
    CapitalCost=[("world", "wind", A, 3), ("R", "wind", A, 1), ("S", "wind", A, 1)],
)
example(
    "a starting level is weighed by the stock",
    (20 - 10) * 4,
    RUN_AS_ONE,
    battery(netzero=0),
    slices=DAY_AND_NIGHT,
    ResidualStorageCapacity=[("R", "cells", A, 10)],
    StorageLevelStart=[("R", "cells", 1)],
)
NIGHT = {"slices": (("day", 0.5, 0), ("night", 0.5, 1)), "AvailabilityFactor": [(A, "wind", "night", A, 0)]}
example(
    "charging rates of the parts add up",
    (20 - 2 * 6 * 0.5) * 4,
    RUN_AS_ONE,
    NIGHT,
    wind(),
    battery(),
    StorageMaxChargeRate=[(A, "cells", 6)],
)
example(
    "an inflow in one of two joined slices",
    (20 - 16 * 0.25) * 4,
    APART,
    tree("TIMESLICE", summer=("q1", "q2"), winter=("q3", "q4")),
    wind(),
    slices=[(name, 0.25, 0.25) for name in ("q1", "q2", "q3", "q4")],
    FuelResolution=[("power", 2, None, 1)],
    STORAGE=["lake"],
    TechnologyFromStorage=[(A, "wind", "lake", "run", 1)],
    StorageInflow=[("land", "lake", "q1", A, 16)],
)
example(
    "a minimum in joined slices is weighed by availability",
    100 * 0.5 * 0.5 * 5,
    slices=DAY_AND_NIGHT,
    plants=(("coal", 5), ("gas", 0)),
    FuelResolution=[("power", 1)],
    TechnologyType=[("coal", "stock")],
    ResidualCapacity=[(A, "coal", A, 100)],
    AvailabilityFactor=[(A, "coal", "night", A, 0)],
    MinimumUtilization=[(A, "coal", "day", A, 0.5)],
)

TWO_AGENTS = {"AGENT": ["a", "b"], "AgentQuantity": [(A, A, "power", 0.5)]}
example(
    "agents' shares of the stock are weighed by it",
    1 + 9,
    BUILT_AS_ONE,
    TWO_AGENTS,
    CHEAP_WIND,
    wind(),
    ResidualCapacity=[("R", "wind", A, 9), ("S", "wind", A, 1)],
    AgentShare=[("R", "wind", "a", 1), ("S", "wind", "b", 1)],
    results=[("vnewcapacitybyagent", {"a": "b", "t": "wind"}, 9)],
)
example(
    "agents share a limit that is added up",
    5 + 15 * 4,
    BUILT_AS_ONE,
    TWO_AGENTS,
    CHEAP_WIND,
    wind(),
    AgentSearchRule=[("b", "similar_technology")],
    ResidualCapacity=[(A, "gas", A, 1)],
    TotalAnnualMaxCapacity=[(A, "wind", A, 5)],
)
example(
    "each agent of a pool charges a store of its own",
    20 * 4,
    RUN_AS_ONE,
    battery(),
    slices=DAY_AND_NIGHT,
    AGENT=["a", "b"],
    AgentQuantity=[("R", "a", "power", 1), ("S", "b", "power", 1)],
)
example(
    "a ban in one part leaves the other free",
    10 * 4 + 10,
    RUN_AS_ONE,
    CHEAP_WIND,
    wind(),
    slices=DAY_AND_NIGHT,
    sql=["UPDATE SpecifiedDemandProfile SET val = 0.5"],
    AGENT=["a"],
    AgentQuantity=[("R", "a", "power", 1)],
    TotalAnnualMaxCapacity=[("R", "wind", A, 0)],
)
example(
    "a mode runs only on the capacity of the parts that have it",
    10 * 2 + 10 * 4,
    RUN_AS_ONE,
    wind("R"),
    wind("S", mode="dear"),
    MODE_OF_OPERATION=["dear"],
    TechnologyType=[("wind", "stock")],
    ResidualCapacity=[("S", "wind", A, 10)],
    VariableCost=[(A, "wind", "dear", A, 2)],
)

DEAR_WIND_IN_R = wind("R") | {"VariableCost": [("R", "wind", "run", A, 9)]}
for name, system, rows in (
    ("activity", APART, {"TotalTechnologyAnnualActivityLowerLimit": [(A, "wind", A, 4)]}),
    ("activity in a pool", RUN_AS_ONE, {"TotalTechnologyModelPeriodActivityLowerLimit": [(A, "wind", 4)]}),
    ("a share", APART, {"MinShareProduction": [(A, "wind", "power", A, 0.4)]}),
):
    example(f"a minimum of {name} on all passes over a region", 4 * 9 + 16 * 4, system, DEAR_WIND_IN_R, rows)
example(
    "a negative coefficient asks for a pure reserve too",
    10 + 4 * 2,
    capital("spare", 2),
    TECHNOLOGY=["spare"],
    UserConstraint=[("floor", "", "<=", -4)],
    UserConstraintCapacity=[("floor", A, "spare", A, -1)],
)
example(
    "a row of 0 keeps a cluster's key out of a region",
    4 * 5 + 20 * 4,
    APART,
    wind(),
    {table: [("R", "rotor", val)] for table, val in zip(CURVE, (5, 1, 99, 1, 1), strict=True)},
    TECHNOLOGY=["rotor"],
    VariableCost=[(A, "wind", "run", A, 9)],
    TL_CLUSTER=[(A, "rotor", "wind", 1), ("S", "rotor", "wind", 0)],
    TotalAnnualMinCapacity=[("land", "rotor", A, 4)],
)

OLD_WIND = {"ResidualCapacity": [("R", "wind", A, 2), ("S", "wind", A, 10)]}
example(
    "a mode cannot use the stock of a region that lacks it",
    2 * 1 + 10 * 3 + 8 * (2.5 + 1),
    BUILT_AS_ONE,
    OLD_WIND,
    wind("R"),
    wind("S", mode="dear"),
    capital("wind", 2.5),
    MODE_OF_OPERATION=["dear"],
    VariableCost=[(A, "wind", "run", A, 1), (A, "wind", "dear", A, 3)],
)
example(
    "a stock stops where its process ends",
    8 * 4 + 18 * 4,
    BUILT_AS_ONE,
    OLD_WIND,
    wind("R"),
    wind("S", 2020),
    years=TWO_YEARS,
    TechnologyType=[("wind", "stock")],
)
EMERGING = RUN_AS_ONE | capital("wind", 1) | {"TechnologyType": [("wind", "emerging")]}
example(
    "a ratio by vintage next door does not halve the stock's output",
    10,
    EMERGING,
    wind("S"),
    ResidualCapacity=[("S", "wind", A, 10)],
    OutputActivityRatioByVintage=[("R", "wind", "power", "run", A, A, 1)],
)
for suffix in ("ByVintage", "BySlice"):
    ended = {f"OutputActivityRatio{suffix}": [("R", "wind", "power", "run", A, A, 0)]}
    example(f"a ratio of 0 {suffix} takes a region out of the mean", 20, EMERGING, wind(), ended)
example(
    "a stock that has stopped need not run",
    12 * 5 + 8 * 4 + 2 * 5 + 18 * 4,
    BUILT_AS_ONE,
    OLD_WIND,
    wind("R"),
    wind("S", 2020),
    years=TWO_YEARS,
    TechnologyType=[("wind", "stock")],
    MinimumUtilization=[(A, "wind", A, A, 1)],
    VariableCost=[(A, "wind", A, A, 5)],
)
CHEAP_IN_S = {
    "MODE_OF_OPERATION": ["dear"],
    "VariableCost": [(A, "wind", "run", A, 1), (A, "wind", "dear", A, 3)],
    "OutputActivityRatio": [("R", "wind", "power", "dear", A, 1), ("S", "wind", "power", "run", A, 1)],
}
example(
    "an agent cannot use a mode from next door",
    10 * 3 + 10 * 1,
    RUN_AS_ONE,
    CHEAP_IN_S,
    AGENT=["a", "b"],
    AgentQuantity=[("R", "a", "power", 1), ("S", "b", "power", 1)],
)
example(
    "a vintage cannot use a mode from next door",
    10 * 3 + 10 * 4,
    EMERGING | capital("wind", 9),
    CHEAP_IN_S,
    ResidualCapacity=[("R", "wind", A, 10)],
)
example(
    "retiring a stock does not lend it another region's mode",
    2 * 3 + 10 * 1 + 8 * 4 + 12 * 0.5,
    BUILT_AS_ONE,
    CHEAP_IN_S,
    OLD_WIND,
    TechnologyType=[("wind", "stock")],
    EarlyRetirement=[(A, "wind", 1)],
    FixedCost=[(A, "wind", A, 0.5)],
)
OLD_AND_UNLIKE = (RUN_AS_ONE, CHEAP_IN_S, OLD_WIND, {"TechnologyType": [("wind", "stock")]})
example(
    "a yearly ceiling holds for a region's own mode",
    5 * 1 + 1 * 3 + 14 * 4,
    *OLD_AND_UNLIKE,
    MaximumAnnualUtilization=[(A, "wind", A, 0.5)],
)
for table, rows in (("MinimumUtilization", (A, "wind", A, A, 0.5)), ("MinimumAnnualUtilization", (A, "wind", A, 0.5))):
    example(f"{table} holds for a region's own mode", 1 * 3 + 7 * 1, *OLD_AND_UNLIKE, {table: [rows]}, demand=4)
example(
    "a region's own mode ramps with that region's capacity",
    (8.2 + 7.2) / 2,
    *OLD_AND_UNLIKE,
    demand=3.8,
    slices=(("day", 0.5, 8.2 / 15.2), ("night", 0.5, 7 / 15.2)),
    RampRate=[(A, "wind", A, A, 0.1)],
)
example(
    "stocks that have all stopped leave no rounding error",
    2 * 30 * 4,
    BUILT_AS_ONE,
    wind("T"),
    wind("R", 2021),
    wind("S", 2021),
    years=TWO_YEARS,
    options={"years": [2020]},
    REGION=["T"],
    SetTree=[("REGION", "T", "land")],
    ResidualCapacity=[("R", "wind", A, 0.1), ("S", "wind", A, 0.7)],
    TechnologyType=[("wind", "stock")],
    MaximumAnnualUtilization=[(A, "wind", A, 0.6)],
)
example(
    "a share on all holds where the technology exists but may not be built",
    10 * 4 + 10 * 9,
    APART,
    wind(),
    slices=DAY_AND_NIGHT,
    VariableCost=[(A, "wind", "run", A, 4)],
    TotalAnnualMaxCapacity=[("S", "wind", A, 0)],
    MinShareProduction=[(A, "wind", "power", A, 0.4)],
    UnmetDemandCost=[("S", "power", A, 9)],
)
