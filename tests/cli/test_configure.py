from dataclasses import fields
from pathlib import Path

import pytest

import nemodb
from nemodb.options import SolveOptions
from nemodb.run.config_file import find_config
from nemodb.run.configure import resolve_options
from nemodb.run.option_values import READERS
from tests.database.files import save

SCENARIO = Path("study", "scenario.sqlite")


def write(name, text):
    path = Path(name)
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def resolve(settings=None, config=None, **given):
    options, problems = resolve_options(given, settings or {}, SCENARIO, config)
    assert problems == []
    return options


def complaint(settings=None, config=None, **given):
    (problem,) = resolve_options(given, settings or {}, SCENARIO, config)[1]
    return str(problem)


def test_every_option_can_be_read():
    assert set(READERS) == {field.name for field in fields(SolveOptions)}


def test_nothing_given_means_the_defaults():
    assert resolve(**dict.fromkeys(READERS)) == SolveOptions()


def test_a_flag_beats_the_file_which_beats_setting():
    write("nemo.toml", "[nemodb]\nthreads = 2\nmip_gap = 0.2\n[calculatescenarioargs]\nreportzeros = true")
    options = resolve({"threads": "1", "mip_gap": "0.1", "time_limit": "60"}, threads=3, report_zeros=False)
    assert (options.threads, options.mip_gap, options.time_limit, options.report_zeros) == (3, 0.2, 60, False)


@pytest.mark.parametrize(
    ("given", "groups"),
    [
        (2020, ((2020,),)),
        ("2025, 2020", ((2020, 2025),)),
        ([2020, "2025"], ((2020, 2025),)),
        (range(2020, 2022), ((2020, 2021),)),
        ([[2020, 2025], [2030]], ((2020, 2025), (2030,))),
        (["2020,2025", "2030"], ((2020, 2025), (2030,))),
        ("2020,2025;2030", ((2020, 2025), (2030,))),
        ([[]], ()),
    ],
)
def test_years(given, groups):
    assert resolve(years=given).years == groups


@pytest.mark.parametrize(
    ("name", "given", "remedy"),
    [
        ("years", "2020-2030", "2020,2025"),
        ("years", [2020.5], "whole years"),
        ("save", "vnewcapacity,vrateofactivty", "Did you mean 'vrateofactivity'?"),
        ("mip_gap", 5, "0.01"),
        ("time_limit", float("nan"), "above 0"),
        ("threads", 1.5, "whole"),
        ("threads", True, "whole"),
        ("learning", "maybe", "true or false"),
        ("method", "benders", "decompose"),
        ("solver_options", ["presolve"], "name=value"),
        ("constraints", "absent.py", "does not exist"),
        ("write_model", SCENARIO, "written over"),
        ("mipgap", 0.1, "Did you mean 'mip_gap'?"),
    ],
)
def test_bad_options_name_their_remedy(name, given, remedy):
    message = complaint(**{name: given})
    assert message.startswith("error:")
    assert remedy in message


def test_the_files_tables_are_saved_as_well():
    write("nemo.toml", '[calculatescenarioargs]\nvarstosave = ["vTrade"]')
    assert resolve({"save": "vfuelprice"}, save="vrateofuse, vtrade").save == ("vrateofuse", "vtrade")
    assert resolve({"save": "vfuelprice"}).save == ("vfuelprice", "vtrade")
    assert resolve(save=["all"]).save == ("all",)


