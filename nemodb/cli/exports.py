from pathlib import Path

import click

import nemodb
from nemodb.cli.imports import format_options
from nemodb.cli.terminal import echo


@click.command("export")
@click.argument("format", metavar="FORMAT", type=click.Choice(["csv", "xlsx", "iamc", "nemo"], case_sensitive=False))
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.argument("dest", type=click.Path(path_type=Path))
@click.option("--replace", is_flag=True, help="Overwrite an earlier export at DEST.")
@format_options
def command(format: str, file: Path, dest: Path, replace: bool, options: dict[str, str]) -> None:
    """Write a scenario's tables or results for other tools.

    FORMAT is csv (DEST is a folder) or xlsx for all tables, iamc for the results as pyam reads them, or
    nemo for a copy of the scenario with `all`, trees and interpolation spelled out, as NEMO and LEAP need it.

    \b
    Examples:
      nemodb export xlsx scenario.sqlite scenario.xlsx
      nemodb export csv scenario.sqlite tables/ --option results=false
      nemodb export iamc scenario.sqlite results.csv
      nemodb export nemo scenario.sqlite for_nemo.sqlite
    """
    echo(nemodb.export_scenario(format, file, dest, replace=replace, **options))
