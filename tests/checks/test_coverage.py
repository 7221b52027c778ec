"""Rows that cover only some years, slices, vintages or regions."""

import random

import pytest

from nemodb.tables import PARAMETERS
from nemodb.tables.declare import Coverage
from tests.checks.findings import findings, only, said

A = "all"
MEMBERS = {"r": "R", "rr": "R", "t": "turbine", "f": "power", "m": "run", "e": "co2", "s": "cells", "l": A, "v": A}
MEMBERS |= {"rg": "land", "tg": "plants", "n": "a", "n1": "a", "n2": "b", "tr": "ab", "uc": "rule"}
MEMBERS |= {"ls": "summer", "ld": "weekday", "lh": "noon"}
YEARLY = [name for name, table in PARAMETERS.items() if "y" in table.index and not table.overrides]


def test_a_sound_scenario_is_quiet(battery):
    assert battery.problems() == []


def test_every_table_with_years_is_held_to_its_coverage(battery):
    battery.add(REGIONGROUP=["land"], TECHNOLOGYGROUP=["plants"], NODE=[("a", "", "R"), ("b", "", "R")])
    battery.add(SEASON=[("summer", "", 1)], DAYTYPE=[("weekday", "", 1)], DAILYTIMEBRACKET=[("noon", "", 1)])
    battery.add(UserConstraint=[("rule", "", "<=", 0)])
    battery.add(TransmissionLine=[{"id": "ab", "n1": "a", "n2": "b", "f": "power", "maxflow": 1, "operationallife": 9}])
    warned = {
        (2030, 2031, 2032): set(),
        (2030, 2032): set(Coverage) - {Coverage.ANY},
        (2030,): {Coverage.EVERYWHERE, Coverage.EVERY_YEAR, Coverage.FROM_A_YEAR},
        (2032,): {Coverage.EVERYWHERE, Coverage.EVERY_YEAR},
    }
    # The others need the turbine to run in every year.
    for names in (set(YEARLY) - {"OutputActivityRatio", "YearSplit"}, {"OutputActivityRatio"}):
        for years, coverages in warned.items():
            for name in names:
                table = PARAMETERS[name]
                val = next(val for val in (0.5, 1) if val in table.range)
                val = 500 if table.unit.startswith("power") and "Max" in name else val
                battery.sql(f"DELETE FROM {name}")
                battery.add(**{name: [(*({**MEMBERS, "y": y}[c] for c in table.index), val) for y in years]})
            found = {problem.table for problem in findings(battery) if problem.code == "partial-rows"}
            assert found & names == {name for name in names if PARAMETERS[name].coverage in coverages}, years


@pytest.mark.parametrize(
    "cure",
    [
        {"CapitalCost": [("R", "solar", A, 500)]},
        {"CapitalCost": [("R", "solar", y, 0) for y in (2031, 2032)]},
        {"CapitalCost": [(A, A, A, 0)]},
        {"Interpolation": [("CapitalCost", "linear")]},
        {"SetTree": [("TECHNOLOGY", "solar", "green")], "CapitalCost": [("R", "green", A, 5)]},
        {"SetTree": [("YEAR", y, "later") for y in (2031, 2032)], "CapitalCost": [("R", "solar", "later", 5)]},
        {"TotalAnnualMaxCapacityInvestment": [("R", "solar", y, 0) for y in (2031, 2032)]},
        {"TechnologyType": [("solar", "stock")]},
    ],
)
def test_a_cost_for_the_first_year_only(town, cure):
    town.sql("UPDATE CapitalCost SET y = 2030 WHERE t = 'solar'")
    words = ("'solar'", "2031 and 2032", "default of 0", "'all'", "Interpolation", "with 0")
    assert only(town, "warning", "partial-rows", *words).rows == (1,)
    assert findings(town, years=((2030,),)) == []
    assert findings(town.add(**cure)) == []


def test_many_series_make_one_warning(town):
    town.sql("UPDATE CapitalCost SET y = 2030")
    assert only(town, "warning", "partial-rows", "'solar'", "'turbine'").rows == (1, 2)


def test_availability_by_day_only(town):
    town.sql("DELETE FROM AvailabilityFactor WHERE l = 'night'")
    only(town, "warning", "partial-rows", "time slice 'night'", "default of 1")
    town.add(
        DefaultParams=[("AvailabilityFactor", 0)], AvailabilityFactor=[(A, t, A, A, 1) for t in ("turbine", "pipeline")]
    )
    assert findings(town) == []


def test_a_year_in_which_the_technology_does_not_run_needs_no_rows(town):
    town.sql("UPDATE OutputActivityRatio SET y = 2032 WHERE t = 'solar'")
    town.sql("UPDATE AvailabilityFactor SET y = 2032")
    assert findings(town) == []
    town.sql("UPDATE CapitalCost SET y = 2032 WHERE t = 'solar'")
    only(town, "warning", "partial-rows", "2030 and 2031")  # it could be built for free before it runs


def test_rows_by_slice_need_a_plain_row_or_every_slice(town):
    town.sql("DELETE FROM InputActivityRatio")
    town.add(InputActivityRatioBySlice=[("R", "turbine", "gas", "run", "day", A, 2)])
    assert only(town, "warning", "partial-rows", "'night'").table == "InputActivityRatioBySlice"
    assert findings(town.add(InputActivityRatio=[("R", "turbine", "gas", "run", A, 2)])) == []


def test_rows_by_vintage_need_a_plain_row_or_every_vintage(town):
    town.sql("DELETE FROM EmissionActivityRatio")
    rows = [("R", "turbine", "co2", "run", v, A, 0.4) for v in (2030, 2031, 2032)]
    town.add(TechnologyType=[("turbine", "emerging")], EmissionActivityRatioByVintage=rows[:2])
    only(town, "warning", "partial-rows", "build year 2032")
    assert findings(town.add(EmissionActivityRatioByVintage=rows[2:])) == []


def test_a_cost_for_one_region_only(town):
    town.add(REGION=["S"]).sql("UPDATE CapitalCost SET r = 'R' WHERE t = 'solar'")
    only(town, "warning", "partial-rows", "'solar'", "region 'S'")
    town.sql("UPDATE OutputActivityRatio SET r = 'R' WHERE t = 'solar'")
    assert findings(town) == []


@pytest.mark.parametrize("seed", range(10))
def test_a_gap_is_reported_exactly_when_a_value_falls_to_the_default(town, seed):
    pick, years, slices = random.Random(seed), (2030, 2031, 2032), ("day", "night")
    town.sql("DELETE FROM AvailabilityFactor")
    keys = [(r, l, y) for r in ("R", A) for l in (*slices, A) for y in (*years, A)]
    rows = pick.sample(keys, pick.randint(1, 6))
    town.add(AvailabilityFactor=[(r, "solar", l, y, 0.5) for r, l, y in rows])
    covered = all(any(row[1] in (l, A) and row[2] in (y, A) for row in rows) for l in slices for y in years)
    assert bool(said(town, "partial-rows")) != covered


def test_a_limit_that_interpolation_on_all_carries_to_earlier_years(town):
    town.add(Interpolation=[(A, "linear")], AnnualEmissionLimit=[("R", "co2", 2032, 500)])
    town.add(TotalAnnualMinCapacity=[("R", "solar", 2031, 0), ("R", "solar", 2032, 5)])
    only(town, "warning", "partial-rows", "AnnualEmissionLimit row 1", "also holds in 2030 (and 1 more year)")
    assert findings(town, years=[[2032]]) == []
    assert findings(town.add(Interpolation=[("AnnualEmissionLimit", "linear")])) == []
