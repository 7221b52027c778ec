import random
from contextlib import suppress
from itertools import product

import pytest

import nemodb
from nemodb.database.access import reading
from nemodb.database.create import samples
from nemodb.query.load import load_scenario
from nemodb.tables import BOOKKEEPING, INPUTS, PARAMETERS, RESULTS
from nemodb.tables.units import COLUMN_UNITS, EXPONENTS, RIGHT_HAND_SIDES, TERM_UNITS
from tests.database.files import dump, rows, save
from tests.database.test_files import cli
from tests.support import Case, copy_reference, power_system, sql

MULTIPLIERS = {"energy": 3.6, "power": 10, "cost": 0.5, "emission": 20}
UNCHANGED = {
    "",
    "share",
    "year",
    "years",
    "hour",
    "hours",
    "days",
    "switch",
    "code",
    "score",
    "exponent",
    "ratio",
    "count",
}


def test_every_declared_unit_is_understood():
    for table in (*PARAMETERS.values(), *RESULTS.values()):
        if table.name not in (*TERM_UNITS, *RIGHT_HAND_SIDES):
            assert set(table.unit.split("/")) <= {*MULTIPLIERS, *UNCHANGED, "MW", "radians"}, table.name
    with_own_unit = {name for name, table in PARAMETERS.items() if table.absent and table.unit not in UNCHANGED}
    assert with_own_unit == {"GrowthSeed"}
    assert {name for name in PARAMETERS if name.startswith("VariableCostBy")} <= EXPONENTS.keys()


def test_every_other_number_has_a_unit_or_is_known_to_need_none():
    handled_otherwise = {"DefaultParams.val", "UserConstraint.rhs"}
    without_unit = {"multiplier", "maxflow", "reactance", "efficiency", "interestrate", "gap", "curve_error"}
    without_unit |= {"share", "original", "aggregated"}  # of DurationCurve
    for name, table in {**INPUTS, **BOOKKEEPING, **RESULTS}.items():
        for column in table.columns:
            if column.type == "REAL" and not (column.name == "val" and name in {**PARAMETERS, **RESULTS}):
                assert (
                    column.name in {*COLUMN_UNITS.get(name, ()), *without_unit}
                    or column.name.startswith("seconds_")
                    or f"{name}.{column.name}" in handled_otherwise
                ), f"{name}.{column.name}"


def test_inputs_defaults_results_and_settings_convert(path):
    case = Case(path).add(
        Setting=[("energy_unit", "PJ"), ("power_unit", "GW")],
        DefaultParams=[("CapacityToActivityUnit", 30)],
        FixedCost=[("R", "coal", 2020, 40)],
        EmissionActivityRatio=[("R", "coal", "CO2", "run", 2020, 6)],
        MaxCapacityGrowth=[("R", "coal", 2020, 0.1)],
        TransmissionLine=[{"id": "a", "maxflow": 100, "capitalcost": 8, "variablecost": 2000}],
    )
    save(path, vnewcapacity=[("R", "coal", 2020, 2)])
    said = cli("convert-units", path, "--energy", 1000, "--energy-unit", "TJ", "--power", 100, "--cost", 5)
    assert "now in TJ" in said
    assert dict(rows(path, "Setting", "name, val")) == {"energy_unit": "TJ", "power_unit": "0.01 GW"}
    defaults = dict(rows(path, "DefaultParams", "tablename, val"))
    assert (defaults["CapacityToActivityUnit"], defaults["GrowthSeed"], defaults["OperationalLife"]) == (300, 100, 1)
    assert case.total("FixedCost") == pytest.approx(2)
    assert case.total("EmissionActivityRatio") == pytest.approx(0.006)
    assert rows(path, "TransmissionLine", "maxflow, capitalcost, fixedcost, variablecost") == [(100, 40, None, 10)]
    found = nemodb.info(path)
    assert (case.total("vnewcapacity"), found.last_run["objective"], found.stale) == (200, 50, False)


