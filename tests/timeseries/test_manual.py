"""The commands at the top of the manual's page work on the sample."""

import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

import nemodb
from nemodb.cli import main
from tests.support import ROOT


def test_init_puts_the_samples_hours_beside_it_but_over_no_file():
    CliRunner().invoke(main, ["init", "island.sqlite", "--sample", "hourly"])
    assert len(Path("hourly.csv").read_text().splitlines()) == 1 + 8760
    Path("hourly.csv").write_text("mine")
    printed = CliRunner().invoke(main, ["init", "other.sqlite", "--sample", "hourly"])
    assert (Path("hourly.csv").read_text(), "sample_scenarios" in printed.output) == ("mine", True)


@pytest.mark.slow
def test_the_sample_goes_from_hours_to_a_plan_that_holds():
    commands = (ROOT / "docs" / "how-to" / "hourly-data.md").read_text("utf-8").split("```sh\n")[1].split("```")[0]
    for command in commands.splitlines():
        printed = CliRunner().invoke(main, shlex.split(command)[1:])
        assert (printed.exit_code, "warning" in printed.output) == (0, False), printed.output
    assert "The plan of small.sqlite" in printed.output
    estimate, full_year = (nemodb.info(name).last_run["cost"] for name in ("small.sqlite", "island.sqlite"))
    assert full_year == pytest.approx(estimate, rel=0.15)
