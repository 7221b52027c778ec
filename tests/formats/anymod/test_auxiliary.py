"""What the import adds stays out of trees, reports and explanations."""

import json
import re

import pytest

import nemodb
from tests.formats.anymod.folder import GW_YEAR
from tests.formats.anymod.test_random import RandomModel
from tests.support import sql


@pytest.fixture
def mixed(model):
    """It has a storage, a purchase, flows of different levels, and data by build year."""
    model.carriers("power,,2,1,1,1,no", "heat,district,1,1,1,1,no", "gas,,1,1,1,1,no")
    model.technologies(
        "solar,pv,,,power,,power,mature,no", "chp,,,gas,power; district,,,stock,no", "cell,,,gas,power,,,emerging,no"
    )
    model.give("dem", 1, carrier="power").give("dem", 1, carrier="heat").give("trdBuyPrc", 10, carrier="gas")
    model.give("capaConvResi", 1, tech="chp").give("avaConv", 0, tech="solar", step="night")
    model.give("costOprConv", 1).give("costOprStIn", 1).give("costOprStSize", 0.001)
    return model.give("effConv", 0.5, tech="cell", built=2020)


def drawn(path, name):
    return [re.sub("[^ \\w]", " ", line).rstrip() for line in nemodb.tree(path, name).text.splitlines()[1:]]


def test_trees_are_those_of_the_set_files(mixed):
    path = mixed.load().scenario
    assert sorted(drawn(path, "technology")) == ["        pv", "    cell", "    chp", "    solar"]
    assert drawn(path, "carrier") == ["    gas", "    heat", "        district", "    power"]
    assert drawn(path, "timestep") == ["    2020", "        day", "        night"]


def page_data(path):
    pytest.importorskip("plotly")
    page = nemodb.write_report(path, path.with_suffix(".html")).read_text("utf-8")
    return json.loads(re.search(r'id="data"[^>]*>(.*?)</script>', page, re.DOTALL)[1])


def added(path):
    return [name for (name,) in sql(path, "SELECT member FROM Auxiliary WHERE dimension != 'UserConstraint'")]


def test_the_report_counts_parts_for_their_technology(mixed):
    run = nemodb.solve(mixed.load().scenario, save="all")
    data = page_data(mixed.scenario)
    assert [name for name in added(mixed.scenario) if json.dumps(name) in json.dumps(data)] == []

    def total(table, **key):
        return sum(row["values"][0] for row in data["runs"][0]["tables"][table] if key.items() <= row.items())

    assert total("vproductionbytechnologyannual", t="chp", f="district") == pytest.approx(8760)
    assert total("vproductionbytechnologyannual", t="pv storage", f="power") == pytest.approx(4380)
    assert total("vtotalcapacityannual", t="pv") == pytest.approx(2)
    assert total("vtotalcapacityannual", t="pv storage") == pytest.approx(1, abs=1e-6)
    assert total("vcostbreakdown", asset="purchase") == pytest.approx(10 * GW_YEAR)
    assert total("vcostbreakdown") == pytest.approx(run.objective)


def test_an_explanation_names_the_rows_of_the_source(mixed):
    mixed.give("trdBuyCap", 0.5, carrier="gas")
    run = nemodb.solve(mixed.load().scenario)
    assert run.status == "infeasible"
    assert "demand for 'heat'" in run.message
    assert f"trdBuyCap in par_all.csv line {len(mixed.rows) + 1}" in run.message
    assert [name for name in added(mixed.scenario) if name in run.message] == []


def test_check_does_not_name_what_was_added(mixed):
    path = mixed.give("capaStInResi", 5, tech="solar", kind="pv").give("capaStInUp", 1, year="all").scenario
    mixed.load(decommissioning="none")
    messages = " ".join(problem.message for problem in nemodb.check(path))
    assert "charging the storage of power of pv" in messages
    assert [name for name in added(path) if name in messages] == []


def test_an_unbounded_sale_is_called_so(served):
    run = nemodb.solve(served.give("trdSellPrc", 5, carrier="power").load().scenario)
    assert "The sale of power in 'A'" in run.message
    assert "power: sale" not in run.message


@pytest.mark.parametrize("seed", range(3))
def test_every_member_is_the_users_or_is_listed(seed, tmp_path):
    model = RandomModel(seed)
    model.write(tmp_path)
    path = nemodb.import_scenario("anymod", tmp_path, tmp_path / "x.sqlite").path
    own = {row[0] for row in model.technologies} | {carrier[-1] for carrier in model.carriers}
    for table in ("TECHNOLOGY", "FUEL", "STORAGE", "UserConstraint"):
        listed = f"SELECT member FROM Auxiliary WHERE dimension = '{table}'"
        assert {name for (name,) in sql(path, f"SELECT val FROM {table} EXCEPT {listed}")} <= own
