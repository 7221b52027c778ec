"""Shorthand, trees, resolution, vintages and agents."""

from tests.model.examples.base import DAY_AND_NIGHT, TWO_YEARS, A, capital, example, stock
from tests.model.examples.policy import CO2
from tests.model.examples.storage import TANK


def tree(dimension, **parents):
    return {"SetTree": [(dimension, node, parent) for parent, nodes in parents.items() for node in nodes]}


GIVEN = {
    "years": range(2020, 2024),
    "plants": (("coal", 0),),
    "VariableCost": [(A, "coal", A, 2019, 1), (A, "coal", A, 2022, 4)],
}
example("linear interpolation", 10 * (2 + 3 + 4 + 4), GIVEN, Interpolation=[("VariableCost", "linear")])
example("the previous value", 10 * (1 + 1 + 4 + 4), GIVEN, Interpolation=[(A, "previous")])

FOSSIL = tree("TECHNOLOGY", fossil=("coal", "oil")) | {"plants": (("coal", 1), ("oil", 2), ("gas", 4))}
example("a rate passes down", 10 * 3, FOSSIL, capital("fossil", 2))
example("a limit on a parent bounds the sum", 6 + 4 * 4, FOSSIL, TotalAnnualMaxCapacity=[("R", "fossil", A, 6)])
example("a limit on all bounds each", 6 + 4 * 2, FOSSIL, TotalAnnualMaxCapacity=[("R", A, A, 6)])
example("a share of a parent", 6 + 4 * 4, FOSSIL, MaxShareProduction=[("R", "fossil", "power", A, 0.6)])

LAND = tree("REGION", land=("R", "S")) | {"regions": ("R", "S")}
POOLED = LAND | {"FuelResolution": [("power", None, None, 1, 2)]}
WINDY = capital("coal", 1) | {"AvailabilityFactor": [("R", "coal", A, A, 0.8), ("S", "coal", A, A, 0.2)]}
example("emissions of a parent region", 12 + 8 * 4, LAND, CO2, AnnualEmissionLimit=[("land", "co2", A, 24)])
example("pooled at the mean", 20 / 0.5 + 20, POOLED, WINDY)
example("run where built", 20 / 0.8 + 20, POOLED, WINDY, TechnologyType=[("coal", "mature", 1)])
example(
    "built for the whole land",
    40 + 20,
    POOLED,
    WINDY,
    TechnologyType=[("coal", "mature", 0, 1)],
    results=[("vnewcapacity", {"r": "land", "t": "coal"}, 40)],
)
example("amounts add up", 25, POOLED, SpecifiedAnnualDemand=[("land", "power", A, 5)])
example(
    "limits of the parts of a pool add up",
    12 + 8 * 4,
    POOLED,
    TotalTechnologyAnnualActivityUpperLimit=[(A, "coal", A, 6)],
)
example(
    "the mean is over the regions that have the technology",
    20 * 0.5,
    POOLED,
    TECHNOLOGY=["hydro"],
    OutputActivityRatio=[("R", "hydro", "power", "run", A, 1)],
    VariableCost=[("R", "hydro", "run", A, 0.5)],
)

QUARTERS = tree("TIMESLICE", summer=("q1", "q2"), winter=("q3", "q4")) | {
    "slices": (("q1", 0.25, 0.1), ("q2", 0.25, 0.1), ("q3", 0.25, 0.3), ("q4", 0.25, 0.5)),
    "plants": (("coal", 0),),
}
for level, peak in ((1, 10), (2, 16), (3, 20)):
    example(f"time level {level}", peak, QUARTERS, capital("coal", 1), FuelResolution=[("power", level)])
