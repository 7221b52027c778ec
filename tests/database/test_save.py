"""Whatever happens, the file has the old results or the new ones."""

import sqlite3
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import nemodb
from nemodb.database import access, connect
from nemodb.database.save import save_run
from tests.database.files import dump, folder_of, frames, names, nemo_file, rows, save, script
from tests.support import ROOT, sql

OLD, NEW = [("R", "coal", 2020, 1.0)], [("R", "wind", 2021, 2.0)]
MANY = [("R", f"plant {number}", 2020, float(number)) for number in range(20_001)]
RUN = {"solvedtm": "now", "status": "optimal", "objective": 1.0}
LOCKS = ["BEGIN EXCLUSIVE", "BEGIN IMMEDIATE", "BEGIN; SELECT * FROM REGION"]


@pytest.fixture
def solved(scenario):
    sql(scenario, "INSERT INTO REGION (val) VALUES ('R')")
    return save(scenario, "before", vnewcapacity=OLD, vtotalcapacityannual=OLD)


def test_results_replace_results_and_nothing_else(solved):
    script(
        solved,
        """CREATE TABLE vendors AS SELECT 1; CREATE TABLE vtrade AS SELECT 'mine';
        CREATE TABLE vnewcapacity_base AS SELECT * FROM vnewcapacity;
        CREATE INDEX by_plant ON vnewcapacity (t); ALTER TABLE vnewcapacity ADD note;""",
    )
    assert save(solved, "it's now", vnewcapacity=NEW) == solved
    assert rows(solved, "vnewcapacity") == [("R", "wind", "2021", 2.0, "it's now", None)]
    assert {name for name in names(solved) if name[0] == "v"} == {
        "vendors",
        "vtrade",
        "vnewcapacity",
        "vnewcapacity_base",
    }
    assert "by_plant" in names(solved, "index")
    assert rows(solved, "SolveRun", "id, solvedtm") == [(1, "before"), (2, "it's now")]


def test_every_row_is_saved_in_nemos_types(scenario):
    curve = pd.DataFrame({"r": ["R"], "t": pd.Series([np.int64(7)], dtype=object), "k": [0]})
    tables = {**frames(vnewcapacity=MANY), "vlearningcurve": curve.assign(capacity=1, cost=2, alph=np.nan, beta=np.nan)}
    save_run(scenario, {**RUN, "variables": np.int64(3)}, tables)
    assert sql(scenario, "SELECT r, t, y + 0, val FROM vnewcapacity") == MANY
    assert rows(scenario, "vlearningcurve") == [("R", "7", 0, 1.0, 2.0, None, None, "now")]
    assert rows(scenario, "SolveRun", "variables") == [(3,)]


def test_a_users_table_with_a_results_name_gives_way(scenario):
    sql(scenario, "CREATE TABLE vnewcapacity AS SELECT 'mine'")
    (note,) = access.prepare_for_results(scenario)
    save(scenario, vnewcapacity=NEW)
    assert "vnewcapacity_own" in note and rows(scenario, "vnewcapacity_own") == [("mine",)]
    sql(scenario, "CREATE VIEW vtrade AS SELECT 1")
    with pytest.raises(nemodb.NemodbError, match="Your view vtrade"):
        access.prepare_for_results(scenario)


def test_a_run_without_a_solution_keeps_the_old_results(solved):
    save_run(solved, {"solvedtm": "later", "status": "infeasible"}, None)
    assert rows(solved, "vnewcapacity", "t") == [("coal",)]
    assert rows(solved, "SolveRun", "status") == [("infeasible",), ("optimal",)]


def test_preparing_a_current_file_changes_no_byte(solved):
    before = script(solved, "PRAGMA user_version = 5").read_bytes()
    assert access.prepare_for_results(solved) == []
    assert solved.read_bytes() == before


def test_a_read_only_file_is_reported_before_the_solve(solved, monkeypatch):
    # As SQLite opens a file that it may not write. File modes would not stop a test that runs as root.
    def read_only(path, wait=None):
        return sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True, isolation_level=None)

    monkeypatch.setattr(access, "open_file", read_only)
    assert nemodb.info(solved).stale is False
    with pytest.raises(nemodb.NemodbError, match="read-only"):
        access.prepare_for_results(solved)


@pytest.mark.parametrize("lock", LOCKS)
def test_a_lock_is_reported_early_and_a_late_one_gives_a_side_file(lock, solved):
    before = dump(solved)
    with closing(sqlite3.connect(solved, isolation_level=None)) as client:
        for statement in lock.split(";"):
            client.execute(statement)
        with pytest.raises(nemodb.NemodbError, match="locked by another program"):
            access.prepare_for_results(solved)
        side = save_run(solved, RUN, frames(vnewcapacity=NEW))
    assert dump(solved) == before
    assert folder_of(solved) == [side.name, solved.name]
    assert nemodb.read(side, "vnewcapacity")["t"].tolist() == ["wind"]
    assert "vtotalcapacityannual" not in names(side)
    assert len(rows(side, "REGION")) == (lock != "BEGIN EXCLUSIVE")


