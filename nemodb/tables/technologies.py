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
INPUT = p("InputActivityRatio", "r t f m y", Kind.RATE, "energy/energy",
          "The fuel that a technology uses per unit of activity. With an OutputActivityRatio of 1, write 2.5 for an "
          "efficiency of 40 %.",
          range=USUALLY_NOT_NEGATIVE, absent=0, exact="f", nemo=True, coverage=Coverage.EVERYWHERE,
          shortcuts=HARMLESS)
OUTPUT = p("OutputActivityRatio", "r t f m y", Kind.RATE, "energy/energy",
           "The fuel that a technology produces per unit of activity. It is usually 1 for the main product.",
           range=USUALLY_NOT_NEGATIVE, absent=0, exact="f", nemo=True, coverage=Coverage.FROM_A_YEAR,
           shortcuts=HARMLESS)
AVAILABILITY = p("AvailabilityFactor", "r t l y", Kind.RATE, "share",
                 "The share of capacity that can run in a slice (the capacity factor), such as 0 for solar at night. "
                 "Keep its row in DefaultParams: without any value, a technology needs no capacity to run.",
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
    p("ResidualCapacity", "r t y", Kind.AMOUNT, "power",
      "Capacity that exists without being built by the model, such as today's plants. Give it for each year in which "
      "it still stands.",
      range=USUALLY_NOT_NEGATIVE, absent=0, nemo=True, needs_capacity=True, coverage=Coverage.A_SPAN,
      shortcuts=HARMLESS),
    p("OperationalLife", "r t", Kind.RATE, "years",
      "The lifetime of new capacity, in years.",
      range=NOT_NEGATIVE, initial=1, nemo=True, shortcuts=HARMLESS),
    p("OperationalLifeByVintage", "r t v", Kind.RATE, "years",
      "Overrides OperationalLife for what is built in year v, for any type of technology.", range=POSITIVE,
      overrides="OperationalLife", coverage=Coverage.ANY, shortcuts=HARMLESS),
    p("CapacityOfOneTechnologyUnit", "r t y", Kind.RATE, "power",
      "New capacity comes in whole units of this size; 0 means any amount.", range=NOT_NEGATIVE, absent=0, nemo=True,
      pooling=Pooling.SAME, shortcuts=TIES_CAPACITY),
    p("EarlyRetirement", "r t", Kind.FACT, "code",
      "Lets capacity close before the end of its life, which saves its fixed cost. With 1 it closes for good. With 2, "
      "closed capacity may come back to replace capacity that expires. With 3 it may close and reopen in any year.",
      range=Range(0, 3, whole=True), absent=0, shortcuts=TIES_CAPACITY),
    MINIMUM,
    p("MaximumAnnualUtilization", "r t y", Kind.RATE, "share",
      "The most that a technology may run in a year, as a share of what its available capacity could do. Write 0.9 "
      "for a plant that is out of service for 10 % of the year.",
      range=Range(0, 1), formerly="AnnualAvailabilityFactor", neutral=1, shortcuts=HARMLESS),
    p("MinimumAnnualUtilization", "r t y", Kind.RATE, "share",
      "The least that a technology must run in a year, as a share of what its available capacity could do. The model "
      "chooses when it runs.",
      range=Range(0, 1), absent=0, shortcuts=OWN_TIMING),
    p("RampRate", "r t y l", Kind.RATE, "share",
      "The most that a mode's activity may change from the previous slice, as a share of available capacity.",
      range=USUALLY_FRACTION, nemo=True, neutral=1, weighted_by="AvailabilityFactor", shortcuts=OWN_TIMING),
    p("RampingReset", "r", Kind.FACT, "code",
      "Where RampRate does not apply between two slices. With 0, that is at the start of each year only. With 1, it "
      "is also at the start of each TSGROUP1, and with 2 also of each TSGROUP2.",
      range=Range(0, 2, whole=True, strict=False), absent=2, value=Column("val", "INTEGER", "Value.", required=True),
      nemo=True, shortcuts=HARMLESS),
    p("MaxCapacityGrowth", "r t y", Kind.RATE, "share/year",
      "The most that capacity may grow in a year, such as 0.2 for 20 %. Growth counts from the previous capacity, or "
      "from GrowthSeed if that is higher.",
      range=Range(-1), coverage=Coverage.FROM_A_YEAR, shortcuts=TIES_CAPACITY & TELLS_APART),
    p("GrowthSeed", "r t y", Kind.RATE, "power",
      "The capacity from which MaxCapacityGrowth counts while a technology has less, so that it can start from "
      "nothing.",
      range=NOT_NEGATIVE, absent=1, pooling=Pooling.SUM, coverage=Coverage.ANY, shortcuts=HARMLESS),
    by_vintage(INPUT),
    by_vintage(OUTPUT),
    by_vintage(AVAILABILITY),
    by_vintage(MINIMUM),
    by_slice(INPUT, ", as for a heat pump in winter"),
    by_slice(OUTPUT),
    record_table(
        "TechnologyLink",
        "Makes a mode a link between regions: it takes its inputs in `source` and delivers its outputs in `target`. "
        "Write its ratios and costs for the owner `r`, in both directions.",
        "r t m",
        member("r", "The region that owns the capacity and pays for it."),
        member("t"),
        member("m"),
        member("source", "The region that supplies the mode's inputs."),
        member("target", "The region that receives the mode's outputs."),
        takes_all=False,
        shortcuts=OWN_TIMING,
    ),
)
# fmt: on
