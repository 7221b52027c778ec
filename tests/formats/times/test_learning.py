import pytest

import nemodb
from tests.formats.support import inputs, rows, told, write_files
from tests.support import power_system

CURVE = {"TL_SC0": 100, "TL_CCAP0": 1, "TL_CCAPM": 16, "TL_PRAT": 0.8, "TL_SEG": 1}
VEDA = """$ONEMPTY
$SET SCENARIO_NAME 'a/b'
* SC0 / R.SUN 1 /
SET PRC /
'SUN' 'Sun, 1/2 tracking; SEG'
/;
PARAMETER
NCAP_COST ' '/
R.2020.SUN.EUR 5
/;
""" + "".join(f"PARAMETER\n{name} ' '/\n'R'.'SUN' {value}\n/;\n" for name, value in CURVE.items())
BY_HAND = """$ontext
PARAMETER SC0 / R.sun 1 /;
$offtext
Parameters  sc0(r,p)  Cost at the start / r.sun = 1e2 /
            ccap0(r,p) "GW/region" / R . (sun) 1 /, ccapm / r.sun 16 /;
X(r) = 1/3;
PRAT('R', "sun") = .8;
TABLE SEG(r,p) segments
      coal    sun
R               1
;
"""
SOURCES = {
    "veda__dd": VEDA,
    "aliases__dd": VEDA.replace("TL_", "").replace("\n", "\r\n").encode("utf-16"),
    "by_hand__gms": BY_HAND,
    "wide__csv": "Learning\nRegion;Process;SC0;CCAP0;TL_CCAPM;prat;SEG\nR;sun;100;1;16;0,8;1\n",
    "long__csv": "Attribute,Region,Process,Value\n" + "".join(f"{n},R,sun,{v}\n" for n, v in CURVE.items()),
    "veda__csv": "~TFM_INS\nAttribute,Year,Pset_PN,AllRegions,R\n"
    + "".join(f"{n},,sun,,{v}\n" for n, v in CURVE.items()),
}


@pytest.fixture
def case(path):
    return power_system(path, plants=(("coal", 1000), ("sun", 0)), demand=15)


def add(case, **files):
    return nemodb.import_scenario("times", write_files(case.path.parent / "in", **files), case.path)


@pytest.mark.parametrize("name", SOURCES)
def test_every_form_gives_the_same_curve(name, case):
    add(case, **{name: SOURCES[name]})
    assert {table: rows(case.path, table) for table in CURVE} == {t: [("R", "sun", v)] for t, v in CURVE.items()}


def test_the_scenario_learns_and_the_rest_of_the_file_is_named(case):
    assert "PRC, NCAP_COST" in told(add(case, base__dd=VEDA).not_used)
    # The whole curve is built: four doublings, at each of which cumulative cost grows by 2 * 0.8.
    assert case.cost() == pytest.approx(100 / (1 - 0.321928094887) * (1.6**4 - 1), rel=1e-7)


def test_clusters_teg_and_includes(case):
    text = "SET TEG / coal 'text' /;\nPARAMETER CLUSTER / R.sun.coal 0.5 /\nTL_MRCLUST / R.sun.R.coal EPS /;\n"
    report = add(case, a__run="$BATINCLUDE b.inc\n$INCLUDE a.run\n$INCLUDE gone.dd\n" + text, b__inc=VEDA)
    assert rows(case.path, "TEG") == [("coal",)]
    assert rows(case.path, "TL_CLUSTER") == [("R", "sun", "coal", 0.5)]
    assert rows(case.path, "TL_MRCLUST") == [("R", "sun", "R", "coal", 0)]
    assert "SUN: will not learn unless added to TEG" in told(report.approximated)
    assert "gone.dd" in told(report.not_used)


