"""The rows of 0 that `report_zeros` adds, so that a query or a spreadsheet finds a row for every index."""

from itertools import product

import pandas as pd

from nemodb.query.tree import Member
from nemodb.results.plan import Plan
from nemodb.tables.declare import Result
from nemodb.tables.results import OF_SLICED_FUELS


def with_zeros(plan: Plan, table: Result, made: pd.DataFrame) -> pd.DataFrame:
    """A row for each combination of members. A row for a pool, such as of two regions, stands for all in it."""
    trees = [plan.scenario.tree(column) for column in table.key]
    covered = {
        leaves
        for key in made[list(table.key)].itertuples(index=False, name=None)
        for leaves in product(*(tree.leaves_below(member) for tree, member in zip(trees, key, strict=True)))
    }
    keys = [key for key in product(*(_members(plan, table, column) for column in table.key)) if key not in covered]
    zeros = pd.DataFrame(keys, columns=list(table.key)).assign(val=0.0)
    return made if zeros.empty else zeros if made.empty else pd.concat([made, zeros], ignore_index=True)


def _members(plan: Plan, table: Result, column: str) -> list[Member]:
    assert plan.horizon is not None
    leaves = plan.scenario.tree(column).leaves
    if column == "y":
        return list(plan.horizon.modelled)
    if column == "f" and ("l" in table.key or table.name in OF_SLICED_FUELS):
        return [f for f in leaves if (record := plan.scenario.record("FUEL", f)) is None or record["timesliced"]]
    return leaves
