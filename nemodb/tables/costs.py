"""Costs, finance, subsidies and discounting."""

from nemodb.tables.declare import (
    HARMLESS,
    NOT_NEGATIVE,
    POSITIVE,
    TELLS_APART,
    TIES_CAPACITY,
    USUALLY_NOT_NEGATIVE,
    Coverage,
    Kind,
    Pooling,
    Range,
)
from nemodb.tables.declare import parameter as p
from nemodb.tables.technologies import by_slice, by_vintage

RATE_OF_INTEREST = Range(-1, above_low=True)

# fmt: off
VARIABLE_COST = p("VariableCost", "r t m y", Kind.RATE, "cost/energy", "Cost per unit of activity.",
                  absent=0, nemo=True, coverage=Coverage.EVERYWHERE, shortcuts=HARMLESS)

TABLES = (
    p("DiscountRate", "r", Kind.RATE, "share/year", "The rate at which costs are discounted to the first year.",
      range=RATE_OF_INTEREST, initial=0.05, nemo=True, shortcuts=HARMLESS),
    p("DepreciationMethod", "r", Kind.FACT, "code",
      "How the value left at the end of the horizon is found. 1: sinking fund. 2: straight line.",
      range=Range(1, 2, whole=True), initial=1, nemo=True, shortcuts=HARMLESS),
    p("CapitalCost", "r t y", Kind.RATE, "cost/power", "Cost of building one unit of capacity.", initial=0, nemo=True,
      neutral=0, coverage=Coverage.EVERYWHERE, shortcuts=HARMLESS),
    p("FixedCost", "r t y", Kind.RATE, "cost/power/year", "Yearly cost of one unit of capacity, residual included.",
      absent=0, nemo=True, coverage=Coverage.EVERYWHERE, shortcuts=HARMLESS),
    VARIABLE_COST,
    by_vintage(VARIABLE_COST),
    by_slice(VARIABLE_COST, ", as for an hourly market price"),
    p("InterestRateTechnology", "r t y", Kind.RATE, "share/year", "Interest on the loan that pays for new capacity.",
      range=RATE_OF_INTEREST, nemo=True, shortcuts=HARMLESS),
    p("CapitalCostExponent", "r t y", Kind.RATE, "exponent",
      "Investment is CapitalCost times new capacity to this power. Below 1, large additions are cheaper per unit.",
      range=POSITIVE, absent=1, pooling=Pooling.SAME, shortcuts=TELLS_APART),
    p("FixedCostExponent", "r t y", Kind.RATE, "exponent",
      "Fixed cost is FixedCost times total capacity to this power.", range=POSITIVE, absent=1, pooling=Pooling.SAME,
      shortcuts=TELLS_APART),
    p("VariableCostExponent", "r t m y", Kind.RATE, "exponent",
      "Variable cost is VariableCost times yearly activity to this power.", range=POSITIVE, absent=1,
      pooling=Pooling.SAME, shortcuts=TELLS_APART),
    p("TechnologySubsidy", "r t y", Kind.RATE, "cost/power", "The most subsidy per unit of new capacity.",
      range=USUALLY_NOT_NEGATIVE, absent=0, nemo=True, coverage=Coverage.ANY, shortcuts=TIES_CAPACITY),
    p("MaxSubsidyPerTechnology", "r t y", Kind.LIMIT, "cost", "Cap on a technology's subsidies in a year.",
      range=NOT_NEGATIVE, nemo=True, shortcuts=HARMLESS),
    p("MaxSubsidyPerTechnologyGroup", "r tg y", Kind.LIMIT, "cost", "Cap on a group's subsidies in a year.",
      range=NOT_NEGATIVE, nemo=True, shortcuts=HARMLESS),
    p("MaxSubsidyPerRegion", "r y", Kind.LIMIT, "cost", "Cap on a region's subsidies in a year.",
      range=NOT_NEGATIVE, nemo=True, shortcuts=HARMLESS),
    p("EconomicLife", "r t y", Kind.RATE, "years",
      "Under annuity accounting, the years over which new capacity is paid off. Without it, its operational life.",
      range=POSITIVE, coverage=Coverage.A_SPAN, shortcuts=HARMLESS),
    p("YearWeight", "r y", Kind.RATE, "years",
      "Under annuity accounting, how much a modelled year's costs count. Replaces discounting and interpolation.",
      range=POSITIVE, shortcuts=HARMLESS),
)
# fmt: on
