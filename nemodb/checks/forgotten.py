"""Facts that a technology usually has and that were left out: its life, its cost, its emissions."""

import math

from nemodb.checks.inspection import Inspection, is_default
from nemodb.checks.learning import cluster_members
from nemodb.checks.storage import linked_modes
from nemodb.checks.vocabulary import BACKSTOP, CLEAN, FOSSIL, words
from nemodb.checks.wording import likewise, listing
from nemodb.query.tree import Key, Member

EMISSION_RATIOS = ("EmissionActivityRatio", "EmissionActivityRatioByVintage")


def priced_years(data: Inspection, r: Member, t: Member) -> list[int]:
    """The modelled years in which the technology can be built, at a price."""
    learns = bool(data["TL_SC0"](r, t))
    return [y for y in data.years if (learns or data["CapitalCost"](r, t, y) > 0) and data.bounds.can_build(r, t, y)]


def _lasts_a_year_by_default(data: Inspection, table: str, r: Member, member: Member) -> bool:
    life = data[table].source(r, member)
    return is_default(life) and life.val == data[table].table.initial


def _report_lives(data: Inspection, table: str, sites: list[Key], price: str) -> None:
    if sites and data.intact(table):
        r, member = sites[0]
        message = (
            f"{member!r} in {r!r} has {price} but no row in {table}, so it lasts the default of 1 year and is "
            "paid for again every year. Add its life, or a life of 1 if its cost is a yearly one."
            f"{likewise(m for _, m in sites)}"
        )
        data.report("warning", "missing-life", table, message)


def lives(data: Inspection) -> None:
    clusters = cluster_members(data)
    paying_for_a_key = {site for members in clusters.values() for site in members}
    plants = []
    for r, t in dict.fromkeys([*data.scenario.couplings, *clusters]):
        if _lasts_a_year_by_default(data, "OperationalLife", r, t) and not BACKSTOP.search(
            words(data.scenario, "TECHNOLOGY", t)
        ):
            buildable = [y for y in data.years if data.bounds.can_build(r, t, y)] if (r, t) in paying_for_a_key else []
            years = buildable or priced_years(data, r, t)
            if any(is_default(data["OperationalLifeByVintage"].source(r, t, y)) for y in years):
                plants.append((r, t))
    _report_lives(data, "OperationalLife", plants, "a cost of building")
    stores = [
        (r, s)
        for r, s in linked_modes(data)
        if _lasts_a_year_by_default(data, "OperationalLifeStorage", r, s)
        and any(data["CapitalCostStorage"](r, s, y) > 0 for y in data.years)
    ]
    _report_lives(data, "OperationalLifeStorage", stores, "a CapitalCostStorage")


def _sets_power(data: Inspection, r: Member, s: Member, y: int) -> bool:
    """Whether the price of a storage pays for the power of its technology too."""
    return bool(data["StorageFullLoadHours"](r, s, y) and data["CapitalCostStorage"](r, s, y))


