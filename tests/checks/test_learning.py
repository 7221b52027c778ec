import pytest

from tests.checks.findings import findings, kinds, only

CURVE = {"TL_SC0": 100, "TL_CCAP0": 1, "TL_CCAPM": 50, "TL_PRAT": 0.8, "TL_SEG": 4}


def learning(case, t="solar", **changes):
    return case.add(**{table: [("R", t, val)] for table, val in (CURVE | changes).items() if val is not None})


@pytest.mark.parametrize("ratio", [0.5, 0.8, 1])
def test_a_sound_curve(case, ratio):
    assert findings(learning(case, TL_PRAT=ratio)) == []


@pytest.mark.parametrize("table", CURVE)
def test_an_incomplete_set_names_what_is_missing(case, table):
    only(learning(case, **{table: None}), "error", "incomplete-learning", f"has no {table}.", f"to {table}.")


def test_a_value_for_all_technologies_makes_none_learn(case):
    learning(case, TL_SEG=None, TL_PRAT=None).add(DefaultParams=[("TL_SEG", 5)], TL_PRAT=[("all", "all", 0.9)])
    assert findings(case) == []


@pytest.mark.parametrize("end", [1, 0.5])
def test_a_curve_must_end_above_its_start(case, end):
    only(learning(case, TL_CCAPM=end), "error", "empty-curve", "TL_CCAPM row 1", "TL_CCAP0 row 1")


def test_a_learning_rate_in_place_of_a_progress_ratio(case):
    only(learning(case, TL_PRAT=0.2), "warning", "learning-rate", "write 0.8")


def test_an_overridden_capital_cost(case):
    learning(case).add(CapitalCost=[("R", "solar", "all", 70), ("R", "coal", "all", 70)])
    assert only(case, "warning", "overridden-cost").rows == (1,)
    assert findings(case, learning=False) == []


def test_teg(case):
    assert findings(learning(case).add(TEG=["solar"])) == []
    case.sql("UPDATE TEG SET t = 'coal'")
    assert kinds(case) == {("warning", "no-curve"), ("warning", "learning-switched-off")}


@pytest.mark.parametrize(
    "cluster", [{"TL_CLUSTER": [("R", "coal", "solar", 1)]}, {"TL_MRCLUST": [("R", "coal", "R", "solar", 1)]}]
)
def test_a_key_must_learn(case, cluster):
    only(case.add(**cluster), "error", "key-does-not-learn", "'coal'")
    assert findings(learning(case, "coal"), learning=False) == []
    assert ("error", "key-does-not-learn") in kinds(learning(case).add(TEG=["solar"]))


def test_a_cycle_through_both_tables(case):
    learning(learning(case), "coal").add(TL_CLUSTER=[("R", "coal", "solar", 1)])
    case.add(TL_MRCLUST=[("R", "solar", "R", "coal", 1)])
    only(case, "error", "cluster-cycle", "TL_CLUSTER row 1", "TL_MRCLUST row 1")


def test_a_key_in_its_own_cluster(case):
    only(learning(case).add(TL_CLUSTER=[("R", "solar", "solar", 1)]), "error", "cluster-cycle")


def test_all_leaves_the_key_out_of_its_cluster(case):
    assert findings(learning(case).add(TL_CLUSTER=[("R", "solar", "all", 1)])) == []


def test_a_learners_subsidy_is_compared_with_its_starting_cost(case):
    assert findings(learning(case).add(TechnologySubsidy=[("R", "solar", 2020, 99)])) == []
    assert findings(case, learning=False) == []
    only(case.add(CapitalCost=[("R", "solar", "all", 70)]), "error", "subsidy-above-cost", "70", learning=False)
    case.sql("DELETE FROM CapitalCost")
    case.sql("UPDATE TechnologySubsidy SET val = 100")
    only(case, "error", "subsidy-above-cost", "TL_SC0 row 1")
