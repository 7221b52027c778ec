"""The process in which a worker solves, one job after another. Its folder is its own, so it holds no nemo.toml."""

import gc
import os
import pickle
import queue
import shutil
import signal
import sys
import threading
import time
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import psutil

from nemodb.database.connect import explained, open_file
from nemodb.database.results import plain
from nemodb.problems import NemodbError
from nemodb.progress import Progress
from nemodb.sweep.edits import clear_results, run_sql
from nemodb.sweep.jobs import BASE, Outcome, RunSpec, failure
from nemodb.sweep.plan import FILE_OPTIONS
from nemodb.tables import RESULTS

_FIGURES = ("status", "objective", "bound", "gap", "cost", "curve_error", "solver", "message")
_IDLE_SECONDS = 300  # so that none stays on a cluster whose client was killed


def solve_run(spec: RunSpec, threads: int, keep_file: bool, study: Path, home: Path) -> Outcome:
    began, scenario = time.monotonic(), home / "scenario.sqlite"
    os.chdir(home)  # an earlier file of constraints may have left it
    try:
        shutil.copyfile(study / BASE, scenario)
        _edit(scenario, spec)
        outcome = _solve(scenario, spec, threads, study)
    except NemodbError as error:
        outcome = failure(str(error))
    except Exception as error:
        outcome = failure(f"Unexpected {type(error).__name__}: {error}")
    for place in filter(None, map(spec.options.get, FILE_OPTIONS)):  # users know their files by name
        path = study / place
        outcome.figures["message"] = outcome.figures["message"].replace(str(path), path.name)
        outcome.warnings = [(code, text.replace(str(path), path.name)) for code, text in outcome.warnings]
    outcome.figures.update(threads=threads, seconds=round(time.monotonic() - began, 3))
    if keep_file and scenario.exists():
        outcome.file = scenario.read_bytes()
    scenario.unlink(missing_ok=True)
    return outcome


def _edit(scenario: Path, spec: RunSpec) -> None:
    with explained(scenario), closing(open_file(scenario)) as driver:
        driver.executescript("PRAGMA synchronous = OFF; PRAGMA journal_mode = MEMORY; BEGIN")
        run_sql(driver, spec.sql)
        for edit, val in spec.edits:
            edit.apply(driver, val)
        clear_results(driver)
        driver.execute("COMMIT")


def _solve(scenario: Path, spec: RunSpec, threads: int, study: Path) -> Outcome:
    from nemodb.run.optimize import Optimizer
    from nemodb.run.solve import solve_with
    from nemodb.sweep.alternatives import ExtremeOptimizer, Findings

    files = {name: study / place for name in FILE_OPTIONS if (place := spec.options[name])}
    options, findings = {**spec.options, **files, "threads": threads}, Findings()
    optimizer: Any = Optimizer
    if spec.alternative is not None:
        optimizer = partial(ExtremeOptimizer, alternative=spec.alternative, findings=findings)
    run = solve_with(scenario, options, None, Progress(), optimizer)

    outcome = Outcome({**{name: plain(getattr(run, name)) for name in _FIGURES}, **vars(findings)})
    outcome.warnings = [(problem.code, problem.message) for problem in run.problems]
    for name in set(spec.tables).intersection(run.tables):
        columns = (map(plain, run.tables[name][column].tolist()) for column in RESULTS[name].column_names[:-1])
        outcome.tables[name] = list(zip(*columns, strict=True))
    return outcome


def kill_tree(pid: int) -> None:
    """Kill a runner process, and the solver that it may have started."""
    with suppress(psutil.NoSuchProcess):
        root = psutil.Process(pid)
        if pid != os.getpid():
            root.suspend()  # or it would answer the end of one solver by starting the next
        for member in (*root.children(recursive=True), root):
            with suppress(psutil.NoSuchProcess):
                member.kill()


def _listen(requests: BinaryIO, jobs: queue.SimpleQueue[Any], study: Path) -> None:
    """Queue the worker's requests. The pipe closes when the worker dies, and this process then ends too."""
    try:
        while True:
            jobs.put(pickle.load(requests))
    finally:
        shutil.rmtree(study, ignore_errors=True)
        kill_tree(os.getpid())


def serve(study: Path) -> None:
    """Solve runs until none has come for a while. `study` is the temporary folder with the sweep's files."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the worker decides when to end
    # The pipes move out of the way of whatever a solver or a file of constraints reads or prints.
    requests, responses = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    jobs: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, jobs, study), daemon=True).start()

    gc.disable()  # garbage is collected between jobs, and never sought among the modules
    import nemodb.run.solve  # noqa: F401

    gc.freeze()
    home = Path.cwd()
    with suppress(queue.Empty):
        while True:
            spec, threads, keep_file = jobs.get(timeout=_IDLE_SECONDS)
            pickle.dump(pickle.dumps(solve_run(pickle.loads(spec), threads, keep_file, study, home)), responses)
            responses.flush()
            gc.collect()
    sys.stderr.flush()
    os._exit(0)  # an orderly exit would wait for the thread that reads


if __name__ == "__main__":
    serve(Path(os.environ["NEMODB_STUDY_FOLDER"]))