def free_plants(data: Inspection) -> None:
    """A source of fuel or a grid often needs no investment. A plant with a rival that has a price does."""
    costs = ("CapitalCost", "FixedCost", "VariableCost", "TL_SC0")
    if not data.knows_processes or not data.intact(*costs):
        return
    y, clusters = data.years[-1], cluster_members(data)
    costed = {site for table in ("CapitalCost", "FixedCost") for site in data[table].support("r", "t", zeros=True)}
    costed.update(data["TL_SC0"].support("r", "t"), *clusters.values())
    # A cost in another region only is a gap in its rows, which has a warning of its own.
    costed.update((r, t) for t in {t for _, t in costed} for r in data.scenario.tree("r").leaves)
    costed.update(
        site for table in ("Capacity", "NewCapacity") for site in data[f"UserConstraint{table}"].support("r", "t")
    )
    has_running_cost = {
        site for suffix in ("", "BySlice", "ByVintage") for site in data[f"VariableCost{suffix}"].support("r", "t")
    }
    with_price = {
        (mode.target, f): mode.t
        for mode in data.modes.in_year(y)
        if data["CapitalCost"](mode.r, mode.t, y) > 0
        for f in mode.outputs
    }
    priced_stores = {s for (s,) in data["CapitalCostStorage"].support("s")}
    free = []
    for mode in data.modes.in_year(y):
        r, t = mode.r, mode.t
        if (r, t) in costed or math.isfinite(data.bounds.capacity(data.resolution.built_in(r, t), t, y).val):
            continue
        if data.bounds.type(t) == "unlimited" or math.isfinite(data.bounds.activity_limit(r, t, y).val):
            continue
        has_life = (
            not is_default(life := data["OperationalLife"].source(r, t))
            and (life.val or 0) > 1
            and any(row.key["t"] == t for row in life.rows)
        )
        if mode.discharges:
            looks_like_plant = not any(_sets_power(data, r, s, y) for s in mode.discharges) and (
                has_life or priced_stores.isdisjoint(mode.discharges)
            )
        else:
            has_rival = any((mode.target, f) in with_price for f in mode.outputs)
            looks_like_plant = has_rival and (has_life or ((r, t) not in has_running_cost and not mode.inputs))
        if looks_like_plant:
            free.append((r, t))
    if free:
        r, t = free[0]
        message = (
            f"{t!r} in {r!r} has no CapitalCost, no FixedCost and no limit, so any amount of it can be built for free. "
            f"Add its CapitalCost, or a cost of 0 if it is meant to be free.{likewise(t for _, t in free)}"
        )
        data.report("warning", "free-capacity", "CapitalCost", message)


def _counted_fuels(data: Inspection, y: int, with_factor: set[Key]) -> set[Member]:
    """The fuels whose emissions are counted where they are supplied, or further upstream."""
    modes, counted = list(data.modes.in_year(y)), set[Member]()
    fuels = data.scenario.tree("f")
    while True:
        upstream = (mode for mode in modes if (mode.r, mode.t) in with_factor or not counted.isdisjoint(mode.inputs))
        found = {above for mode in upstream for f in mode.outputs for above in fuels.lineage(f)}
        if found <= counted:
            return counted
        counted |= found


def emission_factors(data: Inspection) -> None:
    """Under a cap or a price on emissions, a plant that burns fossil fuel and emits nothing gets a free pass."""
    policies = [
        name for name in ("AnnualEmissionLimit", "ModelPeriodEmissionLimit", "EmissionsPenalty") if data[name].values
    ]
    with_factor = {site for table in EMISSION_RATIOS for site in data[table].support("r", "t", zeros=True)}
    if not policies or not with_factor or not data.knows_processes or not data.intact(*EMISSION_RATIOS):
        return

    def is_fossil(table: str, member: Member) -> bool:
        text = words(data.scenario, table, member)
        return bool(FOSSIL.search(text)) and not CLEAN.search(text)

    y = data.years[-1]
    counted, found = _counted_fuels(data, y, with_factor), []
    burnt = {f for mode in data.modes.in_year(y) if (mode.r, mode.t) in with_factor for f in mode.inputs}
    for mode in data.modes.in_year(y):
        if (
            (mode.r, mode.t) in with_factor
            or not mode.outputs
            or mode.discharges
            or not counted.isdisjoint(mode.inputs)
        ):
            continue
        burns = any(is_fossil("FUEL", f) for f in mode.inputs) if mode.inputs else is_fossil("TECHNOLOGY", mode.t)
        passes_on = any((f in burnt and f not in counted) or is_fossil("FUEL", f) for f in mode.outputs)
        if burns and not passes_on and data.bounds.can_run(mode.r, mode.t, y):
            found.append(mode)
    if found:
        mode = found[0]
        what = f"uses {listing(list(mode.inputs))}" if mode.inputs else "seems to burn fossil fuel"
        message = (
            f"{mode.t!r} in {mode.r!r} {what}, but has no EmissionActivityRatio, so it escapes "
            f"{listing(policies, quoted=False)}. Add its emission per unit of activity, or 0 if it has none."
            f"{likewise(mode.t for mode in found)}"
        )
        data.report("warning", "missing-emission", "EmissionActivityRatio", message)


CHECKS = (lives, free_plants, emission_factors)
