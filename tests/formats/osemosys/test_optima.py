"""Imported models have OSeMOSYS's optimum: small ones worked out by hand, and the published cases."""

import json

import pytest
from pytest import approx

import nemodb
from tests.support import reference

# One year with a demand for 10, spread evenly. `cheap` makes it at 1 a unit and `dear` at 5. Nothing is discounted.
BASE = {
    "set REGION": "R",
    "set YEAR": "2020",
    "set TIMESLICE": "day night",
    "set FUEL": "power heat",
    "set TECHNOLOGY": "cheap dear",
    "set MODE_OF_OPERATION": "1 2",
    "set EMISSION": "co2",
    "YearSplit": "default 0.5",
    "DiscountRate": "default 0",
    "SpecifiedAnnualDemand": "R power 2020 10",
    "SpecifiedDemandProfile": "default 0.5",
    "OutputActivityRatio": "[R,*,power,1,2020] cheap 1 dear 1",
    "VariableCost": "[R,*,1,2020] cheap 1 dear 5",
}
TWO_YEARS = {
    "set YEAR": "2020 2021",
    "SpecifiedAnnualDemand": "[R,power,*] 2020 10 2021 10",
    "OutputActivityRatio": "[R,*,power,1,*]: 2020 2021 := cheap 1 1 dear 1 1",
    "VariableCost": "[R,*,1,*]: 2020 2021 := cheap 1 1 dear 5 5",
}
# `cheap` also makes half a unit of heat.
WITH_HEAT = {"OutputActivityRatio": BASE["OutputActivityRatio"] + " [R,cheap,heat,1,2020] 0.5"}
TWO_REGIONS = {
    "set REGION": "R S",
    "OutputActivityRatio": "[*,*,power,1,2020] S cheap 1 R dear 1",
    "VariableCost": "[*,*,1,2020] S cheap 1 R dear 5",
}
# `cheap` runs by day only. `dear` charges a storage in mode 2, and `out` discharges it. A day lasts 0.2 years.
STORAGE = {
    "set TECHNOLOGY": "cheap dear out",
    "set STORAGE": "tank",
    "set SEASON": "1",
    "set DAYTYPE": "1",
    "set DAILYTIMEBRACKET": "2 1",
    "Conversionls": "default 1",
    "Conversionld": "default 1",
    "Conversionlh": "day 1 1 night 2 1",
    "DaySplit": "default 0.1",
    "CapacityFactor": "R cheap night 2020 0",
    "OutputActivityRatio": BASE["OutputActivityRatio"] + " out 1",
    "InputActivityRatio": "R dear power 2 2020 1",
    "TechnologyToStorage": "R dear tank 2 1",
    "TechnologyFromStorage": "R out tank 1 1",
    "OperationalLifeStorage": "default 1",
    "CapitalCostStorage": "default 3",
}


def optimum(folder, changes, **options):
    lines = []
    for name, body in {**BASE, **changes}.items():
        lines.append(f"{name} := {body};" if name.startswith("set") else f"param {name} {body};")
    (folder / "model.txt").write_text("\n".join(lines))
    nemodb.import_scenario("osemosys", folder / "model.txt", folder / "model.sqlite", replace=True, **options)
    run = nemodb.solve(folder / "model.sqlite")
    assert run.status == "optimal", run.message
    return run.objective


