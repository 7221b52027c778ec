import json

import pytest

import nemodb
from tests.cli.running import run
from tests.support import power_system


@pytest.fixture
def case(path):
    return power_system(path, years=(2020, 2025, 2030), plants=(("coal", 1), ("roof", 0), ("field", 0))).add(
        SetTree=[("TECHNOLOGY", "roof", "solar"), ("TECHNOLOGY", "field", "solar")],
        Interpolation=[("CapitalCost", "linear")],
        CapitalCost=[("all", "solar", 2020, 100), ("all", "solar", 2030, 60)],
        ResidualCapacity=[("R", "roof", 2020, 1), ("R", "field", 2020, 2)],
    )


@pytest.mark.parametrize(
    ("table", "key", "val", "how", "rows"),
    [
        ("CapitalCost", {"r": "R", "t": "roof", "y": 2025}, 80, "inherited from 'solar', interpolated", [1, 2]),
        ("residualcapacity", {"t": "roof", "y": "2020"}, 1, "the exact row", [1]),
        ("ResidualCapacity", {"t": "solar", "y": 2020}, 3, "the sum below 'solar'", [1, 2]),
        ("TotalAnnualMaxCapacity", {"t": "coal", "y": 2020}, None, "no row and no default", []),
    ],
)
def test_the_value_and_its_rows(case, table, key, val, how, rows):
    found = nemodb.value(case.path, table, **key)
    assert (found.val, [row.id for row in found.rows]) == (val, rows)
    assert how in found.how


def test_a_default_limit_holds_on_leaves_only(case):
    case.add(DefaultParams=[("TotalAnnualMaxCapacity", 7)])
    found = nemodb.value(case.path, "TotalAnnualMaxCapacity", t="roof", y=2020)
    assert (found.val, found.rows[0].table) == (7, "DefaultParams")
    assert nemodb.value(case.path, "TotalAnnualMaxCapacity", t="solar", y=2020).val is None


def test_the_command_prints_the_value_first(case):
    result = run("value", case.path, "CapitalCost", "r=R", "t=roof", "y=2025")
    assert result.stdout.splitlines()[0] == "80"
    assert "CapitalCost row 2 (r='all', t='solar', y=2030)  60" in result.stdout
    document = json.loads(run("value", case.path, "CapitalCost", "t=roof", "y=2020", "--json").stdout)
    assert (document["val"], document["rows"][0]["id"]) == (100, 1)


@pytest.mark.parametrize(
    ("arguments", "code", "remedy"),
    [
        (["CapitalCosts"], 1, "Did you mean 'CapitalCost'?"),
        (["FUEL"], 1, "SQL"),
        (["CapitalCost", "t=cole", "y=2020"], 1, "Did you mean 'coal'?"),
        (["CapitalCost", "t=coal", "y=2021"], 1, "no year 2021"),
        (["CapitalCost", "t=all", "y=2020"], 1, "Name one technology"),
        (["CapitalCost", "path=x"], 1, "t (technology)"),
        (["CapitalCost", "coal"], 2, "y=2030"),
        (["CapitalCost", "t=coal", "t=roof"], 2, "twice"),
    ],
)
def test_mistakes(case, arguments, code, remedy):
    result = run("value", case.path, *arguments)
    assert result.exit_code == code
    assert remedy in result.stderr


def test_no_value_is_given_where_rows_disagree_but_other_tables_errors_do_not_matter(case):
    case.add(FixedCost=[("R", "all", 2020, 1), ("all", "coal", 2020, 2), ("R", "coal", 2030, "x")])
    assert nemodb.value(case.path, "CapitalCost", t="roof", y=2020).val == 100
    with pytest.raises(nemodb.ScenarioError, match="neither is the more specific"):
        nemodb.value(case.path, "FixedCost", t="coal", y=2020)
