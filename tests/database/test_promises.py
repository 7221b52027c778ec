"""What a release has stored still opens whole, and every name that it made public still exists."""

import gzip
import inspect
import shutil
from dataclasses import fields, is_dataclass

import click
import pytest

import nemodb
from nemodb.cli import main
from nemodb.database.views import EVERYDAY_VIEWS
from nemodb.tables import RESULTS
from tests.database.files import column_names, migrated, names, rows
from tests.support import reference, sql

RELEASE = "../released/76b98ae"
QUICK, SLOW = ("tiny", "households", "coupled"), ("learning", "national")


@pytest.mark.parametrize("name", [*QUICK, *(pytest.param(name, marks=pytest.mark.slow) for name in SLOW)])
def test_a_released_file_opens_whole_and_solves_to_the_same_cost(name, path):
    with gzip.open(reference(f"{RELEASE}/{name}.sqlite.gz")) as packed, path.open("wb") as file:
        shutil.copyfileobj(packed, file)
    tables = names(path) - {"alembic_version"} | names(path, "view")
    stored = {table: rows(path, table) for table in tables}
    ((cost, gap),) = sql(path, "SELECT cost, gap FROM SolveRun ORDER BY id DESC LIMIT 1")
    assert nemodb.info(path).stale is False

    nemodb.upgrade(path)
    assert {table: rows(path, table) for table in tables} == stored
    assert nemodb.info(path).stale is False
    run = nemodb.solve(path, threads=1)
    assert run.cost == pytest.approx(cost, rel=1e-6 + (gap or 0) + (run.gap or 0))


def test_every_table_of_the_first_revision_is_in_a_new_file(scenario, tmp_path):
    (first := tmp_path / "first.sqlite").write_bytes(migrated("nemodb_01"))
    for table in names(first):
        columns = column_names(first, table)
        assert column_names(scenario, table)[: len(columns)] == columns


def exists(kind, words, scenario_columns):
    if kind == "name":
        return words[0] in nemodb.__all__ and hasattr(nemodb, words[0])
    if kind == "member":
        owner, member = words[0].split(".")
        found = getattr(nemodb, owner)
        return hasattr(found, member) or (is_dataclass(found) and member in {field.name for field in fields(found)})
    if kind in ("argument", "position"):
        parameters = inspect.signature(getattr(nemodb, words[0])).parameters
        if kind == "argument":
            return words[1] in parameters
        found = list(parameters.values())[int(words[1])]
        return found.name == words[2] and found.kind is not found.KEYWORD_ONLY
    if kind == "flag":
        command = main if len(words) == 2 else main.get_command(click.Context(main), words[1])
        return any(words[-1] in (*option.opts, *option.secondary_opts) for option in command.params)
    table, column = words[0].split(".")
    return column in scenario_columns.get(table, ())


def test_every_released_name_still_exists(scenario):
    columns = {table: column_names(scenario, table) for table in names(scenario)}
    columns |= {name: table.column_names for name, table in RESULTS.items()}
    columns |= {name: list(view.columns) for name, view in EVERYDAY_VIEWS.items()}
    lines = reference(f"{RELEASE}/surface.txt").read_text("utf-8").splitlines()
    assert [line for line in lines if not exists(line.split()[0], line.split()[1:], columns)] == []
