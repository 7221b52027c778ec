"""Near-optimal alternatives: the least or the most of chosen technologies that a budget allows."""

from dataclasses import dataclass

import pyomo.core as pyo

from nemodb.model.base import quantities as q
from nemodb.model.base import scope
from nemodb.model.base.algebra import Expr, total
from nemodb.model.base.flows import PRODUCTION
from nemodb.model.build import System
from nemodb.problems import NemodbError
from nemodb.query.tree import Member

QUANTITIES = ("capacity", "new_capacity", "production")
# The budget's row is scaled to about this, as solvers' tolerances are absolute and costs come in any unit.
_BUDGET_SIZE = 1e5


@dataclass(frozen=True)
class Alternative:
    """Names may be parents in a tree. No regions or fuels means all; no years means all, or for capacity the last."""

    extreme: str  # `least` or `most`
    quantity: str
    technologies: tuple[str, ...]
    slack: float  # the share by which the objective may exceed its least
    regions: tuple[str, ...] = ()
    years: tuple[int, ...] = ()
    fuels: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{self.extreme} {self.quantity.replace('_', ' ')} of {', '.join(map(repr, self.technologies))}"


def measure(system: System, alternative: Alternative) -> Expr:
    """The sum of the chosen rows of vtotalcapacityannual, vnewcapacity or vproductionbytechnologyannual."""
    m = system.model

    def below(column: str, names: tuple[str, ...]) -> list[Member]:
        tree = m.scenario.tree(column)
        return scope.with_full_parents(m, column, (node for name in names for node in tree.below(name)))

    technologies, fuels = set(below("t", alternative.technologies)), set(below("f", alternative.fuels))
    years = alternative.years or (m.years[-1:] if alternative.quantity == "capacity" else m.years)
    if alternative.quantity == "production":
        parts = [
            (flow.r, flow.total)
            for flow in system.flows
            if flow.kind in PRODUCTION and flow.t in technologies and flow.rates.steps.y in years
            if not fuels or flow.f in fuels
        ]
    else:
        ledger = (m[q.CAPACITY] if alternative.quantity == "capacity" else m[q.NEW_CAPACITY]).summed("r", "t", "y")
        parts = [(r, amount) for (r, t, y), amount in ledger.items() if t in technologies and y in years]
    if regions := below("r", alternative.regions):
        if pooled := sorted({r for r, _ in parts}.intersection(scope.above(m, regions))):
            raise NemodbError(f"The {alternative} is known only for {pooled[0]!r} as a whole. Name that in `regions`.")
        parts = [(r, amount) for r, amount in parts if r in regions]
    if not parts:
        raise NemodbError(f"The {alternative} has no meaning: the model has none in the chosen places and years.")
    return total(amount for _, amount in parts)


class Search:
    """Turns a model's objective into a budget, and then back into the objective."""

    def __init__(self, system: System, alternative: Alternative, least: float) -> None:
        self._pyomo = system.model.pyomo
        self._objective = self._pyomo.objective.expr
        # `nothing` is a variable held at 0, which keeps a constant from being no constraint.
        nothing = self._pyomo.nothing[()]
        self._goal = (1 if alternative.extreme == "least" else -1) * measure(system, alternative) + nothing
        self.budget = least + alternative.slack * abs(least)
        scale = _BUDGET_SIZE / (abs(self.budget) or _BUDGET_SIZE)
        self._pyomo.within_budget = pyo.Constraint(expr=scale * self._objective + nothing <= scale * self.budget)
        self._pyomo.at_extreme = pyo.Constraint(pyo.Any)

    def seek_extreme(self) -> None:
        """minimise (or maximise) the quantity, where objective <= (1 + slack) * the least objective"""
        self._pyomo.objective.set_value(self._goal)

    def seek_cheapest(self, goal: float, *, within_budget: bool) -> None:
        """minimise the objective, where the quantity is at its extreme"""
        self._pyomo.objective.set_value(self._objective)
        self._pyomo.at_extreme[0] = (None, self._goal, goal)
        (self._pyomo.within_budget.activate if within_budget else self._pyomo.within_budget.deactivate)()
