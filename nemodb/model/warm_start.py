"""Gives the model's investment decisions, and its activity, the values that they had in an earlier result."""

from collections.abc import Mapping

from nemodb.model.base.model import NONE, Model
from nemodb.query.tree import Key

# Result table -> the variables that it starts, and their columns in the table's order.
STARTS = {
    "vnewcapacity": ("new_capacity", "r t y"),
    "vnumberofnewtechnologyunits": ("new_units", "r t y"),
    "vnewstoragecapacity": ("new_storage_capacity", "r s y"),
    "vtransmissionbuilt": ("line_built", "tr y"),
    "vtotalcapacityannual": ("capacity", "r t y"),
    "vrateofactivity": ("activity", "r l t m y"),
}


def start_from(m: Model, results: Mapping[str, Mapping[Key, float]]) -> int:
    """Returns how many variables got a value. A missing row is 0; what is split by node, owner or vintage gets none."""
    for family in m.families:
        for variable in m.pyomo.component(family).values():
            variable.stale = True
    started = 0
    for table, values in results.items():
        family, index = STARTS[table]
        for key, variable in m.pyomo.component(family).items() if family in m.families else ():
            members = dict(zip(m.families[family].columns, key, strict=True))
            wanted = tuple(members.pop(column) for column in index.split())
            if all(member == NONE for member in members.values()):
                val = values.get(wanted, 0.0)
                variable.set_value(round(val) if variable.is_integer() else val, skip_validation=True)
                started += 1
    return started
