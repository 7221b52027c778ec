"""The tables of costs. All are read from the ledgers that make up the objective."""

from collections.abc import Iterator

import pandas as pd

from nemodb.model.base import quantities as q
from nemodb.model.base.ledger import AnyQuantity
from nemodb.results.plan import Plan, Series
from nemodb.results.shape import Maker, by_slice, entries, frame, from_ledger, sums
from nemodb.tables.declare import Result

_INVESTMENT = ("capital", "subsidy", "finance")
_OPERATION = ("fixed", "variable")


def _costs(
    quantity: AnyQuantity, kind: str | None = None, components: tuple[str, ...] = (), sign: float = 1.0
) -> Maker:
    def make(plan: Plan, table: Result) -> pd.DataFrame:
        chosen = (
            ({**members, **dict.fromkeys(("t", "s", "tr"), members["asset"])}, sign * val)
            for members, val in entries(plan, quantity)
            if kind in (None, members["kind"]) and (not components or members["component"] in components)
        )
        return frame(table, sums(table, chosen))

    return make


def _makers() -> Iterator[tuple[str, Maker]]:
    for suffix, kind in (("", "technology"), ("storage", "storage"), ("transmission", "line")):
        yield f"vfinancecost{suffix}", _costs(q.COST, kind, ("finance",))
        for prefix, cost in (("v", q.COST), ("vdiscounted", q.DISCOUNTED_COST)):
            yield f"{prefix}capitalinvestment{suffix}", _costs(cost, kind, _INVESTMENT)
            yield f"{prefix}salvagevalue{suffix}", _costs(cost, kind, ("salvage",), sign=-1.0)
            if kind != "storage":
                yield f"{prefix}operatingcost{suffix}", _costs(cost, kind, _OPERATION)


MAKERS: dict[str, Maker] = {
    **dict(_makers()),
    "vtotaldiscountedcost": _costs(q.DISCOUNTED_COST),
    "vcostbreakdown": _costs(q.DISCOUNTED_COST),
    "vmodelperiodcostbyregion": _costs(q.DISCOUNTED_COST),
    "vtotaldiscountedcostbytechnology": _costs(q.DISCOUNTED_COST, "technology"),
    "vtotaldiscountedstoragecost": _costs(q.DISCOUNTED_COST, "storage"),
    "vtotaldiscountedtransmissioncostbyregion": _costs(q.DISCOUNTED_COST, "line"),
    "vannualfixedoperatingcost": _costs(q.COST, "technology", ("fixed",)),
    "vannualvariableoperatingcost": _costs(q.COST, "technology", ("variable",)),
    "vvariablecosttransmission": _costs(q.COST, "line", ("variable",)),
    "vvariablecosttransmissionbyts": by_slice(Series.LINE_COST, amounts=True),
    "vannualtechnologyemissionpenaltybyemission": from_ledger(q.EMISSION_PENALTY),
    "vannualtechnologyemissionspenalty": from_ledger(q.EMISSION_PENALTY),
    "vdiscountedtechnologyemissionspenalty": _costs(q.DISCOUNTED_COST, "technology", ("emission penalty",)),
    "vsubsidybytechnology": from_ledger(q.SUBSIDY),
    "vsubsidybyregion": from_ledger(q.SUBSIDY),
    "vagentpreference": from_ledger(q.PREFERENCE),
}
