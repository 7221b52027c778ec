"""Times our formulation of learning curves against TIMES', with and without the bounds that limits give."""

import math
import time
from contextlib import ExitStack
from itertools import pairwise, product
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import click

import nemodb
from benchmarks.generate import Shape, generate
from nemodb.model.base.algebra import Expr, Var, linear, total
from nemodb.model.base.model import Model
from nemodb.model.base.rules import Relations, Rule, at_least, at_most, equal
from nemodb.model.costs import curves
from nemodb.query.tree import Key


def _one_of_the_segments(m: Model, key: Key, point: curves.Point, segments: int, passed: list[Var]) -> Relations:
    """A binary chooses the segment, and a share of x lies between its kinks."""
    curve, numbers = point.curve, range(1, segments + 1)
    chosen = [m.variables("chosen", "curve r t m y k", integer=True)((*key, k), upper=1) for k in numbers]
    shares = [m.variables("share", "curve r t m y k")((*key, k)) for k in numbers]
    terms = [term for k in numbers for term in zip(curve.chord(k), (chosen[k - 1], shares[k - 1]), strict=True)]
    yield (*key, "one", 0), equal(total(chosen), 1)
    yield (*key, "x", 0), equal(point.x - total(shares))
    yield (*key, "height", 0), equal(point.value - linear(terms))
    for k, (low, high), binary, share in zip(numbers, pairwise(curve.kinks), chosen, shares, strict=False):
        yield (*key, "from", k), at_least(share - low * binary, 0)
        yield (*key, "to", k), at_most(share - high * binary, 0)
    passed += [total(chosen[k:]) for k in range(1, segments)]


def _seconds(path: Path, solver: str, times: bool, bounded: bool, limit: float) -> tuple[float, float]:
    place = curves.Curves.place

    def unbounded(self: curves.Curves, curve: curves.Curve, key: Key, x: Expr, most: float = math.inf) -> Var:
        return place(self, curve, key, x)

    with ExitStack() as patches:
        if times:
            rule = Rule("one_segment", curves.along_chords.columns, (), "", _one_of_the_segments)
            patches.enter_context(patch.object(curves, "along_chords", rule))
        if not bounded:
            patches.enter_context(patch.object(curves.Curves, "place", unbounded))
        began = time.perf_counter()
        run = nemodb.solve(path, solver=solver, method="direct", mip_gap=1e-4, threads=1, time_limit=limit)
    return time.perf_counter() - began, run.objective or math.nan


@click.command(help=__doc__)
@click.option("--solver", default="highs")
@click.option("--seeds", default=3, help="How many generated scenarios to add up.")
@click.option("--limit", default=60.0, help="Seconds after which a solve is stopped.")
def main(solver: str, seeds: int, limit: float) -> None:
    with TemporaryDirectory() as folder:
        paths = [Path(folder, f"{seed}.sqlite") for seed in range(seeds)]
        for seed, path in enumerate(paths):
            generate(path, Shape(regions=1, years=12, slices=8, plants=10, learners=3, seed=seed))
        click.echo("| Formulation | Bounds from limits | Seconds | Objectives |\n|---|---|---|---|")
        for times, bounded in product((True, False), (False, True)):
            seconds, objectives = zip(*(_seconds(path, solver, times, bounded, limit) for path in paths), strict=True)
            cells = ("TIMES" if times else "Incremental", "Yes" if bounded else "No", f"{sum(seconds):.1f}")
            click.echo(f"| {' | '.join(cells)} | {', '.join(f'{objective:.1f}' for objective in objectives)} |")


if __name__ == "__main__":
    main()
