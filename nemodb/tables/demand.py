"""Time, demand and the balance of fuels."""

from nemodb.tables.declare import (
    HARMLESS,
    NEEDS_SLICES,
    NOT_NEGATIVE,
    SWITCH,
    USUALLY_FRACTION,
    USUALLY_NOT_NEGATIVE,
    USUALLY_SWITCH,
    Coverage,
    Kind,
)
from nemodb.tables.declare import parameter as p

# fmt: off
TABLES = (
    p("YearSplit", "l y", Kind.RATE, "share", "The share of the year that a slice covers. Sums to 1.",
      range=NOT_NEGATIVE, absent=0, adds_over="l", nemo=True, coverage=Coverage.ANY, shortcuts=HARMLESS),
    p("SpecifiedAnnualDemand", "r f y", Kind.AMOUNT, "energy",
      "Demand that is spread over the slices by SpecifiedDemandProfile.",
      range=USUALLY_NOT_NEGATIVE, absent=0, nemo=True, shortcuts=HARMLESS),
    p("SpecifiedDemandProfile", "r f l y", Kind.RATE, "share",
      "The share of SpecifiedAnnualDemand that falls in a slice. Sums to 1.",
      range=USUALLY_FRACTION, absent=0, adds_over="l", nemo=True, weighted_by="SpecifiedAnnualDemand",
      coverage=Coverage.ANY, shortcuts=HARMLESS),
    p("AccumulatedAnnualDemand", "r f y", Kind.AMOUNT, "energy", "Demand that may be met at any time of the year.",
      range=USUALLY_NOT_NEGATIVE, absent=0, nemo=True, shortcuts=HARMLESS),
    p("TradeRoute", "r rr f y", Kind.FACT, "switch",
      "1 opens a free, lossless and unlimited route from r to rr. The way back needs a row of its own.",
      range=USUALLY_SWITCH, absent=0, nemo=True, coverage=Coverage.FROM_A_YEAR, shortcuts=NEEDS_SLICES),
    p("UnmetDemandCost", "r f y", Kind.RATE, "cost/energy", "Lets demand go unmet, at this price.",
      range=NOT_NEGATIVE, exact="f", coverage=Coverage.A_SPAN, shortcuts=NEEDS_SLICES),
    p("CurtailmentCost", "r f y", Kind.RATE, "cost/energy", "The price of producing more of a fuel than is needed.",
      range=NOT_NEGATIVE, absent=0, exact="f", shortcuts=NEEDS_SLICES),
    p("ExactBalance", "r f", Kind.FACT, "switch", "1 forbids any surplus of the fuel.",
      range=SWITCH, absent=0, exact="f", shortcuts=NEEDS_SLICES),
)
# fmt: on
