"""The vocabulary in which every table is declared."""

import math
from dataclasses import dataclass, field
from enum import Enum, Flag, auto
from typing import Any, Literal

ALL = "all"


@dataclass(frozen=True)
class Dimension:
    """What an index column ranges over: the table that lists its members, and the word for one of them."""

    table: str
    noun: str


REGION = Dimension("REGION", "region")
TECHNOLOGY = Dimension("TECHNOLOGY", "technology")
NODE = Dimension("NODE", "node")

DIMENSIONS = {
    "r": REGION,
    "rr": REGION,
    "reg": REGION,
    "source": REGION,
    "target": REGION,
    "t": TECHNOLOGY,
    "teg": TECHNOLOGY,
    "f": Dimension("FUEL", "fuel"),
    "m": Dimension("MODE_OF_OPERATION", "mode"),
    "l": Dimension("TIMESLICE", "time slice"),
    "y": Dimension("YEAR", "year"),
    "v": Dimension("YEAR", "build year"),
    "e": Dimension("EMISSION", "emission"),
    "s": Dimension("STORAGE", "storage"),
    "n": NODE,
    "n1": NODE,
    "n2": NODE,
    "tr": Dimension("TransmissionLine", "line"),
    "rg": Dimension("REGIONGROUP", "region group"),
    "tg": Dimension("TECHNOLOGYGROUP", "technology group"),
    "tg1": Dimension("TSGROUP1", "slice group 1"),
    "tg2": Dimension("TSGROUP2", "slice group 2"),
    "ls": Dimension("SEASON", "season"),
    "ld": Dimension("DAYTYPE", "day type"),
    "lh": Dimension("DAILYTIMEBRACKET", "daily bracket"),
    "a": Dimension("AGENT", "agent"),
    "uc": Dimension("UserConstraint", "user constraint"),
}
TREE_SETS = ("REGION", "TECHNOLOGY", "FUEL", "TIMESLICE", "YEAR")


@dataclass(frozen=True)
class Range:
    """The values that make sense. Outside a `strict` range a value is an error; otherwise it is only suspect."""

    low: float = -math.inf
    high: float = math.inf
    above_low: bool = False
    whole: bool = False
    strict: bool = True

    def __contains__(self, value: float) -> bool:
        clears_low = value > self.low if self.above_low else value >= self.low
        return clears_low and value <= self.high and (not self.whole or value == int(value))

    def __str__(self) -> str:
        parts = ["a whole number"] if self.whole else []
        if self.low > -math.inf and self.high < math.inf and not self.above_low:
            return " ".join([*parts, f"from {self.low:g} to {self.high:g}"])
        if self.low > -math.inf:
            parts.append(f"{'above' if self.above_low else 'at least'} {self.low:g}")
        if self.high < math.inf:
            parts.append(f"at most {self.high:g}")
        return ", ".join(parts) or "any number"


ANY = Range()
POSITIVE = Range(0, above_low=True)
NOT_NEGATIVE = Range(0)
FRACTION = Range(0, 1)
SWITCH = Range(0, 1, whole=True)
# NEMO solves files that break these, so they earn a warning only.
USUALLY_NOT_NEGATIVE = Range(0, strict=False)
USUALLY_FRACTION = Range(0, 1, strict=False)
USUALLY_SWITCH = Range(0, 1, whole=True, strict=False)


@dataclass(frozen=True)
class Column:
    name: str
    type: Literal["TEXT", "REAL", "INTEGER"]
    description: str
    dimension: Dimension | None = None
    required: bool = False  # the model cannot use the row without it
    default: float | str | None = None
    range: Range = ANY
    choices: tuple[str, ...] = ()


ROW_ID = Column("id", "INTEGER", "Row number, filled in by SQLite.")


def member(name: str, description: str = "") -> Column:
    """A column that names a member of a set."""
    dimension = DIMENSIONS[name]
    return Column(name, "TEXT", description or f"{dimension.noun.capitalize()}.", dimension, required=True)


class Shortcut(Flag):
    """The ways in which the model is made smaller. A table declares those that stay exact for what its rows name."""

    YEARLY_BALANCE = auto()  # a supply chain that can follow any demand runs once a year
    FREE_CAPACITY = auto()  # capacity that costs nothing does not bound activity
    MERGED_PLANTS = auto()  # plants whose activity is alike run as one
    IDLE_PLANTS = auto()  # a plant that can have no capacity gets no variables


HARMLESS = ~Shortcut(0)
TIES_CAPACITY = ~Shortcut.FREE_CAPACITY  # its capacity matters for more than what it can make
TELLS_APART = ~Shortcut.MERGED_PLANTS  # its activity matters apart from that of similar technologies
NEEDS_SLICES = ~Shortcut.YEARLY_BALANCE  # the fuel's balance matters in each slice
OWN_TIMING = Shortcut(0)  # the technology has rules of its own in time


@dataclass(frozen=True)
class Table:
    """A table. No two rows share the `key` columns; `primary` is the primary key in SQL, if it has one."""

    name: str
    description: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
    primary: str | None = None
    nemo: bool = False  # NEMO has it too
    shortcuts: Shortcut | None = field(default=None, kw_only=True)  # if None, any row switches all of them off
    takes_all: bool = field(default=True, kw_only=True)  # if not, each row describes one thing and cannot say `all`

    @property
    def column_names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)


