"""Demand, lost load, curtailment, and trade with the outside."""

import numpy as np

from nemodb.formats.anymod.builder import PER_MWH, Builder, Term, without_zeros
from nemodb.formats.anymod.definitions import SIDES
from nemodb.formats.anymod.flow_limits import bound_activity
from nemodb.formats.anymod.inheritance import Key
from nemodb.formats.anymod.limits import Limit
from nemodb.formats.anymod.timeline import Series
from nemodb.tables.declare import ALL

# quantity: (its price, the name of its technology, whether it supplies the carrier, the sign of its cost)
_PRICED_FLOWS = {
    "trdBuy": ("trdBuyPrc", "purchase", True, 1),
    "trdSell": ("trdSellPrc", "sale", False, -1),
    "lss": ("costLss", "lost load", True, 1),
    "crt": ("costCrt", "curtailment", False, 1),
}


def add_balances(builder: Builder) -> None:
    carriers = builder.system.carriers
    demands = {carrier: _by_region(builder, "dem", carrier) for carrier in carriers}
    for quantity in ("trdBuy", "trdSell", "crt", "lss"):
        price = builder.parameters[_PRICED_FLOWS[quantity][0]]
        if quantity.startswith("trd") and "carrier" not in price.dimensions:
            continue  # AnyMOD trades only the carriers that rows name
        for carrier in carriers:
            for step in sorted({key.id for key in price.given}):
                _add_priced_flow(builder, quantity, carrier, step)
    for carrier in builder.system.carrier_tree.levels[1]:
        _add_demand(builder, carrier, demands)
    _report_unbalanced(builder, demands)


def _by_region(builder: Builder, name: str, carrier: int, step: int = 0) -> dict[int, Series]:
    time, level = builder.system.carriers[carrier].dispatch
    return {r: builder.parameters[name](Key(time, r, carrier, id=step)) for r in builder.system.regions.levels[level]}


def _add_demand(builder: Builder, carrier: int, demands: dict[int, dict[int, Series]]) -> dict[int, Series]:
    """Add the demand for a carrier and for those below it, and return their sum in each step, by region.

    In AnyMOD a parent's demand includes its children's. In a scenario it comes on top, so it is what they leave.
    """
    system, time = builder.system, builder.time
    levels = system.carriers[carrier].dispatch
    below = {region: time.full(levels.time, 0) for region in demands[carrier]}
    for child in system.carrier_tree.children[carrier]:
        level = system.carriers[child].dispatch.time
        for region, amount in _add_demand(builder, child, demands).items():
            below[system.regions.above(region, levels.region)] += time.total(amount, level, levels.time)
    rest = {}
    for region, power in demands[carrier].items():
        amount = power * time.hours(levels.time)
        included = np.clip(amount, 0, below[region])
        rest[region] = np.where(np.isclose(amount, included, rtol=1e-12, atol=0), 0, amount - included)
        if included.any():
            message = (
                "includes the demand for the carriers below it, so the scenario has only the rest under this name."
            )
            builder.draft.mapped(f"dem of {builder.carrier(carrier)}", message)
        _write_demand(builder, Key(levels.time, region, carrier), np.maximum(rest[region], 0))
    _add_negative_demand(builder, carrier, {region: amount for region, amount in rest.items() if amount.min() < 0})
    totals = {region: np.maximum(rest[region], 0) + below[region] for region in rest}
    if builder.fuels[builder.carrier(carrier)].exact and system.carrier_tree.parent[carrier]:
        _forbid_surplus(builder, carrier, totals)
    return totals


def _forbid_surplus(builder: Builder, carrier: int, demands: dict[int, Series]) -> None:
    """ExactBalance lets a child serve its parent. Under carrier_equality it cannot, so production - use = demand."""
    fuel, level = builder.carrier(carrier), builder.system.carriers[carrier].dispatch.time
    builder.fuels[fuel] = builder.fuels[fuel]._replace(exact=False)
    for region, demand in demands.items():
        key = Key(level, region, carrier)
        limit: Limit[Term] = Limit("carrier_equality", "Fix", key, demand, [], f"carrier_equality of {fuel}")
        for name, _ in limit.constraints(builder, demand, each_year=True):
            # Without a 0 of its own, a parent would take the coefficient of its children.
            for node in builder.system.carrier_tree.lineage(carrier)[:-1]:
                for table, sign in (("UserConstraintProduction", 1), ("UserConstraintUse", -1)):
                    builder.put(table, region, sign * (node == carrier), uc=name, t=ALL, f=builder.carrier(node))


