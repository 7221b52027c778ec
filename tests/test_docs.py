"""The manual stays true: its examples print what it shows, its reference is current and its links lead somewhere."""

import re
import runpy
from itertools import takewhile

import pytest

import nemodb
from nemodb.explain import failure
from nemodb.model.policy.custom import QUANTITIES
from tests.manual import Step, follow, steps
from tests.support import ROOT

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
RECIPES = sorted(path.name for path in (DOCS / "recipes").glob("*.md"))


@pytest.fixture(autouse=True)
def _unhurried(monkeypatch):
    """On a busy machine, an explanation of infeasibility would be cut short."""
    monkeypatch.setattr(failure, "LEAST_SECONDS_ALLOWED", 120)


def read(name):
    (page,) = (page for page in PAGES if page.name == name)
    return page.read_text(encoding="utf-8")


def words(text):
    return " ".join(text.split())


def assert_prints_what_it_shows(page_steps, scenario=None):
    assert page_steps
    for step, printed, code in follow(page_steps, scenario):
        if step.language == "sh":
            extracts = (
                re.escape(words(extract)) for extract in re.split(r"^ *\.\.\.$", step.shown, flags=re.MULTILINE)
            )
            assert re.search(".*".join(extracts), words(printed)), printed
            # Only a step that shows the trouble may fail or warn.
            assert (code != 0) == bool(re.search("error:|infeasible", step.shown)), printed
            assert ("warning:" in printed) == ("warning:" in step.shown), printed
        else:
            assert words(printed) == words(step.shown), step.code


def up_to_the_solve(name):
    return list(takewhile(lambda step: not step.code.startswith("nemodb solve"), steps(read(name))))


@pytest.mark.parametrize("name", RECIPES)
def test_a_recipe_prints_what_it_shows(name):
    earlier = [] if name == "two-regions.md" else ["two-regions.md"]
    if name == "all-together.md":
        earlier += ["battery.md", "line.md", "carbon-cap.md", "learning-curve.md"]
    own = steps(read(name))
    assert any(step.shown for step in own)
    assert_prints_what_it_shows([step for page in earlier for step in up_to_the_solve(page)] + own, "plan.sqlite")


@pytest.mark.parametrize("name", ["README.md", "tutorial.md", "learning-tutorial.md", "python.md"])
def test_a_page_prints_what_it_shows(name):
    assert_prints_what_it_shows(steps(read(name)), "island.sqlite")


# What the examples of a page take for granted, beyond the two regions and the gas plant.
HEAT = """
INSERT INTO FUEL (val) VALUES ('heat');
INSERT INTO TECHNOLOGY (val) VALUES ('heat_pump'), ('stove');
INSERT INTO AccumulatedAnnualDemand (r, f, y, val) VALUES ('all', 'heat', 'all', 10);
"""
GIVEN = {
    "model.md": "",
    "trees.md": HEAT
    + """
    INSERT INTO FUEL (val) VALUES ('district_heat'), ('local_heat');
    INSERT INTO TECHNOLOGY (val) VALUES ('electrolyser');
    INSERT INTO OutputActivityRatio (r, t, f, m, y, val) VALUES
        ('all', 'stove', 'local_heat', 'run', 'all', 1), ('all', 'electrolyser', 'gas', 'run', 'all', 1);
    INSERT INTO InputActivityRatio (r, t, f, m, y, val) VALUES ('all', 'electrolyser', 'power', 'run', 'all', 1.5);
    """,
    "storage.md": """
    INSERT INTO STORAGE (val) VALUES ('cells'), ('reservoir');
    DELETE FROM TIMESLICE; DELETE FROM AvailabilityFactor;
    DELETE FROM SpecifiedDemandProfile;
    INSERT INTO TIMESLICE (val) VALUES ('winter_day'), ('winter_night'), ('summer_day'), ('summer_night');
    UPDATE YearSplit SET val = 0.25;
    INSERT INTO SpecifiedDemandProfile (r, f, l, y, val) VALUES ('all', 'power', 'all', 'all', 0.25);
    INSERT INTO TechnologyFromStorage (r, t, s, m, val) VALUES ('north', 'wind', 'cells', 'run', 1);
    """,
    "agents.md": HEAT
    + """
    INSERT INTO OutputActivityRatio (r, t, f, m, y, val) VALUES
        ('all', 'stove', 'heat', 'run', 'all', 1), ('all', 'heat_pump', 'heat', 'run', 'all', 1);
    """,
    "custom-constraints.md": "",
}


@pytest.mark.parametrize(
    "name",
    [page.name for page in PAGES if page.parent.name == "model" and "```sql" in read(page.name)]
    + ["custom-constraints.md"],
)
def test_the_sql_of_a_page_gives_a_scenario_that_solves(name):
    examples = [step for step in steps(read(name)) if step.language == "sql"]
    start = [*up_to_the_solve("two-regions.md"), *up_to_the_solve("plant.md"), Step("sql", GIVEN[name])]
    assert_prints_what_it_shows(start + examples, "plan.sqlite")
    run = nemodb.solve("plan.sqlite")
    assert run.status == "optimal"
    assert not {"wrong-hours", "assumed-chronology", "misspelt-name"} & {problem.code for problem in run.problems}


def test_reference_pages_are_current():
    for name, text in runpy.run_path(str(DOCS / "generate.py"))["pages"]().items():
        assert (DOCS / name).read_text(encoding="utf-8") == text, "Run `python docs/generate.py`."


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_contents_and_the_site_list_every_page():
    pages = [page.relative_to(DOCS).as_posix() for page in DOCS.rglob("*.md") if page.name != "index.md"]
    contents, site = read("index.md"), (ROOT / "mkdocs.yml").read_text(encoding="utf-8")
    assert [page for page in pages if f"({page})" not in contents or f"- {page}\n" not in site] == []


def test_every_promised_name_is_documented():
    python, constraints = read("python.md"), read("custom-constraints.md")
    assert [name for name in nemodb.__all__ if f"`{name}" not in python or not getattr(nemodb, name).__doc__] == []
    assert [name for name in QUANTITIES if f"`{name}`" not in constraints] == []
