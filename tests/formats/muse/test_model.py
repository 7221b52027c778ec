import csv
import math
import tomllib
from itertools import pairwise

import pytest

import nemodb
from nemodb.formats.muse.series import fill
from tests.formats.support import inputs, rows, told, write_files
from tests.support import reference, sql

SETTINGS = """
time_framework = [2020, 2025, 2030]
regions = ["North"]
[timeslices]
level_names = ["season"]
cold = 1
mild = 3
[sectors.homes]
technodata = '{path}/Technodata.csv'
commodities_in = '{path}/CommIn.csv'
commodities_out = '{path}/CommOut.csv'
[sectors.homes.subsectors.all]
agents = '{path}\\agents.csv'
existing_capacity = '{path}/Existing.csv'
[sectors.wants]
type = 'presets'
consumption_path = '{path}/*Consumption.csv'
"""
AGENTS = "agent_share,name,region,objective1,obj_data1,obj_sort1,search_rule,decision_method,quantity,type\n"
MODEL = {
    "settings__toml": SETTINGS,
    "GlobalCommodities": "commodity,commodity_type\nheat,Energy\noil,Energy\nwood,Energy\nCO2,Environmental",
    "Projections": "region,attribute,year,oil,wood,heat,CO2\nNorth,CommodityPrice,2020,2,1,50,0.5\n",
    "Technodata": "technology,region,year,technical_life,Own\nstove,North,2020,20,1\n",
    "CommIn": "technology,region,year,oil\nstove,North,2020,1.5\n",
    "CommOut": "technology,region,year,heat,CO2\nstove,North,2020,1,2\n",
    "Existing": "technology,region,2020,2030\nstove,North,8,0\n",
    "Agents": AGENTS + "Own,Homes,North,LCOE,1,TRUE,all,singleObj,1,New\n",
    "Heat2020Consumption": "region,timeslice,heat\nNorth,1,2\nNorth,2,3\n",
}
TWO_STOVES = {
    "CommIn": "technology,region,year,oil,wood\nstove,North,2020,1.5,0\nburner,North,2020,0,1\n",
    "CommOut": "technology,region,year,heat\nstove,North,2020,1\nburner,North,2020,1\n",
}
STOVE = ("North", "stove")


@pytest.fixture
def model(tmp_path, path):
    """Imports the model with some files changed. `technodata` adds columns to its one row."""

    def imported(technodata=None, options=None, **files):
        if technodata:
            header, row = MODEL["Technodata"].split()
            files["Technodata"] = f"{header},{','.join(technodata)}\n{row},{','.join(map(str, technodata.values()))}"
        folder = write_files(tmp_path / "model", **MODEL | files)
        return nemodb.import_scenario("muse", folder, path, replace=True, **options or {})

    return imported


def result(path, table, t):
    return {int(y): val for y, val in sql(path, f"SELECT y, total(val) FROM {table} WHERE t = ? GROUP BY y", t)}


def test_a_small_model_has_the_optimum_worked_out_by_hand(model, path):
    report = model()
    assert "optimizes where MUSE simulates" in told(report.approximated)
    assert "Prices of wood, heat" in told(report.not_used)
    assert rows(path, "ResidualCapacity") == [(*STOVE, "2020", 8), (*STOVE, "2025", 4), (*STOVE, "2030", 0)]
    # 5 of heat for 11 years, each with 1.5 of oil at 2 and 2 of CO2 at 0.5.
    assert nemodb.solve(path).objective == pytest.approx(5 * 11 * 4)


def test_the_older_spelling_gives_the_same_scenario(model, path):
    model({"max_capacity_growth": 0.5, "utilization_factor": 0.9})
    current = inputs(path)
    model(
        GlobalCommodities=MODEL["GlobalCommodities"].replace("commodity,commodity_type", "CommodityName,CommodityType"),
        Technodata="ProcessName,RegionName,Time,Level,TechnicalLife,MaxCapacityGrowth,UtilisationFactor,own\n"
        "Unit,-,Year,-,Years,%,-,Retrofit\nstove,north,2020,fixed,20,0.5,0.9,1\n",
        Existing="ProcessName,RegionName,Unit,2020,2030\nstove,North,PJ/y,8,0\n",
        Agents="AgentShare,Name,RegionName,Objective1,ObjData1,Objsort1,SearchRule,Quantity,Type\n"
        "Fresh,Homes,North,LCOE,1,TRUE,all,1,New\nOwn,Homes,North,LCOE,1,TRUE,all,1,Retrofit\n",
        Heat2020Consumption=",RegionName,ProcessName,Timeslice,heat\n0,North,a,1,0.5\n1,North,b,1,1.5\n2,North,a,2,3\n",
    )
    assert inputs(path) == current


