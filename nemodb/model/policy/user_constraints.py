"""The user's own linear constraints, from the UserConstraint tables."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import cast

from nemodb.model.base import quantities as q
from nemodb.model.base.algebra import Expr, Term, against, linear
from nemodb.model.base.dependences import Dependence
from nemodb.model.base.flows import PRODUCTION, Flow, Flows, Kind, mean_rates
from nemodb.model.base.ledger import AnyQuantity, Column
from nemodb.model.base.model import NONE, Model
from nemodb.model.base.rules import Relation, Relations, at_least, at_most, equal, rule
from nemodb.model.base.steps import Rates, Steps, Time
from nemodb.model.storage.stores import Store
from nemodb.model.technologies.plants import Plant
from nemodb.model.technologies.sites import Fleet
from nemodb.query.scenario import Record
from nemodb.query.tree import Key
from nemodb.tables.declare import ALL

_SENSES = {"<=": at_most, ">=": at_least, "=": equal}
# Table suffix -> the quantity that it weighs, and how that adds up over the horizon.
_YEARLY: dict[str, tuple[AnyQuantity, str]] = {
    "Capacity": (q.CAPACITY, "interpolated"),
    "NewCapacity": (q.NEW_CAPACITY, "summed"),
    "Emission": (q.EMISSION, "interpolated"),
    "StorageCapacity": (q.STORAGE_CAPACITY, "interpolated"),
    "NewStorageCapacity": (q.NEW_STORAGE_CAPACITY, "summed"),
}


@dataclass
class _Side:
    """The left-hand side of one constraint in one year."""

    yearly: dict[str, list[Term]] = field(default_factory=lambda: defaultdict(list))
    flows: list[tuple[float, Flow]] = field(default_factory=list)


@rule("uc l y", "UserConstraintRHS")
def user_constraint(
    m: Model, fleet: Fleet, plants: list[Plant], flows: Flows, stores: list[Store], time: Time
) -> Relations:
    """sum of coefficient * quantity <=, >= or = right-hand side: in each year, in each slice, or over the horizon"""
    if not m.scenario.records["UserConstraint"]:
        return
    sides = _sides(m, fleet, plants, flows)
    _add_levels(m, stores, sides)
    parts = m[q.USER_CONSTRAINT_TERM]
    by_slice, levels = m.scenario["UserConstraintRHSBySlice"], defaultdict(set)
    for uc, label in by_slice.support("uc", "l", zeros=True):
        levels[uc].add(time.tree.level(label))
    for record in m.scenario.records["UserConstraint"]:
        uc, compare = record["val"], _SENSES[record["sense"]]
        for y in m.years:
            side = sides[uc, y]
            if record["scope"] != "slice":
                side.yearly["interpolated"] += [(factor, flow.total) for factor, flow in side.flows]
            if record["scope"] == "horizon":
                for nature, terms in side.yearly.items():
                    parts.update({(uc, nature, i, y): factor * amount for i, (factor, amount) in enumerate(terms)})
                continue
            yearly = linear(term for terms in side.yearly.values() for term in terms)
            rates: dict[str, Expr] = {NONE: 0.0}
            if record["scope"] == "slice":
                # It holds at the levels of its right-hand sides, or else at the finest among its flows.
                wanted = levels[uc] or {max((flow.rates.steps.level for _, flow in side.flows), default=0)}
                rates = dict(pair for level in sorted(wanted) for pair in _by_step(side, time.steps(level, y)))
            for label, rate in rates.items():
                table, key = (by_slice, (uc, label, y)) if levels[uc] else (m.scenario["UserConstraintRHS"], (uc, y))
                given = table.get(*key)
                source = Dependence("UserConstraint", (uc,)) if given is None else Dependence(table.name, key)
                if (rhs := record["rhs"] if given is None else given) is not None:
                    yield (uc, label, y), compare(rate + yearly, rhs, 1.0, (source,))
        if record["scope"] == "horizon" and (relation := _over_horizon(m, record)):
            yield (uc, NONE, NONE), relation


def _by_step(side: _Side, steps: Steps) -> Iterator[tuple[str, Expr]]:
    """A finer flow counts with its mean rate. A coarser one has the same rate throughout each of its steps."""
    terms: list[list[Term]] = [[] for _ in steps.labels]
    for part in side.flows:
        coarser = min(steps, part[1].rates.steps, key=lambda each: each.level)
        own = mean_rates([part], coarser)
        for in_step, i in zip(terms, steps.within(coarser), strict=True):
            in_step += own[i]
    return zip(steps.labels, map(linear, terms), strict=True)


def _over_horizon(m: Model, record: Record) -> Relation | None:
    """With limited foresight, a side of the comparison holds as soon as later years can only work against it."""
    uc, rhs, later = record["val"], record["rhs"], _later_signs(m, record["val"])
    signs = {sign for each in later.values() for sign in each}
    # As with a limit on emissions, what 0 does not meet asks for removals, and later years may bring those.
    removals = {-sign for sign in later.get("UserConstraintEmission", ())}
    signs |= removals & ({1 if rhs > 0 else -1} if rhs else set())
    lower = rhs if record["sense"] != "<=" and 1 not in signs else None
    upper = rhs if record["sense"] != ">=" and -1 not in signs else None
    if lower is None and upper is None:
        return None
    weights = m.horizon.flow_weights(m.horizon.calendar)
    terms = (
        (weights[y] if nature == "interpolated" else 1.0, amount)
        for (name, nature, _, y), amount in m[q.USER_CONSTRAINT_TERM].items()
        if name == uc
    )
    return Relation(lower, against(rhs, terms), upper, 1.0, (Dependence("UserConstraint", (uc,)),))


def _later_signs(m: Model, uc: str) -> dict[str, set[int]]:
    """By table, the signs of a constraint's coefficients in the years of later groups."""
    later, years = set(m.horizon.modelled) - set(m.horizon.so_far), m.scenario.tree("y")
    signs = {}
    for param in m.scenario.params.values() if later else ():
        if param.table.index[:2] == ("uc", "r"):
            coefficients = [param.default.val] if param.default else []
            for (name, *_, when), val in param.values.items():
                covered = later if when == ALL else years.leaves_below(when) if when in years else ()
                coefficients += [val] if name in (uc, ALL) and not later.isdisjoint(covered) else []
            signs[param.name] = {1 if val > 0 else -1 for val in coefficients if val}
    return signs


