"""A tiny seeded energy system, and the features that can be added to it.

Gas from a free well feeds a boiler, which competes with solar collectors for a demand for heat. Every row is spelled
out, and all costs are drawn at random, so that the yearly results have one optimum.
"""

import random
from collections import defaultdict
from itertools import product

from nemodb.tables import PARAMETERS
from nemodb.tables.declare import Kind

YEARS = (2020, 2021, 2022)
REGIONS = ("north", "south")
SLICES = ("morning", "noon", "night")
HUBS, TOWNS = ([f"{r} {place}" for r in REGIONS] for place in ("hub", "town"))

# Values of a size that matters beside a demand of about 10. Any other unit gets 0.5 to 1.5.
BY_UNIT = {
    "share": (0.3, 0.7),
    "share/year": (0.02, 0.2),
    "share/hour": (1e-5, 1e-4),
    "score": (0.1, 0.9),
    "years": (1.5, 3.5),
    "hours": (500, 1500),
    "exponent": (1.2, 1.2),  # in a tree, convert-units takes only one exponent for a cost
    "power": (2, 3),
    "energy": (2, 3),
    "emission": (2, 3),
    "cost": (0.1, 0.3),
    "cost/power/year": (0.1, 0.3),
    "cost/energy/year": (0.1, 0.3),
    "energy/energy": (0.7, 0.95),
}
BY_TABLE = {
    "CapitalCost": (2, 3),
    "TechnologySubsidy": (0.3, 0.6),
    "ResidualCapacity": (0.5, 1.5),
    "ReserveMargin": (1.2, 1.5),
    "UserConstraintRHS": (4, 6),
    "MinAnnualTransmissionNodes": (0.05, 0.1),
    "TL_SC0": (2, 3),
    "TL_CCAPM": (60, 90),
    "TL_PRAT": (0.8, 0.9),
}
SUMS_TO_ONE = {
    "YearSplit": "l",
    "SpecifiedDemandProfile": "l",
    "AgentQuantity": "a",
    "AgentShare": "a",
    "NodalDistributionDemand": "n",
    "NodalDistributionTechnologyCapacity": "n",
    "NodalDistributionStorageCapacity": "n",
}


def is_floor(table):
    return table.kind is Kind.LIMIT and any(word in table.name for word in ("Min", "Lower", "Margin"))


def usual_range(table):
    low, high = BY_TABLE.get(table.name) or BY_UNIT.get(table.unit, (0.5, 1.5))
    factor = 1 if "y" in table.index or table.kind is not Kind.LIMIT else len(YEARS)
    if is_floor(table) and table.unit.split("/")[0] in ("power", "energy"):
        factor *= 12 if table.unit == "power" else 5
    if "rg" in table.index and table.unit != "share":
        factor *= len(REGIONS)
    if table.kind is Kind.AMOUNT and table.name not in BY_TABLE:
        factor /= 2
    return max(low * factor, table.range.low), min(high * factor, table.range.high)


