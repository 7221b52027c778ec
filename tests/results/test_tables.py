"""Result tables whose absence, or emptiness, would mislead."""

import pytest

from nemodb.tables import RESULTS
from tests.cli.running import run
from tests.model.examples import EXAMPLES
from tests.support import power_system

A = "all"


@pytest.fixture
def must_run(path):
    """14 units must be produced, evenly, for a demand of 10."""
    return power_system(path, slices=(("day", 0.5, 0.6), ("night", 0.5, 0.4))).add(
        ResidualCapacity=[("R", "coal", 2020, 14)], MinimumUtilization=[("R", "coal", A, A, 1)]
    )


@pytest.mark.parametrize("price", [0, 2])
@pytest.mark.parametrize("parent", [None, "energy"])
def test_surplus_is_reported_once_with_or_without_a_price(must_run, price, parent):
    must_run.add(CurtailmentCost=[("R", "power", A, price)], SetTree=[("FUEL", "power", parent)] if parent else [])
    must_run.solve(save=[])
    fuel = "power" if price or not parent else parent
    assert must_run.sql("SELECT f, val FROM vcurtailment") == [(fuel, pytest.approx(4))]


def test_a_balanced_fuel_has_no_surplus(path):
    assert "vcurtailment" not in power_system(path).solve(save=[]).tables


def test_zeros_span_the_whole_sets(must_run):
    must_run.add(TECHNOLOGY=["spare"], FUEL=[("wood", "", 0)], EMISSION=["CO2"], YEAR=[2021])
    tables = must_run.solve(report_zeros=True, years=[2020]).tables
    sizes = {"vnewcapacity": 2, "vusenn": 2, "vuseannualnn": 2, "vdemandannualnn": 1, "vannualtechnologyemission": 2}
    assert {name: len(tables[name]) for name in sizes} == sizes
    assert set(tables["vproductionbytechnologyannual"]["t"]) == {"coal"}
    assert not any(table.duplicated(list(RESULTS[name].key)).any() for name, table in tables.items())


def test_regions_that_are_modelled_as_one_get_no_zeros_of_their_own(path):
    case = power_system(path, regions=("N", "S"))
    case.add(SetTree=[("REGION", "N", "land"), ("REGION", "S", "land")], FuelResolution=[("power", None, None, 1, 1)])
    case.solve(report_zeros=True)
    assert case.sql("SELECT r, val FROM vproductionannualnn") == [("land", pytest.approx(20))]


def test_unmet_demand_by_slice(path):
    case = power_system(path, slices=(("day", 0.5, 0.7), ("night", 0.5, 0.3)))
    case.add(TotalAnnualMaxCapacity=[("R", "coal", A, 8)], UnmetDemandCost=[("R", "power", A, 9)]).solve(save=[])
    assert case.sql("SELECT l, val FROM vunmetdemandbyslice") == [("day", pytest.approx(7 - 8 * 0.5))]


@pytest.mark.parametrize(("name", "flag"), [("losses", 0), ("losses and cost against the line's direction", 1)])
def test_the_direction_of_a_lines_flow(path, name, flag):
    tables = EXAMPLES[name].make(path).solve(report_zeros=True).tables
    assert set(tables["vtransmissionbylineneg"]["val"]) == {flag}


def test_prices_on_a_network_come_along_and_are_pointed_to(path):
    case = EXAMPLES["losses"].make(path)
    assert "'power' on the network are in vfuelpricenodal" in run("solve", path, "--save", "vfuelprice").stdout
    assert case.total("vfuelpricenodal", f="power") > 0


def test_more_demand_for_a_parent_fuel_saves_the_price_of_its_childs_surplus(path):
    case = EXAMPLES["the parent takes it only when it needs it"].make(path)
    case.solve()
    prices = dict(case.sql("SELECT l, val FROM vfuelprice WHERE f = 'heat'"))
    assert prices == pytest.approx({"day": 2, "night": -5})  # the boiler's cost, and the price of the surplus
