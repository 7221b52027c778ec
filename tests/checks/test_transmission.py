import pytest

from tests.checks.findings import findings, kinds, only


def with_network(case):
    line = {"id": "ab", "n1": "a", "n2": "b", "f": "power", "maxflow": 50, "reactance": 0.1, "operationallife": 40}
    return case.add(
        NODE=[("a", "", "R"), ("b", "", "R")],
        TransmissionLine=[line],
        TransmissionModelingEnabled=[("R", "power", "all", 2)],
        TransmissionCapacityToActivityUnit=[("R", "power", 1)],
        NodalDistributionDemand=[("a", "power", "all", 0.3), ("b", "power", "all", 0.7)],
        NodalDistributionTechnologyCapacity=[("a", "all", "all", 1)],
    )


def test_a_sound_network(case):
    assert findings(with_network(case)) == []


@pytest.mark.parametrize(
    ("damage", "severity", "code", "fragment"),
    [
        ("UPDATE NodalDistributionDemand SET val = 0.3", "warning", "shares-not-one", "0.6"),
        ("DELETE FROM NodalDistributionDemand", "error", "demand-without-node", "'power'"),
        ("UPDATE NodalDistributionTechnologyCapacity SET n = 'all', t = 'all'", "warning", "shares-not-one", "2"),
        ("DELETE FROM TransmissionCapacityToActivityUnit", "error", "missing-value", "1 MW"),
        ("UPDATE TransmissionLine SET reactance = NULL", "error", "missing-value", "reactance"),
        ("UPDATE TransmissionLine SET reactance = 0", "error", "missing-value", "reactance"),
        ("UPDATE TransmissionLine SET n2 = 'a'", "error", "line-to-itself", "'ab'"),
        ("UPDATE TransmissionLine SET efficiency = 0.9", "warning", "ignored-efficiency", "type 3"),
        ("UPDATE TransmissionLine SET interestrate = 7", "warning", "unlikely-value", "0.07"),
        ("UPDATE FUEL SET timesliced = 0", "error", "fuel-not-sliced", "TransmissionModelingEnabled row 1"),
    ],
)
def test_faults(case, damage, severity, code, fragment):
    with_network(case).sql(damage)
    found = [problem for problem in findings(case) if "'solar' sums" not in problem.message]
    assert [(problem.severity, problem.code) for problem in found] == [(severity, code)]
    assert fragment in found[0].message


def test_a_pipeline_needs_no_reactance(case):
    with_network(case).sql("UPDATE TransmissionLine SET reactance = NULL, efficiency = 0.9")
    case.sql("UPDATE TransmissionModelingEnabled SET type = 3")
    assert findings(case) == []


def test_storage_shares(case):
    with_network(case).add(STORAGE=["tank"], NodalDistributionStorageCapacity=[("a", "tank", "all", 0.5)])
    only(case, "warning", "shares-not-one", "'tank'")


def test_use_that_no_node_bears(case):
    with_network(case).add(TECHNOLOGY=["heater"], InputActivityRatio=[("R", "heater", "power", "run", "all", 1)])
    case.add(NodalDistributionTechnologyCapacity=[("a", "heater", "all", 0)])
    assert findings(case) == []
    case.sql("DELETE FROM NodalDistributionDemand")
    assert ("error", "use-without-node") in kinds(case)
