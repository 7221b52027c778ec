"""Every rule and every table, on a scenario where it binds and whose optimum is worked out by hand."""

import shutil

import pytest
from pytest import approx

import nemodb
from nemodb.model.base.model import Model
from nemodb.model.base.rules import RULES
from nemodb.model.build import build
from nemodb.model.refinement import Refinement
from nemodb.progress import Progress
from nemodb.run.prepare import prepare
from nemodb.tables import INPUTS, PARAMETERS, RESULTS
from tests.model.examples import EXAMPLES
from tests.support import SOLVERS, one_in, sql


@pytest.mark.parametrize(
    ("name", "solver"),
    [
        pytest.param(name, solver, marks=[pytest.mark.slow] if solver == "cbc" and i % 5 else [])
        for i, name in enumerate(EXAMPLES)
        for solver in SOLVERS
    ],
    indirect=["solver"],
)
def test_optimum(name, solver, path):
    example = EXAMPLES[name]
    case = example.make(path)
    wanted = ["vcostbreakdown", *(table for table, _, _ in example.results)]
    assert case.cost(solver=solver, save=wanted, **example.options) == approx(example.cost, rel=1e-6, abs=1e-7)
    assert case.total("vcostbreakdown") == approx(example.cost, rel=1e-6, abs=1e-7)
    for table, key, expected in example.results:
        assert case.total(table, **key) == approx(expected, abs=1e-6), table


def test_every_rule_has_an_example(tmp_path):
    used = set()
    for number, example in enumerate(EXAMPLES.values()):
        prepared = prepare(example.make(tmp_path / f"{number}.sqlite").path, example.options, None, Progress())
        refinement = Refinement(directed={("old", 2020)})
        used |= set(build(Model(prepared.scenario, prepared.options, prepared.horizons[0]), refinement).model.rules)
    # Plants that run as one change no optimum: see test_shortcuts.py. test_given_capacity.py has the last.
    assert set(RULES) - used == {"joint_capacity", "joint_capacity_limit", "shared_activity", "given_retirement"}


def _outcome(path, options):
    try:
        run = nemodb.solve(path, solver="highs", **options)
    except nemodb.ScenarioError:
        return "refused"
    return run.status if run.cost is None else round(run.cost, 5)


ONLY_FOR_DISPLAY = ("Auxiliary", "DurationCurve")


def _edits(table):
    if table not in PARAMETERS:
        return [f'DELETE FROM "{table}"']
    column = PARAMETERS[table].value_column
    changes = (f"{column} / 2", f"{column} * 2", f"1 - {column}")
    return [f"DELETE FROM {table}", *(f"UPDATE {table} SET {column} = {change}" for change in changes)]


@pytest.mark.parametrize("table", one_in(4, (name for name in INPUTS if name not in ONLY_FOR_DISPLAY)))
def test_every_table_can_change_a_result(table, tmp_path):
    """A parameter must change the optimum. Without its members, a set may also leave rows that are refused."""
    naming = [example for example in EXAMPLES.values() if table in example.given]
    for example in naming or [EXAMPLES["uneven slices"]]:
        original, edited = example.make(tmp_path / "original.sqlite").path, tmp_path / "edited.sqlite"
        for statement in _edits(table):
            sql(shutil.copyfile(original, edited), statement)
            outcome = _outcome(edited, example.options)
            if outcome != approx(example.cost, abs=1e-4) and (outcome != "refused" or table not in PARAMETERS):
                return
        original.unlink()
    pytest.fail(f"No edit of {table} changes the result of an example.")


@pytest.mark.slow
def test_every_result_table_is_filled_by_an_example(path):
    empty = set(RESULTS)
    chosen = [example for example in EXAMPLES.values() if example.results]
    chosen += [EXAMPLES[name] for name in ("input by vintage", "minimum charge", "interest on storage")]
    for example in chosen:
        path.unlink(missing_ok=True)
        tables = example.make(path).solve(report_zeros=True, **example.options).tables
        assert {name: tuple(table.columns) for name, table in tables.items()} == {
            name: declared.column_names[:-1] for name, declared in RESULTS.items()
        }
        empty -= {name for name, table in tables.items() if len(table)}
    assert not empty
