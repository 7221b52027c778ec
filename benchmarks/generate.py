"""Plausible national power systems of any size, from a seed.

    python -m benchmarks.generate FILE [regions=6 years=25 slices=96 plants=16 ...]

Capacity is in GW, energy in PJ, money in millions and CO2 in Mt. Demand grows, the old plants close, and a carbon
limit tightens, so that most of the system is rebuilt.
"""

import math
import random
import sqlite3
from collections import defaultdict
from contextlib import closing
from dataclasses import asdict, dataclass, replace
from itertools import cycle, islice
from pathlib import Path
from typing import Any, NamedTuple

import click

import nemodb
from nemodb.tables import INPUTS

FIRST_YEAR = 2025
PJ_PER_GW = 31.536  # in a year


@dataclass(frozen=True)
class Shape:
    regions: int = 3
    years: int = 20
    slices: int = 48
    plants: int = 16  # in each region, besides fuel supply and the battery
    links: str = "lines"  # or "trade", or "none"
    new_lines: int = 0  # candidates, each built whole or not at all
    whole_units: int = 0  # how many kinds of plant are built in whole units
    exponents: int = 0  # how many kinds of plant have economies of scale
    storage: bool = True
    carry_over: bool = False  # stored energy may pass from one year to the next
    budget: bool = False  # limits on CO2 and on domestic gas over the whole period
    learners: int = 0
    segments: int = 6
    first_cost: int = 100  # of the learners, in per cent: at 70 several compete, at 130 few pay, and at 300 none does
    curve_end: int = 4  # TL_CCAPM, in multiples of the region's mean demand
    seed: int = 0

    def changed(self, settings: list[str]) -> Shape:
        """With settings such as `regions=6` or `budget=1`."""
        kinds = {name: type(value) for name, value in asdict(self).items()}
        changes: dict[str, Any] = {}
        for name, _, text in (setting.partition("=") for setting in settings):
            if name not in kinds or (kinds[name] is not str and not text.isdigit()):
                raise click.BadParameter(f"{name}={text}: give a whole number for one of {', '.join(kinds)}.")
            changes[name] = text if kinds[name] is str else kinds[name](int(text))
        if changes.get("links", self.links) not in ("lines", "trade", "none"):
            raise click.BadParameter("links is lines, trade or none.")
        return replace(self, **changes)


class Kind(NamedTuple):
    name: str
    capital: float
    fixed: float
    variable: float
    life: int
    fuel: str = ""
    efficiency: float = 1.0
    weather: str = ""
    existing: float = 0.0  # the first year's capacity, in multiples of mean demand
    potential: float = math.inf  # in the same unit
    yearly_fall: float = 0.0  # of capital cost
    captured: float = 0.0


# A scenario takes the first `plants` of these, and then further sites and designs of the same kinds.
KINDS = (
    Kind("ccgt", 950, 25, 1.0, 30, "gas", 0.56, existing=0.55),
    Kind("wind", 1450, 40, 0.0, 25, weather="wind", existing=0.15, potential=2.0, yearly_fall=0.01),
    Kind("solar", 850, 14, 0.0, 25, weather="sun", existing=0.1, potential=3.0, yearly_fall=0.02),
    Kind("coal", 1900, 45, 1.2, 40, "coal", 0.40, existing=0.6),
    Kind("offshore", 3100, 75, 0.0, 25, weather="sea", potential=2.0, yearly_fall=0.015),
    Kind("ocgt", 520, 14, 1.5, 25, "gas", 0.37, existing=0.3),
    Kind("hydro", 2900, 45, 0.3, 60, weather="river", existing=0.2, potential=0.35),
    Kind("nuclear", 6200, 125, 2.6, 50, existing=0.1),
    Kind("biomass", 2600, 80, 1.4, 30, "wood", 0.34),
    Kind("gas_ccs", 2100, 55, 1.8, 30, "gas", 0.48, yearly_fall=0.008, captured=0.9),
    Kind("geothermal", 4600, 120, 0.4, 30, potential=0.08),
    Kind("diesel", 450, 12, 2.5, 20, "oil", 0.35, existing=0.08),
)
# Price, and CO2 per PJ.
FUELS = {"gas": (7.5, 0.056), "coal": (3.0, 0.095), "oil": (14.0, 0.074), "wood": (6.5, 0.0)}
# The size of a unit, for the kinds that may get whole units or economies of scale.
UNITS = {"ccgt_1": 0.4, "nuclear_1": 1.2, "coal_1": 0.6, "ocgt_1": 0.15, "gas_ccs_1": 0.4}
# New designs that cost too much at first: what they improve on, and their first cost as a multiple of its.
LEARNERS = (("solar", 1.35), ("offshore", 1.1), ("wind", 1.3))