def test_precedence_rounding_and_zero_segments_follow_times(case):
    text = "PARAMETER TL_SC0 / R.sun 1, R.sun 2 / SC0 / R.sun 3, R.coal 4 / SEG / R.sun 2.6, R.coal 0 /;"
    report = add(case, a__dd=text)
    assert (rows(case.path, "TL_SC0"), rows(case.path, "TL_SEG")) == ([("R", "sun", 2)], [("R", "sun", 3)])
    assert told(report.not_used).count("is overridden") == 2


def test_replace_changes_values_and_keeps_the_scenario(case, tmp_path):
    add(case, a__dd=VEDA)
    with pytest.raises(nemodb.ScenarioError, match="--update"):
        add(case, a__dd=VEDA.replace("0.8", "0.9"))
    nemodb.import_scenario("times", tmp_path / "in" / "a.dd", case.path, replace=True)
    assert (rows(case.path, "TL_PRAT"), len(rows(case.path, "TECHNOLOGY"))) == ([("R", "sun", 0.9)], 2)
    with pytest.raises(nemodb.NemodbError, match="no scenario to add to"):
        nemodb.import_scenario("times", tmp_path / "in" / "a.dd", "new.sqlite")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("PARAMETER SC0 /\nR.sun 1\nR.suun 1\n/;", "a.dd line 3 names technology 'suun'.*Did you mean 'sun'"),
        ("PARAMETER SC0 /\nR.2020.sun 1\n/;", "line 2 .* takes r.t and a number"),
        ("PARAMETER SC0 / R.sun many /;", "takes r.t and a number"),
        ("PARAMETER PRAT / R.sun 0,8 /;", "takes r.t and a number"),
        ("PARAMETER SC0 / R.sun 1", "never closes"),
        ("PARAMETER SC0 / R.p1*p3 1 /;", "Write each entry out"),
        ("SC0(R,P) = 5;", "only GAMS"),
        ("TABLE SC0(r,p)\n   sun\nR        5\n;", "line 3 has 5 under no single heading"),
        ("PARAMETER NCAP_COST / R.2020.sun 1 /;", "no learning parameters"),
    ],
)
def test_a_bad_file_changes_nothing(text, message, case):
    before = inputs(case.path)
    with pytest.raises(nemodb.NemodbError, match=message):
        add(case, a__dd=text)
    assert inputs(case.path) == before


