"""Lives, costs, emission factors and units that were left out, and limits on what nothing does."""

import pytest
from pytest import approx

from nemodb.checks.units import yearly_energy
from nemodb.tables import PARAMETERS
from nemodb.tables.declare import Kind
from tests.checks.findings import findings, only, said

A = "all"
CURVE = {"TL_SC0": 100, "TL_CCAP0": 4, "TL_CCAPM": 6400, "TL_PRAT": 0.8, "TL_SEG": 3}


def learning(case, t):
    return case.add(**{table: [(A, t, val)] for table, val in CURVE.items()})


@pytest.mark.parametrize(
    "cure",
    [
        {"OperationalLife": [("R", "solar", 1)]},
        {"DefaultParams": [("OperationalLife", 25)]},
        {"OperationalLifeByVintage": [("R", "solar", A, 25)]},
        {"TechnologyType": [("solar", "stock")]},
    ],
)
def test_a_priced_plant_without_a_life(town, cure):
    town.sql("DELETE FROM OperationalLife WHERE t = 'solar'")
    only(town, "warning", "missing-life", "'solar'", "OperationalLife")
    assert findings(town.add(**cure)) == []


@pytest.mark.parametrize(
    "cure",
    [
        {"OutputActivityRatio": [(A, "pipeline", "gas", "run", A, 1)]},
        {"AccumulatedAnnualDemand": [(A, "gas", A, -5)]},
        {"OutputActivityRatio": [(A, "turbine", "power", "fill", A, 1)]},
        {
            "FUEL": [("biogas", "", 0)],
            "SetTree": [("FUEL", "biogas", "gas")],
            "OutputActivityRatio": [(A, "pipeline", "biogas", "run", A, 1)],
        },
    ],
)
def test_a_plant_whose_fuel_nothing_produces(town, cure):
    town.sql("DELETE FROM OutputActivityRatio WHERE f = 'gas'")
    only(town, "warning", "missing-supply", "'turbine'", "'gas'")
    assert said(town.add(**cure), "missing-supply") == ""


def test_a_missing_fuel_that_leaves_demand_unserved_is_reported_once(town):
    town.sql("DELETE FROM OutputActivityRatio WHERE t <> 'turbine'")
    assert [problem.code for problem in town.problems() if "'gas'" in problem.message] == ["no-supply"]


def test_a_storage_without_a_life(battery):
    battery.sql("DELETE FROM OperationalLifeStorage")
    only(battery, "warning", "missing-life", "'cells'", "OperationalLifeStorage")


def test_both_sides_of_a_cluster_need_a_life(town):
    learning(town.add(TECHNOLOGY=["blades"], TL_CLUSTER=[("R", "blades", "pipeline", 1)]), "blades")
    only(town, "warning", "missing-life", "'blades'", "'pipeline'")


@pytest.mark.parametrize(
    "cure",
    [
        {"CapitalCost": [("R", "solar", A, 0)]},
        {"FixedCost": [("R", "solar", A, 9)]},
        {"TotalAnnualMaxCapacity": [("R", "solar", A, 9)]},
    ],
)
def test_a_plant_without_a_cost(town, cure):
    town.sql("DELETE FROM CapitalCost WHERE t = 'solar'")
    only(town, "warning", "free-capacity", "'solar'")
    assert findings(town.add(**cure)) == []


def test_an_import_needs_no_investment(town):
    town.add(TECHNOLOGY=["import"], OutputActivityRatio=[(A, "import", "power", "run", A, 1)])
    assert findings(town.add(VariableCost=[(A, "import", "run", A, 90)])) == []


@pytest.mark.parametrize("edit", ["DELETE FROM CapitalCostStorage", "DELETE FROM CapitalCost WHERE t = 'battery'"])
def test_a_battery_needs_both_costs_unless_its_size_follows_its_power(battery, edit):
    battery.sql(edit)
    only(battery, "warning", "free-capacity")
    assert findings(battery.add(StorageFullLoadHours=[("R", "cells", A, 4)])) == []