CASES = {
    "plain": ({}, 10),
    "-1 lifts a finite default": ({"TotalAnnualMaxCapacity": "default 4 R dear 2020 -1"}, 4 + 6 * 5),
    "a default cost": ({"FixedCost": "default 2"}, 10 + 20),
    # Capacity 10 could make 10 by day and 5 by night, 7.5 in all, of which 0.8 is 6.
    "yearly availability": (
        {
            "TotalAnnualMaxCapacity": "R cheap 2020 10",
            "CapacityFactor": "R cheap night 2020 0.5",
            "AvailabilityFactor": "[R,*,2020] cheap 0.8 dear 1.2",
        },
        6 + 4 * 5,
    ),
    "accumulated demand includes the specified": ({"AccumulatedAnnualDemand": "R power 2020 12"}, 12),
    "reserve margin for one fuel": (
        {
            "ReserveMargin": "default 1.2",
            "ReserveMarginTagFuel": "R power 2020 1",
            "ReserveMarginTagTechnology": "R dear 2020 0.5",
            "CapitalCost": "R dear 2020 1",
        },
        10 + 24,
    ),
    "reserve margin for two fuels, below 1": (
        {
            **WITH_HEAT,
            "ReserveMargin": "default 0.8",
            "ReserveMarginTagFuel": "default 1",
            "ReserveMarginTagTechnology": "R dear 2020 1",
            "CapacityToActivityUnit": "R dear 2",
            "CapitalCost": "R dear 2020 1",
        },
        10 + 0.8 * 15 / 2,
    ),
    "reserve margin without a fuel": ({"ReserveMargin": "default 2", "CapitalCost": "default 1"}, 20),
    "renewable target": (
        {"REMinProductionTarget": "default 0.3", "RETagFuel": "R power 2020 1", "RETagTechnology": "R dear 2020 1"},
        7 + 3 * 5,
    ),
    # 2 of `dear` make 2 power and 1 heat, which is 0.3 of the 10 power.
    "renewable target counts every output": (
        {
            "OutputActivityRatio": BASE["OutputActivityRatio"] + " [R,dear,heat,1,2020] 0.5",
            "REMinProductionTarget": "default 0.3",
            "RETagFuel": "R power 2020 1",
            "RETagTechnology": "R dear 2020 1",
        },
        8 + 2 * 5,
    ),
    # At 25%, 1 is paid off by two payments of 1 / 1.8, which are not discounted.
    "own discount rate": (
        {
            **TWO_YEARS,
            "CapitalCost": "[R,cheap,*] 2020 1 2021 9",
            "OperationalLife": "default 2",
            "DiscountRateIdv": "R cheap 0.25",
        },
        20 + 10 * 2 / 1.8,
    ),
    "own discount rate is the region's by default": (
        {"DiscountRate": "R 0.21", "CapitalCost": "R cheap 2020 1", "DiscountRateIdv": "R dear 0.5"},
        10 / 1.1 + 10,
    ),
    "trade": ({**TWO_REGIONS, "TradeRoute": "[*,*,power,2020] R S 1 S R 1"}, 10),
    "a route one way is free supply": (
        {**TWO_REGIONS, "TradeRoute": "R S power 2020 1", "FixedCost": "default 1", "VariableCost": "default 1"},
        0,
    ),
    "a route the other way is no trade": ({**TWO_REGIONS, "TradeRoute": "S R power 2020 1"}, 50),
    "negative cost": ({"VariableCost": "R cheap 1 2020 -1", "TotalAnnualMaxCapacity": "default 12"}, -12),
    # `dear` removes 1 a unit and `cheap` emits 1.
    "negative emissions": (
        {"EmissionActivityRatio": "[R,*,co2,1,2020] cheap 1 dear -1", "AnnualEmissionLimit": "default 0"},
        5 + 25,
    ),
    "yearly exogenous emissions leave the overall limit alone": (
        {
            "EmissionActivityRatio": "R cheap co2 1 2020 1",
            "ModelPeriodEmissionLimit": "default 8",
            "ModelPeriodExogenousEmission": "default 1",
            "AnnualExogenousEmission": "default 4",
        },
        7 + 3 * 5,
    ),
    "a mode with only an emission": (
        {
            "EmissionActivityRatio": "[R,*,co2,*,2020] cheap 1 1 dear 2 -1",
            "VariableCost": BASE["VariableCost"] + " [R,dear,2,2020] 2",
            "AnnualEmissionLimit": "default 0",
        },
        10 + 20,
    ),
    "a lower limit in a year without ratios": (
        {
            **TWO_YEARS,
            "OutputActivityRatio": "[R,*,power,1,*]: 2020 2021 := cheap 1 1 dear 1 0",
            "TotalTechnologyAnnualActivityLowerLimit": "R dear 2021 2",
        },
        20 + 10,
    ),
    "years in a gap cost nothing": (
        {name: body.replace("2021", "2025") for name, body in TWO_YEARS.items()}
        | {
            "FixedCost": "default 1",
            "CapitalCost": "default 2",
            "OperationalLife": "default 3",
            "DepreciationMethod": "R 2",
        },
        20 + 20 + 20 + 20 / 3,
    ),
    # Charging at a rate of 10 for 0.1 years takes a capacity of 1.
    "storage": (STORAGE, 10 + 3),
    "storage rate limit": ({**STORAGE, "StorageMaxChargeRate": "default 4"}, 7 + 0.4 * 3 + 3 * 5),
    "storage coefficient": ({**STORAGE, "TechnologyFromStorage": "R out tank 1 2"}, 15 + 6),
    "storage filled by a mode without fuels": (
        {
            **STORAGE,
            "InputActivityRatio": "",
            "StorageMaxChargeRate": "default 10",
            "CapacityFactor": "[R,*,night,2020] cheap 0 dear 0",
        },
        5 + 3,
    ),
    # Half of its cost is left after the year, and comes back discounted at 50%.
    "storage's own discount rate": (
        {
            **STORAGE,
            "OperationalLifeStorage": "default 2",
            "DepreciationMethod": "R 2",
            "DiscountRateStorage": "R tank 0.5",
        },
        10 + 3 * (1 - 0.5 / 1.5),
    ),
    "storage without a calendar is not tracked": ({**STORAGE, "Conversionlh": ""}, 0),
    "limit on the only mode": ({"TechnologyActivityByModeUpperLimit": "default 0 R cheap 1 2020 6"}, 6 + 4 * 5),
    "limits on one of two modes": (
        {
            "OutputActivityRatio": "[R,cheap,power,*,2020] 1 1 2 1 [R,dear,power,*,2020] 1 1 2 1",
            "VariableCost": "[R,*,*,2020]: 1 2 := cheap 1 2 dear 5 6",
            "TechnologyActivityByModeUpperLimit": "default 99 R cheap 1 2020 6",
            "TechnologyActivityByModeLowerLimit": "R dear 2 2020 1",
        },
        6 + 3 * 2 + 6,
    ),
    "limit on increase": (
        {
            **TWO_YEARS,
            "TotalAnnualMaxCapacity": "R cheap 2020 4",
            "TechnologyActivityIncreaseByModeLimit": "R cheap 1 2020 0.5",
        },
        (4 + 30) + (6 + 20),
    ),
    "limit on decrease": (
        {
            **TWO_YEARS,
            "TotalAnnualMaxCapacity": "R cheap 2020 0",
            "TechnologyActivityDecreaseByModeLimit": "R dear 1 2020 0.4",
        },
        50 + (4 + 30),
    ),
    "user-defined constraints": (
        {
            "set UDC": "cap off",
            "UDCTag": "default -1 R cap 0",
            "UDCConstant": "R cap 2020 12",
            "UDCMultiplierActivity": "[R,cheap,*,2020] cap 1 off 1",
            "UDCMultiplierTotalCapacity": "R cheap cap 2020 1.5",
            "UDCMultiplierNewCapacity": "R cheap cap 2020 0.5",
        },
        4 + 6 * 5,
    ),
    # Each unit of `cheap` takes half a unit of heat, which `dear` makes at 2.
    "fuel for capacity": (
        {
            "OutputActivityRatio": BASE["OutputActivityRatio"] + " [R,dear,heat,2,2020] 1",
            "VariableCost": BASE["VariableCost"] + " [R,dear,2,2020] 2",
            "InputToNewCapacityRatio": "R cheap heat 2020 0.2",
            "InputToTotalCapacityRatio": "R cheap heat 2020 0.3",
            "AccumulatedAnnualDemand": "R heat 2020 1",
        },
        10 + 6 * 2,
    ),
    "factors worked out beforehand": (
        {"CapitalCost": "default 1", "CapitalRecoveryFactor": "default 0.5", "PvAnnuity": "default 3"},
        10 + 15,
    ),
    "national peak": (
        {
            "ReserveMargin": "default 1.5",
            "YearlyPeakSE": "R 2020 20",
            "SEReserveMarginTagTechnology": "R dear 2020 1",
            "CapitalCost": "R dear 2020 1",
        },
        10 + 30,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_optimum_by_hand(tmp_path, name):
    changes, expected = CASES[name]
    assert optimum(tmp_path, changes) == approx(expected, abs=1e-6)


def test_negative_penalties_only_on_request(tmp_path):
    changes = {
        "EmissionActivityRatio": "R dear co2 1 2020 -1",
        "EmissionsPenalty": "default 7",
        "TotalAnnualMaxCapacity": "default 10",
    }
    assert optimum(tmp_path, changes) == approx(10)
    assert optimum(tmp_path, changes, negative_penalties=True) == approx(-20)


@pytest.mark.parametrize(
    "name",
    [
        "utopia",
        "simplicity",
        "simplicity-excel",
        *(pytest.param(name, marks=pytest.mark.slow) for name in ("sweden", "kenya")),
    ],
)
def test_published_optimum(tmp_path, name):
    cases = {case["name"]: case for case in json.loads(reference("osemosys/cases.json").read_text())}
    nemodb.import_scenario("osemosys", reference(f"osemosys/{cases[name]['path']}"), tmp_path / "model.sqlite")
    run = nemodb.solve(tmp_path / "model.sqlite")
    assert run.status == "optimal"
    assert run.objective == approx(cases[name]["objective"], rel=1e-6)