def test_a_half_read_query_leaves_no_lock(solved):
    with access.reading(solved) as connection:
        cursor = connect.driver_of(connection).execute("SELECT * FROM DefaultParams")
        assert cursor.fetchone()
    assert save(solved, vnewcapacity=NEW) == solved


def test_a_reader_in_wal_mode_is_not_in_the_way(solved):
    with closing(sqlite3.connect(solved, isolation_level=None)) as client:
        client.executescript("PRAGMA journal_mode = WAL; BEGIN; SELECT * FROM REGION")
        assert access.prepare_for_results(solved) == []
        assert save(solved, vnewcapacity=NEW) == solved
    assert sql(solved, "PRAGMA journal_mode") == [("wal",)]


@pytest.fixture
def full_disk(monkeypatch):
    """Files that are opened through the given module cannot grow."""

    def open_file(path, wait=None):
        driver = connect.open_file(path, wait)
        driver.execute("PRAGMA max_page_count = 1")
        return driver

    return lambda module: monkeypatch.setattr(f"nemodb.database.{module}.open_file", open_file)


def test_a_full_disk_keeps_the_old_results(solved, full_disk):
    before = dump(solved)
    full_disk("access")
    with pytest.raises(nemodb.NemodbError, match=r"disk is full.*new results are kept in") as caught:
        save_run(solved, RUN, frames(vnewcapacity=MANY))
    side = Path(str(caught.value).partition("kept in ")[2].removesuffix("."))
    assert len(rows(side, "vnewcapacity")) == len(MANY)
    side.unlink()

    full_disk("create")
    with pytest.raises(nemodb.NemodbError, match=r"Free some space\.$"):
        save_run(solved, RUN, frames(vnewcapacity=MANY))
    assert dump(solved) == before
    assert folder_of(solved) == [solved.name] and not any(Path(tempfile.gettempdir()).iterdir())


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on the size of a process's files")
def test_a_write_that_fails_midway_is_rolled_back_at_once(solved):
    before = solved.read_bytes()
    program = """
import resource, sys
from nemodb.database.access import writing
resource.setrlimit(resource.RLIMIT_FSIZE, (3_000_000, 3_000_000))
with writing(sys.argv[1]) as connection:
    connection.exec_driver_sql("DROP TABLE vnewcapacity")
    connection.exec_driver_sql("CREATE TABLE large (cell)")
    for _ in range(900):
        connection.exec_driver_sql("INSERT INTO large VALUES (zeroblob(10000))")"""
    assert b"disk is full" in subprocess.run([sys.executable, "-c", program, solved], capture_output=True).stderr
    assert folder_of(solved) == [solved.name]
    assert solved.read_bytes() == before


def test_a_full_disk_undoes_an_upgrade(path, full_disk):
    before = dump(nemo_file(path, 2))
    full_disk("access")
    with pytest.raises(nemodb.NemodbError, match="disk is full"):
        nemodb.upgrade(path)
    assert dump(path) == before


def test_results_outlive_a_deleted_scenario(solved):
    solved.unlink()
    with pytest.raises(nemodb.NemodbError, match="new results are kept in"):
        save_run(solved, RUN, frames(vnewcapacity=NEW))
    (side,) = solved.parent.iterdir()
    assert rows(side, "vnewcapacity", "t") == [("wind",)]


def test_ctrl_c_while_saving_keeps_the_old_results(solved, monkeypatch):
    def interrupt(driver):
        raise KeyboardInterrupt

    before = dump(solved)
    monkeypatch.setattr("nemodb.database.save.put_everyday_views", interrupt)
    with pytest.raises(KeyboardInterrupt):
        save(solved, vnewcapacity=MANY)
    assert dump(solved) == before
    assert folder_of(solved) == [solved.name]


def test_a_process_that_dies_in_a_transaction_loses_nothing(solved):
    before, size = dump(solved), solved.stat().st_size
    program = """
import os, sys
from nemodb.database.access import writing
with writing(sys.argv[1]) as connection:
    connection.exec_driver_sql("DROP TABLE vnewcapacity")
    connection.exec_driver_sql("CREATE TABLE more_than_the_cache AS SELECT zeroblob(9000000)")
    os._exit(9)"""
    assert subprocess.run([sys.executable, "-c", program, solved], cwd=ROOT).returncode == 9
    assert solved.stat().st_size > size, "the file itself was half written"
    assert nemodb.read(solved, "vnewcapacity")["t"].tolist() == ["coal"]
    assert dump(solved) == before
    assert folder_of(solved) == [solved.name]


def test_runs_at_the_same_time_take_turns(path, monkeypatch):
    monkeypatch.setattr("nemodb.database.connect.LOCK_WAIT_SECONDS", 60)
    monkeypatch.setattr("nemodb.database.save.SAVE_WAIT_SECONDS", 60)
    nemo_file(path, 7)

    def run(name):
        access.prepare_for_results(path)
        return save(path, name, vnewcapacity=MANY[:3000], vtotalcapacityannual=MANY[:3000])

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(run, "abcd")) == {path}
    found = nemodb.info(path)
    assert (found.last_run["id"], found.stale, set(found.results.values())) == (4, False, {3000})
    assert sql(path, "PRAGMA integrity_check") == [("ok",)]