def test_stale_results_stay_stale(scenario):
    save(scenario, vnewcapacity=[])
    sql(scenario, "INSERT INTO REGION (val) VALUES ('R')")
    nemodb.convert_units(scenario, cost=2)
    assert nemodb.info(scenario).stale


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "nothing to convert"),
        ({"cost": 0}, "must lie between"),
        ({"cost": float("nan")}, "must lie between"),
        ({"cost": 2, "energy_unit": "TJ"}, "Give its multiplier"),
        ({"cost": 2, "emission": 2}, "AnnualEmissionLimit row 1 has 'n/a'"),
        ({"power": 2}, "CapitalCost row 1 cannot be converted exactly"),
    ],
)
def test_what_cannot_be_converted_changes_nothing(arguments, message, path):
    power_system(path, plants=[("coal", 1), ("wind", 0)]).add(
        AnnualEmissionLimit=[("R", "CO2", 2020, "n/a")],
        CapitalCost=[("R", "all", 2020, 5)],
        CapitalCostExponent=[("R", "wind", 2020, 0.8)],
    )
    before = dump(path)
    with pytest.raises(nemodb.NemodbError, match=message):
        nemodb.convert_units(path, **arguments)
    assert dump(path) == before


def test_costs_with_exponents_convert_exactly_or_not_at_all(tmp_path):
    leaves = list(product(["R"], ["coal", "gas", "wind"], [2020, 2021, 2022]))
    converted = 0

    def costs(path, quantity):
        with reading(path) as connection:
            scenario = load_scenario(connection)
        return [scenario["FixedCost"](*key) * quantity ** scenario["FixedCostExponent"](*key) for key in leaves]

    for seed in range(24):
        chance = random.Random(seed)
        case = Case(tmp_path / f"{seed}.sqlite").add(
            REGION=["R"], TECHNOLOGY=["coal", "gas", "wind"], YEAR=[2020, 2021, 2022]
        )
        plants = ["coal", "gas", "wind"]
        if seed % 4 == 1:
            case.add(SetTree=[("TECHNOLOGY", "coal", "fossil"), ("TECHNOLOGY", "gas", "fossil")])
            plants.append("fossil")
        if seed % 4 == 2:
            case.add(Interpolation=[(chance.choice(["all", "FixedCost", "FixedCostExponent"]), "linear")])
        keys = list(product(["R"], plants, [2020, 2022, "all"]))
        case.add(
            FixedCost=[(*key, chance.randint(1, 9)) for key in chance.sample(keys, 3)],
            FixedCostExponent=[(*key, chance.choice([0.5, 2])) for key in chance.sample(keys, 2)],
        )
        before = costs(case.path, 3)
        try:
            nemodb.convert_units(case.path, power=10, cost=7)
        except nemodb.NemodbError:
            assert costs(case.path, 3) == before
        else:
            assert costs(case.path, 30) == pytest.approx([7 * cost for cost in before]), seed
            converted += 1
    assert converted >= 6


def test_a_technology_does_not_take_the_exponent_of_its_sibling(path):
    case = Case(path).add(
        REGION=["R"],
        YEAR=[2020],
        TECHNOLOGY=["boiler", "stove"],
        SetTree=[("TECHNOLOGY", "boiler", "burners"), ("TECHNOLOGY", "stove", "burners")],
        CapitalCost=[("R", "boiler", 2020, 8), ("R", "stove", 2020, 8)],
        CapitalCostExponent=[("R", "boiler", 2020, 0.5)],
    )
    nemodb.convert_units(path, power=4)
    assert case.sql("SELECT val FROM CapitalCost") == [(8 / 2,), (8 / 4,)]


