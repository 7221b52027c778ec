"""A calendar of seasons, day types and daily brackets for storage, and links and start levels in energy."""

from nemodb.tables.declare import (
    HARMLESS,
    NOT_NEGATIVE,
    OWN_TIMING,
    Column,
    Kind,
    Pooling,
    Table,
    member,
    record_table,
    set_table,
)
from nemodb.tables.declare import parameter as p


def _ordered(name: str, description: str) -> Table:
    return set_table(name, description, Column("order", "INTEGER", "Place in time: 1, 2, 3 and so on.", required=True))


# fmt: off
TABLES = (
    _ordered("SEASON", "The seasons of the storage calendar."),
    _ordered("DAYTYPE", "The kinds of day that follow each other in a week, such as weekdays and weekends."),
    _ordered("DAILYTIMEBRACKET", "The parts of a day, such as morning, afternoon and night."),
    record_table("SliceCalendar",
                 "The season, day type and bracket of each slice. If it has rows, storage follows it and not LTsGroup.",
                 "l ls ld lh", member("l"), member("ls"), member("ld"), member("lh"), shortcuts=HARMLESS),
    p("DaySplit", "lh y", Kind.RATE, "share",
      "The share of the year that a bracket lasts on one day, such as 12 / 8760 for twelve hours.", range=NOT_NEGATIVE,
      shortcuts=HARMLESS),
    p("DaysInDayType", "ls ld y", Kind.RATE, "days", "How many days of a type follow each other in a week.",
      range=NOT_NEGATIVE, shortcuts=HARMLESS),
    p("StorageChargeRatio", "r t s m", Kind.RATE, "energy/energy",
      "Energy put into the storage per unit of a mode's activity. Takes the place of TechnologyToStorage.",
      range=NOT_NEGATIVE, absent=0, pooling=Pooling.MEAN_IF_ALL, shortcuts=OWN_TIMING),
    p("StorageDischargeRatio", "r t s m", Kind.RATE, "energy/energy",
      "Energy taken from the storage per unit of a mode's activity. Takes the place of TechnologyFromStorage.",
      range=NOT_NEGATIVE, absent=0, pooling=Pooling.MEAN_IF_ALL, shortcuts=OWN_TIMING),
    p("StorageInitialLevel", "r s", Kind.AMOUNT, "energy",
      "The energy in store when the run starts, on top of the share that StorageLevelStart gives.",
      range=NOT_NEGATIVE, absent=0, needs_capacity=True, shortcuts=HARMLESS),
)
# fmt: on
