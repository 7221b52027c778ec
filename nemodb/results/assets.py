"""The tables of capacity, storage and lines."""

from collections.abc import Iterator, Mapping
from typing import Any

from nemodb.model.core import NONE
from nemodb.results.energy import PLACES, has_vintage
from nemodb.results.shape import Filter, Maker, by_slice, by_year, from_ledger


def _has_agent(members: Mapping[str, Any]) -> bool:
    return members["a"] != NONE


def _group_edge(where: Filter, group: int, edge: str) -> Filter:
    return lambda members: where(members) and members["edge"] == edge and (members["tg2"] == NONE) == (group == 1)


def _storage_levels() -> Iterator[tuple[str, Maker]]:
    for suffix, where in PLACES.items():
        for direction in ("charge", "discharge"):
            yield f"vrateofstorage{direction}{suffix}", by_slice(direction, where)
        yield f"vstorageleveltsend{suffix}", from_ledger("level", where=where)
        yield f"vstoragelevelyearend{suffix}", from_ledger("year-end level", where=where)
        for group in (1, 2):
            for edge in ("start", "end"):
                maker = from_ledger("group level", where=_group_edge(where, group, edge))
                yield f"vstorageleveltsgroup{group}{edge}{suffix}", maker


MAKERS: dict[str, Maker] = {
    "vnewcapacity": from_ledger("new capacity"),
    "vtotalcapacityannual": from_ledger("capacity"),
    "vaccumulatednewcapacity": from_ledger("accumulated capacity"),
    "vnumberofnewtechnologyunits": from_ledger("units"),
    "vtotalcapacityinreservemargin": from_ledger("reserve capacity"),
    "vretiredcapacity": from_ledger("retired capacity"),
    "vnewcapacitybyagent": from_ledger("new capacity", where=_has_agent),
    "vtotalcapacitybyagent": from_ledger("capacity", where=_has_agent),
    "vtotalcapacitybyvintage": from_ledger("capacity", where=has_vintage),
    "vnewstoragecapacity": from_ledger("new storage capacity"),
    "vaccumulatednewstoragecapacity": from_ledger("accumulated storage capacity"),
    "vstorageupperlimit": from_ledger("storage capacity"),
    "vstoragelowerlimit": from_ledger("lowest level"),
    **dict(_storage_levels()),
    "vtransmissionbuilt": from_ledger("line built"),
    "vtransmissionexists": from_ledger("line exists"),
    "vtransmissionbyline": by_slice("line flow"),
    "vtransmissionannual": by_year("line", sign=-1.0),
    "vtransmissionenergyreceived": by_slice("line receipt", amounts=True),
    "vtransmissionlosses": by_slice("line loss", amounts=True),
    "vvoltageangle": from_ledger("angle"),
}
