"""Data that changes by year or region, rows that are left over, limits under trade, and MUSE 1.0's habits."""

import pytest
from click.testing import CliRunner

import nemodb
from nemodb.cli import main
from tests.formats.muse.test_model import MODEL, SETTINGS, STOVE, TWO_STOVES, model, result
from tests.formats.support import rows, told
from tests.support import sql

__all__ = ["model"]
KEYS = "technology,region,year,technical_life,Own,"
EVEN_DEMAND = "region,timeslice,heat\nNorth,1,2\nNorth,2,6\n"
BY_SLICE = SETTINGS.replace("[sectors.homes]", "[sectors.homes]\ntechnodata_timeslices = 'Slices.csv'")


def test_an_empty_cell_is_filled_in_from_the_other_years_and_named(model, path):
    lines = "".join(f"stove,North,{y},20,1,{cost}\n" for y, cost in ((2020, 50), (2025, ""), (2030, 30)))
    report = model(Technodata=KEYS + "cap_par\n" + lines, CommOut=MODEL["CommOut"].replace("1,2", "1,"))
    assert [row[-1] for row in rows(path, "CapitalCost")] == [50, 40, 30]
    assert "Technodata.csv line 3: there is an empty cell in column cap_par" in told(report.approximated)
    assert "CommOut.csv line 2: there is an empty cell in column CO2. It counts as 0" in told(report.approximated)


def test_rows_that_disagree_where_one_value_holds_are_named(model, path):
    report = model(Technodata=KEYS + "type,cap_pra\nstove,North,2020,20,1,oil,1\nstove,North,2030,20,0.5,wood,1\n")
    assert rows(path, "TechnologyKind") == [("stove", "oil")]
    for words in ("The type wood of stove", "other years' shares of stove in Own", "Did you mean 'cap_par'"):
        assert words in told(report.not_used)


def test_the_floor_is_a_share_of_capacity_for_stock_and_for_each_vintage(model, path):
    model(
        Technodata=KEYS + "var_par,utilization_factor,minimum_service_factor\nburner,North,2020,20,1,0,1,0\n"
        "stove,North,2020,20,1,9,0.8,0.2\nstove,North,2025,20,1,9,0.4,0.2\n",
        Existing="technology,region,2020,2030\nstove,North,10,10\nburner,North,20,20\n",
        **TWO_STOVES,
    )
    sql(path, "INSERT INTO TotalAnnualMinCapacity (r, t, y, val) VALUES ('North', 'stove', 2030, 15)")
    nemodb.solve(path)
    assert result(path, "vproductionbytechnologyannual", "stove") == pytest.approx({2020: 2, 2025: 2, 2030: 3})


def test_an_exponent_on_a_variable_cost_that_changes(model, path):
    report = model(
        settings__toml=SETTINGS.replace("2025, 2030", "2021"),
        Technodata=KEYS + "var_par,var_exp,total_capacity_limit\nstove,North,2020,20,1,1,2,20\n"
        "stove,North,2021,20,1,3,2,20\n",
        CommIn="technology,region,year,wood\nstove,North,2020,1\nstove,North,2021,0.5\n",
        CommOut="technology,region,year,heat\nstove,North,2020,1\n",
        Existing="technology,region,2020,2021\nstove,North,8,0\n",
        options={"unmet_demand_cost": 1000},
    )
    assert "var_par follows the calendar year" in told(report.approximated)
    assert nemodb.solve(path).objective == pytest.approx(1 * 5**2 + 3 * 5**2 + 5 + 2.5, rel=2e-3)


@pytest.mark.parametrize(
    ("column", "limit", "trade", "built"),
    [
        ("total_capacity_limit", 10, "", 10),
        ("total_capacity_limit", 10, "stove,North,total_capacity_limit,,8", 10),
        ("total_capacity_limit", 10, "stove,North,total_capacity_limit,8,4", 12),
        ("max_capacity_addition", 2, "", 10),
        ("max_capacity_growth", 0.6, "", 1.6**5),
    ],
)
def test_a_limit_holds_for_the_sum_over_destinations(column, limit, trade, built, model, path):
    both = {name: MODEL[name] + MODEL[name].split()[1].replace("North", "South") for name in ("CommIn", "CommOut")}
    settings = SETTINGS.replace('"North"', '"North", "South"').replace(", 2030", "")
    model(
        settings__toml=settings.replace("commodities_in", "trade = 'T.csv'\ncommodities_in"),
        T="technology,region,parameter,North,South\nstove,North,cap_par,5,6\n" + trade,
        Technodata=f"{KEYS}cap_par,{column}\nstove,North,2020,20,1,5,{limit}\nstove,South,2020,20,1,500,99\n",
        Projections="region,attribute,year,oil\nNorth,CommodityPrice,2020,0\n",
        Existing="technology,region,2020\nstove,North,0\nstove,South,0\n",
        Heat2020Consumption=EVEN_DEMAND + "South,1,2\nSouth,2,6\n",
        **both,
    )
    nemodb.solve(path)
    found = sql(path, "SELECT total(val) FROM vnewcapacity WHERE t LIKE 'stove%' GROUP BY r ORDER BY r")
    assert [total for (total,) in found] == pytest.approx([built, 16 - built])
    shown = CliRunner().invoke(main, ["tree", str(path), "TECHNOLOGY"]).output
    assert [word for word in ("stove", "buy", "to South", "destinations") if word in shown] == ["stove"]


