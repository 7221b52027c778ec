"""Transmission. Coal lies at node `west`; gas and all demand lie at `east`."""

from math import pi

from tests.model.examples.base import DAY_AND_NIGHT, TWO_YEARS, A, example, stock
from tests.model.examples.storage import SEASONS, TANK

CONTINUOUS = {"continuous_transmission": True}


def nodes(kind=3):
    return {
        "NODE": [("west", None, "R"), ("east", None, "R")],
        "TransmissionModelingEnabled": [("R", "power", A, kind)],
        "TransmissionCapacityToActivityUnit": [("R", "power", 1)],
        "NodalDistributionDemand": [("east", "power", A, 1), ("west", "power", A, 0)],
    }


def grid(kind=3):
    return nodes(kind) | {"NodalDistributionTechnologyCapacity": [("west", "coal", A, 1), ("east", "gas", A, 1)]}


def line(name="old", **cells):
    usual = {"id": name, "n1": "west", "n2": "east", "f": "power", "maxflow": 6, "reactance": 0.1}
    return {"TransmissionLine": [usual | {"yconstruction": 2000, "operationallife": 50} | cells]}


def candidate(**cells):
    return line("new", **{"yconstruction": None, "operationallife": 1} | cells)


example(
    "pipeline",
    6 + 4 * 4,
    grid(),
    line(),
    results=[("vtransmissionbyline", {}, 6), ("vtransmissionannual", {"n": "east"}, -6)],
)
example("a line that has ended", 40, grid(), line(operationallife=20))
example("line availability", 3 + 7 * 4, grid(), line(), TransmissionAvailabilityFactor=[("old", A, A, 0.5)])
example(
    "defect 7: a line without availability keeps its limit",
    6 + 4 * 4,
    grid(),
    line(),
    sql=["DELETE FROM DefaultParams WHERE tablename = 'TransmissionAvailabilityFactor'"],
)
example(
    "losses",
    6 + 7 * 4,
    grid(),
    line(efficiency=0.5),
    results=[("vtransmissionenergyreceived", {"n": "east"}, 3), ("vtransmissionlosses", {"n": "east"}, -3)],
)
example(
    "losses and cost against the line's direction",
    6 + 6 * 0.5 + 7 * 4,
    grid(),
    line(n1="east", n2="west", efficiency=0.5, variablecost=0.5),
    results=[("vtransmissionbyline", {}, -6), ("vvariablecosttransmissionbyts", {}, 3)],
)
example("DC flow has no losses", 6 + 4 * 4, grid(2), line(efficiency=0.5))
example(
    "defect 13: large amounts on a lossy line",
    (6 + 6 + 7 * 4) * 1e4,
    grid(),
    line(maxflow=6e4, efficiency=0.5, variablecost=1),
    demand=1e5,
)

example(
    "candidate",
    10 + 2 + 6 + 4 * 4,
    grid(),
    candidate(capitalcost=10, fixedcost=2),
    results=[("vtransmissionbuilt", {}, 1)],
)
example(
    "defect 3: a candidate without a capital cost", 2 + 6 + 4 * 4, grid(), candidate(fixedcost=2, operationallife=9)
)
example("a line is built once", 1 + 22 + 40, grid(), candidate(capitalcost=1), years=TWO_YEARS)
example(
    "finance and salvage of a line",
    10 * (1 + 2 * (0.1 / (1 - 1.1**-2) - 0.5)) / 2 + 22,
    grid(),
    candidate(capitalcost=10, operationallife=2, interestrate=0.1),
)
BIG = candidate(maxflow=20, capitalcost=40)
example("a whole line does not pay", 40, grid(), BIG)
example("half a line does", 20 + 10, grid(), BIG, options=CONTINUOUS, results=[("vtransmissionexists", {}, 0.5)])
example(
    "most of a line",
    12 + 6 + 4 * 4,
    grid(),
    BIG,
    options=CONTINUOUS,
    TransmissionAnnualMaxCapacityInvestment=[("new", A, 6)],
)
example(
    "least of a line",
    30 + 10,
    grid(),
    BIG,
    options=CONTINUOUS,
    TransmissionAnnualMinCapacityInvestment=[("new", A, 15)],
    TotalTechnologyAnnualActivityUpperLimit=[("R", "gas", A, 0)],
)

