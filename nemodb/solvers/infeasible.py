"""The input rows that make a model infeasible, and how far each would have to move."""

import time
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from nemodb.model.core import Model
from nemodb.query.param import Row
from nemodb.solvers import conflict
from nemodb.solvers.compile import Compiled
from nemodb.solvers.conflict import Proof
from nemodb.solvers.moves import Lever, OutOfTime, least_move
from nemodb.solvers.origins import BALANCES, Origins, RowId, row_id
from nemodb.solvers.problem import Indices, Request, Solver
from nemodb.tables import PARAMETERS
from nemodb.tables.declare import Kind

_WITHIN_YEAR = ("l", "after", "point", "direction", "side")
_AVAILABILITY = ("AvailabilityFactor", "TransmissionAvailabilityFactor")


@dataclass
class Cause:
    """`move` ends this conflict; if it is `enough`, it makes the whole scenario feasible."""

    row: Row
    constraints: list[int] = field(default_factory=list)
    move: float | None = None
    enough: bool = False
    hopeless: bool = False  # no value of this row alone ends the conflict

    @property
    def table(self) -> str:
        """That of the value, which for a default is not that of the row."""
        return str(self.row.key["tablename"]) if self.row.table == "DefaultParams" else self.row.table


@dataclass
class Finding:
    constraints: list[int]
    causes: list[Cause]
    factors: list[Row]
    demands: list[int]  # the balances whose demand is among the causes
    shortfall: float | None
    needs_integers: bool
    complete: bool  # False if time ran out, so that some causes may not be needed


def find_conflict(
    model: Model, compiled: Compiled, origins: Origins, solvers: Sequence[Solver], request: Request, seconds: float
) -> Finding | None:
    """The search may take until the request's deadline. Trimming and measuring what it finds get about `seconds`."""
    problem = compiled.problem
    began = time.monotonic()
    parts = [*(origins.years_apart() if len(model.years) > 1 else ()), np.arange(len(origins.rules))]
    proof = next(filter(None, (conflict.prove(problem, rows, solvers, request) for rows in parts)), None)
    if proof is not None:
        rows = proof.rows
    elif (found := next((rows for rows in parts if conflict.is_infeasible(problem, rows, request)), None)) is not None:
        rows = found
    else:
        return None
    seconds = max(seconds - (time.monotonic() - began), seconds / 3)
    budget = request.within(min(seconds, request.seconds_left))
    return _Study(model, compiled, origins, rows, proof, budget).finding()


