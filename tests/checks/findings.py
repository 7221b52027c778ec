"""Runs the loader and the checks, without building a model."""

from nemodb.checks.run import run_checks
from nemodb.database.access import reading
from nemodb.options import SolveOptions
from nemodb.query.load import load_scenario


def checked(path, **options):
    with reading(path) as connection:
        scenario = load_scenario(connection)
    run_checks(scenario, SolveOptions(**options))
    return scenario


def findings(case, **options):
    return list(checked(case.path, **options).problems)


def only(case, severity, code, *fragments, **options):
    """The one problem of that code. There is no other, but for a warning that a value is out of range."""
    found = [problem for problem in findings(case, **options) if code == problem.code or not _is_doubt(problem)]
    assert [(problem.severity, problem.code) for problem in found] == [(severity, code)], found
    for fragment in fragments:
        assert fragment in found[0].message
    return found[0]


def _is_doubt(problem):
    return (problem.severity, problem.code) == ("warning", "out-of-range")


def kinds(case, **options):
    return {(problem.severity, problem.code) for problem in findings(case, **options)}


def said(case, code, **options):
    """The messages of one code, whatever else is found."""
    return " ".join(problem.message for problem in findings(case, **options) if problem.code == code)
