"""Random scenarios have the same optimum in nemodb as in models that share no code with it."""

import random
from dataclasses import dataclass
from itertools import product

import pytest
from pytest import approx

from nemodb import ScenarioError
from tests.model.plain_nemo import HOURS, Data, Program, least_cost
from tests.support import Case, power_system, seeds

# (technology, mode) -> inputs and outputs. `import` is dear and clean, and keeps most scenarios feasible.
RECIPES = {
    ("well", "one"): ({}, {"gas": 1}),
    ("turbine", "one"): ({"gas": 2}, {"power": 1}),
    ("turbine", "two"): ({"gas": 2.5}, {"power": 0.8, "heat": 1}),
    ("engine", "one"): ({"gas": 2}, {"power": 1}),
    ("engine", "two"): ({"gas": 2.5}, {"power": 0.8, "heat": 1}),
    ("boiler", "one"): ({"gas": 1.1}, {"heat": 1}),
    ("sun", "one"): ({}, {"power": 1}),
    ("battery", "one"): ({"power": 1.1}, {}),
    ("battery", "two"): ({}, {"power": 0.9}),
    ("import", "one"): ({}, {"power": 1}),
    ("import", "two"): ({}, {"heat": 1}),
}
PLANTS = ["turbine", "engine", "boiler", "sun"]
# Defaults that ask for nothing, as LEAP writes them.
IDLE_DEFAULTS = {
    **dict.fromkeys(("InputActivityRatio", "OutputActivityRatio", "EmissionActivityRatio", "TradeRoute"), 0),
    **dict.fromkeys(("SpecifiedAnnualDemand", "SpecifiedDemandProfile", "ResidualCapacity", "MinimumUtilization"), 0),
    **dict.fromkeys(("TechnologyToStorage", "TechnologyFromStorage", "InterestRateTechnology", "ReserveMargin"), 0),
    **dict.fromkeys(("TotalAnnualMinCapacity", "REMinProductionTarget", "MinShareProduction"), 0),
    **dict.fromkeys(("TotalAnnualMaxCapacity", "TotalAnnualMaxCapacityInvestment", "AnnualEmissionLimit"), 99999),
    **dict.fromkeys(("TotalTechnologyAnnualActivityUpperLimit", "StorageMaxChargeRate"), 99999),
    "RampRate": 1,
}


def random_data(seed):
    rng = random.Random(seed)
    years = list(range(2020, 2025))
    regions = ["N", "S"][: rng.choice((1, 1, 2))]
    days = {"work": 5, "rest": 2}
    weeks = HOURS / (2 * sum(days.values()))
    seasons = {"winter": 0.4 * weeks, "summer": 0.6 * weeks}
    data = Data(
        regions,
        years,
        sorted(rng.sample(years, rng.choice((2, 3)))),
        seasons,
        days,
        {block: ["-".join((*block, hour)) for hour in ("am", "pm")] for block in product(seasons, days)},
        {"power": True, "heat": rng.random() < 0.6, "gas": rng.random() < 0.6},
        list(dict.fromkeys(t for t, _ in RECIPES)),
        ["one", "two"],
        ["co2"],
        {"tank": [span for span in ("year", "season", "day") if rng.random() < 0.3]},
        {"land": regions},
        {"fossil": ["turbine", "engine"]},
    )
    data.defaults = {"AvailabilityFactor": 1, "CapacityToActivityUnit": 1, "CapitalCost": 0}
    data.defaults |= IDLE_DEFAULTS if rng.random() < 0.5 else {}
    _add_system(data, rng)
    _add_rules(data, rng)
    return data


def _fill(data, table, value, *members):
    """A row for each combination of the members, which are names or lists of them."""
    for index in product(*(each if isinstance(each, list) else [each] for each in members)):
        data.rows[table][index] = value()


