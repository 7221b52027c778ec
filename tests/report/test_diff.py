"""`diff`: inputs by their meaning, and the change in results."""

import json

import pytest
from click.testing import CliRunner
from pytest import approx

import nemodb
from nemodb.cli import main
from tests.model.examples.base import A
from tests.support import power_system

YEARS = (2020, 2021, 2022)
EACH = [(r, y) for r in "RS" for y in YEARS]


@pytest.fixture
def pair(tmp_path):
    def make(name):
        case = power_system(tmp_path / name, regions="RS", years=YEARS, plants=(("coal", 1), ("gas", 4)))
        tree = [("REGION", "R", "land"), ("REGION", "S", "land"), ("TECHNOLOGY", "coal", "solid")]
        return case.add(SetTree=tree, EMISSION=["co2"], EmissionActivityRatio=[(A, "coal", "co2", A, A, 2)])

    return make("before.sqlite"), make("after.sqlite")


def changes(pair):
    found = nemodb.diff(pair[0].path, pair[1].path).inputs
    return [(each["table"], *each["key"].values(), each["before"], each["after"]) for each in found]


@pytest.mark.parametrize(
    ("short", "spelled"),
    [
        ({"FixedCost": [(A, "coal", A, 2)]}, {"FixedCost": [(r, "coal", y, 2) for r, y in EACH]}),
        ({"FixedCost": [("land", "solid", A, 2)]}, {"FixedCost": [(r, "coal", y, 2) for r, y in EACH]}),
        (
            {"FixedCost": [(A, "coal", 2010, 0), (A, "coal", 2040, 3)], "Interpolation": [("FixedCost", "linear")]},
            {"FixedCost": [(A, "coal", y, (y - 2010) / 10) for y in YEARS]},
        ),
        ({"DefaultParams": [("TotalAnnualMaxCapacity", 9)]}, {"TotalAnnualMaxCapacity": [(A, A, A, 9)]}),
        ({}, {"ResidualCapacity": [(A, A, A, 0)], "TotalAnnualMinCapacity": [(A, A, A, 0)]}),
        ({}, {"FixedCost": [(A, A, A, 0)], "Setting": [("cost_convention", "salvage"), ("title", "New")]}),
        ({}, {"TechnologyType": [("coal", "mature")]}),
        ({"TechnologyType": [("solid", "stock")]}, {"TechnologyType": [("coal", "stock")]}),
        (
            {"REGIONGROUP": ["g"], "RRGroup": [("g", A)]},
            {"REGIONGROUP": [("g", "Both")], "RRGroup": [("g", "S"), ("g", "R")]},
        ),
    ],
)
def test_the_same_meaning_is_no_difference(short, spelled, pair):
    pair[0].add(**short)
    pair[1].add(**spelled)
    assert changes(pair) == changes(pair[::-1]) == []


def test_a_limit_on_a_parent_is_not_one_on_each_child(pair):
    pair[0].add(AnnualEmissionLimit=[("land", "co2", 2020, 5)])
    pair[1].add(AnnualEmissionLimit=[(A, "co2", 2020, 5)])
    assert {change[1]: change[-2:] for change in changes(pair)} == {"land": (5, None), "R": (None, 5), "S": (None, 5)}


def test_a_row_changes_the_years_that_are_interpolated_from_it(pair):
    for case, last in zip(pair, (3, 5), strict=True):
        case.add(FixedCost=[("R", "coal", 2020, 1), ("R", "coal", 2022, last)], Interpolation=[("FixedCost", "linear")])
    assert changes(pair) == [("FixedCost", "R", "coal", 2021, 2, 3), ("FixedCost", "R", "coal", 2022, 3, 5)]
    found = nemodb.diff(pair[0].path, pair[1].path)
    assert "r='R'; t='coal'; y=2021 and 2022: most in 2022, from 3 to 5 (row 2)" in str(found)
    assert found.cost is None
    assert "has no results" in str(found)


def test_new_members_defaults_and_records(pair):
    pair[0].add(UserConstraint=[("cap", "", "<=", 5)])
    pair[1].add(UserConstraint=[("cap", "", "<=", 6)], TECHNOLOGY=["sun"], OperationalLife=[("R", "sun", 20)])
    pair[1].sql("UPDATE DefaultParams SET val = 0.1 WHERE tablename = 'DiscountRate'")
    assert set(changes(pair)) == {
        ("TECHNOLOGY", "sun", None, "present"),
        ("OperationalLife", "R", "sun", None, 20),
        ("DiscountRate", "R", 0, 0.1),
        ("DiscountRate", "S", 0, 0.1),
        ("UserConstraint", "cap", 5, 6),
    }


def test_what_a_cap_did(pair):
    """In 2022, gas at 4 takes 6 from coal at 1."""
    pair[1].add(AnnualEmissionLimit=[("R", "co2", 2022, 8)])
    for case in pair:
        case.solve(save=[])
    arguments = ["diff", str(pair[0].path), str(pair[1].path)]
    found = json.loads(CliRunner().invoke(main, [*arguments, "--json"]).stdout)
    assert found["inputs"] == [
        {"table": "AnnualEmissionLimit", "key": {"r": "R", "e": "co2", "y": 2022}, "column": "val"}
        | {"before": None, "after": 8}
    ]
    assert found["cost"] == approx({"before": 60, "after": 78})
    assert found["emissions"] == [{"r": "R", "e": "co2", "y": 2022, "before": 20, "after": 8}]
    assert {row["t"]: row["after"] - row["before"] for row in found["production"]} == approx({"coal": -6, "gas": 6})
    assert "from 60 to 78 (+18, +30 %)" in CliRunner().invoke(main, arguments).stdout

    pair[1].sql("DELETE FROM AnnualEmissionLimit")
    stale = nemodb.diff(pair[0].path, pair[1].path)
    assert (stale.inputs, stale.cost, stale.emissions) == ([], None, [])
    assert "Solve it again" in stale.notes[0]
