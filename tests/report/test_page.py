"""What can be told of a page without a browser: its head, its errors and its data."""

import json
import re

import pytest
from click.testing import CliRunner

import nemodb
from nemodb.cli import main
from nemodb.report import slices
from nemodb.report.colours import colours
from tests.support import power_system, sql


@pytest.fixture
def tiny(path):
    nemodb.solve(nemodb.create(path, sample="tiny"))
    return path


def page_of(*paths):
    return nemodb.write_report(paths, "page.html").read_text("utf-8")


def head(*paths):
    return " ".join(re.sub("<[^>]*>", " ", re.search("<header>.*</header>", page_of(*paths), re.DOTALL)[0]).split())


def data(*paths):
    return json.loads(re.search('<script type="application/json" id="data">(.*?)</script>', page_of(*paths))[1])


def test_the_head_has_status_cost_gap_and_freshness(tiny):
    assert "Status optimal Total discounted cost 65,904 thousand USD Gap 0% Results up to date" in head(tiny)
    sql(tiny, "UPDATE CapitalCost SET val = 1")
    assert "Results stale" in head(tiny)


def test_a_stopped_run_and_a_large_curve_error_are_flagged(tiny):
    sql(tiny, "UPDATE SolveRun SET status = 'stopped', gap = 0.034, curve_error = 0.02")
    found = head(tiny)
    assert all(words in found for words in ("Status stopped", "Gap 3.4%", "stopped before", "costs 2.0% more"))


def test_results_that_outlive_a_failed_run_say_so(tiny):
    sql(tiny, "INSERT INTO SolveRun (status, message) VALUES ('infeasible', 'Too little plant.')")
    assert "The last run ended as infeasible. These results are from an earlier one. Too little plant." in head(tiny)


def test_a_file_that_has_only_failed_gets_its_status(path):
    power_system(path).add(TotalAnnualMaxCapacity=[("R", "coal", "all", 1)]).solve()
    assert "Status infeasible" in head(path)


def test_results_from_nemo_have_no_status(tiny):
    sql(tiny, "DELETE FROM SolveRun")
    assert "Status unknown Total discounted cost 65,904" in head(tiny)


def test_an_unsolved_file_is_an_error(path):
    with pytest.raises(nemodb.NemodbError, match="nemodb solve"):
        page_of(nemodb.create(path, sample="tiny"))


@pytest.mark.parametrize("name", ["scenario.sqlite", "scenario.sqlite-wal", "other.html", "missing/page.html", "."])
def test_a_bad_output_changes_nothing(tiny, tmp_path, name):
    nemodb.create(tmp_path / "other.html")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    assert CliRunner().invoke(main, ["report", str(tiny), "-o", name]).exit_code == 1
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_the_command_says_if_the_page_is_out_of_date_or_misnamed(tiny):
    assert CliRunner().invoke(main, ["report", str(tiny)]).stderr == ""
    sql(tiny, "UPDATE CapitalCost SET val = 2 * val")
    said = CliRunner().invoke(main, ["report", str(tiny), "-o", "plan.pdf"]).stderr
    assert "shows the earlier plan" in said
    assert "end in .html" in said


def test_the_command_names_its_page_and_leaves_the_scenario_alone(tiny):
    before = tiny.read_bytes()
    assert "scenario.html" in CliRunner().invoke(main, ["report", str(tiny)]).stdout
    assert "Tiny town" in tiny.with_suffix(".html").read_text("utf-8")
    assert tiny.read_bytes() == before


def test_without_plotly_there_is_an_install_hint(tiny, monkeypatch):
    monkeypatch.setattr("nemodb.report.page.find_spec", lambda name: None)
    with pytest.raises(nemodb.NemodbError, match="pip install"):
        page_of(tiny)


def test_other_units_are_not_compared(tiny, tmp_path):
    other = tmp_path / "other.sqlite"
    other.write_bytes(tiny.read_bytes())
    sql(other, "UPDATE Setting SET val = 'EUR' WHERE name = 'cost_unit'")
    assert "other: Its units differ" in head(tiny, other)
    assert [run["comparable"] for run in data(tiny, other)["runs"]] == [True, False]


def test_limits_add_up_over_regions_only_if_each_has_one(path):
    case = power_system(path, years=(2020, 2021), regions=("A", "B"))
    limits = [("A", "CO2", "all", 30), ("B", "CO2", 2021, 20)]
    case.add(EMISSION=["CO2"], AnnualEmissionLimit=limits).solve()
    found = {row["r"]: row["values"] for row in data(path)["runs"][0]["limits"]}
    assert found == {"A": [30, 30], "B": [None, 20], "": [None, 50]}


def test_energy_on_a_parent_of_slices_is_one_rate_across_them(path):
    case = power_system(path, slices=(("a", 0.1, 0.2), ("b", 0.4, 0.6), ("c", 0.5, 0.2)))
    tree = [("TIMESLICE", "a", "winter"), ("TIMESLICE", "b", "winter"), ("TIMESLICE", "c", "summer")]
    case.add(SetTree=tree, FuelResolution=[("power", 2, 1, 1, 1)]).solve()
    (row,) = data(path)["runs"][0]["slices"]["tables"]["vproductionbytechnology"]
    assert row["values"] == [8 / 0.5, 8 / 0.5, 2 / 0.5]


@pytest.mark.parametrize("budget", ["MOST_ROWS", "MOST_NUMBERS"])
def test_a_large_run_keeps_the_slices_of_some_years(path, monkeypatch, budget):
    power_system(path, years=range(2020, 2029)).solve(save=["vproductionbytechnology"])
    monkeypatch.setattr(slices, budget, 7)  # of 9 values of production and 9 of demand
    found = data(path)["runs"][0]["slices"]
    assert (
        found["years"] == sorted(row["y"] for row in found["tables"]["vproductionbytechnology"]) == [2020, 2024, 2028]
    )


def test_colours_are_customary_and_distinct():
    names = ["solar", "boiler", "oil", *(f"plant{number}" for number in range(200))]
    found = colours(names, {})
    assert len(set(found.values())) == len(names)
    assert colours(["PWRSOL001"], {})["PWRSOL001"] == colours(["T1"], {"T1": "Solar PV"})["T1"] == found["solar"]
    assert colours(["oil"], {})["oil"] == found["oil"]


def test_every_digit_of_the_total_is_true(path):
    power_system(path, demand=123_456_789_123).solve(save=[])
    assert "Total discounted cost 123,456,789,123 " in head(path)


def test_a_page_replaces_only_a_page(tiny, tmp_path):
    (costs := tmp_path / "data.csv").write_text("r,t,y,val")
    with pytest.raises(nemodb.NemodbError, match="is not overwritten"):
        nemodb.write_report(tiny, costs)
    assert costs.read_text() == "r,t,y,val"
    for _ in range(2):
        nemodb.write_report(tiny, "report")
