"""`export nemo`: the copy has no shorthand, has the optimum of its source, and says what NEMO would leave out."""

import pytest
from click.testing import CliRunner
from pytest import approx

import nemodb
from nemodb.cli import main
from nemodb.database.create import samples
from nemodb.tables import INPUTS, PARAMETERS
from tests.model.examples import EXAMPLES
from tests.properties import rewrites
from tests.properties.scenarios import features_of, scenario
from tests.support import Case, one_in, power_system, sql

A = "all"
LAND = [("REGION", "R", "land"), ("REGION", "S", "land")]
PLANTS = (("coal", 1), ("gas", 4))


@pytest.fixture
def copy(tmp_path):
    return tmp_path / "copy.sqlite"


def cost_of(path, **options):
    run = nemodb.solve(path, mip_gap=1e-9, **options)
    assert run.status == "optimal", run.message
    return run.cost


def left_out(report):
    return {note.subject for note in report.not_used}


def assert_spelled_out(copy):
    assert sql(copy, "SELECT * FROM Interpolation") == sql(copy, "SELECT * FROM AnnualAvailabilityFactor") == []
    named = [(name, c.name) for name, table in INPUTS.items() if table.nemo for c in table.columns if c.dimension]
    query = " UNION ".join(f"SELECT '{name}' FROM {name} WHERE {column} = 'all'" for name, column in named)
    assert sql(copy, query) == []


@pytest.mark.parametrize("name", one_in(16, EXAMPLES))
def test_the_copy_has_the_optimum_of_an_example(name, path, copy):
    example = EXAMPLES[name]
    nemodb.export_scenario("nemo", example.make(path).path, copy)
    assert_spelled_out(copy)
    assert cost_of(copy, **example.options) == approx(example.cost, rel=1e-6, abs=1e-7)


@pytest.mark.parametrize(
    "sample",
    [pytest.param(name, marks=[] if name in ("tiny", "coupled") else [pytest.mark.slow]) for name in samples()],
)
def test_the_copy_has_the_optimum_of_a_sample(sample, path, copy):
    nemodb.export_scenario("nemo", nemodb.create(path, sample), copy)
    assert_spelled_out(copy)
    assert cost_of(copy) == approx(cost_of(path), rel=1e-6)


@pytest.mark.parametrize("name", one_in(50, PARAMETERS))
def test_the_copy_has_the_optimum_of_a_random_scenario_in_shorthand(name, path, copy):
    system = scenario(name, features_of(name, 0), f"export {name}")
    rewrites.abbreviate(system)
    rows = {table: [(*key, val) for key, val in rows.items()] for table, rows in system.rows.items()}
    Case(path).add(**system.records).add(**rows)
    nemodb.export_scenario("nemo", path, copy)
    assert_spelled_out(copy)
    runs = [nemodb.solve(each, mip_gap=1e-9, threads=1, **system.options) for each in (path, copy)]
    assert runs[1].status == "optimal" and runs[1].objective == approx(runs[0].objective, rel=1e-6)


def test_a_row_on_a_pool_stays_only_if_its_parts_say_otherwise(path, copy):
    power_system(path, regions=("R", "S"), plants=PLANTS).add(
        SetTree=LAND,
        FuelResolution=[(A, None, None, 1, 1)],
        CapitalCost=[("land", "coal", A, 1), ("R", "coal", A, 9), ("land", "gas", A, 2)],
    )
    nemodb.export_scenario("nemo", path, copy)
    assert sql(copy, "SELECT t FROM CapitalCost WHERE r = 'land'") == [("coal",)]
    assert cost_of(copy) == approx(20 * (1 + 1))


def test_trees_that_are_only_shorthand_go(path, copy):
    power_system(path, years=(2020, 2021), regions=("R", "S"), plants=PLANTS).add(
        TECHNOLOGY=["fossil"],
        SetTree=[*LAND, ("TECHNOLOGY", "coal", "fossil"), ("TECHNOLOGY", "gas", "fossil"), ("YEAR", 2021, "late")],
        CapitalCost=[("land", "fossil", 2020, 1), ("land", "fossil", 2024, 5)],
        Interpolation=[("CapitalCost", "linear")],
        TotalAnnualMaxCapacity=[("land", "coal", A, 12), ("R", "fossil", A, 50)],
        MinShareProduction=[("S", "gas", "power", "late", 1)],
    )
    report = nemodb.export_scenario("nemo", path, copy)
    assert not (report.not_used or report.approximated or sql(copy, "SELECT * FROM SetTree"))
    assert sql(copy, "SELECT val FROM TECHNOLOGY") == [("coal",), ("gas",)]
    assert sql(copy, "SELECT y, val FROM CapitalCost WHERE r = 'S' AND t = 'gas'") == [("2020", 1), ("2021", 2)]
    assert sql(copy, "SELECT rg, r FROM RRGroup") == [("land", "R"), ("land", "S")]
    assert cost_of(copy) == approx((20 + 12 + 8 * 4) + (40 + 10 + 10 * 4))


