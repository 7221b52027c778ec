"""Mistakes in a plan are found before anything runs, so none of these tests starts a cluster."""

import sqlite3
from importlib.resources import files

import pytest
from click.testing import CliRunner
from scipy import stats

import nemodb
from nemodb.cli import main
from nemodb.problems import Problems
from nemodb.sweep import dry_run, runner
from nemodb.sweep.dry_run import check_plan
from nemodb.sweep.edits import statements
from nemodb.sweep.jobs import BASE
from nemodb.sweep.plan import read_plan
from nemodb.sweep.summary import file_of
from tests.sweep.support import GAS_PRICE, gas_at, two_plants


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    case = two_plants(tmp_path_factory.mktemp("base") / "base.sqlite")
    return case.add(
        YEAR=[2021], FixedCost=[("R", "gas", "all", 0)], AvailabilityFactor=[("R", "gas", "s1", "all", 0.9)]
    )


def variant(*sql, **keys):
    return {"variant": [{"name": "v", "sql": list(sql), **keys}]}


def grid(**keys):
    return {"grid": [{**GAS_PRICE, **({} if "set" in keys else {"scale": [1, 2]}), **keys}]}


def sample(runs=4, seed=0, **distribution):
    return {"sample": {"runs": runs, "seed": seed, "draw": [{**GAS_PRICE, "set": distribution}]}}


def alternative(**keys):
    return {"alternative": [{"name": "a", "technologies": ["gas"], "slack": 0.1, **keys}]}


def jobs(case, plan):
    problems = Problems()
    return list(check_plan(case.path, read_plan(plan, problems), None, problems, is_local=True).jobs())


MISTAKES = [
    ({}, "has no runs"),
    ({"variants": [{"name": "v"}]}, "Did you mean 'variant'"),
    ({"variant": [{"sql": []}]}, "Variant number 1 has no name"),
    ({"variant": [{"name": "v"}, {"name": "v"}]}, "several variants named 'v'"),
    ({"variant": ["v"]}, r"\[\[variant\]\]"),
    (variant(5), "texts in quotes"),
    (variant(sqll=[]), "Did you mean 'sql'"),
    (variant("UPDATE VariableCosts SET val = 1"), "Variant 'v'.*no such table: VariableCosts"),
    (variant("UPDATE VariableCost SET value = 1"), "no such column: value"),
    (variant("UPDATE VariableCost SET val = 'open"), "unrecognized token"),
    (variant(gas_at(1), "UPDATE VariableCost SET val = 1 WHERE t = 'Gas'"), "'Gas'` changes no row"),
    (variant("WITH x AS (SELECT 1) DELETE FROM CapitalCost"), "changes no row"),
    (variant("INSERT INTO FUEL (val) SELECT val FROM EMISSION"), "changes no row"),
    (variant("SELECT * FROM FUEL"), "changes no row"),
    (variant("CREATE TABLE mine AS SELECT 1"), "changes no input table"),
    (variant("INSERT OR ROLLBACK INTO FUEL (val) VALUES ('power')"), "UNIQUE"),
    (variant("COMMIT"), "one transaction"),
    (variant("PRAGMA writable_schema = ON"), "is refused"),
    (variant(options={"mipgap": 0.1}), "Did you mean 'mip_gap'"),
    (variant(options={"mip_gap": 5}), "from 0 to 1"),
    (variant(options={"years": [1999]}), "1999, which YEAR does not have"),
    (variant(options={"constraints": "absent.py"}), "does not exist"),
    (variant(options={"write_model": "x.lp"}), "cannot write models"),
    (variant(options={"solver": "highs", "solver_options": {"presolv": "off"}}), "Did you mean 'presolve'"),
    ({**variant(), "tables": ["vnewcapacty"]}, "Did you mean 'vnewcapacity'"),
    (grid(table="VariableCosts"), "Did you mean 'VariableCost'"),
    (grid(column="cost"), "cannot change the column 'cost'"),
    (grid(where={"tech": "gas"}), "selects by 'tech'"),
    (grid(where={"t": "gass"}), "matches no row.*Did you mean 'gas'"),
    (grid(where={"t": ["gas", "oil"]}), "none with t = 'oil'"),
    (grid(where={"y": 2020}), "some have y = 'all'"),
    (grid(table="DiscountRate", where={}), "has only a default"),
    (grid(table="TL_PRAT"), "TL_PRAT is empty"),
    (grid(table="FixedCost"), "all 0"),
    (grid(table="YearSplit", where={}, scale=[-1]), "takes YearSplit to -1"),
    (grid(scale=[]), "list of numbers"),
    (grid(scale=[1, float("nan")]), "list of numbers"),
    (grid(scale=[1, 1.0]), "each value once"),
    (grid(set=[1], scale=[1]), "either `set`"),
    ({"grid": grid()["grid"] + grid(name="again", set=[3])["grid"]}, "overwrites what 'gas_price' does"),
    ({"grid": grid()["grid"] * 2}, "several grids or draws named"),
    ({**grid(), **variant("DELETE FROM VariableCost WHERE t = 'gas'")}, "Variant 'v': Grid 'gas_price' matches no row"),
    (sample(distribution="normal"), "Did you mean 'norm'"),
    (sample(distribution="uniform", low=1, high=2), r"spans loc to loc \+ scale"),
    (sample(distribution="triang"), "numbers c, loc, scale"),
    (sample(distribution="norm", scale=-1), "a scale is above 0"),
    (sample(runs=0, distribution="norm"), "runs = 0"),
    ({**sample(runs=2000, distribution="norm"), **grid(name="g", scale=range(1000))}, "2,000,000 runs"),
    (alternative(technologies=["gass"]), "not in TECHNOLOGY. Did you mean 'gas'"),
    (alternative(slack=5), "share from 0 to 1"),
    (alternative(quantity="energy"), "one of: capacity"),
    (alternative(fuels=["power"]), "only with quantity"),
    (alternative(years=[2021], options={"years": [2020]}), "2021 is no modelled year"),
    (alternative(options={"years": [[2020], [2021]]}), "limited foresight"),
]


