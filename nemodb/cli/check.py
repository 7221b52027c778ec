from pathlib import Path
from typing import Any

import click

import nemodb
from nemodb.cli.failures import FAILED
from nemodb.cli.run_flags import model_flags
from nemodb.cli.terminal import echo, echo_json, echo_problems, problems_as_json
from nemodb.collector import collector_paused


@click.command("check")
@click.argument("file", type=click.Path(readable=False, path_type=Path))
@model_flags
@click.option("--json", "as_json", is_flag=True, help="Print the problems as JSON, and nothing else.")
@collector_paused(catch_up=False)
def command(file: Path, config: Path | None, as_json: bool, **options: Any) -> None:
    """Report a scenario's problems without solving it.

    The file is not changed. The exit code is 1 if there are errors, and 0 if there are only warnings.

    \b
    Example:
      nemodb check scenario.sqlite
    """
    from nemodb.run.config_file import find_config

    config_file = find_config(file, config)
    if config_file is not None and not as_json:
        echo(f"Options from {config_file}.", err=True)
    problems = nemodb.check(file, config=config, **options)
    has_errors = any(problem.severity == "error" for problem in problems)
    if as_json:
        status = "error" if has_errors else "ok"
        echo_json({"status": status, "file": file, "config": config_file, "problems": problems_as_json(problems)})
    else:
        echo_problems(problems, err=False)
        verdict = "cannot be solved as it is" if has_errors else "has warnings only" if problems else "has no problems"
        echo(f"{file} {verdict}.")
    if has_errors:
        raise click.exceptions.Exit(FAILED)
