"""The sets and parameters of OSeMOSYS, and those of its forks that a scenario can express."""

import re
from typing import NamedTuple

from nemodb.formats.sheet import fold

NO_LIMIT = -1.0

SETS = {
    "r": "REGION",
    "t": "TECHNOLOGY",
    "f": "FUEL",
    "e": "EMISSION",
    "m": "MODE_OF_OPERATION",
    "l": "TIMESLICE",
    "y": "YEAR",
    "s": "STORAGE",
    "ls": "SEASON",
    "ld": "DAYTYPE",
    "lh": "DAILYTIMEBRACKET",
    "u": "UDC",
}
_SET_SPELLINGS = {fold(name): name for name in SETS.values()} | {"commodity": "FUEL"}


class Declared(NamedTuple):
    """`neutral` applies where the source lacks the parameter. `usual` is otoole's default, for one that states none."""

    name: str
    sets: tuple[str, ...]
    neutral: float
    usual: float


def _declare(index: str, names: str, neutral: float = 0.0, usual: float | None = None) -> list[Declared]:
    sets = tuple(SETS[column] for column in index.split())
    return [Declared(name, sets, neutral, neutral if usual is None else usual) for name in names.split()]


_STANDARD = (
    *_declare("l y", "YearSplit"),
    *_declare("r", "DiscountRate", 0.05),
    *_declare("r", "DepreciationMethod", 1),
    *_declare("r t", "DiscountRateIdv", 0.05),
    *_declare("r s", "DiscountRateStorage", 0.05),
    *_declare("r f y", "SpecifiedAnnualDemand AccumulatedAnnualDemand ReserveMarginTagFuel RETagFuel"),
    *_declare("r f l y", "SpecifiedDemandProfile"),
    *_declare("r r f y", "TradeRoute"),
    *_declare("r t", "CapacityToActivityUnit OperationalLife", 1),
    *_declare("r t l y", "CapacityFactor", 1),
    *_declare("r t y", "AvailabilityFactor", 1),
    *_declare("r t y", "ResidualCapacity CapitalCost FixedCost CapacityOfOneTechnologyUnit"),
    *_declare("r t f m y", "InputActivityRatio OutputActivityRatio"),
    *_declare("r t m y", "VariableCost"),
    *_declare("r t y", "TotalAnnualMaxCapacity TotalAnnualMaxCapacityInvestment", NO_LIMIT),
    *_declare("r t y", "TotalAnnualMinCapacity TotalAnnualMinCapacityInvestment"),
    *_declare("r t y", "TotalTechnologyAnnualActivityUpperLimit", NO_LIMIT),
    *_declare("r t y", "TotalTechnologyAnnualActivityLowerLimit"),
    *_declare("r t", "TotalTechnologyModelPeriodActivityUpperLimit", NO_LIMIT),
    *_declare("r t", "TotalTechnologyModelPeriodActivityLowerLimit"),
    *_declare("r t y", "ReserveMarginTagTechnology RETagTechnology"),
    *_declare("r y", "ReserveMargin", usual=1),
    *_declare("r y", "REMinProductionTarget"),
    *_declare("r t e m y", "EmissionActivityRatio"),
    *_declare("r e y", "EmissionsPenalty AnnualExogenousEmission"),
    *_declare("r e y", "AnnualEmissionLimit", NO_LIMIT),
    *_declare("r e", "ModelPeriodExogenousEmission"),
    *_declare("r e", "ModelPeriodEmissionLimit", NO_LIMIT),
    *_declare("l ls", "Conversionls"),
    *_declare("l ld", "Conversionld"),
    *_declare("l lh", "Conversionlh"),
    *_declare("lh y", "DaySplit", 0.00137),
    *_declare("ls ld y", "DaysInDayType", 7),
    *_declare("r t s m", "TechnologyToStorage TechnologyFromStorage"),
    *_declare("r s", "StorageLevelStart OperationalLifeStorage"),
    *_declare("r s", "StorageMaxChargeRate StorageMaxDischargeRate", NO_LIMIT, usual=0),
    *_declare("r s y", "MinStorageCharge CapitalCostStorage"),
    *_declare("r s y", "ResidualStorageCapacity", usual=999),
)
_OF_FORKS = (
    *_declare("r t m y", "TechnologyActivityByModeUpperLimit TechnologyActivityByModeLowerLimit"),
    *_declare("r t m y", "TechnologyActivityIncreaseByModeLimit TechnologyActivityDecreaseByModeLimit"),
    *_declare("r t f y", "InputToNewCapacityRatio InputToTotalCapacityRatio"),
    *_declare("r t u y", "UDCMultiplierTotalCapacity UDCMultiplierNewCapacity UDCMultiplierActivity"),
    *_declare("r u y", "UDCConstant"),
    *_declare("r u", "UDCTag", NO_LIMIT),
    *_declare("r t", "CapitalRecoveryFactor PvAnnuity"),
    *_declare("r s y", "StorageMaxCapacity", NO_LIMIT),
)
PARAMETERS = {declared.name: declared for declared in (*_STANDARD, *_OF_FORKS)}

# What earlier versions of OSeMOSYS and otoole index a parameter by.
OLDER_SETS = {"DiscountRate": ("REGION", "TECHNOLOGY"), "TradeRoute": ("REGION", "FUEL", "YEAR")}

# OSeMBE has a pair of these for each country, with its code in the name.
NATIONAL_PEAK = re.compile(r"YearlyPeak([A-Z]{2})")
_NATIONAL = {NATIONAL_PEAK: "r y", re.compile(r"[A-Z]{2}ReserveMarginTagTechnology"): "r t y"}

_SHEET_NAME_LENGTH = 31
_SPELLINGS = {
    fold(spelling): name
    for name in PARAMETERS
    for spelling in (name, name.replace("PeriodActivity", "PeriodAct")[:_SHEET_NAME_LENGTH])
}


def set_named(name: str) -> str | None:
    return _SET_SPELLINGS.get(fold(name))


def parameter_named(name: str) -> Declared | None:
    """The parameter of that name, in any letter case, or shortened to fit a sheet's tab."""
    if fold(name) in _SPELLINGS:
        return PARAMETERS[_SPELLINGS[fold(name)]]
    return next((_declare(index, name)[0] for pattern, index in _NATIONAL.items() if pattern.fullmatch(name)), None)
