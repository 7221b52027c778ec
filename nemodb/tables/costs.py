"""Costs, finance, subsidies and discounting."""

from nemodb.tables.declare import NOT_NEGATIVE, POSITIVE, USUALLY_NOT_NEGATIVE, Kind, Range
from nemodb.tables.declare import parameter as p
from nemodb.tables.technologies import by_vintage, refined

RATE_OF_INTEREST = Range(-1, above_low=True)

# fmt: off
VARIABLE_COST = p("VariableCost", "r t m y", Kind.RATE, "cost/energy", "Cost per unit of activity.",
                  absent=0, nemo=True)

TABLES = (
    p("DiscountRate", "r", Kind.RATE, "share/year", "The rate at which costs are discounted to the first year.",
      range=RATE_OF_INTEREST, initial=0.05, nemo=True),
    p("DepreciationMethod", "r", Kind.FACT, "code",
      "How the value left at the end of the horizon is found. 1: sinking fund. 2: straight line.",
      range=Range(1, 2, whole=True), initial=1, nemo=True),
    p("CapitalCost", "r t y", Kind.RATE, "cost/power", "Cost of building one unit of capacity.", initial=0, nemo=True),
    p("FixedCost", "r t y", Kind.RATE, "cost/power/year", "Yearly cost of one unit of capacity, residual included.",
      absent=0, nemo=True),
    VARIABLE_COST,
    by_vintage(VARIABLE_COST),
    refined(VARIABLE_COST, "BySlice", "l", "in one slice, as for an hourly market price"),
    p("InterestRateTechnology", "r t y", Kind.RATE, "share/year", "Interest on the loan that pays for new capacity.",
      range=RATE_OF_INTEREST, nemo=True),
    p("CapitalCostExponent", "r t y", Kind.RATE, "exponent",
      "Investment is CapitalCost times new capacity to this power. Below 1, large additions are cheaper per unit.",
      range=POSITIVE, absent=1),
    p("FixedCostExponent", "r t y", Kind.RATE, "exponent",
      "Fixed cost is FixedCost times total capacity to this power.", range=POSITIVE, absent=1),
    p("VariableCostExponent", "r t m y", Kind.RATE, "exponent",
      "Variable cost is VariableCost times yearly activity to this power.", range=POSITIVE, absent=1),
    p("TechnologySubsidy", "r t y", Kind.RATE, "cost/power", "The most subsidy per unit of new capacity.",
      range=USUALLY_NOT_NEGATIVE, absent=0, nemo=True),
    p("MaxSubsidyPerTechnology", "r t y", Kind.LIMIT, "cost", "Cap on a technology's subsidies in a year.",
      range=NOT_NEGATIVE, nemo=True),
    p("MaxSubsidyPerTechnologyGroup", "r tg y", Kind.LIMIT, "cost", "Cap on a group's subsidies in a year.",
      range=NOT_NEGATIVE, nemo=True),
    p("MaxSubsidyPerRegion", "r y", Kind.LIMIT, "cost", "Cap on a region's subsidies in a year.",
      range=NOT_NEGATIVE, nemo=True),
    p("EconomicLife", "r t y", Kind.RATE, "years",
      "Under annuity accounting, the years over which new capacity is paid off. Without it, its operational life.",
      range=POSITIVE),
    p("YearWeight", "r y", Kind.RATE, "years",
      "Under annuity accounting, how much a modelled year's costs count. Replaces discounting and interpolation.",
      range=POSITIVE),
)
# fmt: on