def generate(path: Path, shape: Shape) -> Path:
    nemodb.create(path, replace=True)
    with closing(sqlite3.connect(path)) as connection, connection:
        for name, rows in _Country(shape).tables.items():
            columns = [f'"{c.name}"' for c in INPUTS[name].columns if (c.name, c.type) != ("id", "INTEGER")]
            width = len(rows[0])
            statement = f'INSERT INTO "{name}" ({", ".join(columns[:width])}) VALUES ({", ".join("?" * width)})'
            connection.executemany(statement, rows)
    return path


class Slice(NamedTuple):
    name: str
    day: tuple[int, int]  # season, and day within it
    season: float  # 1 in midwinter, -1 in midsummer
    hour: float


class _Country:
    def __init__(self, shape: Shape) -> None:
        self.shape, self.random = shape, random.Random(shape.seed)
        self.tables: dict[str, list[tuple[Any, ...]]] = defaultdict(list)
        self.years = range(FIRST_YEAR, FIRST_YEAR + shape.years)
        self.loads = {f"R{i + 1}": self.random.uniform(3, 12) for i in range(shape.regions)}  # mean demand in GW
        self.technologies: dict[str, None] = {}
        self.slices = self.calendar()
        self.add_sets()
        for r in self.loads:
            self.add_demand(r)
            self.add_fuel_supply(r)
            self.add_plants(r)
            self.add_carbon_limits(r)
            if shape.storage:
                self.add_battery(r)
        self.add_learners()
        self.add_links()
        self.tables["TECHNOLOGY"] = [(t,) for t in self.technologies]

    def add(self, table: str, *row: Any) -> None:
        self.tables[table].append(row)

    def around(self, value: float, spread: float = 0.1) -> float:
        return value * self.random.uniform(1 - spread, 1 + spread)

    def calendar(self) -> list[Slice]:
        """Up to four seasons, each of as few typical days as give at most 24 slices a day."""
        count = self.shape.slices
        seasons = next(n for n in (4, 2, 1) if count % n == 0 and (count >= 4 * n or n == 1))
        self.per_day = max(n for n in range(1, 25) if count // seasons % n == 0)
        days, slices = count // seasons // self.per_day, []
        for day in range(days):
            self.add("TSGROUP2", f"D{day + 1}", None, day + 1, 1)
        for season in range(seasons):
            self.add("TSGROUP1", f"S{season + 1}", None, season + 1, 8760 / count)
            for day, part in ((day, part) for day in range(days) for part in range(self.per_day)):
                name, hour = f"S{season + 1}D{day + 1}H{part + 1:02}", 24 * (part + 0.5) / self.per_day
                slices.append(Slice(name, (season, day), math.cos(2 * math.pi * season / seasons), hour))
                self.add("LTsGroup", name, part + 1, f"D{day + 1}", f"S{season + 1}")
                self.add("YearSplit", name, "all", 1 / count)
        return slices

    def add_sets(self) -> None:
        sets: dict[str, Any] = {
            "REGION": self.loads,
            "YEAR": self.years,
            "TIMESLICE": [each.name for each in self.slices],
            "FUEL": ["power", *FUELS, "raw_gas"],
            "MODE_OF_OPERATION": ["run", "charge"] if self.shape.storage else ["run"],
            "EMISSION": ["CO2"],
        }
        self.tables.update({name: [(member,) for member in members] for name, members in sets.items()})
        self.add("DiscountRate", "all", 0.06)

    def add_demand(self, r: str) -> None:
        growth, heating = self.random.uniform(0.01, 0.03), self.random.uniform(-0.05, 0.18)
        for y in self.years:
            self.add("SpecifiedAnnualDemand", r, "power", y, self.loads[r] * PJ_PER_GW * (1 + growth) ** _age(y))
            self.add("AccumulatedAnnualDemand", r, "gas", y, 0.4 * self.loads[r] * PJ_PER_GW * 0.985 ** _age(y))
        levels = [
            self.around(0.75 + heating * l.season + 0.3 * _bump(l.hour, 11, 4) + 0.45 * _bump(l.hour, 19, 2.5), 0.04)
            for l in self.slices
        ]
        for l, level in zip(self.slices, levels, strict=True):
            self.add("SpecifiedDemandProfile", r, "power", l.name, "all", level / sum(levels))

    def add_supplier(self, r: str, t: str, fuel: str, price: float, yearly_rise: float = 0.0) -> None:
        """As in most national models, it has capacity like any technology, but that costs nothing."""
        self.technologies[t] = None
        self.add("OutputActivityRatio", r, t, fuel, "run", "all", 1)
        for y in self.years:
            self.add("VariableCost", r, t, "run", y, price * (1 + yearly_rise) ** _age(y))

    def add_fuel_supply(self, r: str) -> None:
        energy = self.loads[r] * PJ_PER_GW
        for fuel, (price, _) in FUELS.items():
            self.add_supplier(r, f"buy_{fuel}", fuel, self.around(price), self.random.uniform(0, 0.015))
        self.add_supplier(r, "gas_field", "raw_gas", self.around(3.5))
        self.add_supplier(r, "gas_works", "gas", 0.6)
        self.add("InputActivityRatio", r, "gas_works", "raw_gas", "run", "all", 1.06)
        field = self.around(0.5 * energy, 0.6)
        self.add("TotalTechnologyAnnualActivityUpperLimit", r, "gas_field", "all", field)
        self.add("TotalTechnologyAnnualActivityUpperLimit", r, "buy_wood", "all", self.around(0.3 * energy, 0.5))
        if self.shape.budget:
            self.add("TotalTechnologyModelPeriodActivityUpperLimit", r, "gas_field", 0.6 * field * len(self.years))

    def add_plants(self, r: str) -> None:
        load = self.loads[r]
        for i, kind in enumerate(islice(cycle(KINDS), self.shape.plants)):
            t = f"{kind.name}_{i // len(KINDS) + 1}"
            self.add_plant(r, t, kind)
            capital, existing = self.around(kind.capital), self.around(kind.existing * load, 0.4) * (i < len(KINDS))
            closes = self.random.uniform(0.4, 0.9) * kind.life
            for y in self.years:
                self.add("CapitalCost", r, t, y, capital * (1 - kind.yearly_fall) ** _age(y))
                if (left := existing * (1 - _age(y) / closes)) > 0:
                    self.add("ResidualCapacity", r, t, y, left)
            if math.isfinite(kind.potential):
                self.add("TotalAnnualMaxCapacity", r, t, "all", max(existing, self.around(kind.potential * load, 0.4)))
            if not kind.weather:
                self.add("ReserveMarginTagTechnology", r, t, "power", "all", 0.9)
            if t in list(UNITS)[: self.shape.whole_units]:
                self.add("CapacityOfOneTechnologyUnit", r, t, "all", UNITS[t])
            if t in list(UNITS)[: self.shape.exponents]:
                self.add("CapitalCostExponent", r, t, "all", 0.9)
        self.add("ReserveMargin", r, "power", "all", 1.1)

    def add_plant(self, r: str, t: str, kind: Kind) -> None:
        self.technologies[t] = None
        self.add("OutputActivityRatio", r, t, "power", "run", "all", 1)
        self.add("CapacityToActivityUnit", r, t, PJ_PER_GW)
        self.add("OperationalLife", r, t, kind.life)
        self.add("FixedCost", r, t, "all", self.around(kind.fixed))
        self.add("VariableCost", r, t, "run", "all", self.around(kind.variable))
        if kind.fuel:
            burnt = 1 / self.around(kind.efficiency, 0.06)
            self.add("InputActivityRatio", r, t, kind.fuel, "run", "all", burnt)
            if emitted := burnt * FUELS[kind.fuel][1] * (1 - kind.captured):
                self.add("EmissionActivityRatio", r, t, "CO2", "run", "all", emitted)
        if kind.weather:
            for l, share in zip(self.slices, self.weather(kind.weather), strict=True):
                self.add("AvailabilityFactor", r, t, l.name, "all", round(min(max(share, 0.0), 1.0), 4))
            self.add("ReserveMarginTagTechnology", r, t, "power", "all", 0.5 if kind.weather == "river" else 0.1)
        else:
            self.add("AvailabilityFactor", r, t, "all", "all", round(self.around(0.9, 0.04), 3))
        if self.shape.links == "lines":
            self.add("NodalDistributionTechnologyCapacity", f"{r}_grid", t, "all", 1)

    def weather(self, source: str) -> list[float]:
        """Each site has its own profile."""
        quality, noon, gust, shares = self.around(1, 0.2), self.around(12.5, 0.06), 0.0, []
        days = {day: self.around(1, 0.25) for day in dict.fromkeys(l.day for l in self.slices)}
        for l in self.slices:
            gust = 0.75 * gust + self.random.gauss(0, 0.33)
            daylight = max(0.0, math.cos(math.pi * min(1.0, abs(l.hour - noon) / (12 - 3 * l.season))))
            share = {
                "sun": 0.66 * daylight * (1 - 0.25 * l.season),
                "wind": 0.29 * (1 + 0.25 * l.season) * math.exp(gust),
                "sea": 0.44 * (1 + 0.2 * l.season) * math.exp(0.7 * gust),
                "river": 0.5 - 0.15 * l.season,
            }[source]
            shares.append(quality * days[l.day] * share)
        return shares

    def add_battery(self, r: str) -> None:
        self.technologies["inverter"] = None
        self.tables["STORAGE"] = [("battery", None, int(not self.shape.carry_over), 0, 0)]
        self.add("InputActivityRatio", r, "inverter", "power", "charge", "all", 1.14)
        self.add("OutputActivityRatio", r, "inverter", "power", "run", "all", 1)
        self.add("TechnologyToStorage", r, "inverter", "battery", "charge", 1)
        self.add("TechnologyFromStorage", r, "inverter", "battery", "run", 1)
        self.add("CapacityToActivityUnit", r, "inverter", PJ_PER_GW)
        self.add("OperationalLife", r, "inverter", 15)
        self.add("OperationalLifeStorage", r, "battery", 15)
        self.add("ReserveMarginTagTechnology", r, "inverter", "power", "all", 0.5)
        # A slice counts as one hour of storage, so where it stands for several, each unit stored stands for as many.
        per_pj = self.around(190) / 0.0036 * 24 / self.per_day
        for y in self.years:
            self.add("CapitalCost", r, "inverter", y, 260 * 0.98 ** _age(y))
            self.add("CapitalCostStorage", r, "battery", y, per_pj * 0.965 ** _age(y))
        if self.shape.links == "lines":
            self.add("NodalDistributionTechnologyCapacity", f"{r}_grid", "inverter", "all", 1)
            self.add("NodalDistributionStorageCapacity", f"{r}_grid", "battery", "all", 1)

    def add_carbon_limits(self, r: str) -> None:
        """From about what the old plants emit, down by 3.4 % of that a year to a floor that gas alone can meet."""
        first = self.around(0.17 * self.loads[r] * PJ_PER_GW)
        floor = 0.15 if self.shape.plants >= 10 else 0.9
        limits = [first * max(floor * (1 if floor < 0.5 else 1.03 ** _age(y)), 1 - 0.034 * _age(y)) for y in self.years]
        for y, limit in zip(self.years, limits, strict=True):
            self.add("AnnualEmissionLimit", r, "CO2", y, limit)
        if self.shape.budget:
            self.add("ModelPeriodEmissionLimit", r, "CO2", 0.55 * sum(limits))

    def add_learners(self) -> None:
        """Each is built in one region. It pays only if enough of it is built, so that ignoring learning misleads."""
        for i, (name, premium), r in zip(range(self.shape.learners), cycle(LEARNERS), cycle(self.loads)):
            kind, t = next(kind for kind in KINDS if kind.name == name), f"new_{name}_{i + 1}"
            self.add_plant(r, t, kind)
            self.add("TL_SC0", r, t, premium * kind.capital * self.shape.first_cost / 100)
            self.add("TL_CCAP0", r, t, 0.1 * self.loads[r])
            self.add("TL_CCAPM", r, t, self.shape.curve_end * self.loads[r])
            self.add("TL_PRAT", r, t, self.around(0.84, 0.03))
            self.add("TL_SEG", r, t, self.shape.segments)

    def add_links(self) -> None:
        """The regions lie in a ring."""
        regions = list(self.loads)
        pairs = list(zip(regions, regions[1:] + regions[:1], strict=True))[: len(regions) - (len(regions) < 3)]
        if self.shape.links == "trade":
            for a, b in pairs:
                self.tables["TradeRoute"] += [(a, b, "power", "all", 1), (b, a, "power", "all", 1)]
        if self.shape.links != "lines":
            return
        for r in regions:
            self.add("NODE", f"{r}_grid", None, r)
            self.add("NodalDistributionDemand", f"{r}_grid", "power", "all", 1)
            self.add("TransmissionModelingEnabled", r, "power", "all", 3)
            self.add("TransmissionCapacityToActivityUnit", r, "power", PJ_PER_GW / 1000)
        candidates = list(islice(cycle(pairs), self.shape.new_lines))
        for i, (a, b) in enumerate(pairs + candidates):
            megawatts = self.around(250 * min(self.loads[a], self.loads[b]), 0.4)
            built, cost = (FIRST_YEAR - 10, 0.0) if i < len(pairs) else (None, self.around(0.2 * megawatts, 0.5))
            ends = (f"{a}_grid", f"{b}_grid")
            self.add("TransmissionLine", f"L{i + 1}", *ends, "power", megawatts, None, built, cost, 0, 0.05, 80, 0.97)


def _age(y: int) -> int:
    return y - FIRST_YEAR


def _bump(hour: float, centre: float, width: float) -> float:
    return math.exp(-(((hour - centre) / width) ** 2))


@click.command(help=__doc__)
@click.argument("file", type=click.Path(path_type=Path))
@click.argument("settings", nargs=-1)
def main(file: Path, settings: tuple[str, ...]) -> None:
    if file.exists():
        raise click.UsageError(f"{file} exists. Give a new name.")
    generate(file, Shape().changed(list(settings)))


if __name__ == "__main__":
    main()
