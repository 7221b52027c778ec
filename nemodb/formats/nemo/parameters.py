"""Spells out the rows of one parameter. Its default stays a default, which NEMO knows too."""

import math
from collections.abc import Collection
from functools import cache

from nemodb.formats.nemo.places import Places, deciding_columns
from nemodb.problems import Problems
from nemodb.query.param import Param
from nemodb.query.parameter_grid import cover, named_parents, passes_down
from nemodb.query.tree import Key, Member
from nemodb.tables.declare import ALL, DIMENSIONS, Kind, Pooling

Values = dict[Key, float]


def spell_out(param: Param, places: Places, coarse: Collection[str]) -> Values:
    """A row for each leaf that a row covers. A parent keeps its own limits and amounts, and in the `coarse` sets,
    whose parents the model asks for values, also the rows that its leaves could not stand in for.
    """
    table = param.table
    pooled = [i for i, name in enumerate(table.index) if passes_down(table, name) and DIMENSIONS[name].table in coarse]
    axes = [
        [*tree.leaves, *(named_parents(param, name) if i in pooled or not passes_down(table, name) else ())]
        for i, (name, tree) in enumerate(zip(table.index, param.trees, strict=True))
    ]
    if table.on_parent_fuels and "FUEL" in coarse:
        fuels = param.trees[at := table.index.index("f")]
        axes[at] = [*fuels.leaves, *filter(None, fuels.children)]
    deciding = [table.index.index(name) for name in deciding_columns(table)]
    # A row that asks for capacity does so whatever modes it names.
    place = [i for i in deciding if (name := table.index[i]) != "y" and not (name == "m" and table.needs_capacity)]

    @cache
    def applies(*members: Member) -> bool:
        return places.applies(table, {table.index[i]: member for i, member in zip(deciding, members, strict=True)})

    covered, written = cover(param, axes), list(param.values)
    values, on_pools = Values(), Values()
    found = (covered.values.tolist(), map(written.__getitem__, covered.rows.tolist()), covered.disputed.tolist())
    for key, val, row, disputed in zip(covered.keys(), *found, strict=True):
        if not (applies(*[key[i] for i in deciding]) or all(row[i] == key[i] for i in place)):
            continue
        if disputed and places.has_capacity(dict(zip(table.index, key, strict=True))):
            param.own(*key)  # reports it, if no row settles it
        if not (parents := [i for i in pooled if not param.trees[i].is_leaf(key[i])]):
            values[key] = val
        elif all(row[i] in (key[i], ALL) for i in parents):
            on_pools[key] = val
    values |= _needed_on_pools(param, values, on_pools, pooled)
    if table.kind is Kind.LIMIT and table.unit in ("share", "ratio") and named_parents(param, "y"):
        return _shares_by_year(param, values)
    return values


def _needed_on_pools(param: Param, on_leaves: Values, on_pools: Values, pooled: list[int]) -> Values:
    """Rows on pools that differ only in the pool are kept together, if one has a value that the leaves do not give."""
    table, spelled = param.table, Param(param.table, param.trees, Problems())
    spelled.values, spelled.ids = on_leaves, list(range(len(on_leaves)))
    spelled.default, spelled.base, spelled.weigh_child = param.default, param.base, param.weigh_child

    def follows_from_leaves(key: Key) -> bool:
        columns = {table.index[i] for i in pooled if not param.trees[i].is_leaf(key[i])}
        # A parent fuel is no pool. And for an exponent, say, it matters whether a row names the pool or its regions.
        if "f" in columns or ("r" in columns and table.pooling is not Pooling.MEAN):
            return False
        mean = spelled.peek(*key)
        return mean is not None and math.isclose(mean, on_pools[key])

    def without_pools(key: Key) -> Key:
        return tuple(member for i, member in enumerate(key) if i not in pooled)

    needed = {without_pools(key) for key in on_pools if not follows_from_leaves(key)}
    return {key: val for key, val in on_pools.items() if without_pools(key) in needed}


def _shares_by_year(param: Param, values: Values) -> Values:
    """A share or a margin on a period holds in each of its years, unless a row names that year or a shorter period."""
    years = param.trees[-1]

    def precedence(key: Key) -> int:
        is_named = not years.is_leaf(key[-1]) or any(row.key["y"] != ALL for row in param.source(*key).rows)
        return years.level(key[-1]) if is_named else 0

    return {(*key[:-1], y): values[key] for key in sorted(values, key=precedence) for y in years.leaves_below(key[-1])}