def _add_system(data, rng):
    regions, years, slices = data.regions, data.years, data.slices

    def fill(table, low, high, *members):
        _fill(data, table, lambda: round(rng.uniform(low, high), 3), *members)

    def choose(table, choices, *members):
        _fill(data, table, lambda: rng.choice(choices), *members)

    for (season, day), hours in data.hours.items():
        choose("YearSplit", [data.seasons[season] * data.days[day] / HOURS], hours, years)
    choose("DiscountRate", [0, 0.05, 0.12], regions)
    choose("DepreciationMethod", [1, 2], regions)
    for r, f in product(regions, ("power", "heat")):
        if f == "power" or rng.random() < 0.6:
            fill("SpecifiedAnnualDemand", 8, 16, r, f, years)
            weights = {l: data("YearSplit", l, years[0]) * rng.uniform(0.4, 1.6) for l in slices}
            for l, weight in weights.items():
                choose("SpecifiedDemandProfile", [weight / sum(weights.values())], r, f, l, years)
        if rng.random() < 0.4:
            fill("AccumulatedAnnualDemand", 1, 6, r, f, years)
    for (t, m), sides in RECIPES.items():
        for table, ratios in zip(("InputActivityRatio", "OutputActivityRatio"), sides, strict=True):
            for f, ratio in ratios.items():
                choose(table, [ratio], regions, t, f, m, years)
    choose("OperationalLife", [1, 2, 3, 9], regions, data.technologies)
    choose("CapacityToActivityUnit", [1, 2], regions, ["sun", "boiler", "battery"])
    for t in ["well", *PLANTS, "battery"]:
        if t in ("turbine", "engine", "sun") or rng.random() < 0.5:
            fill("CapitalCost", *((0.2, 0.6) if t in ("well", "battery") else (2, 6)), regions, t, years)
            fill("FixedCost", 0, 0.3, regions, t, years)
    fill("ResidualCapacity", 0, 2, regions, rng.sample(PLANTS, 2), years)
    fill("AvailabilityFactor", 0.6, 1, regions, "sun", slices[::2], years)
    choose("AvailabilityFactor", [0, 0.1], regions, "sun", slices[1::2], years)
    fill("AvailabilityFactor", 0.5, 1, regions, rng.choice(["well", "boiler"]), slices, years)
    fill("VariableCost", 0.5, 2, regions, "well", "one", years)
    fill("VariableCost", 15, 20, regions, "import", data.modes, years)
    if rng.random() < 0.5:  # otherwise turbine and engine run alike
        fill("VariableCost", 0, 1, regions, "engine", data.modes, years)
    fill("EmissionActivityRatio", 0.4, 0.6, regions, "well", "co2", "one", years)
    fill("RETagTechnology", 0.9, 1, regions, ["sun", "import", "battery"], years)
    choose("TechnologyToStorage", [1], regions, "battery", "tank", "one")
    choose("TechnologyFromStorage", [1], regions, "battery", "tank", "two")
    choose("OperationalLifeStorage", [2, 9], regions, "tank")
    fill("CapitalCostStorage", 1, rng.choice((5, 500)), regions, "tank", years)
    for r, rr, f in product(regions, regions, data.fuels):
        if r != rr and rng.random() < 0.3:
            choose("TradeRoute", [1], r, rr, f, years)


