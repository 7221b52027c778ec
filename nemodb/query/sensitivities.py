"""Joins the rows of vsensitivity to the input rows that they name."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from nemodb.query.param import Row, describe_key
from nemodb.query.scenario import Scenario
from nemodb.query.tree import Key
from nemodb.tables import PARAMETERS


@dataclass(frozen=True)
class Sensitivity:
    """The change in the objective per unit more of a row. `table` is the parameter, also for a row of DefaultParams."""

    row: Row
    table: str
    per_unit: float

    @property
    def unit(self) -> str:
        return PARAMETERS[self.table].unit if self.table in PARAMETERS else ""

    @property
    def in_proportion(self) -> float:
        """The change in the objective per relative change of the row."""
        return self.per_unit * self.row.val


def right_hand_side(scenario: Scenario, uc: str) -> Row:
    record = scenario.record("UserConstraint", uc)
    assert record is not None
    return Row(record.table, record.row, {"val": uc}, record["rhs"] or 0.0)


def is_upper_bound(row: Row, per_unit: float) -> bool:
    """A ceiling of 0 holds at any price that is high enough, so raising it may save less. Not so for capacity."""
    return not row.val and per_unit < 0 and not row.parameter.startswith("TotalAnnualMaxCapacity")


def with_rows(scenario: Scenario, results: Iterable[Key]) -> Iterator[Sensitivity]:
    """From (tablename, row, key, val). Rows are found by key, since a tool may have renumbered them after the run."""
    by_key: dict[str, dict[str, Row]] = {}
    for table, _, key, val in results:
        if table not in by_key:
            by_key[table] = {describe_key(row.key): row for row in _rows(scenario, table)}
        if row := by_key[table].get(key):
            yield Sensitivity(row, row.parameter, val)


def _rows(scenario: Scenario, table: str) -> list[Row]:
    if table == "DefaultParams":
        return [param.default for param in scenario.params.values() if param.default]
    if table == "UserConstraint":
        return [right_hand_side(scenario, record["val"]) for record in scenario.records[table]]
    params = (param for param in scenario.params.values() if table in (param.name, param.table.formerly))
    return [param.row(key) for param in params for key, _ in param.stored()]