def test_nemos_keys_are_honoured_with_paths_from_the_files_folder():
    Path("study").mkdir(exist_ok=True)
    save(nemodb.create("study/old.sqlite"), vnewcapacity=[])
    write(
        "study/nemo.cfg",
        """\ufeff[calculatescenarioargs]
        calcyears = [[2025, 2027], [2030]]
        varstosave = "vtrade,vtradeannual"
        reportzeros = true
        continuoustransmission = true
        startvalsdbpath = "old.sqlite"
        startvalsvars = "vnewcapacity"
        precalcresultspath = ""
        quiet = false
        [solver]
        parameters = "MIPGap=0.05, presolve=off"
        """,
    )
    assert resolve() == SolveOptions(
        years=((2025, 2027), (2030,)),
        save=("vtrade", "vtradeannual"),
        report_zeros=True,
        continuous_transmission=True,
        warm_start=Path.cwd() / "study" / "old.sqlite",
        warm_start_tables=("vnewcapacity",),
        shared_solver_options={"MIPGap": "0.05", "presolve": "off"},
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_files_as_editors_on_windows_save_them(encoding, ending):
    lines = ["# Scénario", "[calculatescenarioargs]", "reportzeros = true", ""]
    Path("nemo.toml").write_bytes(ending.join(lines).encode(encoding))
    assert resolve() == SolveOptions(report_zeros=True)


def test_ini_comments_start_anywhere_and_indents_mean_nothing():
    lines = ["[CalculateScenarioArgs];LEAP", "reportzeros=true;why", "  varstosave=vtrade,", "vusenn#use", "[nemodb]"]
    write("nemo.cfg", "\n".join([*lines, "years=2020;2025 ;two groups"]))
    assert resolve() == SolveOptions(years=((2020,), (2025,)), save=("vtrade", "vusenn"), report_zeros=True)


@pytest.mark.parametrize("state", ["absent", "no database", "not solved"])
def test_a_start_of_no_use_is_passed_over_in_a_file_and_refused_as_a_flag(state):
    if state != "absent":
        (nemodb.create if state == "not solved" else Path.touch)(Path("old.sqlite"))
    write("nemo.cfg", "[calculatescenarioargs]\nstartvalsdbpath = old.sqlite")
    for given, severity in (({}, "warning"), ({"warm_start": "old.sqlite"}, "error")):
        options, (problem,) = resolve_options(given, {}, SCENARIO, None)
        assert (options, problem.severity) == (SolveOptions(), severity)


def test_names_of_results_that_we_cannot_use_are_passed_over():
    save(nemodb.create("old.sqlite"), vnewcapacity=[])
    keys = 'varstosave = ["vmine", "vtrade"]\nstartvalsdbpath = "old.sqlite"\nstartvalsvars = "vtrade,vnewcapacity,vx"'
    write("nemo.toml", f"[calculatescenarioargs]\n{keys}")
    options, problems = resolve_options({}, {}, SCENARIO, None)
    assert (options.save, options.warm_start_tables) == (("vtrade",), ("vnewcapacity",))
    assert [problem.severity for problem in problems] == ["warning"] * 3


def test_the_ini_syntax_of_older_files():
    write("nemo.cfg", "; LEAP\n[calculatescenarioargs]\ncalcyears=2020|2025,2030 ; why\nreportzeros=True\n")
    assert resolve() == SolveOptions(years=((2020, 2025), (2030,)), report_zeros=True)
    write("nemo.cfg", "[calculatescenarioargs]\ncalcyears=2020,2025\n")
    assert "limited foresight" in complaint()


def test_where_the_file_is_looked_for():
    assert find_config(SCENARIO) is None
    for name in ("study/nemo.toml", "nemo.cfg", "nemo.ini", "nemo.toml"):
        assert write(name, "").absolute() == find_config(SCENARIO)
    assert find_config(SCENARIO, Path("other.toml")) == Path("other.toml")


@pytest.mark.parametrize(
    ("text", "start", "remedy"),
    [
        ("[calculatescenarioargs]\nforcemip = true\nrestrictvars = true", "warning", "forcemip, restrictvars"),
        ("[calculatescenarioargs]\njumpdirectmode = true\njumpbridges = false", "warning", "no effect"),
        ("[calculatescenarioargs]\nnumprocs = 2\ntargetprocs = [1]", "warning", "numprocs, targetprocs"),
        ("[calculatescenarioargs]\nprecalcresultspath = 'x'", "error", "--warm-start"),
        ("[includes]\ncustomconstraints = 'x.jl'", "error", "--constraints"),
        ("[includes]\nbeforescenariocalc = 'x.jl'", "error", "SQL"),
        ("[includes]\nafterscenariocalc = 'x.jl'", "error", "result tables"),
        ("[calculatescenarioargs]\ncalcyear = 2020", "error", "Did you mean 'calcyears'?"),
        ("[calculatescenarioargs]\nquiet = 'very'", "error", "true or false"),
        ("[calculatescenarioargs]\ncalcyears = 2020\n[nemodb]\nyears = 2021", "error", "contradicts"),
        ("reportzeros = true", "error", "[calculatescenarioargs]"),
        ("[nemodb\n", "error", "line 1"),
    ],
)
def test_what_cannot_be_honoured_is_said(text, start, remedy):
    write("nemo.toml", text)
    message = complaint()
    assert message.startswith(start)
    assert "nemo.toml" in message
    assert remedy in message


def test_a_named_file_must_exist():
    assert "absent.toml" in complaint(config=Path("absent.toml"))


@pytest.mark.parametrize("name", ["constraints", "write_model", "solver"])
def test_only_a_named_file_may_run_code_or_write_files(name):
    write("rules.py", "")
    path = write("nemo.toml", f"[nemodb]\n{name} = 'rules.py'")
    assert "--config" in complaint()
    assert str(getattr(resolve(config=path), name)) == "rules.py"


@pytest.mark.parametrize(
    "name", ["constraints", "write_model", "warm_start", "solver", "solver_options", "shared_solver_options", "config"]
)
def test_a_database_names_no_file_program_or_solver_option(name):
    write("a=b", "")
    options, (problem,) = resolve_options({}, {name: "a=b"}, SCENARIO, None)
    assert options == SolveOptions()
    assert (problem.severity, problem.code) == ("error", "unsafe-option")


def test_settings():
    assert resolve({"solver": "CBC", "learning": "0", "title": "Any"}) == SolveOptions(solver="cbc", learning=False)
    assert complaint({"cost_convention": "yearly"}).endswith("salvage, annuity.")
    assert complaint({"cost convension": "annuity"}).endswith("Did you mean 'cost_convention'?")
    assert complaint({"author": "me"}).startswith("warning")
