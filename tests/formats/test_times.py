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
