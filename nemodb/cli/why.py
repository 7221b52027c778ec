import shutil
import sys
import textwrap
from pathlib import Path

import click

import nemodb
from nemodb.cli.terminal import echo
from nemodb.collector import collector_paused

_WIDEST = 110


@click.command("why")
@click.argument("file", type=click.Path(readable=False, path_type=Path))
@click.argument("technology")
@click.option("--region", metavar="R", help="Only this region, or those below it.")
@click.option("--year", type=int, metavar="Y", help="Only what is built in this year.")
@collector_paused(catch_up=False)
def command(file: Path, technology: str, region: str | None, year: int | None) -> None:
    """Say why so much of a technology was built, or none.

    It answers at once if the file was solved with `--save all`. Otherwise it solves the scenario again with the options
    of its last run. The file stays as it is.

    \b
    Example:
      nemodb why scenario.sqlite nuclear --region north --year 2035
    """
    from nemodb.cli.progress import showing_progress

    with showing_progress(silent=not sys.stderr.isatty()) as progress:
        text = nemodb.why(file, technology, region=region, year=year, progress=progress)
    if sys.stdout.isatty():  # in a file or a pipe, a row's name stays on one line
        width = min(shutil.get_terminal_size().columns, _WIDEST)
        text = "\n".join(textwrap.fill(line, width, subsequent_indent="  ") for line in text.split("\n"))
    echo(text)
