"""Making, refusing, reading and describing files."""

import json
import sqlite3
from contextlib import closing

import pytest
from click.testing import CliRunner

import nemodb
from nemodb.cli import main
from nemodb.database import access
from nemodb.database.create import creating, samples
from nemodb.database.save import save_run
from tests.database.files import folder_of, nemo_file, rows, save, script
from tests.support import sql

WAYS_IN = [
    nemodb.upgrade,
    nemodb.info,
    access.prepare_for_results,
    lambda path: nemodb.read(path, "YEAR"),
    lambda path: nemodb.convert_units(path, cost=2),
]
BUILT = [("R", "coal", 2020, 1.5)]


def cli(*arguments, code=0):
    result = CliRunner().invoke(main, list(map(str, arguments)))
    assert result.exit_code == code, result.output
    return result.output


@pytest.mark.parametrize("name", ["a b.sqlite", "50%?#.db", "плани 计划.sqlite", "it's [x]", "file:x"])
def test_any_name_will_do(name, tmp_path):
    if not set(name).isdisjoint("?:") and tmp_path.drive:
        name = name.replace("?", "").replace(":", "")
    assert nemodb.info(nemodb.create(name)).version == 12
    assert folder_of(tmp_path / name) == [name]


def test_a_file_is_overwritten_only_on_request(path):
    path.write_text("notes")
    assert "--replace" in cli("init", path, code=1)
    assert "Did you mean 'tiny'" in cli("init", path, "--sample", "tiy", "--replace", code=1)
    assert path.read_text() == "notes"
    cli("init", path, "--sample", "tiny", "--replace")
    assert nemodb.info(path).sets["TECHNOLOGY"] > 0


def test_samples_are_listed_with_their_descriptions():
    listing = cli("init", "--list-samples")
    assert "tiny" in samples() and all(text and text in listing for text in samples().values())


def test_no_folder_and_a_folder_are_errors(tmp_path):
    assert "there is no folder" in cli("init", tmp_path / "no" / "x.sqlite", code=1)
    assert "is a folder" in cli("init", tmp_path, "--replace", code=1)


def test_a_failed_creation_leaves_the_old_file_and_no_draft(scenario):
    before = scenario.read_bytes()
    with pytest.raises(KeyboardInterrupt), creating(scenario, replace=True) as connection:
        connection.exec_driver_sql("INSERT INTO REGION (val) VALUES ('R')")
        raise KeyboardInterrupt
    assert scenario.read_bytes() == before
    assert folder_of(scenario) == [scenario.name]


def test_the_journal_of_a_deleted_file_is_not_played_into_a_new_one(path):
    nemodb.create(path, sample="tiny")
    log = path.with_name(path.name + "-wal")
    with closing(sqlite3.connect(path)) as client:
        client.executescript("PRAGMA journal_mode = WAL; INSERT INTO REGION (val) VALUES ('old')")
        with pytest.raises(nemodb.NemodbError, match="open in another program"):
            nemodb.create(path, replace=True)
        left_by_a_crash = log.read_bytes()
    path.unlink()
    log.write_bytes(left_by_a_crash)
    assert rows(nemodb.create(path), "REGION") == []


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda path: path.write_text("r,t,y,val\n" * 50), "no SQLite database"),
        (lambda path: path.touch(), "not a scenario"),
        (lambda path: script(path, "CREATE TABLE Version (version); INSERT INTO Version VALUES (3)"), "not a scenario"),
        (lambda path: nemo_file(path, 12, "UPDATE Version SET version = 13"), "version 13, newer"),
        (lambda path: nemo_file(path, 2, "UPDATE Version SET version = 1"), "versions 2 to 12"),
        (lambda path: nemo_file(path, 12, "DELETE FROM Version"), "no number in its table Version"),
        (lambda path: sql(nemodb.create(path), "UPDATE alembic_version SET version_num = 'x'"), "newer version"),
        (lambda path: path.write_bytes(nemodb.create(path).read_bytes()[:50_000]), "damaged"),
    ],
)
def test_what_we_cannot_open_is_refused_untouched(make, message, path):
    make(path)
    before = path.read_bytes()
    for way_in in WAYS_IN:
        with pytest.raises(nemodb.NemodbError, match=message):
            way_in(path)
    assert path.read_bytes() == before
    assert folder_of(path) == [path.name]


@pytest.mark.parametrize("way_in", WAYS_IN)
def test_a_missing_file_is_not_made(way_in, path):
    with pytest.raises(nemodb.NemodbError, match="There is no file"):
        way_in(path)
    assert not path.exists()


def test_limits_on_size_and_rows(scenario, monkeypatch):
    monkeypatch.setattr("nemodb.database.identify.MAX_INPUT_ROWS", 1000)
    endless = "WITH RECURSIVE n (val) AS (SELECT 1 UNION ALL SELECT val + 1 FROM n) SELECT val FROM n"
    sql(scenario, f"INSERT INTO CapitalCost (val) {endless} LIMIT 1001")
    assert "over 1,000 input rows" in cli("info", scenario, code=1)
    script(scenario, f"DROP TABLE CapitalCost; CREATE VIEW CapitalCost AS {endless}")
    assert "CapitalCost" in cli("info", scenario, code=1)
    monkeypatch.setattr("nemodb.database.identify.MAX_FILE_BYTES", 1000)
    assert "VACUUM" in cli("info", scenario, code=1)


