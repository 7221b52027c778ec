"""Constraints and costs that the user writes in Python, in a file or as a function."""

import runpy
import traceback
from collections.abc import Sequence
from numbers import Real
from pathlib import Path

import pyomo.core as pyo

from nemodb.model.base import quantities as q
from nemodb.model.base.accounts import Accounts
from nemodb.model.base.algebra import Expr
from nemodb.model.base.flows import PRODUCTION, Flows, Kind
from nemodb.model.base.ledger import AnyQuantity, Column
from nemodb.model.base.model import Model
from nemodb.model.technologies.plants import Plant
from nemodb.options import ConstraintFunction
from nemodb.problems import NemodbError, suggest
from nemodb.query.tree import Key

# What the user finds on the model, under the name and index of the result table.
QUANTITIES: dict[str, tuple[AnyQuantity, tuple[Column, ...]]] = {
    "vnewcapacity": (q.NEW_CAPACITY, ("r", "t", "y")),
    "vtotalcapacityannual": (q.CAPACITY, ("r", "t", "y")),
    "vtotaltechnologyannualactivity": (q.ACTIVITY, ("r", "t", "y")),
    "vtotalannualtechnologyactivitybymode": (q.ACTIVITY, ("r", "t", "m", "y")),
    "vproductionbytechnologyannual": (q.PRODUCTION, ("r", "t", "f", "y")),
    "vusebytechnologyannual": (q.USE, ("r", "t", "f", "y")),
    "vannualtechnologyemission": (q.EMISSION, ("r", "t", "e", "y")),
    "vrateofactivity": (q.RATE_OF_ACTIVITY, ("r", "l", "t", "m", "y")),
    "vnewstoragecapacity": (q.NEW_STORAGE_CAPACITY, ("r", "s", "y")),
    "vstorageupperlimit": (q.STORAGE_CAPACITY, ("r", "s", "y")),
    "vtransmissionbuilt": (q.LINE_BUILT, ("tr", "y")),
    "vtotaldiscountedcost": (q.DISCOUNTED_COST, ("r", "y")),
}
_CUSTOM = "custom"  # the kind, asset and component of an added cost


class _Index:
    """The members that each column of a key may name."""

    def __init__(self, m: Model, columns: Sequence[str], years: Sequence[int]) -> None:
        self._known = {column: list(years) if column == "y" else m.scenario.tree(column).nodes for column in columns}

    def checked(self, key: Key) -> Key:
        if not isinstance(key, tuple) or len(key) != len(self._known):
            raise KeyError(f"the index is {', '.join(self._known)}")
        if isinstance(key[-1], str) and key[-1].isdigit():
            key = (*key[:-1], int(key[-1]))
        for (column, known), member in zip(self._known.items(), key, strict=True):
            if member not in known:
                hint = " Take the years from model.years." if column == "y" else suggest(member, known)
                raise KeyError(f"{member!r} is no {column} of this model.{hint}")
        return key


# These two live on the Pyomo model and are cloned with it, so they hold nothing of the scenario but names.
class _Quantity(dict[Key, Expr]):
    """Gives 0 where the model has no such quantity, but refuses a name that is no member."""

    def __init__(self, m: Model, quantity: AnyQuantity, index: tuple[Column, ...]) -> None:
        super().__init__(m[quantity].summed(*index))
        self._index = _Index(m, index, m.horizon.so_far)
        self._nothing = m.pyomo.nothing[()]  # a variable held at 0, so that a comparison is still a constraint

    def __missing__(self, key: Key) -> Expr:
        return self.get(self._index.checked(key), self._nothing)


class _AddCost:
    def __init__(self, m: Model) -> None:
        self._index = _Index(m, ("r", "y"), m.years)
        self._costs = m.pyomo.added_cost
        self.regions: set[str] = set()  # those that have been given a cost

    def __call__(self, r: str, y: int | str, expression: Expr) -> None:
        """Add an undiscounted yearly cost in a region and a modelled year. It is discounted and minimised."""
        key = self._index.checked((r, y))
        if key not in self._costs:
            raise ValueError(f"a cost in {r!r} cannot be discounted. Give the region a DiscountRate or a YearWeight.")
        if not (isinstance(expression, Real) or getattr(expression, "is_numeric_type", bool)()):
            raise TypeError(f"a cost is a number or a Pyomo expression, and no {type(expression).__name__}.")
        self._costs[key].expr = self._costs[key].expr + expression
        self.regions.add(r)


