"""What else enters a carrier's balance: demand, lost load, curtailment, and trade with the outside."""

import numpy as np

from nemodb.formats.anymod.catalogue import SIDES
from nemodb.formats.anymod.flow_limits import bound_activity
from nemodb.formats.anymod.limits import Limit
from nemodb.formats.anymod.parameter import Key
from nemodb.formats.anymod.plan import PER_MWH, Plan, Term
from nemodb.formats.anymod.timeline import Series
from nemodb.tables.declare import ALL

# quantity: (its price, the name of its technology, whether it supplies the carrier, the sign of its cost)
_WAYS = {
    "trdBuy": ("trdBuyPrc", "purchase", True, 1),
    "trdSell": ("trdSellPrc", "sale", False, -1),
    "lss": ("costLss", "lost load", True, 1),
    "crt": ("costCrt", "curtailment", False, 1),
}


def add_balances(plan: Plan) -> None:
    carriers = plan.system.carriers
    demands = {carrier: _by_region(plan, "dem", carrier) for carrier in carriers}
    for quantity in ("trdBuy", "trdSell", "crt", "lss"):
        price = plan.parameters[_WAYS[quantity][0]]
        if quantity.startswith("trd") and "carrier" not in price.dimensions:
            continue  # AnyMOD trades only the carriers that rows name
        for carrier in carriers:
            for step in sorted({key.id for key in price.given}):
                _add_way(plan, quantity, carrier, step)
    for carrier in plan.system.carrier_tree.levels[1]:
        _add_demand(plan, carrier, demands)
    _report_unbalanced(plan, demands)


def _by_region(plan: Plan, name: str, carrier: int, step: int = 0) -> dict[int, Series]:
    time, level = plan.system.carriers[carrier].dispatch
    return {r: plan.parameters[name](Key(time, r, carrier, id=step)) for r in plan.system.regions.levels[level]}


def _add_demand(plan: Plan, carrier: int, demands: dict[int, dict[int, Series]]) -> dict[int, Series]:
    """Add the demand for a carrier and for those below it, and return their sum in each step, by region.

    In AnyMOD a parent's demand includes its children's. In a scenario it comes on top, so it is what they leave.
    """
    system, time = plan.system, plan.time
    levels = system.carriers[carrier].dispatch
    below = {region: time.full(levels.time, 0) for region in demands[carrier]}
    for child in system.carrier_tree.children[carrier]:
        level = system.carriers[child].dispatch.time
        for region, amount in _add_demand(plan, child, demands).items():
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
            plan.draft.mapped(f"dem of {plan.carrier(carrier)}", message)
        _write_demand(plan, Key(levels.time, region, carrier), np.maximum(rest[region], 0))
    _add_negative_demand(plan, carrier, {region: amount for region, amount in rest.items() if amount.min() < 0})
    totals = {region: np.maximum(rest[region], 0) + below[region] for region in rest}
    if plan.fuels[plan.carrier(carrier)].exact and system.carrier_tree.parent[carrier]:
        _forbid_surplus(plan, carrier, totals)
    return totals


def _forbid_surplus(plan: Plan, carrier: int, demands: dict[int, Series]) -> None:
    """ExactBalance lets a child serve its parent. Under carrier_equality it cannot, so production - use = demand."""
    fuel, level = plan.carrier(carrier), plan.system.carriers[carrier].dispatch.time
    plan.fuels[fuel] = plan.fuels[fuel]._replace(exact=False)
    for region, demand in demands.items():
        key = Key(level, region, carrier)
        limit: Limit[Term] = Limit("carrier_equality", "Fix", key, demand, [], f"carrier_equality of {fuel}")
        for name, _ in limit.constraints(plan, demand, each_year=True):
            # Without a 0 of its own, a parent would take the coefficient of its children.
            for node in plan.system.carrier_tree.lineage(carrier)[:-1]:
                for table, sign in (("UserConstraintProduction", 1), ("UserConstraintUse", -1)):
                    plan.put(table, region, sign * (node == carrier), uc=name, t=ALL, f=plan.carrier(node))


def _write_demand(plan: Plan, key: Key, demand: Series) -> None:
    time, level, fuel = plan.time, key.time, plan.carrier(key.carrier)
    if not (yearly := time.total(demand, level, time.year_level)).any():
        return
    yearly = np.where(yearly, yearly, np.nan)
    plan.put(
        "SpecifiedAnnualDemand" if level > time.year_level else "AccumulatedAnnualDemand", key.region, yearly, f=fuel
    )
    if level > time.year_level:
        # On the finest slices, because a row for a longer step would add to those of child fuels.
        rates = demand / time.shares(level) / plan.steps(yearly, level)
        profile = time.spread(rates, level, time.finest) * time.shares(time.finest)
        plan.put("SpecifiedDemandProfile", key.region, profile, time.finest, f=fuel)


