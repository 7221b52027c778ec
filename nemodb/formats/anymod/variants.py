"""A technology as the scenario has it: whole, or one for each build year if its data differ by that."""

from dataclasses import dataclass

import numpy as np

from nemodb.formats.anymod.builder import Builder, Unit
from nemodb.formats.anymod.hierarchy import ROOT
from nemodb.formats.anymod.inheritance import Key
from nemodb.formats.anymod.system import Technology
from nemodb.formats.anymod.timeline import Mask


@dataclass(frozen=True)
class Variant:
    """A technology, or one vintage of an emerging one whose data differ by build year."""

    technology: Technology
    own_name: str  # as in set_technology.csv
    name: str  # in the scenario
    title: str  # in messages
    buildable: Mask  # by year
    vintage: int = ROOT
    has_residual: bool = True

    def key(self, level: int, region: int, carrier: int = ROOT, mode: int = ROOT) -> Key:
        return Key(level, region, carrier, self.technology.node, mode, self.vintage)


def variants(builder: Builder, technology: Technology) -> list[Variant]:
    time, name = builder.time, builder.system.technology_tree.name(technology.node)
    years = np.arange(time.periods)
    if technology.type != "emerging" or not _has_vintage_data(builder, technology):
        return [Variant(technology, name, name, name, np.full(time.periods, technology.type != "stock"))]
    builder.draft.mapped(name, "has data by build year, so it is a parent with a technology for each build year.")
    built = zip(years, time.tree.levels[time.year_level], time.years, strict=True)
    parts = [
        Variant(technology, name, f"{name} {year}", f"{name} built in {year}", years == at, node, False)
        for at, node, year in built
    ]
    residuals = (
        builder.parameters[f"capa{kind}Resi"].of(technology.node) for kind in ("Conv", "StIn", "StOut", "StSize")
    )
    existing = Variant(technology, name, f"{name} existing", f"the residual capacity of {name}", years < 0)
    return parts + [existing] * any(each.given for each in residuals)


def _has_vintage_data(builder: Builder, technology: Technology) -> bool:
    """Whether a row names a build year and can reach the technology."""
    lineage = builder.system.technology_tree.lineage(technology.node)
    return any(
        key.vintage and key.technology in lineage
        for name, parameter in builder.parameters.items()
        if not name.endswith("Resi")
        for key in parameter.given
    )


def own_unit(builder: Builder, variant: Variant) -> Unit:
    """The unit that stands for the technology itself, in its place in the tree."""
    tree, node = builder.system.technology_tree, variant.technology.node
    if variant.name == tree.name(node):
        unit = builder.units[variant.name] = Unit(variant.name, parent=tree.name(tree.parent[node]))
    else:
        unit = builder.unit(variant.name, variant.title, variant.own_name, show_capacity=True)
        unit.parent = tree.name(node)
    return unit
