import ast
import subprocess

import pytest

import nemodb
from nemodb.database.schema import REVISION, STORED_INPUTS, schema_sql
from nemodb.tables import BOOKKEEPING, INPUTS, PARAMETERS
from tests.database.files import column_names, migrated, names, rows, script
from tests.support import ROOT, copy_reference, need_program, sql

SCHEMA = ROOT / "schema" / "scenario.sql"


def structure(path):
    """Each table's columns with type, default and key, its unique indexes, and whether an INSERT replaces."""
    unique = """SELECT group_concat(c.name) FROM pragma_index_list(?) AS i, pragma_index_info(i.name) AS c
        WHERE i."unique" GROUP BY i.name ORDER BY 1"""
    return {
        table: (sql(path, "SELECT * FROM pragma_table_info(?)", table), sql(path, unique, table), "REPLACE" in text)
        for table, text in sql(path, "SELECT name, sql FROM sqlite_master WHERE type = 'table'")
    }


def test_the_revisions_make_the_declared_tables(scenario, tmp_path):
    """After a change in nemodb/tables, add the same to the last revision in migrations/versions."""
    (other := tmp_path / "migrated.sqlite").write_bytes(migrated("head"))
    assert structure(other) == structure(scenario)
    assert rows(other, "alembic_version") == [(REVISION,)]
    assert rows(other, "Version") == [(12,)]


def test_the_published_schema_is_current():
    assert SCHEMA.read_text("utf-8") == schema_sql(), "python -m nemodb.database.schema > schema/scenario.sql"


def test_a_new_file_has_the_declared_columns_and_initial_defaults(scenario):
    declared = {**STORED_INPUTS, **BOOKKEEPING}
    assert names(scenario) == {*declared, "alembic_version"}
    for name, table in declared.items():
        assert tuple(column_names(scenario, name)) == table.column_names
    initial = {name: table.initial for name, table in PARAMETERS.items() if table.initial is not None}
    assert dict(rows(scenario, "DefaultParams", "tablename, val")) == initial


def test_revisions_do_not_import_the_declarations():
    for file in (ROOT / "migrations").rglob("*.py"):
        imports = [
            node for node in ast.walk(ast.parse(file.read_text())) if isinstance(node, ast.Import | ast.ImportFrom)
        ]
        assert not any("tables" in ast.unparse(node) for node in imports), file


def test_nemos_tables_have_nemos_columns(scenario, tmp_path):
    theirs = copy_reference("nemo/storage_test.sqlite", tmp_path)
    assert names(theirs) == {name for name, table in {**INPUTS, **BOOKKEEPING}.items() if table.nemo}
    query = "SELECT name, type, dflt_value, pk FROM pragma_table_info(?)"
    for table in names(theirs):
        assert sql(scenario, query, table) == sql(theirs, query, table), table


@pytest.mark.parametrize("version", range(2, 12))
def test_each_revision_has_the_tables_of_nemos_file(version, path, tmp_path):
    theirs = copy_reference(f"nemo/legacy/storage_test_v{version}.sqlite", tmp_path)
    path.write_bytes(migrated(f"nemo_{version:02}"))
    assert names(path) - {"alembic_version"} == names(theirs)
    for table in names(theirs):
        assert column_names(path, table) == [name for name in column_names(theirs, table) if name != "discountrate"]


def test_plain_inserts_replace_defaults_and_need_no_ids(scenario):
    script(
        scenario,
        """INSERT INTO Version VALUES (12);
        INSERT INTO DefaultParams (tablename, val) VALUES ('DiscountRate', 0.1);
        INSERT INTO Setting (name, val) VALUES ('title', 'a'), ('title', 'b');
        INSERT INTO FUEL (val) VALUES ('power');
        INSERT INTO CapitalCost (r, t, y, val) VALUES ('all', 'x', 2020, 1), ('all', 'x', 2020, 2);""",
    )
    assert rows(scenario, "Version") == [(12,)]
    assert sql(scenario, "SELECT val FROM DefaultParams WHERE tablename = 'DiscountRate'") == [(0.1,)]
    assert rows(scenario, "Setting", "name, val") == [("title", "b")]
    assert rows(scenario, "FUEL") == [("power", None, 1)]
    assert rows(scenario, "CapitalCost", "id, y") == [(1, "2020"), (2, "2020")]


def test_a_file_from_the_sqlite3_shell_solves(path):
    need_program("sqlite3")
    inserts = """
        INSERT INTO Version VALUES (12);
        INSERT INTO DefaultParams (tablename, val) VALUES ('DiscountRate', 0);
        INSERT INTO REGION (val) VALUES ('R');
        INSERT INTO YEAR (val) VALUES (2020);
        INSERT INTO TIMESLICE (val) VALUES ('year');
        INSERT INTO FUEL (val) VALUES ('power');
        INSERT INTO TECHNOLOGY (val) VALUES ('gas');
        INSERT INTO MODE_OF_OPERATION (val) VALUES (1);
        INSERT INTO YearSplit (l, y, val) VALUES ('year', 2020, 1);
        INSERT INTO AccumulatedAnnualDemand (r, f, y, val) VALUES ('R', 'power', 2020, 7);
        INSERT INTO OutputActivityRatio (r, t, f, m, y, val) VALUES ('R', 'gas', 'power', 1, 2020, 1);
        INSERT INTO VariableCost (r, t, m, y, val) VALUES ('R', 'gas', 1, 2020, 3);"""
    subprocess.run(["sqlite3", "-bail", path], input=SCHEMA.read_bytes() + inserts.encode(), check=True)
    assert not nemodb.info(path).needs_upgrade
    assert nemodb.solve(path).objective == pytest.approx(21)
