"""`district` heat from a network and `local` heat from a boiler both serve a demand for `heat`."""

from tests.model.examples.base import A, example
from tests.model.examples.trees import tree


def heat(network, boiler):
    return tree("FUEL", heat=("district", "local")) | {
        "slices": (("day", 0.5, 0.5), ("night", 0.5, 0.5)),
        "demand": 0,
        "FUEL": ["district", "local"],
        "TECHNOLOGY": ["network", "boiler"],
        "OutputActivityRatio": [(A, "network", "district", "run", A, 1), (A, "boiler", "local", "run", A, 1)],
        "VariableCost": [(A, "network", "run", A, network), (A, "boiler", "run", A, boiler)],
    }


BY_DAY = {"SpecifiedAnnualDemand": [(A, "heat", A, 10)], "SpecifiedDemandProfile": [(A, "heat", "day", A, 1)]}
ANY_TIME = {"AccumulatedAnnualDemand": [(A, "heat", A, 10)]}
NIGHT_BOILER = {"AvailabilityFactor": [(A, "boiler", "day", A, 0)], "AccumulatedAnnualDemand": [(A, "district", A, 10)]}
example("one unit serves one demand", 20 * 5, heat(5, 1), BY_DAY, NIGHT_BOILER)
example(
    "a child's yearly demand may go unmet",
    10 * 5 + 10 * 3,
    heat(5, 1),
    BY_DAY,
    NIGHT_BOILER,
    UnmetDemandCost=[(A, "district", A, 3)],
)

WASTE = {"CurtailmentCost": [(A, "district", A, 5)]}
example("what serves the parent is no surplus", 10, heat(1, 2), ANY_TIME, WASTE)
example("an exact child serves its parent", 10, heat(1, 2), BY_DAY, ExactBalance=[(A, "district", 1)])
# The network must make 8 by day and 8 by night.
MUST_RUN = {"ResidualCapacity": [(A, "network", A, 16)], "MinimumUtilization": [(A, "network", A, A, 1)]}
example(
    "the parent takes no more than it needs",
    16 + 6 * 5,
    heat(1, 2),
    ANY_TIME,
    WASTE,
    MUST_RUN,
    results=[("vcurtailment", {"f": "district"}, 6)],
)
example(
    "the parent takes it only when it needs it",
    16 + 8 * 5 + 2 * 2,
    heat(1, 2),
    BY_DAY,
    WASTE,
    MUST_RUN,
    results=[("vcurtailment", {"f": "district"}, 8)],
)
example(
    "a grandparent's demand counts too",
    10,
    heat(1, 2),
    tree("FUEL", energy=("heat",)),
    WASTE,
    AccumulatedAnnualDemand=[(A, "energy", A, 10)],
)
example(
    "a coefficient on a child does not count the parent",
    10,
    tree("FUEL", power=("green", "grey")),
    FUEL=["green", "grey"],
    UserConstraint=[("none", "", "<=", 0)],
    UserConstraintProduction=[("none", A, "coal", "grey", A, 1)],
)
example("a surplus pays once", 16 + 6 * 5, heat(1, 2), ANY_TIME, WASTE, MUST_RUN, CurtailmentCost=[(A, "heat", A, 3)])
example(
    "nor does one on its only child",
    10,
    tree("FUEL", power=("grey",)),
    FUEL=["grey"],
    UserConstraint=[("none", "", "<=", 0)],
    UserConstraintProduction=[("none", A, "coal", "grey", A, 1)],
)

# The network lies in R, and the demand in S.
ABROAD = heat(1, 9) | {"regions": ("R", "S"), "AccumulatedAnnualDemand": [("S", "heat", A, 10)]}
ABROAD["OutputActivityRatio"] = [("R", "network", "district", "run", A, 1), (A, "boiler", "local", "run", A, 1)]
PLAIN_HEAT = {
    "TECHNOLOGY": ["stove"],
    "OutputActivityRatio": [("R", "stove", "heat", "run", A, 1)],
    "VariableCost": [("R", "stove", "run", A, 0.5)],
    "TotalAnnualMaxCapacity": [("R", "stove", A, 4)],
}
example(
    "a route for the parent does not carry a child that it is closed to",
    4 * 0.5 + 6 * 9,
    ABROAD,
    PLAIN_HEAT,
    TradeRoute=[("R", "S", "heat", A, 1), ("R", "S", "district", A, 0)],
)
example(
    "a route for a child does not carry the parent",
    10,
    ABROAD,
    PLAIN_HEAT,
    TradeRoute=[("S", "R", "heat", A, 1), ("R", "S", "district", A, 1)],
)
example("a route for all fuels carries a parent", 4 * 0.5 + 6, ABROAD, PLAIN_HEAT, TradeRoute=[("R", "S", A, A, 1)])
example("any fuel may go unmet, a parent too", 10 * 0.5, heat(1, 2), ANY_TIME, UnmetDemandCost=[(A, A, A, 0.5)])
example(
    "a price on any surplus covers a parent's",
    4 * 0.5 + 3 * 5,
    heat(1, 2),
    PLAIN_HEAT,
    AccumulatedAnnualDemand=[(A, "heat", A, 1)],
    TotalTechnologyAnnualActivityLowerLimit=[("R", "stove", A, 4)],
    CurtailmentCost=[(A, A, A, 5)],
)
example(
    "what serves the parent cannot be billed as the cheaper surplus",
    16 + 8 * 2 + 8 * 1 + 8 * 5,
    heat(1, 2),
    MUST_RUN,
    SpecifiedAnnualDemand=[(A, "heat", A, 8)],
    SpecifiedDemandProfile=[(A, "heat", "day", A, 1)],
    AvailabilityFactor=[(A, "boiler", "day", A, 0)],
    TotalTechnologyAnnualActivityLowerLimit=[("R", "boiler", A, 8)],
    CurtailmentCost=[(A, "district", A, 1), (A, "heat", A, 5)],
    results=[("vcurtailment", {"f": "district"}, 8), ("vcurtailment", {"f": "heat"}, 8)],
)
example(
    "a child's negative yearly demand is a surplus",
    4 * 5,
    heat(1, 2),
    WASTE,
    AccumulatedAnnualDemand=[(A, "district", A, -4)],
)

HALVES = {
    "AGENT": ["a", "b"],
    "AgentQuantity": [(A, A, "heat", 0.5)],
    "AccumulatedAnnualDemand": [(A, "district", A, 10)],
    "ResidualCapacity": [(A, A, A, 10)],
    "AgentShare": [(A, A, "a", 1), (A, A, "b", 0), (A, "network", "a", 0), (A, "network", "b", 1)],
    "CapitalCost": [(A, A, A, 10)],
}
example("an agent meets a child's demand with that child", 10 + 5 * 10, heat(1, 1), HALVES)
example(
    "each agent chooses when to meet a yearly demand",
    10,
    heat(1, 1),
    HALVES,
    TECHNOLOGY=["night_network"],
    OutputActivityRatio=[(A, "night_network", "district", "run", A, 1)],
    VariableCost=[(A, "night_network", "run", A, 1)],
    AvailabilityFactor=[(A, "night_network", "day", A, 0), (A, "network", "night", A, 0)],
)
