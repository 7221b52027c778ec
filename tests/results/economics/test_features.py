"""The economics where features meet. With perfect competition, what is built earns its cost and nothing earns more."""

import pytest
from pytest import approx

from tests.model.examples.base import DAY_AND_NIGHT, A
from tests.results.economics.test_plants import market, solved
from tests.support import power_system

POOL = {
    "REGION": ["S"],
    "SetTree": [("REGION", "R", "land"), ("REGION", "S", "land")],
    "FuelResolution": [{"f": "power", "region_dispatch": 1}, {"f": "ore", "region_dispatch": 1}],
    "DiscountRate": [("S", 0.06)],
    "ReserveMargin": [("S", "power", A, 1.2)],
}
AGENTS = {
    "AGENT": ["a", "b"],
    "AgentQuantity": [(A, "a", "power", 0.3), (A, "b", "power", 0.7)],
    "AgentObjective": [("a", "comfort", 0.3)],
    "TechnologyComfort": [(A, A, A, 1), (A, "coal", A, 0.2)],
}
VINTAGES = {
    "TechnologyType": [("coal", "emerging")],
    "InputActivityRatioByVintage": [(A, "coal", "ore", A, 2022, A, 1.2)],
}
NODES = {
    "NODE": [("n1", "", "R"), ("n2", "", "R")],
    "TransmissionModelingEnabled": [("R", "power", A, 3)],
    "NodalDistributionDemand": [("n1", "power", A, 0.2), ("n2", "power", A, 0.8)],
    "NodalDistributionTechnologyCapacity": [(n, t, A, 0.5) for n in ("n1", "n2") for t in ("coal", "gas", "twin")]
    + [("n1", "wind", A, 1), ("n2", "dear", A, 1)],
    "TransmissionLine": [
        {
            "id": "line",
            "n1": "n1",
            "n2": "n2",
            "f": "power",
            "maxflow": 3,
            "efficiency": 1,
            "operationallife": 50,
            "yconstruction": 2000,
        }
    ],
    "TransmissionCapacityToActivityUnit": [("R", "power", 1)],
}
ANNUITY = {"Setting": [("cost_convention", "annuity")]}
SELECTED, MYOPIC = {"years": [2021, 2023]}, {"years": [[2020, 2021], [2022, 2023]]}
CASES = {
    "pool in selected years": (POOL, SELECTED),
    "agents with vintages": (AGENTS | VINTAGES, {}),
    "vintages with limited foresight": (VINTAGES, MYOPIC),
    "annuities in selected years": (ANNUITY, SELECTED),
    "nodes with annuities": (NODES | ANNUITY, {}),
    "closing early in a pool": (POOL | {"EarlyRetirement": [(A, A, 1)], "ResidualCapacity": [(A, "gas", A, 3)]}, {}),
    "other units": ({"CapacityToActivityUnit": [(A, A, 31.5)], "TechnologySubsidy": [(A, "twin", A, 0.5)]}, SELECTED),
}


@pytest.mark.parametrize("name", CASES)
def test_break_even_is_the_cost_of_what_is_built_and_below_that_of_the_rest(name, path):
    rows, options = CASES[name]
    case = solved(market(path, seed=1, limited=False).add(**rows), **options)
    built = set(case.sql("SELECT r, t, y FROM vnewcapacity WHERE val > 1e-7 AND t <> 'mine'"))
    found = case.sql("SELECT b.r, t, y, b.val, c.val FROM vbreakevencapitalcost b JOIN CapitalCost c USING (t, y)")
    assert {(r, t, y): earns / cost for r, t, y, earns, cost in found if (r, t, y) in built} == approx(
        dict.fromkeys(built, 1)
    )
    assert all(earns <= cost * (1 + 1e-6) for *_, earns, cost in found)


@pytest.mark.parametrize("options", [{}, {"years": [2020, 2022]}, {"years": [[2020], [2021, 2022]]}])
@pytest.mark.parametrize("convention", ["salvage", "annuity"])
def test_the_levelised_cost_of_a_plant_that_lasts_the_horizon(convention, options, path):
    """A unit costs 6 over three years and 0.5 a year to keep, and gives 2 a year at 1 each."""
    case = power_system(path, years=(2020, 2021, 2022)).add(
        CapitalCost=[(A, A, A, 6)],
        FixedCost=[(A, A, A, 0.5)],
        OperationalLife=[(A, A, 3)],
        CapacityToActivityUnit=[(A, A, 2)],
        Setting=[("cost_convention", convention)],
    )
    costs = [val for (val,) in solved(case, **options).sql("SELECT val FROM vlevelizedcost")]
    assert costs == approx([(2 + 0.5) / 2 + 1] * len(costs))
    assert len(costs) >= 2


