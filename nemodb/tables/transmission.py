"""Nodes and the lines between them."""

from nemodb.tables.costs import RATE_OF_INTEREST
from nemodb.tables.declare import (
    NOT_NEGATIVE,
    POSITIVE,
    USUALLY_FRACTION,
    USUALLY_NOT_NEGATIVE,
    Column,
    Kind,
    Range,
    Table,
    member,
    set_table,
)
from nemodb.tables.declare import parameter as p

# fmt: off
TABLES = (
    set_table("NODE", "Places in a transmission network.", member("r", "The region that it lies in."), nemo=True),
    Table(
        "TransmissionLine",
        "Existing and candidate lines. Their costs fall on the region of n1.",
        (
            Column("id", "TEXT", "Name.", required=True),
            member("n1", "One end. Flow from here is positive."),
            member("n2", "The other end."),
            member("f", "The fuel that it carries."),
            Column("maxflow", "REAL", "Capacity, in MW.", required=True, range=NOT_NEGATIVE),
            Column("reactance", "REAL", "Reactance, for types 1 and 2."),
            Column("yconstruction", "INTEGER", "The year it was or will be built. Empty for a candidate."),
            Column("capitalcost", "REAL", "Cost of building the whole line.", range=NOT_NEGATIVE),
            Column("fixedcost", "REAL", "Yearly cost of the whole line.", range=NOT_NEGATIVE),
            Column("variablecost", "REAL", "Cost per unit of energy sent.", range=USUALLY_NOT_NEGATIVE),
            Column("operationallife", "INTEGER", "How many years it lasts.", required=True, range=POSITIVE),
            Column("efficiency", "REAL", "For type 3, the share that arrives. Empty is 1.", range=USUALLY_FRACTION),
            Column("interestrate", "REAL", "Interest on the loan that pays for it.", range=RATE_OF_INTEREST),
        ),
        key=("id",),
        nemo=True,
    ),
    p("TransmissionModelingEnabled", "r f y", Kind.FACT, "code",
      "Balances a fuel at nodes. Type 1 and 2: DC power flow. Type 3: pipeline flow, with losses.",
      range=Range(1, 3, whole=True), exact="f", value=Column("type", "INTEGER", "Type.", default=1), nemo=True),
    p("TransmissionCapacityToActivityUnit", "r f", Kind.RATE, "energy/MW",
      "The energy that 1 MW carries in a year, such as 0.031536 PJ.", range=NOT_NEGATIVE, nemo=True),
    p("TransmissionAvailabilityFactor", "tr l y", Kind.RATE, "share", "The share of a line that can be used.",
      range=USUALLY_FRACTION, initial=1, nemo=True),
    p("NodalDistributionDemand", "n f y", Kind.RATE, "share", "A node's share of its region's demand.",
      range=USUALLY_FRACTION, absent=0, nemo=True),
    p("NodalDistributionTechnologyCapacity", "n t y", Kind.RATE, "share",
      "A node's share of a technology's capacity in its region.", range=USUALLY_FRACTION, absent=0, nemo=True),
    p("NodalDistributionStorageCapacity", "n s y", Kind.RATE, "share",
      "A node's share of a storage's capacity in its region.", range=USUALLY_FRACTION, absent=0, nemo=True),
    p("MinAnnualTransmissionNodes", "n1 n2 f y", Kind.LIMIT, "energy",
      "The least energy that n2 receives from n1 in a year, after losses.", range=USUALLY_NOT_NEGATIVE, nemo=True),
    p("MaxAnnualTransmissionNodes", "n1 n2 f y", Kind.LIMIT, "energy",
      "The most energy that n2 receives from n1 in a year, after losses.", range=USUALLY_NOT_NEGATIVE, nemo=True),
    p("TransmissionAnnualMaxCapacityInvestment", "tr y", Kind.LIMIT, "MW/year",
      "The most that is built of a candidate line. It counts once for each year that y stands for.",
      range=USUALLY_NOT_NEGATIVE, nemo=True),
    p("TransmissionAnnualMinCapacityInvestment", "tr y", Kind.LIMIT, "MW",
      "The least that is built of a candidate line in a modelled year.", range=USUALLY_NOT_NEGATIVE, nemo=True),
)
# fmt: on