def _sides(m: Model, fleet: Fleet, plants: list[Plant], flows: Flows) -> dict[tuple[str, int], _Side]:
    sides: dict[tuple[str, int], _Side] = defaultdict(_Side)
    for suffix, (quantity, nature) in _YEARLY.items():
        if (weigh := _Coefficients(m, suffix)).table:
            for key, amount in m[quantity].summed(*cast(tuple[Column, ...], weigh.table.table.index[1:])).items():
                if quantity in (q.CAPACITY, q.NEW_CAPACITY) and _lacks_capacity(m, fleet, *key):
                    continue  # so that a row for it alone is reported as idle
                for uc, coefficient in weigh(key) if key[-1] in m.years else ():
                    sides[uc, key[-1]].yearly[nature].append((coefficient, amount))

    activity, production, use = (_Coefficients(m, suffix) for suffix in ("Activity", "Production", "Use"))
    for plant in plants:
        for mode, rates in plant.modes.items():
            for uc, coefficient in activity((plant.r, plant.t, mode, plant.y)):
                sides[uc, plant.y].flows.append((coefficient, Flow(Kind.GENERATION, plant.r, NONE, rates, 1.0)))
    for flow in flows:
        if flow.kind in PRODUCTION or flow.kind is Kind.USE:
            y, sign = flow.rates.steps.y, -1 if flow.kind is Kind.USE else 1
            for uc, coefficient in (use if flow.kind is Kind.USE else production)((flow.r, flow.t, flow.f, y)):
                sides[uc, y].flows.append((sign * coefficient, flow))
    return sides


def _lacks_capacity(m: Model, fleet: Fleet, r: str, t: str, y: int) -> bool:
    return fleet.sites[r, t].type == "unlimited" and not m.scenario["ResidualCapacity"](r, t, y)


def _add_levels(m: Model, stores: list[Store], sides: dict[tuple[str, int], _Side]) -> None:
    """A store's levels count like the rates of a flow."""
    if not (weigh := _Coefficients(m, "StorageLevel")).table:
        return
    levels: dict[Key, dict[str, Expr]] = defaultdict(dict)
    for (r, n, s, name, y), level in m[q.LEVEL].items():
        levels[r, n, s, y][name] = level
    for (r, n, s, y), steps in {(each.r, each.n, each.s, each.y): each.steps for each in stores}.items():
        at_end = {steps.position[name]: level for name, level in levels[r, n, s, y].items()}
        for uc, coefficient in weigh((r, s, y)):
            if len(at_end) < len(steps):
                message = f"{weigh.table.name} needs a level for each slice, which {s!r} lacks under SliceCalendar."
                m.problems.error("no-meaning", weigh.table.name, f"{message} Use LTsGroup instead.")
                continue
            rates = Rates(steps, [at_end[i] for i in range(len(steps))])
            sides[uc, y].flows.append((coefficient, Flow(Kind.GENERATION, r, NONE, rates, 1.0)))


class _Coefficients:
    def __init__(self, m: Model, suffix: str) -> None:
        self.table = m.scenario["UserConstraint" + suffix]
        # By all columns but the year. A pool, or a parent fuel, may have the coefficient of its parts.
        self._constraints: dict[Key, dict[str, None]] = defaultdict(dict)
        trees = self.table.trees[1:-1]
        for uc, *members in self.table.support(*self.table.table.index[:-1]):
            for nodes in product(*(tree.lineage(member) for tree, member in zip(trees, members, strict=True))):
                self._constraints[nodes][uc] = None

    def __call__(self, key: Key) -> list[tuple[str, float]]:
        """The constraints that a quantity (r, item, ..., y) appears in, each with its coefficient."""
        return [(uc, val) for uc in self._constraints.get(key[:-1], ()) if (val := self.table(uc, *key))]