@pytest.mark.parametrize("reduce", [True, False])
def test_a_residual_of_zero_is_worth_what_its_first_unit_would_save(reduce, path, solver):
    case = power_system(path, plants=(("coal", 1), ("gas", 4)), slices=(("a", 0.5, 0.5), ("b", 0.5, 0.5)))
    case.add(TechnologyType=[("coal", "stock")], ResidualCapacity=[(A, "coal", A, 0)], FixedCost=[(A, "coal", A, 0.5)])
    assert solved(case, reduce=reduce, solver=solver).total("vsensitivity", tablename="ResidualCapacity") == approx(
        -2.5
    )


@pytest.mark.parametrize("learns", [True, False])
def test_a_member_of_a_cluster_that_is_not_built_must_pay_for_its_key(learns, path, solver):
    """A unit would save 3, and needs two of a key at 1."""
    curve = {"TL_SC0": 1, "TL_CCAP0": 1, "TL_CCAPM": 99, "TL_PRAT": 1, "TL_SEG": 1}
    case = power_system(path, plants=(("coal", 1), ("gas", 4))).add(
        TECHNOLOGY=["key"],
        TL_CLUSTER=[("R", "key", "coal", 2)],
        OperationalLife=[(A, A, 1)],
        CapitalCost=[(A, "coal", A, 9)],
        **{table: [("R", "key", val)] for table, val in curve.items()},
    )
    assert solved(case, learning=learns, solver=solver).total("vbreakevencapitalcost", t="coal") == approx(1)


def test_a_demand_of_zero_is_worth_its_first_unit(path):
    """Coal at 1 serves the night, and gas at 4 sets the price by day. The zero also has half of the year between."""
    case = power_system(path, years=(2020, 2021, 2022), slices=DAY_AND_NIGHT, plants=(("coal", 1), ("gas", 4)))
    case.add(
        TotalAnnualMaxCapacity=[(A, "coal", A, 10)],
        AccumulatedAnnualDemand=[("R", "power", 2020, 0), ("R", "power", 2022, 1)],
        Interpolation=[("AccumulatedAnnualDemand", "linear")],
    )
    assert solved(case).total("vsensitivity", tablename="AccumulatedAnnualDemand", row=1) == approx(1 + 0.5)


def test_a_demand_of_zero_follows_its_profile(path):
    case = power_system(path, regions=("R", "S"), slices=DAY_AND_NIGHT, plants=(("coal", 1), ("gas", 4)))
    case.add(SetTree=POOL["SetTree"], FuelResolution=POOL["FuelResolution"][:1])
    case.add(TotalAnnualMaxCapacity=[("land", "coal", A, 10)], SpecifiedAnnualDemand=[("S", "power", A, 0)])
    assert solved(case).total("vsensitivity", tablename="SpecifiedAnnualDemand", row=2) == approx(0.7 * 4 + 0.3)


@pytest.mark.parametrize("options", [{}, {"years": [[2020], [2021]]}])
def test_added_costs_count_as_the_technologys_own(options, path):
    """A unit costs 2 and a levy of 1 for two years. Each year it pays 0.25 to stand, and 1 and 0.5 to run."""

    def levies(model):
        for y in model.years:
            key = ("R", "coal", y)
            running = 0.25 * model.vtotalcapacityannual[key] + 0.5 * model.vtotaltechnologyannualactivity[key]
            model.add_cost("R", y, model.vnewcapacity[key] + running)

    case = power_system(path, years=(2020, 2021)).add(CapitalCost=[(A, A, A, 2)], OperationalLife=[(A, A, 2)])
    solved(case, constraints=levies, **options)
    assert case.sql("SELECT val FROM vlevelizedcost") == [approx((1.5 + 0.25 + 1.5,))] * 2
    assert case.total("vbreakevencapitalcost", y=2020) == approx(2)
