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
VARIABLE_COST = p("VariableCost", "r t m y", Kind.RATE, "cost/energy",
                  "The cost of one unit of activity, such as variable O&M per MWh or the price of a purchased fuel.",
                  absent=0, nemo=True, coverage=Coverage.EVERYWHERE, shortcuts=HARMLESS)

TABLES = (
    p("DiscountRate", "r", Kind.RATE, "share/year",
      "The yearly rate at which costs are discounted to the first year. Write 0.05 for 5 %.",
      range=RATE_OF_INTEREST, initial=0.05, nemo=True, shortcuts=HARMLESS),
    p("DepreciationMethod", "r", Kind.FACT, "code",
      "How the model values capacity that outlives the last year: 1 for a sinking fund, 2 for a straight line.",
      range=Range(1, 2, whole=True), initial=1, nemo=True, shortcuts=HARMLESS),
    p("CapitalCost", "r t y", Kind.RATE, "cost/power",
      "The cost of building one unit of capacity, such as 900 million USD per GW.",
      initial=0, nemo=True, neutral=0, coverage=Coverage.EVERYWHERE, shortcuts=HARMLESS),
    p("FixedCost", "r t y", Kind.RATE, "cost/power/year",
      "The yearly cost of keeping one unit of capacity, whether it runs or not. Residual capacity pays it too.",
      absent=0, nemo=True, coverage=Coverage.EVERYWHERE, shortcuts=HARMLESS),
    VARIABLE_COST,
    by_vintage(VARIABLE_COST),
    by_slice(VARIABLE_COST, ", as for an hourly market price"),
    p("InterestRateTechnology", "r t y", Kind.RATE, "share/year",
      "The interest rate on the loan that pays for new capacity, such as 0.07. Unless cost_convention is annuity, any "
      "interest rate adds cost, even one equal to the discount rate.",
      range=RATE_OF_INTEREST, nemo=True, shortcuts=HARMLESS),
    p("CapitalCostExponent", "r t y", Kind.RATE, "exponent",
      "Makes the investment CapitalCost times new capacity to this power. With 0.8, twice the capacity costs 1.74 "
      "times as much.",
      range=POSITIVE, absent=1, pooling=Pooling.SAME, shortcuts=TELLS_APART),
    p("FixedCostExponent", "r t y", Kind.RATE, "exponent",
      "Fixed cost is FixedCost times total capacity to this power.", range=POSITIVE, absent=1, pooling=Pooling.SAME,
      shortcuts=TELLS_APART),
    p("VariableCostExponent", "r t m y", Kind.RATE, "exponent",
      "Variable cost is VariableCost times yearly activity to this power.", range=POSITIVE, absent=1,
      pooling=Pooling.SAME, shortcuts=TELLS_APART),
    p("TechnologySubsidy", "r t y", Kind.RATE, "cost/power",
      "The greatest subsidy that one unit of new capacity can get. It lowers the capital cost.",
      range=USUALLY_NOT_NEGATIVE, absent=0, nemo=True, coverage=Coverage.ANY, shortcuts=TIES_CAPACITY),
    p("MaxSubsidyPerTechnology", "r t y", Kind.LIMIT, "cost",
      "The most subsidy that a technology can get in a year.",
      range=NOT_NEGATIVE, nemo=True, shortcuts=HARMLESS),
    p("MaxSubsidyPerTechnologyGroup", "r tg y", Kind.LIMIT, "cost",
      "The most subsidy that a group of technologies can get in a year.",
      range=NOT_NEGATIVE, nemo=True, shortcuts=HARMLESS),
    p("MaxSubsidyPerRegion", "r y", Kind.LIMIT, "cost",
      "The most subsidy that all technologies of a region can get in a year.",
      range=NOT_NEGATIVE, nemo=True, shortcuts=HARMLESS),
    p("EconomicLife", "r t y", Kind.RATE, "years",
      "The number of years over which new capacity is paid off, if cost_convention is annuity. Without a row, it is "
      "paid off over its operational life.",
      range=POSITIVE, coverage=Coverage.A_SPAN, shortcuts=HARMLESS),
    p("YearWeight", "r y", Kind.RATE, "years",
      "How many times a modelled year's costs count, if cost_convention is annuity. It replaces discounting and the "
      "interpolation of costs between modelled years.",
      range=POSITIVE, shortcuts=HARMLESS),
)
# fmt: on