PLAIN = "PARAMETER SC0 / R.sun 100 /;\n"
CHEAP = "SC0('R','sun') = 70;"
DOLLAR_LINES = [
    (f"$SET C low\n$IF %C%==low {CHEAP}", 70),
    (f"$SET C low\n$IF %C%==LOW {CHEAP}", 100),
    (f"$SET C 'low'\n$IFI '%c%' == \"LOW\" {CHEAP}", 70),
    ("$SET C low\n$IF NOT %C% == high $INCLUDE Sub\\CHEAP.dd", 70),
    (f"$IF SET C {CHEAP}", 100),
    ("$IF NOT SET C $SET C cheap\n$INCLUDE sub/%C%.dd", 70),
    ("$IF EXIST sub/cheap.dd $INCLUDE sub/cheap.dd\n$IF EXIST gone.dd $ABORT", 70),
    (f"$SET N 3\n$IFE %N%>2 {CHEAP}", 70),
    (f"$IF a==b\n{CHEAP}", 100),
    (f"$IFTHEN a==b\n$IFTHEN a==a\nSC0(R,P)=1;\n$ELSE\n$ENDIF\n$ELSEIFI a==A\n{CHEAP}\n$ELSE\nSC0(R,P)=1;\n$ENDIF", 70),
    (f"$ifThen.x a==b\n{CHEAP}\n$else.x\n  $$set C 60\n$endIf.x\nSC0('R','sun') = %C%;", 60),
    (f"$GOTO end\n{CHEAP}\n$LABEL End", 100),
    (f"$EXIT\n{CHEAP}", 100),
    ("$BATINCLUDE sub/given.inc sun 60", 60),
    ("$ONMULTI\nPARAMETER SC0 /\n$INCLUDE sub/row.inc\n/;", 50),
    (f"$SET C a\n$INCLUDE sub/scoped.inc\n$IF %C%%G%==ag {CHEAP}", 70),
    (f"$ONEMPTY ONEOLCOM\nX = 1; !! {CHEAP}", 100),
    (f"$EOLCOM #\nPARAMETER SC0 / R.sun 60 # or R.sun 1\n/; SET P / a '#' /; # {CHEAP}", 60),
    (f"$ONINLINE\n/* old:\n{CHEAP}\n*/ SC0('R','sun') = /* 5 */ 60;", 60),
    (f"$INLINECOM {{ }}\n{{ {CHEAP} }}", 100),
    (f"$COMMENT #\n# {CHEAP}", 100),
    (f"$ONECHO > x.opt\n{CHEAP}\n$OFFECHO", 100),
    (f"{CHEAP}\nPARAMETER SC0 / R.sun 1 /;", 70),
    ("PARAMETER TL_SC0 / R.sun 0 /;", 100),
    (f"$SET C a\n$DROP C\n$IF SET C {CHEAP}", 100),
    ("SC0('R','sun') = (60);", 60),
    ("PARAMETER TL_SC0 / R.sun .5 /;", 0.5),
    ("OPTION LIMROW=0\nPARAMETER TL_SC0 / R.sun 60 /;", 60),
    ("PARAMETER SC0 / R.coal 1 /;\n$ONMULTIR\nPARAMETER SC0 / R.sun 60 /;", 60),
    (f"$IF gamsversion 341 $SET X 4\nLOOP(T$(ORD(T) > 1), Y(T) = SC0('R','sun'));\n{CHEAP}", 70),
]


@pytest.mark.parametrize(("text", "cost"), DOLLAR_LINES)
def test_dollar_lines_and_comments_are_followed_as_in_gams(text, cost, case):
    included = {"given__inc": "SC0('R','%1') = %2;", "row__inc": "R.sun 50", "scoped__inc": "$SET C b\n$SETGLOBAL G g"}
    write_files(case.path.parent / "in" / "sub", cheap__dd=CHEAP, **included)
    add(case, a__dd=PLAIN + text)
    assert rows(case.path, "TL_SC0") == [("R", "sun", cost)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"$IF %C%==low {CHEAP}", "line 2 .* Give %C% a value"),
        ("$IF DEFINED X $INCLUDE b.dd", "cannot be evaluated"),
        ("$IF errorlevel 1 $SET ETL NO", "only GAMS"),
        (f"$IFTHENE 1=1 and 2=3\n{CHEAP}\n$ENDIF", "cannot be evaluated"),
        ("$IFTHEN a==b", "Close it with"),
        ("$INCLUDE %C%.dd", "Give %C% a value"),
        ("$GDXIN x.gdx\n$LOAD TL_PRAT", "only GAMS"),
        ("execute_load 'x.gdx', SC0;", "only GAMS"),
        ("OPTION CLEAR=SC0;", "only GAMS"),
        ("execute_load 'x.gdx';", "only GAMS"),
        ("$gdxLoadAll x.gdx", "only GAMS"),
        ("PARAMETER PRAT / R.sun 1 200 /;", "and a number"),
        ("SET TEG / sun # , coal\n/;", "declare its mark"),
        ("  $SET ETL NO", "line 2 .* start of the line"),
        ("$SET ETL YES ! on", "Write YES or NO"),
        (f"IF(X > (1), {CHEAP});", "under a condition"),
        ("SC0(RP(R,P)) = 5;", "only GAMS"),
        ("TEG('sun') = X('sun');", "YES or NO"),
        (f"X = 1; !! {CHEAP}", "declare its mark"),
        ("$ONDELIM\nPARAMETER PRAT / R,sun,0.8 /;", "as a CSV file"),
    ],
)
def test_what_only_gams_can_evaluate_is_an_error(text, message, case):
    with pytest.raises(nemodb.NemodbError, match=message):
        add(case, a__dd=PLAIN + text)


