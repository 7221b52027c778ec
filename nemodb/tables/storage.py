"""Storage."""

from nemodb.tables.costs import RATE_OF_INTEREST
from nemodb.tables.declare import (
    FRACTION,
    HARMLESS,
    NOT_NEGATIVE,
    OWN_TIMING,
    POSITIVE,
    SWITCH,
    USUALLY_FRACTION,
    USUALLY_NOT_NEGATIVE,
    USUALLY_SWITCH,
    Column,
    Coverage,
    Kind,
    set_table,
)
from nemodb.tables.declare import parameter as p


def _net_zero(name: str, span: str, default: int) -> Column:
    return Column(name, "INTEGER", f"1: each {span} ends at its starting level.", default=default, range=USUALLY_SWITCH)


# fmt: off
TABLES = (
    set_table("STORAGE", "Stores of energy, charged and discharged by modes of technologies.",
              _net_zero("netzeroyear", "year", 1), _net_zero("netzerotg1", "group 1", 0),
              _net_zero("netzerotg2", "group 2", 0), nemo=True),
    p("TechnologyToStorage", "r t s m", Kind.FACT, "switch", "1: the mode's activity charges the storage.",
      range=USUALLY_SWITCH, absent=0, nemo=True, shortcuts=OWN_TIMING),
    p("TechnologyFromStorage", "r t s m", Kind.FACT, "switch", "1: the mode's activity discharges the storage.",
      range=USUALLY_SWITCH, absent=0, nemo=True, needs_capacity=True, shortcuts=OWN_TIMING),
    p("ResidualStorageCapacity", "r s y", Kind.AMOUNT, "energy",
      "Storage capacity that exists without being built by the model.",
      range=USUALLY_NOT_NEGATIVE, absent=0, nemo=True, needs_capacity=True, coverage=Coverage.A_SPAN,
      shortcuts=HARMLESS),
    p("CapitalCostStorage", "r s y", Kind.RATE, "cost/energy", "Cost of building one unit of storage capacity.",
      absent=0, nemo=True, coverage=Coverage.EVERYWHERE, shortcuts=HARMLESS),
    p("FixedCostStorage", "r s y", Kind.RATE, "cost/energy/year", "Yearly cost of one unit of storage capacity.",
      range=NOT_NEGATIVE, absent=0, shortcuts=HARMLESS),
    p("OperationalLifeStorage", "r s", Kind.RATE, "years", "How long new storage capacity lasts.",
      range=NOT_NEGATIVE, initial=1, nemo=True, shortcuts=HARMLESS),
    p("EconomicLifeStorage", "r s y", Kind.RATE, "years",
      "Under annuity accounting, the years over which new storage is paid off. Without it, its operational life.",
      range=POSITIVE, coverage=Coverage.A_SPAN, shortcuts=HARMLESS),
    p("InterestRateStorage", "r s y", Kind.RATE, "share/year", "Interest on the loan that pays for new storage.",
      range=RATE_OF_INTEREST, nemo=True, shortcuts=HARMLESS),
    p("StorageLevelStart", "r s", Kind.RATE, "share", "How full the residual capacity is when the run starts.",
      range=USUALLY_FRACTION, absent=0, nemo=True, weighted_by="ResidualStorageCapacity", shortcuts=HARMLESS),
    p("MinStorageCharge", "r s y", Kind.RATE, "share",
      "The lowest level, as a share of capacity. New capacity arrives charged to it.",
      range=USUALLY_FRACTION, absent=0, nemo=True, shortcuts=HARMLESS),
    p("StorageMaxChargeRate", "r s", Kind.LIMIT, "energy/year", "The fastest charging, in full at each node.",
      range=USUALLY_NOT_NEGATIVE, nemo=True, shortcuts=HARMLESS),
    p("StorageMaxDischargeRate", "r s", Kind.LIMIT, "energy/year", "The fastest discharging, in full at each node.",
      range=USUALLY_NOT_NEGATIVE, nemo=True, shortcuts=HARMLESS),
    p("StorageFullLoadHours", "r s y", Kind.RATE, "hours",
      "New storage capacity equals this many hours of the discharging technologies' new capacity.",
      range=NOT_NEGATIVE, nemo=True, shortcuts=HARMLESS),
    p("StorageInflow", "r s l y", Kind.RATE, "energy/year",
      "The rate at which energy arrives by itself, as in a reservoir. What does not fit is spilled.",
      range=NOT_NEGATIVE, absent=0, adds_over="r", shortcuts=HARMLESS),
    p("StorageSelfDischarge", "r s y", Kind.RATE, "share/hour", "The share of the level that is lost each hour.",
      range=FRACTION, absent=0, shortcuts=HARMLESS),
    p("StorageCyclic", "r s", Kind.FACT, "switch",
      "1: each year starts at a level of the model's choice, and ends at the same.", range=SWITCH, absent=0,
      shortcuts=HARMLESS),
)
# fmt: on
