"""Emissions, reserve margins, renewable targets and production shares."""

from nemodb.tables.declare import (
    HARMLESS,
    NEEDS_SLICES,
    TELLS_APART,
    TIES_CAPACITY,
    USUALLY_FRACTION,
    USUALLY_NOT_NEGATIVE,
    Coverage,
    Kind,
)
from nemodb.tables.declare import parameter as p
from nemodb.tables.technologies import by_vintage

# fmt: off
EMISSION_RATIO = p("EmissionActivityRatio", "r t e m y", Kind.RATE, "emission/energy",
                   "The emission factor: how much a technology emits per unit of activity. Write a negative number "
                   "for a removal.",
                   absent=0, nemo=True, coverage=Coverage.EVERYWHERE, shortcuts=HARMLESS)

TABLES = (
    EMISSION_RATIO,
    by_vintage(EMISSION_RATIO),
    p("EmissionsPenalty", "r e y", Kind.RATE, "cost/emission",
      "The price that technologies pay for each unit that they emit, such as a carbon tax.",
      absent=0, nemo=True, coverage=Coverage.FROM_A_YEAR, shortcuts=HARMLESS),
    p("AnnualExogenousEmission", "r e y", Kind.AMOUNT, "emission",
      "Emissions from outside the model. They count against limits and pay no penalty.", absent=0, nemo=True,
      shortcuts=HARMLESS),
    p("ModelPeriodExogenousEmission", "r e", Kind.AMOUNT, "emission",
      "Further emissions from outside the model, which count against ModelPeriodEmissionLimit only.",
      absent=0, nemo=True, shortcuts=HARMLESS),
    p("AnnualEmissionLimit", "r e y", Kind.LIMIT, "emission",
      "The most that may be emitted in a year. For a national cap, put the row on the parent of the regions: a row on "
      "`all` caps each region separately.",
      nemo=True, coverage=Coverage.A_SPAN, shortcuts=HARMLESS),
    p("ModelPeriodEmissionLimit", "r e", Kind.LIMIT, "emission",
      "The most that may be emitted over all years together, such as a carbon budget.",
      nemo=True, shortcuts=HARMLESS),
    p("ReserveMargin", "r f y", Kind.LIMIT, "ratio",
      "With 1.15, the capacity tagged in ReserveMarginTagTechnology must be 15 % above the fuel's rate of production "
      "in every slice. A value of 1 or less has no effect.",
      range=USUALLY_NOT_NEGATIVE, nemo=True, neutral=0, coverage=Coverage.FROM_A_YEAR, shortcuts=NEEDS_SLICES),
    p("ReserveMarginTagTechnology", "r t f y", Kind.RATE, "share",
      "The share of a technology's capacity that counts towards the fuel's reserve margin.",
      range=USUALLY_FRACTION, absent=0, nemo=True, needs_capacity=True, shortcuts=TIES_CAPACITY),
    p("RETagTechnology", "r t y", Kind.RATE, "share",
      "The share of a technology's output that counts towards renewable targets, such as 1 for wind.",
      range=USUALLY_FRACTION, absent=0, nemo=True, shortcuts=HARMLESS),
    p("REMinProductionTarget", "r f y", Kind.LIMIT, "share",
      "The least share of a fuel's generation that must be renewable, such as 0.6. RETagTechnology says what is "
      "renewable. Storage discharge does not count as generation.",
      range=USUALLY_FRACTION, nemo=True, neutral=0, coverage=Coverage.A_SPAN, shortcuts=HARMLESS),
    p("REMinProductionTargetRG", "rg f y", Kind.LIMIT, "share",
      "The least renewable share of generation over a group of regions.", range=USUALLY_FRACTION, nemo=True, neutral=0,
      coverage=Coverage.A_SPAN, shortcuts=HARMLESS),
    p("MinShareProduction", "r t f y", Kind.LIMIT, "share",
      "The least share of a fuel's generation that a technology must produce, such as 0.1.",
      range=USUALLY_FRACTION, nemo=True, neutral=0, shortcuts=TELLS_APART),
    p("MaxShareProduction", "r t f y", Kind.LIMIT, "share",
      "The greatest share of a fuel's generation that a technology may produce, such as 0.3.",
      range=USUALLY_FRACTION, nemo=True, coverage=Coverage.A_SPAN, shortcuts=TELLS_APART),
)
# fmt: on
