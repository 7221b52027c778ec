"""The concave cost curves of a problem as arrays: their kinks, and the columns that place each year on them."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from nemodb.model.costs.curves import LEARNING, ON_CURVES, along_chords
from nemodb.query.tree import Key
from nemodb.solvers.matrix.compile import Compiled
from nemodb.solvers.matrix.problem import Indices, Problem, Vector

# What a branch is assumed to add to the cost by moving a year along its curve, as a share of the investment moved.
_COST_OF_MOVING = 0.1
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Span:
    """For each year, the kinks between which its cumulative capacity must lie."""

    first: Indices
    last: Indices


@dataclass(frozen=True, eq=False)
class ConcaveCurve:
    """Arrays have a row for each year. An early year may reach only some segments, and has column -1 for the rest.

    With its binaries relaxed, a year pays the chord over its span, which lies below the curve. A learning curve has all
    the years, and a cost exponent has a curve for each year.
    """

    is_learning: bool
    kinks: Vector  # from 0 to 1
    heights: Vector  # cumulative cost at each kink, from 0 to 1
    fill: Indices
    passed: Indices
    height: Indices
    full: Vector  # the value of each `fill` when its segment is full
    top: Vector  # the value of each `height` at the end of the curve

    def within(self, columns: Indices) -> ConcaveCurve:
        """The same curve in a problem that has only those columns."""
        renumbered = {name: getattr(self, name) for name in ("fill", "passed", "height")}
        return replace(
            self, **{name: np.where(old < 0, -1, np.searchsorted(columns, old)) for name, old in renumbered.items()}
        )

    def whole_span(self) -> Span:
        return Span(np.zeros(len(self.fill), dtype=np.intp), (self.fill >= 0).sum(axis=1))

    def restrict(self, span: Span, lower: Vector, upper: Vector) -> None:
        """Fix the binaries of the kinks outside the span."""
        kink = np.arange(1, len(self.kinks) - 1)
        lower[self.passed[(self.passed >= 0) & (kink <= span.first[:, None])]] = 1.0
        upper[self.passed[(self.passed >= 0) & (kink >= span.last[:, None])]] = 0.0

    def positions(self, x: Vector) -> Vector:
        return np.maximum.accumulate((x[self.fill] / self.full * (self.fill >= 0)) @ np.diff(self.kinks))

    def segments(self, x: Vector, span: Span) -> Span:
        """The one segment of the span on which each year lies."""
        first = np.clip(np.searchsorted(self.kinks, self.positions(x) - _ROUNDING) - 1, span.first, span.last - 1)
        return Span(first, first + 1)

    def lift(self, x: Vector) -> None:
        """Move `x` from the chords up to the curve, at the same cumulative capacities."""
        positions = self.positions(x)[:, None]
        shares = np.clip((positions - self.kinks[:-1]) / np.diff(self.kinks), 0.0, 1.0)
        x[self.fill[self.fill >= 0]] = (shares * self.full)[self.fill >= 0]
        x[self.passed[self.passed >= 0]] = (positions > self.kinks[1:-1] + _ROUNDING)[self.passed >= 0]
        x[self.height] = shares @ np.diff(self.heights) * self.top

    def price_at_slopes(self, x: Vector, cost: Vector) -> None:
        """Make all of a year's capacity cost what a further unit costs at `x`."""
        lengths, rises = np.diff(self.kinks), np.diff(self.heights)
        slopes = (rises / lengths)[self.segments(x, self.whole_span()).first, None]
        extra = (cost[self.height] * self.top)[:, None] * (slopes * lengths - rises) / self.full
        cost[self.fill[self.fill >= 0]] += extra[self.fill >= 0]

    def best_branching(self, x: Vector, span: Span, cost: Vector) -> tuple[float, list[Span]]:
        """A score and two spans, the more promising first. No spans if every year is on one segment already.

        One year is held before a kink, and so are all earlier years; or after it, and so are all later ones. The score
        is the product of what the two branches are estimated to add to the cost of `x`.
        """
        kinks = np.arange(len(self.kinks))
        inside = np.argwhere((span.first[:, None] < kinks) & (kinks < span.last[:, None]))
        if not inside.size:
            return -1.0, []
        years, year, kink = np.arange(len(span.first)), inside[:, :1], inside[:, 1:]
        before = np.where(years <= year, np.minimum(span.last, kink), span.last)
        after = np.where(years >= year, np.maximum(span.first, kink), span.first)
        positions, weights = self.positions(x), np.abs(cost[self.height]) * self.top + _ROUNDING

        def chord(first: Indices, last: Indices, at: Vector) -> Vector:
            share = (at - self.kinks[first]) / (self.kinks[last] - self.kinks[first])
            return self.heights[first] + share * (self.heights[last] - self.heights[first])

        def gain(first: Indices, last: Indices) -> Vector:
            at = np.clip(positions, self.kinks[first], self.kinks[last])
            old = chord(span.first, span.last, at)
            moved = np.abs(old - chord(span.first, span.last, positions))
            return np.maximum((chord(first, last, at) - old + _COST_OF_MOVING * moved) @ weights, _ROUNDING**2)

        down, up = gain(span.first, before), gain(after, span.last)
        i = (down * up).argmax()
        branches = [Span(span.first, before[i]), Span(after[i], span.last)]
        return float(down[i] * up[i]), branches if down[i] < up[i] else branches[::-1]


def concave_curves(compiled: Compiled) -> list[ConcaveCurve]:
    """Those that have binaries, read from the variables and rows that `along_chords` made."""
    columns: dict[Key, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for j, variable in enumerate(compiled.variables):
        if (family := variable.parent_component().local_name) in ON_CURVES:
            columns[variable.index()[:5]][family].append(j)
    rows = {
        constraint.index()[:6]: i
        for i, constraint in enumerate(compiled.constraints)
        if constraint.parent_component().local_name == along_chords.name
    }
    years: dict[Key, list[Key]] = defaultdict(list)
    for key, own in columns.items():
        if own["curve_fill"]:
            years[key[:4] if key[0] == LEARNING else key].append(key)
    return [
        _read(
            compiled.problem,
            keys[0][0] == LEARNING,
            [columns[key] for key in keys],
            [(rows[*key, "x"], rows[*key, "height"]) for key in keys],
        )
        for keys in years.values()
        if columns[keys[-1]]["curve_passed"]
    ]


def _read(
    problem: Problem, is_learning: bool, columns: list[dict[str, list[int]]], rows: list[tuple[int, int]]
) -> ConcaveCurve:
    """From each year's columns, and its rows for position and height. The last year reaches the most segments."""

    def padded(family: str) -> Indices:
        width = len(columns[-1][family])
        return np.array([own[family] + [-1] * (width - len(own[family])) for own in columns], dtype=np.intp)

    def entries(in_rows: Indices, in_columns: Indices) -> Vector:
        return np.abs(problem.matrix[in_rows, in_columns]).ravel()

    fill, height = padded("curve_fill"), padded("curve_height")[:, 0]
    full = np.where(fill >= 0, problem.upper[fill], 1.0)
    lengths, rises = (entries(np.full(fill.shape[1], row), fill[-1]) * full[-1] for row in rows[-1])
    kinks, heights = (np.append(0.0, np.cumsum(each) / each.sum()) for each in (lengths, rises))
    height_rows = np.array(rows)[:, 1]
    top = entries(height_rows, fill[:, 0]) * full[:, 0] / entries(height_rows, height) / heights[1]
    return ConcaveCurve(is_learning, kinks, heights, fill, padded("curve_passed"), height, full, top)
