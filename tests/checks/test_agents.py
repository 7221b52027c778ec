import pytest

from tests.checks.findings import findings, only


@pytest.fixture
def case(case):
    return case.add(AGENT=["own", "rent"], AgentQuantity=[("all", "own", "power", 0.6), ("all", "rent", "power", 0.4)])


def test_sound_agents(case):
    assert findings(case) == []


def test_shares_of_demand_must_sum_to_one_in_each_leaf(case):
    case.add(REGION=["S"], SetTree=[("REGION", "R", "land"), ("REGION", "S", "land")])
    case.add(AgentQuantity=[("S", "own", "power", 0.5)])
    assert only(case, "error", "shares-not-one", "in 'S'", "0.9").rows == (3, 2)


@pytest.mark.parametrize("share", [0, 0.5])
def test_shares_of_stock_must_sum_to_one(case, share):
    case.add(ResidualCapacity=[("R", "coal", 2020, 1)], AgentShare=[("R", "coal", "own", share)])
    only(case, "error", "shares-not-one", "AgentShare row 1")
    assert findings(case.add(AgentShare=[("R", "coal", "rent", 1 - share)])) == []


def test_an_agent_without_demand(case):
    only(case.add(AGENT=["ghost"]), "warning", "idle-agent", "'ghost'")


def test_a_missing_score(case):
    case.add(AgentObjective=[("own", "comfort", 3)], TechnologyComfort=[("R", "coal", "all", 0)])
    only(case, "warning", "missing-score", "for 'solar' in")
    assert findings(case.add(TechnologyComfort=[("R", "solar", "all", 1)])) == []


def test_a_rule_without_kinds(case):
    case.add(AgentSearchRule=[("own", "similar_technology"), ("rent", "all")], TechnologyKind=[("coal", "fossil")])
    only(case, "warning", "missing-kind", "for 'solar'.")
