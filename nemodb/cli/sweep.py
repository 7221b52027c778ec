import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import click

import nemodb
from nemodb.cli.failures import FAILED, NO_FINITE_OPTIMUM, STOPPED_WITH_SOLUTION
from nemodb.cli.run_flags import FILE
from nemodb.cli.terminal import echo, echo_json, echo_problems, problems_as_json

_COUNT = click.IntRange(min=1)
_UNSOLVED_SHOWN = 10


def _write_sample(ctx: click.Context, parameter: click.Parameter, target: Path | None) -> None:
    if target is not None:
        from importlib.resources import files

        with target.open("xb") as file:
            file.write(files("nemodb.sample_scenarios").joinpath("learning_sweep.toml").read_bytes())
        echo(f"Wrote {target}, a plan for the sample `learning`. Its first lines say how to run it.")
        ctx.exit()


@click.command("sweep")
@click.argument("file", type=click.Path(readable=False, path_type=Path))
@click.argument("plan", metavar="PLAN.toml", type=FILE)
@click.option(
    "-o", "--output", required=True, metavar="DIR", type=click.Path(path_type=Path), help="The folder for the results."
)
@click.option("--scheduler", metavar="ADDRESS", help="Use this running Dask scheduler, and start no local cluster.")
@click.option("--workers", type=_COUNT, metavar="N", help="Solve N runs at a time here. The default is one per core.")
@click.option("--keep-files", is_flag=True, help="Keep each run's own scenario file, with all its results.")
@click.option("--config", type=FILE, metavar="FILE", help="Read this configuration file, not nemo.toml.")
@click.option("--json", "as_json", is_flag=True, help="Print the outcome as JSON, and nothing else.")
@click.option("--quiet", is_flag=True, help="Print only warnings, errors and the runs without a solution.")
@click.option(
    "--sample-plan",
    type=FILE,
    metavar="FILE",
    is_eager=True,
    expose_value=False,
    callback=_write_sample,
    help="Write a sample plan to this new file, and do nothing else.",
)
def command(file: Path, plan: Path, output: Path, as_json: bool, quiet: bool, **options: Any) -> None:
    """Solve many variants of a scenario.

    The results go to DIR/summary.sqlite, and FILE is never changed. Run the same command again to resume.

    The exit code is 0 if all runs are optimal, 1 for a bad plan or a failed run, 2 for a mistake in the command, 3 if
    a run is infeasible or unbounded, and 4 if a run stopped at a limit.

    \b
    Examples:
      nemodb sweep scenario.sqlite plan.toml -o study
      nemodb sweep scenario.sqlite plan.toml -o study --scheduler tcp://head-node:8786
    """
    from nemodb.sweep.result import count_statuses, unsolved_runs

    if options["scheduler"] and options["workers"]:
        raise click.UsageError("--workers is for a local cluster. With --scheduler, start workers with `dask worker`.")
    with redirect_stdout(sys.stderr):
        done = nemodb.sweep(file, plan, output, progress=not (quiet or as_json), **options)

    counts, unsolved = count_statuses(done.summary), unsolved_runs(done.summary)
    if as_json:
        outcome = {"summary": done.summary, "runs": sum(counts.values()), "reused": done.reused, "statuses": counts}
        echo_json({**outcome, "unsolved": unsolved, "problems": problems_as_json(done.problems)})
    else:
        echo_problems(done.problems)
        for run in unsolved[:_UNSOLVED_SHOWN]:
            echo(f"{run['name']}: {run['status']}. {run['message']}", err=True)
        if len(unsolved) > _UNSOLVED_SHOWN:
            echo(f"... and {len(unsolved) - _UNSOLVED_SHOWN:,} more without a solution: see the table runs.", err=True)
        if not quiet:
            echo(done)
    raise click.exceptions.Exit(_exit_code(set(counts), {run["status"] for run in unsolved}))


def _exit_code(statuses: set[str], of_unsolved: set[str]) -> int:
    if of_unsolved - {"infeasible", "unbounded"}:
        return FAILED
    if of_unsolved:
        return NO_FINITE_OPTIMUM
    return STOPPED_WITH_SOLUTION if "stopped" in statuses else 0