@pytest.mark.parametrize(("plan", "message"), MISTAKES, ids=[message for _, message in MISTAKES])
def test_a_mistake_is_reported_before_anything_is_written(base, tmp_path, plan, message):
    with pytest.raises(nemodb.ScenarioError, match=message):
        nemodb.sweep(base.path, plan, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_all_mistakes_are_reported_at_once(base):
    with pytest.raises(nemodb.ScenarioError) as raised:
        jobs(base, {**variant("DELETE FROM nothing"), "option": {}, "tables": ["vnothing"]})
    assert len(raised.value.problems) == 3


@pytest.mark.parametrize("statement", ["ATTACH '{}' AS other", "VACUUM INTO '{}'", "SELECT load_extension('{}')"])
def test_sql_reaches_no_other_file(base, tmp_path, statement):
    with pytest.raises(nemodb.ScenarioError, match=r"cannot reach other files|cannot VACUUM"):
        jobs(base, variant(gas_at(3), statement.format(tmp_path / "other")))
    assert not list(tmp_path.iterdir())


def test_an_error_of_the_base_stops_the_sweep_unless_a_variant_mends_it(tmp_path):
    case = two_plants(tmp_path / "s.sqlite").add(CapitalCost=[("R", "oil", "all", 1)])
    with pytest.raises(nemodb.ScenarioError, match="'oil'"):
        jobs(case, variant(gas_at(3)))
    assert len(jobs(case, {"variant": [{"name": "as is"}, {"name": "mended", "sql": "DELETE FROM CapitalCost"}]})) == 2


def test_a_text_is_split_into_statements():
    trigger = "CREATE TRIGGER x AFTER INSERT ON a BEGIN SELECT 1; END"
    assert list(filter(None, statements([f"SELECT ';' -- a;b\n; {trigger};"]))) == ["SELECT ';' -- a;b", trigger]


def test_variants_grids_and_the_sample_multiply(base):
    plan = {"variant": [{"name": "a"}], **alternative(name="gas", slack=[0.1, 0.2], extremes="most")}
    plan |= grid(name="coal", where={"t": "coal"}, scale=[1, 1.5]) | sample(runs=3, distribution="uniform")
    names = [job.name for job in jobs(base, plan)]
    assert len(set(names)) == 3 * 2 * 3
    assert (names[0], names[-1]) == ("a coal=1 sample=1", "gas most slack=0.2 coal=1.5 sample=3")


def test_a_sample_is_a_seeded_latin_hypercube(base):
    def drawn(seed):
        return [job.draws["gas_price"] for job in jobs(base, sample(20, seed, distribution="norm", loc=5, scale=0.5))]

    assert sorted(int(20 * stats.norm(5, 0.5).cdf(val)) for val in drawn(1)) == list(range(20))
    assert drawn(1) == drawn(1) != drawn(2)


def test_a_fingerprint_follows_all_that_decides_a_run_and_nothing_else(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    case = two_plants(tmp_path / "s.sqlite")
    for statement in ("CREATE TABLE prices AS SELECT 3 AS val", "CREATE TABLE notes (text)"):
        case.sql(statement)
    (rules := tmp_path / "rules.py").write_text("")
    plan = variant(gas_at("(SELECT val FROM prices)"), options={"constraints": "rules.py"})
    seen = [jobs(case, plan)[0].fingerprint]

    case.solve()
    case.sql("INSERT INTO notes VALUES ('looked at')")
    assert jobs(case, {**plan, "options": {"threads": 2}})[0].fingerprint == seen[0]
    for change in (
        lambda: case.sql("UPDATE SpecifiedAnnualDemand SET val = 11"),
        lambda: case.sql("UPDATE prices SET val = 4"),
        lambda: rules.write_text("# changed"),
        lambda: (tmp_path / "nemo.toml").write_text("[nemodb]\nmip_gap = 0.1"),
        lambda: plan.update(options={"learning": False}),
        lambda: plan.update(tables=["vnewcapacity"]),
        lambda: monkeypatch.setattr(dry_run, "__version__", "99"),
    ):
        change()
        seen.append(jobs(case, plan)[0].fingerprint)
    assert len(set(seen)) == len(seen)


def test_a_fingerprint_follows_a_column_of_the_users_that_the_sql_reads(tmp_path):
    case = two_plants(tmp_path / "s.sqlite")
    case.sql("ALTER TABLE VariableCost ADD COLUMN high DEFAULT 3")
    plans = [variant(gas_at("high")), variant(gas_at("val * 2"))]
    before = [jobs(case, plan)[0].fingerprint for plan in plans]
    case.sql("UPDATE VariableCost SET high = 4")
    assert [jobs(case, plan)[0].fingerprint in before for plan in plans] == [False, True]


def test_a_solvers_own_option_for_threads_is_only_a_wish(base):
    (job,) = jobs(base, variant(options={"solver": "highs", "solver_options": {"threads": 64}}))
    assert (job.threads, job.spec.options["solver_options"]) == (64, {})


def test_alternatives_leave_out_prices_and_say_so(base):
    problems = Problems()
    plan = read_plan({**alternative(), **variant(), "tables": ["vfuelprice", "vnewcapacity"]}, problems)
    study = check_plan(base.path, plan, None, problems, is_local=True)
    assert ["vfuelprice" in job.spec.options["save"] for job in study.jobs()] == [True, False, False]
    assert ["Prices have no meaning" in problem.message for problem in problems] == [True]


def test_names_become_safe_and_distinct_files():
    names = ["tax", "Tax", "../tax", "..", "C:\\tax", "con", "a b", "a_b", "税", "x" * 300, "x" * 301, "a\0b"]
    places = [file_of(name) for name in names]
    assert places[0] == "runs/tax.sqlite"
    assert len({place.lower() for place in places}) == len(names)
    assert all(place.count("/") == place.count(".") == 1 and len(place) < 110 for place in places)
    assert all(place.isascii() and not set(place) & set("\\:\0 ") and place != "runs/con.sqlite" for place in places)


def test_no_other_file_is_taken_for_a_summary(base, tmp_path):
    other = two_plants(tmp_path / "summary.sqlite").path
    before = other.read_bytes()
    for scenario, message in ((base.path, "was not made by a sweep"), (other, "lies where the sweep writes")):
        with pytest.raises(nemodb.NemodbError, match=message):
            nemodb.sweep(scenario, variant(), tmp_path)
    assert other.read_bytes() == before


def test_two_sweeps_never_share_a_folder(base, tmp_path):
    holder = sqlite3.connect(tmp_path / ".lock")
    holder.execute("BEGIN EXCLUSIVE")
    with pytest.raises(nemodb.NemodbError, match="Another sweep"):
        nemodb.sweep(base.path, variant(), tmp_path)
    holder.close()


def test_the_sample_plan_comes_with_the_package_and_fits_its_sample(tmp_path):
    plan, arguments = tmp_path / "plan.toml", ["sweep", "--sample-plan", str(tmp_path / "plan.toml")]
    assert [CliRunner().invoke(main, arguments).exit_code for _ in range(2)] == [0, 1]  # it overwrites nothing
    assert plan.read_bytes() == files("nemodb.sample_scenarios").joinpath("learning_sweep.toml").read_bytes()
    scenario = nemodb.create(tmp_path / "learning.sqlite", sample="learning")
    head, _, rest = plan.read_text().partition("[[grid]]")
    (uncertain := tmp_path / "uncertain.toml").write_text(head + rest[rest.index("[sample]") :].replace("\n#", "\n"))
    for each, size in ((plan, 11), (uncertain, 50)):
        problems = Problems()
        assert check_plan(scenario, read_plan(each, problems), None, problems, is_local=True).plan.size == size


def edited(case, plan):
    """The scenario as the first run of the plan gets it."""
    problems = Problems()
    study = check_plan(case.path, read_plan(plan, problems), None, problems, is_local=True)
    (copy := case.path.with_name("copy.sqlite")).write_bytes(study.files[BASE])
    runner._edit(copy, next(study.jobs()).spec)
    return copy, [problem.code for problem in problems]


@pytest.mark.parametrize(
    "plan",
    [
        grid(table="FixedCost", where={"t": "gas", "y": 2020}, scale=[2]),
        variant("UPDATE FixedCost SET val = 2 * val WHERE t = 'gas' AND y = 2020"),
        variant("UPDATE FixedCost SET val = 2 * val WHERE val < 10"),
        variant("UPDATE FixedCost SET val = 2 * val"),
    ],
)
def test_rows_are_selected_as_solve_reads_them(path, plan):
    case = two_plants(path)
    case.sql("DROP TABLE FixedCost")
    case.sql("CREATE TABLE FixedCost (r TEXT, t TEXT, y TEXT, val TEXT)")
    case.add(FixedCost=[("r", "t", "y", "val"), ("R", "Gas ", "2020.0", "3"), ("", "", "", "")])
    assert nemodb.read(edited(case, plan)[0], "FixedCost")["val"].tolist() == [6]


@pytest.mark.parametrize("named", ["AnnualAvailabilityFactor", "MaximumAnnualUtilization"])
def test_a_grid_reaches_rows_under_a_tables_former_name(path, named):
    case = two_plants(path)
    case.sql("INSERT INTO AnnualAvailabilityFactor (r, t, y, val) VALUES ('R', 'gas', 2020, 0.8)")
    copy, codes = edited(case, grid(table=named, where={}, scale=[0.5]))
    assert nemodb.read(copy, "MaximumAnnualUtilization")["val"].tolist() == [0.4]
    assert ("former-name" in codes) == (named == "AnnualAvailabilityFactor")
