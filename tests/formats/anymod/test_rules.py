"""Small AnyMOD folders whose optima are worked out by hand. Costs are in million EUR; 1 GW for a year is 8760 GWh."""

import gzip

import pytest

import nemodb
from nemodb.problems import NemodbError
from tests.formats.anymod.folder import GW_YEAR
from tests.support import sql


def test_capacity_is_measured_on_the_input_side(served):
    served.technologies("plant,,,gas,power,,,mature,no")
    served.give("effConv", 0.5, tech="plant").give("avaConv", 0.8, tech="plant").give("trdBuyPrc", 10, carrier="gas")
    served.give("costExpConv", 100, tech="plant").give("costOprConv", 3, tech="plant")
    assert served.cost() == 2.5 * (100 / 20 + 3) + 2 * 10 * GW_YEAR
    assert served.notes("not used") == served.notes("approximated") == ""
    assert nemodb.check(served.scenario) == []


def test_each_period_counts_one_discounted_year(served):
    served.years(2020, 2025)
    served.rows.clear()
    served.give("dem", 1, carrier="power").give("costVarGen", 1)
    assert served.cost() == GW_YEAR * (1.02**-5 + 1.02**-10)
    assert served.cost(years_apart=10) == GW_YEAR * (1.02**-10 + 1.02**-20)


def test_a_region_keeps_its_discount_rate_though_a_part_of_it_has_another(served):
    served.years(2020, 2030)
    served.write("set_region", "region_1,region_2", "A,A1", "A,A2")
    served.carriers("power,,2,1,1,2,no", "gas,,1,1,1,1,no")
    assert served.give("rateDisc", 0.1, year=2030, part="A1").give("costVarGen", 1).cost() == 2 * GW_YEAR


def test_periods_may_have_any_names(served):
    served.years("early", "late")
    assert served.give("costVarGen", 1).give("costVarGen", 3, year="late").cost() == GW_YEAR * 4
    assert served.table("val, desc", "YEAR") == [("2020", "early"), ("2030", "late")]


@pytest.mark.parametrize(("life", "cost"), [(10, 2 * 100 / 10), (9, (100 + 300) / 9)])
def test_life_includes_its_last_year(served, life, cost):
    served.years(2020, 2030)
    served.give("lifeConv", life).give("costExpConv", 100, year=2020).give("costExpConv", 300, year=2030)
    assert served.cost() == cost


@pytest.mark.parametrize(("life", "economic", "cost"), [(20, 1, 100), (20, 10, 10), (20, 11, 200 / 11), (5, 25, 12)])
def test_annuity_is_paid_over_the_economic_life(served, life, economic, cost):
    served.years(2020, 2030)
    served.give("lifeConv", life).give("lifeEcoConv", economic).give("costExpConv", 100)
    assert served.cost() == cost


def test_capacity_is_ready_after_its_construction_time_and_paid_from_its_order(served):
    served.years(2020, 2030, 2040)
    served.give("delConv", 10).give("costLss", 1, carrier="power").give("expConvUp", 0.75, year=2020)
    served.give("costExpConv", 20, year=2020).give("costExpConv", 40, year="all(2030,2040)")
    # 0.75 GW are ordered in 2020 and pay 1 in three periods. The rest is ordered in 2030, and pays 2 in two.
    assert served.cost() == (1 + 0.25) * GW_YEAR + 0.75 * 3 + 0.25 * 4


@pytest.mark.parametrize(("option", "cost"), [(None, 4 + 4 + 2), ("recomm", 1 + 4 + 2), (":none", 3 * 10)])
def test_decommissioning(model, option, cost):
    model.years(2020, 2030, 2040)
    model.technologies("plant,,,,power,,,stock,no")
    model.give("capaConvResi", 10, tech="plant").give("costOprConv", 1)
    for year, power in ((2020, 1), (2030, 4), (2040, 2)):
        model.give("dem", power, carrier="power", year=year, step="all")
    assert model.cost(decommissioning=option) == cost


def test_a_technology_may_have_its_own_decommissioning(model):
    header = "technology_1,carrier_conversion_out,technology_type,technology_decomm"
    model.write("set_technology", header, "kept,power,stock,none", "closed,power,stock,")
    assert model.give("capaConvResi", 10, tech="all").give("costOprConv", 1).cost() == 10