example(
    "a rate on a season", 20 / 0.5, QUARTERS, capital("coal", 1), AvailabilityFactor=[(A, "coal", "winter", A, 0.5)]
)
example(
    "storage between seasons",
    10,
    TANK | QUARTERS | {"plants": (("sun", 0), ("gas", 4)), "AvailabilityFactor": [(A, "sun", "winter", A, 0)]},
    slices=(("q1", 0.25, 0), ("q2", 0.25, 0), ("q3", 0.25, 0.3), ("q4", 0.25, 0.7)),
    FuelResolution=[("power", 2)],
)
# Winter runs at 16, and summer may lie half the capacity below it.
example(
    "ramping between seasons",
    16 + (16 + 8) / 2,
    QUARTERS,
    capital("coal", 1),
    plants=(("coal", 1),),
    FuelResolution=[("power", 2)],
    RampRate=[(A, "coal", A, A, 0.5)],
    TotalAnnualMaxCapacity=[("R", "coal", A, 16)],
)

PERIOD = tree("YEAR", twenties=TWO_YEARS) | {"years": TWO_YEARS}
example(
    "a limit on a period", 15 + 5 * 4, PERIOD, TotalTechnologyAnnualActivityUpperLimit=[("R", "coal", "twenties", 15)]
)
example(
    "investing by period",
    2 * 30 + 40,
    PERIOD,
    capital("coal", 1),
    plants=(("coal", 1),),
    SpecifiedAnnualDemand=[("R", "power", 2021, 30)],
    FuelResolution=[("power", None, 1)],
)
example(
    "a child serves its parent, never the reverse",
    10 + 3 + 2 * 0.5,
    tree("FUEL", energy=("power",)),
    slices=DAY_AND_NIGHT,
    TECHNOLOGY=["stove"],
    OutputActivityRatio=[(A, "stove", "energy", "run", A, 1)],
    VariableCost=[(A, "stove", "run", A, 0.5)],
    TotalTechnologyAnnualActivityUpperLimit=[("R", "stove", A, 2)],
    AccumulatedAnnualDemand=[("R", "energy", A, 5)],
)

# 10 are built in 2020, and 5 more in 2021 if the old ones are good enough. A unit costs 100 and lasts two years.
EMERGING = capital("coal", 100) | {
    "years": TWO_YEARS,
    "plants": (("coal", 1),),
    "SpecifiedAnnualDemand": [("R", "power", 2021, 15)],
    "OperationalLife": [(A, "coal", 2)],
    "TechnologyType": [("coal", "emerging")],
}
example(
    "cost by vintage",
    1250 + 20 + 5 * 0.2,
    EMERGING,
    VariableCostByVintage=[(A, "coal", A, 2021, A, 0.2)],
    results=[("vtotalcapacitybyvintage", {"v": 2020, "y": 2021}, 10), ("vactivitybyvintage", {"v": 2021}, 5)],
)
example(
    "output by vintage", 1000 + 125 + 22.5, EMERGING, OutputActivityRatioByVintage=[(A, "coal", "power", A, 2021, A, 2)]
)
example("old plants wear", 1500 + 25, EMERGING, AvailabilityFactorByVintage=[(A, "coal", A, 2020, 2021, 0.5)])
example(
    "emissions by vintage",
    1275 + 20 * 2,
    EMERGING,
    CO2,
    EmissionsPenalty=[(A, "co2", A, 1)],
    EmissionActivityRatioByVintage=[(A, "coal", "co2", A, 2021, A, 0)],
)
example(
    "input by vintage",
    1275 + 20 * 2 + 5,
    EMERGING,
    FUEL=["ore"],
    TECHNOLOGY=["mine"],
    OutputActivityRatio=[(A, "mine", "ore", "run", A, 1)],
    VariableCost=[(A, "mine", "run", A, 1)],
    InputActivityRatio=[(A, "coal", "ore", "run", A, 2)],
    InputActivityRatioByVintage=[(A, "coal", "ore", A, 2021, A, 1)],
)