def test_rows_of_a_removed_technology_are_named_and_a_misspelt_one_is_refused(model, path):
    slices = "technology,region,year,season,UtilizationFactor\nstove,North,2020,cold,0.5\nstove,North,2020,mild,0.5\n"
    report = model(
        settings__toml=BY_SLICE,
        Slices=slices + "stove 2,North,2020,cold,1\n",
        CommIn=TWO_STOVES["CommIn"],
        Existing=MODEL["Existing"] + "kiln,North,1,1\n",
    )
    for words in ("Slices.csv rows for stove 2", "CommIn.csv rows for burner", "Existing.csv rows for kiln"):
        assert words in told(report.not_used)
    assert rows(path, "AvailabilityFactor") == [(*STOVE, "all", "all", 0.5)]
    with pytest.raises(nemodb.NemodbError, match="Did you mean 'stove'"):
        model(settings__toml=BY_SLICE, Slices=slices.replace("stove", "stoev"))


@pytest.mark.parametrize(("column", "share"), [("Agent2", "agent_share_2"), ("agent_share_2", "Agent2")])
def test_the_two_spellings_of_a_numbered_share(column, share, model, path):
    model(Technodata=MODEL["Technodata"].replace("Own", column), Agents=MODEL["Agents"].replace("Own", share))
    assert rows(path, "ResidualCapacity")[0] == (*STOVE, "2020", 8)


def test_the_unit_of_an_emission_factor_is_no_unit_of_energy(model, path):
    header, *lines = MODEL["GlobalCommodities"].split()
    model(
        GlobalCommodities="\n".join([f"{header},Unit", *(f"{line},kg CO2/GJ" for line in lines)]),
        CommOut=MODEL["CommOut"].replace("\nstove", "\nUnit,-,Year,PJ/PJ,kt/PJ\nstove"),
    )
    settings = dict(rows(path, "Setting"))
    assert [settings[f"{name}_unit"] for name in ("energy", "power", "emission")] == ["PJ", "PJ/yr", "kt"]


# Income is 4 a head. With the scale 0.1875 the root is 1.25, and with 0.6 it is 2.6.
@pytest.mark.parametrize(
    ("unit", "options", "demand"),
    [
        ("million", {}, 1e6 * 2 * (0.6 + 5 * 4 / 1.25)),
        ("people (millions)", {}, 1e6 * 2 * (0.6 + 5 * 4 / 1.25)),
        ("inhab", {}, 1e-3 * 2 * (0.6 + 5 * 4 / 1.25)),
        ("inhab", {"version": "1.0"}, 1e6 * 2 * (0.6 + 5 * 4 / 1.25)),
        ("million", {"version": "1.0.2"}, 1e-3 * 2 * (0.1875 + 5 * 4 / 2.6)),
        ("million", {"version": "1.6.0"}, 1e-3 * 2 * (0.6 + 5 * 4 / 1.25)),
    ],
)
def test_sigmoid_demand_follows_the_version_of_muse(unit, options, demand, model, path):
    coefficients = {"constant": 0.6, "GDPexp": 5, "GDPscaleLess": 0.1875, "GDPscaleGreater": 9}
    report = model(
        settings__toml=SETTINGS.replace(
            "consumption_path", "macrodrivers_path = 'M.csv'\nregression_path = 'F.csv'\n#"
        ),
        M=f"Variable,RegionName,Unit,2020\nGDP|PPP,North,millionUSD,8\nPopulation,North,{unit},2\n",
        F="FunctionType,Coeff,RegionName,heat\n"
        + "".join(f"logistic-sigmoid,{name},North,{value}\n" for name, value in coefficients.items()),
        options=options,
    )
    assert rows(path, "SpecifiedAnnualDemand") == [("North", "heat", "all", pytest.approx(demand))]
    assert ("Population" in told(report.approximated)) == (not options)
    assert "GDPscaleGreater" in told(report.not_used)


def test_a_floor_of_muse_1_0_is_a_share_of_the_utilization(model, path):
    model({"utilization_factor": 0.5, "minimum_service_factor": 0.8}, options={"version": "1.0.1"})
    assert rows(path, "MinimumUtilization") == [(*STOVE, "all", "all", 0.8)]


def test_trade_data_by_year_agents_without_a_quantity_and_a_lone_name_for_a_list(model, path):
    model(
        settings__toml=SETTINGS.replace('["North"]', '"North"').replace(
            "commodities_in", "trade = 'T.csv'\ncommodities_in"
        ),
        T="ProcessName,RegionName,Time,Parameter,North\nstove,North,2020,cap_par,10\nstove,North,2040,cap_par,30\n",
        Agents="AgentShare,Name,RegionName\nOwn,A,North\n",
    )
    assert [row[-1] for row in rows(path, "CapitalCost")] == [10, 15, 20]
    assert rows(path, "AgentQuantity") == [("North", "A", "heat", 1)]
