"""Plants that run for nothing or at all hours. Each warning goes once a row says what is meant."""

import pytest

from tests.checks.findings import findings, only

A = "all"
BURNS = ("InputActivityRatio", (A, "turbine", "gas", "fill", A, 2))
EMITS = ("EmissionActivityRatio", (A, "turbine", "co2", "fill", A, 0.4))


@pytest.mark.parametrize(
    ("plant", "given", "lacking"),
    [
        (("turbine", "power"), EMITS, BURNS),
        (("turbine", "power"), BURNS, EMITS),
        (("pipeline", "gas"), EMITS, ("VariableCost", (A, "pipeline", "fill", A, 0))),
    ],
)
def test_a_second_mode_that_lacks_what_the_first_has(town, plant, given, lacking):
    town.add(OutputActivityRatio=[(A, *plant, "fill", A, 1)], **{given[0]: [given[1]]})
    assert only(town, "warning", "partial-rows", "none for mode 'fill'").table == lacking[0]
    assert findings(town.add(**{lacking[0]: [lacking[1]]})) == []


def test_a_dearer_mode_may_include_its_fuel(town):
    town.add(OutputActivityRatio=[(A, "turbine", "power", "fill", A, 1)], VariableCost=[(A, "turbine", "fill", A, 90)])
    assert findings(town) == []


@pytest.mark.parametrize("payer", ["turbine", "pipeline"])
def test_a_fuel_without_a_price(town, payer):
    town.sql("DELETE FROM VariableCost")
    only(town, "warning", "free-fuel", "'turbine'", "'gas'")
    assert findings(town.add(VariableCost=[(A, payer, "run", A, 0)])) == []


def test_a_plant_that_lacks_its_fuel(town):
    town.sql("DELETE FROM InputActivityRatio")
    town.sql("UPDATE TECHNOLOGY SET desc = 'Gas turbine' WHERE val = 'turbine'")
    only(town, "warning", "free-fuel", "no InputActivityRatio")


def test_solar_without_an_availability(town):
    town.sql("DELETE FROM AvailabilityFactor")
    only(town, "warning", "missing-availability", "'solar'")
    town.add(AvailabilityFactor=[(A, "solar", "day", A, 1)])
    only(town, "warning", "partial-rows", "'night'")
    assert findings(town.add(AvailabilityFactor=[(A, "solar", "night", A, 1)])) == []


@pytest.mark.parametrize(("taken", "given", "table"), [(40, 1, "InputActivityRatio"), (1, 40, "OutputActivityRatio")])
def test_an_efficiency_in_per_cent(town, taken, given, table):
    town.sql("UPDATE InputActivityRatio SET val = ?", taken)
    town.sql("UPDATE OutputActivityRatio SET val = ? WHERE t = 'turbine'", given)
    assert only(town, "warning", "unlikely-value", "write 2.5 there").table == table
