"""Small scenarios whose optimum is worked out by hand. Unless one says otherwise: one region, year and slice, a demand
of 10, `coal` at 1 a unit and `gas` at 4, free capacity that lasts a year, and no discounting.
"""

from dataclasses import dataclass, field

from tests.support import power_system

A = "all"
DAY_AND_NIGHT = (("day", 0.5, 0.7), ("night", 0.5, 0.3))  # demand runs at a rate of 14 by day and 6 by night
TWO_YEARS = (2020, 2021)
_SYSTEM = ("years", "slices", "plants", "demand", "regions")


@dataclass
class Example:
    name: str
    cost: float
    given: dict
    options: dict = field(default_factory=dict)
    statements: tuple = ()
    results: tuple = ()  # (table, part of its key, the sum of val)

    def make(self, path):
        system = {"plants": (("coal", 1), ("gas", 4))} | {
            name: self.given[name] for name in _SYSTEM if name in self.given
        }
        case = power_system(path, **system).add(
            **{name: rows for name, rows in self.given.items() if name not in _SYSTEM}
        )
        for statement in self.statements:
            case.sql(statement)
        return case


EXAMPLES = {}


def example(name, cost, *parts, options=None, sql=(), results=(), **given):
    """Rows of the same table in several `parts` add up; anything else is replaced by the later part."""
    merged = {}
    for part in (*parts, given):
        for key, value in part.items():
            merged[key] = value if key in _SYSTEM else [*merged.get(key, ()), *value]
    assert name not in EXAMPLES
    EXAMPLES[name] = Example(name, cost, merged, options or {}, tuple(sql), tuple(results))


def stock(t, capacity):
    return {"ResidualCapacity": [(A, t, A, capacity)], "TechnologyType": [(t, "stock")]}


def capital(t, cost):
    return {"CapitalCost": [(A, t, A, cost)]}


def discounted(rate):
    return {"DiscountRate": [("R", rate)]}
