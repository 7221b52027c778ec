"""Learning, cost exponents and growth limits."""

from math import log, sqrt

from tests.model.examples.base import TWO_YEARS, A, capital, example

SOLAR = {"plants": (("solar", 0), ("gas", 4))}
EXACT = {"curve_tolerance": 1e-7}


def learns(t):
    """A progress ratio of 0.5 makes the cumulative cost 8 ln x. A third of it is spent at the one inner kink."""
    values = {"TL_SC0": 8, "TL_CCAP0": 1, "TL_CCAPM": 16, "TL_PRAT": 0.5, "TL_SEG": 2}
    return {table: [("R", t, val)] for table, val in values.items()}


def spent(x):
    kink = 16 ** (1 / 3)
    return 8 * log(16) * (1 / 3 + 2 / 3 * (x - kink) / (16 - kink))


example(
    "learning",
    spent(11),
    SOLAR,
    learns("solar"),
    results=[
        ("vcumulativecost", {}, spent(11)),
        ("vlearningsegment", {}, 2),
        ("vlearningunitcost", {}, spent(4) - spent(3)),
    ],
)
example("the smooth curve", 8 * log(11), SOLAR, learns("solar"), options=EXACT)
example("learning switched off", 40, SOLAR, learns("solar"), options={"learning": False})
example(
    "without learning, CapitalCost is back",
    30,
    SOLAR,
    learns("solar"),
    capital("solar", 3),
    options={"learning": False},
)
example("TEG chooses", 40, SOLAR, learns("solar"), learns("gas") | {"TL_SC0": [("R", "gas", 1e-9)]}, TEG=["gas"])
example("the curve ends, though capacity retires", 8 * log(16) + 5 * 4, SOLAR, learns("solar"), years=TWO_YEARS)
example("learning in whole units", spent(13), SOLAR, learns("solar"), CapacityOfOneTechnologyUnit=[(A, "solar", A, 4)])
example("a subsidy on learning", spent(11) - 5, SOLAR, learns("solar"), TechnologySubsidy=[(A, "solar", A, 0.5)])
example("a subsidy is at most the investment", 0, SOLAR, learns("solar"), TechnologySubsidy=[(A, "solar", A, 5)])
MODULE = SOLAR | learns("module") | {"TECHNOLOGY": ["module"]}
example("cluster", spent(6), MODULE, TL_CLUSTER=[("R", "module", "solar", 0.5)])
example("cluster across regions", spent(11), MODULE, regions=("R", "S"), TL_MRCLUST=[("R", "module", A, "solar", 0.5)])

example(
    "economies of scale",
    9 * sqrt(10),
    SOLAR,
    capital("solar", 9),
    CapitalCostExponent=[(A, "solar", A, 0.5)],
    options=EXACT,
)
example("too small to pay", 40, SOLAR, capital("solar", 13), CapitalCostExponent=[(A, "solar", A, 0.5)], options=EXACT)
example(
    "fixed cost of scale",
    9 * sqrt(10),
    SOLAR,
    FixedCost=[(A, "solar", A, 9)],
    FixedCostExponent=[(A, "solar", A, 0.5)],
    options=EXACT,
)
# The marginal cost of coal, 2 q, meets that of gas at q = 2.
example("rising variable cost", 2**2 + 8 * 4, VariableCostExponent=[(A, "coal", A, A, 2)], options=EXACT)
example(
    "a minimum beyond the range that demand suggests",
    sqrt(900),
    SOLAR,
    capital("solar", 1),
    CapitalCostExponent=[(A, "solar", A, 0.5)],
    TotalAnnualMinCapacity=[("R", "solar", A, 900)],
    options=EXACT,
)

DOUBLING = {"years": TWO_YEARS, "MaxCapacityGrowth": [(A, "coal", A, 1)], "OperationalLife": [(A, "coal", 9)]}
example("growth from a seed", 4 + 8 + 8 * 4, DOUBLING, GrowthSeed=[(A, "coal", A, 2)])
example("growth from the stock", 3 + 6 + 11 * 4, DOUBLING, ResidualCapacity=[(A, "coal", A, 1.5)])
example(
    "the seed serves again after a year of nothing",
    4 + 16 * 4,
    DOUBLING,
    GrowthSeed=[(A, "coal", A, 2)],
    TotalAnnualMaxCapacity=[("R", "coal", 2020, 0)],
)
example(
    "survivors may exceed the limit, but nothing is added",
    2 + 9 + 9 * 4,
    DOUBLING,
    ResidualCapacity=[("R", "coal", 2021, 7)],
)
example("growth over a gap", 2 + 5 + 8 + 15 * 4, DOUBLING, years=(2020, 2022))
example(
    "a unit far larger than demand",
    0.1 * sqrt(1e4) + 10,
    capital("coal", 0.1),
    CapitalCostExponent=[(A, "coal", A, 0.5)],
    CapacityOfOneTechnologyUnit=[(A, "coal", A, 1e4)],
    options=EXACT,
)
example(
    "a convex cost far beyond demand",
    100 + 10,
    capital("coal", 0.01),
    CapitalCostExponent=[(A, "coal", A, 2)],
    TotalAnnualMinCapacity=[("R", "coal", A, 100)],
    options=EXACT,
)
example("a default for one learning parameter prices nothing", 10, DefaultParams=[("TL_SC0", 5)])
example(
    "a default limit does not narrow a wider row",
    9 * sqrt(10),
    SOLAR,
    capital("solar", 9),
    SetTree=[("TECHNOLOGY", "solar", "green")],
    DefaultParams=[("TotalAnnualMaxCapacity", 1)],
    TotalAnnualMaxCapacity=[("R", "solar", A, 50)],
    CapitalCostExponent=[(A, "solar", A, 0.5)],
    options=EXACT,
)
example(
    "a placeholder for a limit is no range to draw on",
    10 + 2 * sqrt(5),
    capital("monument", 2),
    TECHNOLOGY=["monument"],
    TotalAnnualMinCapacity=[("R", "monument", A, 5)],
    DefaultParams=[("TotalAnnualMaxCapacity", 1e12)],
    CapitalCostExponent=[(A, "monument", A, 0.5)],
    options=EXACT,
)
