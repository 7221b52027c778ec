import gzip

import openpyxl
import pytest

import nemodb
from nemodb.formats.draft import Draft
from nemodb.formats.files import Files
from tests.formats.support import rows, told, write_files

CLEAN = "r,t,y,val\nSão Tomé,coal,2020,1200.5\nSão Tomé,sun,2021,0.25\n"
EXPECTED = [("São Tomé", "coal", "2020", 1200.5), ("São Tomé", "sun", "2021", 0.25)]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
FORMS = {
    "clean": CLEAN,
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "gzip": gzip.compress(CLEAN.encode()),
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": GERMAN,
    "grouped thousands": GERMAN.replace("1200", "1.200"),
    "spaced thousands": GERMAN.replace("1200", "1\u00a0200"),
    "quoted decimal commas": CLEAN.replace("1200.5", '"1200,5"').replace("0.25", '"0,25"'),
    "english thousands": CLEAN.replace("1200.5", '"1,200.5"'),
    "per cent": CLEAN.replace("0.25", "25%"),
    "tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "declared separator": "sep=;\n" + GERMAN,
    "capitals": CLEAN.replace("r,t,y,val", "R,T,Y,VAL"),
    "long headings": CLEAN.replace("r,t,y,val", "Region,Technology,Year,Value"),
    "spaces": CLEAN.replace(",", " , "),
    "empty rows": "\n,,,\n" + CLEAN.replace("\n", "\n\n,,,\n"),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "title": "Costs, by year; draft\nRegion\n\n" + CLEAN,
    "comments": '# {"units": {"time": "UTC"}, "x\n# r\n' + CLEAN,
    "years as floats": CLEAN.replace("2020", "2020.0"),
    "years as german floats": GERMAN.replace("2020", "2020,00"),
    "years with grouped thousands": GERMAN.replace("2020", "2.020"),
    "row numbers": "id,r,t,y,val\n7,São Tomé,coal,2020,1200.5\n9,São Tomé,sun,2021,0.25",
    "other order": "val,y,t,r\n1200.5,2020,coal,São Tomé\n0.25,2021,sun,São Tomé\n",
    "wide": "r,t,2020,2021.0\nSão Tomé,coal,1200.5,\nSão Tomé,sun,,0.25\n",
}


def imported(folder, path, **files):
    return nemodb.import_scenario("csv", write_files(folder / "in", **files), path)


@pytest.mark.parametrize("form", FORMS)
def test_a_file_as_people_save_it_gives_the_clean_result(form, tmp_path, path):
    imported(tmp_path, path, capital_cost__CSV=FORMS[form])
    assert rows(path, "CapitalCost") == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("r;t;y;val\nR;a;2020;1.234\n", r"line 2 has '1.234' .* may be 1.234 or 1234.*decimal=point"),
        ('r,t,y,val\nR,a,2020,0.5\nR,b,2020,"1,234"\n', "line 3 .* may be 1.234 or 1234"),
        ("r;t;y;val\nR;a;2020;0,5\nR;b;2020;1.234\n", "line 3 .* may be 1.234 or 1234"),
        ("r,t,y,val\n\nR,a,2020,5 GW\n", "line 3 has '5 GW' in column val, which is no number"),
        ("r,t,y,val\nR,a,2020,nan\n", "no number"),
        ("r,t,y,val\nR,a,2020,1_000\n", "no number"),
        ("r,t,y,val\nR,a,2020,1,5\n", "line 2 has '5' beyond the header"),
        ('r,t,y,val\nR,"a,2020,1\nR,b,2020,2\n', "line 2 opens a quote"),
        ("r,y,val\nR,2020,1\n", "has no column t"),
        ("r,t,y,val,Value\nR,a,2020,1,2\n", "'val' and 'Value', which mean the same"),
        ("r,t,y,val\nR,a,2020,1\nR,a,2020.0,2\n", "line 2 gives .* 1.0, and CapitalCost.csv line 3 gives it 2.0"),
        ("r,t,y,val\nМосква,a,2020,1\n".encode("cp1251"), "--option encoding="),
        ("r,t,y,val\nCôte,a,2020,1\n".encode() + b"C\xf4te,b,2020,1\n", "only in part, and line 3"),
        ("r,t,y,val\nR,a,2020,1\nTotal,,,1\n", "line 3 names no technology"),
        (b"PK\x03\x04", "not text"),
    ],
)
def test_an_ambiguous_or_broken_file_is_named_and_leaves_nothing(content, message, tmp_path, path):
    with pytest.raises(nemodb.NemodbError, match=message):
        imported(tmp_path, path, CapitalCost=content)
    assert [entry.name for entry in tmp_path.iterdir()] == ["in"]