def _add_rules(data, rng):
    """Each rule comes with a chance of one in four, at a level where it is likely to bind."""
    regions, years, slices = data.regions, data.years, data.slices

    def plant():
        return rng.choice(PLANTS)

    rules = [
        ("InterestRateTechnology", 0.02, 0.2, regions, PLANTS, years),
        ("InterestRateStorage", 0.02, 0.2, regions, "tank", years),
        ("MinimumUtilization", 0.2, 0.7, regions, plant(), slices, years),
        ("RampRate", 0, 0.3, regions, ["turbine", "engine", plant()], years, slices),
        ("EmissionsPenalty", 0, 4, regions, "co2", years),
        ("AnnualExogenousEmission", 0, 2, regions, "co2", years),
        ("ModelPeriodExogenousEmission", 0, 5, regions, "co2"),
        ("AnnualEmissionLimit", 6, 12, regions, "co2", years),
        ("ModelPeriodEmissionLimit", 30, 50, regions, "co2"),
        ("REMinProductionTarget", 0.4, 0.8, regions, "power", years),
        ("REMinProductionTargetRG", 0.4, 0.8, "land", "power", years),
        ("MinShareProduction", 0, 0.15, regions, rng.choice(["engine", "battery", "import"]), "power", years),
        ("MaxShareProduction", 0.2, 0.4, regions, ["turbine", "engine", "sun"], "power", years),
        ("ResidualStorageCapacity", 0.001, 0.001, regions, "tank", years),
        ("StorageLevelStart", 0.4, 0.8, regions, "tank"),
        ("MinStorageCharge", 0.1, 0.1, regions, "tank", years),
        ("StorageFullLoadHours", 1, 6, regions, "tank", years),
        ("StorageMaxChargeRate", 1, 4, regions, "tank"),
        ("StorageMaxDischargeRate", 1, 4, regions, "tank"),
        ("TotalAnnualMaxCapacityStorage", 0.003, 0.004, regions, "tank", years),
        ("TotalAnnualMinCapacityStorage", 0, 0.003, regions, "tank", years),
        ("TotalAnnualMaxCapacityInvestmentStorage", 0.0005, 0.001, regions, "tank", years),
        ("TotalAnnualMinCapacityInvestmentStorage", 0, 0.0005, regions, "tank", years),
    ]
    for suffix, where, what in (("", regions, plant()), ("RG", "land", plant()), ("TG", regions, "fossil")):
        rules += [
            (f"TotalAnnualMaxCapacity{suffix}", 6, 9, where, what, years),
            (f"TotalAnnualMinCapacity{suffix}", 1, 3, where, what, years),
            (f"TotalAnnualMaxCapacityInvestment{suffix}", 2, 3, where, what, years),
            (f"TotalAnnualMinCapacityInvestment{suffix}", 0.1, 0.5, where, what, years),
        ]
    rules += [
        ("TotalTechnologyAnnualActivityUpperLimit", 3, 8, regions, plant(), years),
        ("TotalTechnologyAnnualActivityLowerLimit", 0.5, 2, regions, rng.choice(["engine", "import"]), years),
        ("TotalTechnologyModelPeriodActivityUpperLimit", 20, 40, regions, rng.choice(["well", *PLANTS])),
        ("TotalTechnologyModelPeriodActivityLowerLimit", 2, 10, regions, rng.choice(["engine", "import"])),
    ]
    rules = [rule for rule in rules if rng.random() < 0.25]
    if rng.random() < 0.3:
        rules.append(("ReserveMargin", 1.1, 1.4, regions, "power", years))
        rules.append(("ReserveMarginTagTechnology", 0.3, 1, regions, ["turbine", "engine", "sun"], "power", years))
    if rng.random() < 0.4:
        rules.append(("TechnologySubsidy", 0.5, 1.5, regions, ["turbine", "engine", "sun"], years))
        caps = (("Technology", "sun"), ("TechnologyGroup", "fossil"), ("Region",))
        rules += [(f"MaxSubsidyPer{whom}", 1, 6, regions, *what, years) for whom, *what in rng.sample(caps, 2)]
    if rng.random() < 0.2:
        rules.append(("CapacityOfOneTechnologyUnit", 2, 2, regions[0], "engine", years))
    for table, low, high, *members in rules:
        _fill(data, table, lambda low=low, high=high: round(rng.uniform(low, high), 4), *members)
    _fill(data, "RampingReset", lambda: rng.randrange(3), regions)


def write(data, path):
    case = Case(path)
    case.sql("DELETE FROM DefaultParams")
    return case.add(
        REGION=data.regions,
        YEAR=data.years,
        TIMESLICE=sorted(data.slices),
        TSGROUP1=[(name, "", order, times) for order, (name, times) in enumerate(data.seasons.items(), 1)],
        TSGROUP2=[(name, "", order, times) for order, (name, times) in enumerate(data.days.items(), 1)],
        LTsGroup=[
            (l, order, day, season) for (season, day), hours in data.hours.items() for order, l in enumerate(hours, 1)
        ],
        FUEL=[(f, "", int(sliced)) for f, sliced in data.fuels.items()],
        TECHNOLOGY=data.technologies,
        MODE_OF_OPERATION=data.modes,
        EMISSION=data.emissions,
        STORAGE=[
            (s, "", *(int(span in closed) for span in ("year", "season", "day"))) for s, closed in data.storages.items()
        ],
        REGIONGROUP=list(data.region_groups),
        RRGroup=[(group, r) for group, members in data.region_groups.items() for r in members],
        TECHNOLOGYGROUP=list(data.technology_groups),
        TTGroup=[(group, t) for group, members in data.technology_groups.items() for t in members],
        DefaultParams=list(data.defaults.items()),
        **{table: [(*index, val) for index, val in rows.items()] for table, rows in data.rows.items()},
    )


