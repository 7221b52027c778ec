"""`solve` and `check`, as a user runs them."""

import io
import json
from dataclasses import replace
from pathlib import Path

import pytest
from rich.console import Console

import nemodb
from nemodb.cli.progress import LiveProgress
from tests.cli.running import run
from tests.support import power_system

PLANT = "[red]coal[/x]"


@pytest.fixture
def case(path):
    """Each year, 10 units of capacity at 3 and 10 of activity at 2."""
    case = power_system(path, years=(2020, 2021), plants=((PLANT, 2),))
    return case.add(
        OperationalLife=[("R", PLANT, 1)],
        CapitalCost=[("R", PLANT, "all", 3)],
        Setting=[("cost_unit", "kEUR"), ("power_unit", "MW")],
    )


def test_stages_then_a_summary_whose_query_works(case):
    result = run("solve", case.path)
    assert result.exit_code == 0
    stages = [line for line in result.stderr.splitlines() if line.endswith("...")]
    assert [line.split()[0] for line in stages] == ["Reading", "Checking", "Building", "Solving", "Saving"]
    words = " ".join(result.stdout.split())
    assert "Status optimal" in words
    assert "Total cost 100 kEUR" in words
    assert f"New capacity, MW {PLANT} 20 2020 to 2021" in words
    assert case.sql(result.stdout.split('"')[-2]) == [("R", 2020, PLANT, 10, 10), ("R", 2021, PLANT, 10, 10)]


def test_json_stays_json_when_a_file_of_constraints_prints(case):
    Path("rules.py").write_text("print('hello')")
    result = run("solve", case.path, "--json", "--constraints", "rules.py", "--save", "vfuelprice", "--save", "vtrade")
    document = json.loads(result.stdout)
    assert (result.exit_code, document["status"], document["cost"]) == (0, "optimal", pytest.approx(100))
    assert {"vfuelprice", "vtrade"} <= set(document["tables"])


def test_quiet_keeps_only_warnings(case):
    assert run("solve", case.path, "--quiet").output == ""
    Path("nemo.toml").write_text("[calculatescenarioargs]\nquiet = true\nforcemip = true")
    result = run("solve", case.path)
    assert result.stdout == ""
    assert [line.split()[0] for line in result.stderr.splitlines()] == ["warning:"]


def test_the_file_of_options_is_named_and_a_flag_beats_it(case):
    Path("nemo.toml").write_text("[calculatescenarioargs]\ncalcyears = [[2021]]")
    assert "nemo.toml" in run("solve", case.path).stderr
    assert case.sql("SELECT y FROM vtotaldiscountedcost") == [("2021",)]
    assert run("solve", case.path, "--years", "2020", "--years", "2021").exit_code == 0
    assert len(case.sql("SELECT y FROM vtotaldiscountedcost")) == 2


def test_every_flag_reaches_the_run(case, monkeypatch):
    done, given = case.solve(), {}
    monkeypatch.setitem(vars(nemodb), "solve", lambda path, progress, **options: given.update(options) or done)
    run("solve", case.path)
    assert set(given.values()) == {None}
    flags = (
        "--solver cbc --years 2020,2021 --years 2022 --save a,b --report-zeros --continuous-transmission --no-learning "
        "--curve-tolerance 0.1 --mip-gap 0.2 --time-limit 3 --threads 4 --method direct --solver-option a=1,2 "
        "--write-model m.lp --constraints c.py --config c.toml --def-views --warm-start w --no-reduce "
        "--capacity-from p"
    )
    assert run("solve", case.path, *flags.split()).exit_code == 0
    assert None not in given.values()
    assert (given["years"], given["solver_options"]) == ([[2020, 2021], [2022]], ["a=1,2"])
    assert (given["learning"], given["reduce"], given["def_views"]) == (False, False, True)


@pytest.mark.parametrize(
    ("status", "objective", "code"),
    [("stopped", 100, 4), ("stopped", None, 1), ("failed", None, 1), ("unbounded", None, 3)],
)
def test_exit_codes(case, monkeypatch, status, objective, code):
    ended = replace(case.solve(), status=status, objective=objective, bound=float("-inf"), message="The reason.")
    monkeypatch.setitem(vars(nemodb), "solve", lambda path, **options: ended)
    for flags in ([], ["--quiet"], ["--json"]):
        result = run("solve", case.path, *flags)
        assert result.exit_code == code
        assert "The reason." in result.output


def test_infeasible(case):
    result = run("solve", case.add(TotalAnnualMaxCapacity=[("R", PLANT, 2021, 4)]).path)
    assert result.exit_code == 3
    assert "infeasible" in result.stdout
    assert "Total cost" not in result.stdout


@pytest.mark.parametrize("command", ["solve", "check"])
def test_bad_input_is_reported_whole(case, command):
    case.add(FixedCost=[("R", "gas", 2020, 1), ("R", PLANT, 2020, "much")], DiscountRate=[("R", 5)])
    result = run(command, case.path)
    assert result.exit_code == 1
    assert (result.output.count("error: FixedCost row"), result.output.count("warning: DiscountRate")) == (2, 1)
    result = run(command, case.path, "--json")
    document = json.loads(result.stdout)
    assert (result.exit_code, document["status"]) == (1, "error")
    assert [problem["rows"] for problem in document["problems"]] == [[1], [2], [1]]


@pytest.mark.parametrize("command", ["solve", "check"])
def test_a_missing_file_is_not_made(path, command):
    assert run(command, path).exit_code == 1
    assert not path.exists()


def test_check_follows_the_flags_and_changes_nothing(case):
    case.add(TotalAnnualMinCapacity=[("R", PLANT, 2020, 20)], TotalAnnualMaxCapacity=[("R", PLANT, 2020, 15)])
    before = case.path.read_bytes()
    assert run("check", case.path).exit_code == 1
    result = run("check", case.path, "--years", "2021", "--no-learning", "--continuous-transmission")
    assert result.exit_code == 0
    assert "has warnings only" in result.stdout
    assert case.path.read_bytes() == before


def test_live_progress_reads_no_markup():
    console = Console(file=io.StringIO(), width=100)
    progress = LiveProgress(console)
    progress.stage("solve")
    progress.update(PLANT)
    console.print(progress)
    progress.note(PLANT)
    progress.stage("results")
    text = console.file.getvalue()
    assert (text.count(PLANT), text.count("Solving"), text.isascii()) == (2, 2, True)
