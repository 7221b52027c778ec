"""A file as SQL tools leave it means the same as the clean one, to every command."""

import pytest

import nemodb
from nemodb.database import connect
from nemodb.database.access import reading
from nemodb.query.load import load_scenario
from tests.cli.running import run
from tests.database.files import rows, script
from tests.support import power_system

# Coal is built for 10 units of demand in each of two years: 10 * 3 + 10 * 3 to build, and 2 * 10 * 1 to run.
COST = 80


def replaced(columns, select):
    return f"""CREATE TABLE new ({columns}); INSERT INTO new SELECT {select} FROM CapitalCost;
        DROP TABLE CapitalCost; ALTER TABLE new RENAME TO CapitalCost;"""


AS_TEXT = replaced("r TEXT, t TEXT, y TEXT, val TEXT", "r, t, y, val")
# The SQL that makes the mess, and the code of the warning that it earns.
MESSES = {
    "years with a point": ("UPDATE CapitalCost SET y = y || '.0'; UPDATE YEAR SET val = val || '.0'", None),
    "columns from pandas": (replaced('"index", R TEXT, T TEXT, Y REAL, VAL INTEGER', "id, r, t, y, val"), None),
    "numbers as text": (AS_TEXT + "UPDATE CapitalCost SET val = ' ' || val", None),
    "stray spaces": ("UPDATE CapitalCost SET t = t || ' ', r = char(160) || r", "misspelt-name"),
    "another case": ("UPDATE CapitalCost SET t = upper(t), r = 'All'", "misspelt-name"),
    "every row twice": (
        "INSERT INTO CapitalCost (r, t, y, val) SELECT r, t, y, val FROM CapitalCost; DROP TABLE Setting; "
        "CREATE TABLE Setting (name, val); INSERT INTO Setting VALUES ('cost_unit', 'USD'), ('cost_unit', 'USD'); "
        "DROP TABLE REGION; CREATE TABLE REGION (val); INSERT INTO REGION VALUES ('R'), ('R')",
        None,
    ),
    "a blank row": ("INSERT INTO CapitalCost (r, t, y, val) VALUES ('', ' ', NULL, '')", "blank-row"),
    "a blank member": ("INSERT INTO TECHNOLOGY VALUES ('', ''); INSERT INTO FUEL (val) VALUES (' ')", "blank-row"),
    "a header": (AS_TEXT + "INSERT INTO CapitalCost VALUES ('region', 't', 'Year', 'VALUE')", "header-row"),
    "a header in a set": (
        "INSERT INTO TECHNOLOGY VALUES ('val', 'desc'); INSERT INTO YEAR VALUES ('y', '')",
        "header-row",
    ),
    "a header in words": ("INSERT INTO TECHNOLOGY VALUES ('Technology', 'Description')", "header-row"),
    "a member of one hard space": ("INSERT INTO REGION (val) VALUES (char(160))", "blank-row"),
    "Excel's formats": (
        "UPDATE CapitalCost SET y = iif(y = '2020', '2.02E+03', '2021.00'), val = val || char(160); "
        "UPDATE YEAR SET val = val || char(160)",
        None,
    ),
    "a header of one column": ("INSERT INTO REGION (val) VALUES ('val')", "header-row"),
    "a default in another case": (
        "DELETE FROM CapitalCost; INSERT INTO DefaultParams (tablename, val) VALUES ('capitalcost ', 3)",
        "misspelt-name",
    ),
    "Windows-1252": ("UPDATE TECHNOLOGY SET desc = CAST(x'e0206761' AS TEXT)", "not-utf8"),
}


@pytest.fixture
def case(path):
    return power_system(path, years=(2020, 2021)).add(
        CapitalCost=[("R", "coal", 2020, 3), ("R", "coal", 2021, 3)], OperationalLife=[("R", "coal", 1)]
    )


def codes(case):
    with reading(case.path) as connection:
        return {problem.code for problem in load_scenario(connection).problems}