def test_a_row_that_repeats_another_is_not_called_unused(served):
    assert served.give("dem", 1, carrier="power").load().notes("not used") == ""


def test_vintages_keep_their_efficiency(served):
    served.years(2020, 2030)
    served.technologies("plant,,,gas,power,,,emerging,no")
    served.give("effConv", 0.25, built=2020).give("effConv", 0.5, built=2030).give("trdBuyPrc", 1, carrier="gas")
    served.give("costExpConv", 20).give("expConvUp", 1, year=2030)
    # 4 GW are built in 2020. In 2030 the one new GW makes half of the power, from half as much gas.
    assert served.cost() == (4 + 5) + (4 + 2 + 1) * GW_YEAR


def test_investing_by_period_builds_as_much_in_each_year(model):
    model.write("set_timestep", "timestep_1,timestep_2", "2020s,2020", "2020s,2025")
    model.carriers("power,,2,1,1,1,no", "gas,,2,2,1,1,no")
    model.give("dem", 1, carrier="power").give("costExpConv", 20)
    assert model.cost() == 2 + 1
    assert model.table("node, parent", "SetTree") == [("2020", "2020s"), ("2025", "2020s")]


def test_modes_mix_freely(model):
    model.carriers("power,,2,1,1,1,no", "heat,,2,1,1,1,no", "gas,,1,1,1,1,no")
    model.technologies("chp,,warm; cool,gas,power; heat,,,mature,no")
    model.give("dem", 1, carrier="all(power,heat)").give("trdBuyPrc", 1, carrier="gas")
    for mode, efficiency, share in (("warm", 1, 0.25), ("cool", 0.5, 0.75)):
        model.give("effConv", efficiency, mode=mode).give("ratioEnerGenFix", share, mode=mode, carrier="power")
    assert model.cost() == (1 / 1 + 1 / 0.5) * GW_YEAR
    assert model.table("val", "MODE_OF_OPERATION") == [("cool",), ("run",), ("warm",)]


@pytest.fixture
def boiler(served):
    served.technologies("plant,,one; two,gas,power,,,mature,no")
    return served.give("trdBuyPrc", 10, carrier="gas")


@pytest.mark.parametrize(
    ("rows", "cost"),
    [
        ([("effConv", 2, "one")], 5),
        ([("effConv", 0.25, "one"), ("effConv", 0.5, "")], 20),
        ([("costVarUse", 5, "one"), ("costVarUse", 8, "two")], 15),
        ([("costVarGen", 5, "one"), ("costVarGen", 3, "")], 13),
        ([("emissionFac", 200, "one"), ("emissionFac", 20, "two"), ("emissionPrc", 100, "")], 12),
        ([("emissionFac", 200, ""), ("emissionPrc", 100, "one"), ("emissionPrc", 50, "two")], 20),
        ([("costVarGen", 4, "two"), ("useUp", 2190, "one")], 13),
        ([("costVarUse", 4, "two"), ("genLow", 4380, "two")], 12),
        ([("costVarUse", 4, "two"), ("emissionFac", 100, ""), ("emissionUp", 0.438, "one")], 12),
    ],
)
def test_every_parameter_of_conversion_holds_by_mode(boiler, rows, cost):
    for name, value, mode in rows:
        boiler.give(name, value, tech="plant", mode=mode)
    assert boiler.cost() == cost * GW_YEAR
    assert boiler.notes("not used") == ""


def test_modes_of_different_availability_share_capacity(model):
    model.carriers("power,,2,1,1,1,no", "gas,,2,1,1,1,no")
    model.technologies("plant,,eco; full,gas,power,,,stock,no")
    model.give("dem", 1.05, carrier="power").give("trdBuyPrc", 10, carrier="gas").give("capaConvResi", 2, tech="plant")
    model.give("effConv", 0.9, mode="eco").give("effConv", 0.6, mode="full").give("avaConv", 0.5, mode="eco")
    # eco / 0.5 + full <= 2 and 0.9 eco + 0.6 full = 1.05.
    assert model.cost() == (0.5 + 1) * 10 * GW_YEAR


