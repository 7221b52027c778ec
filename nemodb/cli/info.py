"""`nemodb info`: the state of a scenario, and then its tables."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Any

import click

import nemodb
from nemodb.cli.terminal import echo, echo_columns, echo_json

if TYPE_CHECKING:
    from nemodb.database.info import Info

_MOST_RESULTS = 25  # beyond these, only the usual ones that have rows are listed


@click.command("info")
@click.argument("file", type=click.Path(readable=False, path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Print it as JSON, and nothing else.")
def command(file: Path, as_json: bool) -> None:
    """Show a scenario's tables and its last run.

    It also says whether the inputs have changed since that run.

    \b
    Example:
      nemodb info scenario.sqlite
    """
    from nemodb.tables import RESULTS

    found = nemodb.info(file)
    if as_json:
        echo_json(asdict(found))
        return
    echo_columns(list(_summary(found)))
    tables = {"Sets": found.sets, "Inputs": found.inputs, "Results": found.results, "Your tables": found.own_tables}
    for heading, rows in tables.items():
        if rows:
            echo(f"\n{heading}, with their rows")
            if heading == "Results" and len(rows) > _MOST_RESULTS:
                rows = {name: count for name, count in rows.items() if count and RESULTS[name].saved != "on request"}
            listed = ", ".join(f"{name}\0({count:,})" for name, count in rows.items())
            echo(fill(listed, 100, initial_indent="  ", subsequent_indent="  ").replace("\0", " "))
            if hidden := len(tables[heading]) - len(rows):
                echo(f"  and {hidden:,} more, which --json lists")


def _summary(found: Info) -> Iterator[tuple[str, str]]:
    yield "File", f"{found.path}, {found.size / 1e6:,.1f} MB"
    yield "Last run", _describe(found.last_run) if found.last_run else "none"
    if not found.results:
        yield "Results", "none"
    elif found.stale is None:
        yield "Results", "from NEMO or another program, so it is not known whether they fit the inputs"
    else:
        state = "stale: the inputs have changed since. Solve again" if found.stale else "up to date"
        yield "Results", state
        if found.results_run != found.last_run:
            yield "They are from", _describe(found.results_run)
    yield "Version", str(found.version) + "; `upgrade` or `solve` will bring it up to date" * found.needs_upgrade
    if found.years:
        yield "Years", f"{found.years[0]} to {found.years[-1]} ({len(found.years)})"
    yield from found.settings.items()


def _describe(run: Mapping[str, Any] | None) -> str:
    assert run is not None
    objective = f"objective {run['objective']:,.10g}" if isinstance(run["objective"], float) else None
    return ", ".join(str(part) for part in (run["solvedtm"], run["status"], objective, run["solver"]) if part)
