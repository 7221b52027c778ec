"""Storage on a calendar of seasons, day types and brackets."""

import random
from itertools import product

import pytest
from pytest import approx

import nemodb
from tests.support import power_system


def system(path, slices, years=(2020,), days=(1,), bracket=0.01):
    """`slices` maps (season, day type, bracket) to (share of the year, demand, whether the sun shines).

    Sunshine is free, `backup` costs 1000 a unit and a unit of storage capacity 1 a year.
    """
    names = {place: "".join(map(str, place)) for place in slices}
    demand = sum(amount for _, amount, _ in slices.values())
    case = power_system(
        path / "case.sqlite",
        years=years,
        slices=[(names[place], width, amount / demand) for place, (width, amount, _) in slices.items()],
        plants=[("sun", 0), ("backup", 1000), ("out", 0)],
        demand=demand,
    )
    for at, table in enumerate(("SEASON", "DAYTYPE", "DAILYTIMEBRACKET")):
        # Listed backwards, since `order` decides.
        case.add(**{table: [(n, None, n) for n in sorted({place[at] for place in slices}, reverse=True)]})
    return case.add(
        TECHNOLOGY=["in"],
        STORAGE=[{"val": "tank", "netzeroyear": 0}],
        SliceCalendar=[(name, *place) for place, name in names.items()],
        DaySplit=[("all", "all", bracket)],
        DaysInDayType=[("all", ld, "all", count) for ld, count in enumerate(days, 1)],
        AvailabilityFactor=[("R", "sun", names[place], "all", sunny) for place, (_, _, sunny) in slices.items()],
        InputActivityRatio=[("R", "in", "power", "run", "all", 1)],
        TechnologyToStorage=[("R", "in", "tank", "run", 1)],
        TechnologyFromStorage=[("R", "out", "tank", "run", 1)],
        CapitalCostStorage=[("R", "tank", "all", 1)],
    )


DAY_AND_NIGHT = {(1, 1, 1): (0.5, 0, 1), (1, 1, 2): (0.5, 5, 0)}
SUMMER_AND_WINTER = {(1, 1, 1): (0.5, 0, 1), (2, 1, 1): (0.5, 5, 0)}
WINTER_AND_SUMMER = {(1, 1, 1): (0.5, 5, 0), (2, 1, 1): (0.5, 0, 1)}


def test_a_day_needs_room_for_one_night(tmp_path):
    case = system(tmp_path, DAY_AND_NIGHT).add(OperationalLifeStorage=[("R", "tank", 1)])
    assert case.cost() == approx(10 * 0.01)
    assert case.total("vstorageleveltsendnn", l="111") == approx(0.1)
    assert not case.problems("warning")


def test_a_season_moves_the_level_by_its_share_of_the_year(tmp_path):
    assert system(tmp_path, SUMMER_AND_WINTER).cost() == approx(5)


def test_weekdays_fill_it_for_the_weekend(tmp_path):
    # The weekend takes 2 in 2/7 of the year, a rate of 7, for two days of 0.01 years.
    case = system(tmp_path, {(1, 1, 1): (5 / 7, 0, 1), (1, 2, 1): (2 / 7, 2, 0)}, days=(5, 2))
    assert case.cost() == approx(7 * 0.02)


def test_the_peak_on_the_last_weekday(tmp_path):
    # A weekday gains 0.12 and then loses 0.04, so the second peaks at 0.08 + 0.12.
    slices = {(1, 1, 1): (0.25, 0, 1), (1, 1, 2): (0.25, 1, 0), (1, 2, 1): (0.25, 2, 0), (1, 2, 2): (0.25, 0, 0)}
    assert system(tmp_path, slices, days=(2, 2)).cost() == approx(0.2)


def test_the_peak_on_the_last_day_of_a_season(tmp_path):
    # Summer must end with 2 for the winter, after a night that takes 4 * 0.01.
    slices = {(1, 1, 1): (0.25, 0, 1), (1, 1, 2): (0.25, 1, 0), (2, 1, 1): (0.5, 2, 0)}
    assert system(tmp_path, slices).cost() == approx(2.04)


def test_the_level_passes_from_year_to_year(tmp_path):
    case = system(tmp_path, WINTER_AND_SUMMER, years=(2020, 2021))
    assert case.cost() == approx(5000 + 5 + 5)
    assert case.total("vstoragelevelyearendnn", y=2020) == approx(5)


def test_the_initial_level_needs_room_too(tmp_path):
    case = system(tmp_path, WINTER_AND_SUMMER).add(StorageInitialLevel=[("R", "tank", 7)])
    assert case.cost() == approx(7)


def test_the_initial_level_adds_to_the_share_of_residual_capacity(tmp_path):
    case = system(tmp_path, WINTER_AND_SUMMER).add(
        StorageInitialLevel=[("R", "tank", 1)],
        StorageLevelStart=[("R", "tank", 0.25)],
        ResidualStorageCapacity=[("R", "tank", "all", 8)],
    )
    assert case.cost() == approx(2000)


def test_new_capacity_arrives_empty(tmp_path):
    # The 1 in store is the minimum charge of a capacity of 5, which leaves room for 4.
    case = system(tmp_path, SUMMER_AND_WINTER).add(
        StorageInitialLevel=[("R", "tank", 1)], MinStorageCharge=[("R", "tank", "all", 0.2)]
    )
    assert case.cost() == approx(5 + 1000)


