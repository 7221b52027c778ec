from pathlib import Path

import click

import nemodb
from nemodb.cli.terminal import echo


def _pairs(ctx: click.Context, parameter: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    pairs = {}
    for text in given:
        key, equals, value = text.partition("=")
        if not equals or key.strip() in ("format", "source", "path", "destination", "replace", "update"):
            raise click.BadParameter(f"{text!r} is not KEY=VALUE with an option of the format.")
        pairs[key.strip()] = value.strip()
    return pairs


format_options = click.option(
    "--option", "options", multiple=True, metavar="KEY=VALUE", callback=_pairs, help="An option of the format."
)


@click.command("import")
@click.argument(
    "format", metavar="FORMAT", type=click.Choice(["csv", "xlsx", "osemosys", "muse", "anymod", "times"], False)
)
@click.argument("source", type=click.Path(path_type=Path))
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--replace", is_flag=True, help="Overwrite FILE with a new scenario.")
@click.option("--update", is_flag=True, help="When adding to FILE, change the values that it already has.")
@format_options
def command(format: str, source: Path, file: Path, replace: bool, update: bool, options: dict[str, str]) -> None:
    """Make a scenario from another tool's files, or add tables to one.

    FORMAT is csv, xlsx, osemosys, muse, anymod or times. If FILE exists, csv, xlsx and times add their rows to it.

    \b
    Examples:
      nemodb import osemosys utopia.txt utopia.sqlite
      nemodb import muse model/ model.sqlite --option discount_rate=0.08
      nemodb import csv new_costs/ scenario.sqlite --update
    """
    echo(nemodb.import_scenario(format, source, file, replace=replace, update=update, **options))
    echo(f"Next: nemodb check {file}")
