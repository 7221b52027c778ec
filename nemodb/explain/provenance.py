"""From the rows and columns of a problem back to the input rows behind them."""

from collections.abc import Hashable, Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np
from pyomo.repn import generate_standard_repn
from scipy import sparse

from nemodb.explain.least_change import Perturbation
from nemodb.model.base.algebra import Expr, is_number
from nemodb.model.base.model import NONE, Model
from nemodb.model.costs.curves import LEARNING, along_chords
from nemodb.query.param import Row
from nemodb.query.scenario import Scenario
from nemodb.query.tree import Member
from nemodb.solvers.matrix.compile import Compiled
from nemodb.solvers.matrix.problem import Indices, Mask, Vector
from nemodb.tables import PARAMETERS

Members = Mapping[str, Member]
RowId = tuple[str, int]

BALANCES = ("fuel_balance", "annual_balance")
_CAPACITY_RULES = ("capacity_limit", "regional_capacity_limit", "minimum_utilization", "ramping")
_USER = ("user_constraint",)
# Inputs that shape a constraint but set no limit: by table, the variables that they multiply and the rules concerned.
_FACTORS: dict[str, tuple[str, tuple[str, ...]]] = {
    "OutputActivityRatio": ("activity", BALANCES),
    "InputActivityRatio": ("activity", BALANCES),
    "EmissionActivityRatio": ("activity", ("AnnualEmissionLimit", "ModelPeriodEmissionLimit")),
    "RETagTechnology": ("activity", ("REMinProductionTarget", "REMinProductionTargetRG")),
    "NodalDistributionTechnologyCapacity": ("activity", _CAPACITY_RULES),
    "CapacityToActivityUnit": ("activity", _CAPACITY_RULES),
    "ReserveMarginTagTechnology": ("capacity", ("reserve_capacity",)),
    "StorageInflow": ("storage_inflow", ("storage_level",)),
    "StorageSelfDischarge": ("level", ("storage_level",)),
    **{f"UserConstraint{term}": ("activity", _USER) for term in ("Activity", "Production", "Use", "Emission")},
    "UserConstraintCapacity": ("capacity", _USER),
    "UserConstraintNewCapacity": ("new_capacity", _USER),
    "UserConstraintStorageCapacity": ("storage_capacity", _USER),
    "UserConstraintNewStorageCapacity": ("new_storage_capacity", _USER),
}
_IGNORED_UP_TO = {"ReserveMargin": 1.0}  # the value up to which the model has no rule for a table
_LIVES = {"total_capacity": "OperationalLife", "total_storage_capacity": "OperationalLifeStorage"}
_NET_ZERO_FLAGS = {"group 2": "netzerotg2", "day": "netzerotg2", "group 1": "netzerotg1", "season": "netzerotg1"}
_WITHIN_YEAR = ("l", "after", "point", "direction", "side")
_BACKGROUND = ("SpecifiedDemandProfile", "CapacityToActivityUnit", "StorageLevelStart")
# Tables that give a rule its constant term, if it has one.
_CONSTANTS = {
    **dict.fromkeys(_CAPACITY_RULES, ("ResidualCapacity",)),
    **dict.fromkeys(("storage_level", "calendar_level"), ("StorageLevelStart", "ResidualStorageCapacity")),
}


def row_id(row: Row) -> RowId:
    return row.table, row.id


def without_learning_curves(compiled: Compiled) -> Compiled:
    """They only price capacity, apart from ending at TL_CCAPM. That has a rule of its own, which names the row."""
    rows = [
        i
        for i, constraint in enumerate(compiled.constraints)
        if constraint.parent_component().local_name != along_chords.name or constraint.index()[0] != LEARNING
    ]
    if len(rows) == len(compiled.constraints):
        return compiled
    problem = compiled.problem.part(np.array(rows), np.arange(len(compiled.variables)))
    return Compiled(problem, compiled.variables, [compiled.constraints[i] for i in rows])


