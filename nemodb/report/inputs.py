"""What pictures need to know of a scenario's inputs: the order of time, limits, curves and units."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from nemodb.query.auxiliary import Auxiliary
from nemodb.query.scenario import Scenario
from nemodb.query.tree import ROOT, Member, Tree
from nemodb.tables.declare import DIMENSIONS

_OUTPUT_RATIOS = ("OutputActivityRatio", "OutputActivityRatioByVintage", "OutputActivityRatioBySlice")
_DEMANDS = ("SpecifiedAnnualDemand", "AccumulatedAnnualDemand")
_DISCHARGES = ("TechnologyFromStorage", "StorageDischargeRatio")
# The only parameters that a report reads.
PARAMETERS = (
    *_OUTPUT_RATIOS,
    *_DEMANDS,
    "YearSplit",
    "CapacityToActivityUnit",
    "AnnualEmissionLimit",
    "ModelPeriodEmissionLimit",
    *_DISCHARGES,
    "TransmissionModelingEnabled",
    "TL_SC0",
    "TL_PRAT",
)

Series = list[dict[str, Any]]  # each has its index columns and, under `values`, a number for each year or slice


def in_order(scenario: Scenario, name: str) -> Tree:
    """A set's tree. Slices that LTsGroup places in time come in that order."""
    tree = scenario.trees[name]
    if name != "TIMESLICE":
        return tree

    def place(l: Member) -> tuple[float, ...]:
        if (record := scenario.record("LTsGroup", l)) is None:
            return (math.inf,)
        groups = (scenario.record("TSGROUP1", record["tg1"]), scenario.record("TSGROUP2", record["tg2"]))
        return (*(group["order"] if group else math.inf for group in groups), record["lorder"])

    return Tree(sorted(tree.leaves, key=place), tree.parent)


def descriptions(scenario: Scenario, column: str) -> dict[str, str]:
    return {record["val"]: record["desc"] for record in scenario.records[DIMENSIONS[column].table] if record["desc"]}


def producers(scenario: Scenario) -> dict[str, list[str]]:
    """The technologies that can produce each fuel, or one below it. The fuel with the most comes first."""
    found: dict[str, dict[str, None]] = defaultdict(dict)
    for name in _OUTPUT_RATIOS:
        for t, f in scenario[name].support("t", "f"):
            for fuel in scenario.tree("f").lineage(f):
                found[fuel][t] = None
    return {f: list(found[f]) for f in sorted(found, key=lambda f: -len(found[f]))}


def stores(scenario: Scenario) -> list[str]:
    """The technologies that discharge a storage."""
    return list(dict.fromkeys(t for name in _DISCHARGES for (t,) in scenario[name].support("t")))


def families(scenario: Scenario) -> dict[str, str]:
    """What technologies can be shown together as: their parent, or `wind*` for `wind1` and `wind2`."""
    tree = Auxiliary(scenario).own_tree("t")
    found = {t: tree.parent.get(t) or re.sub(r"(?<=[^\W\d_])[ _.-]*\d+$", "*", t) for t in tree.leaves}
    sizes = Counter(found.values())
    return {t: family for t, family in found.items() if sizes[family] > 1}


def activity_units(scenario: Scenario) -> dict[str, float]:
    """Each technology's CapacityToActivityUnit; the commonest, if its regions differ."""
    unit, regions = scenario["CapacityToActivityUnit"], scenario.tree("r").leaves
    found = {t: Counter(val for r in regions if (val := unit(r, t))) for t in scenario.tree("t").leaves}
    return {t: counts.most_common(1)[0][0] for t, counts in found.items() if counts}


def demand(scenario: Scenario, years: Sequence[int]) -> Series:
    places = dict.fromkeys(key for name in _DEMANDS for key in scenario[name].support("r", "f"))
    return [
        {"r": r, "f": f, "values": [sum(scenario[name].own(r, f, y) for name in _DEMANDS) for y in years]}
        for r, f in places
    ]


def annual_limits(scenario: Scenario, years: Sequence[int]) -> Series:
    given: dict[str, dict[int, dict[str, float]]] = defaultdict(lambda: defaultdict(dict))
    for (r, e, y), val in scenario["AnnualEmissionLimit"].limits(years):
        given[e][y][r] = val
    series = []
    for e, by_year in given.items():
        bounds = [dict(_bounds(scenario.tree("r"), by_year[y])) for y in years]
        regions = dict.fromkeys(r for of_year in bounds for r in of_year)
        series += [{"r": r, "e": e, "values": [of_year.get(r) for of_year in bounds]} for r in regions]
    return series


def period_limits(scenario: Scenario) -> list[dict[str, Any]]:
    return [{"r": r, "e": e, "limit": val} for (r, e), val in scenario["ModelPeriodEmissionLimit"].limits(())]


def _bounds(regions: Tree, limits: dict[str, float]) -> Iterator[tuple[str, float]]:
    """The most that each region, or all of them, may emit: its own limit or the sum of its children's."""
    bound: dict[str, float] = {}
    for r in reversed(regions.below(ROOT)):
        below = math.inf if regions.is_leaf(r) else sum(bound[child] for child in regions.children[r])
        bound[r] = min(limits.get(r, math.inf), below)
    return ((r, val) for r, val in bound.items() if val < math.inf)
