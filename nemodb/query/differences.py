"""Compares the inputs of two scenarios by what they mean: shorthand against its spelled-out rows is no change."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from nemodb.query.param import Param
from nemodb.query.parameter import values_of
from nemodb.query.scenario import Scenario
from nemodb.query.tree import Key, Member
from nemodb.tables import INPUTS, PARAMETERS
from nemodb.tables.declare import ALL, ROW_ID, Kind, Table
from nemodb.tables.settings import SETTINGS

PRESENT = "present"  # the value of a row that has no other, such as a member of a set

_SHORTHAND = ("DefaultParams", "Interpolation")  # they show in the values that they give
_WORDS_ONLY = ("title", "description", "silence")  # in Setting
_ROUNDING = 1e-12  # of interpolation, as a share of the value


class Change(NamedTuple):
    """One value that differs. None means that the file has none. `column` is empty for a whole row."""

    table: str
    key: dict[str, Member]
    column: str
    before: Any
    after: Any


def changed_inputs(before: Scenario, after: Scenario) -> Iterator[Change]:
    for name, table in INPUTS.items():
        if name in PARAMETERS:
            yield from _changed_values(before[name], after[name])
        elif name not in _SHORTHAND:
            yield from _changed_records(table, _spelled_out(before, table), _spelled_out(after, table))
    orders = [scenario.tree("l").leaves for scenario in (before, after)]
    if orders[0] != orders[1] and set(orders[0]) == set(orders[1]) and _follows_rows_in_time(after):
        moved = ((l, orders[0].index(l) + 1, place) for place, l in enumerate(orders[1], 1))
        yield from (Change("TIMESLICE", {"val": l}, "place", old, new) for l, old, new in moved if old != new)


def _follows_rows_in_time(scenario: Scenario) -> bool:
    needs_order = scenario.records["STORAGE"] or scenario["RampRate"]
    return bool(needs_order) and not (scenario.records["LTsGroup"] or scenario.records["SliceCalendar"])


def _changed_values(before: Param, after: Param) -> Iterator[Change]:
    table, pair = before.table, (before, after)
    nothing = next((val for val in (table.absent, table.neutral) if val is not None), None)
    nothing = 0.0 if table.kind is Kind.AMOUNT else nothing
    defaults = [param.default.val if param.default else nothing for param in pair]
    same_sets = all(a.nodes == b.nodes and a.parent == b.parent for a, b in zip(before.trees, after.trees, strict=True))
    if defaults[0] == defaults[1] and before.values == after.values and (same_sets or not before.values):
        return
    # With the same default, only what some row covers can differ, and that is far less than the product of the sets.
    chosen = {column: _covered(pair, i) for i, column in enumerate(table.index)} if defaults[0] == defaults[1] else {}
    old, new = (values_of(param, chosen) for param in pair)
    keys = old.index if old.index.equals(new.index) else old.index.append(new.index).unique()
    sides = [values.reindex(keys).to_numpy() for values in (old, new)]
    filled = [np.where(np.isnan(side), np.nan if nothing is None else nothing, side) for side in sides]
    differs = ~np.isclose(filled[0], filled[1], rtol=_ROUNDING, atol=0, equal_nan=True)
    members = zip(*(keys[differs].get_level_values(i).tolist() for i in range(keys.nlevels)), strict=True)
    for key, *numbers in zip(members, *(side[differs].tolist() for side in sides), strict=True):
        values = [None if math.isnan(number) else number for number in numbers]
        if not (None in values and any(_is_default_of_new_member(key, *each) for each in (pair, pair[::-1]))):
            yield Change(table.name, dict(zip(table.index, key, strict=True)), table.value_column, *values)


def _covered(params: tuple[Param, Param], column: int) -> set[Member]:
    named = {key[column] for param in params for key in param.values}
    trees = [param.trees[column] for param in params]
    return {node for tree in trees for node in tree.nodes if ALL in named or not named.isdisjoint(tree.lineage(node))}


def _is_default_of_new_member(key: Key, has: Param, lacks: Param) -> bool:
    """A new technology is one change, and not one more for each default that then applies to it."""
    is_new = any(member not in tree for member, tree in zip(key, lacks.trees, strict=True))
    is_known = all(member in tree for member, tree in zip(key, has.trees, strict=True))
    return is_new and is_known and all(row.table != has.name for row in has.source(*key).rows)


def _spelled_out(scenario: Scenario, table: Table) -> dict[Key, dict[str, Any]]:
    """Each row's values by its key, with a row for each member that `all` or a parent technology stands for."""
    if table.name == "Setting":
        given = {name: each.default for name, each in SETTINGS.items() if each.default}
        given |= {record["name"]: record["val"] for record in scenario.records["Setting"]}
        return {(name,): {"val": val} for name, val in given.items() if name not in _WORDS_ONLY}
    columns = [column.name for column in table.columns if column != ROW_ID and column.name not in (*table.key, "desc")]
    if table.key == ("t",):
        found = ((t, scenario.inherited_record(table.name, t)) for t in scenario.tree("t").leaves)
        own = {(t,): {name: record[name] for name in columns} for t, record in found if record}
        usual = {column.name: column.default for column in table.columns if column.name in columns}
        return {key: cells for key, cells in own.items() if cells != usual}
    members = {column.name for column in table.columns if column.dimension}
    rows = {}
    for record in sorted(scenario.records[table.name], key=lambda row: -sum(row[name] == ALL for name in table.key)):
        named = (scenario.named(name, record[name]) if name in members else [record[name]] for name in table.key)
        rows.update({key: {name: record[name] for name in columns} for key in product(*named)})
    return rows


def _changed_records(table: Table, old: dict[Key, dict[str, Any]], new: dict[Key, dict[str, Any]]) -> Iterator[Change]:
    def whole(row: dict[str, Any] | None) -> str | None:
        cells = [f"{name}={cell!r}" for name, cell in (row or {}).items() if cell is not None]
        return None if row is None else ", ".join(cells) or PRESENT

    for key in {**old, **new}:
        members = dict(zip(table.key, key, strict=True))
        if key in old and key in new:
            cells = ((name, cell, new[key][name]) for name, cell in old[key].items())
            yield from (Change(table.name, members, *each) for each in cells if each[1] != each[2])
        else:
            yield Change(table.name, members, "", whole(old.get(key)), whole(new.get(key)))
