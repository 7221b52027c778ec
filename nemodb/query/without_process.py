"""The few cases in which a technology or a storage has capacity where it has no process. That capacity never runs.

- A row of one of NEMO's tables, or an existing stock, names that very region and asset: NEMO counts such capacity.
- The asset has no process anywhere, as with a pure reserve. It then lies wherever a row asks for it and it has a price.

A row on `all` or on a parent covers only what exists, or it could meet a target with capacity that costs nothing.
"""

from collections.abc import Iterator
from itertools import product

from nemodb.query.param import Param
from nemodb.query.scenario import Scenario
from nemodb.query.tree import Member
from nemodb.tables.declare import Kind

_GROUPS = {"r": "rg", "t": "tg"}


def capacity_without_process(scenario: Scenario, column: str) -> dict[tuple[str, str], bool]:
    """By (leaf region, asset): whether more of it may be built. `column` is `t` or `s`."""
    found: dict[tuple[str, str], bool] = {}
    for param in scenario.params.values():
        is_stock = param.table.kind is Kind.AMOUNT
        for place in _asked_for(scenario, param, column) if param and param.table.needs_capacity else ():
            found[place] = found.get(place, False) or not is_stock
            if not is_stock and not _has_price(scenario, column, *place):
                message = (
                    f"{param.name} asks for capacity of {place[1]!r} in {place[0]!r}, where it has no activity ratios "
                    "and no cost. As in NEMO, that capacity is free and never runs. Give it a cost, or delete the "
                    "row."
                )
                scenario.problems.warn("capacity-without-process", param.name, message)
    return found


def _asked_for(scenario: Scenario, param: Param, column: str) -> Iterator[tuple[str, str]]:
    table, regions, exists = param.table, scenario.tree("r"), scenario.processes.exists
    at = [i for name in ("r", column) for i, each in enumerate(table.index) if each in (name, _GROUPS.get(name))]
    if len(at) < 2:
        return
    written = dict.fromkeys(
        (key[at[0]], key[at[1]]) for key, val in param.values.items() if val and val > table.range.low
    )
    if param.default is not None and param.default.val > 0:
        written.update(dict.fromkeys(product(*(param.trees[i].leaves for i in at))))
    for region, asset in written:
        (places, names_region), (assets, names_asset) = (
            _leaves(scenario, table.index[i], name, member)
            for i, name, member in zip(at, ("r", column), (region, asset), strict=True)
        )
        if not names_asset:
            continue
        if names_region and (table.nemo or table.kind is Kind.AMOUNT):
            if not any(exists(r, column, each) for r, each in product(places, assets)):
                yield from product(places, assets)
        elif not any(exists(r, column, each) for r, each in product(regions.leaves, assets)):
            is_stock = table.kind is Kind.AMOUNT
            yield from (place for place in product(places, assets) if is_stock or _has_price(scenario, column, *place))


def _leaves(scenario: Scenario, index_column: str, column: str, member: Member) -> tuple[list[str], bool]:
    """The leaves that a cell stands for, and whether it names them: itself, or as the members of a group."""
    tree, named = scenario.tree(column), scenario.named(index_column, member)
    if index_column != column:
        named = [node for group in named for node in scenario.group_members(index_column, group)]
    leaves = [leaf for node in named for leaf in tree.leaves_below(node)]
    return leaves, member in scenario.tree(index_column) and leaves == named


def _has_price(scenario: Scenario, column: str, r: str, asset: str) -> bool:
    """Whether any table gives a unit of its capacity a cost."""
    for param in filter(None, scenario.params.values()):
        if param.table.unit.startswith("cost/") and param.table.index in (("r", column), ("r", column, "y")):
            years = [tree.leaves for tree in param.trees[2:]]
            if any(param.peek(r, asset, *y) for y in product(*years)):
                return True
    return False
