"""YearSplit, profiles and chronology."""

import pytest

from tests.checks.findings import findings, kinds, only
from tests.support import power_system


def test_a_year_split_that_is_slightly_off_is_one_warning(case):
    case.sql("UPDATE YearSplit SET val = 0.498 WHERE l = 'day'")
    only(case, "warning", "shares-not-one", "0.998", "2020 (and 2 more years)")


@pytest.mark.parametrize(("table", "whole"), [("YearSplit", 8760), ("SpecifiedDemandProfile", 100)])
def test_shares_in_hours_or_per_cent_get_their_divisor(case, table, whole):
    case.sql(f"UPDATE {table} SET val = val * {whole}")
    only(case, "warning", "shares-not-one", f"divide them by {whole}.")


def test_a_year_split_that_sqlite_rounded_down(case):
    case.sql("UPDATE YearSplit SET val = 4380 / 8760")
    only(case, "error", "missing-year-split", "divides whole numbers")


def test_rounding_is_no_problem(case):
    case.sql("UPDATE YearSplit SET val = 0.49995")
    assert findings(case) == []


def test_a_year_without_any_split_is_an_error_only_if_modelled(case):
    case.sql("UPDATE YearSplit SET y = 2020")
    only(case, "error", "missing-year-split", "2021")
    assert findings(case, years=((2020,),)) == []


def test_a_slice_without_duration_is_an_error_only_if_it_has_demand(case):
    case.add(TIMESLICE=["dusk"])
    only(case, "warning", "missing-year-split", "'dusk'")
    case.sql("UPDATE SpecifiedDemandProfile SET l = 'dusk' WHERE l = 'night'")
    assert kinds(case) == {("warning", "missing-year-split"), ("error", "demand-without-time")}


def test_a_profile_that_does_not_sum_to_one_says_how_much_is_served(case):
    case.add(SpecifiedDemandProfile=[("R", "power", "night", 2021, 0.3)])
    assert only(case, "warning", "shares-not-one", "90 %", "in 2021,").rows == (1, 3)


def test_demand_without_a_profile_is_an_error_unless_the_fuel_is_annual(case):
    case.sql("DELETE FROM SpecifiedDemandProfile")
    only(case, "error", "missing-profile", "SpecifiedAnnualDemand row 1", "AccumulatedAnnualDemand")
    case.sql("UPDATE FUEL SET timesliced = 0")
    assert findings(case) == []


def test_a_profile_must_be_as_fine_as_the_fuels_balance(case):
    case.add(SetTree=[("TIMESLICE", "day", "whole"), ("TIMESLICE", "night", "whole")])
    case.sql("DELETE FROM SpecifiedDemandProfile")
    assert findings(case.add(FuelResolution=[("power", 1)])) == []
    case.sql("UPDATE FuelResolution SET timestep_dispatch = 2")
    only(case, "error", "missing-profile")
    assert findings(case.add(SpecifiedDemandProfile=[("R", "power", "whole", "all", 1)])) == []
    case.sql("DELETE FROM FuelResolution")
    only(case, "error", "amount-on-parent", "'whole'")


def test_a_default_is_a_profile_too(case):
    case.sql("DELETE FROM SpecifiedDemandProfile")
    assert findings(case.add(DefaultParams=[("SpecifiedDemandProfile", 0.5)])) == []


def test_no_demand_at_all(case):
    case.sql("DELETE FROM SpecifiedAnnualDemand")
    only(case, "warning", "no-demand")


def with_storage(case):
    return case.add(STORAGE=["tank"], TechnologyFromStorage=[("R", "solar", "tank", "run", 1)])


def with_ramping(case):
    return case.add(RampRate=[("R", "coal", "all", "all", 0.5)])


def with_groups(case):
    return case.add(
        TSGROUP1=[("year", "", 1, 365)],
        TSGROUP2=[("every", "", 1, 12)],
        LTsGroup=[("day", 1, "every", "year"), ("night", 2, "every", "year")],
    )


@pytest.mark.parametrize("user", [with_storage, with_ramping])
def test_without_groups_the_order_of_rows_is_assumed_aloud(case, user):
    only(user(case), "warning", "assumed-chronology", "'day' and 'night'")
    case.add(SetTree=[("TIMESLICE", "day", "whole"), ("TIMESLICE", "night", "whole")])
    only(case, "warning", "assumed-chronology", "unbroken stretch")  # a tree makes nothing recur


@pytest.mark.parametrize(
    ("names", "is_plain"),
    [
        ([f"h{step}" for step in range(730)], True),
        ([f"d{day:03} {hour}:00" for day in range(366) for hour in (0, 12)], True),
        (sorted(f"h{step}" for step in range(730)), False),
        ([f"h{step}" for step in range(576)], False),
    ],
)
def test_the_numbered_steps_of_a_whole_year_need_no_groups(path, names, is_plain):
    share = 1 / len(names)
    case = power_system(path, slices=[(name, share, share) for name in names], plants=(("coal", 2),))
    assert kinds(with_ramping(case)) == (set() if is_plain else {("warning", "assumed-chronology")})


def test_storage_with_a_calendar_needs_no_groups(case):
    with_storage(case).add(SEASON=[("s", "", 1)], DAYTYPE=[("d", "", 1)], DAILYTIMEBRACKET=[("h", "", 1)])
    assert findings(case.add(SliceCalendar=[("all", "s", "d", "h")])) == []


def test_sound_groups(case):
    assert findings(with_storage(with_groups(case))) == []


BROKEN = [
    ("DELETE FROM LTsGroup WHERE l = 'night'", "error", "slice-without-place", "'night'"),
    ("UPDATE LTsGroup SET lorder = 1", "error", "broken-order", "rows 1 and 2"),
    ("UPDATE LTsGroup SET lorder = 3 WHERE l = 'night'", "warning", "broken-order", "no lorder 2"),
    ('UPDATE TSGROUP1 SET "order" = 0', "warning", "broken-order", "no order 1"),
    ("UPDATE TSGROUP2 SET multiplier = 1", "warning", "wrong-hours", "730 hours"),
    ("UPDATE YearSplit SET val = iif(l = 'day', 0.75, 0.25)", "warning", "wrong-hours", "6,570 hours"),
]


@pytest.mark.parametrize(("damage", "severity", "code", "fragment"), BROKEN)
def test_broken_chronology_matters_only_where_it_is_followed(case, damage, severity, code, fragment):
    with_groups(case).sql(damage)
    assert findings(case) == []
    only(with_storage(case), severity, code, fragment)


def test_ramping_needs_no_hours(case):
    with_ramping(with_groups(case)).sql("UPDATE TSGROUP2 SET multiplier = 1")
    assert findings(case) == []
