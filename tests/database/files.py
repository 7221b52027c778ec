"""Files to test on, and ways to look into them."""

import sqlite3
from contextlib import closing
from functools import cache
from pathlib import Path

import pandas as pd

from nemodb.database.access import reading
from nemodb.database.connect import transaction
from nemodb.database.fingerprint import input_hash
from nemodb.database.migrate import run_revisions
from nemodb.database.save import save_run
from nemodb.tables import RESULTS
from tests.support import sql


def script(path, text):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(text)
    return path


@cache
def migrated(target):
    driver = sqlite3.connect(":memory:", isolation_level=None)
    with transaction(driver, "BEGIN") as connection:
        run_revisions(connection, Path("memory"), target)
        return driver.serialize()


def nemo_file(path, version, rows=""):
    """A file of that version of NEMO, with two regions, fuels, technologies and years."""
    path.write_bytes(migrated(f"nemo_{version:02}"))
    return script(
        path,
        f"""DROP TABLE alembic_version;
        INSERT INTO REGION (val) VALUES ('N'), ('S');
        INSERT INTO FUEL (val) VALUES ('heat'), ('power');
        INSERT INTO TECHNOLOGY (val) VALUES ('coal'), ('wind');
        INSERT INTO YEAR (val) VALUES (2020), (2021);
        {rows}""",
    )


def names(path, kind="table"):
    return {name for (name,) in sql(path, "SELECT name FROM sqlite_master WHERE type = ?", kind)} - {"sqlite_sequence"}


def column_names(path, table):
    return [name for (name,) in sql(path, "SELECT name FROM pragma_table_info(?)", table)]


def rows(path, table, columns="*"):
    return sorted(sql(path, f'SELECT {columns} FROM "{table}"'), key=repr)


def dump(path):
    with closing(sqlite3.connect(path)) as connection:
        return list(connection.iterdump())


def folder_of(path):
    return sorted(file.name for file in path.parent.iterdir())


def frames(**tables):
    return {name: pd.DataFrame(cells, columns=RESULTS[name].column_names[:-1]) for name, cells in tables.items()}


def save(path, solved="2030-01-01 12:00:00.000", def_views=False, **tables):
    """Save these result rows as a run on the present inputs would."""
    with reading(path) as connection:
        run = {"solvedtm": solved, "status": "optimal", "objective": 10.0, "input_hash": input_hash(connection)}
    return save_run(path, run, frames(**tables), def_views=def_views)
