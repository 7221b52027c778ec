from pathlib import Path
from typing import Any

import click

import nemodb
from nemodb.cli.terminal import echo


@click.command("convert-units")
@click.argument("file", type=click.Path(readable=False, path_type=Path))
@click.option("--energy", type=float, default=1, metavar="X", help="Multiply amounts of energy by X.")
@click.option("--power", type=float, default=1, metavar="X", help="Multiply capacities by X. Lines stay in MW.")
@click.option("--cost", type=float, default=1, metavar="X", help="Multiply costs by X.")
@click.option("--emission", type=float, default=1, metavar="X", help="Multiply emissions by X.")
@click.option("--energy-unit", metavar="NAME", help="The name of the new unit of energy.")
@click.option("--power-unit", metavar="NAME", help="The name of the new unit of capacity.")
@click.option("--cost-unit", metavar="NAME", help="The name of the new unit of cost.")
@click.option("--emission-unit", metavar="NAME", help="The name of the new unit of emissions.")
def command(file: Path, **changes: Any) -> None:
    """Change the units of inputs and results, in place.

    Values that combine two units, such as a cost per unit of energy, are converted too.

    \b
    Example, from PJ to TJ and from GW to MW:
      nemodb convert-units scenario.sqlite --energy 1000 --energy-unit TJ --power 1000 --power-unit MW
    """
    for note in nemodb.convert_units(file, **changes):
        echo(note)
