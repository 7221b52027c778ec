import csv
import random
import struct

import openpyxl
import pytest

import nemodb
from nemodb.database.create import samples
from nemodb.formats import workbooks
from nemodb.formats.draft import data_columns
from nemodb.formats.quoting import quoted, unquoted
from nemodb.formats.titles import KNOWN, part_title, tables_titled
from nemodb.tables import INPUTS
from tests.formats.support import inputs, rows, told
from tests.support import Case, copy_reference, power_system, sql

AWKWARD = [
    *("=1+1", "+x", "-x", "@SUM(A1)", "#N/A", "007", "1e5", "1.50", "1-2", "2020.0", "1,5", "-5", "NA", "NULL", "nan"),
    *("", " lead", "trail ", "\ttab", "two\r\nlines", "'", "'=x", "'s-Hertogenbosch", "it's'", 'say "no"', "a;b,c|d"),
    *("bell\x07", "_x000D_", "Côte d’Ivoire", "太阳能", "val", "TRUE"),
]


@pytest.fixture(params=["csv", "xlsx"])
def copy(request, tmp_path):
    """Exports a scenario and imports it again. Returns the new file."""

    def through(path):
        exported, back = tmp_path / f"export.{request.param}", tmp_path / "back.sqlite"
        nemodb.export_scenario(request.param, path, exported)
        nemodb.import_scenario(request.param, exported, back)
        return back

    return through


@pytest.mark.parametrize("sample", samples())
def test_every_sample_keeps_its_rows(sample, copy, path):
    nemodb.create(path, sample)
    assert inputs(copy(path)) == inputs(path)


@pytest.mark.parametrize("sample", [pytest.param(s, marks=() if s == "tiny" else pytest.mark.slow) for s in samples()])
def test_every_sample_keeps_its_optimum(sample, copy, path):
    run = nemodb.solve(nemodb.create(path, sample))
    assert run.status == "optimal"
    assert nemodb.solve(copy(path)).objective == pytest.approx(run.objective, rel=1e-9)


def test_a_nemo_file_keeps_its_rows(copy, tmp_path):
    path = copy_reference("nemo/storage_transmission_test.sqlite", tmp_path)
    back = copy(path)
    for table in ("TransmissionLine", "LTsGroup", "STORAGE", "YearSplit", "DefaultParams"):
        columns = [name for name in INPUTS[table].column_names if name != "id"]
        assert nemodb.read(back, table)[columns].equals(nemodb.read(path, table)[columns])


def test_text_nulls_and_order_survive(copy, path):
    Case(path).add(
        TECHNOLOGY=[(name, description) for name, description in zip(AWKWARD, [None, *AWKWARD], strict=False)],
        YEAR=[2030, 2020],
        FUEL=[("power", None, None)],
        TEG=AWKWARD,
        CapitalCost=[("R", name, "all", 31.536) for name in AWKWARD] + [("R", "unknown", 2020, None)],
    )
    assert inputs(copy(path)) == inputs(path)


def test_every_float_survives(copy, path):
    draw = random.Random(1)
    numbers = [struct.unpack("d", draw.randbytes(8))[0] for _ in range(200)] + [draw.random() for _ in range(200)]
    numbers = [number for number in numbers if number == number] + [0.1 + 0.2, 5e-324, 1e22, float("inf"), 1.234]
    Case(path).add(CapitalCost=[("R", f"t{at}", 2020, number) for at, number in enumerate(numbers)])
    assert [row[-1] for row in rows(copy(path), "CapitalCost")] == numbers


def test_every_table_survives(copy, path):
    def cell(column):
        return column.choices[-1] if column.choices else {"TEXT": "2020", "REAL": 0.25, "INTEGER": 1}[column.type]

    Case(path).add(**{name: [{column.name: cell(column) for column in data_columns(name)}] for name in INPUTS})
    assert inputs(copy(path)) == inputs(path)


def test_a_deleted_default_stays_deleted(copy, path):
    Case(path).sql("DELETE FROM DefaultParams")
    assert rows(copy(path), "DefaultParams") == []


def test_tables_and_columns_of_the_user_survive(copy, path):
    case = power_system(path)
    case.sql("ALTER TABLE VariableCost ADD COLUMN source TEXT")
    case.sql("UPDATE VariableCost SET source = '=survey'")
    case.sql('CREATE TABLE "../my notes: a/b" (id INTEGER, "=what", share REAL)')
    case.sql(
        """INSERT INTO "../my notes: a/b" VALUES (9007199254740993, '007', 0.5), (1, 'x', 'n/a'), (1, 'x', 'n/a')"""
    )
    back = copy(path)
    assert rows(back, "VariableCost") == rows(path, "VariableCost")
    assert sql(back, 'SELECT * FROM "../my notes: a/b"') == case.sql('SELECT * FROM "../my notes: a/b"')