def set_table(name: str, description: str, *more: Column, key: str = "val", nemo: bool = False) -> Table:
    columns = (Column(key, "TEXT", "Name.", required=True), Column("desc", "TEXT", "Description."), *more)
    return Table(name, description, columns, (key,), key, nemo, shortcuts=HARMLESS, takes_all=False)


def record_table(name: str, description: str, key: str, *columns: Column, **traits: Any) -> Table:
    """A table of numbered rows that is no parameter: it has no default, and may have several values a row."""
    return Table(name, description, (ROW_ID, *columns), tuple(key.split()), "id", **traits)


class Kind(Enum):
    """How a value given on a parent of a tree relates to its children."""

    RATE = "rate"  # a group's value applies to each member; a group without one takes their mean
    FACT = "fact"  # a group's value applies to each member; members' values cannot be averaged
    AMOUNT = "amount"  # a group's amount comes on top of its members', and is never divided among them
    LIMIT = "limit"  # a group's limit holds for the sum over its members


class Pooling(Enum):
    """The value of a rate or a fact for regions that are modelled as one. Only those where its subject exists count."""

    MEAN = "the mean of its regions"
    MEAN_IF_ALL = "the mean of its regions, which must all have one or all lack it"
    SAME = "the value of its regions, which must agree"
    SUM = "the sum over its regions"


class Coverage(Enum):
    """Where a thing that has rows in a table is expected to have them. `check` warns of the gaps."""

    EVERYWHERE = "every year and slice, in every region that has the technology or storage"
    EVERY_YEAR = "every year and slice"
    FROM_A_YEAR = "every year from its first row on"
    A_SPAN = "every year between its first row and its last"
    ANY = "any years and slices"


@dataclass(frozen=True)
class Parameter(Table):
    """A table of one number per index, in NEMO's form: `id`, index columns, `val`."""

    kind: Kind = Kind.RATE
    unit: str = ""
    range: Range = ANY
    absent: float | None = None  # the value without row or default; None means that the rule does not apply
    initial: float | None = None  # the DefaultParams row that `init` writes
    adds_over: tuple[str, ...] = ()  # columns in which a rate behaves as an amount
    exact: tuple[str, ...] = field(default=())  # columns in which a node stands for itself alone
    on_parent_fuels: bool = False  # `all` covers a parent fuel too, which has a balance of its own
    neutral: float | None = None  # where `absent` is None: a value that asks for nothing, as having no row does
    pooling: Pooling = Pooling.MEAN
    weighted_by: tuple[str, ...] = ()  # it is a share of these tables' values, which therefore weigh its means
    overrides: str = ""  # the table whose value holds where this one has none
    needs_capacity: bool = False  # a row can ask for capacity of something that has no process
    coverage: Coverage = Coverage.EVERY_YEAR
    formerly: str = ""  # its name in earlier releases, which still takes rows

    @property
    def index(self) -> tuple[str, ...]:
        return self.key

    @property
    def limits_sum(self) -> bool:
        """Whether it limits an amount, which adds up over a group, and not a share."""
        return self.kind is Kind.LIMIT and self.unit not in ("share", "ratio")

    @property
    def value_column(self) -> str:
        return self.columns[-1].name


def parameter(
    name: str,
    index: str,
    kind: Kind,
    unit: str,
    description: str,
    *,
    range: Range = ANY,
    adds_over: str = "",
    exact: str = "",
    weighted_by: str = "",
    value: Column | None = None,
    **traits: Any,
) -> Parameter:
    """`traits` are further fields of `Parameter`. A fact must be the same in a pool unless it says otherwise."""
    key = tuple(index.split())
    columns = (ROW_ID, *map(member, key), value or Column("val", "REAL", "Value.", required=True, range=range))
    traits.setdefault("pooling", Pooling.SAME if kind is Kind.FACT else Pooling.MEAN)
    traits.setdefault("coverage", Coverage.ANY if kind is Kind.LIMIT else Coverage.EVERY_YEAR)
    return Parameter(
        name,
        description,
        columns,
        key,
        "id",
        kind=kind,
        unit=unit,
        range=range,
        adds_over=tuple(adds_over.split()),
        exact=tuple(exact.split()),
        weighted_by=tuple(weighted_by.split()),
        **traits,
    )


@dataclass(frozen=True)
class Result(Table):
    """A result table in NEMO's layout: index columns, values, `solvedtm`."""

    unit: str = ""
    saved: Literal["always", "if filled", "on request"] = "on request"

    @property
    def values(self) -> tuple[str, ...]:
        return self.column_names[len(self.key) : -1]


_RESULT_INDEX = {
    "tablename": Column("tablename", "TEXT", "The input table."),
    "row": Column("row", "INTEGER", "The rowid of the row in that table."),
    "key": Column("key", "TEXT", "The row's index, in words."),
    "k": Column("k", "INTEGER", "Kink of the curve, from 0."),
    "v": Column("v", "TEXT", "Build year, or `residual`."),
    "asset": Column("asset", "TEXT", "The technology, storage, line or fuel that causes the cost."),
    "component": Column("component", "TEXT", "Kind of cost."),
}


def result(
    name: str,
    index: str,
    unit: str,
    description: str,
    *,
    saved: Literal["always", "if filled", "on request"] = "on request",
    values: tuple[Column, ...] = (Column("val", "REAL", "Value."),),
    nemo: bool = False,
) -> Result:
    key = tuple(index.split())
    solved = Column("solvedtm", "TEXT", "When it was solved, in local time.")
    columns = (*(_RESULT_INDEX.get(name) or member(name) for name in key), *values, solved)
    return Result(name, description, columns, key, None, nemo, unit, saved)
