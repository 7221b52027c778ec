"""A file survives a run in NEMO, and a table's former name keeps working."""

import pytest

import nemodb
from tests.cli.running import run
from tests.database.files import migrated, names, rows, script
from tests.support import power_system

OLD, NEW = "AnnualAvailabilityFactor", "MaximumAnnualUtilization"
WORKING = ("annualavailabilityfactor", "nodalstorage", "yearintervals", "timeslicedtech", "nontimeslicedtech")
# Coal can meet all 10 units of demand at a cost of 1. Held to 60 %, it leaves 4 units to gas, which costs 4.
FREE, HELD = 10, 6 + 4 * 4
ROW = "(r, t, y, val) VALUES ('R', 'coal', 2020, 0.6)"


@pytest.fixture
def case(path):
    return power_system(path, years=(2020,), plants=(("coal", 1), ("gas", 4))).add(
        ResidualCapacity=[("R", "coal", 2020, 10)], TotalAnnualMaxCapacityInvestment=[("R", "coal", 2020, 0)]
    )


def as_first_release(path):
    """The same rows, in the tables of the first revision."""
    path.rename(new := path.with_name("new.sqlite"))
    path.write_bytes(migrated("nemodb_01"))
    copied = names(path) - {"alembic_version", "Version", "SolveRun"}
    copies = "".join(
        f'DELETE FROM main."{name}"; INSERT INTO main."{name}" SELECT * FROM new."{name}";' for name in copied
    )
    script(path, f"ATTACH '{new}' AS new; {copies}")


@pytest.mark.parametrize("is_released_file", [False, True])
@pytest.mark.parametrize(
    "statements",
    [
        f"INSERT INTO {OLD} {ROW}",
        f"INSERT INTO DefaultParams (tablename, val) VALUES ('{OLD}', 0.6)",
        f"""INSERT INTO Interpolation (tablename, method) VALUES ('{OLD}', 'linear');
        INSERT INTO {OLD} (r, t, y, val) VALUES ('R', 'coal', 2010, 0.4), ('R', 'coal', 2030, 0.8)""",
        f"DROP TABLE {OLD}; CREATE TABLE {OLD} (r, t, y, val); INSERT INTO {OLD} {ROW}",  # as pandas replaces it
    ],
)
def test_the_former_name_binds_with_a_warning(case, statements, is_released_file):
    script(case.path, statements)
    if is_released_file and "DROP" not in statements:
        as_first_release(case.path)
    assert any(problem.code == "former-name" and NEW in problem.message for problem in case.problems("warning"))
    for name in (OLD.lower(), NEW):
        said = run("value", case.path, name, "t=coal")
        assert said.stdout.startswith("0.6\n") and NEW in said.stderr
    assert case.cost(save=[]) == pytest.approx(HELD)


def test_a_program_may_go_on_changing_rows_under_the_former_name(case):
    case.sql(f"INSERT INTO {OLD} {ROW}")
    as_first_release(case.path)
    case.solve(save=[])
    case.sql(f"UPDATE {OLD} SET val = 0.5")
    assert nemodb.info(case.path).stale
    assert case.cost(save=[]) == pytest.approx(5 + 5 * 4)
    with pytest.warns(FutureWarning, match=NEW):
        assert nemodb.read(case.path, OLD).values.tolist() == [[1, "R", "coal", 2020, 0.5]]
    with pytest.warns(FutureWarning, match=NEW):
        assert nemodb.describe(OLD) == nemodb.describe(NEW)


def test_the_warning_has_sql_that_moves_the_rows(case):
    case.sql(f"INSERT INTO {OLD} {ROW}")
    (warning,) = (problem for problem in case.problems() if problem.code == "former-name")
    script(case.path, warning.message.partition("run: ")[2])
    assert (rows(case.path, OLD), rows(case.path, NEW, "val")) == ([], [(0.6,)])


def test_messages_name_the_table_in_which_a_row_is_stored(case):
    case.sql(f"INSERT INTO {OLD} {ROW}")
    case.add(MinimumAnnualUtilization=[("R", "coal", 2020, 0.9)])
    (clash,) = (problem for problem in case.problems() if problem.code == "minimum-above-maximum")
    assert f"{OLD} row 1" in clash.message and f"{NEW} row" not in clash.message


def test_sensitivities_name_that_table_too(case):
    case.sql(f"INSERT INTO {OLD} {ROW}")
    case.solve(save=["vsensitivity"])
    assert case.sql("SELECT tablename, row FROM vsensitivity WHERE tablename IN (?, ?)", OLD, NEW) == [(OLD, 1)]


def test_rows_under_both_names_must_agree(case):
    script(case.path, f"INSERT INTO {OLD} {ROW}; INSERT INTO {NEW} {ROW}")
    assert case.problems("error") == []
    case.sql(f"UPDATE {NEW} SET val = 0.7")
    (error,) = case.problems("error")
    assert OLD in error.message and NEW in error.message


def test_a_file_survives_a_finished_run_of_nemo(case):
    case.sql(f"INSERT INTO {NEW} {ROW}")
    case.solve(save=[])
    dropped = [*WORKING, *(name for name in names(case.path) if name.startswith("v"))]
    script(case.path, "".join(f"DROP TABLE IF EXISTS {name};" for name in dropped))
    assert case.problems() == []
    nemodb.upgrade(case.path)
    script(case.path, f"CREATE TABLE mine (a); ALTER TABLE mine RENAME TO yours; INSERT INTO {OLD} {ROW}")
    assert case.cost(save=[]) == pytest.approx(HELD)


@pytest.mark.parametrize("is_released_file", [False, True])
def test_what_an_unfinished_run_of_nemo_leaves_is_no_input(case, is_released_file):
    if is_released_file:
        as_first_release(case.path)
    for name in WORKING:
        select = "SELECT 'R' AS r, 'coal' AS t, '2020' AS y, 0.6 AS val"
        script(case.path, f"DROP TABLE IF EXISTS {name}; CREATE TABLE {name} AS {select}")
    assert case.problems() == []
    assert nemodb.read(case.path, NEW).empty
    assert case.cost(save=[]) == pytest.approx(FREE)
    assert nemodb.info(case.path).own_tables == {"annualavailabilityfactor_nemo": 1}
    case.sql(f"INSERT INTO {OLD} {ROW}")
    assert case.cost(save=[]) == pytest.approx(HELD)


def test_rows_under_the_former_name_survive_an_export_and_can_be_updated(case, tmp_path):
    case.sql(f"INSERT INTO {OLD} {ROW}")
    nemodb.export_scenario("csv", case.path, tmp_path / "out")
    report = nemodb.import_scenario("csv", tmp_path / "out", copy := tmp_path / "copy.sqlite")
    assert rows(copy, NEW, "val") == [(0.6,)]
    assert any(OLD in str(note) and "now called" in str(note) for note in report.notes)

    (tmp_path / f"{OLD}.csv").write_text("r,t,y,val\nR,coal,2020,0.5\n")
    nemodb.import_scenario("csv", tmp_path / f"{OLD}.csv", case.path, update=True)
    assert case.cost(save=[]) == pytest.approx(5 + 5 * 4)
