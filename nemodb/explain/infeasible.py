"""The input rows that make a model infeasible, and how far each would have to move."""

import time
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from nemodb.explain import subsystem
from nemodb.explain.least_change import OutOfTime, Perturbation, least_change
from nemodb.explain.provenance import BALANCES, Provenance, RowId, row_id
from nemodb.explain.subsystem import Certificate
from nemodb.model.base.model import Model
from nemodb.query.param import Row
from nemodb.solvers.matrix.compile import Compiled
from nemodb.solvers.matrix.problem import Indices, Problem, Request, Solver
from nemodb.solvers.matrix.scaling import Scaling, scale
from nemodb.tables import PARAMETERS
from nemodb.tables.declare import ALL, Kind

_TRIMMING_SHARE = 0.75
_AVAILABILITY = ("AvailabilityFactor", "TransmissionAvailabilityFactor")
# Rules that depend on a table in ways that no `Perturbation` describes. With them, no move is promised to be enough.
_ALSO_READ_BY = {
    "ResidualCapacity": ("growth", "early_retirement"),
    "ResidualStorageCapacity": ("storage_level", "calendar_level"),
    "MinStorageCharge": ("storage_level", "calendar_level", "calendar_bounds"),
    "TransmissionLine": (
        "power_flow",
        "line_investment_ceiling",
        "line_investment_floor",
        "MinAnnualTransmissionNodes",
    ),
    "MinAnnualTransmissionNodes": ("MinAnnualTransmissionNodes",),  # direction binaries may yet be added
    "AvailabilityFactor": ("maximum_annual_utilization", "minimum_annual_utilization"),
}


@dataclass
class Cause:
    """`move` ends this conflict; if it is `enough`, it makes the whole scenario feasible."""

    row: Row
    constraints: list[int] = field(default_factory=list)
    move: float | None = None
    enough: bool = False
    cannot_end_it: bool = False  # no value of this row alone ends the conflict

    @property
    def table(self) -> str:
        """That of the value, which for a default is not that of the row."""
        return self.row.parameter


@dataclass
class Conflict:
    constraints: list[int]
    causes: list[Cause]
    factors: list[Row]
    bounded: list[str]  # families of variables whose bounds are part of the proof
    demands: list[int]  # the balances whose demand is among the causes
    shortfall: float | None
    shortfall_is_whole: bool  # or only that of this conflict
    needs_integers: bool
    complete: bool  # False if time ran out, so that some causes may not be needed


def find_conflict(
    model: Model,
    compiled: Compiled,
    provenance: Provenance,
    solvers: Sequence[Solver],
    request: Request,
    seconds: float,
) -> Conflict | None:
    """The search may take until the request's deadline. Trimming and measuring what it finds get about `seconds`."""
    scaling = scale(compiled.problem)
    problem = scaling.problem
    began = time.monotonic()
    years = provenance.years_apart() if len(model.years) > 1 else ()
    year = next((rows for rows in years if subsystem.is_infeasible(problem, rows, request)), None)
    scope = np.arange(len(provenance.rules)) if year is None else year
    proof = subsystem.find_certificate(problem, scope, solvers, request)
    if proof is None and not (problem.is_mip and subsystem.is_infeasible(problem, scope, request)):
        return None
    seconds = max(seconds - (time.monotonic() - began), seconds / 3)
    budget = request.within(min(seconds, request.seconds_left))
    return _Analysis(model, compiled, scaling, provenance, scope, proof, budget).conflict()


