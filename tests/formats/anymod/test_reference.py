"""AnyMOD's own examples."""

import pytest

import nemodb
from tests.support import reference


@pytest.mark.slow
def test_test_model_has_its_published_objective(tmp_path):
    report = nemodb.import_scenario("anymod", reference("anymod/test_model"), tmp_path / "x.sqlite")
    assert [str(note) for note in report.notes if note.kind == "approximated"] == []
    assert nemodb.solve(tmp_path / "x.sqlite").objective == pytest.approx(137566.6, abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["demo", "demo_2019"])
def test_hourly_demo_imports_and_builds(name, tmp_path):
    report = nemodb.import_scenario("anymod", reference(f"anymod/{name}"), tmp_path / "x.sqlite")
    assert report.rows["TIMESLICE"] == 8760
    assert [str(problem) for problem in nemodb.check(tmp_path / "x.sqlite") if problem.severity == "error"] == []
