"""Printing that every command shares. Users' names stay text, whatever the terminal and its code page."""

import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from io import TextIOWrapper
from itertools import groupby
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
    click.echo(json.dumps(document, indent=2, default=str, allow_nan=False))


def problems_as_json(problems: Iterable[Problem]) -> list[dict[str, Any]]:
    return [asdict(problem) for problem in problems]


def echo_problems(problems: Iterable[Problem], *, err: bool = True) -> None:
    """Warnings and then errors, which so stay in view. Those of one kind in one table stand together."""
    ordered = sorted(problems, key=lambda problem: problem.severity == "error")
    for (severity, _, _), group in groupby(ordered, lambda problem: (problem.severity, problem.code, problem.table)):
        for problem in group:
            label = click.style(f"{severity}:", fg=_COLOURS[severity], bold=True)
            is_count = problem.message.startswith("...")
            click.echo(f"{' ' * len(f'{severity}:') if is_count else label} {printable(problem.message)}", err=err)


def echo_columns(rows: Sequence[Sequence[str]], indent: str = "") -> None:
    """Rows of equal length, lined up on the left."""
    from rich.cells import cell_len

    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = (cell + " " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True))
        click.echo(indent + "  ".join(padded).rstrip())