@pytest.mark.parametrize(
    ("rows", "cost"),
    [
        ([("effStIn", 0.5, ""), ("effStIn", 0.8, "slow")], 0.5 + 0.5 / 0.8),
        ([("costVarStOut", 6, "fast"), ("costVarStIn", 4, "slow")], 1 + 0.5 * 4),
        ([("costVarStOut", 6, "fast"), ("stOutUp", 2190, "slow")], 1 + 0.25 * 6),
        ([("costVarStOut", 6, "fast"), ("stInflow", 0.1, "fast")], 0.9 + 0.1 * 6),
    ],
)
def test_every_parameter_of_storage_holds_by_mode(served, rows, cost):
    served.technologies("sun,,,,power,,,mature,no", "battery,,fast; slow,,,power,power,mature,no")
    served.give("avaConv", 0, step="night").give("costVarGen", 1)
    for name, value, mode in rows:
        served.give(name, value, tech="battery", mode=mode)
    assert served.cost() == cost * GW_YEAR


@pytest.mark.parametrize("stored_in", ["", "heat"])
def test_a_technology_stores_its_own_output_though_that_has_children(model, stored_in):
    model.carriers("heat,district,2,1,1,1,no")
    model.technologies(f"solar,,,,heat,{stored_in},heat,mature,no")
    model.give("dem", 1, carrier="heat").give("avaConv", 0, step="night").give("effStIn", 0.8).give("costOprConv", 10)
    assert model.cost() == (1 + 1 / 0.8) * 10


def test_an_actively_stored_parent_is_stored_beside_its_children(model):
    model.carriers("heat,district,2,1,1,1,no")
    model.write(
        "set_technology",
        "technology_1,carrier_stored_in,carrier_stored_out,carrier_stored_active",
        "tank,heat,heat,heat",
    )
    model.give("dem", 3, carrier="heat", step="night").give("dem", 1, carrier="heat", child="district", step="night")
    model.give("trdBuyPrc", 1, carrier="heat", step="day")
    model.give("trdBuyPrc", 5, carrier="heat", child="district", step="day")
    assert model.cost() == (2 * 1 + 1 * 5) / 2 * GW_YEAR


@pytest.mark.parametrize("equality", ["yes", "no"])
@pytest.mark.parametrize(("parent", "made"), [(None, 2), (1, 2), (3, 3)])
def test_demand_for_a_child_is_served_whatever_its_parents_is(model, equality, parent, made):
    model.carriers(f"heat,,2,1,1,1,{equality}", f"heat,district,2,1,1,1,{equality}")
    model.technologies("network,,,,district,,,mature,no", "boiler,,,,heat,,,mature,no")
    model.give("dem", 2, carrier="heat", child="district").give("costVarGen", 10)
    if parent:
        model.give("dem", parent, carrier="heat")
    assert model.cost() == made * 10 * GW_YEAR
    assert model.table("val", "TECHNOLOGY") == [("boiler",), ("network",)]


@pytest.mark.parametrize(("equality", "cost"), [("no", 3), ("yes", 1 + 2 * 5)])
def test_a_child_under_equality_has_no_surplus_for_its_parent(model, equality, cost):
    model.carriers(f"heat,district,2,1,1,1,{equality}")
    model.technologies("network,,,,district,,,mature,no", "boiler,,,,heat,,,mature,no")
    model.give("dem", 3, carrier="heat").give("dem", 1, carrier="heat", child="district")
    assert model.give("costVarGen", 1).give("costVarGen", 5, tech="boiler").cost() == cost * GW_YEAR


def test_what_meets_a_childs_demand_feeds_no_technology(model):
    model.carriers("gas,green,1,1,1,1,no", "power,,1,1,1,1,no")
    model.technologies("plant,,,gas,power,,,mature,no")
    model.give("dem", 2, carrier="gas", child="green").give("dem", 1, carrier="power")
    assert model.give("trdBuyPrc", 10, carrier="gas", child="green").cost() == 3 * 10 * GW_YEAR


def test_equality_holds_for_a_parent_that_has_no_levels_of_its_own(model):
    model.carriers("heat,,,,,,yes", "heat,district,2,1,1,1,no")
    model.technologies("network,,,,district,,,mature,no")
    assert model.give("genLow", 8760).give("costCrt", 7, carrier="heat").cost() == 7 * GW_YEAR


def test_a_negative_demand_is_a_fixed_supply(model):
    model.carriers("power,,2,1,1,1,yes")
    model.give("dem", -1, step="day").give("dem", 2, step="night").give("costVarGen", 1).give("costCrt", 7)
    assert model.cost() == (7 + 2) / 2 * GW_YEAR


