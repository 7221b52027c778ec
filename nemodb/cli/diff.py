from pathlib import Path

import click

import nemodb
from nemodb.cli.terminal import echo, echo_json
from nemodb.collector import collector_paused


@click.command("diff")
@click.argument("before", type=click.Path(readable=False, path_type=Path))
@click.argument("after", type=click.Path(readable=False, path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Print every difference as JSON.")
@collector_paused(catch_up=False)
def command(before: Path, after: Path, as_json: bool) -> None:
    """Compare two scenarios' inputs and results.

    Inputs are compared by what they mean, so a row with `all` equals the same rows spelled out. If both files are
    solved, it also shows the change in cost, capacity, production and emissions.

    \b
    Example:
      nemodb diff last_week.sqlite scenario.sqlite
    """
    found = nemodb.diff(before, after)
    if as_json:
        echo_json({name: part for name, part in vars(found).items() if name != "text"})
    else:
        echo(found)