@pytest.mark.filterwarnings("ignore:.*is read as")
@pytest.mark.parametrize("mess", MESSES)
def test_every_command_reads_a_messy_file_as_the_clean_one(case, mess):
    statements, code = MESSES[mess]
    script(case.path, statements)
    assert codes(case) - {"repeated-row"} == {code} - {None}
    assert nemodb.value(case.path, "CapitalCost", y=2020).val == 3
    found = nemodb.info(case.path)
    assert (found.years, found.sets["TECHNOLOGY"], found.sets["REGION"]) == ((2020, 2021), 1, 1)
    costs = nemodb.read(case.path, "CapitalCost")
    assert costs[["t", "y", "val"]].values.tolist() in ([["coal", 2020, 3], ["coal", 2021, 3]], [])

    nemodb.convert_units(case.path, cost=10)
    assert case.cost(save=[], def_views=True) == pytest.approx(10 * COST)
    assert rows(case.path, "CapitalCost_def", "r, t, y, val") == [("R", "coal", "2020", 30), ("R", "coal", "2021", 30)]


def test_identical_rows_count_once_and_others_are_an_error(case):
    case.add(ResidualCapacity=[("R", "coal", 2020, 4), ("R", "Coal", "2020.0", 4)], YEAR=["2020.0"])
    assert case.cost(save=[]) == pytest.approx(COST - 4 * 3)
    assert codes(case) == {"misspelt-name", "repeated-row"}
    case.add(ResidualCapacity=[("R", "coal ", 2020, 5)])
    assert "duplicate-key" in codes(case)


def test_members_that_differ_only_in_spelling_are_named_and_kept_apart(case):
    case.add(TECHNOLOGY=["Coal"], FixedCost=[("R", "COAL", 2020, 1)])
    assert codes(case) == {"similar-members", "unknown-member"}


def test_a_parent_may_be_called_as_its_child(case):
    case.add(SetTree=[("technology", "coal", "Coal")], FixedCost=[("R", "Coal", 2020, 1)])
    assert codes(case) == {"misspelt-name"}
    assert case.cost(save=[]) == pytest.approx(COST + 10)


def test_a_member_may_be_called_as_its_set(path):
    case = power_system(path, plants=(("technology", 2), ("coal", 3)), regions=["region"])
    case.add(TECHNOLOGYGROUP=["tg"], TECHNOLOGY=["t"], TTGroup=[("tg", "t")])
    assert codes(case) == set()
    assert len(nemodb.read(path, "TTGroup")) == 1


def test_a_first_member_that_may_be_a_header_is_named(path):
    assert codes(power_system(path, regions=["Region", "north"])) == {"header-row"}


def test_a_later_default_or_setting_in_another_spelling_replaces_the_first(case):
    case.add(DefaultParams=[("FixedCost", 5), ("fixedcost", 1)], Setting=[("Cost_Convention", "Annuity ")])
    assert nemodb.info(case.path).settings == {"cost_convention": "annuity"}
    with pytest.warns(UserWarning, match="read as 'FixedCost'"):
        assert nemodb.value(case.path, "FixedCost", y=2020).val == 1


def test_text_in_another_encoding_is_found_after_the_first_batch(case, monkeypatch):
    monkeypatch.setattr(connect, "_ROWS_AT_ONCE", 2)
    case.add(EMISSION=["a", "b", "c", "d", "e"]).sql("UPDATE EMISSION SET val = CAST(x'e9' AS TEXT) WHERE val = 'd'")
    assert nemodb.read(case.path, "EMISSION")["val"].tolist() == ["a", "b", "c", "é", "e"]


@pytest.mark.parametrize("command", [["solve"], ["convert-units", "--cost", "2"]])
def test_a_table_with_other_columns_is_told_how_to_rename_them(case, command):
    script(case.path, replaced("region, technology, year, value", "r, t, y, val"))
    said = run(command[0], case.path, *command[1:]).stderr
    assert "It has the columns region, technology, year, value" in said
    script(case.path, said.partition("run: ")[2].partition("\n")[0])
    assert case.cost(save=[]) == pytest.approx(COST)


def test_a_broken_view_is_named(case):
    script(case.path, "DROP TABLE FixedCost; CREATE VIEW FixedCost AS SELECT * FROM mine")
    with pytest.raises(nemodb.NemodbError, match=r"view FixedCost .* no such table: main.mine"):
        nemodb.info(case.path)


def test_an_export_has_the_rows_as_they_are_read(case, tmp_path):
    script(case.path, "".join(f"{MESSES[mess][0]};" for mess in ("years with a point", "another case", "a header")))
    nemodb.export_scenario("csv", case.path, tmp_path / "out")
    assert (tmp_path / "out/CapitalCost.csv").read_text().split() == [
        "r,t,y,val",
        "all,coal,2020,3.0",
        "all,coal,2021,3.0",
    ]