def test_a_limit_within_the_year_needs_no_added_fuel_or_technology(model):
    model.write("set_timestep", "timestep_1,timestep_2,timestep_3", *(f"2020,{d},{h}" for d in "ab" for h in "xy"))
    model.carriers("power,,3,1,1,1,no")
    model.give("dem", 1).give("costLss", 10).give("genUp", 1380, step="a").give("genUp", 1190, step="b", hour="y")
    assert model.cost() == (3000 + 1000) * 10 / 1000
    assert (model.table("val", "TECHNOLOGY"), model.table("val", "FUEL")) == ([("plant",)], [("power",)])


def test_a_child_serves_its_parent_whose_demand_includes_the_childs(model):
    model.carriers("heat,district,2,1,1,1,no")
    model.technologies("boiler,,,,heat,,,mature,no", "network,,,,heat < district,,,mature,no")
    model.give("dem", 3, carrier="heat").give("dem", 1, carrier="heat", child="district")
    model.give("costVarGen", 1, tech="boiler").give("costVarGen", 5, tech="network")
    assert model.cost() == (2 * 1 + 1 * 5) * GW_YEAR


@pytest.mark.parametrize(("equality", "cost"), [("no", 0), ("yes", 7)])
def test_surplus_is_curtailed_at_a_cost_only_under_equality(served, equality, cost):
    served.carriers(f"power,,2,1,1,1,{equality}")
    served.give("genLow", 2 * 8760, year="all").give("costCrt", 7, carrier="power")
    assert served.cost() == cost * GW_YEAR


def test_lost_load_is_unmet_demand_where_nothing_else_uses_the_carrier(served):
    served.give("capaConvUp", 0.25, year="all", region="all", tech="plant").give("costLss", 100, carrier="power")
    assert served.cost() == 75 * GW_YEAR
    assert served.table("f, val", "UnmetDemandCost") == [("power", 0.1)]
    assert served.table("t, y, val", "TotalAnnualMaxCapacity") == [("plant", "all", 0.25)]


def test_trade_has_steps_by_id_and_prices_by_time(served):
    served.technologies("plant,,,gas,power,,,stock,no")
    served.give("trdBuyPrc", 2, carrier="power", id=1, step="day").give("trdBuyCap", 0.5, carrier="power", id=1)
    served.give("trdBuyPrc", 10, carrier="power", id=2)
    assert served.cost() == (0.25 * 2 + 0.75 * 10) * GW_YEAR


def test_storage_shifts_energy_with_its_losses(served):
    served.technologies("sun,,,,power,,,mature,no", "battery,,,,,power,power,mature,no")
    served.give("avaConv", 0.005, step="night").give("costVarGen", 1)  # below 0.01 is 0
    served.give("effStIn", 0.5).give("effStOut", 0.8).give("costExpStSize", 0.02).give("costExpStIn", 20)
    served.give("costExpStOut", 200)
    assert served.cost() == (1 + 2.5) / 2 * GW_YEAR + 1.25 * 4380 * 0.001 + 2.5 + 1.25 * 10


@pytest.mark.parametrize(("rows", "inflow"), [({"day": 0.5}, 0.25), ({"": 0.5}, 0.5), ({"day": 1, "night": -0.2}, 0.4)])
def test_inflow_is_a_power_and_is_never_spilled(served, rows, inflow):
    served.technologies("plant,,,,power,,,mature,no", "lake,,,,,,power,stock,no")
    served.give("capaStInResi", 9, tech="lake").give("stOutToStIn", 1).give("sizeToStIn", 9000)
    for step, power in rows.items():
        served.give("stInflow", power, step=step)
    assert served.give("costVarGen", 1).give("costVarStOut", 3).cost() == (1 - inflow + inflow * 3) * GW_YEAR


@pytest.mark.parametrize(("kind", "stored"), [("mature", 1000), ("stock", 2000)])
def test_a_storage_ratio_overrides_a_residual_only_for_stock(served, kind, stored):
    served.technologies("sun,,,,power,,,mature,no", f"battery,,,,,power,power,{kind},no")
    served.give("avaConv", 0, step="night").give("costLss", 1, carrier="power").give("costExpStIn", 1e6)
    served.give("capaStInResi", 1, tech="battery").give("capaStSizeResi", 1000, tech="battery")
    assert served.give("stOutToStIn", 1).give("sizeToStIn", 2000).cost() == (4380 - stored) / 1000


