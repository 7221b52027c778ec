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
    meaning = f"With 1, the storage must end each {span} at the level at which it began."
    return Column(name, "INTEGER", meaning, default=default, range=USUALLY_SWITCH)


# fmt: off
TABLES = (
    set_table("STORAGE", "Stores of energy, charged and discharged by modes of technologies.",
              _net_zero("netzeroyear", "year", 1), _net_zero("netzerotg1", "TSGROUP1", 0),
              _net_zero("netzerotg2", "TSGROUP2", 0), nemo=True),
    p("TechnologyToStorage", "r t s m", Kind.FACT, "switch",
      "Write 1 to make this mode of the technology charge the storage.",
      range=USUALLY_SWITCH, absent=0, nemo=True, shortcuts=OWN_TIMING),
    p("TechnologyFromStorage", "r t s m", Kind.FACT, "switch",
      "Write 1 to make this mode of the technology discharge the storage.",
      range=USUALLY_SWITCH, absent=0, nemo=True, needs_capacity=True, shortcuts=OWN_TIMING),
    p("ResidualStorageCapacity", "r s y", Kind.AMOUNT, "energy",
      "Storage capacity that exists without being built by the model.",
      range=USUALLY_NOT_NEGATIVE, absent=0, nemo=True, needs_capacity=True, coverage=Coverage.A_SPAN,
      shortcuts=HARMLESS),
    p("CapitalCostStorage", "r s y", Kind.RATE, "cost/energy",
      "The cost of building one unit of storage capacity, which is measured in energy, such as GWh.",
      absent=0, nemo=True, coverage=Coverage.EVERYWHERE, shortcuts=HARMLESS),
    p("FixedCostStorage", "r s y", Kind.RATE, "cost/energy/year",
      "The yearly cost of keeping one unit of storage capacity.",
      range=NOT_NEGATIVE, absent=0, shortcuts=HARMLESS),
    p("OperationalLifeStorage", "r s", Kind.RATE, "years",
      "The lifetime of new storage capacity, in years.",
      range=NOT_NEGATIVE, initial=1, nemo=True, shortcuts=HARMLESS),
    p("EconomicLifeStorage", "r s y", Kind.RATE, "years",
      "The number of years over which new storage is paid off, if cost_convention is annuity. Without a row, it is "
      "paid off over its operational life.",
      range=POSITIVE, coverage=Coverage.A_SPAN, shortcuts=HARMLESS),
    p("InterestRateStorage", "r s y", Kind.RATE, "share/year",
      "The interest rate on the loan that pays for new storage, such as 0.07.",
      range=RATE_OF_INTEREST, nemo=True, shortcuts=HARMLESS),
    p("StorageLevelStart", "r s", Kind.RATE, "share",
      "How full the residual storage capacity is when the first year starts, such as 0.5 for half.",
      range=USUALLY_FRACTION, absent=0, nemo=True, weighted_by="ResidualStorageCapacity", shortcuts=HARMLESS),
    p("MinStorageCharge", "r s y", Kind.RATE, "share",
      "The lowest level to which a storage may fall, as a share of its capacity. New capacity is already charged to "
      "this level when it is built.",
      range=USUALLY_FRACTION, absent=0, nemo=True, shortcuts=HARMLESS),
    p("StorageMaxChargeRate", "r s", Kind.LIMIT, "energy/year",
      "The fastest that a storage can be charged, in energy per year. If the storage lies at several nodes, each of "
      "them may charge this fast.",
      range=USUALLY_NOT_NEGATIVE, nemo=True, shortcuts=HARMLESS),
    p("StorageMaxDischargeRate", "r s", Kind.LIMIT, "energy/year",
      "The fastest that a storage can be discharged, in energy per year. If the storage lies at several nodes, each "
      "of them may discharge this fast.",
      range=USUALLY_NOT_NEGATIVE, nemo=True, shortcuts=HARMLESS),
    p("StorageFullLoadHours", "r s y", Kind.RATE, "hours",
      "Ties a storage's size to its power. With 4, each new GW of the discharging technologies comes with 4 GWh of "
      "new storage.",
      range=NOT_NEGATIVE, nemo=True, shortcuts=HARMLESS),
    p("StorageInflow", "r s l y", Kind.RATE, "energy/year",
      "The rate at which energy flows into a storage by itself, as a river does into a reservoir. What does not fit "
      "is spilled.",
      range=NOT_NEGATIVE, absent=0, adds_over="r", shortcuts=HARMLESS),
    p("StorageSelfDischarge", "r s y", Kind.RATE, "share/hour",
      "The share of the stored energy that is lost each hour, such as 0.001.",
      range=FRACTION, absent=0, shortcuts=HARMLESS),
    p("StorageCyclic", "r s", Kind.FACT, "switch",
      "Write 1 to let the model choose the level at which each year starts. The year must end at the same level.",
      range=SWITCH, absent=0, shortcuts=HARMLESS),
)
# fmt: on