for kind in (1, 2):
    # Twice the reactance carries half the flow: 4 and 2.
    example(
        f"parallel lines of type {kind}",
        6 + 4 * 4,
        grid(kind),
        line(maxflow=4),
        line("other", maxflow=9, reactance=0.2),
    )
    example(
        f"a candidate of type {kind}",
        1 + 22,
        grid(kind),
        line(maxflow=4),
        candidate(maxflow=9, reactance=0.2, capitalcost=1),
    )
    example(
        f"an unbuilt line of type {kind} ties no angles",
        8 + 2 * 4,
        grid(kind),
        line(maxflow=8),
        candidate(maxflow=1, capitalcost=1),
    )
example(
    "angles are bounded",
    2 * pi + (10 - 2 * pi) * 4,
    grid(2),
    line(maxflow=9, reactance=1),
    results=[("vvoltageangle", {"n": "west"}, pi)],
)

example("most between nodes", 5 + 5 * 4, grid(), line(), MaxAnnualTransmissionNodes=[("west", "east", "power", A, 5)])
# Sending 2 westwards takes up a whole slice. By night: gas makes 3 + 2, and by day coal makes 3 and gas 4.
example(
    "least between nodes",
    5 * 4 + 3 + 4 * 4,
    grid(),
    line(),
    slices=DAY_AND_NIGHT,
    MinAnnualTransmissionNodes=[("east", "west", "power", A, 2)],
)
example(
    "defect 15: limits in both directions",
    5 + 5 + 5 * 4,
    grid(),
    line(variablecost=1),
    MaxAnnualTransmissionNodes=[("west", "east", "power", A, 5), ("east", "west", "power", A, 5)],
)
example(
    "defect 10: no fixed cost before construction",
    40 + (40 + 22) / 2 + 22 + 7,
    grid(),
    line(yconstruction=2022, fixedcost=7),
    years=(2020, 2022),
)

example(
    "nodal storage",
    20,
    TANK,
    SEASONS,
    nodes(),
    NodalDistributionTechnologyCapacity=[(A, A, A, 0.5)],
    NodalDistributionStorageCapacity=[(A, "tank", A, 0.5)],
    results=[("vstorageleveltsgroup1endnodal", {"n": "east", "tg1": "summer"}, 10)],
)
example(
    "node shares above 1 in all",
    10 + 6 * 4,
    nodes() | {"NodalDistributionDemand": [(A, "power", A, 0.5)]},
    stock("coal", 10),
    demand=16,
    NodalDistributionTechnologyCapacity=[(A, "coal", A, 0.8), (A, "gas", A, 0.5)],
)
example(
    "use without a node is spread like demand",
    6 + 7 * 4,
    grid(),
    line(),
    FUEL=["light"],
    TECHNOLOGY=["lamp"],
    InputActivityRatio=[(A, "lamp", "power", "run", A, 1)],
    OutputActivityRatio=[(A, "lamp", "light", "run", A, 1)],
    AccumulatedAnnualDemand=[("R", "light", A, 3)],
)
example("yearly demand at nodes", 6 + 7 * 4, grid(), line(), AccumulatedAnnualDemand=[("R", "power", A, 3)])
example(
    "defect 2: a mode with two nodal fuels counts once",
    10 * 4,
    grid(),
    stock("gas", 10),
    FUEL=["methane"],
    TECHNOLOGY=["well"],
    TransmissionModelingEnabled=[("R", "methane", A, 3)],
    TransmissionCapacityToActivityUnit=[("R", "methane", 1)],
    NodalDistributionTechnologyCapacity=[("east", "well", A, 1)],
    OutputActivityRatio=[(A, "well", "methane", "run", A, 1)],
    InputActivityRatio=[(A, "gas", "methane", "run", A, 1)],
    results=[("vtotaltechnologyannualactivity", {"t": "gas"}, 10)],
)
example(
    "defect 14: exports from a network are not free",
    6 + 14 * 4,
    grid(),
    line(),
    regions=("R", "S"),
    VariableCost=[("S", "coal", "run", A, 9), ("S", "gas", "run", A, 9)],
    TradeRoute=[("R", "S", "power", A, 1)],
)
example(
    "a limit on a line in a period",
    2 * (3 + 7 * 4),
    grid(),
    candidate(operationallife=2),
    years=TWO_YEARS,
    options=CONTINUOUS,
    SetTree=[("YEAR", 2020, "early"), ("YEAR", 2021, "early")],
    TransmissionAnnualMaxCapacityInvestment=[("new", "early", 3)],
)
example(
    "a line without a real limit does not burn a surplus",
    30 + 5 * 5,
    grid(),
    line(maxflow=1e9, efficiency=0.5),
    ResidualCapacity=[(A, "coal", A, 30)],
    MinimumUtilization=[(A, "coal", A, A, 1)],
    CurtailmentCost=[(A, "power", A, 5)],
)