class Provenance:
    """A constraint is named by its row number `i` in the compiled problem, and a variable by its column `j`."""

    def __init__(self, model: Model, compiled: Compiled) -> None:
        self._model, self._scenario, self._compiled = model, model.scenario, compiled
        self._by_row = compiled.problem.matrix.tocsr()
        self._column = {id(variable): j for j, variable in enumerate(compiled.variables)}
        self._families = [model.families.get(variable.parent_component().local_name) for variable in compiled.variables]
        self.rules = [constraint.parent_component().local_name for constraint in compiled.constraints]

    def members(self, i: int) -> dict[str, Member]:
        """Empty for a custom constraint."""
        rule = self._model.rules.get(self.rules[i])
        return _by_column(rule.columns, self._compiled.constraints[i]) if rule else {}

    def across_slices(self, i: int) -> Hashable:
        """What the constraint has in common with its like in the other slices."""
        key = [member for column, member in self.members(i).items() if column not in _WITHIN_YEAR]
        return i if self.is_custom(i) else (self.rules[i], *key)

    def is_custom(self, i: int) -> bool:
        return self.rules[i] not in self._model.rules

    def variable_members(self, j: int) -> dict[str, Member]:
        family = self._families[j]
        return _by_column(family.columns, self._compiled.variables[j]) if family else {}

    def years_apart(self) -> Iterator[Indices]:
        """For each year, the rows that concern no other year's operation. Most conflicts lie within one such part."""
        years = np.zeros(len(self._families))
        for j, family in enumerate(self._families):
            if family and family.operational:
                years[j] = self._compiled.variables[j].index()[family.columns.index("y")]
        pattern = abs(self._by_row).sign()
        operational = pattern @ (years > 0)
        for y in self._model.years:
            yield np.flatnonzero(pattern @ (years == y) == operational)

    def inputs(self, i: int) -> dict[RowId, Row]:
        """The rows that set the constraint's limit, except those that say the same as having no row."""
        members = self.members(i)
        rows = [
            row
            for table in self._input_tables(i)
            for row, _, _ in self.look_up(table, members)
            if row.val != PARAMETERS[table].absent
        ]
        return {row_id(row): row for row in [*rows, *self._records(i, members)]}

    def _input_tables(self, i: int) -> list[str]:
        rule = self._model.rules.get(self.rules[i])
        tables = [table for table in rule.inputs if table not in _BACKGROUND] if rule else []
        if self.rules[i] in _USER and self.members(i)["y"] == NONE:
            return []  # over the horizon, the right-hand side is that of UserConstraint
        if self.rules[i] == "ModelPeriodEmissionLimit":
            tables.append("AnnualExogenousEmission")
        if self.rules[i] in _CAPACITY_RULES:
            tables.append("AvailabilityFactor")
        return [table for table in dict.fromkeys(tables) if table in PARAMETERS]

    def _records(self, i: int, members: Members) -> Iterator[Row]:
        """Rows of tables that are no parameters, each with the one value that matters here."""
        wanted = []
        if "tr" in members:
            wanted.append(("TransmissionLine", "tr", "maxflow"))
        if "uc" in members and (members["y"] == NONE or not any(self.look_up("UserConstraintRHS", members))):
            wanted.append(("UserConstraint", "uc", "rhs"))
        if self.rules[i].endswith("_net_zero"):
            wanted.append(("STORAGE", "s", _NET_ZERO_FLAGS.get(members["point"], "netzeroyear")))
        for table, column, value in wanted:
            record = self._scenario.record(table, members[column])
            if record is not None and record[value] is not None and (record[value] or table != "STORAGE"):
                yield Row(table, record.row, {column: members[column], "column": value}, record[value])

    def look_up(self, table: str, members: Members) -> Iterator[tuple[Row, float, Members]]:
        """(row, its weight in the value or NaN, the index at which it was found). Neutral defaults are left out."""
        if isinstance(members.get("v"), int) and self._scenario.params.get(f"{table}ByVintage"):
            table += "ByVintage"
        elif members.get("l") and self._scenario.params.get(f"{table}BySlice"):
            table += "BySlice"
        param = self._scenario[table]
        choices = [self._choices(column, members) for column in param.table.index]
        for key in product(*choices) if param else ():
            source, index = param.source(*key), dict(zip(param.table.index, key, strict=True))
            for row in source.rows:
                declared = PARAMETERS[row.parameter]
                if row.table != "DefaultParams" or row.val not in (declared.absent, declared.initial):
                    yield row, _weight(row, source.rows, source.how, index), index

    def _choices(self, column: str, members: Members) -> list[Member]:
        if column == "y" and members.get("y", NONE) == NONE:
            return list(self._model.horizon.so_far)
        if column not in members:
            return self._scenario.tree(column).leaves if column in ("f", "e") else []
        return [members[column]] if members[column] in self._scenario.tree(column) or column == "l" else []

    def factors(self, i: int, active: Mask) -> Iterator[Row]:
        """The ratios, tags and the like in a constraint. One on a variable that is not `active` counts only if 0."""
        rule, members = self.rules[i], self.members(i)
        tables = {table: family for table, (family, rules) in _FACTORS.items() if rule in rules}
        for j in self._by_row.indices[self._by_row.indptr[i] : self._by_row.indptr[i + 1]].tolist() if tables else ():
            family = self._families[j]
            for table in (table for table, name in tables.items() if family and name == family.name):
                for row, _, _ in self.look_up(table, {**members, **self.variable_members(j)}):
                    if (row.val != 1 and active[j]) or (row.val == 0 and table == "RETagTechnology"):
                        yield row
        if rule in _LIVES:  # a life matters once something can have reached its end
            param = self._scenario[_LIVES[rule]]
            rows = param.source(*(members[column] for column in param.table.index)).rows
            yield from (row for row in rows if row.val <= members["y"] - self._model.horizon.so_far[0])
        problem = self._compiled.problem
        if 0 < problem.row_lower[i] < np.inf or 0 < problem.row_upper[i] < np.inf:
            yield from (row for table in _CONSTANTS.get(rule, ()) for row, _, _ in self.look_up(table, members))

    def perturbation(self, row: Row, rows: Indices) -> Perturbation | None:
        """How those constraints depend on an input row, or None if that is not known for one of them."""
        table = row.parameter
        constants, lapses = np.zeros(len(self.rules)), np.full(len(self.rules), -np.inf)
        terms = sparse.dok_array(self._by_row.shape)
        for i in rows.tolist():
            names = [name for name in self._input_tables(i) if table.startswith(name)]
            if not names and table in PARAMETERS:
                continue
            members = self.members(i)
            if not _may_cover(self._scenario, row, members):
                continue
            effects = [
                (weight, self._per_unit(i, name, index, row))
                for name in names
                for found, weight, index in self.look_up(name, members)
                if row_id(found) == row_id(row)
            ]
            if table not in PARAMETERS and row in self._records(i, members):
                effects.append((1.0, self._per_unit(i, table, members, row)))
            for weight, slope in effects:
                if slope is None or np.isnan(weight):
                    return None
                constants[i] += weight * slope[0]
                if table in _IGNORED_UP_TO and weight:
                    lapses[i] = (_IGNORED_UP_TO[table] - self._value(table, members)) / weight
                for j, coefficient in slope[1].items():
                    terms[i, j] += weight * coefficient
        if table in PARAMETERS:
            low, high = PARAMETERS[table].range.low, PARAMETERS[table].range.high
        else:
            low, high = 0.0 if table == "TransmissionLine" else -np.inf, np.inf
        return Perturbation(constants, terms.tocsr(), row.val, low, high, lapses)

    def _per_unit(self, i: int, table: str, index: Members, row: Row) -> tuple[float, dict[int, float]] | None:
        """The rise of the constraint's bound per unit of one of its inputs: a constant, and coefficients by column."""
        rule, members = self._model.rules[self.rules[i]], self.members(i)
        if table == "AvailabilityFactor":
            return self._proportional(i, self._value(table, members))
        if table == "TransmissionLine":
            return self._proportional(i, row.val) if rule.name == "line_flow_limit" else None
        if table == "AnnualExogenousEmission" and rule.name == "ModelPeriodEmissionLimit":
            return -self._model.horizon.flow_weights(self._model.horizon.calendar).get(index["y"], 0.0), {}
        if table.endswith("ExogenousEmission"):
            return -1.0, {}
        if rule.name == "annual_balance":
            return self._share(members, n="NodalDistributionDemand", a="AgentQuantity"), {}
        if table == "ResidualCapacity" and rule.name == "total_capacity":
            owns = members["v"] in (NONE, "residual")
            return (1.0 if owns else 0.0, {}) if members["a"] == NONE else None
        key = self._compiled.constraints[i].index()
        per_unit = self._model.per_unit.get((rule.name, key if isinstance(key, tuple) else (key,)))
        if per_unit is None or table not in (*rule.inputs[:1], "UserConstraint"):
            return None
        return self._linear(per_unit)

    def _value(self, table: str, members: Members) -> float:
        param = self._scenario[table + "ByVintage" * isinstance(members.get("v"), int)]
        return param(*(members[column] for column in param.table.index))

    def _share(self, members: Members, **tables: str) -> float:
        """Of a region's amount, the share of the constraint's node or agent."""
        shares = (self._value(table, members) for column, table in tables.items() if members[column] != NONE)
        return next(shares, 1.0)

    def _proportional(self, i: int, value: float) -> tuple[float, dict[int, float]] | None:
        """For a flow that is limited by value * capacity, be the capacity a variable or a constant."""
        if not value:
            return None
        problem, span = self._compiled.problem, slice(self._by_row.indptr[i], self._by_row.indptr[i + 1])
        bound = problem.row_upper[i] if np.isfinite(problem.row_upper[i]) else problem.row_lower[i]
        terms = zip(self._by_row.indices[span].tolist(), self._by_row.data[span].tolist(), strict=True)
        return bound / value, {
            j: -a / value for j, a in terms if (family := self._families[j]) and not family.operational
        }

    def _linear(self, expr: Expr) -> tuple[float, dict[int, float]]:
        if is_number(expr):
            return float(expr), {}
        form = generate_standard_repn(expr, quadratic=False)
        columns = (self._column[id(variable)] for variable in form.linear_vars)
        return float(form.constant), dict(zip(columns, form.linear_coefs, strict=True))

    def change(self, expr: Expr, step: Vector) -> float:
        """How much an expression changes along a step."""
        return sum(coefficient * step[j] for j, coefficient in self._linear(expr)[1].items())


def _by_column(columns: tuple[str, ...], component: Any) -> dict[str, Member]:
    key = component.index()
    return dict(zip(columns, key if isinstance(key, tuple) else (key,), strict=False))


def _may_cover(scenario: Scenario, row: Row, members: Members) -> bool:
    """A quick test that spares most look-ups: a row on one leaf has no bearing on another leaf."""
    for column in ("t", "l", "f", "r"):
        one, other = row.key.get(column), members.get(column)
        if one != other and one is not None and other is not None:
            tree = scenario.tree(column)
            if one in tree and other in tree and tree.is_leaf(one) and tree.is_leaf(other):
                return False
    return True


def _weight(row: Row, rows: tuple[Row, ...], how: str, index: Members) -> float:
    if "mean" in how or (len(rows) > 2 and "interpolated" in how):
        return np.nan
    if "interpolated" in how and len(rows) == 2:
        first, second = (each.key["y"] for each in rows)
        if "sum" in how or not all(isinstance(year, int) for year in (first, second, index.get("y"))):
            return np.nan
        return 1 - abs(index["y"] - row.key["y"]) / abs(first - second)
    return 1.0
