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
    p("YearSplit", "l y", Kind.RATE, "share",
      "The share of the year that a slice covers, such as 0.25 for a season. The shares of a year sum to 1.",
      range=NOT_NEGATIVE, absent=0, adds_over="l", nemo=True, coverage=Coverage.ANY, shortcuts=HARMLESS),
    p("SpecifiedAnnualDemand", "r f y", Kind.AMOUNT, "energy",
      "The yearly demand for a fuel. SpecifiedDemandProfile says in which slices it must be met.",
      range=USUALLY_NOT_NEGATIVE, absent=0, nemo=True, shortcuts=HARMLESS),
    p("SpecifiedDemandProfile", "r f l y", Kind.RATE, "share",
      "The share of SpecifiedAnnualDemand that falls in a slice, such as 0.6 by day and 0.4 by night. The shares of a "
      "year sum to 1.",
      range=USUALLY_FRACTION, absent=0, adds_over="l", nemo=True, weighted_by="SpecifiedAnnualDemand",
      coverage=Coverage.ANY, shortcuts=HARMLESS),
    p("AccumulatedAnnualDemand", "r f y", Kind.AMOUNT, "energy",
      "A yearly demand that may be met at any time of the year. It comes on top of SpecifiedAnnualDemand.",
      range=USUALLY_NOT_NEGATIVE, absent=0, nemo=True, shortcuts=HARMLESS),
    p("TradeRoute", "r rr f y", Kind.FACT, "switch",
      "Write 1 to let region r send the fuel to region rr without cost, loss or limit. The way back needs a row of "
      "its own.",
      range=USUALLY_SWITCH, absent=0, nemo=True, on_parent_fuels=True, coverage=Coverage.FROM_A_YEAR,
      shortcuts=NEEDS_SLICES),
    p("UnmetDemandCost", "r f y", Kind.RATE, "cost/energy",
      "The cost of each unit of demand that is not met, such as the value of lost load. Without it, all demand must "
      "be met.",
      range=NOT_NEGATIVE, exact="f", on_parent_fuels=True, coverage=Coverage.A_SPAN, shortcuts=NEEDS_SLICES),
    p("CurtailmentCost", "r f y", Kind.RATE, "cost/energy",
      "The cost of each unit of a fuel that is produced but not needed.",
      range=NOT_NEGATIVE, absent=0, exact="f", on_parent_fuels=True, shortcuts=NEEDS_SLICES),
    p("ExactBalance", "r f", Kind.FACT, "switch",
      "Write 1 to forbid producing more of the fuel than is needed.",
      range=SWITCH, absent=0, exact="f", on_parent_fuels=True, shortcuts=NEEDS_SLICES),
)
# fmt: on
