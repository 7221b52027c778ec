"""Kills `nemodb solve` at random moments, and checks each time that the file is whole.

    python -m benchmarks.kill_campaign [--kills 100] [--seed 0]

The scenario is of NEMO's version 9, with earlier results and with a table, view, column, index and trigger of the
user's. A whole file is exactly what it was before the solve, after the upgrade, or after the save. A third of the
kills aim at any moment, a third at the upgrade's transaction and a third at the save's, which show by their journal.
"""

import hashlib
import random
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

import click
import psutil

import nemodb
from nemodb.database.connect import transaction
from nemodb.database.migrate import run_revisions

STATES = ("as before", "upgraded", "solved")
AIMS = ("any moment", "upgrade", "save")

# Long texts make both transactions outgrow SQLite's cache, so that they write to the file itself before they commit.
_SCENARIO = """
DROP TABLE alembic_version;
CREATE TEMP TABLE n AS WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1000) SELECT i FROM n;
INSERT INTO REGION (val) VALUES ('R');
INSERT INTO FUEL (val) VALUES ('power');
INSERT INTO MODE_OF_OPERATION (val) VALUES ('run');
INSERT INTO YEAR (val) SELECT 2019 + i FROM n WHERE i <= 10;
INSERT INTO TIMESLICE (val) SELECT 'slice ' || i FROM n WHERE i <= 8;
INSERT INTO TECHNOLOGY (val) SELECT printf('%.2000c', 'p') || i FROM n WHERE i <= 5;
INSERT INTO DefaultParams (tablename, val) VALUES
    ('YearSplit', 1 / 8.0), ('SpecifiedDemandProfile', 1 / 8.0), ('SpecifiedAnnualDemand', 100),
    ('OutputActivityRatio', 1), ('CapacityFactor', 0.9), ('CapacityToActivityUnit', 1), ('CapitalCost', 10),
    ('OperationalLife', 5), ('DiscountRate', 0.05), ('DepreciationMethod', 1), ('TotalAnnualMaxCapacity', 30),
    ('ReserveMarginTagFuel', 1), ('ReserveMarginTagTechnology', 1);
INSERT INTO VariableCost (r, t, m, y, val) SELECT 'R', t.val, 'run', y.val, t.rowid FROM TECHNOLOGY AS t, YEAR AS y;
ALTER TABLE ReserveMargin ADD source TEXT;
INSERT INTO ReserveMargin (r, y, val, source) SELECT 'R', val, 1.2, printf('%.300000c', 'x') FROM YEAR;
CREATE TABLE vendors AS SELECT i, 'vendor ' || i AS name FROM n;
CREATE VIEW margins AS SELECT y, val FROM ReserveMargin;
CREATE INDEX margins_by_year ON ReserveMargin (y);
CREATE TRIGGER audit AFTER DELETE ON ReserveMargin BEGIN INSERT INTO vendors VALUES (0, 'deleted'); END;
CREATE TABLE vnewcapacity (r text, t text, y text, val real, solvedtm text);
INSERT INTO vnewcapacity SELECT 'R', printf('%.2000c', 'o') || i, 2020, i, '2019-01-01 00:00:00.000' FROM n;
"""


def _make_scenario(path: Path) -> None:
    with transaction(sqlite3.connect(path, isolation_level=None), "BEGIN") as connection:
        run_revisions(connection, path, "nemo_09")
    with closing(sqlite3.connect(path)) as driver:
        driver.executescript(_SCENARIO)


def _fingerprint(path: Path) -> str:
    """Every definition and row, but for what differs from run to run."""
    digest = hashlib.sha256()
    with closing(sqlite3.connect(path)) as driver:
        digest.update(repr(driver.execute("PRAGMA integrity_check").fetchall()).encode())
        for kind, name, sql in driver.execute("SELECT type, name, sql FROM sqlite_master ORDER BY 1, 2").fetchall():
            digest.update(repr((name, sql)).encode())
            if kind == "table":
                columns = [column for (column,) in driver.execute("SELECT name FROM pragma_table_info(?)", [name])]
                cells = ", ".join(
                    "solvedtm > '2020'" if column == "solvedtm" else f'"{column}"'
                    for column in columns
                    if not column.startswith("seconds_")
                )
                digest.update(repr(sorted(map(repr, driver.execute(f'SELECT {cells} FROM "{name}"')))).encode())
    return digest.hexdigest()