AGENTS = {"AGENT": ["few", "many"], "AgentQuantity": [(A, "few", "power", 0.3), (A, "many", "power", 0.7)]}
OWNED = AGENTS | {"AgentShare": [(A, "coal", "few", 0.8), (A, "coal", "many", 0.2)]}
example(
    "agents cannot lend",
    3 + 2 + 5 * 4,
    OWNED,
    stock("coal", 10),
    results=[("vtotalcapacitybyagent", {"t": "coal", "a": "few"}, 8)],
)
example("without shares, stock goes with demand", 10, AGENTS, stock("coal", 10))
example(
    "each agent has its share of a limit",
    3 + 2 + 2.8 + 2.2 * 4,
    OWNED,
    ResidualCapacity=[(A, "coal", A, 10)],
    TotalAnnualMaxCapacityInvestment=[("R", "coal", A, 4)],
)
example(
    "and of the seed",
    4 + 6 * 4,
    AGENTS,
    MaxCapacityGrowth=[(A, "coal", A, 1)],
    GrowthSeed=[(A, "coal", A, 2)],
    results=[("vnewcapacitybyagent", {"t": "coal", "a": "few"}, 1.2)],
)
for objective, table in (("comfort", "TechnologyComfort"), ("efficiency", "TechnologyEfficiency")):
    example(
        f"an agent minds {objective}",
        7 + 3 * 4,
        AGENTS,
        {table: [(A, "coal", A, 0.2), (A, "gas", A, 0.9)]},
        AgentObjective=[("few", objective, 10)],
        results=[("vagentpreference", {}, 3)],
    )
example(
    "an agent builds what it knows",
    7 + 3 * 2,
    AGENTS,
    plants=(("coal", 1), ("oil", 2), ("gas", 4)),
    ResidualCapacity=[(A, "gas", A, 1)],
    TechnologyKind=[("coal", "solid"), ("oil", "fluid"), ("gas", "fluid")],
    AgentSearchRule=[("few", "similar_technology")],
)
example("agents store for themselves", 10, TANK, AGENTS)
example(
    "an agent pays for no one else's storage",
    3 + 7 * 4,
    TANK,
    AGENTS,
    ResidualCapacity=[(A, "gas", A, 1)],
    AgentShare=[(A, "gas", "many", 1)],
    AgentSearchRule=[("many", "similar_technology")],
)
example(
    "no minimum is asked of an agent who cannot build",
    10,
    OWNED,
    stock("gas", 10),
    AgentShare=[(A, "gas", "few", 1)],
    TotalAnnualMinCapacity=[("R", "gas", A, 10)],
)
example(
    "a target on a period beats a default",
    2 * (5 + 5 * 4),
    PERIOD,
    DefaultParams=[("REMinProductionTarget", 0)],
    RETagTechnology=[(A, "gas", A, 1)],
    REMinProductionTarget=[("R", "power", "twenties", 0.5)],
)
example(
    "a share of every part holds for the pool", 12 + 8 * 4, POOLED, MaxShareProduction=[(A, "coal", "power", A, 0.6)]
)
example(
    "pooled storage has the cost of the region that has it",
    20,
    POOLED,
    TANK,
    sql=[
        "UPDATE CapitalCostStorage SET r = 'R'",
        *(f"UPDATE {table} SET r = 'R' WHERE t = 'battery'" for table in ("InputActivityRatio", "OutputActivityRatio")),
        *(f"UPDATE Technology{way}Storage SET r = 'R'" for way in ("To", "From")),
    ],
)
SHORT_LIVED = {"plants": (("coal", 9),), "TechnologyType": [("coal", "emerging")]}
example(
    "interpolation between vintages",
    10 * (1 + 2 + 3),
    SHORT_LIVED,
    years=(2020, 2021, 2022),
    VariableCostByVintage=[(A, "coal", A, 2020, A, 1), (A, "coal", A, 2022, A, 3)],
    Interpolation=[("VariableCostByVintage", "linear")],
)
example(
    "a vintage keeps its cost until it has expired",
    60,
    SHORT_LIVED,
    years=(2020, 2025),
    VariableCostByVintage=[(A, "coal", A, y, y, 1) for y in (2020, 2025)],
)
example(
    "being emerging changes no cost",
    10 + 50 * 3,
    SHORT_LIVED,
    years=(2020, 2025),
    VariableCost=[("R", "coal", "run", 2020, 1), ("R", "coal", "run", 2025, 3)],
)
example("agents share a minimum charge", 20, TANK, AGENTS, MinStorageCharge=[(A, "tank", A, 0.5)])
