"""Discounting, finance, salvage, subsidies and annuities."""

from tests.model.examples.base import TWO_YEARS, A, capital, discounted, example, stock

example("fixed cost of residual capacity", 20 + 10, stock("coal", 20), FixedCost=[(A, "coal", A, 1)])
example(
    "discounting", 20 + 10 / 1.1**0.5 + 20 / 1.1 + 10 / 1.1**1.5, capital("coal", 2), discounted(0.1), years=TWO_YEARS
)

LOAN = capital("coal", 1) | {
    "years": TWO_YEARS,
    "OperationalLife": [(A, "coal", 2)],
    "InterestRateTechnology": [(A, "coal", A, 0.1)],
}
YEARLY_INTEREST = 10 * (0.1 / (1 - 1.1**-2) - 1 / 2)
FINANCE = YEARLY_INTEREST * (1 / 1.05 + 1 / 1.05**2)
example(
    "finance",
    10 + FINANCE + 10 / 1.05**0.5 + 10 / 1.05**1.5,
    LOAN,
    discounted(0.05),
    results=[("vfinancecost", {}, FINANCE), ("vcapitalinvestment", {}, 10 + FINANCE)],
)
example("defect 8: finance without discounting", 10 + 2 * YEARLY_INTEREST + 20, LOAN)

LONG_LIFE = capital("coal", 2) | discounted(0.1) | {"OperationalLife": [(A, "coal", 3)]}
example(
    "sinking-fund salvage",
    20 - 20 * (1 - 0.1 / 0.331) / 1.1 + 10 / 1.1**0.5,
    LONG_LIFE,
    DepreciationMethod=[("R", 1)],
    results=[("vsalvagevalue", {}, 20 * (1 - 0.1 / 0.331))],
)
example("straight-line salvage", 20 - 20 * (2 / 3) / 1.1 + 10 / 1.1**0.5, LONG_LIFE)
example(
    "a life of 99999 years",
    20 - 20 / 1.1 + 10 / 1.1**0.5,
    capital("coal", 2),
    discounted(0.1),
    DepreciationMethod=[("R", 1)],
    OperationalLife=[(A, "coal", 99999)],
)

SUBSIDY = capital("coal", 5) | {"TechnologySubsidy": [(A, "coal", A, 3)]}
example("subsidy", 10 * 3, SUBSIDY, results=[("vsubsidybyregion", {}, 30)])
example("salvage is net of subsidy", 10 * (2 / 2 + 1), SUBSIDY, OperationalLife=[(A, "coal", 2)])
example("subsidy cap by technology", 4 * 3 + 6 * 4, SUBSIDY, MaxSubsidyPerTechnology=[("R", "coal", A, 12)])
example("subsidy cap by region", 4 * 3 + 6 * 4, SUBSIDY, MaxSubsidyPerRegion=[("R", A, 12)])
example(
    "subsidy cap by group",
    4 * 3 + 6 * 4,
    SUBSIDY,
    TECHNOLOGYGROUP=["g"],
    TTGroup=[("g", "coal")],
    MaxSubsidyPerTechnologyGroup=[("R", "g", A, 12)],
)

ANNUITY = {"Setting": [("cost_convention", "annuity")]}
example(
    "annuity",
    2 * 40 * 0.1 / (1 - 1.1**-4) + 20,
    ANNUITY,
    capital("coal", 4),
    years=TWO_YEARS,
    OperationalLife=[(A, "coal", 10)],
    EconomicLife=[(A, "coal", A, 4)],
    InterestRateTechnology=[(A, "coal", A, 0.1)],
)
example(
    "year weights",
    (200 / 20 + 10) * 1.5,
    ANNUITY,
    capital("coal", 20),
    years=(2020, 2030),
    OperationalLife=[(A, "coal", 20)],
    YearWeight=[("R", 2020, 1), ("R", 2030, 0.5)],
)

EXPORT = stock("export", 5) | {
    "TECHNOLOGY": ["export"],
    "InputActivityRatio": [(A, "export", "power", "run", A, 1)],
    "VariableCost": [(A, "export", "run", A, -2)],
}
example("a negative cost is no revenue", 10, EXPORT, results=[("vtotaltechnologyannualactivity", {"t": "export"}, 0)])
example("a negative cost as revenue", 15 - 10, EXPORT, Setting=[("negative_costs", "revenue")])