def test_a_folder_reads_an_included_file_only_if_its_condition_holds(case):
    report = add(case, a__dd=PLAIN + "$SET C dear\n$SET OBJ MOD\n$IF %C%==low $INCLUDE b.dd", b__dd=CHEAP)
    assert rows(case.path, "TL_SC0") == [("R", "sun", 100)]
    for words in ("a.dd line 4: its condition does not hold", "b.dd: the import", "$SET OBJ"):
        assert words in told(report.not_used)


def test_the_switch_etl_turns_learning_off_and_on_and_keeps_the_data(case, tmp_path):
    case.add(CapitalCost=[("R", "sun", "all", 100)])
    add(case, a__run="$ SET ETL 'NO'\n" + VEDA)
    assert rows(case.path, "TL_PRAT") == [("R", "sun", 0.8)]
    assert case.cost() == pytest.approx(15 * 100)
    nemodb.import_scenario("times", write_files(tmp_path / "in", a__run="$SETGLOBAL ETL yes"), case.path, update=True)
    assert ("learning", "true") in rows(case.path, "Setting")


BOTH = "PARAMETER SEG / R.(sun, coal) 1 /;\n"


@pytest.mark.parametrize(
    ("source", "members", "curves"),
    [
        ({"a__dd": BOTH + "SET TEG / sun, coal /; TEG('coal') = NO;"}, ["sun"], ["sun", "coal"]),
        ({"a__dd": BOTH + "TEG('coal') = no; TEG('sun') = YES; SET TEG / coal /;"}, ["sun"], ["sun", "coal"]),
        ({"a__dd": BOTH + "PARAMETER TEG / sun 1, coal 0 /;"}, ["sun"], ["sun", "coal"]),
        ({"a__dd": BOTH + "SET TEG / coal /; TEG('coal') = NO;"}, [], ["sun"]),
        ({"a": "region,process,TEG,SEG\nR,sun,1,1\nR,coal,,1"}, ["sun"], ["sun", "coal"]),
        ({"a": "region,process,TEG,SEG\nR,sun,NO,1\nR,coal,0,1"}, [], []),
        ({"a": "parameter,region,process,value\nTEG,R,sun,\nSEG,R,sun,1"}, ["sun"], ["sun"]),
        ({"a": "parameter,region,process,value\nTEG,R,sun,\nTEG,R,coal,0\nSEG,R,sun,1"}, ["sun"], ["sun"]),
        ({"TEG": "p,val\nsun,yes\ncoal,\n"}, ["sun"], []),
        ({"TEG": "teg\nsun\n"}, ["sun"], []),
        ({"a": "region,process,TEG,SEG\nR,sun,sun,1\nR,coal,,1"}, ["sun"], ["sun", "coal"]),
        ({"a": "region,teg,SEG\nR,sun,1"}, [], ["sun"]),
        ({"a": 'Attribute,Pset_PN,R\nSEG,"sun, coal",1\n*SEG,sun,0\nTEG,sun,1\nTEG,coal,0'}, ["sun"], ["sun", "coal"]),
    ],
)
def test_teg_says_which_technologies_learn(source, members, curves, case):
    add(case, **source)
    assert [t for (t,) in rows(case.path, "TEG")] == members
    assert [t for _, t, _ in rows(case.path, "TL_SEG")] == curves


def test_teg_by_region_leaves_out_the_curve_where_it_says_no(case):
    add(case.add(REGION=["S"]), a="region,process,TEG,SEG\nR,sun,1,1\nS,sun,0,1")
    assert (rows(case.path, "TEG"), rows(case.path, "TL_SEG")) == ([("sun",)], [("R", "sun", 1)])


