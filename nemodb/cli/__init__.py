"""The `nemodb` command. Each subcommand is the `command` of a module here, thin over a public function."""

import atexit
import gc
from importlib import import_module
from typing import Any

import click

from nemodb import __version__
from nemodb.cli.failures import ending_cleanly
from nemodb.cli.terminal import tolerate_any_encoding
from nemodb.problems import suggest

_MODULES = {
    "init": "init",
    "check": "check",
    "solve": "solve",
    "report": "report",
    "why": "why",
    "diff": "diff",
    "info": "info",
    "describe": "describe",
    "value": "value",
    "tree": "tree",
    "import": "imports",
    "export": "exports",
    "aggregate": "aggregate",
    "sweep": "sweep",
    "upgrade": "upgrade",
    "convert-units": "convert_units",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        return import_module(f"{__name__}.{_MODULES[name]}").command if name in _MODULES else None

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if args[0] not in _MODULES and not ctx.resilient_parsing:
            hint = suggest(args[0], _MODULES, f"The commands are: {', '.join(_MODULES)}.")
            ctx.fail(f"No such command {args[0]!r}.{hint}")
        return super().resolve_command(ctx, args)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        # Read here, so that they hold wherever they stand, and even if the subcommand's arguments are wrong.
        end = args.index("--") if "--" in args else len(args)
        flags = args[:end]
        ctx.meta.update(debug="--debug" in flags, json="--json" in flags)
        with ending_cleanly(debug=ctx.meta["debug"], as_json=ctx.meta["json"]):
            return super().parse_args(ctx, [flag for flag in flags if flag != "--debug"] + args[end:])

    def invoke(self, ctx: click.Context) -> Any:
        tolerate_any_encoding()
        atexit.register(gc.freeze)  # or Python takes the whole model apart, just before the process ends
        with ending_cleanly(debug=ctx.meta["debug"], as_json=ctx.meta["json"]):
            return super().invoke(ctx)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="nemodb")
@click.option("--debug", is_flag=True, expose_value=False, help="Show the traceback of a failure, with any command.")
def main() -> None:
    """Find the least-cost energy system for a scenario in a SQLite file.

    \b
    Example:
      nemodb check scenario.sqlite
      nemodb solve scenario.sqlite
    """
