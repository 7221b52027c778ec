"""Turns OSeMOSYS's parameters into a scenario's tables."""

from itertools import pairwise, product

from nemodb.formats.draft import Draft
from nemodb.formats.osemosys import finance, forks, modes, policy, storage, trade
from nemodb.formats.osemosys.data import Data
from nemodb.formats.osemosys.target import Target, listing
from nemodb.formats.osemosys.vocabulary import NO_LIMIT

_SETS = ("REGION", "YEAR", "TIMESLICE", "FUEL", "TECHNOLOGY", "MODE_OF_OPERATION", "EMISSION")
_SAME = (
    "YearSplit",
    "DiscountRate",
    "DepreciationMethod",
    "SpecifiedAnnualDemand",
    "SpecifiedDemandProfile",
    "CapacityToActivityUnit",
    "OperationalLife",
    "ResidualCapacity",
    "CapacityOfOneTechnologyUnit",
    "FixedCost",
    "InputActivityRatio",
    "OutputActivityRatio",
    "VariableCost",
    "EmissionActivityRatio",
    "EmissionsPenalty",
    "AnnualExogenousEmission",
    "ModelPeriodExogenousEmission",
)
_UPPER_LIMITS = (
    "TotalAnnualMaxCapacity",
    "TotalAnnualMaxCapacityInvestment",
    "TotalTechnologyAnnualActivityUpperLimit",
    "TotalTechnologyModelPeriodActivityUpperLimit",
    "AnnualEmissionLimit",
    "ModelPeriodEmissionLimit",
)
_LOWER_LIMITS = (
    "TotalAnnualMinCapacity",
    "TotalAnnualMinCapacityInvestment",
    "TotalTechnologyAnnualActivityLowerLimit",
    "TotalTechnologyModelPeriodActivityLowerLimit",
)
# What a year in a gap shares with the year before it.
_CARRIED_OVER = ("YearSplit", "ResidualStorageCapacity", "CapitalCostStorage", "MinStorageCharge")


def convert(data: Data, draft: Draft, negative_penalties: bool) -> None:
    target = Target(data, draft)
    # These first steps change the data, which the later ones then write.
    _fill_gaps(target)
    trade.convert_routes(target)
    modes.find_modes(target)
    forks.convert_forks(target)
    policy.convert_policy(target, negative_penalties)

    for name in _SETS:
        draft.extend(name, data.sets[name])
    for name in _SAME:
        target.copy(name)
    for name in _UPPER_LIMITS:
        target.copy_upper_limit(name)
    for name in _LOWER_LIMITS:
        _lower_limit(target, name)
    _availability(target)
    _accumulated_demand(target)
    finance.convert_capital_cost(target)
    storage.convert_storage(target)
    draft.setting("negative_costs", "revenue")
    draft.mapped(", ".join(sorted(target.copied)), f"keep their names. An upper limit of {NO_LIMIT:g} has no row.")


def _fill_gaps(target: Target) -> None:
    """OSeMOSYS leaves out the years that YEAR lacks, where a scenario would interpolate them."""
    data = target.data
    gaps = {y: before for before, after in pairwise(target.years) for y in range(before + 1, after)}
    for y, before in gaps.items():
        data.add_member("YEAR", y)
        data["TotalAnnualMaxCapacityInvestment"].entries.update({(r, t, y): 0 for r, t in data.each("r", "t")})
        for name in _CARRIED_OVER:
            values = data[name]
            values.entries.update({(*key, y): values(*key, before) for key in product(*values.members[:-1])})
    data.sets["YEAR"].sort()
    if gaps:
        message = f"lacks {listing(gaps)}. As in OSeMOSYS, they have no demand, investment or cost."
        target.draft.mapped("YEAR", message)


def _lower_limit(target: Target, name: str) -> None:
    values = target.data[name]
    default = values.default if values.default > 0 else None
    target.write(name, ((key, max(val, 0)) for key, val in values.entries.items() if val > 0 or default), default)
    target.report(name)


def _availability(target: Target) -> None:
    target.copy("CapacityFactor", "AvailabilityFactor")
    yearly = target.data["AvailabilityFactor"]
    default = yearly.default if yearly.default < 1 else None
    limited = {key[:2] for key, val in yearly.entries.items() if val < 1 or default is not None}
    entries = ((key, min(val, 1)) for key, val in yearly.entries.items() if key[:2] in limited)
    target.write("MaximumAnnualUtilization", entries, default)
    target.report("AvailabilityFactor", "MaximumAnnualUtilization")


def _accumulated_demand(target: Target) -> None:
    """In OSeMOSYS, what serves the specified demand counts towards the accumulated demand too."""
    data, rest, lowered = target.data, {}, []
    for (r, f, y), val in data["AccumulatedAnnualDemand"].other_than():
        shares = sum(data["SpecifiedDemandProfile"](r, f, l, y) for l in data.sets["TIMESLICE"])
        specified = data["SpecifiedAnnualDemand"](r, f, y) * shares
        if specified:
            lowered.append(f)
        if val > specified:
            rest[r, f, y] = val - specified
    target.write("AccumulatedAnnualDemand", rest.items())
    if lowered:
        message = "includes the specified demand in OSeMOSYS, so only the excess is AccumulatedAnnualDemand here."
        target.draft.mapped(f"AccumulatedAnnualDemand of {listing(lowered)}", message)
    target.report("AccumulatedAnnualDemand")
