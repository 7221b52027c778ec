"""The tables of activity, flows of fuel, prices and emissions."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from nemodb.model.base import quantities as q
from nemodb.model.base.flows import Kind
from nemodb.model.base.ledger import AnyQuantity
from nemodb.model.base.model import NONE
from nemodb.results.plan import Plan
from nemodb.results.shape import (
    Filter,
    Maker,
    anywhere,
    at_nodes,
    by_slice,
    by_year,
    entries,
    frame,
    from_ledger,
    outside_nodes,
    sums,
    yearly_sums,
)
from nemodb.tables.declare import Result

PLACES = {"nn": outside_nodes, "nodal": at_nodes}


def has_vintage(members: Mapping[str, Any]) -> bool:
    return members["v"] != NONE


def _generation(where: Filter, renewable: bool) -> Maker:
    def make(plan: Plan, table: Result) -> pd.DataFrame:
        tags = plan.scenario["RETagTechnology"]
        generated = (
            (at, each.total * (tags(at["r"], at["t"], at["y"]) if renewable else 1.0))
            for each in plan.profiles["production"]
            if (at := each.members)["kind"] is Kind.GENERATION and where(at)
        )
        return frame(table, sums(table, generated))

    return make


def _sliced_demand(where: Filter) -> Maker:
    def make(plan: Plan, table: Result) -> pd.DataFrame:
        sliced = (each for each in plan.profiles["demand"] if each.steps.level and where(each.members))
        return frame(table, sums(table, ((each.members, each.total) for each in sliced)))

    return make


def _mean_price(side: str, where: Filter) -> Maker:
    def make(plan: Plan, table: Result) -> pd.DataFrame:
        quantities, values = (yearly_sums(plan, table, f"{side} {what}", where) for what in ("quantity", "value"))
        return frame(table, {key: values[key] / quantity for key, quantity in quantities.items() if quantity})

    return make


def _over_horizon(*quantities: AnyQuantity) -> Maker:
    """Yearly amounts are interpolated between the modelled years; those without a year count once."""

    def make(plan: Plan, table: Result) -> pd.DataFrame:
        assert plan.horizon is not None
        weights = plan.horizon.flow_weights(plan.horizon.calendar)
        weighted = (
            (at, (weights[at["y"]] if "y" in at else 1) * val)
            for quantity in quantities
            for at, val in entries(plan, quantity)
        )
        return frame(table, sums(table, weighted))

    return make


def _makers() -> Iterator[tuple[str, Maker]]:
    for word in ("production", "use"):
        yield f"v{word}bytechnologyannual", by_year(word)
        yield f"v{word}byvintage", by_year(word, has_vintage)
        yield f"v{word}bytechnology", by_slice(word, amounts=True)
        yield f"vrateof{word}", by_slice(f"{word} by fuel")
        yield f"vrateof{word}bytechnologybymodenn", by_slice(word, outside_nodes)
        for suffix, where in PLACES.items():
            yield f"v{word}{suffix}", by_slice(f"{word} by fuel", where, amounts=True)
            yield f"v{word}annual{suffix}", by_year(word, where)
            yield f"vrateof{word}{suffix}", by_slice(f"{word} by fuel", where)
            yield f"vrateof{word}bytechnology{suffix}", by_slice(word, where)
    for suffix, where in PLACES.items():
        yield f"vgenerationannual{suffix}", _generation(where, renewable=False)
        yield f"vregenerationannual{suffix}", _generation(where, renewable=True)
        yield f"vdemand{suffix}", by_slice("demand", where, amounts=True)
        yield f"vdemandannual{suffix}", _sliced_demand(where)
    for side in ("paid", "received"):
        yield f"vfuelpriceannual{side}", _mean_price(side, anywhere)
        yield f"vfuelpricenodalannual{side}", _mean_price(side, at_nodes)


MAKERS: dict[str, Maker] = {
    **dict(_makers()),
    "vrateofactivity": by_slice("activity"),
    "vrateofactivitynodal": by_slice("activity", at_nodes),
    "vrateoftotalactivity": by_slice("activity"),
    "vrateoftotalactivitynodal": by_slice("activity", at_nodes),
    "vtotalannualtechnologyactivitybymode": from_ledger(q.ACTIVITY),
    "vtotaltechnologyannualactivity": from_ledger(q.ACTIVITY),
    "vtotaltechnologymodelperiodactivity": _over_horizon(q.ACTIVITY),
    "vactivitybyvintage": from_ledger(q.ACTIVITY, where=has_vintage),
    "vrateofdemandnn": by_slice("demand", outside_nodes),
    "vunmetdemand": from_ledger(q.UNMET_DEMAND),
    "vcurtailment": from_ledger(q.CURTAILMENT),
    "vtrade": by_slice("route", amounts=True),
    "vtradeannual": by_year("route"),
    "vfuelprice": by_slice("price", outside_nodes),
    "vfuelpricenodal": by_slice("price", at_nodes),
    "vannualemissions": from_ledger(q.EMISSION, q.EXOGENOUS_EMISSION),
    "vannualtechnologyemission": from_ledger(q.EMISSION),
    "vannualtechnologyemissionbymode": from_ledger(q.EMISSION),
    "vmodelperiodemissions": _over_horizon(q.EMISSION, q.EXOGENOUS_EMISSION, q.MODEL_PERIOD_EXOGENOUS_EMISSION),
}
