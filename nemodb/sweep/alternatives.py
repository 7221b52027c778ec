"""Solves a near-optimal alternative (MGA) in three steps.

It finds the least cost, then the least or the most of a quantity within the budget, then the cheapest plan with that.
"""

from dataclasses import dataclass, replace

from nemodb.explain.failure import Explanation
from nemodb.model.base.algebra import number
from nemodb.model.base.ledger import Ledgers
from nemodb.model.base.years import Horizon
from nemodb.model.build import System
from nemodb.model.reduce.shortcuts import Permissions
from nemodb.model.refinement import Refinement
from nemodb.options import SolveOptions
from nemodb.run.optimize import Optimizer, Solved, share_of_time
from nemodb.solvers.solution import Solution
from nemodb.solvers.solve import solve_model
from nemodb.sweep.objective import Alternative, Search, measure

# Rounding may put the extreme just out of reach of the next solve, so these relative tolerances are tried in turn.
_TOLERANCES = (0.0, 1e-9, 1e-7, 1e-6)
_BUDGET_ROUNDING = 1e-8


@dataclass
class Findings:
    """The figures of an alternative that go into the summary, besides those of every run."""

    least_objective: float | None = None
    extreme: float | None = None


@dataclass
class ExtremeOptimizer(Optimizer):
    alternative: Alternative
    findings: Findings
    _searching: bool = False
    _least: Solution | None = None  # of the model that is built next, if known

    def solve(self, horizon: Horizon, past: Ledgers, deadline: float | None) -> Solved:
        # Reductions keep the optimum, but not the other plans.
        refinement = Refinement(shortcuts=Permissions(allowed=False))
        cheapest = self._solve_in_rounds(horizon, past, refinement, share_of_time(deadline, 3))
        if cheapest.solution.objective is None:
            return cheapest
        at_least_cost = number(measure(cheapest.system, self.alternative))
        self._searching, self._least = True, cheapest.solution
        del cheapest
        solved = self._solve_in_rounds(horizon, past, refinement, deadline)
        if solved.solution.objective is not None:
            self.findings.extreme = number(measure(solved.system, self.alternative))
            found = (
                f"The {self.alternative} within {100 * self.alternative.slack:g}% of the least cost is "
                f"{self.findings.extreme:.6g}, against {at_least_cost:.6g} in the least-cost plan."
            )
            solved.solution.message = f"{found} {solved.solution.message}".rstrip()
        return solved

    def _call_solver(self, system: System, options: SolveOptions, deadline: float | None) -> Solution:
        if not self._searching:
            return super()._call_solver(system, options, deadline)
        # Each later round has finer curves, on which the least cost is a little higher.
        least, self._least = self._least or super()._call_solver(system, options, share_of_time(deadline, 3)), None
        if least.objective is None:
            return least
        self.findings.least_objective = least.objective
        options = replace(options, method="direct")  # the budget ties all years together
        search = Search(system, self.alternative, least.objective)

        search.seek_extreme()
        extreme = solve_model(system.model, options, deadline=share_of_time(deadline, 2))
        if extreme.objective is None:
            return _without_plan(extreme, "the extreme")

        # The budget follows from the extreme, unless a wide gap is accepted. Both together leave the solver no room.
        within_budget, ceiling = False, search.budget + _BUDGET_ROUNDING * abs(search.budget)
        for tolerance in _TOLERANCES:
            goal = extreme.objective + tolerance * (abs(extreme.objective) or 1)
            search.seek_cheapest(goal, within_budget=within_budget)
            plan = solve_model(system.model, options, deadline=deadline, warm=True)
            if plan.objective is not None and (within_budget or plan.objective <= ceiling):
                if stopped := [each.message for each in (least, extreme) if each.status == "stopped"]:
                    plan.status, plan.message = "stopped", f"It may not be the extreme. {stopped[0]}"
                return plan
            within_budget |= plan.objective is not None
        return _without_plan(plan, "the cheapest plan that reaches the extreme")

    def explain(self, solved: Solved, past: Ledgers, deadline: float | None) -> Explanation:
        if not (self._searching and solved.solution.status == "unbounded"):
            return super().explain(solved, past, deadline)
        is_production = self.alternative.quantity == "production"
        limit = "TotalTechnologyAnnualActivityUpperLimit" if is_production else "TotalAnnualMaxCapacity"
        return Explanation(
            f"There is no {self.alternative}: more of it costs nothing in the end, so no budget limits it. "
            f"Give it a cost, or a limit in {limit}."
        )


def _without_plan(solution: Solution, sought: str) -> Solution:
    """A plan is known to exist, so `infeasible` can only be the solver's trouble with rounding."""
    message = f"The least cost was found, but not {sought}. {solution.message or 'Try more slack, or another solver.'}"
    status = solution.status if solution.status in ("stopped", "unbounded") else "failed"
    return replace(solution, status=status, objective=None, bound=None, message=message)
