from importlib.resources import files
from pathlib import Path

import click

import nemodb
from nemodb.cli.terminal import echo, echo_columns


def _list_samples(ctx: click.Context, parameter: click.Parameter, wanted: bool) -> None:
    if wanted:
        from nemodb.database.create import samples

        echo_columns(list(samples().items()))
        ctx.exit()


@click.command("init")
@click.argument("file", type=click.Path(readable=False, path_type=Path))
@click.option("--sample", metavar="NAME", help="Fill it with a sample, such as tiny or national.")
@click.option("--replace", is_flag=True, help="Overwrite FILE if it exists.")
@click.option(
    "--list-samples", is_flag=True, is_eager=True, expose_value=False, callback=_list_samples, help="List the samples."
)
def command(file: Path, sample: str | None, replace: bool) -> None:
    """Make a scenario file, empty or from a sample.

    \b
    Examples:
      nemodb init scenario.sqlite
      nemodb init demo.sqlite --sample national
    """
    nemodb.create(file, sample=sample, replace=replace)
    if sample is None:
        echo(f"Made {file}. Fill its tables with any SQL tool; `nemodb describe` explains them.")
    else:
        echo(f"Made {file} from the sample {sample}. `nemodb solve` solves it.")
        _copy_time_series(sample, file)


def _copy_time_series(sample: str, file: Path) -> None:
    """A sample's CSV file goes beside the scenario, but never over a file that is there."""
    series, copy = files("nemodb.sample_scenarios") / f"{sample}.csv", file.with_name(f"{sample}.csv")
    if not series.is_file():
        return
    if not copy.exists():
        copy.write_bytes(series.read_bytes())
    is_ours = copy.is_file() and copy.read_bytes() == series.read_bytes()
    echo(f"Its time series are in {copy if is_ours else series}. `nemodb import profiles` reads them.")
