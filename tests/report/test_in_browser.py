"""The charts as Chromium draws them, against figures worked out by hand."""

import shutil
import sqlite3
from contextlib import closing

import pytest
from pytest import approx

import nemodb
from tests.report.browser import look, values
from tests.support import copy_reference, power_system, sql


def report(*paths):
    return nemodb.write_report(paths, paths[0].parent / "page.html")


def solved(path, sample, **options):
    nemodb.solve(nemodb.create(path, sample=sample), **options)
    return path


def flows(chart):
    (sankey,) = chart["traces"]
    names, link = sankey["node"]["customdata"], sankey["link"]
    links = zip(link["source"], link["target"], link["value"], strict=True)
    return {(names[a], names[b]): value for a, b, value in links if names[b]}


def test_the_tiny_sample_shows_its_working(path):
    solved(path, "tiny", save="all")
    last, first, gas = look(report(path), {}, {"year": "2030"}, {"fuel": "gas"})["views"]
    capacity = last["Capacity: electricity"]
    assert values(capacity) == {"solar": [240, 300], "gas_plant": [80, 100]}
    assert "MW" in capacity["drawn"]
    assert ["solar", "240", "300"] in capacity["table"]
    assert values(last["New capacity: electricity"]) == {"solar": [240, 60], "gas_plant": [30, 20]}
    assert sum(values(last["Discounted costs by component"])["Total"]) == approx(65904)
    assert values(last["Emissions: CO2"]) == {"gas_plant": [140.16, 175.2]}
    assert values(last["Price by slice: electricity, 2031"])["town"] == approx([30 / 2.19, 60 + 30 / 4.38], rel=1e-3)
    dispatch = values(first["Dispatch: electricity, 2030"])
    assert dispatch["solar"] + dispatch["gas_plant"] + dispatch["Final demand"] == approx(
        [120, 0, 0, 80, 120, 80], rel=1e-3
    )
    assert flows(first["Flow of energy, 2030"]) == approx(
        {
            ("gas_supply", "gas"): 700.8,
            ("gas", "gas_plant"): 700.8,
            ("gas_plant", "electricity"): 350.4,
            ("solar", "electricity"): 525.6,
        }
    )
    assert "electricity demand · 876" in first["Flow of energy, 2030"]["drawn"]
    assert values(gas["Production: gas"]) == {"gas_supply": [700.8, 876]}
    traces = [trace for view in (last, first) for chart in view.values() for trace in chart["traces"]]
    solar = [trace.get("marker") or trace["line"] for trace in traces if trace.get("name") == "solar"]
    assert len({style["color"] for style in solar}) == 1


def test_names_stay_text_and_unsaved_tables_are_named(path):
    names = ["</script><img src=x onerror=ran=1>", "<b>&amp; %{x} $a$", "__proto__", "<a href='x'>2030</a>"]
    case = power_system(path, plants=[(name, 1) for name in names], slices=(("constructor", 1, 1),), regions=names[:1])
    case.add(
        TotalTechnologyAnnualActivityLowerLimit=[("all", "all", "all", 2.5)],
        Setting=[("title", names[0]), ("energy_unit", "<marquee>%{y}"), ("description", "{{ 1 + 1 }} <!--")],
    ).solve(save=["vproductionbytechnology"])
    seen = look(report(path), {"region": names[0]})
    (view,) = seen["views"]
    assert (seen["ran"], seen["foreign"]) == (None, 0)
    assert names[0] in seen["header"]
    assert "{{ 1 + 1 }} <!--" in seen["header"]
    assert {*names[1:], "<marquee>%{y}"} <= set(view["Production: power"]["drawn"])
    assert [row[0] for row in view["Production: power"]["table"][1:]] == names
    assert f"{names[1]} · 2.5" in view["Flow of energy, 2020"]["drawn"]
    assert {*names[1:]} <= set(view["Discounted costs by cause, all years"]["drawn"])
    assert "--save vusebytechnology " in view["Dispatch: power"]["words"]
    assert "--save vfuelprice " in view["Price by slice: power"]["words"]