class System:
    """`rows` holds parameters as {key: value}, and `records` the other tables. `alike` maps a name to its double."""

    def __init__(self, seed, alike=None):
        self.seed, self.alike, self.random = seed, alike or {}, random.Random(seed)
        self.rows, self.records, self.options = defaultdict(dict), defaultdict(list), {}
        self.units = {}  # multipliers that convert-units applies before it is solved
        # The members that `fill` covers unless it is told otherwise.
        self.members = dict.fromkeys(("r", "rr", "reg"), REGIONS) | {"y": YEARS, "v": YEARS, "l": SLICES}
        self.members |= {"t": "boiler", "f": "heat", "m": "run", "e": "co2", "rg": "both", "tg": "fossil"}
        self.add(REGION=REGIONS, YEAR=YEARS, TIMESLICE=SLICES, FUEL=["heat", "gas"], EMISSION=["co2"])
        self.add(MODE_OF_OPERATION=["run"], REGIONGROUP=["both"], RRGroup=[("both", r) for r in REGIONS])
        self.add(TECHNOLOGYGROUP=["fossil"], TTGroup=[("fossil", "boiler")])
        self.fill("YearSplit").fill("DiscountRate").fill("SpecifiedAnnualDemand", 9, 12)
        self.fill("SpecifiedDemandProfile", 0.1, 0.2).fill("SpecifiedDemandProfile", 0.5, 0.6, l="night")
        self.add(TECHNOLOGY=["well"]).fill("OutputActivityRatio", t="well", f="gas")
        self.fill("VariableCost", 0.2, 0.4, t="well")
        self.plant("boiler", "heat").fill("InputActivityRatio", f="gas")
        self.fill("EmissionActivityRatio").fill("ResidualCapacity")
        self.plant("solar", "heat").fill("AvailabilityFactor", t="solar")
        self.fill("AvailabilityFactor", 0.1, 0.2, t="solar", l="night")

    def contents(self):
        tables = {name: rows for name, rows in (*self.rows.items(), *self.records.items()) if rows}
        return repr([tables, self.options, self.units])

    def add(self, **records):
        for name, rows in records.items():
            self.records[name] += [row for row in rows if row not in self.records[name]]
        return self

    def plant(self, t, f):
        self.add(TECHNOLOGY=[t], FUEL=[f]).fill("OutputActivityRatio", t=t, f=f).fill("VariableCost", 0.1, 0.3, t=t)
        return self.fill("CapitalCost", t=t).fill("FixedCost", t=t).fill("OperationalLife", t=t)

    def tree(self, dimension, **children):
        return self.add(SetTree=[(dimension, child, parent) for parent in children for child in children[parent]])

    def fill(self, name, low=None, high=None, salt="", **members):
        """Rows for all combinations of the members. Values run in a straight line through the years."""
        table = PARAMETERS[name]
        low, high = usual_range(table) if low is None else (low, low if high is None else high)
        chosen = [(self.members | members)[column] for column in table.index]
        for key in product(*([each] if isinstance(each, str) else each for each in chosen)):
            at = dict(zip(table.index, key, strict=True))
            year = at.pop("y", None)
            series = f"{self.seed} {name} {salt} {at}"
            for member, double in self.alike.items():
                series = series.replace(member, double)
            draw = random.Random(series)
            first, last = draw.uniform(low, high), draw.uniform(low, high)
            if table.kind is Kind.LIMIT or name.startswith("Residual"):  # or what early years build may break a limit
                first, last = sorted([first, last], reverse=table.kind is Kind.AMOUNT)
            if table.range.whole:
                first = low if low == high else self._code(table, salt)
            steady = table.range.whole or name in SUMS_TO_ONE or year not in YEARS
            self.rows[name][key] = first if steady else first + (last - first) * (year - YEARS[0]) / 2
        return self

    def _code(self, table, salt):
        """One switch or code for the whole table, other than the one that holds anyway."""
        codes = [n for n in range(4) if n in table.range and n not in (table.absent, table.initial)]
        return random.Random(f"{self.seed} {table.name} {salt}").choice(codes)

    def normalize(self):
        for name, column in SUMS_TO_ONE.items():
            at, groups = PARAMETERS[name].index.index(column), defaultdict(list)
            for key in self.rows[name]:  # a node's name starts with that of its region
                groups[key[:at], key[at].rpartition(" ")[0], key[at + 1 :]].append(key)
            for keys in groups.values():
                total = sum(self.rows[name][key] for key in keys)
                self.rows[name].update({key: self.rows[name][key] / total for key in keys})
        return self

    def parents(self, dimension):
        return {node: parent for each, node, parent in self.records["SetTree"] if each == dimension}

    def resolve(self, fuels=None, **levels):
        """Sets levels in FuelResolution, for every fuel that is no parent unless `fuels` says which."""
        known = {row["f"]: row for row in self.records["FuelResolution"]}
        for f in fuels or (f for f in self.records["FUEL"] if f not in self.parents("FUEL").values()):
            known[f] = known.get(f, {"f": f}) | levels
        self.records["FuelResolution"] = list(known.values())
        return self


def the_well(system):
    """The table's rows are for the free supply chain, which the shortcuts balance once a year."""
    system.members |= {"t": "well", "f": "gas"}
    system.records["TTGroup"] = [("fossil", "well")]


def yearly_demand(system):
    system.rows["AccumulatedAnnualDemand"] = system.rows.pop("SpecifiedAnnualDemand")


def twin(system):
    """A boiler that differs only in its capacity, so that the shortcuts run the two as one."""
    system.plant("twin", "heat").fill("AvailabilityFactor", 0.8, 1, t="twin")
    for name in ("InputActivityRatio", "OutputActivityRatio", "EmissionActivityRatio", "VariableCost"):
        rows = system.rows[name]
        rows |= {(r, "twin", *rest): val for (r, t, *rest), val in rows.items() if t == "boiler"}


def region_tree(system):
    """The desert has no rows at all, so nothing may come to exist there."""
    system.records["REGION"].insert(0, "desert")
    system.tree("REGION", land=system.records["REGION"]).add(RRGroup=[("both", "desert")])


def technology_tree(system):
    system.plant("old", "heat").fill("VariableCost", 2, 3, t="old")
    system.tree("TECHNOLOGY", burners=[system.members["t"], "old"])


def fuel_tree(system):
    system.plant("stove", "local heat").tree("FUEL", warmth=["heat", "local heat"])
    system.fill("SpecifiedAnnualDemand", f="warmth").fill("SpecifiedDemandProfile", f="warmth")


def slice_tree(system):
    system.tree("TIMESLICE", day=SLICES[:2], dark=SLICES[2:])


def slice_groups(system):
    system.add(TSGROUP1=[("always", "", 1, 730)], TSGROUP2=[("day", "", 1, 4), ("dark", "", 2, 4)])
    system.add(LTsGroup=[("morning", 1, "day", "always"), ("noon", 2, "day", "always"), ("night", 1, "dark", "always")])
    system.fill("YearSplit", 1)


