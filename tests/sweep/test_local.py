"""Sweeps on the local cluster: resuming, interrupting, and what a notebook sees."""

import os
import signal
import socket
import subprocess
import sys

import dask
import psutil
import pytest

import nemodb
from tests.support import sql
from tests.sweep.support import GAS_PRICE, column, gas_at, has_ended, python, stalling_once, two_plants, wait_for


def test_only_what_has_changed_is_solved_again(tmp_path):
    case, out = two_plants(tmp_path / "s.sqlite"), tmp_path / "out"
    case.add(Setting=[("cost_unit", "EUR")])
    double = "UPDATE SpecifiedAnnualDemand SET val = 20"
    plan = {"variant": [{"name": "<low>"}, {"name": "high", "sql": double}], "grid": [{**GAS_PRICE, "scale": [1, 2]}]}
    first = nemodb.sweep(case.path, plan, out, workers=1)
    assert list(first.runs["cost"]) == pytest.approx([14, 22, 34, 62])
    assert first.draws["gas_price"].to_dict() == dict(zip(first.runs.index, [1, 2, 1, 2], strict=True))
    assert "&lt;low&gt; gas_price=2" in first._repr_html_() and "<low>" not in first._repr_html_()
    assert sql(first.summary, "SELECT * FROM Setting") == [("cost_unit", "EUR")]
    with pytest.raises(nemodb.NemodbError, match="Add it to `tables`"):
        first.table("vfuelprice")
    times = column(out, "solvedtm")

    plan["variant"][1]["sql"], plan["grid"][0]["scale"] = double.replace("20", "30"), [3, 2]
    second = nemodb.sweep(case.path, plan, out, workers=1)
    costs = {"<low> gas_price=3": 30, "<low> gas_price=2": 22, "high gas_price=3": 150, "high gas_price=2": 102}
    assert list(second.runs.index) == list(costs)
    assert second.table("vtotaldiscountedcost").groupby("run")["val"].sum().to_dict() == pytest.approx(costs)
    assert second.reused == 1 and column(out, "solvedtm")["<low> gas_price=2"] == times["<low> gas_price=2"]
    assert set(second.table("draws")["run"]) == set(costs)
    assert sql(out / "summary.previous.sqlite", "SELECT count(*) FROM runs") == [(4,)]

    nemodb.write_report([out], tmp_path / "page.html")
    assert "4 of 4" in (tmp_path / "page.html").read_text(encoding="utf-8")


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process group there")
def test_ctrl_c_leaves_nothing_behind_and_the_sweep_resumes(tmp_path):
    case, (_, stalled) = two_plants(tmp_path / "s.sqlite"), stalling_once(tmp_path)
    plan, out, scratch = tmp_path / "plan.toml", tmp_path / "out", tmp_path / "scratch"
    scratch.mkdir()
    plan.write_text(f"""variant = [
        {{ name = "first" }},
        {{ name = "second", sql = "{gas_at(3)}", options = {{ constraints = "stall.py" }} }},
    ]""")
    with python(
        *("-m", "nemodb", "sweep", case.path, plan, "-o", out, "--workers", 1, "--quiet"),
        env={**os.environ, "TMPDIR": str(scratch)},
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a shell's background jobs ignore it
    ) as sweeping:
        runner = stalled()
        wait_for(lambda: column(out, "status"))
        sockets = psutil.Process(sweeping.pid).net_connections()
        assert {each.laddr.ip for each in sockets} == {"127.0.0.1"}
        os.killpg(sweeping.pid, signal.SIGINT)
        assert sweeping.communicate(timeout=60)[1].decode().strip() == "error: Interrupted."
    assert sweeping.returncode == 130 and has_ended(runner)
    assert not list(scratch.iterdir()) and [path.name for path in out.iterdir()] == ["summary.sqlite"]

    done = nemodb.sweep(case.path, plan, out, workers=1)
    assert (done.reused, list(done.runs["cost"])) == (1, pytest.approx([14, 18]))
    assert ["In 'second': stall.py added no constraint" in problem.message for problem in done.problems] == [True]


def test_a_scheduler_that_does_not_answer_is_an_error(tmp_path):
    case = two_plants(tmp_path / "s.sqlite")
    with socket.socket() as silent, dask.config.set({"distributed.comm.timeouts.connect": "200ms"}):
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(nemodb.NemodbError, match="No scheduler answers"):
            nemodb.sweep(case.path, {"variant": [{"name": "v"}]}, tmp_path / "out", scheduler=address)


@pytest.mark.slow
def test_the_learning_sample_builds_less_floating_wind_as_it_learns_more_slowly(tmp_path):
    from importlib.resources import files

    base = nemodb.create(tmp_path / "s.sqlite", sample="learning")
    done = nemodb.sweep(base, str(files("nemodb.sample_scenarios") / "learning_sweep.toml"), tmp_path / "out")
    built = done.table("vnewcapacity").query("t == 'platform'").groupby("run")["val"].sum()
    built = built.reindex(done.runs.index, fill_value=0).round(3)
    assert done.runs["cost"].is_monotonic_increasing and built.iloc[0] > 2 * built.iloc[-1]
    assert done.runs.loc["progress_ratio=0.82", "objective"] == pytest.approx(nemodb.solve(base).objective, rel=1e-6)
