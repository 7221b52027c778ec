"""Constraints written in Python, in a file that the user names."""

import runpy
import traceback
from pathlib import Path

import pyomo.core as pyo

from nemodb.model.base import quantities as q
from nemodb.model.base.flows import PRODUCTION, Flows, Kind
from nemodb.model.base.ledger import AnyQuantity, Column
from nemodb.model.base.model import Model
from nemodb.model.technologies.plants import Plant
from nemodb.problems import NemodbError, suggest
from nemodb.query.tree import Key

# What the file finds on the model, under the name and index of the result table.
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


class _Quantity(dict):
    """Gives 0 where the model has no such quantity, but refuses a name that is no member."""

    def __init__(self, m: Model, quantity: AnyQuantity, index: tuple[Column, ...]) -> None:
        super().__init__(m[quantity].summed(*index))
        self._m, self._columns = m, index

    def __missing__(self, key: Key) -> object:
        if not isinstance(key, tuple) or len(key) != len(self._columns):
            raise KeyError(f"the index is {', '.join(self._columns)}")
        if isinstance(key[-1], str) and key[-1].isdigit():
            return self[*key[:-1], int(key[-1])]
        for column, member in zip(self._columns, key, strict=True):
            known = self._m.horizon.so_far if column == "y" else self._m.scenario.tree(column).nodes
            if member not in known:
                raise KeyError(f"{member!r} is no {column} of this model.{suggest(member, known)}")
        return self._m.pyomo.nothing[()]  # a variable held at 0, so that a comparison is still a constraint


def add_custom_constraints(m: Model, plants: list[Plant], flows: Flows, path: Path) -> None:
    """Run the file with `model` defined. If it defines `add_constraints(model)`, call that too."""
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
    for name, (quantity, index) in QUANTITIES.items():
        setattr(m.pyomo, name, _Quantity(m, quantity, index))
    m.pyomo.years = tuple(m.years)

    before = _fingerprint(m)
    try:
        defined = runpy.run_path(str(path), {"model": m.pyomo})
        if "add_constraints" in defined:
            defined["add_constraints"](m.pyomo)
    except (Exception, SystemExit) as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
        where = f"{path}, line {lines[-1]}" if lines else path
        raise NemodbError(f"{where}: {type(error).__name__}: {error}") from error
    if _fingerprint(m) == before:
        message = f"{path} added no constraint for {m.years[0]} to {m.years[-1]}. Define add_constraints(model) in it."
        m.problems.warn("no-effect", "", message)


def _fingerprint(m: Model) -> tuple[int, int]:
    bounds = tuple((variable.bounds, variable.fixed) for variable in m.pyomo.component_data_objects(pyo.Var))
    return sum(1 for _ in m.pyomo.component_data_objects(pyo.Constraint, active=True)), hash(bounds)
