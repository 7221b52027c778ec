"""How long `nemodb import xlsx` takes for a large workbook.

    python -m benchmarks.import_workbook

The time is that of the whole command, start-up included. Writing the workbook beforehand is not counted.
"""

import random
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from benchmarks.measure import measure
from nemodb.formats.workbooks import write_workbook

_TIMEOUT = 600
_YEARS, _SLICES = range(2020, 2045), [f"slice {number}" for number in range(200)]


def write_availabilities(path: Path, rows: int) -> None:
    """An AvailabilityFactor of its own for each technology, slice and year."""
    technologies = [f"plant {number}" for number in range(-(-rows // (len(_YEARS) * len(_SLICES))))]
    sets = {"REGION": ["north"], "YEAR": _YEARS, "TIMESLICE": _SLICES, "TECHNOLOGY": technologies}
    chance = random.Random(0)
    factors = [("north", t, l, y, round(chance.random(), 6)) for t in technologies for l in _SLICES for y in _YEARS]
    sheets = [(name, ["val"], [[member] for member in members]) for name, members in sets.items()]
    write_workbook(path, [*sheets, ("AvailabilityFactor", ["r", "t", "l", "y", "val"], factors[:rows])])


@click.command(help=__doc__)
@click.option("--rows", default=200_000, show_default=True)
def main(rows: int) -> None:
    with TemporaryDirectory(prefix="nemodb-") as name:
        write_availabilities(Path(name, "large.xlsx"), rows)
        command = [sys.executable, "-m", "nemodb", "import", "xlsx", "large.xlsx", "large.sqlite"]
        usage = measure(command, Path(name), _TIMEOUT)
    if usage.code != 0:
        raise click.ClickException(f"The import ended with {usage.code}:\n{usage.output}")
    click.echo(f"{rows:,} rows: {usage.wall:.1f} s, {usage.cpu:.1f} s of processor time, {usage.megabytes:.0f} MB")


if __name__ == "__main__":
    main()