def _start(path: Path) -> subprocess.Popen[bytes]:
    options = ["--solver", "highs", "--threads", "1", "--save", "all", "--report-zeros", "--quiet"]
    quiet = subprocess.DEVNULL
    return subprocess.Popen([sys.executable, "-m", "nemodb", "solve", path, *options], stdout=quiet, stderr=quiet)


def _journal(path: Path) -> Path:
    return path.with_name(f"{path.name}-journal")


def _watch(process: subprocess.Popen[bytes], path: Path) -> Iterator[str]:
    """What the run is doing, about once a millisecond: 'upgrade', 'save' or ''."""
    ahead, was_writing = ["upgrade", "save"], False
    while process.poll() is None:
        is_writing = _journal(path).exists()
        if was_writing and not is_writing:
            ahead = ["save"]
        was_writing = is_writing
        yield ahead[0] if is_writing else ""
        time.sleep(0.001)


def _rehearse(path: Path) -> dict[str, float]:
    """Solve to the end. Returns how many seconds each aim lasts."""
    process, began, seen = _start(path), time.monotonic(), dict[str, list[float]]()
    for doing in _watch(process, path):
        seen.setdefault(doing, []).append(time.monotonic())
    if process.returncode:
        raise click.ClickException(f"The scenario does not solve: exit code {process.returncode}.")
    return {"any moment": time.monotonic() - began} | {aim: seen[aim][-1] - seen[aim][0] for aim in AIMS[1:]}


def _kill(path: Path, aim: str, delay: float) -> str | None:
    """Start a solve, and kill it `delay` seconds into `aim`. Returns what it was doing; None if it ended first."""
    process = _start(path)
    due = time.monotonic() + delay if aim == "any moment" else None
    for doing in _watch(process, path):
        if due is None and doing == aim:
            due = time.monotonic() + delay
        if due is not None and time.monotonic() >= due:
            with suppress(psutil.NoSuchProcess):
                for member in (root := psutil.Process(process.pid), *root.children(recursive=True)):
                    member.kill()
            if process.wait():
                return doing if doing and _journal(path).exists() else "neither"
    return None


def campaign(kills: int, seed: int, folder: Path) -> Counter[tuple[str, bool, str]]:
    """Counts the kills by the transaction that they hit, whether it had written to the file, and the state left."""
    chance, start, path = random.Random(seed), folder / "start.sqlite", folder / "scenario.sqlite"
    _make_scenario(start)
    shutil.copyfile(start, path)
    states, committed = {_fingerprint(path): STATES[0]}, {"upgrade": path.read_bytes()}
    nemodb.upgrade(path)
    states[_fingerprint(path)], committed["save"] = STATES[1], path.read_bytes()
    shutil.copyfile(start, path)
    lasts = _rehearse(path)
    states[_fingerprint(path)] = STATES[2]

    outcomes = Counter[tuple[str, bool, str]]()
    while outcomes.total() < kills:
        aim = AIMS[outcomes.total() % len(AIMS)]
        _journal(path).unlink(missing_ok=True)
        shutil.copyfile(start, path)
        if hit := _kill(path, aim, chance.uniform(0, lasts[aim])):
            half_written = hit in committed and path.read_bytes() != committed[hit]
            try:
                nemodb.info(path)  # we are the first to open it, as after a real crash
                state = states.get(_fingerprint(path), "DAMAGED")
            except nemodb.NemodbError, sqlite3.Error:
                state = "DAMAGED"
            outcomes[hit, half_written, state] += 1
    return outcomes


@click.command(help=__doc__)
@click.option("--kills", default=100, show_default=True)
@click.option("--seed", default=0, show_default=True)
def main(kills: int, seed: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        outcomes = campaign(kills, seed, Path(folder))
    click.echo("kills  in transaction  half written  state afterwards")
    for (hit, half_written, state), number in sorted(outcomes.items()):
        click.echo(f"{number:5}  {hit:14}  {'yes' if half_written else 'no':12}  {state}")
    damaged = sum(number for (_, _, state), number in outcomes.items() if state not in STATES)
    click.echo(f"{kills - damaged} of {kills} kills left the file whole.")
    sys.exit(damaged > 0)


if __name__ == "__main__":
    main()