def test_children_share_the_size_of_their_parents_storage(model):
    model.write("set_timestep", "timestep_1,timestep_2", *(f"2020,{step}" for step in "abcd"))
    model.carriers("gas,fossil,2,1,1,1,no", "gas,green,2,1,1,1,no")
    model.technologies("tank,,,,,gas,gas,mature,no")
    # Fossil is stored from a to c, and green from c to a: the tank is never empty, and never holds both.
    for child, bought, needed in (("fossil", "a", "c"), ("green", "c", "a")):
        model.give("trdBuyPrc", 0, carrier="gas", child=child, step=bought)
        model.give("dem", 1, carrier="gas", child=child, step=needed)
    assert model.give("costExpStSize", 20).cost() == 2190


@pytest.fixture
def two_regions(model):
    model.write("set_region", "region_1,region_2", "A,A1", "A,A2", "B,B1")
    model.give("dem", 1, carrier="power", region="B")
    return model.give("costVarGen", 1, region="A").give("costVarGen", 100, region="B")


def test_without_a_residual_there_is_no_link(two_regions):
    assert two_regions.give("lossExc", 0.2).cost() == 100 * GW_YEAR
    assert "lossExc in par_all.csv line 6" in two_regions.notes("not used")


def test_finer_links_add_up_and_the_receiver_bears_the_loss(two_regions):
    for part in ("A1", "A2"):
        two_regions.give("capaExcResi", 0.25, carrier="power", region="B", to="A", to_part=part)
    two_regions.give("lossExc", 0.2).give("costExpExc", 50)
    assert two_regions.cost() == 1.25 * GW_YEAR + 0.75


def test_a_directed_residual_serves_one_way_and_building_serves_both(two_regions):
    two_regions.give("capaExcResiDir", 5, carrier="power", region="B", to="A").give("costExpExc", 50)
    assert two_regions.cost() == GW_YEAR + 1
    two_regions.give("capaExcUp", 5.5, carrier="power", region="A", to="B")
    assert two_regions.cost() == (0.5 + 50) * GW_YEAR + 0.5


@pytest.mark.parametrize(("region", "cost"), [("", 2 * 1 + 2 * 10), ("all", 4 * 1)])
def test_a_blank_limit_bounds_the_sum_and_all_bounds_each(model, region, cost):
    model.write("set_region", "region_1", "A", "B")
    model.give("dem", 2, carrier="power").give("costVarGen", 1).give("costLss", 10, carrier="power")
    assert model.give("capaConvUp", 2, year="all", region=region).cost() == cost * GW_YEAR


@pytest.mark.parametrize(("steps", "made"), [(["day", "night"], 2000), (["day"], 8760)])
def test_finer_upper_limits_add_up_only_if_complete(model, steps, made):
    model.technologies("well,,,,gas,,,mature,no")
    model.give("dem", 1, carrier="gas").give("costLss", 1, carrier="gas")
    for step in steps:
        model.give("genUp", 1000, step=step)
    assert model.cost() == (8760 - made) / 1000
    assert ("genUp in par_all.csv" in model.notes("not used")) == (made == 8760)


def test_a_childs_summed_limit_does_not_bound_its_parent(model):
    model.carriers("heat,district,1,1,1,1,no")
    model.technologies("boiler,,,,heat,,,mature,no", "network,,,,district,,,mature,no")
    model.give("dem", 1, carrier="heat").give("costVarGen", 1, tech="boiler")
    assert model.give("genUp", 1000, carrier="heat", child="district", step="all").cost() == 6760 / 1000


def test_emissions_are_capped_and_priced(served):
    served.technologies("plant,,,gas,power,,,mature,no")
    served.give("trdBuyPrc", 0, carrier="gas").give("costLss", 100, carrier="power").give("emissionPrc", 50)
    served.give("emissionFac", 200, carrier="gas").give("emissionUp", 1, year=2020, region="A")
    assert served.cost() == 50 + 3760 * 0.1
    assert served.table("val", "AnnualEmissionLimit") == [(1,)]
    assert served.table("val", "EmissionsPenalty") == [(50,)]


