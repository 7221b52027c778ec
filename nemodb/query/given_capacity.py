"""The capacity that an earlier result built, which `solve --capacity-from` runs as it is."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from nemodb.query.tree import Key
from nemodb.tables import RESULTS

# The result tables that hold a plan's decisions. One that had no rows is not saved.
DECISIONS = ("vnewcapacity", "vnewcapacitybyagent", "vretiredcapacity", "vnewstoragecapacity", "vtransmissionbuilt")
COSTS = "vtotaldiscountedcost"


@dataclass(frozen=True)
class GivenCapacity:
    source: str  # the file, for messages
    decisions: Mapping[str, Mapping[Key, float]]  # by table in DECISIONS; no row means 0
    yearly_cost: float  # the size of the plan's cost in a mean year


def given_capacity(source: str, results: Mapping[str, Any]) -> GivenCapacity:
    """Read what was built from `results`, which holds a frame for each result table's name."""

    def values(name: str) -> dict[Key, float]:
        if name not in results:
            return {}
        keys = results[name][list(RESULTS[name].key)].itertuples(index=False, name=None)
        return {key: val for key, val in zip(keys, results[name]["val"].tolist(), strict=True) if val}

    costs = values(COSTS)
    yearly_cost = sum(map(abs, costs.values())) / len({y for _, y in costs}) if costs else 0.0
    return GivenCapacity(source, {name: values(name) for name in DECISIONS}, yearly_cost)
