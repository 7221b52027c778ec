from dataclasses import asdict
from pathlib import Path

import click

import nemodb
from nemodb.cli.terminal import echo, echo_columns, echo_json


def _key(ctx: click.Context, parameter: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    key = {}
    for pair in pairs:
        column, equals, member = pair.partition("=")
        if not (column and equals):
            raise click.BadParameter(f"{pair!r} must be a column and a member, such as y=2030.")
        if column in key:
            raise click.BadParameter(f"{column} is given twice.")
        key[column] = member
    return key


@click.command("value")
@click.argument("file", type=click.Path(readable=False, path_type=Path))
@click.argument("table")
@click.argument("key", nargs=-1, metavar="KEY=MEMBER...", callback=_key)
@click.option("--json", "as_json", is_flag=True, help="Print the value and its rows as JSON.")
def command(file: Path, table: str, key: dict[str, str], as_json: bool) -> None:
    """Show a value as the model sees it, and the rows it comes from.

    It follows `all`, trees, interpolation and defaults. A column whose set has one member may be left out.

    \b
    Example:
      nemodb value scenario.sqlite CapitalCost r=north t=wind y=2030
    """
    source = nemodb.value(file, table, **key)
    if as_json:
        echo_json(asdict(source))
        return
    echo("No value: the rule that needs it does not apply." if source.val is None else f"{source.val:.15g}")
    echo(f"Source: {source.how}")
    echo_columns([(str(row), f"{row.val:.15g}") for row in source.rows], indent="  ")
