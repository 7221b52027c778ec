"""What the loader reports, and how findings are gathered."""

import pytest

from nemodb.problems import SHOWN_PER_GROUP
from tests.checks.findings import checked, findings, kinds, only
from tests.support import Case, copy_reference


def test_a_sound_scenario_has_no_problems(case):
    assert findings(case) == []


@pytest.mark.parametrize("name", ["ramp_test", "storage_test", "storage_transmission_test", "subsidy_test"])
def test_nemos_own_files_get_one_warning_at_most(name, tmp_path):
    problems = list(checked(copy_reference(f"nemo/{name}.sqlite", tmp_path)).problems)
    assert [problem.severity for problem in problems] in ([], ["warning"])


def test_an_empty_scenario_names_every_set_that_it_needs(path):
    found = findings(Case(path))
    assert {problem.code for problem in found} == {"empty-set"}
    assert {problem.table for problem in found} >= {"REGION", "YEAR", "TIMESLICE", "FUEL", "TECHNOLOGY"}


def test_an_unknown_member_gets_the_nearest_name(case):
    case.add(CapitalCost=[("R", "coal", 2020, 1), ("R", "Solar PV", 2020, 1)])
    problem = only(case, "error", "unknown-member", "CapitalCost row 2", "'Solar PV'", "Did you mean 'solar'?")
    assert (problem.table, problem.rows) == ("CapitalCost", (2,))


def test_duplicate_keys_name_both_rows(case):
    case.add(CapitalCost=[("R", "coal", 2020, 1), ("R", "coal", "2020.0", 2)])
    assert only(case, "error", "duplicate-key").rows == (1, 2)


@pytest.mark.parametrize("cell", ["1,5", "12 GW", None, float("inf"), b"1"])
def test_what_is_no_number_is_an_error(case, cell):
    case.add(FixedCost=[("R", "coal", 2020, cell)])
    only(case, "error", "not-a-number", "FixedCost row 1")


@pytest.mark.parametrize(
    ("table", "row", "severity"),
    [
        ("TL_PRAT", ("R", "solar", 1.2), "error"),
        ("TL_PRAT", ("R", "solar", 0), "error"),
        ("CapitalCostExponent", ("R", "solar", 2020, 0), "error"),
        ("AvailabilityFactor", ("R", "solar", "day", 2020, 90), "warning"),
    ],
)
def test_values_out_of_range(case, table, row, severity):
    only(case.add(**{table: [row]}), severity, "out-of-range", f"{table} row 1")


@pytest.mark.parametrize(
    ("edges", "code"),
    [
        ([("coal", "a"), ("a", "b"), ("b", "a")], "tree-cycle"),
        ([("coal", "a"), ("coal", "b")], "two-parents"),
        ([("cole", "a")], "unknown-member"),
    ],
)
def test_faults_in_a_tree(case, edges, code):
    only(case.add(SetTree=[("TECHNOLOGY", *edge) for edge in edges]), "error", code, "SetTree")


def test_rows_of_which_neither_is_more_specific_are_both_named(case):
    case.add(ResidualCapacity=[("R", "all", 2020, 1), ("all", "coal", 2020, 2)])
    case.add(TotalAnnualMaxCapacity=[("R", "coal", 2020, 9)])
    (error,) = case.problems("error")
    assert (error.code, sorted(error.rows)) == ("ambiguous-rows", [1, 2])


def test_ambiguous_rows_that_only_a_check_reads_stop_nothing(town):
    town.add(TechnologyType=[("solar", "stock")], CapitalCost=[("R", "all", 2030, 1), ("all", "turbine", 2030, 1)])
    town.add(CapitalCost=[("R", "pipeline", "all", 1), ("R", "turbine", "all", 1)])
    assert town.problems("error") == []


def test_unknown_table_names_in_defaults_and_interpolation(case):
    only(case.add(DefaultParams=[("capitalcosts", 1)]), "warning", "unknown-table", "Did you mean 'CapitalCost'?")
    assert ("error", "unknown-table") in kinds(case.add(Interpolation=[("FixedCosts", "linear")]))


@pytest.mark.parametrize(
    ("name", "hint"),
    [("CapitalCosts", "'CapitalCost'"), ("Fixed_Cost", "'FixedCost'"), ("CapacityFactor", "AvailabilityFactor")],
)
def test_a_table_whose_name_nearly_is_ours(case, name, hint):
    case.sql(f"CREATE TABLE {name} (val)")
    assert findings(case) == []
    case.sql(f"INSERT INTO {name} VALUES (1)")
    only(case, "warning", "unknown-table", name, hint)


def test_a_users_own_tables_are_left_alone(case):
    for name in ("notes", "my_costs", "vnewcapacity_2019", "DefaultParams_v9"):
        case.sql(f"CREATE TABLE {name} AS SELECT 1")
    assert findings(case) == []


def test_a_default_under_a_former_name_points_to_the_present_one(case):
    case.add(DefaultParams=[("DiscountRateStorage", 0.1)])
    assert any("use InterestRateStorage" in problem.message for problem in findings(case))


def test_all_problems_come_at_once_and_are_capped(case):
    case.add(FixedCost=[("R", f"ghost{i}", 2020, 1) for i in range(40)], DiscountRate=[("R", 5)])
    case.add(TotalAnnualMinCapacity=[("R", "coal", 2020, 2)], TotalAnnualMaxCapacity=[("R", "coal", 2020, 1)])
    found = findings(case)
    assert {problem.code for problem in found} == {"unknown-member", "minimum-above-maximum", "unlikely-value"}
    assert len(found) == SHOWN_PER_GROUP + 3
    assert f"{40 - SHOWN_PER_GROUP} more" in found[SHOWN_PER_GROUP].message


def test_a_row_that_cannot_be_read_is_not_reported_again_as_a_wrong_sum(case):
    case.sql("UPDATE SpecifiedDemandProfile SET l = 'nigth' WHERE l = 'night'")
    only(case, "error", "unknown-member")


def test_checks_mark_no_row_as_read_by_the_model(case):
    case.add(TotalAnnualMaxCapacity=[("R", "coal", 2020, 9)], ResidualCapacity=[("R", "coal", 2020, 1)])
    assert not any(param.used for param in checked(case.path).params.values())
