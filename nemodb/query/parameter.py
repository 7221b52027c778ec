"""A whole parameter as the model sees it, as a pandas Series."""

from collections.abc import Iterable, Mapping
from math import prod
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nemodb.collector import collector_paused
from nemodb.database import former
from nemodb.database.access import reading
from nemodb.problems import NemodbError
from nemodb.query.load import load_scenario
from nemodb.query.param import Param
from nemodb.query.parameter_grid import MOST_VALUES, Axes, cover, named_parents, passes_down
from nemodb.query.scenario import Scenario
from nemodb.query.tree import Member
from nemodb.query.value import find_member, find_parameter, report_problems, require_columns


def parameter(path: str | PathLike[str], table: str, /, **key: object) -> pd.Series[float]:
    """The values that the model uses, with `all`, trees, interpolation and defaults worked out.

    The Series is named `val`, and indexed by the table's index columns, with years as integers. Each keyword narrows
    it to a member, a list of members, or all that lies below a parent: `parameter(path, "CapitalCost", t="solar")`.
    A key without a value, such as one without a limit, is left out.
    """
    declared = find_parameter(former.present_name_with_warning(table))
    require_columns(declared, key)
    with collector_paused():
        with reading(Path(path)) as connection:
            scenario = load_scenario(connection, (declared.name, declared.overrides))
        chosen = {column: _chosen(scenario, column, given) for column, given in key.items() if given is not None}
        values = values_of(scenario[declared.name], chosen)
    report_problems(scenario, declared)
    return values


def _chosen(scenario: Scenario, column: str, given: object) -> set[Member]:
    listed = given if isinstance(given, Iterable) and not isinstance(given, str | bytes) else [given]
    return {node for each in listed for node in scenario.tree(column).below(find_member(scenario, column, each))}


def values_of(param: Param, chosen: Mapping[str, set[Member]]) -> pd.Series[float]:
    """The value of each leaf, and each parent's own limit or amount. Rows that contradict each other are reported."""
    axes: list[list[Member]] = []
    for column, tree in zip(param.table.index, param.trees, strict=True):
        # A parent fuel is more than its children, so even a value that they inherit is also its own.
        has_own_values = column == "f" or not passes_down(param.table, column)
        members = [*tree.leaves, *(named_parents(param, column) if has_own_values else ())]
        axes.append([member for member in members if column not in chosen or member in chosen[column]])
    if (size := prod(map(len, axes))) > MOST_VALUES:
        raise NemodbError(
            f"{param.name} has up to {size:,} values, and the limit is {MOST_VALUES:,}. "
            f"Ask for a part of it, by naming a member for some of {', '.join(param.table.index)}."
        )
    grid = _grid(param, axes).ravel()
    levels = [
        pd.Index(members, name=column, dtype="int64" if column in ("y", "v") and _are_years(members) else None)
        for column, members in zip(param.table.index, axes, strict=True)
    ]
    index = pd.MultiIndex.from_product(levels) if len(levels) > 1 else levels[0]
    values = pd.Series(grid, index, name="val").dropna()
    if isinstance(values.index, pd.MultiIndex) and len(values) < len(grid):
        values.index = values.index.remove_unused_levels()
    return values


def _are_years(members: list[Member]) -> bool:
    return all(isinstance(member, int) for member in members)


def _grid(param: Param, axes: Axes) -> NDArray[np.float64]:
    """An array with a dimension for each index column, and NaN where there is no value."""
    grid = np.full([len(members) for members in axes], np.nan)
    if param.default is None and param.base is not None:
        (extra,) = (i for i, column in enumerate(param.table.index) if column not in param.base.table.index)
        grid[...] = np.expand_dims(_grid(param.base, [*axes[:extra], *axes[extra + 1 :]]), extra)
    elif (fallback := param.table.absent if param.default is None else param.default.val) is not None:
        # The leaves come first on each axis.
        leaves = [slice(sum(map(tree.is_leaf, members))) for tree, members in zip(param.trees, axes, strict=True)]
        grid[tuple(leaves)] = fallback
    covered = cover(param, axes)
    grid[covered.positions] = covered.values
    for key in covered.keys(covered.disputed):
        param.own(*key)  # reports it, if no row settles it
    return grid