class _Analysis:
    def __init__(
        self,
        model: Model,
        compiled: Compiled,
        scaling: Scaling,
        provenance: Provenance,
        scope: Indices,
        proof: Certificate | None,
        request: Request,
    ) -> None:
        """`scope` is the year, or the whole, that is infeasible."""
        self._scenario, self._provenance, self._proof, self._request = model.scenario, provenance, proof, request
        self._whole, self._scope, self._rules = scaling.problem, scope, model.rules
        self._scaling = scaling
        self._variables = compiled.variables
        rows = scope if proof is None else proof.rows
        problem = self._whole.relaxed() if proof else self._whole
        if proof is not None and not problem.part(rows, np.arange(len(problem.cost))).is_small:
            # Each solve would take as long as the scenario's own, and a proof has little to spare anyway.
            self._request, self._complete = request.within(0), True
        else:
            trimming = request.within(_TRIMMING_SHARE * request.seconds_left)
            for label in self._labels():
                rows = subsystem.deletion_filter(problem, rows, map(label, rows.tolist()), trimming)
            self._complete = bool(trimming.seconds_left)
        self._rows = rows
        self._part, self._columns = subsystem.restricted_to(problem, rows)
        self._active = np.zeros(len(problem.cost)) if proof is None else np.abs(proof.x)

    def _labels(self) -> list[Callable[[int], Hashable]]:
        """Ways to group the constraints, to drop them a group at a time. The coarsest come first."""
        provenance = self._provenance
        inputs: dict[Hashable, Hashable] = {}

        def by_inputs(i: int) -> Hashable:
            if (key := provenance.across_slices(i)) not in inputs:
                inputs[key] = key if provenance.is_custom(i) else (provenance.rules[i], *provenance.inputs(i))
            return inputs[key]

        def by(column: str) -> Callable[[int], Hashable]:
            return lambda i: provenance.members(i).get(column)

        if self._proof is not None:  # it has no slice too many, but may hold a limit that is not needed
            return [by_inputs]
        return [by("t"), by("r"), provenance.rules.__getitem__, by("y"), provenance.across_slices, by("l")]

    def conflict(self) -> Conflict:
        causes: dict[RowId, Cause] = {}
        for i in self._rows.tolist():
            for key, row in self._provenance.inputs(i).items():
                causes.setdefault(key, Cause(row)).constraints.append(i)
        needed = [cause for cause in causes.values() if not self._is_redundant(cause)]
        demands = sorted({i for c in needed if "Demand" in c.table for i in c.constraints if self._is_demand(i)})
        shortfall, is_whole = self._shortfall(demands)
        # Rows by slice are many, and come last in case time runs out.
        for by_slice in (False, True):
            batch = [cause for cause in needed if (cause.row.key.get("l", ALL) != ALL) == by_slice]
            for cause in batch:
                self._measure(cause)
            for cause in batch if self._whole.is_small else ():
                self._measure_in_whole(cause)
        listed = [cause for cause in needed if not self._is_only_a_factor(cause)]
        factors = self._factors([cause for cause in needed if self._is_only_a_factor(cause)], demands)
        named = {row_id(cause.row) for cause in listed}
        factors = [row for row in factors if row_id(row) not in named]
        return Conflict(
            self._rows.tolist(),
            listed,
            factors,
            self._bounded(),
            demands,
            shortfall,
            is_whole,
            self._proof is None,
            self._complete,
        )

    def _bounded(self) -> list[str]:
        if self._proof is None:
            return []
        weights = np.zeros(len(self._whole.row_lower))
        weights[self._proof.rows] = self._proof.weights
        pull = (self._whole.matrix.T @ weights)[self._columns]
        held = ((pull > 1e-9) & np.isfinite(self._part.upper)) | ((pull < -1e-9) & (self._part.lower != 0))
        families = (self._variables[j].parent_component().local_name for j in self._columns[held].tolist())
        return [family for family in dict.fromkeys(families) if family != "nothing"]

    def _is_demand(self, i: int) -> bool:
        return self._provenance.rules[i] in BALANCES and self._whole.row_lower[i] > 0

    def _perturbation(self, cause: Cause, rows: Indices | None = None) -> Perturbation | None:
        perturbation = self._provenance.perturbation(cause.row, np.array(cause.constraints) if rows is None else rows)
        return perturbation and perturbation.scaled(self._scaling)

    def _is_redundant(self, cause: Cause) -> bool:
        """A balance may be needed without its demand, say. Such an amount is left out from then on."""
        declared = PARAMETERS.get(cause.table)
        if declared is None or declared.kind is not Kind.AMOUNT or (perturbation := self._perturbation(cause)) is None:
            return False
        perturbation = perturbation.part(self._rows, self._columns)
        without = perturbation.applied(self._part, -perturbation.value)
        with suppress(OutOfTime):
            still_infeasible = subsystem.quick_solve(without, self._request).status == "infeasible"
            if still_infeasible and least_change(self._part, perturbation, self._request).by is None:
                self._part = without
                return True
        return False

    def _measure(self, cause: Cause) -> None:
        hurried = not self._request.seconds_left and cause.table.startswith(_AVAILABILITY)
        if hurried or (perturbation := self._perturbation(cause)) is None:
            return
        try:
            move = least_change(self._part, perturbation.part(self._rows, self._columns), self._request)
        except OutOfTime:
            cause.move = self._move_by_proof(perturbation)
            return
        cause.move, cause.cannot_end_it = move.by, move.by is None
        if move.x is not None:
            self._active[self._columns] += np.abs(move.x)

    def _move_by_proof(self, perturbation: Perturbation) -> float | None:
        """The move at which the proof ceases to hold, which takes no solve. A greater one may be needed."""
        if self._proof is None or perturbation.terms.nnz:
            return None
        slope = float(self._proof.weights @ perturbation.constants[self._proof.rows])
        move = -self._proof.gap / slope if slope else np.inf
        return (
            move if np.isfinite(move) and perturbation.low <= perturbation.value + move <= perturbation.high else None
        )

    def _measure_in_whole(self, cause: Cause) -> None:
        """The row may bind in other slices and years too, and other limits may take over from it."""
        if not cause.move or not self._request.seconds_left or self._rules.keys() & _ALSO_READ_BY.get(cause.table, ()):
            return
        if (perturbation := self._perturbation(cause, np.arange(len(self._provenance.rules)))) is not None:
            with suppress(OutOfTime):
                if (by := least_change(self._whole.costless(), perturbation, self._request, cause.move).by) is not None:
                    cause.move, cause.enough = by, True

    def _is_only_a_factor(self, cause: Cause) -> bool:
        """Every plant and line has an availability. It is a cause only if it is 0, or if another would do."""
        return cause.table.startswith(_AVAILABILITY) and cause.move is None and cause.row.val != 0

    def _shortfall(self, demands: list[int]) -> tuple[float | None, bool]:
        """The least energy that goes unserved, if it is of one fuel: in all slices, or else in the conflict's."""
        provenance = self._provenance

        def concerned(rows: list[int], *columns: str) -> set[tuple[Hashable, ...]]:
            return {(provenance.rules[i], *map(provenance.members(i).get, columns)) for i in rows}

        def least_shortfall(problem: Problem, rows: Indices, missed: list[int]) -> float | None:
            if len(concerned(missed, "f", "a")) != 1:  # or one demand would count in several balances
                return None
            members = map(provenance.members, missed)
            widths = [self._scenario["YearSplit"](each["l"], each["y"]) if "l" in each else 1.0 for each in members]
            energies = np.array(widths) / self._scaling.rows[missed]
            return subsystem.least_shortfall(problem, np.searchsorted(rows, missed), energies, self._request)

        if len(concerned(demands, "f")) != 1:
            return None, False
        wanted = {key[1:] for key in concerned(demands, "r", "f", "y")}
        related = [
            i for i in self._scope.tolist() if self._is_demand(i) and concerned([i], "r", "f", "y").pop()[1:] in wanted
        ]
        year = subsystem.restricted_to(self._whole, self._scope)[0]
        on_its_own = self._scenario.tree("f").level(provenance.members(demands[0])["f"]) == 1
        if year.is_small and on_its_own and (whole := least_shortfall(year, self._scope, related)) is not None:
            return whole, True
        return least_shortfall(self._part, self._rows, demands), False

    def _factors(self, shaping: list[Cause], demands: list[int]) -> list[Row]:
        provenance, active = self._provenance, self._active > 1e-9
        # The first slice stands for the others, unless a table differs by slice.
        by_slice = any(param for name, param in self._scenario.params.items() if name.endswith("RatioBySlice"))
        samples = (
            self._rows.tolist()
            if by_slice
            else {provenance.across_slices(i): i for i in self._rows[::-1].tolist()}.values()
        )
        rows = [row for i in samples for row in provenance.factors(i, active)]
        used = abs(self._whole.matrix) @ active
        rows += [cause.row for cause in shaping if cause.row.val != 1 and used[cause.constraints].any()]
        # A profile matters if the conflict lies in some of the slices only.
        sliced = defaultdict(list)
        for members in (provenance.members(i) for i in demands if provenance.rules[i] == "fuel_balance"):
            sliced[members["r"], members["n"], members["f"], members["y"]].append(members)
        for (r, _, f, y), each in sliced.items():
            if sum(self._scenario["SpecifiedDemandProfile"](r, f, members["l"], y) for members in each) < 0.999:
                rows += [row for members in each for row, _, _ in provenance.look_up("SpecifiedDemandProfile", members)]
        return list({row_id(row): row for row in rows}.values())
