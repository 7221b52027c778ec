"""From the options of a run to the solvers that can serve it, each with the options that it takes."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache

from nemodb.options import SolveOptions
from nemodb.problems import NemodbError
from nemodb.solvers.backends.cbc import Cbc
from nemodb.solvers.backends.highs import Highs
from nemodb.solvers.backends.pyomo_solver import PyomoSolver
from nemodb.solvers.matrix.problem import Answer, Backend, Problem, Request

FREE_SOLVERS: dict[str, Backend] = {"highs": Highs(), "cbc": Cbc()}
# As HiGHS, CBC (which takes abbreviations), Gurobi, CPLEX, Xpress and SCIP name them.
_OPTIONS_IN_MONEY = re.compile(
    r"(?i)abs.*(gap|stop)|gapabs|(?<!rel)cutoff$|^(cuto|allow|inc)[a-z]*$|^objective_(bound|target)$|^best(obj|bd)stop$"
)


@dataclass(frozen=True)
class Configured:
    """A solver with the user's options for it."""

    solver: Backend
    options: Mapping[str, str]
    passed_over: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.solver.name

    def solve(self, problem: Problem, request: Request) -> Answer:
        options = {name: _in_money(name, value, request.money) for name, value in self.options.items()}
        return self.solver.solve(problem, replace(request, options={**request.options, **options}))


def _in_money(option: str, value: str, money: float) -> str:
    """The user gives an absolute gap or a cutoff in the scenario's unit, and the solver sees scaled costs."""
    with suppress(ValueError):
        return repr(float(value) / money) if _OPTIONS_IN_MONEY.search(option) else value
    return value


def usable_solvers(options: SolveOptions) -> list[Configured]:
    """The named solver, or for `auto` those that are installed and take all of `solver_options`."""
    name = options.solver.lower()
    if name == "auto":
        solvers = [solver for solver in FREE_SOLVERS.values() if solver.missing() is None]
    else:
        solvers = [FREE_SOLVERS.get(name) or PyomoSolver(name)]
        if hint := solvers[0].missing():
            raise NemodbError(hint)
    usable, refusals = [], []
    for solver in solvers:
        refused = [reason for pair in options.solver_options.items() if (reason := _refusal(solver, *pair))]
        refusals += refused
        if not refused:
            shared = {
                key: value for key, value in options.shared_solver_options.items() if not _refusal(solver, key, value)
            }
            passed_over = tuple(key for key in options.shared_solver_options if key not in shared)
            usable.append(Configured(solver, {**shared, **options.solver_options}, passed_over))
    if not usable:
        raise NemodbError("\n".join(refusals))
    return usable


@cache
def _refusal(solver: Backend, option: str, value: str) -> str | None:
    """Asking may start a process, and a run may solve many times."""
    return solver.refuses(option, value)
