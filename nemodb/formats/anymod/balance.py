"""What else enters a carrier's balance: demand, lost load, curtailment, and trade with the outside."""

import numpy as np

from nemodb.formats.anymod.catalogue import SIDES
from nemodb.formats.anymod.parameter import Key
from nemodb.formats.anymod.plan import PER_MWH, Plan
from nemodb.formats.anymod.timeline import Series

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
    for carrier in carriers:
        _add_demand(plan, carrier, demands)
    _report_unbalanced(plan, demands)


def _by_region(plan: Plan, name: str, carrier: int, step: int = 0) -> dict[int, Series]:
    time, level = plan.system.carriers[carrier].dispatch
    return {r: plan.parameters[name](Key(time, r, carrier, id=step)) for r in plan.system.regions.levels[level]}


def _add_demand(plan: Plan, carrier: int, demands: dict[int, dict[int, Series]]) -> None:
    """A scenario's parent fuel carries its children's demand too, and AnyMOD's does not: so that is taken off."""
    system, time, name = plan.system, plan.time, plan.carrier(carrier)
    levels = system.carriers[carrier].dispatch
    amounts = {region: power * time.hours(levels.time) for region, power in demands[carrier].items()}
    for child in system.carrier_tree.children[carrier]:
        level = system.carriers[child].dispatch.time
        for region, power in demands[child].items():
            if power.any():
                total = time.total(power * time.hours(level), level, levels.time)
                amounts[system.regions.above(region, levels.region)] -= total
                message = f"AnyMOD lets what meets it count towards {name} as well, so that demand is lower by as much."
                plan.draft.mapped(f"dem of {plan.carrier(child)}", message)
    amounts = {region: np.where(abs(amount) < 1e-9, 0, amount) for region, amount in amounts.items()}
    plan.require(name, amounts, "Demand below 0, or what meets the demand for a child and counts here again.")


def _add_way(plan: Plan, quantity: str, carrier: int, step: int) -> None:
    parameter, title, supplies, sign = _WAYS[quantity]
    name, level = plan.carrier(carrier), plan.system.carriers[carrier].dispatch.time
    prices = {r: p for r, p in _by_region(plan, parameter, carrier, step).items() if not np.isnan(p).all()}
    if not prices or _fits_table(plan, quantity, carrier, prices):
        return
    unit = plan.unit(f"{name}: {title} {step or ''}".strip(), f"From {parameter}.")
    caps = _by_region(plan, f"{quantity}Cap", carrier, step) if quantity.startswith("trd") else {}
    capped = bool(caps) and all(np.isfinite(caps[r][~np.isnan(price)]).all() for r, price in prices.items())
    allowance, allowed = "", {}
    for region, price in prices.items():
        mode, offered = plan.mode(unit, region, level), 1.0 - np.isnan(price)
        mode.give(name, offered if supplies else -offered)
        mode.cost = sign * np.nan_to_num(price) * PER_MWH
        plan.record(quantity, mode, Key(level, region, carrier, id=step), offered)
        bounded = np.isfinite(caps[region]) * offered if caps else 0 * offered
        if capped or bounded.any():
            amounts = np.where(bounded, caps[region], 0) * plan.time.hours(level)
            if capped:
                plan.cap(unit, region, amounts, level)
            else:
                allowance = allowance or plan.fuel(unit.name, plan.fuels[name].dispatch, f"From {quantity}Cap.")
                mode.give(allowance, -bounded)
                allowed[region] = -amounts
    if allowance:
        plan.require(allowance, allowed, f"From {quantity}Cap.")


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
        if not about.exact or len(prices) < len(system.regions.levels[about.dispatch.region]):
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
