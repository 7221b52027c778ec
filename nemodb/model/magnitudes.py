"""Warns of numbers so far apart that a solver, which works to about nine digits, may lose the small ones."""

from nemodb.model.base.model import Model
from nemodb.query.param import Param
from nemodb.query.tree import Key

_WIDEST_SPREAD = 1e10
# What ends up side by side in the objective, in the matrix, and on the right-hand side.
_GROUPS = {
    "costs": (
        "CapitalCost",
        "FixedCost",
        "VariableCost",
        "CapitalCostStorage",
        "EmissionsPenalty",
        "UnmetDemandCost",
        "TL_SC0",
    ),
    "coefficients": (
        "InputActivityRatio",
        "OutputActivityRatio",
        "EmissionActivityRatio",
        "CapacityToActivityUnit",
        "CapacityOfOneTechnologyUnit",
    ),
    "amounts": ("SpecifiedAnnualDemand", "AccumulatedAnnualDemand", "ResidualCapacity"),
}


def report_magnitudes(m: Model) -> None:
    for noun, tables in _GROUPS.items():
        extremes = [extreme for table in tables for extreme in _extremes(m.scenario[table])]
        if not extremes:
            continue
        sizes = [size for size, _, _ in extremes]
        small, large = (extremes[sizes.index(choose(sizes))] for choose in (min, max))
        # Coefficients stand beside others of 1, so they are also judged alone.
        spread = max(large[0], 1.0) / min(small[0], 1.0) if noun == "coefficients" else large[0] / small[0]
        if spread > _WIDEST_SPREAD:
            rows = list(dict.fromkeys(f"{param.values[key]:g} in {param.row(key)}" for _, param, key in (small, large)))
            message = (
                f"The {noun} span a factor of {spread:.0e}, which may make the solver slow or inexact: "
                f"{' and '.join(rows)}. "
                "Change the units, round the smallest to 0, or lower a value that only means 'very large'."
            )
            m.problems.warn("coefficient-range", large[1].name, message)


def _extremes(param: Param) -> list[tuple[float, Param, Key]]:
    sizes = {key: abs(val) for key, val in param.stored() if val and key in param.used}
    return (
        [(sizes[key], param, key) for key in (min(sizes, key=sizes.__getitem__), max(sizes, key=sizes.__getitem__))]
        if sizes
        else []
    )