@pytest.mark.slow
def test_regions_limits_and_many_technologies(path):
    plants = [(f"plant{number}", number) for number in range(1, 201)]
    case = power_system(path, plants=plants, regions=("A", "B"), demand=200).add(
        TotalTechnologyAnnualActivityUpperLimit=[("all", "all", "all", 1)],
        EMISSION=["CO2"],
        EmissionActivityRatio=[("all", "plant1", "CO2", "run", "all", 3)],
        AnnualExogenousEmission=[("A", "CO2", "all", 2)],
        AnnualEmissionLimit=[("A", "CO2", "all", 8)],
        ModelPeriodEmissionLimit=[("A", "CO2", 9)],
    )
    case.solve()
    both, one = look(report(path), {}, {"region": "A"})["views"]
    for view, demand in ((both, 400), (one, 200)):
        production = values(view["Production: power"])
        assert production.pop("Final demand") == [demand] == [sum(value for (value,) in production.values())]
        assert list(production)[12:] == ["188 others"]
        assert len(view["Production: power"]["table"]) == 201
        assert len(flows(view["Flow of energy, 2020"])) == 21
    assert values(one["Emissions: CO2"]) == {"plant1": [3], "Exogenous": [2], "Limit": [8]}
    assert "is 9 emission units, of which 5 is used" in one["Emissions: CO2"]["words"]
    assert "Limit" not in values(both["Emissions: CO2"])
    assert "limits apply to A" in both["Emissions: CO2"]["words"]


@pytest.mark.slow
def test_numbered_plants_open_in_families(path):
    plants = [(f"{kind}{number}", 1) for kind in ("wind", "geo") for number in range(1, 16)]
    limits = [("R", t, "all", 2 if t.startswith("geo") else 1) for t, _ in plants]
    case = power_system(path, plants=plants, demand=45).add(TotalTechnologyAnnualActivityUpperLimit=limits)
    case.solve()
    grouped, each = look(report(path), {}, {"technologies": "each"})["views"]
    for title in ("Production: power", "Dispatch: power, 2020"):
        assert values(grouped[title]) == {"wind*": [15], "geo*": [30], "Final demand": [45]}
        assert sorted(values(each[title]).values()) == [[2]] * 12 + [[21], [45]]


@pytest.mark.slow
def test_a_comparison_shows_what_learning_changes(path, tmp_path):
    without = solved(tmp_path / "without.sqlite", "learning", learning=False)
    seen = look(report(without, solved(path, "learning")), address={"scenario": 1})
    (view,) = seen["views"]
    ((wind,),) = sql(path, "SELECT sum(val) FROM vtotalcapacityannual WHERE t = 'floating_wind' AND y = 2050")
    assert values(view["Capacity: electricity, 2050"], "x")["floating_wind"] == approx([0, wind])
    assert values(view["Capacity: electricity, scenario less without"])["floating_wind"][-1] == approx(wind)
    curve = view["Learning curve: platform in north"]
    assert values(curve, "x")["Chosen path"][-1] == approx(1 + wind)
    x, y = values(curve, "x")["Smooth curve"], values(curve)["Smooth curve"]
    assert (x[0], y[0], x[-1], y[-1]) == approx((1, 4400, 60, 1362.6), rel=1e-4)


def test_the_economics_of_a_cap(path, tmp_path):
    """Coal at 1 may serve 4 of 10 and gas at 4 the rest, so a unit of CO2 costs 1.5 and the plan 28."""
    for file, cap in ((path, 8), (tmp_path / "tight.sqlite", 6)):
        power_system(file, plants=(("coal", 1), ("gas", 4))).add(
            EMISSION=["CO2"],
            EmissionActivityRatio=[("all", "coal", "CO2", "run", "all", 2)],
            AnnualEmissionLimit=[("R", "CO2", "all", cap)],
            ResidualCapacity=[("all", "all", "all", 16)],
            TechnologyType=[("all", "stock")],
        ).solve()
    (view,) = look(report(path, tmp_path / "tight.sqlite"))["views"]
    assert values(view["Price of CO2 from its limits"]) == {"R": [1.5]}
    money = values(view["Levelised cost against revenue: power, 2020"], "x")
    assert money == {"Levelised cost": [4, 1], "Revenue": [4, 4]}
    assert values(view["Capacity factors: power"]) == {"coal": [25], "gas": [37.5]}
    assert values(view["Unused production: power"]) == {"coal": [12], "gas": [10]}
    sensitive = view["The inputs to which the cost is most sensitive"]
    assert values(sensitive, "x")["Change in cost"] == approx([40 / 28, 24 / 28, -12 / 28, 4 / 28])
    assert "AnnualEmissionLimit: R, CO2" in [text.strip() for text in sensitive["drawn"]]
    assert view["Inputs that differ, from scenario to tight"]["table"][1:] == [
        ["AnnualEmissionLimit", "r='R'; e='CO2'; y=2020", "from 8 to 6 (row 1)"]
    ]


