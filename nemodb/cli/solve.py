import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import click

import nemodb
from nemodb.cli.failures import FAILED, NO_FINITE_OPTIMUM, STOPPED_WITH_SOLUTION
from nemodb.cli.run_flags import FILE, model_flags, switch
from nemodb.cli.terminal import echo, echo_json, echo_problems
from nemodb.collector import collector_paused
from nemodb.interrupts import saving_best_plan

_EXIT_CODES = {"optimal": 0, "infeasible": NO_FINITE_OPTIMUM, "unbounded": NO_FINITE_OPTIMUM}


def _listed(ctx: click.Context, parameter: click.Parameter, given: tuple[str, ...]) -> list[str] | None:
    return list(given) or None


@click.command("solve")
@click.argument("file", type=click.Path(readable=False, path_type=Path))
@click.option(
    "--solver",
    metavar="auto|cbc|highs|NAME",
    help="The solver to use, such as highs or cbc. By default, nemodb chooses.",
)
@model_flags
@click.option(
    "--save",
    multiple=True,
    metavar="a,b|all",
    callback=_listed,
    help="Save these result tables too, such as vfuelprice, or `all`.",
)
@switch("report-zeros", "Save results that are 0 too.")
@switch("def-views", "Make NEMO's `_def` views, which show each parameter with its default filled in.")
@click.option(
    "--curve-tolerance",
    type=float,
    metavar="X",
    help="Refine the approximated cost curves until the cost is within this share of the true optimum, as in 0.001.",
)
@click.option("--mip-gap", type=float, metavar="X", help="Accept a plan within this share of the optimum: 0.01 is 1 %.")
@click.option("--time-limit", type=float, metavar="S", help="Stop after this many seconds, and save the best plan.")
@click.option("--threads", type=int, metavar="N", help="The most threads that the solver may use.")
@click.option(
    "--method",
    type=click.Choice(["auto", "direct", "decompose"]),
    help="`direct` hands the whole model to the solver, `decompose` uses nemodb's own methods, and `auto` chooses.",
)
@switch("reduce", "Make the model smaller in ways that keep its optimum, which is the default.")
@click.option(
    "--solver-option",
    "solver_options",
    multiple=True,
    metavar="K=V",
    callback=_listed,
    help="Pass an option to the solver. May be repeated.",
)
@click.option("--warm-start", type=FILE, metavar="FILE", help="Start from the results in this scenario file.")
@click.option(
    "--capacity-from",
    type=FILE,
    metavar="FILE",
    help="Run the capacity, storage and lines that this solved scenario built, and report the demand that they miss.",
)
@click.option("--constraints", type=FILE, metavar="FILE.py", help="Run this Python file to add constraints.")
@click.option("--write-model", type=FILE, metavar="FILE", help="Write the model to this .lp or .mps file.")
@click.option("--json", "as_json", is_flag=True, help="Print the outcome as JSON, and nothing else.")
@click.option("--quiet", is_flag=True, help="Print only warnings and errors.")
@collector_paused(catch_up=False)  # from the first import on
def command(file: Path, config: Path | None, as_json: bool, quiet: bool, **options: Any) -> None:
    """Solve a scenario, and save the results in its file.

    A flag overrides nemo.toml, which overrides the scenario's Setting table.

    The exit code is 0 for an optimal plan, 1 for bad input or a failure, 2 for a mistake in the command, 3 if the
    scenario is infeasible or unbounded, and 4 if the run stopped at a limit and saved its best plan.

    \b
    Examples:
      nemodb solve scenario.sqlite
      nemodb solve scenario.sqlite --years 2025,2030 --years 2040,2050 --save all
    """
    from nemodb.cli import summary
    from nemodb.cli.progress import showing_progress
    from nemodb.run.config_file import asks_for_quiet, find_config

    config_file = find_config(file, config)
    quiet = quiet or (config_file is not None and asks_for_quiet(config_file))
    if config_file is not None and not (quiet or as_json):
        echo(f"Options from {config_file}.", err=True)
    # What a file of constraints or a library prints must not end up in the JSON.
    with showing_progress(silent=quiet or as_json) as progress, redirect_stdout(sys.stderr), saving_best_plan():
        run = nemodb.solve(file, config=config, progress=progress, **options)

    stopped_with_plan = run.status == "stopped" and run.objective is not None
    code = STOPPED_WITH_SOLUTION if stopped_with_plan else _EXIT_CODES.get(run.status, FAILED)
    if as_json:
        echo_json({**summary.as_json(run, file), "config": config_file})
    else:
        echo_problems(run.problems)
        if not quiet:
            summary.show(run, file)
        elif code:
            echo(f"{run.status}: {run.message}", err=True)
    raise click.exceptions.Exit(code)
