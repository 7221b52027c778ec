"""Plants and storage that have no cost and no limit. A row of costs, even of 0, shows that none was forgotten."""

import math

from nemodb.checks.inspection import Inspection
from nemodb.checks.learning import cluster_members
from nemodb.checks.modes import Mode, with_overrides
from nemodb.checks.storage import linked_modes
from nemodb.checks.wording import likewise
from nemodb.query.tree import Member

_PLANT_COSTS = ("CapitalCost", "FixedCost", "TL_SC0")
_RUNNING_COSTS = with_overrides("VariableCost")
_STORAGE_COSTS = ("CapitalCostStorage", "FixedCostStorage")
_STORAGE_SIZES = ("TotalAnnualMaxCapacityStorage", "TotalAnnualMaxCapacityInvestmentStorage", "StorageFullLoadHours")


def _named_in(data: Inspection, column: str, *tables: str, zeros: bool = False) -> set[Member]:
    return {member for table in tables for (member,) in data[table].support(column, zeros=zeros)}


def _in_user_constraints(data: Inspection, column: str) -> set[Member]:
    params = data.scenario.params
    return _named_in(data, column, *(name for name in params if {"uc", column} <= set(params[name].table.index)))


def _is_unlimited(data: Inspection, mode: Mode, y: int) -> bool:
    capacity = data.bounds.capacity(data.resolution.built_in(mode.r, mode.t), mode.t, y)
    return math.isinf(capacity.val) and math.isinf(data.bounds.activity_limit(mode.r, mode.t, y).val)


def _has_own_life(data: Inspection, mode: Mode) -> bool:
    life = data["OperationalLife"].source(mode.r, mode.t)
    return (life.val or 0) > 1 and any(row.key.get("t") == mode.t for row in life.rows)


def free_plants(data: Inspection) -> None:
    """A source of fuel, an import or a grid often needs no investment, so only what looks like a plant is named."""
    if not data.knows_processes or not data.intact(*_PLANT_COSTS, *_RUNNING_COSTS):
        return
    y = data.years[-1]
    accounted_for = _named_in(data, "t", *_PLANT_COSTS, zeros=True) | _in_user_constraints(data, "t")
    accounted_for.update(t for members in cluster_members(data).values() for _, t in members)
    with_running_cost, priced_stores = _named_in(data, "t", *_RUNNING_COSTS), _named_in(data, "s", *_STORAGE_COSTS)
    modes = data.modes.in_year(y)
    priced = (mode for mode in modes if data["CapitalCost"](mode.r, mode.t, y) > 0 or data["TL_SC0"](mode.r, mode.t))
    priced_outputs = {(mode.target, f) for mode in priced for f in mode.outputs}

    def looks_like_a_plant(mode: Mode) -> bool:
        if paid_stores := priced_stores.intersection(mode.discharges):
            # The price of a storage pays for its power too, if the two are tied.
            return _has_own_life(data, mode) and not any(
                data["StorageFullLoadHours"](mode.r, s, y) for s in paid_stores
            )
        if mode.discharges:
            return True
        has_rival = any((mode.target, f) in priced_outputs for f in mode.outputs)
        return has_rival and (_has_own_life(data, mode) or not (mode.inputs or mode.t in with_running_cost))

    unpriced = (mode for mode in modes if mode.t not in accounted_for and data.bounds.type(mode.t) != "unlimited")
    if free := [mode for mode in unpriced if _is_unlimited(data, mode, y) and looks_like_a_plant(mode)]:
        message = (
            f"{free[0].t!r} in {free[0].r!r} has no CapitalCost, no FixedCost and no limit, so any amount of it can be "
            "built for free. Add its CapitalCost, or a cost of 0 if it is meant to be free."
            f"{likewise(mode.t for mode in free)}"
        )
        data.report("warning", "free-capacity", "CapitalCost", message)


def free_storage(data: Inspection) -> None:
    # A default size for every storage, such as 999, is OSeMOSYS' way to say that size does not matter.
    usual_size = data["ResidualStorageCapacity"].default
    if not data.knows_processes or not data.intact(*_STORAGE_COSTS, *_STORAGE_SIZES) or (usual_size and usual_size.val):
        return
    accounted_for = _named_in(data, "s", *_STORAGE_COSTS, zeros=True) | _in_user_constraints(data, "s")

    def has_a_size(r: Member, s: Member) -> bool:
        keys = [(region, s, y) for region in data.scenario.tree("r").lineage(r) for y in data.years]
        return any(data[table].get(*key) is not None for table in _STORAGE_SIZES for key in keys)

    stores = (site for site, (_, discharging) in linked_modes(data).items() if discharging)
    if free := [(r, s) for r, s in stores if s not in accounted_for and not has_a_size(r, s)]:
        r, s = free[0]
        message = (
            f"The storage {s!r} in {r!r} has no CapitalCostStorage and no limit, so any amount of it is free. Add its "
            "cost per unit of energy, or tie its size to its power with StorageFullLoadHours. If it is meant to be "
            f"free, add a cost of 0.{likewise(s for _, s in free)}"
        )
        data.report("warning", "free-capacity", "CapitalCostStorage", message)


CHECKS = (free_plants, free_storage)
