"""What stands in for MUSE's market: prices, purchases, discounting, the carbon budget and base-year shortfalls."""

import math
from collections import Counter
from collections.abc import Sequence

from nemodb.formats.muse.demand import Place, by_year
from nemodb.formats.muse.inputs import Inputs, match
from nemodb.formats.muse.plants import Plant
from nemodb.formats.muse.series import Series, add_series, fill
from nemodb.formats.muse.technodata import MODE
from nemodb.formats.notes import listed
from nemodb.formats.sheet import fold
from nemodb.problems import suggest
from nemodb.tables.declare import ALL

_BUDGET = "carbon budget"
_STEEPEST = 10.0  # a higher exponent is a mistake, and could overflow


def add_market(
    inputs: Inputs, plants: Sequence[Plant], demanded: Sequence[Place], discount_rate: float | None
) -> dict[Place, Series]:
    """Returns the prices that count: those of emissions, and of what is bought."""
    draft = inputs.draft
    projected = _projections(inputs)
    made = _made(plants)
    needed = [(plant.region, name) for plant in plants for name in (*plant.inputs, *plant.flexible_inputs)]
    bought = [place for place in dict.fromkeys([*needed, *demanded]) if place not in made]
    prices = {place: series for place, series in projected.items() if place[1] in inputs.emissions}
    for place, series in prices.items():
        add_series(draft, "EmissionsPenalty", place, series)
        draft.mapped("Prices of environmental commodities", "EmissionsPenalty.")
    for region, commodity in bought:
        if commodity not in inputs.emissions:
            prices[region, commodity] = projected.get((region, commodity), dict.fromkeys(inputs.years, 0.0))
            _add_purchase(inputs, region, commodity, prices[region, commodity])
    for region, commodity in demanded:
        if (region, commodity) not in made:
            draft.approximated(f"Demand for {commodity} in {region}", "no technology can serve it, so it is bought.")
    if unused := [
        name for (region, name), series in projected.items() if (region, name) not in prices and any(series.values())
    ]:
        draft.not_used(
            f"Prices of {listed(unused)}", "none is bought. What the model makes costs what it takes to make."
        )
    excluded = map(fold, inputs.settings.get("excluded_commodities", list, []))
    if balanced := [name for name in excluded if any(fold(commodity) == name for _, commodity in made)]:
        draft.approximated(f"excluded_commodities {listed(balanced)}", "the model makes them, so their balance holds.")
    _add_accounting(inputs, plants, discount_rate)
    _add_carbon_budget(inputs)
    return prices


def _made(plants: Sequence[Plant]) -> set[Place]:
    """What some plant gives more of than it takes."""
    return {
        (plant.destination, commodity)
        for plant in plants
        for commodity, ratios in plant.outputs.items()
        if any(ratio > plant.inputs.get(commodity, {}).get(year, 0.0) for year, ratio in ratios.items())
    }


def _projections(inputs: Inputs) -> dict[Place, Series]:
    sheet = inputs.table(inputs.settings.section("global_input_files").file("projections", "{path}/Projections.csv"))
    attribute = sheet.column("attribute")
    if others := [name for name in sheet.texts(attribute) if fold(name) != "commodityprice"]:
        inputs.draft.not_used(f"{sheet.label}: {listed(others)}", "only CommodityPrice is read, as in MUSE.")
        sheet.mark_read(rows=[row for row, name in enumerate(sheet.texts(attribute)) if name in others])
    rows = ((row, region) for row, region in inputs.rows(sheet) if sheet.text(row, attribute) not in others)
    return {place: fill(given, inputs.years, inputs.mode) for place, given in by_year(inputs, sheet, rows).items()}


def _add_purchase(inputs: Inputs, region: str, commodity: str, price: Series) -> None:
    draft, name = inputs.draft, f"buy {commodity}"
    draft.add("TECHNOLOGY", (name, "purchase"))
    draft.auxiliary("TECHNOLOGY", name, f"the purchase of {commodity}", f"purchase of {commodity}")
    draft.add("TechnologyType", (name, "unlimited"))
    draft.add("OutputActivityRatio", (region, name, commodity, MODE, ALL, 1))
    add_series(draft, "VariableCost", (region, name, MODE), price)
    terms = "at its projected price" if any(price.values()) else "for free, as it has no projected price"
    draft.mapped(f"{commodity} in {region}", f"nobody makes it, so the technology {name!r} supplies it {terms}.")