def periods(system):
    system.tree("YEAR", early=YEARS[:1], late=YEARS[1:])
    if system.random.random() < 0.5:
        system.resolve(timestep_invest=1)


def agents(system):
    system.members["a"] = ("owners", "tenants")
    system.add(AGENT=system.members["a"], AgentObjective=[("owners", "comfort", 0.3), ("tenants", "efficiency", 0.4)])
    system.fill("AgentQuantity", f="heat").fill("TechnologyComfort", t="solar").fill("TechnologyEfficiency", t="solar")


def vintages(system):
    system.add(TechnologyType=[(system.members["t"], "emerging")]).fill("EmissionActivityRatioByVintage")
    system.fill("OutputActivityRatioByVintage")


def storage(system):
    system.members["s"] = "water"
    keeps_level = "years" in system.options or system.random.random() < 0.5
    system.add(STORAGE=[("water", "", int(keeps_level))], MODE_OF_OPERATION=["charge"]).plant("tank", "heat")
    system.fill("CapitalCost", 0.1, 0.2, t="tank").fill("CapitalCostStorage", 0.2, 0.4).fill("OperationalLifeStorage")
    system.fill("InputActivityRatio", 1, 1.1, t="tank", f="heat", m="charge")
    system.fill("VariableCost", 0.01, 0.02, t="tank", m=("run", "charge")).fill("FixedCost", 0.01, 0.02, t="tank")
    system.fill("TechnologyToStorage", t="tank", m="charge").fill("TechnologyFromStorage", t="tank")


def calendar(system):
    system.members |= {"ls": "always", "ld": ("work", "rest"), "lh": SLICES[:2]}
    system.add(SEASON=[("always", "", 1)], DAYTYPE=[("work", "", 1), ("rest", "", 2)])
    system.add(DAILYTIMEBRACKET=[("morning", "", 1), ("noon", "", 2)])
    system.add(SliceCalendar=[(l, "always", "work", l) for l in SLICES[:2]] + [("night", "always", "rest", "morning")])
    system.fill("DaySplit").fill("DaysInDayType")


def learning(system, **members):
    for name in ("TL_SC0", "TL_CCAP0", "TL_CCAPM", "TL_PRAT"):
        system.fill(name, **members)
    system.fill("TL_SEG", 2, **members)


def user_constraints(system):
    """A ceiling on the technology that the table's rows are for, which solar can raise, and a floor on solar."""
    scopes = [system.random.choice(["year", "slice", "horizon"]) for _ in range(2)]
    system.members["uc"] = "ceiling"
    system.add(UserConstraint=[("ceiling", "", "<=", 12, scopes[0]), ("floor", "", ">=", 3, scopes[1])])
    system.fill("UserConstraintActivity").fill("UserConstraintActivity", -0.2, -0.1, t="solar")
    system.fill("UserConstraintProduction", uc="floor", t="solar", f="heat")


def selected_years(system):
    system.options["years"] = [[2020, 2022]]


def foresight(system):
    first, *rest = system.options.get("years", [YEARS])[0]
    system.options["years"] = [[first], rest]


def network(system):
    """In each region, a thin line and a candidate lead from a hub with most plants to a town with most demand."""
    system.members |= {"n": HUBS + TOWNS, "n1": HUBS, "n2": TOWNS, "tr": [f"{r} new" for r in REGIONS]}
    for r, hub, town in zip(REGIONS, HUBS, TOWNS, strict=True):
        old = (f"{r} old", hub, town, "heat", 2, 0.5, 2000, 0, 0.1, 0.02, 50, 0.9)
        new = (f"{r} new", hub, town, "heat", 8, 0.4, None, 1, 0.1, 0.01, 50, 0.95)
        system.add(NODE=[(hub, "", r), (town, "", r)], TransmissionLine=[old, new])
    system.fill("TransmissionModelingEnabled", 3).fill("TransmissionCapacityToActivityUnit")
    system.fill("NodalDistributionDemand").fill("NodalDistributionDemand", 2, 3, n=TOWNS)
    makers = sorted({t for _, t, f, *_ in system.rows["OutputActivityRatio"] if f == "heat"})
    system.fill("NodalDistributionTechnologyCapacity", t=makers)
    system.fill("NodalDistributionTechnologyCapacity", 1, 2, t=makers, n=HUBS)
    if "s" in system.members:
        system.fill("NodalDistributionStorageCapacity")


# In the order in which they are added.
FEATURES = (
    the_well,
    yearly_demand,
    twin,
    selected_years,
    foresight,
    region_tree,
    technology_tree,
    fuel_tree,
    slice_tree,
    slice_groups,
    periods,
    agents,
    vintages,
    storage,
    calendar,
    learning,
    user_constraints,
    network,
)
