"""A real scheduler and two worker processes, on loopback. The last test kills a worker."""

import json
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import pairwise
from types import SimpleNamespace

import pandas as pd
import pytest
from click.testing import CliRunner
from distributed import Client

import nemodb
from nemodb.cli import main
from nemodb.sweep.cluster import Cluster
from nemodb.sweep.progress import ProgressBar
from tests.support import need_solver, sql
from tests.sweep.support import (
    GAS_PRICE,
    NO_SUPPLY,
    column,
    gas_at,
    has_ended,
    python,
    stalling_once,
    two_plants,
    wait_for,
)

ON_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workers")
    (folder / "nemo.toml").write_text("a worker's own file, which no run may read")
    contact, quiet = folder / "scheduler.json", {"cwd": folder, "stderr": subprocess.DEVNULL}
    shared = (*ON_LOOPBACK, "--scheduler-file", contact)
    with ExitStack() as stack:
        stack.enter_context(python("-m", "distributed.cli.dask_scheduler", "--port", 0, *shared, **quiet))
        command = ("-m", "distributed.cli.dask_worker", "--no-nanny", "--local-directory", folder, *shared)
        workers = [stack.enter_context(python(*command, "--name", f"w{n}", "--nthreads", n, **quiet)) for n in (1, 2)]
        wait_for(lambda: contact.exists() and contact.read_text().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        client = stack.enter_context(Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        yield SimpleNamespace(address=address, client=client, workers=workers, folder=folder)


@pytest.mark.slow
def test_runs_without_a_solution_are_explained_and_the_rest_go_on(cluster, tmp_path):
    need_solver("cbc")
    case, plan, out = two_plants(tmp_path / "s.sqlite"), tmp_path / "plan.toml", tmp_path / "out"
    case.solve()
    before = case.path.read_bytes()
    (tmp_path / "crash.py").write_text("import os\nprint('so long', flush=True)\nos._exit(7)")
    (tmp_path / "cap.py").write_text(
        "import pyomo.core as pyo\nmodel.cap = pyo.Constraint(expr=model.vtotalcapacityannual['R', 'coal', 2020] <= 5)"
    )
    odd = "../x'); DROP TABLE runs; --"
    plan.write_text(f"""
        options = {{ save = ["vtotaltechnologyannualactivity"] }}
        variant = [
            {{ name = "{odd}", sql = ["{gas_at(3)}"], options = {{ solver = "cbc" }} }},
            {{ name = "capped", options = {{ constraints = "cap.py" }} }},
            {{ name = "short", sql = ["{NO_SUPPLY}"] }},
            {{ name = "invalid", sql = ["UPDATE VariableCost SET t = 'oil' WHERE t = 'gas'"] }},
            {{ name = "crash", options = {{ constraints = "crash.py" }} }},
        ]
        alternative = [{{ name = "coal", technologies = "coal", quantity = "production", slack = 0.1 }}]
    """)
    arguments = ["sweep", str(case.path), str(plan), "-o", str(out), "--scheduler", cluster.address, "--keep-files"]
    result = CliRunner().invoke(main, arguments)

    assert result.exit_code == 1, result.output
    assert "7 runs: 4 optimal, 2 failed, 1 infeasible" in result.output and "7/7" in result.output
    costs = {odd: 18, "capped": 15, "short": None, "invalid": None, "crash": None, "coal least": 15.4, "coal most": 14}
    assert column(out, "objective") == pytest.approx(costs)
    assert column(out, "extreme")["coal least"] == pytest.approx(4.6) and column(out, "solver")[odd] == "cbc"
    messages = column(out, "message")
    assert "TotalAnnualMaxCapacity" in messages["short"] and "'oil'" in messages["invalid"]
    assert "exit code 7" in messages["crash"] and "so long" in messages["crash"]
    activity = "SELECT val FROM vtotaltechnologyannualactivity WHERE run = 'capped' AND t = 'gas' AND y = 2020"
    assert sql(out / "summary.sqlite", activity) == [(5,)]

    kept = {name: out / file for name, file in column(out, "file").items() if file}
    assert set(kept.values()) == set((out / "runs").iterdir())
    assert nemodb.read(kept[odd], "vtotaldiscountedcost")["val"].sum() == pytest.approx(18)
    assert sql(kept["short"], "SELECT count(*) FROM vtotaldiscountedcost") == [(0,)]  # not the base's results
    assert case.path.read_bytes() == before
    assert not list(cluster.folder.rglob("nemodb-*"))

    # Without the runs that fail, all is reused, and the infeasible one decides the exit code.
    plan.write_text(
        "\n".join(line for line in plan.read_text().splitlines() if "crash" not in line and "oil" not in line)
    )
    result = CliRunner().invoke(main, [*arguments, "--json"])
    assert (result.exit_code, json.loads(result.stdout)["reused"]) == (3, 5)
    assert not kept["invalid"].exists()


def test_threads_never_exceed_those_of_the_worker(cluster, tmp_path):
    case, rules = two_plants(tmp_path / "s.sqlite"), tmp_path / "rules.py"
    rules.write_text(
        "import os, pathlib, time\nbegan = time.time()\ntime.sleep(0.1)\n"
        f"pathlib.Path({str(tmp_path)!r}, f'{{os.getppid()}} {{began}} {{time.time()}}.span').touch()"
    )
    plan = {"options": {"threads": 8, "constraints": rules}, "grid": [{**GAS_PRICE, "set": range(2, 8)}]}
    runs = nemodb.sweep(case.path, plan, tmp_path / "out", scheduler=cluster.client).runs
    assert set(zip(runs["worker"], runs["threads"], strict=True)) == {("w1", 1), ("w2", 2)}
    spans = sorted(tuple(map(float, path.stem.split())) for path in tmp_path.glob("*.span"))
    assert len(spans) == 6
    assert all(one[2] <= then[1] for one, then in pairwise(spans) if one[0] == then[0])


@pytest.mark.slow
def test_an_interrupted_sweep_ends_its_runs_on_the_cluster(cluster, tmp_path, monkeypatch):
    case, (stall, stalled) = two_plants(tmp_path / "s.sqlite"), stalling_once(tmp_path)
    submit, submitted, running = Cluster._submit, [], []

    def interrupt(bar, slots):
        running.append(stalled())
        raise KeyboardInterrupt

    monkeypatch.setattr(Cluster, "_submit", lambda *arguments: submitted.append(1) or submit(*arguments))
    monkeypatch.setattr(ProgressBar, "show", interrupt)
    plan = {"options": {"constraints": stall}, "grid": [{**GAS_PRICE, "set": range(1000)}]}
    with pytest.raises(KeyboardInterrupt):
        nemodb.sweep(case.path, plan, tmp_path / "out", scheduler=cluster.client)
    assert len(submitted) == 16  # and not the thousand, which keeps memory flat
    assert wait_for(lambda: has_ended(running[0]) and not list(cluster.folder.rglob("nemodb-*")))
    assert wait_for(lambda: not any(cluster.client.processing().values()))


@pytest.mark.slow
def test_a_killed_sweep_ends_its_runs_and_resuming_clears_the_workers(cluster, tmp_path):
    case, (_, stalled) = two_plants(tmp_path / "s.sqlite"), stalling_once(tmp_path)
    plan, out = tmp_path / "plan.toml", tmp_path / "out"
    plan.write_text('variant = [{ name = "v", options = { constraints = "stall.py" } }]')
    with python("-m", "nemodb", "sweep", case.path, plan, "-o", out, "--scheduler", cluster.address) as sweeping:
        runner = stalled()
        sweeping.kill()
    assert wait_for(lambda: has_ended(runner))
    assert nemodb.sweep(case.path, plan, out, scheduler=cluster.client).runs.loc["v", "cost"] == pytest.approx(14)
    assert not list(cluster.folder.rglob("nemodb-*"))


def test_work_on_a_killed_worker_is_retried_and_agrees_with_single_solves(cluster, tmp_path):
    base, (stall, stalled) = nemodb.create(tmp_path / "s.sqlite", sample="tiny"), stalling_once(tmp_path)
    draw = {"name": "capital", "table": "CapitalCost", "scale": {"distribution": "uniform", "loc": 0.5, "scale": 2}}
    plan = {"options": {"constraints": stall}, "sample": {"runs": 8, "seed": 3, "draw": [draw]}}
    with ThreadPoolExecutor(1) as pool:
        sweeping = pool.submit(nemodb.sweep, base, plan, tmp_path / "out", scheduler=cluster.address)
        runner = stalled()
        (victim,) = (worker for worker in cluster.workers if worker.pid in [each.pid for each in runner.parents()])
        victim.kill()
        done = sweeping.result(120)
    assert wait_for(lambda: has_ended(runner))

    assert list(done.runs["status"]) == ["optimal"] * 8
    capacity = done.table("vnewcapacity").set_index("run")
    for name, factor in done.draws["capital"].items():
        single = shutil.copyfile(base, tmp_path / "single.sqlite")
        sql(single, "UPDATE CapitalCost SET val = val * ?", factor)
        assert done.runs.loc[name, "objective"] == pytest.approx(nemodb.solve(single).objective, rel=1e-9)
        expected = nemodb.read(single, "vnewcapacity").drop(columns="solvedtm")
        pd.testing.assert_frame_equal(capacity.loc[[name]].reset_index(drop=True), expected)