def test_every_technodata_column_reaches_its_table(model, path):
    columns = {"cap_par": 3, "cap_exp": 0.9, "fix_par": 4, "fix_exp": 1.1, "var_par": 5, "var_exp": 1.2}
    columns |= {"max_capacity_addition": 6, "max_capacity_growth": 0.7, "growth_seed": 2, "total_capacity_limit": 7}
    columns |= {"utilization_factor": 0.8, "minimum_service_factor": 0.2, "interest_rate": 0.03}
    report = model({**columns, "efficiency": 86, "comfort": 0.4, "type": "fire", "ScalingSize": 1})
    expected = {
        **{"CapitalCost": 3, "CapitalCostExponent": 0.9, "FixedCost": 4, "FixedCostExponent": 1.1, "VariableCost": 5},
        **{"VariableCostExponent": 1.2, "MaxCapacityGrowth": 0.7, "GrowthSeed": 2, "OperationalLife": 20},
        **{"AvailabilityFactor": 0.8, "MinimumUtilization": 0.25, "InterestRateTechnology": 0.03, "AgentShare": 1},
        **{"TechnologyEfficiency": 0.86, "TechnologyComfort": 0.4, "TechnologyKind": "fire"},
    }
    assert {table: row[-1] for table in expected for row in rows(path, table) if "stove" in row} == expected
    assert [row[-1] for row in rows(path, "TotalAnnualMaxCapacityInvestment")] == [0, 6, 6]
    assert [row[-1] for row in rows(path, "TotalAnnualMaxCapacity")] == [8, 7, 7]
    assert rows(path, "DiscountRate") == [("North", 0.03)]
    assert "ScalingSize" in told(report.not_used)
    assert nemodb.solve(path).status == "infeasible"  # the cold slice needs a capacity of 10, and 7 are allowed


@pytest.mark.parametrize(
    ("mode", "expected"),
    [
        ("linear", [10, 12, 15, 18, 20]),
        ("active", [10, 12, 15, 18, 20]),
        ("nearest", [10, 10, 10, 20, 20]),
        ("previous", [10, 10, 10, 10, 20]),
        ("next", [10, 20, 20, 20, 20]),
    ],
)
def test_interpolation(mode, expected):
    assert list(fill({2020: 10, 2030: 20}, [2010, 2022, 2025, 2028, 2040], mode).values()) == expected


def test_splines_and_absent_limits():
    assert fill({x: x**3 for x in (0, 2, 4, 6)}, [1, 5], "cubic") == pytest.approx({1: 1, 5: 125})
    assert fill({2020: math.inf, 2030: 5}, [2025, 2030]) == {2025: math.inf, 2030: 5}


def test_an_asset_keeps_the_technodata_of_its_build_year(model, path):
    changing = {
        "Technodata": "technology,region,year,cap_par,technical_life,Own\n"
        "stove,North,2020,90,20,1\nstove,North,2040,110,30,1",
        "CommIn": "technology,region,year,oil\nstove,North,2020,2\nstove,North,2030,1\n",
        "Heat2020Consumption": "region,timeslice,heat\nNorth,1,2\nNorth,2,6\n",
    }
    model(**changing)
    assert rows(path, "OperationalLifeByVintage") == [(*STOVE, "2025", 22.5), (*STOVE, "2030", 25)]
    assert [row[-1] for row in rows(path, "CapitalCost")] == [90, 95, 100]
    nemodb.solve(path)
    assert result(path, "vusebytechnologyannual", "stove") == pytest.approx({2020: 16, 2025: 8 + 6, 2030: 6 + 4})
    model(options={"vintages": False}, **changing)
    nemodb.solve(path)
    assert result(path, "vusebytechnologyannual", "stove") == pytest.approx({2020: 16, 2025: 12, 2030: 8})


def test_the_cheapest_flexible_input_is_used(model, path):
    model(
        CommIn="technology,region,year,level,oil,wood\nstove,North,2020,fixed,0.5,0\nstove,North,2020,flexible,1,1.5\n"
    )
    assert nemodb.solve(path).objective == pytest.approx(5 * 11 * (0.5 * 2 + 1.5 * 1 + 1))