class _Study:
    def __init__(
        self, model: Model, compiled: Compiled, origins: Origins, rows: Indices, proof: Proof | None, request: Request
    ) -> None:
        self._scenario, self._origins, self._proof, self._request = model.scenario, origins, proof, request
        self._whole = compiled.problem
        problem = self._whole.relaxed() if proof else self._whole
        trimming = request.within(request.seconds_left / 2)
        for label in self._labels(by_slice=proof is None):
            rows = conflict.thin_out(problem, rows, map(label, rows.tolist()), trimming)
        self._complete = bool(trimming.seconds_left)
        self._rows = rows
        self._part, self._columns = conflict.cut_out(problem, rows)
        self._active = np.zeros(len(problem.cost)) if proof is None else np.abs(proof.x)

    def _labels(self, by_slice: bool) -> list[Callable[[int], Hashable]]:
        """Ever finer groups of constraints. A proof has no slice too many, but may hold a limit that is not needed."""
        origins = self._origins

        def by_key(i: int) -> Hashable:
            key = [member for column, member in origins.members(i).items() if column not in _WITHIN_YEAR]
            return i if origins.is_custom(i) else (origins.rules[i], *key)

        return [origins.rules.__getitem__, by_key, lambda i: origins.members(i).get("l")] if by_slice else [by_key]

    def finding(self) -> Finding:
        causes: dict[RowId, Cause] = {}
        for i in self._rows.tolist():
            for key, row in self._origins.inputs(i).items():
                causes.setdefault(key, Cause(row)).constraints.append(i)
        # Rows by slice are many, and come last in case time runs out.
        ordered = sorted(causes.values(), key=lambda cause: "l" in cause.row.key)
        levers = {row_id(cause.row): self._origins.lever(cause.row, np.array(cause.constraints)) for cause in ordered}
        needed = [cause for cause in ordered if not self._is_bystander(cause, levers[row_id(cause.row)])]
        for cause in needed:
            self._measure(cause, levers[row_id(cause.row)])
        listed = [cause for cause in needed if not self._only_shapes(cause)]
        demands = sorted(
            {i for cause in listed if "Demand" in cause.table for i in cause.constraints if self._is_demand(i)}
        )
        shortfall = self._shortfall(demands)
        for cause in listed if self._whole.is_small else ():
            self._measure_in_whole(cause)
        factors = self._factors([cause for cause in needed if cause not in listed], demands)
        factors = [row for row in factors if all(row != cause.row for cause in listed)]
        return Finding(self._rows.tolist(), listed, factors, demands, shortfall, self._needs_integers, self._complete)

    @property
    def _needs_integers(self) -> bool:
        return self._proof is None and self._part.is_mip

    def _is_demand(self, i: int) -> bool:
        return self._origins.rules[i] in BALANCES and self._whole.row_lower[i] > 0

    def _is_bystander(self, cause: Cause, lever: Lever | None) -> bool:
        """A balance may be needed without its demand, say. Such an amount is taken away for the rest of the study."""
        declared = PARAMETERS.get(cause.table)
        if lever is None or declared is None or declared.kind is not Kind.AMOUNT:
            return False
        lever = lever.part(self._rows, self._columns)
        without = lever.pulled(self._part, -lever.value)
        with suppress(OutOfTime):
            still_infeasible = conflict.quick_solve(without, self._request).status == "infeasible"
            if still_infeasible and least_move(self._part, lever, self._request).by is None:
                self._part = without
                return True
        return False

    def _measure(self, cause: Cause, lever: Lever | None) -> None:
        if lever is None:
            return
        try:
            move = least_move(self._part, lever.part(self._rows, self._columns), self._request)
        except OutOfTime:
            cause.move = self._move_by_proof(lever)
            return
        cause.move, cause.hopeless = move.by, move.by is None
        if move.x is not None:
            self._active[self._columns] += np.abs(move.x)

    def _move_by_proof(self, lever: Lever) -> float | None:
        """The move at which the proof ceases to hold, which takes no solve. A greater one may be needed."""
        if self._proof is None or lever.terms.nnz:
            return None
        slope = float(self._proof.weights @ lever.constants[self._proof.rows])
        move = -self._proof.gap / slope if slope else np.inf
        return move if np.isfinite(move) and lever.low <= lever.value + move <= lever.high else None

    def _measure_in_whole(self, cause: Cause) -> None:
        """The row may bind in other slices and years too, and other limits may take over from it."""
        if not cause.move or not self._request.seconds_left:
            return
        if (lever := self._origins.lever(cause.row, np.arange(len(self._origins.rules)))) is not None:
            with suppress(OutOfTime):
                if (by := least_move(self._whole.costless(), lever, self._request, cause.move).by) is not None:
                    cause.move, cause.enough = by, True

    def _only_shapes(self, cause: Cause) -> bool:
        """Every plant and line has an availability. It is a cause only if it is 0, or if another would do."""
        return cause.table.startswith(_AVAILABILITY) and cause.move is None and cause.row.val != 0

    def _shortfall(self, demands: list[int]) -> float | None:
        """The least energy that goes unserved, if the demands are for one fuel."""
        members = [self._origins.members(i) for i in demands]
        if len({each["f"] for each in members}) != 1:
            return None
        widths = [self._scenario["YearSplit"](each["l"], each["y"]) if "l" in each else 1.0 for each in members]
        return conflict.least_miss(self._part, np.searchsorted(self._rows, demands), np.array(widths), self._request)

    def _factors(self, shaping: list[Cause], demands: list[int]) -> list[Row]:
        origins, active = self._origins, self._active > 1e-9
        # One slice stands for the others, unless a table differs by slice.
        by_slice = any(param for name, param in self._scenario.params.items() if name.endswith("RatioBySlice"))
        samples = (
            self._rows.tolist() if by_slice else {self._labels(False)[0](i): i for i in self._rows.tolist()}.values()
        )
        rows = [row for i in samples for row in origins.factors(i, active)]
        used = abs(self._whole.matrix) @ active
        rows += [cause.row for cause in shaping if cause.row.val != 1 and used[cause.constraints].any()]
        # A profile matters if the conflict lies in some of the slices only.
        sliced = defaultdict(list)
        for members in (origins.members(i) for i in demands if origins.rules[i] == "fuel_balance"):
            sliced[members["r"], members["n"], members["f"], members["y"]].append(members)
        for (r, _, f, y), each in sliced.items():
            if sum(self._scenario["SpecifiedDemandProfile"](r, f, members["l"], y) for members in each) < 0.999:
                rows += [row for members in each for row, _, _ in origins.look_up("SpecifiedDemandProfile", members)]
        return list({row_id(row): row for row in rows}.values())
