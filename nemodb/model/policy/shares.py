"""Renewable targets, and the least and most share of a technology in a fuel's generation."""

from collections.abc import Callable
from functools import partial

from nemodb.model.base.algebra import Expr, linear, total
from nemodb.model.base.flows import Flow, Flows, Kind
from nemodb.model.base.model import Model
from nemodb.model.base.rules import Relations, Role, Rule, at_least, at_most, rule
from nemodb.model.base.scope import asks_nothing
from nemodb.model.policy.production import Covered, covered_production
from nemodb.tables import PARAMETERS


def add_shares(m: Model, flows: Flows) -> None:
    for declared in _SHARE_RULES:
        m.add(declared, flows)


def _renewable(m: Model, covered: Covered) -> Expr:
    tags, y = m.scenario["RETagTechnology"], covered.members["y"]
    return linear((tags(flow.r, flow.t, y), flow.total) for flow in covered.flows if flow.kind is Kind.GENERATION)


def _own_flows(m: Model, covered: Covered) -> list[Flow]:
    technologies = m.scenario.tree("t").below(covered.members["t"])
    return [flow for flow in covered.flows if flow.t in technologies]


def _of_technology(m: Model, covered: Covered) -> Expr:
    return total(flow.total for flow in _own_flows(m, covered))


def _share(table: str, part: Callable[[Model, Covered], Expr], upper: bool, m: Model, flows: Flows) -> Relations:
    for covered in covered_production(m, flows, table, lambda share: upper or share > 0):
        generation = total(flow.total for flow in covered.flows if flow.kind is Kind.GENERATION)
        is_absent = "t" in covered.members and not upper and not _own_flows(m, covered)
        if is_absent and asks_nothing(m, m.scenario[table], covered.rows[0].key):
            continue
        body = part(m, covered) - covered.val * generation
        yield covered.key, (at_most if upper else at_least)(body, 0, generation, covered.inputs(generation))


def _declare(table: str, what: str, part: Callable[[Model, Covered], Expr], upper: bool = False) -> Rule:
    equation = f"{what} {'<=' if upper else '>='} {table} * generation, which is production without storage discharge"
    columns = " ".join(PARAMETERS[table].index)
    return rule(columns, table, name=table, equation=equation, role=Role.TARGET)(partial(_share, table, part, upper))


_SHARE_RULES = (
    _declare("REMinProductionTarget", "sum over t of RETagTechnology * generation", _renewable),
    _declare("REMinProductionTargetRG", "sum over r and t of RETagTechnology * generation", _renewable),
    _declare("MinShareProduction", "the technology's production", _of_technology),
    _declare("MaxShareProduction", "the technology's production", _of_technology, upper=True),
)