def _add_accounting(inputs: Inputs, plants: Sequence[Plant], discount_rate: float | None) -> None:
    draft, settings = inputs.draft, inputs.settings
    if discount_rate is None:
        rates = Counter(rate for plant in plants for rate in plant.data["interest_rate"].values())
        discount_rate = settings.get("interest_rate", float, rates.most_common(1)[0][0])
        origin = "the settings' interest_rate" if "interest_rate" in settings else "the commonest interest_rate"
        message = f"MUSE has none for the system, so it is {origin}, {discount_rate:g}. Set the option discount_rate."
        draft.approximated("DiscountRate", message)
    draft.extend("DiscountRate", [(region, discount_rate) for region in inputs.regions])
    draft.setting("cost_convention", "annuity")
    draft.setting("negative_costs", "revenue")
    if currency := settings.get("currency", str, ""):
        draft.setting("cost_unit", currency)
    for setting, is_emission in (("energy_unit", False), ("emission_unit", True)):
        units = {inputs.unit_of(name) for name in inputs.units if (name in inputs.emissions) == is_emission} - {""}
        if len(units) > 1:
            draft.not_used(f"The units {listed(sorted(units))}", f"a scenario has one {setting}. Nothing is converted.")
        elif units:
            draft.setting(setting, unit := units.pop())
            if not is_emission:
                draft.setting("power_unit", f"{unit}/yr")


def _add_carbon_budget(inputs: Inputs) -> None:
    draft, control = inputs.draft, inputs.settings.section("carbon_budget_control")
    budget = control.get("budget", list, [])
    if not budget:
        return
    if len(budget) != len(inputs.years) or not all(isinstance(limit, int | float) for limit in budget):
        raise control.error("budget", f"must have a number for each of the {len(inputs.years)} years.")
    draft.add("UserConstraint", (_BUDGET, "MUSE's carbon budget, over all regions.", "<="))
    # MUSE meets the budget by a price on the years that it invests for, so never in the base year.
    limits = list(zip(inputs.years, budget, strict=True))[1:]
    draft.extend("UserConstraintRHS", [(_BUDGET, year, limit) for year, limit in limits if math.isfinite(limit)])
    for written in map(str, control.get("commodities", list)):
        if (name := match(written, inputs.emissions)) is None:
            found = f"names {written!r}, which is no environmental commodity.{suggest(written, inputs.emissions)}"
            raise control.error("commodities", found)
        draft.add("UserConstraintEmission", (_BUDGET, ALL, ALL, name, ALL, 1))
    message = "a hard yearly limit in UserConstraint, after the base year. MUSE seeks a price that comes near it."
    draft.approximated("The carbon budget", message)


def add_unmet_demand(
    inputs: Inputs, plants: Sequence[Plant], demanded: Sequence[Place], prices: dict[Place, Series], cost: float | None
) -> None:
    """MUSE builds nothing in the base year, and puts up with a shortfall. Later years must be served in full."""
    year = inputs.years[0]
    if cost is None:
        cost = 10.0 ** math.ceil(math.log10(max(1.0, 2 * _dearest_supply(inputs, plants, prices))))
    inputs.draft.extend("UnmetDemandCost", [(*place, year, cost) for place in demanded])
    inputs.draft.approximated(
        f"The base year {year}",
        f"as in MUSE nothing is built, and demand may go unmet. That costs {cost:g} a unit here, which is part of the "
        "total cost (option unmet_demand_cost). Later demand must be met.",
    )


def _dearest_supply(inputs: Inputs, plants: Sequence[Plant], prices: dict[Place, Series]) -> float:
    """The running cost of a unit of anything along its dearest chain. A shortfall above it is the last resort."""
    year = inputs.years[0]
    costs = {place: max(0.0, series[year]) for place, series in prices.items()}
    for _ in inputs.units:  # no chain without a loop is longer
        before = dict(costs)
        for plant in plants:
            emitted = [(name, ratios) for name, ratios in plant.outputs.items() if name in inputs.emissions]
            flows = (*plant.inputs.items(), *plant.flexible_inputs.items(), *emitted)
            # With an exponent above 1, the dearest unit is the last that the stock can give.
            exponent = min(max(1.0, plant.data["var_exp"][year]), _STEEPEST)
            cost = plant.data["var_par"][year] * exponent * max(1.0, plant.stock.get(year, 0.0)) ** (exponent - 1)
            cost += sum(r[year] * before.get((plant.region, name), 0) for name, r in flows)
            for name, ratios in plant.outputs.items():
                if name not in inputs.emissions and ratios[year] > plant.inputs.get(name, {}).get(year, 0.0):
                    place = (plant.destination, name)
                    costs[place] = max(costs.get(place, 0.0), cost / ratios[year])
        if costs == before:
            break
    return max(costs.values(), default=0.0)
