import json
import random
from itertools import product

import pytest
import sqlalchemy as sa
from click.testing import CliRunner

import nemodb
from nemodb.cli import main
from nemodb.problems import Problems
from nemodb.query.interpolate import interpolate
from nemodb.query.param import Param, Row
from nemodb.query.parameter import values_of
from nemodb.query.tree import Tree
from nemodb.tables import INPUTS, PARAMETERS, RESULTS
from tests.support import power_system

YEARS = [2020, 2021, 2023]
TREES = {
    "r": Tree(["a", "b", "c"], {"a": "ab", "b": "ab", "ab": "land", "c": "land"}),
    "t": Tree(["pv", "csp", "gas"], {"pv": "solar", "csp": "solar"}),
    "f": Tree(["hot", "power"], {"hot": "heat"}),
    "l": Tree(["day", "night"], {"day": "whole", "night": "whole"}),
    "m": Tree(["all", "run"]),
    "y": Tree(YEARS, {2020: "early", 2021: "early"}),
    "v": Tree(YEARS),
}
TABLES = [
    "CapitalCost",
    "FixedCost",
    "ResidualCapacity",
    "TotalAnnualMaxCapacity",
    "SpecifiedDemandProfile",
    "InputActivityRatio",
    "AvailabilityFactorByVintage",
    "VariableCostBySlice",
    "DiscountRate",
]


def random_param(name, seed, problems):
    rng, table = random.Random(f"{name}{seed}"), PARAMETERS[name]
    param = Param(table, [TREES[column] for column in table.index], problems)
    for _ in range(rng.randrange(7)):
        key = tuple(rng.choice([*tree.nodes, "all", "all"]) for tree in param.trees)
        param.values[key] = float(rng.randrange(3))
    param.ids = list(range(len(param.values)))
    if rng.random() < 0.3:
        param.default = Row("DefaultParams", 1, {}, 7.0)
    if "y" in table.index and rng.random() < 0.4:
        interpolate(param, "y", YEARS, "linear", Problems())
    if table.overrides:
        param.base = random_param(table.overrides, seed, Problems())
    return param


@pytest.mark.parametrize("name", TABLES)
def test_arrays_agree_with_single_lookups(name):
    for seed in range(40):
        single, at_once = Problems(), Problems()
        param, values = random_param(name, seed, single), values_of(random_param(name, seed, at_once), {})
        found = {key if isinstance(key, tuple) else (key,): val for key, val in values.items()}
        expected = {key: param.get(*key) for key in product(*(tree.leaves for tree in param.trees))}
        on_parents = {key: param.own(*key) for key in found.keys() - expected.keys()}
        assert single.has_errors == at_once.has_errors, seed
        if not (single.has_errors or (param.base is not None and param.base._problems.has_errors)):
            assert {key: found.get(key) for key in expected} == expected, seed
            assert param.base is not None or {key: found[key] for key in on_parents} == on_parents, seed


@pytest.fixture
def case(path):
    return power_system(path, years=(2020, 2022), plants=(("pv", 0), ("=csp", 0), ("gas", 4))).add(
        SetTree=[("TECHNOLOGY", "pv", "solar"), ("TECHNOLOGY", "=csp", "solar"), ("FUEL", "power", "energy")],
        CapitalCost=[("all", "solar", 2020, 10), ("all", "solar", 2024, 2)],
        Interpolation=[("CapitalCost", "linear")],
        TotalAnnualMaxCapacity=[("R", "solar", 2020, 5)],
        SpecifiedAnnualDemand=[("R", "energy", 2020, 3)],
    )


def test_a_series_by_the_tables_index(case):
    values = nemodb.parameter(case.path, "capitalcost")
    assert (values.name, values.index.names, values.index.levels[2].dtype) == ("val", ["r", "t", "y"], "int64")
    assert values["R", "pv", 2022] == 6 and values["R", "gas", 2020] == 0 and len(values) == 6
    assert nemodb.parameter(case.path, "DiscountRate").to_dict() == {"R": 0}
    assert nemodb.parameter(case.path, "StorageLevelStart").empty


def test_keywords_narrow_it(case):
    costs = nemodb.parameter(case.path, "CapitalCost", t="solar", y="2022")
    assert costs.to_dict() == {("R", "pv", 2022): 6, ("R", "=csp", 2022): 6}
    assert nemodb.parameter(case.path, "CapitalCost", t=["pv", "gas"], y=[2020]).tolist() == [10, 0]
    for key, words in (({"t": "sollar"}, "Did you mean 'solar'"), ({"f": "power"}, "no index column")):
        with pytest.raises(nemodb.NemodbError, match=words):
            nemodb.parameter(case.path, "CapitalCost", **key)


def test_a_parent_has_its_own_limits_and_amounts(case):
    assert nemodb.parameter(case.path, "TotalAnnualMaxCapacity").to_dict() == {("R", "solar", 2020): 5}
    demand = nemodb.parameter(case.path, "SpecifiedAnnualDemand", y=2020)
    assert demand.to_dict() == {("R", "power", 2020): 10, ("R", "energy", 2020): 3}


def test_rows_that_contradict_each_other_are_an_error(case):
    case.add(FixedCost=[("R", "all", "all", 1), ("all", "gas", "all", 2)])
    with pytest.raises(nemodb.ScenarioError, match="neither is the more specific"):
        nemodb.parameter(case.path, "FixedCost")


def test_the_command_lists_what_fits_part_of_a_key(case):
    def printed(*more):
        return CliRunner().invoke(main, ["value", str(case.path), "CapitalCost", "y=2022", *more]).output

    assert " ".join(printed().split()) == "r t y val R pv 2022 6 R =csp 2022 6 R gas 2022 0"
    assert printed("--csv") == "r,t,y,val\nR,pv,2022,6.0\nR,'=csp,2022,6.0\nR,gas,2022,0.0\n"
    assert json.loads(printed("--json"))["values"][0] == {"r": "R", "t": "pv", "y": 2022, "val": 6}


def test_metadata_describes_a_solved_file(path):
    power_system(path).solve()
    engine = sa.create_engine(f"sqlite:///{path}")
    inspector = sa.inspect(engine)
    assert {*INPUTS, *RESULTS} <= nemodb.metadata.tables.keys()
    for name in set(inspector.get_table_names()) - {"alembic_version"}:
        assert [column["name"] for column in inspector.get_columns(name)] == nemodb.metadata.tables[name].c.keys()
    engine.dispose()