def test_demand_is_the_mean_over_time_and_the_sum_over_regions(model):
    model.write("set_region", "region_1,region_2", "A,A1", "A,A2")
    model.technologies("well,,,,gas,,,mature,no")
    for part, step, power in (("A1", "day", 1), ("A1", "night", 3), ("A2", "day", 5)):
        model.give("dem", power, carrier="gas", part=part, step=step)
    assert model.give("costVarGen", 1).cost() == (2 + 5) * GW_YEAR


def test_demand_never_passes_down(model):
    assert model.give("dem", 1, carrier="power", year=2020).give("costVarGen", 1).cost() == 0
    assert "dem in par_all.csv line 3" in model.notes("not used")


def test_an_ancestor_beats_the_mean_for_efficiency_but_not_for_variable_cost(model):
    model.technologies("wells,well,,power,gas,,,mature,no")
    model.give("dem", 1, carrier="gas").give("trdBuyPrc", 100, carrier="power")
    for name, yearly, daily in (("effConv", 0.5, 0.1), ("costVarGen", 1, 7)):
        model.give(name, yearly, tech="wells").give(name, daily, tech="wells", kind="well", step="all")
    assert model.cost() == (100 / 0.5 + 7) * GW_YEAR


def test_names_that_repeat_are_written_as_paths(model):
    model.write("set_timestep", "timestep_1,timestep_2,timestep_3", "2020,d2,h2", "2020,d1,h1", "all,all,all")
    model.write("set_region", "region_1,region_2", "A,north", "B,north", "B,south")
    model.carriers("power,,3,1,2,2,no")
    model.technologies("coal,small,,,power,,,mature,no", "wind,small,,,power,,,mature,no")
    model.give("dem", 1, part="north", hour="h2").give("costVarGen", 3, kind="small", region="A")
    model.give("costVarGen", 1, tech="wind", kind="small", region="B").give(
        "costVarGen", 2, tech="coal < small", region="B"
    )
    assert model.cost() == (3 + 1) / 2 * GW_YEAR
    assert sql(model.scenario, "SELECT val FROM TIMESLICE ORDER BY rowid")[:2] == [("d1 < h1",), ("d1 < h2",)]
    assert model.table("val", "REGION") == [("A < north",), ("B < north",), ("south",)]
    assert model.table("val", "TECHNOLOGY") == [("coal < small",), ("wind < small",)]


def test_ranges_pairs_subfolders_and_packed_files(served):
    served.years(2020, 2030, 2040)
    (served.path / "more").mkdir()
    text = "timestep_1,parameter_1,value_1,parameter_2,value_2,note\nall(2030:2040),costVarGen,1,costOprConv,2,mine\n"
    (served.path / "more" / "par_cost.csv.gz").write_bytes(gzip.compress(text.encode()))
    assert served.cost() == 2 * (GW_YEAR + 2)
    assert "more/par_cost.csv.gz column note" in served.notes("not used")


def test_the_spelling_of_2019_brings_its_rules(model):
    model.years(2020, 2030)
    model.write("set_region", "region_1", "A", "B")
    model.write(
        "set_carrier", "carrier_1,timestep_dispatch,timestep_invest,region_dispatch,region_invest", "power,2,1,1,1"
    )
    model.rows.clear()
    model.give("demand", 1, carrier="power", region="B").give("invConvFix", 0, region="B").give("costInvConv", 20)
    model.give("rateInvConv", 0).give("capaExcUp", 1, year="all", region="A", to="B").give("lossExc", 0.2)
    assert model.cost() == 1.25 * (1 + 1.02**-10)


def test_the_trees_are_kept(model):
    model.write("set_region", "region_1,region_2", "A,A1", "A,A2")
    model.carriers("heat,district,2,1,1,2,no")
    model.technologies("boilers,boiler,,,district,,,emerging,yes")
    model.give("costExpConv", 5).load()
    assert model.table("dimension, node, parent", "SetTree") == [
        ("FUEL", "district", "heat"),
        ("REGION", "A1", "A"),
        ("REGION", "A2", "A"),
        ("TECHNOLOGY", "boiler", "boilers"),
    ]
    assert model.table("f, timestep_dispatch, region_invest", "FuelResolution") == [("district", 2, 2), ("heat", 2, 2)]
    assert model.table("t, type, region_disaggregate", "TechnologyType") == [("boiler", "emerging", 1)]
    assert model.table("r, t, y, val", "CapitalCost") == [("all", "boiler", "all", 5)]


