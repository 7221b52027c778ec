"""The samples are clean, solve, and show what they are there to show."""

import pytest
from pytest import approx

import nemodb
from nemodb.database.create import samples
from nemodb.tables import INPUTS
from tests.support import ROOT, sql


def solved(path, sample, **options):
    run = nemodb.solve(nemodb.create(path, sample=sample), **options)
    assert (run.status, list(run.problems)) == ("optimal", [])
    return run


@pytest.mark.parametrize("sample", samples())
def test_a_sample_has_no_warning_and_is_documented(path, sample):
    assert nemodb.check(nemodb.create(path, sample=sample)) == []
    assert {"title", "energy_unit", "power_unit", "cost_unit", "emission_unit"} <= nemodb.info(path).settings.keys()
    assert f"| `{sample}` |" in (ROOT / "docs" / "getting-started" / "samples.md").read_text("utf-8")


@pytest.mark.parametrize("sample", ["tiny", "national"])
def test_nemo_could_read_it(path, sample):
    info = nemodb.info(nemodb.create(path, sample=sample))
    filled = [*info.sets, *info.inputs]
    assert [name for name in filled if not INPUTS[name].nemo] == ["Setting"]
    assert not any("all" in row for name in filled for row in sql(path, f"SELECT * FROM {name}"))


def test_tiny_agrees_with_the_working_in_its_comments(path, solver):
    assert solved(path, "tiny", solver=solver).cost == approx(65_904)
    built = dict(sql(path, "SELECT t || ' ' || y, val FROM vnewcapacity"))
    assert built == approx({"solar 2030": 240, "solar 2031": 60, "gas_plant 2030": 30, "gas_plant 2031": 20})
    assert dict(sql(path, "SELECT y, val FROM vannualemissions")) == approx({"2030": 140.16, "2031": 175.2})


def test_national_builds_batteries_under_a_cap_that_binds(path):
    solved(path, "national")
    assert sql(path, "SELECT val FROM vannualemissions WHERE y = 2040") == [(approx(6),)]
    final = dict(sql(path, "SELECT t, val FROM vproductionbytechnologyannual WHERE f = 'electricity' AND y = 2040"))
    assert final["battery"] > 5
    assert final["solar"] + final["wind_onshore"] + final["wind_offshore"] > 0.6 * sum(final.values())


def test_coupled_balances_each_fuel_at_its_own_resolution(path):
    solved(path, "coupled", save=["vfuelprice"])
    found = sql(path, "SELECT f, count(DISTINCT r), count(DISTINCT l) FROM vfuelprice GROUP BY f")
    assert {("electricity", 1, 16), ("heat", 3, 4)} <= set(found)
    assert sql(path, "SELECT DISTINCT r FROM vproductionbytechnologyannual WHERE f LIKE '%gas'") == [("country",)]
    assert sql(path, "SELECT total(val) > 1 FROM vproductionbyvintage WHERE t = 'power_to_gas'") == [(1,)]


def test_households_choose_differently(path):
    solved(path, "households")
    built = set(sql(path, "SELECT a, t FROM vnewcapacitybyagent WHERE val > 1"))
    assert {("owners", "heat_pump"), ("landlords", "pellet_boiler")} <= built
    assert ("landlords", "heat_pump") not in built
