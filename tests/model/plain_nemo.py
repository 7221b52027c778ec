"""A second opinion: NEMO's rules without nodes, as one dense matrix for scipy. It shares no code with nemodb.

It is written to be read, not to be quick: nothing is left out or merged, and costs are added up calendar year by
calendar year. Where NEMO has a defect it follows nemodb's documentation, and says so.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise, product

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

HOURS = 8760


class Sum:
    """Coefficients by column. The key None holds the constant."""

    def __init__(self, terms):
        self.terms = terms

    def __add__(self, other):
        terms = defaultdict(float, self.terms)
        for column, coefficient in (other.terms if isinstance(other, Sum) else {None: other}).items():
            terms[column] += coefficient
        return Sum(terms)

    def __mul__(self, factor):
        return Sum({column: coefficient * factor for column, coefficient in self.terms.items()})

    def __sub__(self, other):
        return self + other * -1

    def __rsub__(self, other):
        return self * -1 + other

    __radd__, __rmul__ = __add__, __mul__


class Program:
    """A linear program whose variables are all at least 0."""

    def __init__(self):
        self.cost, self._rows, self._whole = Sum({}), [], []

    def variable(self, whole=False):
        self._whole.append(whole)
        return Sum({len(self._whole) - 1: 1.0})

    def at_most(self, left, right):
        self._rows.append(Sum({}) + left - right)

    def equal(self, left, right):
        self.at_most(left, right)
        self.at_most(right, left)

    def minimum(self):
        """None if it is infeasible."""
        matrix = np.zeros((len(self._rows) + 1, len(self._whole) + 1))  # the cost and the constants come last
        for i, row in enumerate([*self._rows, self.cost]):
            for column, coefficient in row.terms.items():
                matrix[i, -1 if column is None else column] = coefficient
        found = milp(
            matrix[-1, :-1],
            constraints=LinearConstraint(matrix[:-1, :-1], ub=-matrix[:-1, -1]),
            bounds=Bounds(0, np.inf),
            integrality=self._whole,
            options={"mip_rel_gap": 1e-9},
        )
        assert found.status in (0, 2), found.message
        return found.fun + matrix[-1, -1] if found.status == 0 else None


@dataclass
class Data:
    """A scenario with every row written out."""

    regions: list
    years: list  # without gaps
    modelled: list
    seasons: dict  # group 1 -> multiplier, in order of time
    days: dict  # the same for group 2
    hours: dict  # (group 1, group 2) -> its slices in order
    fuels: dict  # fuel -> whether it is balanced in every slice
    technologies: list
    modes: list
    emissions: list
    storages: dict  # storage -> the spans that must end as they began, among "year", "season" and "day"
    region_groups: dict
    technology_groups: dict
    rows: dict = field(default_factory=lambda: defaultdict(dict))  # table -> index -> value
    defaults: dict = field(default_factory=dict)

    @property
    def slices(self):
        return [name for block in product(self.seasons, self.days) for name in self.hours[block]]

    def given(self, table, *index):
        return self.rows[table].get(index, self.defaults.get(table))

    def __call__(self, table, *index):
        return self.given(table, *index) or 0


def least_cost(data):
    """The total discounted cost of the best plan; None if there is no plan."""
    return _Nemo(data).program.minimum()


class _Nemo:
    def __init__(self, data):
        self.data, self.program = data, Program()
        self.first, self.last = data.years[0], data.years[-1]
        self.previous = {later: earlier for earlier, later in pairwise(data.modelled)}
        self.span = {y: y - self.previous.get(y, self.first - 1) for y in data.modelled}
        self.new, self.capacity, self.subsidy = {}, {}, {}
        self.new_storage, self.storage = {}, {}
        self.rate, self.activity = defaultdict(float), defaultdict(float)
        self.trade = defaultdict(float)
        for r, t in product(data.regions, data.technologies):
            for y in data.modelled:
                self.build(r, t, y)
                self.run(r, t, y)
            self.running_costs(r, t)
        for r, s in product(data.regions, data.storages):
            self.store(r, s)
        for f, y in product(data.fuels, data.modelled):
            self.balance(f, y)
            self.policies(f, y)
        self.limits()

    # Time and money

    def discount(self, r, time):
        return (1 + self.data("DiscountRate", r)) ** (self.first - time)

    def calendar(self, by_year, before_first=None):
        """For each calendar year: it, the modelled year that stands for it, and the amount on the line between."""
        for year in self.data.years:
            y = min((y for y in self.data.modelled if y >= year), default=self.data.modelled[-1])
            if y in self.previous:
                earlier = by_year[self.previous[y]]
            else:
                earlier = by_year[y] if before_first is None else before_first
            back = max(y - year, 0) / self.span[y]
            yield year, y, earlier * back + by_year[y] * (1 - back)

    def invest(self, r, y, principal, life, interest):
        d = self.data("DiscountRate", r)
        if interest:
            yearly_interest = interest / (1 - (1 + interest) ** -life) - 1 / life
            principal = principal * (1 + yearly_interest * sum((1 + d) ** -k for k in range(1, life + 1)))
        used = self.last - y + 1
        if life <= used:
            left = 0
        elif self.data("DepreciationMethod", r) == 1 and d:
            left = 1 - ((1 + d) ** used - 1) / ((1 + d) ** life - 1)
        else:
            left = 1 - used / life
        paid = sum(self.discount(r, y - back) for back in range(self.span[y])) / self.span[y]
        self.program.cost += principal * (paid - left * self.discount(r, self.last + 1))

    def running_costs(self, r, t):
        data, years = self.data, self.data.modelled
        capacity = {y: self.capacity[r, t, y] for y in years}
        due = [
            (year, amount * data("FixedCost", r, t, y))
            for year, y, amount in self.calendar(capacity, data("ResidualCapacity", r, t, self.first))
        ]
        for m in data.modes:
            activity = {y: self.activity[r, t, m, y] for y in years}
            due += [(year, amount * data("VariableCost", r, t, m, y)) for year, y, amount in self.calendar(activity)]
        for e in data.emissions:
            penalty = {y: self.emitted(r, t, e, y) * data("EmissionsPenalty", r, e, y) for y in years}
            due += [(year, amount) for year, _, amount in self.calendar(penalty)]
        self.program.cost += sum(amount * self.discount(r, year + 0.5) for year, amount in due)

    # Technologies

    def build(self, r, t, y):
        data, program, life = self.data, self.program, self.data("OperationalLife", r, t)
        size = data("CapacityOfOneTechnologyUnit", r, t, y)
        new = self.new[r, t, y] = program.variable(whole=bool(size)) * (size or 1)
        standing = sum(self.new[r, t, v] for v in data.modelled if 0 <= y - v < life)
        self.capacity[r, t, y] = standing + data("ResidualCapacity", r, t, y)
        subsidy = self.subsidy[r, t, y] = program.variable()
        program.at_most(subsidy, new * data("TechnologySubsidy", r, t, y))
        principal = new * data("CapitalCost", r, t, y) - subsidy
        self.invest(r, y, principal, life, data("InterestRateTechnology", r, t, y))

    def run(self, r, t, y):
        data, program = self.data, self.program
        touched = [
            (m, f)
            for m, f in product(data.modes, data.fuels)
            if data("InputActivityRatio", r, t, f, m, y) or data("OutputActivityRatio", r, t, f, m, y)
        ]
        modes = list(dict.fromkeys(m for m, _ in touched))
        full = self.capacity[r, t, y] * data("CapacityToActivityUnit", r, t)
        available = {l: full * data("AvailabilityFactor", r, t, l, y) for l in data.slices}
        if not any(data.fuels[f] for _, f in touched):
            self.activity.update({(r, t, m, y): program.variable() for m in modes})
            program.at_most(self.total_activity(r, t, y), self.over_year(available, y))
            return
        for m in modes:
            rates = {l: program.variable() for l in data.slices}
            self.rate.update({(r, t, m, l, y): rate for l, rate in rates.items()})
            self.activity[r, t, m, y] = self.over_year(rates, y)
            for before, l in self.ramps(r):
                if (ramp := data.given("RampRate", r, t, y, l)) not in (None, 1):
                    program.at_most(rates[l] - rates[before], available[l] * ramp)
                    program.at_most(rates[before] - rates[l], available[l] * ramp)
        for l in data.slices:
            running = sum(self.rate[r, t, m, l, y] for m in modes)
            program.at_most(running, available[l])
            program.at_most(available[l] * data("MinimumUtilization", r, t, l, y), running)

    def ramps(self, r):
        """Neighbouring slices that share as many of their groups as RampingReset asks."""
        depth = self.data.given("RampingReset", r)
        groups = {l: block[: 2 if depth is None else depth] for block, hours in self.data.hours.items() for l in hours}
        return [(before, l) for before, l in pairwise(self.data.slices) if groups[before] == groups[l]]

    def over_year(self, rates, y):
        return sum(rate * self.data("YearSplit", l, y) for l, rate in rates.items())

    def total_activity(self, r, t, y):
        return sum(self.activity[r, t, m, y] for m in self.data.modes)

    def emitted(self, r, t, e, y):
        return sum(
            self.activity[r, t, m, y] * self.data("EmissionActivityRatio", r, t, e, m, y) for m in self.data.modes
        )

    def flow(self, side, r, f, y, l=None, counts=lambda t, m: 1):
        """Input or Output of a fuel: the rate in a slice, or else the amount in the year."""
        return sum(
            (self.activity[r, t, m, y] if l is None else self.rate[r, t, m, l, y]) * ratio
            for t, m in product(self.data.technologies, self.data.modes)
            if (ratio := self.data(f"{side}ActivityRatio", r, t, f, m, y) * counts(t, m))
        )

    # Storage

    def store(self, r, s):
        data, program, life = self.data, self.program, self.data("OperationalLifeStorage", r, s)
        year_end = {}
        for y in data.modelled:
            new = self.new_storage[r, s, y] = program.variable()
            residual, floor = data("ResidualStorageCapacity", r, s, y), data("MinStorageCharge", r, s, y)
            standing = sum(self.new_storage[r, s, v] for v in data.modelled if 0 <= y - v < life)
            self.storage[r, s, y] = standing + residual
            self.invest(r, y, new * data("CapitalCostStorage", r, s, y), life, data("InterestRateStorage", r, s, y))
            if (hours := data.given("StorageFullLoadHours", r, s, y)) is not None:
                takers = dict.fromkeys(t for t, _ in self.linked("From", r, s))
                power = sum(self.new[r, t, y] * data("CapacityToActivityUnit", r, t) for t in takers)
                program.equal(new, power * (hours / HOURS))
            if y not in self.previous:
                start = new * floor + data("StorageLevelStart", r, s) * residual
            elif self.span[y] == 1:
                rise = max(residual - data("ResidualStorageCapacity", r, s, y - 1), 0)
                start = year_end[y - 1] + (new + rise) * floor
            else:  # NEMO would start old capacity below its own minimum
                start = self.storage[r, s, y] * floor
            year_end[y] = self.levels(r, s, y, start)

    def linked(self, way, r, s):
        pairs = product(self.data.technologies, self.data.modes)
        return [(t, m) for t, m in pairs if self.data(f"Technology{way}Storage", r, t, s, m) == 1]

    def levels(self, r, s, y, start):
        data, program, capacity = self.data, self.program, self.storage[r, s, y]
        closed = next((span for span in ("day", "season", "year") if span in data.storages[s]), None)
        net = dict.fromkeys(data.slices, 0)
        for l, (way, word, sign) in product(data.slices, (("To", "Charge", 1), ("From", "Discharge", -1))):
            rate = sum(self.rate[r, t, m, l, y] for t, m in self.linked(way, r, s))
            self.cap(rate, f"StorageMax{word}Rate", r, s)
            net[l] += rate * sign

        def reach(level):
            program.at_most(level, capacity)
            program.at_most(capacity * data("MinStorageCharge", r, s, y), level)
            return level

        def repeat(span, began, once, times):
            if span == closed:
                program.equal(once, began)
            return reach(began + (once - began) * times)

        level = start
        for season, weeks in data.seasons.items():
            season_began = level
            for day, days in data.days.items():
                day_began = level
                for l in data.hours[season, day]:
                    level = reach(level + net[l] * (1 / HOURS))
                level = repeat("day", day_began, level, days)
            level = repeat("season", season_began, level, weeks)
        end = start + self.over_year(net, y)
        program.at_most(0, end)
        if closed == "year":
            program.equal(end, start)
        return end

    # Fuels

    def balance(self, f, y):
        data, program = self.data, self.program
        steps = data.slices if data.fuels[f] else [None]
        for r, rr, l in product(data.regions, data.regions, steps):
            if r != rr and data("TradeRoute", r, rr, f, y) == 1:
                self.trade[r, rr, f, l, y] = program.variable()
        for r in data.regions:
            spare = 0
            for l in steps:
                width = 1 if l is None else data("YearSplit", l, y)
                share = 1 if l is None else data("SpecifiedDemandProfile", r, f, l, y)
                imports = sum(self.trade[rr, r, f, l, y] - self.trade[r, rr, f, l, y] for rr in data.regions)
                made = (self.flow("Output", r, f, y, l) - self.flow("Input", r, f, y, l)) * width
                surplus = made + imports - share * data("SpecifiedAnnualDemand", r, f, y)
                program.at_most(0, surplus)
                spare += surplus
            program.at_most(data("AccumulatedAnnualDemand", r, f, y), spare)

    def generation(self, regions, f, y, renewable=False):
        def of_region(r):
            discharging = {pair for s in self.data.storages for pair in self.linked("From", r, s)}

            def counts(t, m):
                return 0 if (t, m) in discharging else self.data("RETagTechnology", r, t, y) if renewable else 1

            return self.flow("Output", r, f, y, counts=counts)

        return sum(map(of_region, regions))

    def policies(self, f, y):
        data, program = self.data, self.program
        targets = [("", r, [r]) for r in data.regions] + [("RG", *group) for group in data.region_groups.items()]
        for suffix, name, regions in targets:
            if target := data(f"REMinProductionTarget{suffix}", name, f, y):
                program.at_most(self.generation(regions, f, y) * target, self.generation(regions, f, y, True))
        for r in data.regions:
            generation = self.generation([r], f, y)
            for t in data.technologies:
                own = self.flow("Output", r, f, y, counts=lambda other, m, t=t: other == t)
                if least := data("MinShareProduction", r, t, f, y):
                    program.at_most(generation * least, own)
                if (most := data.given("MaxShareProduction", r, t, f, y)) is not None:
                    program.at_most(own, generation * most)
            if (margin := data("ReserveMargin", r, f, y)) > 1:
                firm = sum(
                    self.capacity[r, t, y]
                    * (data("ReserveMarginTagTechnology", r, t, f, y) * data("CapacityToActivityUnit", r, t))
                    for t in data.technologies
                )
                for l in data.slices:
                    program.at_most(self.flow("Output", r, f, y, l) * margin, firm)

    # Limits

    def cap(self, amount, table, *index, times=1):
        if (most := self.data.given(table, *index)) is not None:
            self.program.at_most(amount, most * times)

    def between(self, amount, lower, upper, *index, times=1):
        if (least := self.data(lower, *index)) > 0:
            self.program.at_most(least * times, amount)
        self.cap(amount, upper, *index, times=times)

    def capacity_limits(self, suffix, index, total, new):
        for word, amount, times in (("", total, 1), ("Investment", new, self.span[index[-1]])):
            tables = (f"TotalAnnual{side}Capacity{word}{suffix}" for side in ("Min", "Max"))
            self.between(amount, *tables, *index, times=times)

    def over_horizon(self, by_year):
        return sum(amount for _, _, amount in self.calendar(by_year))

    def limits(self):
        data, years = self.data, self.data.modelled
        scopes = [("", r, t, [(r, t)]) for r, t in product(data.regions, data.technologies)]
        for (rg, regions), t in product(data.region_groups.items(), data.technologies):
            scopes.append(("RG", rg, t, [(r, t) for r in regions]))
        for r, (tg, technologies) in product(data.regions, data.technology_groups.items()):
            scopes.append(("TG", r, tg, [(r, t) for t in technologies]))
        for (suffix, where, what, sites), y in product(scopes, years):
            total, new, subsidy = (
                sum(of[*site, y] for site in sites) for of in (self.capacity, self.new, self.subsidy)
            )
            self.capacity_limits(suffix, (where, what, y), total, new)
            if suffix != "RG":
                self.cap(subsidy, "MaxSubsidyPerTechnology" + ("Group" if suffix else ""), where, what, y)
        for index in product(data.regions, data.storages, years):
            self.capacity_limits("Storage", index, self.storage[index], self.new_storage[index])
        for r, y in product(data.regions, years):
            self.cap(sum(self.subsidy[r, t, y] for t in data.technologies), "MaxSubsidyPerRegion", r, y)

        for r, t in product(data.regions, data.technologies):
            activity = {y: self.total_activity(r, t, y) for y in years}
            amounts = [("Annual", activity[y], (r, t, y)) for y in years]
            for span, amount, index in [*amounts, ("ModelPeriod", self.over_horizon(activity), (r, t))]:
                self.between(
                    amount, *(f"TotalTechnology{span}Activity{side}Limit" for side in ("Lower", "Upper")), *index
                )
        for r, e in product(data.regions, data.emissions):
            emitted = {
                y: sum(self.emitted(r, t, e, y) for t in data.technologies) + data("AnnualExogenousEmission", r, e, y)
                for y in years
            }
            for y in years:
                self.cap(emitted[y], "AnnualEmissionLimit", r, e, y)
            overall = self.over_horizon(emitted) + data("ModelPeriodExogenousEmission", r, e)
            self.cap(overall, "ModelPeriodEmissionLimit", r, e)
