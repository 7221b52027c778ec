from pathlib import Path

import click

import nemodb
from nemodb.cli.terminal import echo


@click.command("upgrade")
@click.argument("file", type=click.Path(readable=False, path_type=Path))
@click.option("--def-views", is_flag=True, help="Also make NEMO's _def views, which fill in the defaults.")
def command(file: Path, def_views: bool) -> None:
    """Bring a NEMO file of version 2 or later up to date.

    Nothing is lost: rows that a newer version has no place for are kept in side tables. `solve` upgrades by itself.

    \b
    Example:
      nemodb upgrade scenario.sqlite
    """
    for note in nemodb.upgrade(file, def_views=def_views) or [f"{file} is up to date."]:
        echo(note)