def test_factors_by_slice_override_the_technodata(model, path):
    model(
        {"utilization_factor": 0.1},
        settings__toml=SETTINGS.replace("[sectors.homes]", "[sectors.homes]\ntechnodata_timeslices = 'Slices.csv'"),
        Slices="technology,region,year,season,UtilizationFactor,MinimumServiceFactor\n"
        "stove,North,2020,cold,1,0\nstove,North,2020,mild,0.5,0.25\n",
    )
    assert rows(path, "AvailabilityFactor") == [(*STOVE, "cold", "all", 1), (*STOVE, "mild", "all", 0.5)]
    assert rows(path, "MinimumUtilization") == [(*STOVE, "cold", "all", 0), (*STOVE, "mild", "all", 0.5)]


def test_only_the_base_year_may_go_short(model, path):
    more = {"Heat2020Consumption": "region,timeslice,heat\nNorth,1,3\nNorth,2,3\n"}
    model(**more)
    nemodb.solve(path)
    assert sql(path, "SELECT y, round(val, 6) FROM vunmetdemand") == [("2020", 1)]
    model({"max_capacity_growth": 0.01}, **more)
    assert nemodb.solve(path).status == "infeasible"
    model({"max_capacity_growth": 0.01}, {"growth_limits": False, "base_year_investment": True}, **more)
    assert nemodb.solve(path).objective == pytest.approx(6 * 11 * 4)


def test_demand_is_interpolated_by_slice_and_supply_is_given(model, path):
    model(
        settings__toml=SETTINGS + "supply_path = '{path}/Gift*.csv'",
        Heat2030Consumption="region,timeslice,heat\nNorth,1,2\nNorth,2,13\n",
        Gift2020="region,timeslice,heat\nNorth,1,1\nNorth,2,0\n",
    )
    assert [row[-1] for row in rows(path, "SpecifiedAnnualDemand")] == [5, 10, 15]
    assert ("North", "heat", "cold", "2025", 0.2) in rows(path, "SpecifiedDemandProfile")
    nemodb.solve(path)
    assert result(path, "vproductionbytechnologyannual", "stove") == pytest.approx({2020: 4, 2025: 9, 2030: 14})


def test_demand_from_gdp_and_population(model, path):
    paths = "macrodrivers_path = 'Macro.csv'\nregression_path = 'Fit.csv'\n#"
    model(
        settings__toml=SETTINGS.replace("consumption_path", paths),
        Macro="variable,region,2020,2030\nGDP|PPP,North,8,18\nPopulation,North,2,2\n",
        Fit=f"function_type,coeff,region,heat\nlog-log,constant,North,{math.log(1e-6)}\nlog-log,GDPexp,North,0.5\n",
    )
    assert [row[-1] for row in rows(path, "SpecifiedAnnualDemand")] == pytest.approx([4, 2 * 6.5**0.5, 6])


def test_demand_that_the_slices_shares_leave_out_is_named(model, path):
    paths = "macrodrivers_path = 'Macro.csv'\nregression_path = 'Fit.csv'\ntimeslice_shares_path = 'Shares.csv'\n#"
    report = model(
        settings__toml=SETTINGS.replace("consumption_path", paths),
        Macro="variable,region,2020\nGDP|PPP,North,8\nPopulation,North,2\n",
        Fit="function_type,coeff,region,heat,wood\nlinear,constant,North,2,1\nlinear,GDPscaleLess,North,0,0\n",
        Shares="sn,region,heat\n1,North,0.4\n2,North,0.6\n",
    )
    assert rows(path, "SpecifiedAnnualDemand") == [("North", "heat", "all", 4)]
    assert "Demand for wood in North: Shares.csv gives it no share" in told(report.not_used)
    assert "Demand for heat" not in told(report.not_used)