def test_nothing_is_spelled_out_where_a_technology_has_no_process(path, copy):
    power_system(path, regions=("R", "S"), slices=(("day", 0.5, 0.5), ("night", 0.5, 0.5))).add(
        TECHNOLOGY=["tide"],
        MODE_OF_OPERATION=["spare"],
        EMISSION=["co2"],
        SetTree=LAND,
        OutputActivityRatio=[("R", "tide", "power", "run", A, 1)],
        EmissionActivityRatio=[(A, "tide", "co2", A, A, -1)],
        VariableCost=[(A, "tide", A, A, 9)],
        CapitalCost=[(A, "coal", A, 2), ("R", "tide", A, 1)],
        ResidualCapacity=[(A, "tide", A, 1)],
        TotalAnnualMinCapacity=[(A, "tide", A, 2), ("land", "tide", A, 3)],
        ReserveMargin=[(A, "power", A, 1.5)],
        ReserveMarginTagTechnology=[(A, A, "power", A, 1)],
    )
    nemodb.export_scenario("nemo", path, copy)
    for table in ("ResidualCapacity", "TotalAnnualMinCapacity", "ReserveMarginTagTechnology"):
        assert sql(copy, f"SELECT r FROM {table} WHERE t = 'tide'") == [("R",)]
    assert sql(copy, "SELECT r, m FROM EmissionActivityRatio") == [("R", "run")]
    assert sql(copy, "SELECT r FROM RRGroup") == [("R",)]
    assert cost_of(copy) == approx((10 + 20 + 4) + (10 + 30)) == cost_of(path)


def test_a_stock_without_a_process_counts_but_does_not_grow(path, copy):
    power_system(path, regions=("R", "S"), slices=(("day", 0.5, 0.5), ("night", 0.5, 0.5))).add(
        TECHNOLOGY=["tide"],
        OutputActivityRatio=[("R", "tide", "power", "run", A, 1)],
        CapitalCost=[(A, "coal", A, 2)],
        ResidualCapacity=[("S", "tide", A, 1)],
        ReserveMargin=[("S", "power", A, 1.5)],
        ReserveMarginTagTechnology=[(A, A, "power", A, 1)],
    )
    nemodb.export_scenario("nemo", path, copy)
    assert cost_of(copy) == approx(10 + 14 * 2) == cost_of(path)


def test_what_nemo_lacks_is_kept_and_named(path, copy):
    case = power_system(path, years=(2020, 2025), regions=("R", "S"), plants=PLANTS).add(
        EMISSION=["co2"],
        SetTree=LAND,
        AnnualEmissionLimit=[("land", "co2", A, 1)],
        Setting=[("cost_convention", "annuity"), ("title", "Two regions")],
        DefaultParams=[("UnmetDemandCost", 100)],
    )
    case.sql("INSERT INTO AnnualAvailabilityFactor (r, t, y, val) VALUES ('R', 'coal', 'all', 0.5)")
    case.sql("CREATE TABLE sources (title TEXT)")
    report = nemodb.export_scenario("nemo", path, copy)
    named = {"AnnualEmissionLimit", "SetTree", "Setting", "UnmetDemandCost", "MaximumAnnualUtilization", "sources"}
    assert left_out(report) == named
    assert {note.subject for note in report.approximated} == {"YEAR", "NEMO's answer"}
    assert_spelled_out(copy)
    assert report.rows["MaximumAnnualUtilization"] == 2


def test_a_scenario_with_errors_leaves_no_copy(path, copy):
    power_system(path).add(FixedCost=[("R", A, A, 1), (A, "coal", A, 2)])
    with pytest.raises(nemodb.ScenarioError, match="neither is the more specific"):
        nemodb.export_scenario("nemo", path, copy)
    assert not copy.exists()


def test_the_command_overwrites_only_on_request(path, copy):
    before = power_system(path).path.read_bytes()
    command = ["export", "nemo", str(path), str(copy)]
    codes = [CliRunner().invoke(main, arguments).exit_code for arguments in (command, command, [*command, "--replace"])]
    assert codes == [0, 1, 0] and path.read_bytes() == before