def _add_negative_demand(plan: Plan, carrier: int, amounts: dict[int, Series]) -> None:
    """A demand below 0 is a fixed supply."""
    if not amounts:
        return
    name, level = plan.carrier(carrier), plan.system.carriers[carrier].dispatch.time
    unit = plan.unit(f"{name}: negative demand", f"the negative demand for {name}", "negative demand")
    for region, amount in amounts.items():
        mode, key = plan.mode(unit, region, level), Key(level, region, carrier)
        mode.give(name, plan.time.full(level, 1))
        bound_activity(plan, mode, "dem", "Fix", key, np.maximum(-amount, 0), plan.parameters.source_near("dem", key))


def _add_way(plan: Plan, quantity: str, carrier: int, step: int) -> None:
    parameter, title, supplies, sign = _WAYS[quantity]
    name, level = plan.carrier(carrier), plan.system.carriers[carrier].dispatch.time
    prices = {r: p for r, p in _by_region(plan, parameter, carrier, step).items() if not np.isnan(p).all()}
    if not prices or _fits_table(plan, quantity, carrier, prices):
        return
    unit = plan.unit(f"{name}: {title} {step or ''}".strip(), f"the {title} of {name}", title)
    for region, price in prices.items():
        mode, offered = plan.mode(unit, region, level), 1.0 - np.isnan(price)
        key = Key(level, region, carrier, id=step)
        mode.give(name, offered if supplies else -offered)
        mode.cost = sign * np.nan_to_num(price) * PER_MWH
        plan.record(quantity, mode, key, offered)
        if quantity.startswith("trd") and (caps := plan.parameters[f"{quantity}Cap"]).given:
            amounts = caps(key, offered > 0) * plan.time.hours(level)
            amounts[~np.isfinite(amounts) | (offered == 0)] = np.nan
            bound_activity(plan, mode, quantity, "Up", key, amounts, plan.parameters.source_near(f"{quantity}Cap", key))


def _fits_table(plan: Plan, quantity: str, carrier: int, prices: dict[int, Series]) -> bool:
    """Write UnmetDemandCost or CurtailmentCost instead of a technology, if that means the same here."""
    system, time, name = plan.system, plan.time, plan.carrier(carrier)
    tree, about = system.carrier_tree, system.carriers[carrier]
    yearly = {region: time.coarsest(price, about.dispatch.time) for region, price in prices.items()}
    if quantity.startswith("trd") or any(plan.parameters[quantity + side].given for side in SIDES):
        return False
    if not all(level == time.year_level and (price >= 0).all() for price, level in yearly.values()):
        return False
    if tree.parent[carrier] or tree.children[carrier]:
        return False
    if quantity == "crt":
        if not plan.fuels[name].exact or len(prices) < len(system.regions.levels[about.dispatch.region]):
            return False
        plan.fuels[name] = plan.fuels[name]._replace(exact=False)
    elif any(name in mode.inputs for unit in plan.units.values() for mode in unit.modes):
        return False  # AnyMOD's lost load may exceed demand, and feed technologies
    for region, (price, _) in yearly.items():
        plan.put("CurtailmentCost" if quantity == "crt" else "UnmetDemandCost", region, price * PER_MWH, f=name)
    return True


def _report_unbalanced(plan: Plan, demands: dict[int, dict[int, Series]]) -> None:
    """AnyMOD has no balance for a carrier that is only stored or exchanged."""
    tree = plan.system.carrier_tree
    named = {key.carrier for key in plan.parameters["dem"].given}
    named |= {carrier for technology in plan.system.technologies for carrier in (*technology.uses, *technology.makes)}
    named |= {term.key.carrier for quantity in _WAYS for term in plan.terms[quantity]}
    for carrier in {term.key.carrier for quantity in ("stIn", "excDir") for term in plan.terms[quantity]} - named:
        if tree.parent[carrier] and not any(power.any() for power in demands[carrier].values()):
            message = "has no supply, so none is stored or exchanged. AnyMOD would move its parent under that name."
            plan.draft.approximated(plan.carrier(carrier), message)
