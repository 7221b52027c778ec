"""The manual stays true: its commands run, its reference pages are current and its links lead somewhere."""

import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import nemodb
from nemodb.model.policy.custom import QUANTITIES
from tests.support import ROOT, need_program

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```$", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md"])
def test_commands_run_and_print_what_the_page_says(page, tmp_path):
    need_program("sqlite3")
    need_program("bash")
    environment = os.environ | {"PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])}
    printed = ""
    for language, text in blocks(ROOT / page):
        if language == "text":
            assert " ".join(text.split()) in " ".join(printed.split())
        elif not text.startswith("make "):
            done = subprocess.run(["bash", "-ec", text], env=environment, capture_output=True, text=True, check=False)
            printed = done.stdout + done.stderr
            assert done.returncode == 0, printed
    assert list(tmp_path.glob("*.html"))


def test_the_python_example_runs(capsys):
    ((_, code),) = blocks(DOCS / "python.md")
    exec(code, {})
    assert capsys.readouterr().out.startswith("optimal ")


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


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in DOCS.glob("*.md") if f"(docs/{page.name})" not in readme] == []


def test_every_promised_name_is_documented():
    python, constraints = ((DOCS / name).read_text(encoding="utf-8") for name in ("python.md", "custom-constraints.md"))
    assert [name for name in nemodb.__all__ if f"`{name}" not in python or not getattr(nemodb, name).__doc__] == []
    assert [name for name in QUANTITIES if f"`{name}`" not in constraints] == []
