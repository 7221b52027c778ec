import threading

import pandas as pd
import pytest
from click.testing import CliRunner

import nemodb
from nemodb.cli import main
from nemodb.database.create import creating
from nemodb.formats.draft import Draft
from nemodb.formats.store import store
from tests.formats.support import inputs, rows, told, write_files
from tests.support import power_system

COSTS = "r,t,m,y,val\nall,coal,run,all,4\nR,coal,run,2020,2\n"


@pytest.fixture
def case(path):
    return power_system(path)


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


def test_new_rows_are_added_and_the_rest_stay(case, tmp_path):
    case.sql("UPDATE TECHNOLOGY SET desc = 'Old plant'")
    folder = write_files(tmp_path / "in", TECHNOLOGY="val\ncoal\nsun\n", FixedCost="r,t,2020\nR,SUN,3\n")
    report = nemodb.import_scenario("csv", folder, case.path)
    assert (report.created, report.rows) == (False, {"TECHNOLOGY": 1, "FixedCost": 1})
    assert rows(case.path, "TECHNOLOGY") == [("coal", "Old plant"), ("sun", None)]
    assert rows(case.path, "FixedCost") == [("R", "sun", "2020", 3)]
    assert nemodb.import_scenario("csv", folder, case.path).rows == {}


def test_a_value_is_not_changed_unasked(case, tmp_path):
    before = inputs(case.path)
    result = run("import", "csv", write_files(tmp_path / "in", VariableCost=COSTS, REGION="val\nS\n"), case.path)
    assert result.exit_code == 1
    assert "line 2 has 4.0 in val" in result.output
    assert "VariableCost row 1 has 1.0. Give --update" in result.output
    assert inputs(case.path) == before


@pytest.mark.parametrize("flag", ["--update", "--replace"])
def test_a_value_is_changed_when_asked_and_loose_tables_never_replace_a_scenario(flag, case, tmp_path):
    result = run("import", "csv", write_files(tmp_path / "in", VariableCost=COSTS), case.path, flag)
    assert "changed val from 1.0 to 4.0" in result.output
    assert rows(case.path, "VariableCost") == [("all", "coal", "run", "all", 4), ("R", "coal", "run", "2020", 2)]
    assert rows(case.path, "REGION") == [("R", None)]


def test_replace_makes_a_new_scenario_and_a_failure_keeps_the_old(case, tmp_path):
    before = case.path.read_bytes()
    bad = write_files(tmp_path / "bad", REGION="val\nS\n", DiscountRate="r,val\nS,1\nS,2\n")
    assert run("import", "csv", bad, case.path, "--replace").exit_code == 1
    assert case.path.read_bytes() == before
    assert run("import", "csv", write_files(tmp_path / "in", REGION="val\nS\n"), case.path, "--replace").exit_code == 0
    assert (rows(case.path, "REGION"), rows(case.path, "TECHNOLOGY")) == ([("S", None)], [])


def test_an_export_can_fill_a_file_from_init(case):
    case.sql("DELETE FROM DefaultParams WHERE tablename = 'AvailabilityFactor'")
    nemodb.export_scenario("csv", case.path, "out")
    report = nemodb.import_scenario("csv", "out", nemodb.create("new.sqlite"))
    assert dict(rows("new.sqlite", "DefaultParams"))["DiscountRate"] == 0
    assert "AvailabilityFactor: the scenario keeps its default" in told(report.approximated)


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["muse", "in", "scenario.sqlite"], 1, "exists already"),
        (["csv", "nowhere", "new.sqlite"], 1, "nowhere does not exist"),
        (["csv", "in", "new.sqlite", "--update"], 1, "no scenario to add to"),
        (["csv", "in", "scenario.sqlite", "--update", "--replace"], 1, "Give one of them"),
        (["csv", "scenario.sqlite", "scenario.sqlite", "--replace"], 1, "is the source"),
        (["csv", "in", "new.sqlite"], 1, "holds no input table"),
        (["xlsx", "in/notes.csv", "new.sqlite"], 1, "no workbook"),
        (["csv", "in", "new.sqlite", "--option", "encodng=x"], 1, "Did you mean 'encoding'?"),
        (["csv", "in", "new.sqlite", "--option", "encoding=x"], 1, "'x' is unknown"),
        (["muse", "in", "new.sqlite", "--option", "discount-rate=low"], 1, "Write a number"),
        (["muse", "in", "new.sqlite", "--option", "discount-rate=0", "--option", "discount_rate=1"], 2, "given twice"),
        (["muse", "in", "new.sqlite", "--option", "vintages=maybe"], 1, "true or false"),
        (["csv", "in", "new.sqlite", "--option", "decimal"], 2, "KEY=VALUE"),
        (["dbase", "in", "new.sqlite"], 2, "dbase"),
    ],
)
def test_a_wrong_request_is_explained(arguments, code, message, case, tmp_path):
    write_files(tmp_path / "in", notes="a,b\n")
    result = run("import", *arguments)
    assert (result.exit_code, message in result.output) == (code, True), result.output
    assert not (tmp_path / "new.sqlite").exists()


def test_a_draft_takes_rows_in_every_form(path):
    draft = Draft()
    draft.add("FUEL", "power", ("heat", "Warmth"), {"val": "gas", "timesliced": 0}, "power")
    draft.extend("DiscountRate", [("R", 0.1), ("S", None)])
    draft.default("OperationalLife", 5)
    draft.default("OperationalLife", pd.Series([7]).iloc[0])
    with creating(path) as connection:
        store(connection, draft, is_new=True, update=False)
    assert rows(path, "FUEL") == [("power", None, 1), ("heat", "Warmth", 1), ("gas", None, 0)]
    assert rows(path, "DiscountRate") == [("R", 0.1), ("S", None)]
    assert dict(rows(path, "DefaultParams"))["OperationalLife"] == 7


def test_the_former_name_of_a_table_still_imports(case, tmp_path):
    folder = write_files(tmp_path / "in", AnnualAvailabilityFactor="r,t,y,val\nR,coal,all,0.5\n")
    assert "now called MaximumAnnualUtilization" in told(nemodb.import_scenario("csv", folder, case.path).mapped)
    assert rows(case.path, "MaximumAnnualUtilization") == [("R", "coal", "all", 0.5)]


def test_only_a_slow_import_shows_progress(case, tmp_path, monkeypatch):
    folder = write_files(tmp_path / "in", REGION="val\nS\n")
    monkeypatch.setattr("nemodb.cli.imports._SECONDS_BEFORE_PROGRESS", 600)
    assert "Importing" not in run("import", "csv", folder, case.path).output
    shown, import_scenario = threading.Event(), nemodb.import_scenario

    def slow(*arguments, **options):
        assert shown.wait(60)
        return import_scenario(*arguments, **options)

    monkeypatch.setattr("nemodb.cli.imports._SECONDS_BEFORE_PROGRESS", 0)
    monkeypatch.setattr("nemodb.cli.progress.PlainProgress.update", lambda self, text: shown.set())
    monkeypatch.setattr(nemodb, "import_scenario", slow)
    result = run("import", "csv", folder, case.path)
    assert (result.exit_code, "Importing ..." in result.stderr) == (0, True)