@pytest.mark.parametrize(
    ("name", "value", "cells", "said"),
    [
        ("effConv", 1, {"tech": "plannt"}, "line 3: 'plannt' is no technology"),
        ("effConv", 1, {"tech": "all(plant,other)"}, "line 3: 'other' is no technology"),
        ("effConv", "", {}, "line 3: is missing"),
        ("dem", 1, {"tech": "plant"}, "dem in par_all.csv line 3: does not depend on technology"),
        ("useUp", 5, {}, "useUp in par_all.csv line 3"),
    ],
)
def test_what_has_no_effect_is_named(model, name, value, cells, said):
    assert said in model.give(name, value, **cells).load().notes("not used")


@pytest.mark.parametrize("cells", ["fast,,,,,,", ",,gas,,,,", ",,,,,stock,", ",,,,,,yes"])
def test_cells_of_a_parent_technology_are_named(model, cells):
    model.technologies(f"plants,,{cells}", "plants,plant,,,power,,,,")
    assert "set_technology.csv line 2: describes a group of technologies" in model.load().notes("not used")


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda m: m.give("effCnv", 1), "line 3 names 'effCnv'.*Did you mean 'effConv'"),
        (lambda m: m.give("rateDisc", 0.5), "line 3 gives rateDisc the value 0.5 where par_all.csv line 2 gives 0"),
        (lambda m: m.give("effConv", "high"), "line 3 has 'high'"),
        (lambda m: m.give("effConv", -1), "line 3 .* must be at least 0"),
        (lambda m: m.give("dem", 1, year="all(2020:2050)"), "line 3 has the range"),
        (lambda m: m.technologies("plant,,,,powr,,,mature,no"), "line 2 names 'powr'.*Did you mean 'power'"),
        (lambda m: m.technologies("plant,,,,power,,,old,no"), "line 2 has 'old' in technology_type"),
        (lambda m: m.carriers("power,,3,1,1,1,no"), "line 2 has '3' in timestep_dispatch"),
        (lambda m: m.carriers("power,,1,2,1,1,no"), "line 2 invests more finely in time"),
        (lambda m: m.carriers("power,,2,1,1,1,no", "power,dc,1,1,1,1,no"), "line 2 makes 'power' finer"),
        (lambda m: m.carriers("a,power,2,1,1,1,no", "b,power,2,1,1,1,no"), "Write 'a < power' or 'b < power'"),
        (lambda m: m.write("set_timestep", "timestep_1,timestep_2", "1,a", "2,a", "2,b"), "different time steps"),
        (lambda m: m.write("par_other", "region_1,value", "A,1"), "needs the columns parameter and value"),
        (lambda m: m.write("set_scenario", "scenario", "wet"), "development branch"),
        (lambda m: (m.path / "set_region.csv").unlink(), "has no set_region.csv"),
    ],
)
def test_bad_input_is_refused_and_leaves_no_file(model, change, said):
    change(model)
    with pytest.raises(NemodbError, match=said):
        model.load()
    assert not model.scenario.exists()


@pytest.mark.parametrize(
    "cells", [{"mode": "full load"}, {"tech": "Plant"}, {"year": "2020.0"}, {"mode": "full load; part load"}]
)
def test_names_are_matched_as_people_write_them(served, cells):
    served.technologies("plant,,full load; part load,,Power,,,mature,no")
    assert served.give("costVarGen", -2, **cells).give("capaConvUp", 1).cost() == -2 * GW_YEAR
    assert served.notes("not used") == ""


def test_remarks_and_a_value_without_a_parameter_are_named_and_hidden_folders_are_not_read(served):
    served.write("par_more", "parameter_1,value_1,value_2,comment", "costVarGen,2,7,a guess")
    (served.path / ".ipynb_checkpoints").mkdir()
    served.write(".ipynb_checkpoints/set_region-checkpoint", "region_1", "B")
    assert served.cost() == 2 * GW_YEAR
    assert "column value_2" in served.notes("not used")
    assert "The columns comment" in served.notes("not used")


def test_a_mode_without_emissions_does_not_look_forgotten(served):
    served.technologies("plant,,plain; capture,gas,power,,,mature,no")
    served.give("trdBuyPrc", 1, carrier="gas").give("costOprConv", 1).give("emissionPrc", 50)
    served.give("emissionFac", 200, carrier="gas", mode="plain").load()
    assert list(nemodb.check(served.scenario)) == []