@pytest.mark.parametrize("typed", [False, True])
def test_quoting_is_undone_exactly(typed):
    draw = random.Random(2)
    for text in AWKWARD + ["".join(draw.choices("'' =-01.ea\n", k=draw.randrange(6))) for _ in range(20_000)]:
        written = quoted(text, typed)
        assert written == written.strip() != ""
        assert unquoted(written, typed) == text


def test_a_spreadsheet_finds_no_formula_in_an_export(path, tmp_path):
    Case(path).add(TECHNOLOGY=["=1+1", "@x", "007", "coal"], CapitalCost=[("R", "coal", 2020, -5)])
    nemodb.export_scenario("csv", path, "out")
    with (tmp_path / "out" / "TECHNOLOGY.csv").open(newline="") as file:
        assert [row[0] for row in csv.reader(file)] == ["val", "'=1+1", "'@x", "'007", "coal"]
    assert (tmp_path / "out" / "CapitalCost.csv").read_text() == "r,t,y,val\nR,coal,2020,-5.0\n"
    nemodb.export_scenario("xlsx", path, "out.xlsx")
    cells = openpyxl.load_workbook("out.xlsx")["TECHNOLOGY"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in ("=1+1", "@x", "007", "coal")]


@pytest.mark.parametrize("part", [1, 2, 10])
def test_every_table_has_a_sheet_title_of_its_own(part):
    for name in KNOWN:
        assert len(part_title(name, part)) <= 31
        assert tables_titled(part_title(name, part)) == [name]


def test_a_table_past_the_row_limit_goes_on_to_more_sheets(path, monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_ROWS", 11)
    Case(path).add(TotalAnnualMaxCapacityInvestment=[("R", f"t{at}", 2020, at) for at in range(25)])
    report = nemodb.export_scenario("xlsx", path, "out.xlsx")
    assert "TotalAnnualMaxCapacityInv (3)" in told(report.mapped)
    assert max(sheet.max_row for sheet in openpyxl.load_workbook("out.xlsx")) == 11
    nemodb.import_scenario("xlsx", "out.xlsx", "back.sqlite")
    assert inputs("back.sqlite") == inputs(path)


def test_results_are_exported_and_left_out_on_import(path, tmp_path):
    case = power_system(path)
    case.solve()
    assert nemodb.export_scenario("csv", path, "out").rows["vtotaldiscountedcost"] == 1
    assert "vtotaldiscountedcost" in nemodb.export_scenario("xlsx", path, "out.xlsx").rows
    assert "are results" in told(nemodb.import_scenario("csv", "out", "back.sqlite").not_used)
    assert "SolveRun" not in nemodb.export_scenario("csv", path, "inputs", results=False).rows
    case.sql("UPDATE VariableCost SET val = 2")
    assert "stale" in told(nemodb.export_scenario("csv", path, "later").approximated)


def test_empty_tables_make_a_template(path, tmp_path):
    nemodb.create(path)
    nemodb.export_scenario("csv", path, "out", empty=True)
    assert (tmp_path / "out" / "FixedCost.csv").read_text() == "r,t,y,val\n"
    nemodb.import_scenario("csv", "out", "back.sqlite")
    assert inputs("back.sqlite") == inputs(path)


def test_an_export_overwrites_only_when_told_and_leaves_no_old_table(path, tmp_path):
    case = power_system(path)
    for format, destination in (("csv", "out"), ("xlsx", "out.xlsx")):
        nemodb.export_scenario(format, path, destination)
        with pytest.raises(nemodb.NemodbError, match="--replace"):
            nemodb.export_scenario(format, path, destination)
    (tmp_path / "out" / "mine.csv").write_text("kept")
    case.sql("DELETE FROM VariableCost")
    assert "VariableCost.csv" in told(nemodb.export_scenario("csv", path, "out", replace=True).not_used)
    assert not (tmp_path / "out" / "VariableCost.csv").exists()
    assert (tmp_path / "out" / "mine.csv").read_text() == "kept"
    with pytest.raises(nemodb.NemodbError, match="the scenario itself"):
        nemodb.export_scenario("xlsx", path, path, replace=True)


def test_a_failed_export_leaves_nothing(path, tmp_path):
    Case(path).add(REGION=[("R", "x" * 40_000)])
    with pytest.raises(nemodb.NemodbError, match="REGION has a text of over"):
        nemodb.export_scenario("xlsx", path, "out.xlsx")
    assert list(tmp_path.iterdir()) == [path]
