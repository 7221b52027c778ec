import csv
import sys
from contextlib import suppress
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import nemodb
from nemodb.cli.terminal import echo, echo_columns, echo_json, printable

if TYPE_CHECKING:
    from nemodb.query.param import Source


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
@click.option("--json", "as_json", is_flag=True, help="Print the value and its rows, or the list, as JSON.")
@click.option("--csv", "as_csv", is_flag=True, help="List all values that fit as CSV.")
def command(file: Path, table: str, key: dict[str, str], as_json: bool, as_csv: bool) -> None:
    """Show a value and the rows that it comes from.

    It follows `all`, trees, interpolation and defaults. A column whose set has one member may be left out. If you
    leave out others, all values that fit are listed.

    \b
    Examples:
      nemodb value scenario.sqlite CapitalCost r=north t=wind y=2030
      nemodb value scenario.sqlite CapitalCost t=wind --csv
    """
    from nemodb.query.value import PartialKeyError

    if as_json and as_csv:
        raise click.UsageError("Give either --json or --csv.")
    if not as_csv:
        with suppress(PartialKeyError):
            _echo_source(nemodb.value(file, table, **key), as_json)
            return
    values = nemodb.parameter(file, table, **key).reset_index()
    header, rows = list(values.columns), list(values.itertuples(index=False, name=None))
    if as_json:
        echo_json({"values": [dict(zip(header, row, strict=True)) for row in rows]})
    elif as_csv:
        _echo_csv(header, rows)
    elif rows:
        echo_columns([header, *([*map(str, members), f"{val:.15g}"] for *members, val in rows)])
    else:
        echo("No values: the rule that needs them does not apply.")


def _echo_source(source: Source, as_json: bool) -> None:
    if as_json:
        echo_json(asdict(source))
        return
    echo("No value: the rule that needs it does not apply." if source.val is None else f"{source.val:.15g}")
    echo(f"Source: {source.how}")
    echo_columns([(str(row), f"{row.val:.15g}") for row in source.rows], indent="  ")


def _echo_csv(header: list[str], rows: list[tuple[Any, ...]]) -> None:
    """In the form that `import csv` reads."""
    from nemodb.formats.quoting import quoted

    as_text = cache(lambda member: printable(quoted(str(member), typed=False)))
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(header)
    writer.writerows([*map(as_text, members), val] for *members, val in rows)
