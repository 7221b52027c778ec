"""Flow on transmission lines: limits, the law of DC power flow, losses and direction."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import partial

from nemodb.model.base import quantities as q
from nemodb.model.base import scope
from nemodb.model.base.accounts import Accounts
from nemodb.model.base.algebra import Expr, Var, is_number, is_zero, linear
from nemodb.model.base.dependences import Inputs
from nemodb.model.base.flows import Flow, Flows, Kind
from nemodb.model.base.model import Model
from nemodb.model.base.rules import Relations, at_least, at_most, equal, rule
from nemodb.model.base.steps import Rates, Steps, Time
from nemodb.model.network.lines import Line
from nemodb.query.resolution import Resolution
from nemodb.query.tree import Key

_PIPELINE = 3
# NEMO's constant. For a share of a line it is part of the model's meaning, not just a bound: it frees the line from
# the angle law until it is all but complete. For whole lines the bound comes from the data.
_PARTIAL_LINE_SLACK = 500_000
_NODE_LIMITS = ("MinAnnualTransmissionNodes", "MaxAnnualTransmissionNodes")


@dataclass(eq=False)
class Transfer:
    """One line's flow in one year, in MW. Unless direction matters, `forward` is signed and `backward` is None."""

    line: Line
    steps: Steps
    exists: Expr
    limits: list[float]
    efficiency: float
    units: tuple[float, float]  # energy per MW at n1 and at n2
    forward: Rates
    backward: Rates | None
    gains_from_counterflow: bool

    def net(self, step: int) -> Expr:
        return self.forward.items[step] - self.backward.items[step] if self.backward else self.forward.items[step]

    def gross(self, step: int) -> Expr:
        return self.forward.items[step] + self.backward.items[step] if self.backward else self.forward.items[step]


def add_network(
    m: Model,
    lines: list[Line],
    resolution: Resolution,
    time: Time,
    flows: Flows,
    accounts: Accounts,
    directed: set[Key],
) -> list[Transfer]:
    limited = {table: {key for key, _ in m.scenario[table].limits(m.years)} for table in _NODE_LIMITS}
    transfers = [
        _transfer(m, line, time.steps(resolution.slice_level(line.record["f"]), y), limited)
        for line in lines
        for y in m.years
        if y in line.types and not is_zero(m[q.LINE_EXISTS][line.tr, y])
    ]
    costs = m[q.LINE_VARIABLE_COST]
    for transfer in transfers:
        _add_flows(transfer, flows)
        if transfer.backward and (unit := transfer.line.record["variablecost"]):
            sent = transfer.units[0] * (transfer.forward.total + transfer.backward.total)
            costs[transfer.line.regions[0], transfer.line.tr, transfer.steps.y] = max(unit, 0) * sent
    accounts.book_amounts(costs, "line", "variable")
    m.add(line_flow_limit, transfers)
    m.add(power_flow, transfers)
    m.add(flow_direction, [each for each in transfers if (each.line.tr, each.steps.y) in directed])
    for declared in _NODE_RULES:
        m.add(declared, transfers)
    return transfers


def _transfer(m: Model, line: Line, steps: Steps, limited: dict[str, set[tuple]]) -> Transfer:
    record, y, scenario = line.record, steps.y, m.scenario
    f, pairs = record["f"], [(record["n1"], record["n2"]), (record["n2"], record["n1"])]
    efficiency = 1.0 if line.types[y] != _PIPELINE or record["efficiency"] is None else min(record["efficiency"], 1.0)
    has_minimum, has_maximum = (any((*pair, f, y) in limited[table] for pair in pairs) for table in _NODE_LIMITS)
    surplus_costs = any(
        scenario["ExactBalance"](r, fuel) or scenario["CurtailmentCost"](r, fuel, y)
        for r in line.regions
        for fuel in scenario.tree("f").lineage(f)
    )
    variables = m.variables("line_flow", "tr direction l y", operational=True)

    def rates(direction: str, lower: float | None) -> Rates:
        return Rates(steps, [variables((line.tr, direction, label, y), lower) for label in steps.labels])

    split = efficiency < 1 or (record["variablecost"] or 0) > 0 or has_minimum or has_maximum
    table = scenario["TransmissionCapacityToActivityUnit"]
    first, second = (m.required(table.get(r, f), table.name, r=r, f=f) for r in line.regions)
    return Transfer(
        line,
        steps,
        m[q.LINE_EXISTS][line.tr, y],
        [record["maxflow"] * _availability(m, line, label, y) for label in steps.labels],
        efficiency,
        (first, second),
        rates("forward", 0) if split else rates("net", None),
        rates("backward", 0) if split else None,
        has_minimum or (efficiency < 1 and surplus_costs),
    )


