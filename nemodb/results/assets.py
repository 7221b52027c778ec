"""The tables of capacity, storage and lines."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from nemodb.model.base import quantities as q
from nemodb.model.base.model import NONE
from nemodb.results.energy import PLACES, has_vintage
from nemodb.results.plan import Plan, Series
from nemodb.results.shape import Filter, Maker, by_slice, by_year, entries, frame, from_ledger, sums
from nemodb.tables.declare import Result


def _has_agent(members: Mapping[str, Any]) -> bool:
    return members["a"] != NONE


def _group_edge(where: Filter, group: int, edge: str) -> Filter:
    return lambda members: where(members) and members["edge"] == edge and (members["tg2"] == NONE) == (group == 1)


def _reserve_capacity(plan: Plan, table: Result) -> pd.DataFrame:
    """As in NEMO, tagged capacity is reported even where no margin asks for it."""
    tags, units = plan.scenario["ReserveMarginTagTechnology"], plan.scenario["CapacityToActivityUnit"]
    fuels = [f for (f,) in tags.support("f")]
    tagged = (
        ({**at, "f": f}, tag * units(at["r"], at["t"]) * capacity)
        for at, capacity in entries(plan, q.CAPACITY)
        for f in fuels
        if (tag := tags(at["r"], at["t"], f, at["y"]))
    )
    return frame(table, sums(table, tagged) | plan.ledgers[q.RESERVE_CAPACITY])


def _storage_levels() -> Iterator[tuple[str, Maker]]:
    for suffix, where in PLACES.items():
        for direction in ("charge", "discharge"):
            yield f"vrateofstorage{direction}{suffix}", by_slice(Series[direction.upper()], where)
        yield f"vstorageleveltsend{suffix}", from_ledger(q.LEVEL, where=where)
        yield f"vstoragelevelyearend{suffix}", from_ledger(q.YEAR_END_LEVEL, where=where)
        for group in (1, 2):
            for edge in ("start", "end"):
                maker = from_ledger(q.GROUP_LEVEL, where=_group_edge(where, group, edge))
                yield f"vstorageleveltsgroup{group}{edge}{suffix}", maker


MAKERS: dict[str, Maker] = {
    "vnewcapacity": from_ledger(q.NEW_CAPACITY),
    "vtotalcapacityannual": from_ledger(q.CAPACITY),
    "vaccumulatednewcapacity": from_ledger(q.ACCUMULATED_CAPACITY),
    "vnumberofnewtechnologyunits": from_ledger(q.NEW_UNITS),
    "vtotalcapacityinreservemargin": _reserve_capacity,
    "vretiredcapacity": from_ledger(q.RETIRED_CAPACITY),
    "vnewcapacitybyagent": from_ledger(q.NEW_CAPACITY, where=_has_agent),
    "vtotalcapacitybyagent": from_ledger(q.CAPACITY, where=_has_agent),
    "vtotalcapacitybyvintage": from_ledger(q.CAPACITY, where=has_vintage),
    "vnewstoragecapacity": from_ledger(q.NEW_STORAGE_CAPACITY),
    "vaccumulatednewstoragecapacity": from_ledger(q.ACCUMULATED_STORAGE_CAPACITY),
    "vstorageupperlimit": from_ledger(q.STORAGE_CAPACITY),
    "vstoragelowerlimit": from_ledger(q.LOWEST_LEVEL),
    **dict(_storage_levels()),
    "vtransmissionbuilt": from_ledger(q.LINE_BUILT),
    "vtransmissionexists": from_ledger(q.LINE_EXISTS),
    "vtransmissionbyline": by_slice(Series.LINE_FLOW),
    "vtransmissionbylineneg": by_slice(Series.LINE_REVERSED),
    "vtransmissionannual": by_year(Series.NODE_IMPORT, sign=-1.0),
    "vtransmissionenergyreceived": by_slice(Series.LINE_RECEIPT, amounts=True),
    "vtransmissionlosses": by_slice(Series.LINE_LOSS, amounts=True),
    "vvoltageangle": from_ledger(q.VOLTAGE_ANGLE),
}
