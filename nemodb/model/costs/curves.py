"""Costs that are not proportional to a quantity, as straight segments. Learning and cost exponents share this."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise

from nemodb.model.base.algebra import Expr, Var, linear
from nemodb.model.base.model import NONE, Model
from nemodb.model.base.rules import Relations, Role, at_least, at_most, equal, rule
from nemodb.model.technologies.ranges import Range, Ranges
from nemodb.query.tree import Key

LEARNING = "learning"
ON_CURVES = ("curve_height", "curve_fill", "curve_passed")  # the families of variables

_POINT = "curve r t m y"
_CLOSEST_KINKS = 1e-9  # as a share of the range; solvers cannot tell closer ones apart
# Where an exponent's curve first gets its kinks, as shares of its range. Tangents cost no binary, so there are more.
_FIRST_KINKS = (0.0, 1 / 16, 1 / 4, 1.0)
# A range from demand overlooks much, such as a plant that fills a store in a few hours, so one more chord goes far on.
_BEYOND_ESTIMATE = 100.0
_FIRST_TANGENTS = tuple(2.0**-power for power in range(12))


@dataclass(frozen=True)
class Curve:
    """`height` drawn through `kinks`: by chords if it is concave, and by tangents if it has a `slope` to give them.

    Either way the segments lie below the smooth curve, so the model's optimum is a bound on the true one.
    """

    key: Key
    height: Callable[[float], float]
    kinks: list[float]
    slope: Callable[[float], float] | None = None

    def segment(self, x: float) -> int:
        """The chord that `x` lies on, from 1. A kink belongs to the chord that ends there."""
        reach = _CLOSEST_KINKS * (self.kinks[-1] - self.kinks[0])
        return min(max(bisect_left(self.kinks, x - reach), 1), len(self.kinks) - 1)

    def chord(self, segment: int) -> tuple[float, float]:
        """The intercept and the slope of one straight segment."""
        left, right = self.kinks[segment - 1], self.kinks[segment]
        slope = (self.height(right) - self.height(left)) / (right - left)
        return self.height(left) - slope * left, slope

    def on_chords(self, x: float) -> float:
        intercept, slope = self.chord(self.segment(x))
        return intercept + slope * x


@dataclass(frozen=True)
class Point:
    """A place on a curve that the model chooses: `value` stands in for the curve's height at `x`."""

    curve: Curve
    x: Expr
    value: Var


class Curves:
    def __init__(self, m: Model, kinks: dict[Key, set[float]], ranges: Ranges) -> None:
        self._m, self._ranges = m, ranges
        self.kinks = kinks  # by curve: those that earlier solves have asked for
        self.points: dict[Key, Point] = {}
        self._passed: dict[Key, list[Var]] = {}

    def curve(self, key: Key, height: Callable[[float], float], kinks: Iterable[float]) -> Curve:
        """Chords through these kinks, and through those that earlier solves have asked for."""
        first, *_, last = ordered = sorted(kinks)
        distinct = [first]
        for kink in sorted([*ordered, *self.kinks.get(key, ())]):
            if min(kink - distinct[-1], last - kink) > _CLOSEST_KINKS * (last - first):
                distinct.append(kink)
        return Curve(key, height, [*distinct, last])

    def power(self, table: str, key: Key, x: Expr, exponent: float, find_range: Callable[[], Range]) -> Expr:
        """x ^ exponent. `key` is the table's own."""
        point = (table, *key[:2], key[2] if len(key) == 4 else NONE, key[-1])
        if point in self.points:
            return self.points[point].value
        span = find_range()
        top, _ = self._ranges.top(span, point)
        if math.isinf(top):
            message = (
                f"{table} needs a finite range for {key[1]!r} in {key[0]!r}, and neither a limit nor a demand for its "
                f"output gives one. Set {span.remedy} for it."
            )
            self._m.problems.error("no-range", table, message)
        if math.isinf(top) or top == 0:
            return 0.0
        if exponent > 1:
            tangents = {0.0, *(top * share for share in _FIRST_TANGENTS), *self.kinks.get(point, ())}
            curve = Curve(point, lambda q: q**exponent, sorted(tangents), lambda q: exponent * q ** (exponent - 1))
        else:
            end = min(span.limit, _BEYOND_ESTIMATE * top)
            curve = self.curve(point, lambda q: q**exponent, [*(top * share for share in _FIRST_KINKS), end])
            if end < span.limit:
                self._ranges.note_estimate(point, x, end)
        return self.place(curve, point, x)

    def place(self, curve: Curve, key: Key, x: Expr, most: float = math.inf) -> Var:
        """A variable for the curve's height at `x`, which is known not to exceed `most`."""
        value = self._m.variables("curve_height", _POINT)(key, lower=None)
        self.points[key] = Point(curve, x, value)
        if curve.slope is not None:
            self._m.add(above_tangents, key, self.points[key])
        else:
            passed = self._passed[key] = []
            self._m.add(along_chords, key, self.points[key], curve.segment(most), passed)
        return value

    def never_back(self, earlier: Key, later: Key) -> None:
        """Tell the solver that a kink which one point has passed, the next has passed too."""
        if earlier in self._passed:
            self._m.add(kinks_stay_passed, later, self._passed[earlier], self._passed[later])


@rule(f"{_POINT} k", role=Role.CURVE)
def above_tangents(m: Model, key: Key, point: Point) -> Relations:
    """A convex curve needs no binary: height >= f(x_k) + f'(x_k) * (x - x_k) for each kink k"""
    curve = point.curve
    assert curve.slope is not None
    for k, kink in enumerate(curve.kinks):
        slope = curve.slope(kink)
        yield (*key, k), at_least(point.value - linear([(slope, point.x)]), curve.height(kink) - slope * kink)


@rule(f"{_POINT} part k", role=Role.CURVE)
def along_chords(m: Model, key: Key, point: Point, segments: int, passed: list[Var]) -> Relations:
    """x = x_0 + sum of length_k * fill_k;  height = f(x_0) + sum of rise_k * fill_k;  0 <= fill_k <= 1
    fill_(k+1) <= passed_k <= fill_k, with passed_k binary: a segment is used only once the one before it is full
    """
    curve = point.curve
    chords = list(pairwise(curve.kinks[: segments + 1]))
    fills = [m.variables("curve_fill", f"{_POINT} k")((*key, k), upper=1) for k in range(1, segments + 1)]
    along = linear((right - left, fill) for (left, right), fill in zip(chords, fills, strict=True))
    up = linear(
        (curve.height(right) - curve.height(left), fill) for (left, right), fill in zip(chords, fills, strict=True)
    )
    yield (*key, "x", 0), equal(point.x - along, curve.kinks[0])
    yield (*key, "height", 0), equal(point.value - up, curve.height(curve.kinks[0]))
    for k, (before, after) in enumerate(pairwise(fills), 1):
        passed.append(m.variables("curve_passed", f"{_POINT} k", integer=True)((*key, k), upper=1))
        yield (*key, "full", k), at_most(passed[-1] - before, 0)
        yield (*key, "next", k), at_most(after - passed[-1], 0)


@rule(f"{_POINT} k", role=Role.CURVE)
def kinks_stay_passed(m: Model, key: Key, earlier: list[Var], later: list[Var]) -> Relations:
    """On a learning curve, passed_k(y) >= passed_k(previous y)"""
    for k, (before, now) in enumerate(zip(earlier, later, strict=False), 1):
        yield (*key, k), at_most(before - now, 0)
