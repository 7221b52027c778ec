import nemodb
from benchmarks.generate import Shape, generate
from tests.solvers.support import Notes
from tests.support import Case, sql


def generated(folder, **shape):
    case = Case(folder / "generated.sqlite")
    generate(case.path, Shape(**{"regions": 2, "years": 4, "slices": 6, "plants": 6, **shape}))
    if shape.get("learners"):  # a few years are too short for the limit to call for new plants
        case.sql("UPDATE AnnualEmissionLimit SET val = 0.3 * val")
        case.sql("UPDATE TotalAnnualMaxCapacity SET val = 0.2 * val WHERE t = 'wind_1'")
        case.sql("UPDATE TL_PRAT SET val = 0.65")
    return case


def method_used(case):
    return sql(case.path, "SELECT method FROM SolveRun ORDER BY id DESC")[0][0]


def decompose(case, **options):
    """Fails if the run fell back to a direct solve."""
    heard = Notes()
    run = nemodb.solve(case.path, method="decompose", progress=heard, **{"mip_gap": 1e-6, **options})
    assert (run.status, method_used(case)) == ("optimal", "decompose"), (run.message, heard.notes)
    return run


def direct(case, **options):
    run = nemodb.solve(case.path, method="direct", solver="highs", **{"mip_gap": 1e-9, **options})
    assert run.status == "optimal", run.message
    return run
