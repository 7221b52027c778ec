"""`check` reports all that it can at once, and a warning can be silenced."""

import re

import pytest

from tests.checks.findings import findings, only
from tests.cli.running import run
from tests.support import ROOT

A = "all"
HEAT = {"FUEL": ["heat"], "AccumulatedAnnualDemand": [("R", "heat", A, 5)]}


def codes(case):
    return [problem.code for problem in case.problems()]


@pytest.mark.parametrize(
    ("mistake", "code"),
    [
        ({"CapitalCost": [("R", "sollar", A, 1)]}, "unknown-member"),
        ({"InputActivityRatio": [("R", "sollar", "gas", "run", A, 1)]}, "unknown-member"),
        ({"AccumulatedAnnualDemand": [("R", "gass", A, 1)]}, "unknown-member"),
        ({"OperationalLife": [("R", "solar", "long")]}, "not-a-number"),
        ({"TotalAnnualMaxCapacity": [("R", "turbine", A, 1)]}, "demand-above-capacity"),
        ({"TL_SC0": [("R", "solar", 1)]}, "incomplete-learning"),
        ({"Setting": [("cost_convention", "none")]}, "bad-option"),
    ],
)
def test_an_error_hides_no_demand_without_supply(town, mistake, code):
    assert codes(town.add(**HEAT).add(**mistake)) == [code, "no-supply"]


def test_a_typo_hides_no_conflict_and_no_idle_row(town):
    town.add(FixedCost=[("R", "sollar", A, 1)], TotalAnnualMaxCapacity=[("R", "turbine", A, 1)])
    town.add(RETagTechnology=[("R", "solar", A, 1)])
    assert codes(town) == ["unknown-member", "demand-above-capacity", "no-effect"]


@pytest.mark.parametrize(
    ("typo", "conflict", "code"),
    [
        ("TotalAnnualMaxCapacity", {"TotalAnnualMaxCapacity": [("R", "turbine", A, 1)]}, "demand-above-capacity"),
        ("AccumulatedAnnualDemand", {"TotalAnnualMaxCapacity": [("R", "turbine", A, 1)]}, "demand-above-capacity"),
        ("ResidualCapacity", {"ReserveMargin": [("R", "power", A, 1.2)]}, "missing-tag"),
    ],
)
def test_a_typo_hides_no_conflict_that_mending_it_would_leave(town, typo, conflict, code):
    assert codes(town.add(**{typo: [("R", "sollar", A, 1)]}).add(**conflict)) == ["unknown-member", code]


def test_a_typo_in_an_exception_to_a_limit_is_no_conflict(town):
    town.add(TotalAnnualMaxCapacity=[("R", A, A, 1), ("R", "turbin", A, 999)])
    assert codes(town) == ["unknown-member"]


def test_what_follows_from_a_typo_is_not_reported(town):
    town.sql("UPDATE OutputActivityRatio SET f = 'pover' WHERE f = 'power'")
    assert set(codes(town)) == {"unknown-member"}


def test_silence(town):
    town.sql("UPDATE CapitalCost SET y = 2030")
    town.sql("UPDATE VariableCost SET y = 2030")
    assert run("check", town.path).output.count("[partial-rows]") == 2
    assert (
        only(town.add(Setting=[("silence", "no-effect, Partial-Rows: capitalcost")]), "warning", "partial-rows").table
        == "VariableCost"
    )
    assert findings(town.add(Setting=[("silence", "partial-rows")])) == []
    assert list(town.solve(save=[]).problems) == []


@pytest.mark.parametrize(
    ("typed", "meant"), [("partial_row", "partial-rows"), ("partial-rows:CapitalCosts", "partial-rows:CapitalCost")]
)
def test_a_misspelt_code_is_pointed_out(town, typed, meant):
    town.add(Setting=[("silence", typed)]).sql("UPDATE CapitalCost SET y = 2030")
    assert f"Did you mean {meant!r}?" in town.problems()[-1].message


def test_an_error_cannot_be_silenced(town):
    assert codes(town.add(**HEAT, Setting=[("silence", "no-supply")])) == ["no-supply"]


def test_every_code_of_the_checks_is_documented():
    page = (ROOT / "docs" / "reference" / "checks.md").read_text("utf-8")
    source = "".join(file.read_text("utf-8") for file in (ROOT / "nemodb" / "checks").glob("*.py"))
    assert {code for code in re.findall(r'"([a-z]+(?:-[a-z]+)+)",', source) if f"`{code}`" not in page} == set()
