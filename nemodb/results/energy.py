"""The tables of activity, flows of fuel, prices and emissions."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from nemodb.model.base import quantities as q
from nemodb.model.base.flows import Kind
from nemodb.model.base.ledger import AnyQuantity
from nemodb.model.base.model import NONE
from nemodb.results.plan import BY_FUEL, VALUE_OF, Plan, Series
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
            for each in plan.profiles[Series.PRODUCTION]
            if (at := each.members)["kind"] is Kind.GENERATION and where(at)
        )
        return frame(table, sums(table, generated))

    return make


def _sliced_demand(where: Filter) -> Maker:
    def make(plan: Plan, table: Result) -> pd.DataFrame:
        sliced = (each for each in plan.profiles[Series.DEMAND] if each.steps.level and where(each.members))
        return frame(table, sums(table, ((each.members, each.total) for each in sliced)))

    return make


def _curtailment(plan: Plan, table: Result) -> pd.DataFrame:
    return frame(table, sums(table, entries(plan, q.CURTAILMENT)) | yearly_sums(plan, table, Series.SURPLUS))


def _mean_price(side: Series, where: Filter) -> Maker:
    def make(plan: Plan, table: Result) -> pd.DataFrame:
        quantities, values = (yearly_sums(plan, table, series, where) for series in (side, VALUE_OF[side]))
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
    for word, series in (("production", Series.PRODUCTION), ("use", Series.USE)):
        yield f"v{word}bytechnologyannual", by_year(series)
        yield f"v{word}byvintage", by_year(series, has_vintage)
        yield f"v{word}bytechnology", by_slice(series, amounts=True)
        yield f"vrateof{word}", by_slice(BY_FUEL[series])
        yield f"vrateof{word}bytechnologybymodenn", by_slice(series, outside_nodes)
        for suffix, where in PLACES.items():
            yield f"v{word}{suffix}", by_slice(BY_FUEL[series], where, amounts=True)
            yield f"v{word}annual{suffix}", by_year(series, where)
            yield f"vrateof{word}{suffix}", by_slice(BY_FUEL[series], where)
            yield f"vrateof{word}bytechnology{suffix}", by_slice(series, where)
    for suffix, where in PLACES.items():
        yield f"vgenerationannual{suffix}", _generation(where, renewable=False)
        yield f"vregenerationannual{suffix}", _generation(where, renewable=True)
        yield f"vdemand{suffix}", by_slice(Series.DEMAND, where, amounts=True)
        yield f"vdemandannual{suffix}", _sliced_demand(where)
    for word, side in (("paid", Series.BOUGHT), ("received", Series.SOLD)):
        yield f"vfuelpriceannual{word}", _mean_price(side, anywhere)
        yield f"vfuelpricenodalannual{word}", _mean_price(side, at_nodes)


MAKERS: dict[str, Maker] = {
    **dict(_makers()),
    "vrateofactivity": by_slice(Series.ACTIVITY),
    "vrateofactivitynodal": by_slice(Series.ACTIVITY, at_nodes),
    "vrateoftotalactivity": by_slice(Series.ACTIVITY),
    "vrateoftotalactivitynodal": by_slice(Series.ACTIVITY, at_nodes),
    "vtotalannualtechnologyactivitybymode": from_ledger(q.ACTIVITY),
    "vtotaltechnologyannualactivity": from_ledger(q.ACTIVITY),
    "vtotaltechnologymodelperiodactivity": _over_horizon(q.ACTIVITY),
    "vactivitybyvintage": from_ledger(q.ACTIVITY, where=has_vintage),
    "vrateofdemandnn": by_slice(Series.DEMAND, outside_nodes),
    "vunmetdemand": from_ledger(q.UNMET_DEMAND),
    "vunmetdemandbyslice": by_slice(Series.UNMET_DEMAND, amounts=True),
    "vcurtailment": _curtailment,
    "vtrade": by_slice(Series.TRADE, amounts=True),
    "vtradeannual": by_year(Series.TRADE),
    "vfuelprice": by_slice(Series.PRICE, outside_nodes),
    "vfuelpricenodal": by_slice(Series.PRICE, at_nodes),
    "vannualemissions": from_ledger(q.EMISSION, q.EXOGENOUS_EMISSION),
    "vannualtechnologyemission": from_ledger(q.EMISSION),
    "vannualtechnologyemissionbymode": from_ledger(q.EMISSION),
    "vmodelperiodemissions": _over_horizon(q.EMISSION, q.EXOGENOUS_EMISSION, q.MODEL_PERIOD_EXOGENOUS_EMISSION),
}
