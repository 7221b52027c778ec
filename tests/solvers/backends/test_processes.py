"""Solver programs that lie, hang and crash, and Ctrl-C. Nothing may be left behind."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
import time

import numpy as np
import psutil
import pytest

from nemodb.interrupts import stop_requested
from nemodb.options import SolveOptions
from nemodb.solvers import auto
from nemodb.solvers.backends import highs, process
from nemodb.solvers.backends.choose import FREE_SOLVERS
from nemodb.solvers.matrix.feasibility import violation
from nemodb.solvers.matrix.problem import Answer, Request
from nemodb.solvers.retry import solve_problem
from nemodb.solvers.solve import solve_model
from tests.solvers.support import Notes, market_split, stand_in_cbc, two_plants
from tests.support import ROOT, need_program

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the stand-ins are scripts, and Ctrl-C is a signal")

OVERWRITE_VALUES = """
real()
data = bytearray(Path("solution.bin").read_bytes())
rows, columns = struct.unpack("ii", data[:8])
data[16 + 16 * rows :] = bytes(16 * columns)
Path("solution.bin").write_bytes(data)
"""
FAULTS = {
    "breaks a constraint": OVERWRITE_VALUES,
    "damaged": "real(); Path('solution.bin').write_bytes(b'short')",
    "feasible and bounded": "Path('solution.txt').write_text('Infeasible - objective value 0')",
    "It reported: Hello": "Path('solution.txt').write_text('Hello')",
    "exit code -9. Its last words: out of memory": "print('out of memory', flush=True); os.kill(os.getpid(), 9)",
    "without a solution file": "pass",
}


@pytest.fixture(autouse=True)
def temporary(tmp_path, monkeypatch):
    folder = tmp_path / "temporary files"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setenv("TMPDIR", str(folder))
    yield folder
    assert not list(folder.iterdir())


def wait_for(condition):
    end = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < end
        time.sleep(0.05)
    return found


def ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("fault", FAULTS)
def test_faulty_cbc_fails_alone_and_is_replaced_under_auto(tmp_path, monkeypatch, fault):
    need_program("cbc")
    stand_in_cbc(tmp_path, monkeypatch, FAULTS[fault])
    model, cheap, _ = two_plants()
    solution = solve_model(model, SolveOptions(solver="cbc"))
    assert (solution.status, solution.objective, cheap.value) == ("failed", None, 0)
    assert fault in solution.message

    monkeypatch.setattr(auto, "line_up", lambda solvers, options: solvers[::-1])
    notes = Notes()
    solution = solve_model(model, SolveOptions(), progress=notes)
    assert (solution.solver, solution.objective) == ("highs", pytest.approx(106))
    assert "cbc failed" in notes.notes[1]


def test_hanging_solver_is_ended_with_its_children(tmp_path, monkeypatch):
    record = tmp_path / "pid"
    code = f"Path({str(record)!r}).write_text(str(subprocess.Popen(['sleep', '600']).pid)); time.sleep(600)"
    stand_in_cbc(tmp_path, monkeypatch, code)
    monkeypatch.setattr(process, "GRACE_SECONDS", 1.0)
    solution = solve_model(two_plants()[0], SolveOptions(solver="cbc"), deadline=time.monotonic() + 0.5)
    assert (solution.status, solution.objective) == ("stopped", None)
    assert wait_for(lambda: ended(int(record.read_text())))


def hang_after_a_solution(report):
    report(Answer("stopped", np.ones(2), bound=1.0))
    report("gap 5%")
    time.sleep(600)


def test_solution_found_before_a_hang_is_kept():
    class OutOfPatience(Notes):
        def update(self, text):
            self.updates.append(text)
            patch.setattr(process.time, "monotonic", lambda: real() + 1000)

    real, notes = time.monotonic, OutOfPatience()
    with pytest.MonkeyPatch.context() as patch:
        answer = process.run_function(hang_after_a_solution, {}, Request(progress=notes).within(100))
    assert (answer.status, answer.x.tolist(), answer.bound, notes.updates) == ("stopped", [1, 1], 1.0, ["gap 5%"])


def own_pid(report):
    return Answer("optimal", objective=os.getpid())


def test_a_python_that_was_started_ahead_does_one_job():
    chores = []
    with process.waiting_python(__name__) as ahead:
        request = Request(pythons=[ahead], meanwhile=lambda: chores.append("done"))
        first, second = (process.run_function(own_pid, {}, request).objective for _ in range(2))
    assert ahead.process.pid == first != second
    assert chores == ["done", "done"]


def test_a_python_that_gets_no_job_leaves_nothing_behind():
    with process.waiting_python("math") as ahead:
        assert not ended(ahead.process.pid)
    assert ended(ahead.process.pid) and not ahead.folder.exists()


def test_a_python_that_crashed_while_waiting_says_why():
    with process.waiting_python("no_such_module") as ahead:
        ahead.process.wait(30)
        answer = process.run_function(own_pid, {}, Request(pythons=[ahead]))
    assert answer.status == "failed" and "no_such_module" in answer.message


def start_endless_solve(solver):
    code = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "from nemodb.solvers.backends.choose import FREE_SOLVERS\nfrom nemodb.solvers.matrix.problem import Request\n"
        f"from tests.solvers.support import market_split\nFREE_SOLVERS[{solver!r}].solve(market_split(), Request())"
    )
    run = subprocess.Popen([sys.executable, "-c", code], cwd=ROOT, stderr=subprocess.DEVNULL)
    children = wait_for(lambda: [c for c in psutil.Process(run.pid).children() if c.cpu_times().user > 0.1])
    return run, children[0].pid


def test_ctrl_c_ends_the_solver(solver):
    run, child = start_endless_solve(solver)
    run.send_signal(signal.SIGINT)
    assert run.wait(30) != 0
    assert ended(child)


def test_a_solver_that_is_asked_to_stop_hands_back_its_plan(solver, monkeypatch):
    class Impatient(Notes):
        def update(self, text):
            if text.startswith("best plan"):
                stop_requested.set()

    monkeypatch.setattr(highs, "_SHORT_TRY_MIP_NONZEROS", 0)
    hard, options = market_split(), {"highs": {"mip_min_logging_interval": "0.1"}, "cbc": {}}[solver]
    try:
        answer = solve_problem(hard, [FREE_SOLVERS[solver]], Request(options=options, progress=Impatient()).within(40))
        assert stop_requested.is_set()
    finally:
        stop_requested.clear()
    assert answer.status == "stopped" and violation(hard, answer.x) is None
    assert answer.bound < answer.objective


def reads_stdin(report):
    """As a solver program might. It would wait for ever on the parent's pipe."""
    return Answer("optimal", objective=subprocess.call([sys.executable, "-c", "import sys; sys.stdin.read()"]))


