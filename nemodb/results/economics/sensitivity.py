"""The change in the objective per unit more of each input row, from the duals and quantities of one solve."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from nemodb.model.base.algebra import number
from nemodb.model.base.dependences import Dependence
from nemodb.model.base.model import Model
from nemodb.model.base.rules import Role
from nemodb.model.build import System
from nemodb.query.param import describe_key
from nemodb.query.scenario import Scenario
from nemodb.query.tree import Key
from nemodb.results.economics.break_even import duals_of_bans
from nemodb.results.economics.valuation import Binding, Valuation, worth
from nemodb.tables.declare import Kind

Lookup = tuple[str, Key, bool]  # a table, a key, and whether it is the node's own amount


@dataclass
class Sensitivities:
    """By the values that the model looked up, summed over the groups of years."""

    by_value: dict[Lookup, float] = field(default_factory=lambda: defaultdict(float))

    def add_group(self, system: System, valuation: Valuation) -> None:
        for dependence, price in _priced(system, valuation):
            if change := price * number(dependence.per_unit):
                self.by_value[dependence.table, dependence.key, dependence.own] += change

    def by_row(self, scenario: Scenario) -> dict[Key, float]:
        """By (table, rowid, key in words). A row counts every value that it gives, by shorthand or as a default."""
        rows: dict[Key, float] = defaultdict(float)
        for (table, key, own), change in self.by_value.items():
            if table in scenario.params:
                for row, slope in scenario[table].slopes(*key, own=own):
                    rows[row.table, row.id, describe_key(row.key)] += slope * change
            elif record := scenario.record(table, *key):
                rows[table, record.row, describe_key({"val": key[0]})] += change
        return rows


def _priced(system: System, valuation: Valuation) -> Iterator[tuple[Dependence, float]]:
    """Each dependence of the model, with what a unit of the thing that it moves adds to the objective."""
    m, everything = system.model, valuation.accounts(*Role)
    bans = [Binding(m.rules[name], key, dual) for (name, key), dual in duals_of_bans(system, valuation).items()]
    for binding in (*valuation.binding, *bans):
        yield from ((dependence, binding.dual) for dependence in _inputs(m, binding))
    for variable, dependence in m.dependences.of_variables:
        gain = worth(everything, variable)
        yield dependence, -gain if variable.fixed else -max(gain, 0.0)
    yield from ((dependence, 1.0) for dependence in m.dependences.of_objective)


def _inputs(m: Model, binding: Binding) -> tuple[Dependence, ...]:
    """What the constraint declared, or else its rule's first table at the constraint's own key."""
    rule, key, _ = binding
    if (declared := m.dependences.of_constraints.get((rule.name, key))) is not None:
        return declared
    if (per_unit := m.per_unit.get((rule.name, key))) is None:
        return ()
    members, param = dict(zip(rule.columns, key, strict=True)), m.scenario[rule.inputs[0]]
    index = tuple(members[column] for column in param.table.index)
    # A fact, such as the end of a learning curve, shapes more than this bound.
    return () if param.table.kind is Kind.FACT else (Dependence(param.name, index, per_unit),)
