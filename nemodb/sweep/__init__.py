"""Many variants of a scenario, solved on Dask. Start at `sweep` below, which takes these steps in turn.

`plan.py` reads the plan, with its grids and samples (`factors.py`). `dry_run.py` tries it on a copy and makes the
`jobs.py`. `cluster.py` hands those to Dask workers (`worker.py`), which solve each in a child process (`runner.py`).
`summary.py` stores the outcomes. Near-optimal alternatives are in `objective.py` and `alternatives.py`.
"""

import os
from collections.abc import Mapping
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from nemodb.problems import NemodbError, Problems
from nemodb.run.config_file import find_config
from nemodb.sweep.dry_run import check_plan
from nemodb.sweep.plan import read_plan
from nemodb.sweep.progress import ProgressBar
from nemodb.sweep.result import Sweep, warnings_of_runs
from nemodb.sweep.summary import SUMMARY, opened, require_apart

__all__ = ["Sweep", "sweep"]


def sweep(
    path: str | os.PathLike[str],
    plan: str | os.PathLike[str] | Mapping[str, Any],
    output: str | os.PathLike[str],
    *,
    scheduler: Any = None,
    workers: int | None = None,
    keep_files: bool = False,
    config: str | os.PathLike[str] | None = None,
    progress: bool = True,
) -> Sweep:
    """Solve each run of `plan` on a copy of the scenario at `path`, and gather the results in the folder `output`.

    `plan` is a TOML file, or a dict of the same shape. `scheduler` is a Dask scheduler's address, or a Dask client or
    cluster; without one, `workers` runs at a time are solved on this machine, by default one per core. Runs that
    `output` has already are reused if nothing that they depend on has changed.

    A mistake in the plan raises ScenarioError before anything runs. A run without a solution raises nothing: see its
    status in `runs`.
    """
    if find_spec("distributed") is None:
        raise NemodbError('A sweep needs Dask. Install it with: pip install "nemodb[sweep]"')
    if workers is not None and (scheduler is not None or not isinstance(workers, int) or workers < 1):
        raise NemodbError("`workers` must be a whole number from 1, and is only for a sweep without a scheduler.")
    if isinstance(scheduler, str) and not scheduler.strip():
        raise NemodbError("The scheduler's address is empty. Give one, or leave it out to solve on this machine.")
    path, folder, problems = Path(path), Path(output), Problems()
    config_file = None if config is None else Path(config)
    require_apart(folder, path)
    study = check_plan(path, read_plan(plan, problems), config_file, problems, is_local=scheduler is None)

    with closing(ProgressBar(study.plan.size, shown=progress)) as bar, opened(folder, bar.note) as summary:
        if found := find_config(path, config_file):
            bar.note(f"Options from {found}.")
        bar.reused = summary.begin(study, keep_files)
        if bar.reused < bar.total:
            from nemodb.sweep.cluster import connected

            pending = (job for job in study.jobs() if not summary.has(job))
            with connected(scheduler, workers, study.files, folder) as cluster:
                for job, outcome in cluster.solve(pending, keep_files, bar.show):
                    summary.add(job, outcome)
                    bar.add(outcome.figures["status"])
    return Sweep(folder / SUMMARY, bar.reused, [*problems, *warnings_of_runs(folder / SUMMARY)])
