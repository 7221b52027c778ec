"""Small scenarios in which features meet, each with its optimum worked out by hand."""

import pytest

from tests.support import power_system

ALL = "all"
NIGHT_DEMAND = (("day", 0.5, 0), ("night", 0.5, 1))


def pool(path, **keywords):
    """North and south each need 10, gas costs 10 in both, and power is balanced for the land."""
    case = power_system(path, regions=("north", "south"), plants=(("gas", 10),), **keywords)
    tree = [("REGION", "north", "land"), ("REGION", "south", "land")]
    return case.add(SetTree=tree, FuelResolution=[("power", None, None, 1, 2)], TECHNOLOGY=["wind"])


def makes_power(t, r=ALL, y=ALL):
    return [(r, t, "power", "run", y, 1)]


def add_battery(case, r=ALL, netzeroyear=1):
    """Its links to the storage are on `all`, wherever it exists."""
    return case.add(
        TECHNOLOGY=["battery"],
        MODE_OF_OPERATION=["charge"],
        STORAGE=[("cells", "", netzeroyear)],
        InputActivityRatio=[(r, "battery", "power", "charge", ALL, 1)],
        OutputActivityRatio=makes_power("battery", r),
        TechnologyToStorage=[(ALL, "battery", "cells", "charge", 1)],
        TechnologyFromStorage=[(ALL, "battery", "cells", "run", 1)],
    )


def test_a_link_on_all_does_not_halve_the_cost_of_a_storage(path):
    case = add_battery(pool(path, slices=NIGHT_DEMAND), "north").add(
        OutputActivityRatio=makes_power("wind"),
        AvailabilityFactor=[(ALL, "wind", "night", ALL, 0)],
        CapitalCostStorage=[("north", "cells", ALL, 1)],
    )
    assert case.cost() == pytest.approx(20 * 1)


def test_a_part_adds_its_limit_only_once_it_has_the_process(path):
    case = pool(path, years=(2020, 2021)).add(
        OutputActivityRatio=makes_power("wind", "north") + makes_power("wind", "south", 2021),
        TotalTechnologyAnnualActivityUpperLimit=[(ALL, "wind", ALL, 5)],
    )
    assert case.cost() == pytest.approx((20 - 5) * 10 + (20 - 10) * 10)


def test_what_one_year_stores_is_not_drawn_in_each_of_the_next_four(path):
    case = power_system(path, years=range(2020, 2025), slices=NIGHT_DEMAND, plants=(("gas", 10),), demand=0)
    add_battery(case, netzeroyear=0).add(
        SpecifiedAnnualDemand=[("R", "power", y, 10) for y in range(2021, 2025)],
        VariableCost=[("R", "gas", "run", 2020, 1)],
    )
    assert case.cost(years=[2020, 2021]) == pytest.approx(4 * 10 * 1)


def test_a_part_of_a_pool_can_own_a_link(path):
    case = power_system(path, regions=("coast", "hills", "island"), plants=(), demand=0).add(
        TECHNOLOGY=["hydro", "gas", "cable"],
        SetTree=[("REGION", "coast", "mainland"), ("REGION", "hills", "mainland"), ("REGION", "island", "offshore")],
        FuelResolution=[("power", None, None, 1, 2)],
        SpecifiedAnnualDemand=[("island", "power", ALL, 10)],
        OutputActivityRatio=makes_power("hydro", "hills")
        + makes_power("gas", "island")
        + makes_power("cable", "coast"),
        InputActivityRatio=[("coast", "cable", "power", "run", ALL, 1)],
        VariableCost=[(ALL, "hydro", "run", ALL, 1), (ALL, "gas", "run", ALL, 10)],
        TechnologyLink=[("coast", "cable", "run", "coast", "island")],
    )
    assert case.cost() == pytest.approx(10 * 1)


def test_an_agent_builds_a_similar_technology_that_runs_at_another_level(path):
    """Wind needs air, which is balanced in each region, while gas runs for the land."""
    case = pool(path).add(
        FUEL=["air"],
        TECHNOLOGY=["weather"],
        OutputActivityRatio=[*makes_power("wind"), (ALL, "weather", "air", "run", ALL, 1)],
        InputActivityRatio=[(ALL, "wind", "air", "run", ALL, 1)],
        CapitalCost=[(ALL, "wind", ALL, 1)],
        ResidualCapacity=[(ALL, "gas", ALL, 1)],
        AGENT=["owners"],
        AgentQuantity=[(ALL, "owners", "power", 1)],
        AgentSearchRule=[("owners", "similar_technology")],
        TechnologyKind=[("gas", "turbine"), ("wind", "turbine")],
    )
    assert case.cost() == pytest.approx(20 * 1)


def test_agents_share_a_storage_of_whose_stock_one_of_them_holds_all(path):
    case = add_battery(power_system(path, slices=NIGHT_DEMAND, plants=(("gas", 10),))).add(
        TECHNOLOGY=["inverter"],
        OutputActivityRatio=makes_power("inverter"),
        TechnologyFromStorage=[(ALL, "inverter", "cells", "run", 1)],
        ResidualCapacity=[("R", "inverter", ALL, 1)],
        AGENT=["owners", "tenants"],
        AgentQuantity=[(ALL, ALL, "power", 0.5)],
        AgentShare=[("R", "inverter", "tenants", 1)],
    )
    assert case.cost() == pytest.approx(10 * 10)
