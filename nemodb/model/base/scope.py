"""What a limit covers: the regions, items and years at and below the nodes that its row names."""

from collections.abc import Iterable, Mapping

from nemodb.model.base.model import Model
from nemodb.query.param import Param
from nemodb.query.tree import ROOT, Key, Member


def covered(m: Model, column: str, members: Mapping[str, Member]) -> list[Member]:
    """The nodes of `column`'s set that a key covers, by itself or through a group."""
    tree, group = m.scenario.tree(column), {"r": "rg", "t": "tg"}.get(column)
    if column in members:
        named = [members[column]]
    elif group is not None and group in members:
        named = m.scenario.group_members(group, members[group])
    else:
        return tree.nodes
    return with_full_parents(m, column, (node for top in named for node in tree.below(top)))


def with_full_parents(m: Model, column: str, nodes: Iterable[Member]) -> list[Member]:
    """The nodes, and every parent all of whose children are among them."""
    tree, found = m.scenario.tree(column), dict.fromkeys(nodes)
    for node in list(found) if tree.parent else ():
        while (node := tree.parent.get(node, ROOT)) != ROOT and node not in found:
            if not all(child in found for child in tree.children[node]):
                break
            found[node] = None
    return list(found)


def above(m: Model, regions: list[str]) -> list[str]:
    """The regions that these lie in but do not fill. What is pooled there cannot be told apart."""
    tree = m.scenario.tree("r")
    ancestors = dict.fromkeys(node for r in regions for node in tree.lineage(r)[1:]) if tree.parent else {}
    return [node for node in ancestors if node not in regions]


def calendar_years(m: Model, period: Member) -> list[int]:
    """The calendar years of a period. Across a gap in YEAR, a year brings those before it."""
    years = m.scenario.years
    starts = dict(zip(years, [years[0], *(year + 1 for year in years)], strict=False))
    return [year for last in m.scenario.tree("y").leaves_below(period) for year in range(starts[last], last + 1)]


def years_and_periods(m: Model) -> list[Member]:
    return [*m.years, *(node for node in m.scenario.tree("y").nodes if not isinstance(node, int))]


def refuse(m: Model, param: Param, key: Key, reason: str) -> None:
    row = param.source(*key).rows[0]
    m.problems.error("no-meaning", param.name, f"{row} {reason}", [row.id])


def refuse_too_fine(m: Model, param: Param, key: Key, pooled: str) -> None:
    reason = (
        f"is for a part of {pooled!r}, but what it limits is known only for {pooled!r} as a whole. Put it on "
        f"{pooled!r}, or refine the levels in FuelResolution, or set region_disaggregate in TechnologyType."
    )
    refuse(m, param, key, reason)
