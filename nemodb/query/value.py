"""The value that the model will use for one index of a parameter, and the rows that it comes from."""

import warnings
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from nemodb.database import former
from nemodb.database.access import reading
from nemodb.database.cells import Names, as_name
from nemodb.problems import NemodbError, ScenarioError, suggest
from nemodb.query.load import load_scenario
from nemodb.query.param import Source
from nemodb.query.scenario import Scenario
from nemodb.query.tree import Member
from nemodb.tables import INPUTS, PARAMETERS, RESULTS
from nemodb.tables.declare import ALL, DIMENSIONS, Parameter

# Tables whose errors can change how any parameter is read.
_STRUCTURE = ("DefaultParams", "Interpolation", "SetTree")


class PartialKeyError(NemodbError):
    """The key fits more than one value."""


def value(path: str | PathLike[str], table: str, /, **key: object) -> Source:
    """Look up a parameter as the model does: `value("a.sqlite", "CapitalCost", r="north", t="wind", y=2030)`.

    The result has `val` (None where the rule that needs it does not apply), `how` (the rule that gave it, in words)
    and `rows` (each with `table`, `id`, `key` and `val`). A column whose set has one member may be left out.
    """
    parameter = find_parameter(former.present_name_with_warning(table))
    require_columns(parameter, key)
    with reading(Path(path)) as connection:
        scenario = load_scenario(connection)
    source = scenario[parameter.name].source(*_members(scenario, parameter, key))
    report_problems(scenario, parameter)
    return source


def report_problems(scenario: Scenario, parameter: Parameter) -> None:
    """Raise the errors that bear on the parameter's values, and warn of names in it that were read as others."""
    relevant = {parameter.name, former.former_name(parameter.name), parameter.overrides, *_STRUCTURE}
    if errors := [found for found in scenario.problems if found.severity == "error" and found.table in relevant]:
        raise ScenarioError(errors)
    for found in scenario.problems:
        if found.code in ("former-name", "misspelt-name") and found.table in relevant:
            warnings.warn(found.message, stacklevel=3)


def find_parameter(table: str) -> Parameter:
    """Whatever its case, as in SQL."""
    name = next((name for name in (*INPUTS, *RESULTS) if name.casefold() == table.casefold()), None)
    if name is None:
        raise NemodbError(f"There is no parameter {table!r}.{suggest(table, PARAMETERS)}")
    if name not in PARAMETERS:
        raise NemodbError(f"{name} is no parameter, so its rows say all there is. Read them with SQL.")
    return PARAMETERS[name]


def require_columns(parameter: Parameter, key: Mapping[str, object]) -> None:
    if unknown := [column for column in key if column not in parameter.index]:
        raise NemodbError(f"{parameter.name} has no index column {unknown[0]!r}. It has {_columns(parameter)}.")


def _columns(parameter: Parameter) -> str:
    return ", ".join(f"{column} ({DIMENSIONS[column].noun})" for column in parameter.index)


def _members(scenario: Scenario, parameter: Parameter, key: Mapping[str, object]) -> list[Member]:
    if missing := [
        column for column in parameter.index if column not in key and len(scenario.tree(column).leaves) != 1
    ]:
        raise PartialKeyError(
            f"{parameter.name} is indexed by {_columns(parameter)}. Give a member for {', '.join(missing)}, "
            "or get all the values that fit from nemodb.parameter."
        )
    return [
        find_member(scenario, column, key[column]) if column in key else scenario.tree(column).leaves[0]
        for column in parameter.index
    ]


def find_member(scenario: Scenario, column: str, given: object) -> Member:
    dimension, tree = DIMENSIONS[column], scenario.tree(column)
    member = Names([*tree.nodes, ALL]).match(as_name(given, dimension.table))
    if member in tree:
        return member
    if member == ALL:
        raise NemodbError(f"Values may differ within `all`. Name one {dimension.noun} for {column}.")
    hint = "" if isinstance(member, int) else suggest(member, tree.nodes)
    raise NemodbError(f"There is no {dimension.noun} {member!r} in {dimension.table}.{hint}")
