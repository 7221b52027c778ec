"""The production that a row on a fuel covers, such as a reserve margin or a renewable target."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from nemodb.model.base import scope
from nemodb.model.base.algebra import Expr
from nemodb.model.base.dependences import Dependence, Inputs
from nemodb.model.base.flows import PRODUCTION, Flow, Flows
from nemodb.model.base.model import Model
from nemodb.query.param import Param
from nemodb.query.tree import Key, Member
from nemodb.tables.declare import ALL


@dataclass(frozen=True)
class Covered:
    """One year of a row, with the regions and the flows of production that it holds for."""

    key: Key
    members: dict[str, Member]
    val: float
    regions: list[str]
    flows: list[Flow]
    rows: Inputs  # of `val`

    def inputs(self, per_unit: Expr) -> Inputs:
        return tuple(row.times(per_unit) for row in self.rows)


def _by_year(m: Model, param: Param) -> dict[Key, tuple[Key, float]]:
    """For each year, the key that it has its value from, and the value. A share of a period holds in all its years."""
    years = m.scenario.tree("y")

    def precedence(key: Key) -> int:
        named = key[-1] in param.trees[-1].children or any(
            row.key.get("y", ALL) != ALL for row in param.source(*key).rows
        )
        return years.level(key[-1]) if named else 0

    rows = list(param.limits(scope.years_and_periods(m)))
    if years.parent:
        rows.sort(key=lambda row: precedence(row[0]))
    return {(*key[:-1], y): (key, val) for key, val in rows for y in years.leaves_below(key[-1]) if y in m.years}


def covered_production(m: Model, flows: Flows, table: str, applies: Callable[[float], bool]) -> Iterator[Covered]:
    """Each row of a table with the production that it covers. What all parts of a pool share holds for the pool."""
    param, tree = m.scenario[table], m.scenario.tree("r")
    rows = _by_year(m, param)
    for key, (given, val) in rows.items():
        if not applies(val):
            continue
        members = dict(zip(param.table.index, key, strict=True))
        regions, f, y = scope.covered(m, "r", members), members["f"], members["y"]
        sources = [given]
        if pools := [flow.r for flow in flows.at(scope.above(m, regions), f, y) if flow.kind in PRODUCTION]:
            pool = min(pools, key=tree.level)
            if "r" in members and m.scenario.processes.is_empty(key[0]):
                continue
            parts = [(leaf, *key[1:]) for leaf in tree.leaves_below(pool) if not m.scenario.processes.is_empty(leaf)]
            if key not in parts or any(part not in rows or rows[part][1] != val for part in parts):
                scope.refuse_too_fine(m, param, given, pool)
            if key != parts[0]:
                continue
            regions, sources = list(tree.below(pool)), [rows[part][0] for part in parts if part in rows]
        production = [flow for flow in flows.at(regions, f, y) if flow.kind in PRODUCTION]
        inputs = tuple(Dependence(table, source, 1 / len(sources)) for source in sources)
        yield Covered(key, members, val, regions, production, inputs)
