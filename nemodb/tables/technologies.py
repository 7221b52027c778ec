"""What technologies can do: capacity, life, ratios and availability."""

from dataclasses import replace

from nemodb.tables.declare import (
    HARMLESS,
    NOT_NEGATIVE,
    OWN_TIMING,
    POSITIVE,
    TELLS_APART,
    TIES_CAPACITY,
    USUALLY_FRACTION,
    USUALLY_NOT_NEGATIVE,
    Column,
    Coverage,
    Kind,
    Parameter,
    Pooling,
    Range,
    member,
    record_table,
)
from nemodb.tables.declare import parameter as p


def _override(base: Parameter, suffix: str, column: str, description: str) -> Parameter:
    """A table that overrides `base` where it has a row, with one more index column before the year."""
    return replace(
        base,
        name=base.name + suffix,
        description=f"Overrides {base.name} {description}.",
        columns=(*base.columns[:-2], member(column), *base.columns[-2:]),
        key=(*base.key[:-1], column, "y"),
        nemo=False,
        absent=None,
        initial=None,
        overrides=base.name,
    )


def by_vintage(base: Parameter) -> Parameter:
    return _override(base, "ByVintage", "v", "for what an emerging technology built in year v")


def by_slice(base: Parameter, example: str = "") -> Parameter:
    table = _override(base, "BySlice", "l", f"in one slice{example}")
    return replace(table, weighted_by=("AvailabilityFactor",), shortcuts=OWN_TIMING)


# fmt: off
INPUT = p("InputActivityRatio", "r t f m y", Kind.RATE, "energy/energy", "Fuel used per unit of activity.",
          range=USUALLY_NOT_NEGATIVE, absent=0, exact="f", nemo=True, coverage=Coverage.EVERYWHERE, shortcuts=HARMLESS)
OUTPUT = p("OutputActivityRatio", "r t f m y", Kind.RATE, "energy/energy", "Fuel produced per unit of activity.",
           range=USUALLY_NOT_NEGATIVE, absent=0, exact="f", nemo=True, coverage=Coverage.FROM_A_YEAR,
           shortcuts=HARMLESS)
AVAILABILITY = p("AvailabilityFactor", "r t l y", Kind.RATE, "share",
                 "The share of capacity that can run in a slice. Without one, activity needs no capacity.",
                 range=USUALLY_FRACTION, initial=1, nemo=True, coverage=Coverage.EVERYWHERE, shortcuts=HARMLESS)

MINIMUM = p("MinimumUtilization", "r t l y", Kind.RATE, "share",
            "The share of available capacity that must run in a slice.",
            range=USUALLY_FRACTION, absent=0, nemo=True, weighted_by="AvailabilityFactor", shortcuts=OWN_TIMING)

TABLES = (
    INPUT,
    OUTPUT,
    AVAILABILITY,
    p("CapacityToActivityUnit", "r t", Kind.RATE, "energy/power",
      "The activity of one unit of capacity that runs all year, such as 31.536 PJ per GW.",
      range=NOT_NEGATIVE, initial=1, nemo=True, shortcuts=HARMLESS),
    p("ResidualCapacity", "r t y", Kind.AMOUNT, "power", "Capacity that exists without being built by the model.",
      range=USUALLY_NOT_NEGATIVE, absent=0, nemo=True, needs_capacity=True, coverage=Coverage.A_SPAN,
      shortcuts=HARMLESS),
    p("OperationalLife", "r t", Kind.RATE, "years", "How long new capacity lasts.",
      range=NOT_NEGATIVE, initial=1, nemo=True, shortcuts=HARMLESS),
    p("OperationalLifeByVintage", "r t v", Kind.RATE, "years",
      "Overrides OperationalLife for what is built in year v, for any type of technology.", range=POSITIVE,
      overrides="OperationalLife", coverage=Coverage.ANY, shortcuts=HARMLESS),
    p("CapacityOfOneTechnologyUnit", "r t y", Kind.RATE, "power",
      "New capacity comes in whole units of this size; 0 means any amount.", range=NOT_NEGATIVE, absent=0, nemo=True,
      pooling=Pooling.SAME, shortcuts=TIES_CAPACITY),
    p("EarlyRetirement", "r t", Kind.FACT, "code",
      "1 lets capacity close for good before its time, which ends its fixed cost. 2 bounds only the sum over build "
      "years, so closed capacity can take the place of capacity that expires. 3 lets it close and reopen in any year.",
      range=Range(0, 3, whole=True), absent=0, shortcuts=TIES_CAPACITY),
    MINIMUM,
    p("MaximumAnnualUtilization", "r t y", Kind.RATE, "share",
      "Ceiling on yearly activity, as a share of what available capacity could do.", range=Range(0, 1),
      formerly="AnnualAvailabilityFactor", neutral=1, shortcuts=HARMLESS),
    p("MinimumAnnualUtilization", "r t y", Kind.RATE, "share",
      "Floor on yearly activity, as a share of what available capacity could do.", range=Range(0, 1), absent=0,
      shortcuts=OWN_TIMING),
    p("RampRate", "r t y l", Kind.RATE, "share",
      "The most that a mode's activity may change from the previous slice, as a share of available capacity.",
      range=USUALLY_FRACTION, nemo=True, neutral=1, weighted_by="AvailabilityFactor", shortcuts=OWN_TIMING),
    p("RampingReset", "r", Kind.FACT, "code",
      "Where ramping starts afresh. 0: each year. 1: also each group 1. 2: also each group 2.",
      range=Range(0, 2, whole=True, strict=False), absent=2, value=Column("val", "INTEGER", "Value.", required=True),
      nemo=True, shortcuts=HARMLESS),
    p("MaxCapacityGrowth", "r t y", Kind.RATE, "share/year",
      "Capacity may grow by this share a year, from its previous level or from GrowthSeed if that is higher.",
      range=Range(-1), coverage=Coverage.FROM_A_YEAR, shortcuts=TIES_CAPACITY & TELLS_APART),
    p("GrowthSeed", "r t y", Kind.RATE, "power", "The capacity from which growth is counted while there is less.",
      range=NOT_NEGATIVE, absent=1, pooling=Pooling.SUM, coverage=Coverage.ANY, shortcuts=HARMLESS),
    by_vintage(INPUT),
    by_vintage(OUTPUT),
    by_vintage(AVAILABILITY),
    by_vintage(MINIMUM),
    by_slice(INPUT, ", as for a heat pump in winter"),
    by_slice(OUTPUT),
    record_table(
        "TechnologyLink",
        "Makes a mode a link between regions: it takes its inputs in `source` and delivers its outputs in `target`.",
        "r t m",
        member("r", "The region that owns the capacity and pays for it."),
        member("t"),
        member("m"),
        member("source", "The region that supplies the mode's inputs."),
        member("target", "The region that receives the mode's outputs."),
        shortcuts=OWN_TIMING,
    ),
)
# fmt: on
