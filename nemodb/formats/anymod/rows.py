"""Writes the collected scenario as rows, with `all` for years, regions and slices wherever that says the same."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from nemodb.formats.anymod.builder import Builder, Mode, Unit
from nemodb.formats.anymod.hierarchy import Hierarchy
from nemodb.formats.anymod.timeline import HOURS, Series
from nemodb.tables import PARAMETERS
from nemodb.tables.declare import ALL, Kind

_WHOLE_YEAR = "year"
_SETTINGS = {
    "energy_unit": "GWh",
    "power_unit": "GW",
    "cost_unit": "million EUR",
    "emission_unit": "Mt",
    "cost_convention": "annuity",
    "negative_costs": "revenue",
    "slice_order": "chronological",
}


def write(builder: Builder) -> None:
    draft = builder.draft
    for name, value in _SETTINGS.items():
        draft.setting(name, value)
    draft.default("CapacityToActivityUnit", HOURS)
    draft.default("DiscountRate", 0.02)
    _write_time(builder)
    _write_sets(builder)
    for region, weights in builder.weights.items():
        builder.put("YearWeight", region, weights)
    for unit in builder.units.values():
        _write_unit(builder, unit)
    draft.extend(
        "MODE_OF_OPERATION", dict.fromkeys(mode.name for unit in builder.units.values() for mode in unit.modes)
    )
    for (table, key), by_region in builder.series.items():
        draft.extend(table, _rows(builder, table, dict(key), by_region))


def _write_time(builder: Builder) -> None:
    draft, time, tree = builder.draft, builder.time, builder.time.tree
    draft.extend("YEAR", zip(time.years, time.labels, strict=True))

    def period(node: int) -> str:
        """A name that is a number would be taken for a year."""
        return f"period {tree.name(node)}" if re.fullmatch(r"[\d.+-]+(e[\d+-]+)?", tree.name(node)) else tree.name(node)

    for level in range(2, time.year_level + 1):
        nodes = tree.levels[level]
        names = time.years if level == time.year_level else list(map(period, nodes))
        draft.extend("SetTree", (("YEAR", n, period(tree.parent[node])) for n, node in zip(names, nodes, strict=True)))
    slices = time.slices.get(time.finest, [_WHOLE_YEAR])
    draft.extend("TIMESLICE", slices)
    draft.add("YearSplit", (ALL, ALL, 1 / len(slices)))
    for level in range(time.year_level + 2, time.finest + 1):
        parents = dict(zip(time.first_year(level - 1), time.slices[level - 1], strict=True))
        steps = zip(time.slices[level], time.first_year(level), strict=True)
        draft.extend("SetTree", (("TIMESLICE", name, parents[tree.parent[node]]) for name, node in steps))


def _write_sets(builder: Builder) -> None:
    draft, system, year_level = builder.draft, builder.system, builder.time.year_level

    def write_tree(name: str, tree: Hierarchy, nodes: list[int]) -> None:
        draft.extend("SetTree", ((name, tree.name(n), tree.name(tree.parent[n])) for n in nodes if tree.parent[n]))

    draft.extend("REGION", map(system.regions.name, system.regions.leaves()))
    write_tree("REGION", system.regions, list(system.regions.nodes))
    write_tree("FUEL", system.carrier_tree, list(system.carrier_tree.nodes))
    for name, fuel in builder.fuels.items():
        draft.add("FUEL", (name, fuel.description, int(fuel.dispatch.time > year_level)))
        draft.add(
            "FuelResolution", (name, fuel.dispatch.time, builder.invest_level, fuel.dispatch.region, fuel.invest_region)
        )
        if fuel.exact:
            draft.add("ExactBalance", (ALL, name, 1))
    tree = system.technology_tree
    write_tree("TECHNOLOGY", tree, [node for node in tree.nodes if tree.name(node) not in builder.units])


def _write_unit(builder: Builder, unit: Unit) -> None:
    draft = builder.draft
    draft.add("TECHNOLOGY", (unit.name, unit.description))
    if unit.parent:
        draft.add("SetTree", ("TECHNOLOGY", unit.name, unit.parent))
    usual = [builder.fuels[fuel].invest_region for mode in unit.modes for fuel in (*mode.inputs, *mode.outputs)]
    level = None if unit.invest_region == max(usual, default=0) else unit.invest_region
    about = {"t": unit.name, "type": unit.type, "region_disaggregate": int(unit.disaggregated), "region_invest": level}
    draft.add("TechnologyType", about)
    if any((values != 1).any() for values, _ in unit.availability.values()):
        for region, (values, time_level) in unit.availability.items():
            builder.put("AvailabilityFactor", region, *builder.time.coarsest(values, time_level), t=unit.name)
    for mode in unit.modes:
        for table, ratios in (("InputActivityRatio", mode.inputs), ("OutputActivityRatio", mode.outputs)):
            for fuel, ratio in ratios.items():
                _write_varying(builder, table, mode, ratio, f=fuel)
        if np.any(mode.cost):
            _write_varying(builder, "VariableCost", mode, np.asarray(mode.cost))
        if mode.ends:
            draft.add(
                "TechnologyLink", (builder.region(mode.region), unit.name, mode.name, *map(builder.region, mode.ends))
            )


def _write_varying(builder: Builder, table: str, mode: Mode, values: Series, **key: str) -> None:
    time = builder.time
    values, level = time.coarsest(values, mode.level)
    key = {**key, "t": mode.unit.name, "m": mode.name}
    builder.put(table + "BySlice" * (level > time.year_level), mode.region, values, level, **key)


def _rows(
    builder: Builder, table: str, key: dict[str, str], by_region: dict[int, tuple[Series, int]]
) -> Iterator[tuple]:
    time, declared = builder.time, PARAMETERS[table]
    shorthand = not _relative_has_profile(builder, table, key)
    grids = {region: values.reshape(time.periods, -1) for region, (values, _) in by_region.items()}
    varying = {r for r, grid in grids.items() if not all(np.array_equal(y, grid[0], equal_nan=True) for y in grid)}
    everywhere = shorthand and _holds_everywhere(builder, table, by_region)
    for region in list(grids)[: 1 if everywhere else None]:
        # A row for all years could lose to the rows for single years of a parent or a child region.
        alike = shorthand and not any(builder.system.regions.overlaps(region, other) for other in varying)
        place, grid, level = ALL if everywhere else builder.region(region), grids[region], by_region[region][1]
        for year, steps in zip([ALL] if alike else time.years, grid, strict=False):
            cells: dict[str, Any] = {**key, "r": place, "y": year, "v": year}
            for name, value in zip(time.slices.get(level, [ALL]), steps.tolist(), strict=True):
                if value == value:  # not NaN
                    cells["l"] = name
                    yield (*(cells[column] for column in declared.index), float(f"{value:.15g}"))


def _relative_has_profile(builder: Builder, table: str, key: dict[str, str]) -> bool:
    """A demand profile that says `all` could lose to a more specific one of a parent or child fuel."""
    if table != "SpecifiedDemandProfile":
        return False
    tree = builder.system.carrier_tree
    own = next(node for node in tree.nodes if tree.name(node) == key["f"])
    relatives = (tree.name(node) for node in tree.nodes if node != own and tree.overlaps(node, own))
    return any((table, (("f", name),)) in builder.series for name in relatives)


def _holds_everywhere(builder: Builder, table: str, by_region: dict[int, tuple[Series, int]]) -> bool:
    """`all` stands for the leaves. A parent then has their mean, which suits a rate but no amount or limit."""
    regions, declared = builder.system.regions, PARAMETERS[table]
    if len(by_region) < 2 or table.startswith("UserConstraint"):
        return False
    (first, first_level), *others = by_region.values()
    if not all(level == first_level and np.array_equal(values, first, equal_nan=True) for values, level in others):
        return False
    if declared.kind in (Kind.RATE, Kind.FACT) and "r" not in declared.adds_over:
        return all(by_region.keys() & set(regions.lineage(leaf)) for leaf in regions.leaves())
    return by_region.keys() == set(regions.leaves())
