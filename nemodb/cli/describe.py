import click

import nemodb


@click.command("describe")
@click.argument("table", required=False)
def command(table: str | None) -> None:
    """Say what a table means: its columns, unit and default.

    TABLE is any input table, result table or view, in any letter case. Without it, they are all listed.

    \b
    Example:
      nemodb describe CapitalCost
    """
    click.echo(str(nemodb.describe(table)))
