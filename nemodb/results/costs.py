"""The tables of costs. All are read from the books that make up the objective."""

from collections.abc import Iterator

import pandas as pd

from nemodb.results.plan import Plan
from nemodb.results.shape import Maker, by_slice, entries, frame, from_ledger, sums
from nemodb.tables.declare import Result

_INVESTMENT = ("capital", "subsidy", "finance")
_OPERATION = ("fixed", "variable")


def _costs(ledger: str, kind: str | None = None, components: tuple[str, ...] = (), sign: float = 1.0) -> Maker:
    def make(plan: Plan, table: Result) -> pd.DataFrame:
        chosen = (
            ({**members, **dict.fromkeys(("t", "s", "tr"), members["asset"])}, sign * val)
            for members, val in entries(plan, ledger)
            if kind in (None, members["kind"]) and (not components or members["component"] in components)
        )
        return frame(table, {**dict.fromkeys(_index(plan, table), 0.0), **sums(table, chosen)})

    return make


def _index(plan: Plan, table: Result) -> list[tuple]:
    """All that could have had such a cost, for a run that reports zeros."""
    assert plan.horizon is not None
    if table.key == ("r", "y"):
        return [(r, y) for r in plan.scenario.tree("r").leaves for y in plan.horizon.modelled]
    ledger = {"rty": "capacity", "rsy": "storage capacity", "try": "line exists"}.get("".join(table.key))
    return list(plan.ledgers[ledger].summed(" ".join(table.key))) if ledger else []


def _makers() -> Iterator[tuple[str, Maker]]:
    for suffix, kind in (("", "technology"), ("storage", "storage"), ("transmission", "line")):
        yield f"vfinancecost{suffix}", _costs("cost", kind, ("finance",))
        for prefix, ledger in (("v", "cost"), ("vdiscounted", "discounted cost")):
            yield f"{prefix}capitalinvestment{suffix}", _costs(ledger, kind, _INVESTMENT)
            yield f"{prefix}salvagevalue{suffix}", _costs(ledger, kind, ("salvage",), sign=-1.0)
            if kind != "storage":
                yield f"{prefix}operatingcost{suffix}", _costs(ledger, kind, _OPERATION)


MAKERS: dict[str, Maker] = {
    **dict(_makers()),
    "vtotaldiscountedcost": _costs("discounted cost"),
    "vcostbreakdown": _costs("discounted cost"),
    "vmodelperiodcostbyregion": _costs("discounted cost"),
    "vtotaldiscountedcostbytechnology": _costs("discounted cost", "technology"),
    "vtotaldiscountedstoragecost": _costs("discounted cost", "storage"),
    "vtotaldiscountedtransmissioncostbyregion": _costs("discounted cost", "line"),
    "vannualfixedoperatingcost": _costs("cost", "technology", ("fixed",)),
    "vannualvariableoperatingcost": _costs("cost", "technology", ("variable",)),
    "vvariablecosttransmission": _costs("cost", "line", ("variable",)),
    "vvariablecosttransmissionbyts": by_slice("line cost", amounts=True),
    "vannualtechnologyemissionpenaltybyemission": from_ledger("penalty"),
    "vannualtechnologyemissionspenalty": from_ledger("penalty"),
    "vdiscountedtechnologyemissionspenalty": _costs("discounted cost", "technology", ("emission penalty",)),
    "vsubsidybytechnology": from_ledger("subsidy"),
    "vsubsidybyregion": from_ledger("subsidy"),
    "vagentpreference": from_ledger("preference"),
}
