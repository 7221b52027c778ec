"""The assets that make a model unbounded, and the negative costs behind that."""

from collections import defaultdict
from dataclasses import dataclass, field

from nemodb.explain.provenance import Members, Provenance, RowId, row_id
from nemodb.model.base import quantities as q
from nemodb.model.base.model import Model
from nemodb.query.param import Row
from nemodb.solvers.matrix.compile import Compiled
from nemodb.solvers.matrix.problem import Request
from nemodb.solvers.matrix.scaling import scale
from nemodb.solvers.retry import unbounded_ray

# By kind of asset and of cost, the tables that can make it negative.
_TABLES = {
    ("technology", "capital"): ("CapitalCost",),
    ("technology", "fixed"): ("FixedCost",),
    ("technology", "variable"): ("VariableCost",),
    ("technology", "subsidy"): ("TechnologySubsidy",),
    ("technology", "finance"): ("InterestRateTechnology",),
    ("technology", "salvage"): ("DiscountRate",),
    ("technology", "emission penalty"): ("EmissionsPenalty", "EmissionActivityRatio"),
    ("storage", "capital"): ("CapitalCostStorage",),
    ("storage", "fixed"): ("FixedCostStorage",),
    ("storage", "finance"): ("InterestRateStorage",),
    ("storage", "salvage"): ("DiscountRate",),
    ("fuel", "curtailment"): ("CurtailmentCost",),
}
_COLUMN = {"technology": "t", "storage": "s", "line": "tr", "fuel": "f"}


@dataclass
class UnboundedAsset:
    kind: str
    asset: str
    gain: float = 0.0
    regions: dict[str, None] = field(default_factory=dict)
    years: set[int] = field(default_factory=set)
    components: dict[str, None] = field(default_factory=dict)
    rows: dict[RowId, Row] = field(default_factory=dict)


def find_unbounded_assets(
    model: Model, compiled: Compiled, provenance: Provenance, request: Request
) -> list[UnboundedAsset]:
    """The assets whose costs fall along a direction without end, the greatest gain first."""
    scaling = scale(compiled.problem)
    step = scaling.restore(unbounded_ray(scaling.problem, request)).x
    if step is None:
        return []
    changes = {key: provenance.change(amount, step) for key, amount in model[q.DISCOUNTED_COST].items()}
    net: dict[tuple[str, str], float] = defaultdict(float)
    for (_, kind, asset, _, _), change in changes.items():
        net[kind, asset] += change
    noise = 1e-9 * max(map(abs, changes.values()), default=0.0)
    found = {owner: UnboundedAsset(*owner, -change) for owner, change in net.items() if change < -noise}
    modes = {
        (each["t"], each["m"])
        for j in step.nonzero()[0].tolist()
        if {"t", "m"} <= (each := provenance.variable_members(j)).keys()
    }
    for (r, kind, asset, component, y), change in changes.items():
        if change >= -noise or (kind, asset) not in found:
            continue
        item, members = found[kind, asset], {"r": r, _COLUMN.get(kind) or kind: asset, "y": y}
        keys = [{**members, "m": mode} for t, mode in sorted(modes) if t == asset] or [members]
        rows = [row for key in keys for row in _to_blame(provenance, kind, component, key)]
        # Salvage and finance follow an investment, whatever makes it pay.
        if rows or component not in ("salvage", "finance"):
            item.components[component] = None
        item.regions[r] = None
        item.years.add(y)
        item.rows.update({row_id(row): row for row in rows})
    return sorted(found.values(), key=lambda item: -item.gain)


def _to_blame(provenance: Provenance, kind: str, component: str, members: Members) -> list[Row]:
    tables = _TABLES.get((kind, component), ())
    if component == "emission penalty":
        return [
            row
            for price, _, index in provenance.look_up(tables[0], members)
            for ratio, _, _ in provenance.look_up(tables[1], {**members, **index})
            if price.val * ratio.val < 0
            for row in (price, ratio)
        ]
    found = (row for table in tables for row, _, _ in provenance.look_up(table, members))
    return [row for row in found if row.val < 0 or component == "subsidy"]
