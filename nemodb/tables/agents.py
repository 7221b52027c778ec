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
      "The share of the demand for a fuel that an agent serves, such as 0.4 of heat. The agents' shares sum to 1.",
      range=FRACTION, absent=0, exact="f", weighted_by="SpecifiedAnnualDemand AccumulatedAnnualDemand",
      shortcuts=NEEDS_SLICES),
    p("AgentShare", "r t a", Kind.RATE, "share",
      "The share of a technology's residual capacity that an agent owns. The shares sum to 1. Without rows, each "
      "agent owns its share of demand.",
      range=FRACTION, neutral=0, weighted_by="ResidualCapacity", shortcuts=HARMLESS),
    p("TechnologyEfficiency", "r t y", Kind.RATE, "score",
      "A score from 0 to 1 (best) for agents who prefer efficient technologies. It does not change fuel use: for "
      "that, set InputActivityRatio.",
      range=FRACTION, neutral=0, shortcuts=HARMLESS),
    p("TechnologyComfort", "r t y", Kind.RATE, "score",
      "A score from 0 to 1 (best) for agents who prefer comfortable technologies.",
      range=FRACTION, neutral=0, shortcuts=HARMLESS),
    record_table(
        "AgentObjective",
        "How much an agent prefers efficiency or comfort. Each unit of its activity adds val * (1 - score) to the "
        "objective, but not to the reported cost.",
        "a objective",
        member("a"),
        Column("objective", "TEXT", "The score.", required=True, choices=("efficiency", "comfort")),
        Column("val", "REAL", "Its weight, in cost per energy.", required=True, range=NOT_NEGATIVE),
        shortcuts=HARMLESS,
    ),
    record_table("TechnologyKind", "Groups similar technologies, such as boilers, for AgentSearchRule.", "t",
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
