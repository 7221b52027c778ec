"""Seeded small scenarios that mix the features at random."""

import random

from tests.support import Case

A = "all"


def random_system(path, seed):
    """Fuel chains, plants that are often alike, storage, trade and policy. A dear backstop keeps it feasible."""
    rng = random.Random(seed)
    regions, years = ["R", "S"][: rng.randint(1, 2)], rng.choice([[2020], [2020, 2021, 2022], [2020, 2022, 2025]])
    slices = [f"s{i}" for i in range(rng.randint(2, 4))]

    def shares():
        weights = [rng.uniform(0.5, 2) for _ in slices]
        return [weight / sum(weights) for weight in weights]

    case = Case(path).add(
        REGION=regions,
        YEAR=years,
        TIMESLICE=slices,
        FUEL=["power", "gas", "crude", "oil", "travel"],
        MODE_OF_OPERATION=["run", "other"],
        EMISSION=["co2"],
        YearSplit=[(name, A, share) for name, share in zip(slices, shares(), strict=True)],
        SpecifiedDemandProfile=[
            (r, "power", name, A, share) for r in regions for name, share in zip(slices, shares(), strict=True)
        ],
        SpecifiedAnnualDemand=[(r, "power", y, rng.uniform(5, 15)) for r in regions for y in years],
        AccumulatedAnnualDemand=[(r, "travel", y, rng.uniform(1, 4)) for r in regions for y in years],
        DiscountRate=[(A, rng.choice([0, 0.08]))],
        EmissionsPenalty=[(A, "co2", A, rng.choice([0, 1]))],
    )

    def technology(t, output, cost, source=None, ratio=1, **tables):
        case.add(
            TECHNOLOGY=[t],
            OutputActivityRatio=[(A, t, output, "run", A, 1)],
            InputActivityRatio=[(A, t, source, "run", A, ratio)] if source else [],
            VariableCost=[(A, t, "run", A, cost)],
            OperationalLife=[(A, t, rng.choice([1, 2, 8]))],
            **{table: [(A, t, *row) for row in rows] for table, rows in tables.items()},
        )

    def sometimes(chance, *rows):
        return list(rows) if rng.random() < chance else []

    technology("backstop", "power", 60)
    technology("import", "gas", 3, AvailabilityFactor=sometimes(0.5, (slices[0], A, rng.choice([0, 0.5]))))
    technology(
        "well",
        "gas",
        1,
        TotalTechnologyAnnualActivityUpperLimit=[(A, rng.uniform(1, 9))],
        CapitalCost=sometimes(0.3, (A, 1)),
    )
    technology(
        "tanker",
        "crude",
        1,
        EmissionActivityRatio=[("co2", "run", A, 0.3)],
        MaximumAnnualUtilization=sometimes(0.5, (A, 0.7)),
    )
    technology(
        "refinery", "oil", 0.5, "crude", 1.2, TotalAnnualMaxCapacity=sometimes(0.5, (A, rng.choice([12, 99999])))
    )
    technology("car", "travel", 1, "oil", CapitalCost=[(A, 2)], AvailabilityFactor=[(slices[0], A, 0.3)])
    technology("train", "travel", 3, "power", CapitalCost=[(A, 1)])
    for number in range(4):
        technology(
            f"turbine{number}",
            "power",
            rng.choice([0.5, 0.5, 1]),
            rng.choice(["gas", "gas", "oil"]),
            2,
            CapitalCost=[(A, rng.uniform(1, 5))],
            FixedCost=[(A, rng.uniform(0, 1))],
            TotalAnnualMaxCapacity=[(A, rng.uniform(2, 6))],
            TotalAnnualMaxCapacityInvestment=sometimes(0.3, (A, 0)),
            ResidualCapacity=sometimes(0.5, (A, rng.uniform(0, 2))),
            MaximumAnnualUtilization=sometimes(0.3, (A, 0.8)),
            TotalTechnologyAnnualActivityUpperLimit=sometimes(0.4, (A, rng.choice([2, 99999]))),
        )
    technology("solar", "power", 0, CapitalCost=[(A, 2)], AvailabilityFactor=[(slices[-1], A, 0), (slices[0], A, 0.6)])
    technology(
        "wind",
        "power",
        0,
        CapitalCost=[(A, rng.uniform(3, 9))],
        AvailabilityFactor=[(name, A, rng.random()) for name in slices],
    )
    case.add(
        TradeRoute=sometimes(0.5 * (len(regions) > 1), ("R", "S", rng.choice(["power", "gas"]), A, 1)),
        AnnualEmissionLimit=sometimes(0.3, (A, "co2", A, 2)),
        MinShareProduction=sometimes(0.2, (A, "turbine0", "power", A, 0.05)),
        REMinProductionTarget=sometimes(0.3, (A, "power", A, 0.2)),
        RETagTechnology=[(A, "wind", A, 1), (A, "backstop", A, 1), *sometimes(0.5, (A, "turbine1", A, 0.5))],
    )
    if rng.random() < 0.5:
        technology("battery", "power", 0, CapitalCost=[(A, 0.2)])
        case.add(
            STORAGE=["cells"],
            InputActivityRatio=[(A, "battery", "power", "other", A, 1.1)],
            TechnologyToStorage=[(A, "battery", "cells", "other", 1)],
            TechnologyFromStorage=[(A, "battery", "cells", "run", 1)],
            CapitalCostStorage=[(A, "cells", A, 1)],
        )
    return case