def test_a_snapshot_cannot_write(scenario, tmp_path):
    for file in (scenario, nemo_file(tmp_path / "old.sqlite", 11)):
        with pytest.raises(nemodb.NemodbError), access.reading(file) as connection:
            connection.exec_driver_sql("DELETE FROM DefaultParams")


def test_read_gives_years_as_numbers(scenario):
    script(
        scenario,
        """INSERT INTO YEAR (val) VALUES (2020);
        INSERT INTO CapitalCost (r, t, y, val) VALUES ('1', 'x', 2020, 1), ('1', 'x', 'all', 2);
        CREATE VIEW "my ""own"": view" AS SELECT 1 AS y, 2 AS y;""",
    )
    save(scenario, vnewcapacity=BUILT, vtotalcapacityannual=[])
    assert nemodb.read(scenario, "vnewcapacity")["y"].dtype == "int64"
    assert nemodb.read(scenario, "year")["val"].tolist() == [2020]
    assert nemodb.read(scenario, "CapitalCost")[["r", "y"]].to_numpy().tolist() == [["1", 2020], ["1", "all"]]
    assert nemodb.read(scenario, 'my "own": view').shape == (1, 2)
    assert nemodb.read(scenario, "vtotalcapacityannual")["val"].dtype == "float64"


def test_read_says_how_to_get_what_is_absent(scenario):
    def error(table):
        with pytest.raises(nemodb.NemodbError) as caught:
            nemodb.read(scenario, table)
        return str(caught.value)

    assert "no results yet" in error("vnewcapacity")
    assert "comes with the results" in error("CostsByYear")
    save(scenario, vnewcapacity=BUILT)
    assert "--save vtrade" in error("vtrade")
    assert "--def-views" in error("CapitalCost_def")
    assert "Did you mean 'CapitalCost'" in error("capital_costs")


@pytest.mark.parametrize(
    ("change", "stale"),
    [
        ("UPDATE CapitalCost SET val = val * (1 + 1e-15)", True),
        ("DELETE FROM CapitalCost WHERE id = 1", True),
        ("INSERT INTO FixedCostStorage (r) VALUES ('x')", True),
        ("UPDATE DefaultParams SET val = 0.5", True),
        ("INSERT INTO Setting (name, val) VALUES ('cost_convention', 'annuity')", True),
        ("INSERT INTO EconomicLife SELECT * FROM CapitalCost; DELETE FROM CapitalCost", True),
        ("CREATE TABLE notes AS SELECT 1; ALTER TABLE CapitalCost ADD source DEFAULT 'x'", False),
        ("CREATE INDEX backwards ON CapitalCost (t DESC, y DESC, r, val); VACUUM; ANALYZE", False),
        ("UPDATE CapitalCost SET id = id + 100; UPDATE vnewcapacity SET val = 2", False),
        ("UPDATE vnewcapacity SET solvedtm = 'by NEMO, later'", None),
    ],
)
def test_results_are_stale_once_an_input_changes(change, stale, path):
    save(nemodb.create(path, sample="tiny"), vnewcapacity=BUILT)
    assert nemodb.info(path).stale is False
    assert nemodb.info(script(path, change)).stale is stale


def test_info_tells_the_last_run_from_the_run_of_the_results(scenario):
    assert (nemodb.info(scenario).last_run, nemodb.info(scenario).stale) == (None, None)
    save(scenario, "monday", vnewcapacity=BUILT)
    sql(scenario, "INSERT INTO REGION (val) VALUES ('R')")
    save_run(scenario, {"solvedtm": "tuesday", "status": "infeasible", "bound": float("inf")}, None)
    shown = cli("info", scenario)
    assert "tuesday, infeasible" in shown and "monday, optimal" in shown and "stale" in shown
    found = json.loads(cli("info", scenario, "--json"))
    assert (found["stale"], found["results"], found["sets"]) == (True, {"vnewcapacity": 1}, {"REGION": 1})
    assert (found["last_run"]["status"], found["results_run"]["solvedtm"]) == ("infeasible", "monday")


def test_nemos_own_results_have_no_run(path):
    nemo_file(path, 12, "CREATE TABLE vnewcapacity AS SELECT 'N' r, 'coal' t, '2020' y, 1.0 val, 'then' solvedtm")
    found = nemodb.info(path)
    assert (found.results, found.last_run, found.stale) == ({"vnewcapacity": 1}, None, None)
    assert "from NEMO" in cli("info", path)
    assert "Added nemodb's tables" in cli("upgrade", path)
    assert "up to date" in cli("upgrade", path)
    assert len(rows(path, "vnewcapacity")) == 1
