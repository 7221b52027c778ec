"""Result tables that say why a plan is what it is. With integers, they hold for the problem with the integers fixed."""

from nemodb.tables.declare import result

# These are worked out from the solver's dual values.
# fmt: off
FROM_DUALS = (
    result("vsensitivity", "tablename row key", "",
           "The change in the objective per unit more of an input row's val, for limits, targets, demands, residual "
           "capacities and costs."),
    result("vemissionprice", "r e y", "cost/emission",
           "The undiscounted price that limits put on an emission. EmissionsPenalty comes on top of it."),
    result("vlevelizedcost", "r t y", "cost/energy",
           "The annuity of new capacity, fixed and variable cost, penalties and fuel, per unit of activity."),
    result("vrevenue", "r t y", "cost",
           "A technology's output at the run's prices, with what the reserve margin and targets pay or charge it."),
    result("vbreakevencapitalcost", "r t y", "cost/power",
           "The CapitalCost at which one more unit built in this year would just pay at the run's prices."),
)
TABLES = (
    *FROM_DUALS,
    result("vcapacityfactor", "r t y", "share",
           "Activity as a share of what capacity could do at an availability of 1."),
    result("vunusedproduction", "r t f y", "energy", "What a technology could have produced and did not."),
)
# fmt: on
