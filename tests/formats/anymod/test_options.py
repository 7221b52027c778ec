"""Models in several folders, and the options of AnyMOD's run scripts."""

import pytest

import nemodb
from nemodb.problems import NemodbError
from tests.formats.anymod.folder import GW_YEAR


@pytest.fixture
def decades(served):
    steps = ("10s,2020,", "20s,2025,", "20s,2030,", ",all,day", ",all,night")
    served.write("set_timestep", "timestep_1,timestep_2,timestep_3", *steps)
    served.carriers("power,,3,1,1,1,no")
    return served


@pytest.mark.parametrize("options", [{}, {"year_level": "2"}])
def test_years_below_decades(decades, options):
    decades.load(**options)
    assert decades.table("val", "YEAR") == [("2020",), ("2025",), ("2030",)]
    assert decades.table("val", "TIMESLICE") == [("day",), ("night",)]


@pytest.mark.parametrize(("spread", "cost"), [("linear", 3 + 2 * (2 + 1)), ("none", 3 + 2 * 2)])
def test_a_decades_expansion_is_spread_over_its_years(decades, spread, cost):
    decades.rows.pop()
    for year, power in ((2020, 1), (2025, 3), (2030, 3)):
        decades.give("dem", power, step=year, hour="all")
    assert decades.give("costExpConv", 20).cost(spread_expansion=spread) == cost
    assert decades.table("val", "UserConstraint") == []


def test_the_option_gives_the_level_of_years_that_have_other_names(served):
    served.write("set_timestep", "timestep_1,timestep_2,timestep_3", "all time,a,day", "all time,b,day")
    served.carriers("power,,3,1,1,1,no")
    served.give("costVarGen", 1)
    assert (served.cost(), served.cost(year_level=2)) == (GW_YEAR, 2 * GW_YEAR)


def test_hours_are_not_taken_for_years(served):
    served.write("set_timestep", "timestep_1,timestep_2", "2020,0001", "2020,0002")
    served.carriers("power,,2,1,1,1,no")
    assert served.load().table("val", "YEAR") == [("2020",)]


@pytest.mark.parametrize(
    ("options", "cost"),
    [({}, 8.76 + 4.38 + 4.38), ({"time_reduction": 4}, 8.76 + 4.38 + 4.38 / 4), ({"losses_emit": False}, 17.52)],
)
def test_a_reduced_year_needs_a_smaller_store(served, options, cost):
    served.technologies("sun,,,,power,,,mature,no", "battery,,,,,power,power,mature,no")
    served.give("avaConv", 0, step="night").give("costVarGen", 1).give("costExpStSize", 0.02).give("effStIn", 0.5)
    assert served.cost(**options) == cost


@pytest.mark.parametrize(("emit", "lost"), [(True, 2190), (False, 0)])
def test_losses_emit_unless_switched_off(served, emit, lost):
    served.technologies("sun,,,,power,,,mature,no", "battery,,,,,power,power,mature,no")
    served.give("avaConv", 0, step="night").give("effStIn", 0.5).give("costLss", 1, carrier="power")
    served.give("emissionFac", 100, carrier="power").give("emissionUp", 0.219)
    assert served.cost(losses_emit=emit) == lost / 1000


@pytest.mark.parametrize(("least", "cost"), [(None, 100 * GW_YEAR), (0.001, 200)])
def test_small_availabilities_count_as_none(served, least, cost):
    served.give("avaConv", 0.005).give("costOprConv", 1).give("costLss", 100, carrier="power")
    assert served.cost(least_availability=least) == cost


@pytest.fixture
def project(served):
    """The model's folder, and beside it two scenarios with a cost of 1 and of 5."""
    served.years(2020, 2030)
    served.load()
    for name, cost in (("cheap", 1), ("dear", 5)):
        (served.path.parent / name).mkdir()
        (served.path.parent / name / "par_cost.csv").write_text(f"parameter,value\ncostVarGen,{cost}\n")
    return served.path.parent


def imported(source, target, **options):
    report = nemodb.import_scenario("anymod", source, target / "x.sqlite", replace=True, **options)
    return str(report), pytest.approx(nemodb.solve(target / "x.sqlite", solver="highs").objective)


@pytest.mark.parametrize(
    ("source", "folders"), [(".", "model, dear"), ("model", ".,../dear"), (".", ["model", "dear"])]
)
def test_only_the_chosen_folders_are_read(project, source, folders):
    assert imported(project / source, project, folders=folders)[1] == 2 * 5 * GW_YEAR


SCRIPT = """using AnyMOD
case = "che" * "ap"  # anyModel("nowhere", "results")
#= anyModel("nowhere", "results") =#
m = anyModel(["model", case], "results", objName = "run" * string(now(), 1);
    shortExp = 5, decomm = :none, bound = (capa = NaN, disp = NaN, obj = 1e6))
"""


@pytest.mark.parametrize("source", [".", "run.jl"])
def test_a_run_script_gives_folders_and_options(project, source):
    (project / "run.jl").write_text(SCRIPT)
    report, cost = imported(project / source, project)
    assert cost == 2 * GW_YEAR
    assert "years_apart=5 and decommissioning=none" in report
    assert "bound in run.jl line 4: the import has no such option" in report
    report, cost = imported(project / source, project, folders="model,dear", years_apart=10)
    assert cost == 2 * 5 * GW_YEAR
    assert "years_apart=10 and decommissioning=none" in report


@pytest.mark.parametrize(
    ("script", "options", "said"),
    [
        ('case = ARGS[1]\nanyModel(["model", case], "out")', {}, "line 2 computes inDir.*--option folders="),
        ('for c in cases\n  anyModel("model/$c", "out")\nend', {}, "computes inDir"),
        ('n = 5\nif quick\n  n = 10\nend\nanyModel("model", "out", shortExp = n)', {}, "computes shortExp"),
        ('n = 5\nfor n = 1:2\n  anyModel("model", "out", shortExp = n)\nend', {}, "computes shortExp"),
        ('anyModel("model", "out"; settings...)', {}, "computes"),
        ('anyModel("model", "out")\nanyModel("model", "out", shortExp = 5)', {}, "line 2 differ in shortExp"),
        ('anyModel("model", "out", decomm = :some)', {}, "Write none, decomm or recomm"),
        ('anyModel("other", "out")', {}, "has no folder 'other'"),
        ("println(1)", {}, "does not call anyModel"),
        ('anyModel("model", "out")', {"year_level": 2}, "year_level is 2, but .* balances a carrier on level 1"),
        ('anyModel("model", "out")', {"years_apart": 0}, "Write the years between periods"),
    ],
)
def test_what_cannot_be_worked_out_is_an_error(project, script, options, said):
    (project / "run.jl").write_text(script)
    with pytest.raises(NemodbError, match=said):
        imported(project / "run.jl", project, **options)


def test_a_set_in_two_scenarios_asks_for_the_folders(project):
    (project / "dear" / "set_region.csv").write_text("region_1\nA\n")
    with pytest.raises(NemodbError, match=r"both define the set region.*--option folders="):
        imported(project, project)


def test_a_script_may_join_paths_to_its_own_folder(project):
    script = 'here = @__DIR__\nanyModel([joinpath(here, "model"), here * "/dear"], "results")'
    (project / "run.jl").write_text(script)
    assert imported(project / "run.jl", project)[1] == 2 * 5 * GW_YEAR