def _availability(m: Model, line: Line, label: str, y: int) -> float:
    table = m.scenario["TransmissionAvailabilityFactor"]
    if (share := table.get(line.tr, label, y)) is None:
        message = f"{table.name} has no row or default for line {line.tr!r}, so 1 is taken. Add one to DefaultParams."
        m.problems.warn("missing-value", table.name, message)
    return 1.0 if share is None else share


def _add_flows(transfer: Transfer, flows: Flows) -> None:
    record = transfer.line.record
    ends = list(zip(transfer.line.regions, (record["n1"], record["n2"]), transfer.units, strict=True))
    for rates, (sender, receiver) in ((transfer.forward, ends), (transfer.backward, ends[::-1])):
        if rates is not None:
            for (r, n, unit), ratio in ((sender, -1.0), (receiver, transfer.efficiency)):
                flows.add(Flow(Kind.LINE, r, record["f"], rates, ratio * unit, n))


@rule("tr l y side", "TransmissionAvailabilityFactor")
def line_flow_limit(m: Model, transfers: list[Transfer]) -> Relations:
    """|flow(l)| <= exists * maxflow * TransmissionAvailabilityFactor(l)"""
    for transfer in transfers:
        line, y = transfer.line, transfer.steps.y
        # A whole line cannot carry more than the widest angle drives, and saying so tightens the relaxation.
        whole_dc = line.types[y] != _PIPELINE and not m.options.continuous_transmission
        driven = 2 * math.pi / abs(_reactance(m, line)) if whole_dc else math.inf
        for i, label in enumerate(transfer.steps.labels):
            most, per_unit = min(transfer.limits[i], driven) * transfer.exists, line.record["maxflow"] * transfer.exists
            inputs: Inputs | None = () if driven < transfer.limits[i] else None
            yield (line.tr, label, y, "upper"), at_most(transfer.gross(i) - most, 0, per_unit, inputs)
            if transfer.backward is None:
                yield (line.tr, label, y, "lower"), at_most(-transfer.gross(i) - most, 0, per_unit, inputs)


def _reactance(m: Model, line: Line) -> float:
    if not line.record["reactance"]:
        message = f"{line.record} needs a reactance other than 0, because its network is of type 1 or 2."
        m.problems.error("missing-value", line.record.table, message, [line.record.row])
    return line.record["reactance"] or 1.0


@rule("tr l y side")
def power_flow(m: Model, transfers: list[Transfer]) -> Relations:
    """Types 1 and 2: |flow - (angle(n1) - angle(n2)) / reactance| <= M * (1 - exists), with angles in [-pi, pi]"""
    for transfer in transfers:
        line, y = transfer.line, transfer.steps.y
        if line.types[y] == _PIPELINE:
            continue
        reactance = _reactance(m, line)
        slack = 2 * math.pi / abs(reactance)
        if line.is_candidate and m.options.continuous_transmission:
            slack = _PARTIAL_LINE_SLACK
            if line.types[y] == 1:
                message = (
                    f"{line.record} is a candidate on a network of type 1, which cannot model a partly built line, "
                    "because its flow is not linear. Solve without --continuous-transmission, or set type 2 in "
                    "TransmissionModelingEnabled."
                )
                m.problems.error("no-meaning", line.record.table, message, [line.record.row])
        for i, label in enumerate(transfer.steps.labels):
            first, second = (_angle(m, line.record[end], label, y) for end in ("n1", "n2"))
            gap = transfer.net(i) - (first - second) / reactance
            if is_number(transfer.exists) and transfer.exists == 1:
                yield (line.tr, label, y, "exact"), equal(gap)
            else:
                yield (line.tr, label, y, "upper"), at_most(gap + slack * transfer.exists, slack)
                yield (line.tr, label, y, "lower"), at_least(gap - slack * transfer.exists, -slack)


