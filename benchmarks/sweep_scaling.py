"""How a sweep scales: its time on one worker and on two, and the coordinator's memory as the variants multiply.

    python -m benchmarks.sweep_scaling

Times are of the whole command, start-up included. It needs two idle cores.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import click

import nemodb
from benchmarks.measure import Usage, measure

_TIMEOUT = 3600


def time_sweep(sample: str, variants: int, workers: int) -> Usage:
    """Each variant has its own capital costs, from 0.8 to 1.2 times the sample's."""
    with TemporaryDirectory(prefix="nemodb-") as name:
        folder = Path(name)
        nemodb.create(folder / "base.sqlite", sample=sample)
        entries = (
            f'[[variant]]\nname = "v{n}"\nsql = ["UPDATE CapitalCost SET val = val * {0.8 + 0.4 * n / variants}"]\n'
            for n in range(variants)
        )
        (folder / "plan.toml").write_text("".join(entries))
        arguments = ["sweep", "base.sqlite", "plan.toml", "-o", "out", "--quiet", "--workers", str(workers)]
        usage = measure([sys.executable, "-m", "nemodb", *arguments], folder, _TIMEOUT)
    if usage.code != 0:
        raise click.ClickException(f"The sweep ended with {usage.code}:\n{usage.output}")
    return usage


@click.command(help=__doc__)
@click.option("--sample", "samples", multiple=True, default=["coupled", "households", "tiny"], show_default=True)
@click.option("--variants", default=100, show_default=True, help="Memory is also measured with ten times as many.")
def main(samples: tuple[str, ...], variants: int) -> None:
    click.echo("| Sample | Variants | One worker | Two workers | Speed-up |\n|---|---|---|---|---|")
    for sample in samples:
        one, two = (time_sweep(sample, variants, workers) for workers in (1, 2))
        click.echo(f"| `{sample}` | {variants} | {one.wall:.1f} s | {two.wall:.1f} s | {one.wall / two.wall:.2f} |")
    click.echo(f"\n| Variants of `{samples[-1]}` | Peak memory of the coordinator |\n|---|---|")
    click.echo(f"| {variants:,} | {two.own_megabytes:.0f} MB |")
    click.echo(f"| {10 * variants:,} | {time_sweep(samples[-1], 10 * variants, 2).own_megabytes:.0f} MB |")


if __name__ == "__main__":
    main()
