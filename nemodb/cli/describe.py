import click

import nemodb


@click.command("describe")
@click.argument("words", metavar="[TABLE]", nargs=-1)
def command(words: tuple[str, ...]) -> None:
    """Say what a table means: its columns, unit and default.

    TABLE is any input table, result table or view, in any letter case. A word such as efficiency or lifetime
    leads to the tables that hold it. Without TABLE, all tables are listed.

    \b
    Examples:
      nemodb describe CapitalCost
      nemodb describe carbon tax
    """
    click.echo(str(nemodb.describe(" ".join(words) or None)))
