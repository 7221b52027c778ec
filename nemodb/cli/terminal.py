"""Printing that every command shares. Users' names stay text, whatever the terminal and its code page."""

import json
import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from io import TextIOWrapper
from typing import Any

import click

from nemodb.problems import Problem

_COLOURS = {"error": "red", "warning": "yellow"}


def tolerate_any_encoding() -> None:
    """A name that the code page lacks is printed as an escape, and ends no command."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def printable(text: object) -> str:
    """The text with its control characters spelled out, so that none acts on the terminal."""
    return "".join(letter if letter.isprintable() or letter == "\n" else ascii(letter)[1:-1] for letter in str(text))


def echo(text: object = "", *, err: bool = False) -> None:
    click.echo(printable(text), err=err)


def echo_json(document: Mapping[str, Any]) -> None:
    click.echo(json.dumps(_finite(document), indent=2, default=str, allow_nan=False))


def _finite(part: Any) -> Any:
    """JSON has no infinity, which is the bound of a run that found none."""
    if isinstance(part, Mapping):
        return {name: _finite(inner) for name, inner in part.items()}
    if isinstance(part, list | tuple):
        return list(map(_finite, part))
    return None if isinstance(part, float) and not math.isfinite(part) else part


def problems_as_json(problems: Iterable[Problem]) -> list[dict[str, Any]]:
    return [asdict(problem) for problem in problems]


def echo_problems(problems: Iterable[Problem], *, err: bool = True) -> None:
    """Warnings and then errors, which so stay in view."""
    for problem in sorted(problems, key=lambda problem: problem.severity == "error"):
        label = f"{problem.severity}:"
        is_count = problem.message.startswith("...")
        shown = " " * len(label) if is_count else click.style(label, fg=_COLOURS[problem.severity], bold=True)
        # A warning shows its code, which is what `silence` in Setting takes.
        code = f" [{problem.code}]" if problem.severity == "warning" and not is_count else ""
        click.echo(f"{shown} {printable(problem.message)}{code}", err=err)


def echo_columns(rows: Sequence[Sequence[str]], indent: str = "") -> None:
    """Rows of equal length, lined up on the left."""
    from rich.cells import cell_len

    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = (cell + " " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True))
        click.echo(indent + "  ".join(padded).rstrip())