@pytest.mark.parametrize("seed", seeds(24, 100))
def test_same_optimum_as_a_plain_model_of_nemo(seed, path):
    data = random_data(seed)
    expected = least_cost(data)
    try:
        run = write(data, path).solve(years=data.modelled, save=[], solver="highs")
    except ScenarioError:
        assert expected is None
        return
    assert run.status == ("infeasible" if expected is None else "optimal"), run.message
    assert run.cost == (None if expected is None else approx(expected, rel=1e-6))


@dataclass
class Race:
    """`wind` may only grow so fast, and `gas` serves the rest at 4 a unit. Values are by modelled year."""

    demand: dict
    residual: dict
    capital: dict
    growth: dict  # a year may have no limit
    seed: dict
    life: int
    fixed: float
    may_retire: bool


def random_race(seed):
    rng = random.Random(seed)
    years = [2020, *sorted(rng.sample(range(2021, 2026), 3))]

    def by_year(*choices):
        return {y: rng.choice(choices) for y in years}

    growth = {y: rate for y, rate in by_year(-0.3, 0, 0.2, 0.2, 0.6, 1, None).items() if rate is not None}
    return Race(
        by_year(1, 5, 12, 30),
        by_year(0, 0, 0.5, 3, 8) if rng.random() < 0.7 else by_year(0),
        by_year(0.5, 2, 5),
        growth,
        by_year(0, 1, 1, 2.5),
        rng.choice((1, 2, 4, 30)),
        rng.choice((0, 0.5, 2)),
        rng.random() < 0.3,
    )


def cost_of_cases(race, cases):
    """The least cost if each limited year grows from its stock, grows from its seed, or builds nothing, as told."""
    program, years = Program(), list(race.demand)
    new = {y: program.variable() for y in years}
    kept = {}  # what is open, by origin: a build year, or None for residual capacity
    before, gas_before = race.residual[years[0]], None
    for previous, y in zip([years[0] - 1, *years], years, strict=False):
        installed = {None: race.residual[y]} | {v: new[v] for v in years if 0 <= y - v < race.life}
        earlier, kept = kept, {v: program.variable() for v in installed} if race.may_retire else installed
        for v in installed if race.may_retire else ():
            program.at_most(kept[v], installed[v])
            if v in earlier:
                rise = max(race.residual[y] - race.residual[previous], 0) if v is None else 0
                program.at_most(kept[v], earlier[v] + rise)
        capacity, gas, span = sum(kept.values()), program.variable(), y - previous
        program.at_most(race.demand[y], capacity + gas)
        if cases.get(y) == "nothing":
            program.equal(new[y], 0)
        elif y in cases:
            base = before if cases[y] == "stock" else race.seed[y]
            program.at_most(capacity, base * (1 + race.growth[y]) ** span)
        program.cost += new[y] * (race.capital[y] * min(1, (years[-1] - y + 1) / race.life))
        own, other = (span + 1) / 2, (span - 1) / 2  # the sums of the weights along a straight line
        program.cost += (capacity * own + before * other) * race.fixed + (gas * own + (gas_before or 0) * other) * 4
        before, gas_before = capacity, gas
    return program.minimum()


@pytest.mark.parametrize("seed", seeds(24, 120))
def test_growth_limits_give_the_best_of_all_their_cases(seed, path):
    race = random_race(seed)
    choices = product(("stock", "seed", "nothing"), repeat=len(race.growth))
    costs = (cost_of_cases(race, dict(zip(race.growth, cases, strict=True))) for cases in choices)

    def rows(by_year, item="wind"):
        return [("R", item, y, val) for y, val in by_year.items()]

    case = power_system(path, years=list(race.demand), plants=(("wind", 0), ("gas", 4)), demand=0).add(
        SpecifiedAnnualDemand=rows(race.demand, "power"),
        ResidualCapacity=rows(race.residual),
        CapitalCost=rows(race.capital),
        MaxCapacityGrowth=rows(race.growth),
        GrowthSeed=rows(race.seed),
        FixedCost=rows({"all": race.fixed}),
        OperationalLife=[("R", "wind", race.life)],
        EarlyRetirement=[("R", "wind", int(race.may_retire))],
    )
    assert case.cost(save=[], solver="highs") == approx(min(cost for cost in costs if cost is not None), rel=1e-6)