def test_a_solver_program_does_not_inherit_the_pipe_from_the_parent():
    assert process.run_function(reads_stdin, {}, Request().within(30)).objective == 0


@pytest.mark.slow
def test_highs_does_not_outlive_a_killed_run(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))  # a killed run cannot remove its folder
    run, child = start_endless_solve("highs")
    run.kill()
    run.wait()
    assert wait_for(lambda: ended(child))


@pytest.mark.parametrize(
    ("module", "unwanted"),
    [
        ("nemodb.run.solve", {"scipy.stats", "nemodb.solvers.interior.solver", "pyomo.environ", "pandas"}),
        ("nemodb.solvers.backends.highs", {"scipy", "pyomo", "pandas"}),
    ],
)
def test_slow_imports_are_spared(module, unwanted):
    code = f"import sys, {module}; print(*sys.modules)"
    assert not unwanted & set(subprocess.check_output([sys.executable, "-c", code], text=True).split())


def test_ctrl_c_ends_highs_in_this_process(monkeypatch):
    monkeypatch.setattr(highs, "_SHORT_TRY_MIP_SECONDS", 600)
    before = set(threading.enumerate())
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    hard = market_split()
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            highs.Highs().solve(hard, Request())
    finally:
        signal.signal(signal.SIGINT, handler)
    assert wait_for(lambda: set(threading.enumerate()) <= before)