def test_a_fossil_plant_without_emissions_matters_under_a_cap(town):
    town.add(TECHNOLOGY=["diesel"], OutputActivityRatio=[(A, "diesel", "power", "run", A, 1)])
    assert findings(town.add(VariableCost=[(A, "diesel", "run", A, 200)])) == []
    only(town.add(AnnualEmissionLimit=[("R", "co2", A, 0)]), "warning", "missing-emission", "'diesel'")
    assert findings(town.add(EmissionActivityRatio=[(A, "diesel", "co2", "run", A, 0)])) == []


def test_emissions_may_be_counted_where_the_fuel_is_supplied(town):
    town.sql("UPDATE EmissionActivityRatio SET t = 'pipeline'")
    assert findings(town.add(EmissionsPenalty=[("R", "co2", A, 5)])) == []


@pytest.mark.parametrize(
    ("energy", "power", "expected"),
    [
        ("PJ", "GW", 31.536),
        ("MWh", "MW", 8760),
        ("gwh", "mw", 8.76),
        ("0.001 PJ", "GW", 31536),
        ("terawatt-hours", "gigawatts", 8.76),
        ("million kWh", "kW", 0.00876),
        ("PJ", "PJ/yr", 1),
        ("Mtoe", "GW", 0.75322),
        ("GWh/a", "MW_el", 8.76),
        ("MWh (th)", "kWp", 8.76),
        ("Gcal", "MWth", 7532.2),
        ("tonnes", "MW", None),
        ("PJ", "", None),
        ("0 PJ", "GW", None),
    ],
)
def test_the_factor_that_units_imply(energy, power, expected):
    assert yearly_energy(energy, power) == (expected and approx(expected, rel=1e-4))


def test_units_that_disagree(town):
    only(town.add(DefaultParams=[("CapacityToActivityUnit", 1)]), "warning", "units-disagree", "8.76", "DefaultParams")
    only(town.add(CapacityToActivityUnit=[("R", "turbine", 8.76)]), "warning", "units-disagree", "'solar'")
    only(town.add(CapacityToActivityUnit=[("R", "solar", 8760)]), "warning", "units-disagree", "row 2")
    town.sql("UPDATE CapacityToActivityUnit SET val = 8.784")
    assert findings(town) == []  # the pipeline's capacity is no power


@pytest.mark.parametrize("names_units", [True, False])
def test_a_unit_that_is_given_for_one_region_only(town, names_units):
    town.add(REGION=["S"], DefaultParams=[("CapacityToActivityUnit", 1)], CapacityToActivityUnit=[("R", A, 8.76)])
    town.sql("DELETE FROM Setting WHERE name = 'energy_unit' AND NOT ?", names_units)
    only(town, "warning", "units-disagree", "8.76", "1 in 'S'")


def test_a_unit_that_differs_from_that_of_a_rival(town):
    only(town.add(CapacityToActivityUnit=[("R", "solar", 87.6)]), "warning", "units-disagree", "'solar' 87.6")


def test_a_life_of_zero(town):
    only(town.add(OperationalLife=[("R", "solar", 0)]), "warning", "missing-life", "OperationalLife row 3")


def test_the_unit_of_lines(town):
    town.add(TransmissionModelingEnabled=[("R", "power", A, 3)], TransmissionCapacityToActivityUnit=[("R", "power", 1)])
    assert "TransmissionCapacityToActivityUnit should be 8.76" in said(town, "units-disagree")


def test_every_limit_on_something_that_nothing_does(town):
    town.add(TECHNOLOGY=["ghost"], FUEL=["ether"], EMISSION=["co2e"], STORAGE=["void"], TECHNOLOGYGROUP=["ghosts"])
    town.add(CapitalCost=[("R", "ghost", A, 1)], CapitalCostStorage=[("R", "void", A, 1)])
    town.add(TTGroup=[("ghosts", "ghost")], REGIONGROUP=["land"], RRGroup=[("land", "R")])
    members = {"r": A, "rg": "land", "t": "ghost", "tg": "ghosts", "f": "ether", "e": "co2e", "s": "void", "y": 2031}
    limits = {
        name: table for name, table in PARAMETERS.items() if table.kind is Kind.LIMIT and {*table.index} <= {*members}
    }
    town.add(**{name: [(*(members[column] for column in table.index), 1)] for name, table in limits.items()})
    assert {problem.table for problem in findings(town) if problem.code == "idle-limit"} == set(limits)


