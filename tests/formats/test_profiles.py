"""`import profiles` gives the same year from files as people have them, or says what is wrong."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import nemodb
from nemodb.formats import profiles
from nemodb.formats.profiles.dates import days_of, split_stamp
from tests.support import Case, power_system, sql


def year(step="6h", number=2019):
    """Wind that tells each step's place."""
    times = pd.date_range(f"{number}-01-01", f"{number + 1}-01-01", freq=step, inclusive="left")
    return pd.Series(np.arange(len(times)) / 100_000, times)


def lines(header, cells, values, separator=","):
    return [header, *(f"{cell}{separator}{val:.5f}" for cell, val in zip(cells, values, strict=True))]


def iso(wind):
    return lines("time,wind", wind.index.strftime("%Y-%m-%d %H:%M"), wind)


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        source = tmp_path / "data.csv"
        source.write_text("\n".join(text), encoding)
        draft = profiles.read(source, None, False, **{"availability": "wind", **options})
        return np.array([row[-1] for row in draft.tables["AvailabilityFactor"]]), " ".join(map(str, draft.notes))

    return read


@pytest.mark.parametrize(
    "cell",
    [
        "2019-03-25T18:30:00Z",
        "2019/3/25 18:30",
        "25.03.2019 18:30",
        "25.3.2019 18.30",
        "3/25/2019 6:30 PM",
        "25/03/2019 06:30:00 p. m.",
        "25-Mar-19 18:30",
        "Monday, March 25, 2019 6:30pm",
        "25 mars 2019 18h30",
        "25. März 2019, 18:30",
        "18:30 25/03/2019",
        "201903251830",
        "20190325:1830",
        "2019年3月25日 18:30",
        "2019. 3. 25. 오후 6:30",
        "25.03.2019 18:30 - 25.03.2019 18:45",
        "2019-03-25 18:29:59.999999",
    ],
)
def test_spellings_of_a_time(cell):
    stamp = split_stamp(cell)
    assert (days_of([stamp]), stamp.minute) == ([pd.Timestamp("2019-03-25").toordinal()], approx(18 * 60 + 30))


@pytest.mark.parametrize(
    "header, spelling",
    [
        ("time", "%d/%m/%y %H:%M"),
        ("", "%m/%d/%y %I:%M %p"),
        ("Zeit", "%y-%m-%d %H:%M"),
        ("when", "%m/%d %H:%M"),
        ("Datum,Anfang", "%d.%m.%Y,%H:%M"),
        ("date,hour", "%Y-%m-%d,%H"),
        ("date", "%Y%m%d"),
        ("Year,Month,Day,Hour,Minute", "%Y,%m,%d,%H,%M"),
    ],
)
def test_columns_of_times(read, header, spelling):
    wind = year()
    assert read(lines(f"{header},wind", wind.index.strftime(spelling), wind))[0] == approx(wind)


