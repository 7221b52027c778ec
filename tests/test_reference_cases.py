"""NEMO's published figures, and the worked examples of our own tables."""

import json
import sqlite3
from contextlib import closing

import pytest
from click.testing import CliRunner

import nemodb
from nemodb.cli import main
from tests.support import REFERENCE, copy_reference, need_solver, reference, sql


def is_slow(case, solver):
    """Whole lines over all years. For CBC also other networks, and old files, which differ only before a solve."""
    tags, is_network = set(case["features"]), case["name"].startswith(("transmission", "pipeline"))
    return ("binary-lines" in tags and case["years"] is None) or (
        solver == "cbc" and (is_network or "legacy-schema" in tags)
    )


def cases(folder, solvers):
    listing = REFERENCE / folder / "cases.json"
    if not listing.exists():
        yield pytest.param(None, None, id="absent")
        return
    for case in json.loads(listing.read_text(encoding="utf-8")):
        for solver in solvers:
            yield pytest.param(
                case, solver, id=f"{case['name']}-{solver}", marks=[pytest.mark.slow] if is_slow(case, solver) else []
            )


def run_case(case, solver, path):
    need_solver(solver)
    with closing(sqlite3.connect(path)) as connection, connection:
        for statement in case["setup"]:
            connection.execute(statement)
    # A bound-only case checks an inequality that any feasible plan meets.
    gap = "0.05" if "bound-only" in case["features"] else "1e-8"
    arguments = ["solve", str(path), "--solver", solver, "--mip-gap", gap, "--save", ",".join(case["save"])]
    for group in case["years"] or ():
        arguments += ["--years", ",".join(map(str, group))]
    arguments += ["--continuous-transmission"] * bool(case.get("continuous_transmission")) + case.get("flags", [])
    result = CliRunner().invoke(main, ["--debug", *arguments], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    for check in case["checks"]:
        found = [val for (val,) in sql(path, check["query"])]
        assert found == pytest.approx(check["expected"], rel=0, abs=check["tolerance"]), check["query"]


@pytest.mark.parametrize(("case", "name"), list(cases("nemo", ("auto", "cbc"))))
def test_nemo_case(case, name, tmp_path):
    reference("nemo/cases.json")
    run_case(case, name, copy_reference(f"nemo/{case['database']}", tmp_path))


@pytest.mark.parametrize(("case", "name"), list(cases("features", ("highs", "cbc"))))
def test_feature_case(case, name, path):
    reference("features/cases.json")
    nemodb.create(path)
    run_case(case, name, path)
