"""Measures how far a solution's segments are from the smooth cost curves, and adds kinks where that is too far."""

from dataclasses import dataclass
from itertools import pairwise

from pyomo.repn import generate_standard_repn

from nemodb.model.base.algebra import number
from nemodb.model.base.model import Model
from nemodb.model.costs.curves import LEARNING, Curve, Curves, Point

DEFAULT_EXPONENT_TOLERANCE = 1e-3
_NOISE = 1e-8
# Prices follow the slope of a chord. Kinks at these multiples of a plan's quantity make that the smooth curve's slope.
_FLANKS = (0.999, 1.001)


@dataclass(frozen=True)
class CurveFit:
    error: float  # the plan's objective on the smooth curves, less that on the segments
    refined: bool  # whether kinks were added because the tolerance is not met


def fit_curves(m: Model, curves: Curves, objective: float, tolerance: float | None) -> CurveFit:
    """Without a tolerance, learning keeps TIMES' kinks and only the exponents are refined."""
    form = generate_standard_repn(m.pyomo.objective.expr, quadratic=False)
    weights = dict(zip(map(id, form.linear_vars), form.linear_coefs, strict=True))
    error = 0.0
    doubts: list[tuple[float, Curve, list[float]]] = []
    for point in curves.points.values():
        weight, x = weights.get(id(point.value), 0.0), _position(point)
        miss = weight * (point.curve.height(x) - number(point.value))
        error += miss
        if tolerance is None and point.curve.key[0] == LEARNING:
            continue
        flanks = _FLANKS if m.options.wants_prices and point.curve.slope is None else ()
        doubts.append((abs(miss), point.curve, [x, *(x * factor for factor in flanks)]))
        if weight < 0 and point.value.lb is None:
            # Here a chord flatters the plans that were not chosen, so it must be close everywhere.
            gaps = {(a + b) / 2: _gap(point.curve, (a + b) / 2) for a, b in pairwise(point.curve.kinks)}
            widest = max(gaps.values())
            doubts.append((-weight * widest, point.curve, [x for x, gap in gaps.items() if gap > widest / 4]))

    # Half of the tolerance is left for the solver's gap.
    allowed = (DEFAULT_EXPONENT_TOLERANCE if tolerance is None else tolerance) / 2 * abs(objective + error)
    if sum(doubt for doubt, _, _ in doubts) <= allowed:
        return CurveFit(error, False)
    for doubt, curve, places in doubts:
        if doubt > allowed / len(doubts):
            curves.kinks.setdefault(curve.key, set()).update(places)
    return CurveFit(error, True)


def _position(point: Point) -> float:
    """A concave curve starts vertically, so it would make much of a solver's noise around 0."""
    x, (start, first_kink, *_) = number(point.x), point.curve.kinks
    return start if x < start + _NOISE * (first_kink - start) else x


def _gap(curve: Curve, x: float) -> float:
    return curve.height(x) - curve.on_chords(x)