def _angle(m: Model, n: str, label: str, y: int) -> Var:
    angles, key = m[q.VOLTAGE_ANGLE], (n, label, y)
    if key not in angles:
        angles[key] = m.variables("angle", "n l y", operational=True)(key, -math.pi, math.pi)
    return angles[key]


@rule("tr l y direction")
def flow_direction(m: Model, transfers: list[Transfer]) -> Relations:
    """forward <= limit * z and backward <= limit * (1 - z), z binary: only where a solve without it sent both ways"""
    for transfer in transfers:
        tr, y = transfer.line.tr, transfer.steps.y
        if transfer.backward is None:
            continue
        for i, (label, limit) in enumerate(zip(transfer.steps.labels, transfer.limits, strict=True)):
            ahead = m.variables("flows_forward", "tr l y", operational=True, integer=True)((tr, label, y), upper=1)
            yield (tr, label, y, "forward"), at_most(transfer.forward.items[i] - limit * ahead, 0)
            yield (tr, label, y, "backward"), at_most(transfer.backward.items[i] + limit * ahead, limit)


def _received(table: str, m: Model, transfers: list[Transfer]) -> Relations:
    received = defaultdict(list)
    for transfer in transfers:
        if transfer.backward is not None:
            n1, n2, f = (transfer.line.record[column] for column in ("n1", "n2", "f"))
            for pair, unit, rates in (((n1, n2), 1, transfer.forward), ((n2, n1), 0, transfer.backward)):
                received[*pair, f, transfer.steps.y].append((transfer.efficiency * transfer.units[unit], rates.total))
    param, upper = m.scenario[table], table.startswith("Max")
    for key, val in param.limits(scope.years_and_periods(m)):
        if not isinstance(key[-1], int) or not m.scenario.tree("f").is_leaf(key[2]):
            scope.refuse(m, param, key, "names a period or a parent fuel. Name a year and the fuel of the lines.")
        elif key in received:
            yield key, (at_most if upper else at_least)(linear(received[key]), val, 1.0)
        elif val > 0 and not upper:
            row = param.source(*key).rows[0]
            message = f"{row} has no effect where no line joins its nodes, as in NEMO. Add a line, or delete the row."
            m.problems.warn("no-effect", table, message, [row.id])


_NODE_RULES = [
    rule("n1 n2 f y", table, name=table, equation=f"energy that reaches n2 from n1 over all lines {sense} {table}")(
        partial(_received, table)
    )
    for table, sense in zip(_NODE_LIMITS, (">=", "<="), strict=True)
]


def lines_needing_direction(transfers: list[Transfer]) -> set[tuple[str, int]]:
    """The lines and years in which the solution gained by sending both ways at once."""
    found = set()
    for transfer in transfers:
        if transfer.backward is not None and transfer.gains_from_counterflow:
            ahead, back = transfer.forward.solved(), transfer.backward.solved()
            # Judged by what the line carries, because its maxflow may only mean "very large".
            size = max(ahead.max(), back.max(), min(max(transfer.limits), 1.0))
            if max(map(min, ahead, back)) > 1e-7 * size:
                found.add((transfer.line.tr, transfer.steps.y))
    return found


def cancel_counterflow(transfers: list[Transfer]) -> None:
    """Remove flow that runs both ways on a line at once. It only wasted a surplus, so the cost stays the same."""
    for transfer in transfers:
        for ahead, back in (
            zip(transfer.forward.items, transfer.backward.items, strict=True) if transfer.backward else ()
        ):
            both = max(0.0, min(ahead.value, back.value))
            ahead.set_value(ahead.value - both, skip_validation=True)
            back.set_value(back.value - both, skip_validation=True)
