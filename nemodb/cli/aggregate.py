from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import nemodb
from nemodb.cli.terminal import echo, echo_columns, echo_problems

if TYPE_CHECKING:
    from nemodb.run.aggregate import Aggregation

_SHOWN = 12


@click.command("aggregate")
@click.argument("file", type=click.Path(readable=False, path_type=Path))
@click.argument("out", type=click.Path(dir_okay=False, readable=False, path_type=Path))
@click.option("--slices", type=click.IntRange(min=1), required=True, metavar="N", help="The most slices that OUT has.")
@click.option(
    "--refine", is_flag=True, help="Solve OUT, try its plan on FILE, and choose the slices again where it failed."
)
@click.option(
    "--form",
    type=click.Choice(["sequence", "nemo"], False),
    default="sequence",
    help="`sequence`, the default, has slices of any length. `nemo` has typical days in NEMO's own time tables.",
)
@click.option("--replace", is_flag=True, help="Overwrite OUT.")
def command(file: Path, out: Path, **options: Any) -> None:
    """Copy a scenario with fewer time slices.

    The slices of FILE must follow one another in time, as after `nemodb import profiles`. The copy keeps each year's
    energy, peak demand and mean availability, and the order that storage needs.

    \b
    Examples:
      nemodb aggregate hourly.sqlite small.sqlite --slices 500
      nemodb aggregate hourly.sqlite small.sqlite --slices 500 --refine
    """
    from nemodb.cli.progress import showing_progress

    with showing_progress(silent=False) as progress:
        done = nemodb.aggregate(file, out, progress=progress, **options)
    echo_problems(done.problems)
    _show_series(done)
    echo(f"\nWrote {done.slices:,} slice{'s' * (done.slices != 1)} to {out}.")
    if done.full_year is None:
        echo(f"Next: nemodb solve {out}\nThen try its plan on the full year: nemodb solve {file} --capacity-from {out}")
    else:
        echo(f"It holds the results of the best plan, which costs {done.full_year.cost:,.10g} over the full year.")
        echo(done.full_year.message)


def _show_series(done: Aggregation) -> None:
    """Those that are kept worst come first."""
    if done.series.empty:
        return
    worst = done.series.sort_values("duration_error", ascending=False, kind="stable").head(_SHOWN)
    rows = [
        (
            f"{row['table']} {row['series']}",
            *(f"{row[name]:.3g} -> {row[f'{name}_after']:.3g}" for name in ("mean", "peak")),
            *(f"{100 * row[name]:.1f} %" for name in ("duration_error", "time_error")),
        )
        for row in worst.to_dict("records")
    ]
    echo()
    echo_columns([("Series", "Mean", "Peak", "Duration curve off by", "Each slice off by"), *rows])
    if len(done.series) > _SHOWN:
        echo(f"The other {len(done.series) - _SHOWN:,} series are kept better. The table DurationCurve has them all.")