@pytest.mark.slow
def test_unused_production_includes_what_is_thrown_away(path):
    """Of 16 that the plant could make, it must make 12, and 10 are needed."""
    power_system(path).add(
        ResidualCapacity=[("R", "coal", "all", 16)],
        TechnologyType=[("all", "stock")],
        MinimumUtilization=[("R", "coal", "all", "all", 0.75)],
    ).solve()
    (view,) = look(report(path))["views"]
    assert values(view["Unused production: power"]) == {"coal": [4], "Thrown away": [2]}


def test_a_sweep_counts_absent_rows_as_zero_and_leaves_out_failed_runs(tmp_path):
    with closing(sqlite3.connect(tmp_path / "summary.sqlite")) as summary:
        summary.executescript("""
            CREATE TABLE runs (name, status, objective, bound, cost, message);
            INSERT INTO runs VALUES ('a', 'optimal', 5, 5, 5, ''), ('b', 'optimal', 9, 9, 9, ''),
                ('c', 'stopped', 7, 6, 7, ''), ('d', 'infeasible', NULL, NULL, NULL, '');
            CREATE TABLE draws (run, name, val);
            INSERT INTO draws VALUES ('a', 'price', 1), ('b', 'price', 3), ('c', 'price', 2), ('d', 'price', 4),
                ('a', 'policy', 'lax'), ('b', 'policy', 'strict');
            CREATE TABLE vtotalcapacityannual (run, r, t, y, val);
            INSERT INTO vtotalcapacityannual VALUES
                ('a', 'N', 'wind', '2030', 4), ('a', 'S', 'wind', '2030', 2), ('b', 'S', 'wind', '2030', 10);
            CREATE TABLE vannualemissions (run, r, e, y, val);
            INSERT INTO vannualemissions VALUES ('a', 'N', 'CO2', '2030', 4), ('c', 'N', 'CO2', '2030', 8);
        """)
    seen = look(nemodb.write_report(tmp_path, tmp_path / "page.html"), {}, {"region": "N"})
    both, north = seen["views"]
    assert "d (infeasible)" in seen["header"]
    for view, spread in ((both, [0, 6, 10]), (north, [0, 0, 4])):
        (box,) = view["Capacity, 2030"]["traces"]
        assert box["lowerfence"] + box["median"] + box["upperfence"] == spread
    assert values(both["Emissions: CO2"])["Median"] == [4]
    (points,) = both["Cost against price"]["traces"]
    assert (points["x"], points["y"]) == ([1, 3, 2], [5, 9, 7])
    assert both["Cost against policy"]["traces"][0]["y"] == [5, 9]
    assert "vcostbreakdown, which was not saved" in both["Discounted costs by component, all years"]["words"]
    shutil.copy(tmp_path / "summary.sqlite", tmp_path / "copy.sqlite")
    with pytest.raises(nemodb.NemodbError, match="page of its own"):
        report(tmp_path / "summary.sqlite", tmp_path / "copy.sqlite")


def test_nodes_lines_and_storage_of_nemos_transmission_file(tmp_path):
    path = copy_reference("nemo/storage_transmission_test.sqlite", tmp_path)
    nemodb.solve(path, save="all", years=[[2025]], continuous_transmission=True)
    (view,) = look(report(path))["views"]
    assert all(chart["traces"] for chart in view.values()), {title: chart["words"] for title, chart in view.items()}
    balance = values(view["Balance at each node: electricity, 2025"], "x")
    assert all(sum(node) > -1e-6 for node in zip(*balance.values(), strict=True))
    ((demand,),) = sql(path, "SELECT sum(val) FROM vdemandnodal")
    assert sum(balance["Demand"]) == approx(-demand)
    assert (
        len(view["Flow on each line, 2025"]["traces"])
        == sql(path, "SELECT count(DISTINCT tr) FROM vtransmissionbyline")[0][0]
    )


@pytest.mark.slow
def test_a_year_of_hours_opens_on_a_week(path):
    hours = [(f"h{hour}", 1 / 8760, (1 + (hour == 5000)) / 8761) for hour in range(8760)]
    power_system(path, slices=hours, demand=8761).solve()
    (view,) = look(report(path))["views"]
    dispatch = view["Dispatch: power, 2020"]
    assert values(dispatch)["coal"][4999:5002] == [8760, 17520, 8760]
    shown = [int(text.strip("h\u200b")) for text in dispatch["drawn"] if text.startswith("h")]
    assert shown
    assert all(abs(hour - 5000) <= 84 for hour in shown)