@pytest.mark.parametrize("format", ["times", "csv"])
@pytest.mark.parametrize(
    ("table", "header", "row"),
    [
        ("TL_SC0", "r,p,val", ("R", "sun", 5)),
        ("TL_CLUSTER", "r,p,p,val", ("R", "sun", "coal", 5)),
        ("TL_CLUSTER", "r,p,p.1,val", ("R", "sun", "coal", 5)),
        ("TL_CLUSTER", "region,teg,prc,value", ("R", "sun", "coal", 5)),
        ("TL_MRCLUST", "r,p,r,p,val", ("R", "sun", "S", "coal", 5)),
        ("TL_MRCLUST", "r,teg,reg,p,val", ("R", "sun", "S", "coal", 5)),
    ],
)
def test_the_headers_of_the_times_manual(format, table, header, row, case, tmp_path):
    folder = write_files(tmp_path / "in", **{table: f"{header}\n{','.join(map(str, row))}"})
    assert nemodb.import_scenario(format, folder, case.add(REGION=["S"]).path).not_used == []
    assert rows(case.path, table) == [row]


def test_ncluster_is_a_name_of_cluster(case):
    add(case, a__dd="PARAMETER NCLUSTER / R.sun.coal 0.5 /;")
    assert rows(case.path, "TL_CLUSTER") == [("R", "sun", "coal", 0.5)]


def test_a_mark_that_is_neither_yes_nor_no_is_an_error(case):
    with pytest.raises(nemodb.NemodbError, match="line 3 has 'maybe' for TEG"):
        add(case, a="region,process,TEG,SEG\nR,sun,yes,1\nR,coal,maybe,1")


@pytest.mark.parametrize(
    ("stored", "text", "members", "curves"),
    [
        ("SET TEG / sun, coal /;", "TEG('SUN') = NO;", ["coal"], ["sun", "coal"]),
        ("", "TEG('sun') = NO;", [], ["coal"]),
        ("", "SEG('R','sun') = 0;", [], ["coal"]),
    ],
)
def test_learning_that_the_scenario_has_is_switched_off_only_when_asked(stored, text, members, curves, case, tmp_path):
    add(case, a__dd=BOTH + stored)
    with pytest.raises(nemodb.ScenarioError, match=r"would undo .* Give --update"):
        add(case, a__dd=text)
    nemodb.import_scenario("times", tmp_path / "in", case.path, update=True)
    assert [t for (t,) in rows(case.path, "TEG")] == members
    assert [t for _, t, _ in rows(case.path, "TL_SEG")] == curves


def test_a_row_for_all_regions_is_not_deleted_for_the_sake_of_one(case, tmp_path):
    case.add(REGION=["S"], TL_SEG=[("all", "sun", 2)])
    folder = write_files(tmp_path / "in", a__dd="SEG('R','sun') = 0;")
    with pytest.raises(nemodb.ScenarioError, match=r"TL_SEG row 1 .* Write out its `all`"):
        nemodb.import_scenario("times", folder, case.path, update=True)


def test_a_curve_outside_the_scenarios_own_teg_is_named(case):
    assert "sun: will not learn" in told(add(case.add(TEG=[("coal",)]), a__dd=BOTH).approximated)


@pytest.mark.parametrize(
    ("source", "costs"),
    [
        (
            {"a": "~TFM_INS\nAttribute,Pset_PN,R\nSC0,sun,1\n\n~TFM_INS\nPset_PN,Attribute,S\nsun,SC0,2"},
            {"R": 1, "S": 2},
        ),
        ({"a": "Attribute,Pset_PN,Region,AllRegions\nSC0,sun,S,2"}, {"S": 2}),
        ({"SC0": "process,R,S\nsun,1,2"}, {"R": 1, "S": 2}),
    ],
)
def test_each_value_goes_to_its_own_region(source, costs, case):
    add(case.add(REGION=["S"]), **source)
    assert {r: val for r, _, val in rows(case.path, "TL_SC0")} == costs