def test_a_cyclic_storage_chooses_its_start(tmp_path):
    assert system(tmp_path, WINTER_AND_SUMMER).add(StorageCyclic=[("R", "tank", 1)]).cost() == approx(5)


@pytest.mark.parametrize(("flag", "cost"), [("netzeroyear", 5), ("netzerotg1", 5000), ("netzerotg2", 5000)])
def test_net_zero_spans(tmp_path, flag, cost):
    case = system(tmp_path, SUMMER_AND_WINTER)
    case.sql(f"UPDATE STORAGE SET {flag} = 1")
    assert case.cost() == approx(cost)


def test_a_net_zero_year_cannot_live_on_its_initial_level(tmp_path):
    case = system(tmp_path, {(1, 1, 1): (1, 5, 0)}).add(StorageInitialLevel=[("R", "tank", 5)])
    assert case.cost() == approx(5)
    case.sql("UPDATE STORAGE SET netzeroyear = 1")
    assert case.cost() == approx(5 + 5000)


def test_inflow(tmp_path):
    slices = {(1, 1, 1): (0.5, 0, 0), (2, 1, 1): (0.5, 5, 0)}
    case = system(tmp_path, slices).add(StorageInflow=[("R", "tank", "111", "all", 6)])
    assert case.cost() == approx(3 + 2000)


@pytest.mark.parametrize("calendar", [True, False])
def test_ratios_and_initial_level_with_either_chronology(tmp_path, calendar):
    # Winter takes 10 from the store. 2 are there, and 8 more take 16 of sunshine at 1.
    case = system(tmp_path, SUMMER_AND_WINTER).add(
        StorageChargeRatio=[("R", "in", "tank", "run", 0.5)],
        StorageDischargeRatio=[("R", "out", "tank", "run", 2)],
        StorageInitialLevel=[("R", "tank", 2)],
        VariableCost=[("R", "sun", "run", "all", 1)],
    )
    for table in ("TechnologyToStorage", "TechnologyFromStorage", *(() if calendar else ("SliceCalendar",))):
        case.sql(f"DELETE FROM {table}")
    assert case.cost() == approx(10 + 16)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ("DELETE FROM DaySplit", "DaySplit"),
        ("UPDATE SEASON SET `order` = 1", "same order"),
        ("UPDATE SliceCalendar SET lh = 'all'", "names `all`"),
        ("INSERT INTO StorageSelfDischarge VALUES (1, 'R', 'tank', 'all', 0.01)", "StorageSelfDischarge"),
    ],
)
def test_what_has_no_meaning_is_refused(tmp_path, change, named):
    case = system(tmp_path, SUMMER_AND_WINTER)
    case.sql(change)
    with pytest.raises(nemodb.ScenarioError, match=named):
        case.solve()


def test_a_slice_outside_the_calendar_earns_a_warning(tmp_path):
    case = system(tmp_path, SUMMER_AND_WINTER)
    case.sql("DELETE FROM SliceCalendar WHERE l = '211'")
    assert any("0 rows for '211'" in problem.message for problem in case.problems("warning"))


@pytest.mark.parametrize("seed", range(6))
def test_the_capacity_is_the_peak_on_the_bounded_days_of_a_walk_through_the_year(tmp_path, seed):
    chance = random.Random(seed)
    weeks, days, brackets = 3, (3, 2), (1, 2, 3)
    bracket = 1 / (2 * weeks * sum(days) * len(brackets))
    slices = {
        (ls, ld, lh): (
            weeks * days[ld - 1] * bracket,
            chance.random(),
            int(chance.random() < 0.3 or ls == ld == lh == 1),
        )
        for ls, ld, lh in product((1, 2), (1, 2), brackets)
    }
    case = system(tmp_path, slices, days=days, bracket=bracket)
    assert case.solve().status == "optimal"
    rates = {
        t: {place: case.total("vrateofactivity", t=t, l="".join(map(str, place))) for place in slices}
        for t in ("in", "out")
    }
    level, bounded = 0.0, []
    for ls, week, ld in product((1, 2), range(weeks), (1, 2)):
        for day, lh in product(range(days[ld - 1]), brackets):
            level += (rates["in"][ls, ld, lh] - rates["out"][ls, ld, lh]) * bracket
            ends_first_week = (week, ld, day) == (0, 2, days[1] - 1)
            starts_last_week = (week, ld, day) == (weeks - 1, 1, 0)
            is_outer = week in (0, weeks - 1) and day in (0, days[ld - 1] - 1)
            if is_outer and not ends_first_week and not starts_last_week:
                bounded.append(level)
    assert min(bounded) >= -1e-7
    assert max(bounded) == approx(case.total("vnewstoragecapacity"))


@pytest.mark.parametrize(("lookback", "capacity"), [("ended", 0.16), ("starting", 0.16 + 0.08)])
def test_whose_flows_trace_the_level_back(tmp_path, lookback, capacity):
    # The weekend starts with 0.16 and loses 0.08 in its second bracket, in which a weekday loses nothing.
    slices = {(1, 1, 1): (0.25, 0, 1), (1, 1, 2): (0.25, 0, 0), (1, 2, 1): (0.25, 0, 0), (1, 2, 2): (0.25, 2, 0)}
    case = system(tmp_path, slices, days=(2, 2)).add(Setting=[("calendar_lookback", lookback)])
    assert case.cost() == approx(capacity)
