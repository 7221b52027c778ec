"""Discount rates of single technologies and storages, folded into their capital costs."""

from nemodb.formats.osemosys.data import Data
from nemodb.formats.osemosys.target import Target, listing
from nemodb.problems import NemodbError


def _annuity(rate: float, life: float) -> float:
    """The value of 1 a year, paid at the start of each year of `life`."""
    return life if rate == 0 else (1 - (1 + rate) ** -life) * (1 + rate) / rate


def _capital_factor(data: Data, r: str, t: str) -> float:
    """The payments that pay off 1 at the technology's rate, discounted at the region's."""
    recovery, annuity = data["CapitalRecoveryFactor"](r, t), data["PvAnnuity"](r, t)
    if recovery and annuity:  # MUIO works them out beforehand
        return recovery * annuity
    own, rate, life = data["DiscountRateIdv"], data["DiscountRate"](r), data["OperationalLife"](r, t)
    own_rate = own.entries.get((r, t), own.default if own.has_default else rate)
    if own_rate == rate or life <= 0:
        return 1.0
    _require_rates("DiscountRateIdv", t, rate, own_rate)
    return _annuity(rate, life) / _annuity(own_rate, life)


def convert_capital_cost(target: Target) -> None:
    data, cost = target.data, target.data["CapitalCost"]
    changed = []
    for r, t in data.each("r", "t"):
        if (factor := _capital_factor(data, r, t)) != 1:
            costs = {(r, t, y): cost(r, t, y) * factor for y in data.sets["YEAR"] if cost(r, t, y)}
            cost.entries.update(costs)
            changed += [t for _, t, _ in costs]
    target.copy("CapitalCost")
    names = [name for name in ("DiscountRateIdv", "CapitalRecoveryFactor", "PvAnnuity") if data[name].is_given]
    if changed:
        target.draft.mapped(", ".join(names) or "DiscountRate", f"scale CapitalCost of {listing(changed)}.")
    elif names:
        target.draft.mapped(", ".join(names), "leave CapitalCost as it is.")


def _net_share(rate: float, life: float, method: float, y: int, years: list[int]) -> float:
    """The discounted cost of investing 1 in `y`, less its salvage value."""
    used = years[-1] - y + 1
    if life <= used:
        left = 0.0
    elif method == 2 or rate == 0:
        left = 1 - used / life
    else:
        left = 1 - ((1 + rate) ** used - 1) / ((1 + rate) ** life - 1)
    return (1 + rate) ** (years[0] - y) * (1 - left * (1 + rate) ** -used)


def convert_storage_cost(target: Target) -> None:
    data, cost, own = target.data, target.data["CapitalCostStorage"], target.data["DiscountRateStorage"]
    years, changed = data.sets["YEAR"], []
    for r, s, y in data.each("r", "s", "y"):
        rate = data["DiscountRate"](r)
        if own.is_given and own(r, s) != rate and cost(r, s, y):
            _require_rates("DiscountRateStorage", s, rate, own(r, s))
            terms = (data["OperationalLifeStorage"](r, s), data["DepreciationMethod"](r), y, years)
            cost.entries[r, s, y] = cost(r, s, y) * _net_share(own(r, s), *terms) / _net_share(rate, *terms)
            changed.append(s)
    target.copy("CapitalCostStorage")
    if changed:
        message = f"scales CapitalCostStorage of {listing(changed)}, so that the discounted cost is the same."
        target.draft.mapped("DiscountRateStorage", message)
    elif own.is_given:
        target.draft.mapped("DiscountRateStorage", "leaves CapitalCostStorage as it is.")


def _require_rates(name: str, member: str, *rates: float) -> None:
    if min(rates) <= -1:
        raise NemodbError(f"DiscountRate or {name} of {member} is {min(rates):g}. Write a share, such as 0.05.")
