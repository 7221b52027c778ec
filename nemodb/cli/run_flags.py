"""The flags that shape the model, which `solve` and `check` share. A flag that is not given is None."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

FILE = click.Path(dir_okay=False, readable=False, path_type=Path)


def _year_groups(ctx: click.Context, parameter: click.Parameter, given: tuple[str, ...]) -> list[Any] | None:
    from nemodb.run.option_values import read_years

    try:
        return [list(group) for text in given for group in read_years(text)] if given else None
    except ValueError as remedy:
        raise click.BadParameter(str(remedy)) from None


def switch(name: str, description: str) -> Callable[[Any], Any]:
    """A flag with its opposite, so that either can overrule nemo.toml or Setting."""
    return click.option(f"--{name}/--no-{name}", default=None, help=description)


_FLAGS = (
    click.option(
        "--years",
        multiple=True,
        metavar="2020,2025",
        callback=_year_groups,
        help="Model only these years, as in 2030,2040. Repeat it to solve groups of years in turn (limited foresight).",
    ),
    switch("learning", "Let costs fall along the learning curves, which is the default."),
    switch("continuous-transmission", "Let any share of a candidate line be built, not only all or nothing."),
    click.option(
        "--config",
        type=FILE,
        metavar="FILE",
        help="Read this configuration file, not the nemo.toml in the working directory or beside the scenario.",
    ),
)


def model_flags(command: Callable[..., None]) -> Callable[..., None]:
    for flag in reversed(_FLAGS):
        command = flag(command)
    return command
