"""Which technologies may take which shortcut. A table must declare that it allows one; any other switches it off."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain

from nemodb.query.param import Param
from nemodb.query.scenario import Scenario
from nemodb.query.tree import Member
from nemodb.tables import INPUTS
from nemodb.tables.declare import ALL, DIMENSIONS, HARMLESS, TECHNOLOGY, Shortcut


@dataclass
class Permissions:
    """The shortcuts that one solve may take. One that a solution shows to be wrong is ruled out for the next."""

    allowed: bool = True
    in_full: set[str] = field(default_factory=set)  # technologies that get no shortcut
    enforced: set[str] = field(default_factory=set)  # tables whose wide limits must be in the model
    every_row: bool = False  # no plant is merged or left idle, so that each of its rows can be named


def allowed_shortcuts(scenario: Scenario) -> dict[str, Shortcut]:
    """The shortcuts for each technology. A row affects the technologies that it names, else its fuel's, else all."""
    allowed = dict.fromkeys(scenario.tree("t").leaves, HARMLESS)

    def restrict(technologies: Iterable[str], shortcuts: Shortcut) -> None:
        for t in technologies:
            allowed[t] &= shortcuts

    for table in INPUTS.values():
        param = scenario.params.get(table.name)
        columns = table.column_names if param is None else param.table.index
        if table.shortcuts != HARMLESS:
            records = scenario.records.get(table.name, ())
            rows = [tuple(map(record.get, columns)) for record in records] if param is None else _rows(param)
            if table.shortcuts is None:
                restrict(allowed if rows else (), Shortcut(0))
            else:
                restrict(_technologies(scenario, columns, rows), table.shortcuts)
        # A declaration holds within the table's range. A negative demand or input is a supply with its own timing.
        if param and not param.table.range.strict and (odd := _rows(param, below=param.table.range.low)):
            restrict(_technologies(scenario, columns, odd), Shortcut(0))
            restrict(_of_fuels(scenario, columns, odd), Shortcut(0))
    return allowed


def _rows(param: Param, below: float | None = None) -> list[tuple[Member, ...]]:
    """The keys that say more than having no row would, or those with a value below a bound. A default is on `all`."""
    table, default = param.table, [((ALL,) * len(param.trees), param.default.val)] if param.default else []
    if below is not None:
        return [key for key, val in chain(param.values.items(), default) if val < below]
    idle = (table.absent, table.neutral)
    return [key for key, val in chain(param.values.items(), default) if val not in idle]


def _technologies(scenario: Scenario, columns: tuple[str, ...], rows: list[tuple[Member, ...]]) -> Iterable[str]:
    naming = [name for name in columns if name == "tg" or DIMENSIONS.get(name) == TECHNOLOGY]
    if not naming:
        return _of_fuels(scenario, columns, rows) if "f" in columns else scenario.tree("t").leaves if rows else ()
    return {
        leaf
        for name in naming
        for node in _named(scenario, columns, rows, name)
        for leaf in scenario.tree("t").leaves_below(node)
    }


def _of_fuels(scenario: Scenario, columns: tuple[str, ...], rows: list[tuple[Member, ...]]) -> set[str]:
    """The technologies that make or use a fuel which the rows name."""
    named = _named(scenario, columns, rows, "f") if "f" in columns else ()
    fuels = {f for node in named for f in scenario.tree("f").below(node)}
    return {t for (_, t), pairs in scenario.couplings.items() if any(f in fuels for _, f in pairs)} if fuels else set()


def _named(
    scenario: Scenario, columns: tuple[str, ...], rows: list[tuple[Member, ...]], column: str
) -> Iterator[Member]:
    at = columns.index(column)
    for cell in {row[at] for row in rows}:
        for member in scenario.named(column, cell):
            yield from scenario.group_members(column, member) if column == "tg" else [member]