def test_options_settle_what_is_ambiguous(tmp_path, path):
    folder = write_files(tmp_path / "in", costs="r;t;y;val\nМосква;a;2020;1.234\n".encode("cp1251"))
    nemodb.import_scenario("csv", folder / "costs.csv", path, table="FixedCost", encoding="cp1251", decimal="comma")
    assert rows(path, "FixedCost") == [("Москва", "a", "2020", 1234)]


def test_the_other_files_settle_the_decimal_mark(tmp_path, path):
    imported(tmp_path, path, CapacityToActivityUnit="r;t;val\nR;a;31.536\n", DiscountRate="r;val\nR;0.05\n")
    assert rows(path, "CapacityToActivityUnit") == [("R", "a", 31.536)]


def test_whatever_is_assumed_or_left_out_is_told(tmp_path, path):
    report = imported(
        tmp_path,
        path,
        CapitalCost="Draft of May\nr,t,y,val,source\nCôte,a,2020,1,survey\nCôte,a,2020,1,survey\n".encode("cp1252"),
        FixedCosts="r,t,y,val\n",
        readme__pdf="",
    )
    assert "Windows-1252. If 'Côte'" in told(report.approximated)
    for words in ("Draft of May", "column source", "Did you mean 'FixedCost'?", "readme.pdf", "line 4: repeats"):
        assert words in told(report.not_used)


def test_names_match_their_sets_in_any_case(tmp_path, path):
    report = imported(
        tmp_path,
        path,
        TECHNOLOGY="Technology\nval\nCoal\n",
        MODE_OF_OPERATION="VALUE\n1\n",
        REGION="Region\nR\n",
        VariableCost="r,t,m,all\nALL,COAL,1.0,3\n",
        Interpolation="tablename,method\nvariablecost,Linear\n",
        FUEL="name,timesliced\npower,FALSE\n",
    )
    assert rows(path, "TECHNOLOGY") == [("Coal", None)]
    assert rows(path, "VariableCost") == [("all", "Coal", "1", "all", 3)]
    assert rows(path, "Interpolation") == [("VariableCost", "linear")]
    assert rows(path, "FUEL") == [("power", None, 0)]
    assert "'COAL': was read as 'Coal'" in told(report.mapped)


def test_an_unknown_name_is_refused_with_its_line(tmp_path, path):
    with pytest.raises(nemodb.ScenarioError, match=r"line 2 names technology 'Solar PV'.*Did you mean 'solar_pv'"):
        imported(tmp_path, path, TECHNOLOGY="val\nsolar_pv\n", CapitalCost="r,t,y,val\nR,Solar PV,2020,1\n")


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, lines in sheets.items():
        sheet = book.create_sheet(title)
        for line in lines:
            sheet.append(line)
    book.save("in.xlsx")
    return "in.xlsx"


def test_a_workbook_as_people_make_it(path):
    wide = [["Costs"], [], [None, "Region ", "TECHNOLOGY", 2020.0, "2021"], [None, "R", 7.0, "1,5", 2]]
    cut_short = {"TotalAnnualMaxCapacityInvestmen": [["r", "s", "y", "val"], ["R", "dam", 2020, 3]]}
    report = nemodb.import_scenario("xlsx", workbook(capitalcost=wide, Notes=[["=1/0"]], **cut_short), path)
    assert rows(path, "CapitalCost") == [("R", "7", "2020", 1.5), ("R", "7", "2021", 2)]
    assert rows(path, "TotalAnnualMaxCapacityInvestmentStorage") == [("R", "dam", "2020", 3)]
    assert "sheet Notes" in told(report.not_used)


@pytest.mark.parametrize(("cell", "message"), [("=2*3", "never calculated"), ("#DIV/0!", "row 2 has '#DIV/0!'")])
def test_a_formula_without_a_value_is_refused(cell, message, path):
    with pytest.raises(nemodb.NemodbError, match=message):
        nemodb.import_scenario("xlsx", workbook(DiscountRate=[["r", "val"], ["R", cell]]), path)


def test_a_sheet_keeps_repeated_headings_and_line_numbers(tmp_path):
    write_files(tmp_path, table__csv__gz=gzip.compress(b'p,v,p\n\n"a\nb",1,c\nd,2\n'))
    sheet = Files(Draft()).table(tmp_path / "table.csv.gz")
    assert (sheet.name, sheet.header, sheet.lines) == ("table", ["p", "v", "p"], [3, 5])
    assert sheet.rows == [["a\nb", "1", "c"], ["d", "2", ""]]
