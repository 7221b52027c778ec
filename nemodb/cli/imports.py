import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Event, Thread

import click

import nemodb
from nemodb.cli.terminal import echo

_SECONDS_BEFORE_PROGRESS = 2.0


def _pairs(ctx: click.Context, parameter: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in given:
        key, equals, value = text.partition("=")
        if not equals or key.strip() in ("format", "source", "path", "destination", "replace", "update"):
            raise click.BadParameter(f"{text!r} is not KEY=VALUE with an option of the format.")
        if key.strip().replace("-", "_") in (other.replace("-", "_") for other in pairs):
            raise click.BadParameter(f"The option {key.strip()} is given twice. Give it once.")
        pairs[key.strip()] = value.strip()
    return pairs


format_options = click.option(
    "--option", "options", multiple=True, metavar="KEY=VALUE", callback=_pairs, help="An option of the format."
)


class _LatestStep(logging.Handler):
    text = ""

    def emit(self, record: logging.LogRecord) -> None:
        self.text = record.getMessage()


@contextmanager
def _progress_if_slow() -> Iterator[None]:
    """Shows the steps that the importers log, from a thread, as one step may take long. A quick import shows none."""
    log, step, done = logging.getLogger("nemodb.formats"), _LatestStep(), Event()

    def show() -> None:
        if done.wait(_SECONDS_BEFORE_PROGRESS):
            return
        from nemodb.cli.progress import showing_progress

        with showing_progress(silent=False) as progress:
            progress.stage("Importing")
            while not done.wait(0.2):
                progress.update(step.text)

    thread, level = Thread(target=show, daemon=True), log.level
    log.addHandler(step)
    log.setLevel(logging.INFO)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
        log.removeHandler(step)
        log.setLevel(level)


@click.command("import")
@click.argument(
    "format",
    metavar="FORMAT",
    type=click.Choice(["csv", "xlsx", "osemosys", "muse", "anymod", "times", "profiles"], False),
)
@click.argument("source", type=click.Path(path_type=Path))
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.option(
    "--replace",
    is_flag=True,
    help="Overwrite FILE if SOURCE is a whole scenario. With profiles, replace only the time slices. "
    "With single tables, do as --update does.",
)
@click.option("--update", is_flag=True, help="When adding to FILE, change the values that it already has.")
@format_options
def command(format: str, source: Path, file: Path, replace: bool, update: bool, options: dict[str, str]) -> None:
    """Read CSV files, a workbook or another tool's model.

    FORMAT is csv, xlsx, osemosys, muse, anymod, times or profiles. If FILE exists, csv, xlsx, times, profiles and a
    MUSE technodata table add their rows to it.

    \b
    Examples:
      nemodb import osemosys utopia.txt utopia.sqlite
      nemodb import muse model/ model.sqlite --option discount_rate=0.08
      nemodb import csv new_costs/ scenario.sqlite --update
      nemodb import csv costs.csv scenario.sqlite --option table=FixedCost
      nemodb import profiles hourly.csv scenario.sqlite --option demand=load:power --option availability=solar,wind
    """
    with _progress_if_slow():
        report = nemodb.import_scenario(format, source, file, replace=replace, update=update, **options)
    echo(report)
    echo(f"Next: nemodb check {file}")