def test_a_limit_on_a_parent_or_on_all_needs_only_one_that_does_it(town):
    town.add(REGION=["S"], TECHNOLOGY=["ghost"], SetTree=[("TECHNOLOGY", t, "plants") for t in ("ghost", "solar")])
    town.add(TotalAnnualMaxCapacity=[("R", "plants", A, 500), (A, A, A, 900)], AnnualEmissionLimit=[("S", "co2", A, 0)])
    assert findings(town) == []
    town.sql("UPDATE EmissionActivityRatio SET m = 'fill'")
    assert "AnnualEmissionLimit row 1" in said(town, "idle-limit")


@pytest.fixture
def nation(town):
    town.sql("UPDATE SpecifiedAnnualDemand SET r = 'R'")
    return town.add(AnnualEmissionLimit=[("nation", "co2", A, 500)])


def test_a_national_cap_leads_to_the_tree(nation):
    only(nation, "error", "unknown-member", "'nation'", "SetTree")
    only(nation.add(REGION=["nation"]), "warning", "idle-limit", "AnnualEmissionLimit row 1", "SetTree")


@pytest.mark.parametrize(
    "use",
    [
        {"SetTree": [("REGION", "R", "nation")]},
        {"AccumulatedAnnualDemand": [("nation", "gas", A, 1)]},
        {"TradeRoute": [(A, "R", "power", A, 1)]},
        {"ResidualCapacity": [("nation", "turbine", A, 1)]},
    ],
)
def test_a_cap_on_a_region_that_is_in_use(nation, use):
    assert said(nation.add(REGION=["nation"], **use), "idle-limit") == ""


def test_the_ratios_of_a_link_name_its_owner(town):
    town.add(
        REGION=["S"],
        TECHNOLOGY=["line"],
        TechnologyLink=[("R", "line", "run", "R", "S"), ("R", "line", "fill", "S", "R")],
        InputActivityRatio=[("R", "line", "power", "run", A, 1), ("S", "line", "power", "fill", A, 1)],
        OutputActivityRatio=[("S", "line", "power", "run", A, 0.9), ("R", "line", "power", "fill", A, 0.9)],
    )
    message = said(town, "misplaced-ratio")
    assert all(words in message for words in ("delivers for free", "delivers nothing", "write 'R' in r"))
    assert said(town, "one-way-storage") == ""
    for table in ("InputActivityRatio", "OutputActivityRatio"):
        town.sql(f"UPDATE {table} SET r = 'R' WHERE t = 'line'")
    assert findings(town) == []


@pytest.mark.parametrize(
    ("edit", "code", "remedy"),
    [
        ("UPDATE AvailabilityFactor SET val = 35 WHERE l = 'day'", "out-of-range", "from 0 to 1. For 35 %, write 0.35"),
        ("UPDATE AvailabilityFactor SET val = 1.1 WHERE l = 'day'", "out-of-range", "Correct the value"),
        ("INSERT INTO Interpolation (tablename) VALUES ('CapitalCost')", "empty-cell", "one of: linear, previous"),
        ("INSERT INTO Setting (name, val) VALUES ('currency', 'USD')", "unknown-option", "nemodb describe Setting"),
    ],
)
def test_a_slip_is_told_with_its_remedy(town, edit, code, remedy):
    town.sql(edit)
    assert any(problem.code == code and remedy in problem.message for problem in town.problems())


def test_a_cost_that_learning_overrides_is_named_once(town):
    learning(town.add(REGION=["S"]), "solar")
    assert [problem.code for problem in town.problems()] == ["overridden-cost"]
    assert town.add(Setting=[("silence", "overridden-cost")]).problems() == []


def test_a_billion_segments(town):
    learning(town, "solar").sql("UPDATE TL_SEG SET val = 1e9")
    assert "TL_SEG row 1" in said(town, "unlikely-value")


def test_the_rows_of_a_technology_that_never_runs_make_one_warning(town):
    town.sql("DELETE FROM OutputActivityRatio WHERE t = 'solar'")
    (problem,) = town.problems()
    assert all(word in problem.message for word in ("'solar'", "CapitalCost", "OperationalLife", "AvailabilityFactor"))
