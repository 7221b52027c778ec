"""Constraints written in Python, in a file that the user names."""

import runpy
import traceback
from pathlib import Path

import pyomo.core as pyo

from nemodb.model.base.flows import PRODUCTION, Flows, Kind
from nemodb.model.base.model import Model
from nemodb.model.technologies.plants import Plant
from nemodb.problems import NemodbError, suggest
from nemodb.query.tree import Key

# What the file finds on the model, under the name and index of the result table: (ledger, index).
QUANTITIES = {
    "vnewcapacity": ("new capacity", "r t y"),
    "vtotalcapacityannual": ("capacity", "r t y"),
    "vtotaltechnologyannualactivity": ("activity", "r t y"),
    "vtotalannualtechnologyactivitybymode": ("activity", "r t m y"),
    "vproductionbytechnologyannual": ("production", "r t f y"),
    "vusebytechnologyannual": ("use", "r t f y"),
    "vannualtechnologyemission": ("emission", "r t e y"),
    "vrateofactivity": ("rate of activity", "r l t m y"),
    "vnewstoragecapacity": ("new storage capacity", "r s y"),
    "vstorageupperlimit": ("storage capacity", "r s y"),
    "vtransmissionbuilt": ("line built", "tr y"),
    "vtotaldiscountedcost": ("discounted cost", "r y"),
}


class _Quantity(dict):
    """Gives 0 where the model has no such quantity, but refuses a name that is no member."""

    def __init__(self, m: Model, ledger: str, index: str) -> None:
        super().__init__(m.ledger(ledger).summed(index))
        self._m, self._columns = m, index.split()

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
    production, use = m.ledger("production", "r t f y"), m.ledger("use", "r t f y")
    for flow in flows:
        key = (flow.r, flow.t, flow.f, flow.rates.steps.y)
        if flow.kind in PRODUCTION:
            production.add(key, flow.total)
        elif flow.kind is Kind.USE:
            use.add(key, -flow.total)
    rates = m.ledger("rate of activity", "r l t m y")
    for plant in plants:
        for mode, activity in plant.modes.items():
            for label, rate in zip(plant.steps.labels, activity.items, strict=True):
                rates.add((plant.r, label, plant.t, mode, plant.y), rate)
    for name, (ledger, index) in QUANTITIES.items():
        setattr(m.pyomo, name, _Quantity(m, ledger, index))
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
