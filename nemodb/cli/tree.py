import sys

import click

import nemodb

_PLAIN_LINES = str.maketrans("├└│─", "+`|-")


@click.command("tree")
@click.argument("file", type=click.Path())
@click.argument("set_name", metavar="SET")
@click.option("-o", "--output", type=click.Path(), metavar="X.svg", help="Save the tree as SVG instead of printing it.")
@click.option("--full", is_flag=True, help="Show every member of a large tree.")
def command(file: str, set_name: str, output: str | None, full: bool) -> None:
    """Draw a set's tree.

    SET is REGION, TECHNOLOGY, FUEL, TIMESLICE or YEAR. AnyMOD's names, carrier and timestep, work too.

    \b
    Example:
      nemodb tree scenario.sqlite TECHNOLOGY -o technologies.svg
    """
    drawing = nemodb.tree(file, set_name, output, full=full)
    text = drawing.text if output is None else f"Wrote {output}."
    encoding = sys.stdout.encoding or "utf-8"
    if not encoding.lower().startswith("utf"):  # as in a pipe on Windows
        text = text.translate(_PLAIN_LINES).encode(encoding, "backslashreplace").decode(encoding)
    click.echo(text)
