"""For each declared table, scenarios in which it has rows. Together they join it with every feature."""

import random
from itertools import combinations

from nemodb.tables import PARAMETERS, TOPICS
from nemodb.tables.declare import DIMENSIONS, Kind
from tests.properties import system as features
from tests.properties.system import FEATURES, HUBS, TOWNS, YEARS, System

ROUNDS = 3  # scenarios for each table

NEEDED_BY_TOPIC = {
    "Storage": {"storage"},
    "Storage calendar": {"storage"},
    "Transmission": {"network"},
    "Learning": {"learning"},
    "Agents": {"agents"},
    "User constraints": {"user_constraints"},
}
NEEDED_BY_COLUMN = {"s": {"storage"}, "v": {"vintages"}, "ld": {"calendar"}, "lh": {"calendar"}}
NEEDED_BY_TABLE = {"RampingReset": {"slice_groups"}}

# Features and tables that are never put together.
APART = (
    # The docs say that these are refused.
    {"agents", "network"},
    {"learning", "CapitalCostExponent"},
    {"vintages", "OutputActivityRatioBySlice"},
    # The second sets or replaces what the first needs.
    {"slice_groups", "calendar"},
    {"YearSplit", "slice_groups"},
    {"network", "the_well"},
    {"vintages", "twin"},
    {"MinShareProduction", "user_constraints"},
    # Several plans are then equally good for the first years, and each leaves the later ones something else.
    {"foresight", "twin"},
    {"foresight", "TotalAnnualMinCapacityRG"},
    {"foresight", "the_well"},
)


def annuities(system):
    system.add(Setting=[("cost_convention", "annuity")])


def subsidies(system):
    system.fill("CapitalCost").fill("TechnologySubsidy")


def renewables(system):
    system.fill("RETagTechnology", 1, t="solar")
    return {"f": "heat"}


def surplus(system):
    """A plant whose power is worth more than it costs, and which makes too much of the table's fuel."""
    system.plant("chp", "power").fill("OutputActivityRatio", t="chp").fill("UnmetDemandCost", 8, 9, f="power")
    system.fill("AccumulatedAnnualDemand", 30, 40, f="power")


def key_technology(system):
    system.add(TECHNOLOGY=["burner"]).fill("OperationalLife", t="burner")
    features.learning(system, t="burner")
    system.fill("TL_SC0", 0.3, 0.6, t="burner")
    return {"teg": "burner"}


def ceiling_by(scope):
    def recipe(system):
        system.records["UserConstraint"][0] = ("ceiling", "", "<=", 12, scope)

    return recipe


def fill(name, *values, **members):
    return lambda system: system.fill(name, *values, **members)


def rows_for(**members):
    return lambda system: members


# What a table needs to take effect, by the start of its name. A recipe may return the members that its rows are for.
RECIPES = {
    "EconomicLife": annuities,
    "SpecifiedAnnualDemand": fill("SpecifiedDemandProfile"),
    "TotalAnnualMaxCapacityTG": fill("ResidualCapacity", 0.2, 0.5),  # on a parent, it covers the stock of two regions
    "YearWeight": annuities,
    "TechnologySubsidy": fill("CapitalCost"),
    "MaxSubsidy": subsidies,
    "REMinProductionTarget": renewables,
    "RETagTechnology": lambda system: renewables(system.fill("REMinProductionTarget", 0.8, 0.9, f="heat")),
    "ReserveMarginTag": lambda system: system.fill("ReserveMargin").fill("ReserveMarginTagTechnology", t="solar"),
    "ReserveMargin": fill("ReserveMarginTagTechnology"),
    "EmissionActivityRatio": fill("EmissionsPenalty"),
    "MinShareProduction": fill("VariableCost", 60, 70),
    "AnnualExogenousEmission": fill("AnnualEmissionLimit"),
    "ModelPeriodExogenousEmission": fill("ModelPeriodEmissionLimit"),
    "CurtailmentCost": surplus,
    "ExactBalance": surplus,
    "GrowthSeed": fill("MaxCapacityGrowth"),
    "EarlyRetirement": fill("ResidualCapacity", 30, 40),
    "RampingReset": fill("RampRate", 0.05, 0.1),
    "InputActivityRatioByVintage": lambda system: system.fill("InputActivityRatio", 0.1, 0.2, f="gas") and {"f": "gas"},
    "InputActivityRatio": rows_for(f="gas"),
    "UserConstraintUse": rows_for(f="gas"),
    "UserConstraintRHSBySlice": ceiling_by("slice"),
    "UserConstraintRHS": ceiling_by("year"),
    "StorageLevelStart": fill("ResidualStorageCapacity"),
    "TechnologyToStorage": rows_for(t="tank", m="charge"),
    "StorageChargeRatio": rows_for(t="tank", m="charge"),
    "TechnologyFromStorage": rows_for(t="tank"),
    "StorageDischargeRatio": rows_for(t="tank"),
    "TL_CLUSTER": key_technology,
    "TL_MRCLUST": key_technology,
    "MinAnnualTransmissionNodes": lambda system: {"n1": TOWNS, "n2": HUBS},
    "TransmissionAnnualMin": rows_for(y=YEARS[-1:]),
}


def needed(name):
    table = PARAMETERS[name]
    topic = next(topic for topic, tables in TOPICS.items() if table in tables)
    by_column = (NEEDED_BY_COLUMN.get(column, ()) for column in table.index)
    return set().union(NEEDED_BY_TOPIC.get(topic, ()), NEEDED_BY_TABLE.get(name, ()), *by_column)


def _fit(names):
    return not any(set(pair) in APART for pair in combinations(names, 2))


def features_of(name, number):
    """All features that fit the table are dealt out at random over its scenarios."""
    needs, draw = needed(name), random.Random(name)
    others = [each.__name__ for each in FEATURES if each is not features.calendar]
    others = [each for each in others if each not in needs and _fit([name, each, *needs])]
    draw.shuffle(others)
    while not all(_fit(others[i::ROUNDS]) for i in range(ROUNDS)):
        draw.shuffle(others)
    return needs | set(others[number::ROUNDS])


def _on_parents(system, table, members):
    """Half of the limits that could lie on a parent do. Total capacity has no sum over a period."""
    is_total = table.name.startswith("TotalAnnual") and "Investment" not in table.name
    for column in ("r", "t") if is_total or "n1" in table.index else ("r", "t", "y"):
        parents = system.parents(DIMENSIONS[column].table)
        if parents and system.random.random() < 0.5:
            given = (system.members | members)[column]
            members[column] = sorted({parents[each] for each in ([given] if isinstance(given, str) else given)})


def scenario(name, chosen, seed, alike=None, with_rows=True):
    system, table = System(seed, alike), PARAMETERS[name]
    for feature in FEATURES:
        if feature.__name__ in chosen and feature is not features.network:
            feature(system)
    recipe = next((RECIPES[start] for start in RECIPES if name.startswith(start)), lambda system: None)
    members = made if isinstance(made := recipe(system), dict) else {}
    if "network" in chosen:  # last, as every plant needs its nodes
        features.network(system)
    if table.kind is Kind.LIMIT:
        _on_parents(system, table, members := dict(members))
    if with_rows:
        system.fill(name, salt="its own", **members)
    elif table.range.whole and table.range.high == 1:  # a switch has no other value
        system.rows.pop(name, None)
    return system.normalize()