def _write_demand(builder: Builder, key: Key, demand: Series) -> None:
    time, level, fuel = builder.time, key.time, builder.carrier(key.carrier)
    if not (yearly := time.total(demand, level, time.year_level)).any():
        return
    yearly = without_zeros(yearly)
    builder.put(
        "SpecifiedAnnualDemand" if level > time.year_level else "AccumulatedAnnualDemand", key.region, yearly, f=fuel
    )
    if level > time.year_level:
        # On the finest slices, because a row for a longer step would add to those of child fuels.
        rates = demand / time.shares(level) / builder.steps(yearly, level)
        profile = time.spread(rates, level, time.finest) * time.shares(time.finest)
        builder.put("SpecifiedDemandProfile", key.region, profile, time.finest, f=fuel)


def _add_negative_demand(builder: Builder, carrier: int, amounts: dict[int, Series]) -> None:
    """A demand below 0 is a fixed supply."""
    if not amounts:
        return
    name, level = builder.carrier(carrier), builder.system.carriers[carrier].dispatch.time
    unit = builder.unit(f"{name}: negative demand", f"the negative demand for {name}", "negative demand")
    for region, amount in amounts.items():
        mode, key = builder.mode(unit, region, level), Key(level, region, carrier)
        mode.add_ratio(name, builder.time.full(level, 1))
        bound_activity(
            builder, mode, "dem", "Fix", key, np.maximum(-amount, 0), builder.parameters.source_near("dem", key)
        )


def _add_priced_flow(builder: Builder, quantity: str, carrier: int, step: int) -> None:
    parameter, title, supplies, sign = _PRICED_FLOWS[quantity]
    name, level = builder.carrier(carrier), builder.system.carriers[carrier].dispatch.time
    prices = {r: p for r, p in _by_region(builder, parameter, carrier, step).items() if not np.isnan(p).all()}
    if not prices or _fits_table(builder, quantity, carrier, prices):
        return
    unit = builder.unit(f"{name}: {title} {step or ''}".strip(), f"the {title} of {name}", title)
    for region, price in prices.items():
        mode, offered = builder.mode(unit, region, level), 1.0 - np.isnan(price)
        key = Key(level, region, carrier, id=step)
        mode.add_ratio(name, offered if supplies else -offered)
        mode.cost = sign * np.nan_to_num(price) * PER_MWH
        builder.add_flow(quantity, mode, key, offered)
        if quantity.startswith("trd") and (caps := builder.parameters[f"{quantity}Cap"]).given:
            amounts = caps(key, offered > 0) * builder.time.hours(level)
            amounts[~np.isfinite(amounts) | (offered == 0)] = np.nan
            bound_activity(
                builder, mode, quantity, "Up", key, amounts, builder.parameters.source_near(f"{quantity}Cap", key)
            )


def _fits_table(builder: Builder, quantity: str, carrier: int, prices: dict[int, Series]) -> bool:
    """Write UnmetDemandCost or CurtailmentCost instead of a technology, if that means the same here."""
    system, time, name = builder.system, builder.time, builder.carrier(carrier)
    tree, about = system.carrier_tree, system.carriers[carrier]
    yearly = {region: time.coarsest(price, about.dispatch.time) for region, price in prices.items()}
    if quantity.startswith("trd") or any(builder.parameters[quantity + side].given for side in SIDES):
        return False
    if not all(level == time.year_level and (price >= 0).all() for price, level in yearly.values()):
        return False
    if tree.parent[carrier] or tree.children[carrier]:
        return False
    if quantity == "crt":
        if not builder.fuels[name].exact or len(prices) < len(system.regions.levels[about.dispatch.region]):
            return False
        builder.fuels[name] = builder.fuels[name]._replace(exact=False)
    elif any(name in mode.inputs for unit in builder.units.values() for mode in unit.modes):
        return False  # AnyMOD's lost load may exceed demand, and feed technologies
    for region, (price, _) in yearly.items():
        builder.put("CurtailmentCost" if quantity == "crt" else "UnmetDemandCost", region, price * PER_MWH, f=name)
    return True


def _report_unbalanced(builder: Builder, demands: dict[int, dict[int, Series]]) -> None:
    """AnyMOD has no balance for a carrier that is only stored or exchanged."""
    tree = builder.system.carrier_tree
    named = {key.carrier for key in builder.parameters["dem"].given}
    named |= {
        carrier for technology in builder.system.technologies for carrier in (*technology.uses, *technology.makes)
    }
    named |= {term.key.carrier for quantity in _PRICED_FLOWS for term in builder.terms[quantity]}
    for carrier in {term.key.carrier for quantity in ("stIn", "excDir") for term in builder.terms[quantity]} - named:
        if tree.parent[carrier] and not any(power.any() for power in demands[carrier].values()):
            message = "has no supply, so none is stored or exchanged. AnyMOD would move its parent under that name."
            builder.draft.approximated(builder.carrier(carrier), message)