def test_agents_keep_their_shares_rules_and_preferences(model, path):
    files = TWO_STOVES | {
        "Technodata": "technology,region,year,technical_life,cap_par,type,comfort,A,B,C\n"
        "stove,North,2020,20,1,oil,1,0.5,0.25,0.25\nburner,North,2020,20,1,wood,0,0,0,0\n",
        "Agents": AGENTS + "A,Thrifty,North,LCOE,1,TRUE,all->maturity,singleObj,0.5,New\n"
        "B,Loyal,North,EAC,1,TRUE,similar,singleObj,0.3,New\nC,Cosy,North,comfort,1,FALSE,all,singleObj,0.2,New\n",
    }
    left_out = told(model(**files).not_used)
    assert "maturity" in left_out
    assert "preference_weight" in left_out
    model(options={"preference_weight": 10}, **files)
    assert [row[-1] for row in rows(path, "AgentShare")] == [0.5, 0.25, 0.25]
    nemodb.solve(path)
    assert result(path, "vproductionbytechnologyannual", "burner")[2030] == pytest.approx(2.5)


def test_a_spend_limit_and_stock_without_an_owner(model, path):
    report = model(
        Technodata="technology,region,year,technical_life,cap_par,Own\nstove,North,2020,20,1,0.5\nburner,North,2020,20,9,1",
        Agents="agent_share,name,region,search_rule,spend_limit,quantity\nOwn,Homes,North,spend_limit,5,1\n",
        **TWO_STOVES,
    )
    assert ("North", "burner", "all", 0) in rows(path, "TotalAnnualMaxCapacityInvestment")
    assert [row[-1] for row in rows(path, "ResidualCapacity")] == [4, 2, 0]
    assert "shares sum to 0.5" in told(report.approximated)


def test_the_carbon_budget_binds_after_the_base_year(model, path):
    model(
        settings__toml=SETTINGS + "[carbon_budget_control]\nbudget = [0, 6, 2]\ncommodities = ['co2']",
        Technodata="technology,region,year,technical_life,var_par,Own\nstove,North,2020,20,0,1\nburner,North,2020,20,9,1",
        CommIn=TWO_STOVES["CommIn"],
        CommOut=MODEL["CommOut"] + "burner,North,2020,1,0\n",
    )
    nemodb.solve(path)
    assert result(path, "vproductionbytechnologyannual", "stove") == pytest.approx({2020: 5, 2025: 3, 2030: 1})


def test_trade_delivers_to_another_region(model, path):
    both = {
        name: MODEL[name] + MODEL[name].split()[1].replace("North", "South")
        for name in ("Technodata", "CommIn", "CommOut")
    }
    model(
        settings__toml=SETTINGS.replace('"North"', '"North", "South"').replace(
            "commodities_in", "trade = 'T.csv'\ncommodities_in"
        ),
        T="technology,region,parameter,North,South\nstove,North,var_par,100,0\nstove,South,var_par,1,0\n",
        Projections=MODEL["Projections"] + "South,CommodityPrice,2020,4,0,0,0\n",
        Existing="technology,region,year,North,South\nstove,South,2020,8,0\nstove,South,2030,8,0\n",
        **both,
    )
    assert nemodb.solve(path).objective == pytest.approx(5 * 11 * (1 + 1.5 * 4))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"technodata": {"utilization_factor": 1.5}}, "Technodata.csv line 2 has 1.5 in utilization_factor"),
        ({"technodata": {"utilization_factor": 0.5, "minimum_service_factor": 0.6}}, "above its utilization_factor"),
        ({"technodata": {"cap_par": "inf"}}, "must be finite"),
        ({"Technodata": "technology,region,year,Own\nstove,North,2020,1\n"}, "no column 'technical_life'"),
        ({"Technodata": MODEL["Technodata"].replace("Own", "Other")}, "no column 'Own'"),
        ({"Technodata": MODEL["Technodata"] + "stove,North,2020,5,1\n"}, "line 3 is for the same technology and year"),
        ({"CommIn": MODEL["CommIn"].replace("stove", "stoves")}, "Did you mean 'stove'"),
        ({"CommOut": "technology,region,year,heat\n"}, "no row for stove in North"),
        ({"Heat2020Consumption": "region,timeslice,heat\nNorth,3,1\n"}, "The settings have 1 to 2"),
        ({"Heat2020Consumption": "region,timeslice,heat\nNorth,1,1\n"}, "no row for timeslice 2"),
        ({"settings__toml": SETTINGS.replace("Existing", "Gone")}, "existing_capacity names .*Gone.csv"),
        ({"settings__toml": SETTINGS.replace("regions", "region")}, "regions is missing. Is it 'region'"),
        ({"settings__toml": "interpolation_mode = 'wavy'" + SETTINGS}, "Write one of: linear"),
        ({"settings__toml": "regions = ["}, "not valid TOML"),
        ({"options": {"discount_rate": 5}}, "5% is 0.05"),
    ],
)
def test_a_broken_model_is_explained_and_leaves_no_file(change, message, model, path):
    with pytest.raises(nemodb.NemodbError, match=message):
        model(**change)
    assert not path.exists()


