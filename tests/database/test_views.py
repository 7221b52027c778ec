import random
import sqlite3
from itertools import product

import pytest

import nemodb
from nemodb.database.access import reading
from nemodb.database.views import EVERYDAY_VIEWS
from nemodb.query.load import load_scenario
from nemodb.tables import RESULTS
from tests.database.files import column_names, names, rows, save, script
from tests.support import Case, copy_reference, sql

USUAL = {
    "vtotalcapacityannual": [("R", "coal", 2020, 5), ("R", "wind", 2020, 2)],
    "vnewcapacity": [("R", "wind", 2020, 2)],
    "vproductionbytechnologyannual": [("R", "coal", "power", 2020, 30), ("R", "wind", "power", 2020, 10)],
    "vcostbreakdown": [("R", "coal", "fixed", 2020, 3), ("R", "wind", "fixed", 2020, 4), ("R", "wind", "x", 2020, -1)],
    "vannualemissions": [("R", "CO2", 2020, 9)],
}


def test_everyday_views_answer_their_questions(scenario):
    save(scenario, **USUAL)
    assert rows(scenario, "CapacityByYear") == [("R", 2020, "coal", 5, 0), ("R", 2020, "wind", 2, 2)]
    assert rows(scenario, "GenerationMix", "technology, production, share") == [("coal", 30, 0.75), ("wind", 10, 0.25)]
    assert rows(scenario, "CostsByYear") == [("R", 2020, "fixed", 7), ("R", 2020, "x", -1)]
    assert rows(scenario, "EmissionsByYear") == [("R", 2020, "CO2", 9)]
    for name, view in EVERYDAY_VIEWS.items():
        assert column_names(scenario, name) == list(view.columns)
        assert all(RESULTS[table].saved == "always" for table in view.tables)


def test_everyday_views_never_stop_an_alter_table(scenario):
    for number, results in enumerate([None, USUAL, {"vannualemissions": []}]):
        if results:
            save(scenario, def_views=True, **results)
        script(scenario, f"CREATE TABLE mine (a); ALTER TABLE mine RENAME TO mine{number}")
    assert names(scenario, "view") & EVERYDAY_VIEWS.keys() == {"EmissionsByYear"}


def test_the_users_objects_keep_their_names(scenario):
    script(scenario, "CREATE VIEW costsbyyear AS SELECT 'mine'; CREATE TABLE GenerationMix AS SELECT 'mine'")
    save(scenario, **USUAL)
    assert rows(scenario, "CostsByYear") == rows(scenario, "GenerationMix") == [("mine",)]


@pytest.fixture
def case(path):
    case = Case(path).add(REGION=["N", "S"], TECHNOLOGY=["coal", "wind"], YEAR=[2020, 2021], TIMESLICE=["day"])
    nemodb.upgrade(path, def_views=True)
    return case


@pytest.mark.slow
def test_def_views_come_on_request(scenario):
    save(scenario, vnewcapacity=[])
    assert "CapitalCost_def" not in names(scenario, "view")
    save(scenario, def_views=True, vnewcapacity=[])
    assert column_names(scenario, "CapitalCost_def") == ["r", "t", "y", "val"]
    assert column_names(scenario, "FixedCost_def") == ["id", "r", "t", "y", "val"]
    assert all(rows(scenario, view) == [] for view in names(scenario, "view"))


def test_def_views_follow_the_default_as_it_is_now(case):
    case.add(DiscountRate=[("N", 0.1)], DefaultParams=[("DiscountRate", 0.07)])
    assert rows(case.path, "DiscountRate_def") == [("N", 0.1), ("S", 0.07)]
    case.sql("UPDATE DiscountRate SET val = NULL")
    assert rows(case.path, "DiscountRate_def") == [("N", 0.07), ("S", 0.07)]


@pytest.mark.parametrize("seed", range(6))
def test_def_views_show_the_values_that_the_model_uses(seed, case):
    chance = random.Random(seed)
    if seed % 3 == 0:
        case.add(TECHNOLOGY=["all"])
    if seed % 2:
        case.add(DefaultParams=[("TotalAnnualMaxCapacity", 99)])
    # Of any two of these that overlap, one is the more specific.
    keys = [*product(["N", "S"], ["coal", "wind"], [2020, 2021, "all"]), ("N", "all", "all"), ("all", "all", "all")]
    case.add(TotalAnnualMaxCapacity=[(*key, chance.random()) for key in keys if chance.random() < 0.6])
    with reading(case.path) as connection:
        limit = load_scenario(connection)["TotalAnnualMaxCapacity"]
    shown = case.sql("SELECT r, t, y + 0, val FROM TotalAnnualMaxCapacity_def")
    assert sorted(shown) == sorted((*key, val) for key, val in limit.limits([2020, 2021]))


@pytest.mark.parametrize(
    "shorthand",
    [
        {"Interpolation": [("all", "linear")], "AvailabilityFactor": [("N", "coal", "day", 2020, 0.5)]},
        {"SetTree": [("TECHNOLOGY", "coal", "fossil")], "AvailabilityFactor": [("N", "fossil", "day", 2020, 0.5)]},
        {"SetTree": [("TECHNOLOGY", "coal", "fossil")], "AvailabilityFactor": [("N", "Fossil ", "day", 2020, 0.5)]},
        {"LTsGroup": [("day", 1, "week", "summer")], "AvailabilityFactor": [("N", "coal", "summer", 2020, 0.5)]},
    ],
)
def test_def_views_fail_aloud_where_they_would_be_wrong(shorthand, case):
    case.add(**shorthand)
    for default in ("kept", "deleted"):
        for query in ("* FROM {}", "count(*) FROM {}", "val FROM {} WHERE t = 'coal' AND y = '2021' LIMIT 1"):
            with pytest.raises(sqlite3.OperationalError, match="nemodb value"):
                case.sql("SELECT " + query.format("AvailabilityFactor_def"))
        case.sql("DELETE FROM DefaultParams WHERE tablename = 'AvailabilityFactor' AND ? = 'kept'", default)
    assert len(rows(case.path, "CapitalCost_def")) == 8


@pytest.mark.slow
def test_def_views_equal_nemos(tmp_path):
    path = copy_reference("nemo/subsidy_test.sqlite", tmp_path)
    theirs = {view: (column_names(path, view), rows(path, view)) for view in names(path, "view")}
    nemodb.upgrade(path)
    assert sql(path, "SELECT count(*) FROM sqlite_master WHERE sql LIKE '%made by nemodb%'") == [(len(theirs),)]
    assert {view: (column_names(path, view), rows(path, view)) for view in theirs} == theirs
