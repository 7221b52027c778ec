"""What a limit covers: the regions, items and years at and below the nodes that its row names."""

from collections.abc import Iterable, Mapping

from nemodb.model.base.model import Model
from nemodb.query.param import Param, describe_key
from nemodb.query.tree import ROOT, Key, Member
from nemodb.tables.declare import ALL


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
    """The parents above these regions. If one of them is modelled as one, these regions cannot be told apart."""
    tree = m.scenario.tree("r")
    ancestors = dict.fromkeys(node for r in regions for node in tree.lineage(r)[1:]) if tree.parent else {}
    return [node for node in ancestors if node not in regions]


def calendar_years(m: Model, period: Member) -> list[int]:
    """The calendar years of a period. A year that follows a gap in YEAR also stands for the years in the gap."""
    years = m.scenario.years
    starts = dict(zip(years, [years[0], *(year + 1 for year in years)], strict=False))
    return [year for last in m.scenario.tree("y").leaves_below(period) for year in range(starts[last], last + 1)]


def year_weights(m: Model, when: Member, *, is_flow: bool, upper: bool) -> dict[int, float]:
    """The weight of each year in a sum over a year, a period, or with None all years. A flow is interpolated, and an
    addition falls in the years that its own stands for. Empty if the limit cannot be judged in this group of years.
    """
    if isinstance(when, int):
        return {when: 1.0}
    years = m.horizon.calendar if when is None else calendar_years(m, when)
    weights = m.horizon.flow_weights(years) if is_flow else m.horizon.addition_weights(years)
    # Earlier groups count as spent, and later ones as nothing yet. A minimum is due only when its last year has come.
    return weights if (upper or is_due(m, weights)) and any(y in weights for y in m.years) else {}


def is_due(m: Model, years: Iterable[int]) -> bool:
    """Whether no later group of years can add to a sum over these."""
    return max(years, default=0) <= m.years[-1]


def asks_nothing(m: Model, param: Param, key: Key) -> bool:
    """For a minimum on what does not exist: `all` passes over it, while a row that names it cannot be met."""
    row = param.source(*key).rows[0]
    if ALL not in (member for column, member in row.key.items() if column != "y"):
        return False
    where = {column: member for column, member in zip(param.table.index, key, strict=True) if column != "y"}
    message = (
        f"{row} asks nothing for {describe_key(where)}, because that cannot run there. Give it activity "
        "ratios there, or name the regions and technologies that the row is meant for."
    )
    m.problems.warn("no-effect", param.name, message, [row.id])
    return True


def sum_by_pool(m: Model, param: Param, rows: Mapping[Key, float], pool: str, needed: list[str]) -> float | None:
    """Limits on the parts of a pool add up to one on the pool. They must not overlap, and must cover the `needed`
    leaves, which would otherwise be limited too. If they do not, that is reported and there is no sum.
    """
    leaves = [leaf for r, *_ in rows for leaf in m.scenario.tree("r").leaves_below(r)]
    if len(set(leaves)) < len(leaves) or not set(needed) <= set(leaves):
        refuse_too_fine(m, param, next(iter(rows)), pool)
        return None
    message = (
        f"The model treats {pool!r} as one, so the limits that {param.name} puts on its parts are summed to one "
        "limit on the whole. To limit each part, model them separately with FuelResolution."
    )
    m.problems.warn("limits-summed", param.name, message)
    return sum(rows.values())


def years_and_periods(m: Model) -> list[Member]:
    return [*m.years, *(node for node in m.scenario.tree("y").nodes if not isinstance(node, int))]


def refuse(m: Model, param: Param, key: Key, reason: str) -> None:
    row = param.source(*key).rows[0]
    m.problems.error("no-meaning", param.name, f"{row} {reason}", [row.id])


def refuse_too_fine(m: Model, param: Param, key: Key, pooled: str) -> None:
    reason = (
        f"is for a part of {pooled!r}, but {pooled!r} is modelled as a whole, so you cannot limit just one of its "
        f"parts. Put the limit on {pooled!r}, or model the parts separately with FuelResolution or with "
        "region_disaggregate in TechnologyType."
    )
    refuse(m, param, key, reason)
