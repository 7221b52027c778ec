"""Endogenous technology learning, under TIMES' names."""

from nemodb.tables.declare import (
    HARMLESS,
    NOT_NEGATIVE,
    POSITIVE,
    TIES_CAPACITY,
    Kind,
    Pooling,
    Range,
    member,
    record_table,
)
from nemodb.tables.declare import parameter as p

# The five that make a curve.
CURVE = ("TL_SC0", "TL_CCAP0", "TL_CCAPM", "TL_PRAT", "TL_SEG")

# fmt: off
TABLES = (
    p("TL_SC0", "r t", Kind.FACT, "cost/power",
      "The cost of one unit of capacity at the start of the learning curve. It replaces CapitalCost.",
      range=POSITIVE, shortcuts=TIES_CAPACITY),
    p("TL_CCAP0", "r t", Kind.FACT, "power",
      "The cumulative capacity that has been built when the learning curve starts.",
      range=POSITIVE, pooling=Pooling.SUM, shortcuts=HARMLESS),
    p("TL_CCAPM", "r t", Kind.FACT, "power",
      "The cumulative capacity at which the learning curve ends. The model cannot build beyond it.",
      range=POSITIVE, pooling=Pooling.SUM, shortcuts=HARMLESS),
    p("TL_PRAT", "r t", Kind.FACT, "ratio",
      "The progress ratio. With 0.8, the unit cost falls by 20 % each time that cumulative capacity doubles.",
      range=Range(0, 1, above_low=True), shortcuts=HARMLESS),
    p("TL_SEG", "r t", Kind.FACT, "count",
      "The number of straight segments that approximate the learning curve, such as 6. More are more exact, but "
      "slower to solve.",
      range=Range(1, whole=True), shortcuts=HARMLESS),
    record_table("TEG", "If it has rows, only these technologies learn.", "t", member("t"), shortcuts=HARMLESS),
    p("TL_CLUSTER", "r teg t", Kind.FACT, "power/power",
      "How much new capacity of the key technology teg each unit of new capacity of t needs. Technologies that share "
      "a key, such as a turbine, learn together.",
      range=NOT_NEGATIVE, absent=0, shortcuts=TIES_CAPACITY),
    p("TL_MRCLUST", "r teg reg t", Kind.FACT, "power/power",
      "New capacity of the key technology teg in r that each unit of new capacity of t in reg needs.",
      range=NOT_NEGATIVE, absent=0, pooling=Pooling.SUM, shortcuts=TIES_CAPACITY),
)
# fmt: on
