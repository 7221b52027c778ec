"""Why a model is infeasible or unbounded, in words and by input row."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from nemodb.explain.infeasible import Cause, Conflict, find_conflict
from nemodb.explain.provenance import Provenance, without_learning_curves
from nemodb.explain.unbounded import UnboundedAsset, find_unbounded_assets
from nemodb.model.base.model import NONE, Model
from nemodb.options import SolveOptions
from nemodb.query.auxiliary import Auxiliary
from nemodb.query.param import Row, describe_key
from nemodb.solvers.backends.choose import FREE_SOLVERS
from nemodb.solvers.matrix.compile import Compiled, compile_model
from nemodb.solvers.matrix.presolve import Presolved
from nemodb.solvers.matrix.problem import Request
from nemodb.solvers.solution import Status

SOLVES_ALLOWED = 2.5
LEAST_SECONDS_ALLOWED = 2.0
_DIGITS = 6
_MOST_LINES = 25
_MOST_NAMED = 4
_COST_NAMES = {"subsidy": "subsidy", "emission penalty": "emission penalty", "salvage": "salvage value"}
_REMEDIES = {
    "technology": (
        "Correct these values, or set a limit in TotalAnnualMaxCapacity or TotalTechnologyAnnualActivityUpperLimit."
    ),
    "storage": "Correct these values, or set a limit in TotalAnnualMaxCapacityStorage.",
    "custom": "Bound it with a constraint, or correct the sign of the cost.",
}


@dataclass(frozen=True)
class Explanation:
    """`text` is for people. Each of `rows` has `table`, `row` (its id), `key`, `value` and `move` (or None)."""

    text: str
    rows: list[dict[str, Any]] = field(default_factory=list)


def explain(
    model: Model, options: SolveOptions, status: Status, *, deadline: float | None, seconds_per_solve: float
) -> Explanation:
    found = _explain(model, options, status, deadline, seconds_per_solve)
    return Explanation(Auxiliary(model.scenario).reword(found.text), found.rows)


def _explain(
    model: Model, options: SolveOptions, status: Status, deadline: float | None, seconds_per_solve: float
) -> Explanation:
    request = Request(deadline, threads=options.threads)
    if not request.seconds_left:
        return _unexplained(status, request)
    compiled = compile_model(model)
    if status == "infeasible":
        compiled = without_learning_curves(compiled)
    provenance = Provenance(model, compiled)
    if status == "unbounded":
        assets = find_unbounded_assets(model, compiled, provenance, request)
        return _of_unbounded(assets) if assets else _unexplained(status, request)
    if crossed := [v for v in compiled.variables if v.has_lb() and v.has_ub() and v.lb > v.ub]:
        bounds = f"at least {crossed[0].lb:g} and at most {crossed[0].ub:g}"
        return Explanation(f"The scenario is infeasible: the variable {crossed[0].name} must be {bounds}.")
    wanted = options.solver.lower()
    solvers = [each for name, each in FREE_SOLVERS.items() if each.missing() is None and wanted in (name, "auto")]
    seconds = max(LEAST_SECONDS_ALLOWED, SOLVES_ALLOWED * seconds_per_solve)
    conflict = find_conflict(
        model, compiled, provenance, [*map(Presolved, solvers), FREE_SOLVERS["highs"]], request, seconds
    )
    return _of_conflict(model, compiled, provenance, conflict) if conflict else _unexplained(status, request)


def _unexplained(status: Status, request: Request) -> Explanation:
    if not request.seconds_left:
        return Explanation(f"The scenario is {status}. The time limit was reached before the reason was found.")
    return Explanation(
        f"The solver found the scenario {status}, but no input could be shown to be the reason. The cause may be a "
        "custom constraint, or rounding: look at the warnings of `nemodb check`, and try another solver."
    )


def _of_conflict(model: Model, compiled: Compiled, provenance: Provenance, conflict: Conflict) -> Explanation:
    causes = sorted(conflict.causes, key=lambda cause: ("Demand" not in cause.table, cause.move is None))
    lines = [_headline(provenance, conflict, model.scenario.setting("energy_unit"))]
    if causes:
        lines.append("These inputs conflict:" if len(causes) > 1 else "This input cannot be met:")
        by_row = {id(cause.row): cause for cause in causes}
        lines += _listing([cause.row for cause in causes], lambda row: _advice(by_row[id(row)]))
    if custom := [compiled.constraints[i].name for i in conflict.constraints if provenance.is_custom(i)]:
        lines.append(f"These custom constraints take part: {_some(dict.fromkeys(custom))}.")
    if conflict.bounded:
        lines.append(f"The bounds of {_some(conflict.bounded)} take part.")
    if conflict.factors:
        lines += ["The figures also depend on these rows:", *_listing(conflict.factors)]
    rules = ", ".join(dict.fromkeys(provenance.rules[i] for i in conflict.constraints))
    lines.append(f"The equations involved are {rules}.")
    lines += _remarks(model, conflict)
    rows = [_as_data(cause.row, _move(cause)) for cause in causes] + [_as_data(row) for row in conflict.factors]
    return Explanation("\n".join(lines), rows)


def _headline(provenance: Provenance, conflict: Conflict, energy_unit: str | None) -> str:
    members = [provenance.members(i) for i in conflict.demands or conflict.constraints]

    def named(column: str) -> list[Any]:
        return list(dict.fromkeys(each[column] for each in members if each.get(column, NONE) != NONE))

    places = named("n") or named("r")
    where = "".join(f" in {_some(names)}" for names in ([*map(repr, places)], sorted(named("y"), key=str)) if names)
    if not conflict.demands:
        return f"The scenario is infeasible: its limits{where} cannot all hold."
    text = f"The scenario is infeasible: demand for {_some(map(repr, named('f')))}{where} cannot be met."
    if conflict.shortfall:
        amount = f"{conflict.shortfall:.{_DIGITS}g} {energy_unit or ''}".rstrip()
        text += f" It falls short by {'' if conflict.shortfall_is_whole else 'at least '}{amount}."
    if len(members) == 1 and named("l"):
        text += f" One slice in which it fails is {named('l')[0]!r}."
    return text


def _remarks(model: Model, conflict: Conflict) -> Iterator[str]:
    if conflict.needs_integers:
        yield "With fractions of units and lines there would be no conflict."
    if model.horizon.so_far != model.years:
        yield f"What earlier groups of years decided is fixed. Solving them together with {model.years[0]} may help."
    if not conflict.complete:
        yield "Time ran out while the list was being trimmed, so some of these rows may play no part."
    if any(cause.enough for cause in conflict.causes):
        scope = "the scenario" if model.horizon.is_last_group else "this group of years"
        yield f"Where a new value is given, that one change alone makes {scope} feasible."
    elif any(cause.move for cause in conflict.causes):
        yield "Any one of these changes ends this conflict. Others may lie behind it."


def _move(cause: Cause) -> float | None:
    """Rounded away from the conflict, so that the new value works as it is printed."""
    if not cause.move:
        return None
    target = cause.row.val + cause.move
    if abs(target) < 1e-9 * abs(cause.row.val):
        return -cause.row.val
    unit = 10.0 ** (math.floor(math.log10(min(abs(target) or math.inf, abs(cause.move)))) + 1 - _DIGITS)
    unit = max(unit, 1e-12 * abs(cause.row.val))
    outwards = math.ceil if cause.move > 0 else math.floor
    return float(f"{outwards(round(target / unit, 3)) * unit - cause.row.val:.15g}")


def _advice(cause: Cause) -> str:
    if (move := _move(cause)) is None:
        return "; changing it alone would not do" if cause.cannot_end_it else ""
    verb = "rise" if move > 0 else "fall"
    if cause.enough:
        return f"; it would have to {verb} by {abs(move):.{_DIGITS}g}, to {cause.row.val + move:.10g}"
    return f"; it would have to {verb} by at least {abs(move):.{_DIGITS}g}"


def _of_unbounded(assets: list[UnboundedAsset]) -> Explanation:
    lines = ["The scenario is unbounded: its cost can fall without end."]
    for item in assets[:_MOST_NAMED]:
        through = _some(_COST_NAMES.get(name, f"{name} cost") for name in item.components or ["salvage"])
        who = "What model.add_cost prices" if item.kind == "custom" else f"The {item.kind} {item.asset!r}"
        lines.append(
            f"{who} in {_some(map(repr, item.regions))} in {_some(sorted(item.years))} earns "
            f"more than it costs, through its {through}, and nothing limits it."
        )
        lines += _listing(list(item.rows.values()))
    if rest := assets[_MOST_NAMED:]:
        lines.append(f"The same goes for {_some(repr(item.asset) for item in rest)}.")
    lines.append(_REMEDIES.get(assets[0].kind, "Correct these values."))
    rows = {key: row for item in assets for key, row in item.rows.items()}
    return Explanation("\n".join(lines), [_as_data(row) for row in rows.values()])


def _listing(rows: Sequence[Row], remark: Callable[[Row], str] = lambda row: "") -> list[str]:
    """A line a row, except that many rows which differ only in slice or year share one."""
    groups = defaultdict(list)
    for row in rows:
        groups[row.table, describe_key({c: m for c, m in row.key.items() if c not in ("l", "y")})].append(row)
    lines = []
    for (table, key), group in groups.items():
        if len(group) <= _MOST_NAMED:
            lines += [f"  {_name(row)} is {row.val:.12g}{remark(row)}" for row in group]
            continue
        low, high = min(row.val for row in group), max(row.val for row in group)
        values = f"{low:.12g}" if low == high else f"{low:.12g} to {high:.12g}"
        lines.append(f"  {table} rows {_some(sorted(row.id for row in group))} ({key}) are {values}")
        if remark(group[0]):
            lines.append(f"    such as {_name(group[0])}, which is {group[0].val:.12g}{remark(group[0])}")
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = [f"  ... and {len(lines) - _MOST_LINES} more lines. --json lists every row."]
    return lines


def _name(row: Row) -> str:
    """A row of a table with several values says which of them is meant."""
    key = dict(row.key)
    column = key.pop("column", None)
    return f"{row.table} row {row.id} ({describe_key(key)})" + (f": {column}" if column else "")


def _some(items: Iterable[object]) -> str:
    words = [str(item) for item in items]
    if len(words) > _MOST_NAMED:
        return f"{', '.join(words[: _MOST_NAMED - 1])} and {len(words) - _MOST_NAMED + 1} more"
    return " and ".join([", ".join(words[:-1]), words[-1]] if len(words) > 1 else words)


def _as_data(row: Row, move: float | None = None) -> dict[str, Any]:
    return {"table": row.table, "row": row.id, "key": dict(row.key), "value": row.val, "move": move}
