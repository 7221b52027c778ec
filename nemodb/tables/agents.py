"""Agents: groups of consumers who own their capacity and have preferences."""

from nemodb.tables.declare import (
    FRACTION,
    HARMLESS,
    NEEDS_SLICES,
    NOT_NEGATIVE,
    Column,
    Kind,
    member,
    record_table,
    set_table,
)
from nemodb.tables.declare import parameter as p

# fmt: off
TABLES = (
    set_table("AGENT", "Consumers who serve their share of a demand from capacity of their own."),
    p("AgentQuantity", "r a f", Kind.RATE, "share",
      "The share of the demand for a fuel that an agent serves. Sums to 1 over the agents.",
      range=FRACTION, absent=0, exact="f", weighted_by="SpecifiedAnnualDemand AccumulatedAnnualDemand",
      shortcuts=NEEDS_SLICES),
    p("AgentShare", "r t a", Kind.RATE, "share",
      "The share of residual capacity that an agent owns. Sums to 1. Without rows, its share of demand.",
      range=FRACTION, neutral=0, weighted_by="ResidualCapacity", shortcuts=HARMLESS),
    p("TechnologyEfficiency", "r t y", Kind.RATE, "score", "A score for agents who care for efficiency; 1 is best.",
      range=FRACTION, neutral=0, shortcuts=HARMLESS),
    p("TechnologyComfort", "r t y", Kind.RATE, "score", "A score for agents who care for comfort; 1 is best.",
      range=FRACTION, neutral=0, shortcuts=HARMLESS),
    record_table(
        "AgentObjective",
        "An agent adds val * (1 - score) per unit of activity to what is minimised. This is no cost.",
        "a objective",
        member("a"),
        Column("objective", "TEXT", "The score.", required=True, choices=("efficiency", "comfort")),
        Column("val", "REAL", "Its weight, in cost per energy.", required=True, range=NOT_NEGATIVE),
        shortcuts=HARMLESS,
    ),
    record_table("TechnologyKind", "Which technologies are similar.", "t",
                 member("t"), Column("kind", "TEXT", "Any label.", required=True), shortcuts=HARMLESS),
    record_table(
        "AgentSearchRule",
        "What an agent may build: anything, or only the kinds that it owns at the start.",
        "a",
        member("a"),
        Column("rule", "TEXT", "The rule.", required=True, choices=("all", "similar_technology")),
        shortcuts=HARMLESS,
    ),
)
# fmt: on
