"""Whatever a source holds beyond what its importer reads is named, without the importer's help."""

import csv
import gzip
import shutil

import openpyxl
import pytest

import nemodb
from nemodb.formats.draft import Draft
from nemodb.formats.files import Files
from tests.formats.support import told, write_files
from tests.support import power_system, reference


def test_the_reader_names_the_largest_part_that_was_not_read(tmp_path):
    table = "name,cost,colour,lief\na,1,red,9\nb,2,,9\nc,3,,9\nd,,,9\ne,5,,9\n"
    folder = write_files(tmp_path / "in", read=table, opened=table, stray=table, **{"__hidden": ""})
    write_files(folder / "old", **{f"v{number}": "" for number in range(9)})
    draft = Draft()
    files = Files(draft)
    sheet, _ = files.table(folder / "read.csv"), files.table(folder / "opened.csv")
    assert (sheet.find("life"), sheet.texts(0)[0], sheet.number(0, 1), sheet.number(3, 1)) == (None, "a", 1, None)
    draft.not_used(sheet.where(4), "its importer knows why.")
    files.note_unused(folder, tmp_path / "new.sqlite")
    assert told(draft.notes).splitlines()[1:] == [
        "read.csv column lief: the import has no use for this. Did you mean 'life'?",
        "read.csv column colour: the import has no use for this.",
        "read.csv lines 3-4: the import has no use for '2' in cost, nor for the like in the other lines.",
        "read.csv line 5: there is an empty cell in column cost. It gives no value.",
        "opened.csv: the import has no use for this table.",
        "the folder old, stray.csv: the import has no use for a file of this name, and did not open it.",
    ]


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


# Each with a file, and a column of it in which a name that the model lacks is planted.
MODELS = [
    ("muse", "muse/default", "power/CommIn.csv", "technology"),
    ("muse", "muse/default_timeslice", "power/TechnodataTimeslices.csv", "technology"),
    ("muse", "muse/multiple_agents", "Projections.csv", "attribute"),
    ("muse", "muse/default_legacy", "technodata/Agents.csv", "RegionName"),
    ("osemosys", "osemosys/simplicity/data", "CapitalCost.csv", "TECHNOLOGY"),
    ("csv", "", "VariableCost.csv", "t"),
    slow("osemosys", "osemosys/sweden/data", "CapitalCost.csv", "TECHNOLOGY"),
    slow("osemosys", "osemosys/osembe/data", "CapitalCost.csv", "TECHNOLOGY"),
    slow("anymod", "anymod/test_model", "par_techCost.csv", "technology_1"),
    slow("anymod", "anymod/demo", "par_techCost.csv", "technology_1"),
    slow("anymod", "anymod/demo_2019", "par_techCost.csv", "technology_1"),
]


def change_table(path, change):
    with path.open(newline="", encoding="utf-8-sig") as file:
        header, *lines = [line for line in csv.reader(file) if line]
    lines = [line + [""] * (len(header) - len(line)) for line in lines]
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(change(header, lines))
    return bool(lines)


def outcome(format, source, path):
    """The report's two lists of losses, or the error."""
    try:
        report = nemodb.import_scenario(format, source, path, replace=True)
    except nemodb.NemodbError as error:
        return str(error)
    return told([*report.not_used, *report.approximated])


@pytest.mark.parametrize(("format", "model", "file", "column"), MODELS)
def test_a_stray_file_column_and_value_in_a_reference_model_are_named(format, model, file, column, tmp_path, path):
    folder = tmp_path / "model"
    if model:
        shutil.copytree(reference(model), folder, copy_function=shutil.copyfile)
        for inside in (folder, *filter(lambda found: found.is_dir(), folder.rglob("*"))):
            inside.chmod(0o755)
        for packed in list(folder.rglob("*.csv.gz")):
            packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
            packed.unlink()
    else:
        nemodb.export_scenario("csv", power_system(tmp_path / "own.sqlite").path, folder)
        (folder / "Version.csv").unlink()  # a whole export keeps unknown names, for `check` to report
    planted = {}
    for number, table in enumerate(sorted(folder.rglob("*.csv"))):
        name = f"planted_{number}_"
        if change_table(table, lambda header, lines, name=name: [[*header, name], *([*line, 7] for line in lines)]):
            planted[name] = table
    write_files(folder, strayfile="a,b\n1,2\n")
    write_files((folder / file).parent / "more", strayer__txt="1")
    left_out = told(nemodb.import_scenario(format, folder, path).not_used)
    assert "strayfile" in left_out
    assert "strayer" in left_out
    for name, table in planted.items():
        unused_as_a_whole = table.stem in left_out and f"{table.name} column" not in left_out
        assert name in left_out or unused_as_a_whole, table

    def add_row(header, lines):
        last = next(line for line in reversed(lines) if line[header.index(column)])
        return [header, *lines, ["zzyzx" if name == column else cell for name, cell in zip(header, last, strict=True)]]

    change_table(folder / file, add_row)
    assert "zzyzx" in outcome(format, folder, path)


def test_a_stray_sheet_column_and_value_in_the_reference_workbook_are_named(tmp_path, path):
    book = openpyxl.load_workbook(reference("osemosys/simplicity/simplicity.xlsx"))
    book.create_sheet("Straysheet").append(["a"])
    for title, heading in (("CapitalCost", "planted"), ("TECHNOLOGY", "sown"), ("FixedCost", None)):
        beyond = book[title].max_column + 1
        book[title].cell(1, beyond, heading), book[title].cell(2, beyond, 7)
    book.save(tmp_path / "model.xlsx")
    left_out = outcome("osemosys", tmp_path / "model.xlsx", path)
    for words in ("Straysheet", "CapitalCost column planted", "TECHNOLOGY column sown", f"FixedCost column {beyond}"):
        assert words in left_out


def test_a_stray_parameter_in_the_reference_data_file_is_named(tmp_path, path):
    text = reference("osemosys/utopia/utopia.txt").read_text()
    (tmp_path / "model.txt").write_text(text.replace("end;", "param Planted := UTOPIA 7;\nend;"))
    assert "Planted" in outcome("osemosys", tmp_path / "model.txt", path)


def test_a_stray_file_column_and_value_among_times_tables_are_named(tmp_path, path):
    table = "Attribute,Year,Pset_PN,R,Remark\nSC0,2020,coal,5,old\nNCAP_COST,,coal,1,\n"
    report = nemodb.import_scenario("times", write_files(tmp_path / "in", a=table, b__pdf=""), power_system(path).path)
    for words in ("columns Year, Remark", "NCAP_COST", "b.pdf"):
        assert words in told(report.not_used)
