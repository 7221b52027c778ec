"""NEMO's version 2, the oldest that we open."""

from nemodb.migrations import steps
from nemodb.migrations.steps import ID, members, parameter, real, text

revision = "nemo_02"
down_revision = None

_SETS = "EMISSION FUEL MODE_OF_OPERATION REGION TECHNOLOGY TIMESLICE YEAR"
_SLICE_GROUP = members("order INTEGER", "multiplier REAL DEFAULT 1", key="name")

_PARAMETERS = {
    "l y": "YearSplit",
    "n f y": "NodalDistributionDemand",
    "n s y": "NodalDistributionStorageCapacity",
    "n t y": "NodalDistributionTechnologyCapacity",
    "r": "DepreciationMethod DiscountRate",
    "r e": "ModelPeriodEmissionLimit ModelPeriodExogenousEmission",
    "r e y": "AnnualEmissionLimit AnnualExogenousEmission EmissionsPenalty",
    "r f l y": "SpecifiedDemandProfile",
    "r f y": "AccumulatedAnnualDemand SpecifiedAnnualDemand",
    "r rr f y": "TradeRoute",
    "r s": "OperationalLifeStorage StorageLevelStart StorageMaxChargeRate StorageMaxDischargeRate",
    "r s y": """CapitalCostStorage MinStorageCharge ResidualStorageCapacity StorageFullLoadHours
        TotalAnnualMaxCapacityInvestmentStorage TotalAnnualMaxCapacityStorage
        TotalAnnualMinCapacityInvestmentStorage TotalAnnualMinCapacityStorage""",
    "r t": """CapacityToActivityUnit OperationalLife
        TotalTechnologyModelPeriodActivityLowerLimit TotalTechnologyModelPeriodActivityUpperLimit""",
    "r t e m y": "EmissionActivityRatio",
    "r t f m y": "InputActivityRatio OutputActivityRatio",
    "r t m y": "VariableCost",
    "r t s m": "TechnologyFromStorage TechnologyToStorage",
    "r t y": """CapacityOfOneTechnologyUnit CapitalCost FixedCost RETagTechnology ResidualCapacity
        TotalAnnualMaxCapacity TotalAnnualMaxCapacityInvestment TotalAnnualMinCapacity TotalAnnualMinCapacityInvestment
        TotalTechnologyAnnualActivityLowerLimit TotalTechnologyAnnualActivityUpperLimit""",
}

_OTHERS = {
    "TSGROUP1": _SLICE_GROUP,
    "TSGROUP2": _SLICE_GROUP,
    "LTsGroup": [ID, "l TEXT", "lorder INTEGER", *text("tg2 tg1")],
    "STORAGE": members("netzeroyear INTEGER DEFAULT 1", "netzerotg1 INTEGER DEFAULT 0", "netzerotg2 INTEGER DEFAULT 0"),
    "NODE": members("r TEXT"),
    "DefaultParams": [ID, "tablename TEXT UNIQUE ON CONFLICT REPLACE", "val REAL"],
    "TransmissionModelingEnabled": parameter("r f y", "type INTEGER DEFAULT 1"),
    "TransmissionLine": [
        "id TEXT NOT NULL PRIMARY KEY",
        *text("n1 n2 f"),
        *real("maxflow reactance"),
        "yconstruction INTEGER",
        *real("capitalcost fixedcost variablecost"),
        "operationallife INTEGER",
    ],
}

# Later versions change or drop these, so a file that lacks one must not be given it in this form.
_SHORT_LIVED = {
    "AvailabilityFactor": parameter("r t y"),
    "CapacityFactor": parameter("r t l y"),
    "REMinProductionTarget": parameter("r y"),
    "RETagFuel": parameter("r f y"),
    "ReserveMargin": parameter("r y"),
    "ReserveMarginTagFuel": parameter("r f y"),
    "ReserveMarginTagTechnology": parameter("r t y"),
    "TransmissionCapacityToActivityUnit": parameter("f"),
}


def upgrade() -> None:
    if not steps.columns("Version"):
        steps.create({"Version": ["version INTEGER NOT NULL PRIMARY KEY ON CONFLICT REPLACE"], **_SHORT_LIVED})
        steps.run("INSERT INTO Version VALUES (2)")
    steps.create({name: members() for name in _SETS.split()})
    steps.create({name: parameter(index) for index, names in _PARAMETERS.items() for name in names.split()})
    steps.create(_OTHERS)