def test_times_as_numbers(read):
    wind = year()
    days = (wind.index - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
    for header, cells in (("date", days), ("timestamp", (days - 25569) * 86400), ("hour", range(1, 1461))):
        assert read(lines(f"{header},wind", cells, wind))[0] == approx(wind)
    assert read(["wind", *map(str, wind)])[0] == approx(wind)


def test_a_spreadsheet_of_another_country(read):
    wind = year()
    rows = [
        f"{time:%d.%m.%Y %H:%M};{100 * val:.3f}".replace(".", ",").replace(",", ".", 2) for time, val in wind.items()
    ]
    text = ["Windpark Süd;", "", "Zeit;Wind [%]", ";Prozent", *reversed(rows), "Summe;1065,07"]
    values, notes = read(text, "cp1252")
    assert values == approx(wind)
    assert "divided by 100" in notes and "lines 4, 1465" in notes


def test_a_file_of_renewables_ninja(read):
    wind = year("h")
    local = wind.index.tz_localize("UTC").tz_convert("Europe/Berlin")
    cells = [f"{utc:%Y-%m-%d %H:%M},{clock:%Y-%m-%d %H:%M}" for utc, clock in zip(wind.index, local, strict=True)]
    comments = ["# Renewables.ninja Wind (Point API) - 52.5, 13.4", '# {"units": {"time": "UTC", "electricity": "kW"}}']
    text = [*comments, *lines("time,local_time,electricity", cells, wind)]
    assert read(text, availability="electricity:wind")[0] == approx(wind)
    assert read(text, availability="electricity:wind", time="local_time")[0] == approx(np.roll(wind, 1))


@pytest.mark.parametrize(
    "zone, step, spelling, late",
    [
        ("Europe/Berlin", "15min", "%d.%m.%Y %H:%M", 0),
        ("America/New_York", "h", "%Y-%m-%d %H:%M%z", 0),
        ("Europe/London", "3h", "%Y-%m-%d %H:%M", 0),
        ("Europe/Helsinki", "h", "%d.%m.%Y %H.%M", 0),  # its clocks go from 03:00 to 04:00
        ("Australia/Sydney", "h", "%Y-%m-%d %H:%M", 1),  # its year starts in summer time
    ],
)
def test_clock_changes_lose_no_hour(read, zone, step, spelling, late):
    wind = year(step)
    clock = pd.date_range("2019-01-01", periods=len(wind), freq=step, tz=zone)
    assert read(lines("time,wind", clock.strftime(spelling), wind))[0] == approx(np.roll(wind, -late))


@pytest.mark.parametrize("zone, late", [("Europe/Berlin", 1), ("Australia/Sydney", 0)])
def test_clock_changes_in_a_year_from_july(read, zone, late):
    wind = year("h")
    clock = pd.date_range("2018-07-01", periods=8760, freq="h", tz=zone)
    found, _ = read(lines("time,wind", clock.strftime("%Y-%m-%d %H:%M"), wind))
    assert found == approx(np.roll(wind, 181 * 24 - late))


def test_clock_changes_in_one_of_several_years(read):
    clock = pd.date_range("2018-07-01", "2020-06-30", freq="h", tz="America/New_York")
    wind = (clock - pd.Timestamp("2019-01-01", tz=clock.tz)) / pd.Timedelta(hours=100_000)
    assert read(lines("time,wind", clock.strftime("%Y-%m-%d %H:%M"), abs(wind)), year=2019)[0] == approx(year("h"))


@pytest.mark.parametrize("zone, step, header", [("Europe/Rome", "h", "Ora"), ("Europe/London", "30min", "other")])
def test_days_whose_steps_are_numbered_up_to_23_and_25_hours(read, zone, step, header):
    wind = year(step)
    days = pd.Series(pd.date_range("2019-01-01", periods=len(wind), freq=step, tz=zone).strftime("%d/%m/%Y"))
    cells = days + "," + (days.groupby(days).cumcount() + 1).astype(str)
    assert read(lines(f"Data,{header},wind", cells, wind))[0] == approx(wind)


def test_times_of_day_without_a_colon(read):
    wind = year()
    assert read(lines("date,time,wind", wind.index.strftime("%Y-%m-%d,%H%M"), wind))[0] == approx(wind)


def test_numbered_rows_with_a_gap(read):
    wind = year("3h")
    text = lines("step,wind", range(1, len(wind) + 1), wind)
    found, notes = read(text[:10] + text[11:])
    assert found == approx(wind)
    assert "starting at 01-02T03:00" in notes


def test_times_that_end_their_step(read):
    wind = year()
    assert read(iso(wind.shift(1, freq="6h")))[0] == approx(wind)
    assert read(lines("date,time,wind", (f"{t:%Y-%m-%d},{t.hour + 6}:00" for t in wind.index), wind))[0] == approx(wind)


def test_other_years_and_steps(read):
    leap = year(number=2020)
    assert read(iso(leap))[0] == approx(leap)
    without = leap.drop(leap.loc["2020-02-29"].index)
    assert read(iso(without))[0] == approx(without)
    both = pd.concat([year(), leap])
    assert read(iso(both), year=2020)[0] == approx(leap)
    assert read(iso(both.iloc[:1461]))[0] == approx(year())
    assert read(iso(both.loc["2019-07-01":"2020-06-30"]))[0] == approx([*leap[:"2020-06-30"], *year()["2019-07-01":]])
    assert read(iso(year("MS")))[0] == approx((year("D").index.month - 1) / 100_000)
    assert read(iso(year("7D")))[0] == approx(np.arange(365) // 7 / 100_000)


def test_gaps_are_filled_and_reported(read):
    wind = pd.Series(np.tile(np.arange(24) / 100, 365), year("h").index)
    text = iso(wind.drop(wind.index[[5, 6, *range(1000, 1020)]]))
    text[10] = text[10].split(",")[0] + ",#N/A"
    values, notes = read(text)
    assert values == approx(wind)
    assert "23 missing values" in notes and "01-01T05:00, 01-01T11:00, 02-11T16:00" in notes


def swapped(wind):
    return lines(
        "time,wind", (f"{t:%Y-%d-%m %H:%M}" if t.day <= 12 else f"{t:%Y-%m-%d %H:%M}" for t in wind.index), wind
    )


@pytest.mark.parametrize(
    "text, message",
    [
        (
            lambda w: lines("time,wind", w.index[:40].strftime("%d/%m/%Y %H:%M"), w[:40]),
            "line 6 .* 2 January or 1 February",
        ),
        (swapped, "line 6 .*day and month are swapped"),
        (lambda w: iso(w[:700]), "175 days"),
        (lambda w: iso(pd.concat([w, year(number=2020)])), "--option year=2019"),
        (lambda w: iso(w.drop(w.index[100:110])), "no values from 01-26T00:00 to 01-28T06:00"),
        (lambda w: iso(w.where(w.index.hour > 0).fillna(-999)), "line 2 has -999.*between 0 and 1"),
        (lambda w: [line.replace(",nan", ",") + ",1" for line in iso(w.where(w.index.hour > 0))], "write 0"),
        (lambda w: [*iso(w), "2019-06-01 12:00,0.5"], "lines 608, 1462 are for the same time"),
        (lambda w: [*iso(w), "2019-02-30 12:00,0.5"], "line 1462 .*no date"),
        (lambda w: ["wind", *map(str, w[:1000])], "1,000 rows are no year"),
        (lambda w: ["time,wnd", *iso(w)[1:]], "no column 'wind'.*'wnd'"),
        (lambda w: ["time,wind"], "no year"),
    ],
)
def test_what_is_unclear_is_an_error(read, text, message):
    with pytest.raises(nemodb.NemodbError, match=message):
        read(text(year()))


def scenario(path):
    return Case(path).add(
        REGION=["north", "south"],
        YEAR=[2030],
        FUEL=["power"],
        TECHNOLOGY=["wind"],
        MODE_OF_OPERATION=["run"],
        SpecifiedAnnualDemand=[("all", "power", "all", 100)],
        OutputActivityRatio=[("all", "wind", "power", "run", "all", 1)],
        CapitalCost=[("all", "wind", "all", 1)],
        OperationalLife=[("all", "wind", 1)],
    )


def test_a_workbook_whose_headings_name_the_columns_solves(path, tmp_path):
    frame = pd.DataFrame(
        {"Power (MW)": [1, 3] * 365, "wind north": 0.5, "South_Wind": 0.25, "price": 9}, year("12h").index
    )
    with pd.ExcelWriter(tmp_path / "data.xlsx") as book:
        pd.DataFrame(["About this file"]).to_excel(book, sheet_name="Notes")
        frame.to_excel(book, sheet_name="Data")
    case = scenario(path)
    report = nemodb.import_scenario("profiles", tmp_path / "data.xlsx", path)
    assert {"data.xlsx sheet Notes", "data.xlsx sheet Data column price"} <= {note.subject for note in report.not_used}
    assert case.sql("SELECT val FROM TIMESLICE ORDER BY rowid LIMIT 2") == [("01-01T00:00",), ("01-01T12:00",)]
    assert (case.problems(), case.cost()) == ([], approx(150 / 0.5 + 150 / 0.25))


def test_a_further_file_is_fitted_to_the_slices(path, tmp_path):
    source, case = tmp_path / "data.csv", scenario(path)

    def add(wind, **options):
        source.write_text("\n".join(iso(wind)))
        nemodb.import_scenario("profiles", source, path, **options)
        return np.array(case.sql("SELECT val FROM AvailabilityFactor WHERE r = 'south' ORDER BY l")).ravel()

    add(year("D") + 1, demand={"wind": "power"})
    leap = year("12h", 2020)
    assert add(leap, availability="wind:WIND@south") == approx(np.delete(leap.resample("D").mean(), 59))
    with pytest.raises(nemodb.ScenarioError, match="--update"):
        add(year("D"), availability="wind:wind@south")
    assert add(year("D"), availability="wind:wind@south", update=True) == approx(year("D"))
    with pytest.raises(nemodb.ScenarioError, match="Did you mean 'south'"):
        add(year("D"), availability="wind:wind@soth")


def test_replace_changes_the_slices_and_nothing_else(path, tmp_path):
    case = power_system(path, slices=(("day", 0.5, 0.6), ("night", 0.5, 0.4)), plants=(("wind", 1), ("gas", 2)))
    case.add(AvailabilityFactor=[("R", "wind", "day", "all", 0.3), ("R", "gas", "all", "all", 0.9)])
    source, options = tmp_path / "data.csv", {"availability": "wind", "demand": "wind:power"}
    source.write_text("\n".join(iso(year("D"))))
    with pytest.raises(nemodb.NemodbError, match="2 time slices of its own"):
        nemodb.import_scenario("profiles", source, path, **options)
    report = nemodb.import_scenario("profiles", source, path, replace=True, **options)
    assert "1 in AvailabilityFactor" in str(report)
    assert sql(path, "SELECT t, count(*) FROM AvailabilityFactor GROUP BY t") == [("gas", 1), ("wind", 365)]
    assert (case.problems(), case.cost()) == ([], approx(10))


def test_a_flat_value_for_the_same_series_never_stays_to_contradict_it(path, tmp_path):
    case, source = scenario(path).add(AvailabilityFactor=[("north", "wind", "all", "all", 0.3)]), tmp_path / "data.csv"
    source.write_text("\n".join(iso(year("D") + 0.5)))
    options = {"availability": "wind", "demand": "wind:power"}
    with pytest.raises(nemodb.NemodbError, match=r"AvailabilityFactor row 1 .* Delete that row"):
        nemodb.import_scenario("profiles", source, path, **options)
    nemodb.import_scenario("profiles", source, path, replace=True, **options)
    assert (case.sql("SELECT DISTINCT r FROM AvailabilityFactor"), case.problems()) == ([("all",)], [])
