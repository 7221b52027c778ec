"""The `nemodb` command. Each subcommand is the `command` of a module here, thin over a public function."""

from importlib import import_module
from typing import Any

import click

from nemodb import __version__
from nemodb.problems import NemodbError

_MODULES = {
    "init": "init",
    "check": "check",
    "solve": "solve",
    "report": "report",
    "info": "info",
    "describe": "describe",
    "value": "value",
    "tree": "tree",
    "import": "imports",
    "export": "exports",
    "sweep": "sweep",
    "upgrade": "upgrade",
    "convert-units": "convert_units",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        return import_module(f"{__name__}.{_MODULES[name]}").command if name in _MODULES else None

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except NemodbError as error:
            click.echo(f"error: {error}", err=True)
            ctx.exit(1)


@click.group(cls=_Commands)
@click.version_option(__version__, prog_name="nemodb")
def main() -> None:
    """Find the least-cost energy system for a scenario in a SQLite file."""
