"""Solves a system, checks that nothing in the plan comes from nowhere, and compares two plans."""

import math
import shutil
from collections import Counter, defaultdict
from dataclasses import dataclass

import nemodb
from nemodb.tables import PARAMETERS, RESULTS
from tests.properties.system import YEARS
from tests.support import Case

# The yearly results of a usual run, and a few more. In the slices, a store can move its energy in several ways.
COMPARED = [
    *(
        name
        for name, table in RESULTS.items()
        if table.saved != "on request" and table.values == ("val",) and "l" not in table.key
        if table.unit in ("cost", "energy", "power", "emission", "share")
    ),
    "vtotalannualtechnologyactivitybymode",
    "vstoragelowerlimit",
]
BY_SLICE = ["vproductionbytechnology", "vusebytechnology"]


class CopiedCase(Case):
    def __init__(self, template, path):
        self.path = shutil.copyfile(template, path)


@dataclass
class Outcome:
    objective: float
    tables: dict  # by name, as lists of (members, value)
    exactness: float  # of the objective, as a share
    summed: set  # the columns in which several plans are equally good


def solve(system, spelled_out, template):
    """The outcome, in the first units even if it is solved in others. The plan is checked against `spelled_out`."""
    case, units = CopiedCase(template, template.with_name("scenario.sqlite")).add(**system.records), system.units
    case.add(**{name: [(*key, val) for key, val in rows.items()] for name, rows in system.rows.items()})
    if units:
        nemodb.convert_units(case.path, **units)
    on_request = [name for name in COMPARED + BY_SLICE if RESULTS[name].saved == "on request"]
    run = case.solve(save=on_request, threads=1, **system.options)
    assert run.status == "optimal", run.message

    def factor(unit):
        above, *below = (units.get(part, 1) for part in unit.split("/"))
        return above / math.prod(below)

    tables = {}
    for name in COMPARED + BY_SLICE:
        table, rows = RESULTS[name], run.tables[name].to_numpy().tolist() if name in run.tables else []
        tables[name] = [(dict(zip(table.key, key, strict=True)), val / factor(table.unit)) for *key, val in rows]
    _check_fuels(spelled_out, tables)
    _check_store(spelled_out, tables)
    has_exponent = any(PARAMETERS[name].unit == "exponent" for name, rows in system.rows.items() if rows)
    summed = {"a", "r", "tr", "asset"} if system.alike else {"a"}  # spare capacity may belong to any agent
    return Outcome(run.objective / factor("cost"), tables, 1e-3 if has_exponent else 1e-6, summed)


def _modelled(system):
    return [y for group in system.options.get("years", [YEARS]) for y in group]


def _check_fuels(system, tables):
    """Where and when a fuel is balanced, at least as much of it is made as is taken."""
    rows, parents = system.rows, system.parents("FUEL")
    levels = {level for record in system.records["FuelResolution"] for level in record}
    shared = rows["TradeRoute"] or "region_dispatch" in levels
    joined = {"morning", "noon", "day"} if "timestep_dispatch" in levels else ()
    left = Counter()

    def enter(at, val):
        step = "night" if at.get("l") in ("night", "dark") else at.get("l")
        step = "day" if joined and step and step != "night" else step
        for f in {at["f"], parents.get(at["f"], at["f"])} if at["y"] in _modelled(system) else ():
            left["land" if shared else at["r"], f, step, at["y"]] += val

    for suffix in ("annual",) if rows["UnmetDemandCost"] else ("annual", ""):
        for word, sign in (("production", 1), ("use", -1)):
            for at, val in tables[f"v{word}bytechnology{suffix}"]:
                enter(at, sign * val)
    for at, val in tables["vunmetdemand"]:
        enter(at, val)
    for (r, f, y), val in (*rows["SpecifiedAnnualDemand"].items(), *rows["AccumulatedAnnualDemand"].items()):
        enter({"r": r, "f": f, "y": y}, -val)
    for (r, f, l, y), share in () if rows["UnmetDemandCost"] else rows["SpecifiedDemandProfile"].items():
        enter({"r": r, "f": f, "l": l, "y": y}, -share * rows["SpecifiedAnnualDemand"].get((r, f, y), 0))
    assert not {key: val for key, val in left.items() if val < -1e-5}, "more of a fuel is taken than is made"


def _check_store(system, tables):
    """By the end of each year, the store has given no more than it started with, was charged with or was given."""
    rows, gains = system.rows, Counter()
    for at, val in tables["vtotalannualtechnologyactivitybymode"]:
        name, sign = ("StorageChargeRatio", 1) if at["m"] == "charge" else ("StorageDischargeRatio", -1)
        ratios = [ratio for key, ratio in rows[name].items() if at["r"] in (key[0], "land")]
        gains[at["y"]] += sign * max(ratios, default=1) * val if at["t"] == "tank" else 0
    for (_, _, l, y), rate in rows["StorageInflow"].items():
        gains[y] += rate * rows["YearSplit"][l, y]
    for at, val in tables["vstoragelowerlimit"]:  # new capacity arrives at its minimum charge
        gains[at["y"]] += val
    level = sum(rows["StorageInitialLevel"].values())
    level += sum(
        val * rows["ResidualStorageCapacity"][*key, YEARS[0]] for key, val in rows["StorageLevelStart"].items()
    )
    for y in _modelled(system) if rows["TechnologyFromStorage"] else ():
        level += gains[y]
        assert level > -1e-5, f"by {y} the store has given more than it got"


def _sums(name, rows, over):
    """The well's capacity is free, and a twin can do the boiler's work, so neither has one best value."""
    sums, is_capacity = defaultdict(float), RESULTS[name].unit == "power"
    for at, val in rows:
        if not (is_capacity and at["t"] == "well"):
            members = (member for column, member in at.items() if column not in over)
            sums[tuple("boiler" if member == "twin" and not is_capacity else member for member in members)] += val
    return sums


def assert_same(one, other, label):
    objectives = one.objective, other.objective
    assert math.isclose(*objectives, rel_tol=one.exactness), (label, *objectives)
    for name in COMPARED if one.exactness <= 1e-6 else ():  # near its optimum a curve is flat
        ours, theirs = (_sums(name, each.tables[name], one.summed) for each in (one, other))
        for key in {*ours, *theirs}:
            assert math.isclose(ours[key], theirs[key], abs_tol=1e-4), (label, name, key, ours[key], theirs[key])