@pytest.mark.parametrize(
    ("exponents", "expected"),
    [
        ([("north", "all", 0.5), ("south", "all", 2)], [4, 4, 0.5, 0.5]),
        ([("land", "all", 0.5), ("south", "all", 2)], [4, 4, 0.5, 0.5]),
        ([("all", "twenties", 0.5), ("all", 2021, 2)], [4, 0.5, 4, 0.5]),
    ],
)
def test_exponents_may_differ_within_a_tree(exponents, expected, path):
    case = Case(path).add(
        REGION=["north", "south"],
        YEAR=[2020, 2021],
        TECHNOLOGY=["coal"],
        SetTree=[("REGION", r, "land") for r in ("north", "south")] + [("YEAR", y, "twenties") for y in (2020, 2021)],
        CapitalCost=[(r, "coal", y, 8) for r in ("north", "south") for y in (2020, 2021)],
        CapitalCostExponent=[(r, "coal", y, val) for r, y, val in exponents],
    )
    nemodb.convert_units(path, power=4)
    assert [val for (val,) in case.sql("SELECT val FROM CapitalCost ORDER BY id")] == expected


def test_costs_of_pooled_regions_convert_exactly_or_not_at_all(tmp_path):
    tree = {"a": "west", "b": "west", "c": "east", "d": "east", "west": "land", "east": "land"}
    converted = 0

    def costs(path, nodes, quantity):
        with reading(path) as connection:
            scenario = load_scenario(connection)
        keys = [(r, "coal", 2020) for r in nodes]
        found = [scenario["FixedCost"](*key) * quantity ** scenario["FixedCostExponent"](*key) for key in keys]
        return None if scenario.problems.has_errors else found

    for seed in range(40):
        chance, cells, level = random.Random(seed), [*tree, "land", "all"], 1 + seed % 2
        nodes = [*"abcd", *(["land"] if level == 1 else ["west", "east"])]
        case = Case(tmp_path / f"{seed}.sqlite").add(
            REGION=list("abcd"),
            YEAR=[2020],
            TECHNOLOGY=["coal"],
            SetTree=[("REGION", *edge) for edge in tree.items()],
            TechnologyType=[("coal", "mature", 0, level)],
            FixedCost=[(r, "coal", 2020, chance.randint(1, 9)) for r in chance.sample(cells[:6], 2)],
            FixedCostExponent=[(r, "coal", 2020, chance.choice([0.5, 2])) for r in chance.sample(cells, 3)],
        )
        if (before := costs(case.path, nodes, 3)) is not None:
            with suppress(nemodb.NemodbError):
                nemodb.convert_units(case.path, power=10)
                assert costs(case.path, nodes, 30) == pytest.approx(before), seed
                converted += 1
    assert converted >= 5


def assert_optimum_converts(path, tolerance=1e-6, **options):
    before = nemodb.solve(path, mip_gap=1e-9, **options)
    nemodb.convert_units(path, **MULTIPLIERS)
    after = nemodb.solve(path, mip_gap=1e-9, **options)
    assert (before.status, after.status) == ("optimal", "optimal")
    assert after.objective == pytest.approx(before.objective * MULTIPLIERS["cost"], rel=tolerance)


@pytest.mark.parametrize(
    "sample", [name if name == "tiny" else pytest.param(name, marks=pytest.mark.slow) for name in samples()]
)
def test_the_optimum_of_a_sample_converts(sample, path):
    assert_optimum_converts(nemodb.create(path, sample=sample))


def test_the_optimum_with_lines_and_storage_converts(tmp_path):
    path = copy_reference("nemo/storage_transmission_test.sqlite", tmp_path)
    assert_optimum_converts(path, years=[[2020, 2029]], continuous_transmission=True)


@pytest.mark.parametrize("constraint", ["cap", "all"])
def test_a_constraint_that_mixes_units_still_binds(constraint, path):
    # Coal needs capacity equal to its activity, so capacity + 2 * activity <= 12 lets it serve 4 of the 10.
    case = power_system(path, plants=[("coal", 1), ("gas", 3)]).add(
        UserConstraint=[("cap", "", "<=", 12)],
        UserConstraintCapacity=[("cap", "R", "coal", 2020, 1)],
        UserConstraintActivity=[(constraint, "R", "coal", "run", 2020, 2)],
    )
    nemodb.convert_units(path, **MULTIPLIERS)
    assert case.cost() == pytest.approx(0.5 * (4 * 1 + 6 * 3))
    assert rows(path, "UserConstraint", "rhs") == [(120 if constraint == "cap" else 12,)]
