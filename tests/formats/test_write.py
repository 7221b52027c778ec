import numpy as np
import pandas as pd
import pytest

import nemodb
from tests.support import power_system

LONG = pd.DataFrame({"r": "R", "t": ["coal", "coal", "gas"], "y": [2020, 2021, 2020], "val": [1.5, 2, 3]})
WIDE = LONG.pivot(index=["r", "t"], columns="y", values="val")
SHAPES = {
    "long": LONG,
    "long names": LONG.set_axis(["Region", "TECHNOLOGY", "year", "Value"], axis=1),
    "text": LONG.astype(str),
    "float years": LONG.astype({"y": float}),
    "other types": LONG.astype({"t": "category", "y": "Int64", "val": "float32"}),
    "other spelling": LONG.assign(t=["Coal", " coal", "gas"]),
    "series": LONG.set_index(["r", "t", "y"])["val"].rename("cost"),
    "index and columns": LONG.set_index("t", drop=False),
    "wide": WIDE,
    "wide with text": WIDE.rename(columns=str).reset_index(),
    "pivot of all columns": LONG.pivot(index=["r", "t"], columns="y").reset_index(),
}


@pytest.fixture
def case(path):
    return power_system(path, years=(2020, 2021), plants=(("coal", 1), ("gas", 4)))


@pytest.mark.parametrize("shape", SHAPES)
def test_rows_are_added_and_replaced(shape, case):
    case.add(CapitalCost=[("R", "coal", "2020.0", 9), ("R", "gas", 2021, 4)])
    nemodb.write(case.path, "CapitalCost", SHAPES[shape])
    assert case.sql("SELECT t, y + 0, val FROM CapitalCost ORDER BY 1, 2") == [
        ("coal", 2020, 1.5),
        ("coal", 2021, 2),
        ("gas", 2020, 3),
        ("gas", 2021, 4),
    ]


def test_all_problems_are_reported_and_the_file_is_unchanged(case):
    rows = [("coal", 1), ("cole", 1), ("gas", -1), ("all", "long"), ("coal", 2), (None, 3), ("gas", np.nan)]
    frame = pd.DataFrame([*rows, ("all", np.inf)], columns=["t", "val"]).assign(r="R", unit="years")
    before = case.path.read_bytes()
    with pytest.raises(nemodb.ScenarioError) as raised:
        nemodb.write(case.path, "OperationalLife", frame)
    for words in ("row 1 names technology 'cole'", "row 2 has -1", "row 3 has 'long'", "row 4 gives it 2", "'unit'"):
        assert words in str(raised.value)
    for words in ("row 5 names no technology", "row 6 has no value", "row 7 has inf"):
        assert words in str(raised.value)
    assert case.path.read_bytes() == before


@pytest.mark.parametrize(
    ("table", "frame", "words"),
    [
        ("CapitalCost", LONG.drop(columns="t"), "no column t"),
        ("CapitalCost", LONG.assign(y="2O20"), "'2O20'"),
        ("CapitalCost", LONG.assign(year=2020), "mean the same"),
        ("YEAR", pd.Series(["soon"]), "not a year"),
        ("SetTree", pd.DataFrame({"dimension": "FUEL", "node": ["a", "b"], "parent": ["b", "a"]}), "cycle"),
        ("DefaultParams", pd.DataFrame({"tablename": ["OperationalLife"], "val": -1}), "at least 0"),
        ("Interpolation", pd.DataFrame({"tablename": ["all"], "method": "cubic"}), "linear"),
    ],
)
def test_bad_frames_are_refused(table, frame, words, case):
    before = case.path.read_bytes()
    with pytest.raises(nemodb.ScenarioError, match=words):
        nemodb.write(case.path, table, frame)
    assert case.path.read_bytes() == before


@pytest.mark.parametrize(
    ("table", "data", "words"),
    [("CapitolCost", LONG, "'CapitalCost'"), ("vnewcapacity", LONG, "result"), ("REGION", ["S"], "not a list")],
)
def test_bad_requests_are_refused(table, data, words, case):
    with pytest.raises(nemodb.NemodbError, match=words):
        nemodb.write(case.path, table, data)


def test_a_missing_column_keeps_its_value_and_an_empty_cell_does_not(case):
    case.sql("ALTER TABLE FUEL ADD COLUMN source TEXT")
    case.sql("UPDATE FUEL SET desc = 'Electricity', timesliced = 0")
    nemodb.write(case.path, "FUEL", pd.DataFrame({"val": ["power", "heat"], "desc": [None, "Heat"], "source": "007"}))
    assert case.sql("SELECT * FROM FUEL") == [("power", None, 0, "007"), ("heat", "Heat", 1, "007")]


def test_what_was_read_can_be_written_back(path):
    nemodb.create(path, "coupled")
    cost = nemodb.solve(path).cost
    for table in ("FUEL", "SetTree", "CapitalCost", "DefaultParams", "Setting", "NODE"):
        before = nemodb.read(path, table)
        nemodb.write(path, table, before)
        pd.testing.assert_frame_equal(nemodb.read(path, table), before)
    for table in ("CapitalCost", "SpecifiedAnnualDemand", "OutputActivityRatio", "AnnualEmissionLimit"):
        nemodb.write(path, table, nemodb.parameter(path, table))
    assert nemodb.solve(path).cost == pytest.approx(cost)