def offer_to_user(m: Model, plants: list[Plant], flows: Flows) -> None:
    """Put the names that are promised to users on the Pyomo model: the quantities, `years` and `add_cost`."""
    production, use = m[q.PRODUCTION], m[q.USE]
    for flow in flows:
        key = (flow.r, flow.t, flow.f, flow.rates.steps.y)
        if flow.kind in PRODUCTION:
            production.add(key, flow.total)
        elif flow.kind is Kind.USE:
            use.add(key, -flow.total)
    rates = m[q.RATE_OF_ACTIVITY]
    for plant in plants:
        for mode, activity in plant.modes.items():
            for label, rate in zip(plant.steps.labels, activity.items, strict=True):
                rates.add((plant.r, label, plant.t, mode, plant.y), rate)
    _book_added_costs(m)
    for name, (quantity, index) in QUANTITIES.items():
        setattr(m.pyomo, name, _Quantity(m, quantity, index))
    m.pyomo.years = tuple(m.years)
    m.pyomo.add_cost = _AddCost(m)


def _book_added_costs(m: Model) -> None:
    """Each region and year gets an expression of 0 that is booked like any running cost. `add_cost` adds to it."""
    accounts, scenario = Accounts(m), m.scenario

    def is_discounted(r: str) -> bool:
        if accounts.by_year_weight:
            return all(scenario["YearWeight"].peek(r, y) is not None for y in m.years)
        return scenario["DiscountRate"].peek(r) is not None

    regions = [r for r in scenario.tree("r").nodes if all(map(is_discounted, scenario.tree("r").leaves_below(r)))]
    added = m.pyomo.added_cost = pyo.Expression(regions, m.years, initialize=0.0)
    amounts = {(r, asset, y): paid for (r, kind, asset, _, y), paid in m[q.COST].items() if kind == _CUSTOM}
    amounts |= {(r, _CUSTOM, y): cost for (r, y), cost in added.items()}
    accounts.book_amounts(amounts, _CUSTOM, _CUSTOM)
    m.pyomo.objective.expr += sum(accounts.discounted[r, _CUSTOM, _CUSTOM, _CUSTOM, y] for r, y in added)


def added_costs(m: Model) -> list[Expr]:
    """What `add_cost` has put into the objective."""
    discounted = m[q.DISCOUNTED_COST].items() if m.options.constraints else ()
    return [amount for key, amount in discounted if key[1] == _CUSTOM and key[-1] in m.years]


def add_custom_constraints(m: Model, plants: list[Plant], flows: Flows, source: Path | ConstraintFunction) -> None:
    """Call the function, or run the file with `model` defined. If it defines `add_constraints(model)`, call that."""
    paid_before = {r for r, kind, *_ in m[q.COST] if kind == _CUSTOM}
    offer_to_user(m, plants, flows)
    add_cost, before = m.pyomo.add_cost, _fingerprint(m)
    try:
        if isinstance(source, ConstraintFunction):
            source.function(m.pyomo)
        elif "add_constraints" in (defined := runpy.run_path(str(source), {"model": m.pyomo})):
            defined["add_constraints"](m.pyomo)
    except (Exception, SystemExit) as error:
        raise NemodbError(f"{_place_of(error, source)}: {type(error).__name__}: {error}") from error
    if not add_cost.regions and _fingerprint(m) == before:
        remedy = "Define add_constraints(model) in it." if isinstance(source, Path) else "Put them on the model."
        message = f"{source} added no constraint for {m.years[0]} to {m.years[-1]}. {remedy}"
        m.problems.warn("no-effect", "", message)
    # Results name an added cost only in the regions that have one.
    for ledger in (m[q.COST], m[q.DISCOUNTED_COST]):
        for key in [key for key in ledger if key[1] == _CUSTOM and key[0] not in add_cost.regions | paid_before]:
            del ledger[key]


def _place_of(error: BaseException, source: Path | ConstraintFunction) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    # The first frame is ours, and the second that of the user's function.
    files = [str(source)] if isinstance(source, Path) else [frame.filename for frame in frames[1:2]]
    lines = [frame.lineno for frame in frames if frame.filename in files]
    return f"{source}, line {lines[-1]}" if lines else str(source)


def _fingerprint(m: Model) -> tuple[int, int]:
    bounds = tuple((variable.bounds, variable.fixed) for variable in m.pyomo.component_data_objects(pyo.Var))
    return sum(1 for _ in m.pyomo.component_data_objects(pyo.Constraint, active=True)), hash(bounds)
