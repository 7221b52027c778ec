"""Loops that gain, efficiencies typed the wrong way round, and storage that is linked one way."""

import pytest

from tests.checks.findings import findings, only, said

A = "all"


def converter(case, t, inputs, outputs, **more):
    fuels = {*inputs, *outputs} - {name for (name,) in case.sql("SELECT val FROM FUEL")}
    return case.add(
        TECHNOLOGY=[t],
        FUEL=sorted(fuels),
        InputActivityRatio=[(A, t, f, "run", A, val) for f, val in inputs.items()],
        OutputActivityRatio=[(A, t, f, "run", A, val) for f, val in outputs.items()],
        **more,
    )


def test_a_mode_that_feeds_itself(town):
    town.sql("UPDATE InputActivityRatio SET f = 'power', val = 0.4")
    assert only(town, "warning", "energy-from-nothing", "'turbine'", "0.4 of 'power'").rows == (1,)


def test_own_use_beside_a_fuel_is_no_loop(town):
    assert findings(town.add(InputActivityRatio=[(A, "turbine", "power", "run", A, 0.05)])) == []


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
@pytest.mark.parametrize(("back", "gains"), [(0.49, False), (0.5, False), (0.501, True)])
def test_a_loop_of_technologies_in_any_units(town, unit, back, gains):
    converter(town, "there", {"power": 1}, {"x": 2 * unit})
    converter(town, "back", {"x": unit}, {"power": back})
    assert ("'there'" in said(town, "energy-from-nothing")) == gains


def test_a_loop_that_gains_only_with_both_outputs(town):
    converter(town, "split", {"power": 1}, {"x": 0.6, "z": 0.6})
    converter(town, "from x", {"x": 1}, {"power": 1})
    assert findings(town) == []
    only(converter(town, "from z", {"z": 1}, {"power": 1}), "warning", "energy-from-nothing", "'split'", "'from z'")


def test_a_loop_through_a_parent_fuel(town):
    converter(town, "upgrade", {"any": 0.9}, {"x": 1}, SetTree=[("FUEL", "x", "any")])
    only(town, "warning", "energy-from-nothing", "'upgrade'")


def test_a_loop_between_regions(town):
    converter(
        town, "cable", {"power": 0.95}, {"power": 1}, REGION=["S"], TechnologyLink=[("R", "cable", "run", "R", "S")]
    )
    town.sql("UPDATE InputActivityRatio SET r = 'R' WHERE t = 'cable'")
    town.sql("UPDATE OutputActivityRatio SET r = 'R' WHERE t = 'cable'")
    only(town, "warning", "efficiency-above-one", "'cable'")
    only(town.add(TradeRoute=[("S", "R", "power", A, 1)]), "warning", "energy-from-nothing", "'cable'")


@pytest.mark.parametrize(
    "slip",
    [
        {"InputActivityRatio": [("R", "battery", "power", "fill", 2031, 0.9)]},
        {"OutputActivityRatio": [("R", "battery", "power", "run", A, 1.2)]},
        {"StorageChargeRatio": [("R", "battery", "cells", "fill", 1.2)]},
        {"StorageDischargeRatio": [("R", "battery", "cells", "run", 0.8)]},
        {"InputActivityRatioBySlice": [("R", "battery", "power", "fill", "day", A, 0.9)]},
        {
            "TechnologyType": [("battery", "emerging")],
            "InputActivityRatioByVintage": [("R", "battery", "power", "fill", 2031, A, 0.9)],
        },
    ],
)
def test_a_battery_that_gives_more_than_it_takes(battery, slip):
    only(
        battery.add(**slip),
        "warning",
        "energy-from-nothing",
        "'battery'",
        "'cells'",
        *(slip.keys() - {"TechnologyType"}),
    )


def test_an_efficiency_typed_as_an_input(town):
    town.sql("UPDATE InputActivityRatio SET val = 0.4")
    only(town, "warning", "efficiency-above-one", "'turbine'", "250 %", "for 40 %, write 2.5")


@pytest.mark.parametrize(
    ("t", "inputs", "outputs", "doubted"),
    [
        ("boiler", {"gas": 0.85}, {"heat": 1}, True),
        ("electrolyser", {"power": 0.7}, {"H2": 1}, True),
        ("heater", {"power": 0.95}, {"heat": 1}, True),
        ("condensing boiler", {"gas": 0.93}, {"heat": 1}, False),
        ("hp1", {"power": 0.3}, {"heat": 1}, False),
        ("gas heat pump", {"gas": 0.7}, {"heat": 1}, False),
        ("car", {"gas": 0.5}, {"km": 1}, False),
    ],
)
def test_only_energy_has_an_efficiency(town, t, inputs, outputs, doubted):
    assert bool(said(converter(town, t, inputs, outputs), "efficiency-above-one")) == doubted


def test_a_plant_that_burns_needs_no_telling_names(town):
    converter(town, "T0", {}, {"F1": 1})
    converter(town, "T1", {"F1": 0.4}, {"F2": 1}, EmissionActivityRatio=[(A, "T1", "co2", "run", A, 1)])
    assert findings(town) == []
    converter(town, "T2", {"F2": 1.05}, {"F3": 1})
    only(town, "warning", "efficiency-above-one", "'T1'")


@pytest.mark.parametrize(
    ("edit", "table"),
    [
        ("DELETE FROM TechnologyFromStorage", "TechnologyFromStorage"),
        ("UPDATE TechnologyFromStorage SET val = 0", "TechnologyFromStorage"),
        ("UPDATE TechnologyFromStorage SET m = 'fill'", "TechnologyFromStorage"),
        ("DELETE FROM OutputActivityRatio WHERE t = 'battery'", "TechnologyFromStorage"),
        ("DELETE FROM TechnologyToStorage", "TechnologyToStorage"),
        ("DELETE FROM InputActivityRatio WHERE t = 'battery'", "TechnologyToStorage"),
    ],
)
def test_a_storage_that_is_linked_one_way(battery, edit, table):
    battery.sql(edit)
    assert only(battery, "warning", "one-way-storage", table).table == table


def test_a_battery_that_is_not_linked_at_all(battery):
    battery.sql("DELETE FROM TechnologyFromStorage")
    battery.sql("DELETE FROM TechnologyToStorage")
    only(battery, "warning", "one-way-storage", "TechnologyFromStorage", "TechnologyToStorage")


def test_a_reservoir_fills_by_itself(battery):
    battery.sql("DELETE FROM TechnologyToStorage")
    assert findings(battery.add(StorageInflow=[("R", "cells", A, A, 5)])) == []


def test_a_store_of_waste_is_only_charged(battery):
    battery.sql("DELETE FROM OutputActivityRatio WHERE t = 'battery'")
    battery.sql("UPDATE STORAGE SET netzeroyear = 0")
    only(battery, "warning", "one-way-storage")
    converter(battery, "collection", {}, {"waste": 1})
    battery.sql("UPDATE InputActivityRatio SET f = 'waste' WHERE t = 'battery'")
    assert findings(battery) == []