def read_csv(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("name", ["default", "default_timeslice", "multiple_agents"])
def test_the_examples_solve_within_the_limits_in_their_own_files(name, path):
    folder, slack = reference(f"muse/{name}"), 1e-6
    nemodb.import_scenario("muse", folder / "settings.toml", path)
    assert nemodb.solve(path, save="all").status == "optimal"
    years = tomllib.loads((folder / "settings.toml").read_text())["time_framework"]
    for sector in ("residential", "power", "gas"):
        stocks = {row["technology"]: row for row in read_csv(folder / sector / "ExistingCapacity.csv")}
        for row in read_csv(folder / sector / "Technodata.csv"):
            t = row.pop("technology")
            limit = {column: float(cell) for column, cell in row.items() if column != "region"}
            ceiling = 1 if (folder / sector / "TechnodataTimeslices.csv").exists() else limit["utilization_factor"]
            new, total = (
                dict.fromkeys(years, 0) | result(path, v, t) for v in ("vnewcapacity", "vtotalcapacityannual")
            )
            assert new[years[0]] == 0
            for before, y in pairwise(years):
                standing = sum(new[v] for v in years if v <= y < v + limit["technical_life"])
                assert total[y] == pytest.approx(standing + float(stocks[t][str(y)]), abs=slack)
                assert new[y] <= limit["max_capacity_addition"] * (y - before) + slack
                assert total[y] <= limit["total_capacity_limit"] + slack
                assert total[y] <= max(total[before], 1) * (1 + limit["max_capacity_growth"]) ** (y - before) + slack
            for y, rate in sql(path, "SELECT y, val FROM vrateoftotalactivity WHERE t = ?", t):
                assert rate <= ceiling * total[int(y)] + slack
    heat = sql(path, "SELECT total(val) FROM vproductionbytechnologyannual WHERE f = 'heat' GROUP BY y ORDER BY y")
    assert [made for (made,) in heat] == pytest.approx([25 / 3, *(10 + (y - 2020) * 2 / 3 for y in years[1:])])


def test_the_legacy_example_is_told_that_growth_is_too_tight(path):
    nemodb.import_scenario("muse", reference("muse/default_legacy"), path)
    run = nemodb.solve(path)
    assert run.status == "infeasible"
    assert "MaxCapacityGrowth" in run.message
    nemodb.import_scenario("muse", reference("muse/default_legacy"), path, replace=True, growth_limits=False)
    assert nemodb.solve(path).status == "optimal"


def test_a_rising_running_cost_does_not_push_the_base_years_demand_into_shortfall(model, path):
    model({"var_par": 1, "var_exp": 2})
    # Each of 11 years: 5 squared, and 5 x 4 for oil and CO2.
    assert nemodb.solve(path).objective == pytest.approx(11 * (25 + 20), rel=2e-3)


def test_an_exponent_of_0_is_harmless_without_a_cost(model, path):
    model({"fix_par": 0, "fix_exp": 0})
    assert rows(path, "FixedCostExponent") == []
    with pytest.raises(nemodb.NemodbError, match="0 in fix_exp"):
        model({"fix_par": 1, "fix_exp": 0})


def test_a_stock_outside_the_years_and_a_seed_without_growth_are_named(model):
    left_out = told(model({"growth_seed": 3}, Existing="technology,region,2019\nstove,North,8\n").not_used)
    assert "The stock of stove in Existing.csv: it is given for 2019" in left_out
    assert "growth_seed" in left_out


@pytest.mark.parametrize("unit", ["kg per GJ", "MUS$2010", "kt PJ-1"])
def test_a_ratio_or_a_price_is_no_unit_of_energy(unit, model, path):
    header, *lines = MODEL["GlobalCommodities"].splitlines()
    report = model(GlobalCommodities=f"{header},unit\n" + "".join(f"{line},{unit}\n" for line in lines))
    assert "energy_unit" not in dict(rows(path, "Setting"))
    assert unit in told(report.not_used)
