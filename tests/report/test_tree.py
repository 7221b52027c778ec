from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

import nemodb
from nemodb.cli import main
from tests.support import Case


def labels(svg):
    return [text.text for text in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


@pytest.fixture
def regions(path):
    tree = [("REGION", "north", "land"), ("REGION", "south", "land")]
    return Case(path).add(REGION=["north", "south", "island"], SetTree=tree)


def test_a_tree_as_text(regions):
    assert CliRunner().invoke(main, ["tree", str(regions.path), "region"]).stdout.splitlines() == [
        "REGION (3 members, 2 levels)",
        "├── land",
        "│   ├── north",
        "│   └── south",
        "└── island",
    ]


def test_an_output_without_box_characters_gets_plain_lines(regions):
    regions.add(REGION=["北"])
    result = CliRunner(charset="cp1252").invoke(main, ["tree", str(regions.path), "r"])
    assert result.stdout.splitlines()[-3:] == ["|   `-- south", "+-- island", "`-- \\u5317"]


def test_names_stay_text(regions, tmp_path):
    regions.add(REGION=["<script>alert(1)</script> & [red]", "bell\x07\x1b[2J"])
    drawing = nemodb.tree(regions.path, "REGION", tmp_path / "tree.svg")
    shown = labels((tmp_path / "tree.svg").read_text("utf-8"))
    assert {"land", "north", "<script>alert(1)</script> & [red]", r"bell\x07\x1b[2J"} <= set(shown)
    assert "\x1b" not in drawing.text


def test_slices_follow_their_groups_in_order_of_time(path):
    Case(path).add(
        TIMESLICE=["c", "b", "a"],
        TSGROUP1=[("summer", "", 2, 1), ("winter", "", 1, 1)],
        TSGROUP2=[("day", "", 1, 1)],
        LTsGroup=[("c", 1, "day", "summer"), ("b", 2, "day", "winter"), ("a", 1, "day", "winter")],
    )
    names = [line.split()[-1] for line in nemodb.tree(path, "TIMESLICE").text.splitlines()[1:]]
    assert names == ["winter", "winter/day", "a", "b", "summer", "summer/day", "c"]


@pytest.mark.parametrize("by_day", [False, True])
def test_8760_slices_stay_short_and_are_all_counted(path, by_day):
    hours = [f"h{hour}" for hour in range(8760)]
    days = [("TIMESLICE", name, f"d{hour // 24}") for hour, name in enumerate(hours) if by_day]
    Case(path).add(TIMESLICE=hours, SetTree=days)
    drawing = nemodb.tree(path, "TIMESLICE")
    assert len(drawing.text.splitlines()) == len(labels(drawing.svg)) <= 301
    assert ("... 354 more, with 8,496 members" if by_day else "... 8,737 more") in drawing.text
    assert drawing.text.endswith("h8759")
    assert len(nemodb.tree(path, "TIMESLICE", full=True).text.splitlines()) == 1 + 8760 + 365 * by_day


def test_a_broken_tree_is_an_error(regions):
    regions.add(SetTree=[("REGION", "land", "north")])
    with pytest.raises(nemodb.ScenarioError, match="cycle"):
        nemodb.tree(regions.path, "REGION")


def test_an_unknown_set_gets_a_hint(regions):
    with pytest.raises(nemodb.NemodbError, match="Did you mean 'TECHNOLOGY'"):
        nemodb.tree(regions.path, "technologies")


@pytest.mark.parametrize("name", ["scenario.sqlite", "other.svg", "tree.png", "missing/tree.svg"])
def test_a_bad_output_changes_nothing(regions, tmp_path, name):
    nemodb.create(tmp_path / "other.svg")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    with pytest.raises(nemodb.NemodbError):
        nemodb.tree(regions.path, "REGION", tmp_path / name)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before
