"""How any command ends when something goes wrong."""

import json
import os
import signal
import subprocess
import sys

import pytest

import nemodb
from nemodb.cli import main, summary
from tests.cli.running import run
from tests.support import ROOT, power_system


@pytest.fixture
def failing(monkeypatch):
    def fail_with(error):
        def check(*arguments, **options):
            raise error

        monkeypatch.setitem(vars(nemodb), "check", check)

    return fail_with


@pytest.mark.parametrize(
    ("error", "code", "message"),
    [
        (nemodb.NemodbError("No such thing."), 1, "error: No such thing."),
        (PermissionError(13, "Permission denied", "a.txt"), 1, "error: a.txt: Permission denied."),
        (MemoryError(), 1, "Out of memory"),
        (KeyError("k"), 1, "--debug"),
        (KeyboardInterrupt(), 130, "Interrupted"),
    ],
)
def test_no_traceback_and_with_json_nothing_else(failing, error, code, message):
    failing(error)
    result = run("check", "x")
    assert (result.exit_code, result.stdout) == (code, "")
    assert message in result.stderr
    assert "Traceback" not in result.stderr
    result = run("check", "x", "--json")
    assert (result.exit_code, result.stderr, json.loads(result.stdout)["status"]) == (code, "", "error")


@pytest.mark.parametrize("arguments", [("--debug", "check", "x"), ("check", "--debug", "x"), ("check", "x", "--debug")])
def test_debug_stands_anywhere(failing, arguments):
    failing(KeyError("k"))
    result = run(*arguments)
    assert result.exit_code == 1
    assert "Traceback" in result.stderr


def test_mistyped_commands_and_flags():
    result = run("sovle", "x")
    assert result.exit_code == 2
    assert "Did you mean 'solve'?" in result.stderr
    result = run("solve", "x", "--years", "2020-2030", "--json")
    assert result.exit_code == 2
    assert "2020,2025" in json.loads(result.stdout)["message"]


def test_names_act_on_no_terminal_and_survive_a_narrow_code_page(path):
    name = "[bold]太阳\x1b[2J"
    power_system(path, plants=((name, 1),)).add(FixedCost=[("R", name, 2020, 3)])
    command = [sys.executable, "-m", "nemodb", "value", path, "FixedCost"]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert done.returncode == 0
    assert rb"[bold]\u592a\u9633\x1b[2J" in done.stdout


@pytest.mark.skipif(os.name == "nt", reason="Windows ends a process without telling it")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_unwinds(name):
    script = """if True:
        import signal, time, nemodb, nemodb.cli
        signal.signal(signal.SIGINT, signal.default_int_handler)
        def check(*arguments, **options):
            try:
                print("working", flush=True)
                for _ in range(6000):  # one long sleep would miss a signal that comes just before it
                    time.sleep(0.01)
            finally:
                print("cleaned up")
        nemodb.check = check
        nemodb.cli.main(["check", "x"])
    """
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as process:
        assert process.stdout.readline() == "working\n"
        process.send_signal(number := getattr(signal, name))
        assert process.communicate(timeout=30) == ("cleaned up\n", "error: Interrupted.\n")
    assert process.returncode == 128 + number


def test_help_loads_nothing_heavy():
    script = (
        "import sys; from nemodb.cli import main; assert main(['--help'], standalone_mode=False) == 0; "
        "assert not {'pandas', 'pyomo', 'sqlalchemy', 'numpy', 'rich'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)


@pytest.mark.parametrize("name", main.list_commands(None))
def test_every_command_has_an_example_and_all_its_flags_are_in_the_manual(name):
    command = main.get_command(None, name)
    assert f"nemodb {name}" in command.help
    manual = (ROOT / "docs" / "reference" / "commands.md").read_text(encoding="utf-8")
    section = manual.partition(f"\n## {name}\n")[2].partition("\n## ")[0]
    assert section
    flags = [flag for parameter in command.params for flag in parameter.opts + parameter.secondary_opts]
    assert [flag for flag in flags if flag.startswith("--") and flag not in section] == []


def test_the_list_of_commands_cuts_no_sentence_short():
    assert "..." not in run("--help", env={"COLUMNS": "80"}).stdout.partition("Commands:")[2]


def test_ctrl_c_after_the_save_lets_the_command_finish(path, monkeypatch):
    power_system(path)
    shown = summary.show

    def interrupted(*arguments):
        signal.raise_signal(signal.SIGINT)
        shown(*arguments)

    monkeypatch.setattr(summary, "show", interrupted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        said = run("solve", path)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert (said.exit_code, "Interrupted" in said.output, "optimal" in said.stdout) == (0, False, True)
